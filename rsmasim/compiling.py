"""The decorator of every compiled kernel."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit

from rsmasim.console import warn


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, with the machine code kept on the disk if there is any place to write it."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            _say_uncached()
            return njit(**options)(function)

    return compile_lazily


@cache
def _say_uncached() -> None:
    warn(
        "Neither the installation nor your home can be written to, so every process compiles the "
        "kernels anew. Set NUMBA_CACHE_DIR to a folder of your own to keep them."
    )
