"""The rate of a receiver that detects each bin alone, where beams change from tile to tile."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy
from rsmasim.operators.subcarriers import SymbolLeakage
from rsmasim.operators.tiling import Tiling
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.probed import BeamsModel
from rsmasim.waveforms import ResourceMap

ENTRIES_AT_ONCE = 2**18


class DenseLeakage:
    """What `SymbolLeakage` gives, on any waveform and prefix, from n x n matrices."""

    def __init__(self, channel: EquivalentChannel, user: int, follows_path: bool) -> None:
        waveform, tiling = channel.waveform, Tiling.of(channel.waveform.frame)
        waves = tiling.to_samples(np.eye(waveform.frame.samples, dtype=complex))
        paths = np.eye(channel.paths.gain.shape[1])
        heard = waveform.demodulate(channel.through(user, paths).apply(waves[None]))
        heard = heard[..., channel.arrival(user)] if follows_path else heard
        # By cell that is sent, path, and bin that is read.
        self._heard = np.ascontiguousarray(heard.swapaxes(0, 1))
        self._sent = tiling.to_cells(ResourceMap(waveform).pulses()).T[:, None]

    def split(self, weights: Array) -> tuple[Array, Array]:
        """Each bin's gain on its own symbol, and the power that reaches it from all others."""
        arriving, shape = self._arriving(weights), (*weights.shape[:-2], -1)
        gains = (arriving * self._sent).sum(axis=0)
        leaked = energy(arriving).sum(axis=0) - energy(gains)
        return gains.reshape(shape), leaked.reshape(shape).clip(0)

    def pull_back(self, weights: Array, by_gain: Array, by_leak: Array) -> Array:
        """The gradient in the weights, from those in the gains and in the leaked powers."""
        arriving = self._arriving(weights)
        by_gain, by_leak = (one.reshape(arriving.shape[1:]) for one in (by_gain, by_leak))
        by_gain = by_gain - 2 * by_leak * (arriving * self._sent).sum(axis=0)
        slopes = 2 * by_leak * arriving + by_gain * self._sent.conj()
        return np.moveaxis(slopes @ self._heard.conj().swapaxes(1, 2), 0, -1).reshape(weights.shape)

    def _arriving(self, weights: Array) -> Array:
        return np.moveaxis(weights.reshape(-1, *weights.shape[-2:]), -1, 0) @ self._heard


class LeakageModel(BeamsModel):
    """The rate of `CellModel`, with a weight for each path and cell."""

    def __init__(
        self, channel: EquivalentChannel, plan: Plan, path_gains: Array, follows_path: bool
    ) -> None:
        super().__init__(channel, plan, path_gains)
        self._follows_path = follows_path

    def _step(
        self, user: int, along: Array, heard: list[int], wanted: int, slopes: bool, kept: dict
    ) -> tuple[Array, Array]:
        channel, tiling, gains = self._channel, self._tiling, self._gains[:, user]
        leakage = channel.keep(("leakage", user, self._follows_path), lambda: self._leakage(user))
        by_cell = along[tiling.of_cell, :, 0][..., heard].T
        is_other = (np.array(heard) != wanted)[:, None]
        entries = by_cell.size * (1 if channel.has_symbol_blocks else len(tiling.of_cell))
        rates = np.zeros(len(gains))
        gradients = np.zeros((len(gains) * slopes, *along.shape), complex)
        size = max(1, ENTRIES_AT_ONCE // entries)
        for items in (slice(first, first + size) for first in range(0, len(gains), size)):
            weights = gains[items, None, :, None] * by_cell
            own, leaked = leakage.split(weights)
            rest = 1 + (leaked + energy(own) * is_other).sum(axis=1, keepdims=True)
            power = energy(own[:, [heard.index(wanted)]])
            rates[items] = np.log1p(power / rest).mean(axis=(1, 2))
            if slopes:
                by_leak = 1 / (rest + power) - 1 / rest + 0 * leaked
                by_gain = 2 * own * (by_leak + ~is_other / rest)
                back = tiling.summed(leakage.pull_back(weights, by_gain, by_leak))
                back *= gains[items, None, :, None].conj() / own.shape[-1]
                gradients[items, :, :, 0][..., heard] = back.transpose(0, 3, 2, 1)
        return rates, gradients

    def _leakage(self, user: int) -> SymbolLeakage | DenseLeakage:
        if self._channel.has_symbol_blocks:
            return SymbolLeakage(self._channel.factored(user))
        return DenseLeakage(self._channel, user, self._follows_path)
