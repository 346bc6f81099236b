"""A satellite link in its own units, after 3GPP TR 38.811 and TR 38.821."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np

from rsmasim.arrays import Array, complex_normal, from_db, phasor
from rsmasim.channels.base import ChannelFacts, ChannelSpread, Dimensions
from rsmasim.channels.budget import (
    Budget,
    BudgetedChannel,
    free_space_loss_db,
    listed,
    thermal_noise_dbm,
)
from rsmasim.channels.environments import (
    BANDS_HZ,
    STEP_DEG,
    Surroundings,
    band_of,
    draw_surroundings,
)
from rsmasim.channels.orbit import EARTH_RADIUS_KM, Orbit, Sight
from rsmasim.channels.paths import HALF_WAVELENGTH, Paths, array_response, beam_width_deg
from rsmasim.channels.tapped import profile_taps
from rsmasim.constants import SPEED_OF_LIGHT_M_S
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Decibels, Hertz, Unread

RIM_POINTS = 360
# An element may have this much more gain than the area of its place in the grid gives.
GAIN_SLACK_DB = 1.5
Elevation = Annotated[float, Between(0, 90)]


class Link(NamedTuple):
    """The keys of `Ntn` that a terminal's preset fills."""

    carrier_hz: float
    bandwidth_hz: float
    g_over_t_db: float
    satellite_gain_db: float
    footprint_km: float
    spacing_hz: float
    speed_kmh: float


# TR 38.821: the terminals of Table 6.1.1.1-3, under the satellite at 600 km of Table 6.1.1.1-1.
TERMINALS = {
    "handheld": Link(2e9, 30e6, -31.6, 30.0, 25.0, 15e3, 3.0),
    "vsat": Link(20e9, 400e6, 15.9, 38.5, 10.0, 120e3, 0.0),
}


@register("ntn")
@dataclass(frozen=True)
class Ntn(BudgetedChannel):
    """3GPP satellite link from altitude, elevation and environment; power is in dBm.

    A user's mean SNR from one element is P + `satellite_gain_db` - path loss - `margin_db` + G/T
    - 10 log10(k B), as in TR 38.821, 6.1.3.1. Keys that are null take the `terminal`'s value. All
    of a user's paths leave the array in that user's direction, since its scatterers stand close
    to it. A frame of one sample hears their sum, with no delay or Doppler.

    Attributes:
        altitude_km: The height of the circular orbit.
        elevation_deg: The satellite's elevation at the beam's centre: one value, or one for each
            user.
        environment: The users' surroundings, which give shadowing, clutter and fading.
        terminal: A preset: a `handheld` at 2 GHz, or a `vsat` dish at 20 GHz.
        carrier_hz: The carrier frequency. The presets have 2 and 20 GHz.
        bandwidth_hz: The bandwidth, for the noise and for Mbit/s. The presets have 30 and 400 MHz.
        g_over_t_db: The terminal's gain over its noise temperature, in dB/K. The presets have -31.6
            and 15.9.
        satellite_gain_db: The gain of one element of the array. The presets have 30 and 38.5 dBi.
        footprint_km: The radius around the beam's centre in which users are dropped. The presets
            have 25 and 10 km.
        spacing_hz: The subcarrier spacing. The presets have 15 and 120 kHz.
        speed_kmh: The terminal's own speed. The presets have 3 and 0 km/h.
        margin_db: Fixed further losses, such as the atmosphere's.
        precompensate: Whether the satellite takes out the Doppler shift of the beam's centre.
        delay_spread_ns: The factor on the normalised delays of the tapped delay lines.
        clear_profile: The NTN-TDL profile of a user with a line of sight.
        blocked_profile: The NTN-TDL profile of a user without one.
    """

    kinds = ("flat",)
    draws_path_loss = True

    altitude_km: Annotated[float, Between(10, 1e6)] = 600.0
    elevation_deg: Elevation | tuple[Elevation, ...] = 30.0
    environment: Literal["free_space", "suburban", "urban", "dense_urban"] = "free_space"
    terminal: Literal["handheld", "vsat"] = "handheld"
    carrier_hz: Hertz | None = None
    bandwidth_hz: Hertz | None = None
    g_over_t_db: Decibels | None = None
    satellite_gain_db: Decibels | None = None
    footprint_km: Annotated[float, Between(0, 1e4)] | None = None
    spacing_hz: Hertz | None = None
    speed_kmh: Annotated[float, Between(0, 1e5)] | None = None
    margin_db: Decibels = 0.0
    precompensate: bool = True
    delay_spread_ns: Annotated[float, Between(0, 1e6)] = 100.0
    clear_profile: Literal["C", "D"] = "D"
    blocked_profile: Literal["A", "B"] = "A"

    @cached_property
    def link(self) -> Link:
        """The terminal's preset, with the keys that are set in its place."""
        given = {name: getattr(self, name) for name in Link._fields}
        return TERMINALS[self.terminal]._replace(
            **{name: value for name, value in given.items() if value is not None}
        )

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Drop the users, draw their surroundings, and then the taps of their profiles."""
        sight, around, budget = self._drop(layout, rng)
        delay, diffuse = (taps[around.is_clear.astype(int)] for taps in self._taps)
        gain = 10 ** (budget.gain_db / 10)
        power = diffuse * (gain * (1 - around.direct_share))[:, None]
        heading, phase = rng.random((2, *power.shape))
        scattered, direct = np.sqrt(power) * complex_normal(rng, power.shape), 0j * power
        direct[:, 0] = np.sqrt(gain * around.direct_share) * phasor(phase[:, 0])
        power[:, 0] += gain * around.direct_share
        steering = array_response(layout.shape, sight.along, sight.across)
        doppler_hz = self._shift_hz(sight)[:, None] + self.largest_doppler_hz() * np.cos(
            2 * np.pi * heading
        )
        return Paths(
            scattered + direct,
            steering[:, None].repeat(power.shape[1], axis=1),
            *self._on_frame(layout, delay, doppler_hz),
            power,
            line_of_sight=direct,
            user_gain=gain,
            array=layout.shape,
            direction=np.stack([sight.along, sight.across], axis=1)[:, None].repeat(
                power.shape[1], 1
            ),
        )

    def budget(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """Each user's slant range, and its free-space loss plus shadowing and clutter."""
        return self._drop(layout, rng)[2]

    def nominal_budget(self, layout: Dimensions) -> tuple[str, Budget, str]:
        """The budget at each beam's centre, in free space."""
        link, elevations = self.link, listed(self._elevations_deg, "g")
        place = f"at the beam centre, in free space, from {self.altitude_km:g} km at {elevations}°"
        doppler_khz = self._orbit.doppler_hz(self._centres.along, link.carrier_hz) / 1e3
        terms = (
            f"{link.carrier_hz / 1e9:g} GHz, Doppler {listed(doppler_khz)} kHz, antenna gain "
            f"{link.satellite_gain_db:g} dBi, margin {self.margin_db:g} dB, G/T "
            f"{link.g_over_t_db:g} dB/K, bandwidth {link.bandwidth_hz / 1e6:g} MHz"
        )
        if layout.antennas > 1:
            sides = [count for count in layout.shape if count > 1]
            widths = (f"{beam_width_deg(n, layout.spacing_wavelengths):.3g}" for n in sides)
            terms += (
                f", elements {layout.spacing_wavelengths:.3g} wavelengths apart, beam "
                f"{' by '.join(dict.fromkeys(widths))}° wide"
            )
        return place, self._budget_at(self._centres, 0.0), terms

    def reach(self, layout: Dimensions) -> ChannelSpread:
        shifts_hz, own_hz = self._shift_hz(self._rims), self.largest_doppler_hz()
        # The extremes may lie between two points of the rim.
        slack_hz = own_hz + 1e-4 * np.ptp(shifts_hz, axis=0).max()
        ends_hz = np.array([shifts_hz.min() - slack_hz, shifts_hz.max() + slack_hz])
        delay, (low, high) = self._on_frame(layout, self._taps[0].max(), ends_hz)
        if delay == low == high == 0:
            return ChannelSpread()
        return ChannelSpread(((0, float(low)), (float(delay), float(high))), whole=False)

    def element_spacing(self) -> float:
        """An element of the gain G takes the area G / (4 pi), in square wavelengths."""
        return max(math.sqrt(from_db(self.link.satellite_gain_db) / (4 * math.pi)), HALF_WAVELENGTH)

    def noise_level_dbm(self) -> float:
        """k B / (G/T): the noise as it would appear at an antenna of 0 dBi."""
        return thermal_noise_dbm(1.0, self.link.bandwidth_hz) - self.link.g_over_t_db

    def occupied_bandwidth_hz(self) -> float:
        return self.link.bandwidth_hz

    def largest_doppler_hz(self) -> float:
        """The satellite's shift turns all of a user's paths alike, so only its own speed counts."""
        return self.link.speed_kmh / 3.6 * self.link.carrier_hz / SPEED_OF_LIGHT_M_S

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Refuse what lies outside the standard's tables, or does not fit the frame."""
        if len(self._elevations_deg) not in (1, layout.users):
            raise InputError(
                f"channel.elevation_deg={self._elevations_deg.tolist()} is refused: give one "
                f"number, or one for each of the {layout.users} users."
            )
        elevations = f"channel.elevation_deg={listed(self._elevations_deg, 'g')}"
        tabulated = f"with channel.environment={self.environment}: TR 38.811 has tables"
        if self._is_tabulated and self._elevations_deg.min() < STEP_DEG:
            raise InputError(f"{elevations} is refused {tabulated} from 10 to 90 degrees.")
        if self._is_tabulated and band_of(self.link.carrier_hz) is None:
            bands = (f"{n} band ({a / 1e9:g} to {b / 1e9:g} GHz)" for n, (a, b) in BANDS_HZ.items())
            raise InputError(
                f"channel.carrier_hz={self.link.carrier_hz:g} is refused {tabulated} for "
                f"{' and '.join(bands)}. channel.environment=free_space takes any carrier."
            )
        lowest, least = self._rims.elevation_deg.min(), STEP_DEG / 2 * self._is_tabulated
        if lowest < least - 1e-9:
            raise InputError(
                f"channel.footprint_km={self.link.footprint_km:g} is refused at {elevations}: its "
                f"far edge sees the satellite at {lowest:.1f} degrees, and needs {least:g} or more."
            )
        yield from self._check_frame(layout)
        yield from self._check_spacing(layout)

    def unread(self, scenario: ChannelFacts) -> Unread:
        if not self._is_tabulated:
            yield "delay_spread_ns clear_profile blocked_profile", "free space has a single path"
        if all(getattr(self, name) is not None for name in Link._fields):
            yield "terminal", "every key of its preset is set"
        if scenario.frame.samples == 1:
            cause = "a frame of one sample has no delay or Doppler"
            yield "spacing_hz precompensate delay_spread_ns", cause
            if not scenario.csit.reads_speed:
                yield "speed_kmh", cause
        elif scenario.reach.is_flat:
            yield "spacing_hz", "no path has a delay or a Doppler"

    def _check_frame(self, layout: Dimensions) -> Iterator[str]:
        bins, link = layout.frame.delay_bins, self.link
        if layout.frame.samples > 1 and bins * link.spacing_hz > link.bandwidth_hz * (1 + 1e-9):
            raise InputError(
                f"channel.bandwidth_hz={link.bandwidth_hz:g} is refused: the frame alone takes "
                f"waveform.delay_bins={bins} times channel.spacing_hz={link.spacing_hz:g}."
            )
        if (delay := self.reach(layout).delay_samples) >= bins:
            raise InputError(
                f"channel.delay_spread_ns={self.delay_spread_ns:g} is refused: the last path is "
                f"{delay:.3g} samples late, and must stay below waveform.delay_bins={bins}. Lower "
                "the spread or channel.spacing_hz."
            )
        yield from ()

    def _check_spacing(self, layout: Dimensions) -> Iterator[str]:
        spacing, gain_db = layout.spacing_wavelengths, self.link.satellite_gain_db
        most_db = 10 * math.log10(4 * math.pi * spacing**2)
        if layout.antennas > 1 and gain_db > most_db + GAIN_SLACK_DB:
            yield (
                f"This array cannot be built: at system.spacing_wavelengths={spacing:g} an element "
                f"has at most {most_db:.1f} dBi, and channel.satellite_gain_db is {gain_db:g}. Its "
                "beams are too wide for their gain, which holds SDMA back. With "
                f"system.spacing_wavelengths=null they stand {self.element_spacing():.3g} apart."
            )

    def _drop(
        self, layout: Dimensions, rng: np.random.Generator
    ) -> tuple[Sight, Surroundings, Budget]:
        area, bearing = rng.random((2, layout.users))
        # A cap of the angle a has the area sin^2(a/2), in whole spheres.
        half = np.sqrt(area) * np.sin(self.link.footprint_km / (2 * EARTH_RADIUS_KM))
        offset_km = 2 * EARTH_RADIUS_KM * np.arcsin(half) * phasor(bearing)
        sight = self._orbit.sight(self._elevations_deg, offset_km)
        if self._is_tabulated:
            band = str(band_of(self.link.carrier_hz))
            around = draw_surroundings(self.environment, band, sight.elevation_deg, rng)
        else:
            around = Surroundings(0 * area, area >= 0, np.ones(layout.users))
        return sight, around, self._budget_at(sight, around.loss_db)

    def _budget_at(self, sight: Sight, ground_loss_db: Array | float) -> Budget:
        loss_db = free_space_loss_db(sight.slant_range_km, self.link.carrier_hz) + ground_loss_db
        gain_db = self.link.satellite_gain_db - self.margin_db - loss_db
        return Budget(sight.slant_range_km, loss_db, gain_db)

    def _shift_hz(self, sight: Sight) -> Array:
        """The satellite's Doppler that is left at each user."""
        along = sight.along - self._centres.along * self.precompensate
        return self._orbit.doppler_hz(along, self.link.carrier_hz)

    def _on_frame(self, layout: Dimensions, delay: Array, doppler_hz: Array) -> tuple[Array, Array]:
        """Delays in samples, from multiples of the delay spread, and Dopplers in bins."""
        frame, spacing_hz = layout.frame, self.link.spacing_hz
        if frame.samples == 1:
            return 0 * delay, 0 * doppler_hz
        return (
            delay * (self.delay_spread_ns * 1e-9 * frame.delay_bins * spacing_hz),
            doppler_hz * (frame.doppler_bins / spacing_hz),
        )

    @property
    def _is_tabulated(self) -> bool:
        return self.environment != "free_space"

    @property
    def _taps(self) -> tuple[Array, Array]:
        if not self._is_tabulated:
            return np.zeros((2, 1)), np.zeros((2, 1))
        return _diffuse_taps(self.blocked_profile, self.clear_profile)

    @cached_property
    def _orbit(self) -> Orbit:
        return Orbit(self.altitude_km)

    @cached_property
    def _elevations_deg(self) -> Array:
        return np.atleast_1d(self.elevation_deg)

    @cached_property
    def _centres(self) -> Sight:
        return self._orbit.sight(self._elevations_deg)

    @property
    def _rims(self) -> Sight:
        """The edge of each footprint, (points, beams)."""
        rim = phasor(np.arange(RIM_POINTS) / RIM_POINTS)[:, None]
        return self._orbit.sight(self._elevations_deg, self.link.footprint_km * rim)


@cache
def _diffuse_taps(*profiles: str) -> tuple[Array, Array]:
    """Each profile's delays, and the shares of its diffuse power, (profiles, taps).

    The Rician factor sets how much power is diffuse. A short profile is padded with zeros.
    """
    taps = [profile_taps(profile) for profile in profiles]
    delay, share = np.zeros((2, len(taps), max(len(own) for own, _, _ in taps)))
    for row, (own, _, diffuse) in enumerate(taps):
        delay[row, : len(own)], share[row, : len(own)] = own, diffuse / diffuse.sum()
    return delay, share
