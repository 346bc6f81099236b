"""What a trial hands back: all that studies and the runner know of each other."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from rsmasim.arrays import Array
from rsmasim.errors import SolveError

# What a calibration has found so far. It is stored between steps, so it holds only arrays.
Calibration = dict[str, Array]
# The key under which it may say how far it is, from 0 to 1, and the one that ends it.
PROGRESS, DONE = "progress", "done"
# A metric named "name@3" is the value of "name" at iteration 3.
ITERATION_MARK = "@"


class Tally(NamedTuple):
    """`errors` out of `total` bits or blocks."""

    errors: int
    total: int


@dataclass(frozen=True)
class Measurement:
    """One trial's metrics, and further tables by name, each stored as <name>.parquet.

    A table is a list of rows, each a dict; a dict of columns, or a DataFrame, serves too.
    """

    metrics: Mapping[str, float | Tally]
    records: Mapping[str, list[dict[str, Any]]] = field(default_factory=dict)

    def checked(self) -> "Measurement":
        """The measurement with its tables as plain rows, or a SolveError if it cannot be stored."""
        for name, value in self.metrics.items():
            if not isinstance(value, Tally) and not math.isfinite(value):
                raise SolveError(f"The metric {name} came out as {value}.")
        if not self.records:
            return self
        return Measurement(self.metrics, {n: _rows(n, one) for n, one in self.records.items()})


def _rows(name: str, table: Any) -> list[dict[str, Any]]:
    if not name.isidentifier() or name.lower() in ("results", "trials"):
        raise SolveError(f"A table cannot be named {name!r}: it takes one word of its own.")
    if not isinstance(table, list | tuple):
        table = [
            dict(zip(table, row, strict=True))
            for row in zip(*(table[c] for c in table), strict=True)
        ]
    if any("trial" in row or "series" in row for row in table):
        raise SolveError(
            f"The table {name} has a column trial or series, which the run adds itself."
        )
    try:
        return json.loads(json.dumps(table, default=lambda value: value.tolist()))
    except (AttributeError, TypeError):
        raise SolveError(
            f"The table {name} must hold real numbers, text or lists of them; give a complex "
            "number as two columns."
        ) from None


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


def calibrated(job: Job) -> Calibration:
    """The job's whole calibration, in this process."""
    calibration: Calibration = {}
    while job.is_calibrated and DONE not in calibration:
        calibration = job.calibrate(calibration)
    return calibration
