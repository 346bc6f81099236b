"""The weighted sum rate, with optional minimum rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from rsmasim.access import Plan
from rsmasim.access.base import PlanFacts
from rsmasim.arrays import NATS_PER_BIT, Array, water_fill
from rsmasim.errors import InfeasibleError, InputError
from rsmasim.objectives.base import Objective
from rsmasim.objectives.programs import Program, program_for_all
from rsmasim.registry import register
from rsmasim.schema import Between

# What a missed minimum rate costs, against a largest weight of 1. It keeps every start feasible.
SHORTFALL_PRICE = 1000.0
SHORTFALL_ALLOWED_NATS = 1e-4
# A smaller minimum counts its shortfall in proportion, so that price and allowance fit any scale.
SMALL_RATE_NATS = 0.1


@register("sum_rate")
@dataclass(frozen=True)
class SumRate(Objective):
    """The sum of the groups' rates, with optional weights and minimum rates.

    With equal weights this is the objective of Xu et al., eqs. 26a and 28a.

    Attributes:
        weights: One weight for each user or group; by default all are 1.
        min_rate: The rate that each user or group must get, in bit/s/Hz: one number, or one for
            each.
    """

    metric = "weighted_sum_rate"

    weights: tuple[Annotated[float, Between(0, 1e12)], ...] | None = None
    min_rate: tuple[Annotated[float, Between(0, 1000)], ...] = (0.0,)

    def group_weights(self, groups: int) -> Array:
        return np.array(self.weights or [1.0] * groups)

    @property
    def serves_all(self) -> bool:
        """Whether any group has a minimum rate."""
        return any(self.min_rate)

    def value(self, group_rates: Array, power: Array | float = 1.0) -> Array:
        """sum_g w_g R_g for rates (..., groups) in nats, less a high price for a missed minimum."""
        weights = self.group_weights(group_rates.shape[-1])
        if not self.serves_all:
            return group_rates @ weights
        penalty = SHORTFALL_PRICE * weights.max() * self._last_variable(group_rates)
        return group_rates @ weights - penalty

    def program(self, plan: Plan) -> Program:
        """The linear program that splits the streams among the groups."""
        weights = self.group_weights(plan.group_count)
        weights = weights / weights.max()
        if self.serves_all:
            floors = self._floors(len(weights))
            return program_for_all(plan, weights, -SHORTFALL_PRICE, _shortfall_unit(floors), floors)
        stream = np.flatnonzero(plan.carries.any(axis=1))
        group = np.where(plan.carries[stream], weights, -1).argmax(axis=1)
        no_rows = np.zeros((0, len(group))), np.zeros(0)
        usage = np.ascontiguousarray(plan.decodes[stream].T, float)
        return Program(weights[group], usage, *no_rows, stream, group)

    def check(self, groups: int) -> None:
        """Refuse weights or minimum rates that do not match the groups."""
        if self.weights is not None and (len(self.weights) != groups or not any(self.weights)):
            raise InputError(
                f"objective.weights={list(self.weights)} is refused: it needs one weight for each "
                f"of the {groups} users or groups, and not all of them 0."
            )
        if len(self.min_rate) not in (1, groups):
            raise InputError(
                f"objective.min_rate={list(self.min_rate)} is refused: give one number, or one for "
                f"each of the {groups} users or groups."
            )

    def verify(self, scenario: PlanFacts) -> Iterator[str]:
        yield from super().verify(scenario)
        if self.is_linear:
            return
        # A subclass's own value decides alone, so a key counts only if that value reads it.
        rates = np.linspace(1e-9, 2e-9, scenario.plan.group_count)
        value, ignored = self.value(rates, 1.0), f"the value of objective={self.name} ignores it"
        if self.serves_all and value == replace(self, min_rate=(0.0,)).value(rates, 1.0):
            raise InputError(f"objective.min_rate is refused: {ignored}, so no design aims at it.")
        if self.weights and value == replace(self, weights=None).value(rates, 1.0):
            yield f"objective.weights steers no design: {ignored}."

    def require(self, group_rates: Array) -> None:
        """Raise InfeasibleError if the rates (groups,), in nats, miss a minimum."""
        if self._last_variable(group_rates) > SHORTFALL_ALLOWED_NATS:
            shortfall = (self._floors(len(group_rates)) - group_rates).max()
            raise InfeasibleError(
                f"objective.min_rate={list(self.min_rate)} is infeasible on this draw: the best "
                f"design that was found is {shortfall / NATS_PER_BIT:.3g} bit/s/Hz short."
            )

    def _floors(self, groups: int) -> Array:
        return np.broadcast_to(self.min_rate, groups) * NATS_PER_BIT

    def _last_variable(self, group_rates: Array) -> Array:
        floors = self._floors(group_rates.shape[-1])
        return ((floors - group_rates) / _shortfall_unit(floors)).max(axis=-1).clip(0)

    def _split(self, rate: Array, group_rates: Array, carried: Array) -> Array:
        weights = self.group_weights(len(carried))[carried]
        best = (weights == weights.max()) / (weights == weights.max()).sum()
        if not self.serves_all:
            return rate[..., None] * best
        lead = (group_rates - self._floors(len(carried)))[..., carried]
        owed = np.minimum(rate, (-lead).clip(0).sum(axis=-1))
        return water_fill(lead, owed) + (rate - owed)[..., None] * best


def _shortfall_unit(floors: Array) -> Array:
    return (floors.clip(floors[floors > 0].min(initial=np.inf)) / SMALL_RATE_NATS).clip(max=1)
