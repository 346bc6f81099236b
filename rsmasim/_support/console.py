"""Messages for the person who is watching. They go to stderr, so that stdout holds only tables."""

import codecs
import io
import sys

# How a stream that lacks these signs, as in an ASCII locale, spells them.
_SPELLINGS = {"±": "+/-", "°": " deg"}


def say(message: str) -> None:
    """Print a line to stderr, which leaves stdout to the tables."""
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    """Print a warning to stderr."""
    say(f"Warning: {message}")


def spell_what_streams_lack() -> None:
    """Let stdout and stderr print any text, whatever their encoding."""
    codecs.register_error("rsmasim_spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rsmasim_spell")


def _spell(error: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    # Python stands these in for the bytes of a file's name that it could not decode.
    if "\udc80" <= sign <= "\udcff":
        return sign.encode("ascii", "surrogateescape"), error.start + 1
    return _SPELLINGS.get(sign) or sign.encode("ascii", "backslashreplace"), error.start + 1
