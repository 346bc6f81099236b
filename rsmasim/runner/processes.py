"""A pool of fresh processes that hold their numerical libraries to one thread."""

import multiprocessing
import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from types import ModuleType
from typing import Any

from rsmasim._support.threads import ONE_THREAD


def process_pool(workers: int, initializer: Callable[..., None], *arguments: Any) -> Any:
    """Loky's pool. Joblib does not promise to keep its copy, so Python's own can stand in."""
    try:
        from joblib.externals.loky import ProcessPoolExecutor as Loky

        return Loky(workers, initializer=initializer, initargs=arguments, env=ONE_THREAD)
    except (ImportError, TypeError):
        return _Spawned(workers, initializer, arguments)


class _Spawned:
    """Python's pool, with the three things of Loky's that the runner needs."""

    def __init__(self, workers: int, initializer: Callable[..., None], arguments: tuple) -> None:
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPoolExecutor(workers, context, initializer, arguments)
        self._others = set(multiprocessing.active_children())

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        # A process starts here. It takes the environment along, and would run the user's script.
        main, environment = sys.modules["__main__"], dict(os.environ)
        sys.modules["__main__"] = ModuleType("__main__")
        os.environ.update(ONE_THREAD)
        try:
            return self._pool.submit(function, *arguments)
        finally:
            sys.modules["__main__"] = main
            for name in ONE_THREAD:
                del os.environ[name]
            os.environ.update({n: environment[n] for n in ONE_THREAD if n in environment})

    def shutdown(self, kill_workers: bool) -> None:
        for process in (
            set(multiprocessing.active_children()) - self._others if kill_workers else ()
        ):
            process.kill()
        self._pool.shutdown(cancel_futures=True)
