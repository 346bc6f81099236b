"""Which trials of a cell are still to be computed, and in which pieces."""

import math
from collections import Counter, deque
from collections.abc import Iterable

from rsmasim.measurement import DONE, PROGRESS, Job
from rsmasim.runner.campaign import Cell
from rsmasim.runner.chunks import Chunk, Failure
from rsmasim.runner.samples import Samples
from rsmasim.runner.store import Store
from rsmasim.runner.worker import Answer, Task

FIRST_PIECE_TRIALS, MAX_PIECE_TRIALS = 256, 50_000
MAX_DEATHS = 3


def missing(covered: Iterable[range], wanted: range) -> list[range]:
    """The parts of `wanted` that no range of `covered` holds."""
    gaps, reached = [], wanted.start
    for part in sorted(covered, key=lambda part: part.start):
        gaps.append(range(reached, min(part.start, wanted.stop)))
        reached = max(reached, part.stop)
    return [gap for gap in (*gaps, range(reached, wanted.stop)) if gap]


class Planner:
    """Hands out a cell's tasks, and stores their answers.

    Work goes up to the next checkpoint of the stop rule and no further, so neither the number of
    workers nor their speed changes which trials count.
    """

    def __init__(self, cell: Cell, job: Job, store: Store, keeps_records: bool) -> None:
        self.cell, self._job, self._store, self._keeps_records = cell, job, store, keeps_records
        self._stored: list[range] = []
        tried, measured = [], []
        for chunk in store.chunks(cell.key):
            retried = [range(t, t + 1) for t, f in chunk.failures.items() if not f.is_infeasible]
            tried.append(chunk.trials)
            measured += (settled := missing(retried, chunk.trials))
            self._stored += settled if chunk.has_records or not keeps_records else []
        self._calibration = store.calibration(cell.key) if job.is_calibrated else {}
        self._checkpoints = cell.stop.checkpoints(cell.trials)
        self._target, self._running, self._piece = 0, 0, FIRST_PIECE_TRIALS
        self._pending: deque[range] = deque()
        self._deaths: Counter[int | None] = Counter()
        self.is_finished = False
        untried, unmeasured, self.remaining = (
            sum(map(len, missing(parts, range(cell.trials))))
            for parts in (tried, measured, self._stored)
        )
        # Trials that are computed for a second time, by cause.
        self.repeated = Counter(
            {
                "failed before": unmeasured - untried,
                "lack their designs": self.remaining - unmeasured,
            }
        )
        self._advance()

    @property
    def is_suspect(self) -> bool:
        """Whether its next task has outlived several workers, and should now run alone."""
        return max(self._deaths.values(), default=0) >= MAX_DEATHS - 1

    def next_task(self, workers: int) -> Task | None:
        """The next piece of the cell's work, or None if it must wait or is done."""
        if not self._pending or (self.is_calibrating and self._running):
            return None
        trials = None
        if not self.is_calibrating:
            size = min(self._piece, math.ceil(self._target / workers))
            whole = self._pending.popleft()
            trials = whole[:size]
            self._put_back(whole[size:])
        self._running += 1
        job, cell = self._job.excerpt(trials), self.cell
        return Task(cell.key, job, trials, self._calibration, self._keeps_records, cell.label)

    def take(self, task: Task, answer: Answer | None) -> None:
        """Store a task's answer; None says that its worker died."""
        self._running -= 1
        start = None if task.trials is None else task.trials.start
        if answer is None:
            self._deaths[start] += 1
            self._piece = 1
            if self._deaths[start] < MAX_DEATHS:
                self._put_back(task.trials or range(0))
                return
            answer = Failure(f"The worker died {MAX_DEATHS} times, perhaps for lack of memory.")
        del self._deaths[start]
        if isinstance(answer, dict):
            self._store.keep_calibration(self.cell.key, answer)
            self._calibration = answer
        elif isinstance(answer, Chunk):
            self._add(answer)
            self._put_back((task.trials or range(0))[len(answer.trials) :])
            if not task.is_scout:
                self._piece = min(4 * len(answer.trials), MAX_PIECE_TRIALS)
        elif task.trials is not None:
            self._fail(task.trials[:1], answer)
            self._put_back(task.trials[1:])
        else:
            self._fail_all(answer._replace(message=f"The calibration failed: {answer.message}"))
        self._advance()

    @property
    def is_calibrating(self) -> bool:
        """Whether the calibration must go on before any trial."""
        return self._job.is_calibrated and DONE not in self._calibration

    @property
    def tuned(self) -> float:
        """How far its calibration is, from 0 to 1."""
        is_open = self.is_calibrating and not self.is_finished
        return float(self._calibration.get(PROGRESS, 0)) if is_open else 1.0

    def _put_back(self, trials: range) -> None:
        if trials:
            self._pending.appendleft(trials)

    def _add(self, chunk: Chunk) -> None:
        self._store.add(chunk)
        self._stored.append(chunk.trials)
        self.remaining -= len(chunk.trials)

    def _fail(self, trials: range, failure: Failure) -> None:
        self._add(
            Chunk.pack(self.cell.key, trials.start, [failure] * len(trials), self._keeps_records)
        )

    def _fail_all(self, failure: Failure) -> None:
        self._pending.clear()
        for gap in missing(self._stored, range(self.cell.trials)):
            self._fail(gap, failure)

    def _advance(self) -> None:
        while not (self._pending or self._running or self.is_finished):
            if self._target == self.cell.trials or (self._target and self._may_stop()):
                self.is_finished, self.remaining = True, 0
            else:
                self._target = next(self._checkpoints)
                self._pending.extend(missing(self._stored, range(self._target)))

    def _may_stop(self) -> bool:
        samples = Samples.gather(self.cell, self._store.chunks(self.cell.key), self._target)
        return samples.stop_reason() is not None
