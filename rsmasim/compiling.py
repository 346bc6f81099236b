"""The decorators of compiled code, and how its machine code is made and kept."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from rsmasim.console import say, warn

# Another process that compiles the same kernel is waited for, but no longer than this.
PATIENCE_S = 60
_expected: set[str] = set()
_meanwhile: set[Callable[[], None]] = set()


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, with the machine code kept on the disk if there is any place to write it."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        compiled = njit(**{"no_cfunc_wrapper": True, **options})(function)
        try:
            compiled._cache = _Cache(function)
            compiled.compile = partial(compiled._cache.compile_and_release, compiled.compile)
        except RuntimeError:
            _say_uncached()
        return compiled

    return compile_lazily


def helper(allocates: bool = False, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """For a function that only kernels call, which compiles faster without a way in from Python."""
    return register_jitable(no_cfunc_wrapper=True, _nrt=allocates, error_model="numpy", **options)


def expect(module: str) -> None:
    """Say that `module.prepare()` compiles a kernel which will soon be needed.

    If any other kernel has to be compiled first, a second process does that one meanwhile.
    """
    _expected.add(module)


def meanwhile(prepare: Callable[[], None]) -> None:
    """Say what to compile in place of waiting, should another process be at a needed kernel."""
    _meanwhile.add(prepare)


class _Cache(FunctionCache):
    """Numba's cache, but it loads without the compiler, and one process compiles for all."""

    _lock: Any = None

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, which takes half a second.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if (found := self._load_overload(signature, context)) is not None:
                return found
        from filelock import FileLock, Timeout

        path = f"{self.cache_path}{os.sep}{self._impl.filename_base}.lock"
        self._lock = self._lock or FileLock(path, PATIENCE_S, thread_local=False)
        with suppress(Timeout, OSError, NotImplementedError):
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                while _meanwhile:
                    _meanwhile.pop()()
                self._lock.acquire()
        if (found := super().load_overload(signature, context)) is None:
            _begin_compiling()
        return found

    def compile_and_release(self, compile_it: Callable[[Any], Any], signature: Any) -> Any:
        try:
            return compile_it(signature)
        finally:
            if self._lock is not None:
                self._lock.release(force=True)


@cache
def _begin_compiling() -> None:
    say("Compiling numerical kernels for this machine. That takes some seconds, and only once.")
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    for module in _expected if (os.cpu_count() or 1) > 1 else ():
        program = f"import sys; sys.path[:] = {[*map(str, sys.path)]}; import {module} as m"
        with suppress(OSError):
            process = subprocess.Popen([sys.executable, "-c", f"{program}; m.prepare()"], **quiet)
            threading.Thread(target=process.wait, daemon=True).start()


@cache
def _say_uncached() -> None:
    warn(
        "Neither the installation nor your home can be written to, so every process compiles the "
        "kernels anew. Set NUMBA_CACHE_DIR to a folder of your own to keep them."
    )
