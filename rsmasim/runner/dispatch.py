"""Keep the workers busy, in an order that lets the series of one point share their work."""

import queue
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from rsmasim._support.sharing import Shelf
from rsmasim.errors import RunError
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.executors import Pool
from rsmasim.runner.forecast import Forecast
from rsmasim.runner.planner import Planner
from rsmasim.runner.worker import Answer, Task

# The shared work of at most so many trials is kept for one point.
SHELVED_TRIALS = 20_000


def dispatch(pool: Pool, planners: list[Planner], advance: Callable[[int], None]) -> None:
    """Run the planners' tasks until all are finished. `advance` is told of each finished trial."""
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[Planner, Task]] = {}
    deaths, checked_s = 0, time.monotonic()
    forecast, points = Forecast(planners, pool.workers), _Points(planners)

    def submit(planner: Planner, is_scout: bool = False) -> bool:
        if task := planner.next_task(pool.workers):
            task = replace(task, shelves=points.shelves(planner, task), is_scout=is_scout)
            future = pool.submit(task)
            running[future] = planner, task
            future.add_done_callback(ended.put)
        return task is not None

    while planners:
        suspects = [planner for planner in planners if planner.is_suspect] if deaths else []
        window = 1 if suspects else pool.window
        while not suspects and len(running) < window and (scout := forecast.next_scout()):
            submit(scout, is_scout=True)
        for planner in suspects or points.in_order(planners):
            while len(running) < window and submit(planner):
                pass
            if len(running) >= window:
                break
        if time.monotonic() - checked_s > 1:
            pool.check()
            checked_s = time.monotonic()
        try:
            future = ended.get(timeout=0.25)
        except queue.Empty:
            continue
        planner, task = running.pop(future)
        answer, before = pool.answer(future), planner.remaining
        planner.take(task, answer)
        advance(before - planner.remaining)
        points.take(planner, answer)
        forecast.take(planner, answer)
        if planner.is_finished:
            planners.remove(planner)
        deaths = deaths + 1 if answer is None else min(deaths, 1)
        if deaths > 10 * pool.window:
            raise RunError("The workers keep dying. What was finished is kept; try workers=1.")


class _Points:
    """The work that the unfinished series of each point can still share."""

    def __init__(self, planners: list[Planner]) -> None:
        self._point = {planner: repr(planner.cell.point) for planner in planners}
        self._open = Counter(self._point.values())
        self._shelves: dict[str, dict[int, Shelf]] = defaultdict(dict)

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
        point = self._point[planner]
        held = self._shelves[point]
        if not held:
            return {} if self._open[point] > 1 else None
        return {trial: held[trial] for trial in task.trials or () if trial in held}

    def take(self, planner: Planner, answer: Answer | None) -> None:
        point = self._point[planner]
        held = self._shelves[point]
        while isinstance(answer, Chunk) and answer.shelves:
            trial, shelf = answer.shelves.popitem()
            if trial in held or len(held) < SHELVED_TRIALS:
                held[trial] = held.get(trial, {}) | shelf
        self._open[point] -= planner.is_finished
        if not self._open[point]:
            held.clear()
