"""What a worker does with a task. It needs no disk."""

import ctypes
import pickle
import platform
import sys
import time
from dataclasses import dataclass
from functools import cache
from typing import Any

from rsmasim.errors import InputError, SolveError
from rsmasim.measurement import Calibration, Job, Measurement
from rsmasim.runner.chunks import Chunk, Failure
from rsmasim.source import Plugin, fingerprint

# A worker hands in what it has after this long, which bounds the work that a kill can lose.
TASK_SECONDS = 1.5


@dataclass(frozen=True, eq=False)
class Task:
    """Measure `trials` of a cell or, if that is None, take its calibration further."""

    key: str
    job: Job
    trials: range | None
    calibration: Calibration
    keeps_records: bool = False


Answer = Chunk | Calibration | Failure


def perform(task: Task) -> Answer:
    """A chunk of the first trials, as many as the time allows; or the calibration's new state."""
    deadline = time.monotonic() + TASK_SECONDS
    if task.trials is None:
        state = task.calibration
        try:
            while "done" not in (state := task.job.calibrate(state)):
                if time.monotonic() > deadline:
                    break
        except Exception as error:
            return Failure.of(error)
        return state

    outcomes: list[Measurement | Failure] = []
    size = task.job.batch_trials
    for start in range(0, len(task.trials), size):
        outcomes += _measure(task, task.trials[start : start + size])
        if time.monotonic() > deadline:
            break
    return Chunk.pack(task.key, task.trials.start, outcomes, task.keeps_records)


def perform_remotely(payload: bytes, plugins: tuple[Plugin, ...], source: str) -> Answer:
    """`perform` in another process, which must first learn the user's parts."""
    if fingerprint() != source:
        raise InputError(mismatch_message("A worker", fingerprint(), source))
    for plugin in plugins:
        if plugin.module_name not in sys.modules:
            plugin.load()
    _prepare_once()
    return perform(pickle.loads(payload))


def mismatch_message(worker: str, found: str, wanted: str) -> str:
    return (
        f"{worker} is refused: it runs other source code of rsmasim (fingerprint {found}, here "
        f"{wanted}). Install the same version on every worker, and restart them."
    )


def prepare_process() -> Any:
    """Hold BLAS to one thread, until the returned context ends, and keep freed memory for reuse.

    Trials are the parallel unit, and on one thread sums keep their order. By default glibc hands
    every large array back to the system, and faulting it in again took half of a link's time.
    """
    import scipy.linalg  # noqa: F401 (it has a BLAS of its own, which must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        ctypes.CDLL(None).mallopt(trim_threshold, 64 * 2**20)
        ctypes.CDLL(None).mallopt(mmap_threshold, 16 * 2**20)
    return threadpool_limits(1)


_prepare_once = cache(prepare_process)


def _measure(task: Task, trials: range) -> list[Measurement | Failure]:
    try:
        measurements = task.job.measure(trials, task.calibration)
        if len(measurements) != len(trials):
            raise SolveError(
                f"The study gave {len(measurements)} results for {len(trials)} trials."
            )
        return [one.checked() for one in measurements]
    except Exception as error:
        failure = Failure.of(error)
        if len(trials) == 1:
            return [failure]
        return [outcome for trial in trials for outcome in _measure(task, range(trial, trial + 1))]
