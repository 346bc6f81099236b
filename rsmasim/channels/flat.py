"""Textbook flat channels."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsmasim.arrays import Array, complex_normal, from_db, phasor
from rsmasim.channels.base import Channel, ChannelFacts, ChannelSpread, Dimensions
from rsmasim.channels.ends import scattered_anew
from rsmasim.channels.paths import Paths
from rsmasim.channels.reflection import Hops, Site, fading_hops
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Decibels, Fraction, Unread

Positive = Annotated[float, Between(1e-12, 1e6)]
# (b, m, Omega) of Abdi, Lau, Alouini and Kaveh, "A New Simple Model for Land Mobile Satellite
# Channels: First- and Second-Order Statistics".
SHADOWED_RICIAN = {
    "light": (0.158, 19.4, 1.29),
    "average": (0.126, 10.1, 0.835),
    "heavy": (0.063, 0.739, 8.97e-4),
}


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
        shadowed_rician: In place of K: `light`, `average` or `heavy` shadowing, or [b,m,Omega]. The
            scattering has the power 2b, and the line of sight a gamma-distributed one of the shape
            m and the mean Omega. Their sum is not scaled to 1.
    """

    surface_keys: ClassVar[tuple[str, ...]] = ("gain_db",)
    replaced_by = {"rician_factor_db": "shadowed_rician"}

    rician_factor_db: Decibels | None = None
    correlation: Fraction = 0.0
    _: KW_ONLY
    shadowed_rician: Literal["light", "average", "heavy"] | tuple[Positive, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(given := self.shadowed_rician, tuple) and len(given) != 3:
            raise InputError(
                f"channel.shadowed_rician={list(given)} is refused: it takes [b,m,Omega]."
            )

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """One path for each antenna and, before those, any line of sight."""
        paths = Paths.flat(complex_normal(rng, (layout.users, layout.antennas)), "fading")
        if self.correlation:
            steering = paths.steering @ _correlation_root(self.correlation, layout.shape)
            paths = replace(paths, steering=steering, by_antenna=False, correlated=True)
        if self.rician_factor_db is None and self.shadowed_rician is None:
            return paths
        one, still = np.ones((layout.users, 1)), np.zeros((layout.users, layout.antennas + 1))
        phase, angle = rng.random((2, *one.shape))
        elevation_deg = layout.elevations_deg(rng, one.shape)
        steady, scattered = self._powers(one, rng)
        gain = np.sqrt(steady) * phasor(phase)
        direct = Paths.from_array(
            layout.shape, gain, 180 * angle - 90, 0 * one, 0 * one, elevation_deg=elevation_deg
        )
        return Paths(
            np.hstack([gain, np.sqrt(scattered) * paths.gain]),
            np.hstack([direct.steering, paths.steering]),
            still,
            still,
            np.hstack([steady, scattered * paths.mean_power]),
            line_of_sight=np.hstack([gain, 0 * paths.gain]),
            correlated=True,
            array=layout.shape,
            direction=np.hstack([direct.direction, np.full((*paths.gain.shape, 2), np.nan)]),  # type: ignore[list-item]
        )

    def _powers(self, one: Array, rng: np.random.Generator) -> tuple[Array, float]:
        """Those of each user's line of sight, and of the scattering."""
        if (given := self.shadowed_rician) is None:
            factor = from_db(self.rician_factor_db or 0.0)
            return factor / (factor + 1) * one, 1 / (factor + 1)
        half, shape, mean = SHADOWED_RICIAN[given] if isinstance(given, str) else given
        return rng.gamma(shape, mean / shape, one.shape), 2 * half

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
