"""A run as users hold it, and several runs as one."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rsmasim.errors import InputError
from rsmasim.reports import derived
from rsmasim.reports.arrays import arrays_of
from rsmasim.reports.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Metrics = str | Sequence[str] | None
SIZE_KEYS = ("system.users", "system.antennas")


class Run(Results):
    """The tables of a run, with what can be made of them: percentiles, gains, figures and exports.

    `results` has a row for each series, point and metric, and `trials` one for each trial.
    """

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

    def volume(self, metric: Metrics = None) -> pd.DataFrame:
        """What a pass along `sweep.time_s` delivers in Gbit, with its 95% interval."""
        if (found := derived.volumes(self, self._asked(metric))).empty:
            raise InputError(
                "A volume needs a rate in Mbit/s at two or more values of sweep.time_s."
            )
        return found

    def arrays(self, series: str | None = None, **point: Any) -> dict[str, Any]:
        """The saved designs and channels of one point, as in `run.arrays("RSMA", snr_db=20)`.

        `precoders` and `channels` have the shapes of `rsmasim.design`, for the listed `trials`.
        Multipath channels come as `path_gain` (trials, users, paths), `path_steering` and so on.
        They are what the transmitter knew, unless that stands apart as `estimates`.
        """
        return arrays_of(self, point | ({} if series is None else {"series": series}))

    def plot(self, x: str | None = None, metric: Metrics = None, **keys: Any) -> "Figure":
        """The run's figure, or `metric` against the axis `x`. `keys` are those of `figure`."""
        from rsmasim.reports.views.figures import draw

        return draw(self.styled(**keys), x, [metric] if isinstance(metric, str) else metric)

    def export(self, path: str | PathLike[str], metric: Metrics = None) -> Path:
        """Write the results as `.csv`, with any designs as `.mat` or `.npz`, or a `.tex` figure."""
        from rsmasim.reports.views.exports import export

        return export(self, Path(path), [metric] if isinstance(metric, str) else metric)

    def _repr_html_(self) -> str:
        from rsmasim.reports.views.exports import as_notebook_cell

        return as_notebook_cell(self)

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

    def joined(tables: list[pd.DataFrame | None]) -> pd.DataFrame:
        parts = [
            table.assign(**{name: table.series.map(values[i]) for name, values in extra.items()})
            for i, table in enumerate(tables)
            if table is not None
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
    description["axis_keys"] = {
        a: key for run in runs[::-1] for a in axes if (key := run.key_of(a))
    }

    def read(name: str) -> pd.DataFrame:
        """Means need the trials of every run. Another table, only some may have."""
        holds = [name == "trials" or run.has(name) for run in runs]
        if not any(holds):
            return runs[0].read(name)
        return joined(
            [run.read(name) if held else None for run, held in zip(runs, holds, strict=True)]
        )

    return Run(folder, results, description, read)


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
