"""Judge claims from the trials. All series see the same draws, so differences are paired."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rsmasim.errors import InputError
from rsmasim.reports import labels
from rsmasim.reports.paired import Estimate, estimate_of, shared_trials
from rsmasim.reports.run import Run
from rsmasim.scorecard.claims import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, Claim, Term

DB_PER_DOUBLING = 10 * np.log10(2)
# For each series, the values of each axis that it reads.
Grid = dict[str, dict[str, list[Any]]]


class Verdict(NamedTuple):
    """`measured` and its 95% interval are those of the point that decides, of `points` in all.

    `allowed` is the distance from a published mean that the two sampling errors explain.
    """

    verdict: str
    measured: float
    ci_low: float
    ci_high: float
    point: str
    points: int
    allowed: float = 0.0


def judge(claim: Claim, run: Run, grid: Grid) -> Verdict:
    """Reproduced if every interval lies in the accepted range, not if any lies outside it.

    `grid` is the experiment at full size. Its points that the run lacks are undecided.
    """
    low, high = claim.accepted
    verdicts = []
    for point, estimate in _estimates(claim, _Means(run, grid)):
        value, half = estimate.value, estimate.half_width(claim.exact)
        room, allowed = min(value - low, high - value), 0.0
        verdict = REPRODUCED if room >= half else NOT_REPRODUCED if -room > half else INCONCLUSIVE
        if claim.published_draws:
            # The published mean scatters as ours would with that many draws.
            ratio = len(estimate.influence) / claim.published_draws
            allowed = half * float(np.sqrt(1 + ratio)) if np.isfinite(half) else np.inf
            agrees = REPRODUCED if ratio >= 1 else INCONCLUSIVE
            verdict = NOT_REPRODUCED if -room > allowed else agrees
        rank = ([NOT_REPRODUCED, INCONCLUSIVE, REPRODUCED].index(verdict), np.isnan(value), room)
        found = Verdict(verdict, value, value - half, value + half, point, 0, allowed)
        verdicts.append((rank, found))
    if not verdicts:
        return Verdict(INCONCLUSIVE, np.nan, np.nan, np.nan, "", 0)
    return min(verdicts, key=lambda pair: pair[0])[1]._replace(points=len(verdicts))


def reads(claim: Claim, series: str, point: dict[str, Any], grid: Grid) -> bool:
    """Whether judging the claim needs this point of the series."""
    along = {claim.along: list(claim.between)} if claim.along and claim.between else {}
    return any(
        series in _listed(where.get("series", next(iter(grid))))
        and all(point[axis] in _listed(where[axis]) for axis in point.keys() & where.keys())
        for term in claim.terms
        for where in (one | along for one in _selections(term, claim.at or {}))
    )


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

    def __call__(self, *terms: tuple[Term, dict[str, Any]]) -> list[Estimate]:
        """Each term at its point, all on the draws that they share."""
        points = [self._whole(where) for term, at in terms for where in _selections(term, at)]
        among = shared_trials(self.run, points)
        return [self._term(term, at, among) for term, at in terms]

    def _term(self, term: Term, at: dict[str, Any], among: pd.Index | None) -> Estimate:
        where = at | term.where
        estimate = estimate_of(self.run, self._whole(where), among)
        if term.minus is not None:
            estimate = estimate - self._term(term.minus, where, among)
        if term.divided_by is not None:
            estimate = estimate / self._term(term.divided_by, where, among)
        return estimate

    def _whole(self, where: dict[str, Any]) -> dict[str, Any]:
        where = {"series": next(iter(self.grid)), "metric": self.run.shown_metrics[0]} | where
        known = self.run.results.metric.unique()
        if where["metric"] not in known and not self.run.failed:
            raise InputError(
                f"A claim's metric {where['metric']} is refused: the run has {', '.join(known)}."
            )
        return where


def _estimates(claim: Claim, means: _Means) -> Iterator[tuple[str, Estimate]]:
    terms = claim.terms
    for at, label in _points(claim, means):
        if claim.kind == "ordering":
            for first, second in pairwise(terms):
                pair = f"{_name(first)} minus {_name(second)}"
                # A term that says nothing of its own is named by the point.
                pair = pair if first.where and second.where else ""
                higher, lower = means((first, at), (second, at))
                yield ", ".join(filter(None, (pair, label))), higher - lower
        elif claim.kind == "gain":
            of, over = means(*((term, at) for term in terms))
            yield label, ((of - over) / (of if claim.relative_to == "of" else over)).scaled(100)
        elif claim.along is None:
            yield label, means((terms[0], at))[0]
        else:
            stops = claim.between or sorted(means.axes_of(at | terms[0].where).get(claim.along, ()))
            for start, stop in pairwise(stops):
                before, after = means(*((terms[0], at | {claim.along: x}) for x in (start, stop)))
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


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _say(key: str, value: Any) -> str:
    return str(value) if key in ("series", "metric") else f"{key} {labels.number(value)}"


def _name(term: Term) -> str:
    name = " ".join(_say(key, value) for key, value in term.where.items())
    return f"({name} minus {_name(term.minus)})" if term.minus else name
