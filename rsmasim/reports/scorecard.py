"""The reproduction report: published against measured, as a table, a web page and Markdown."""

import base64
import html
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from string import Template
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyarrow as pa

from rsmasim.reports import labels
from rsmasim.reports.claims import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, Claim
from rsmasim.reports.figures import PaperFigure, draw
from rsmasim.reports.run import Run
from rsmasim.reports.stored import write_table
from rsmasim.reports.verdicts import Verdict

# What tells a report's own files from a user's of the same name.
_MARKS = {
    "index.html": [b"<title>rsmasim: published against measured</title>"],
    "scorecard.md": [b"`rsmasim reproduce` writes this page"],
    "claims.parquet": [b"as_expected", b"accepted_low"],
    "reference.parquet": [b"mean_reference", b"moved"],
}


@dataclass(frozen=True)
class Section:
    """One experiment: its run, the command that makes it, and each claim with its verdict."""

    name: str
    run: Run
    command: str
    judged: list[tuple[Claim, Verdict]]

    @property
    def heading(self) -> str:
        return self.run.description.get("title") or self.name

    @property
    def source(self) -> str:
        return self.run.description.get("source", "")


def is_surprise(claim: Claim, verdict: Verdict, quick: bool) -> bool:
    """Whether the verdict differs from the expected one or, with few trials, contradicts it."""
    if quick and INCONCLUSIVE in (claim.expect, verdict.verdict):
        return False
    return verdict.verdict != claim.expect


def claims_table(sections: list[Section], quick: bool) -> pd.DataFrame:
    rows = [
        {
            "experiment": section.name,
            "claim": claim.text,
            "kind": claim.kind,
            "place": claim.place or section.source,
            "published": claim.published,
            "accepted_low": claim.accepted[0],
            "accepted_high": claim.accepted[1],
            **verdict._asdict(),
            "expected": claim.expect,
            "as_expected": not is_surprise(claim, verdict, quick),
            "reason": claim.reason,
            "command": section.command,
        }
        for section in sections
        for claim, verdict in section.judged
    ]
    return pd.DataFrame(rows, columns=None if rows else ["claim", "accepted_low", "as_expected"])


def headline(sections: list[Section]) -> str:
    counts = Counter(verdict.verdict for section in sections for _, verdict in section.judged)
    parts = (f"{counts[name]} {name}" for name in (REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE))
    return f"{counts.total()} claims: {', '.join(parts)}"


def measured_text(claim: Claim, verdict: Verdict) -> str:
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


def accepted_text(claim: Claim) -> str:
    low, high = (0.0 if abs(end) < 2e-9 else end for end in claim.accepted)
    unit = "%" * (claim.kind == "gain")
    if np.isinf(low) or np.isinf(high):
        return f"above {low:.4g}{unit}" if np.isinf(high) else f"below {high:.4g}{unit}"
    return f"{low:.{6 if claim.exact else 4}g} to {high:.{6 if claim.exact else 4}g}{unit}"


def foreign_files(folder: Path, names: list[str]) -> list[str]:
    """The files that a report on these experiments would replace, and that no report wrote."""

    def is_ours(name: str) -> bool:
        path = folder / name
        return path.is_file() and all(mark in path.read_bytes() for mark in _MARKS[name])

    taken = [name for name in _MARKS if (folder / name).exists() and not is_ours(name)]
    if not any(map(is_ours, _MARKS)):
        figures = (f"figures/{name}.{form}" for name in names for form in ("pdf", "png"))
        taken += [name for name in figures if (folder / name).exists()]
    return taken


def save_table(table: pd.DataFrame, path: Path) -> None:
    with path.open("wb") as stream:
        write_table(stream, [pa.Table.from_pandas(table, preserve_index=False)])


def write_report(folder: Path, sections: list[Section], notes: list[str], quick: bool) -> None:
    """index.html, which needs no other file; claims.parquet; scorecard.md with its figures/."""
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    save_table(claims_table(sections, quick), folder / "claims.parquet")
    pages, chapters = [], []
    for section in sections:
        image = b""
        if section.run.select()["mean"].notna().any():
            figure = draw(section.run)
            (folder / "figures" / f"{section.name}.pdf").write_bytes(figure.to_bytes("pdf"))
            image = _small_png(figure)
            (folder / "figures" / f"{section.name}.png").write_bytes(image)
        pages.append(_html_section(section, image, quick))
        chapters.append(_markdown_section(section))
    size = "Quick run, with fewer trials and points" if quick else "Full size"
    page = Template(Path(__file__).with_name("scorecard.html").read_text("utf-8")).substitute(
        headline=html.escape(f"{size}. {headline(sections)}."),
        notes="".join(f"<li>{html.escape(note)}</li>" for note in notes),
        contents="".join(map(_html_contents, sections)),
        sections="\n".join(pages),
    )
    (folder / "index.html").write_text(page, "utf-8")
    opening = (
        f"# Scorecard\n\n{size}. {headline(sections)}.\n\n`rsmasim reproduce` writes this page. "
        "Measured values have 95% intervals, paired over trials; for an ordering or a trend they "
        "are differences. Published numbers are as printed, and published words are paraphrased.\n"
    )
    (folder / "scorecard.md").write_text("\n".join([opening, *chapters]), "utf-8")


def _small_png(figure: PaperFigure) -> bytes:
    from PIL import Image

    picture, buffer = Image.open(io.BytesIO(figure.to_bytes("png", dpi=220))), io.BytesIO()
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        buffer, "png", optimize=True
    )
    return buffer.getvalue()


def _data_uri(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def _text(label: str) -> str:
    """Text for the page, with each formula as a small picture."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import math_to_image

    parts = []
    for text, is_math in labels.pieces(label):
        if is_math:
            buffer = io.BytesIO()
            math_to_image(f"${text}$", buffer, FontProperties(size=11), format="svg")
            source = _data_uri("svg+xml", buffer.getvalue())
            parts.append(f'<img class="math" alt="{html.escape(text)}" src="{source}">')
        else:
            parts.append(html.escape(text))
    return "".join(parts)


def _html_contents(section: Section) -> str:
    counts = Counter(verdict.verdict for _, verdict in section.judged)
    cells = "".join(
        f"<td class=n>{counts[v] or ''}</td>" for v in (REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE)
    )
    link = f'<a href="#{html.escape(section.name)}">{_text(section.heading)}</a>'
    return f"<tr><td>{link}</td><td>{_text(section.source)}</td>{cells}</tr>"


def _html_section(section: Section, image: bytes, quick: bool) -> str:
    rows = []
    for claim, verdict in section.judged:
        badge = f'<span class="{verdict.verdict.replace(" ", "-")}">{verdict.verdict}</span>'
        if is_surprise(claim, verdict, quick):
            badge += f"<br><strong>expected: {claim.expect}</strong>"
        rows.append(
            f"<tr><td>{_text(claim.text)}<small>{_text(claim.place)}</small></td>"
            f"<td>{_text(claim.published)}</td><td>{_text(measured_text(claim, verdict))}"
            f"<small>accepted: {accepted_text(claim)}</small></td><td>{badge}</td></tr>"
        )
        if claim.reason:
            rows.append(f'<tr class="reason"><td colspan="4">{_text(claim.reason)}</td></tr>')
    header = "<tr><th>Claim</th><th>Published</th><th>Measured</th><th>Verdict</th></tr>"
    picture = f'<img alt="{html.escape(section.heading)}" src="{_data_uri("png", image)}">'
    return (
        f'<section id="{html.escape(section.name)}"><h2>{_text(section.heading)}</h2>'
        f"<p>{_text(section.source)} <code>{html.escape(section.command)}</code></p>"
        f"<div>{picture if image else ''}{f'<table>{header}' if rows else ''}"
        f"{''.join(rows)}{'</table>' if rows else ''}</div></section>"
    )


def _markdown_section(section: Section) -> str:
    cell = labels.for_markdown
    # A fence is longer than any run of backticks in the command.
    fence = "`" * (1 + max(map(len, re.findall("`+", section.command)), default=0))
    pad, command = " " * (len(fence) > 1), " ".join(section.command.splitlines())
    source = f"{cell(section.source)}: {fence}{pad}{command}{pad}{fence}".removeprefix(": ")
    lines = [f"## {cell(section.heading)}", "", source, ""]
    lines += [f'<img src="figures/{quote(section.name)}.png" width="420" alt="">', ""]
    if section.judged:
        lines += ["| Claim | Published | Measured | Accepted | Verdict |", "|---|---|---|---|---|"]
    for claim, verdict in section.judged:
        text = f"{claim.text} ({claim.place})" if claim.place else claim.text
        outcome = f"**{verdict.verdict}**" + (f". {cell(claim.reason)}" if claim.reason else "")
        cells = (text, claim.published, measured_text(claim, verdict), accepted_text(claim))
        lines.append(f"| {' | '.join(map(cell, cells))} | {outcome} |")
    return "\n".join([*lines, ""])
