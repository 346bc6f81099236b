"""Rebuild missing chunks from the tables, so that no later command can lose a finished row.

Each of the two main tables lists its `contents` in its metadata: for every cell, its key, its
metrics in their order, and the ranges of trials that it holds.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.measurement import ITERATION_MARK
from rsmasim.reports.stored import ROWS_AT_ONCE, opened
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.planner import MAX_PIECE_TRIALS, missing
from rsmasim.runner.store import Store

Entry = dict[str, Any]


def restore_chunks(store: Store, identity: str) -> list[Entry]:
    """Returns the cells of which the results hold trials that could not be rebuilt."""
    lacking = _lacking(store, identity)
    with suppress(InputError):
        if lacking and (store.description("trials") or {}).get("identity") == identity:
            _rebuild(store, lacking)
            return _lacking(store, identity)
    return lacking


def _lacking(store: Store, identity: str) -> list[Entry]:
    """The cells whose chunks hold less than this run's tables do."""
    description = store.description("trials") or store.description("results") or {}
    if description.get("identity") != identity:
        return []
    lacking = []
    for entry in description["contents"]:
        measured: list[range] = []
        recorded: list[range] = []
        for chunk in store.chunks(entry["key"]):
            good = missing([range(t, t + 1) for t in chunk.failures], chunk.trials)
            measured += good
            recorded += good * chunk.has_records
        gaps = [gap for ends in entry["measured"] for gap in missing(measured, range(*ends))]
        gaps += [gap for ends in entry["recorded"] for gap in missing(recorded, range(*ends))]
        lacking += [entry] * bool(gaps)
    return lacking


def _rebuild(store: Store, entries: list[Entry]) -> None:
    columns = _read_trials(store, entries)
    tables = {table: _read_records(store, table, entries) for table in store.record_tables()}
    for entry in entries:
        key, (values, counts) = entry["key"], columns[entry["key"]]
        listed = all(table in tables for table in entry["tables"])
        recorded = [range(*ends) for ends in entry["recorded"]] if listed else []
        plain = [gap for ends in entry["measured"] for gap in missing(recorded, range(*ends))]
        for whole in (*recorded, *plain):
            for start in range(0, len(whole), MAX_PIECE_TRIALS):
                trials = whole[start : start + MAX_PIECE_TRIALS]
                kept = slice(trials.start, trials.stop)
                records = {
                    table: [row for row in rows[key] if row["trial"] in trials]
                    for table, rows in tables.items()
                }
                store.add(
                    Chunk(
                        key,
                        trials,
                        {name: column[kept] for name, column in values.items()},
                        {name: column[kept] for name, column in counts.items()},
                        records=records,
                        has_records=whole in recorded,
                        libraries="; ".join(entry["libraries"]),
                    )
                )


def _read_trials(store: Store, entries: list[Entry]) -> dict[str, tuple[dict[str, Array], ...]]:
    """For each cell's key, its values and counts as a chunk holds them."""
    columns = {}
    for entry in entries:
        trials = entry["measured"][-1][1]
        values = {name: np.full(trials, np.nan) for name in entry["metrics"]}
        columns[entry["key"]] = values, {n: np.zeros(trials, np.int64) for n in entry["tallies"]}
    for key, rows in _rows_by_cell(store, "trials", entries):
        (values, counts), frame = columns[key], rows.to_pandas()
        names = frame.metric
        if "iteration" in frame:
            steps = ITERATION_MARK + frame.iteration.astype("Int64").astype(str)
            names = names + steps.where(frame.iteration.notna(), "")
        for name, own in frame.groupby(names):
            if name in counts:
                values[name][own.trial], counts[name][own.trial] = own.errors, own["count"]
            elif name in values:
                values[name][own.trial] = own.value
    return dict(columns)


def _read_records(store: Store, table: str, entries: list[Entry]) -> dict[str, list[Any]]:
    records: dict[str, list[Any]] = defaultdict(list)
    for key, rows in _rows_by_cell(store, table, entries):
        own = rows.column_names[rows.column_names.index("trial") :]
        records[key] += rows.select(own).to_pylist()
    return records


def _rows_by_cell(store: Store, table: str, entries: list[Entry]) -> Iterator[tuple[str, Any]]:
    """Pieces of the table, each with the key of the cell that it belongs to."""
    import pyarrow as pa

    with opened(store.folder / f"{table}.parquet") as file:
        names = file.schema_arrow.names
        axes = [name for name in names[1 : names.index("trial")] if name != "iteration"]
        keys = {(e["series"], *map(e["point"].get, axes)): e["key"] for e in entries}
        for batch in file.iter_batches(ROWS_AT_ONCE):
            rows = pa.table(batch.select(["series", *axes]))
            rows = rows.append_column("#", pa.array(np.arange(len(batch))))
            grouped = rows.group_by(["series", *axes], use_threads=False).aggregate([("#", "list")])
            places = grouped.select(["series", *axes]).to_pylist()
            for place, index in zip(places, grouped["#_list"], strict=True):
                if key := keys.get(tuple(place.values())):
                    yield key, batch.take(index.values)
