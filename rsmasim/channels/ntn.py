"""A satellite link in its own units, after 3GPP TR 38.811 and TR 38.821."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import Annotated, Literal, NamedTuple, Self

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
from rsmasim.channels.ends import from_anywhere, side_by_side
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
Drop = tuple[Sight, Surroundings, Budget]


class Link(NamedTuple):
    """The keys of `Ntn` that a terminal's preset fills."""

    carrier_hz: float
    bandwidth_hz: float
    g_over_t_db: float
    satellite_gain_db: float
    footprint_km: float
    spacing_hz: float
    speed_kmh: float
    terminal_gain_db: float = 0.0


# TR 38.821: the terminals of Table 6.1.1.1-3, under the satellite at 600 km of Table 6.1.1.1-1.
TERMINALS = {
    "handheld": Link(2e9, 30e6, -31.6, 30.0, 25.0, 15e3, 3.0),
    "vsat": Link(20e9, 400e6, 15.9, 38.5, 10.0, 120e3, 0.0),
}
# Their uplinks. The G/T is that of the satellite's whole antenna, and follows its element's gain.
UPLINKS = {
    "handheld": Link(2e9, 360e3, 1.1, 30.0, 25.0, 15e3, 3.0, 0.0),
    "vsat": Link(30e9, 400e6, 13.0, 38.5, 10.0, 120e3, 0.0, 43.2),
}
IDEAL = (
    "With channel.synchronization=ideal the satellites' signals arrive aligned at every user, "
    "which no satellite can arrange, so the result is an upper bound."
)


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
        terminal_gain_db: On the uplink, the gain of the terminal's antenna. The presets have 0 and
            43.2 dBi, 2 and 30 GHz, and 360 kHz and 400 MHz. `g_over_t_db` is then that of one
            element of the satellite: its gain less 28.9 and 25.5 dB/K.
        satellite_elevations_deg: With several satellites, each one's elevation at the beam's
            centre; by default all have `elevation_deg`.
        satellite_azimuths_deg: The direction in which each is seen; by default they are spread
            evenly.
        synchronization: Whether each satellite aligns its delay and Doppler at the beam's `centre`,
            or they are `ideal`ly aligned at every user.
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
    _: KW_ONLY
    terminal_gain_db: Decibels | None = None
    satellite_elevations_deg: tuple[Elevation, ...] | None = None
    satellite_azimuths_deg: tuple[Annotated[float, Between(-360, 360)], ...] | None = None
    synchronization: Literal["centre", "ideal"] = "centre"
    is_uplink: bool = field(default=False, metadata={"key": False})

    @cached_property
    def link(self) -> Link:
        """The terminal's preset, with the keys that are set in its place."""
        given = {name: getattr(self, name) for name in Link._fields}
        preset = (UPLINKS if self.is_uplink else TERMINALS)[self.terminal]
        if self.is_uplink and self.satellite_gain_db is not None:
            rise_db = self.satellite_gain_db - preset.satellite_gain_db
            preset = preset._replace(g_over_t_db=preset.g_over_t_db + rise_db)
        return preset._replace(
            **{name: value for name, value in given.items() if value is not None}
        )

    def for_uplink(self) -> Self:
        return replace(self, is_uplink=True)

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Drop the users, draw their surroundings, and then the taps of their profiles."""
        drops = self._drops(layout, rng)
        late_s, shifts_hz = self._residuals(layout, [sight for sight, _, _ in drops])
        # Each user's array is turned at random about its vertical, the same for all satellites.
        azimuths = self._azimuths(layout)[:, None]
        if layout.user_antennas > 1:
            azimuths = azimuths * phasor(rng.spawn(1)[0].random(layout.users))
        parts = [
            self._paths(layout, rng, *one)
            for one in zip(drops, late_s, shifts_hz, azimuths, strict=True)
        ]
        return side_by_side(parts) if len(parts) > 1 else parts[0]

    def draw_all(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """`draw` has all satellites, and all antennas of the users."""
        return self.draw(layout, trial, rng)

    def _paths(
        self,
        layout: Dimensions,
        rng: np.random.Generator,
        drop: Drop,
        late_s: Array,
        shift_hz: Array,
        azimuth: Array,
    ) -> Paths:
        sight, around, budget = drop
        delay, diffuse = (taps[around.is_clear.astype(int)] for taps in self._taps)
        gain = 10 ** (budget.gain_db / 10)
        power = diffuse * (gain * (1 - around.direct_share))[:, None]
        heading, phase = rng.random((2, *power.shape))
        scattered, direct = np.sqrt(power) * complex_normal(rng, power.shape), 0j * power
        direct[:, 0] = np.sqrt(gain * around.direct_share) * phasor(phase[:, 0])
        power[:, 0] += gain * around.direct_share
        steering = array_response(layout.shape, sight.along, sight.across)
        doppler_hz = shift_hz[:, None] + self.largest_doppler_hz() * np.cos(2 * np.pi * heading)
        paths = Paths(
            scattered + direct,
            steering[:, None].repeat(power.shape[1], axis=1),
            *self._on_frame(layout, delay, doppler_hz, late_s[:, None]),
            power,
            line_of_sight=direct,
            user_gain=gain,
            array=layout.shape,
            direction=np.stack([sight.along, sight.across], axis=1)[:, None].repeat(
                power.shape[1], 1
            ),
        )
        if layout.user_antennas == 1:
            return paths
        # A user's array faces the sky. Only a line of sight comes from the satellite's direction.
        toward = np.cos(np.radians(sight.elevation_deg)) * azimuth
        arrival = from_anywhere(paths, layout.user_shape, rng.spawn(1)[0]).arrivals
        arrival[around.is_clear, 0] = array_response(layout.user_shape, toward.real, toward.imag)[
            around.is_clear
        ]
        return replace(paths, arrival=arrival)

    def budget(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """Each user's slant range and losses, to its strongest satellite."""
        budgets = [budget for _, _, budget in self._drops(layout, rng)]
        return Budget(*np.swapaxes(budgets, 0, 1)).strongest() if len(budgets) > 1 else budgets[0]

    def describe(self, scenario: ChannelFacts) -> Iterator[str]:
        yield from super().describe(scenario)
        if scenario.layout.transmitters > 1 and self.synchronization == "ideal":
            yield IDEAL

    def nominal_budget(self, layout: Dimensions) -> tuple[str, Budget, str]:
        """The budget at each beam's centre, in free space."""
        link, elevations = self.link, listed(self._elevations(layout), "g")
        centres = self._orbit.sight(self._elevations(layout).ravel())
        place = f"at the beam centre, in free space, from {self.altitude_km:g} km at {elevations}°"
        doppler_khz = self._orbit.doppler_hz(centres.along, link.carrier_hz) / 1e3
        terms = (
            f"{link.carrier_hz / 1e9:g} GHz, Doppler {listed(doppler_khz)} kHz, antenna gain "
            f"{self._sender_gain_db:g} dBi, margin {self.margin_db:g} dB, G/T "
            f"{link.g_over_t_db:g} dB/K, bandwidth {link.bandwidth_hz / 1e6:g} MHz"
        )
        if layout.antennas > 1:
            sides = [count for count in layout.shape if count > 1]
            widths = (f"{beam_width_deg(n, layout.spacing_wavelengths):.3g}" for n in sides)
            terms += (
                f", elements {layout.spacing_wavelengths:.3g} wavelengths apart, beam "
                f"{' by '.join(dict.fromkeys(widths))}° wide"
            )
        return place, self._budget_at(centres, 0.0), terms

    def reach(self, layout: Dimensions) -> ChannelSpread:
        late_s, shifts_hz = self._residuals(layout, self._rims(layout))
        own_hz = self.largest_doppler_hz()
        # The extremes may lie between two points of the rim.
        slack_hz = own_hz + 1e-4 * np.ptp(shifts_hz, axis=1).max()
        ends_hz = np.array([shifts_hz.min() - slack_hz, shifts_hz.max() + slack_hz])
        delay, (low, high) = self._on_frame(
            layout, self._taps[0].max(), ends_hz, 1.001 * late_s.max()
        )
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
        self._check_satellites(layout)
        key = "satellite_elevations_deg" if self.satellite_elevations_deg else "elevation_deg"
        elevations = f"channel.{key}={listed(self._elevations(layout), 'g')}"
        tabulated = f"with channel.environment={self.environment}: TR 38.811 has tables"
        if self._is_tabulated and self._elevations(layout).min() < STEP_DEG:
            raise InputError(f"{elevations} is refused {tabulated} from 10 to 90 degrees.")
        if self._is_tabulated and band_of(self.link.carrier_hz) is None:
            bands = (f"{n} band ({a / 1e9:g} to {b / 1e9:g} GHz)" for n, (a, b) in BANDS_HZ.items())
            raise InputError(
                f"channel.carrier_hz={self.link.carrier_hz:g} is refused {tabulated} for "
                f"{' and '.join(bands)}. channel.environment=free_space takes any carrier."
            )
        lowest, least = (
            min(rim.elevation_deg.min() for rim in self._rims(layout)),
            STEP_DEG / 2 * self._is_tabulated,
        )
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
        if scenario.layout.transmitters == 1:
            yield "satellite_azimuths_deg synchronization", "there is only one satellite"
        elif self.synchronization == "ideal":
            yield "precompensate", "channel.synchronization=ideal leaves no Doppler of a satellite"
        if self.satellite_elevations_deg:
            yield "elevation_deg", "channel.satellite_elevations_deg stands in its place"
        if not self.is_uplink:
            yield "terminal_gain_db", "on the downlink it is part of channel.g_over_t_db"
        if all(
            getattr(self, name) is not None
            for name in Link._fields[: None if self.is_uplink else -1]
        ):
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
        if (delay := self._on_frame(layout, self._taps[0].max(), np.zeros(()))[0]) >= bins:
            raise InputError(
                f"channel.delay_spread_ns={self.delay_spread_ns:g} is refused: the last path is "
                f"{delay:.3g} samples late, and must stay below waveform.delay_bins={bins}. Lower "
                "the spread or channel.spacing_hz."
            )
        late_s = self._residuals(layout, self._rims(layout))[0].max()
        room = layout.frame.block() if layout.frame.samples > 1 else 0
        if late_s > 1e-12 and self.reach(layout).delay_samples >= room:
            span = (
                "a frame of one sample"
                if not room
                else f"{room / bins / link.spacing_hz * 1e6:.3g} µs"
            )
            raise InputError(
                f"The satellites are refused on this waveform: at the rim their signals arrive "
                f"{late_s * 1e6:.3g} µs apart, which {span} cannot hold. Use a longer frame with "
                "waveform.prefix=frame, or a smaller channel.footprint_km. For an upper bound, use "
                "channel.synchronization=ideal."
            )
        yield from ()

    def _check_satellites(self, layout: Dimensions) -> None:
        for key in ("satellite_elevations_deg", "satellite_azimuths_deg"):
            if (given := getattr(self, key)) and len(given) != layout.transmitters:
                raise InputError(
                    f"channel.{key}={list(given)} is refused: it needs one entry for each of "
                    f"system.transmitters={layout.transmitters}."
                )
        if layout.transmitters > 1 and len(self._elevations_deg) > 1:
            raise InputError(
                "An elevation for each user is refused with several satellites, which share one "
                "beam centre. Use channel.satellite_elevations_deg."
            )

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

    def _drops(self, layout: Dimensions, rng: np.random.Generator) -> list[Drop]:
        """The same users as each satellite sees them, with surroundings that are drawn for each."""
        area, bearing = rng.random((2, layout.users))
        # A cap of the angle a has the area sin^2(a/2), in whole spheres.
        half = np.sqrt(area) * np.sin(self.link.footprint_km / (2 * EARTH_RADIUS_KM))
        drops = []
        for sight in self._sights(layout, 2 * EARTH_RADIUS_KM * np.arcsin(half) * phasor(bearing)):
            if self._is_tabulated:
                band = str(band_of(self.link.carrier_hz))
                around = draw_surroundings(self.environment, band, sight.elevation_deg, rng)
            else:
                around = Surroundings(0 * area, area >= 0, np.ones(layout.users))
            drops.append((sight, around, self._budget_at(sight, around.loss_db)))
        return drops

    def _elevations(self, layout: Dimensions) -> Array:
        """At the beams' centres, (satellites, 1 or users)."""
        if self.satellite_elevations_deg:
            return np.array(self.satellite_elevations_deg)[:, None]
        return self._elevations_deg[None].repeat(layout.transmitters, axis=0)

    def _azimuths(self, layout: Dimensions) -> Array:
        """Each satellite's direction on the ground, as a number of size 1."""
        even = np.arange(layout.transmitters) * 360 / layout.transmitters
        return phasor(np.array(self.satellite_azimuths_deg or even) / 360)

    def _sights(self, layout: Dimensions, offset_km: Array) -> list[Sight]:
        """Each satellite flies towards the beam's centre."""
        azimuths = self._azimuths(layout)
        pairs = zip(self._elevations(layout), azimuths / azimuths[0], strict=True)
        return [self._orbit.sight(elevation, offset_km / turn) for elevation, turn in pairs]

    def _residuals(self, layout: Dimensions, sights: list[Sight]) -> tuple[Array, Array]:
        """The delays after the first signal, and the Dopplers, that each satellite leaves."""
        ranges_km, along = (
            np.array([getattr(s, n) for s in sights]) for n in ("slant_range_km", "along")
        )
        if len(sights) > 1 and self.synchronization == "ideal":
            return 0 * along, 0 * along
        centres = _centres(self._orbit, self._elevations(layout).astype(float).tobytes())
        shape = (len(sights), *[1] * (along.ndim - 2), -1)
        late_s = (ranges_km - centres.slant_range_km.reshape(shape)) * (1e3 / SPEED_OF_LIGHT_M_S)
        along = along - centres.along.reshape(shape) * self.precompensate
        return late_s - late_s.min(axis=0), self._orbit.doppler_hz(along, self.link.carrier_hz)

    @property
    def _sender_gain_db(self) -> float:
        return self.link.terminal_gain_db if self.is_uplink else self.link.satellite_gain_db

    def _budget_at(self, sight: Sight, ground_loss_db: Array | float) -> Budget:
        loss_db = free_space_loss_db(sight.slant_range_km, self.link.carrier_hz) + ground_loss_db
        gain_db = self._sender_gain_db - self.margin_db - loss_db
        return Budget(sight.slant_range_km, loss_db, gain_db)

    def _on_frame(
        self, layout: Dimensions, delay: Array, doppler_hz: Array, late_s: Array | float = 0.0
    ) -> tuple[Array, Array]:
        """Delays in samples, from `late_s` and multiples of the spread, and Dopplers in bins."""
        frame, spacing_hz = layout.frame, self.link.spacing_hz
        if frame.samples == 1:
            return 0 * delay, 0 * doppler_hz
        return (
            delay * (self.delay_spread_ns * 1e-9 * frame.delay_bins * spacing_hz)
            + late_s * (frame.delay_bins * spacing_hz),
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

    def _rims(self, layout: Dimensions) -> list[Sight]:
        """The edge of each footprint, (points, beams), from each satellite."""
        rim = phasor(np.arange(RIM_POINTS) / RIM_POINTS)[:, None]
        return self._sights(layout, self.link.footprint_km * rim)


@lru_cache(maxsize=16)
def _centres(orbit: Orbit, elevations_deg: bytes) -> Sight:
    return orbit.sight(np.frombuffer(elevations_deg))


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
