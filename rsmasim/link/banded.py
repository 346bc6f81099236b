"""Solve (noise I + sum H H^H) x = y in time and memory linear in the frame.

The matrix is cyclically banded. Taking the samples of each block in the order 0, n-1, 1, n-2, ...
makes that a plain band of twice the width.
"""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array

# The coupling of the two folded halves dies out exponentially, and subnormal numbers are slow.
NEGLIGIBLE = 1e-100
# An unsigned index spares Numba's test for a negative one.
at = np.uintp


@kernel(fastmath=True)
def add_covariance(band: Array, taps: Array, target: Array, place: Array, powers: Array) -> None:
    """band[c, i, width - 1 - d] += powers[c] (H H^H)[i, i - d], in the folded order `place`.

    Tap i carries sample t to the sample target[i, t].
    """
    last = band.shape[2] - 1
    for channel in range(len(band)):
        power = powers[channel]
        for one in range(len(target)):
            for other in range(one + 1):
                for sample in range(target.shape[1]):
                    first, second = target[one, sample], target[other, sample]
                    value = taps[channel, one, first] * taps[channel, other, second].conjugate()
                    row, column = place[first], place[second]
                    if row >= column:
                        band[channel, row, last - row + column] += power * value
                    else:
                        band[channel, column, last + row - column] += power * value.conjugate()


@kernel(fastmath=True, error_model="numpy")
def factorize(band: Array, noise: Array) -> None:
    """noise I + band = L D L^H in place, with 1/D stored where L has its ones."""
    _, size, width = band.shape
    last, scaled = width - 1, np.zeros(width, np.complex128)
    for channel in range(len(band)):
        rows = band[channel].reshape(-1)
        for i in range(size):
            first, own = max(0, last - i), i * width
            pivot = rows[at(own + last)].real + noise[channel]
            for j in range(first, last):
                above, total = (i - last + j) * width + last, rows[at(own + j)]
                for k in range(first, j):
                    total -= scaled[at(k)] * rows[at(above + k - j)].conjugate()
                inverse = rows[at(above)].real
                entry = complex(total.real * inverse, total.imag * inverse)
                if abs(entry.real) + abs(entry.imag) < NEGLIGIBLE:
                    total = entry = 0j
                scaled[at(j)], rows[at(own + j)] = total, entry
                pivot -= total.real * entry.real + total.imag * entry.imag
            rows[at(own + last)] = 1 / max(pivot, noise[channel])


@kernel(fastmath=True)
def solve(band: Array, place: Array, samples: Array) -> Array:
    """Apply the inverse of the factorised `band` to `samples` (channels, frames, n)."""
    channels, frames, size = samples.shape
    last = band.shape[2] - 1
    solved, work = np.empty_like(samples), np.zeros(size + last, np.complex128)
    for channel in range(channels):
        rows = band[channel]
        for frame in range(frames):
            for t in range(size):
                work[at(last + place[t])] = samples[channel, frame, t]
            for i in range(size):
                total = work[at(last + i)]
                for k in range(last):
                    total -= rows[i, k] * work[at(i + k)]
                work[at(last + i)] = total
            for i in range(size):
                work[at(last + i)] *= rows[i, at(last)].real
            for i in range(size - 1, 0, -1):
                known = work[at(last + i)]
                for k in range(last):
                    work[at(i + k)] -= rows[at(i), k].conjugate() * known
            for t in range(size):
                solved[channel, frame, t] = work[at(last + place[t])]
    return solved
