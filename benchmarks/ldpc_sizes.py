"""The benchmark `ldpc` on codes of every size, and the encoder bit for bit."""

from collections.abc import Iterator

from benchmarks import ldpc
from benchmarks.common import Row


def measure() -> Iterator[Row]:
    return ldpc.measure(ldpc.CASES)
