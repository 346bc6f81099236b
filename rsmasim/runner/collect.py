"""From chunks to the run's tables, one cell at a time so that memory stays small."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rsmasim.measurement import ITERATION_MARK
from rsmasim.reports.stored import metadata
from rsmasim.runner.campaign import Cell
from rsmasim.runner.chunks import Failure
from rsmasim.runner.samples import Samples
from rsmasim.runner.store import RECORD_TABLES, Store

ROWS_AT_ONCE = 200_000
_RESULT_TYPES = {
    **dict.fromkeys(("mean", "ci_low", "ci_high"), pa.float64()),
    **dict.fromkeys(("trials", "failed", "infeasible"), pa.int64()),
    "stop_reason": pa.string(),
}
_COUNT_TYPES = {"errors": pa.int64(), "count": pa.int64()}


@dataclass
class Collector:
    store: Store
    cells: list[Cell]
    description: dict[str, Any]

    @cached_property
    def results(self) -> pa.Table:
        self.failures: list[tuple[Cell, int, Failure]] = []
        rows = []
        for cell in self.cells:
            samples, reason = self._samples(cell)
            self.failures += [(cell, *failure) for failure in samples.failures.items()]
            common = {
                "failed": len(samples.failures),
                "infeasible": sum(failure.is_infeasible for failure in samples.failures.values()),
                "stop_reason": reason,
            }
            for metric in samples.metrics:
                mean, low, high = samples.interval(metric)
                row = _place(cell, metric) | common | {"mean": mean, "ci_low": low, "ci_high": high}
                row["trials"] = len(samples.trials_with(metric))
                if metric in samples.counts:
                    row["errors"] = int(np.nansum(samples.values[metric]))
                    row["count"] = int(samples.counts[metric].sum())
                rows.append(row)
        self._axes = self._axis_types(rows)
        self._counts = _COUNT_TYPES if any("count" in row for row in rows) else {}
        return pa.Table.from_pylist(rows, self._schema({"metric": pa.string()} | _RESULT_TYPES))

    def trials(self) -> Iterator[pa.Table]:
        """The table of trials, in pieces. The first is empty and shows the columns."""
        _ = self.results
        schema = self._schema({"trial": pa.int64(), "metric": pa.string(), "value": pa.float64()})
        yield schema.empty_table()
        for cell in self.cells:
            samples = self._samples(cell)[0]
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
        _ = self.results
        fixed = {"series": pa.string()} | {a: t for a, t in self._axes.items() if a != "iteration"}
        for cell in self.cells:
            wanted = self._samples(cell)[0].good
            for chunk in self.store.chunks(cell.key):
                stored = chunk.records.get(table, [])
                rows = [
                    row for row in stored if row["trial"] < len(wanted) and wanted[row["trial"]]
                ]
                if rows:
                    wanted[[row["trial"] for row in rows]] = False
                    own = pa.Table.from_pylist(rows)
                    schema = pa.schema([*fixed.items(), *own.schema], metadata({}))
                    yield _table(
                        schema,
                        dict(zip(own.column_names, own.columns, strict=True)),
                        _place(cell, ""),
                    )

    def write(self, keeps_records: bool) -> None:
        """The results go last, so that they never promise trials that are not there."""
        self._write("trials", self.trials())
        for table in RECORD_TABLES:
            # Those of an earlier command must not stay beside other results.
            if (is_there := self.store.owns(table)) or keeps_records:
                if is_there:
                    (self.store.folder / f"{table}.parquet").unlink()
                self._write(table, self.records(table))
        self._write("results", iter([self.results]))

    def _samples(self, cell: Cell) -> tuple[Samples, str]:
        stored = max((chunk.trials.stop for chunk in self.store.chunks(cell.key)), default=0)
        return Samples.gather(cell, self.store.chunks(cell.key), min(stored, cell.trials)).settled()

    def _axis_types(self, rows: list[dict[str, Any]]) -> dict[str, pa.DataType]:
        names = [
            *self.description["axes"],
            *["iteration"] * any("iteration" in row for row in rows),
        ]
        return {name: pa.array([row.get(name) for row in rows]).type for name in names}

    def _schema(self, own: dict[str, pa.DataType]) -> pa.Schema:
        columns = {"series": pa.string()} | self._axes | own | self._counts
        return pa.schema(columns, metadata(self.description | {"axes": list(self._axes)}))

    def _write(self, table: str, pieces: Iterator[pa.Table]) -> None:
        if (first := next(pieces, None)) is None:
            return
        with (
            self.store.replacing(f"{table}.parquet") as draft,
            pq.ParquetWriter(draft, first.schema) as writer,
        ):
            waiting, rows = [first], len(first)
            for piece in pieces:
                if rows >= ROWS_AT_ONCE:
                    writer.write_table(pa.concat_tables(waiting))
                    waiting, rows = [], 0
                waiting.append(piece)
                rows += len(piece)
            writer.write_table(pa.concat_tables(waiting))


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
