"""Textbook flat channels."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, ClassVar

import numpy as np

from rsmasim.arrays import Array, complex_normal, from_db, phasor
from rsmasim.channels.base import Channel, ChannelFacts, ChannelSpread, Dimensions
from rsmasim.channels.ends import scattered_anew
from rsmasim.channels.paths import Paths
from rsmasim.channels.reflection import Hops, Site, fading_hops
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Decibels, Fraction, Unread


@dataclass(frozen=True)
class FlatChannel(Channel):
    """A channel without delay or Doppler, which is one gain for each user and antenna."""

    kinds: ClassVar[tuple[str, ...]] = ("flat",)

    def reach(self, layout: Dimensions) -> ChannelSpread:
        return ChannelSpread()


@register("rayleigh")
@dataclass(frozen=True)
class Rayleigh(FlatChannel):
    """Flat fading with a mean power of 1: by default independent CN(0, 1) gains.

    h = sqrt(K/(K + 1)) exp(j phase) a + sqrt(1/(K + 1)) g R^(1/2), with g ~ CN(0, I), the Rician
    factor K, and the steering vector a of a random direction. Antennas that stand i columns and j
    rows apart have R = `correlation`^(i + j) (Loyka, "Channel Capacity of MIMO Architecture Using
    the Exponential Correlation Matrix").

    Attributes:
        rician_factor_db: K, the power of a line of sight over that of the scattering. With null
            there is no line of sight.
        correlation: The correlation between the scattering at neighbouring antennas.
    """

    surface_keys: ClassVar[tuple[str, ...]] = ("gain_db",)

    rician_factor_db: Decibels | None = None
    correlation: Fraction = 0.0

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """One path for each antenna and, before those, any line of sight."""
        paths = Paths.flat(complex_normal(rng, (layout.users, layout.antennas)), "fading")
        if self.correlation:
            steering = paths.steering @ _correlation_root(self.correlation, layout.shape)
            paths = replace(paths, steering=steering, by_antenna=False, correlated=True)
        if self.rician_factor_db is None:
            return paths
        factor, one = from_db(self.rician_factor_db), np.ones((layout.users, 1))
        phase, angle = rng.random((2, *one.shape))
        gain, still = np.sqrt(factor) * phasor(phase), np.zeros((layout.users, layout.antennas + 1))
        elevation_deg = layout.elevations_deg(rng, one.shape)
        direct = Paths.from_array(
            layout.shape, gain, 180 * angle - 90, 0 * one, 0 * one, elevation_deg=elevation_deg
        )
        return Paths(
            np.hstack([gain, paths.gain]) / np.sqrt(factor + 1),
            np.hstack([direct.steering, paths.steering]),
            still,
            still,
            np.hstack([factor * one, paths.mean_power]) / (factor + 1),
            line_of_sight=np.hstack([gain, 0 * paths.gain]) / np.sqrt(factor + 1),
            correlated=True,
            array=layout.shape,
            direction=np.hstack([direct.direction, np.full((*paths.gain.shape, 2), np.nan)]),  # type: ignore[list-item]
        )

    def draw_heard(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """The scattering is independent at each antenna of a user."""
        paths = self.draw(layout, trial, rng)
        return paths if layout.user_antennas == 1 else scattered_anew(paths, layout.user_shape, rng)

    def hops(self, layout: Dimensions, trial: int, site: Site, *rngs: np.random.Generator) -> Hops:
        """Rayleigh fading on both, whatever the direct link has."""
        inward = np.ones(layout.antennas * layout.transmitters)
        outward = np.full(layout.users, from_db(site.gain_db))
        return fading_hops(site.elements, inward, outward, layout.user_antennas, rngs)

    def unread(self, scenario: ChannelFacts) -> Unread:
        if scenario.system.antennas == 1:
            yield "correlation", "there is only one antenna"


@cache
def _correlation_root(correlation: float, shape: tuple[int, int]) -> Array:
    """A matrix F with F^T F = R: each antenna is its neighbour times r, plus something new."""

    def along(count: int) -> Array:
        lag = np.arange(count) - np.arange(count)[:, None]
        fresh = np.where(np.arange(count) == 0, 1, np.sqrt(1 - correlation**2))
        return np.triu(correlation ** np.abs(lag)) * fresh[:, None]

    return np.kron(along(shape[1]), along(shape[0]))


@register("awgn")
@dataclass(frozen=True)
class Awgn(FlatChannel):
    """Noise alone: every gain is 1."""

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """A gain of 1 from every antenna to every user."""
        return Paths.flat(np.ones((layout.users, layout.antennas)))


@register("two_user")
@dataclass(frozen=True)
class TwoUser(FlatChannel):
    """Two fixed users: h0[m] = 1 and h1[m] = strength exp(j m angle).

    Attributes:
        angle_deg: The phase by which the second user's gain turns from one antenna to the next.
        strength: The second user's amplitude, where the first has 1.
    """

    angle_deg: Annotated[float, Between(-360, 360)] = 20.0
    strength: Annotated[float, Between(0, 1e6)] = 1.0

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """The same two rows in every trial."""
        second = self.strength * phasor(self.angle_deg / 360 * np.arange(layout.antennas))
        return Paths.flat(np.stack([np.ones(layout.antennas), second]))

    def check(self, layout: Dimensions) -> Iterator[str]:
        """Refuse any other number of users."""
        if layout.users != 2:
            raise InputError(f"system.users={layout.users} is refused: channel=two_user has 2.")
        yield from ()
