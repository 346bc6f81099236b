"""The rivals of the iterative detector, on a frame's matrix in its bins: y = H x + CN(0, 1)."""

from itertools import product

import numpy as np
from numba import njit

from rsmasim.arrays import Array, energy

QPSK = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)


def maximum_likelihood(matrix: Array, received: Array) -> Array:
    """The nearest of all frames. The two halves' candidates are paired in one product."""
    half = matrix.shape[1] // 2
    first, second = (np.array([*product(QPSK, repeat=n)]) for n in (half, matrix.shape[1] - half))
    left, right = received - first @ matrix[:, :half].T, second @ matrix[:, half:].T
    misses = energy(left).sum(1)[:, None] + energy(right).sum(1) - 2 * (left.conj() @ right.T).real
    one, other = np.unravel_index(misses.argmin(), misses.shape)
    return np.append(first[one], second[other])


def sparse_columns(matrix: Array, least: float = 1e-4) -> tuple[Array, Array]:
    """The rows and the values of each column's entries that hold more than `least` of its power."""
    power = energy(matrix)
    count = (power > least * power.sum(axis=0)).sum(axis=0).max()
    rows = np.argsort(-power.T, axis=1)[:, :count].copy()
    return rows, np.take_along_axis(matrix.T, rows, 1)


@njit(fastmath=True)
def message_passing(rows: Array, values: Array, received: Array, iterations: int = 30) -> Array:
    """Raviteja, Phan, Hong and Viterbo (2018): Gaussian interference, damped by 0.7.

    The decisions of the iteration with the most confident symbols are kept.
    """
    symbols, edges = rows.shape
    means, best, surest = (
        np.zeros((symbols, edges), np.complex128),
        np.zeros(symbols, np.complex128),
        -1,
    )
    told, likely = np.empty(edges, np.complex128), np.empty(symbols, np.complex128)
    for _ in range(iterations):
        left, doubt, sure = received.copy(), np.ones(symbols), 0
        for i in range(symbols):
            for e in range(edges):
                left[rows[i, e]] -= values[i, e] * means[i, e]
                doubt[rows[i, e]] += abs(values[i, e]) ** 2 * (1 - abs(means[i, e]) ** 2)
        for i in range(symbols):
            for e in range(edges):
                own = abs(values[i, e]) ** 2 * (1 - abs(means[i, e]) ** 2)
                seen = left[rows[i, e]] + values[i, e] * means[i, e]
                told[e] = np.sqrt(2) * values[i, e].conjugate() * seen / (doubt[rows[i, e]] - own)
            likely[i] = told.sum()
            sure += min(abs(likely[i].real), abs(likely[i].imag)) > 2.5
            for e in range(edges):
                rest = likely[i] - told[e]
                mean = complex(np.tanh(rest.real), np.tanh(rest.imag)) / np.sqrt(2)
                means[i, e] += 0.7 * (mean - means[i, e])
        if sure > surest:
            best[:], surest = likely, sure
        if sure == symbols:
            break
    return best


@njit(fastmath=True)
def rake(rows: Array, values: Array, received: Array, start: Array, iterations: int = 30) -> Array:
    """Thaj and Viterbo (2020): each symbol in turn by maximum-ratio combining, then decided."""
    found, left = start.copy(), received.copy()
    for i in range(len(rows)):
        for e in range(rows.shape[1]):
            left[rows[i, e]] -= values[i, e] * found[i]
    for _ in range(iterations):
        changed = False
        for i in range(len(rows)):
            seen = 0j
            for e in range(rows.shape[1]):
                seen += values[i, e].conjugate() * (left[rows[i, e]] + values[i, e] * found[i])
            decided = complex(np.sign(seen.real), np.sign(seen.imag)) / np.sqrt(2)
            for e in range(rows.shape[1]):
                left[rows[i, e]] -= values[i, e] * (decided - found[i])
            changed, found[i] = changed or decided != found[i], decided
        if not changed:
            break
    return found
