"""What a stored run's trials tell beyond their means: percentiles, distributions and gains."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.metrics import GBIT, MBPS
from rsmasim.reports.labels import mixed_units
from rsmasim.reports.paired import estimate_of, shared_trials
from rsmasim.reports.results import Results, matching
from rsmasim.reports.statistics import mean_interval, quantile_interval, share_interval
from rsmasim.schema import suggest

MAX_STEPS = 400
COUNTS = ["errors", "count"]


def percentiles(run: Results, percent: float, metrics: Sequence[str]) -> pd.DataFrame:
    """Results that hold each point's percentile over its trials in place of its mean."""
    if not 0 < percent < 100:
        raise InputError(f"The percentile {percent:g} is refused: it must lie between 0 and 100.")
    rows = []
    for row, values in _samples(run, metrics):
        ends = quantile_interval(values, percent / 100) if values.size else [np.nan] * 3
        rows.append(row | dict(zip(("mean", "ci_low", "ci_high"), ends, strict=True)))
    return pd.DataFrame(rows)


def distributions(run: Results, metrics: Sequence[str]) -> pd.DataFrame:
    """Results with a row for each step of each point's distribution function, at its `level`."""
    parts = []
    for row, values in _samples(run, metrics):
        if values.size:
            shares = np.linspace(0, 1, min(values.size, MAX_STEPS))
            levels = np.unique(np.quantile(values, shares, method="nearest"))
            # The smallest values are all kept, for a logarithmic axis.
            levels = np.union1d(levels, np.sort(values, axis=None)[: MAX_STEPS // 10])
            levels = np.append(np.nextafter(levels[0], -np.inf), levels)
            ends = zip(("mean", "ci_low", "ci_high"), share_interval(values, levels), strict=True)
            parts.append(pd.DataFrame(row | {"level": levels} | dict(ends)))
    if not parts:
        raise InputError(f"{run.folder} has no finished trial to draw yet.")
    return pd.concat(parts, ignore_index=True)


def gains(run: Results, baseline: str, metrics: Sequence[str]) -> pd.DataFrame:
    """Results that hold 100 (mean - the baseline's)/the baseline's, with a paired interval.

    Where trials have failed, both means are those of the draws that the two series share.
    """
    results = run.select(metrics)
    names = list(results.series.unique())
    if baseline not in names or len(names) == 1:
        cause = "it is the only series" if baseline in names else "there is no such series"
        hint = suggest(baseline, {*names} - {baseline})
        raise InputError(
            f"The baseline {baseline} is refused: {cause}.{hint} The series are: "
            f"{'; '.join(names)}."
        )
    rows = []
    for row in results[results.series != baseline].to_dict("records"):
        own = _place(run, row)
        for other in matching(results, own | {"series": baseline}).to_dict("records"):
            theirs = _place(run, other)
            if mixed_units(own | theirs) or {"snr_db", "ebn0_db"} <= {*own, *theirs}:
                continue
            among = shared_trials(run, [own, theirs])
            value, base = (estimate_of(run, where, among) for where in (own, theirs))
            gain = ((value - base) / base).scaled(100)
            half = gain.half_width(False) if len(gain.influence) > 1 else np.nan
            ends = {"mean": gain.value, "ci_low": gain.value - half, "ci_high": gain.value + half}
            worse = {
                name: max(row[name], other[name])
                for name in ("failed", "infeasible")
                if name in row
            }
            if among is not None:
                worse["trials"] = len(among)
            if other.get("stop_reason") == "unfinished":
                worse["stop_reason"] = "unfinished"
            rows.append(row | theirs | own | ends | worse)
    if not rows:
        raise InputError(
            f"The baseline {baseline} is refused: it shares no point with another series."
        )
    if results[results.series == baseline]["mean"].eq(0).all():
        raise InputError(
            f"The baseline {baseline} is refused: its mean is 0, so a gain has no size."
        )
    return pd.DataFrame(rows).drop(columns=COUNTS, errors="ignore")


def volumes(run: Results, metrics: Sequence[str] | None = None) -> pd.DataFrame:
    """Each rate's integral over the times of a pass in Gbit, by trapezoids; no rows without a pass.

    A trial keeps its users along the pass, so its own integrals give the interval. A trial that
    has failed at any time is left out.
    """
    known = set(run.results.metric)
    time = next(
        (a for a in run.axes if (run.key_of(a) or f"channel.{a}") == "channel.time_s"), None
    )
    rates = [name.removesuffix(MBPS) for name in run.select(metrics).metric.unique()]
    rates = [name for name in dict.fromkeys(rates) if name + MBPS in known]
    if time is None or not rates or not run.has("trials"):
        return pd.DataFrame()
    rows, others = [], ["series", *(axis for axis in run.axes if axis != time)]
    for rate in rates:
        own = run.trials[run.trials.metric == rate + MBPS].dropna(subset=time)
        for point, part in own.groupby(others, sort=False, dropna=False):
            where = dict(zip(others, point, strict=True))
            # A time at which every trial has failed has a row of its main metric alone.
            asked = matching(run.results, {k: v for k, v in where.items() if pd.notna(v)})
            table = part.pivot(index="trial", columns=time, values="value")
            asked = asked.dropna(subset=time).drop_duplicates(time).set_index(time).sort_index()
            tried = asked.trials + asked.failed
            if len(asked) > 1 and tried.all():
                trials = range(max(tried.max(), table.index.max() + 1))
                found = _volume(table.reindex(trials, columns=asked.index), asked)
                rows.append(where | {time: np.nan, "metric": rate + GBIT} | found)
    return pd.DataFrame(rows)


def _volume(table: pd.DataFrame, results: pd.DataFrame) -> dict[str, Any]:
    """From the rates (trials, times) in Mbit/s, with NaN where a trial failed or was not run."""
    tried = (results.trials + results.failed).where(results.failed > 0, 0).to_numpy()
    has_failed = (table.isna() & (table.index.to_numpy()[:, None] < tried)).any(axis=1)
    table = table[~has_failed].dropna(how="all")
    ends, is_known = [np.nan] * 3, table.count().all()
    if is_known:
        # A time at which a stop rule ran fewer trials gives each of them more weight.
        stretched = (table - table.mean()) * (len(table) / table.count())
        own = np.trapezoid(table.mean() + stretched.fillna(0), table.columns)
        ends = list(mean_interval(own / 1e3))
    span = {"first_s": table.columns[0], "last_s": table.columns[-1]}
    counts = {"trials": len(table) * is_known, "failed": int(has_failed.sum())}
    return dict(zip(("mean", "ci_low", "ci_high"), ends, strict=True)) | counts | span


def _samples(run: Results, metrics: Sequence[str]) -> Iterator[tuple[dict[Any, Any], Array]]:
    """Each point's row of results, and its values (trials, users) of a metric or of its members."""
    for metric in metrics:
        members = run.members(metric)
        results = run.select(members).drop_duplicates(["series", *run.axes])
        results = results.drop(columns=COUNTS, errors="ignore")
        trials = run.trials[run.trials.metric.isin(members)]
        for row in results.to_dict("records"):
            where = {key: value for key, value in _place(run, row).items() if key != "metric"}
            table = matching(trials, where).pivot(index="trial", columns="metric", values="value")
            yield row | {"metric": metric}, table.dropna().to_numpy(float)


def _place(run: Results, row: dict[Any, Any]) -> dict[str, Any]:
    return {key: row[key] for key in ("series", "metric", *run.axes) if pd.notna(row[key])}
