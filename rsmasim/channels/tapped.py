"""Tapped delay lines: what they share, the satellite profiles of 3GPP, and two plain taps."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple

import numpy as np

from rsmasim.arrays import Array, complex_normal, phasor, round_half_up
from rsmasim.channels.base import Channel, ChannelFacts, ChannelSpread, Dimensions, reach_of
from rsmasim.channels.paths import Paths
from rsmasim.constants import SPEED_OF_LIGHT_M_S
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Hertz, Unread
from rsmasim.standards import standard

PROFILES = standard("tdl")["ntn"]


@cache
def profile_taps(profile: str) -> tuple[Array, Array, Array]:
    """Normalised delay, specular power and diffuse power of each tap; the powers sum to 1."""
    delay, *power_db = np.array(PROFILES[profile]).T
    power = 10 ** (np.array(power_db) / 10)
    specular, diffuse = power / power.sum()
    return delay, specular, diffuse


class Taps(NamedTuple):
    """Each tap's delay, and the powers of its steady and of its Rayleigh part, which sum to 1."""

    delay_s: Array
    specular: Array
    diffuse: Array


class TappedLine(Channel):
    """Taps at fixed delays, with gains that are drawn anew for each user and trial."""

    def _delay_samples(self, layout: Dimensions) -> Array:
        raise NotImplementedError

    def _paths(
        self,
        layout: Dimensions,
        gain: Array,
        angle_deg: Array,
        elevation_deg: Array,
        doppler_bins: Array,
        mean_power: Array,
        direct: Array | None = None,
    ) -> Paths:
        place = angle_deg, self._delay_samples(layout), doppler_bins
        return Paths.from_array(layout.shape, gain, *place, mean_power, direct, elevation_deg)


class StandardLine(TappedLine):
    """A profile in seconds for a terminal at a speed, put on a frame with `spacing_hz`.

    With several antennas, a user's bearing is uniform within 60 degrees of broadside, and each
    path leaves at that bearing plus a Gaussian offset of deviation `angle_spread_deg`. A planar
    array has elevations of the same law. Unless they are `fractional`, delays and Dopplers are
    rounded to whole bins.
    """

    if TYPE_CHECKING:
        profile: str
        speed_kmh: float
        carrier_hz: float
        spacing_hz: float
        fractional: bool
        angle_spread_deg: float

    @property
    def taps(self) -> Taps:
        """The profile's delays in seconds, and its powers."""
        raise NotImplementedError

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """A Rayleigh gain, an angle and one Doppler for each tap of each user."""
        _, specular, diffuse = self.taps
        shape = (layout.users, len(diffuse))
        phase, heading = rng.random((2, *shape))
        gain, direct = self._gains(phasor(phase), complex_normal(rng, shape))
        bearing_deg = rng.uniform(-60, 60, (layout.users, 1))
        angle_deg = bearing_deg + self.angle_spread_deg * rng.standard_normal(shape)
        dopplers, power = self._draw_dopplers(layout, heading), specular + diffuse
        elevation_deg = layout.elevations_deg(rng, (layout.users, 1), 60)
        if layout.rows > 1:
            elevation_deg = elevation_deg + self.angle_spread_deg * rng.standard_normal(shape)
        return self._paths(
            layout,
            gain,
            angle_deg,
            elevation_deg,
            dopplers,
            power,
            direct if specular.any() else None,
        )

    def reach(self, layout: Dimensions) -> ChannelSpread:
        low, high = sorted(self._doppler_bins(layout, np.array([-1.0, 1.0])))
        delays = self._delay_samples(layout)
        if self.fractional:
            return ChannelSpread(((0, low), (delays.max(), high)), whole=False)
        return reach_of(delays[:, None], np.arange(low, high + 1))

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Refuse a delay beyond a symbol, and warn of what rounding to whole bins erases."""
        delays, bins = self._delay_samples(layout), layout.frame.delay_bins
        if delays.max() >= bins:
            raise InputError(
                f"{self._spread_setting} is refused: the last path of "
                f"profile {self.profile} is {delays.max():g} samples late, and must stay below "
                f"waveform.delay_bins={bins}. Lower the spread or channel.spacing_hz."
            )
        if self.taps.delay_s.any() and not delays.any():
            yield (
                "Rounding to whole samples erases the delay spread: all paths merge at delay 0. "
                "channel.fractional=true keeps it."
            )
        elif len(np.unique(delays)) < len(np.unique(self.taps.delay_s)):
            yield (
                f"Rounding puts the paths of profile {self.profile} at delays "
                f"{delays.astype(int).tolist()} samples, so those with equal Doppler merge. "
                "channel.fractional=true keeps them apart."
            )
        if self._moves and not np.ptp(self._doppler_bins(layout, np.array([-1.0, 1.0]))):
            least_kmh = self.speed_kmh * self.spacing_hz / self.largest_doppler_hz()
            yield (
                "Rounding to whole Doppler bins erases every channel.speed_kmh below "
                f"{least_kmh / (2 * layout.frame.doppler_bins):,.0f} on this frame, so the "
                "terminal stands still. channel.fractional=true keeps its speed."
            )

    def unread(self, scenario: ChannelFacts) -> Unread:
        if scenario.system.antennas == 1:
            yield "angle_spread_deg", "one antenna tells no angles apart"

    def largest_doppler_hz(self) -> float:
        """f = fc v/c."""
        return self.speed_kmh / 3.6 * self.carrier_hz / SPEED_OF_LIGHT_M_S

    @property
    def _moves(self) -> bool:
        return self.speed_kmh > 0

    @property
    def _spread_setting(self) -> str:
        spread_ns = getattr(self, "delay_spread_ns", None)
        if spread_ns is None:
            return f"channel.spacing_hz={self.spacing_hz:g}"
        return f"channel.delay_spread_ns={spread_ns:g}"

    def _gains(self, turn: Array, scatter: Array) -> tuple[Array, Array]:
        """The gains and their steady parts, from unit phasors and CN(0, 1) draws."""
        direct = np.sqrt(self.taps.specular) * turn
        return direct + np.sqrt(self.taps.diffuse) * scatter, direct

    def _on_grid(self, values: Array) -> Array:
        return values if self.fractional else round_half_up(values)

    def _delay_samples(self, layout: Dimensions) -> Array:
        return self._on_grid(self.taps.delay_s * (layout.frame.delay_bins * self.spacing_hz))

    def _draw_dopplers(self, layout: Dimensions, heading: Array) -> Array:
        return self._doppler_bins(layout, np.cos(2 * np.pi * heading))

    def _doppler_bins(self, layout: Dimensions, cosine: Array) -> Array:
        bins = layout.frame.doppler_bins
        return self._on_grid(bins * self.largest_doppler_hz() / self.spacing_hz * cosine)


@register("ntn_tdl")
@dataclass(frozen=True)
class NtnTdl(StandardLine):
    """3GPP NTN-TDL-A to -D with a moving terminal and a carrier offset.

    The profiles are those of TR 38.811, 6.9.2, and the paths those of Liu et al., eqs. 6 and 7.

    Attributes:
        profile: The profile. C and D have a line of sight.
        cfo: The carrier frequency offset, in subcarriers.
        delay_spread_ns: The factor on the profile's normalised delays.
        speed_kmh: The terminal's speed.
        carrier_hz: The carrier frequency.
        spacing_hz: The subcarrier spacing.
        fractional: Whether delays and Dopplers keep their fractions of a bin.
        doppler: Whether `cfo` is an `offset` of all paths, or the largest Doppler of a `spread`.
        fading: With false, each tap has its mean power and a random phase.
        angle_spread_deg: The standard deviation of a path's angle around its user's.
    """

    profile: Literal["A", "B", "C", "D"] = "B"
    cfo: Annotated[float, Between(-8, 8)] = 0.25
    delay_spread_ns: Annotated[float, Between(0, 1e6)] = 1000.0
    speed_kmh: Annotated[float, Between(0, 1e5)] = 500.0
    carrier_hz: Hertz = 2e9
    spacing_hz: Hertz = 15e3
    fractional: bool = False
    doppler: Literal["offset", "spread"] = "offset"
    fading: bool = True
    angle_spread_deg: Annotated[float, Between(0, 90)] = 10.0

    @cached_property
    def taps(self) -> Taps:
        """The profile's delays in seconds, and its powers."""
        delay, specular, diffuse = profile_taps(self.profile)
        return Taps(delay * self.delay_spread_ns * 1e-9, specular, diffuse)

    def check(self, layout: Dimensions) -> Iterator[str]:
        yield from super().check(layout)
        if abs((used := self.offset(layout.frame.doppler_bins)) - self.cfo) > 1e-9:
            yield (
                f"channel.cfo={self.cfo:g} is rounded to {used:g}, a whole number of Doppler bins. "
                "channel.fractional=true keeps it."
            )

    def unread(self, scenario: ChannelFacts) -> Unread:
        if self.doppler == "spread":
            yield "speed_kmh carrier_hz", "channel.doppler=spread takes its spread from channel.cfo"
        yield from super().unread(scenario)

    def largest_doppler_hz(self) -> float:
        """A carrier offset turns all paths alike, so only their spread ages an estimate."""
        if self.doppler == "spread":
            return abs(self.cfo) * self.spacing_hz
        return super().largest_doppler_hz()

    def carrier_offset(self, layout: Dimensions) -> float:
        """The offset in subcarriers, as the frame has it."""
        return self.offset(layout.frame.doppler_bins)

    def offset(self, doppler_bins: int) -> float:
        """The carrier offset in subcarriers, as a frame of that many symbols has it."""
        return float(self._on_grid(np.array(doppler_bins * self.cfo))) / doppler_bins

    @property
    def _moves(self) -> bool:
        return self.doppler == "offset" and self.speed_kmh > 0

    def _gains(self, turn: Array, scatter: Array) -> tuple[Array, Array]:
        if self.fading:
            return super()._gains(turn, scatter)
        gain = np.sqrt(self.taps.specular + self.taps.diffuse) * turn
        return gain, gain * (self.taps.specular > 0)

    def _doppler_bins(self, layout: Dimensions, cosine: Array) -> Array:
        offset = layout.frame.doppler_bins * self.cfo
        if self.doppler == "spread":
            return self._on_grid(offset * cosine)
        return self._on_grid(np.array(offset)) + super()._doppler_bins(layout, cosine)


@register("two_tap")
@dataclass(frozen=True)
class TwoTap(TappedLine):
    """Equal Rayleigh taps at fixed delays and Dopplers, two unless the lists say otherwise.

    Attributes:
        delay_samples: Each tap's delay, in samples.
        doppler_bins: Each tap's Doppler shift, in bins.
    """

    delay_samples: tuple[Annotated[float, Between(0, 1e6)], ...] = (0, 1)
    doppler_bins: tuple[Annotated[float, Between(-1e6, 1e6)], ...] = (0, 1)

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Independent CN(0, 1/taps) gains, at uniform angles."""
        shape = (layout.users, len(self.delay_samples))
        gain, angle_deg = (
            complex_normal(rng, shape) / np.sqrt(shape[1]),
            rng.uniform(-90, 90, shape),
        )
        return self._paths(
            layout,
            gain,
            angle_deg,
            layout.elevations_deg(rng, shape),
            np.array(self.doppler_bins),
            np.array(1 / shape[1]),
        )

    def reach(self, layout: Dimensions) -> ChannelSpread:
        return reach_of(np.array(self.delay_samples), np.array(self.doppler_bins))

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Refuse lists of unequal length."""
        if not 0 < len(self.delay_samples) == len(self.doppler_bins):
            raise InputError(
                f"channel.delay_samples={list(self.delay_samples)} with channel.doppler_bins="
                f"{list(self.doppler_bins)} is refused: each needs one entry a tap."
            )
        yield from ()

    def _delay_samples(self, layout: Dimensions) -> Array:
        return np.array(self.delay_samples)
