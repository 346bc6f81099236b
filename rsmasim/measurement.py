"""What a trial hands back: all that studies and the runner know of each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from rsmasim.arrays import Array

# What a calibration has found so far. It is stored between steps, so it holds only arrays.
Calibration = dict[str, Array]
# A metric named "name@3" is the value of "name" at iteration 3.
ITERATION_MARK = "@"


class Tally(NamedTuple):
    """`errors` out of `total` bits or blocks."""

    errors: int
    total: int


@dataclass(frozen=True)
class Measurement:
    """One trial's metrics, and rows for further tables, by table name."""

    metrics: Mapping[str, float | Tally]
    records: Mapping[str, list[dict[str, Any]]] = field(default_factory=dict)


class Job(Protocol):
    """One series at one point of the sweep."""

    @property
    def main_metric(self) -> str:
        """The metric that stop rules watch and figures show."""

    @property
    def reducers(self) -> dict[str, list[str]]:
        """Metrics that are no plain mean: each is the least of the means of the listed ones."""

    @property
    def batch_trials(self) -> int:
        """How many trials are best measured at once."""

    @property
    def is_calibrated(self) -> bool:
        """Whether `calibrate` must be finished before any trial."""

    def calibrate(self, state: Calibration) -> Calibration:
        """One short step on from `state`, at first empty. The last state has the key `done`."""

    def measure(self, trials: range, calibration: Calibration) -> list[Measurement]:
        """The same for a trial whichever others are measured with it."""

    def excerpt(self, trials: range | None) -> "Job":
        """The job with only the data that these trials, or the calibration, need."""
