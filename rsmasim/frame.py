"""The grid of one frame: all that channels and waveforms know of each other."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rsmasim.arrays import Array, phasor

Prefix = Literal["none", "frame", "symbol"]


@dataclass(frozen=True)
class Frame:
    """M delay bins by N Doppler bins, n = M N samples. Sample or bin (l, k) has index l + M k.

    `prefix` says what happens to delayed energy: `none` loses what leaves the frame, `frame`
    wraps it around the frame, and `symbol` wraps it around each run of M samples, before each of
    which `prefix_samples` are sent. A `prefix_chirp` q makes the frame's prefix chirp-periodic:
    s[t] = s[n + t] exp(-j pi q (n + 2 t)) for t < 0.
    """

    delay_bins: int
    doppler_bins: int
    prefix: Prefix = "frame"
    prefix_samples: int = 0
    prefix_chirp: float = 0.0

    @property
    def samples(self) -> int:
        """n = M N."""
        return self.delay_bins * self.doppler_bins

    @property
    def samples_sent(self) -> int:
        """n, and the samples of all prefixes."""
        prefixes = {"none": 0, "frame": 1, "symbol": self.doppler_bins}[self.prefix]
        return self.samples + prefixes * self.prefix_samples

    @property
    def gap_samples(self) -> int:
        """What is sent between two symbols."""
        return self.prefix_samples if self.prefix == "symbol" else 0

    @property
    def is_chirped(self) -> bool:
        """Whether the prefix is chirp-periodic, and not plainly cyclic."""
        return bool(self.prefix_chirp) and self.prefix == "frame"

    def block(self, ideal: bool = False) -> int:
        """The run of samples within which a path mixes them. An `ideal` path stays in a symbol."""
        return self.delay_bins if ideal or self.prefix == "symbol" else self.samples

    def is_by_symbol(self, ideal: bool = False) -> bool:
        """Whether a path wraps each symbol around within its own samples."""
        return (ideal or self.prefix != "none") and self.block(ideal) == self.delay_bins

    def times(self, ideal: bool = False) -> Array:
        """When each sample is sent, in samples. An `ideal` path meets a symbol all at once."""
        time = np.arange(self.samples)
        if ideal:
            return time - time % self.delay_bins
        return time + self.gap_samples * (time // self.delay_bins + 1)

    def signed(self, lags: Array, whole: bool) -> Array:
        """Cyclic lags as true ones: the far half of a fractional delay's pulse is its precursor."""
        return lags if whole else np.where(lags > self.samples // 2, lags - self.samples, lags)

    def extension_phase(self, read: Array) -> Array:
        """The phase of the samples `read` from the chirp-periodic extension of the frame."""
        size = self.samples
        turns = (read >= size) * (2 * read - size) - (read < 0) * (size + 2 * read)
        return phasor(self.prefix_chirp * turns / 2 % 1)
