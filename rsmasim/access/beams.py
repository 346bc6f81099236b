"""Schemes that separate users by beams and by successive cancellation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Literal

import numpy as np

from rsmasim.access.base import Access, Users
from rsmasim.access.plan import Plan, Stream
from rsmasim.errors import InputError
from rsmasim.registry import register

MAX_PERMUTED_GROUPS = 4


@register("sdma")
@dataclass(frozen=True)
class Sdma(Access):
    """One stream a group; all other streams count as noise."""

    def plans(self, audience: Users) -> list[Plan]:
        orders = tuple((group,) for group in audience.user_groups)
        return [Plan(audience.private_streams(), audience.user_groups, orders)]


@register("noma")
@dataclass(frozen=True)
class Noma(Access):
    """Each group decodes every weaker group's stream, weakest first, then its own."""

    order: Literal["strength", "best"] = "strength"

    def plans(self, audience: Users) -> list[Plan]:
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

    def check(self, audience: Users) -> Iterator[str]:
        if self.order == "best" and len(audience.groups) > MAX_PERMUTED_GROUPS:
            raise InputError(
                f"access.order=best is refused for {len(audience.groups)} groups: it tries every "
                f"order of up to {MAX_PERMUTED_GROUPS}. Use access.order=strength."
            )
        yield from ()


@register("rsma")
@dataclass(frozen=True)
class Rsma(Access):
    """All decode and remove a common stream, then their group's private stream."""

    def plans(self, audience: Users) -> list[Plan]:
        streams = (Stream("common", tuple(audience.groups)), *audience.private_streams())
        orders = tuple((0, 1 + group) for group in audience.user_groups)
        return [Plan(streams, audience.user_groups, orders)]

    def special_cases(self, audience: Users) -> list[Plan]:
        two_groups = len(audience.groups) == 2
        return Sdma().plans(audience) + (Noma(order="best").plans(audience) if two_groups else [])
