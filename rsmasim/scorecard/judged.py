"""Judged claims in words and in tables, for any form of the report."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rsmasim._support.shell import command_line, override
from rsmasim.reports.run import Run
from rsmasim.scorecard.claims import (
    DEPENDS,
    INCONCLUSIVE,
    NOT_REPRODUCED,
    REPRODUCED,
    VERDICTS,
    Claim,
)
from rsmasim.scorecard.readings import (
    Case,
    OpenPoints,
    Outcome,
    Reading,
    best_reading,
    differences,
    name_of,
    overrides_of,
)
from rsmasim.scorecard.verdicts import Verdict

BASES = {
    "paper": "The papers' claims",
    "reference": "Outside references",
    "finding": "Our own findings",
}


@dataclass(frozen=True)
class Section:
    """One experiment: its run, the command that makes it, and each claim with its verdict.

    `by_reading` has the same claims under each reading of its `open_points`, and `reading_runs`
    the results of each reading, as far as the claims need them.
    """

    name: str
    run: Run
    command: str
    judged: list[tuple[Claim, Verdict]]
    by_reading: list[Outcome] = field(default_factory=list)
    open_points: OpenPoints = field(default_factory=dict)
    reading_runs: list[Run] = field(default_factory=list)

    def command_for(self, reading: Reading) -> str:
        """What runs the experiment under that reading."""
        words = [override(*pair) for pair in overrides_of(self.open_points, reading).items()]
        return f"{self.command} {command_line(words)}".strip()

    @property
    def witnesses(self) -> dict[int, list[Outcome]]:
        """Claims that fail as the experiment stands, by the number of a reading where they hold."""
        found: dict[int, list[Outcome]] = {}
        for one in self.outcomes:
            if one.contrast and (index := one.cases.index(one.contrast[0])):
                found.setdefault(index, []).append(one)
        return found

    @property
    def heading(self) -> str:
        """The experiment's title, or else its name."""
        return self.run.description.get("title") or self.name

    @property
    def source(self) -> str:
        """Such as 'Xu et al., Fig. 3'."""
        return self.run.description.get("source", "")

    @property
    def outcomes(self) -> list[Outcome]:
        """An outcome for each claim, also where no readings are given."""
        return self.by_reading or [Outcome(claim, [Case({}, one)]) for claim, one in self.judged]

    def of_basis(self, basis: str) -> list[Outcome]:
        """The outcomes of the claims that a paper, a reference or we ourselves make."""
        return [outcome for outcome in self.outcomes if outcome.claim.basis == basis]


def is_surprise(claim: Claim, verdict: Verdict, quick: bool) -> bool:
    """Whether the verdict differs from the expected one or, with few trials, contradicts it."""
    if quick and INCONCLUSIVE in (claim.expect, verdict.verdict):
        return False
    return verdict.verdict != claim.expect


def accepted_range(claim: Claim, verdict: Verdict | None) -> tuple[float, float]:
    """The claim's range, widened by what the sampling errors of a published mean allow."""
    low, high = claim.accepted
    return (low - verdict.allowed, high + verdict.allowed) if verdict else (low, high)


def claims_table(sections: list[Section], quick: bool) -> pd.DataFrame:
    """A row for each claim."""
    rows = [
        {
            "experiment": section.name,
            "claim": one.claim.text,
            "kind": one.claim.kind,
            "place": one.claim.place or section.source,
            "published": one.claim.published,
            "accepted_low": accepted_range(one.claim, one.verdict)[0],
            "accepted_high": accepted_range(one.claim, one.verdict)[1],
            **one.verdict._asdict(),
            "expected": one.claim.expect,
            "as_expected": not is_surprise(one.claim, one.checked, quick),
            "reason": one.claim.reason,
            "command": section.command,
            "basis": one.claim.basis,
            "readings": readings_text(one),
        }
        for section in sections
        for one in section.outcomes
    ]
    return pd.DataFrame(rows, columns=None if rows else ["claim", "accepted_low", "as_expected"])


def readings_table(sections: list[Section]) -> pd.DataFrame:
    """A row for each claim of a paper under each reading, with the command that runs it."""
    rows = [
        {
            "experiment": section.name,
            "claim": one.claim.text,
            "reading": name_of(reading),
            **verdict._asdict(),
            "reading_command": section.command_for(reading),
        }
        for section in sections
        for one in section.of_basis("paper")
        for reading, verdict in one.cases
    ]
    return pd.DataFrame(rows, columns=None if rows else ["claim", "reading", "reading_command"])


def count(outcomes: Iterable[Outcome]) -> Counter[str]:
    """How many have each verdict."""
    return Counter(outcome.verdict.verdict for outcome in outcomes)


def tally(outcomes: Iterable[Outcome]) -> str:
    """Such as '5 reproduced, 1 inconclusive'."""
    counts = count(outcomes)
    words = {DEPENDS: "depend on the reading"} if counts[DEPENDS] > 1 else {}
    return ", ".join(f"{counts[v]} {words.get(v, v)}" for v in VERDICTS if counts[v])


def by_basis(sections: list[Section]) -> dict[str, list[Outcome]]:
    """The outcomes of all sections, for each basis that has any."""
    groups = {b: [one for section in sections for one in section.of_basis(b)] for b in BASES}
    return {basis: own for basis, own in groups.items() if own}


def headline(sections: list[Section]) -> str:
    """The counts, with the papers' claims, outside references and our own findings apart."""
    parts = [f"{BASES[b]} ({len(own)}): {tally(own)}" for b, own in by_basis(sections).items()]
    return ". ".join(parts) or "No claims"


def measured_text(claim: Claim, verdict: Verdict) -> str:
    """The measured value with its interval, and the point that decides."""
    if np.isnan(verdict.measured):
        return "not run"
    unit, half = "%" * (claim.kind == "gain"), (verdict.ci_high - verdict.ci_low) / 2
    value = 0.0 if abs(verdict.measured) < 1e-12 else verdict.measured
    text = (
        f"{value:+.3g}"
        if claim.kind in ("ordering", "trend")
        else f"{value:.{5 if claim.exact else 3}g}"
    )
    text += f" ± {half:.2g}{unit}" if 1e-12 < half < np.inf else unit
    where = f"worst of {verdict.points}: {verdict.point}" if verdict.points > 1 else verdict.point
    return f"{text} ({where})" if where else text


def accepted_text(claim: Claim, verdict: Verdict | None = None) -> str:
    """The accepted range in words."""
    if claim.published_draws and not (verdict and 0 < verdict.allowed < np.inf):
        return "the published value, within both sampling errors"
    low, high = (0.0 if abs(end) < 2e-9 else end for end in accepted_range(claim, verdict))
    unit = "%" * (claim.kind == "gain")
    if np.isinf(low) or np.isinf(high):
        return f"above {low:.4g}{unit}" if np.isinf(high) else f"below {high:.4g}{unit}"
    digits = 6 if claim.exact else 3 if claim.published_draws else 4
    return f"{low:.{digits}g} to {high:.{digits}g}{unit}"


def readings_text(outcome: Outcome) -> str:
    """How the claim fares under the readings; if it depends on them, what separates two."""
    claim, cases = outcome.claim, outcome.cases
    if not outcome.is_complete:
        return "Only the first reading was run."
    if len(cases) == 1:
        return ""
    holds, fails = (len(outcome.under(verdict)) for verdict in (REPRODUCED, NOT_REPRODUCED))
    if holds == len(cases):
        values, unit = [case.verdict.measured for case in cases], "%" * (claim.kind == "gain")
        low, high = (f"{0 if abs(v) < 1e-12 else v:.3g}{unit}" for v in (min(values), max(values)))
        spread = f", from {low} to {high}" * (low != high)
        return f"It holds under {'both' if holds == 2 else f'all {holds}'} readings{spread}."
    text = f"Of {len(cases)} readings it holds under {holds or 'none'}"
    text += f" and fails under {fails or 'none'}."
    if outcome.contrast is not None:
        ways = "; or if ".join(map(_choices_text, outcome.condition))
        good, bad = (_case_text(claim, c, list(c.reading)) for c in outcome.contrast)
        own = [case is cases[0] for case in outcome.contrast]
        examples = [f"It holds {good}."] * (not own[0]) + [f"It fails {bad}."] * (not own[1])
        return " ".join([text, f"It holds just if {ways}.", *examples])
    least, most = claim.accepted
    best = max(cases, key=lambda c: min(c.verdict.measured - least, most - c.verdict.measured))
    if holds:
        best = outcome.under(REPRODUCED)[0]
    if not (changed := differences(best.reading, cases[0].reading)):
        return text
    return f"{text} It {'holds' if holds else 'comes closest'} {_case_text(claim, best, changed)}."


def _choices_text(choices: Reading) -> str:
    return " and ".join(f"“{point}” is “{choice}”" for point, choice in choices.items())


def _case_text(claim: Claim, case: Case, points: list[str]) -> str:
    measured = measured_text(claim, case.verdict._replace(point="", points=1))
    return f"at {measured} ({name_of(case.reading, points)})"


def together_text(outcomes: list[Outcome]) -> str:
    """Whether one reading of a paper satisfies all of its claims at once."""
    if not all(outcome.is_complete for outcome in outcomes):
        return "Only the first reading was run."
    reading, counts = best_reading(outcomes)
    if not reading:
        return ""
    verdicts = (
        f"{counts[REPRODUCED]} hold, {counts[NOT_REPRODUCED] or 'none'} "
        f"{'fails' if counts[NOT_REPRODUCED] < 2 else 'fail'} and {counts[INCONCLUSIVE] or 'none'} "
        f"{'is' if counts[INCONCLUSIVE] < 2 else 'are'} undecided"
    )
    opening = "One reading satisfies all of these claims together."
    if counts[NOT_REPRODUCED]:
        opening = "No single reading that we ran satisfies all of these claims together."
    elif counts[INCONCLUSIVE]:
        opening = "One reading contradicts none of these claims."
    return f"{opening} Under the best one ({name_of(reading)}), {verdicts}."
