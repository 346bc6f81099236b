"""The frame's OFDM grid, cut into tiles that each have beams of their own."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsmasim.arrays import GOLDEN, Array
from rsmasim.frame import Frame


@dataclass(frozen=True)
class Tiling:
    """M subcarriers by N symbols in tiles of `subcarriers` by `symbols`, on any waveform.

    Cell m + M k lies in the tile m // subcarriers + bands (k // symbols). The last tile of each
    axis has what is left.

    >>> Tiling(5, 2, subcarriers=2, symbols=2).of_cell
    array([0, 0, 1, 1, 2, 0, 0, 1, 1, 2])
    """

    delay_bins: int
    doppler_bins: int
    subcarriers: int
    symbols: int

    @classmethod
    def of(
        cls, frame: Frame, subcarriers: int | None = None, symbols: int | None = None
    ) -> "Tiling":
        """Tiles of that size, where None and anything larger mean the whole axis."""
        size, count = frame.delay_bins, frame.doppler_bins
        return cls(size, count, min(subcarriers or size, size), min(symbols or count, count))

    @property
    def bands(self) -> int:
        """The tiles along the subcarriers."""
        return math.ceil(self.delay_bins / self.subcarriers)

    @property
    def periods(self) -> int:
        """The tiles along the symbols."""
        return math.ceil(self.doppler_bins / self.symbols)

    @property
    def count(self) -> int:
        """All tiles."""
        return self.bands * self.periods

    @cached_property
    def of_cell(self) -> Array:
        """The tile of each cell, (n,)."""
        band = np.arange(self.delay_bins) // self.subcarriers
        return (band + self.bands * (np.arange(self.doppler_bins) // self.symbols)[:, None]).ravel()

    @cached_property
    def shares(self) -> Array:
        """Each tile's part of the cells, (tiles,)."""
        return np.bincount(self.of_cell) / len(self.of_cell)

    def summed(self, by_cell: Array) -> Array:
        """The sum over each tile's cells, (..., n) to (..., tiles)."""
        grid = by_cell.reshape(*by_cell.shape[:-1], self.doppler_bins, self.delay_bins)
        grid = np.add.reduceat(grid, np.arange(0, self.doppler_bins, self.symbols), axis=-2)
        grid = np.add.reduceat(grid, np.arange(0, self.delay_bins, self.subcarriers), axis=-1)
        return grid.reshape(*by_cell.shape[:-1], -1)

    def some_cells(self, count: int) -> Array:
        """About `count` cells that cover the tiles evenly, (tiles, at least one)."""
        sizes, each = np.bincount(self.of_cell), -(-count // self.count)
        order = np.argsort(self.of_cell, kind="stable")
        turns = (np.arange(self.count * each).reshape(-1, each) * GOLDEN + 0.5) % 1
        return order[(sizes.cumsum() - sizes)[:, None] + (turns * sizes[:, None]).astype(int)]

    def to_cells(self, samples: Array) -> Array:
        """F y: time samples to the cells of the grid, (..., n)."""
        from scipy.fft import fft

        return fft(samples.reshape(-1, self.delay_bins), norm="ortho").reshape(samples.shape)

    def to_samples(self, cells: Array) -> Array:
        """F^H x, the inverse of that."""
        from scipy.fft import ifft

        return ifft(cells.reshape(-1, self.delay_bins), norm="ortho").reshape(cells.shape)

    def coarser(self) -> list["Tiling"]:
        """The next coarser grids: on one axis, a prime number of tiles at a time become one."""
        wider = (min(self.subcarriers * p, self.delay_bins) for p in _primes_of(self.bands))
        longer = (min(self.symbols * p, self.doppler_bins) for p in _primes_of(self.periods))
        return [replace(self, subcarriers=size) for size in wider] + [
            replace(self, symbols=size) for size in longer
        ]

    def within(self, coarse: "Tiling") -> Array:
        """The tile of a `coarse` grid in which each tile lies, (tiles,)."""
        return coarse.of_cell[np.unique(self.of_cell, return_index=True)[1]]


def _primes_of(number: int) -> list[int]:
    factors = [one for one in range(2, number + 1) if number % one == 0]
    return [one for one in factors if all(one % other for other in factors if other < one)]
