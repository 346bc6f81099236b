"""What a design maximises, as a linear program in the groups' shares of each stream."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import NATS_PER_BIT, Array, water_fill
from rsmasim.errors import InfeasibleError, InputError, SolveError
from rsmasim.registry import Part, register
from rsmasim.schema import Between

# What a missed minimum rate costs, against a largest weight of 1. It keeps every start feasible.
SHORTFALL_PRICE = 1000.0
SHORTFALL_ALLOWED_NATS = 1e-4


class Program(NamedTuple):
    """Maximise reward . z subject to usage z <= the steps' rates and rows z >= floors.

    z[i] is the share of `stream[i]` that goes to `group[i]`. One more variable may follow: the
    least rate, or the shortfall below the minimum rates.
    """

    reward: Array
    usage: Array
    rows: Array
    floors: Array
    stream: Array
    group: Array


@dataclass(frozen=True)
class Objective(Part):
    """A concave function of the groups' rates. All rates here are in nats a sample."""

    group = "objective"
    # The metric that holds the objective's value, and whether that is the worst group's rate.
    metric: ClassVar[str]
    is_fair: ClassVar[bool] = False

    def group_weights(self, groups: int) -> Array:
        return np.ones(groups)

    @property
    def serves_all(self) -> bool:
        """Whether a design that gives some group nothing is useless."""
        return self.is_fair

    def value(self, group_rates: Array) -> Array:
        """(..., groups) to (...)."""
        raise NotImplementedError

    def program(self, plan: Plan) -> Program:
        raise NotImplementedError

    def check(self, groups: int) -> None:
        """Raise InputError if the keys do not fit the number of groups."""

    def require(self, group_rates: Array) -> None:
        """Raise InfeasibleError if the rates miss a constraint."""

    def shares(self, plan: Plan, stream_rates: Array) -> Array:
        """The best split of each stream among its groups, (..., streams, groups)."""
        shared = np.flatnonzero(plan.carries.sum(axis=1) > 1)
        if len(shared) > 1 and self.serves_all:
            return self._shares_by_solver(plan, stream_rates)
        shares = plan.carries * stream_rates[..., None]
        shares[..., shared, :] = 0
        for stream in shared:
            shares[..., stream, plan.carries[stream]] = self._split(
                stream_rates[..., stream], shares.sum(axis=-2), plan.carries[stream]
            )
        return shares

    def score(self, plan: Plan, step_rates: Array) -> Array:
        """The value at the best split, (..., steps) to (...)."""
        return self.value(self.shares(plan, plan.stream_rates(step_rates)).sum(axis=-2))

    def variables(self, plan: Plan, program: Program, step_rates: Array) -> Array:
        """The z (batch, variables) that solve `program` at the given rates."""
        rates = plan.stream_rates(step_rates)
        shares = self.shares(plan, rates)
        whole = np.bincount(program.stream)[program.stream] == 1
        z = np.where(whole, rates[:, program.stream], shares[:, program.stream, program.group])
        if len(program.reward) == z.shape[1]:
            return z
        return np.column_stack([z, self._last_variable(shares.sum(axis=1))])

    def _split(self, rate: Array, group_rates: Array, carried: Array) -> Array:
        """Share `rate` among the `carried` groups, given what all groups have already."""
        raise NotImplementedError

    def _last_variable(self, group_rates: Array) -> Array:
        raise NotImplementedError

    def _shares_by_solver(self, plan: Plan, stream_rates: Array) -> Array:
        from scipy.optimize import linprog

        program = self.program(plan)
        shares = np.zeros((*stream_rates.shape, plan.group_count))
        for index in np.ndindex(stream_rates.shape[:-1]):
            limits = np.append(stream_rates[index] @ plan.decodes, -program.floors)
            found = linprog(-program.reward, np.vstack([program.usage, -program.rows]), limits)
            if not found.success:
                raise SolveError(f"The shared streams could not be split: {found.message}")
            shares[index][program.stream, program.group] = found.x[: len(program.stream)]
        # The program may leave some of a stream unused; its groups get that in equal parts.
        spare = (stream_rates - shares.sum(axis=-1)).clip(0) / plan.carries.sum(axis=1)
        return shares + spare[..., None] * plan.carries


def _program_for_all(plan: Plan, reward: Array, last: float, sign: float, floors: Array) -> Program:
    """Each group's rate + sign x the last variable >= its floor; `last` is that one's reward."""
    stream, group = np.nonzero(plan.carries)
    usage = np.pad(plan.decodes[stream].T, ((0, 0), (0, 1)))
    served = np.column_stack([np.eye(plan.group_count)[:, group], np.full(len(floors), sign)])
    # A stream with one group needs no sign: its variable only gains by rising to the rate.
    signed = np.append(np.bincount(stream)[stream] > 1, sign > 0)
    rows = np.vstack([served, np.eye(len(signed))[signed]])
    floors = np.append(floors, np.zeros(signed.sum()))
    return Program(np.append(reward[group], last), usage.astype(float), rows, floors, stream, group)


@register("sum_rate")
@dataclass(frozen=True)
class SumRate(Objective):
    """The sum of the groups' rates, with optional `weights` and `min_rate` in bit/s/Hz."""

    metric = "weighted_sum_rate"

    weights: tuple[Annotated[float, Between(0, 1e12)], ...] | None = None
    min_rate: tuple[Annotated[float, Between(0, 1000)], ...] = (0.0,)

    def group_weights(self, groups: int) -> Array:
        return np.ones(groups) if self.weights is None else np.array(self.weights)

    @property
    def serves_all(self) -> bool:
        return any(self.min_rate)

    def value(self, group_rates: Array) -> Array:
        weights = self.group_weights(group_rates.shape[-1])
        if not self.serves_all:
            return group_rates @ weights
        penalty = SHORTFALL_PRICE * weights.max() * self._last_variable(group_rates)
        return group_rates @ weights - penalty

    def program(self, plan: Plan) -> Program:
        weights = self.group_weights(plan.group_count)
        weights = weights / weights.max()
        if self.serves_all:
            return _program_for_all(plan, weights, -SHORTFALL_PRICE, 1, self._floors(len(weights)))
        group = np.where(plan.carries, weights, -1).argmax(axis=1)
        no_rows = np.zeros((0, len(group))), np.zeros(0)
        usage = np.ascontiguousarray(plan.decodes.T, float)
        return Program(weights[group], usage, *no_rows, np.arange(len(group)), group)

    def check(self, groups: int) -> None:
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

    def require(self, group_rates: Array) -> None:
        if (shortfall := self._last_variable(group_rates)) > SHORTFALL_ALLOWED_NATS:
            raise InfeasibleError(
                f"objective.min_rate={list(self.min_rate)} is infeasible on this draw: the best "
                f"design that was found is {shortfall / NATS_PER_BIT:.3g} bit/s/Hz short."
            )

    def _floors(self, groups: int) -> Array:
        return np.broadcast_to(self.min_rate, groups) * NATS_PER_BIT

    def _last_variable(self, group_rates: Array) -> Array:
        return (self._floors(group_rates.shape[-1]) - group_rates).max(axis=-1).clip(0)

    def _split(self, rate: Array, group_rates: Array, carried: Array) -> Array:
        weights = self.group_weights(len(carried))[carried]
        best = (weights == weights.max()) / (weights == weights.max()).sum()
        if not self.serves_all:
            return rate[..., None] * best
        lead = (group_rates - self._floors(len(carried)))[..., carried]
        owed = np.minimum(rate, (-lead).clip(0).sum(axis=-1))
        return water_fill(lead, owed) + (rate - owed)[..., None] * best


@register("max_min")
@dataclass(frozen=True)
class MaxMin(Objective):
    """The rate of the worst user or group."""

    metric = "min_rate"
    is_fair = True

    def value(self, group_rates: Array) -> Array:
        return group_rates.min(axis=-1)

    def program(self, plan: Plan) -> Program:
        nothing = np.zeros(plan.group_count)
        return _program_for_all(plan, nothing, 1, -1, nothing)

    def _last_variable(self, group_rates: Array) -> Array:
        return self.value(group_rates)

    def _split(self, rate: Array, group_rates: Array, carried: Array) -> Array:
        return water_fill(group_rates[..., carried], rate)
