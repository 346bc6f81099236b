"""Where tasks run: in this process, on this machine's cores, or on a Dask cluster."""

import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Annotated, Any

from rsmasim._support.extras import from_extra
from rsmasim._support.source import fingerprint, loaded_plugins
from rsmasim._support.threads import collect_rarely
from rsmasim.errors import InputError, RunError
from rsmasim.registry import Part, register
from rsmasim.runner import worker
from rsmasim.runner.processes import process_pool
from rsmasim.runner.signals import keeping_interrupts
from rsmasim.schema import Between, Unread

_ADDRESS = re.compile(
    r"((tcp|tls|wss?|ucxx?)://)?([\w.-]+|\[[\w:%.]+\]):(?P<port>\d+)(/.*)?|inproc://.*"
)
_kept_pools: ContextVar[dict[int, "_Processes"] | None] = ContextVar("kept_pools", default=None)


class Pool:
    """Runs each task at once, in this process. Other pools return futures that end later."""

    workers = 1
    # Tasks that may wait or run at a time.
    window = 1

    def submit(self, task: worker.Task) -> Any:
        """Start the task, and return a future of its answer."""
        future: Future[worker.Answer] = Future()
        with keeping_interrupts():
            future.set_result(worker.perform(task))
        return future

    def answer(self, future: Any) -> worker.Answer | None:
        """The task's answer, or None if its worker died."""
        return future.result()

    def check(self) -> None:
        """Raise RunError if no answer can come any more."""


@dataclass(frozen=True)
class Executor(Part):
    """Where the trials are computed."""

    group = "executor"

    def start(self, workers: int) -> AbstractContextManager[Pool]:
        """A pool of so many workers, which ends with its context."""
        raise NotImplementedError


@register("local")
@dataclass(frozen=True)
class Local(Executor):
    """Processes on this machine, `workers` of them."""

    @contextmanager
    def start(self, workers: int) -> Iterator[Pool]:
        """This process if there is one worker, and otherwise so many others."""
        if workers == 1:
            with worker.prepare_process():
                yield Pool()
            return
        kept = _kept_pools.get()
        pool = (kept or {}).pop(workers, None) or _Processes(workers)
        with ExitStack() as stack:
            stack.callback(pool.close)
            yield pool
            if kept is not None:
                kept[workers] = pool
                stack.pop_all()


@contextmanager
def workers_between_runs() -> Iterator[None]:
    """Within it, local workers serve the next run too, since starting them takes seconds."""
    pools: dict[int, _Processes] = {}
    token = _kept_pools.set(pools)
    try:
        yield
    finally:
        _kept_pools.reset(token)
        for pool in pools.values():
            pool.close()


@register("dask")
@dataclass(frozen=True)
class Dask(Executor):
    """The Dask scheduler at `address`, or else a new cluster on loopback (extra: dask).

    Attributes:
        address: The scheduler, such as `tcp://127.0.0.1:8786`.
        timeout_s: How long to wait for the scheduler to answer.
        patience_s: How long to wait while the cluster has no worker.
    """

    address: str | None = None
    timeout_s: Annotated[float, Between(1, 1e6)] = 20.0
    # How long a cluster may be without workers, as when they still wait in a batch queue.
    patience_s: Annotated[float, Between(1, 1e7)] = 600.0

    def __post_init__(self) -> None:
        super().__post_init__()
        found = _ADDRESS.fullmatch(self.address or "host:1")
        if not found or int(found["port"] or 0) > 65535:
            raise InputError(
                f"executor.address={self.address} is refused: it must read like "
                "tcp://127.0.0.1:8786, as `dask scheduler` prints it."
            )

    def unread(self, scenario: Any) -> Unread:
        """`workers`, on a cluster that has its own."""
        if self.address is not None:
            yield "workers", "the cluster at executor.address has its own workers"

    @contextmanager
    def start(self, workers: int) -> Iterator[Pool]:
        """Connect to the cluster, or start one on loopback."""
        distributed = from_extra("distributed", "dask", "executor=dask")
        with ExitStack() as stack:
            target: Any = self.address
            if target is None:
                with _children_ignore_interrupts():
                    target = distributed.LocalCluster(
                        host="127.0.0.1",
                        dashboard_address=None,
                        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                        n_workers=workers,
                        threads_per_worker=1,
                        silence_logs=50,
                    )
                stack.callback(_close_cluster, target)
            try:
                client = distributed.Client(target, timeout=self.timeout_s, set_as_default=False)
            # Dask raises anything from OSError to RuntimeError and AssertionError here.
            except Exception as error:
                cause = str(error) or "no Dask scheduler answers there"
                raise InputError(f"executor.address={self.address} is refused: {cause}") from None
            stack.callback(client.close)
            yield _Cluster(client, self.patience_s)


def _arguments(task: worker.Task) -> tuple[Any, ...]:
    import cloudpickle

    return cloudpickle.dumps(task), loaded_plugins(), fingerprint()


class _Processes(Pool):
    def __init__(self, workers: int) -> None:
        self.workers, self.window = workers, 2 * workers
        self._executor: Any = None

    def submit(self, task: worker.Task) -> Any:
        if self._executor is not None:
            with suppress(BrokenExecutor):
                return self._executor.submit(worker.perform_remotely, *_arguments(task))
        self.close()
        with _children_ignore_interrupts():
            self._executor = process_pool(self.workers, _follow_parent, os.getpid())
            return self._executor.submit(worker.perform_remotely, *_arguments(task))

    def answer(self, future: Any) -> worker.Answer | None:
        try:
            return future.result()
        except BrokenExecutor:
            return None

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)


class _Cluster(Pool):
    def __init__(self, client: Any, patience_s: float) -> None:
        self._client, self._patience_s, self._last_seen = client, patience_s, time.monotonic()
        self.check()
        for address, found in client.run(fingerprint, on_error="return").items():
            if found != fingerprint():
                name = f"The Dask worker {address}"
                raise InputError(worker.mismatch_message(name, str(found), fingerprint()))

    def submit(self, task: worker.Task) -> Any:
        return self._client.submit(worker.perform_remotely, *_arguments(task), pure=False)

    def answer(self, future: Any) -> worker.Answer | None:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return None
        except (CancelledError, OSError):
            raise RunError(
                "The Dask scheduler was lost. The same command resumes the run."
            ) from None

    def check(self) -> None:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception:
            raise RunError(
                "The Dask scheduler was lost. The same command resumes the run."
            ) from None
        self.workers, self.window = max(threads, 1), 2 * max(threads, 1)
        if threads:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > self._patience_s:
            raise RunError(
                f"The Dask cluster has had no worker for executor.patience_s={self._patience_s:g}. "
                "The same command resumes the run."
            )


def _close_cluster(cluster: Any) -> None:
    """Closing waits for running tasks, whose results nobody wants any more."""
    for nanny in cluster.workers.values():
        # A nanny that is closing does not start its worker again.
        nanny.close_gracefully()
        with suppress(OSError, TypeError):
            os.kill(nanny.pid, signal.SIGTERM)
    cluster.close()


@contextmanager
def _children_ignore_interrupts() -> Iterator[None]:
    """Ctrl-C reaches the whole process group, but it is for the parent to end its workers."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_parent(parent: int) -> None:
    """End this worker when its parent is gone, as after kill -9."""

    def watch() -> None:
        if sys.platform == "win32":
            # There getppid goes on naming a parent that has died, but one can wait for it.
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
