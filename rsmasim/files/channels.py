"""Users' own channels, flat or multipath, as arrays that do not depend on the order of rows."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.limits import MAX_FILE_BYTES, check_gains
from rsmasim.files.matrices import as_complex, read_matrix
from rsmasim.files.tables import Table, read_table
from rsmasim.files.text import check_file, refusal

FLAT = ("trial", "user", "antenna", "re", "im")
MULTIPATH = ("trial", "user", "gain_re", "gain_im", "angle_deg", "delay_samples", "doppler_bins")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet")
MATRIX_SUFFIXES = (".npy", ".npz", ".mat")


@dataclass(frozen=True)
class ChannelFile:
    """What a channel file holds.

    Flat: `gain` is complex128 (trials, users, antennas), and the other arrays are None.
    Multipath: every array is (trials, users, paths). A user's paths come by delay and then
    strongest first, followed by zeros if another user has more. `notes` deserve a warning each.
    """

    gain: Array
    angle_deg: Array | None = None
    delay_samples: Array | None = None
    doppler_bins: Array | None = None
    notes: tuple[str, ...] = ()


def read_channels(path: Path) -> ChannelFile:
    """Read a channel file of any supported format, or raise InputError."""
    check_file(path, MAX_FILE_BYTES)
    suffix = path.suffix.lower()
    if suffix in MATRIX_SUFFIXES:
        return _from_matrix(path)
    if suffix in TABLE_SUFFIXES:
        table = read_table(path, (FLAT, MULTIPATH))
        return _from_flat_table(table) if "re" in table.columns else _from_path_table(table)
    known = ", ".join(TABLE_SUFFIXES + MATRIX_SUFFIXES)
    raise refusal(path, f"the suffix {path.suffix!r} is unknown; save the file as one of {known}")


def _from_matrix(path: Path) -> ChannelFile:
    gain = read_matrix(path)
    if gain.ndim == 3:
        return ChannelFile(gain)
    # MATLAB drops a last axis of length 1, so this may have been (trials, users, 1).
    note = f"{path}: H is read as one trial of {len(gain)} users and {gain.shape[1]} antennas"
    return ChannelFile(gain[np.newaxis], notes=(note,) if path.suffix.lower() == ".mat" else ())


def _from_flat_table(table: Table) -> ChannelFile:
    grid = _Grid.from_table(table, ("trial", "user", "antenna"))
    order = np.argsort(grid.cells, kind="stable")
    repeats = np.flatnonzero(np.diff(grid.cells[order]) == 0)
    if repeats.size:
        first, second = order[repeats[0] : repeats[0] + 2]
        cause = f"{grid.describe(grid.cells[first])} is already in {table.place(first)}"
        raise table.refusal(second, cause)
    grid.require_every_cell()
    gain = as_complex(table.columns["re"][order], table.columns["im"][order])
    return ChannelFile(gain.reshape(grid.shape), notes=grid.notes)


def _from_path_table(table: Table) -> ChannelFile:
    if "antenna" in table.header:
        cause = "a multipath table has no antenna column: a path reaches every antenna by its angle"
        raise refusal(table.path, cause)
    table.require("delay_samples", table.columns["delay_samples"] >= 0, "must not be negative")
    grid = _Grid.from_table(table, ("trial", "user"))
    grid.require_every_cell()
    counts = np.bincount(grid.cells)
    shape = (*grid.shape, int(counts.max()))
    check_gains(table.path, math.prod(shape), f"padding every user to {shape[2]:,} paths")

    order = _path_order(table, grid)
    occupied = np.arange(shape[2]) < counts.reshape(*grid.shape, 1)

    def padded(name: str) -> Array:
        values = np.zeros(shape)
        # 0.0 and -0.0 tie in the sort, so only one of them may come out.
        values[occupied] = table.columns[name][order] + 0.0
        return values

    return ChannelFile(
        gain=as_complex(padded("gain_re"), padded("gain_im")),
        angle_deg=padded("angle_deg"),
        delay_samples=padded("delay_samples"),
        doppler_bins=padded("doppler_bins"),
        notes=grid.notes,
    )


def _path_order(table: Table, grid: "_Grid") -> Array:
    """The rows by trial, user, delay, falling strength and the rest. No path may repeat."""
    real, imaginary, angle, delay, doppler = (table.columns[name] for name in MULTIPATH[2:])
    strength = np.hypot(real, imaginary)
    # Ray tracers pad with paths of zero gain. Those may repeat, and must not come first.
    silent = strength == 0
    keys = (grid.cells, silent, delay, -strength, doppler, angle, real, imaginary)
    order = np.lexsort(keys[::-1])
    repeated = ~silent[order[1:]]
    for key in keys:
        repeated &= key[order[1:]] == key[order[:-1]]
    if repeated.any():
        first, second = order[repeated.argmax() :][:2]
        cause = f"this path of {grid.describe(grid.cells[first])} is already in"
        raise table.refusal(second, f"{cause} {table.place(first)}")
    return order


@dataclass(frozen=True)
class _Grid:
    """The array that a table's index columns span, and each row's flat index in it."""

    table: Table
    starts: dict[str, int]
    shape: tuple[int, ...]
    cells: Array

    @classmethod
    def from_table(cls, table: Table, names: tuple[str, ...]) -> "_Grid":
        spans = {name: _index_span(table, name) for name in names}
        shape = tuple(len(span) for span in spans.values())
        check_gains(table.path, math.prod(shape), f"the shape {shape} of {', '.join(names)}")
        starts = {name: span.start for name, span in spans.items()}
        indices = [table.columns[name].astype(np.intp) - starts[name] for name in names]
        return cls(table, starts, shape, np.asarray(np.ravel_multi_index(indices, shape)))

    @property
    def notes(self) -> tuple[str, ...]:
        from_one = ", ".join(name for name, start in self.starts.items() if start == 1)
        note = f"{self.table.path}: indices start at 1 ({from_one}); the results count from 0"
        return (note,) if from_one else ()

    def describe(self, cell: int) -> str:
        """A cell in the file's own numbering, such as 'trial 3, user 1'."""
        indices = zip(self.starts.items(), np.unravel_index(cell, self.shape), strict=True)
        return ", ".join(f"{name} {start + index}" for (name, start), index in indices)

    def require_every_cell(self) -> None:
        present = np.zeros(math.prod(self.shape), dtype=bool)
        present[self.cells] = True
        if not present.all():
            absent = int(present.argmin())
            nearest = int(np.abs(self.cells - absent).argmin())
            cause = f"{self.describe(absent)} has no row; it belongs next to this one"
            raise self.table.refusal(nearest, cause)


def _index_span(table: Table, name: str) -> range:
    """The values of an index column, which must count from 0 or 1 without a gap."""
    column = table.columns[name]
    whole = (column >= 0) & (column == np.floor(column))
    table.require(name, whole, "must be a whole number, 0 or more")
    values = np.unique(column)
    start = int(values[0] > 0)
    gaps = np.flatnonzero(values != start + np.arange(values.size))
    if gaps.size:
        rule = f"no row has {name} {start + gaps[0]}; indices count from 0 or 1 without gaps"
        table.require(name, column != values[gaps[0]], rule)
    return range(start, start + values.size)
