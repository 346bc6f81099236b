"""The terrestrial tapped delay lines of 3GPP."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.base import Dimensions
from rsmasim.channels.tapped import StandardLine, Taps
from rsmasim.registry import register
from rsmasim.schema import Between, Hertz
from rsmasim.standards import standard

LTE_PROFILES, NR_PROFILES = standard("tdl")["lte"], standard("tdl")["nr"]
# In these the first tap is a line of sight, whose Doppler is this part of the largest (7.7.2).
WITH_LINE_OF_SIGHT, DIRECT_DOPPLER = ("D", "E"), 0.7
NOMINAL_SPREAD_NS = 100.0


@register("tdl")
@dataclass(frozen=True)
class Tdl(StandardLine):
    """3GPP EPA, EVA, ETU and TDL-A to -E with a moving terminal.

    A tap has the Doppler f_D cos(heading), for a uniform heading.

    Attributes:
        profile: EPA, EVA or ETU of TS 36.104, or A to E of TR 38.901.
        delay_spread_ns: The RMS spread to which the delays are scaled. By default EPA, EVA and ETU
            keep their own, and A to E have 100 ns.
        speed_kmh: The terminal's speed.
        carrier_hz: The carrier frequency.
        spacing_hz: The subcarrier spacing.
        fractional: Whether delays and Dopplers keep their fractions of a bin.
        angle_spread_deg: The standard deviation of a path's angle around its user's.
    """

    profile: Literal["EPA", "EVA", "ETU", "A", "B", "C", "D", "E"] = "EVA"
    delay_spread_ns: Annotated[float, Between(0, 1e6)] | None = None
    speed_kmh: Annotated[float, Between(0, 1e5)] = 120.0
    carrier_hz: Hertz = 4e9
    spacing_hz: Hertz = 15e3
    fractional: bool = True
    angle_spread_deg: Annotated[float, Between(0, 90)] = 10.0

    @cached_property
    def taps(self) -> Taps:
        """The profile's delays in seconds, and its powers."""
        delay, power_db = np.array((LTE_PROFILES | NR_PROFILES)[self.profile], float).T
        power = 10 ** (power_db / 10) / (10 ** (power_db / 10)).sum()
        if self.profile in NR_PROFILES:
            delay *= NOMINAL_SPREAD_NS if self.delay_spread_ns is None else self.delay_spread_ns
        elif self.delay_spread_ns is not None:
            delay *= self.delay_spread_ns / np.sqrt(power @ (delay - power @ delay) ** 2)
        is_direct = (np.arange(len(power)) == 0) & (self.profile in WITH_LINE_OF_SIGHT)
        return Taps(delay * 1e-9, power * is_direct, power * ~is_direct)

    def _draw_dopplers(self, layout: Dimensions, heading: Array) -> Array:
        cosine = np.where(self.taps.specular > 0, DIRECT_DOPPLER, np.cos(2 * np.pi * heading))
        return self._doppler_bins(layout, cosine)
