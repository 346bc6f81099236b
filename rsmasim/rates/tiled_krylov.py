"""Functions of a covariance T whose beams change from tile to tile, from products T v alone."""

import math
from typing import TYPE_CHECKING

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.tiling import Tiling
from rsmasim.rates.krylov import SHIFT_SPACING, SINGLE_PRECISION_NORM, Covariances, log_rule

if TYPE_CHECKING:
    from rsmasim.rates.kernels.tiles import Tiles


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
        tiles, starts = self._tiles(along, precision), self._pack(probes, precision)
        goal = shifts, weights, tolerance * np.clip(excess, 1e-12, 1), 0.0, slopes
        for items, values, _, solutions in self._runs(gains[:, None], starts, *goal, tiles):
            logs[items] -= values @ weights
            if slopes:
                weighted = gains[items, None] * np.sqrt(weights)[:, None]
                gradients[items] = self._bent(along, tiles, weighted, solutions)
        return logs, gradients

    def solved(
        self, along: Array, gains: Array, pulses: Array, fixed: float, relative: float
    ) -> tuple[Array, Array]:
        """g^H T^-1 g and T^-1 g, the first to within `fixed` + `relative` times itself."""
        given = gains[:, None], self._pack(pulses, np.float64), np.ones(1), np.ones(1)
        runs = self._runs(*given, fixed, relative, True, self._tiles(along, np.float64))
        _, values, _, filters = zip(*runs, strict=True)
        return np.concatenate(values)[:, 0], self._unpack(np.concatenate(filters)[:, 0])

    def sent(self, along: Array, gains: Array, cells: Array) -> Array:
        """G x for one column of `along`, and `cells` (items, n)."""
        by_path = self._tiling.to_samples(cells[:, None] * along[self._tiling.of_cell].T)
        heard = self._arrivals.T @ (gains[..., None] * self.paths.apart(by_path))
        return heard.reshape(len(cells), -1)

    def seen(self, gains: Array, vectors: Array) -> Array:
        """F (g_q a_q kron D_q)^H v for each path, (..., paths, n)."""
        by_antenna = vectors.reshape(*vectors.shape[:-1], self._arrivals.shape[1], -1)
        arrivals = (gains[..., None] * self._arrivals).conj()
        return self._tiling.to_cells(self.paths.adjoint_apart(arrivals @ by_antenna))

    def bent(self, along: Array, gains: Array, vectors: Array) -> Array:
        """The gradient of v^H T v in `along`, (items, ...)."""
        packed = self._pack(vectors, np.float64)[:, None]
        return self._bent(along, self._tiles(along, np.float64), gains[:, None], packed)

    def _bent(self, along: Array, tiles: "Tiles", gains: Array, packed: Array) -> Array:
        """The same, summed over several packed vectors an item."""
        from rsmasim.rates.kernels import fourier
        from rsmasim.rates.kernels.tiles import tiled_grams

        tiling, parts, size = self._tiling, len(self.paths.owners), self._size
        factors = self._factors_in(packed.dtype.type)
        found = fourier.aligned((len(packed), len(tiles.spectra)), packed.dtype.type)
        tiled_grams(
            factors, tiles, np.ascontiguousarray(gains[..., self.paths.owners]), packed, found
        )
        grams = fourier.unpack(found).reshape(-1, size // fourier.WIDTH, parts**2, fourier.WIDTH)
        grams = grams.swapaxes(2, 3).reshape(-1, size, parts, parts)
        grams = self.paths.joined(grams)[:, np.argsort(fourier.frequencies(size))]
        if size != (width := tiling.delay_bins):
            by_lag = np.fft.ifft(grams, axis=1)
            by_lag[:, 1:width] += by_lag[:, size - width + 1 :]
            grams = np.fft.fft(by_lag[:, :width], axis=1)
        grams = np.add.reduceat(grams, np.arange(0, width, tiling.subcarriers), axis=1)
        columns = along.reshape(*along.shape[:2], -1) * (2 / width)
        gradients = grams.reshape(len(packed), -1, *grams.shape[2:]) @ columns
        return gradients.reshape(len(packed), *along.shape)

    @property
    def _size(self) -> int:
        """The length of a symbol's transform: its own, or enough for a convolution."""
        from rsmasim.rates.kernels.fourier import LEAST_SIZE

        width = self._tiling.delay_bins
        is_direct = width >= LEAST_SIZE and width.bit_count() == 1
        return width if is_direct else max(1 << (2 * width - 2).bit_length(), LEAST_SIZE)

    def _tiles(self, along: Array, precision: type) -> "Tiles":
        from rsmasim.rates.kernels import fourier
        from rsmasim.rates.kernels.tiles import Tiles

        tiling, owners, size = self._tiling, self.paths.owners, self._size
        columns = along.reshape(tiling.periods, tiling.bands, along.shape[1], -1)[:, :, owners]
        mixes = (columns @ hermitian(columns))[:, tiling.of_cell[: tiling.delay_bins]]
        if size != (width := tiling.delay_bins):
            lags = np.arange(1 - width, width)
            padded = np.zeros((len(mixes), size, *mixes.shape[2:]), complex)
            padded[:, lags] = np.fft.ifft(mixes, axis=1)[:, lags]
            mixes = np.fft.fft(padded, axis=1)
        octets = mixes[:, fourier.frequencies(size)].reshape(-1, fourier.WIDTH, len(owners) ** 2)
        block = self._factors_in(precision).outer.shape[1]
        return Tiles(
            self._arrivals[owners],
            fourier.pack(octets.swapaxes(1, 2).ravel() / size, precision),
            tiling.of_cell[::width] // tiling.bands,
            width,
            fourier.twiddles(size, precision),
            fourier.aligned((2 * size * len(owners),), precision),
            fourier.aligned((block * self._arrivals.shape[1],), precision),
        )
