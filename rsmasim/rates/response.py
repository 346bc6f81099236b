"""What arrives in each bin: U^H H U, and its diagonal."""

import numpy as np

from rsmasim.arrays import Array, phasor
from rsmasim.operators import Propagation
from rsmasim.operators.propagation import FactoredPropagation
from rsmasim.operators.tiled import TiledPropagation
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
    if isinstance(channel, TiledPropagation):
        return channel.cell_gains
    if isinstance(channel, FactoredPropagation):
        return channel.paths.subcarrier_gains(channel.weights)
    # Only what is read from the same symbol belongs to it; each lag then turns by its delay.
    size = waveform.delay_bins
    inside = channel.source // size == bins // size
    mean = (channel.taps * inside).reshape(*channel.taps.shape[:2], -1, size).mean(axis=-1)
    return (mean.swapaxes(1, 2) @ _turns(channel.lags, size)).reshape(len(mean), -1)


def _turns(lags: Array, size: int) -> Array:
    return phasor(-lags[:, None] * np.arange(size) / size)
