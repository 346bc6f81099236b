"""Rate splitting with several common streams."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any

import numpy as np

from rsmasim.access.base import Layered, Users
from rsmasim.access.beams import MAX_PERMUTED_GROUPS, Noma, Rsma, Sdma, layered_plan
from rsmasim.access.plan import Plan
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between

Count = Annotated[int, Between(1, 256)]


@register("hierarchical")
@dataclass(frozen=True)
class Hierarchical(Layered):
    """Two-layer RSMA: a common stream for all, one for each cluster, and the private ones.

    Attributes:
        clusters: The number of clusters, which take the users or groups in order; or a list of
            their sizes; or a list of each one's members. By default they are pairs.
    """

    label = "Two-layer RSMA"

    clusters: Count | tuple[Count, ...] | tuple[tuple[int, ...], ...] | None = None

    def members(self, groups: int) -> list[list[int]]:
        """The groups of each cluster."""
        given, everybody = self.clusters, np.arange(groups)
        if isinstance(given, int):
            return [one.tolist() for one in np.array_split(everybody, given)]
        sizes: Sequence[Any] = (
            (2,) * (groups // 2) + (1,) * (groups % 2) if given is None else given
        )
        ends = np.cumsum([one if isinstance(one, int) else len(one) for one in sizes])
        return [
            list(range(end - one, end)) if isinstance(one, int) else sorted(one)
            for one, end in zip(sizes, ends.tolist(), strict=True)
        ]

    def plans(self, audience: Users) -> list[Plan]:
        return [layered_plan(audience, self.members(len(audience.groups)))]

    def special_cases(self, audience: Users) -> list[Plan]:
        """One-layer RSMA, with its own special cases."""
        return Rsma().special_cases(audience) + Rsma().plans(audience)

    def simpler(self, is_uplink: bool) -> Rsma:
        return Rsma(layers=self.layers, common_layers=self.common_layers)

    def check(self, audience: Users) -> Iterator[str]:
        members = self.members(count := len(audience.groups))
        if not all(members) or sorted(g for one in members for g in one) != list(range(count)):
            shown = str(self.clusters).replace(",)", ")").replace("(", "[").replace(")", "]")
            raise InputError(
                f"access.clusters={shown} is refused: each of the {count} users or groups, counted "
                "from 0, must be in exactly one cluster, and no cluster may be empty."
            )
        yield from ()


@register("generalized")
@dataclass(frozen=True)
class Generalized(Layered):
    """A stream for every set of users, of whom there may be up to four.

    Users decode the streams of larger sets first, and among sets of one size that of the weakest.
    """

    label = "Generalised RSMA"

    def plans(self, audience: Users) -> list[Plan]:
        weakest_first = np.argsort(audience.group_strength, kind="stable").tolist()
        sizes = range(len(weakest_first) - 1, 1, -1)
        inner = [sorted(one) for size in sizes for one in combinations(weakest_first, size)]
        return [layered_plan(audience, inner)]

    def special_cases(self, audience: Users) -> list[Plan]:
        """SDMA, NOMA in every order and, where that is another scheme, one-layer RSMA."""
        if len(audience.groups) <= 2:
            return Rsma().special_cases(audience)
        return Sdma().plans(audience) + Noma("best").plans(audience) + Rsma().plans(audience)

    def simpler(self, is_uplink: bool) -> Rsma:
        return Rsma(layers=self.layers, common_layers=self.common_layers)

    def check(self, audience: Users) -> Iterator[str]:
        if (count := len(audience.groups)) > MAX_PERMUTED_GROUPS:
            raise InputError(
                f"access=generalized is refused for {count} users or groups: it has a stream for "
                f"every set of up to {MAX_PERMUTED_GROUPS}. Use access=hierarchical."
            )
        yield from ()
