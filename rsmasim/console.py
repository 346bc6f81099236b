"""Messages for the person who is watching. They go to stderr, so that stdout holds only tables."""

import sys


def say(message: str) -> None:
    """Print a line to stderr, which leaves stdout to the tables."""
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    """Print a warning to stderr."""
    say(f"Warning: {message}")
