"""Messages for the person who is watching. They go to stderr, so that stdout holds only tables."""

import sys


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")
