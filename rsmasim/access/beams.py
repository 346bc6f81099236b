"""Schemes that separate users by beams and by successive cancellation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal

import numpy as np

from rsmasim.access.base import Layered, PlanFacts, Users
from rsmasim.access.plan import Plan, Stream
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Unread

MAX_PERMUTED_GROUPS = 4


def layered_plan(users: Users, inner: Sequence[Sequence[int]] = ()) -> Plan:
    """A common stream for all, one for each `inner` set of groups, and the private ones.

    Each user decodes, in that order, the streams that carry a part of its message.
    """
    shared = (Stream(f"common {index}", tuple(groups)) for index, groups in enumerate(inner))
    streams = (Stream("common", tuple(users.groups)), *shared, *users.private_streams())
    orders = tuple(
        tuple(index for index, stream in enumerate(streams) if group in stream.groups)
        for group in users.user_groups
    )
    return Plan(streams, users.user_groups, orders)


@register("sdma")
@dataclass(frozen=True)
class Sdma(Layered):
    """One stream a group; all other streams count as noise."""

    def plans(self, audience: Users) -> list[Plan]:
        """The one plan: each user decodes its own group's stream."""
        orders = tuple((group,) for group in audience.user_groups)
        return [Plan(audience.private_streams(), audience.user_groups, orders)]

    def uplink_plans(self, audience: Users) -> tuple[list[Plan], list[Plan]]:
        """The base decodes every user without cancelling any."""
        return [replace(audience.uplink(audience.groups), cancels=False)], []

    def unread(self, scenario: PlanFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.system.is_uplink:
            yield "receiver.sic receiver.sic_residual", "under SDMA the base cancels nothing"


@register("noma")
@dataclass(frozen=True)
class Noma(Layered):
    """Each group decodes every weaker group's stream, weakest first, then its own.

    Attributes:
        order: How groups are ranked: by their estimated `strength`, or in the `best` of all orders,
            for up to four groups. On the uplink the default is `best`, for any number of users.
    """

    order: Literal["strength", "best"] = "strength"

    def plans(self, audience: Users) -> list[Plan]:
        """A plan for each decoding order that is tried."""
        strength = audience.group_strength
        rankings: list[Sequence[int]] = [np.argsort(strength, kind="stable").tolist()]
        if len(strength) <= MAX_PERMUTED_GROUPS:
            # Groups of equal strength have no order of their own, so theirs are all tried.
            rankings = [
                ranking
                for ranking in permutations(audience.groups)
                if self.order == "best"
                or (np.diff(strength[list(ranking)]) >= -1e-9 * strength.max()).all()
            ]
        return [
            Plan(
                audience.private_streams(),
                audience.user_groups,
                tuple(tuple(ranking[: ranking.index(own) + 1]) for own in audience.user_groups),
            )
            for ranking in rankings
        ]

    def uplink_plans(self, audience: Users) -> tuple[list[Plan], list[Plan]]:
        """The base decodes the strongest user first, or in any order."""
        ranking = np.argsort(-audience.strength, kind="stable").tolist()
        is_free = self.order == "best"
        orders = (
            permutations(ranking) if is_free and len(ranking) <= MAX_PERMUTED_GROUPS else [ranking]
        )
        plans = [replace(audience.uplink(order), is_sortable=is_free) for order in orders]
        return list({plan.orders: plan for plan in plans}.values()), Sdma().uplink_plans(audience)[
            0
        ]

    def simpler(self, is_uplink: bool) -> Sdma | None:
        return Sdma(layers=self.layers) if is_uplink else None

    def check(self, audience: Users) -> Iterator[str]:
        """Refuse a search over the orders of too many groups."""
        if self.order == "best" and len(audience.groups) > MAX_PERMUTED_GROUPS:
            raise InputError(
                f"access.order=best is refused for {len(audience.groups)} groups: it tries every "
                f"order of up to {MAX_PERMUTED_GROUPS}. Use access.order=strength."
            )
        yield from ()


@register("rsma")
@dataclass(frozen=True)
class Rsma(Layered):
    """All decode and remove a common stream, then their group's private stream.

    The transmitter sends x = p_c s_c + sum_m p_m s_m (Yin et al., eq. 1; Xu et al., eq. 1).

    Examples:
        >>> from rsmasim.waveforms import Narrowband
        >>> (plan,) = Rsma().plans(Users((0, 1), [1.0, 1.0], Narrowband()))
        >>> [stream.name for stream in plan.streams], plan.orders
        (['common', '0', '1'], ((0, 1), (0, 2)))
    """

    def plans(self, audience: Users) -> list[Plan]:
        """The one plan: stream 0 is the common one, and stream 1 + g is group g's."""
        return [layered_plan(audience)]

    def uplink_plans(self, audience: Users) -> tuple[list[Plan], list[Plan]]:
        """Each user splits its message in two, of which one may be empty (Rimoldi and Urbanke)."""
        nomas, simpler = Noma("best").uplink_plans(audience)
        ranking = np.argsort(-audience.strength, kind="stable").tolist()
        split = replace(audience.uplink([*ranking, *ranking[::-1]]), is_sortable=True)
        return [split], [*simpler, nomas[0]]

    def special_cases(self, audience: Users) -> list[Plan]:
        """SDMA and, for two groups, NOMA in both orders."""
        two_groups = len(audience.groups) == 2
        return Sdma().plans(audience) + (Noma(order="best").plans(audience) if two_groups else [])

    def simpler(self, is_uplink: bool) -> Layered:
        return Noma("best", layers=self.layers) if is_uplink else Sdma(layers=self.layers)
