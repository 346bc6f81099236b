"""Affine frequency division multiplexing."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np

from rsmasim.arrays import Array, phasor
from rsmasim.channels.base import ChannelFacts
from rsmasim.frame import Frame
from rsmasim.registry import register
from rsmasim.schema import Between, Unread
from rsmasim.waveforms.base import MAX_SAMPLES, Waveform
from rsmasim.waveforms.pilots import PathBounds, PilotLayout, on_chirps


@register("afdm")
@dataclass(frozen=True)
class Afdm(Waveform):
    """Chirps over the whole frame, with a chirp-periodic prefix.

    s[t] = sum_i x[i] exp(j 2 pi (q t^2/(2n) + c2 i^2 + t i/n)) / sqrt(n), as in Abela et al., eq.
    4. A path of delay l and Doppler k moves chirp i to i + k - q l.

    Attributes:
        chirp_rate: q; by default the least that keeps paths of different delays apart.
        symbol_chirp: c2; by default 1/(2 pi n).
    """

    chirp_rate: Annotated[float, Between(0, MAX_SAMPLES)] | None = None
    symbol_chirp: float | None = None

    @property
    def rate(self) -> float:
        """q, also before the waveform is fitted to a channel."""
        return self._separating_rate(0) if self.chirp_rate is None else self.chirp_rate

    def modulate(self, bins: Array) -> Array:
        """Chirps to samples, (..., n): a chirp, an inverse DFT, and another chirp."""
        from scipy.fft import ifft

        over_time, over_bins = self._chirps
        samples = ifft(bins * over_bins, norm="ortho", overwrite_x=True)
        samples *= over_time
        return samples

    def demodulate(self, samples: Array) -> Array:
        """Samples to chirps, (..., n)."""
        from scipy.fft import fft

        over_time, over_bins = self._chirps
        bins = fft(samples * over_time.conj(), norm="ortho", overwrite_x=True)
        bins *= over_bins.conj()
        return bins

    def arrival(self, delay_samples: int, doppler_bins: int) -> Array:
        """The chirp i + k - q l to which a whole path moves each chirp i, (n,)."""
        samples = self.frame.samples
        return (np.arange(samples) + round(doppler_bins - self.rate * delay_samples)) % samples

    def pilot_layout(self, bounds: PathBounds, slots: int) -> PilotLayout:
        """One pilot chirp for each of `slots` streams, between guards."""
        return on_chirps(self.frame, bounds, slots, self.rate)

    @cached_property
    def frame(self) -> Frame:
        """The grid, with a prefix that is chirp-periodic where a cyclic one would not do."""
        # With q n even and q whole the prefix is a plain cyclic one.
        plain = self.rate % 1 == 0 and self.rate * self.delay_bins * self.doppler_bins % 2 == 0
        chirp = 0.0 if plain else self.rate
        return Frame(
            self.delay_bins, self.doppler_bins, self.prefix, self.prefix_samples or 0, chirp
        )

    def fitted(self, delay_samples: float, doppler_bins: float) -> Self:
        """The waveform with the prefix and the chirp rate that this channel needs."""
        rate = self._separating_rate(doppler_bins) if self.chirp_rate is None else self.chirp_rate
        return replace(super().fitted(delay_samples, doppler_bins), chirp_rate=rate)

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from super().unread(scenario)
        # The chirp rate also shapes the frame's prefix.
        if not scenario.study.tells_bins_apart(scenario) and self.prefix != "frame":
            yield "chirp_rate", "the rate of a whole frame is the same on every waveform"

    def _separating_rate(self, doppler_bins: float) -> int:
        """2 ceil(k) + 1 keeps the echoes of different delays apart; one more if q n were odd."""
        return 2 * math.ceil(doppler_bins) + 1 + self.delay_bins * self.doppler_bins % 2

    @cached_property
    def _chirps(self) -> tuple[Array, Array]:
        samples = self.frame.samples
        square = np.arange(samples, dtype=float) ** 2
        second = 1 / (2 * np.pi * samples) if self.symbol_chirp is None else self.symbol_chirp
        return phasor(self.rate * square / (2 * samples) % 1), phasor(second * square % 1)
