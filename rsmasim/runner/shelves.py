"""The work that series have shared, held between the tasks that can use it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rsmasim._support.sharing import Shelf
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.planner import Planner
from rsmasim.runner.worker import TUNING, Answer, Task, Tuned

# Work is kept for so many trials of a point, and of each trial the latest so many results.
SHELVED_TRIALS, SHELVED_RESULTS = 20_000, 1024
Store = dict[str, dict[int, Shelf]]
_between_runs: ContextVar[Store | None] = ContextVar("between_runs", default=None)


@contextmanager
def shared_between_runs() -> Iterator[None]:
    """Within it, a run finds the designs that earlier runs have made at the same power."""
    token = _between_runs.set(defaultdict(dict))
    try:
        yield
    finally:
        _between_runs.reset(token)


class Points:
    """The work that the unfinished series of each point can still share."""

    def __init__(self, planners: list[Planner]) -> None:
        self._point = {planner: repr(planner.cell.point) for planner in planners}
        self._open = Counter(self._point.values())
        outer = _between_runs.get()
        self._is_kept = outer is not None
        self._store: Store = defaultdict(dict) if outer is None else outer

    def in_order(self, planners: list[Planner]) -> Iterator[Planner]:
        """One series of each point before the others, which then find its work done."""
        seen, later = set(), []
        for planner in planners:
            if self._point[planner] in seen:
                later.append(planner)
            else:
                seen.add(self._point[planner])
                yield planner
        yield from later

    def shelves(self, planner: Planner, task: Task) -> dict[int, Shelf] | None:
        """What is held for the task's trials, or None if nobody could use its work."""
        if not (held := self._held(planner)):
            return {} if self._is_kept or self._open[self._point[planner]] > 1 else None
        return {trial: held[trial] for trial in task.trials or [TUNING] if trial in held}

    def take(self, planner: Planner, answer: Answer | None) -> None:
        """Hold the work that came with an answer, for as long as it can serve."""
        held, point = self._held(planner), self._point[planner]
        while isinstance(answer, Chunk | Tuned) and answer.shelves:
            trial, shelf = answer.shelves.popitem()
            if trial in held or len(held) < SHELVED_TRIALS:
                held[trial] = dict([*(held.get(trial, {}) | shelf).items()][-SHELVED_RESULTS:])
        self._open[point] -= planner.is_finished
        if not (self._open[point] or self._is_kept):
            held.clear()

    def _held(self, planner: Planner) -> dict[int, Shelf]:
        # The first axis is the power.
        power = repr([*planner.cell.point.items()][:1])
        return self._store[power if self._is_kept else self._point[planner]]
