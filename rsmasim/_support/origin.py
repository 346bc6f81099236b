"""Whose a part is. Radio code asks this too, so it stands apart from what reads files."""

from typing import Any


def is_built_in(thing: Any) -> bool:
    """Whether a class, an instance or a function is this package's, and not a user's own."""
    return getattr(thing, "__module__", "").startswith("rsmasim.")
