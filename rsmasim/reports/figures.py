"""Figures from results. A series is named "scheme, variant": colour shows one, dashes the other."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rsmasim.errors import InputError
from rsmasim.metrics import RATE, RATIOS, metric_label
from rsmasim.reports import labels
from rsmasim.reports.fonts import families_for
from rsmasim.reports.legend import Legend
from rsmasim.reports.styles import COLUMN_WIDTH_IN, RC

if TYPE_CHECKING:
    from rsmasim.reports.run import Run

FORMATS = (".pdf", ".png", ".svg")
MAX_MARKERS = 12


class PaperFigure(Figure):
    """Keeps its fonts embedded however it is saved, and shows itself in a notebook."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with rc_context(RC), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().savefig(*args, **kwargs)

    def to_bytes(self, form: str, **kwargs: Any) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format=form, **kwargs)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png", dpi=150)


class Curve(NamedTuple):
    scheme: str
    variant: str
    points: pd.DataFrame


def draw(run: "Run", x: str | None = None, metrics: Sequence[str] | None = None) -> PaperFigure:
    layout = run.layout
    is_region = layout.kind == "region" and not (x or metrics)
    results = run.select(["rate_user_0", "rate_user_1"] if is_region else metrics)
    if results["mean"].isna().all():
        raise InputError(f"{run.folder} has no finished trial to draw yet.")
    varying = [axis for axis in run.axes if results[axis].nunique() > 1]
    x = _choose_x(run, results, x, varying)
    panels = layout.panels if layout.panels != x else None
    if panels == "metric" and results.metric.nunique() == 1:
        panels = None
    values = sorted(results[panels].dropna().unique()) if panels in run.axes else []
    values = list(results.metric.unique()) if panels == "metric" else values
    names = dict(zip(layout.metric, layout.names, strict=False))
    by = [axis for axis in varying if axis not in (x, panels)]
    by_metric = not is_region and panels != "metric" and results.metric.nunique() > 1
    curves = _curves(results, by, names if by_metric else None)
    legend = Legend.for_curves([(curve.scheme, curve.variant) for curve in curves])

    texts = [text for text, _ in legend.entries] + [str(layout.y_label), x, *map(str, values)]
    texts += [*results.metric.unique(), *map(str, results[x].unique())]
    with rc_context(RC | {"font.family": families_for(texts)}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        height_in = 2.5 if len(values) < 2 else 0.3 + 1.95 * len(values)
        figure = PaperFigure(
            (COLUMN_WIDTH_IN, 3.1 if is_region else height_in), layout="constrained"
        )
        FigureCanvasAgg(figure)
        grid = figure.subplots(max(len(values), 1), sharex=True, squeeze=False)[:, 0]
        notes = set() if run.is_finished else {"Unfinished run"}
        for axes, value in zip(grid, values or [None], strict=True):
            shown = []
            for curve, style in zip(curves, legend.styles, strict=True):
                points = curve.points
                if value is not None:
                    points = points[(points[panels] == value) | points[panels].isna()]
                shown.append(points)
                if len(points):
                    notes |= (
                        _draw_region(axes, points, x, style)
                        if is_region
                        else _draw_curve(axes, points, x, style)
                    )
            title = (
                None
                if value is None or panels == "metric"
                else labels.point_label(str(panels), value)
            )
            y_label = layout.y_label if not metrics and panels != "metric" else None
            _label(axes, pd.concat(shown), is_region, title, y_label)
        x_label = metric_label("rate_user_0") if is_region else labels.axis_label(x)
        grid[-1].set_xlabel(labels.for_figure(x_label))
        legend.add_to(figure, sorted(notes))
    return figure


def save(figure: Figure, path: Path) -> list[Path]:
    """Write the format that the suffix names, or PDF and PNG if it names none."""
    if path.suffix and path.suffix.lower() not in FORMATS:
        raise InputError(
            f"--output {path} is refused: the suffix must be one of {', '.join(FORMATS)}."
        )
    paths = [path] if path.suffix else [path.with_suffix(".pdf"), path.with_suffix(".png")]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for one in paths:
            figure.savefig(one)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}.") from None
    return paths


def _choose_x(run: "Run", results: pd.DataFrame, x: str | None, varying: list[str]) -> str:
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


def _curves(results: pd.DataFrame, by: list[str], names: dict[str, str] | None) -> list[Curve]:
    curves = []
    has_variants = any(_split(str(name))[2] for name in results.series.unique())
    for series, own in results.groupby("series", sort=False):
        first, _, rest = _split(str(series))
        # Where names have variants, they tell of an axis on which a series has a single value.
        keys = [axis for axis in by if own[axis].nunique() > 1 or not has_variants]
        for _, points in own.groupby(
            ["series", *keys, *["metric"] * (names is not None)], sort=False, dropna=False
        ):
            row = points.iloc[0]
            parts = [
                rest,
                *(labels.point_label(axis, row[axis]) for axis in keys if pd.notna(row[axis])),
            ]
            if names is not None:
                parts.append(names.get(row.metric, metric_label(row.metric).removesuffix(RATE)))
            curves.append(Curve(first, ", ".join(filter(None, parts)), points))
    return curves


def _split(series: str) -> tuple[str, str, str]:
    """The name at its first comma, unless that lies within a formula or brackets."""
    first, comma, rest = series.partition(", ")
    is_inside = first.count("$") % 2 or first.count("(") > first.count(")")
    return (series, "", "") if is_inside else (first, comma, rest)


def _draw_curve(axes: Axes, points: pd.DataFrame, x: str, style: dict[str, Any]) -> set[str]:
    """Draw one curve with its band, and return what the legend must explain."""
    notes: set[str] = set()
    points = points.sort_values(x)
    mean, low, high = (points[name].to_numpy(float) for name in ("mean", "ci_low", "ci_high"))
    if points.metric.isin(RATIOS).all():
        mean, low, high = (10 * np.log10(np.where(c > 0, c, np.nan)) for c in (mean, low, high))
    if points[x].isna().all():
        axes.axhline(mean[0], color=style["color"], linestyle=style["linestyle"])
        return notes
    along = points[x].to_numpy()
    if _is_error_rate(points) and (mean == 0).any():
        notes.add("Points without errors are left out")
        mean, low, high = (np.where(mean == 0, np.nan, column) for column in (mean, low, high))
    axes.plot(along, mean, markevery=-(-len(along) // MAX_MARKERS), **style)
    if len(along) > 1:
        axes.fill_between(along, low, high, color=style["color"], alpha=0.15, linewidth=0)
    else:
        axes.vlines(along, low, high, color=style["color"], linewidth=0.8)
    if along.dtype.kind in "if" and len(along) > 1 and (along % 1 == 0).all():
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if (failed := points.failed.to_numpy() > 0).any():
        notes.add("Crosses mark points with failed trials")
        axes.plot(along[failed], mean[failed], "x", color="black", markersize=7)
    return notes


def _draw_region(axes: Axes, points: pd.DataFrame, x: str, style: dict[str, Any]) -> set[str]:
    """The boundary of what time sharing between the rate pairs reaches."""
    pairs = points.pivot_table(values="mean", index=x, columns="metric").dropna().to_numpy()
    if not len(pairs):
        return set()
    ends = [[0, pairs[:, 1].max()], [pairs[:, 0].max(), 0]]
    hull: list[Any] = []
    for point in sorted(
        np.unique(np.round([*pairs, *ends], 6), axis=0).tolist(),
        key=lambda pair: (pair[0], -pair[1]),
    ):
        while len(hull) > 1 and np.linalg.det(np.subtract([hull[-1], point], hull[-2])) >= 0:
            hull.pop()
        hull.append(point)
    axes.plot(*np.transpose(hull), markevery=0.12, **style)
    axes.fill_between(*np.transpose(hull), color=style["color"], alpha=0.05, linewidth=0)
    return {"Some trials failed"} if points.failed.any() else set()


def _is_error_rate(points: pd.DataFrame) -> bool:
    return "count" in points and bool(points["count"].notna().any())


def _label(
    axes: Axes, points: pd.DataFrame, is_region: bool, title: str | None, y_label: str | None
) -> None:
    names = [metric_label(one) + " (dB)" * (one in RATIOS) for one in points.metric.unique()]
    if len(names) > 1 and not is_region:
        names = ["Error rate" if _is_error_rate(points) else "Rate" + RATE]
    axes.set_ylabel(labels.for_figure(y_label or names[-1]))
    if title:
        axes.set_title(labels.for_figure(title), pad=3)
    if _is_error_rate(points):
        positive = points["mean"][points["mean"] > 0]
        axes.set_ylim(
            positive.min() / 2 if len(positive) else 1e-3,
            min(positive.max() * 2, 1.2) if len(positive) else 1,
        )
        axes.set_yscale("log")
    elif is_region:
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
    elif not points.metric.isin(RATIOS).any() and points["mean"].min() >= 0 > axes.get_ylim()[0]:
        axes.set_ylim(bottom=0)
