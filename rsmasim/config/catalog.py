"""What each option and key means, read from the docstrings of the classes that have them."""

import inspect
import json
import math
import re
from collections.abc import Iterator
from dataclasses import MISSING
from decimal import Decimal
from typing import Any, NamedTuple

from rsmasim.reports.labels import UNITS
from rsmasim.schema import Settings, describe, key_fields, key_types

_ENTRY = re.compile(r"^    (\w+): (.*(?:\n {8}.*)*)", re.MULTILINE)
_STATED_UNIT = re.compile(r"\bin (bit/s/Hz|dB/K|bits|samples|bins|symbols|subcarriers|nats)\b")


class Key(NamedTuple):
    """One key for a reader. The `default` is spelled as on the command line."""

    name: str
    default: str
    unit: str
    meaning: str
    allowed: str


def summary_of(section: type[Settings]) -> str:
    """The first line of the class's docstring."""
    return (section.__doc__ or "").strip().split("\n")[0]


def keys_in(section: type[Settings], defaults: dict[str, Any] | None = None) -> Iterator[Key]:
    """Its keys, each with the meaning that stands under `Attributes:` in the nearest docstring."""
    meanings: dict[str, str] = {}
    for base in reversed(section.__mro__):
        listed = inspect.cleandoc(vars(base).get("__doc__") or "").partition("Attributes:\n")[2]
        entries = _ENTRY.findall(listed.partition("\n\n")[0])
        meanings |= {name: " ".join(text.split()) for name, text in entries}
    for name, field in key_fields(section).items():
        key, meaning = f"{section.group}.{name}".lstrip("."), meanings.get(name, "")
        default = (defaults or {}).get(key, field.default)
        unit = next((unit for end, unit in UNITS.items() if name.endswith(f"_{end}")), "")
        stated = _STATED_UNIT.search(meaning)
        yield Key(
            key,
            "" if default is MISSING else typed(default),
            stated[1] if stated else unit,
            meaning,
            describe(key_types(section)[name]),
        )


def typed(value: object) -> str:
    """The value as a user would type it."""
    if isinstance(value, float) and 1e5 <= abs(value) < math.inf:
        # Nobody can count the zeros of 7600000000.0.
        power = 3 * (Decimal(value).adjusted() // 3)
        return f"{Decimal(repr(value)).scaleb(-power).normalize():f}e{power}"
    return value or '""' if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
