"""What paths do to a stream whose beams change from tile to tile."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.propagation import BlockPropagation
from rsmasim.operators.subcarriers import SymbolLeakage
from rsmasim.operators.tiling import Tiling

# Blocks of up to this size are always formed, and so many entries are transformed at once.
SMALL_BLOCK, ENTRIES_AT_ONCE = 32, 2**20


class TiledPropagation(BlockPropagation):
    """H = sum_t sum_q weights[channel, t, 0, q] D_q Pi_t, with the `paths` of each channel or all.

    It has no taps.
    """

    def __init__(self, weights: Array, paths: list[FactoredPaths], tiling: Tiling) -> None:
        block = paths[0].block
        vars(self).update(weights=weights, paths=paths, tiling=tiling, block=block)

    weights: Array
    paths: list[FactoredPaths]
    tiling: Tiling

    @property
    def is_by_symbol(self) -> bool:
        """Whether each symbol stays within its own samples."""
        return self.block == self.tiling.delay_bins and self.paths[0].is_cyclic

    @cached_property
    def is_still(self) -> bool:
        """Whether each cell stays within itself."""
        is_moving = any(one.doppler_bins.any() and not one.ideal for one in self.paths)
        is_flat = not any(one.delay_samples.any() for one in self.paths)
        return (self.is_by_symbol or is_flat) and not is_moving

    @cached_property
    def cell_gains(self) -> Array:
        """The gain (channels, n) from each cell to itself."""
        units = [one.subcarrier_gains(np.eye(len(one.delay_samples))) for one in self.paths]
        return (self._by_cell * units).sum(axis=1)

    def cell_powers(self) -> Array:
        """The power (channels, n) in each cell, when all are sent at unit power."""
        if not self.is_by_symbol:
            by_bin = self.apply(np.eye(len(self.tiling.of_cell), dtype=complex)[None])
            return energy(self.tiling.to_cells(by_bin)).sum(axis=1)
        leaked = self._each(lambda paths, weights: SymbolLeakage(paths).split(weights)[1])
        return leaked + energy(self.cell_gains)

    def mean_energy(self) -> Array:
        """The sum of |H|^2/n over its entries, (channels,)."""
        return (energy(self.cell_gains) if self.is_still else self.cell_powers()).mean(axis=1)

    def apply(self, samples: Array) -> Array:
        """H x, for samples (channels, frames, n)."""
        if self.is_still:
            return self.tiling.to_samples(self.cell_gains[:, None] * self.tiling.to_cells(samples))
        return super().apply(samples)

    def adjoint(self, samples: Array) -> Array:
        """H^H y, for samples (channels, frames, n)."""
        if self.is_still:
            cells = self.cell_gains[:, None].conj() * self.tiling.to_cells(samples)
            return self.tiling.to_samples(cells)
        return super().adjoint(samples)

    @property
    def _is_formed(self) -> bool:
        return self.block <= SMALL_BLOCK or super()._is_formed

    def _form(self) -> Array:
        size, tiling = self.block, self.tiling
        if not self.is_by_symbol:
            combs = np.tile(np.eye(size, dtype=complex), len(tiling.of_cell) // size)
            pieces = np.array_split(
                combs, min(size, 1 + size * self._by_cell.size // ENTRIES_AT_ONCE)
            )
            heard = np.hstack([self._apply(piece[None]) for piece in pieces])
            return heard.reshape(len(heard), size, -1, size).transpose(0, 2, 3, 1)

        def by_subcarrier(paths: FactoredPaths, weights: Array) -> Array:
            gains = paths.phases[..., None] * paths.responses[:, None]
            gains = weights.reshape(len(weights), *gains.shape) * gains
            return paths.ramps.T @ gains.swapaxes(1, 2)

        waves = np.fft.ifft(np.eye(size), norm="ortho")
        return np.fft.fft(self._each(by_subcarrier) * waves, norm="ortho")

    def _apply(self, samples: Array) -> Array:
        def heard(paths: FactoredPaths, weights: Array, cells: Array) -> Array:
            by_path = self.tiling.to_samples(weights[:, None] * cells[:, :, None])
            return paths.apart(by_path).sum(axis=2)

        return self._each(heard, self.tiling.to_cells(samples))

    def _adjoint(self, samples: Array) -> Array:
        def seen(paths: FactoredPaths, weights: Array, given: Array) -> Array:
            by_path = np.repeat(given[:, :, None], weights.shape[1], axis=2)
            cells = self.tiling.to_cells(paths.adjoint_apart(by_path))
            return (weights[:, None].conj() * cells).sum(axis=2)

        return self.tiling.to_samples(self._each(seen, samples))

    @cached_property
    def _by_cell(self) -> Array:
        """The weights (channels, paths, n)."""
        return self.weights[:, self.tiling.of_cell, 0].swapaxes(1, 2)

    def _each(self, find: Callable[..., Array], *signals: Array) -> Array:
        """`find` on the channels that share their paths, with those channels' part of `signals`."""
        if len(self.paths) == 1:
            return find(self.paths[0], self._by_cell, *signals)
        return np.concatenate(
            [
                find(one, self._by_cell[[i]], *(s[[i % len(s)]] for s in signals))
                for i, one in enumerate(self.paths)
            ]
        )
