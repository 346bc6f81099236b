"""Max-min fairness."""

from dataclasses import dataclass

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, water_fill
from rsmasim.objectives.base import Objective
from rsmasim.objectives.programs import Program, program_for_all
from rsmasim.registry import register


@register("max_min")
@dataclass(frozen=True)
class MaxMin(Objective):
    """The rate of the worst user or group.

    A group's rate is its share of the common rate plus its private rate (Yin et al., eq. 8).
    """

    metric = "min_rate"
    is_fair = True

    def value(self, group_rates: Array, power: Array | float = 1.0) -> Array:
        """The least of the rates (..., groups)."""
        return group_rates.min(axis=-1)

    def program(self, plan: Plan) -> Program:
        """Maximise t, where every group's rate is at least t."""
        nothing = np.zeros(plan.group_count)
        return program_for_all(plan, nothing, 1, -1, nothing)

    def _last_variable(self, group_rates: Array) -> Array:
        return self.value(group_rates)

    def _split(self, rate: Array, group_rates: Array, carried: Array) -> Array:
        return water_fill(group_rates[..., carried], rate)
