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
from rsmasim.reports import labels
from rsmasim.reports.arrays import arrays_of, saved_points
from rsmasim.reports.results import Results
from rsmasim.reports.views import tables
from rsmasim.reports.views.matlab import as_mat_file

SUFFIXES = (".csv", ".mat", ".npz", ".tex")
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
        write = {".mat": _as_mat, ".npz": _as_npz}.get(suffix)
        content = write(run, metrics) if write else tables.as_csv(run, metrics).encode()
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
    table = tables.long_table(run, metrics)
    series = [
        {"name": str(name)}
        | {
            _matlab_name(one): _struct(own[own.metric == one].drop(columns=["series", "metric"]))
            for one in table.metric.unique()
        }
        for name, own in table.groupby("series", sort=False)
    ]
    return as_mat_file({"results": _struct(table), "series": series} | _designs_for_matlab(run))


def _designs_for_matlab(run: Results) -> dict[str, Any]:
    """`designs{i}` has a point's series and axes, and its `Run.arrays`."""
    if not run.has("designs"):
        return {}
    points = [point | arrays_of(run, point) for point in saved_points(run)]
    cells = np.empty(len(points), object)
    cells[:] = [{_matlab_name(name): value for name, value in one.items()} for one in points]
    return {"designs": cells}


def _as_npz(run: Results, metrics: Sequence[str] | None) -> bytes:
    """The table's columns, and each point's `Run.arrays` as `RSMA/snr_db=20/precoders`."""
    columns = _struct(tables.long_table(run, metrics)).items()
    arrays = {name: one.astype(str) if one.dtype == object else one for name, one in columns}
    for point in saved_points(run) if run.has("designs") else ():
        (_, series), *axes = point.items()
        place = "/".join([series, *(f"{axis}={labels.number(value)}" for axis, value in axes)])
        arrays |= {f"{place}/{name}": one for name, one in arrays_of(run, point).items()}
    np.savez(buffer := io.BytesIO(), **arrays)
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
