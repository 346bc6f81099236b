"""The parity checks written out, and belief propagation on them as the textbooks have it."""

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes.ldpc.graph import Graph

CERTAIN = 1 - 1e-15


def edges(graph: Graph) -> tuple[Array, Array]:
    """The check and the bit of every 1 in the parity-check matrix, filler columns left out."""
    size, index = graph.lifting, np.arange(graph.lifting)
    rows = np.repeat(np.arange(len(graph.starts) - 1), np.diff(graph.starts))
    bits = graph.columns[:, None] * size + (index + graph.shifts[:, None]) % size
    return (rows[:, None] * size + index).ravel(), bits.ravel()


def decode(graph: Graph, llr: Array, places: Array, iterations: int) -> Array:
    """The message (information,) for the LLRs of `places`, with all checks updated at once.

    A check sends each bit 2 atanh of the product of tanh(L/2) over its other bits.
    """
    checks, bits = edges(graph)
    channel = np.bincount(places, llr, bits.max() + 1)
    channel[graph.information : graph.message_columns * graph.lifting] = np.inf
    beliefs, messages = channel, np.zeros(len(bits))
    for _ in range(iterations):
        leanings = np.tanh((beliefs[bits] - messages) / 2)
        logs, negative = np.log(np.abs(leanings).clip(1e-30)), leanings < 0
        sizes = np.exp(np.bincount(checks, logs)[checks] - logs).clip(max=CERTAIN)
        messages = (
            2 * np.arctanh(sizes) * (-1) ** (np.bincount(checks, negative)[checks] - negative)
        )
        beliefs = channel + np.bincount(bits, messages, len(channel))
    return (beliefs[: graph.information] < 0).astype(np.uint8)
