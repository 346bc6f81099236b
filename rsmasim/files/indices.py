"""The index columns of a table: trial, user and antenna."""

import math
from dataclasses import dataclass

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.limits import check_gains
from rsmasim.files.tables import Table


@dataclass(frozen=True)
class Grid:
    """The array that a table's index columns span, and each row's flat index in it."""

    table: Table
    starts: dict[str, int]
    shape: tuple[int, ...]
    cells: Array

    @classmethod
    def from_table(cls, table: Table, names: tuple[str, ...]) -> "Grid":
        """The place of each row, from the index columns of these `names`."""
        spans = {name: _index_span(table, name) for name in names}
        shape = tuple(len(span) for span in spans.values())
        check_gains(table.path, math.prod(shape), f"the shape {shape} of {', '.join(names)}")
        starts = {name: span.start for name, span in spans.items()}
        indices = [table.columns[name].astype(np.intp) - starts[name] for name in names]
        return cls(table, starts, shape, np.asarray(np.ravel_multi_index(indices, shape)))

    @property
    def notes(self) -> tuple[str, ...]:
        """A remark if any index starts at 1."""
        from_one = ", ".join(name for name, start in self.starts.items() if start == 1)
        note = f"{self.table.path}: indices start at 1 ({from_one}); the results count from 0"
        return (note,) if from_one else ()

    def describe(self, cell: int) -> str:
        """A cell in the file's own numbering, such as 'trial 3, user 1'."""
        indices = zip(self.starts.items(), np.unravel_index(cell, self.shape), strict=True)
        return ", ".join(f"{name} {start + index}" for (name, start), index in indices)

    def require_every_cell(self) -> None:
        """Refuse a table in which some combination of the indices has no row."""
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
