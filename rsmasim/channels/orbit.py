"""A satellite over a spherical Earth (TR 38.811, 6.6.2).

Vectors are in km, from the Earth's centre. The beam's centre lies on the z axis, and a place on the
ground is an offset x + jy from it.
"""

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


class State(NamedTuple):
    """Where satellites are, and their velocity over the ground in km/s; both are (..., 3)."""

    position: Array
    velocity: Array

    def turned(self, turn: Array) -> "State":
        """The state turned about the beam's centre by numbers of size 1."""
        ground = [(one[..., 0] + 1j * one[..., 1]) * turn for one in self]
        return State(
            *(_vectors(xy.real, xy.imag, one[..., 2]) for xy, one in zip(ground, self, strict=True))
        )


class View(NamedTuple):
    """A `Sight` with the speed at which the range shrinks, and the unit `ray` (..., 3)."""

    slant_range_km: Array
    elevation_deg: Array
    along: Array
    across: Array
    closing_m_s: Array
    ray: Array


class Viewpoint:
    """Satellites in a `state`, whose arrays face the Earth's centre."""

    def __init__(self, state: State) -> None:
        self.position, velocity = state
        across = np.cross(self.position, velocity)
        axes = np.stack([np.cross(across, self.position), across], axis=-2)
        axes /= np.linalg.norm(axes, axis=-1, keepdims=True).clip(1e-300)
        self._axes = np.concatenate([axes, 1e3 * velocity[..., None, :]], axis=-2)

    def view(self, offset_km: Array | complex = 0j) -> View:
        """Of users who are `offset_km` along the ground from the beam's centre."""
        arc = np.abs(offset_km) / EARTH_RADIUS_KM
        side = offset_km * np.sinc(arc / np.pi)
        place = _vectors(side.real, side.imag, EARTH_RADIUS_KM * np.cos(arc))
        distance = np.linalg.norm(line := place - self.position, axis=-1)
        ray = line / distance[..., None]
        rise = np.minimum(np.vecdot(ray, place) / -EARTH_RADIUS_KM, 1.0)
        along, across, closing = np.moveaxis(np.vecdot(self._axes, ray[..., None, :]), -1, 0)
        return View(distance, np.degrees(np.arcsin(rise)), along, across, closing, ray)


def _vectors(*parts: Array | float) -> Array:
    vectors = np.empty((*np.broadcast(*parts).shape, 3))
    vectors[..., 0], vectors[..., 1], vectors[..., 2] = parts
    return vectors


@dataclass(frozen=True)
class Orbit:
    """A circular orbit along x, over an Earth that does not turn.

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
        view = Viewpoint(self.state(self.time_at(elevation_deg))).view(offset_km)
        return Sight(*view[:4])

    def state(self, time_s: Array | float, peak_elevation_deg: float = 90.0) -> State:
        """At a time from the closest approach: cos(central angle) = cos(its least) cos(w t)."""
        least, turn = self._central_angle(peak_elevation_deg), np.multiply(time_s, self._rate)
        nearest, ahead = np.array([0, np.sin(least), np.cos(least)]), np.array([1.0, 0, 0])
        cosine, sine = np.cos(turn)[..., None], np.sin(turn)[..., None]
        position, heading = cosine * nearest + sine * ahead, cosine * ahead - sine * nearest
        return State(self.radius_km * position, self.speed_m_s / 1e3 * heading)

    def time_at(self, elevation_deg: Array | float) -> Array:
        """When a satellite that will pass through the zenith has risen to that elevation."""
        return -self._central_angle(elevation_deg) / self._rate

    @property
    def _rate(self) -> float:
        return self.speed_m_s / 1e3 / self.radius_km

    def _central_angle(self, elevation_deg: Array | float) -> Array:
        elevation = np.radians(elevation_deg)
        return np.arccos(EARTH_RADIUS_KM / self.radius_km * np.cos(elevation)) - elevation

    def doppler_hz(self, along: Array, carrier_hz: float) -> Array:
        """f = fc (v/c) cos(angle to the direction of flight); positive as the satellite nears."""
        return carrier_hz * self.speed_m_s / SPEED_OF_LIGHT_M_S * along


def satellite_doppler_hz(altitude_km: float, elevation_deg: float, carrier_hz: float) -> float:
    """Doppler shift of a circular orbit that passes overhead: fc (v/c) R/(R + h) cos(elevation)."""
    orbit = Orbit(altitude_km)
    return float(orbit.doppler_hz(orbit.sight(elevation_deg).along, carrier_hz))
