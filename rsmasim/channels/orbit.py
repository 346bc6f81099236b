"""A satellite on a circular orbit over a spherical Earth that does not turn (TR 38.811, 6.6.2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array
from rsmasim.constants import SPEED_OF_LIGHT_M_S

EARTH_RADIUS_KM = 6371.0
EARTH_GRAVITY_KM3_S2 = 398600.4418


class Sight(NamedTuple):
    """How the satellite and its users see each other; each array is (users,).

    `along` and `across` are the cosines between the direction to the user and the two axes of an
    array that faces the ground: the direction of flight, and the one at right angles to it.
    """

    slant_range_km: Array
    elevation_deg: Array
    along: Array
    across: Array


@dataclass(frozen=True)
class Orbit:
    """A circular orbit that passes right over the centre of each beam.

    Examples:
        >>> orbit = Orbit(altitude_km=600)
        >>> print(f"{orbit.sight(30).slant_range_km:.1f} km, {orbit.speed_m_s:.0f} m/s")
        1075.1 km, 7562 m/s
    """

    altitude_km: float

    @property
    def radius_km(self) -> float:
        """The distance from the Earth's centre."""
        return EARTH_RADIUS_KM + self.altitude_km

    @property
    def speed_m_s(self) -> float:
        """v = sqrt(GM/(R + h))."""
        return 1e3 * (EARTH_GRAVITY_KM3_S2 / self.radius_km) ** 0.5

    def sight(self, elevation_deg: Array | float, offset_km: Array | complex = 0j) -> Sight:
        """Users `offset_km` from beam centres that lie ahead and see it at `elevation_deg`.

        An offset is a distance on the ground: its real part lies along the track, and its
        imaginary part across. At a centre, d = sqrt(R^2 sin^2(e) + h^2 + 2 h R) - R sin(e), which
        is eq. 6.6-3.
        """
        elevation = np.radians(elevation_deg)
        ahead = np.arccos(EARTH_RADIUS_KM / self.radius_km * np.cos(elevation)) - elevation
        arc = np.abs(offset_km) / EARTH_RADIUS_KM
        side = offset_km * np.sinc(arc / np.pi)
        # The user in its track's plane, as height + j distance ahead, from the Earth's centre.
        place = (EARTH_RADIUS_KM * np.cos(arc) + 1j * side.real) * np.exp(1j * ahead)
        distance = np.hypot(np.abs(place - self.radius_km), side.imag)
        rise = (place.real * self.radius_km / EARTH_RADIUS_KM - EARTH_RADIUS_KM) / distance
        seen_at_deg = np.degrees(np.arcsin(np.minimum(rise, 1.0)))
        return Sight(distance, seen_at_deg, place.imag / distance, side.imag / distance)

    def doppler_hz(self, along: Array, carrier_hz: float) -> Array:
        """f = fc (v/c) cos(angle to the direction of flight); positive as the satellite nears."""
        return carrier_hz * self.speed_m_s / SPEED_OF_LIGHT_M_S * along


def satellite_doppler_hz(altitude_km: float, elevation_deg: float, carrier_hz: float) -> float:
    """Doppler shift of a circular orbit that passes overhead: fc (v/c) R/(R + h) cos(elevation)."""
    orbit = Orbit(altitude_km)
    return float(orbit.doppler_hz(orbit.sight(elevation_deg).along, carrier_hz))
