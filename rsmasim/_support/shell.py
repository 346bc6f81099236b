"""Commands that are printed for the user to run, spelled so that they run as printed."""

import json
import os
import re
import shlex
import subprocess
from collections.abc import Iterable
from typing import Any

# The keys that name one input file, and all that may name any.
FILE_KEYS = ("channel.path", "optimizer.path")
INPUT_KEYS = (*FILE_KEYS, "channel.estimate", "channel.tle", "plugins")
# A file's name may hold commas, brackets or an equals sign, so these keys take their text as it is.
PATH_KEYS = (*FILE_KEYS, "output_dir", "experiment", "hydra.run.dir", "hydra.sweep.dir")
# The characters that neither cmd.exe nor PowerShell acts on.
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=.:/\\-]+")


def override(key: str, value: Any) -> str:
    """key=value in Hydra's grammar."""
    is_path = key.lstrip("+") in PATH_KEYS and isinstance(value, str) and value[:1] not in "'\""
    return f"{key}={value if is_path else _spelled(value)}"


def command_line(words: Iterable[str], system: str = os.name) -> str:
    """The words, quoted for the shell of this operating system."""
    if system != "nt":
        return shlex.join(words)
    return " ".join(w if _PLAIN_ON_WINDOWS.fullmatch(w) else _quoted_for_windows(w) for w in words)


def _quoted_for_windows(word: str) -> str:
    # A trailing space makes list2cmdline add quotes, which it otherwise omits around & or |.
    inner = subprocess.list2cmdline([word + " "])[1:-2]
    return '"' + re.sub(r"(\\+)$", r"\1\1", inner) + '"'


def _spelled(value: Any) -> str:
    from hydra.core.override_parser.types import Quote, QuotedString

    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_spelled(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_spelled, value)) + "]"
    if not isinstance(value, str):
        return json.dumps(value).replace("Infinity", "inf")
    is_word = value.isascii() and value.isidentifier()
    if is_word and value.lower() not in ("true", "false", "null", "inf", "nan"):
        return value
    return QuotedString(value, Quote.single if os.name == "nt" else Quote.double).with_quotes()
