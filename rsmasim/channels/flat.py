"""Textbook flat channels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from rsmasim.arrays import complex_normal, phasor
from rsmasim.channels.base import Channel, ChannelSpread, Dimensions
from rsmasim.channels.paths import Paths
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between


@dataclass(frozen=True)
class FlatChannel(Channel):
    kinds: ClassVar[tuple[str, ...]] = ("flat",)

    def reach(self, layout: Dimensions) -> ChannelSpread:
        return ChannelSpread()


@register("rayleigh")
@dataclass(frozen=True)
class Rayleigh(FlatChannel):
    """Flat fading: independent CN(0, 1) gains."""

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        return Paths.flat(complex_normal(rng, (layout.users, layout.antennas)), "fading")


@register("awgn")
@dataclass(frozen=True)
class Awgn(FlatChannel):
    """Noise alone: every gain is 1."""

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        return Paths.flat(np.ones((layout.users, layout.antennas)))


@register("two_user")
@dataclass(frozen=True)
class TwoUser(FlatChannel):
    """Two fixed users: h0[m] = 1 and h1[m] = strength exp(j m angle)."""

    angle_deg: Annotated[float, Between(-360, 360)] = 20.0
    strength: Annotated[float, Between(0, 1e6)] = 1.0

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        second = self.strength * phasor(self.angle_deg / 360 * np.arange(layout.antennas))
        return Paths.flat(np.stack([np.ones(layout.antennas), second]))

    def check(self, layout: Dimensions) -> Iterator[str]:
        if layout.users != 2:
            raise InputError(f"system.users={layout.users} is refused: channel=two_user has 2.")
        yield from ()
