"""The stream plan, which optimisers, rate models and receivers all read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array
from rsmasim.waveforms import Layer, Waveform


@dataclass(frozen=True, eq=False)
class Stream:
    """One codeword, which carries parts of the messages of `groups`.

    `bin_power` (n,) scales the power of each bin, 0 being off; by default all are 1. By default
    the stream is on the system's waveform.
    """

    name: str
    groups: tuple[int, ...]
    bin_power: Array | None = None
    waveform: Waveform | None = None


class Step(NamedTuple):
    """`user` decodes `stream` while it hears the streams `undecoded`, that one included."""

    user: int
    stream: int
    undecoded: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """The streams, each user's group, and the streams that each user decodes, in order.

    If `cancels`, a decoded stream is subtracted before the next. `pilot` (n,) holds known samples,
    which are sent through the beam of the first stream.
    """

    streams: tuple[Stream, ...]
    user_groups: tuple[int, ...]
    orders: tuple[tuple[int, ...], ...]
    cancels: bool = True
    pilot: Array | None = None

    @property
    def group_count(self) -> int:
        return max(self.user_groups) + 1

    @property
    def step_count(self) -> int:
        """len(steps), without listing them: NOMA's grow with the cube of the users."""
        return sum(map(len, self.orders))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        everything = range(len(self.streams))
        return tuple(
            Step(
                user, stream, tuple(s for s in everything if s not in order[: done * self.cancels])
            )
            for user, order in enumerate(self.orders)
            for done, stream in enumerate(order)
        )

    @cached_property
    def listeners(self) -> tuple[tuple[int, ...], ...]:
        """For each stream, the users who decode it."""
        decoded = [set(order) for order in self.orders]
        return tuple(
            tuple(user for user, streams in enumerate(decoded) if stream in streams)
            for stream in range(len(self.streams))
        )

    @cached_property
    def is_shared(self) -> Array:
        """For each stream, whether more than one group decodes it or it is the common stream."""
        return np.array(
            [
                stream.name == "common" or len({self.user_groups[user] for user in users}) > 1
                for stream, users in zip(self.streams, self.listeners, strict=True)
            ]
        )

    @cached_property
    def is_common(self) -> Array:
        """For each stream, whether the metrics count it as a common one."""
        return np.array([stream.name.startswith("common") for stream in self.streams])

    @cached_property
    def decodes(self) -> Array:
        """(streams, steps): whether the step decodes the stream."""
        return np.arange(len(self.streams))[:, None] == [step.stream for step in self.steps]

    @cached_property
    def carries(self) -> Array:
        """(streams, groups): whether the stream carries part of the group's message."""
        return np.array([[g in s.groups for g in range(self.group_count)] for s in self.streams])

    @property
    def is_plain(self) -> bool:
        """Whether every stream fills the frame of the system's waveform evenly."""
        return all(s.bin_power is None and s.waveform is None for s in self.streams)

    def stream_rates(self, step_rates: Array) -> Array:
        """(..., steps) to (..., streams): a stream's rate is the least of its decoders' rates."""
        return np.where(self.decodes, step_rates[..., None, :], np.inf).min(axis=-1).clip(0)

    def layers(self, waveform: Waveform) -> list[Layer]:
        return [Layer(stream.waveform or waveform, stream.bin_power) for stream in self.streams]

    def with_bin_power(self, bin_power: Sequence[Array | None] | Array) -> "Plan":
        """The plan with a new power profile for each stream."""
        pairs = zip(self.streams, bin_power, strict=True)
        return replace(self, streams=tuple(replace(s, bin_power=power) for s, power in pairs))


@dataclass(frozen=True, eq=False)
class Design:
    """A plan with its `precoder` (antennas, streams), and the objective after each iteration."""

    plan: Plan
    precoder: Array
    trace: tuple[float, ...] = ()
