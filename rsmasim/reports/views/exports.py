"""A run for other programs: a spreadsheet, MATLAB, pgfplots or a notebook."""

import base64
import html
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rsmasim.errors import InputError
from rsmasim.reports.results import Results
from rsmasim.reports.views import tables

SUFFIXES = (".csv", ".mat", ".tex")
MATLAB_NAME_LENGTH = 63


def export(run: Results, path: Path, metrics: Sequence[str] | None = None) -> Path:
    """Write the format that the suffix names. Tables hold every metric, unless some are named."""
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"--output {path} is refused: the suffix must be one of {', '.join(SUFFIXES)}. For a "
            "picture, use rsmasim plot."
        )
    if suffix == ".tex":
        from rsmasim.reports.views.pgfplots import as_pgfplots
        from rsmasim.reports.views.plots import plot_of

        content = as_pgfplots(plot_of(run, None, metrics)).encode()
    else:
        content = (
            tables.as_csv(run, metrics).encode() if suffix == ".csv" else _as_mat(run, metrics)
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}.") from None
    return path


def as_notebook_cell(run: Results) -> str:
    """The tables of `rsmasim show`, and the figure if one can be drawn, as HTML."""
    from rsmasim.reports.views.figures import draw

    parts = [tables.as_html(run)]
    with suppress(InputError):
        picture = base64.b64encode(draw(run).to_bytes("png", dpi=150)).decode()
        title = html.escape(run.description.get("title") or "The run's figure")
        parts.append(f'<img alt="{title}" src="data:image/png;base64,{picture}">')
    return "\n".join(parts)


def _as_mat(run: Results, metrics: Sequence[str] | None) -> bytes:
    """`results` has the table's columns, and `series(i).<metric>` those of one curve."""
    from scipy.io import savemat

    table = tables.long_table(run, metrics)
    names = {metric: _matlab_name(metric) for metric in table.metric.unique()}
    series = np.empty(
        table.series.nunique(), [(name, object) for name in ("name", *names.values())]
    )
    for index, (name, own) in enumerate(table.groupby("series", sort=False)):
        parts = (own[own.metric == metric].drop(columns=["series", "metric"]) for metric in names)
        series[index] = (name, *map(_struct, parts))
    buffer = io.BytesIO()
    savemat(
        buffer,
        {"results": _struct(table), "series": series},
        long_field_names=True,
        oned_as="column",
    )
    return buffer.getvalue()


def _struct(table: pd.DataFrame) -> dict[str, Any]:
    """Numbers as columns of doubles, and text as cell arrays."""
    return {
        _matlab_name(name): column.to_numpy(float, na_value=np.nan)
        if column.dtype.kind in "biuf"
        else np.array(["" if pd.isna(entry) else str(entry) for entry in column], object)
        for name, column in table.items()
    }


def _matlab_name(name: Any) -> str:
    plain = re.sub(r"[^A-Za-z0-9_]", "_", str(name))
    return (plain if plain[:1].isalpha() and plain != "name" else f"x{plain}")[:MATLAB_NAME_LENGTH]
