"""The command line."""

import gc
import os
import sys
from importlib import import_module
from typing import Any

from rsmasim._support.console import say, spell_what_streams_lack
from rsmasim._support.threads import collect_rarely, use_one_thread
from rsmasim.cli.interrupts import interruptible
from rsmasim.errors import InputError, RunError, SolveError

FAILED, REFUSED = 1, 2


def invoke(arguments: list[str]) -> int:
    """Run one command, and return its exit code."""
    if arguments[:1] in (["-sc"], ["--shell-completion"]):
        arguments = ["run", *arguments]
    if arguments == ["--version"]:
        print("rsmasim", import_module("rsmasim").__version__)
        return 0
    try:
        # `run` sorts its own arguments, and need not wait for Typer to load.
        if arguments[:1] == ["run"] and not {"-h", "--help", "--"} & {*arguments}:
            return import_module("rsmasim.cli.running").run_command(arguments[1:])
        import_module("rsmasim.cli.commands").app(arguments, prog_name="rsmasim")
    except SystemExit as end:
        return int(end.code or 0)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except InputError as error:
        say(f"Error: {error}")
        return REFUSED
    except (RunError, SolveError, OSError) as error:
        say(f"Error: {error}")
        return FAILED
    return 0


def main() -> None:
    """Run the command line, and exit with its code."""
    use_one_thread()
    collect_rarely()
    spell_what_streams_lack()
    with interruptible():
        code = invoke(sys.argv[1:])
    # Otherwise Python searches all that the libraries have made for garbage before it exits.
    gc.freeze()
    sys.exit(code)


def __getattr__(name: str) -> Any:
    if name in ("app", "Format", "run", "plot", "show", "list_options", "reproduce"):
        return getattr(import_module("rsmasim.cli.commands"), name)
    raise AttributeError(f"module 'rsmasim.cli' has no attribute {name!r}")
