"""A run's plot as a LaTeX document for pgfplots, with its numbers inside."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb

from rsmasim._support.console import warn
from rsmasim.arrays import Array
from rsmasim.reports.labels import for_latex, wrapped
from rsmasim.reports.views.legend import Style
from rsmasim.reports.views.lines import Line
from rsmasim.reports.views.overlaps import free_corner
from rsmasim.reports.views.plots import Limits, Panel, Plot
from rsmasim.reports.views.styles import WIDTHS_IN

# Matplotlib's markers, as the nearest mark of TikZ and its turn in degrees.
MARKS = {
    **{"o": ("*", 0), ".": ("*", 0), "s": ("square*", 0), "D": ("diamond*", 0)},
    **{"d": ("diamond*", 0), "^": ("triangle*", 0), "<": ("triangle*", 90)},
    **{"v": ("triangle*", 180), ">": ("triangle*", 270), "h": ("pentagon*", 0)},
    **{"p": ("pentagon*", 0), "P": ("+", 0), "+": ("+", 0), "X": ("x", 0), "x": ("x", 0)},
    **{"*": ("star", 0), "": ("none", 0), "none": ("none", 0), "None": ("none", 0)},
}
PLACES = {
    "upper left": "legend pos=north west",
    "upper right": "legend pos=north east",
    "lower left": "legend pos=south west",
    "lower right": "legend pos=south east",
    "center": "legend style={at={(0.5,0.5)}, anchor=center}",
    "below": "legend style={at={(0.5,0)}, anchor=north, yshift=-1cm, draw=none}",
}
# It needs only pgfplots. Without Latin Modern, T1 and the text symbols would come as bitmaps.
OPENING = r"""% It compiles as it is. In a paper, load pgfplots and copy the tikzpicture.
\documentclass{article}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{LACKING}
\usepackage{amsmath,amssymb,pgfplots}
\pgfplotsset{compat=1.16}
\newsavebox\figurebox
\begin{document}
\begin{lrbox}{\figurebox}%
\begin{tikzpicture}"""
CLOSING = r"""\end{tikzpicture}%
\end{lrbox}
% The page is cut to the figure.
\ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth=\wd\figurebox \pdfpageheight=\dimexpr\ht\figurebox+\dp\figurebox\relax
\hoffset=-1in \voffset=-1in
\shipout\box\figurebox
\end{document}
"""
PANEL_HEIGHT_IN = 2.4
# A letter's width and a legend's line at this size, and what pgfplots keeps free for the labels.
LETTER_PT, LINE_PT, LABELS_PT = 4.6, 12.5, 45
# pdfLaTeX knows the Latin letters, and dashes and quotation marks; some only with Latin Modern.
FIRST_LATIN, LAST_LATIN, PUNCTUATION = 0xC0, 0x17E, set("\u2013\u2014\u2018\u2019\u201c\u201d")
ONLY_IN_T1, IN_NEITHER = set("ÐÞðþĄąĐđĘęĮįŊŋŲų"), set("ĦħĸĿŀŉŦŧ")


def as_pgfplots(plot: Plot) -> str:
    """A standalone document with an axis for each panel, and the legend at the last or first."""
    if plot.layout.legend == "best":
        plot = replace(plot, layout=replace(plot.layout, legend=_best_place(plot)))
    lines = [OPENING]
    for index, panel in enumerate(plot.panels):
        holder = len(plot.panels) - 1 if plot.layout.legend == "below" else 0
        lines.append("\\begin{axis}[\n  " + ",\n  ".join(_options(plot, panel, index)) + "]")
        if index == holder and plot.layout.legend != "none":
            listed = [(text, _style(style)) for text, style in plot.legend.listed]
            for text, image in (*listed, *((note, "empty legend") for note in sorted(plot.notes))):
                lines.append(rf"\addlegendimage{{{image}}}")
                lines.append(rf"\addlegendentry{{{{{for_latex(text)}}}}}")
        lines += [text for line in panel.lines for text in _drawn(line, plot, panel)]
        lines.append(r"\end{axis}")
    text = "\n".join([*lines, CLOSING])
    signs = {sign for sign in text if not sign.isascii()} - PUNCTUATION
    foreign = {s for s in signs if not FIRST_LATIN <= ord(s) <= LAST_LATIN or s in IN_NEITHER}
    if foreign:
        warn(
            f"pdfLaTeX shows ? for {''.join(sorted(foreign))}. LuaLaTeX with a font that has them "
            "does not."
        )
    text = text.replace("LACKING", _stand_ins(signs & ONLY_IN_T1), 1)
    return text.replace("\\begin{document}", f"{_stand_ins(foreign)}\\begin{{document}}", 1)


def _best_place(plot: Plot) -> Any:
    """A corner of the first panel in which the legend covers nothing, or else below the axes."""
    texts, panel = [*(text for text, _ in plot.legend.listed), *plot.notes], plot.panels[0]
    box_pt = np.array([38 + LETTER_PT * max(map(len, texts)), 7 + LINE_PT * len(texts)])
    axes_pt = 72 * np.array([_width_in(plot), PANEL_HEIGHT_IN]) - LABELS_PT
    scales = "linear" if plot.ticks else plot.layout.x_scale or "linear", panel.y_scale
    limits = plot.x_limits, panel.y_limits
    return (panel.lines and free_corner(panel.lines, scales, limits, box_pt / axes_pt)) or "below"


def _width_in(plot: Plot) -> float:
    return WIDTHS_IN[plot.layout.columns] / plot.grid[1]


def _in_lines(label: str, room_in: float) -> str:
    letters = int((72 * room_in - LABELS_PT) / LETTER_PT * 1.1)
    return r"\\".join(map(for_latex, wrapped(label, letters).split("\n")))


def _stand_ins(signs: set[str]) -> str:
    declared = "".join(rf"\DeclareUnicodeCharacter{{{ord(s):04X}}}{{?}}" for s in sorted(signs))
    return f"\\ifdefined\\DeclareUnicodeCharacter{declared}\\fi\n" if signs else ""


def _options(plot: Plot, panel: Panel, index: int) -> Iterator[str]:
    layout, (row, column) = plot.layout, divmod(index, plot.grid[1])
    width_in = _width_in(plot)
    yield f"width={width_in:g}in, height={PANEL_HEIGHT_IN}in"
    yield f"at={{({column * width_in:g}in,{-row * (PANEL_HEIGHT_IN + 0.2):g}in)}}"
    yield r"grid=major, font=\footnotesize, unbounded coords=jump, legend cell align=left"
    yield f"xlabel={{{_in_lines(plot.x_label, width_in)}}}, label style={{align=center}}"
    yield f"ylabel={{{_in_lines(panel.y_label, PANEL_HEIGHT_IN)}}}"
    if titles := [text for text in (layout.title if index == 0 else None, panel.title) if text]:
        yield f"title={{{for_latex(': '.join(titles))}}}"
    yield from _axis("x", "linear" if plot.ticks else layout.x_scale, plot.x_limits)
    yield from _axis("y", panel.y_scale, panel.y_limits)
    if plot.ticks:
        yield f"xtick={{{','.join(map(str, range(len(plot.ticks))))}}}"
        yield "xticklabels={" + ",".join(f"{{{for_latex(tick)}}}" for tick in plot.ticks) + "}"
    if layout.legend != "none":
        yield PLACES[layout.legend]
        yield f"legend columns={2 if layout.legend == 'below' else 1}"


def _axis(name: str, scale: str | None, limits: Limits) -> Iterator[str]:
    if scale == "log":
        yield f"{name}mode=log"
    for end, value in zip(("min", "max"), limits, strict=True):
        if value is not None:
            yield f"{name}{end}={value:.7g}"


def _drawn(line: Line, plot: Plot, panel: Panel) -> Iterator[str]:
    x, y, style = line.x, line.y, _style(line.style)
    if line.shape == "level":
        places = np.concatenate([other.x for other in panel.lines])
        x, y = np.array([np.nanmin(places), np.nanmax(places)]), y.repeat(2)
    if line.shape == "steps":
        style += ", const plot"
    if plot.layout.bands and line.band is not None:
        floor = (panel.y_limits[0] or np.nanmin(y) / 10) if panel.y_scale == "log" else -np.inf
        low, high = line.band.clip(floor)[:, (kept := np.isfinite(line.band).all(axis=0))]
        along = x[kept]
        if line.shape == "steps":
            along, low, high = along.repeat(2)[1:], low.repeat(2)[:-1], high.repeat(2)[:-1]
        around = _coordinates(np.append(along, along[::-1]), np.append(low, high[::-1]))
        paint = "draw=none, fill opacity=0.15, fill" if len(x) > 1 else "draw"
        if kept.any():
            yield rf"\addplot[forget plot, {paint}={_color(line.style)}] {around};"
    style += f", mark phase={line.marked[0] + 1}, mark repeat={line.marked[1]}"
    yield rf"\addplot[forget plot, {style}] {_coordinates(x, y)};"


def _coordinates(x: Array, y: Array) -> str:
    return "coordinates {" + " ".join(f"({a:.7g},{b:.7g})" for a, b in zip(x, y, strict=True)) + "}"


def _color(style: Style) -> str:
    red, green, blue = (round(255 * part) for part in to_rgb(style.get("color", "black")))
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _style(style: Style) -> str:
    mark, turn = MARKS.get(style.get("marker", ""), ("*", 0))
    fill = "white" if style.get("markerfacecolor") == "white" else _color(style)
    dashes = style.get("linestyle", "-")
    line = "only marks" if dashes == "none" else "solid"
    if isinstance(dashes, tuple):
        parts = (f"{'off' if i % 2 else 'on'} {size:g}pt" for i, size in enumerate(dashes[1]))
        line = f"dash pattern={' '.join(parts)}"
    color = _color(style | {"color": "black"} if style.get("color") == "white" else style)
    size = style.get("markersize", 3.8) / 2
    width = f"line width={0.8 * style['linewidth']:g}pt" if "linewidth" in style else "thick"
    return (
        f"color={color}, {width}, {line}, mark={mark}, mark size={size:g}pt, "
        f"mark options={{solid, fill={fill}, rotate={turn}}}"
    )
