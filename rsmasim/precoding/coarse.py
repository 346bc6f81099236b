"""Phase shifters of few levels, set by a search among those levels."""

import numpy as np

from rsmasim.arrays import Array, energy, hermitian

MOST_SWEEPS = 8


def fit_span(matrix: Array, beams: Array, step_rad: float) -> tuple[Array, float]:
    """F (antennas, chains) after single turns by a step, and the beams' energy within its span.

    With Q the projection away from the other columns, a column f adds |f^H Q W|^2 / (f^H Q f) of
    the beams W (antennas, count). The best turn of one entry is made for as long as it gains.
    """
    matrix, turns = matrix.copy(), np.exp([[1j * step_rad], [-1j * step_rad]]) - 1
    least_gain = 1e-9 * energy(beams).sum()
    for _ in range(MOST_SWEEPS):
        before = matrix.copy()
        for chain, column in enumerate(matrix.T):
            others = _basis(np.delete(matrix, chain, axis=1))
            rest, room = _without(others, beams), 1 - energy(others).sum(axis=1)
            for _ in column:
                heard, own, moves = column.conj() @ rest, _without(others, column), turns * column
                size = energy(own).sum()
                sizes = size + 2 * (moves.conj() * own).real + energy(moves) * room
                gains = _share(heard + moves.conj()[..., None] * rest, sizes)
                if gains.max() <= _share(heard, size) + least_gain:
                    break
                best = np.unravel_index(gains.argmax(), gains.shape)
                column[best[1]] += moves[best]
        if np.array_equal(matrix, before):
            break
    return matrix, float(energy(hermitian(_basis(matrix)) @ beams).sum())


def _basis(matrix: Array) -> Array:
    axes, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return axes[:, sizes > 1e-6]


def _without(basis: Array, vectors: Array) -> Array:
    return vectors - basis @ (hermitian(basis) @ vectors)


def _share(heard: Array, size: Array) -> Array:
    """A column that lies within the others' span adds nothing."""
    return energy(heard).sum(axis=-1) / np.where(size > 1e-9, size, np.inf)
