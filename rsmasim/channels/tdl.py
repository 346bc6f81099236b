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

# fmt: off
# TS 36.104, Tables B.2-2 to B.2-4: each tap's delay in ns, and its power in dB.
LTE_PROFILES = {
    "EPA": (
        (0, 0), (30, -1), (70, -2), (90, -3), (110, -8), (190, -17.2), (410, -20.8),
    ),
    "EVA": (
        (0, 0), (30, -1.5), (150, -1.4), (310, -3.6), (370, -0.6), (710, -9.1), (1090, -7),
        (1730, -12), (2510, -16.9),
    ),
    "ETU": (
        (0, -1), (50, -1), (120, -1), (200, 0), (230, 0), (500, 0), (1600, -3), (2300, -5),
        (5000, -7),
    ),
}
# TR 38.901, Tables 7.7.2-1 to 7.7.2-5: the delay over the delay spread, and the power in dB.
NR_PROFILES = {
    "A": (
        (0, -13.4), (0.3819, 0), (0.4025, -2.2), (0.5868, -4), (0.461, -6), (0.5375, -8.2),
        (0.6708, -9.9), (0.575, -10.5), (0.7618, -7.5), (1.5375, -15.9), (1.8978, -6.6),
        (2.2242, -16.7), (2.1718, -12.4), (2.4942, -15.2), (2.5119, -10.8), (3.0582, -11.3),
        (4.081, -12.7), (4.4579, -16.2), (4.5695, -18.3), (4.7966, -18.9), (5.0066, -16.6),
        (5.3043, -19.9), (9.6586, -29.7),
    ),
    "B": (
        (0, 0), (0.1072, -2.2), (0.2155, -4), (0.2095, -3.2), (0.287, -9.8), (0.2986, -1.2),
        (0.3752, -3.4), (0.5055, -5.2), (0.3681, -7.6), (0.3697, -3), (0.57, -8.9), (0.5283, -9),
        (1.1021, -4.8), (1.2756, -5.7), (1.5474, -7.5), (1.7842, -1.9), (2.0169, -7.6),
        (2.8294, -12.2), (3.0219, -9.8), (3.6187, -11.4), (4.1067, -14.9), (4.279, -9.2),
        (4.7834, -11.3),
    ),
    "C": (
        (0, -4.4), (0.2099, -1.2), (0.2219, -3.5), (0.2329, -5.2), (0.2176, -2.5), (0.6366, 0),
        (0.6448, -2.2), (0.656, -3.9), (0.6584, -7.4), (0.7935, -7.1), (0.8213, -10.7),
        (0.9336, -11.1), (1.2285, -5.1), (1.3083, -6.8), (2.1704, -8.7), (2.7105, -13.2),
        (4.2589, -13.9), (4.6003, -13.9), (5.4902, -15.8), (5.6077, -17.1), (6.3065, -16),
        (6.6374, -15.7), (7.0427, -21.6), (8.6523, -22.8),
    ),
    "D": (
        (0, -0.2), (0, -13.5), (0.035, -18.8), (0.612, -21), (1.363, -22.8), (1.405, -17.9),
        (1.804, -20.1), (2.596, -21.9), (1.775, -22.9), (4.042, -27.8), (7.937, -23.6),
        (9.424, -24.8), (9.708, -30), (12.525, -27.7),
    ),
    "E": (
        (0, -0.03), (0, -22.03), (0.5133, -15.8), (0.544, -18.1), (0.563, -19.8), (0.544, -22.9),
        (0.7112, -22.4), (1.9092, -18.6), (1.9293, -20.8), (1.9589, -22.6), (2.6426, -22.3),
        (3.7136, -25.6), (5.4524, -20.2), (12.0034, -29.8), (20.6519, -29.2),
    ),
}
# fmt: on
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
