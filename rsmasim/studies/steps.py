"""The steps of a trial that every study shares: channel, estimate, problem, design."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, partial
from typing import Literal, Self, get_args

import numpy as np

from rsmasim._support.progress import report
from rsmasim.access import Design, Plan, Users
from rsmasim.arrays import Array
from rsmasim.channels import Channel, Paths
from rsmasim.constraints import Rules, Scene
from rsmasim.csit import ChannelEstimate
from rsmasim.link import Downlink, downlink
from rsmasim.objectives import SumRate
from rsmasim.optimizers import Problem
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.maps import RateMap
from rsmasim.receivers.pilots import layout_of
from rsmasim.studies.hardware import Hardware
from rsmasim.studies.setup import Setup
from rsmasim.waveforms.pilots import PathBounds

TYPICAL_DRAWS = 25
# The keys of `System` that count further listeners, in the order of a file's last rows.
Listener = Literal["eavesdroppers", "protected_users"]


class Purpose(IntEnum):
    """What a random stream is for. The numbers are part of what a seed means."""

    CHANNEL = 0
    ESTIMATE = 1
    DESIGN = 2
    SCORE = 3
    TRUTH = 4
    LINK = 5
    INCIDENT = 6
    OUTGOING = 7
    HOP_ESTIMATE = 8
    PHASES = 9


@dataclass(frozen=True)
class Steps(Setup):
    """A setup with its seed, which makes trials."""

    seed: int = 0
    save_designs: bool = False
    # A calibration has random streams of its own.
    is_calibrating: bool = False
    # So has each kind of further listener, for whom a twin of the setup draws.
    listening: tuple[int, ...] = field(default=(), kw_only=True)

    @cached_property
    def is_certain(self) -> bool:
        """Whether the transmitter knows the channel."""
        return self.csit.is_exact or self.direct_estimate(0).is_certain

    @cached_property
    def has_pilots(self) -> bool:
        """Whether each stream is sent with a pilot."""
        return self.receiver.wants_pilots(self.plan)

    @cached_property
    def path_bounds(self) -> PathBounds:
        """Where a receiver looks for the paths."""
        return self.receiver.bounds(self.reach, self.direct_paths(0).ideal)

    @cached_property
    def sent_plan(self) -> Plan:
        """`plan` as it goes on the air."""
        return self.with_pilots(self.plan)

    def with_pilots(
        self, plan: Plan, is_sent: Array | None = None, precoder: Array | None = None
    ) -> Plan:
        """Precoders are designed for full frames, and the pilots go in afterwards.

        Only a stream that `is_sent` (streams,) gets one; by default all do.
        """
        if not self.has_pilots:
            return plan
        slots = plan.pilot_slots if is_sent is None else min(plan.pilot_slots, int(is_sent.sum()))
        layout = layout_of(self.waveform, self.path_bounds, slots, plan.tiling)
        return plan.with_pilots(layout, self.receiver.pilot_db, is_sent, precoder)

    def on_air(self, geometry: EquivalentChannel, design: Design) -> Design:
        """The design with a pilot for each stream that is on, and no symbols on dead tiles."""
        if design.plan.beam_count > 1:
            bare = replace(design, plan=design.plan.bare)
            design = bare.on_live_parts(geometry.energies, self.waveform.has_subcarriers)
        if not self.has_pilots:
            return design
        is_sent = design.is_sent(geometry.energies)
        plan = self.with_pilots(design.plan.bare, is_sent, design.precoder)
        return Design(plan, design.precoder * is_sent, design.trace)

    def rng(self, trial: int, purpose: Purpose) -> np.random.Generator:
        """The trial's random stream for one purpose. It follows from the seed alone."""
        key = (trial, purpose, self.is_calibrating, *self.listening)
        seeds = np.random.SeedSequence(self.seed, spawn_key=key)
        return np.random.Generator(np.random.PCG64(seeds))

    def channel_rng(self, trial: int) -> np.random.Generator:
        """The generator from which the trial's channel is drawn."""
        return self.rng(trial, Purpose.CHANNEL)

    def hardware(self, trial: int) -> Hardware:
        """What the trial's surface and analog stage are set to. A `Scenario` finds that."""
        return Hardware()

    def paths(self, trial: int) -> Paths:
        """The trial's channel with the users' own losses, as the receivers' front ends see it."""
        return (self.surface.site and self.hardware(trial).paths) or self.direct_paths(trial)

    def direct_paths(self, trial: int, channel: Channel | None = None) -> Paths:
        """The same without any surface, from the scenario's `channel` or another."""
        drawn = (channel or self.channel).draw_all(self.layout, trial, self.channel_rng(trial))
        if (gains := self.system.user_gains) is not None:
            drawn = drawn.amplified(gains)
        return self.receiver.tune(drawn, self.waveform)

    def slow_gains(self, drawn: Array | None) -> Array | None:
        """Each user's gain before fading, given the part that was `drawn`; None if all are 1."""
        recorded = self.channel.mean_gains() if self.power_axis == "power_dbm" else None
        if recorded is None or drawn is None:
            return drawn if recorded is None else recorded
        return recorded * drawn

    @cached_property
    def typical_gains(self) -> Array:
        """The users' gains before fading, in the first few trials if they are drawn."""
        if self.channel.draws_path_loss:
            return np.array([self.direct_paths(trial).user_gain for trial in range(TYPICAL_DRAWS)])
        gains = self.slow_gains(self.system.user_gains)
        return np.ones(1) if gains is None else gains

    def estimate(self, trial: int) -> ChannelEstimate:
        """What is known of the trial's paths from the base to the users."""
        if self.surface.site:
            return self.hardware(trial).estimates[None]
        return self.direct_estimate(trial)

    def direct_estimate(self, trial: int) -> ChannelEstimate:
        """The same without any surface."""
        paths, rng = self.direct_paths(trial, self._seen_channel), self.rng(trial, Purpose.ESTIMATE)
        gains = None if self.csit.is_exact else self.slow_gains(paths.user_gain)
        return self.csit.estimate(paths, self.power, rng, gains)

    @cached_property
    def _seen_channel(self) -> Channel:
        known = self.channel.as_known()
        return known.earlier(self.csit.lag_s) if self.csit.lag_s else known

    def geometry(self, trial: int) -> EquivalentChannel:
        """The trial's channel as the transmitter knows it, in the direction in which it is used."""
        return self.oriented(trial, self.estimate(trial))

    def oriented(self, trial: int, estimate: ChannelEstimate) -> EquivalentChannel:
        """The channel of these paths from the base to the users; on the uplink, transposed."""
        system = self.system
        if not system.is_uplink:
            return EquivalentChannel(estimate, self.waveform)
        count = system.transmitters if system.is_coordinated else 1
        own = np.eye(count).repeat(system.base_antennas // count, axis=1)
        bases = own[:, None].repeat(len(estimate.paths.gain), axis=1)
        if self.plan.time_share != 1:
            known = EquivalentChannel(
                self.estimate(trial) if self.csit.is_observed else estimate, self.waveform
            )
            bases = np.eye(system.users)[..., None] * own[known.by_sender(count).argmax(axis=1)]
        return EquivalentChannel(estimate.transposed(bases), self.waveform)

    def listeners(
        self, trial: int, kind: Listener, is_true: bool = False, hardware: Hardware | None = None
    ) -> EquivalentChannel | None:
        """The channel to further listeners: as a design is told to see it, or as it is scored."""
        if (twin := self.twins.get(kind)) is None:
            return None
        if is_true and self.csit.is_observed:
            return EquivalentChannel(ChannelEstimate.exact(twin.direct_paths(trial)), self.waveform)
        estimate = (hardware or self.hardware(trial)).estimates.get(kind) or twin.direct_estimate(
            trial
        )
        return EquivalentChannel(estimate if is_true else self._assumed(estimate), self.waveform)

    @cached_property
    def twins(self) -> dict[Listener, Self]:
        """For each kind of further listener, the setup in which they are the users."""
        twins, first = {}, 0
        for index, kind in enumerate(get_args(Listener)):
            if count := getattr(self.system, kind):
                channel, system = (
                    self.channel.for_listeners(first, count),
                    self.system.for_listeners(count),
                )
                twins[kind] = replace(self, channel=channel, system=system, listening=(index,))
                first += count
        return twins

    def rules(
        self, trial: int, is_true: bool = False, hardware: Hardware | None = None
    ) -> Rules | None:
        """The trial's constraints, on those channels."""
        if not self.constraint.each:
            return None
        protected = self.listeners(trial, "protected_users", is_true, hardware)
        return Rules(self.constraint.each, Scene(self.limit.total, self.layout.shape, protected))

    def _maps(self, trial: int, hardware: Hardware) -> tuple[RateMap, ...]:
        own = self.objective.rate_map(self.listeners(trial, "eavesdroppers", hardware=hardware))
        return tuple(filter(None, [self.study.packets, own]))

    def _assumed(self, estimate: ChannelEstimate) -> ChannelEstimate:
        if not self.optimizer.robust:
            estimate = ChannelEstimate.exact(estimate.reported or estimate.paths)
        if self.csit.assume_ideal:
            estimate = replace(estimate, paths=estimate.paths.idealized())
        return estimate

    def _users(self, channel: EquivalentChannel) -> Users:
        """On coordinated transmitters, a group joins the one that its weakest member hears best."""
        users, system = self.audience(channel.strength), self.system
        if not system.is_coordinated or (system.is_uplink and self.plan.time_share != 1):
            return users
        heard = (
            channel.by_sender(system.users).T
            if system.is_uplink
            else channel.by_sender(system.transmitters)
        )
        member = np.array(system.user_groups)
        cells = tuple(int(heard[member == group].min(axis=0).argmax()) for group in users.groups)
        return replace(users, cells=cells, transmitters=system.transmitters)

    def seen(self, trial: int, problem: Problem, hardware: Hardware) -> Problem:
        """The same task on the channels of other `hardware`."""
        geometry = self.oriented(trial, self._assumed(hardware.estimates[None]))
        rules, maps = self.rules(trial, hardware=hardware), self._maps(trial, hardware)
        return replace(problem, geometry=geometry, rules=rules, maps=maps)

    def problem(
        self, trial: int, geometry: EquivalentChannel, hardware: Hardware | None = None
    ) -> Problem:
        """The optimiser's task, on the channel as it is told to see it."""
        hardware = hardware or self.hardware(trial)
        known, assumed = geometry, self._assumed(geometry.belief)
        if assumed is not geometry.belief:
            geometry = EquivalentChannel(assumed, self.waveform)
        plans, special_cases = [self.plan], list[Plan]()
        if not self.access.is_fixed:
            plans, special_cases = self.plans_for(self._users(geometry))
            if absent := _absent_groups(known, self.system.user_groups):
                plans, special_cases = (
                    [plan.without(absent) for plan in listed] for listed in (plans, special_cases)
                )
        is_excused = self.objective.serves_all and self.channel.is_off(self.layout)
        return Problem(
            geometry,
            plans,
            self.limit,
            SumRate() if is_excused else self.objective,
            special_cases,
            self.receiver.detection,
            self.rng(trial, Purpose.DESIGN),
            self.csit.samples,
            exact=self.csit.average == "exact",
            free_owners=self.access.is_free,
            models=self.receiver.rate_model,
            outage=None if assumed.is_certain else self.objective.outage_goal(),
            watts=self.watts,
            airtime=self.waveform.airtime,
            with_pilots=partial(self.on_air, geometry) if self.has_pilots else None,
            design_detection=self.receiver.design_detection,
            has_one_truth=self.csit.is_observed and not assumed.is_certain,
            rules=self.rules(trial, hardware=hardware),
            maps=self._maps(trial, hardware),
            feeds=hardware.feeds,
            trial=trial,
        )

    def design(self, trial: int, geometry: EquivalentChannel) -> Design:
        """The design for this trial's estimate of the channel."""
        return self.solve(self.problem(trial, geometry))

    def solve(self, problem: Problem) -> Design:
        """The design as it goes on the air, once it is checked. No part can override that."""
        inner = problem if problem.feeds is None else problem.through(problem.feeds)
        design = self.access.design(inner, self.optimizer)
        design = inner.checked(design) if self.access.defines("design") else design
        if problem.feeds is not None:
            sent = design.plan.mapped(problem.feeds, design.precoder)
            design = problem.checked(replace(design, precoder=sent))
        report("the design is made, and is being tried")
        return self.on_air(problem.geometry, design)

    def links(
        self, design: Design, paths: list[Paths], gains: Array | None = None
    ) -> list[Downlink]:
        """Each user's view of the design; see `downlink`."""
        users = range(len(design.plan.orders))
        return [downlink(design, self.waveform, user, paths, gains) for user in users]


def _absent_groups(channel: EquivalentChannel, user_groups: tuple[int, ...]) -> tuple[int, ...]:
    """The groups with a member that no signal reaches, unless that is all of them."""
    absent = {user_groups[user] for user in np.flatnonzero(channel.is_blocked)}
    return tuple(sorted(absent)) if len(absent) <= max(user_groups) else ()
