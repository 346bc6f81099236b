"""A geostationary satellite with seven beams (Yin, Dizdar and Clerckx)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np

from rsmasim.arrays import Array, from_db, phasor
from rsmasim.channels.base import ChannelFacts, Dimensions
from rsmasim.channels.budget import (
    Budget,
    BudgetedChannel,
    free_space_loss_db,
    in_disc,
    thermal_noise_dbm,
)
from rsmasim.channels.ends import from_anywhere
from rsmasim.channels.flat import FlatChannel
from rsmasim.channels.paths import Paths
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Decibels, Hertz

BEAMS = 7
# On the ground as x + jy, in beam radii: one beam under the satellite and six around it.
CENTRES = np.append(0, np.sqrt(3) * phasor(np.arange(BEAMS - 1) / (BEAMS - 1)))


def beam_pattern(angle_rad: Array, half_power_rad: float) -> Array:
    """Power gain off boresight: (J1(u)/(2u) + 36 J3(u)/u^3)^2, u = 2.07123 sin(angle)/sin(3 dB)."""
    from scipy.special import jv

    u = np.maximum(2.07123 * np.sin(angle_rad) / np.sin(half_power_rad), 1e-9)
    return (jv(1, u) / (2 * u) + 36 * jv(3, u) / u**3) ** 2


@register("geo")
@dataclass(frozen=True)
class Geo(BudgetedChannel, FlatChannel):
    """Seven-beam GEO satellite with a link budget and rain; power is in watts a feed.

    Attributes:
        carrier_hz: The carrier frequency.
        bandwidth_hz: The bandwidth, which sets the noise and the rates in Mbit/s.
        height_km: The satellite's height above the central beam, over flat ground.
        half_power_deg: The angle off a beam's axis at which its gain has fallen by 3 dB.
        beam_gain_db: A beam's gain on its axis.
        user_gain_db: The gain of a user's antenna.
        noise_kelvin: The receivers' noise temperature.
        rain_log_mean: The mean of ln x, where rain divides the power by 10^(x/20).
        rain_log_deviation: The standard deviation of ln x.
        placement: Whether users are uniform over their beam's `area`, or in their `radius`, which
            favours the centre.
    """

    kinds = ("flat", "link_budget")

    carrier_hz: Hertz = 20e9
    bandwidth_hz: Hertz = 500e6
    height_km: Annotated[float, Between(100, 1e6)] = 35786.0
    half_power_deg: Annotated[float, Between(1e-3, 10)] = 0.4
    beam_gain_db: Decibels = 52.0
    user_gain_db: Decibels = 41.7
    noise_kelvin: Annotated[float, Between(1, 1e6)] = 517.0
    rain_log_mean: Annotated[float, Between(-100, 10)] = -3.125
    rain_log_deviation: Annotated[float, Between(0, 10)] = 1.591
    placement: Literal["area", "radius"] = "area"

    def clear_sky(self, position_km: Array) -> Array:
        """Amplitude gain over noise, per root watt, (users, 7), at ground positions x + jy."""
        user, beam = (
            np.stack([place.real, place.imag, np.full(len(place), self.height_km)], axis=-1)
            for place in (position_km, self.beam_radius_km * CENTRES)
        )
        angle = np.arctan2(np.linalg.norm(np.cross(user[:, None], beam), axis=-1), user @ beam.T)
        pattern = beam_pattern(angle, np.radians(self.half_power_deg))
        loss_db = free_space_loss_db(np.linalg.norm(user, axis=-1, keepdims=True), self.carrier_hz)
        noise_dbw = thermal_noise_dbm(self.noise_kelvin, self.bandwidth_hz) - 30
        gain = from_db(self.beam_gain_db + self.user_gain_db - noise_dbw) * pattern
        return np.sqrt(gain) * 10 ** (-loss_db / 20)

    @property
    def beam_radius_km(self) -> float:
        """The radius on the ground at which a beam's gain has fallen by 3 dB."""
        return float(self.height_km * np.tan(np.radians(self.half_power_deg)))

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Clear-sky gains, times one rain loss and one phase for each user."""
        position_km, rain_db, phase = self._drop(layout, rng)
        shared = 10 ** (-rain_db / 20) * phasor(-phase)
        return Paths.flat(self.clear_sky(position_km) * shared[:, None], "truth")

    def draw_heard(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """All feeds reach a user from one direction, so its antennas add gain and no layer."""
        paths = self.draw(layout, trial, rng)
        if layout.user_antennas == 1:
            return paths
        arrival = from_anywhere(paths, layout.user_shape, rng).arrivals[:, :1]
        return replace(paths, arrival=arrival.repeat(BEAMS, axis=1))

    def for_uplink(self) -> Self:
        raise InputError(
            "system.direction=uplink is refused with channel=geo, which has only the budget of a "
            "downlink. Use channel=ntn with channel.altitude_km=35786."
        )

    def budget(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """For each user's strongest feed. The path loss includes the rain."""
        return self._budget_at(*self._drop(layout, rng)[:2])

    def nominal_budget(self, layout: Dimensions) -> tuple[str, Budget, str]:
        """The budget at the centre of the central beam, without rain."""
        terms = (
            f"antenna gains {self.beam_gain_db:g} and {self.user_gain_db:g} dBi, noise "
            f"{thermal_noise_dbm(self.noise_kelvin, self.bandwidth_hz):.1f} dBm"
        )
        return "under the satellite, without rain", self._budget_at(CENTRES[:1], 0.0), terms

    def transmit_axes(self) -> tuple[str, ...]:
        return ("feed_watts",)

    def element_power(self, scenario: ChannelFacts) -> float:
        return scenario.power / BEAMS

    def occupied_bandwidth_hz(self) -> float:
        return self.bandwidth_hz

    def _drop(self, layout: Dimensions, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Each user's position in km, its loss of power to rain in dB, and its phase in turns."""
        centre = np.repeat(CENTRES, layout.users // BEAMS)
        radius, bearing, phase = rng.random((3, layout.users))
        offset = in_disc(radius if self.placement == "area" else radius**2, bearing)
        # The paper's factor is 10^(x/20) in power, for a lognormal x.
        rain_db = rng.lognormal(self.rain_log_mean, self.rain_log_deviation, layout.users) / 2
        return self.beam_radius_km * (centre + offset), rain_db, phase

    def _budget_at(self, position_km: Array, rain_db: Array | float) -> Budget:
        distance_km = np.hypot(np.abs(position_km), self.height_km)
        loss_db = free_space_loss_db(distance_km, self.carrier_hz) + rain_db
        gain_db = 20 * np.log10(self.clear_sky(position_km).max(axis=1)) - rain_db
        return Budget(distance_km, loss_db, gain_db)

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Refuse sizes that do not fit the seven beams."""
        if layout.transmitters > 1:
            raise InputError(
                f"system.transmitters={layout.transmitters} is refused: channel=geo is one "
                "satellite. Use channel=ntn."
            )
        if layout.antennas != BEAMS or layout.users % BEAMS:
            raise InputError(
                f"system.antennas={layout.antennas} with system.users={layout.users} is refused: "
                f"channel=geo has {BEAMS} feeds and the same number of users in each of its beams."
            )
        yield from ()
