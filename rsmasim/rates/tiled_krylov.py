"""Functions of a covariance T whose beams change from tile to tile, from products T v alone."""

import math
from collections.abc import Iterator

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.operators.factored import FactoredPaths
from rsmasim.rates.krylov import SHIFT_SPACING, SINGLE_PRECISION_NORM, Covariances, log_rule
from rsmasim.waveforms.tiles import Tiling


class TiledCovariances(Covariances):
    """T = I + sum G G^H over columns c[t, q], where G = sum_q g_q a_q kron D_q F^H diag(c[., q]).

    The `arrivals` a are (paths, antennas). `along` holds the c, (tiles, paths, ...), and `gains`
    the g, (items, paths). Vectors are (items, antennas x n).
    """

    is_always_padded = True

    def __init__(self, paths: FactoredPaths, arrivals: Array, tiling: Tiling) -> None:
        super().__init__(paths)
        self._arrivals, self._tiling = arrivals + 0j, tiling

    def logs(
        self, along: Array, gains: Array, probes: Array, tolerance: float, slopes: bool
    ) -> tuple[Array, Array]:
        """z^H ln(T) z for each probe z, and its gradient in `along`, (items, ...)."""
        sizes = np.sqrt(energy(along).reshape(*along.shape[:2], -1).sum(axis=2).max(axis=0))
        excess = (np.abs(gains) @ (sizes * np.linalg.norm(self._arrivals, axis=1))).max() ** 2
        precision = np.float32 if 1e-2 < excess < SINGLE_PRECISION_NORM else np.float64
        shifts, weights = log_rule(math.ceil(math.log1p(excess) / SHIFT_SPACING))
        logs = energy(probes).sum(axis=1) * (weights / shifts).sum()
        gradients = np.zeros((len(gains) * slopes, *along.shape), complex)
        goal = shifts, weights, tolerance * np.clip(excess, 1e-12, 1), 0.0, slopes
        for items, values, solutions in self._tiled(along, gains, probes, precision, *goal):
            logs[items] -= values @ weights
            if slopes:
                seen = self.seen(gains[items, None] * np.sqrt(weights)[:, None], solutions)
                gradients[items] = self.bent(along, seen)
        return logs, gradients

    def solved(
        self, along: Array, gains: Array, pulses: Array, fixed: float, relative: float
    ) -> tuple[Array, Array]:
        """g^H T^-1 g and T^-1 g, the first to within `fixed` + `relative` times itself."""
        goal = np.ones(1), np.ones(1), fixed, relative, True
        _, values, filters = zip(*self._tiled(along, gains, pulses, np.float64, *goal), strict=True)
        return np.concatenate(values)[:, 0], np.concatenate(filters)[:, 0]

    def sent(self, along: Array, gains: Array, cells: Array) -> Array:
        """G x for one column of `along`, and `cells` (items, n)."""
        by_path = self._tiling.to_samples(cells[:, None] * along[self._tiling.of_cell].T)
        heard = self._arrivals.T @ (gains[..., None] * self.paths.apart(by_path))
        return heard.reshape(len(cells), -1)

    def seen(self, gains: Array, vectors: Array) -> Array:
        """F (g_q a_q kron D_q)^H v for each path, (..., paths, n)."""
        by_antenna = vectors.reshape(*vectors.shape[:-1], self._arrivals.shape[1], -1)
        arrivals = (gains[..., None] * self._arrivals).conj().astype(vectors.dtype)
        return self._tiling.to_cells(self.paths.each_adjoint(by_antenna, arrivals))

    def bent(self, along: Array, seen: Array) -> Array:
        """The gradient in `along` of the sum of v^H T v, from `seen` (items, vectors, paths, n)."""
        by_cell = np.ascontiguousarray(seen.transpose(0, 3, 2, 1))
        grams = self._tiling.summed(np.moveaxis(by_cell @ hermitian(by_cell), 1, -1))
        found = np.moveaxis(grams, -1, 1) @ along.reshape(*along.shape[:2], -1)
        return 2 * found.reshape(len(seen), *along.shape)

    def _tiled(
        self, along: Array, gains: Array, starts: Array, precision: type, *goal: Array | float
    ) -> Iterator[tuple[slice, Array, Array]]:
        """The kernel's values and solutions, for some of the items at a time."""
        from rsmasim.rates.kernels import fourier
        from rsmasim.rates.kernels.tiles import Tiles

        tiling, owners, width = self._tiling, self.paths.owners, self._tiling.delay_bins
        columns = along.reshape(tiling.periods, tiling.bands, along.shape[1], -1)[:, :, owners]
        mixes = (columns @ hermitian(columns))[:, tiling.of_cell[:width]]
        size = max(1 << (width - 1).bit_length(), fourier.LEAST_SIZE)
        if size != width:
            size, lags = max(1 << (2 * width - 2).bit_length(), size), np.arange(1 - width, width)
            padded = np.zeros((len(mixes), size, *mixes.shape[2:]), complex)
            padded[:, lags] = np.fft.ifft(mixes, axis=1)[:, lags]
            mixes = np.fft.fft(padded, axis=1)
        octets = mixes[:, fourier.frequencies(size)].reshape(-1, fourier.WIDTH, len(owners) ** 2)
        block = self._factors_in(precision).outer.shape[1]
        tiles = Tiles(
            self._arrivals[owners],
            fourier.pack(octets.swapaxes(1, 2).ravel() / size, precision),
            tiling.of_cell[::width] // tiling.bands,
            width,
            fourier.twiddles(size, precision),
            fourier.aligned((2 * size * len(owners),), precision),
            fourier.aligned((block * self._arrivals.shape[1],), precision),
        )
        runs = self._runs(gains[:, None], self._pack(starts, precision), *goal, tiles)  # type: ignore[arg-type]
        for items, values, _, solutions in runs:
            found = self._unpack(solutions.reshape(-1, solutions.shape[2]))
            found = found.astype(np.result_type(precision, np.complex64), copy=False)
            yield items, values, found.reshape(*solutions.shape[:2], starts.shape[1])
