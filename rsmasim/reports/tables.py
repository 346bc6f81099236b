"""Results as text: for the terminal, for a spreadsheet, or for LaTeX."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from rsmasim.metrics import metric_label
from rsmasim.reports import labels
from rsmasim.reports.run import Run

SERIES_A_TABLE = 4
UNFINISHED = "Unfinished run: points marked * lack some of their trials."


class Sheet(NamedTuple):
    """One metric: a row for each point, with the axes' values and then an entry for each series."""

    metric: str
    axes: list[str]
    series: list[str]
    rows: list[list[str]]
    trials: str


def as_text(run: Run, metrics: Sequence[str] | None = None) -> str:
    lines = []
    for sheet in _sheets(run, metrics):
        cells = [[*sheet.axes, *(" ".join(name.split()) for name in sheet.series)], *sheet.rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines.append(f"{sheet.metric}: {metric_label(sheet.metric)}, 95% interval, {sheet.trials}")
        lines += ["  ".join(map(str.rjust, row, widths)) for row in cells]
        lines.append("")
    lines += [f"Warning: {doubt}\n" for doubt in run.description.get("doubts", ())]
    return "\n".join(lines + ([] if run.is_finished else [UNFINISHED, ""]))


def as_csv(run: Run, metrics: Sequence[str] | None = None) -> str:
    """Every column of the results, and every metric unless some are named."""
    results = run.select(metrics) if metrics else run.results
    text = results.select_dtypes(exclude=["number", "bool"])
    safe = results.assign(**{name: text[name].map(labels.for_spreadsheet) for name in text})
    counts = {name: "Int64" for name in ("errors", "count", "iteration") if name in safe}
    return safe.astype(counts).to_csv(index=False, lineterminator="\n")


def as_latex(run: Run, metrics: Sequence[str] | None = None) -> str:
    lines = [] if run.is_finished else [f"% {UNFINISHED}"]
    for sheet in _sheets(run, metrics):
        header = [*map(labels.axis_label, sheet.axes), *sheet.series]
        rows = [
            " & ".join(labels.for_latex(cell).replace("±", r"$\pm$") for cell in row) + r" \\"
            for row in (header, *sheet.rows)
        ]
        lines.append(f"% {metric_label(sheet.metric)}, 95% interval, {sheet.trials}")
        lines += [rf"\begin{{tabular}}{{{'r' * len(header)}}}", r"\hline", rows[0], r"\hline"]
        lines += [*rows[1:], r"\hline", r"\end{tabular}", ""]
    return "\n".join(lines)


def _sheets(run: Run, metrics: Sequence[str] | None) -> Iterator[Sheet]:
    for metric, results in run.select(metrics).groupby("metric", sort=False):
        names = list(results.series.unique())
        for start in range(0, len(names), SERIES_A_TABLE):
            series = names[start : start + SERIES_A_TABLE]
            part = results[results.series.isin(series)]
            axes = [axis for axis in reversed(run.axes) if part[axis].notna().any()]
            # A series that lacks an axis holds at all its values.
            complete = part.dropna(subset=axes)
            points = (complete if len(complete) else part)[axes].drop_duplicates()
            points = pd.concat([points, _lone_points(part, points, axes)])
            rows = [
                [
                    *map(labels.number, point.values()),
                    *(_entry(part, name, point) for name in series),
                ]
                for point in (points.sort_values(axes).to_dict("records") if axes else [{}])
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


def _lone_points(part: pd.DataFrame, points: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """The points with empty axes that match none of `points`."""
    partial = part.loc[part[axes].isna().any(axis=1), axes].drop_duplicates()
    lone = [not ((points == row) | row.isna()).all(axis=1).any() for _, row in partial.iterrows()]
    return partial[pd.Series(lone, partial.index, bool)]


def _entry(results: pd.DataFrame, series: str, point: dict[Any, Any]) -> str:
    match = results.series.to_numpy() == series
    for axis, value in point.items():
        match &= ((results[axis] == value) | results[axis].isna()).to_numpy()
    if not match.any():
        return ""
    row = results.iloc[match.argmax()]
    mean, low, high = row["mean"], row["ci_low"], row["ci_high"]
    if pd.isna(mean):
        text = "-"
    elif pd.notna(row.get("count")):
        text = f"{mean:.2e}" if pd.isna(low) else f"{mean:.2e} [{low:.1e}, {high:.1e}]"
        text = f"< {high:.1e}" if mean == 0 and pd.notna(high) else text
    else:
        form = ".3f" if mean == 0 or abs(mean) >= 0.01 else ".2e"
        below, above = (f"{half:{form}}" for half in (mean - low, high - mean))
        spread = f"± {above}" if below == above else f"[{low:{form}}, {high:{form}}]"
        text = f"{mean:{form}}" if pd.isna(low) else f"{mean:{form}} {spread}"
    if row["failed"]:
        cause = "infeasible" if row.get("infeasible") == row["failed"] else "failed"
        text += f" ({row['failed']} {cause})"
    return text + " *" * (row.get("stop_reason") == "unfinished")
