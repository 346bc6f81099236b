"""Baselines that need no iteration."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, phasor
from rsmasim.optimizers.base import Optimizer, Problem
from rsmasim.optimizers.power import best_part
from rsmasim.optimizers.starts import even_precoder
from rsmasim.rates.choice import RateFacts
from rsmasim.registry import register
from rsmasim.schema import Fraction, Unread, no_key


@dataclass(frozen=True)
class ClosedForm(Optimizer):
    """Fixed beams. The private streams get equal parts of the power.

    They use all the power, unless the objective gains from less.

    Attributes:
        common_share: The share of the power for streams that several groups decode.
    """

    takes_tiles = has_fixed_beams = True
    zero_forcing: ClassVar[bool]

    solver: Any = no_key("CLARABEL")
    common_share: Fraction = 0.5

    def design(self, problem: Problem) -> Design:
        """The beams for each plan, and the best plan if there are several."""
        return problem.in_span(self._design)

    def _design(self, problem: Problem) -> Design:
        designs = [Design(plan, self._precoder(problem, plan)) for plan in problem.plans]
        if len(designs) > 1:
            designs.sort(
                key=lambda d: -problem.values(problem.affordable_model(d.plan), d.precoder[None])[0]
            )
        if problem.objective.serves_all:
            problem.require(problem.affordable_model(designs[0].plan), designs[0].precoder)
        return designs[0]

    def _precoder(self, problem: Problem, plan: Plan) -> Array:
        def within(task: Problem) -> Array:
            return task.scaled(plan, self._beams(task, plan))

        if problem.objective.is_linear:
            return within(problem)
        model = problem.affordable_model(plan)
        part = best_part(
            problem, lambda p: problem.values(model, within(problem.at_power(p))[None])[0]
        )
        return within(problem.at_power(part))

    def _beams(self, problem: Problem, plan: Plan) -> Array:
        return even_precoder(problem, plan, self.zero_forcing, self.common_share)

    def may_switch_off(self, plan: Plan) -> bool:
        return self.common_share in (0, 1) and bool(plan.is_shared.any())

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if not scenario.plan.is_shared.any():
            yield "common_share", "no stream is shared"
        # The rates choose the power, and among several plans, as for users of equal strength.
        users = scenario.audience(np.ones(scenario.system.users))
        is_uplink = scenario.system.is_uplink
        plans = (
            scenario.access.uplink_plans(users)[0] if is_uplink else scenario.access.plans(users)
        )
        if len(plans) == 1 and not _rates_choose(scenario):
            yield "receiver.design", f"optimizer={self.name} has fixed beams"
            yield from _unread_without_rates(scenario)


@register("mrt")
@dataclass(frozen=True)
class Mrt(ClosedForm):
    """Matched beams with a fixed power split."""

    zero_forcing = False


@register("rzf")
@dataclass(frozen=True)
class Rzf(ClosedForm):
    """Regularised zero-forcing beams with a fixed power split."""

    zero_forcing = True

    def verify(self, scenario: RateFacts) -> Iterator[str]:
        if scenario.system.is_uplink:
            yield "On the uplink no user can null another, so optimizer=rzf is the same as mrt."


@register("none")
@dataclass(frozen=True)
class Unoptimized(Optimizer):
    """The same amplitude on every antenna and stream."""

    needs = {}
    is_fixed = has_fixed_beams = True

    solver: Any = no_key("CLARABEL")

    def design(self, problem: Problem) -> Design:
        """The first plan, with equal entries that use the whole power."""
        plan = problem.plans[0]
        precoder = uniform_precoder(plan, problem.geometry.antennas, problem.limit.total)
        if plan.depth > 1 or plan.senders > 1:
            precoder = problem.limit.fill(_apart(plan, problem.geometry.antennas))
        precoder = problem.scaled(plan, precoder)
        if problem.objective.serves_all:
            problem.require(problem.affordable_model(plan), precoder)
        return Design(plan, precoder)

    def unread(self, scenario: RateFacts) -> Unread:
        if not (scenario.plan.time_share < 1 and _rates_choose(scenario)):
            yield "robust csit.assume_ideal receiver.design", "optimizer=none designs nothing"
            yield from _unread_without_rates(scenario)


def _rates_choose(scenario: RateFacts) -> bool:
    """Whether a power or a slot's length follows from the rates."""
    return scenario.access.is_free or not scenario.objective.is_linear


def _unread_without_rates(scenario: RateFacts) -> Unread:
    if not (scenario.study.reports_rates or scenario.objective.serves_all):
        yield "objective.* csit.samples csit.average", "no rate is computed"
    elif scenario.csit.is_observed and not (
        scenario.study.is_calibrated or scenario.objective.serves_all
    ):
        yield "csit.samples csit.average", "the only rates are those of the drawn channel"


def uniform_precoder(plan: Plan, antennas: int, power: float) -> Array:
    """Equal entries, such that streams and pilot together have the mean `power` a sample."""
    amplitude = np.sqrt(power / (antennas * plan.loads[~plan.is_idle].sum()))
    return np.full((antennas, len(plan.streams)), amplitude, complex) * ~plan.is_idle


def _apart(plan: Plan, antennas: int) -> Array:
    """Equal amplitudes on a stream's own antennas, with orthogonal phases on its layers."""
    size, mask = antennas // plan.senders, plan.mask(antennas)
    beams = phasor(np.outer(np.arange(plan.depth), np.arange(antennas)) / size).reshape(-1, 1)
    return beams * ~plan.is_idle * (True if mask is None else mask)
