"""Functions of T = I + sum_qr M_qr D_q D_r^H on a large frame, from products T v alone."""

import math
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import SolveError
from rsmasim.operators.factored import FactoredPaths

if TYPE_CHECKING:
    from rsmasim.rates.kernels.lanczos import Factors
    from rsmasim.rates.kernels.tiles import Tiles

MAX_STEPS = 20_000
# Single precision resolves T to about 1e-6 of its norm, and its least eigenvalue is 1.
SINGLE_PRECISION_NORM, SINGLE_ROUNDING = 1e4, 1e-6
# In ln s. The trapezoid rule then gives a logarithm to 3e-4.
SHIFT_SPACING, FIRST_SHIFT = 1.75, 0.12
# The vectors of the runs that are made in one call hold about so many samples.
SAMPLES_AT_ONCE = 2**18


class Covariances:
    """The T of one user's `paths`, for batches of mixes M (items, paths, paths).

    Where vectors are (count, n), item i takes the vector i modulo their count.
    """

    is_always_padded = False

    def __init__(self, paths: FactoredPaths) -> None:
        self.paths = paths
        self._factors: dict[type, Factors] = {}

    def mean_power(self, mixes: Array) -> Array:
        """tr(T)/n."""
        return 1 + (mixes * self.paths.overlap.T).sum(axis=(-2, -1)).real

    def log_excess(
        self, mixes: Array, probes: Array, tolerance: float, slopes: bool
    ) -> tuple[Array, Array]:
        """An unbiased estimate of ln det(T)/n - ln(tr(T)/n), and its slope in each M_qr.

        It is z^H ln(T) z for a probe with E z z^H = I/n (Ubaru, Chen and Saad, 2017), to within
        `tolerance`. The part of ln(T) that is linear in T has a known mean and is taken out,
        which removes most of the probe's noise.
        """
        from rsmasim.rates.kernels.lanczos import grams

        norm = 1 + np.abs(mixes).sum(axis=(1, 2)).max()
        precision = np.float32 if norm < SINGLE_PRECISION_NORM else np.float64
        shifts, weights = log_rule(math.ceil(math.log(norm) / SHIFT_SPACING))
        factors, starts = self._factors_in(precision), self._pack(probes, precision)
        logs, heard, found = np.empty(len(mixes)), np.empty(len(mixes)), np.zeros_like(mixes)
        tolerance *= np.clip(norm - 1, 1e-6, 1)
        runs = self._runs(mixes, starts, shifts, weights, tolerance, 0.0, slopes)
        for items, values, heard[items], solutions in runs:
            logs[items] = -values @ weights
            if slopes:
                each = grams(factors, solutions.reshape(-1, starts.shape[1]))
                summed = weights @ each.reshape(*values.shape, -1)
                found[items] = self.paths.joined(summed.reshape(-1, *each.shape[1:]))
        power = self.mean_power(mixes)
        if slopes:
            own = self.paths.joined(grams(factors, starts))[np.arange(len(mixes)) % len(starts)]
            mean = self.paths.overlap.T * ((1 + heard) / power - 1)[:, None, None]
            found += (mean - own) / power[:, None, None]
        # With the same rule for both logarithms, most of its error cancels.
        logs += (1 / (power[:, None] - 1 + shifts)) @ weights
        return logs - ((1 + heard) / power - 1), found

    def errors(
        self, mixes: Array, pulses: Array, tolerance: float, filters: bool
    ) -> tuple[Array, Array]:
        """The MMSE 1 - g^H T^-1 g for a pulse g within each T, and with `filters` T^-1 g.

        `tolerance` is the relative error of the MMSE.
        """
        starts, one = self._pack(pulses, _precision(mixes, tolerance)), np.ones(1)
        runs = list(self._runs(mixes, starts, one, one, tolerance, -tolerance, filters))
        errors = 1 - np.concatenate([values[:, 0] for _, values, _, _ in runs])
        return errors, self._unpack(np.concatenate([run[3][:, 0] for run in runs]))

    def solve(self, mixes: Array, vectors: Array, tolerance: float) -> Array:
        """T^-1 y, with an error whose energy under T is that part of the solution's."""
        starts, one = self._pack(vectors, _precision(mixes, tolerance**0.5)), np.ones(1)
        runs = self._runs(mixes, starts, one, one, 0.0, tolerance, True)
        return self._unpack(np.concatenate([run[3][:, 0] for run in runs]))

    def slopes(self, filters: Array) -> Array:
        """f^H D_q D_r^H f for each of `filters` (count, n)."""
        from rsmasim.rates.kernels.lanczos import grams

        packed = self._pack(filters, np.float64)
        return self.paths.joined(grams(self._factors_in(np.float64), packed))

    def _runs(
        self,
        mixes: Array,
        starts: Array,
        shifts: Array,
        weights: Array,
        fixed: float,
        relative: float,
        solves: bool,
        tiles: "Tiles | None" = None,
    ) -> Iterator[tuple[slice, Array, Array, Array]]:
        """The kernel's results, for so many items at a time that its solutions stay small."""
        from rsmasim.rates.kernels.fourier import aligned
        from rsmasim.rates.kernels.lanczos import Goal, resolvents

        precision, length, owners = starts.dtype.type, starts.shape[1], self.paths.owners
        factors, goal = (
            self._factors_in(precision),
            Goal(shifts, weights, fixed, relative, MAX_STEPS),
        )
        mixes = np.ascontiguousarray((mixes if tiles else mixes[:, owners])[..., owners], complex)
        room = aligned((3 + len(shifts), length), precision)
        small = aligned((16 * len(owners) * (len(owners) + 1),), precision)
        count = max(1, 2 * SAMPLES_AT_ONCE // (length * len(shifts)))
        for first in range(0, len(mixes), count):
            items = slice(first, min(first + count, len(mixes)))
            own = aligned((items.stop - first, length), precision)
            starts.take(np.arange(first, items.stop), 0, own, "wrap")
            solutions = aligned((len(own) * solves, len(shifts), length), precision)
            given = mixes[items], own, room, small, solutions, tiles
            values, means = resolvents(factors, goal, *given)
            if np.isnan(values).any():
                raise SolveError(
                    f"The Lanczos iteration did not converge within {MAX_STEPS:,} steps: the SNR "
                    "is too high for a frame of this size."
                )
            yield items, values, means, solutions

    def _factors_in(self, precision: type) -> "Factors":
        from rsmasim.rates.kernels import fourier
        from rsmasim.rates.kernels.lanczos import Factors

        if precision not in self._factors:
            paths = self.paths
            size = max(1 << (paths.block - 1).bit_length(), fourier.LEAST_SIZE)
            if is_padded := self.is_always_padded or not (paths.is_cyclic and size == paths.block):
                size = max(1 << (2 * paths.block - 2).bit_length(), fourier.LEAST_SIZE)
                outer = paths.spectra(size)[:, fourier.frequencies(size)] / size
                inner = np.pad(paths.ramps, [(0, 0), (0, size - paths.block)])
            else:
                outer = paths.ramps
                inner = paths.responses[:, fourier.frequencies(size)] / np.sqrt(size)
            self._factors[precision] = Factors(
                fourier.pack(outer, precision),
                fourier.pack(inner, precision),
                np.ascontiguousarray(paths.phases.T),
                fourier.pack(np.pad(np.ones(paths.block), (0, -paths.block % 8)), precision),
                fourier.twiddles(size, precision),
                fourier.aligned((2 * size * (len(outer) + 1),), precision),
                is_padded,
            )
        return self._factors[precision]

    def _pack(self, vectors: Array, precision: type) -> Array:
        """Each block begins a new octet."""
        from rsmasim.rates.kernels.fourier import pack

        blocks = vectors.reshape(len(vectors), -1, self.paths.block)
        if spare := -self.paths.block % 8:
            blocks = np.pad(blocks, [(0, 0), (0, 0), (0, spare)])
        return pack(blocks.reshape(len(vectors), -1), precision)

    def _unpack(self, packed: Array) -> Array:
        from rsmasim.rates.kernels.fourier import unpack

        if not len(packed):
            return np.zeros((0, self.paths.frame.samples), complex)
        blocks = unpack(packed).reshape(len(packed), -1, self.paths.block + -self.paths.block % 8)
        return blocks[..., : self.paths.block].reshape(len(packed), -1)


def _precision(mixes: Array, relative_error: float) -> type:
    """Single precision, if its rounding stays well below that error."""
    norm = 1 + np.abs(mixes).sum(axis=(1, 2)).max()
    return np.float32 if norm * SINGLE_ROUNDING < relative_error else np.float64


def random_probes(rng: np.random.Generator, count: int, samples: int) -> Array:
    """Vectors (count, samples) of unit length whose entries have random phases."""
    return (np.array([1, 1j, -1, -1j]) / math.sqrt(samples))[rng.integers(0, 4, (count, samples))]


@cache
def log_rule(count: int) -> tuple[Array, Array]:
    """1 + s and w such that ln x = sum w (1/(1 + s) - 1/(x + s)) up to x = exp(count spacing).

    That is the trapezoid rule in ln s. Each tail is a geometric series, and one node with the
    tail's first two moments stands for it.
    """
    nodes = FIRST_SHIFT * np.exp(SHIFT_SPACING * np.arange(count + 3))
    weights, ratio = SHIFT_SPACING * nodes, math.exp(-SHIFT_SPACING)
    nodes[0], nodes[-1] = nodes[0] / (1 + ratio), nodes[-1] * (1 + ratio)
    weights[0], weights[-1] = weights[0] / (1 - ratio), weights[-1] * (1 + ratio) ** 2 / (1 - ratio)
    return 1 + nodes, weights
