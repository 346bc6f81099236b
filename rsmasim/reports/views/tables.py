"""Results as text: for the terminal, for a spreadsheet, for LaTeX or for a notebook."""

import html
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rsmasim.reports import labels
from rsmasim.reports.derived import volumes
from rsmasim.reports.results import Results

SERIES_A_TABLE = 4
UNFINISHED = "Unfinished run: points marked * lack some of their trials."
SHARED_DRAWS = "Where trials failed, a gain compares the shared draws: those with a number in both."


class Sheet(NamedTuple):
    """One metric: a row for each point, with the axes' values and then an entry for each series."""

    metric: str
    axes: list[str]
    series: list[str]
    rows: list[list[str]]
    trials: str


def as_text(run: Results, metrics: Sequence[str] | None = None) -> str:
    """A table for each metric, with a column for each series."""
    lines = []
    for sheet in _sheets(run, metrics):
        cells = [[*sheet.axes, *(" ".join(name.split()) for name in sheet.series)], *sheet.rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines.append(f"{sheet.metric}: {run.label(sheet.metric)}, 95% interval, {sheet.trials}")
        lines += ["  ".join(map(str.rjust, row, widths)) for row in cells]
        lines.append("")
    lines += [f"Warning: {doubt}\n" for doubt in run.description.get("doubts", ())]
    return "\n".join(lines + [line for remark in remarks(run) for line in (remark, "")])


def remarks(run: Results) -> list[str]:
    """What a reader must know of the numbers in a table."""
    found = [] if run.is_finished else [UNFINISHED]
    if "baseline" in run.description and "failed" in run.results and run.failed:
        found.append(SHARED_DRAWS)
    return found


def long_table(run: Results, metrics: Sequence[str] | None = None) -> pd.DataFrame:
    """Every column of the results, and every metric unless some are named.

    A percentile or a gain is no mean, so its column is named for what it is.
    """
    results = run.select(metrics) if metrics else run.results
    if "baseline" in run.description:
        results = results.assign(relative_to=run.description["baseline"])
        return results.rename(columns={"mean": "gain_percent"})
    if "percentile" in run.description:
        results = results.assign(percentile=run.description["percentile"])
        return results.rename(columns={"mean": "value"})
    return results


def as_csv(run: Results, metrics: Sequence[str] | None = None) -> str:
    """The `long_table`, safe to open in a spreadsheet."""
    return _csv(long_table(run, metrics))


def as_wide(run: Results, metrics: Sequence[str] | None = None) -> str:
    """CSV with a row for each point and a column of means for each series."""
    results, tables = run.select(metrics), []
    for metric, part in results.groupby("metric", sort=False):
        axes, points = _points(run, part)
        names = list(part.series.unique())
        rows = [
            [*point.values(), metric, *(_row(part, name, point).get("mean") for name in names)]
            for point in points
        ]
        header = [name + " (series)" * (name in (*run.axes, "metric")) for name in names]
        table = pd.DataFrame(rows, columns=[*axes, "metric", *map(labels.for_spreadsheet, header)])
        tables.append(table)
    whole = pd.concat(tables, ignore_index=True)
    first = [name for name in (*run.axes, "metric") if name in whole]
    whole = whole[[*first, *whole.columns.drop(first)]]
    return _csv(whole if len(tables) > 1 else whole.drop(columns="metric"))


def as_html(run: Results, metrics: Sequence[str] | None = None) -> str:
    """The tables of `as_text`, for a notebook."""

    def cells(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

    parts = [
        f"<table><caption>{html.escape(run.label(sheet.metric))}, 95% interval, {sheet.trials}"
        f"</caption>{cells([*sheet.axes, *sheet.series], 'th')}"
        f"{''.join(cells(row, 'td') for row in sheet.rows)}</table>"
        for sheet in _sheets(run, metrics)
    ]
    return "\n".join(parts + [f"<p>{remark}</p>" for remark in remarks(run)])


def _csv(table: pd.DataFrame) -> str:
    text = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: text[name].map(labels.for_spreadsheet) for name in text})
    counts = {name: "Int64" for name in ("errors", "count", "iteration") if name in safe}
    return safe.astype(counts).to_csv(index=False, lineterminator="\n")


def as_latex(run: Results, metrics: Sequence[str] | None = None) -> str:
    """The same tables as `tabular` environments."""
    lines = [f"% {remark}" for remark in remarks(run)]
    for sheet in _sheets(run, metrics):
        header = [*map(run.axis_label, sheet.axes), *sheet.series]
        rows = [" & ".join(map(labels.for_latex, row)) + r" \\" for row in (header, *sheet.rows)]
        lines.append(f"% {' '.join(run.label(sheet.metric).split())}, 95% interval, {sheet.trials}")
        lines += [rf"\begin{{tabular}}{{{'r' * len(header)}}}", r"\hline", rows[0], r"\hline"]
        lines += [*rows[1:], r"\hline", r"\end{tabular}", ""]
    return "\n".join(lines)


def _sheets(run: Results, metrics: Sequence[str] | None) -> Iterator[Sheet]:
    yield from _sheets_of(run, run.select(metrics))
    if not run.is_derived and len(found := volumes(run, metrics)):
        span = f", from {found.first_s.min():g} to {found.last_s.max():g} s"
        yield from (one._replace(trials=one.trials + span) for one in _sheets_of(run, found))


def _sheets_of(run: Results, shown: pd.DataFrame) -> Iterator[Sheet]:
    # Series in different units of power share no row.
    units = [shown[axis].notna() for axis in labels.PHYSICAL_POWERS if axis in shown]
    for (metric, *_), results in shown.reset_index(drop=True).groupby(
        ["metric", *(unit.to_numpy() for unit in units)], sort=False
    ):
        names = list(results.series.unique())
        for start in range(0, len(names), SERIES_A_TABLE):
            series = names[start : start + SERIES_A_TABLE]
            part = results[results.series.isin(series)]
            axes, points = _points(run, part)
            rows = [
                [
                    *map(labels.number, point.values()),
                    *(_entry(_row(part, name, point)) for name in series),
                ]
                for point in points
            ]
            low, high = part.trials.min(), part.trials.max()
            trials = f"{low:,} trials" if low == high else f"{low:,} to {high:,} trials"
            yield Sheet(
                str(metric),
                axes,
                series,
                rows,
                trials.replace("1 trials", "1 trial") if high == 1 else trials,
            )


def _points(run: Results, part: pd.DataFrame) -> tuple[list[str], list[dict[Any, Any]]]:
    """The axes that these results use, and their points: numbers rise, and text keeps its order."""
    axes = [axis for axis in reversed(run.axes) if part[axis].notna().any()]
    if not axes:
        return [], [{}]
    # A series that lacks an axis holds at all its values.
    complete = part.dropna(subset=axes)
    points = (complete if len(complete) else part)[axes].drop_duplicates()
    points = pd.concat([points, _lone_points(part, points, axes)])

    def rank(column: pd.Series) -> pd.Series:
        is_number = column.dtype.kind in "if"
        return (
            column
            if is_number
            else column.map({v: i for i, v in enumerate(column.dropna().unique())})
        )

    return axes, points.sort_values(axes, key=rank).to_dict("records")


def _lone_points(part: pd.DataFrame, points: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """The points with empty axes that match none of `points`."""
    partial = part.loc[part[axes].isna().any(axis=1), axes].drop_duplicates()
    lone = [not ((points == row) | row.isna()).all(axis=1).any() for _, row in partial.iterrows()]
    return partial[pd.Series(lone, partial.index, bool)]


def _row(results: pd.DataFrame, series: str, point: dict[Any, Any]) -> dict[Any, Any]:
    match = results.series.to_numpy() == series
    for axis, value in point.items():
        match &= ((results[axis] == value) | results[axis].isna()).to_numpy()
    return results.iloc[match.argmax()].to_dict() if match.any() else {}


def _entry(row: dict[Any, Any]) -> str:
    if not row:
        return ""
    mean, low, high = row["mean"], row["ci_low"], row["ci_high"]
    if pd.isna(mean):
        text = "-"
    elif pd.notna(row.get("count")):
        text = f"{mean:.2e}" if pd.isna(low) else f"{mean:.2e} [{low:.1e}, {high:.1e}]"
        text = f"< {high:.1e}" if mean == 0 and pd.notna(high) else text
    else:
        form = ".3f" if mean == 0 or abs(mean) >= 0.01 else ".2e"
        below, above = (f"{half:{form}}" for half in (mean - low, high - mean))
        spread = (
            f"± {above}"
            if below == above and np.isfinite(low)
            else f"[{low:{form}}, {high:{form}}]"
        )
        text = f"{mean:{form}}" if pd.isna(low) else f"{mean:{form}} {spread}"
    if row["failed"]:
        cause = "infeasible" if row.get("infeasible") == row["failed"] else "failed"
        text += f" ({row['failed']} {cause})"
    return text + " *" * (row.get("stop_reason") == "unfinished")
