"""The tables of one run, or of several side by side."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from rsmasim.errors import InputError
from rsmasim.reports.figure_settings import FigureSettings
from rsmasim.reports.stored import METADATA_KEY, check_format, opened, read_description

if TYPE_CHECKING:
    from matplotlib.figure import Figure


SIZE_KEYS = ("system.users", "system.antennas")


@dataclass
class Run:
    """`results` has a row for each series, point and metric, and `trials` one for each trial.

    `read(name)` gives a table that a study of your own has returned.
    """

    folder: Path
    results: pd.DataFrame = field(repr=False)
    description: dict[str, Any] = field(repr=False)
    read: Callable[[str], pd.DataFrame] = field(repr=False)

    @classmethod
    def from_table(
        cls, folder: Path, results: pa.Table, read: Callable[[str], pd.DataFrame]
    ) -> "Run":
        stored = (results.schema.metadata or {}).get(METADATA_KEY)
        if not {"series", "metric", "mean"} <= set(results.column_names):
            raise InputError(f"{folder} holds no results of rsmasim: its columns are other ones.")
        # Other programs drop the metadata when they save the table; the axes precede the metric.
        axes = results.column_names[1 : results.column_names.index("metric")]
        description = {"axes": axes} | (json.loads(stored) if stored else {})
        check_format(description.get("format_version", 1), folder)
        return cls(folder, results.to_pandas(), description, read)

    @classmethod
    def open(cls, folder: Path) -> "Run":
        """The run from its Parquet files alone."""
        results = _read_table(folder / "results.parquet")
        return cls.from_table(
            folder, results, lambda name: _read_table(folder / f"{name}.parquet").to_pandas()
        )

    @cached_property
    def trials(self) -> pd.DataFrame:
        return self.read("trials")

    @cached_property
    def designs(self) -> pd.DataFrame:
        """The precoders of a run with `save_designs=true`."""
        return self.read("designs")

    @cached_property
    def channels(self) -> pd.DataFrame:
        """What the transmitter knew in a run with `save_designs=true`."""
        return self.read("channels")

    @property
    def axes(self) -> list[str]:
        return self.description["axes"]

    @property
    def layout(self) -> FigureSettings:
        return FigureSettings(**self.description.get("figure", {}))

    @property
    def is_finished(self) -> bool:
        return "stop_reason" not in self.results or "unfinished" not in set(
            self.results.stop_reason
        )

    @property
    def failed(self) -> int:
        """The trials that gave no number."""
        point = [axis for axis in self.axes if axis != "iteration"]
        return int(self.results.drop_duplicates(["series", *point]).failed.sum())

    @property
    def shown_metrics(self) -> list[str]:
        """What the experiment's figure names, or else each series' main metric."""
        named = [metric for metric in self.layout.metric if metric in set(self.results.metric)]
        return named or list(self.results.groupby("series", sort=False).metric.first().unique())

    def select(self, metrics: Sequence[str] | None = None) -> pd.DataFrame:
        """The results for `metrics`, by default the shown ones, in that order."""
        known = list(self.results.metric.unique())
        for metric in metrics or ():
            if metric not in known:
                raise InputError(
                    f"The metric {metric} is not in this run. It has: {', '.join(known)}."
                )
        parts = [self.results[self.results.metric == m] for m in metrics or self.shown_metrics]
        return pd.concat(parts)

    def plot(self, x: str | None = None, metric: str | Sequence[str] | None = None) -> "Figure":
        """The run's figure, or `metric` against the axis `x`."""
        from rsmasim.reports.figures import draw

        return draw(self, x, [metric] if isinstance(metric, str) else metric)


def combine(runs: Sequence[Run], folder: Path) -> Run:
    """Several runs as one. Settings that tell series of one name apart become further axes."""
    if len(runs) == 1:
        return Run(folder, runs[0].results, runs[0].description, runs[0].read)
    axes = list(dict.fromkeys(axis for run in runs for axis in run.axes))
    extra = _telling_columns(runs, axes)

    def joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
        parts = [
            table.assign(**{name: table.series.map(values[i]) for name, values in extra.items()})
            for i, table in enumerate(tables)
        ]
        whole = pd.concat(parts, ignore_index=True)
        first = [name for name in ("series", *axes, *extra) if name in whole]
        return whole[[*first, *whole.columns.drop(first)]]

    results = joined([run.results for run in runs])
    if results.duplicated(["series", *axes, *extra, "metric"]).any():
        names = [run.folder.name for run in runs]
        names = names if len(set(names)) == len(names) else [f"{i + 1}" for i in range(len(runs))]
        extra["run"] = [
            dict.fromkeys(run.results.series, n) for run, n in zip(runs, names, strict=True)
        ]
        results = joined([run.results for run in runs])
    doubts = dict.fromkeys(doubt for run in runs for doubt in run.description.get("doubts", ()))
    description = runs[0].description | {"axes": [*axes, *extra], "doubts": list(doubts)}
    return Run(folder, results, description, lambda name: joined([run.read(name) for run in runs]))


def _telling_columns(runs: Sequence[Run], axes: list[str]) -> dict[str, list[dict[str, Any]]]:
    """For each new column, each run's value for each of its series."""
    settings = [run.description.get("settings", {}) for run in runs]
    entries = [(series, own) for by_series in settings for series, own in by_series.items()]
    # A choice of option comes first, since it explains the keys that it brings along.
    keys = sorted(
        dict.fromkeys(key for _, own in entries for key in own), key=lambda key: "." in key
    )
    chosen: list[str] = []

    def kinds(telling: list[str]) -> int:
        return len({(series, *(str(own.get(key)) for key in telling)) for series, own in entries})

    for key in keys:
        # Series of different names are otherwise taken to differ as their names say.
        sizes = {str([own.get(key) for own in one.values()][:1]) for one in settings}
        if kinds([*chosen, key]) > kinds(chosen) or (key in SIZE_KEYS and len(sizes) > 1):
            chosen.append(key)
    columns = {}
    for key in chosen:
        leaf = key.rpartition(".")[2]
        is_number = all(isinstance(own.get(key, 0), int | float) for _, own in entries)
        columns[key if leaf in columns or leaf in axes else leaf] = [
            {
                s: own[key] if is_number else str(own[key])
                for s, own in by_series.items()
                if key in own
            }
            for by_series in settings
        ]
    return columns


def _read_table(path: Path) -> pa.Table:
    with opened(path) as file:
        read_description(file)
        table = file.read()
        table.validate(full=True)
        return table
