"""Which curve looks how, and the legend that says so."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rsmasim.reports import labels
from rsmasim.reports.views.styles import (
    COLUMN_WIDTH_IN,
    DASHES,
    PALETTE,
    scheme_styles,
    variant_style,
)

Style = dict[str, Any]
MARGIN_IN = 0.1
MOST_DASHES, NOTE_LETTERS = 4, 56
BLANK: tuple[str, Style] = ("", {"linestyle": "none"})


@dataclass(frozen=True)
class Legend:
    """`styles` has an entry for each curve; `entries` are the legend's lines, and `marks` more."""

    styles: list[Style]
    entries: list[tuple[str, Style]]
    most_columns: int
    marks: dict[str, Style] = field(default_factory=dict)

    @classmethod
    def for_curves(cls, names: Sequence[tuple[str, str]], chosen: Sequence[Style] = ()) -> "Legend":
        """For (scheme, variant) pairs, of which each may have a style that the user has `chosen`.

        Colours and dashes get a column each if that is shorter. Dashes tell only a few lines apart,
        so where variants are many and schemes few, the variants get the colours.
        """
        texts = [", ".join(filter(None, name)) for name in names]
        schemes, variants = ({name[side] for name in names if name[1]} for side in (0, 1))
        is_grid = len(schemes) * len(variants) == sum(bool(variant) for _, variant in names)
        if is_grid and len(variants) > max(MOST_DASHES, len(schemes)) and not any(chosen):
            names = [(variant, scheme) if variant else (scheme, "") for scheme, variant in names]
        colors = scheme_styles(scheme for scheme, _ in names)
        dashes = list(dict.fromkeys(variant for _, variant in names if variant))
        # A scheme that comes both plain and in variants has no dash to stand for "plain".
        is_mixed = {s for s, v in names if not v} & {s for s, v in names if v}
        apart = len(colors) + len(dashes) < len(names) and len(dashes) <= len(DASHES)
        if is_mixed or not apart or any(chosen) or colors.keys() & dashes:
            ranks = [
                [v for s, v in names if s == scheme].index(variant) for scheme, variant in names
            ]
            # Schemes beyond the palette's ten take dashes too.
            laps = {scheme: index // len(PALETTE) for index, scheme in enumerate(colors)}
            styles = [
                colors[scheme] | variant_style(rank + laps[scheme]) | own
                for (scheme, _), rank, own in zip(
                    names, ranks, chosen or [{}] * len(names), strict=True
                )
            ]
            return cls(styles, list(zip(texts, styles, strict=True)), 4)
        lines = {variant: variant_style(rank) for rank, variant in enumerate(dashes)}
        blanks = [BLANK] * max(len(colors), len(lines))
        grey = [(variant, {"color": "0.25"} | style) for variant, style in lines.items()]
        entries = [*colors.items(), *blanks[len(colors) :], *grey, *blanks[len(grey) :]]
        return cls([colors[s] | lines.get(v, variant_style(0)) for s, v in names], entries, 2)

    @property
    def listed(self) -> list[tuple[str, Style]]:
        """The entries and then the marks, with no blank lines."""
        return [*(entry for entry in self.entries if entry[0]), *self.marks.items()]

    def add_to(self, figure: Figure, notes: list[str], place: str = "below") -> None:
        """By default below the axes, where it covers nothing, in as many columns as fit.

        The figure grows by its height. Any other `place` lies within the first panel.
        """
        if place == "none" and not notes:
            return
        if place not in ("below", "none"):
            _made(figure.axes[0], self.listed, notes, loc=place, framealpha=0.85, edgecolor="none")
            return
        entries = [] if place == "none" else self.listed if self.marks else self.entries
        if self.marks and place != "none" and self.most_columns == 2:
            # The marks go under the dashes, so that colours and dashes keep their columns.
            half = len(self.entries) // 2
            right = [*(entry for entry in self.entries[half:] if entry[0]), *self.marks.items()]
            entries = [*self.entries[:half], *[BLANK] * (len(right) - half), *right]
            entries += [BLANK] * (half - len(right))
        room_in = figure.get_figwidth()
        most = self.most_columns * (2 if room_in > COLUMN_WIDTH_IN and self.most_columns > 2 else 1)
        for columns in range(max(min(len(entries), most), 1), 0, -1):
            style = {"frameon": False, "borderpad": 0, "ncols": columns}
            legend = _made(figure, entries or [BLANK], notes, loc="outside lower center", **style)
            width_in, height_in = np.array(legend.get_window_extent().size) / figure.dpi
            if width_in + MARGIN_IN <= room_in or columns == 1:
                width_in = max(room_in, width_in + MARGIN_IN)
                figure.set_size_inches(width_in, figure.get_figheight() + height_in)
                return
            legend.remove()


def _made(owner: Any, entries: list[tuple[str, Style]], notes: list[str], **style: Any) -> Any:
    legend = owner.legend(
        [Line2D([], [], **own) for _, own in entries],
        ["label"] * len(entries),
        title="\n".join(labels.for_figure(labels.wrapped(n, NOTE_LETTERS)) for n in notes) or None,
        handlelength=2.8,
        handletextpad=0.5,
        columnspacing=1.2,
        labelspacing=0.25,
        **style,
    )
    # Set afterwards, because Matplotlib would drop a label that starts with an underscore.
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(labels.for_figure(label))
    return legend
