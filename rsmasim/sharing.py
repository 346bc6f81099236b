"""Work that several series of one run need alike, such as the SDMA design within an RSMA one.

A result is filed under a digest of all that it depends on, so finding it changes no number.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Made = TypeVar("Made")
Shelf = dict[bytes, Any]
_shelf: ContextVar[Shelf | None] = ContextVar("shelf", default=None)


@contextmanager
def sharing(shelf: Shelf | None) -> Iterator[None]:
    """Within it, `shared` looks on `shelf` first and adds to it."""
    token = _shelf.set(shelf)
    try:
        yield
    finally:
        _shelf.reset(token)


def shared(describe: Callable[[], str | None], make: Callable[[], Made]) -> Made:
    """What `make` returns. It must follow from the description alone, unless that is None."""
    if (shelf := _shelf.get()) is None or (description := describe()) is None:
        return make()
    key = hashlib.blake2b(description.encode(), digest_size=16).digest()
    if key not in shelf:
        shelf[key] = make()
    return shelf[key]
