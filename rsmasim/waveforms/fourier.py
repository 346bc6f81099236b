"""OTFS and OFDM, which are one DFT along either axis of the grid, and the lone symbol."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from rsmasim.registry import register
from rsmasim.schema import Unread
from rsmasim.waveforms.base import Waveform
from rsmasim.waveforms.pilots import PathBounds, PilotLayout, on_grid, on_lattice

if TYPE_CHECKING:
    from rsmasim.studies import Scenario


def _dft(values: Array, frame: Frame, axis: int, inverse: bool) -> Array:
    from scipy import fft

    grid = values.reshape(*values.shape[:-1], frame.doppler_bins, frame.delay_bins)
    return (fft.ifft if inverse else fft.fft)(grid, axis=axis, norm="ortho").reshape(values.shape)


@register("otfs")
@dataclass(frozen=True)
class Otfs(Waveform):
    """Symbols on the delay-Doppler grid, rectangular pulses: U = F_N^H kron I_M."""

    shifts_bins = True

    def modulate(self, bins: Array) -> Array:
        return _dft(bins, self.frame, axis=-2, inverse=True)

    def demodulate(self, samples: Array) -> Array:
        return _dft(samples, self.frame, axis=-2, inverse=False)

    def arrival(self, delay_samples: int, doppler_bins: int) -> Array:
        return _shifted_grid(self.delay_bins, self.doppler_bins, delay_samples, doppler_bins).copy()

    def pilot_layout(self, bounds: PathBounds, slots: int) -> PilotLayout:
        return on_grid(self.frame, bounds, slots)


@lru_cache(maxsize=64)
def _shifted_grid(delays: int, dopplers: int, delay_samples: int, doppler_bins: int) -> Array:
    doppler = (np.arange(dopplers) + doppler_bins) % dopplers
    return (doppler[:, None] * delays + (np.arange(delays) + delay_samples) % delays).ravel()


@register("ofdm")
@dataclass(frozen=True)
class Ofdm(Waveform):
    """delay_bins subcarriers by doppler_bins symbols: U = I_N kron F_M^H."""

    has_subcarriers = True

    def modulate(self, bins: Array) -> Array:
        return _dft(bins, self.frame, axis=-1, inverse=True)

    def demodulate(self, samples: Array) -> Array:
        return _dft(samples, self.frame, axis=-1, inverse=False)

    def pilot_layout(self, bounds: PathBounds, slots: int) -> PilotLayout:
        return on_lattice(self.frame, bounds, slots)


@register("narrowband")
@dataclass(frozen=True)
class Narrowband(Waveform):
    """One symbol on a flat channel, whatever the bins say."""

    needs = {"channel": ("flat",)}

    def modulate(self, bins: Array) -> Array:
        return bins

    def demodulate(self, samples: Array) -> Array:
        return samples

    def verify(self, scenario: "Scenario") -> Iterator[str]:
        if not scenario.reach.is_flat:
            raise InputError(
                f"waveform=narrowband is refused: channel={scenario.channel.name} has delays or "
                "Dopplers. Use otfs, ofdm or afdm."
            )
        yield from ()

    def unread(self, scenario: "Scenario") -> Unread:
        yield "waveform.*", "waveform=narrowband sends one symbol"

    @cached_property
    def frame(self) -> Frame:
        return Frame(1, 1)
