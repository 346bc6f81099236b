"""Results that are worked out once: for as long as their object lives, or while there is room."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TypeVar

from rsmasim.arrays import Array

Made = TypeVar("Made")
RECALLED_BYTES, BYTES_AN_ENTRY = 64 * 2**20, 4096


class Keeper:
    """An object that never changes, so that what is worked out for it need not be again."""

    def keep(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """What `make` returns, made once for each key."""
        kept = vars(self).setdefault("_kept", {})
        if key not in kept:
            kept[key] = make()
        return kept[key]


class _Memory(threading.local):
    def __init__(self) -> None:
        self.arrays, self.size = OrderedDict[Hashable, Array](), 0


_memory = _Memory()


def recall(key: Hashable, make: Callable[[], Array]) -> Array:
    """The array that follows from `key` alone, which the caller must not change.

    The most recent ones stay, since the points and series of a run all meet the same paths.
    """
    arrays = _memory.arrays
    if key in arrays:
        arrays.move_to_end(key)
        return arrays[key]
    if (made := make()).nbytes > RECALLED_BYTES // 2:
        return made
    arrays[key] = made
    _memory.size += made.nbytes + BYTES_AN_ENTRY
    while _memory.size > RECALLED_BYTES:
        _memory.size -= arrays.popitem(last=False)[1].nbytes + BYTES_AN_ENTRY
    return made


def forget() -> None:
    """Recall nothing from before: a part of the user's own may have changed under the same key."""
    _memory.arrays.clear()
    _memory.size = 0
