"""What would hide what in a figure: curves under each other, and data under a legend."""

import numpy as np

from rsmasim.arrays import Array
from rsmasim.reports.views.lines import Line, scaled
from rsmasim.reports.views.styles import RC

# A curve within this part of the vertical range of another is hidden by it.
HIDDEN = 0.007
# In points: what each curve that lies on top adds to the width of the one below, and the most.
RIM, WIDEST = 1.3, 4.5
# The part of its range that pgfplots adds at an open end, and a legend's inset.
OPEN_END, INSET = 0.1, 0.03
CORNERS = ("upper left", "lower right", "upper right", "lower left")


def with_rims(lines: list[Line], scale: str) -> list[Line]:
    """Where later curves of other colours hide one, it gets wider, so that it shows as a rim."""
    curves = [
        line for line in lines if line.style["linestyle"] != "none" and line.shape != "region"
    ]
    heights = [scaled(line.y, scale) for line in curves]
    if len(curves) < 2 or not np.isfinite(everything := np.concatenate(heights)).any():
        return lines
    near, rims = HIDDEN * np.ptp(everything[np.isfinite(everything)]), []
    places = np.unique(np.concatenate([line.x for line in curves]))
    for index, line in enumerate(curves):
        x = places[np.isfinite(places)] if line.shape == "level" else line.x
        own, covers = _at(line, heights[index], x), dict[str, Array]()
        for other, height in zip(curves[index + 1 :], heights[index + 1 :], strict=True):
            if (color := str(other.style["color"])) != str(line.style["color"]):
                is_near = np.abs(_at(other, height, x) - own) <= near
                covers[color] = covers.get(color, False) | (is_near[1:] & is_near[:-1])
        depth = sum(covers.values(), np.zeros(max(len(x) - 1, 0), int))
        for count in np.unique(depth[depth > 0]):
            # Each hidden stretch is a piece of its own, with a gap after it.
            ends = np.flatnonzero(depth == count)[:, None] + np.array([0, 1, 1])
            y = np.broadcast_to(line.y, x.shape)[ends] * [1, 1, np.nan]
            rim = min(RIM, (WIDEST - RC["lines.linewidth"]) / depth.max()) * count
            style = {"color": line.style["color"], "linewidth": RC["lines.linewidth"] + rim}
            rims.append(Line(x[ends].ravel(), y.ravel(), style | {"linestyle": "-"}, shape="rim"))
    return sorted(rims, key=lambda rim: -rim.style["linewidth"]) + lines


def free_corner(
    lines: list[Line], scales: tuple[str, str], limits: tuple[tuple, tuple], size: Array
) -> str | None:
    """A corner in which a box of that `size` (2,), in parts of the axes, covers no line or band."""
    places = np.concatenate([line.x for line in lines])
    across = np.array([np.nanmin(places), np.nanmax(places)])
    traces = [
        np.array([scaled(x, scales[0]), scaled(np.broadcast_to(y, x.shape), scales[1])])
        for line in lines
        for x in [across if line.shape == "level" else line.x]
        for y in (line.y, *(() if line.band is None else line.band))
    ]
    steps = np.linspace(0, 1, 50)
    pieces = [one[:, :-1, None] + np.diff(one)[..., None] * steps for one in traces]
    points = np.hstack([one.reshape(2, -1) for one in (*traces, *pieces)])
    points = points[:, np.isfinite(points).all(axis=0)]
    if not points.size:
        return None
    for row, scale, given in zip(points, scales, limits, strict=True):
        ends = np.array([row.min(), row.max()]) + np.ptp(row) * OPEN_END * np.array([-1, 1])
        own = scaled(np.array(given, float), scale)
        low, high = np.where(np.isfinite(own), own, ends)
        row[:] = (row - low) / (high - low or 1)
    for corner in CORNERS if (size + 2 * INSET < 1).all() else ():
        is_far = np.array([["right" in corner], ["upper" in corner]])
        if not (np.where(is_far, 1 - points, points) < size[:, None] + 2 * INSET).all(axis=0).any():
            return corner
    return None


def _at(line: Line, height: Array, x: Array) -> Array:
    if line.shape == "level":
        return height.repeat(len(x))
    return np.interp(x, line.x, height, left=np.nan, right=np.nan)
