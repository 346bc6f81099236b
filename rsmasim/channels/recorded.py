"""Channels that the user brings: measured, ray-traced or drawn elsewhere."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels.base import Channel, ChannelFacts, ChannelSpread, Dimensions
from rsmasim.channels.ends import one_by_one
from rsmasim.channels.paths import Paths
from rsmasim.channels.reflection import Hops, Site
from rsmasim.constants import NORMAL_PREFIX
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Decibels, Hertz, Unread

Axis = Literal["trial", "user", "antenna", "part", "receive", "transmitter", "subcarrier"]


@dataclass(frozen=True, eq=False)
class Recording:
    """A run of recorded trials, from `first` on, out of `trials` in all.

    `gain` is (kept trials, users, antennas) if flat. Otherwise it is (kept trials, users, paths),
    and `geometry` holds the angles in degrees, the delays and the Dopplers in that shape,
    and then the elevations if the file has them. `ends` holds any of its paths' `arrival_deg`,
    `arrival_elevation_deg` and `transmitter`, or their `steering` in place of all angles. `hops`
    holds any surface's G (kept trials, elements, antennas) and R (kept trials, users, elements).
    `digest`, `reach` and `mean_gain`, each user's mean power gain from one antenna, describe the
    whole recording, however little of it is kept. `files.ChannelFile` says what `subcarriers` and
    the two flags mean. The `estimate` is what the transmitter knows of it.
    """

    gain: Array
    geometry: tuple[Array, ...]
    trials: int
    digest: str
    reach: ChannelSpread
    first: int = 0
    mean_gain: Array | None = None
    has_physical_units: bool = False
    ends: Mapping[str, Array] = field(default_factory=dict)
    hops: tuple[Array, ...] = ()
    subcarriers: int = 1
    is_spherical: bool = False
    is_ideal: bool = False
    estimate: "Recording | None" = None

    def excerpt(self, start: int, stop: int) -> "Recording":
        """The recording with only the trials from `start` up to `stop`."""
        kept = slice(start - self.first, stop - self.first)
        channel = tuple(array[kept] for array in self.geometry)
        ends = {name: array[kept] for name, array in self.ends.items()}
        hops = tuple(array[kept] for array in self.hops)
        estimate = self.estimate and self.estimate.excerpt(start, stop)
        return replace(
            self,
            gain=self.gain[kept],
            geometry=channel,
            first=start,
            ends=ends,
            hops=hops,
            estimate=estimate,
        )

    def of_rows(self, first: int, count: int) -> "Recording":
        """The recording with only so many of its users, from the `first` on."""
        kept = slice(first, first + count)
        return replace(
            self,
            gain=self.gain[:, kept],
            geometry=tuple(array[:, kept] for array in self.geometry),
            mean_gain=None if self.mean_gain is None else self.mean_gain[kept],
            ends={name: array[:, kept] for name, array in self.ends.items()},
            estimate=self.estimate and self.estimate.of_rows(first, count),
            hops=self.hops and (self.hops[0], self.hops[1][:, kept]),
        )


@register("file")
@dataclass(frozen=True)
class Recorded(Channel):
    """Your own flat or multipath channels, from channel.path.

    Attributes:
        path: The file; or a folder or a glob, with one file for each trial.
        variable: The array's name in a file of several, or `NAME[i]` for a cell, from 0. Two real
            arrays are its real and imaginary parts; others are joined along the first axis.
        axes: The array's axes in order; by default trial, user, antenna.
        format: The tool whose own arrays of paths the file holds. For a table, it says whose sign
            the angles have.
        estimate: A second array, or file, with what the transmitter knows. The design is made on
            that, and scored on the first.
        conjugate: Whether the file means y = h^H x.
        normalize: Scales the whole `file`, or each `user`, to a mean gain of 1.
        noise_dbm: The noise power at a user, which sweep.power_dbm needs.
        spacing_hz: The subcarrier spacing, which paths in seconds and hertz need.
    """

    kinds = ("flat",)
    surface_keys = ("variable", "axes")

    path: str
    _: KW_ONLY
    variable: tuple[str, ...] | None = None
    axes: tuple[Axis, ...] | None = None
    conjugate: bool = False
    normalize: Literal["none", "file", "user"] = "none"
    noise_dbm: Decibels | None = None
    spacing_hz: Hertz | None = None
    recording: Recording = field(compare=False, repr=False, metadata={"key": False})
    format: Literal["auto", "rsmasim", "deepmimo", "sionna", "quadriga"] = "auto"
    estimate: tuple[str, ...] | None = None
    others: Recording | None = field(
        default=None, compare=False, repr=False, metadata={"key": False}
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.axes is not None and not 0 < len(self.axes) == len(set(self.axes)):
            raise InputError(
                f"channel.axes={list(self.axes)} is refused: it names each axis of the array once."
            )

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """The file's channel of that trial."""
        # A calibration may ask for more draws than there are trials; it then goes round again.
        row = trial % self.recording.trials - self.recording.first
        gain, channel = self.recording.gain[row], self.recording.geometry
        if not channel:
            rows = np.split(gain, layout.user_antennas, axis=1)
            return one_by_one([*map(Paths.flat, rows)]) if len(rows) > 1 else Paths.flat(gain)
        angle, delay, doppler, *elevation = (array[row] for array in channel)
        if (steering := self.recording.ends.get("steering")) is not None:
            is_cyclic, each = (
                self.recording.is_ideal,
                np.split(steering[row], layout.user_antennas, axis=2),
            )
            parts = [
                Paths(gain, own, delay, doppler, energy(gain), "estimate", is_cyclic)
                for own in each
            ]
            return one_by_one(parts) if len(parts) > 1 else parts[0]
        is_spherical = self.recording.is_spherical
        elevation_deg = elevation[0] if elevation and (layout.rows > 1 or is_spherical) else 0.0
        paths = Paths.from_array(
            layout.shape, gain, angle, delay, doppler, elevation_deg=elevation_deg
        )
        ends = defaultdict(
            lambda: 0 * angle, {n: one[row] for n, one in self.recording.ends.items()}
        )
        if layout.transmitters > 1:
            own = ends["transmitter"][..., None, None] == np.arange(layout.transmitters)[:, None]
            paths = replace(
                paths, steering=(own * paths.steering[:, :, None]).reshape(*gain.shape, -1)
            )
        if layout.user_antennas == 1:
            return paths
        rising_deg = ends["arrival_elevation_deg"] * (layout.user_shape[1] > 1 or is_spherical)
        given = layout.user_shape, gain, ends["arrival_deg"], delay, doppler
        return replace(paths, arrival=Paths.from_array(*given, elevation_deg=rising_deg).steering)

    def draw_all(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """The file has all transmitters, and all antennas of the users."""
        return self.draw(layout, trial, rng)

    def hops(self, layout: Dimensions, trial: int, site: Site, *rngs: np.random.Generator) -> Hops:
        """Those that `surface.variable` names."""
        row = trial % self.recording.trials - self.recording.first
        incident, outgoing = (array[row] for array in self.recording.hops)
        return Hops(incident, outgoing[:, None])

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Warn of elevations that the array lacks, or that the file does."""
        ends, count = self.recording.ends, self.recording.subcarriers
        if count > 1 and layout.frame.delay_bins != count:
            raise InputError(
                f"The waveform is refused: it lacks the {count} subcarriers of {self.path}."
            )
        if "steering" in ends:
            return
        if layout.user_antennas > 1 and self.recording.geometry and "arrival_deg" not in ends:
            lacking = "column arrival_deg" + " or array aoa_az" * (self.format == "deepmimo")
            yield f"{self.path} has no {lacking}, so all paths arrive at a user from 0."
        if self.format == "deepmimo":
            return
        if layout.user_antennas == 1 and "arrival_deg" in ends:
            yield f"The angles of arrival of {self.path} need system.user_antennas above 1."
        elif (
            layout.user_shape[1] == 1
            and "arrival_elevation_deg" in ends
            and not self.recording.is_spherical
        ):
            yield f"The elevations of arrival of {self.path} need a planar system.user_antennas."
        if layout.rows > 1 and len(self.recording.geometry) == 3:
            yield f"{self.path} has no column elevation_deg, so all paths leave the array at 0."
        is_tilted = any(one.any() for one in self.recording.geometry[3:])
        if layout.rows == 1 and is_tilted and not self.recording.is_spherical:
            yield f"The elevations of {self.path} are left out: they need a planar system.array."

    def reach(self, layout: Dimensions) -> ChannelSpread:
        return self.recording.reach

    def excerpt(self, trials: range) -> Self:
        """The channel with only these trials of the file."""
        others = self.others and self.others.excerpt(trials.start, trials.stop)
        return replace(
            self, recording=self.recording.excerpt(trials.start, trials.stop), others=others
        )

    def for_listeners(self, first: int, count: int) -> Self:
        """The file's rows after those of the users."""
        assert self.others is not None
        return replace(self, recording=self.others.of_rows(first, count), others=None)

    def as_known(self) -> Self:
        return replace(self, recording=self.recording.estimate) if self.recording.estimate else self

    def suggests(self, parts: Mapping[str, Any]) -> dict[str, Any]:
        """Subcarriers do not tell how long their prefix was, so it is taken as NR's normal one."""
        count = self.recording.subcarriers
        return {"waveform.prefix_samples": math.ceil(NORMAL_PREFIX * count)} if count > 1 else {}

    def mean_gains(self) -> Array | None:
        """Each user's mean power gain over the whole file, (users,)."""
        return self.recording.mean_gain

    def transmit_axes(self) -> tuple[str, ...]:
        """A file may be normalised or physical, so both kinds of axis serve."""
        return (*super().transmit_axes(), "power_dbm")

    def noise_level_dbm(self) -> float:
        if self.noise_dbm is None:
            raise InputError(
                "sweep.power_dbm is refused without channel.noise_dbm, the noise power at a user."
            )
        return self.noise_dbm

    def unread(self, scenario: ChannelFacts) -> Unread:
        if scenario.power_axis != "power_dbm":
            yield (
                "noise_dbm",
                f"it serves sweep.power_dbm, and this run has sweep.{scenario.power_axis}",
            )
        if not self.recording.has_physical_units:
            yield "spacing_hz", "the file has no column in seconds or hertz"

    def check_scale(self, scenario: ChannelFacts) -> Iterator[str]:
        """The error models take gains to be near 1, unless the axis is sweep.power_dbm."""
        gains = self.mean_gains()
        if "steering" in self.recording.ends and not (
            scenario.is_certain or scenario.csit.is_observed
        ):
            yield (
                f"csit={scenario.csit.name} errs in the gain of each tap of {self.path}, and "
                "leaves its direction known. For errors of your own, give channel.estimate."
            )
        if scenario.power_axis == "power_dbm" and self.normalize != "none":
            yield f"channel.normalize={self.normalize} takes the path loss out of sweep.power_dbm."
        if scenario.power_axis == "power_dbm" or gains is None or scenario.is_certain:
            return
        csit, rng = scenario.csit, np.random.default_rng(0)
        paths = self.draw(scenario.layout, 0, rng)
        share = (gains * (paths.gain.shape[1] if paths.by_antenna else 1)).clip(1e-300)
        absolute, relative = (
            np.where(gains > 0, estimate.error_variance.sum(axis=1) / share, 0)
            for estimate in (
                csit.estimate(paths, scenario.power, rng),
                csit.estimate(paths, scenario.power, rng, gains),
            )
        )
        is_off = (np.abs(np.log10(gains.clip(1e-300))) > 1.5) & ~np.isclose(
            absolute, relative, 0.1, 1e-6
        )
        if not is_off.any():
            return
        user = int(np.where(is_off, absolute, -1).argmax())
        cause = (
            f"its error model assumes gains near 0 dB, but user {user} of {self.path} has "
            f"{10 * np.log10(gains[user]):.0f} dB, so the error's variance is {absolute[user]:.3g} "
            "times its gain. Use channel.normalize=file or user, or sweep.power_dbm with "
            "channel.noise_dbm, where errors are relative to each user's gain."
        )
        if absolute[user] > 1:
            raise InputError(f"csit={csit.name} is refused: {cause}")
        yield f"csit={csit.name} may mislead: {cause}"
