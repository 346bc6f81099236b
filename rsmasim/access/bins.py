"""Schemes that give each bin of the frame to one user (Liu et al.)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsmasim.access.base import Access, PlanFacts, Users
from rsmasim.access.beams import Sdma
from rsmasim.access.plan import Plan
from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from rsmasim.registry import register
from rsmasim.schema import Between, Unread


def owner_map(name: str, frame: Frame, users: int) -> Array:
    """The user that owns each bin, (n,).

    `ddma` cuts the delay axis, `dodma` the Doppler axis, `ddodma` both into blocks, and `ddoidma`
    interleaves on both. On two axes, users = g1 g2 with the factors as close as the grid allows.

    The four maps are those of Liu et al., eqs. 33 to 36.
    """
    rows, columns = frame.delay_bins, frame.doppler_bins
    closest = max(g for g in range(1, math.isqrt(users) + 1) if users % g == 0)
    both = [(users // closest, closest), (closest, users // closest)]
    cuts = {"ddma": [(users, 1)], "dodma": [(1, users)]}.get(name, both)
    fitting = [(g1, g2) for g1, g2 in cuts if rows % g1 == 0 and columns % g2 == 0]
    if not fitting:
        raise InputError(
            f"system.users={users} is refused on a {rows} x {columns} grid: the {name} map needs "
            f"waveform.delay_bins to be a multiple of {cuts[0][0]} and waveform.doppler_bins a "
            f"multiple of {cuts[0][1]}."
        )
    g1, g2 = fitting[0]
    doppler, delay = np.divmod(np.arange(frame.samples), rows)
    if name == "ddoidma":
        return delay % g1 + g1 * (doppler % g2)
    return delay // (rows // g1) + g1 * (doppler // (columns // g2))


@dataclass(frozen=True)
class BinAccess(Access):
    """One antenna, and one owner for each bin of the frame.

    Attributes:
        prelog: A factor on every rate in bit/s/Hz, and on none in Mbit/s. It is 1/2 in Liu et al.,
            eq. 21; complex symbols would warrant 1.
    """

    kinds = ("bins",)
    is_fixed = True
    needs = {
        "csit": ("perfect",),
        "objective": ("sum_rate",),
        "optimizer": ("none", "waterfilling", "ccp"),
        "receiver": ("symbolwise", "one_tap", "joint", "lmmse", "iterative"),
    }
    spelling: ClassVar[str]

    prelog: Annotated[float, Between(1e-3, 1)] = 0.5

    @property
    def label(self) -> str:
        """The scheme's name as the paper spells it."""
        return self.spelling

    def unread(self, scenario: PlanFacts) -> Unread:
        if not scenario.study.reports_rates:
            yield "prelog", f"study={scenario.study.name} reports no rate"

    def describe(self, scenario: PlanFacts) -> Iterator[str]:
        has_megabits = scenario.study.reports_rates and scenario.channel.occupied_bandwidth_hz()
        if has_megabits and scenario.study.prelog(scenario) != 1:
            yield f"Rates in bit/s/Hz have access.prelog={self.prelog:g}; those in Mbit/s do not."

    def owners(self, audience: Users) -> Array:
        """The user that owns each bin, (n,)."""
        return owner_map(self.name, audience.waveform.frame, len(audience.user_groups))

    def plans(self, audience: Users) -> list[Plan]:
        """The one plan: each user's stream is on in its own bins, and off in all others."""
        owned = self.owners(audience) == np.array(audience.groups)[:, None]
        return [Sdma().plans(audience)[0].with_bin_power(owned.astype(float))]

    def check(self, audience: Users) -> Iterator[str]:
        """Refuse multicast groups, and a frame that the users cannot share."""
        if len(audience.groups) != len(audience.user_groups):
            raise InputError(
                f"system.groups is refused with access={self.name}, which serves single users. "
                "Multicast groups work with rsma, sdma and noma."
            )
        self.owners(audience)
        yield from ()


@register("ddma")
@dataclass(frozen=True)
class Ddma(BinAccess):
    """Each user owns a band of delay rows (on OFDM, of subcarriers)."""

    spelling = "DDMA"


@register("dodma")
@dataclass(frozen=True)
class Dodma(BinAccess):
    """Each user owns a band of Doppler columns (on OFDM, of symbols)."""

    spelling = "DoDMA"


@register("ddodma")
@dataclass(frozen=True)
class Ddodma(BinAccess):
    """Each user owns a rectangle of the grid."""

    spelling = "DDoDMA"


@register("ddoidma")
@dataclass(frozen=True)
class Ddoidma(BinAccess):
    """The users' bins are interleaved along both axes."""

    spelling = "DDoIDMA"


@register("scheduled")
@dataclass(frozen=True)
class Scheduled(BinAccess):
    """Optimised power on every bin, with free owners or with those of a fixed map.

    Attributes:
        mode: Whether the optimiser chooses each bin's owner (`free`), or only its power (`fixed`).
        map: The owners under `fixed`, and those from which the CCP starts.
    """

    needs = {
        **BinAccess.needs,
        "optimizer": ("waterfilling", "ccp"),
        "receiver": ("symbolwise", "one_tap", "lmmse", "iterative"),
    }
    spelling = "Scheduled"

    mode: Literal["free", "fixed"] = "free"
    map: Literal["ddma", "dodma", "ddodma", "ddoidma"] = "ddma"

    @property
    def is_free(self) -> bool:
        return self.mode == "free"

    def owners(self, audience: Users) -> Array:
        """The owner of each bin in the starting map, (n,)."""
        return owner_map(self.map, audience.waveform.frame, len(audience.user_groups))
