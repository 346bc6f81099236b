"""From chunks to the run's tables, one cell at a time so that memory stays small."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from rsmasim.arrays import Array
from rsmasim.errors import RunError
from rsmasim.measurement import ITERATION_MARK
from rsmasim.reports.stored import ROWS_AT_ONCE, checksum, metadata, write_table
from rsmasim.runner.campaign import Cell
from rsmasim.runner.chunks import Failure
from rsmasim.runner.samples import Samples
from rsmasim.runner.store import RECORD_TABLES, TABLES, Store

# The trials of the first cells are kept between the two tables, up to this many numbers.
KEPT_VALUES = 4_000_000
_RESULT_TYPES = {
    **dict.fromkeys(("mean", "ci_low", "ci_high"), pa.float64()),
    **dict.fromkeys(("trials", "failed", "infeasible"), pa.int64()),
    "stop_reason": pa.string(),
}
_COUNT_TYPES = {"errors": pa.int64(), "count": pa.int64()}


class Collector:
    """The `results` and `failures` of what the store holds now, and the other tables on demand."""

    def __init__(self, store: Store, cells: list[Cell], description: dict[str, Any]) -> None:
        self._store, self._cells = store, cells
        self.failures: list[tuple[Cell, int, Failure]] = []
        self._kept: dict[str, Samples] = {}
        rows: list[dict[str, Any]] = []
        contents, room = [], KEPT_VALUES
        for cell in cells:
            samples, reason = self._read(cell)
            self.failures += [(cell, *failure) for failure in samples.failures.items()]
            rows += _result_rows(samples, reason)
            contents.append(_contents(samples))
            if (room := room - len(samples.good) * len(samples.values)) >= 0:
                self._kept[cell.key] = samples
        axes = [*description["axes"], *["iteration"] * any("iteration" in row for row in rows)]
        self._axes = {name: pa.array([row.get(name) for row in rows]).type for name in axes}
        self._counts = _COUNT_TYPES if any("count" in row for row in rows) else {}
        self._metadata = metadata(description | {"axes": axes, "contents": contents})
        self.tables = list(dict.fromkeys(name for entry in contents for name in entry["tables"]))
        self.libraries = sorted({name for entry in contents for name in entry["libraries"]})
        self.has_numbers = any(entry["measured"] for entry in contents)
        self.results = pa.Table.from_pylist(
            rows, self._schema({"metric": pa.string()} | _RESULT_TYPES)
        )

    def trials(self) -> Iterator[pa.Table]:
        """The table of trials, in pieces. The first is empty and shows the columns."""
        schema = self._schema({"trial": pa.int64(), "metric": pa.string(), "value": pa.float64()})
        yield schema.empty_table()
        for cell in self._cells:
            samples = self._samples(cell)
            for metric in samples.metrics:
                name, trials = samples.source(metric), samples.trials_with(metric)
                for start in range(0, len(trials), ROWS_AT_ONCE):
                    rows = trials[start : start + ROWS_AT_ONCE]
                    columns = {"trial": rows, "value": samples.values[name][rows]}
                    if name in samples.counts:
                        columns["errors"] = columns["value"].astype(np.int64)
                        columns["count"] = samples.counts[name][rows]
                        columns["value"] = columns["errors"] / columns["count"]
                    yield _table(schema, columns, _place(cell, metric))

    def records(self, table: str) -> Iterator[pa.Table]:
        """A further table, in pieces that all have the columns of any of them."""
        if not (own := [piece.schema for _, piece in self._record_pieces(table)]):
            return
        fixed = {"series": pa.string()} | {a: t for a, t in self._axes.items() if a != "iteration"}
        columns = pa.unify_schemas(own, promote_options="permissive")
        schema = pa.schema(
            [*fixed.items(), *(c for c in columns if c.name not in fixed)], metadata({})
        )
        for cell, piece in self._record_pieces(table):
            yield _table(
                schema,
                {n: piece[n] for n in piece.column_names if n not in fixed},
                _place(cell, ""),
            )

    def write(self, may_replace: bool = False) -> dict[str, Any]:
        """Returns the files' checksums. The results go last, so they never promise too much."""
        ours = self._store.record_tables()
        for table in self.tables:
            path = self._store.folder / f"{table}.parquet"
            if path.exists() and table not in (*ours, *RECORD_TABLES) and not may_replace:
                raise RunError(
                    f"{path} is not this run's, and its study has a table of that name. The trials "
                    "are kept: move the file, or add overwrite=true."
                )
            self._write(table, self.records(table))
        self._write("trials", self.trials())
        self._write("results", [self.results])
        self._store.remove(*(f"{table}.parquet" for table in ours if table not in self.tables))
        names = (f"{table}.parquet" for table in (*TABLES, *self.tables))
        return {name: checksum(self._store.folder / name) for name in names}

    def _read(self, cell: Cell) -> tuple[Samples, str]:
        return Samples.gather(cell, self._store.chunks(cell.key), cell.trials).settled()

    def _samples(self, cell: Cell) -> Samples:
        return self._kept.get(cell.key) or self._read(cell)[0]

    def _record_pieces(self, table: str) -> Iterator[tuple[Cell, pa.Table]]:
        for cell in self._cells:
            wanted = self._samples(cell).good.copy()
            for chunk in self._store.chunks(cell.key):
                stored = chunk.records.get(table, [])
                if rows := [r for r in stored if r["trial"] < len(wanted) and wanted[r["trial"]]]:
                    wanted[[row["trial"] for row in rows]] = False
                    names = dict.fromkeys(chain.from_iterable(rows))
                    # An axis may have the name of a column, such as `layer`, and keeps it.
                    taken = self._axes.keys() - {"iteration"}
                    columns = {n + "_" * (n in taken): [r.get(n) for r in rows] for n in names}
                    yield cell, pa.table(columns)

    def _schema(self, own: dict[str, pa.DataType]) -> pa.Schema:
        return pa.schema({"series": pa.string()} | self._axes | own | self._counts, self._metadata)

    def _write(self, table: str, pieces: Iterable[pa.Table]) -> None:
        with self._store.replacing(f"{table}.parquet") as draft, draft.open("wb") as stream:
            write_table(stream, pieces)


def _result_rows(samples: Samples, reason: str) -> Iterator[dict[str, Any]]:
    common = {
        "failed": len(samples.failures),
        "infeasible": sum(failure.is_infeasible for failure in samples.failures.values()),
        "stop_reason": reason,
    }
    for metric in samples.metrics:
        mean, low, high = samples.interval(metric)
        row = _place(samples.cell, metric) | common | {"mean": mean, "ci_low": low, "ci_high": high}
        row["trials"] = len(samples.trials_with(metric))
        if metric in samples.counts:
            row["errors"] = int(np.nansum(samples.values[metric]))
            row["count"] = int(samples.counts[metric].sum())
        yield row


def _contents(samples: Samples) -> dict[str, Any]:
    """What `restore` needs to turn the cell's rows back into chunks."""
    return asdict(samples.cell) | {
        "metrics": list(samples.values),
        "tallies": list(samples.counts),
        "measured": _runs(samples.good),
        "recorded": _runs(samples.good & samples.recorded),
        "tables": [table for table, first in samples.tables.items() if first < len(samples.good)],
        "libraries": sorted(samples.libraries),
    }


def _runs(mask: Array) -> list[list[int]]:
    """The [start, stop] of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()


def _place(cell: Cell, metric: str) -> dict[str, Any]:
    name, _, iteration = metric.partition(ITERATION_MARK)
    place = {"series": cell.series, **cell.point, "metric": name}
    return place | {"iteration": int(iteration)} if iteration else place


def _table(schema: pa.Schema, columns: dict[str, Any], constants: dict[str, Any]) -> pa.Table:
    rows = len(columns["trial"])
    arrays = [
        columns[field.name]
        if field.name in columns
        else pa.repeat(pa.scalar(constants.get(field.name), field.type), rows)
        for field in schema
    ]
    return pa.table(arrays, schema=schema)
