"""Judge claims from the trials. All series see the same draws, so differences are paired."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rsmasim.errors import InputError
from rsmasim.metrics import RATIOS
from rsmasim.reports import labels
from rsmasim.reports.claims import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, ROUNDING, Claim, Term
from rsmasim.reports.run import Run
from rsmasim.reports.statistics import t_quantile

DB_PER_DOUBLING = 10 * np.log10(2)
# For each series, the values of each axis that it reads.
Grid = dict[str, dict[str, list[Any]]]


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
        trials = len(self.influence)
        if trials < 2:
            return 0.0 if exact else np.inf
        variance = (self.influence**2).sum() * trials / (trials - 1) + self.unseen
        return float(t_quantile(trials) * np.sqrt(variance))


UNKNOWN = Estimate(np.nan, pd.Series(dtype=float))


class Verdict(NamedTuple):
    """`measured` and its 95% interval are those of the point that decides, of `points` in all."""

    verdict: str
    measured: float
    ci_low: float
    ci_high: float
    point: str
    points: int


def judge(claim: Claim, run: Run, grid: Grid) -> Verdict:
    """Reproduced if every interval lies in the accepted range, not if any lies outside it.

    `grid` is the experiment at full size. Its points that the run lacks are undecided.
    """
    low, high = claim.accepted
    verdicts = []
    for point, estimate in _estimates(claim, _Means(run, grid)):
        value, half = estimate.value, estimate.half_width(claim.exact)
        room = min(value - low, high - value)
        verdict = REPRODUCED if room >= half else NOT_REPRODUCED if -room > half else INCONCLUSIVE
        rank = ([NOT_REPRODUCED, INCONCLUSIVE, REPRODUCED].index(verdict), np.isnan(value), room)
        verdicts.append((rank, Verdict(verdict, value, value - half, value + half, point, 0)))
    if not verdicts:
        return Verdict(INCONCLUSIVE, np.nan, np.nan, np.nan, "", 0)
    return min(verdicts, key=lambda pair: pair[0])[1]._replace(points=len(verdicts))


def check_terms(claim: Claim, grid: Grid) -> None:
    """Refuse a claim that names a series or an axis that the experiment lacks."""
    axes = {"series", "metric", "iteration", *(axis for own in grid.values() for axis in own)}
    for where in (w for term in claim.terms for w in _selections(term, claim.at or {})):
        names = _listed(where.get("series", next(iter(grid))))
        for unknown in [*({*where, claim.along} - axes - {None}), *(set(names) - set(grid))]:
            raise _refusal(claim, f"the experiment has no series or axis {unknown}")


def check_points(claim: Claim, grid: Grid) -> None:
    """Refuse a claim about points that the experiment does not have, even at full size."""
    for where in (w for term in claim.terms for w in _selections(term, claim.at or {})):
        for own in (grid[name] for name in _listed(where.get("series", next(iter(grid))))):
            along = (
                {claim.along: list(claim.between or own.get(claim.along, ()))}
                if claim.along
                else {}
            )
            if any(len(stops) < 2 for stops in along.values()):
                raise _refusal(claim, f"it needs two values of {claim.along}, under between")
            for axis in own.keys() & (where | along).keys():
                for value in set(_listed((where | along)[axis])) - set(own[axis]):
                    raise _refusal(claim, f"the experiment has no point with {axis}={value}")


def _refusal(claim: Claim, cause: str) -> InputError:
    return InputError(f"The claim {claim.text!r} is refused: {cause}.")


class _Means:
    def __init__(self, run: Run, grid: Grid) -> None:
        self.run, self.grid = run, grid

    def axes_of(self, where: dict[str, Any]) -> dict[str, list[Any]]:
        return self.grid[where.get("series", next(iter(self.grid)))]

    def __call__(self, term: Term, at: dict[str, Any]) -> Estimate:
        where = at | term.where
        estimate = self._mean(where)
        if term.minus is not None:
            estimate = estimate - self(term.minus, where)
        return estimate if term.divided_by is None else estimate / self(term.divided_by, where)

    def _mean(self, where: dict[str, Any]) -> Estimate:
        where = {"series": next(iter(self.grid)), "metric": self.run.shown_metrics[0]} | where
        if (
            where["metric"] not in (known := self.run.results.metric.unique())
            and not self.run.failed
        ):
            raise InputError(
                f"A claim's metric {where['metric']} is refused: the run has {', '.join(known)}."
            )
        if {*RATIOS.get(where["metric"], [None])} <= {*known}:
            above, below = (
                self._mean(where | {"metric": name}) for name in RATIOS[where["metric"]]
            )
            return above / below
        rows = _rows(self.run.trials, where)
        if rows.empty:
            return UNKNOWN
        if rows.trial.duplicated().any():
            raise InputError(f"A claim's term {where} is refused: it matches several points.")
        rows = rows.set_index("trial")
        if "count" not in rows or rows["count"].isna().all():
            mean = rows.value.mean()
            influence = (rows.value - mean) / len(rows)
        else:
            mean = rows.errors.sum() / rows["count"].sum()
            influence = (rows.errors - mean * rows["count"]) / rows["count"].sum()
        return _as_wide_as(Estimate(mean, influence), _rows(self.run.results, where))


def _as_wide_as(estimate: Estimate, result: pd.DataFrame) -> Estimate:
    """The estimate with as much unseen variance as makes it cover the interval in the results."""
    trials, ends = len(estimate.influence), result.filter(["ci_low", "ci_high"]).to_numpy(float)
    if trials < 2 or not np.isfinite(ends).any():
        return estimate
    # Rounding must not widen an exact difference.
    shown = estimate.half_width(False) + ROUNDING * abs(estimate.value)
    lacking = np.nanmax(np.abs(ends - estimate.value)) ** 2 - shown**2
    return replace(estimate, unseen=max(lacking, 0) / t_quantile(trials) ** 2)


def _estimates(claim: Claim, means: _Means) -> Iterator[tuple[str, Estimate]]:
    terms = claim.terms
    for at, label in _points(claim, means):
        if claim.kind == "ordering":
            for first, second in pairwise(terms):
                pair = f"{_name(first)} minus {_name(second)}"
                yield ", ".join(filter(None, (pair, label))), means(first, at) - means(second, at)
        elif claim.kind == "gain":
            of, over = (means(term, at) for term in terms)
            yield label, ((of - over) / (of if claim.relative_to == "of" else over)).scaled(100)
        elif claim.along is None:
            yield label, means(terms[0], at)
        else:
            stops = claim.between or sorted(means.axes_of(at | terms[0].where).get(claim.along, ()))
            for start, stop in pairwise(stops):
                before, after = (means(terms[0], at | {claim.along: end}) for end in (start, stop))
                scale = DB_PER_DOUBLING / (stop - start) if claim.kind == "slope" else 1
                step = f"{claim.along} {labels.number(start)} to {labels.number(stop)}"
                yield ", ".join(filter(None, (label, step))), (after - before).scaled(scale)


def _points(claim: Claim, means: _Means) -> Iterator[tuple[dict[str, Any], str]]:
    """Each combination of what `at` lists and of the axes that it leaves open, with a label."""
    listed = {key: _listed(value) for key, value in (claim.at or {}).items()}
    for values in product(*listed.values()):
        at = dict(zip(listed, values, strict=True))
        free: dict[str, list[Any]] = {}
        for where in (w for term in claim.terms for w in _selections(term, at)):
            own = means.axes_of(where).items()
            free |= {a: v for a, v in own if a not in where and a != claim.along and len(v) > 1}
        for more in product(*free.values()):
            point = at | dict(zip(free, more, strict=True))
            shown = [key for key in point if key in free or len(listed[key]) > 1]
            yield point, ", ".join(_say(key, point[key]) for key in shown)


def _selections(term: Term, at: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield at | term.where
    for inner in filter(None, (term.minus, term.divided_by)):
        yield from _selections(inner, at | term.where)


def _rows(table: pd.DataFrame, where: dict[str, Any]) -> pd.DataFrame:
    """The rows that match. A series that does not read an axis matches any of its values."""
    for key in sorted(
        where.keys() & set(table.columns), key=lambda key: key not in ("series", "metric")
    ):
        table = table[(table[key] == where[key]) | table[key].isna()]
    return table


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _say(key: str, value: Any) -> str:
    return str(value) if key in ("series", "metric") else f"{key} {labels.number(value)}"


def _name(term: Term) -> str:
    name = " ".join(_say(key, value) for key, value in term.where.items())
    return f"({name} minus {_name(term.minus)})" if term.minus else name
