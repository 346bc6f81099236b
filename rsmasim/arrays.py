"""Array types, and the few numerical helpers that every radio package needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Element types and shapes are in each docstring; NumPy's stubs cannot follow them through algebra.
Array = NDArray[Any]

NATS_PER_BIT = float(np.log(2))
# Multiples of it, modulo 1, are spread as evenly as any can be.
GOLDEN = (5**0.5 - 1) / 2


def from_db(value_db: float) -> float:
    """The power ratio 10^(value_db / 10)."""
    return float(10.0 ** (value_db / 10.0))


def complex_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """CN(0, 1) draws: the real and the imaginary part each have variance 1/2."""
    parts = rng.standard_normal((*shape, 2))
    parts *= np.sqrt(0.5)
    return parts.view(np.complex128)[..., 0]


def energy(values: Array) -> Array:
    """|values|^2, element by element."""
    return values.real**2 + values.imag**2


def row_energy(values: Array) -> Array:
    """The sum of |values|^2 along the last axis, in a third of the time that `energy` takes."""
    return np.vecdot(values, values).real


def hermitian(matrices: Array) -> Array:
    """The conjugate transpose of the last two axes."""
    return matrices.conj().swapaxes(-1, -2)


def phasor(turns: Array | float) -> Array:
    """exp(j 2 pi turns)."""
    return np.exp(2j * np.pi * np.asarray(turns))


def tones(turns_a_step: Array, first: int, count: int) -> Array:
    """exp(j 2 pi f t) for `count` whole t from `first` on, (frequencies, count).

    It multiplies coarse and fine steps, which takes a tenth of the time of as many exponentials.
    """
    fine = int(count**0.5) + 1
    turns = turns_a_step[:, None, None]
    grid = phasor(turns * np.arange(first, first + count, fine)[:, None]) * phasor(
        turns * np.arange(fine)
    )
    return grid.reshape(len(turns), -1)[:, :count]


def fewest_rows(rows: Array) -> tuple[Array, Array]:
    """rows = mixes^T shapes, for as few orthonormal shapes as give all rows to 1e-11."""
    left, sizes, right = np.linalg.svd(rows, full_matrices=False)
    count = max(int((sizes > 1e-11 * sizes[0]).sum()), 1)
    return (left * sizes).T[:count], np.ascontiguousarray(right[:count], complex)


def round_half_up(values: Array | float) -> Array:
    """The nearest whole number, with halves going up (NumPy sends them to the even one)."""
    return np.floor(np.asarray(values) + 0.5)


def water_fill(floors: Array, amount: Array) -> Array:
    """Pour `amount` (...) over `floors` (..., n) so that the lowest rise to one level."""
    filled = amount[..., None] + np.sort(floors).cumsum(axis=-1)
    level = (filled / np.arange(1, floors.shape[-1] + 1)).min(axis=-1, keepdims=True)
    return np.maximum(level - floors, 0)


def side_stream(
    rng: np.random.Generator, number: int, depth: int | None = None
) -> np.random.Generator:
    """A generator that follows from the seed of `rng` alone, and leaves its numbers as they are.

    Generators whose spawn keys agree up to `depth` get the same one.
    """
    seeds: Any = rng.bit_generator.seed_seq
    key = (*seeds.spawn_key[:depth], 2**20 + number)
    return np.random.default_rng(np.random.SeedSequence(seeds.entropy, spawn_key=key))
