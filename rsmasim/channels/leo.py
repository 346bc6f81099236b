"""The Rician channel of a low-orbit satellite (Xu et al.)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import from_db, phasor
from rsmasim.channels.base import Channel, ChannelFacts, ChannelSpread, Dimensions
from rsmasim.channels.paths import Paths
from rsmasim.constants import SPEED_OF_LIGHT_M_S
from rsmasim.registry import register
from rsmasim.schema import Between, Decibels, Fraction, Hertz, Unread


@register("leo")
@dataclass(frozen=True)
class Leo(Channel):
    """Rician LEO link: a line of sight and scattered paths, fractional delay and Doppler.

    h = sqrt(K/(K + 1)) h_LoS a(angle) + sqrt(1/(K + 1)) sum_q h_q a(angle_q), each term at its own
    delay and Doppler (Xu et al., eqs. 11 to 14).

    Attributes:
        rician_factor_db: K, the power of the line of sight over that of one scattered path.
        scattered_paths: The number of paths beside the line of sight.
        carrier_hz: The carrier frequency.
        spacing_hz: The subcarrier spacing.
        speed_m_s: The satellite's speed, which sets the largest Doppler.
        direct_delay_symbols: The longest delay of the line of sight, in symbols.
        scattered_delay_symbols: The longest delay of the other paths, in symbols.
        doppler: Whether each path draws its own Doppler, or all of a user's share one.
        ideal: Whether delays and Dopplers are rounded to whole bins, and shift the grid cyclically.

    Examples:
        >>> from rsmasim.frame import Frame
        >>> paths = Leo().draw(Dimensions(2, 4, Frame(8, 8)), 0, np.random.default_rng(0))
        >>> paths.steering.shape  # users, paths, antennas
        (2, 3, 4)
    """

    rician_factor_db: Decibels = 10.0
    scattered_paths: Annotated[int, Between(0, 15)] = 2
    carrier_hz: Hertz = 7.6e9
    spacing_hz: Hertz = 480e3
    speed_m_s: Annotated[float, Between(0, 1e5)] = 7580.0
    direct_delay_symbols: Fraction = 0.125
    scattered_delay_symbols: Fraction = 0.75
    doppler: Literal["per_path", "per_user"] = "per_path"
    ideal: bool = False

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Uniform angles, delays and headings, and Rayleigh gains for the scattered paths."""
        # One block of numbers a user, so that adding users or bins leaves the others' paths alone.
        uniform = rng.random((layout.users, 1 + self.scattered_paths, 5))
        fade, phase, angle, delay, heading = np.moveaxis(uniform, -1, 0)
        direct = np.arange(1 + self.scattered_paths) == 0
        factor = from_db(self.rician_factor_db)
        power = np.where(direct, factor, 1) / (factor + 1)
        longest = np.where(direct, self.direct_delay_symbols, self.scattered_delay_symbols)
        heading = heading if self.doppler == "per_path" else heading[:, :1]
        gain = np.sqrt(power * np.where(direct, 1, -np.log1p(-fade))) * phasor(phase)
        paths = Paths.from_array(
            layout.shape,
            gain,
            angle_deg=180 * angle - 90,
            delay_samples=delay * longest * layout.frame.delay_bins,
            doppler_bins=self._largest_doppler_bins(layout) * np.cos(np.pi * heading),
            mean_power=power,
            line_of_sight=gain * direct,
            elevation_deg=layout.elevations_deg(rng, gain.shape),
        )
        return paths.idealized() if self.ideal else paths

    def reach(self, layout: Dimensions) -> ChannelSpread:
        scattered = self.scattered_delay_symbols if self.scattered_paths else 0
        delay = max(self.direct_delay_symbols, scattered) * layout.frame.delay_bins
        doppler = self._largest_doppler_bins(layout)
        return ChannelSpread(((0, -doppler), (delay, doppler)), whole=False)

    def largest_doppler_hz(self) -> float:
        """f = fc v/c."""
        return self.carrier_hz * self.speed_m_s / SPEED_OF_LIGHT_M_S

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Warn if rounding to whole bins erases all delays or all Dopplers."""
        reach = self.reach(layout)
        for name, largest in (("delay", reach.delay_samples), ("Doppler", reach.doppler_bins)):
            if self.ideal and 0 < largest < 0.5:
                yield (
                    f"channel.ideal=true rounds every {name} to 0, since the largest is "
                    f"{largest:.2g} bins. A larger frame or channel.ideal=false keeps them."
                )

    def unread(self, scenario: ChannelFacts) -> Unread:
        if not self.scattered_paths:
            yield "scattered_delay_symbols doppler", "there are no scattered paths"
        if not self.speed_m_s:
            yield "carrier_hz spacing_hz doppler", "nothing moves"

    def _largest_doppler_bins(self, layout: Dimensions) -> float:
        return self.largest_doppler_hz() / self.spacing_hz * layout.frame.doppler_bins
