"""OTFS and OFDM, which are one DFT along either axis of the grid, and the lone symbol."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.base import ChannelFacts
from rsmasim.errors import InputError
from rsmasim.frame import Frame, Prefix
from rsmasim.registry import register
from rsmasim.schema import Handicaps, Unread, no_key
from rsmasim.waveforms.base import Waveform
from rsmasim.waveforms.pilots import PathBounds, PilotLayout, on_grid, on_lattice

NO_SYMBOL_PREFIX = (
    "waveform=ofdm has no prefix between its symbols, so the channel's delays make them interfere. "
    "OFDM as it is deployed is waveform=cp_ofdm."
)


def _dft(values: Array, frame: Frame, axis: int, inverse: bool) -> Array:
    from scipy import fft

    grid = values.reshape(*values.shape[:-1], frame.doppler_bins, frame.delay_bins)
    return (fft.ifft if inverse else fft.fft)(grid, axis=axis, norm="ortho").reshape(values.shape)


@register("otfs")
@dataclass(frozen=True)
class Otfs(Waveform):
    """Symbols on the delay-Doppler grid, rectangular pulses: U = F_N^H kron I_M.

    This is the transform of Xu et al., eq. 3b, and of Liu et al., eq. 3.

    Examples:
        >>> otfs = Otfs(delay_bins=2, doppler_bins=4)
        >>> otfs.modulate(np.eye(8)[0]).real  # one symbol comes back in each of the four time slots
        array([0.5, 0. , 0.5, 0. , 0.5, 0. , 0.5, 0. ])
    """

    shifts_bins = True

    def modulate(self, bins: Array) -> Array:
        """Bins to samples, (..., n): an inverse DFT along the Doppler axis."""
        return _dft(bins, self.frame, axis=-2, inverse=True)

    def demodulate(self, samples: Array) -> Array:
        """Samples to bins, (..., n), as in Xu et al., eq. 7."""
        return _dft(samples, self.frame, axis=-2, inverse=False)

    def arrival(self, delay_samples: int, doppler_bins: int) -> Array:
        """The bin to which a whole path moves each bin, (n,), as in Liu et al., eq. 18."""
        return _shifted_grid(self.delay_bins, self.doppler_bins, delay_samples, doppler_bins).copy()

    def pilot_layout(self, bounds: PathBounds, slots: int) -> PilotLayout:
        """One pilot bin for each of `slots` streams, within a guard."""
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
        """Subcarriers to samples, (..., n): an inverse DFT a symbol (Abela et al., eq. 3)."""
        return _dft(bins, self.frame, axis=-1, inverse=True)

    def demodulate(self, samples: Array) -> Array:
        """Samples to subcarriers, (..., n)."""
        return _dft(samples, self.frame, axis=-1, inverse=False)

    def pilot_layout(self, bounds: PathBounds, slots: int) -> PilotLayout:
        """A comb of pilot subcarriers for each of `slots` streams."""
        return on_lattice(self.frame, bounds, slots)

    def handicaps(self, scenario: ChannelFacts) -> Handicaps:
        has_prefix = self.prefix == "symbol" or (self.prefix == "frame" and self.doppler_bins == 1)
        if scenario.reach.delay_samples and not (has_prefix or scenario.paths(0).ideal):
            yield "prefix", NO_SYMBOL_PREFIX


@register("cp_ofdm")
@dataclass(frozen=True)
class CpOfdm(Ofdm):
    """OFDM as it is deployed: a cyclic prefix before each symbol, which is paid for."""

    kinds = ("ofdm",)

    prefix: Prefix = no_key("symbol")
    _: KW_ONLY
    charge_prefix: bool = True


@register("narrowband")
@dataclass(frozen=True)
class Narrowband(Waveform):
    """One symbol on a flat channel, whatever the bins say."""

    needs = {"channel": ("flat",)}

    def modulate(self, bins: Array) -> Array:
        """The symbol itself."""
        return bins

    def demodulate(self, samples: Array) -> Array:
        """The sample itself."""
        return samples

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        """Refuse a channel with delays or Dopplers."""
        if not scenario.reach.is_flat:
            raise InputError(
                f"waveform=narrowband is refused: channel={scenario.channel.name} has delays or "
                "Dopplers. Use otfs, ofdm or afdm."
            )
        yield from ()

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield "waveform.*", "waveform=narrowband sends one symbol"

    @cached_property
    def frame(self) -> Frame:
        """One sample."""
        return Frame(1, 1)
