"""The tables of one run, or of several side by side."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from rsmasim.errors import InputError
from rsmasim.metrics import metric_label
from rsmasim.reports import derived, labels
from rsmasim.reports.figure_settings import FigureSettings
from rsmasim.reports.paired import matching
from rsmasim.reports.stored import METADATA_KEY, check_format, opened, read_description
from rsmasim.schema import key_fields, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Metrics = str | Sequence[str] | None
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
        """The run whose `results` carry their description as Parquet metadata."""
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
        """A row for each series, point, trial and metric."""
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
    def series(self) -> list[str]:
        """The names of the series, in order."""
        return list(self.results.series.unique())

    @property
    def axes(self) -> list[str]:
        """The columns that say at which point a row was measured."""
        return self.description["axes"]

    @property
    def layout(self) -> FigureSettings:
        """The `figure` section that the run was made with."""
        return FigureSettings(**self.description.get("figure", {}))

    @property
    def is_finished(self) -> bool:
        """Whether every point has all its trials."""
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
        named = [metric for metric in self.layout.metric if self._members(metric)]
        return named or list(self.results.groupby("series", sort=False).metric.first().unique())

    def members(self, metric: str) -> list[str]:
        """The metric itself; or, for a name such as `rate_user`, that metric of every user."""
        if not (found := self._members(metric)):
            known = ", ".join(self.results.metric.unique())
            raise InputError(f"The metric {metric} is not in this run. It has: {known}.")
        return found

    def select(self, metrics: Sequence[str] | None = None) -> pd.DataFrame:
        """The results for `metrics`, by default the shown ones, in that order."""
        names = [name for metric in metrics or self.shown_metrics for name in self.members(metric)]
        return pd.concat([self.results[self.results.metric == name] for name in names])

    def label(self, metric: str) -> str:
        """The name of what `results` holds for the metric, with its unit."""
        name = metric_label(metric)
        if (baseline := self.description.get("baseline")) is not None:
            return f"{labels.without_unit(name)}: gain over {baseline} (%)"
        percent = self.description.get("percentile")
        return name if percent is None else f"{name}, percentile {percent:g}"

    def axis_label(self, axis: str) -> str:
        """An axis's name for a reader, with its unit."""
        return labels.axis_label(axis, self.description.get("axis_keys", {}).get(axis))

    def at(self, **values: Any) -> "Run":
        """The run at one value of some axes, as in `run.at(snr_db=20)`."""
        for axis, value in values.items():
            known = self.results[axis].dropna().unique() if axis in self.axes else []
            if value not in list(known):
                cause = f"its values are {'; '.join(map(labels.number, known))}"
                cause = cause if len(known) else f"the axes are {', '.join(self.axes)}"
                raise InputError(f"The point {axis}={value} is not in this run: {cause}.")
        results = matching(self.results, values)
        return replace(self, results=results, read=lambda name: matching(self.read(name), values))

    def percentile(self, percent: float, metric: Metrics = None) -> "Run":
        """The run with a percentile over the trials, and its 95% interval, in each mean's place.

        `run.percentile(5, "rate_user")` is the cell-edge rate: it pools the rates of all users.
        """
        names = self._asked(metric)
        return self._derived(derived.percentiles(self, percent, names), names, percentile=percent)

    def relative_to(self, baseline: str, metric: Metrics = None) -> "Run":
        """The run with each series' gain over the `baseline` series, in percent of the baseline.

        All series see the same channels, so the intervals are paired over the trials.
        """
        names = self._asked(metric)
        return self._derived(derived.gains(self, baseline, names), names, baseline=baseline)

    @property
    def is_derived(self) -> bool:
        """Whether `results` holds percentiles or gains, and no means."""
        return bool(self.description.keys() & {"percentile", "baseline"})

    def styled(self, **keys: Any) -> "Run":
        """The run with other `figure` keys, such as `y_limits=(0, 10)`."""
        known = key_fields(FigureSettings)
        for key in keys.keys() - known:
            raise InputError(
                f"figure.{key} is refused: the key is unknown.{suggest(key, known)} "
                f"Allowed here: {', '.join(known)}."
            )
        figure = self.description.get("figure", {})
        # A label or a range belongs to what it was written for.
        own, varying = self.layout, (a for a in self.axes if self.results[a].nunique() > 1)
        shown = {
            "kind": own.kind,
            "metric": tuple(self.shown_metrics),
            "x": own.x or next(varying, None),
        }
        asked = FigureSettings(**{key: keys[key] for key in shown.keys() & keys})
        changed = {key for key in shown.keys() & keys if getattr(asked, key) != shown[key]}
        if changed & {"metric", "kind"}:
            figure = {k: v for k, v in figure.items() if not k.startswith(("y_", "names"))}
        if changed & {"x", "kind"} or ("metric" in changed and own.kind != "curves"):
            figure = {k: v for k, v in figure.items() if not k.startswith("x_")}
        if "series" in keys:
            figure = figure | own.bound(self.series)
        run = replace(self, description=self.description | {"figure": figure | keys})
        run.layout.check_series(self.series, keys)
        run.select(run.layout.metric if "metric" in keys else None)
        return run

    def plot(self, x: str | None = None, metric: Metrics = None, **keys: Any) -> "Figure":
        """The run's figure, or `metric` against the axis `x`. `keys` are those of `figure`."""
        from rsmasim.reports.figures import draw

        return draw(self.styled(**keys), x, [metric] if isinstance(metric, str) else metric)

    def export(self, path: str | PathLike[str], metric: Metrics = None) -> Path:
        """Write the results as `.csv` or `.mat`, or the figure as a `.tex` file for pgfplots."""
        from rsmasim.reports.exports import export

        return export(self, Path(path), [metric] if isinstance(metric, str) else metric)

    def _repr_html_(self) -> str:
        from rsmasim.reports.exports import as_notebook_cell

        return as_notebook_cell(self)

    def _members(self, metric: str) -> list[str]:
        known = list(self.results.metric.unique())
        if metric in known:
            return [metric]
        return [name for name in known if re.sub(r"_user_\d+", "_user", name) == metric]

    def _asked(self, metric: Metrics) -> list[str]:
        if self.is_derived:
            raise InputError(
                "A percentile and a gain are refused together: both start from trials."
            )
        return [metric] if isinstance(metric, str) else list(metric or self.shown_metrics)

    def _derived(self, results: pd.DataFrame, metrics: list[str], **kind: Any) -> "Run":
        drawn = [name for name in self.layout.drawn(self.series) if name != kind.get("baseline")]
        description = self.styled(metric=metrics, kind="curves", series=drawn).description
        figure = {k: v for k, v in description["figure"].items() if not k.startswith("y_")}
        return replace(self, results=results, description=description | kind | {"figure": figure})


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
    looks = [run.layout.bound(run.series) for run in reversed(runs)]
    figure = {key: {n: v for own in looks for n, v in (own[key] or {}).items()} for key in looks[0]}
    drawn = dict.fromkeys(name for run in runs for name in run.layout.drawn(run.series))
    description["figure"] = {**runs[0].description.get("figure", {}), **figure, "series": [*drawn]}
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
