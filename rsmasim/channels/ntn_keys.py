"""The keys of `channel=ntn`, and the presets that fill them."""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

from rsmasim.channels.base import ChannelFacts
from rsmasim.channels.budget import BudgetedChannel
from rsmasim.channels.real_orbit import element_lines
from rsmasim.channels.weather import LEAST_PERCENT, MOST_PERCENT, Atmosphere, Climate, atmosphere_of
from rsmasim.constants import SPEED_OF_LIGHT_M_S
from rsmasim.errors import InputError
from rsmasim.schema import Between, Decibels, Hertz, Unread

Elevation = Annotated[float, Between(0, 90)]
Metres = Annotated[float, Between(1e-3, 1e3)]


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


class Antennas(NamedTuple):
    """Those that only a pattern or the weather reads."""

    aperture_m: float
    dish_m: float
    noise_kelvin: float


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
ANTENNAS = {"handheld": Antennas(2.0, 0.05, 1453.0), "vsat": Antennas(0.5, 0.6, 242.0)}
VSAT_UPLINK_APERTURE_M = 0.33


@dataclass(frozen=True)
class NtnKeys(BudgetedChannel):
    """What `Ntn` can be told.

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
        margin_db: Fixed further losses, beyond any that `weather` gives.
        precompensate: Whether the satellite takes out the Doppler shift of the beam's centre.
        delay_spread_ns: The factor on the normalised delays of the tapped delay lines; or `table`,
            to draw each user's spread from TR 38.811.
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
        time_s: The time from the closest approach of a pass. It stands in place of `elevation_deg`.
        peak_elevation_deg: The elevation at that approach.
        min_elevation_deg: In a pass, a satellite that is lower at the beam's centre sends nothing.
        satellite_gap_s: In a pass, each further satellite follows so much later on the same orbit.
        tle: A real orbit: a file with a two-line element set, or a list of its lines. It needs the
            extra `satellite`.
        site: The beam's centre as [latitude,longitude] in degrees, for `tle` and `weather`.
        start: The pass is the first after this date and time in UTC; by default after the epoch.
        weather: With `itu`, the gas, cloud, rain and scintillation of ITU-R P.618. It needs the
            extra `satellite`.
        exceeded_percent: The loss is that which is exceeded for this share of the year. With null,
            each trial draws a share.
        dish_m: The diameter of the terminal's antenna, which evens out scintillation. A `vsat`
            aims it at its strongest satellite. The presets have 0.05 and 0.6 m.
        tilt_deg: The polarisation's tilt from the horizontal, for rain. A circular one has 45.
        noise_kelvin: The terminal's noise temperature under a clear sky, to which rain and cloud
            add. The presets have 1453 and 242 K.
        element_pattern: How an element's gain falls: not at all; with the `cosine` of the angle
            from the nadir; or as that of a circular `aperture` that aims at the beam's centre.
        aperture_m: That aperture's diameter. The presets have 2 and 0.5 m, and 0.33 m at 30 GHz.
    """

    replaced_by = {"elevation_deg": "time_s"}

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
    delay_spread_ns: Annotated[float, Between(0, 1e6)] | Literal["table"] = 100.0
    clear_profile: Literal["C", "D"] = "D"
    blocked_profile: Literal["A", "B"] = "A"
    _: KW_ONLY
    terminal_gain_db: Decibels | None = None
    satellite_elevations_deg: tuple[Elevation, ...] | None = None
    satellite_azimuths_deg: tuple[Annotated[float, Between(-360, 360)], ...] | None = None
    synchronization: Literal["centre", "ideal"] = "centre"
    time_s: Annotated[float, Between(-1e7, 1e7)] | None = None
    peak_elevation_deg: Elevation = 90.0
    min_elevation_deg: Elevation = 10.0
    satellite_gap_s: Annotated[float, Between(0, 1e6)] = 200.0
    tle: tuple[str, ...] | None = None
    site: tuple[Annotated[float, Between(-180, 360)], ...] | None = None
    start: str | None = None
    weather: Literal["none", "itu"] = "none"
    exceeded_percent: Annotated[float, Between(LEAST_PERCENT, MOST_PERCENT)] | None = None
    dish_m: Metres | None = None
    tilt_deg: Annotated[float, Between(0, 90)] = 45.0
    noise_kelvin: Annotated[float, Between(1, 1e6)] | None = None
    element_pattern: Literal["isotropic", "cosine", "aperture"] = "isotropic"
    aperture_m: Metres | None = None
    is_uplink: bool = field(default=False, metadata={"key": False})
    # How long ago the satellites are drawn, for a transmitter that knows no better.
    lag_s: float = field(default=0.0, metadata={"key": False})
    # It travels with the channel, so that no worker loads ITU's maps.
    atmosphere: Atmosphere | None = field(
        default=None, compare=False, repr=False, metadata={"key": False}
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.site is not None and (len(self.site) != 2 or abs(self.site[0]) > 90):
            raise InputError(
                f"channel.site={list(self.site)} is refused: it takes [latitude,longitude] in "
                "degrees, with the latitude from -90 to 90."
            )
        if self.site is None and (self.tle or self.weather != "none"):
            given = "channel.tle" if self.tle else f"channel.weather={self.weather}"
            raise InputError(f"{given} needs channel.site=[latitude,longitude].")
        if self.tle:
            object.__setattr__(self, "tle", element_lines(self.tle))
        if self.weather == "none" or self.site is None:
            object.__setattr__(self, "atmosphere", None)
            return
        antenna = self.antennas.dish_m, self.tilt_deg
        climate = Climate(self.site, self.link.carrier_hz, *antenna, self.exceeded_percent)
        if self.atmosphere is None or self.atmosphere.climate != climate:
            object.__setattr__(self, "atmosphere", atmosphere_of(climate))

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

    def earlier(self, age_s: float) -> Self:
        return replace(self, lag_s=age_s)

    @cached_property
    def antennas(self) -> Antennas:
        """Likewise."""
        preset = ANTENNAS[self.terminal]
        if self.is_uplink and self.terminal == "vsat":
            preset = preset._replace(aperture_m=VSAT_UPLINK_APERTURE_M)
        return Antennas(*(getattr(self, name) or own for name, own in preset._asdict().items()))

    @property
    def sender_gain_db(self) -> float:
        """The gain of the antenna that sends."""
        return self.link.terminal_gain_db if self.is_uplink else self.link.satellite_gain_db

    @property
    def wavelength_m(self) -> float:
        """That of the carrier."""
        return SPEED_OF_LIGHT_M_S / self.link.carrier_hz

    @property
    def has_dish(self) -> bool:
        """Whether the terminal's antenna has to be aimed."""
        return self.terminal == "vsat"

    @property
    def is_pass(self) -> bool:
        """Whether the satellite's place follows from a time, and not from an elevation."""
        return self.time_s is not None or bool(self.tle)

    @property
    def is_tabulated(self) -> bool:
        """Whether the users have surroundings."""
        return self.environment != "free_space"

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from self._unread_in_the_sky(scenario.layout.transmitters)
        if not self.is_tabulated:
            yield "delay_spread_ns clear_profile blocked_profile", "free space has a single path"
        if scenario.layout.transmitters == 1:
            yield "satellite_azimuths_deg synchronization", "there is only one satellite"
        elif self.synchronization == "ideal":
            yield "precompensate", "channel.synchronization=ideal leaves no Doppler of a satellite"
        if self.satellite_elevations_deg:
            yield "elevation_deg", "channel.satellite_elevations_deg stands in its place"
        if not self.is_uplink:
            yield "terminal_gain_db", "on the downlink it is part of channel.g_over_t_db"
        is_aimed = self.has_dish and scenario.layout.transmitters > 1
        if not is_aimed and all(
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

    def _unread_in_the_sky(self, satellites: int) -> Unread:
        if self.is_pass:
            yield (
                "elevation_deg satellite_elevations_deg satellite_azimuths_deg",
                "in a pass, the time says where each satellite is",
            )
        else:
            yield "peak_elevation_deg min_elevation_deg satellite_gap_s", "it serves channel.time_s"
        if satellites == 1:
            yield "satellite_gap_s", "there is only one satellite"
        if self.tle:
            yield "altitude_km peak_elevation_deg", "channel.tle gives the orbit"
        else:
            yield (
                "start" + " site" * (self.weather == "none"),
                "it serves channel.tle" + " or channel.weather" * (self.weather == "none"),
            )
        if self.weather == "none":
            dish = " dish_m" * (satellites == 1 or not self.has_dish)
            yield "exceeded_percent tilt_deg noise_kelvin" + dish, "it serves channel.weather=itu"
        elif self.is_uplink:
            yield "noise_kelvin", "the satellite looks at the warm Earth in any weather"
        if self.element_pattern != "aperture":
            yield "aperture_m", "it serves channel.element_pattern=aperture"
