"""What every waveform offers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np

from rsmasim.arrays import Array
from rsmasim.frame import Frame, Prefix
from rsmasim.registry import Part
from rsmasim.schema import Between, Unread

if TYPE_CHECKING:
    from rsmasim.studies import Scenario

MAX_SAMPLES = 65536


@dataclass(frozen=True)
class Waveform(Part):
    """A unitary U on the last axis. A new waveform needs `modulate` and `demodulate`.

    `prefix_samples` defaults to the channel's longest delay. The prefix costs neither power nor
    time in any rate or Eb/N0.
    """

    group = "waveform"

    delay_bins: Annotated[int, Between(1, MAX_SAMPLES)] = 4
    doppler_bins: Annotated[int, Between(1, MAX_SAMPLES)] = 4
    prefix: Prefix = "frame"
    prefix_samples: Annotated[int, Between(0, MAX_SAMPLES)] | None = None

    def modulate(self, bins: Array) -> Array:
        """U x: bins (..., n) to time samples (..., n)."""
        raise NotImplementedError

    def demodulate(self, samples: Array) -> Array:
        """U^H y: time samples (..., n) to bins (..., n)."""
        raise NotImplementedError

    def arrival(self, delay_samples: int, doppler_bins: int) -> Array:
        """The bin (n,) in which most of each bin's energy arrives through one such path."""
        return np.arange(self.frame.samples)

    def unread(self, scenario: "Scenario") -> Unread:
        if scenario.reach.is_flat:
            yield "prefix prefix_samples", "a flat channel needs no prefix"
        elif self.prefix == "none":
            yield "prefix_samples", "waveform.prefix=none sends no prefix"

    @cached_property
    def frame(self) -> Frame:
        return Frame(self.delay_bins, self.doppler_bins, self.prefix, self.prefix_samples or 0)

    def fitted(self, delay_samples: float, doppler_bins: float) -> Self:
        """The waveform with its open keys set for the longest delay and the largest Doppler."""
        if self.prefix_samples is not None:
            return self
        return replace(self, prefix_samples=math.ceil(delay_samples))
