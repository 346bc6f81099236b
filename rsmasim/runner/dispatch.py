"""Keep the workers busy, in an order that lets the series of one point share their work."""

import queue
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rsmasim.errors import RunError
from rsmasim.runner.executors import Pool
from rsmasim.runner.forecast import Forecast
from rsmasim.runner.planner import Planner
from rsmasim.runner.shelves import Points
from rsmasim.runner.worker import Task


def dispatch(pool: Pool, planners: list[Planner], advance: Callable[[int], None]) -> None:
    """Run the planners' tasks until all are finished. `advance` is told of each finished trial."""
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[Planner, Task]] = {}
    deaths, checked_s = 0, time.monotonic()
    forecast, points = Forecast(planners, pool.workers), Points(planners)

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
