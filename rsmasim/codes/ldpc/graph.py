"""A base graph, lifted for one size of code block (TS 38.212, 5.2.2 and 5.3.2)."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array
from rsmasim.standards import standard

# Table 5.3.2-1: each lifting size is one of these times a power of two.
SET_BASES = (2, 3, 5, 7, 9, 11, 13, 15)
LIFTING_SETS = dict(
    sorted((a << j, index) for index, a in enumerate(SET_BASES) for j in range(8) if a << j <= 384)
)
MESSAGE_COLUMNS = {1: 22, 2: 10}
# The first rows determine four columns of parity together, and each later row adds one of its own.
CORE_ROWS = 4
UNSENT_COLUMNS = 2


class Graph(NamedTuple):
    """Check i of a row sums bit (i + shifts[e]) mod `lifting` of each of its edges' `columns`.

    Row r has the edges from starts[r] to starts[r + 1]. Of the `message_columns`, the first
    `information` bits are used, and the others are filler, which is 0 and not sent.
    """

    starts: Array
    columns: Array
    shifts: Array
    lifting: int
    message_columns: int
    information: int


def choose_base_graph(payload: int, rate: float) -> int:
    """Clause 7.2.2: the second graph serves short blocks and low rates."""
    return 2 if payload <= 292 or (payload <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


@lru_cache(maxsize=1024)
def lift(base_graph: int, information: int) -> Graph:
    """The graph with the least lifting size that holds so many bits, their CRC included."""
    used = MESSAGE_COLUMNS[base_graph]
    if base_graph == 2:
        used = (
            10 if information > 640 else 9 if information > 560 else 8 if information > 192 else 6
        )
    lifting = next(size for size in LIFTING_SETS if used * size >= information)
    rows, columns, shifts = _entries(base_graph)
    own = (columns * lifting < information) | (columns >= MESSAGE_COLUMNS[base_graph])
    return Graph(
        np.searchsorted(rows[own], np.arange(rows[-1] + 2)),
        columns[own],
        shifts[own, LIFTING_SETS[lifting]] % lifting,
        lifting,
        MESSAGE_COLUMNS[base_graph],
        information,
    )


def sent_bits(graph: Graph, count: int, bits_per_symbol: int) -> Array:
    """The place in the codeword of each of `count` sent bits (5.4.2, redundancy version 0).

    They are read around a ring that leaves out the first two columns and the filler. The
    interleaver then deals them out so that the first ones become each symbol's most reliable.
    Bits that do not fill a symbol stay at the end.
    """
    places = np.arange(UNSENT_COLUMNS * graph.lifting, (graph.columns[-1] + 1) * graph.lifting)
    ring = places[(places < graph.information) | (places >= graph.message_columns * graph.lifting)]
    read, whole = np.resize(ring, count), count - count % bits_per_symbol
    return np.append(read[:whole].reshape(bits_per_symbol, -1).T, read[whole:])


@cache
def _entries(base_graph: int) -> tuple[Array, Array, Array]:
    rows, columns, shifts = [], [], []
    for row, text in enumerate(standard("ldpc")[("first", "second")[base_graph - 1]].split(";")):
        for column, values in (entry.split(":") for entry in text.split()):
            rows.append(row)
            columns.append(int(column))
            shifts.append(np.resize(np.array(values.split(","), int), len(SET_BASES)))
    return np.array(rows), np.array(columns), np.array(shifts)
