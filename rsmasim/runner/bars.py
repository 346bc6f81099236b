"""A run's progress bars: one for its trials, and one for any tuning that goes before them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rsmasim.runner.planner import Planner


@contextmanager
def progress_bars(
    name: str, total: int, done: int, planners: list[Planner]
) -> Iterator[Callable[[int], None]]:
    """Yields what to call after each answer, with the trials that it has finished."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.fields[unit]}"),
        progress.TimeElapsedColumn(),
        progress.TextColumn("time left"),
        progress.TimeRemainingColumn(),
    )
    options: dict[str, Any] = {
        "redirect_stdout": False,
        "refresh_per_second": 4,
        "speed_estimate_period": 120,
    }
    tuned = [planner for planner in planners if planner.is_calibrating]
    with progress.Progress(*columns, console=Console(stderr=True), **options) as bars:
        tuning = bars.add_task("tuning", total=len(tuned), visible=bool(tuned), unit="points")
        trials = bars.add_task(name, total=total, completed=done, unit="trials")

        def advance(count: int) -> None:
            bars.advance(trials, count)
            if tuned:
                bars.update(tuning, completed=sum(planner.tuned for planner in tuned))

        yield advance
