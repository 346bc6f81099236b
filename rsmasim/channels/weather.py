"""Gas, cloud, rain and scintillation by ITU-R P.618-13, through the package `itur`."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rsmasim._support.extras import from_extra
from rsmasim.arrays import Array
from rsmasim.errors import InputError

LEAST_PERCENT, MOST_PERCENT, LEAST_ELEVATION_DEG = 0.001, 99.0, 5.0
ELEVATIONS_DEG = np.arange(LEAST_ELEVATION_DEG, 90.1, 0.5)
PERCENTS = np.concatenate(
    [np.geomspace(LEAST_PERCENT, 10, 33), np.arange(15, 99, 5), [MOST_PERCENT]]
)
# That of ITU's validation examples.
DISH_EFFICIENCY, MEDIUM_KELVIN = 0.65, 275.0


class Climate(NamedTuple):
    """What the losses depend on. Without an `exceeded_percent`, all shares of the year count."""

    site: tuple[float, ...]
    carrier_hz: float
    dish_m: float
    tilt_deg: float
    exceeded_percent: float | None


class Losses(NamedTuple):
    """In dB."""

    gas: Array
    cloud: Array
    rain: Array
    scintillation: Array

    @property
    def total_db(self) -> Array:
        """gas + sqrt((rain + cloud)^2 + scintillation^2): P.618, 2.5."""
        return self.gas + np.hypot(self.rain + self.cloud, self.scintillation)

    @property
    def sky_kelvin(self) -> Array:
        """The noise that rain and cloud add: P.618, 3."""
        return MEDIUM_KELVIN * (1 - 10 ** (-(self.rain + self.cloud) / 10))


@dataclass(frozen=True, eq=False)
class Atmosphere:
    """`table` (percents, losses, elevations) holds each loss times the sine of the elevation."""

    climate: Climate
    percents: Array
    table: Array
    rain_percent: float

    def losses(self, percent: float, elevation_deg: Array) -> Losses:
        """Those that are exceeded for this share of the year."""
        place = np.interp(
            np.log(max(percent, LEAST_PERCENT)), np.log(self.percents), range(len(self.percents))
        )
        below, above = self.table[int(place)], self.table[int(np.ceil(place))]
        elevation_deg = elevation_deg.clip(LEAST_ELEVATION_DEG)
        path = 1 / np.sin(np.radians(elevation_deg))
        rows = below + (place % 1) * (above - below)
        found = Losses(*(np.interp(elevation_deg, ELEVATIONS_DEG, row) * path for row in rows))
        return found._replace(rain=found.rain * (percent <= self.rain_percent))


@lru_cache(maxsize=256)
def atmosphere_of(climate: Climate) -> Atmosphere:
    """The table, which takes a few seconds. A run makes it once, and its workers get it."""
    site, carrier_hz, dish_m, tilt_deg, given = climate
    if not 1e9 <= carrier_hz <= 55e9:
        raise InputError(
            f"channel.weather=itu is refused at channel.carrier_hz={carrier_hz:g}: ITU-R P.618 "
            "holds from 1 to 55 GHz."
        )
    itur = from_extra("itur", "satellite", "channel.weather=itu")
    percents = PERCENTS if given is None else np.array([given])
    options = {"eta": DISH_EFFICIENCY, "tau": tilt_deg, "return_contributions": True}
    # It warns of shares beyond its curves' range, and of the zenith.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = [
            itur.atmospheric_attenuation_slant_path(
                *site, carrier_hz / 1e9, ELEVATIONS_DEG, percent, dish_m, **options
            )
            for percent in percents.tolist()
        ]
    table = np.array([[one.value + 0 * ELEVATIONS_DEG for one in losses[:4]] for losses in found])
    if not np.isfinite(table).all():
        raise InputError(f"channel.site={list(site)} is refused: ITU's maps have no weather there.")
    table = table.clip(0) * np.sin(np.radians(ELEVATIONS_DEG))
    return Atmosphere(climate, percents, table, _rain_percent(site))


@lru_cache(maxsize=256)
def _rain_percent(site: tuple[float, ...]) -> float:
    rain = from_extra("itur.models.itu837", "satellite", "channel.weather=itu")
    return float(rain.rainfall_probability(*site).value)
