"""How figures look: IEEE column width, serif text, and one colour and marker for each scheme."""

from collections.abc import Iterable
from itertools import chain, count
from typing import Any

COLUMN_WIDTH_IN = 3.5
WIDTHS_IN = {1: COLUMN_WIDTH_IN, 2: 7.16}
RC: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "grid.color": "0.85",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.8,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "rsmasim",
    "savefig.dpi": 300,
}
# The colours of Okabe and Ito, and of Tol; in grey, the markers tell them apart.
PALETTE = (
    ("#0072B2", "o"),
    ("#D55E00", "s"),
    ("#009E73", "^"),
    ("#CC79A7", "D"),
    ("#E69F00", "v"),
    ("#56B4E9", "P"),
    ("#882255", "X"),
    ("#999933", "h"),
    ("#000000", "d"),
    ("#777777", "<"),
)
MORE_COLORS = (
    *("#AA3377", "#332288", "#663333", "#117733", "#44AA99"),
    *("#EE3377", "#666633", "#AA44DD", "#FF8866", "#225555"),
)
# Schemes that meet in a figure have different places.
_FAMILIES = (
    ("rsma", "sdma", "noma", "tdma", "non-robust sdma"),
    ("otfs", "ofdm", "afdm"),
    ("sic-free", "conventional", "sic"),
    ("ddma", "dodma", "ddodma", "ddoidma", "fixed", "free", "ccp"),
    ("ddma", "dodma", "ddodma", "ddoidma", "water-filling on ddma", "water-filling and scheduling"),
)
_PLACES = {name: place for family in _FAMILIES for place, name in enumerate(family)}
_PLACES |= dict.fromkeys(("the paper's ccp", "the paper's ccp (16 x 4)"), 6)
_PLACES |= dict.fromkeys(("capacity", "dpc", "ideal channel"), 8)
DASHES: tuple[Any, ...] = (
    "-",
    (0, (4, 1.6)),
    (0, (1, 1.3)),
    (0, (5, 1.3, 1, 1.3)),
    (0, (4, 1.2, 1, 1.2, 1, 1.2)),
    (0, (9, 2)),
    (0, (2, 3)),
)


def scheme_styles(schemes: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Known schemes get their own place in the palette, and others the first free ones."""
    names = list(dict.fromkeys(schemes))
    places: dict[str, int] = {}
    for name in names:
        if (place := _PLACES.get(name.lower())) is not None and place not in places.values():
            places[name] = place
    # Beside a known scheme, an unknown one must not look like another of its family.
    taken = set(places.values())
    order = [*range(3, len(PALETTE)), 0, 1, 2] if places else range(len(PALETTE))
    free = chain((place for place in order if place not in taken), count(len(PALETTE)))
    places |= {name: next(free) for name in names if name not in places}
    return {name: _look(places[name]) for name in names}


def _look(place: int) -> dict[str, Any]:
    """Beyond the palette come further colours, and then the same ones with other markers."""
    lap, own = divmod(place, len(PALETTE))
    color = MORE_COLORS[own] if lap % 2 else PALETTE[own][0]
    return {"color": color, "marker": PALETTE[(own + 3 * lap) % len(PALETTE)][1]}


def variant_style(index: int) -> dict[str, Any]:
    """A line style; every other one has hollow markers too."""
    return {"linestyle": DASHES[index % len(DASHES)]} | (
        {"markerfacecolor": "white"} if index % 2 else {}
    )
