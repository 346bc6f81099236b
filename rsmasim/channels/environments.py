"""What the ground does to a satellite's signal, by elevation: 3GPP TR 38.811, 6.6 and 6.7.2."""

from functools import cache
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, round_half_up
from rsmasim.standards import standard

STEP_DEG, EDGE_DEG = 10.0, 4.0
ELEVATIONS_DEG = STEP_DEG * np.arange(1, 10)
BANDS_HZ = {"S": (1.9e9, 4e9), "Ka": (17e9, 40e9)}
Row = tuple[float, ...]


class Table(NamedTuple):
    """One environment in one band.

    Shadowing is Gaussian in dB, with one deviation for a clear line of sight and one for a blocked
    one. Only a blocked user has the clutter loss, and only a clear one a Rician factor.
    """

    clear_shadowing_db: Row
    blocked_shadowing_db: Row
    clutter_db: Row
    rician_mean_db: Row
    rician_deviation_db: Row


LINE_OF_SIGHT_PROBABILITY = standard("environments")["line_of_sight_probability"]
TABLES = {
    (environment, band): Table(**rows)
    for environment, bands in standard("environments")["environments"].items()
    for band, rows in bands.items()
}


class Surroundings(NamedTuple):
    """Each user's loss beyond free space, and the share of its power in the line of sight."""

    loss_db: Array
    is_clear: Array
    direct_share: Array


def band_of(carrier_hz: float) -> str | None:
    """The name of the tabulated band that holds the carrier, if any."""
    return next((name for name, (low, high) in BANDS_HZ.items() if low <= carrier_hz <= high), None)


def draw_surroundings(
    environment: str,
    band: str,
    elevation_deg: Array,
    rng: np.random.Generator,
    is_smooth: bool = False,
) -> Surroundings:
    """Shadow fading plus clutter loss (TR 38.811, eq. 6.6-4), and the Rician factor K.

    Each user of `elevation_deg` (users,) reads the nearest tabulated elevation, and draws on its
    own. The direct share is K/(K + 1) with a clear line of sight, and otherwise 0.

    If it `is_smooth`, the tables are interpolated. A user's draw then sets the elevation of its
    skyline, and the line of sight fades in over `EDGE_DEG` around that.
    """
    rows = _rows(environment, band)
    probability, clear, blocked, clutter, mean, deviation = _at(rows, elevation_deg, is_smooth)
    chance = rng.random(len(elevation_deg))
    clearance = 1.0 * (chance < probability)
    if is_smooth:
        skyline_deg = np.interp(chance, rows[0], ELEVATIONS_DEG, -90, 180)
        clearance = ((elevation_deg - skyline_deg) / EDGE_DEG + 0.5).clip(0, 1)
    shadowing, rician = rng.standard_normal((2, len(elevation_deg)))
    loss_db = clearance * clear * shadowing + (1 - clearance) * (clutter + blocked * shadowing)
    direct_share = clearance / (1 + 10 ** (-(mean + deviation * rician) / 10))
    return Surroundings(loss_db, clearance > 0, direct_share)


def delay_spreads_s(
    environment: str, band: str, elevation_deg: Array, is_clear: Array, normals: Array
) -> Array:
    """The root mean square delay spread, whose logarithm is Gaussian (TR 38.811, 6.7.2)."""
    rows = np.array([*standard("environments")["delay_spread"][environment][band].values()])
    mean, deviation = np.where(is_clear, *np.split(_at(rows, elevation_deg, False), 2))
    return 10 ** (mean + deviation * normals)


def _at(rows: Array, elevation_deg: Array, is_smooth: bool) -> Array:
    if is_smooth:
        return np.array([np.interp(elevation_deg, ELEVATIONS_DEG, row) for row in rows])
    return rows[:, round_half_up(elevation_deg / STEP_DEG).astype(int).clip(1, 9) - 1]


@cache
def _rows(environment: str, band: str) -> Array:
    return np.array([LINE_OF_SIGHT_PROBABILITY[environment], *TABLES[environment, band]], float)
