"""The plausible range of each physical key, and the unit that a value outside it is likely in."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from rsmasim.constants import SPEED_OF_LIGHT_M_S

# Other units, each with what turns a value in it into the key's own unit.
Units = dict[str, Callable[[float], float]]


def _times(factors: Mapping[str, float]) -> Units:
    return {unit: factor.__mul__ for unit, factor in factors.items()}


def _decibels(offset_db: float) -> Callable[[float], float]:
    return lambda value: 10 * math.log10(value) + offset_db if value > 0 else math.nan


HERTZ = _times({"kHz": 1e3, "MHz": 1e6, "GHz": 1e9})
NANOSECONDS = _times({"seconds": 1e9, "microseconds": 1e3, "picoseconds": 1e-3})
SECONDS = _times({"milliseconds": 1e-3, "microseconds": 1e-6})
KILOMETRES, METRES = _times({"metres": 1e-3}), _times({"km": 1e3, "mm": 1e-3})
DEGREES = _times({"radians": 180 / math.pi})
RATIO: Units = {"a plain ratio": _decibels(0)}
LOSS: Units = RATIO | _times({"dB of gain, and not of loss": -1.0})
DBM: Units = {"watts": _decibels(30), "milliwatts": _decibels(0)}


class Plausible(NamedTuple):
    """Values from `low` to `high` pass, and so does 0. A guess is the `units` nearest `typical`."""

    low: float
    typical: float
    high: float
    units: Units


# By the ending of a key's name; the first that fits counts. Plugins' keys are covered too.
PLAUSIBLE = {
    "carrier_hz": Plausible(1e7, 5e9, 3e12, HERTZ),
    "bandwidth_hz": Plausible(3e3, 3e7, 1e11, HERTZ),
    "spacing_hz": Plausible(500, 3e4, 1e8, HERTZ),
    "doppler_hz": Plausible(0.01, 100, 1e7, HERTZ),
    "_ns": Plausible(1, 300, 1e5, NANOSECONDS),
    "speed_m_s": Plausible(0.01, 7e3, 1.2e4, _times({"km/h": 1 / 3.6})),
    "speed_kmh": Plausible(0.01, 100, 4.5e4, _times({"m/h": 1e-3})),
    "age_s": Plausible(1e-10, 1e-3, 60, SECONDS),
    "time_s": Plausible(-1e5, 100, 1e5, _times({"milliseconds": 1e-3})),
    "gap_s": Plausible(1, 200, 1e5, _times({"minutes": 60.0, "hours": 3600.0})),
    "dish_m": Plausible(0.01, 0.6, 15, _times({"cm": 1e-2, "mm": 1e-3})),
    "aperture_m": Plausible(0.02, 2, 30, _times({"cm": 1e-2, "mm": 1e-3})),
    "altitude_km": Plausible(10, 600, 5e4, KILOMETRES),
    "height_km": Plausible(100, 35786, 5e4, KILOMETRES),
    "footprint_km": Plausible(0.01, 50, 5e3, KILOMETRES),
    "position_m": Plausible(-1e5, 100, 1e5, _times({"mm": 1e-3})),
    "radius_m": Plausible(5, 500, 1e5, METRES),
    "site_distance_m": Plausible(5, 500, 1e5, METRES),
    "min_distance_m": Plausible(1, 10, 1e5, METRES),
    "spacing_wavelengths": Plausible(
        0.1, 0.5, 1e3, _times({"metres, here at 2 GHz": 2e9 / SPEED_OF_LIGHT_M_S})
    ),
    "elevation_deg": Plausible(math.pi / 2 + 0.01, 45, 90, DEGREES),
    "half_power_deg": Plausible(0.03, 0.4, 10, DEGREES),
    "angle_spread_deg": Plausible(0.5, 10, 90, DEGREES),
    "_kelvin": Plausible(35, 300, 1e5, {"dBK": lambda db: 10 ** (min(db, 300) / 10)}),
    "noise_dbm": Plausible(-200, -95, -1, DBM | _times({"dBm, without its minus sign": -1.0})),
    "power_dbm": Plausible(-60, 40, 100, DBM),
    "power_dbw": Plausible(-90, 10, 70, {"watts": _decibels(0)}),
    "feed_watts": Plausible(1e-4, 20, 1e4, _times({"milliwatts": 1e-3})),
    "noise_figure_db": Plausible(0, 7, 30, RATIO),
    "g_over_t_db": Plausible(-50, 0, 50, RATIO),
    "surface.gain_db": Plausible(-100, -30, 20, RATIO),
    "gain_db": Plausible(-20, 30, 80, RATIO),
    "rician_factor_db": Plausible(-60, 10, 60, RATIO),
    "shadowing_db": Plausible(0, 8, 20, RATIO),
    "margin_db": Plausible(-20, 5, 60, LOSS),
    "loss_db": Plausible(-40, 100, 250, LOSS),
}


@cache
def range_of(key: str) -> Plausible | None:
    """The range that holds for the key, if it has one."""
    return next((own for ending, own in PLAUSIBLE.items() if key.endswith(ending)), None)


def doubtful_units(settings: Mapping[str, Any]) -> Iterator[str]:
    """A warning for each value outside its key's range, with the likely unit."""
    for key, given in settings.items():
        if (usual := range_of(key)) is None or key.startswith(("axes.", "hydra")):
            continue
        for value in given if isinstance(given, list | tuple) else [given]:
            if isinstance(value, Real) and value and not usual.low <= float(value) <= usual.high:
                yield (
                    f"{key}={value:g} is implausible: it usually lies from {usual.low:.3g} to "
                    f"{usual.high:.3g}.{_guess(key, float(value), usual)}"
                )
                break


def _guess(key: str, value: float, usual: Plausible) -> str:
    def distance(meant: float) -> float:
        return abs(math.log(meant / usual.typical) if usual.low > 0 else meant - usual.typical)

    meant = {unit: convert(value) for unit, convert in usual.units.items()}
    if not (fitting := {u: one for u, one in meant.items() if usual.low <= one <= usual.high}):
        return ""
    unit = min(fitting, key=lambda name: distance(fitting[name]))
    return f" If you meant {unit}, write {key}={fitting[unit]:.4g}."
