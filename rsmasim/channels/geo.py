"""A geostationary satellite with seven beams (Yin, Dizdar and Clerckx)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import Array, from_db, phasor
from rsmasim.channels.base import Dimensions
from rsmasim.channels.flat import FlatChannel
from rsmasim.channels.paths import Paths
from rsmasim.constants import BOLTZMANN_J_K, SPEED_OF_LIGHT_M_S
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
class Geo(FlatChannel):
    """Seven-beam GEO satellite with a link budget and rain; power is in watts a feed."""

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
        gain = from_db(self.beam_gain_db + self.user_gain_db) * pattern
        distance_m = 1e3 * np.linalg.norm(user, axis=-1, keepdims=True)
        noise_watts = BOLTZMANN_J_K * self.noise_kelvin * self.bandwidth_hz
        wavelength_m = SPEED_OF_LIGHT_M_S / self.carrier_hz
        return np.sqrt(gain / noise_watts) * wavelength_m / (4 * np.pi * distance_m)

    @property
    def beam_radius_km(self) -> float:
        return float(self.height_km * np.tan(np.radians(self.half_power_deg)))

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        centre = np.repeat(CENTRES, layout.users // BEAMS)
        radius, bearing, phase = rng.random((3, layout.users))
        offset = (np.sqrt(radius) if self.placement == "area" else radius) * phasor(bearing)
        rain_db = rng.lognormal(self.rain_log_mean, self.rain_log_deviation, layout.users)
        shared = 10 ** (-rain_db / 40) * phasor(-phase)
        gain = self.clear_sky(self.beam_radius_km * (centre + offset)) * shared[:, None]
        return Paths.flat(gain, "truth")

    def check(self, layout: Dimensions) -> Iterator[str]:
        if layout.antennas != BEAMS or layout.users % BEAMS:
            raise InputError(
                f"system.antennas={layout.antennas} with system.users={layout.users} is refused: "
                f"channel=geo has {BEAMS} feeds and the same number of users in each of its beams."
            )
        yield from ()
