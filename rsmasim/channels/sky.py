"""Where the satellites of `channel=ntn` stand, and what the way from them costs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, phasor
from rsmasim.channels.budget import Budget, free_space_loss_db
from rsmasim.channels.ntn_keys import NtnKeys
from rsmasim.channels.orbit import Orbit, State, View, Viewpoint
from rsmasim.channels.patterns import aperture_db, cosine_db
from rsmasim.channels.real_orbit import DAY_S, real_pass
from rsmasim.channels.weather import Losses
from rsmasim.constants import SPEED_OF_LIGHT_M_S

# The latest signal may arrive between two points of the rim, by less than this factor later.
RIM_POINTS, RIM_SLACK = 360, 1.001


class Way(NamedTuple):
    """The `budget` to each user, with the `losses` of any weather."""

    budget: Budget
    losses: Losses | None


class Sky:
    """So many `satellites` as they were `lag_s` ago. Views are (satellites, points, users)."""

    def __init__(self, keys: NtnKeys, satellites: int, lag_s: float = 0.0) -> None:
        self._keys, orbit, self.closest_time = keys, Orbit(keys.altitude_km), None
        time_s, self.days_from_epoch = np.array([(keys.time_s or 0.0) - lag_s]), 0.0
        behind_s = keys.satellite_gap_s * np.arange(satellites)
        if keys.tle and keys.site:
            real = real_pass(keys.tle, keys.site, keys.start, keys.min_elevation_deg)
            state, self.closest_time = real.state(time_s, behind_s), real.closest_time
            self.days_from_epoch = real.closest_s / DAY_S
        elif keys.is_pass:
            state = orbit.state(time_s - behind_s, keys.peak_elevation_deg)
        else:
            # Each flies towards the beam's centre, from its own direction.
            even = np.arange(satellites) * 360 / satellites
            turns = phasor(np.array(keys.satellite_azimuths_deg or even) / 360)[:, None]
            elevations_deg = np.atleast_2d(keys.elevation_deg)
            if keys.satellite_elevations_deg:
                elevations_deg = np.array(keys.satellite_elevations_deg)[:, None]
            state = orbit.state(orbit.time_at(elevations_deg) - lag_s).turned(turns / turns[0])
        self._viewpoint = Viewpoint(State(*(one.reshape(satellites, 1, -1, 3) for one in state)))
        self.centre = self._viewpoint.view()
        if keys.is_pass:
            turns = np.exp(1j * np.arctan2(self.centre.ray[..., 1], self.centre.ray[..., 0]))
        # The direction on the ground in which each is seen, as a number of size 1.
        self.azimuths = turns.reshape(satellites, 1)
        is_high = self.centre.elevation_deg[:, 0, 0] >= keys.min_elevation_deg - 1e-9
        self.is_up = is_high | (not keys.is_pass)

    def view(self, offset_km: Array) -> View:
        """Of users at these offsets (points, users) from their beams' centres."""
        return self._viewpoint.view(offset_km)

    @cached_property
    def rim(self) -> View:
        """Of the edge of each footprint."""
        rim = phasor(np.arange(RIM_POINTS) / RIM_POINTS)[:, None]
        return self.view(self._keys.link.footprint_km * rim)

    def doppler_hz(self, closing_m_s: Array) -> Array:
        """Positive as the satellite nears."""
        return closing_m_s * (self._keys.link.carrier_hz / SPEED_OF_LIGHT_M_S)

    def residuals(self, view: View, is_up: Array) -> tuple[Array, Array]:
        """The delays after the first signal, and the Dopplers, that the satellites leave."""
        keys, centre = self._keys, self.centre
        if not is_up.any() or (len(is_up) > 1 and keys.synchronization == "ideal"):
            return 0 * view.along, 0 * view.along
        late_s = (view.slant_range_km - centre.slant_range_km) * (1e3 / SPEED_OF_LIGHT_M_S)
        shift_hz = self.doppler_hz(view.closing_m_s - centre.closing_m_s * keys.precompensate)
        counts = is_up[:, None, None]
        return (late_s - late_s[is_up].min(axis=0)) * counts, shift_hz * counts

    def way(self, view: View, ground_loss_db: Array | float, percent: float) -> Way:
        """Under the weather that is exceeded for this share of the year."""
        keys, link = self._keys, self._keys.link
        loss_db = free_space_loss_db(view.slant_range_km, link.carrier_hz) + ground_loss_db
        gain_db = keys.sender_gain_db - keys.margin_db - loss_db + self.pattern_db(view)
        losses = keys.atmosphere.losses(percent, view.elevation_deg) if keys.atmosphere else None
        if losses is not None:
            gain_db = gain_db - losses.total_db - self.noise_rise_db(losses)
        return Way(Budget(view.slant_range_km, loss_db, gain_db), losses)

    def pattern_db(self, view: View) -> Array | float:
        """An element's gain towards each user, over its largest."""
        keys = self._keys
        if keys.element_pattern == "aperture":
            return aperture_db(
                view.ray, self.centre.ray, keys.antennas.aperture_m / keys.wavelength_m
            )
        return cosine_db(view) if keys.element_pattern == "cosine" else 0.0

    def dish_db(self, view: View, aimed_at: tuple[Array, int, Array]) -> Array | float:
        """A terminal's gain towards each satellite, over that towards the one it is `aimed_at`."""
        keys = self._keys
        if not keys.has_dish or len(self.is_up) == 1:
            return 0.0
        return aperture_db(view.ray, view.ray[aimed_at], keys.antennas.dish_m / keys.wavelength_m)

    def noise_rise_db(self, losses: Losses) -> Array:
        """What the sky adds to a terminal's noise. It counts as a loss, since the noise is 1."""
        added = losses.sky_kelvin * (not self._keys.is_uplink)
        return 10 * np.log10(1 + added / self._keys.antennas.noise_kelvin)
