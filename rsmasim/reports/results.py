"""The tables of a run, as data."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa

from rsmasim.errors import InputError
from rsmasim.metrics import IN_WATTS, metric_label
from rsmasim.reports import labels
from rsmasim.reports.figure_settings import FigureSettings
from rsmasim.reports.stored import METADATA_KEY, check_format, opened, read_description
from rsmasim.schema import key_fields, suggest

KEPT = ("trials", "designs", "channels")


@dataclass
class Results:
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
    ) -> Self:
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
    def open(cls, folder: Path) -> Self:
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

    def has(self, table: str) -> bool:
        """Whether it holds any row of that table, such as `designs`."""
        with suppress(InputError):
            return not (getattr(self, table) if table in KEPT else self.read(table)).empty
        return False

    @property
    def series(self) -> list[str]:
        """The names of the series, in order."""
        return list(self.results.series.unique())

    @property
    def axes(self) -> list[str]:
        """The columns that say at which point a row was measured."""
        return self.description["axes"]

    def key_of(self, axis: str) -> str | None:
        """The key that an axis sets, if the experiment has declared one."""
        return self.description.get("axis_keys", {}).get(axis)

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

    def name_of(self, metric: str) -> str:
        """The metric's name and unit. The least rate is a max-min rate only if it was maximised."""
        name = metric_label(metric)
        if labels.PHYSICAL_POWERS.keys() & self.axes:
            name = IN_WATTS.get(metric, name)
        settings, drawn = self.description.get("settings", {}), self.layout.drawn(self.series)
        objectives = {settings.get(series, {}).get("objective") for series in drawn}
        for axis in (a for a in self.axes if (self.key_of(a) or a) == "objective"):
            objectives |= set(self.results[axis].dropna())
        is_fair = objectives <= {"max_min", None}
        return name if is_fair else name.replace("Max-min rate", "Least user rate")

    def label(self, metric: str) -> str:
        """The name of what `results` holds for the metric, with its unit."""
        name = self.name_of(metric)
        if (baseline := self.description.get("baseline")) is not None:
            return f"{labels.without_unit(name)}: gain over {baseline} (%)"
        percent = self.description.get("percentile")
        return name if percent is None else f"{name}, percentile {percent:g}"

    def axis_label(self, axis: str) -> str:
        """An axis's name for a reader, with its unit."""
        return labels.axis_label(axis, self.key_of(axis))

    def at(self, **values: Any) -> Self:
        """The run at one value of some axes, as in `run.at(snr_db=20)`."""
        for axis, value in values.items():
            known = self.results[axis].dropna().unique() if axis in self.axes else []
            if value not in list(known):
                cause = f"its values are {'; '.join(map(labels.number, known))}"
                cause = cause if len(known) else f"the axes are {', '.join(self.axes)}"
                raise InputError(f"The point {axis}={value} is not in this run: {cause}.")
        results = matching(self.results, values)
        return replace(self, results=results, read=lambda name: matching(self.read(name), values))

    @property
    def is_derived(self) -> bool:
        """Whether `results` holds percentiles or gains, and no means."""
        return bool(self.description.keys() & {"percentile", "baseline"})

    def styled(self, **keys: Any) -> Self:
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

    def _members(self, metric: str) -> list[str]:
        known = list(self.results.metric.unique())
        if metric in known:
            return [metric]
        return [name for name in known if re.sub(r"_user_\d+", "_user", name) == metric]


def matching(table: pd.DataFrame, where: dict[str, Any]) -> pd.DataFrame:
    """The rows that match. A series that does not read an axis matches any of its values."""
    for key in sorted(
        where.keys() & set(table.columns), key=lambda key: key not in ("series", "metric")
    ):
        table = table[(table[key] == where[key]) | table[key].isna()]
    return table


def _read_table(path: Path) -> pa.Table:
    with opened(path) as file:
        read_description(file)
        table = file.read()
        table.validate(full=True)
        return table
