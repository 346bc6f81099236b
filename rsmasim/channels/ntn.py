"""A satellite link in its own units, after 3GPP TR 38.811 and TR 38.821."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rsmasim._support.keeping import Keeper
from rsmasim.arrays import Array, complex_normal, from_db, phasor, side_stream
from rsmasim.channels.base import ChannelFacts, ChannelSpread, Dimensions
from rsmasim.channels.budget import Budget, listed, thermal_noise_dbm
from rsmasim.channels.ends import from_anywhere, side_by_side
from rsmasim.channels.environments import Surroundings, band_of, delay_spreads_s, draw_surroundings
from rsmasim.channels.ntn_checks import (
    check_age,
    check_aperture,
    check_elevations,
    check_frame,
    check_lists,
    check_spacing,
)
from rsmasim.channels.ntn_keys import NtnKeys
from rsmasim.channels.orbit import EARTH_RADIUS_KM, View
from rsmasim.channels.paths import HALF_WAVELENGTH, Paths, array_response, beam_width_deg
from rsmasim.channels.sky import RIM_SLACK, Sky, Way
from rsmasim.channels.tapped import profile_taps
from rsmasim.constants import NORMAL_PREFIX, SPEED_OF_LIGHT_M_S
from rsmasim.registry import register

MEDIAN_PERCENT = 50.0
IDEAL = (
    "With channel.synchronization=ideal the satellites' signals arrive aligned at every user, "
    "which no satellite can arrange, so the result is an upper bound."
)
AIMED = (
    "Each dish aims at its strongest satellite, and hears the others through its side lobes. A "
    "smaller channel.dish_m widens its beam."
)


class Drop(NamedTuple):
    """One trial's users, as (satellites, 1, users), and their surroundings for each satellite."""

    offset_km: Array
    view: View
    around: list[Surroundings]
    way: Way


@register("ntn")
@dataclass(frozen=True)
class Ntn(NtnKeys, Keeper):
    """3GPP satellite link from altitude, elevation and environment; power is in dBm.

    A user's mean SNR from one element is P + `satellite_gain_db` - path loss - `margin_db` + G/T
    - 10 log10(k B), as in TR 38.821, 6.1.3.1. Keys that are null take the `terminal`'s value. All
    of a user's paths leave the array in that user's direction, since its scatterers stand close
    to it. A frame of one sample hears their sum, with no delay or Doppler.
    """

    kinds = ("flat",)
    draws_path_loss = True

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Drop the users, draw their surroundings, and then the taps of their profiles."""
        drop, sky, is_up = (
            self._drop(layout, rng),
            self._sky(layout, self.lag_s),
            self._sky(layout).is_up,
        )
        late_s, shift_hz = sky.residuals(drop.view, is_up)
        # Each user's array is turned at random about its vertical, the same for all satellites.
        azimuths, turns = sky.azimuths, self._turns_since(layout, drop)
        if layout.user_antennas > 1:
            azimuths = azimuths * phasor(rng.spawn(1)[0].random(layout.users))
        gain_db = drop.way.budget.gain_db + sky.dish_db(drop.view, self._served(layout, drop)[0])
        gain, spreads = is_up[:, None, None] * 10 ** (gain_db / 10), self._spreads_s(drop, rng)
        parts = []
        for index, around in enumerate(drop.around):
            view = View(*(one[index, 0] for one in drop.view))
            offsets = spreads[index], late_s[index, 0], shift_hz[index, 0], turns[index, 0]
            paths = self._paths(layout, rng, view, around, gain[index, 0], offsets)
            if layout.user_antennas > 1:
                paths = _at_an_array(paths, layout, view, around, azimuths[index], rng)
            parts.append(paths)
        return side_by_side(parts) if len(parts) > 1 else parts[0]

    def draw_all(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """`draw` has all satellites, and all antennas of the users."""
        return self.draw(layout, trial, rng)

    def budget(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """Each user's slant range and losses, to its strongest satellite."""
        return self._served(layout, self._drop(layout, rng))[1]

    def metrics(self, scenario: ChannelFacts, trial: int) -> dict[str, float]:
        layout, sky = scenario.layout, self._sky(scenario.layout)
        drop = self._drop(layout, scenario.channel_rng(trial))
        (best, budget), losses = self._served(layout, drop), drop.way.losses
        found = self.budget_metrics(scenario, budget)
        if not sky.is_up.any():
            found = {name: value for name, value in found.items() if not name.startswith("snr")}
        found["elevation_deg"] = drop.view.elevation_deg[best].mean()
        found["doppler_hz"] = sky.doppler_hz(drop.view.closing_m_s[best]).mean()
        if layout.transmitters > 1:
            found["strongest_satellite"] = best[0].mean()
        return found | ({"atmospheric_loss_db": losses.total_db[best].mean()} if losses else {})

    def describe(self, scenario: ChannelFacts) -> Iterator[str]:
        sky = self._sky(scenario.layout)
        if sky.closest_time:
            yield f"The closest approach is at {sky.closest_time:%Y-%m-%d %H:%M:%S} UTC."
        if sky.is_up.any():
            yield from super().describe(scenario)
        else:
            yield f"Below channel.min_elevation_deg={self.min_elevation_deg:g} the rate is 0."
        if scenario.layout.transmitters > 1 and self.synchronization == "ideal":
            yield IDEAL
        if scenario.layout.transmitters > 1 and self.has_dish:
            yield AIMED

    def nominal_budget(self, layout: Dimensions) -> tuple[str, Budget, str]:
        """The budget at each beam's centre, in free space."""
        link, sky, percent = self.link, self._sky(layout), self.exceeded_percent or MEDIAN_PERCENT
        up, (budget, losses) = sky.is_up | ~sky.is_up.any(), sky.way(sky.centre, 0.0, percent)
        height = "" if self.tle else f"from {self.altitude_km:g} km "
        elevations = listed(sky.centre.elevation_deg[up], ".3g" if self.is_pass else "g")
        place = f"at the beam centre, in free space, {height}at {elevations}°"
        place += f" and {self.time_s or 0:g} s" * self.is_pass
        doppler_khz = sky.doppler_hz(sky.centre.closing_m_s[up]).round(6) / 1e3 + 0.0
        terms = [f"{link.carrier_hz / 1e9:g} GHz", f"Doppler {listed(doppler_khz)} kHz"]
        terms += [f"antenna gain {self.sender_gain_db:g} dBi"]
        if self.element_pattern == "cosine":
            terms += [f"scan loss {listed(np.abs(sky.pattern_db(sky.centre))[up])} dB"]
        if losses:
            terms += [
                f"{name} {listed(own[up], '.2f')} dB" for name, own in losses._asdict().items()
            ]
            terms += [
                f"together {listed(losses.total_db[up], '.2f')} dB for {percent:g}% of the year"
            ]
            terms += [f"sky noise {listed(sky.noise_rise_db(losses)[up], '.2f')} dB"] * (
                not self.is_uplink
            )
        terms += [f"margin {self.margin_db:g} dB", f"G/T {link.g_over_t_db:g} dB/K"]
        terms += [f"bandwidth {link.bandwidth_hz / 1e6:g} MHz"]
        if layout.antennas > 1:
            sides = [count for count in layout.shape if count > 1]
            widths = (f"{beam_width_deg(n, layout.spacing_wavelengths):.3g}" for n in sides)
            terms += [f"elements {layout.spacing_wavelengths:.3g} wavelengths apart"]
            terms += [f"beam {' by '.join(dict.fromkeys(widths))}° wide"]
        return place, Budget(*(one[up].ravel() for one in budget)), ", ".join(terms)

    def reach(self, layout: Dimensions) -> ChannelSpread:
        sky = self._sky(layout)
        late_s, shifts_hz = sky.residuals(sky.rim, sky.is_up)
        # The extremes may lie between two points of the rim.
        slack_hz = self.largest_doppler_hz() + 1e-4 * np.ptp(shifts_hz, axis=1).max()
        ends_hz = np.array([shifts_hz.min() - slack_hz, shifts_hz.max() + slack_hz])
        delay, (low, high) = self._on_frame(
            layout, self._last_tap_s + RIM_SLACK * late_s.max(), ends_hz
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
        check_lists(self, layout)
        check_elevations(self, sky := self._sky(layout))
        check_frame(self, layout, self._last_tap_s, sky.residuals(sky.rim, sky.is_up)[0].max())
        yield from check_spacing(self, layout)
        yield from check_aperture(self, layout)
        yield from check_age(sky)

    def is_off(self, layout: Dimensions) -> bool:
        return not self._sky(layout).is_up.any()

    def _sky(self, layout: Dimensions, lag_s: float = 0.0) -> Sky:
        return self.keep(
            (layout.transmitters, lag_s), lambda: Sky(self, layout.transmitters, lag_s)
        )

    def _drop(self, layout: Dimensions, rng: np.random.Generator) -> Drop:
        area, bearing = rng.random((2, 1, layout.users))
        # A cap of the angle a has the area sin^2(a/2), in whole spheres.
        half = np.sqrt(area) * np.sin(self.link.footprint_km / (2 * EARTH_RADIUS_KM))
        offset_km, sky = (
            2 * EARTH_RADIUS_KM * np.arcsin(half) * phasor(bearing),
            self._sky(layout, self.lag_s),
        )
        view, ones = sky.view(offset_km), np.ones(layout.users)
        # Outside a pass the tables have steps, across which an old estimate must not jump.
        tabled = view if self.is_pass or not self.lag_s else self._sky(layout).view(offset_km)
        around = [
            draw_surroundings(*self._table, elevation_deg, rng, self.is_pass)
            if self.is_tabulated
            else Surroundings(0 * ones, ones > 0, ones)
            for elevation_deg in tabled.elevation_deg[:, 0]
        ]
        percent = self.exceeded_percent or MEDIAN_PERCENT
        if self.atmosphere and not self.exceeded_percent:
            # Further listeners have generators of their own, and stand in the same rain.
            percent = 100 * side_stream(rng, 0, depth=1).random()
        ground_db = np.array([one.loss_db for one in around])[:, None]
        return Drop(offset_km, view, around, sky.way(view, ground_db, percent))

    def _served(self, layout: Dimensions, drop: Drop) -> tuple[tuple[Array, int, Array], Budget]:
        """The index and budget of each user's strongest satellite: one that is up, if any is."""
        gain_db = drop.way.budget.gain_db[:, 0] + 1e4 * self._sky(layout).is_up[:, None]
        best = gain_db.argmax(axis=0), 0, np.arange(layout.users)
        return best, Budget(*(one[best] for one in drop.way.budget))

    def _turns_since(self, layout: Dimensions, drop: Drop) -> Array:
        """By how much each satellite's phase at a user was ahead `lag_s` ago."""
        if not self.lag_s or layout.transmitters == 1 or self.synchronization == "ideal":
            return np.ones(drop.view.along.shape)
        now, then = self._sky(layout), self._sky(layout, self.lag_s)
        growth_km = now.view(drop.offset_km).slant_range_km - drop.view.slant_range_km
        growth_km -= (now.centre.slant_range_km - then.centre.slant_range_km) * self.precompensate
        return phasor(growth_km * (1e3 * self.link.carrier_hz / SPEED_OF_LIGHT_M_S))

    def _spreads_s(self, drop: Drop, rng: np.random.Generator) -> Array:
        """The factors (satellites, users) on the normalised delays.

        A tabled one gives the taps, with their line of sight, the drawn root mean square spread.
        """
        elevations_deg = drop.view.elevation_deg[:, 0]
        if self.delay_spread_ns != "table" or not self.is_tabulated:
            return np.full(elevations_deg.shape, self._last_tap_s / (self._taps[0].max() or 1))
        _, is_clear, direct_share = np.swapaxes(drop.around, 0, 1)
        delay, power = (taps[is_clear.astype(int)] for taps in self._taps)
        power = power * (1 - direct_share[..., None])
        own = np.sqrt(np.vecdot(power, delay**2) - np.vecdot(power, delay) ** 2).clip(1e-100)
        normals = side_stream(rng, 1).standard_normal(is_clear.shape)
        drawn = delay_spreads_s(*self._table, elevations_deg, is_clear > 0, normals)
        return np.minimum(drawn / own, self._last_tap_s / delay.max(axis=-1))

    def _paths(
        self,
        layout: Dimensions,
        rng: np.random.Generator,
        view: View,
        around: Surroundings,
        gain: Array,
        offsets: tuple[Array, ...],
    ) -> Paths:
        spread_s, late_s, shift_hz, turn = (one[:, None] for one in offsets)
        delay, diffuse = (taps[around.is_clear.astype(int)] for taps in self._taps)
        power = diffuse * (gain * (1 - around.direct_share))[:, None]
        heading, phase = rng.random((2, *power.shape))
        scattered, direct = np.sqrt(power) * complex_normal(rng, power.shape), 0j * power
        direct[:, 0] = np.sqrt(gain * around.direct_share) * phasor(phase[:, 0])
        power[:, 0] += gain * around.direct_share
        steering, taps = array_response(layout.shape, view.along, view.across), power.shape[1]
        doppler_hz = shift_hz + self.largest_doppler_hz() * np.cos(2 * np.pi * heading)
        return Paths(
            (scattered + direct) * turn,
            steering[:, None].repeat(taps, axis=1),
            *self._on_frame(layout, delay * spread_s + late_s, doppler_hz),
            power,
            line_of_sight=direct * turn,
            user_gain=gain,
            array=layout.shape,
            direction=np.stack([view.along, view.across], axis=1)[:, None].repeat(taps, axis=1),
        )

    def _on_frame(
        self, layout: Dimensions, delay_s: Array, doppler_hz: Array
    ) -> tuple[Array, Array]:
        """Delays in samples and Dopplers in bins."""
        frame, spacing_hz = layout.frame, self.link.spacing_hz
        if frame.samples == 1:
            return 0 * delay_s, 0 * doppler_hz
        return delay_s * (frame.delay_bins * spacing_hz), doppler_hz * (
            frame.doppler_bins / spacing_hz
        )

    @property
    def _last_tap_s(self) -> float:
        if self.delay_spread_ns == "table":
            return self.is_tabulated * NORMAL_PREFIX / self.link.spacing_hz
        return 1e-9 * self.delay_spread_ns * float(self._taps[0].max())

    @property
    def _table(self) -> tuple[str, str]:
        return self.environment, str(band_of(self.link.carrier_hz))

    @property
    def _taps(self) -> tuple[Array, Array]:
        if not self.is_tabulated:
            return np.zeros((2, 1)), np.zeros((2, 1))
        return _diffuse_taps(self.blocked_profile, self.clear_profile)


def _at_an_array(
    paths: Paths,
    layout: Dimensions,
    view: View,
    around: Surroundings,
    azimuth: Array,
    rng: np.random.Generator,
) -> Paths:
    """A user's array faces the sky. Only a line of sight comes from the satellite's direction."""
    toward = (np.cos(np.radians(view.elevation_deg)) * azimuth)[around.is_clear]
    arrival = from_anywhere(paths, layout.user_shape, rng.spawn(1)[0]).arrivals
    arrival[around.is_clear, 0] = array_response(layout.user_shape, toward.real, toward.imag)
    return replace(paths, arrival=arrival)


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
