"""Resource mapping: the bins that one stream occupies, and at what power."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsmasim.arrays import Array
from rsmasim.waveforms.base import Waveform


@dataclass(frozen=True, eq=False)
class ResourceMap:
    """V = U diag(sqrt(bin_power)) on the bins that have power; no `bin_power` means all ones.

    With several `layers`, their bins and their samples follow one another.
    """

    waveform: Waveform
    bin_power: Array | None = None
    layers: int = 1

    @cached_property
    def power(self) -> Array:
        """The power of every bin, (n,)."""
        size = self.layers * self.waveform.frame.samples
        if self.bin_power is None or len(self.bin_power) < size:
            return np.ones(size) if self.bin_power is None else np.tile(self.bin_power, self.layers)
        return self.bin_power

    @cached_property
    def active(self) -> Array:
        """The indices of the bins that carry symbols."""
        return np.flatnonzero(self.power)

    @cached_property
    def key(self) -> tuple[Waveform, bytes]:
        """Equal for maps that are the same."""
        return self.waveform, self.power.tobytes()

    @cached_property
    def amplitude(self) -> Array:
        """The factor on each active bin's symbol, (active bins,)."""
        return np.sqrt(self.power[self.active])

    def modulate(self, symbols: Array) -> Array:
        """V x: symbols (..., active bins) to samples (..., n)."""
        if self.bin_power is None:
            return self._by_layer(self.waveform.modulate, symbols)
        if not len(self.active):
            return np.zeros((*symbols.shape[:-1], len(self.power)), complex)
        # Gathering is faster than scattering; a bin that is off takes any symbol, times 0.
        bins = symbols.take(np.cumsum(self.power > 0) - 1, -1) * np.sqrt(self.power + 0j)
        return self._by_layer(self.waveform.modulate, bins)

    def demodulate(self, samples: Array) -> Array:
        """V^H y: samples (..., n) to (..., active bins)."""
        bins = self._by_layer(self.waveform.demodulate, samples)
        return bins if self.bin_power is None else bins.take(self.active, -1) * self.amplitude

    def pulses(self) -> Array:
        """The samples of each symbol alone, (active bins, n): the transpose of V."""
        return self.modulate(np.eye(len(self.active), dtype=complex))

    def _by_layer(self, transform: Callable[[Array], Array], values: Array) -> Array:
        if self.layers == 1:
            return transform(values)
        return transform(values.reshape(-1, self.waveform.frame.samples)).reshape(values.shape)
