"""Which curve looks how, and the legend that says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rsmasim.reports import labels
from rsmasim.reports.styles import COLUMN_WIDTH_IN, DASHES, scheme_styles, variant_style

Style = dict[str, Any]
MARGIN_IN = 0.1


@dataclass(frozen=True)
class Legend:
    """`styles` has an entry for each curve; `entries` are the legend's lines."""

    styles: list[Style]
    entries: list[tuple[str, Style]]
    most_columns: int

    @classmethod
    def for_curves(cls, names: Sequence[tuple[str, str]]) -> "Legend":
        """For (scheme, variant) pairs. Colours and dashes get a column each if that is shorter."""
        colors = scheme_styles(scheme for scheme, _ in names)
        variants = list(dict.fromkeys(variant for _, variant in names if variant))
        # A scheme that comes both plain and in variants has no dash to stand for "plain".
        is_mixed = {s for s, v in names if not v} & {s for s, v in names if v}
        apart = len(colors) + len(variants) < len(names) and len(variants) <= len(DASHES)
        if is_mixed or not apart:
            ranks = [
                [v for s, v in names if s == scheme].index(variant) for scheme, variant in names
            ]
            styles = [
                colors[s] | variant_style(rank) for (s, _), rank in zip(names, ranks, strict=True)
            ]
            texts = [", ".join(filter(None, name)) for name in names]
            return cls(styles, list(zip(texts, styles, strict=True)), 4)
        dashes = {variant: variant_style(rank) for rank, variant in enumerate(variants)}
        blanks: list[tuple[str, Style]] = [("", {"linestyle": "none"})] * max(
            len(colors), len(dashes)
        )
        grey = [(variant, {"color": "0.25"} | style) for variant, style in dashes.items()]
        entries = [*colors.items(), *blanks[len(colors) :], *grey, *blanks[len(grey) :]]
        return cls([colors[s] | dashes.get(v, variant_style(0)) for s, v in names], entries, 2)

    def add_to(self, figure: Figure, notes: list[str]) -> None:
        """Below the axes, where it covers nothing, in as many columns as fit; the figure grows."""
        for columns in range(min(len(self.entries), self.most_columns), 0, -1):
            legend = figure.legend(
                [Line2D([], [], **style) for _, style in self.entries],
                ["label"] * len(self.entries),
                loc="outside lower center",
                ncols=columns,
                title="\n".join(notes) or None,
                frameon=False,
                handlelength=2.8,
                handletextpad=0.5,
                columnspacing=1.2,
                labelspacing=0.25,
                borderpad=0,
            )
            # Set afterwards, because Matplotlib would drop a label that starts with an underscore.
            for text, (label, _) in zip(legend.get_texts(), self.entries, strict=True):
                text.set_text(labels.for_figure(label))
            width_in, height_in = np.array(legend.get_window_extent().size) / figure.dpi
            if width_in + MARGIN_IN <= COLUMN_WIDTH_IN or columns == 1:
                width_in = max(COLUMN_WIDTH_IN, width_in + MARGIN_IN)
                figure.set_size_inches(width_in, figure.get_figheight() + height_in)
                return
            legend.remove()
