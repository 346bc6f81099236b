"""What a figure holds, before Matplotlib or pgfplots draws it.

A series is named "scheme, variant": colour shows the one, and dashes the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rsmasim._support.console import warn
from rsmasim.errors import InputError
from rsmasim.metrics import RATE, RATIOS, metric_label
from rsmasim.reports import derived, labels
from rsmasim.reports.figure_settings import FigureSettings
from rsmasim.reports.results import Results, matching
from rsmasim.reports.views.legend import Legend, Style
from rsmasim.reports.views.lines import Line, curve_line, region_line, staggered
from rsmasim.reports.views.overlaps import with_rims

PUBLISHED = {"marker": "*", "markersize": 8, "markeredgecolor": "black", "linestyle": "none"}
PUBLISHED |= {"markeredgewidth": 0.7}
Limits = tuple[float | None, float | None]


class Curve(NamedTuple):
    """The rows of the results that make one line in each panel."""

    scheme: str
    variant: str
    points: pd.DataFrame


@dataclass
class Panel:
    """One pair of axes. A limit that is None follows the lines."""

    title: str | None
    y_label: str
    y_scale: str
    y_limits: Limits
    lines: list[Line]


@dataclass
class Plot:
    """Panels that share one horizontal axis. `ticks` name its places, if it is text."""

    layout: FigureSettings
    panels: list[Panel]
    x_label: str
    x_limits: Limits
    ticks: list[str]
    legend: Legend
    notes: set[str] = field(default_factory=set)

    @property
    def description(self) -> str:
        """What it shows, in a sentence."""
        quantities = dict.fromkeys(panel.y_label for panel in self.panels)
        titles = [panel.title for panel in self.panels if panel.title]
        curves = "; ".join(text for text, _ in self.legend.entries if text)
        panels = f" The panels are for {'; '.join(titles)}." * bool(titles)
        return f"{' and '.join(quantities)} against {self.x_label}, for: {curves}.{panels}"

    @property
    def grid(self) -> tuple[int, int]:
        """The rows and columns of panels. A figure of two columns has them side by side."""
        columns = min(self.layout.columns, len(self.panels))
        return -(-len(self.panels) // columns), columns


def plot_of(run: Results, x: str | None = None, metrics: Sequence[str] | None = None) -> Plot:
    """The run's figure, or the `metrics` against the axis `x`."""
    if (run.layout.kind == "region" and (x or metrics)) or (run.layout.kind == "cdf" and x):
        run = run.styled(kind="curves")
    keys: dict[str, Any] = {"x": x.rpartition(".")[2]} if x else {}
    layout = run.styled(**keys, **({"metric": metrics} if metrics else {})).layout
    results = _rows(run, layout, metrics)
    varying = [axis for axis in run.axes if results[axis].nunique() > 1]
    x = "level" if layout.kind == "cdf" else _choose_x(run, results, x, varying)
    if x in labels.POWER_UNITS and (mixed := labels.mixed_units(results.dropna(axis=1, how="all"))):
        raise InputError(f"The figure is refused. {mixed} Draw each run, or each series, alone.")
    panels = layout.panels if layout.panels != x else None
    values = list(_in_order(results[panels])) if panels in (*run.axes, "metric") else []
    values = values if panels != "metric" or len(values) > 1 else []
    by_metric = layout.kind != "region" and panels != "metric" and results.metric.nunique() > 1
    curves = _curves(run, layout, results, [a for a in varying if a not in (x, panels)], by_metric)
    colors, markers = (layout.by_series(key, run.series) for key in ("colors", "markers"))
    chosen = [
        {key: own[name] for key, own in (("color", colors), ("marker", markers)) if name in own}
        for name in (curve.points.series.iloc[0] for curve in curves)
    ]
    legend = Legend.for_curves([(curve.scheme, curve.variant) for curve in curves], chosen)
    for curve, style in zip(curves, legend.styles, strict=True):
        # A curve without this axis is a level, which has no points to mark.
        style |= {"marker": ""} if curve.points[x].isna().all() else {}
    places, ticks = _places(results[x])
    x_label = layout.x_label or _x_label(run, layout, results, x)
    notes = {*["Unfinished run"] * (not run.is_finished), *_absent(run, layout, results, metrics)}
    if layout.x_scale == "log" and ticks:
        notes.add("An axis of text is not logarithmic")
    elif layout.x_scale == "log" and (results[x].map(places) if places else results[x]).min() <= 0:
        notes.add(f"Points at {labels.without_unit(x_label)} ≤ 0 are left out")
    x_limits = _limits(layout.x_limits, (0 if layout.kind == "region" else None, None))
    plot = Plot(layout, [], x_label, x_limits, ticks, legend, notes)
    for value in values or [None]:
        shown = [
            c.points if value is None else matching(c.points, {str(panels): value}) for c in curves
        ]
        panel = _panel(run, plot, pd.concat(shown), is_alone=panels != "metric" or not values)
        if value is not None and panels != "metric":
            panel.title = _point_label(run, str(panels), value)
        for points, style in zip(shown, legend.styles, strict=True):
            if len(points) and layout.kind == "region":
                panel.lines += region_line(points, x, style, notes, _least_rates(run, points))
            elif len(points):
                along = points[x].map(places) if places else points[x]
                in_db = _is_in_db(run, layout, points)
                panel.lines += curve_line(points, along, style, in_db, panel.y_scale, notes)
                panel.lines += _published(run, plot, points, along, style)
        panel.lines = with_rims(staggered(panel.lines, panel.y_scale), panel.y_scale)
        plot.panels.append(panel)
    return plot


def _rows(run: Results, layout: FigureSettings, metrics: Sequence[str] | None) -> pd.DataFrame:
    if layout.kind == "cdf":
        if run.is_derived:
            raise InputError("A distribution is refused together with a percentile or a gain.")
        results = derived.distributions(run, metrics or run.shown_metrics)
    else:
        results = run.select(["rate_user_0", "rate_user_1"] if layout.kind == "region" else metrics)
    results = pd.concat([results[results.series == name] for name in layout.drawn(run.series)])
    if results["mean"].isna().all():
        raise InputError(f"{run.folder} has no finished trial to draw yet.")
    return results


def _absent(
    run: Results, layout: FigureSettings, rows: pd.DataFrame, metrics: Sequence[str] | None
) -> list[str]:
    """A note, and a warning, on the series that have no row to draw."""
    if not (lacking := [name for name in layout.drawn(run.series) if name not in {*rows.series}]):
        return []
    names = " or ".join(metrics or run.shown_metrics)
    warn(f"The figure leaves out {'; '.join(lacking)}, for lack of the metric {names}.")
    return [f"Left out, without this metric: {'; '.join(lacking)}"]


def _least_rates(run: Results, points: pd.DataFrame) -> list[float]:
    """The first two users' minimum rates, or the lowest along an axis that sets them."""
    key = "objective.min_rate"
    axes = [axis for axis in run.axes if run.key_of(axis) == key]
    # Runs that stand side by side have a column for a setting in which they differ.
    given = [v for axis in (*axes, "min_rate") if axis in points for v in points[axis].dropna()]
    fixed = run.description.get("settings", {}).get(points.series.iloc[0], {}).get(key, 0)
    rates = [np.resize(labels.numbers_in(one) or 0.0, 2) for one in given or [fixed]]
    return np.min(rates, axis=0).tolist()


def _choose_x(run: Results, results: pd.DataFrame, x: str | None, varying: list[str]) -> str:
    present = [axis for axis in run.axes if results[axis].notna().any()]
    if x is not None:
        name = x if x in present else x.rpartition(".")[2]
        if name not in present:
            raise InputError(
                f"--x {x} is no axis of these results. They have: {', '.join(present)}."
            )
        return name
    preferred = [name for name in (run.layout.x, "iteration") if name in present]
    others = [axis for axis in varying if axis != run.layout.panels]
    return next(name for name in (*preferred, *others, *present) if name is not None)


def _x_label(run: Results, layout: FigureSettings, results: pd.DataFrame, x: str) -> str:
    if layout.kind == "cdf":
        return _joint_label([run.name_of(name) for name in results.metric.unique()])
    return metric_label("rate_user_0") if layout.kind == "region" else run.axis_label(x)


def _in_order(column: pd.Series) -> Sequence[Any]:
    """Numbers rise, and text stays in the order of the sweep."""
    values = column.dropna().unique()
    return sorted(values) if column.dtype.kind in "if" else list(values)


def _places(column: pd.Series) -> tuple[dict[Any, float], list[str]]:
    """Where an axis of text has its values, and their names unless they are numbers after all.

    Lists that differ in one entry only, as '0, 5' and '0, 10' do, stand at that entry.
    """
    if column.dtype.kind in "if":
        return {}, []
    names = _in_order(column)
    try:
        table = np.array([labels.numbers_in(name) for name in names], float)
        (varying,) = table.T[np.ptp(table, axis=0) > 0]
        return dict(zip(names, varying.tolist(), strict=True)), []
    except ValueError:
        return {name: float(place) for place, name in enumerate(names)}, list(map(str, names))


def _point_label(run: Results, axis: str, value: Any) -> str:
    return labels.point_label(axis, value, run.key_of(axis))


def _curves(
    run: Results, layout: FigureSettings, results: pd.DataFrame, by: list[str], by_metric: bool
) -> list[Curve]:
    names = dict(zip(layout.metric, layout.names, strict=False))
    renamed = layout.by_series("labels", run.series)
    parts = {name: _split(renamed.get(name, str(name))) for name in results.series.unique()}
    has_variants = any(variant for _, variant in parts.values())
    curves = []
    for series, own in results.groupby("series", sort=False):
        scheme, variant = parts[series]
        # Where names have variants, they tell of an axis on which a series has a single value.
        keys = [axis for axis in by if own[axis].nunique() > 1 or not has_variants]
        keys_and_metric = ["series", *keys, *["metric"] * by_metric]
        for _, points in own.groupby(keys_and_metric, sort=False, dropna=False):
            row = points.iloc[0]
            words = [variant, *(_point_label(run, a, row[a]) for a in keys if pd.notna(row[a]))]
            if by_metric:
                words.append(names.get(row.metric, run.name_of(row.metric).removesuffix(RATE)))
            curves.append(Curve(scheme, ", ".join(filter(None, words)), points))
    return curves


def _split(series: str) -> tuple[str, str]:
    """The name at its first comma, unless that lies within a formula or brackets."""
    first, _, rest = series.partition(", ")
    is_inside = first.count("$") % 2 or first.count("(") > first.count(")")
    return (series, "") if is_inside else (first, rest)


def _is_in_db(run: Results, layout: FigureSettings, points: pd.DataFrame) -> bool:
    is_plain = layout.kind == "cdf" or "baseline" in run.description or layout.y_scale == "log"
    return bool(points.metric.isin(RATIOS).all()) and not is_plain


def _joint_label(names: list[str]) -> str:
    """One label for several metrics: their unit, if they share it."""
    units = {name.removeprefix(labels.without_unit(name)) for name in names}
    if len(names) == 1 or len(units) > 1:
        return names[0] if len(names) == 1 else "Value"
    return ("Rate" if "bit/s" in names[0] else "Value") + units.pop()


def _panel(run: Results, plot: Plot, points: pd.DataFrame, is_alone: bool) -> Panel:
    layout, mean = plot.layout, points["mean"]
    is_error_rate = "count" in points and bool(points["count"].notna().any())
    in_db = _is_in_db(run, layout, points)
    names = [run.label(name) + " (dB)" * in_db for name in points.metric.unique()]
    label = "Error rate" if is_error_rate and len(names) > 1 else _joint_label(names)
    if layout.kind != "curves":
        label = names[-1] if layout.kind == "region" else "Cumulative probability"
    elif "baseline" in run.description:
        label = f"Gain over {run.description['baseline']} (%)" if is_alone else label
    scale = layout.y_scale or ("log" if is_error_rate else "linear")
    limits: Limits = (None, None)
    if scale == "log" and is_error_rate:
        positive = mean[mean > 0]
        limits = (positive.min() / 2, min(positive.max() * 2, 1.2)) if len(positive) else (1e-3, 1)
    elif scale == "linear" and layout.kind != "curves":
        limits = (0, 1 if layout.kind == "cdf" else None)
    elif scale == "linear" and not in_db and 0 <= mean.min() < 0.05 * mean.max():
        limits = (0, None)
    if scale == "log" and any(end is not None and end <= 0 for end in layout.y_limits or ()):
        raise InputError(
            f"figure.y_limits={list(layout.y_limits or ())} is refused: this axis is logarithmic, "
            "and has only positive numbers. Raise the limit, or add figure.y_scale=linear."
        )
    own = layout.y_label if is_alone else None
    return Panel(None, own or label, scale, _limits(layout.y_limits, limits), [])


def _limits(given: tuple[float | None, ...] | None, default: Limits) -> Limits:
    low, high = (d if g is None else g for g, d in zip(given or default, default, strict=True))
    return low, high


def _published(
    run: Results, plot: Plot, points: pd.DataFrame, along: pd.Series, style: Style
) -> list[Line]:
    """A star for each published value that belongs to this curve."""
    listed = run.description.get("published", []) * (plot.layout.published and not run.is_derived)
    # Where values are printed, the gains between them add nothing.
    listed = [one for one in listed if "value" in one] or listed
    default, marks = {"metric": run.shown_metrics[0]}, []
    for one in listed if plot.layout.kind == "curves" else ():
        rows = matching(points, default | one["at"])
        anchor = matching(run.results, default | one.get("of", one["at"]))
        if len(rows) == len(anchor) == 1:
            value = one["value"] if "value" in one else one["factor"] * anchor["mean"].item()
            place = along[points.index.isin(rows.index)].to_numpy(float)[:1]
            star = PUBLISHED | {"color": style["color"]}
            if "markerfacecolor" in style:
                star |= {"markerfacecolor": "white", "markeredgecolor": style["color"]}
            marks.append(Line(place, np.array([value]), star))
            words = "Published value" if "value" in one else "Implied by the published gain"
            plot.legend.marks[words] = PUBLISHED | {"color": "white"}
    return marks
