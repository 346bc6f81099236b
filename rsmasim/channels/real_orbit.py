"""A real orbit from a two-line element set, over an Earth that turns."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from rsmasim._support.extras import from_extra
from rsmasim.arrays import Array
from rsmasim.channels.orbit import EARTH_RADIUS_KM, State, Viewpoint
from rsmasim.errors import InputError, refuse_first

# WGS 84.
EQUATOR_KM, FLATTENING, TURN_RAD_S = 6378.137, 1 / 298.257223563, 7.292115e-5
DAY_S, UNIX_JULIAN_DAY = 86400.0, 2440587.5
SEARCH_DAYS, SEARCH_STEP_S = 10, 30.0
_ANGLE, _POWER = r"[ \d]{3}\.\d{4}", r"[ +-][ \d]{5}[ +-]\d"
FORMS = (
    rf"1 [ \w]{{5}}. .{{8}} \d\d[ \d]{{3}}\.\d{{8}} [ +\-0]\.\d{{8}} "
    rf"{_POWER} {_POWER} . [ \d]{{4}}\d",
    rf"2 [ \w]{{5}} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{5}}\d",
)


def element_lines(given: Sequence[str], source: str = "channel.tle") -> tuple[str, str]:
    """The two lines, after any name, or an InputError that says which line is damaged."""
    text = "\n".join(given).replace("\xa0", " ")
    lines = [(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    if (sets := sum(line.startswith("1 ") and len(line) > 60 for _, line in lines)) > 1:
        raise InputError(f"{source} is refused: it has {sets} element sets. Keep one.")
    # A name or a comment may stand above, and a line of elements may be damaged at its start.
    while lines and (len(lines) > 2 or len(lines[0][1]) < 60) and not lines[0][1].startswith("1 "):
        lines = lines[1:]
    if len(lines) != 2:
        raise InputError(
            f"{source} is refused: it has {len(lines)} lines of elements, and takes the two of one "
            "satellite, after any name."
        )
    for index, ((number, line), form) in enumerate(zip(lines, FORMS, strict=True), 1):
        total = sum(int(sign) if sign in "0123456789" else sign == "-" for sign in line[:-1]) % 10
        causes = {
            f"it must begin with {index}": not line.startswith(f"{index} "),
            f"it has {len(line)} characters, and must have 69": len(line) != 69,
            f"its checksum is {line[-1]}, and its digits give {total}": line[-1] != str(total),
            "a field is out of its columns, or is no number": not re.fullmatch(
                form, line, re.ASCII
            ),
            "it is another satellite's than the line before": line[2:7] != lines[0][1][2:7],
        }
        refuse_first(causes, f"{source}, line {number}, is refused:", f". It reads {line[:80]!r}.")
    return lines[0][1], lines[1][1]


class RealPass:
    """The first pass after `start` that reaches `least_elevation_deg` at the `site`, by SGP4.

    x points east and y north. The sphere of `orbit` touches the ellipsoid at the site.
    """

    def __init__(
        self,
        lines: tuple[str, str],
        site: Sequence[float],
        start: str | None,
        least_elevation_deg: float,
    ) -> None:
        self._lines, self._sgp4 = lines, from_extra("sgp4.api", "satellite", "channel.tle")
        self._satellite = self._sgp4.Satrec.twoline2rv(*lines)
        latitude, longitude = np.radians(site)
        east = np.array([-np.sin(longitude), np.cos(longitude), 0])
        up = np.array([east[1] * np.cos(latitude), -east[0] * np.cos(latitude), np.sin(latitude)])
        squeeze = np.array([1, 1, (1 - FLATTENING) ** 2])
        self._axes = np.array([east, np.cross(up, east), up])
        self._centre = EQUATOR_KM * squeeze * up / math.sqrt(squeeze @ up**2) - EARTH_RADIUS_KM * up
        epoch = self._satellite.jdsatepoch - UNIX_JULIAN_DAY + self._satellite.jdsatepochF
        self._epoch_s, self.closest_s = DAY_S * epoch, 0.0
        first_s = 0.0 if start is None else _unix_s(start) - self._epoch_s
        self.closest_s = self._first_approach(first_s, least_elevation_deg)

    @property
    def closest_time(self) -> datetime:
        """When the range is least."""
        return datetime.fromtimestamp(self._epoch_s + self.closest_s, UTC)

    def state(self, time_s: Array, behind_s: Array | float = 0.0) -> State:
        """At a time from the closest approach, of satellites that follow on the same orbit."""
        days, own = np.broadcast_arrays((self.closest_s + time_s) / DAY_S, behind_s / DAY_S)
        whole, part = self._satellite.jdsatepoch, self._satellite.jdsatepochF + days
        errors, position, velocity = self._satellite.sgp4_array(whole + 0 * days, part - own)
        if errors.any():
            cause = self._sgp4.SGP4_ERRORS[int(errors.max())]
            raise InputError(f"channel.tle is refused at that time: SGP4 says that {cause}.")
        # Greenwich's mean sidereal time, by the IAU's formula of 1982, as SGP4's frame wants it.
        since = whole - 2451545.0 + part
        turn = np.exp(-1j * np.radians(280.46061837 + 360.98564736629 * since + 2.9e-13 * since**2))
        velocity = velocity - np.cross([0, 0, TURN_RAD_S], position)
        position, velocity = State(position, velocity).turned(turn)
        return State((position - self._centre) @ self._axes.T, velocity @ self._axes.T)

    def _first_approach(self, first_s: float, least_elevation_deg: float) -> float:
        from scipy.optimize import brentq

        def closing(time_s: float) -> float:
            return Viewpoint(self.state(np.array([time_s]))).view().closing_m_s.item()

        for day in range(SEARCH_DAYS):
            times = first_s + day * DAY_S + np.arange(0, DAY_S + 1, SEARCH_STEP_S)
            view = Viewpoint(self.state(times)).view()
            is_turning = (view.closing_m_s[:-1] > 0) & (view.closing_m_s[1:] <= 0)
            for index in np.flatnonzero(is_turning & (view.elevation_deg[1:] > -5)):
                found = brentq(closing, *times[index : index + 2], xtol=1e-4)
                if (
                    Viewpoint(self.state(np.array([found]))).view().elevation_deg
                    >= least_elevation_deg
                ):
                    return float(found)
        raise InputError(
            f"channel.tle is refused: in {SEARCH_DAYS} days the satellite never passes above "
            f"channel.min_elevation_deg={least_elevation_deg:g} at channel.site."
        )


real_pass = lru_cache(maxsize=16)(RealPass)


def _unix_s(start: str) -> float:
    try:
        moment = datetime.fromisoformat(start)
    except ValueError:
        raise InputError(
            f"channel.start={start} is refused: it takes a date and time in UTC, such as "
            "2025-03-01T12:00."
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
