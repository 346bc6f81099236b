"""Claims as data: what an experiment's YAML says should be true. `verdicts` judges them."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, Literal

from rsmasim.errors import InputError
from rsmasim.reports.statistics import ROUNDING
from rsmasim.schema import Between, Settings, key_fields, suggest

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
DEPENDS = "depends on the reading"
VERDICTS = (REPRODUCED, DEPENDS, NOT_REPRODUCED, INCONCLUSIVE)


@dataclass(frozen=True)
class Term:
    """The mean of the rows that `where` selects; or (that - `minus`) / `divided_by`."""

    where: dict[str, Any]
    minus: "Term | None" = None
    divided_by: "Term | None" = None

    @classmethod
    def parse(cls, value: Any) -> "Term":
        """A series' name, or a mapping of series, metric and axes."""
        if not isinstance(value, dict):
            return cls({"series": str(value)})
        where = dict(value)
        minus, divided_by = (
            cls.parse(where.pop(k)) if k in where else None for k in ("minus", "divided_by")
        )
        return cls(where, minus, divided_by)


@dataclass(frozen=True)
class Claim(Settings):
    """One statement, which must hold at every point that `at` leaves open.

    `value`: the term `of` is `value` within `tolerance`. `bound`: it is `at_least` or `at_most`.
    `ordering`: the terms `of` fall, each by more than `margin`. `gain`: `of` exceeds `over` by so
    many percent of `relative_to`. `slope`: its rise for each doubling of the power, `between` two
    values `along` an axis in dB. `trend`: it goes in `direction` from each value to the next.

    The `basis` says who makes the claim. By default it is a `paper` if something is `published`,
    and otherwise a `finding` of our own. A published `value` that is a mean of `published_draws`
    random draws needs no tolerance, since its own sampling error is one.
    """

    group = "claims"

    text: str
    kind: Literal["value", "ordering", "gain", "slope", "trend", "bound"]
    of: Any
    over: Any = None
    relative_to: Literal["of", "over"] = "over"
    at: dict[str, Any] | None = None
    along: str | None = None
    between: tuple[Any, ...] = ()
    direction: Literal["rises", "falls", "flat"] | None = None
    value: float | None = None
    tolerance: Annotated[float, Between(0, 1e12)] | None = None
    at_least: float | None = None
    at_most: float | None = None
    margin: float = 0.0
    # Nothing is random, so one trial settles it.
    exact: bool = False
    published: str = ""
    place: str = ""
    expect: Literal["reproduced", "not reproduced", "inconclusive", "depends on the reading"] = (
        "reproduced"
    )
    reason: str = ""
    _: KW_ONLY
    basis: Literal["paper", "reference", "finding"] | None = None
    published_draws: Annotated[int, Between(2, 1e12)] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.basis is None:
            object.__setattr__(self, "basis", "paper" if self.published else "finding")
        has_width = (self.tolerance is None) != (self.published_draws is None)
        has_range = (self.value is not None and has_width) or (
            self.at_least is not None or self.at_most is not None
        )
        lacks = {
            "value and tolerance, or at_least or at_most": self.kind not in ("ordering", "trend")
            and not has_range,
            "a list of two or more terms under of": (self.kind == "ordering")
            != (isinstance(self.of, list) and len(self.of) > 1),
            "value and tolerance together, and then no other bound": self.value is not None
            and (not has_width or (self.at_least, self.at_most) != (None, None)),
            "a value for its published_draws": self.published_draws and self.value is None,
            "no value, at_least or at_most": self.kind in ("ordering", "trend") and has_range,
            "over, and no other kind takes it": (self.kind == "gain") == (self.over is None),
            "along, and only slope and trend take it": (self.kind in ("slope", "trend"))
            == (self.along is None),
            "two values under between": self.kind == "slope" and len(set(self.between)) != 2,
            "a direction": self.kind == "trend" and self.direction is None,
            "a tolerance": self.direction == "flat" and self.tolerance is None,
            "a reason, since it is not expected to be reproduced": self.expect
            not in (REPRODUCED, DEPENDS)
            and not self.reason,
        }
        for what in filter(lacks.get, lacks):
            raise InputError(
                f"The claim {self.text!r} is refused: as kind {self.kind} it needs {what}."
            )

    @property
    def terms(self) -> list[Term]:
        """The terms of `of`, and then that of `over`."""
        listed = self.of if isinstance(self.of, list) else [self.of]
        return [Term.parse(term) for term in (*listed, self.over) if term is not None]

    @property
    def accepted(self) -> tuple[float, float]:
        """The range in which the measured quantity must lie, but for any sampling errors."""
        if self.direction == "flat":
            return -(self.tolerance or 0), self.tolerance or 0
        if self.kind in ("ordering", "trend"):
            least = self.margin + ROUNDING
            return (-math.inf, -least) if self.direction == "falls" else (least, math.inf)
        if self.value is not None:
            return self.value - (self.tolerance or 0), self.value + (self.tolerance or 0)
        low = -math.inf if self.at_least is None else self.at_least
        return low, math.inf if self.at_most is None else self.at_most


def parse_claims(listed: Any) -> list[Claim]:
    """The section `claims` of an experiment, checked."""
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise InputError("claims is refused: it must be a list, each entry with text, kind and of.")
    known = key_fields(Claim)
    for number, entry in enumerate(listed, 1):
        for key in entry.keys() - known:
            raise InputError(
                f"Claim {number} is refused: the key {key} is unknown.{suggest(key, known)} "
                f"Allowed: {', '.join(known)}."
            )
        for key in {"text", "kind", "of"} - entry.keys():
            raise InputError(f"Claim {number} is refused: it needs {key}.")
    return [Claim(**entry) for entry in listed]


def published_points(claims: list[Claim]) -> list[dict[str, Any]]:
    """What a figure can mark: each published value with the point that it belongs to.

    A published gain has no place of its own, so it comes as a `factor` on another point, `of`.
    """
    points = []
    for claim in claims:
        is_plain = not any(term.minus or term.divided_by for term in claim.terms)
        if claim.basis == "finding" or claim.value is None or not is_plain:
            continue
        first, *others = ((claim.at or {}) | term.where for term in claim.terms)
        if any(isinstance(value, list) for one in (first, *others) for value in one.values()):
            continue
        if claim.kind in ("value", "bound"):
            points.append({"at": first, "value": claim.value})
        elif claim.kind == "gain" and claim.relative_to == "of":
            points.append({"at": others[0], "of": first, "factor": 1 - claim.value / 100})
        elif claim.kind == "gain":
            points.append({"at": first, "of": others[0], "factor": 1 + claim.value / 100})
    return points
