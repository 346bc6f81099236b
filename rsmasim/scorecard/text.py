"""What the scorecard says, as blocks of text and tables that Markdown and HTML both can show."""

import shlex
from collections.abc import Iterator
from typing import NamedTuple

from rsmasim.scorecard.claims import VERDICTS
from rsmasim.scorecard.judged import (
    BASES,
    Section,
    accepted_text,
    by_basis,
    count,
    is_surprise,
    measured_text,
    readings_text,
    tally,
    together_text,
)
from rsmasim.scorecard.readings import Outcome, name_of
from rsmasim.scorecard.reference import outside_checks

TITLES = {
    "Xu et al.": "Robust Design for Multi-Antenna LEO Satellite Communications with Fractional "
    "Delay and Doppler Shifts: An RSMA-OTFS Approach",
    "Yin et al.": "Rate-Splitting Multiple Access for Multigroup Multicast Cellular and Satellite "
    "Communications: PHY Layer Design and Link-Level Simulations",
    "Liu et al.": "OTFS vs OFDM: Which is Superior in Multiuser LEO Satellite Communications",
    "Abela et al.": "Waveform Coexistence-Driven RSMA: A Pioneering Strategy for Future 6G "
    "Networks",
}
RULE = (
    "A paper seldom states every detail of a simulation. Where it leaves a point open, each choice "
    "that its text supports is a reading{run}. A claim is "
    "reproduced if it holds under a reading and fails under none. It depends on the reading if it "
    "holds under one and fails under another, and it is not reproduced only if it fails under all "
    "of them. Otherwise it is inconclusive. The authors' own code may follow a reading that is "
    "missing here."
)
ALL_RUN = ", and every reading listed here was run"
FIRST_RUN = ". This quick report ran only the first of each experiment"
# An experiment's summary and reasons are written for its full size, and as it is packaged.
EARLIER = "Stored from the full-size run"
METHOD = (
    "Measured values have 95% intervals, paired over trials; for an ordering or a trend they are "
    "differences. Figures and measured values are those of the first reading, unless the verdict "
    "names another. A claim passes if its whole interval lies in the range given; one on a "
    "published mean of random draws passes if its value does. Published numbers are as printed, "
    "and published words are paraphrased."
)
STORED = (
    "These data are not ours to distribute, so this report has not run them. The figures are "
    "stored, and the tests recompute them wherever the data are at hand."
)
CLAIM_COLUMNS = ("Claim", "Published", "Measured", "Verdict")


class Heading(NamedTuple):
    """A heading, which links can reach by its `anchor`."""

    level: int
    text: str
    anchor: str = ""


class Cell(NamedTuple):
    """A table's cell: a `verdict` or a link to an `anchor`, a text, and smaller `detail`."""

    text: str = ""
    detail: str = ""
    verdict: str = ""
    anchor: str = ""


class Table(NamedTuple):
    """Rows of cells under a header."""

    header: tuple[str, ...]
    rows: list[list[Cell]]


class Command(NamedTuple):
    """A command line after some words."""

    words: str
    line: str


class Picture(NamedTuple):
    """The figure of the experiment `name`."""

    name: str
    description: str


Block = str | Heading | Table | Command | Picture


def blocks(sections: list[Section], quick: bool) -> Iterator[Block]:
    """The whole scorecard below its title: the counts, a table for each paper, and each claim."""
    yield Table(
        ("", *map(str.capitalize, VERDICTS)),
        [
            [Cell(f"{BASES[b]} ({len(own)})"), *_counts(own)]
            for b, own in by_basis(sections).items()
        ],
    )
    yield RULE.format(run=FIRST_RUN if quick else ALL_RUN)
    papers: dict[str, list[Section]] = {}
    for section in sections:
        if section.of_basis("paper"):
            papers.setdefault(section.source.partition(", ")[0], []).append(section)
    for paper, own in papers.items():
        yield from _overview(paper, own, quick)
    if len(papers) == len(TITLES):
        yield Heading(2, "On other people's channels")
        yield STORED
        rows = [
            [Cell(row.what, row.source), Cell(row.theirs), Cell(row.ours)]
            for _, row in outside_checks().iterrows()
        ]
        yield Table(("What", "Theirs", "Ours, stored"), rows)
    yield Heading(2, "Every claim")
    yield METHOD
    for section in sections:
        yield from _claims(section, quick)


def _overview(paper: str, sections: list[Section], quick: bool) -> Iterator[Block]:
    outcomes = [outcome for section in sections for outcome in section.of_basis("paper")]
    yield Heading(2, paper or "Published claims")
    title = f'"{TITLES[paper]}". ' if paper in TITLES else ""
    yield f"{title}Its {len(outcomes)} claims: {tally(outcomes)}."
    rows = [
        [
            Cell(section.source.partition(", ")[2] or section.name, anchor=section.name),
            Cell(section.run.description.get("summary") or section.heading),
            Cell(tally(section.of_basis("paper"))),
        ]
        for section in sections
    ]
    is_stored = any(_is_other(section, quick) for section in sections)
    yield Table(("Place", EARLIER if is_stored else "What we find", "Claims"), rows)
    points = {p: own for section in sections for p, own in section.open_points.items()}
    if points:
        listed = "; ".join(f"{point} ({' or '.join(own)})" for point, own in points.items())
        yield f"Open points, with the first reading first: {listed}."
        yield together_text(outcomes)


def _claims(section: Section, quick: bool) -> Iterator[Block]:
    is_papers = section.source.partition(", ")[0] in TITLES
    yield Heading(3, f"{section.source}: " * is_papers + section.heading, section.name)
    yield Command("" if is_papers else section.source, section.command)
    yield Picture(section.name, section.heading)
    for basis, name in BASES.items():
        if outcomes := section.of_basis(basis):
            header: tuple[str, ...] = (name.replace("papers'", "paper's"), *CLAIM_COLUMNS[1:])
            rows = [_row(outcome, section, quick) for outcome in outcomes]
            if not any(outcome.claim.published for outcome in outcomes):
                header, rows = (header[0], *header[2:]), [[row[0], *row[2:]] for row in rows]
            yield Table(header, rows)
    for index, outcomes in section.witnesses.items():
        reading = outcomes[0].cases[index].reading
        claims = " ".join(f"“{_sentence(one.claim.text)}”" for one in outcomes)
        yield f"The next figure shows the reading ({name_of(reading)}), where this holds: {claims}"
        yield Command("", section.command_for(reading))
        yield Picture(picture_name(section, index), section.heading)


def picture_name(section: Section, reading: int) -> str:
    """That of the figure of the section's reading with this number; the first is its own."""
    return section.name + f"_reading_{reading + 1}" * bool(reading)


def _is_other(section: Section, quick: bool) -> bool:
    """Whether it was run otherwise than its summary and its reasons assume."""
    return quick or len(shlex.split(section.command)) > 3


def _sentence(text: str) -> str:
    return text + "." * (not text.endswith((".", "?", "!")))


def _row(outcome: Outcome, section: Section, quick: bool) -> list[Cell]:
    claim, verdict = outcome.claim, outcome.verdict
    place = claim.place or section.source.partition(", ")[2] * (claim.basis == "paper")
    surprise = f"Expected: {claim.expect}." * is_surprise(claim, outcome.checked, quick)
    reason = f"{EARLIER}: " * bool(claim.reason and _is_other(section, quick)) + claim.reason
    remarks = " ".join(filter(None, (surprise, reason, readings_text(outcome))))
    return [
        Cell(_sentence(claim.text), place),
        Cell(claim.published),
        Cell(measured_text(claim, verdict), f"To pass: {accepted_text(claim, verdict)}"),
        Cell(detail=remarks, verdict=verdict.verdict),
    ]


def _counts(outcomes: list[Outcome]) -> list[Cell]:
    counts = count(outcomes)
    return [Cell(str(counts[verdict])) for verdict in VERDICTS]
