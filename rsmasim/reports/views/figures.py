"""Draw a run's plot with Matplotlib, and save it."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cbook import is_math_text
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator, NullLocator

from rsmasim.errors import InputError
from rsmasim.reports import labels
from rsmasim.reports.results import Results
from rsmasim.reports.views.fonts import families_for
from rsmasim.reports.views.lines import Line
from rsmasim.reports.views.plots import Panel, Plot, plot_of
from rsmasim.reports.views.styles import RC, WIDTHS_IN

FORMATS = (".pdf", ".png", ".svg")
MAX_TICKS = 9


class PaperFigure(Figure):
    """Keeps its fonts embedded however it is saved, and shows itself in a notebook."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Matplotlib's, with embedded fonts."""
        with rc_context(RC), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().savefig(*args, **kwargs)

    def to_bytes(self, form: str, **kwargs: Any) -> bytes:
        """The content of a file in the format `form`."""
        buffer = io.BytesIO()
        self.savefig(buffer, format=form, **kwargs)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png", dpi=150)


def draw(run: Results, x: str | None = None, metrics: Sequence[str] | None = None) -> PaperFigure:
    """The run's figure, or the `metrics` against the axis `x`."""
    return drawn(plot_of(run, x, metrics))


def drawn(plot: Plot) -> PaperFigure:
    """The plot as a figure."""
    layout, count = plot.layout, len(plot.panels)
    texts = [text for text, _ in plot.legend.entries] + [plot.x_label, str(layout.title)]
    texts += [*plot.ticks, *(f"{panel.title}{panel.y_label}" for panel in plot.panels)]
    with rc_context(RC | {"font.family": families_for(texts)}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        rows, columns = plot.grid
        height_in = 3.1 if layout.kind == "region" else 2.5 if rows < 2 else 0.3 + 1.95 * rows
        height_in += 0.2 * bool(layout.title) + 0.7 * (layout.columns > count)
        figure = PaperFigure((WIDTHS_IN[layout.columns], height_in), layout="constrained")
        FigureCanvasAgg(figure)
        room_in = WIDTHS_IN[layout.columns] / columns - 0.6
        grid = figure.subplots(rows, columns, sharex=True, squeeze=False).ravel()
        for axes, panel in zip(grid, plot.panels, strict=False):
            _draw_panel(axes, plot, panel)
            axes.set_ylabel(_fitted(panel.y_label, (height_in - 0.45) / rows - 0.15))
            axes.set_title(_fitted(panel.title or "", room_in), pad=3)
        for axes in grid[count:]:
            axes.remove()
        for axes in grid[max(count - columns, 0) : count]:
            axes.set_xlabel(_fitted(plot.x_label, room_in))
            axes.tick_params(labelbottom=True)
        _set_horizontal(grid[0], plot)
        if layout.title:
            figure.suptitle(
                _fitted(layout.title, WIDTHS_IN[layout.columns] - 0.2), fontsize=RC["font.size"]
            )
        plot.legend.add_to(figure, sorted(plot.notes), layout.legend)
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


def _fitted(label: str, room_in: float) -> str:
    """The label for Matplotlib, in as many lines as it needs at its size."""
    text, font = labels.for_figure(label), FontProperties(size=RC["font.size"])
    if "\n" in label or not label:
        return text
    width_pt = text_to_path.get_text_width_height_descent(text, font, is_math_text(text))[0]
    share = 72 * room_in / max(width_pt, 1)
    return text if share >= 1 else labels.for_figure(labels.wrapped(label, int(share * len(label))))


def _draw_panel(axes: Axes, plot: Plot, panel: Panel) -> None:
    for line in panel.lines:
        _draw_line(axes, line, plot.layout.bands)
    if panel.y_scale == "log" and None not in panel.y_limits:
        # Without a positive value Matplotlib would warn that it cannot scale the axis.
        axes.set_ylim(*panel.y_limits)
    axes.set_yscale(panel.y_scale)
    axes.set_ylim(*panel.y_limits)


def _draw_line(axes: Axes, line: Line, bands: bool) -> None:
    color = line.style["color"]
    if line.shape == "level":
        axes.axhline(line.y[0], **line.style)
        return
    if line.shape == "rim":
        pieces = np.column_stack([line.x, line.y]).reshape(-1, 3, 2)[:, :2]
        rim = LineCollection(list(pieces), zorder=1.9, capstyle="round", **line.style)
        axes.add_collection(rim, autolim=False)
        return
    step = "post" if line.shape == "steps" else None
    form: dict[str, Any] = {"drawstyle": "steps-post"} if step else {}
    # What has no line is a mark, which must not be hidden.
    layer = 3 if line.style["linestyle"] == "none" else 2
    axes.plot(line.x, line.y, markevery=line.marked, zorder=layer, **form, **line.style)
    if line.shape == "region":
        axes.fill_between(line.x, line.y, line.y[-1], color=color, alpha=0.05, linewidth=0)
    elif bands and line.band is not None and len(line.x) > 1:
        low, high = line.band
        axes.fill_between(line.x, low, high, step=step, color=color, alpha=0.15, linewidth=0)  # type: ignore[arg-type]
    elif bands and line.band is not None:
        axes.vlines(line.x, line.band[0], line.band[1], color=color, linewidth=0.8)


def _set_horizontal(axes: Axes, plot: Plot) -> None:
    places = np.unique(np.concatenate([line.x for p in plot.panels for line in p.lines]))
    places = places[~np.isnan(places)]
    is_whole = len(places) > 1 and (places % 1 == 0).all()
    if plot.ticks:
        axes.set_xticks(range(len(plot.ticks)), map(labels.for_figure, plot.ticks))
    elif plot.layout.x_scale == "log":
        axes.set_xscale("log")
        if is_whole and len(places) <= MAX_TICKS:
            axes.set_xticks(places[places > 0], map(labels.number, places[places > 0]))
            axes.xaxis.set_minor_locator(NullLocator())
    elif is_whole:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlim(*plot.x_limits)
