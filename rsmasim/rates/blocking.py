"""A frame as blocks of OFDM cells between which nothing leaks: cells, symbols, or all of it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rsmasim.arrays import Array, energy, fewest_rows
from rsmasim.operators.tiling import Tiling
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.base import MAX_SAMPLES

ENTRIES_AT_ONCE = 2**20
# On a twin, which only finds starts, so many cells stand for each axis of a tile.
TWIN_CELLS = 4


@dataclass(frozen=True, eq=False)
class Blocking:
    """The blocks of a `channel` under a `tiling`. Blocks that are alike stand there once.

    If it `is_linear`, they must also give each symbol's own error.
    """

    channel: EquivalentChannel
    tiling: Tiling
    is_linear: bool = False

    @cached_property
    def size(self) -> int:
        """B, the cells of a block."""
        waveform, paths = self.channel.waveform, self.channel.paths
        if self.channel.is_still:
            return 1
        has_form = waveform.has_subcarriers or waveform.shifts_bins or not self.is_linear
        return waveform.frame.block(paths.ideal) if has_form else waveform.frame.samples

    @cached_property
    def labels(self) -> Array:
        """Which of the distinct blocks each block of the frame is."""
        tiling, paths = self.tiling, self.channel.paths
        if self.size > 1:
            return np.arange(len(tiling.of_cell) // self.size)
        symbol, subcarrier = np.divmod(np.arange(len(tiling.of_cell)), tiling.delay_bins)
        most = TWIN_CELLS if self.channel.is_twin else MAX_SAMPLES
        symbol = _alike(symbol, tiling.symbols, most if paths.doppler_bins.any() else 1)
        subcarrier = _alike(
            subcarrier, tiling.subcarriers, most if paths.delay_samples.any() else 1
        )
        return symbol * (subcarrier[-1] + 1) + subcarrier

    @cached_property
    def cells(self) -> Array:
        """The cells of each distinct block, (blocks, B)."""
        first = np.unique(self.labels, return_index=True)[1]
        return first[:, None] * self.size + np.arange(self.size)

    @cached_property
    def shares(self) -> Array:
        """The part of the frame that each stands for, (blocks,)."""
        return np.bincount(self.labels) / len(self.labels)

    @cached_property
    def tiles(self) -> Array:
        """The tile of each cell, (blocks, B)."""
        return self.tiling.of_cell[self.cells]

    @cached_property
    def spread(self) -> Array:
        """What takes a block's symbols to its cells, (B, B); empty if each has its own cell."""
        waveform = self.channel.waveform
        if not self.is_linear or self.size == 1 or waveform.has_subcarriers:
            return np.zeros((0, 0), complex)
        pulses = np.eye(self.size, dtype=complex)
        pulses = waveform.modulate(pulses) if len(self.labels) == 1 else pulses
        return np.ascontiguousarray(self.tiling.to_cells(pulses).T)

    @cached_property
    def pooling(self) -> Array | None:
        """(symbols, blocks): a symbol's error as a mean over the blocks, if it spans several."""
        waveform = self.channel.waveform
        if not self.is_linear or waveform.has_subcarriers or len(self.shares) == 1:
            return None
        if waveform.shifts_bins:
            return self.shares[None]
        return _energy_by_block(waveform, self.tiling, self.labels.tobytes())

    def paths(self, user: int) -> tuple[Array, Array, Array]:
        """Shapes (J, B, H), mixes (blocks, B, J, paths) and steering (paths, antennas).

        Through path q, cell c of a block arrives as sum_j shapes[j, c] mixes[block, c, j, q].
        """
        return self.channel.keep(
            ("blocks", self.tiling, self.size, user), lambda: self._paths(user)
        )

    def _paths(self, user: int) -> tuple[Array, Array, Array]:
        channel, size, width = self.channel, self.size, self.tiling.delay_bins
        arrival, steering = channel.paths.arrivals[user], channel.paths.steering[user]
        if size > 1 and (size > width or not channel.factored(user).is_cyclic):
            waves = self.tiling.to_samples(np.eye(size, dtype=complex))
            pulses = channel.through(user, np.eye(len(arrival))).apply(waves[None])
            shapes = (arrival[:, None, :, None] * pulses[:, :, None]).reshape(len(arrival), -1)
            mixes, shapes = fewest_rows(shapes)
            mixes = np.broadcast_to(mixes, (1, size, *mixes.shape))
            return shapes.reshape(len(shapes), size, -1), mixes, steering
        if channel.paths.is_flat:
            ramps, gains = np.ones((len(arrival), 1)), np.ones((len(arrival), *self.cells.shape))
        else:
            paths, (symbol, subcarrier) = channel.factored(user), np.divmod(self.cells, width)
            ramps = paths.ramps[:, :size]
            gains = paths.phases[:, symbol] * paths.responses[:, subcarrier]
        mixes, shapes = fewest_rows((arrival[..., None] * ramps[:, None]).reshape(len(arrival), -1))
        waves = np.tile(np.fft.ifft(np.eye(size), norm="ortho"), arrival.shape[1])
        return shapes[:, None] * waves, np.moveaxis(gains, 0, -1)[:, :, None] * mixes, steering


def _alike(index: Array, width: int, most: int) -> Array:
    """Labels from 0 on, which cut each run of `width` indices into at `most` so many parts."""
    count = min(width, most)
    return index // width * count + index % width * count // width


@lru_cache(maxsize=4)
def _energy_by_block(waveform: Waveform, tiling: Tiling, labels: bytes) -> Array:
    """|F U|^2 for single cells, summed over those that are alike."""
    label = np.frombuffer(labels, np.intp)
    order, size = np.argsort(label, kind="stable"), len(label)
    starts = np.flatnonzero(np.diff(label[order], prepend=-1))
    found = []
    for bins in np.array_split(np.arange(size), 1 + size**2 // ENTRIES_AT_ONCE):
        pulses = waveform.modulate(np.equal.outer(bins, np.arange(size)) + 0j)
        found.append(np.add.reduceat(energy(tiling.to_cells(pulses))[:, order], starts, axis=1))
    return np.concatenate(found)
