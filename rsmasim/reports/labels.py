"""Names for readers. A user's label stays text everywhere; only valid $math$ is typeset."""

import html
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

import pandas as pd

# The name of each axis, and its unit.
AXES = {
    "snr_db": ("SNR", "dB"),
    "ebn0_db": ("$E_b/N_0$", "dB"),
    "feed_watts": ("Power per feed", "W"),
    "power_dbm": ("Transmit power", "dBm"),
    "power_dbw": ("Transmit power", "dBW"),
    "time_s": ("Time from the closest approach", "s"),
    "rho": (r"$\rho$", ""),
    "alpha": (r"$\alpha$", ""),
    "cfo": ("CFO", "subcarriers"),
    "pilot_db": ("Pilot", "dB"),
    "split_db": ("Common-to-private ratio", "dB"),
}
PHYSICAL_POWERS = {"feed_watts": "W", "power_dbm": "dBm", "power_dbw": "dBW"}
POWER_UNITS = {"snr_db": "noise", "ebn0_db": "noise"} | PHYSICAL_POWERS
# The units that the ending of a name stands for.
UNITS = {
    **{"db": "dB", "dbm": "dBm", "deg": "deg", "hz": "Hz", "km": "km", "kmh": "km/h"},
    **{"m_s": "m/s", "m": "m", "s": "s", "ns": "ns", "watts": "W", "kelvin": "K"},
}
# An underscore between two letters emphasises nothing, and stays readable.
_MARKDOWN_SIGNS = r"[\\`*\[\]|~#$]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\."
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "\n": " ",
}
# pdfLaTeX has these signs only in formulas.
_SIGNS = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi "
    "psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"
)
_LATEX |= {
    unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('MBD', 'MD')}"): f"$\\{name}$"
    for name in _SIGNS.split()
    for case in ["SMALL" if name.islower() else "CAPITAL"]
}
_LATEX |= {"≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "∞": r"$\infty$", "\u2212": "$-$"}
# As text, these come from a font that a basic installation has only as bitmaps.
_LATEX |= {"$": r"$\$$", "±": r"$\pm$", "°": r"$^\circ$", "\u00b5": r"$\mu$", "·": r"$\cdot$"}
_LATEX |= {
    "\u00d7": r"$\times$",
    "÷": r"$\div$",
    "¹": "$^1$",
    "²": "$^2$",
    "³": "$^3$",
    "\u00a0": "~",
}


def mixed_units(axes: Iterable[str]) -> str | None:
    """A sentence if these axes set the power in different units."""
    found = {POWER_UNITS[axis]: axis for axis in axes if axis in POWER_UNITS}
    if len(found) < 2:
        return None
    return (
        f"Some series run along {' and others along '.join(found.values())}. These are different "
        "units, so their points cannot be compared on one axis."
    )


def axis_label(axis: str, key: str | None = None) -> str:
    """Such as 'Altitude (km)', for an axis and the key that it sets."""
    name, unit = _name_and_unit(axis, key)
    return f"{name} ({unit})" if unit else name


def point_label(axis: str, value: Any, key: str | None = None) -> str:
    """Such as 'Pilot = 10 dB'."""
    name, unit = _name_and_unit(axis, key)
    return f"{name} = {number(value)}" + (f" {unit}" if 0 < len(unit) < 5 else "")


def without_unit(label: str) -> str:
    """The label without the unit in brackets at its end."""
    return re.sub(r" \([^()]*\)$", "", label)


def numbers_in(value: Any) -> list[float]:
    """The number, or those of a list that is written as text; none if it is other text."""
    try:
        return [float(part) for part in str(value).strip("[]").split(",")]
    except ValueError:
        return []


def number(value: Any) -> str:
    """A value as short text; nothing if it is missing."""
    if pd.isna(value):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def pieces(label: str) -> list[tuple[str, bool]]:
    """The label in pieces, each with whether it is math. One bad formula makes it all text."""
    parts = label.split("$")
    if len(parts) % 2 == 0 or not all(map(_is_math, parts[1::2])):
        return [(label, False)]
    return [(part, index % 2 == 1) for index, part in enumerate(parts) if part]


def wrapped(label: str, letters: int) -> str:
    """The label in lines of about so many letters. A unit or a formula is never cut."""
    words = re.findall(r"(?:\$[^$]*\$|\([^()]*\)|\S)+", label)
    sizes = [len(re.sub(r"\\[a-zA-Z]+", "x", word).replace("$", "")) + 1 for word in words]
    if "\n" in label or sum(sizes) <= letters + 1:
        return label
    # Lines of like length look better than a full one and a stub.
    room = min(letters + 1, sum(sizes) / math.ceil(sum(sizes) / (letters + 1)) + 5)
    lines, used = list[list[str]](), math.inf
    for word, size in zip(words, sizes, strict=True):
        if used + size > room:
            lines, used = [*lines, []], 0
        lines[-1].append(word)
        used += size
    return "\n".join(map(" ".join, lines))


def for_figure(label: str) -> str:
    """The label for Matplotlib, in which only valid formulas are typeset."""
    return "".join(
        f"${text}$" if is_math else text.replace("$", r"\$") for text, is_math in pieces(label)
    )


def for_latex(label: str) -> str:
    """The label for LaTeX, with every special sign outside a formula escaped."""
    return "".join(
        f"${text}$" if is_math else "".join(_LATEX.get(c, c) for c in text)
        for text, is_math in pieces(label)
    )


def for_markdown(label: str) -> str:
    """One line in which no sign makes a link, an image, emphasis, HTML or a table's cell."""
    parts = [
        # Not every renderer knows math, so a formula must be harmless as Markdown too.
        f"${text}$"
        if is_math and not re.search(r"[<>|`*]|\]\s*[(\[]", text)
        else re.sub(
            _MARKDOWN_SIGNS, r"\\\g<0>", html.escape(f"${text}$" if is_math else text, False)
        )
        for text, is_math in pieces(" ".join(label.split()))
    ]
    # At the start of a line, these would begin a list.
    return re.sub(r"^(\d*)([-+.)])(?= )", r"\1\\\2", "".join(parts))


def for_spreadsheet(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    is_risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_risky else value


def _name_and_unit(axis: str, key: str | None) -> tuple[str, str]:
    """A user's axis takes its unit from its own name, or else from the `key` that it sets."""

    def split(name: str) -> tuple[str, str]:
        ending = next((end for end in UNITS if name.endswith(f"_{end}")), None)
        return (name.removesuffix(f"_{ending}"), UNITS[ending]) if ending else (name, "")

    (name, unit), (own, own_unit) = split(axis), split((key or axis).rpartition(".")[2])
    # A name such as k tells a reader less than its key does.
    name = own if len(name) < 3 else name
    return AXES.get(axis, AXES.get(name, (name.replace("_", " ").capitalize(), unit or own_unit)))


@cache
def _is_math(formula: str) -> bool:
    from matplotlib.mathtext import MathTextParser

    # A space at either end is how two prices look; the three signs would break a LaTeX table.
    if not formula or formula[-1].isspace() or re.search(r"(?<!\\)[&%#]|\^\^|\n", formula):
        return False
    try:
        MathTextParser("path").parse(f"${formula}$")
    except (ValueError, RecursionError):
        return False
    return True
