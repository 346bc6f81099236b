"""What every access scheme offers."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, Any, ClassVar, Protocol

import numpy as np

from rsmasim.access.design import Design
from rsmasim.access.plan import Plan, Stream
from rsmasim.access.sides import uplink_plan
from rsmasim.arrays import Array
from rsmasim.channels import ChannelSpread
from rsmasim.channels.base import ChannelFacts
from rsmasim.errors import InputError
from rsmasim.registry import Part
from rsmasim.schema import Between, Unread
from rsmasim.waveforms import Waveform


@dataclass(frozen=True, eq=False)
class Users:
    """Whom a plan serves, and on what: each user's group and estimated channel energy.

    Where several transmitters are only coordinated, each group has one of them as its `cells`.
    """

    user_groups: tuple[int, ...]
    strength: Array
    waveform: Waveform
    reach: ChannelSpread = field(default_factory=ChannelSpread)
    cells: tuple[int, ...] | None = None
    transmitters: int = 1

    @property
    def groups(self) -> range:
        """The indices of the multicast groups. Without multicast, each user is a group."""
        return range(max(self.user_groups) + 1)

    @property
    def group_strength(self) -> Array:
        """A group is as strong as its weakest member."""
        member = np.array(self.user_groups)
        return np.array([self.strength[member == group].min() for group in self.groups])

    def uplink(self, order: Sequence[int]) -> Plan:
        """The uplink on which the base decodes a stream of each user of `order` in turn."""
        if self.cells is None:
            return uplink_plan(order, (0,) * len(self.user_groups))
        return uplink_plan(order, self.cells, self.transmitters)

    def private_streams(self) -> tuple[Stream, ...]:
        """One stream for each group, which carries that group's message alone."""
        return tuple(Stream(str(group), (group,)) for group in self.groups)


class Designer(Protocol):
    """What a scheme asks of an `optimizers.Optimizer`. It only hands the `Problem` on."""

    def design(self, problem: Any) -> Design:
        """A design for streams that are all on the air at once."""

    def design_in_slots(self, problem: Any, is_free: bool) -> Design:
        """A design for streams that take turns."""


@dataclass(frozen=True)
class Access(Part):
    """A rule that makes stream plans. A new scheme needs only `plans`."""

    group = "access"
    kinds = ("beams",)
    requires = ("plans",)
    # Whether it has one plan on one antenna, whatever the channel.
    is_fixed: ClassVar[bool] = False
    # A factor on every reported rate.
    prelog = 1.0

    @property
    def label(self) -> str:
        """The name of a series that has no name of its own."""
        return self.name.upper() if len(self.name) <= 4 else self.name

    @property
    def is_free(self) -> bool:
        """Whether the optimiser may give bins, or time, to other owners."""
        return False

    def plans(self, audience: Users) -> list[Plan]:
        """The plans to choose from; the optimiser keeps the best.

        Args:
            audience: The users: each one's group, and its estimated `strength` (users,).

        Returns:
            Plans that list the streams, and for each user the indices of those that it decodes, in
            order. For two users with a stream each, that is
            `[Plan(audience.private_streams(), audience.user_groups, ((0,), (1,)))]`.
        """
        raise NotImplementedError

    def uplink_plans(self, audience: Users) -> tuple[list[Plan], list[Plan]]:
        """The plans and the special cases of the uplink; see `Users.uplink`."""
        raise InputError(
            f"access={self.name} is refused with system.direction=uplink. Use sdma, noma, rsma or "
            "tdma."
        )

    def layer_counts(self, most: int) -> tuple[int, int]:
        """The layers of a private and of a common stream, where both ends allow `most`."""
        return most, most

    def power_factor(self, plan: Plan) -> float:
        """The total power at an SNR of 0 dB: 1, unless the scheme counts its SNR otherwise."""
        return 1.0

    def special_cases(self, audience: Users) -> list[Plan]:
        """Simpler plans whose designs are designs of this scheme too, and compete as such.

        Each of their streams takes the place of the stream that the same users decode.
        """
        return []

    def simpler(self, is_uplink: bool) -> "Access | None":
        """The scheme among the special cases whose hardware settings it must try too."""
        return None

    def check(self, audience: Users) -> Iterator[str]:
        """Raise InputError if the scheme cannot serve `audience`, and yield any warnings."""
        yield from ()

    def design(self, problem: Any, optimizer: Designer) -> Design:
        """The optimiser's design for the `optimizers.Problem`. The scenario checks any other."""
        return problem.checked(optimizer.design(problem))

    def verify(self, scenario: "PlanFacts") -> Iterator[str]:
        """Refuse a system that it cannot serve, or a message that its user never decodes."""
        system = scenario.system
        if not system.is_uplink:
            yield from self.check(scenario.audience(np.ones(system.users)))
        if self.is_fixed and system.antennas != 1:
            raise InputError(
                f"system.antennas={system.antennas} is refused: access={self.name} has 1."
            )
        if self.is_fixed and not (system.is_plain and system.base_antennas == 1):
            raise InputError(
                f"access={self.name} is refused with system.user_antennas, system.transmitters or "
                "the uplink: it is a downlink between single antennas. Use rsma, sdma or noma."
            )
        if self.is_fixed and scenario.objective.serves_all:
            raise InputError(
                f"objective.min_rate is refused with access={self.name}. Use objective.weights, or "
                "one of rsma, sdma, noma and tdma."
            )
        plan = scenario.plan
        for stream, users in zip(plan.streams, plan.stream_users, strict=True):
            if not users or {k for k, g in enumerate(plan.user_groups) if g in stream.groups} - {
                *users
            }:
                raise InputError(
                    f"access={self.name} is refused: its stream {stream.name} carries the message "
                    "of a user who does not decode it."
                )


@dataclass(frozen=True)
class Layered(Access):
    """A scheme whose streams may have fewer layers than the antennas allow.

    Attributes:
        layers: The layers of a private stream; by default as many as both ends have antennas.
        common_layers: The same for a common stream.
    """

    _: KW_ONLY
    layers: Annotated[int, Between(1, 64)] | None = None
    common_layers: Annotated[int, Between(1, 64)] | None = None

    def layer_counts(self, most: int) -> tuple[int, int]:
        for key, count in (("layers", self.layers), ("common_layers", self.common_layers)):
            if (count or 0) > most:
                raise InputError(
                    f"access.{key}={count} is refused: one end of a stream has only {most} "
                    f"antenna{'s' * (most > 1)}. Raise system.user_antennas or system.antennas."
                )
        return self.layers or most, self.common_layers or most

    def unread(self, scenario: "PlanFacts") -> Unread:
        if scenario.system.most_layers == 1:
            yield "layers common_layers", "one end of every stream has a single antenna"
        elif not scenario.plan.is_common.any():
            yield "common_layers", "there is no common stream"


class PlanFacts(ChannelFacts, Protocol):
    """`Facts` with the scheme, and its plan before and after the pilots go in."""

    @property
    def waveform(self) -> Waveform: ...
    @property
    def access(self) -> Access: ...
    @property
    def plan(self) -> Plan: ...
    @property
    def sent_plan(self) -> Plan: ...
    def audience(self, strength: Array) -> Users: ...
