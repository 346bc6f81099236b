"""What arrives in each bin: the diagonal and the row norms of U^H H U."""

import numpy as np

from rsmasim.arrays import Array, energy, phasor
from rsmasim.operators import Propagation
from rsmasim.operators.propagation import FactoredPropagation
from rsmasim.waveforms import ResourceMap, Waveform


def bin_response(channel: Propagation, waveform: Waveform) -> Array:
    """(channels, sent bin, received bin): the transpose of U^H H U."""
    return waveform.demodulate(channel.apply(ResourceMap(waveform).pulses()[None]))


def own_gain(channel: Propagation, waveform: Waveform, cells: Array | None = None) -> Array:
    """D (channels, n): the gain from each bin b to the bin cells[b], by default to itself."""
    bins = np.arange(waveform.frame.samples)
    if channel.is_scalar:
        return channel.taps[:, 0]
    if not waveform.has_subcarriers:
        return bin_response(channel, waveform)[:, bins, bins if cells is None else cells]
    if isinstance(channel, FactoredPropagation):
        return channel.paths.subcarrier_gains(channel.weights)
    # Only what is read from the same symbol belongs to it; each lag then turns by its delay.
    size = waveform.delay_bins
    inside = channel.source // size == bins // size
    mean = (channel.taps * inside).reshape(*channel.taps.shape[:2], -1, size).mean(axis=-1)
    return (mean.swapaxes(1, 2) @ _turns(channel.lags, size)).reshape(len(mean), -1)


def subcarrier_power(channel: Propagation, waveform: Waveform) -> Array:
    """E (channels, n): the power in each OFDM bin when all bins are sent at unit power."""
    size = waveform.delay_bins
    channels, lags, samples = channel.taps.shape
    if lags > size // 4:
        return energy(bin_response(channel, waveform)).sum(axis=1)
    symbol, turns = np.arange(samples) // size, _turns(channel.lags, size)
    # Two taps interfere where they read one sample within one received symbol.
    one, other = np.triu_indices(lags)
    partner = channel.target[other[:, None], channel.source[one]]
    product = channel.taps[:, one] * channel.taps[:, other[:, None], partner].conj()
    mean = (product * (symbol[partner] == symbol)).reshape(channels, len(one), -1, size).mean(-1)
    waves = np.where(one == other, 1, 2)[:, None] * turns[one] * turns[other].conj()
    return (mean.swapaxes(1, 2) @ waves).real.reshape(channels, samples)


def _turns(lags: Array, size: int) -> Array:
    return phasor(-lags[:, None] * np.arange(size) / size)
