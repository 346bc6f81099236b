"""Results that follow from one object, and live as long as it does."""

from collections.abc import Callable, Hashable
from typing import TypeVar

Made = TypeVar("Made")


class Keeper:
    """An object that never changes, so that what is worked out for it need not be again."""

    def keep(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """What `make` returns, made once for each key."""
        kept = vars(self).setdefault("_kept", {})
        if key not in kept:
            kept[key] = make()
        return kept[key]
