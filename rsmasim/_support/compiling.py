"""The decorators of compiled code, and how its machine code is made and kept."""

import hashlib
import os
import pkgutil
import re
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from numba import njit
from numba.extending import register_jitable

from rsmasim._support.console import say, warn

# Another process that compiles the same kernel is waited for, but no longer than this.
PATIENCE_S = 60
_expected: set[str] = set()
_meanwhile: set[Callable[[], None]] = set()


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, with the machine code kept on the disk if there is any place to write it."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        # Numba names its files after the function, and itself watches only the function's file.
        with suppress(ValueError):
            function.__qualname__ += f"_{_sources_digest(function.__module__)}"
        settings = {"no_cfunc_wrapper": True, **options}
        try:
            compiled = njit(cache=True, **settings)(function)
        except RuntimeError:
            _say_uncached()
            return njit(**settings)(function)
        # Only speed and repair rest on Numba's private cache; without it the public one serves.
        with suppress(Exception):
            shared = _shared_cache()(function)
            compiled._cache, compiled.compile = (
                shared,
                partial(shared.release_after, compiled.compile),
            )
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


@cache
def _sources_digest(module: str) -> str:
    """A hash of the module's source, and of all that it imports from its package, however deep."""
    package, texts, waiting = module.partition(".")[0], {}, [module]
    imports = re.compile(rf"^ *(?:from|import) ({package}[\w.]*)(?: import (\([^)]*\)|.*))?", re.M)
    while waiting:
        if (name := waiting.pop()) in texts:
            continue
        texts[name], stem = "", name.split(".")[1:]
        for file in ("/".join(stem) + ".py", "/".join([*stem, "__init__.py"])):
            with suppress(OSError):
                texts[name] = (pkgutil.get_data(package, file) or b"").decode()
        for source, names in imports.findall(texts[name]):
            waiting += [source, *(f"{source}.{one}" for one in re.findall(r"\w+", names))]
    return hashlib.sha256(repr(sorted(texts.items())).encode()).hexdigest()[:10]


@cache
def _shared_cache() -> Any:
    from numba.core.caching import FunctionCache

    class SharedCache(FunctionCache):
        """Numba's cache, but it loads without the compiler, and one process compiles for all."""

        _lock: Any = None

        def load_overload(self, *arguments: Any) -> Any:
            with suppress(Exception):
                if (found := self._load_quickly(*arguments)) is not None:
                    return found
            with suppress(Exception):
                self._wait_for_others()
            try:
                found = super().load_overload(*arguments)
            # A file that was cut short raises anything from EOFError to UnpicklingError.
            except Exception:
                found = None
                with suppress(OSError):
                    self.flush()
            if found is None:
                _begin_compiling(SharedCache)
            return found

        def save_overload(self, *arguments: Any) -> None:
            # On a full disk the compiled kernel still serves this process.
            with suppress(Exception):
                super().save_overload(*arguments)

        def release_after(self, compile_it: Callable[[Any], Any], signature: Any) -> Any:
            try:
                return compile_it(signature)
            finally:
                if self._lock is not None:
                    self._lock.release(force=True)

        def _load_quickly(self, signature: Any, context: Any) -> Any:
            """Numba would first import all that it can compile, which takes half a second."""
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._load_overload(signature, context)

        def _wait_for_others(self) -> None:
            from filelock import FileLock, Timeout

            path = f"{self.cache_path}{os.sep}{self._impl.filename_base}.lock"
            self._lock = self._lock or FileLock(path, PATIENCE_S, thread_local=False)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                while _meanwhile:
                    _meanwhile.pop()()
                self._lock.acquire()

    return SharedCache


@cache
def _begin_compiling(cache_type: Any) -> Any:
    """Say so, unless another process has. The lock that tells is held for as long as this runs."""
    from filelock import FileLock, Timeout

    lock, is_first = None, True
    try:
        path = f"{cache_type(expect).cache_path}{os.sep}compiling.lock"
        (lock := FileLock(path, thread_local=False)).acquire(blocking=False)
    except Exception as error:
        is_first = not isinstance(error, Timeout)
    if is_first:
        say("Compiling numerical kernels for this machine. That takes some seconds, and only once.")
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    for module in _expected if (os.cpu_count() or 1) > 1 else ():
        program = f"import sys; sys.path[:] = {[*map(str, sys.path)]}; import {module} as m"
        with suppress(OSError):
            process = subprocess.Popen([sys.executable, "-c", f"{program}; m.prepare()"], **quiet)
            threading.Thread(target=process.wait, daemon=True).start()
    return lock


@cache
def _say_uncached() -> None:
    warn(
        "Neither the installation nor your home can be written to, so every process compiles the "
        "kernels anew. Set NUMBA_CACHE_DIR to a folder of your own to keep them."
    )
