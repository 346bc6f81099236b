"""The lines of a figure, from the rows of results that each one shows."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rsmasim.arrays import Array
from rsmasim.reports.views.legend import Style
from rsmasim.reports.views.styles import RC

MAX_MARKERS = 12
# A rate meets its minimum from this part of it on, which allows for the sampling of the errors.
MET = 0.99
# Lines within this part of the vertical range hide each other's markers.
COINCIDENT = 0.01
FAILED = {"marker": "x", "color": "black", "markersize": 7, "linestyle": "none"}


class Line(NamedTuple):
    """Points with Matplotlib's `style`, and the `band` (2, points) of their intervals.

    A `level` runs across the whole axis, `steps` hold each value up to the next, and a `region` is
    shaded down to its end. A `rim` lies under other lines. The markers are on every `marked[1]`-th
    point from `marked[0]` on.
    """

    x: Array
    y: Array
    style: Style
    band: Array | None = None
    shape: Literal["line", "level", "steps", "region", "rim"] = "line"
    marked: tuple[int, int] = (0, 1)


def curve_line(
    points: pd.DataFrame, along: pd.Series, style: Style, in_db: bool, scale: str, notes: set[str]
) -> list[Line]:
    """One curve, with crosses where trials failed. What the legend must explain goes to `notes`."""
    x = along.to_numpy(float)
    order = np.argsort(x, kind="stable")
    x, values = x[order], points[["mean", "ci_low", "ci_high"]].to_numpy(float)[order].T
    if in_db:
        values = 10 * np.log10(np.where(values > 0, values, np.nan))
    if np.isnan(x).all():
        return [Line(x[:1], values[0, :1], style | {"marker": ""}, shape="level")]
    if scale == "log" and (is_empty := values[0] <= 0).any():
        if "level" not in points:
            is_count = "count" in points and points["count"].notna().any()
            kind = "without errors" if is_count else "whose value is 0 or less"
            notes.add(f"Points {kind} are left out")
        values = np.where(is_empty, np.nan, values)
    if np.isinf(values[1:]).any():
        notes.add("Without a band, the trials are too few for an interval")
    band, marked = np.where(np.isfinite(values[1:]), values[1:], np.nan), -(-len(x) // MAX_MARKERS)
    if "level" in points:
        notes |= {f"Some {kind} are left out" for kind in _lost(points)}
        return [Line(x, values[0], style, band, "steps", (marked // 2, 2 * marked))]
    lines = [Line(x, values[0], style, band, marked=(0, marked))]
    if lost := _lost(points[points["mean"].isna()]):
        notes.add(f"Points with only {' or '.join(lost)} are left out")
    if (failed := (points.failed.to_numpy()[order] > 0) & np.isfinite(values[0])).any():
        notes |= {
            f"Crosses mark points with {kind}" for kind in _lost(points.dropna(subset="mean"))
        }
        lines.append(Line(x[failed], values[0, failed], FAILED))
    return lines


def _lost(points: pd.DataFrame) -> list[str]:
    """The kinds of trial that gave these points no number."""
    infeasible = points.infeasible.sum() if "infeasible" in points else 0
    counts = {"failed trials": points.failed.sum() - infeasible, "infeasible draws": infeasible}
    return [kind for kind, count in counts.items() if count]


def region_line(
    points: pd.DataFrame, x: str, style: Style, notes: set[str], least: Sequence[float] = (0, 0)
) -> list[Line]:
    """The boundary of what time sharing between the rate pairs reaches, above the `least` rates."""
    pairs = points.pivot_table(values="mean", index=x, columns="metric").dropna().to_numpy()
    if len(pairs) and not (is_met := (pairs >= np.multiply(least, MET)).all(axis=1)).all():
        notes.add("Points below a minimum rate are left out")
        pairs = pairs[is_met]
    if not len(pairs):
        return []
    pairs = np.maximum(pairs, least)
    ends = [[least[0], pairs[:, 1].max()], [pairs[:, 0].max(), least[1]]]
    hull: list[list[float]] = []
    for point in sorted(
        np.unique(np.round([*pairs, *ends], 6), axis=0).tolist(),
        key=lambda pair: (pair[0], -pair[1]),
    ):
        while len(hull) > 1 and np.linalg.det(np.subtract([hull[-1], point], hull[-2])) >= 0:
            hull.pop()
        hull.append(point)
    notes |= {f"Some {kind} are left out" for kind in _lost(points)}
    first, second = np.transpose(hull)
    return [Line(first, second, style, shape="region", marked=(0, -(-len(hull) // MAX_MARKERS)))]


def staggered(lines: list[Line], scale: str) -> list[Line]:
    """Lines that lie on each other take turns with their markers, or nest them on few points."""
    heights = {
        index: scaled(line.y, scale)
        for index, line in enumerate(lines)
        if line.shape == "line" and line.band is not None and not np.isnan(line.y).all()
    }
    if len(heights) < 2:
        return lines
    everything = np.concatenate(list(heights.values()))
    near = COINCIDENT * (np.nanmax(everything) - np.nanmin(everything))
    groups: list[list[int]] = []
    for index, own in heights.items():
        for group in groups:
            alike = (other for other in group if np.array_equal(lines[other].x, lines[index].x))
            if any(np.mean(np.abs(heights[other] - own) <= near) > 0.6 for other in alike):
                group.append(index)
                break
        else:
            groups.append([index])
    lines = list(lines)
    for group in (group for group in groups if len(group) > 1):
        for turn, index in enumerate(group):
            line, stride = lines[index], lines[index].marked[1]
            if np.isfinite(line.y).sum() >= max(len(group), 3):
                lines[index] = line._replace(marked=(turn * stride, len(group) * stride))
            else:
                size = RC["lines.markersize"] * (1 + (len(group) - 1 - turn) / (len(group) - 1))
                lines[index] = line._replace(style=line.style | {"markersize": size})
    return lines


def scaled(values: Array, scale: str) -> Array:
    """Where an axis of that `scale` has the values."""
    return np.log10(np.where(values > 0, values, np.nan)) if scale == "log" else values
