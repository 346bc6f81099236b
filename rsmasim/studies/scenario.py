"""All the parts of one simulated system, and the steps of a trial that every study shares."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np

from rsmasim.access import Access, Audience, Design, Plan
from rsmasim.arrays import Array, from_db
from rsmasim.channels import Channel, Csit, Layout, Paths, Reach
from rsmasim.link import Downlink, Receiver, downlink
from rsmasim.measurement import Calibration, Measurement
from rsmasim.optimizers import Objective, Optimizer, PowerLimit, Problem
from rsmasim.rates import Geometry
from rsmasim.schema import Settings
from rsmasim.studies.base import Study
from rsmasim.studies.sections import Code, System
from rsmasim.waveforms import Waveform

PowerAxis = Literal["snr_db", "ebn0_db", "feed_watts", "power_dbm"]


class Purpose(IntEnum):
    """What a random stream is for. The numbers are part of what a seed means."""

    CHANNEL = 0
    ESTIMATE = 1
    DESIGN = 2
    SCORE = 3
    TRUTH = 4
    LINK = 5


@dataclass(frozen=True)
class Scenario:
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
    reach: Reach
    power_axis: PowerAxis
    level: float
    seed: int = 0
    save_designs: bool = False
    # A calibration has random streams of its own.
    is_calibrating: bool = False

    @cached_property
    def power(self) -> float:
        """The total transmit power, over a noise of variance 1."""
        if self.power_axis == "feed_watts":
            return self.level * self.system.antennas
        if self.power_axis == "power_dbm":
            return from_db(self.level - self.channel.noise_level_dbm())
        bits = self.study.bits_per_sample(self) if self.power_axis == "ebn0_db" else None
        return from_db(self.level) * (bits or 1)

    @property
    def parts(self) -> list[Settings]:
        return [part for part in vars(self).values() if isinstance(part, Settings)]

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.system.users, self.system.antennas, self.waveform.frame)

    @cached_property
    def plan(self) -> Plan:
        """The plan for users of falling strength, which shows the sizes of any trial's plan."""
        audience = self.audience(np.arange(self.system.users, 0, -1.0))
        return self.receiver.adapt(self.access.plans(audience)[0], self.waveform)

    @property
    def is_flat(self) -> bool:
        """Whether all samples of a frame are alike in every trial."""
        return self.reach.is_flat and self.plan.is_plain

    @cached_property
    def is_certain(self) -> bool:
        """Whether the transmitter knows the channel."""
        return self.geometry(0).belief.is_certain

    def audience(self, strength: Array) -> Audience:
        return Audience(self.system.user_groups, strength, self.waveform, self.reach)

    def rng(self, trial: int, purpose: Purpose) -> np.random.Generator:
        key = (trial, purpose, self.is_calibrating)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def paths(self, trial: int) -> Paths:
        drawn = self.channel.draw(self.layout, trial, self.rng(trial, Purpose.CHANNEL))
        return self.receiver.tune(drawn, self.waveform)

    def geometry(self, trial: int) -> Geometry:
        """The trial's channel as the transmitter knows it."""
        paths, rng = self.paths(trial), self.rng(trial, Purpose.ESTIMATE)
        if self.power_axis == "power_dbm" and (gains := self.channel.mean_gains()) is not None:
            belief = self.csit.believe_relative(paths, gains, self.power, rng)
        else:
            belief = self.csit.believe(paths, self.power, rng)
        return Geometry(belief, self.waveform)

    def problem(self, trial: int, geometry: Geometry) -> Problem:
        if self.csit.assume_ideal:
            twin = replace(geometry.belief, paths=geometry.paths.idealized())
            geometry = Geometry(twin, self.waveform)
        plans, special_cases = [self.plan], []
        if "beams" in self.access.kinds:
            audience = self.audience(geometry.strength)
            plans, special_cases = (
                [self.receiver.adapt(plan, self.waveform) for plan in listed]
                for listed in (self.access.plans(audience), self.access.special_cases(audience))
            )
        return Problem(
            geometry,
            plans,
            PowerLimit(self.power, self.system.power_limit == "per_antenna"),
            self.objective,
            special_cases,
            self.receiver.detection,
            self.rng(trial, Purpose.DESIGN),
            self.csit.samples,
            exact=self.csit.average == "exact",
            free_owners=self.access.is_free,
        )

    def design(self, trial: int, geometry: Geometry) -> Design:
        return self.optimizer.design(self.problem(trial, geometry))

    def links(
        self, design: Design, paths: list[Paths], gains: Array | None = None
    ) -> list[Downlink]:
        """Each user's view of the design; see `downlink`."""
        users = range(self.system.users)
        return [downlink(design, self.waveform, user, paths, gains) for user in users]

    # The rest makes a scenario a `measurement.Job`.

    @property
    def main_metric(self) -> str:
        return self.study.main_metric(self)

    @property
    def reducers(self) -> dict[str, list[str]]:
        return self.study.reducers(self)

    @property
    def batch_trials(self) -> int:
        return self.study.batch_trials(self)

    @property
    def is_calibrated(self) -> bool:
        return self.study.is_calibrated

    def calibrate(self, state: Calibration) -> Calibration:
        return self.study.calibrate(replace(self, is_calibrating=True), state)

    def measure(self, trials: range, calibration: Calibration) -> list[Measurement]:
        measured = self.study.measure(self, trials, calibration)
        if not (fixed := self.csit.metrics):
            return measured
        return [replace(one, metrics={**one.metrics, **fixed}) for one in measured]

    def excerpt(self, trials: range | None) -> "Scenario":
        kept = self.channel.excerpt(trials or range(self.study.calibration_draws()))
        return self if kept is self.channel else replace(self, channel=kept)
