"""Means that keep each trial's part in their error, so that comparisons of series are paired."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from rsmasim.errors import InputError
from rsmasim.metrics import RATIOS
from rsmasim.reports.results import Results, matching
from rsmasim.reports.statistics import ROUNDING, t_quantile


@dataclass(frozen=True)
class Estimate:
    """A function of means, with each trial's first-order part in its error (the delta method).

    `unseen` is variance that the trials cannot show: that of fades which were not drawn, or of the
    choice of the weakest user.
    """

    value: float
    influence: pd.Series
    unseen: float = 0.0

    def scaled(self, factor: float) -> "Estimate":
        """The estimate times a constant."""
        return Estimate(factor * self.value, factor * self.influence, factor**2 * self.unseen)

    def __sub__(self, other: "Estimate") -> "Estimate":
        influence = self.influence.sub(other.influence, fill_value=0)
        return Estimate(self.value - other.value, influence, self.unseen + other.unseen)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        if not other.value:
            return UNKNOWN
        ratio = self.value / other.value
        error = (self - other.scaled(ratio)).scaled(1 / other.value)
        return Estimate(ratio, error.influence, error.unseen)

    def half_width(self, exact: bool) -> float:
        """Half the 95% interval. One trial has none, unless it is `exact`."""
        trials = len(self.influence)
        if trials < 2:
            return 0.0 if exact else np.inf
        variance = (self.influence**2).sum() * trials / (trials - 1) + self.unseen
        return float(t_quantile(trials) * np.sqrt(variance))


UNKNOWN = Estimate(np.nan, pd.Series(dtype=float))


def estimate_of(run: Results, where: dict[str, Any], among: pd.Index | None = None) -> Estimate:
    """The mean at the one point that `where` gives by its series, its metric and its axes.

    `among` narrows it to those trials.
    """
    if {*RATIOS.get(where["metric"], [None])} <= {*run.results.metric.unique()}:
        above, below = (
            estimate_of(run, where | {"metric": name}, among) for name in RATIOS[where["metric"]]
        )
        return above / below
    rows = matching(run.trials, where)
    if rows.empty:
        return UNKNOWN
    if rows.trial.duplicated().any():
        raise InputError(f"The term {where} is refused: it matches several points.")
    rows = rows.set_index("trial")
    whole = _as_wide_as(_mean_of(rows), matching(run.results, where))
    if among is None:
        return whole
    rows = rows[rows.index.isin(among)]
    return UNKNOWN if rows.empty else replace(_mean_of(rows), unseen=whole.unseen)


def shared_trials(run: Results, points: Sequence[dict[str, Any]]) -> pd.Index | None:
    """The trials that gave all these points a number; None if none of them has a failed trial.

    Hard draws are the ones that fail, so a mean without them cannot be held against one with them.
    """
    if "failed" not in run.results or not any(
        matching(run.results, p).failed.any() for p in points
    ):
        return None
    return reduce(pd.Index.intersection, (pd.Index(matching(run.trials, p).trial) for p in points))


def _mean_of(rows: pd.DataFrame) -> Estimate:
    if "count" not in rows or rows["count"].isna().all():
        mean = rows.value.mean()
        return Estimate(mean, (rows.value - mean) / len(rows))
    mean = rows.errors.sum() / rows["count"].sum()
    return Estimate(mean, (rows.errors - mean * rows["count"]) / rows["count"].sum())


def _as_wide_as(estimate: Estimate, result: pd.DataFrame) -> Estimate:
    """The estimate with as much unseen variance as makes it cover the interval in the results."""
    trials, ends = len(estimate.influence), result.filter(["ci_low", "ci_high"]).to_numpy(float)
    if trials < 2 or not np.isfinite(ends).any():
        return estimate
    # Rounding must not widen an exact difference.
    shown = estimate.half_width(False) + ROUNDING * abs(estimate.value)
    lacking = np.nanmax(np.abs(ends - estimate.value)) ** 2 - shown**2
    return replace(estimate, unseen=max(lacking, 0) / t_quantile(trials) ** 2)
