"""Work that several series of one run need alike, such as the SDMA design within an RSMA one.

A result is filed under a digest of all that it depends on, so finding it changes no number.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from typing import Any, TypeVar

from rsmasim._support.origin import is_built_in

Made = TypeVar("Made")
# Results are held pickled, so that a shelf travels quickly and nobody changes what is on it.
Shelf = dict[bytes, bytes]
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
    if (shelf := _shelf.get()) is None or (text := describe()) is None:
        return make()
    key = hashlib.blake2b(text.encode(), digest_size=16).digest()
    if key in shelf:
        return pickle.loads(shelf[key])
    shelf[key] = pickle.dumps(made := make())
    return made


def description(value: Any) -> str | None:
    """Text that fixes all of a value, or None if a user's class or function is within it."""
    try:
        return repr(_plain(value))
    except TypeError:
        return None


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [*map(_plain, value), getattr(value, "__dict__", None)]
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if hasattr(value, "tobytes"):
        return value.shape, value.dtype.char, value.tobytes().hex()
    if hasattr(value, "__self__"):
        return value.__name__, _plain(value.__self__)
    if not is_built_in(type(value)):
        raise TypeError
    # Our own classes are frozen, and most of them outlive many trials.
    if "_digest" not in (own := vars(value)):
        text = repr([_plain(getattr(value, one.name)) for one in fields(value)])
        own["_digest"] = hashlib.blake2b(text.encode(), digest_size=16).hexdigest()
    return type(value).__name__, own["_digest"]
