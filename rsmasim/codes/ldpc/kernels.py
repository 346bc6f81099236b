"""The LDPC encoder, and a layered decoder that works on 16 checks of a row at a time.

The check node is the approximate min* of Jones, Valles, Smith and Villasenor (2003): the least
reliable bit gets the exact message of belief propagation, and the others share one more.
"""

import math
from typing import Any

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim._support.lanes import (
    blank_rows,
    fill,
    flipped,
    if_equal,
    larger,
    load,
    read,
    smaller,
    store,
    write,
)
from rsmasim.arrays import Array
from rsmasim.codes.crc import remainder
from rsmasim.codes.ldpc.graph import CORE_ROWS, Graph

LANES = 16
# ln(1 + exp(-x)) is within 0.02 of ln(2) (1 - x/KNEE)^4, which has the right slope at 0.
KNEE = 8 * math.log(2)
HEIGHT = math.log(2) / KNEE**4
# A message stays far below the LLR of a known bit, so that taking it out again loses no digits.
STRONGEST, KNOWN = 60.0, 1e4
# An unsigned index spares Numba's test for a negative one.
at = np.uintp
crc_remainder = helper()(remainder)


@kernel()
def with_crc(payloads: Array, zeros: int, crc: int, polynomial: int) -> Array:
    """Each of `payloads` (blocks, bits) after so many zeros, and then its CRC."""
    count, size = payloads.shape
    messages = np.zeros((count, zeros + size + crc), np.uint8)
    for block in range(count):
        for i in range(size):
            messages[block, at(zeros + i)] = payloads[block, i]
        checks = crc_remainder(payloads[block], crc, polynomial)
        for i in range(crc):
            messages[block, zeros + size + i] = (checks >> (crc - 1 - i)) & 1
    return messages


@helper()
def _rows_up_to(graph: Graph, last: int) -> int:
    """The rows that hold the bits up to that place. The others' parity bits are not sent."""
    return max(CORE_ROWS, last // graph.lifting + 1 - graph.message_columns)


@helper()
def _add_turned(word: Array, source: int, shift: int, target: int, size: int) -> None:
    """word[target + i] ^= word[source + (i + shift) mod size]."""
    for i in range(size - shift):
        word[at(target + i)] ^= word[at(source + shift + i)]
    for i in range(shift):
        word[at(target + size - shift + i)] ^= word[at(source + i)]


@kernel()
def encode(graph: Graph, messages: Array, last: int) -> Array:
    """Codewords (blocks, bits) for `messages` (blocks, information), at least up to bit `last`."""
    size, first, rows = graph.lifting, graph.message_columns, _rows_up_to(graph, last)
    words = np.zeros((len(messages), (first + rows) * size), np.uint8)
    # In the sum of the core rows all parity cancels, but for one turn of the first column.
    turn = 0
    for edge in range(graph.starts[CORE_ROWS]):
        turn ^= graph.shifts[edge] if graph.columns[edge] == first else 0
    for block in range(len(messages)):
        word = words[block]
        for i in range(graph.information):
            word[i] = messages[block, i]
        for edge in range(graph.starts[CORE_ROWS]):
            if graph.columns[edge] < first:
                shift = (graph.shifts[edge] - turn) % size
                _add_turned(word, graph.columns[edge] * size, shift, first * size, size)
        # Every other column is the last of one row, and unturned there.
        for row in range(rows):
            end = graph.starts[row + 1] - 1
            for edge in range(graph.starts[row], end if row != CORE_ROWS - 1 else 0):
                source, target = graph.columns[edge] * size, graph.columns[end] * size
                _add_turned(word, source, graph.shifts[edge], target, size)
    return words


@helper(forceinline=True)
def _box_plus(a: Any, b: Any, like: Array) -> Any:
    """The size of the LLR of two bits' sum: min(a, b) + ln(1 + e^-(a + b)) - ln(1 + e^-|a - b|)."""
    low, zero = smaller(a, b), fill(like, 0)
    room = fill(like, KNEE) - larger(a, b)
    far, near = larger(room - low, zero), larger(room + low, zero)
    far, near = far * far, near * near
    return low + fill(like, HEIGHT) * (far * far - near * near)


@helper(forceinline=True)
def _start(graph: Graph, turns: Array, edge: int, stride: int) -> int:
    """Where the bits of an edge's first checks lie. Each column is stored twice, turned."""
    column = graph.columns[edge]
    ahead = graph.shifts[edge] - turns[column]
    return column * stride + ahead + (graph.lifting if ahead < 0 else 0)


@helper(fastmath={"contract"})
def _update(
    graph: Graph, row: int, beliefs: Array, turns: Array, messages: Array, work: Array
) -> None:
    """One layer: take out the row's last messages, make new ones, and put those in."""
    size, stride = graph.lifting, beliefs.shape[1]
    runs, first, end = -(-size // LANES), graph.starts[row], graph.starts[row + 1]
    least, rest, sign, both = 0, runs, 2 * runs, 3 * runs
    for run in range(runs):
        store(work, least + run, fill(work, STRONGEST))
        store(work, rest + run, fill(work, STRONGEST))
        store(work, sign + run, fill(work, 1))
    for edge in range(first, end):
        start = _start(graph, turns, edge, stride)
        for run in range(runs):
            given = read(beliefs, start + run * LANES) - load(messages, edge * runs + run)
            store(messages, edge * runs + run, given)
            store(work, sign + run, flipped(load(work, sign + run), given))
            own, lowest = flipped(given, given), load(work, least + run)
            store(work, least + run, smaller(own, lowest))
            store(work, rest + run, _box_plus(load(work, rest + run), larger(own, lowest), work))
    for run in range(runs):
        others, signs = load(work, rest + run), load(work, sign + run)
        store(work, both + run, flipped(_box_plus(others, load(work, least + run), work), signs))
        store(work, rest + run, flipped(others, signs))
    for edge in range(first, end):
        column = graph.columns[edge]
        turns[column] = graph.shifts[edge]
        # Backwards, so that what the last run spills over the end is overwritten.
        for run in range(runs - 1, -1, -1):
            given, lowest = load(messages, edge * runs + run), load(work, least + run)
            message = if_equal(
                flipped(given, given), lowest, load(work, rest + run), load(work, both + run)
            )
            message = flipped(message, given)
            store(messages, edge * runs + run, message)
            write(beliefs, column * stride + run * LANES, given + message)
            write(beliefs, column * stride + run * LANES + size, given + message)


@helper()
def _core_holds(graph: Graph, beliefs: Array, turns: Array, work: Array) -> bool:
    for row in range(CORE_ROWS):
        for first in range(0, graph.lifting, LANES):
            sign = fill(work, 1)
            for edge in range(graph.starts[row], graph.starts[row + 1]):
                sign = flipped(
                    sign, read(beliefs, _start(graph, turns, edge, beliefs.shape[1]) + first)
                )
            store(work, 0, sign)
            for lane in range(min(LANES, graph.lifting - first)):
                if work[0, lane] < 0:
                    return False
    return True


@helper()
def _decide(graph: Graph, beliefs: Array, turns: Array, message: Array) -> None:
    size = graph.lifting
    for column in range(-(-graph.information // size)):
        for i in range(min(size, graph.information - column * size)):
            message[at(column * size + i)] = beliefs[column, at(size - turns[column] + i)] < 0


@kernel(error_model="numpy")
def decode(
    graph: Graph, llr: Array, start: int, places: Array, iterations: int, crc: int, polynomial: int
) -> Array:
    """The messages (blocks, information), from the LLRs of `places` that begin at `start`.

    A block is finished once its core checks and its CRC hold.
    """
    size, last = graph.lifting, 0
    for place in places:
        last = max(last, place)
    rows, runs = _rows_up_to(graph, last), -(-size // LANES)
    columns, channel = (
        graph.message_columns + rows,
        np.empty((graph.message_columns + rows) * size, np.float32),
    )
    beliefs = blank_rows(columns * (2 * runs + 1), channel).reshape((columns, -1))
    messages, work = blank_rows(graph.starts[rows] * runs, channel), blank_rows(4 * runs, channel)
    turns, found = np.empty(columns, np.int64), np.empty((len(llr), graph.information), np.uint8)
    for block in range(len(llr)):
        for i in range(len(channel)):
            channel[i] = KNOWN if graph.information <= i < graph.message_columns * size else 0.0
        for i in range(len(places)):
            channel[at(places[i])] += min(max(llr[block, at(start + i)], -KNOWN), KNOWN)
        for column in range(columns):
            turns[column] = 0
            for i in range(size):
                beliefs[column, i] = beliefs[column, at(size + i)] = channel[at(column * size + i)]
        for index in range(len(messages)):
            store(messages, index, fill(messages, 0))
        for iteration in range(iterations):
            for row in range(rows):
                _update(graph, row, beliefs, turns, messages, work)
            if iteration == iterations - 1 or _core_holds(graph, beliefs, turns, work):
                _decide(graph, beliefs, turns, found[block])
                if crc_remainder(found[block], crc, polynomial) == 0:
                    break
    return found
