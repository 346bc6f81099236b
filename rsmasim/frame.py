"""The grid of one frame: all that channels and waveforms know of each other."""

from dataclasses import dataclass
from typing import Literal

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
        return self.delay_bins * self.doppler_bins
