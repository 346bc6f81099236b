"""Baselines that need no iteration."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.optimizers.base import Optimizer, Problem
from rsmasim.optimizers.starts import even_precoder
from rsmasim.registry import register
from rsmasim.schema import Fraction, Unread, no_key

if TYPE_CHECKING:
    from rsmasim.studies import Scenario


@dataclass(frozen=True)
class ClosedForm(Optimizer):
    """Fixed beams. The private streams get equal parts of the power.

    Attributes:
        common_share: The share of the power for streams that several groups decode.
    """

    zero_forcing: ClassVar[bool]

    solver: Any = no_key("CLARABEL")
    common_share: Fraction = 0.5

    def design(self, problem: Problem) -> Design:
        """The beams for each plan, and the best plan if there are several."""
        return problem.in_span(self._design)

    def _design(self, problem: Problem) -> Design:
        designs = [
            Design(plan, even_precoder(problem, plan, self.zero_forcing, self.common_share))
            for plan in problem.plans
        ]
        if len(designs) > 1:
            designs.sort(
                key=lambda d: -problem.values(problem.affordable_model(d.plan), d.precoder[None])[0]
            )
        if problem.objective.serves_all:
            problem.require(problem.affordable_model(designs[0].plan), designs[0].precoder)
        return designs[0]

    def unread(self, scenario: "Scenario") -> Unread:
        """The share without a shared stream, and the keys that only a search would read."""
        yield from super().unread(scenario)
        if not scenario.plan.is_shared.any():
            yield "common_share", "no stream is shared"
        # Among several plans, as for users of equal strength, the rates choose.
        if len(scenario.access.plans(scenario.audience(np.ones(scenario.system.users)))) == 1:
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


@register("none")
@dataclass(frozen=True)
class Unoptimized(Optimizer):
    """The same amplitude on every antenna and stream."""

    needs = {}
    is_fixed = True

    solver: Any = no_key("CLARABEL")

    def design(self, problem: Problem) -> Design:
        """The first plan, with equal entries that use the whole power."""
        plan = problem.plans[0]
        precoder = uniform_precoder(plan, problem.geometry.antennas, problem.limit.total)
        if problem.objective.serves_all:
            problem.require(problem.affordable_model(plan), precoder)
        return Design(plan, precoder)

    def unread(self, scenario: "Scenario") -> Unread:
        """Every key that would steer a design."""
        yield "robust csit.assume_ideal receiver.design", "optimizer=none designs nothing"
        yield from _unread_without_rates(scenario)


def _unread_without_rates(scenario: "Scenario") -> Unread:
    if not (scenario.study.reports_rates or scenario.objective.serves_all):
        yield "objective.* csit.samples csit.average", "no rate is computed"


def uniform_precoder(plan: Plan, antennas: int, power: float) -> Array:
    """Equal entries, such that streams and pilot together have the mean `power` a sample."""
    amplitude = np.sqrt(power / (antennas * plan.loads.sum()))
    return np.full((antennas, len(plan.streams)), amplitude, complex)
