"""What the ground does to a satellite's signal, by elevation: 3GPP TR 38.811, 6.6 and 6.7.2.

Each row has an entry for the elevations 10, 20, ..., 90 degrees. The figures agree with the
transcription in the package OpenNTN 2.0.0.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, round_half_up

STEP_DEG = 10.0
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


# Table 6.6.1-1.
LINE_OF_SIGHT_PROBABILITY = {
    "suburban": (0.782, 0.869, 0.919, 0.929, 0.935, 0.94, 0.949, 0.952, 0.998),
    "urban": (0.246, 0.386, 0.493, 0.613, 0.726, 0.805, 0.919, 0.968, 0.992),
    "dense_urban": (0.282, 0.331, 0.398, 0.468, 0.537, 0.612, 0.738, 0.82, 0.981),
}
TABLES = {
    # Table 6.6.2-3; the Rician factors are from Tables 6.7.2-5a and -5b.
    ("suburban", "S"): Table(
        clear_shadowing_db=(1.79, 1.14, 1.14, 0.92, 1.42, 1.56, 0.85, 0.72, 0.72),
        blocked_shadowing_db=(8.93, 9.08, 8.78, 10.25, 10.56, 10.74, 10.17, 11.52, 11.52),
        clutter_db=(19.52, 18.17, 18.42, 18.28, 18.63, 17.68, 16.5, 16.3, 16.3),
        rician_mean_db=(11.4, 19.45, 20.8, 21.2, 21.6, 19.75, 12, 12.85, 12.85),
        rician_deviation_db=(6.26, 10.32, 16.34, 15.63, 14.22, 14.19, 5.7, 9.91, 9.91),
    ),
    ("suburban", "Ka"): Table(
        clear_shadowing_db=(1.9, 1.6, 1.9, 2.3, 2.7, 3.1, 3, 3.6, 0.4),
        blocked_shadowing_db=(10.7, 10, 11.2, 11.6, 11.8, 10.8, 10.8, 10.8, 10.8),
        clutter_db=(29.5, 24.6, 21.9, 20, 18.7, 17.8, 17.2, 16.9, 16.8),
        rician_mean_db=(8.9, 14, 11.3, 9, 7.5, 6.6, 5.9, 5.5, 5.4),
        rician_deviation_db=(4.4, 4.6, 3.7, 3.5, 3, 2.6, 1.7, 0.7, 0.3),
    ),
    # Table 6.6.2-2; the Rician factors are from Tables 6.7.2-3a and -3b.
    ("urban", "S"): Table(
        clear_shadowing_db=(4, 4, 4, 4, 4, 4, 4, 4, 4),
        blocked_shadowing_db=(6, 6, 6, 6, 6, 6, 6, 6, 6),
        clutter_db=(34.3, 30.9, 29, 27.7, 26.8, 26.2, 25.8, 25.5, 25.5),
        rician_mean_db=(31.83, 18.78, 10.49, 7.46, 6.52, 5.47, 4.54, 4.03, 3.68),
        rician_deviation_db=(13.84, 13.78, 10.42, 8.01, 8.27, 7.26, 5.53, 4.49, 3.14),
    ),
    ("urban", "Ka"): Table(
        clear_shadowing_db=(4, 4, 4, 4, 4, 4, 4, 4, 4),
        blocked_shadowing_db=(6, 6, 6, 6, 6, 6, 6, 6, 6),
        clutter_db=(44.3, 39.9, 37.5, 35.8, 34.6, 33.8, 33.3, 33, 32.9),
        rician_mean_db=(40.18, 23.62, 12.48, 8.56, 7.42, 5.97, 4.88, 4.22, 3.81),
        rician_deviation_db=(16.99, 18.96, 14.23, 11.06, 11.21, 9.47, 7.24, 5.79, 4.25),
    ),
    # Table 6.6.2-1; the Rician factors are from Tables 6.7.2-1a and -1b.
    ("dense_urban", "S"): Table(
        clear_shadowing_db=(3.5, 3.4, 2.9, 3, 3.1, 2.7, 2.5, 2.3, 1.2),
        blocked_shadowing_db=(15.5, 13.9, 12.4, 11.7, 10.6, 10.5, 10.1, 9.2, 9.2),
        clutter_db=(34.3, 30.9, 29, 27.7, 26.8, 26.2, 25.8, 25.5, 25.5),
        rician_mean_db=(4.4, 9, 9.3, 7.9, 7.4, 7, 6.9, 6.5, 6.8),
        rician_deviation_db=(3.3, 6.6, 6.1, 4, 3, 2.6, 2.2, 2.1, 1.9),
    ),
    ("dense_urban", "Ka"): Table(
        clear_shadowing_db=(2.9, 2.4, 2.7, 2.4, 2.4, 2.7, 2.6, 2.8, 0.6),
        blocked_shadowing_db=(17.1, 17.1, 15.6, 14.6, 14.2, 12.6, 12.1, 12.3, 12.3),
        clutter_db=(44.3, 39.9, 37.5, 35.8, 34.6, 33.8, 33.3, 33, 32.9),
        rician_mean_db=(6.1, 13.7, 12.9, 10.3, 9.2, 8.4, 8, 7.4, 7.6),
        rician_deviation_db=(2.6, 6.8, 6, 3.3, 2.2, 1.9, 1.5, 1.6, 1.3),
    ),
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
    environment: str, band: str, elevation_deg: Array, rng: np.random.Generator
) -> Surroundings:
    """Shadow fading plus clutter loss (TR 38.811, eq. 6.6-4), and the Rician factor K.

    Each user of `elevation_deg` (users,) reads the nearest tabulated elevation, and draws on its
    own. The direct share is K/(K + 1) with a clear line of sight, and otherwise 0.
    """
    column = round_half_up(elevation_deg / STEP_DEG).astype(int).clip(1, 9) - 1
    probability, clear, blocked, clutter, mean, deviation = _rows(environment, band)[:, column]
    is_clear = rng.random(len(column)) < probability
    shadowing, rician = rng.standard_normal((2, len(column)))
    loss_db = np.where(is_clear, clear * shadowing, clutter + blocked * shadowing)
    direct_share = is_clear / (1 + 10 ** (-(mean + deviation * rician) / 10))
    return Surroundings(loss_db, is_clear, direct_share)


@cache
def _rows(environment: str, band: str) -> Array:
    return np.array([LINE_OF_SIGHT_PROBABILITY[environment], *TABLES[environment, band]], float)
