"""The stored trials of one cell, side by side, and whether they are enough."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from rsmasim.arrays import Array
from rsmasim.metrics import RATIOS, TUNING_MARGIN
from rsmasim.reports.statistics import (
    Interval,
    error_interval,
    least_mean_interval,
    mean_interval,
    ratio_interval,
    widened,
)
from rsmasim.runner.campaign import Cell
from rsmasim.runner.chunks import Chunk, Failure

UNFINISHED = "unfinished"


@dataclass
class Samples:
    """Arrays over the trials 0, 1, ...; `good` marks those that have their numbers.

    `recorded` marks those whose rows for further `tables` are stored; each table comes with the
    first trial that it has. `libraries` are the versions that computed any of them.
    """

    cell: Cell
    good: Array
    values: dict[str, Array] = field(default_factory=dict)
    counts: dict[str, Array] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)
    recorded: Array = field(default_factory=lambda: np.zeros(0, bool))
    tables: dict[str, int] = field(default_factory=dict)
    libraries: set[str] = field(default_factory=set)

    @classmethod
    def gather(cls, cell: Cell, chunks: Iterable[Chunk], trials: int) -> "Samples":
        """Up to the first `trials` trials. Where chunks overlap, a number beats a failure."""
        tables: dict[str, int] = {}
        wanted = []
        for chunk in (chunk for chunk in chunks if chunk.trials.start < trials):
            for table, rows in filter(itemgetter(1), chunk.records.items()):
                tables[table] = min(tables.get(table, trials), rows[0]["trial"])
            wanted.append(replace(chunk, records={}))
        trials = min(trials, max((chunk.trials.stop for chunk in wanted), default=0))
        samples = cls(cell, np.zeros(trials, bool), recorded=np.zeros(trials, bool), tables=tables)
        for chunk in wanted:
            samples._take(chunk)
        failures = sorted(samples.failures.items())
        samples.failures = {t: f for t, f in failures if t < trials and not samples.good[t]}
        return samples

    def _take(self, chunk: Chunk) -> None:
        index = np.arange(chunk.trials.start, min(chunk.trials.stop, len(self.good)))
        index = index[~np.isin(index, list(chunk.failures))]
        self.failures |= chunk.failures
        self.good[index] = True
        self.recorded[index] |= chunk.has_records
        self.libraries.update(chunk.libraries.split("; ") if len(index) and chunk.libraries else ())
        for mine, theirs, blank in (
            (self.values, chunk.values, np.nan),
            (self.counts, chunk.counts, 0),
        ):
            for name, column in theirs.items():
                if name not in mine:
                    mine[name] = np.full(len(self.good), blank)
                mine[name][index] = column[index - chunk.trials.start]

    def first(self, trials: int) -> "Samples":
        """Only the first so many trials."""
        return replace(
            self,
            good=self.good[:trials],
            values={name: column[:trials] for name, column in self.values.items()},
            counts={name: column[:trials] for name, column in self.counts.items()},
            failures={trial: failure for trial, failure in self.failures.items() if trial < trials},
            recorded=self.recorded[:trials],
        )

    @property
    def metrics(self) -> list[str]:
        """The main metric first. It is there even if no trial gave a number."""
        names = [*self.cell.reducers, *self.values] if self.good.any() else [self.cell.main_metric]
        return sorted(names, key=lambda name: name != self.cell.main_metric)

    def source(self, metric: str) -> str:
        """The metric whose trials stand for `metric`: for a least of means, the least one."""
        if metric not in self.cell.reducers or not self.good.any():
            return metric
        return min(self.cell.reducers[metric], key=lambda name: self.values[name][self.good].mean())

    def trials_with(self, metric: str) -> Array:
        """The trials in which the metric has a value."""
        name = self.source(metric)
        if name in self.counts:
            return np.flatnonzero(self.counts[name])
        return np.flatnonzero(~np.isnan(self.values.get(name, np.empty(0))))

    def interval(self, metric: str) -> Interval:
        """The metric's mean, with an interval for the noise of its trials and of any tuning."""
        interval = self._over_trials(metric)
        if (name := TUNING_MARGIN + metric) not in self.values or not self.good.any():
            return interval
        mean, low, high = widened(interval, float(np.nanmean(self.values[name])))
        is_share = metric in self.counts
        return Interval(mean, *(np.clip([low, high], 0, 1) if is_share else (low, high)))

    def _over_trials(self, metric: str) -> Interval:
        rows = self.trials_with(metric)
        if not len(rows):
            return Interval(np.nan, np.nan, np.nan)
        if metric in self.cell.reducers:
            columns = [self.values[name][rows] for name in self.cell.reducers[metric]]
            return least_mean_interval(np.column_stack(columns))
        if metric in self.counts:
            return error_interval(self.values[metric][rows], self.counts[metric][rows])
        if metric in RATIOS and self.values.keys() >= {*RATIOS[metric]}:
            return ratio_interval(*(self.values[name][rows] for name in RATIOS[metric]))
        return mean_interval(self.values[metric][rows])

    def stop_reason(self) -> str | None:
        """The rule that all these trials together satisfy, if any."""
        stop, metric = self.cell.stop, self.cell.main_metric
        if stop.errors and metric in self.counts and np.nansum(self.values[metric]) >= stop.errors:
            return "errors"
        if stop.relative_error:
            mean, low, high = self.interval(metric)
            if max(mean - low, high - mean) <= stop.relative_error * abs(mean):
                return "relative_error"
        return None

    def settled(self) -> tuple["Samples", str]:
        """The trials that count, and why there are no more."""
        for count in self.cell.stop.checkpoints(self.cell.trials):
            head = self.first(count)
            if head.good.sum() + len(head.failures) < count:
                return head, UNFINISHED
            if reason := head.stop_reason():
                return head, reason
        return head, "trials"
