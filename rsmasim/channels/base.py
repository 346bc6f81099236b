"""What every channel model offers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.ends import from_anywhere, one_by_one, scattered_anew, side_by_side
from rsmasim.channels.paths import HALF_WAVELENGTH, ArrayShape, Paths
from rsmasim.channels.reflection import Hops, Site
from rsmasim.errors import InputError
from rsmasim.facts import Facts
from rsmasim.frame import Frame
from rsmasim.registry import Part

COMPARED_DRAWS = 3


@dataclass(frozen=True)
class Dimensions:
    """The sizes that a channel is drawn for.

    Attributes:
        users: The number of users.
        antennas: Those of one transmitter.
        frame: The delay and Doppler bins, in whose units a path's delay and Doppler count.
        rows: The antennas stand in so many rows of equal length.
        spacing_wavelengths: The distance between neighbouring antennas.
        user_shape: Each user's array, as (antennas a row, rows).
        transmitters: Their number. Unless a channel says otherwise, `draw` is called for each.
    """

    users: int
    antennas: int
    frame: Frame
    rows: int = 1
    spacing_wavelengths: float = HALF_WAVELENGTH
    user_shape: tuple[int, int] = (1, 1)
    transmitters: int = 1

    @property
    def user_antennas(self) -> int:
        """The antennas of each user."""
        return self.user_shape[0] * self.user_shape[1]

    @cached_property
    def shape(self) -> ArrayShape:
        """The array as (antennas a row, rows) with its spacing, for `Paths.from_array`."""
        return ArrayShape((self.antennas // self.rows, self.rows)).spaced(self.spacing_wavelengths)

    def elevations_deg(
        self, rng: np.random.Generator, shape: tuple[int, ...], largest_deg: float = 90.0
    ) -> Array:
        """Uniform elevations for a planar array. A line's paths lie in its own plane, at 0."""
        if self.rows == 1:
            return np.zeros(shape)
        # From a stream of their own, so that the rest of a draw is the same for every array.
        return rng.spawn(1)[0].uniform(-largest_deg, largest_deg, shape)


@dataclass(frozen=True)
class ChannelSpread:
    """Where paths can lie, as (delay in samples, Doppler in bins).

    If `whole`, they are integers and `places` lists them all; otherwise it lists the extremes.
    """

    places: tuple[tuple[float, float], ...] = ((0, 0),)
    whole: bool = True

    @property
    def delay_samples(self) -> float:
        """The longest delay."""
        return max(delay for delay, _ in self.places)

    @property
    def doppler_bins(self) -> float:
        """The largest size of a Doppler shift."""
        return max(abs(doppler) for _, doppler in self.places)

    @property
    def is_flat(self) -> bool:
        """Whether no path has a delay or a Doppler shift."""
        return self.delay_samples == self.doppler_bins == 0


@dataclass(frozen=True)
class Channel(Part):
    """A law for `Paths`. A new channel needs only `draw`."""

    group = "channel"
    requires = ("draw",)
    # Whether its paths come with a `user_gain` that differs from trial to trial.
    draws_path_loss: ClassVar[bool] = False
    # The keys of a surface from which it makes its `hops`.
    surface_keys: ClassVar[tuple[str, ...]] = ()

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """The channel of one trial.

        Args:
            layout: The numbers of users and antennas, the array's `shape`, and the `frame`.
            trial: The trial's number. Only recorded channels look at it.
            rng: The source of all randomness.

        Returns:
            `Paths`, whose `gain`, `delay_samples`, `doppler_bins` and `mean_power` are (users,
            paths), and whose `steering` is (users, paths, antennas). `Paths.from_array` makes them
            from angles. A flat channel is, for example,
            `Paths.flat(complex_normal(rng, (layout.users, layout.antennas)), "fading")`.
        """
        raise NotImplementedError

    def draw_all(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """The channel from all transmitters: by default, one independent draw from each."""
        if layout.transmitters == 1:
            return self.draw_heard(layout, trial, rng)
        rngs = rng, *rng.spawn(layout.transmitters - 1)
        return side_by_side([self.draw_heard(layout, trial, own) for own in rngs])

    def draw_heard(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """`draw` at all antennas of the users, unless its paths have an `arrival` already.

        Rays arrive from anywhere, and a flat matrix is drawn anew for each antenna.
        """
        paths = self.draw(layout, trial, rng)
        if layout.user_antennas == 1 or paths.arrival is not None:
            return paths
        if not paths.by_antenna:
            return from_anywhere(paths, layout.user_shape, rng)
        if self.draws_path_loss:
            return scattered_anew(paths, layout.user_shape, rng)
        others = (self.draw(layout, trial, rng) for _ in range(layout.user_antennas - 1))
        return one_by_one([paths, *others])

    def hops(self, layout: Dimensions, trial: int, site: Site, *rngs: np.random.Generator) -> Hops:
        """The hops over a surface. The generators are for G, for R, and that of `draw`."""
        raise InputError(
            f"A surface is refused with channel={self.name}, which has no place for one. Use "
            "rayleigh, cell, or a file of flat channels."
        )

    def for_listeners(self, first: int, count: int) -> Self:
        """The channel of so many further listeners, from the `first` on. By default, the users'."""
        return self

    def earlier(self, age_s: float) -> Self:
        """The channel whose draws have the geometry of so long ago; by default the same."""
        return self

    def as_known(self) -> Self:
        """The channel that draws the transmitter's estimates, if it has its own; else itself."""
        return self

    def for_uplink(self) -> Self:
        """The channel with the link budget of the uplink. Its paths are transposed later."""
        return self

    def reach(self, layout: Dimensions) -> ChannelSpread:
        """Where the paths can lie. Unless a model says so itself, 100 draws find out."""
        draws = [self.draw(layout, trial, np.random.default_rng(trial)) for trial in range(100)]
        return reach_of(
            np.array([paths.delay_samples for paths in draws]),
            np.array([paths.doppler_bins for paths in draws]),
        )

    def excerpt(self, trials: range) -> Self:
        """The channel with only the data that these trials need, to be sent to a worker."""
        return self

    def is_off(self, layout: Dimensions) -> bool:
        """Whether nothing is sent at all, so that no rate is owed."""
        return False

    def element_spacing(self) -> float:
        """The wavelengths that its antenna elements need between them, given their gain."""
        return HALF_WAVELENGTH

    def depends_on(self, layout: Dimensions, **changes: Any) -> bool:
        """Whether the first few draws differ once these fields of the `layout` are changed."""
        for trial in range(COMPARED_DRAWS):
            one, other = (
                self.draw(own, trial, np.random.default_rng(trial))
                for own in (layout, replace(layout, **changes))
            )
            if not (
                np.array_equal(one.steering, other.steering) and (one.gain == other.gain).all()
            ):
                return True
        return False

    def mean_gains(self) -> Array | None:
        """Each user's mean power gain from one antenna, (users,), if the gains are physical."""
        return None

    def transmit_axes(self) -> tuple[str, ...]:
        """The axes that can set the transmit power, the usual one first."""
        return ("feed_watts",) if "link_budget" in self.kinds else ("snr_db", "ebn0_db")

    def occupied_bandwidth_hz(self) -> float | None:
        """The bandwidth that turns bit/s/Hz into Mbit/s, if the channel has one."""
        return None

    def metrics(self, scenario: "ChannelFacts", trial: int) -> dict[str, float]:
        """What to store about the trial's channel itself."""
        return {}

    def noise_level_dbm(self) -> float:
        """The noise power at a user, for a channel that takes sweep.power_dbm."""
        raise NotImplementedError

    def carrier_offset(self, layout: Dimensions) -> float:
        """What a receiver must take out, in subcarriers: by default the largest Doppler."""
        return self.reach(layout).doppler_bins / layout.frame.doppler_bins

    def verify(self, scenario: "ChannelFacts") -> Iterator[str]:
        """Make the channel's own checks, and see that a draw has the system's sizes and array."""
        yield from self.check(scenario.layout)
        paths, sizes = scenario.paths(0), (scenario.system.users, scenario.system.base_antennas)
        if paths.steering.shape != (sizes[0], paths.gain.shape[-1], sizes[1]):
            raise InputError(
                f"channel={self.name} is refused: it draws (users, paths, antennas) = "
                f"{paths.steering.shape}, for {sizes[0]} users and {sizes[1]} antennas."
            )
        if (layout := scenario.layout).rows > 1 and not self.depends_on(layout, rows=1):
            yield (
                f"The shape of system.array has no effect: channel={self.name} draws the same "
                f"for a line of {layout.antennas} antennas."
            )

    def check_scale(self, scenario: "ChannelFacts") -> Iterator[str]:
        """Raise InputError if the gains do not fit the power or the CSIT; yield any warnings."""
        yield from ()

    def largest_doppler_hz(self) -> float | None:
        """The Doppler that ages an estimate, or None for a model without a speed."""
        return None

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Raise InputError if the model cannot serve `layout`, and yield any warnings."""
        yield from ()


class ChannelFacts(Facts, Protocol):
    """`Facts` with the channel and its draws."""

    @property
    def channel(self) -> Channel: ...
    @property
    def layout(self) -> Dimensions: ...
    @property
    def reach(self) -> ChannelSpread: ...
    def paths(self, trial: int) -> Paths: ...
    def channel_rng(self, trial: int) -> np.random.Generator: ...


def reach_of(delay_samples: np.ndarray, doppler_bins: np.ndarray) -> ChannelSpread:
    """The reach of the given paths."""
    places = np.unique(delay_samples + 1j * doppler_bins)
    whole = bool((places == places.round()).all())
    if not whole:
        places = places[[0, -1, int(places.imag.argmin()), int(places.imag.argmax())]]
    return ChannelSpread(tuple((place.real, place.imag) for place in places.tolist()), whole)
