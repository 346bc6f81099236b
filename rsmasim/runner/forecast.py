"""How long a run will take, from the first trials of its cells."""

import time
from collections import defaultdict
from statistics import fmean

from rsmasim._support.console import say
from rsmasim.measurement import DONE
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.planner import Planner
from rsmasim.runner.worker import TASK_SECONDS, Answer

# A run that has lasted so long is forecast, and the forecast is printed if it is long.
PATIENCE_S, LONG_S = 5.0, 30.0
# First trials that took less than this may have been compiling, so their cell is timed again.
COMPILING_S = 60.0


class Forecast:
    """Cells differ in cost, so once a run has lasted a while, each is timed on a trial or two."""

    def __init__(self, planners: list[Planner], workers: int) -> None:
        self._planners, self._workers, self._began_s = list(planners), workers, time.monotonic()
        self._trial_s: dict[Planner, float] = {}
        self._calibration_s: dict[Planner, float] = defaultdict(float)
        self._asked: set[Planner] = set()
        self._answered: set[Planner] = set()
        self._is_said = False

    def next_scout(self) -> Planner | None:
        """A cell that should be timed now."""
        if self._is_said or time.monotonic() - self._began_s < PATIENCE_S:
            return None
        planner = next((one for one in self._untimed() if one not in self._asked), None)
        self._asked.update([planner] if planner else [])
        return planner

    def take(self, planner: Planner, answer: Answer | None) -> None:
        """Learn from a worker's answer how long this cell's trials take."""
        self._answered.add(planner)
        if isinstance(answer, Chunk) and answer.trial_s is not None:
            is_slow = TASK_SECONDS < answer.trial_s * len(answer.trials) < COMPILING_S
            if is_slow and planner not in self._trial_s:
                self._asked.discard(planner)
                self._answered.discard(planner)
            self._trial_s[planner] = answer.trial_s
        elif isinstance(answer, dict):
            self._calibration_s[planner] += TASK_SECONDS / (2 if DONE in answer else 1)
        is_due = not self._is_said and time.monotonic() - self._began_s >= PATIENCE_S
        if is_due and self._trial_s and not self._untimed():
            self._is_said = True
            if (seconds := self.seconds_left()) >= LONG_S:
                may_stop = any(p.cell.stop.has_rule for p in self._planners)
                say(
                    f"By its first trials, the run will take {'up to' if may_stop else 'about'} "
                    f"{_duration(seconds)} more."
                )

    def seconds_left(self) -> float:
        """A cell that is not timed counts as the others of its series, or else as all others."""
        calibrated = [s for p, s in self._calibration_s.items() if not p.is_calibrating]
        total = 0.0
        for planner in self._planners:
            alike = [s for p, s in self._trial_s.items() if p.cell.series == planner.cell.series]
            each = self._trial_s.get(planner) or fmean(alike or self._trial_s.values())
            total += planner.remaining * each
            total += fmean(calibrated or [0]) * (planner.is_calibrating and not planner.is_finished)
        return total / self._workers

    def _untimed(self) -> list[Planner]:
        return [
            planner
            for planner in self._planners
            if not (planner in self._answered or planner.is_finished or planner.is_calibrating)
        ]


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{round(seconds, -1):.0f} seconds"
