"""What every objective offers."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.access.base import PlanFacts
from rsmasim.arrays import Array
from rsmasim.errors import SolveError
from rsmasim.objectives.programs import Program
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.maps import RateMap
from rsmasim.rates.outage import Outage
from rsmasim.registry import Part

# Rates are kept above this many nats, so that a logarithm of them stays finite.
LEAST_RATE = 1e-30
SPLIT_ROUNDS = 60


@dataclass(frozen=True)
class Objective(Part):
    """A function of the groups' rates, in nats a sample, and of the transmit power.

    A new objective needs only `value`, which should rise and be concave in the rates. One that is
    a linear `program` works with `wmmse` too.
    """

    group = "objective"
    requires = ("value",)
    # The metric that holds the objective's value, and whether that is the worst group's rate.
    metric: ClassVar[str] = "objective"
    is_fair: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        """A new value voids what was derived for the old one, and may leave the power out."""
        super().__init_subclass__(**options)
        derived = ["program", "gradient", "_split", "is_fair"]
        derived += ["metric"] * (cls.program is not Objective.program)
        for name in [name for name in derived if cls.outdates("value", name)]:
            setattr(cls, name, vars(Objective)[name])
        value = cls.value
        if inspect.isfunction(value) and len(inspect.signature(value).parameters) == 2:
            cls.value = lambda self, group_rates, power=1.0: value(self, group_rates)  # type: ignore[method-assign]

    def value(self, group_rates: Array, power: Array | float = 1.0) -> Array:
        """What a design maximises.

        Args:
            group_rates: Each user's or group's rate in nats a sample, (..., groups).
            power: The transmit power (...), over the noise, or in watts on a physical axis.

        Returns:
            The values (...). For example, `np.log(group_rates).sum(axis=-1)`.
        """
        raise NotImplementedError

    def gradient(self, group_rates: Array, power: Array | float) -> tuple[Array, Array]:
        """The slopes in the rates (..., groups) and in the power (...); by default, numerical."""
        point = np.concatenate([group_rates, (power + 0 * group_rates[..., 0])[..., None]], axis=-1)
        steps = 1e-6 * point.clip(1e-6)[..., None] * np.eye(point.shape[-1])
        above, below = point[..., None, :] + steps, (point[..., None, :] - steps).clip(LEAST_RATE)
        rise = self.value(above[..., :-1], above[..., -1]) - self.value(
            below[..., :-1], below[..., -1]
        )
        slopes = rise / np.einsum("...ii->...i", above - below)
        return slopes[..., :-1], slopes[..., -1]

    def group_weights(self, groups: int) -> Array:
        """Each group's weight in a sum of rates, (groups,)."""
        return np.ones(groups)

    @property
    def serves_all(self) -> bool:
        """Whether a design that gives some group nothing is useless."""
        return self.is_fair

    @property
    def is_linear(self) -> bool:
        """Whether it is a linear program in the rates, which the fast optimisers need."""
        return self.defines("program")

    def outage_goal(self) -> Outage | None:
        """What to design for if that is a quantile of the rates, and not their mean."""
        return None

    def rate_map(self, eavesdroppers: EquivalentChannel | None) -> RateMap | None:
        """What turns the steps' rates into those that it counts, if they are other ones."""
        return None

    def program(self, plan: Plan) -> Program:
        """That linear program, for this plan."""
        raise NotImplementedError

    def check(self, groups: int) -> None:
        """Raise InputError if the keys do not fit the number of groups."""

    def verify(self, scenario: PlanFacts) -> Iterator[str]:
        """Check the keys against the number of groups."""
        self.check(scenario.plan.group_count)
        yield from ()

    def require(self, group_rates: Array) -> None:
        """Raise InfeasibleError if the rates miss a constraint."""

    def main_metric(self, groups: int) -> str:
        """The name of the metric that it maximises."""
        if not self.is_linear:
            return self.metric
        is_even = (self.group_weights(groups) == 1).all()
        return "min_rate" if self.is_fair else "sum_rate" if is_even else "weighted_sum_rate"

    def metrics(
        self, design: Design, group_rates: Array, power: float, sample_rates: Callable[[], Array]
    ) -> dict[str, float]:
        """Its own metrics. `sample_rates` gives the rates on fresh errors, (samples, steps)."""
        return {name: float(value) for name, value in self.values(group_rates, power).items()}

    def values(self, group_rates: Array, power: Array | float) -> dict[str, Any]:
        """Those of its metrics that follow from the rates (..., groups) and the power (...)."""
        return {self.metric: self.value(group_rates.clip(LEAST_RATE), power)}

    def shares(self, plan: Plan, stream_rates: Array, power: Array | float = 1.0) -> Array:
        """The best split of each stream among its groups, (..., streams, groups)."""
        shared = np.flatnonzero(plan.carries.sum(axis=1) > 1)
        if len(shared) > 1 and self.serves_all and self.is_linear:
            return self._shares_by_solver(plan, stream_rates)
        # Transposed, so that a batch whose trials are last in memory stays so.
        shares = (stream_rates.T * plan.carries.T[..., *[None] * (stream_rates.ndim - 1)]).T
        shares[..., shared, :] = 0
        has_formula = self.defines("_split")
        for stream in [*shared] * (1 if has_formula or len(shared) == 1 else 3):
            shares[..., stream, :] = 0
            given = stream_rates[..., stream], shares.sum(axis=-2), plan.carries[stream]
            split = self._split(*given) if has_formula else self._search_split(*given, power)
            shares[..., stream, plan.carries[stream]] = split
        return shares

    def score(self, plan: Plan, step_rates: Array, power: Array | float = 1.0) -> Array:
        """The value at the best split, (..., steps) to (...)."""
        if self.is_linear:
            return self.value(self.shares(plan, plan.stream_rates(step_rates)).sum(axis=-2))
        rates = self.shares(plan, plan.stream_rates(step_rates), power).sum(axis=-2)
        return self.value(rates.clip(LEAST_RATE), power)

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

    def _search_split(
        self, rate: Array, group_rates: Array, carried: Array, power: Array | float
    ) -> Array:
        """The same for any value: from equal parts, move ever smaller ones to where they gain."""
        split = rate[..., None] * carried / carried.sum()
        step, groups = rate / 2, np.arange(len(carried))

        def rates(part: Array) -> Array:
            return (group_rates + part).clip(LEAST_RATE)

        for _ in range(SPLIT_ROUNDS):
            slopes = self.gradient(rates(split), power)[0]
            taker = np.where(carried, slopes, -np.inf).argmax(axis=-1)[..., None] == groups
            giver = np.where(split > 0, slopes, np.inf).argmin(axis=-1)[..., None] == groups
            gain = (slopes * taker - slopes * giver).sum(axis=-1)
            if (gain * step <= 1e-9 * np.abs(slopes * rates(split)).sum(axis=-1)).all():
                break
            amount = np.minimum(step, (split * giver).sum(axis=-1))[..., None]
            moved = split + amount * taker - amount * giver
            is_better = self.value(rates(moved), power) > self.value(rates(split), power)
            split, step = (
                np.where(is_better[..., None], moved, split),
                np.where(is_better, step, step / 2),
            )
        return split[..., carried]

    def _last_variable(self, group_rates: Array) -> Array:
        raise NotImplementedError

    def _shares_by_solver(self, plan: Plan, stream_rates: Array) -> Array:
        """One linear program for the whole batch, with each item's rates brought near 1."""
        from scipy.optimize import linprog
        from scipy.sparse import block_diag, csr_array

        program, rates = self.program(plan), stream_rates.reshape(-1, stream_rates.shape[-1])
        units = np.maximum(rates.max(axis=1, keepdims=True), program.floors.max()).clip(1e-300)
        limits = np.hstack([rates @ plan.decodes / units, -program.floors / units])
        matrix = block_diag([csr_array(np.vstack([program.usage, -program.rows]))] * len(rates))
        found = linprog(np.tile(-program.reward, len(rates)), matrix, limits.ravel())
        if not found.success:
            raise SolveError(f"The shared streams could not be split: {found.message}")
        z = (found.x.reshape(len(rates), -1) * units)[:, : len(program.stream)]
        shares = np.zeros((*stream_rates.shape, plan.group_count))
        shares[..., program.stream, program.group] = z.reshape(*stream_rates.shape[:-1], -1)
        # Within the solver's tolerance, a stream may be given more than it has.
        shares = shares.clip(0)
        shares *= (stream_rates / shares.sum(axis=-1).clip(1e-300)).clip(max=1)[..., None]
        # The program may leave some of a stream unused; its groups get that in equal parts.
        spare = (stream_rates - shares.sum(axis=-1)).clip(0) / plan.carries.sum(axis=1).clip(1)
        return shares + spare[..., None] * plan.carries
