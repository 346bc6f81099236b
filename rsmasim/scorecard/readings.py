"""The readings of a paper, and a claim's verdict over all of them.

Where a paper leaves a point open, each choice that its text supports is run. A reading is one
choice for every open point.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from rsmasim.errors import InputError
from rsmasim.scorecard.claims import DEPENDS, INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, Claim
from rsmasim.scorecard.verdicts import Verdict

MAX_READINGS = 64
# For each open point, the settings of each choice. The first choice is the experiment as it is.
OpenPoints = dict[str, dict[str, dict[str, Any]]]
# The choice for each open point.
Reading = dict[str, str]


def parse_readings(given: Any) -> OpenPoints:
    """The section `readings` of an experiment, checked."""
    form = "readings is refused: each open point needs two or more named choices, with settings"
    if not isinstance(given, dict) or not all(isinstance(own, dict) for own in given.values()):
        raise InputError(f"{form}.")
    points: OpenPoints = {}
    for point, choices in given.items():
        first, *others = [own or {} for own in choices.values()] or [{}]
        if not others or not all(own and isinstance(own, dict) for own in others):
            raise InputError(f"{form}; see {point}.")
        if first:
            raise InputError(
                f"readings is refused: the first choice of {point} is the experiment as it is, and "
                "takes no settings."
            )
        points[str(point)] = dict(zip(map(str, choices), [first, *others], strict=True))
    if len(readings_of(points)) > MAX_READINGS:
        raise InputError(f"readings is refused: its choices make more than {MAX_READINGS}.")
    return points


def readings_of(points: dict[str, Any]) -> list[Reading]:
    """Every combination of the choices, the experiment's own first."""
    return [dict(zip(points, choices, strict=True)) for choices in product(*points.values())]


def overrides_of(points: OpenPoints, reading: Reading) -> dict[str, Any]:
    """The reading as overrides. With the key `for`, a choice reaches only those series."""
    overrides: dict[str, Any] = {}
    for point, choice in reading.items():
        settings = dict(points[point][choice])
        names = settings.pop("for", None) or []
        prefixes = [f"series.{n}." for n in ([names] if isinstance(names, str) else names)] or [""]
        overrides |= {start + key: value for start in prefixes for key, value in settings.items()}
    return overrides


def name_of(reading: Reading, points: Iterable[str] | None = None) -> str:
    """Such as 'Doppler: spread', for the open `points` or else for all."""
    return "; ".join(
        f"{point}: {reading[point]}" for point in (reading if points is None else points)
    )


class Case(NamedTuple):
    """A claim's verdict under one reading."""

    reading: Reading
    verdict: Verdict


@dataclass(frozen=True)
class Outcome:
    """A claim under each reading that was run. If some were not, it is not `is_complete`."""

    claim: Claim
    cases: list[Case]
    is_complete: bool = True

    def under(self, verdict: str) -> list[Case]:
        """The cases that have this verdict."""
        return [case for case in self.cases if case.verdict.verdict == verdict]

    @property
    def verdict(self) -> Verdict:
        """The verdict over all readings, with the figures of the first reading that shows it.

        A claim is not reproduced only if it fails under every reading. It is reproduced if it holds
        under one and fails under none.
        """
        holds, fails = self.under(REPRODUCED), self.under(NOT_REPRODUCED)
        first = self.cases[0].verdict
        if not self.is_complete and (fails or self.claim.expect == DEPENDS):
            return first._replace(verdict=INCONCLUSIVE)
        if holds and fails:
            return first._replace(verdict=DEPENDS)
        if holds or len(fails) == len(self.cases):
            return (holds or fails)[0].verdict
        return self.under(INCONCLUSIVE)[0].verdict

    @property
    def checked(self) -> Verdict:
        """What is held against the expected verdict: of a part of the readings, the first one's."""
        is_open = not self.is_complete and self.claim.expect != DEPENDS
        return self.cases[0].verdict if is_open else self.verdict

    @property
    def condition(self) -> list[Reading]:
        """Few sets of choices that are each enough for it to hold, and cover all where it does."""
        points = {p: dict.fromkeys(c.reading[p] for c in self.cases) for p in self.cases[0].reading}
        holds = {i for i, case in enumerate(self.cases) if case.verdict.verdict == REPRODUCED}
        enough = []
        for choices in product(*([None, *own] for own in points.values())):
            asked = {p: choice for p, choice in zip(points, choices, strict=True) if choice}
            met = {i for i, case in enumerate(self.cases) if asked.items() <= case.reading.items()}
            if met <= holds:
                enough.append((asked, met))
        found = []
        while holds:
            asked, met = max(enough, key=lambda pair: (len(pair[1] & holds), -len(pair[0])))
            found.append(asked)
            holds = holds - met
        return found

    @property
    def contrast(self) -> tuple[Case, Case] | None:
        """A reading under which it holds and one under which it fails, both near the first."""
        own = self.cases[0].reading

        def distance(pair: tuple[Case, Case]) -> tuple[int, int]:
            holds, fails = (case.reading for case in pair)
            return len(differences(holds, own)) + len(differences(fails, own)), len(
                differences(holds, fails)
            )

        pairs = product(self.under(REPRODUCED), self.under(NOT_REPRODUCED))
        return min(pairs, key=distance, default=None)


def differences(first: Reading, second: Reading) -> list[str]:
    """The open points on which two readings differ."""
    return [point for point in first if first[point] != second[point]]


def best_reading(outcomes: Sequence[Outcome]) -> tuple[Reading, Counter[str]]:
    """The one reading of a paper under which fewest of its claims fail, and their verdicts there.

    An experiment lists only the open points that bear on it, so it has one verdict for all choices
    on the others.
    """
    points: dict[str, dict[str, None]] = {}
    for case in (case for outcome in outcomes for case in outcome.cases):
        for point, choice in case.reading.items():
            points.setdefault(point, {})[choice] = None

    def verdicts(reading: Reading) -> Counter[str]:
        return Counter(
            next(
                (c.verdict.verdict for c in one.cases if c.reading.items() <= reading.items()),
                INCONCLUSIVE,
            )
            for one in outcomes
        )

    counted = [(reading, verdicts(reading)) for reading in readings_of(points)]
    return min(counted, key=lambda pair: (pair[1][NOT_REPRODUCED], -pair[1][REPRODUCED]))
