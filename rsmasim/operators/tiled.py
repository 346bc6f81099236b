"""What paths do to a stream whose beams change from tile to tile."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.propagation import BlockPropagation, from_blocks, to_blocks
from rsmasim.operators.subcarriers import SymbolLeakage
from rsmasim.operators.tiling import Tiling

# Blocks of up to this size are always formed, and so many entries are transformed at once.
SMALL_BLOCK, ENTRIES_AT_ONCE = 32, 2**20


class TiledPropagation(BlockPropagation):
    """Layer l goes through sum_t sum_q weights[channel, t, l, q] arrival_q kron D_q Pi_t.

    The `paths` and the `arrivals` (channels, paths, antennas) are those of each channel, or of all.
    It takes the layers' samples one after another, gives the antennas' so, and has no taps.
    """

    weights: Array
    paths: list[FactoredPaths]
    tiling: Tiling
    arrivals: Array

    def __init__(
        self, weights: Array, paths: list[FactoredPaths], tiling: Tiling, arrivals: Array | None
    ) -> None:
        arrivals = np.ones((1, weights.shape[-1], 1)) if arrivals is None else arrivals
        own = {"weights": weights, "paths": paths, "tiling": tiling, "arrivals": arrivals}
        vars(self).update(own, block=paths[0].block)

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
    def cell_matrices(self) -> Array:
        """The gains (channels, n, antennas, layers) from each cell to itself."""
        units = np.array(
            [one.subcarrier_gains(np.eye(self.weights.shape[-1])) for one in self.paths]
        )
        return np.einsum("clqn,cqr->cnrl", self._by_cell * units[:, None], self.arrivals)

    @property
    def cell_gains(self) -> Array:
        """The same (channels, n), for one layer and one antenna."""
        return self.cell_matrices[..., 0, 0]

    def cell_powers(self) -> Array:
        """The power (channels, n) in each cell then, when all are sent at unit power."""
        if not self.is_by_symbol:
            by_bin = self.apply(np.eye(len(self.tiling.of_cell), dtype=complex)[None])
            return energy(self.tiling.to_cells(by_bin)).sum(axis=1)
        leaked = self._each(lambda paths, weights, _: SymbolLeakage(paths).split(weights[:, 0])[1])
        return leaked + energy(self.cell_gains)

    def mean_energy(self) -> Array:
        """The sum of |H|^2/n over its entries then, (channels,)."""
        return (energy(self.cell_gains) if self.is_still else self.cell_powers()).mean(axis=1)

    def by_cell(self, matrices: Array, samples: Array) -> Array:
        """Each cell's signals times its one of `matrices` (channels, n, out, in)."""
        cells = to_blocks(self.tiling.to_cells(samples), matrices.shape[1], 1)
        return self.tiling.to_samples(from_blocks(cells @ matrices.swapaxes(2, 3), 1))

    def apply(self, samples: Array) -> Array:
        """H x, for samples (channels, frames, layers x n)."""
        return (
            self.by_cell(self.cell_matrices, samples) if self.is_still else super().apply(samples)
        )

    def adjoint(self, samples: Array) -> Array:
        """H^H y, for samples (channels, frames, antennas x n)."""
        if self.is_still:
            return self.by_cell(hermitian(self.cell_matrices), samples)
        return super().adjoint(samples)

    @property
    def _is_formed(self) -> bool:
        return self.block <= SMALL_BLOCK or super()._is_formed

    def _form(self) -> Array:
        size, layers, count = (
            self.block,
            self.weights.shape[2],
            len(self.tiling.of_cell) // self.block,
        )
        if not self.is_by_symbol:
            combs = np.kron(np.eye(layers), np.tile(np.eye(size, dtype=complex), count))
            entries = len(combs) * self._by_cell.size
            pieces = np.array_split(combs, min(len(combs), 1 + entries // ENTRIES_AT_ONCE))
            heard = np.hstack([self._apply(piece[None]) for piece in pieces])
            return to_blocks(heard, count, size).swapaxes(2, 3)

        def by_subcarrier(paths: FactoredPaths, weights: Array, arrivals: Array) -> Array:
            gains = paths.phases[..., None] * paths.responses[:, None]
            gains = (weights.reshape(-1, layers, *gains.shape) * gains).transpose(0, 3, 2, 1, 4)
            shapes = (arrivals[..., None] * paths.ramps[:, None]).reshape(*arrivals.shape[:2], -1)
            return shapes.swapaxes(1, 2)[:, None] @ gains.reshape(*gains.shape[:3], -1)

        found = self._each(by_subcarrier)
        split = found.reshape(*found.shape[:2], -1, size, layers, size)
        waves = np.fft.ifft(np.eye(size), norm="ortho")[:, None]
        return np.fft.fft(split * waves, norm="ortho").reshape(found.shape)

    def _apply(self, samples: Array) -> Array:
        def heard(paths: FactoredPaths, weights: Array, arrivals: Array, cells: Array) -> Array:
            by_layer = cells.reshape(*cells.shape[:2], weights.shape[1], 1, -1)
            by_path = paths.apart(self.tiling.to_samples((weights[:, None] * by_layer).sum(axis=2)))
            return (arrivals.swapaxes(1, 2)[:, None] @ by_path).reshape(*by_path.shape[:2], -1)

        return self._each(heard, self.tiling.to_cells(samples))

    def _adjoint(self, samples: Array) -> Array:
        def seen(paths: FactoredPaths, weights: Array, arrivals: Array, given: Array) -> Array:
            by_path = arrivals[:, None].conj() @ given.reshape(
                *given.shape[:2], arrivals.shape[2], -1
            )
            cells = self.tiling.to_cells(paths.adjoint_apart(by_path))
            by_layer = (weights[:, None].conj() * cells[:, :, None]).sum(axis=3)
            return by_layer.reshape(*by_layer.shape[:2], -1)

        return self.tiling.to_samples(self._each(seen, samples))

    @cached_property
    def _by_cell(self) -> Array:
        """The weights (channels, layers, paths, n)."""
        return np.moveaxis(self.weights[:, self.tiling.of_cell], 1, -1)

    def _each(self, find: Callable[..., Array], *signals: Array) -> Array:
        """`find` on the channels that share their paths, with those channels' part of `signals`."""
        given = self._by_cell, self.arrivals, *signals
        if len(self.paths) == 1:
            return find(self.paths[0], *given)
        each = (find(one, *(a[[i % len(a)]] for a in given)) for i, one in enumerate(self.paths))
        return np.concatenate(list(each))
