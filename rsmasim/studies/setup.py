"""The parts of one simulated system, and what follows from them before any trial."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from rsmasim.access import Access, Plan, Users
from rsmasim.access.sides import by_cell, with_layers
from rsmasim.arrays import Array, from_db
from rsmasim.channels import Channel, ChannelSpread, Dimensions
from rsmasim.codes import Code
from rsmasim.constraints import Constraint, Unconstrained
from rsmasim.csit import Csit
from rsmasim.frame import Frame
from rsmasim.objectives import Objective
from rsmasim.optimizers import Optimizer, PowerLimit
from rsmasim.precoding import Digital, NoSurface, Precoding, Surface, Tiling
from rsmasim.receivers import Receiver
from rsmasim.schema import Settings
from rsmasim.studies.base import Study
from rsmasim.studies.system import System
from rsmasim.waveforms import Waveform

KNOWN_PLANS = 8
PowerAxis = Literal["snr_db", "ebn0_db", "feed_watts", "power_dbm"]


@dataclass(frozen=True)
class Setup:
    """One series at one point. The transmit power is `level` on the axis `power_axis`."""

    study: Study
    waveform: Waveform
    channel: Channel
    csit: Csit
    access: Access
    receiver: Receiver
    objective: Objective
    optimizer: Optimizer
    system: System
    code: Code
    reach: ChannelSpread
    power_axis: PowerAxis
    level: float
    precoding: Precoding = field(default_factory=Digital, kw_only=True)
    constraint: Constraint = field(default_factory=Unconstrained, kw_only=True)
    surface: Surface | NoSurface = field(default_factory=NoSurface, kw_only=True)

    @property
    def parts(self) -> list[Settings]:
        """In the order in which they are checked: each may rely on those before it."""
        radio = [self.system, self.waveform, self.channel, self.access, self.objective, self.csit]
        design = [self.surface, self.precoding, self.receiver, self.optimizer, self.constraint]
        return [*radio, *design, self.code, self.study]

    @cached_property
    def layout(self) -> Dimensions:
        """The sizes for which channels are drawn."""
        return self.system.layout(self.waveform.frame)

    @cached_property
    def plan(self) -> Plan:
        """The plan for users of falling strength, which shows the sizes of any trial's plan."""
        users = self.audience(np.arange(self.system.users, 0, -1.0))
        if self.system.is_coordinated:
            cells = tuple(group % self.system.transmitters for group in users.groups)
            users = replace(users, cells=cells, transmitters=self.system.transmitters)
        return self.plans_for(users, with_cases=False)[0][0]

    def plans_for(self, users: Users, with_cases: bool = True) -> tuple[list[Plan], list[Plan]]:
        """The scheme's plans and special cases, as this system sends and receives them."""
        access = self.access
        if self.system.is_uplink:
            listed = access.uplink_plans(users)
        else:
            listed = access.plans(users), access.special_cases(users) if with_cases else []
        if users.cells is not None and not self.system.is_uplink:
            cells = users.cells, users.transmitters
            plans, cases = ([by_cell(plan, *cells) for plan in one] for one in listed)
            # Orders that differ only between the cells have become the same.
            plans, cases = ([*{p.orders: p for p in one}.values()] for one in (plans, cases))
            listed = plans, cases
        return [*map(self._adapted, listed[0])], [*map(self._adapted, listed[1])]

    def _adapted(self, plan: Plan) -> Plan:
        """Trials with equal plans get the same object, with all that it has worked out."""
        known, key = self._known_plans, plan.key
        if key is None or (key not in known and len(known) >= KNOWN_PLANS):
            return self._adapted_anew(plan)
        return known.get(key) or known.setdefault(key, self._adapted_anew(plan))

    @cached_property
    def _known_plans(self) -> dict[Hashable, Plan]:
        return {}

    def _adapted_anew(self, plan: Plan) -> Plan:
        if (counts := self._layer_counts) != (1, 1):
            plan = with_layers(plan, *counts)
        plan = replace(plan, tiling=self._tiling) if self._tiling else plan
        return self.receiver.adapt(plan, self.waveform)

    @cached_property
    def _layer_counts(self) -> tuple[int, int]:
        return self.access.layer_counts(self.system.most_layers)

    @cached_property
    def _tiling(self) -> Tiling | None:
        tiling = self.precoding.tiling(self.frame) if self.optimizer.takes_tiles else None
        return tiling if tiling and tiling.count > 1 else None

    def audience(self, strength: Array) -> Users:
        """The users that a plan is made for, with these estimated channel energies (users,)."""
        return Users(self.system.user_groups, strength, self.waveform, self.reach)

    @property
    def beam_shape(self) -> tuple[int, int, int, int]:
        """(tiles, layers, antennas, streams) of a design, with any beams without data."""
        plan, added = self.plan, sum(len(one.dataless()) for one in self.constraint.each)
        return (
            len(plan.tile_shares),
            plan.depth,
            self.system.sending_antennas,
            len(plan.streams) + added,
        )

    @property
    def is_flat(self) -> bool:
        """Whether all samples of a frame are alike in every trial."""
        is_single = (
            self.system.base_antennas == 1 if self.system.is_uplink else self.system.is_plain
        )
        return self.reach.is_flat and self.plan.is_plain and is_single

    @property
    def is_extended(self) -> bool:
        """Whether a design counts more than the users' plain rates and the power."""
        return bool(
            self.constraint.each or self.study.packets or self.objective.defines("rate_map")
        )

    @property
    def designs_for_outage(self) -> bool:
        """Whether the study or the objective asks for a quantile of the rates."""
        return self.study.designs_for_outage or self.objective.outage_goal() is not None

    @property
    def averages_by_model(self) -> bool:
        """Whether the reported rates are a rate model's means, and need no single samples."""
        is_modelled = self.receiver.is_modelled(self.plan, self.is_flat)
        return is_modelled and self.objective.outage_goal() is None

    @property
    def takes_mean_rates(self) -> bool:
        """Whether a rate model's means are reported, or guide the design."""
        is_reported = self.study.scores_rates and self.receiver.is_modelled(self.plan, self.is_flat)
        # A throughput's bound is the model's, whatever the receiver.
        is_bound = self.study.is_calibrated and self.study.reports_rates
        return is_reported or is_bound or not (self.optimizer.is_fixed or self.designs_for_outage)

    @cached_property
    def power(self) -> float:
        """The power of one transmitter, or on the uplink of one user, over a noise of 1."""
        if self.power_axis == "feed_watts":
            return self.level * self.system.antennas
        if self.power_axis == "power_dbm":
            return from_db(self.level - self.channel.noise_level_dbm())
        if self.power_axis == "ebn0_db":
            return (
                from_db(self.level) * (self.study.bits_per_sample(self) or 1) / self.system.senders
            )
        if not self.access.defines("power_factor"):
            return from_db(self.level)
        return from_db(self.level) * self.access.power_factor(self.plan)

    @cached_property
    def limit(self) -> PowerLimit:
        """The limit on the transmit power."""
        system, is_each = self.system, self.system.power_limit == "per_antenna"
        blocks = system.senders
        if blocks == 1 and not is_each:
            return PowerLimit(self.power)
        given = is_each, blocks, system.sending_antennas, system.is_uplink
        return PowerLimit(self.power * blocks, *given)

    @property
    def frame(self) -> Frame:
        """The waveform's."""
        return self.waveform.frame

    @property
    def watts(self) -> float:
        """One unit of `power` in watts on a physical axis, and otherwise 1."""
        is_dbm = self.power_axis == "power_dbm"
        return 10 ** (self.channel.noise_level_dbm() / 10 - 3) if is_dbm else 1.0
