"""What `channel=ntn` refuses, or warns of."""

import math
from collections.abc import Iterator

import numpy as np

from rsmasim.channels.base import Dimensions
from rsmasim.channels.budget import listed
from rsmasim.channels.environments import BANDS_HZ, STEP_DEG, band_of
from rsmasim.channels.ntn_keys import NtnKeys
from rsmasim.channels.sky import RIM_SLACK, Sky
from rsmasim.channels.weather import LEAST_ELEVATION_DEG
from rsmasim.errors import InputError

# An element may have this much more gain than the area of its place in the grid gives.
GAIN_SLACK_DB = 1.5
# A dish has at most the gain of its area, and a real one no more than this much less.
APERTURE_LOSS_DB = 10.0
FRESH_DAYS = 14


def check_lists(keys: NtnKeys, layout: Dimensions) -> None:
    """Refuse lists that do not match the users or the satellites."""
    if keys.is_pass:
        return
    if (count := np.size(keys.elevation_deg)) not in (1, layout.users):
        raise InputError(
            f"channel.elevation_deg={np.ravel(keys.elevation_deg).tolist()} is refused: give one "
            f"number, or one for each of the {layout.users} users."
        )
    for key in ("satellite_elevations_deg", "satellite_azimuths_deg"):
        if (given := getattr(keys, key)) and len(given) != layout.transmitters:
            raise InputError(
                f"channel.{key}={list(given)} is refused: it needs one entry for each of "
                f"system.transmitters={layout.transmitters}."
            )
    if layout.transmitters > 1 and count > 1:
        raise InputError(
            "An elevation for each user is refused with several satellites, which share one "
            "beam centre. Use channel.satellite_elevations_deg."
        )


def check_elevations(keys: NtnKeys, sky: Sky) -> None:
    """Refuse what lies outside the standards' tables, or below the horizon."""
    centres_deg = sky.centre.elevation_deg[sky.is_up]
    key = "satellite_elevations_deg" if keys.satellite_elevations_deg else "elevation_deg"
    given = f"channel.{key}={listed(centres_deg, 'g')}" if sky.is_up.any() else ""
    if keys.is_pass:
        given = f"channel.min_elevation_deg={keys.min_elevation_deg:g}"
    tabulated = f"with channel.environment={keys.environment}: TR 38.811 has tables"
    lowest_deg = centres_deg.min(initial=90) + 1e-9
    if keys.is_tabulated and lowest_deg < STEP_DEG:
        raise InputError(f"{given} is refused {tabulated} from 10 to 90 degrees.")
    if keys.atmosphere and lowest_deg < LEAST_ELEVATION_DEG:
        raise InputError(
            f"{given} is refused with channel.weather=itu, which holds from 5 degrees."
        )
    if keys.is_tabulated and band_of(keys.link.carrier_hz) is None:
        bands = (f"{n} band ({a / 1e9:g} to {b / 1e9:g} GHz)" for n, (a, b) in BANDS_HZ.items())
        raise InputError(
            f"channel.carrier_hz={keys.link.carrier_hz:g} is refused {tabulated} for "
            f"{' and '.join(bands)}. channel.environment=free_space takes any carrier."
        )
    lowest, least = (
        sky.rim.elevation_deg[sky.is_up].min(initial=90),
        STEP_DEG / 2 * keys.is_tabulated,
    )
    if lowest < least - 1e-9:
        raise InputError(
            f"channel.footprint_km={keys.link.footprint_km:g} is refused at {given}: its far edge "
            f"sees the satellite at {lowest:.1f} degrees, and needs {least:g} or more."
            + " Lower the first, or raise the second."
            * keys.is_pass
        )


def check_frame(keys: NtnKeys, layout: Dimensions, last_tap_s: float, late_s: float) -> None:
    """Refuse a frame that cannot hold the last tap, or a satellite that is `late_s`."""
    frame, link = layout.frame, keys.link
    rate_hz = frame.delay_bins * link.spacing_hz * (frame.samples > 1)
    if rate_hz > link.bandwidth_hz * (1 + 1e-9):
        raise InputError(
            f"channel.bandwidth_hz={link.bandwidth_hz:g} is refused: the frame alone takes "
            f"waveform.delay_bins={frame.delay_bins} times channel.spacing_hz={link.spacing_hz:g}."
        )
    if (delay := last_tap_s * rate_hz) >= frame.delay_bins:
        raise InputError(
            f"channel.delay_spread_ns={keys.delay_spread_ns:g} is refused: the last path is "
            f"{delay:.3g} samples late, and must stay below "
            f"waveform.delay_bins={frame.delay_bins}. Lower the spread or channel.spacing_hz."
        )
    room = frame.block() if rate_hz else 0
    if late_s > 1e-12 and (last_tap_s + RIM_SLACK * late_s) * rate_hz >= room:
        span = f"{room / rate_hz * 1e6:.3g} µs" if room else "a frame of one sample"
        raise InputError(
            f"The satellites are refused on this waveform: at the rim their signals arrive "
            f"{late_s * 1e6:.3g} µs apart, which {span} cannot hold. Use a longer frame with "
            "waveform.prefix=frame, or a smaller channel.footprint_km. For an upper bound, use "
            "channel.synchronization=ideal."
        )


def check_spacing(keys: NtnKeys, layout: Dimensions) -> Iterator[str]:
    """Warn of elements that stand too close for their gain."""
    spacing, gain_db = layout.spacing_wavelengths, keys.link.satellite_gain_db
    most_db = 10 * math.log10(4 * math.pi * spacing**2)
    if layout.antennas > 1 and gain_db > most_db + GAIN_SLACK_DB:
        yield (
            f"This array cannot be built: at system.spacing_wavelengths={spacing:g} an element "
            f"has at most {most_db:.1f} dBi, and channel.satellite_gain_db is {gain_db:g}. Its "
            "beams are too wide for their gain, which holds SDMA back. With "
            f"system.spacing_wavelengths=null they stand {keys.element_spacing():.3g} apart."
        )


def check_aperture(keys: NtnKeys, layout: Dimensions) -> Iterator[str]:
    """Warn of dishes whose size does not fit their gain, or their places in the array."""
    if keys.element_pattern != "aperture":
        return
    size_m, gain_db = keys.antennas.aperture_m, keys.link.satellite_gain_db
    most_db = 20 * math.log10(math.pi * size_m / keys.wavelength_m)
    if not most_db - APERTURE_LOSS_DB <= gain_db <= most_db + GAIN_SLACK_DB:
        yield (
            f"A dish of channel.aperture_m={size_m:g} has up to {most_db:.1f} dBi, and "
            f"channel.satellite_gain_db is {gain_db:g}. The first sets only the pattern, so change "
            "both together."
        )
    elif layout.antennas > 1 and size_m > 2 * layout.spacing_wavelengths * keys.wavelength_m:
        yield (
            f"This array cannot be built: its dishes of channel.aperture_m={size_m:g} stand "
            f"{layout.spacing_wavelengths * keys.wavelength_m:.3g} m apart."
        )


def check_age(sky: Sky) -> Iterator[str]:
    """Warn of a pass that lies far from its element set's epoch."""
    if abs(sky.days_from_epoch) > FRESH_DAYS:
        yield (
            f"The pass lies {abs(sky.days_from_epoch):,.0f} days from the epoch of channel.tle. A "
            "low orbit's elements hold for a week or two, so the real satellite passes otherwise."
        )
