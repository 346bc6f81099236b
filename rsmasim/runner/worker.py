"""What a worker does with a task. It needs no disk."""

import ctypes
import os
import pickle
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from rsmasim._support.keeping import forget
from rsmasim._support.progress import watched
from rsmasim._support.sharing import Shelf, sharing
from rsmasim._support.source import Plugin, fingerprint
from rsmasim._support.threads import ONE_THREAD, collect_as_usual
from rsmasim.errors import InputError, SolveError
from rsmasim.measurement import DONE, Calibration, Job, Measurement
from rsmasim.runner.chunks import Chunk, Failure

# A worker hands in what it has after this long, which bounds the work that a kill can lose.
TASK_SECONDS = 1.5
TUNING = -1


@dataclass(frozen=True, eq=False)
class Task:
    """Measure `trials` of a cell or, if that is None, take its calibration further.

    `shelves` holds, by trial, the work that other series have shared; None shares nothing. A
    task that `is_scout` ends as soon as it has timed a trial.
    """

    key: str
    job: Job
    trials: range | None
    calibration: Calibration
    keeps_records: bool = False
    label: str = "A cell"
    shelves: dict[int, Shelf] | None = None
    is_scout: bool = False


class Tuned(Calibration):
    """A calibration's state, with the work that its steps have shared under the trial `TUNING`."""

    shelves: dict[int, Shelf]


Answer = Chunk | Calibration | Failure


def perform(task: Task) -> Answer:
    """A chunk of the first trials, as many as the time allows; or the calibration's new state."""
    with watched() as begin:
        if task.trials is not None:
            return _measure_some(task, task.trials, begin)
        begin(f"{task.label}: the calibration")
        return _calibrate(task)


def _calibrate(task: Task) -> Calibration | Failure:
    state, deadline = task.calibration, time.monotonic() + TASK_SECONDS
    try:
        with _shelved(task, TUNING, shelves := dict[int, Shelf]()):
            while DONE not in (state := task.job.calibrate(state)):
                collect_as_usual()
                if time.monotonic() > deadline:
                    break
    except Exception as error:
        return Failure.of(error)
    tuned = Tuned(state)
    tuned.shelves = shelves
    return tuned


@contextmanager
def _shelved(task: Task, trial: int, added: dict[int, Shelf]) -> Iterator[None]:
    """Share the trial's work with other series, and note in `added` what is new."""
    given = (task.shelves or {}).get(trial, {})
    with sharing(shelf := None if task.shelves is None else dict(given)):
        yield
    if shelf and len(shelf) > len(given):
        added[trial] = {key: made for key, made in shelf.items() if key not in given}


def _measure_some(task: Task, trials: range, begin: Callable[[str], None]) -> Chunk:
    outcomes: list[Measurement | Failure] = []
    size, times, shelves = task.job.batch_trials, [time.monotonic()], dict[int, Shelf]()
    for first in trials[::size]:
        begin(f"{task.label}: trial {first}")
        with _shelved(task, first, shelves):
            outcomes += _measure(task, range(first, min(first + size, trials.stop)))
        collect_as_usual()
        times.append(time.monotonic())
        if times[-1] - times[0] > TASK_SECONDS or (task.is_scout and len(times) > 2):
            break
    # The first trials may have waited for kernels to load.
    skipped = int(len(times) > 2)
    trial_s = (times[-1] - times[skipped]) / (len(outcomes) - skipped * size)
    chunk = Chunk.pack(task.key, trials.start, outcomes, task.keeps_records)
    return replace(chunk, shelves=shelves, trial_s=trial_s)


def perform_remotely(payload: bytes, plugins: tuple[Plugin, ...], source: str) -> Answer:
    """`perform` in another process, which must first learn the user's parts."""
    if fingerprint() != source:
        raise InputError(mismatch_message("A worker", fingerprint(), source))
    for plugin in plugins:
        loaded = getattr(sys.modules.get(plugin.module_name), "__plugin__", None)
        if loaded is None or loaded.made_ns < plugin.made_ns:
            plugin.load()
            forget()
    _prepare_once()
    return perform(pickle.loads(payload))


def mismatch_message(worker: str, found: str, wanted: str) -> str:
    """What to say of a worker that runs other source code."""
    return (
        f"{worker} is refused: it runs other source code of rsmasim (fingerprint {found}, here "
        f"{wanted}). Install the same version on every worker, and restart them."
    )


def prepare_process() -> Any:
    """Hold BLAS to one thread, until the returned context ends, and keep freed memory for reuse.

    Trials are the parallel unit, and on one thread sums keep their order. By default glibc hands
    every large array back to the system, and faulting it in again took half of a link's time.
    """
    from threadpoolctl import threadpool_limits

    forget()
    if any(os.environ.get(name) != count for name, count in ONE_THREAD.items()):
        import scipy.linalg  # noqa: F401 (its own BLAS must be loaded to be limited)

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
