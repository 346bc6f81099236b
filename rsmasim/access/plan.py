"""The stream plan, which optimisers, rate models and receivers all read."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rsmasim._support.keeping import Keeper
from rsmasim.arrays import Array, energy, from_db
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from rsmasim.operators.tiling import Tiling
from rsmasim.waveforms import ResourceMap, Waveform
from rsmasim.waveforms.pilots import PilotLayout


@dataclass(frozen=True, eq=False)
class Stream:
    """One codeword, which carries parts of the messages of `groups`.

    `bin_power` (n,) scales the power of each bin, 0 being off; by default all are 1. By default
    the stream is on the system's waveform. It spans so many `layers`, each with beams of its own.
    It leaves the antennas of one `sender` alone, or by default all antennas. A stream without
    groups carries no data; if it `is_known`, the users take it out.
    """

    name: str
    groups: tuple[int, ...]
    bin_power: Array | None = None
    waveform: Waveform | None = None
    layers: int = 1
    sender: int | None = None
    is_known: bool = False


class Step(NamedTuple):
    """`user` decodes `stream` while it hears the streams `undecoded`, that one included."""

    user: int
    stream: int
    undecoded: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Pilots:
    """A pilot for each stream, through that stream's beam.

    Stream s sends mix[s] @ layout.pilots. `bare` is the plan that was designed, without pilots and
    guards, and `scales` (streams,) says by what each stream's symbols have changed in energy.
    """

    layout: PilotLayout
    mix: Array
    bare: "Plan"
    scales: Array


@dataclass(frozen=True, eq=False)
class Plan(Keeper):
    """The streams, each user's group, and the streams that each user decodes, in order.

    If `cancels`, a decoded stream is subtracted before the next, but for the share `residual` of
    its power. `pilot` (n,) holds known samples, which are sent through the beam of the first
    stream. With a `time_share` below 1, each stream is sent alone for that part of the time.
    `slots` (streams,) stand in its place if they are unequal. `pilots` are those that a receiver
    has asked for, one for each stream that is sent. The groups that are `absent` have no channel.

    With a `tiling`, or streams of several layers, a stream's column of a precoder holds all its
    `beams`. Symbols are then sent only on the tiles and layers that are `live` (tiles, layers,
    streams), where the waveform allows that.

    The antennas form equal blocks, one for each of so many `senders`. If the plan `is_uplink`,
    those are the users, and `orders` are not theirs but those of the base's listeners. An optimiser
    may change these orders if the plan `is_sortable`.
    """

    streams: tuple[Stream, ...]
    user_groups: tuple[int, ...]
    orders: tuple[tuple[int, ...], ...]
    cancels: bool = True
    pilot: Array | None = None
    residual: float = 0.0
    time_share: float = 1.0
    pilots: Pilots | None = None
    slots: Array | None = None
    absent: tuple[int, ...] = ()
    tiling: Tiling | None = None
    live: Array | None = None
    senders: int = 1
    is_uplink: bool = False
    is_sortable: bool = False

    def __post_init__(self) -> None:
        if self.slots is not None and not (
            self.time_share != 1 and self.slots.min() >= 0 and self.slots.sum() <= 1 + 1e-9
        ):
            raise InputError(
                f"slots={self.slots.tolist()} is refused: they need a time_share below 1, and "
                "cannot be negative or take more than all the time."
            )
        if self.time_share != 1 and not 0 < self.time_share * len(self.streams) <= 1 + 1e-9:
            raise InputError(
                f"time_share={self.time_share:g} is refused: it must be positive, and "
                f"{len(self.streams)} streams cannot take more than all the time."
            )

    @property
    def key(self) -> Hashable | None:
        """What equal plans share; None if it holds arrays, waveforms or a user's classes."""
        is_own = {*map(type, (self, *self.streams))} == {Plan, Stream}
        if not (is_own and self.is_filled and self.pilot is self.slots is self.live is None):
            return None
        streams = tuple(
            (s.name, tuple(s.groups), s.layers, s.sender, s.is_known) for s in self.streams
        )
        decoding = tuple(map(tuple, self.orders)), self.cancels, self.residual, self.is_sortable
        sides = tuple(self.user_groups), self.absent, self.senders, self.is_uplink
        return streams, decoding, sides, self.time_share, self.tiling

    @cached_property
    def group_count(self) -> int:
        """The number of multicast groups, or of users if each is alone."""
        return max(self.user_groups) + 1

    @property
    def step_count(self) -> int:
        """len(steps), without listing them: NOMA's grow with the cube of the users."""
        return sum(map(len, self.orders))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """Every decoding step, user by user and in each user's order."""
        return tuple(
            Step(user, stream, tuple(s for s in self.audible(user) if s not in gone))
            for user, order in enumerate(self.orders)
            for done, stream in enumerate(order)
            for gone in [order[: done * self.cancels]]
        )

    @cached_property
    def step_users(self) -> tuple[int, ...]:
        """The user whom each step serves: who listens, or on the uplink who sends."""
        if self.is_uplink:
            return tuple(self.streams[step.stream].groups[0] for step in self.steps)
        return tuple(step.user for step in self.steps)

    @cached_property
    def chains(self) -> tuple[tuple[int, ...], ...]:
        """For each user, the steps that must succeed: its own, and those that clear their way."""
        found: list[set[int]] = [set() for _ in self.user_groups]
        for index, (step, user) in enumerate(zip(self.steps, self.step_users, strict=True)):
            found[user] |= set(range(index - len(self.cancelled(step)), index + 1))
        return tuple(tuple(sorted(own)) for own in found)

    @cached_property
    def stream_users(self) -> tuple[tuple[int, ...], ...]:
        """For each stream, the users at its far end from the base."""
        return tuple(s.groups for s in self.streams) if self.is_uplink else self.listeners

    def audible(self, user: int) -> Sequence[int]:
        """The streams that are on the air while the user listens."""
        return self._unknown if self.time_share == 1 else self.orders[user]

    @cached_property
    def _unknown(self) -> list[int]:
        return [index for index, stream in enumerate(self.streams) if not stream.is_known]

    def cancelled(self, step: Step) -> tuple[int, ...]:
        """The streams that the user has subtracted before the step."""
        order = self.orders[step.user]
        return order[: order.index(step.stream) * self.cancels]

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
                for stream, users in zip(self.streams, self.stream_users, strict=True)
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

    @cached_property
    def is_filled(self) -> bool:
        """Whether every stream has symbols in all bins of the system's waveform."""
        return all(s.bin_power is None and s.waveform is None for s in self.streams)

    @cached_property
    def is_plain(self) -> bool:
        """Whether every stream fills the frame of the system's waveform evenly, with one beam."""
        return self.is_filled and self.beam_count == 1

    @cached_property
    def depth(self) -> int:
        """The most layers that a stream has."""
        return max(stream.layers for stream in self.streams)

    @cached_property
    def tile_shares(self) -> Array:
        """Each tile's part of the frame, (tiles,)."""
        return np.ones(1) if self.tiling is None else self.tiling.shares

    @cached_property
    def beam_count(self) -> int:
        """The beams in a stream's column of a precoder: one for each tile and layer."""
        return self.depth * (1 if self.tiling is None else self.tiling.count)

    def mask(self, antennas: int) -> Array | None:
        """Which entries of a precoder may be used, (rows, streams); None if all may."""
        if all(s.sender is None and s.layers == self.depth for s in self.streams):
            return None
        blocks = np.arange(antennas) * self.senders // antennas
        own = [(blocks == s.sender) | (s.sender is None) for s in self.streams]
        used = np.arange(self.depth)[:, None, None] < [s.layers for s in self.streams]
        return np.tile((used & np.transpose(own)).reshape(-1, len(own)), (len(self.tile_shares), 1))

    def tiles_on(self, frame: Frame) -> Tiling:
        """Its `tiling`, or the whole frame as one tile."""
        return self.tiling or Tiling.of(frame)

    def beams(self, precoders: Array) -> Array:
        """Precoders (..., rows, streams) as the beams (..., tiles, layers, antennas, streams).

        The rows hold each beam times the root of its tile's share, so that their squares add up
        to the mean power, as they do with one beam.
        """
        shape = (
            *precoders.shape[:-2],
            len(self.tile_shares),
            self.depth,
            precoders.shape[-2] // self.beam_count,
            precoders.shape[-1],
        )
        return precoders.reshape(shape) * (self.tile_shares**-0.5)[:, None, None, None]

    def precoders(self, beams: Array) -> Array:
        """The inverse of `beams`. A single tile stands for all."""
        rows = beams * np.sqrt(self.tile_shares)[:, None, None, None]
        return rows.reshape(*beams.shape[:-4], -1, beams.shape[-1])

    def mapped(self, matrix: Array, precoder: Array) -> Array:
        """The precoder with each of its beams times `matrix`."""
        *batch, _, streams = precoder.shape
        beams = matrix @ precoder.reshape(*batch, self.beam_count, -1, streams)
        return beams.reshape(*batch, -1, streams)

    def columns(self, precoders: Array) -> Array:
        """All beams side by side, W (..., antennas, columns), with the mean covariance W W^H."""
        *batch, _, streams = precoders.shape
        beams = (precoders * np.sqrt(self.loads)).reshape(*batch, self.beam_count, -1, streams)
        return beams.swapaxes(-3, -2).reshape(*batch, beams.shape[-2], -1)

    def from_columns(self, gradients: Array) -> Array:
        """Gradients in those `columns` as gradients in the precoder."""
        beams = gradients.reshape(*gradients.shape[:-1], self.beam_count, -1).swapaxes(-3, -2)
        return beams.reshape(*gradients.shape[:-2], -1, beams.shape[-1]) * np.sqrt(self.loads)

    @cached_property
    def time_shares(self) -> Array:
        """The part of the time for which each stream is on the air, (streams,)."""
        return np.full(len(self.streams), self.time_share) if self.slots is None else self.slots

    @cached_property
    def is_idle(self) -> Array:
        """For each stream, whether all its groups are absent."""
        return np.array([set(stream.groups) <= set(self.absent) for stream in self.streams])

    def slot_rates(self, step_rates: Array) -> Array:
        """(..., steps) to (..., streams): the least of its decoders' rates, while it is on the air.

        A stream must be decodable by all who decode it: Yin et al., eqs. 5 and 7; Xu et al., eq.
        26b.
        """
        return np.where(self.decodes, step_rates[..., None, :], self._unheard).min(axis=-1).clip(0)

    @cached_property
    def _unheard(self) -> Array:
        """What stands in for another stream's step. A stream that nobody decodes has no rate."""
        return np.where(self.decodes.any(axis=1, keepdims=True), np.inf, 0)

    def stream_rates(self, step_rates: Array) -> Array:
        """The same over all the time."""
        least = self.slot_rates(step_rates)
        return least if self.time_share == 1 else self.time_shares * least

    def without(self, absent: tuple[int, ...]) -> "Plan":
        """The plan in which nobody waits for these groups: they keep only streams of their own."""
        is_idle = replace(self, absent=absent).is_idle
        streams = tuple(
            one if idle else replace(one, groups=tuple(g for g in one.groups if g not in absent))
            for one, idle in zip(self.streams, is_idle, strict=True)
        )
        orders = (
            self.orders
            if self.is_uplink
            else tuple(
                tuple(stream for stream in order if is_idle[stream] == (group in absent))
                for order, group in zip(self.orders, self.user_groups, strict=True)
            )
        )
        shares = self.time_shares * ~is_idle
        slots = None if self.time_share == 1 else shares * self.time_shares.sum() / shares.sum()
        return replace(self, streams=streams, orders=orders, slots=slots, absent=absent)

    @cached_property
    def has_one_owner_a_bin(self) -> bool:
        """Whether each user has one stream, on bins of the system's waveform that no other uses."""
        if self.has_pilot or any(s.bin_power is None or s.waveform for s in self.streams):
            return False
        is_own = self.orders == tuple((user,) for user in range(len(self.streams)))
        used = np.count_nonzero([s.bin_power for s in self.streams], axis=0)  # type: ignore[arg-type]
        return is_own and self.time_share == 1 and used.max() <= 1

    @cached_property
    def loads(self) -> Array:
        """The mean power a sample of each stream at unit amplitude, with the pilot on the first."""
        loads = np.array([1.0 if s.bin_power is None else s.bin_power.mean() for s in self.streams])
        loads[0] += 0 if self.pilot is None else energy(self.pilot).mean()
        return loads if self.pilots is None else self.pilots.bare.loads

    @property
    def has_pilot(self) -> bool:
        """Whether the frame holds a pilot of either kind."""
        return self.pilot is not None or self.pilots is not None

    def pilot_signals(self, waveform: Waveform) -> tuple[Array, Array]:
        """Stream s sends mix[s] @ signals, for the mix (streams, slots) and signals (slots, n).

        The link sends all pilots so, whether the scheme or the receiver has asked for them.
        """
        if self.pilots is not None:
            return self.pilots.mix, waveform.modulate(self.pilots.layout.pilots)
        signals = np.zeros((0, waveform.frame.samples)) if self.pilot is None else self.pilot[None]
        return np.eye(len(self.streams), len(signals)), signals

    @property
    def bare(self) -> "Plan":
        """The plan as it was designed, before any `pilots` went in."""
        return self if self.pilots is None else self.pilots.bare

    @property
    def pilot_slots(self) -> int:
        """The pilots that are on the air at once."""
        return len(self.streams) if self.time_share == 1 else 1

    @property
    def data_share(self) -> float:
        """The share of the bins that the `pilots` and their guards leave."""
        return 1.0 if self.pilots is None else 1 - float(self.pilots.layout.reserved.mean())

    def with_pilots(
        self,
        layout: PilotLayout,
        pilot_db: float | None,
        is_sent: Array | None = None,
        precoder: Array | None = None,
    ) -> "Plan":
        """The plan with pilots and guards in place of some data. Each stream keeps its energy.

        `pilot_db` is each pilot's energy over a data symbol's. By default a stream's pilots take
        the energy that the reserved bins would have had. Only a stream that `is_sent` (streams,)
        has a pilot and symbols. The `precoder` says what power each tile has.
        """
        even = np.ones(len(layout.reserved))
        is_sent = np.ones(len(self.streams), bool) if is_sent is None else is_sent
        power = np.array([even if s.bin_power is None else s.bin_power for s in self.streams])
        power = power * is_sent[:, None]
        data, slot = power * ~layout.reserved, (is_sent.cumsum() - 1) % len(layout.pilots)
        counts = np.count_nonzero(layout.pilots, axis=1)[slot]
        if pilot_db is None:
            each = power.mean(axis=1) * layout.reserved.sum() / counts
        else:
            each = data.sum(axis=1) / np.count_nonzero(data, axis=1).clip(1) * from_db(pilot_db)
        sent = data + each[:, None] * (layout.pilots[slot] != 0)
        weights = 1.0
        if self.tiling and precoder is not None:
            weights = energy(self.beams(precoder)).sum(axis=(1, 2))[self.tiling.of_cell].T
        scales = (weights * power).sum(axis=1) / (weights * sent).sum(axis=1).clip(1e-100)
        mix = np.sqrt(scales * each)[:, None] * np.eye(len(layout.pilots))[slot]
        plan = self.with_bin_power(scales[:, None] * data)
        return replace(plan, pilots=Pilots(layout, mix, self, scales))

    def power(self, precoders: Array) -> Array:
        """The transmit power over all the time, (..., antennas, streams) to (...)."""
        return energy(precoders).sum(axis=-2) @ (self.loads * self.time_shares)

    def layers(self, waveform: Waveform) -> list[ResourceMap]:
        """For each stream, how its symbols are put on the frame."""
        maps = [ResourceMap(s.waveform or waveform, s.bin_power, s.layers) for s in self.streams]
        if self.live is None:
            return maps
        tiles = self.tiling.of_cell if self.tiling else np.zeros(waveform.frame.samples, int)
        return [
            replace(one, bin_power=one.power * live[: one.layers].ravel())
            for one, live in zip(maps, self.live[tiles].T, strict=True)
        ]

    def with_bin_power(self, bin_power: Sequence[Array | None] | Array) -> "Plan":
        """The plan with a new power profile for each stream."""
        pairs = zip(self.streams, bin_power, strict=True)
        return replace(self, streams=tuple(replace(s, bin_power=power) for s, power in pairs))
