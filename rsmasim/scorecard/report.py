"""The reproduction report: published against measured, as a table, a web page and Markdown."""

import base64
import html
import io
import re
from pathlib import Path
from string import Template
from urllib.parse import quote

import pandas as pd
import pyarrow as pa

from rsmasim.reports import labels
from rsmasim.reports.run import Run
from rsmasim.reports.stored import write_table
from rsmasim.reports.views.figures import PaperFigure, drawn
from rsmasim.reports.views.plots import plot_of
from rsmasim.scorecard.judged import Section, claims_table, headline, readings_table
from rsmasim.scorecard.text import (
    Block,
    Cell,
    Command,
    Heading,
    Picture,
    Table,
    blocks,
    picture_name,
)

# What tells a report's own files from a user's of the same name.
_MARKS = {
    "index.html": [b"<title>rsmasim: published against measured</title>"],
    "scorecard.md": [b"`rsmasim reproduce` writes this page"],
    "claims.parquet": [b"as_expected", b"accepted_low"],
    "readings.parquet": [b"reading_command"],
    "reference.parquet": [b"mean_reference", b"moved"],
}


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
    """Write a table as Parquet, with checksums."""
    with path.open("wb") as stream:
        write_table(stream, [pa.Table.from_pandas(table, preserve_index=False)])


def write_report(folder: Path, sections: list[Section], notes: list[str], quick: bool) -> None:
    """index.html, which needs no other file; the claims' tables; scorecard.md with its figures/."""
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    save_table(claims_table(sections, quick), folder / "claims.parquet")
    save_table(readings_table(sections), folder / "readings.parquet")
    images, descriptions = {}, {}
    for section in sections:
        runs = section.reading_runs or [section.run]
        for index in (i for i in (0, *section.witnesses) if i < len(runs)):
            if _has_curves(runs[index]):
                name, figure = picture_name(section, index), drawn(plot := plot_of(runs[index]))
                (folder / "figures" / f"{name}.pdf").write_bytes(figure.to_bytes("pdf"))
                images[name], descriptions[name] = _small_png(figure), plot.description
                (folder / "figures" / f"{name}.png").write_bytes(images[name])
    content = [
        Picture(b.name, descriptions[b.name]) if isinstance(b, Picture) else b
        for b in blocks(sections, quick)
        if not isinstance(b, Picture) or b.name in images
    ]
    size = "Quick run, with fewer trials, points and readings" if quick else "Full size"
    page = Template(Path(__file__).with_name("scorecard.html").read_text("utf-8")).substitute(
        headline=html.escape(f"{size}. {headline(sections)}."),
        notes="".join(f"<li>{html.escape(note)}</li>" for note in notes),
        contents="".join(
            f'<li><a href="#{html.escape(b.anchor)}">{_text(b.text)}</a></li>'
            for b in content
            if isinstance(b, Heading) and b.anchor
        ),
        sections="\n".join(_html(block, images) for block in content),
    )
    (folder / "index.html").write_text(page, "utf-8")
    opening = f"# Scorecard\n\n{size}. `rsmasim reproduce` writes this page."
    text = "\n\n".join([opening, *map(_markdown, content)])
    (folder / "scorecard.md").write_text(f"{text}\n", "utf-8")


def _has_curves(run: Run) -> bool:
    return bool(
        run.select().groupby("series")["mean"].count().filter(run.layout.drawn(run.series)).any()
    )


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


def _html(block: Block, images: dict[str, bytes]) -> str:
    match block:
        case Heading(level, text, anchor):
            name = f' id="{html.escape(anchor)}"' * bool(anchor)
            return f"<h{level}{name}>{_text(text)}</h{level}>"
        case Command(words, line):
            return f"<p>{_text(words)} <code>{html.escape(line)}</code></p>"
        case Picture(name, description):
            source = _data_uri("png", images[name])
            picture = f'<img class="figure" alt="{_alt(description)}" src="{source}">'
            return f"<figure>{picture}<figcaption>{_text(description)}</figcaption></figure>"
        case Table(header, rows):
            head = "".join(f"<th>{html.escape(name)}</th>" for name in header)
            body = "".join(f"<tr>{''.join(map(_html_cell, row))}</tr>" for row in rows)
            return f"<table><tr>{head}</tr>{body}</table>"
    return f"<p>{_text(block)}</p>"


def _alt(description: str) -> str:
    """The text on one line, with its formulas as plain words."""
    return html.escape(re.sub(r"[$\\]", "", " ".join(description.split())))


def _badge(verdict: str) -> str:
    return f'<strong class="verdict {verdict.replace(" ", "-")}">{verdict}</strong>'


def _html_cell(cell: Cell) -> str:
    text = _text(cell.text)
    if cell.anchor:
        text = f'<a href="#{html.escape(cell.anchor)}">{text}</a>'
    if cell.verdict:
        text = _badge(cell.verdict)
    return f"<td>{text}<small>{_text(cell.detail)}</small></td>"


def _markdown(block: Block) -> str:
    plain = labels.for_markdown
    match block:
        case Heading(level, text, anchor):
            name = f'<a id="{quote(anchor)}"></a>\n\n' * bool(anchor)
            return f"{name}{'#' * level} {plain(text)}"
        case Command(words, line):
            # A fence is longer than any run of backticks in the command.
            fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
            pad, line = " " * (len(fence) > 1), " ".join(line.splitlines())
            return f"{plain(words)}: {fence}{pad}{line}{pad}{fence}".removeprefix(": ")
        case Picture(name, description):
            return f'<img src="figures/{quote(name)}.png" width="420" alt="{_alt(description)}">'
        case Table(header, rows):
            lines = [header, ["---"] * len(header), *(map(_markdown_cell, row) for row in rows)]
            return "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return plain(block)


def _markdown_cell(cell: Cell) -> str:
    text, detail = (labels.for_markdown(one) for one in (cell.text, cell.detail))
    if cell.anchor:
        return f"[{text}](#{quote(cell.anchor)})"
    if cell.verdict:
        return f"{_badge(cell.verdict)} {detail}".strip()
    return f"{text}<br><small>{detail}</small>" if detail else text
