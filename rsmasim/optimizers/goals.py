"""An objective as the compiled SQP's rows: maximise reward . z, with usage z below the rows."""

from collections.abc import Callable

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.objectives.base import LEAST_RATE
from rsmasim.objectives.programs import Program
from rsmasim.optimizers.power import least_part
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel
from rsmasim.rates.base import finite

# The goal's own unknowns (batch, unknowns), and the entries of the precoder over sqrt(power).
Point = tuple[Array, Array]


class Goal:
    """A linear program, whose rows are the steps' rates.

    At low SNR, the objective and each stream's rate are counted in units that bring them near 1.
    `scale` takes the objective into its unit.
    """

    unknowns = 0

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._objective, self._plan = problem.objective, plan
        self.scale, stream_units = 1 / float(rate_unit(problem.deciding_snr)), _units(problem, plan)
        self._in_nats = problem.objective.program(plan)
        self.program, self._z_units = self._in_nats.in_units(stream_units, 1 / self.scale)
        self.step_scales = 1 / (stream_units @ plan.decodes)
        self._is_scaled = (self.step_scales != 1).any()
        # Without further rows, each stream goes whole to the group that the program names.
        self._earns = np.eye(plan.group_count)[self.program.group]
        self._is_whole = not len(self.program.rows)

    def start(self, rates: Array, entries: Array) -> Array:
        """Its unknowns and z, at their best for the steps' `rates` (batch, steps)."""
        if self._is_whole:
            return self._plan.stream_rates(rates)[:, self.program.stream] / self._z_units
        return self._objective.variables(self._plan, self._in_nats, rates) / self._z_units

    def rows(
        self, rates: Array, gradients: Array, point: Callable[[], Point]
    ) -> tuple[Array, Array]:
        """The rows (batch, rows), and their gradients in the precoder's and its own unknowns."""
        if not self._is_scaled:
            return rates, gradients
        return rates * self.step_scales, gradients * self.step_scales[:, None]

    def settle(self, rates: Array, own: Array, starts: Array) -> None:
        """Make its unknowns, in these rows of `own`, fit the `rates` that a step has reached.

        Held to their linear guess, they would have good steps refused.
        """

    def values(self, rows: Array, own: Array, entries: Array) -> Array:
        """The objective where the rows have these values, with the best split of the streams."""
        if not self._is_whole:
            return self._objective.score(self._plan, rows / self.step_scales)
        rates = self._plan.stream_rates(rows / self.step_scales)
        return self._objective.value(rates[:, self.program.stream] @ self._earns)


class SmoothGoal(Goal):
    """Any smooth objective. Its unknowns s are the groups' shares of the streams, and z its value.

    The rows are each step's rate less its stream's shares; the shares; the power above the range in
    which all rates are linear; and last the value at s, which bounds z.
    """

    def __init__(self, problem: Problem, model: RateModel, starts: Array) -> None:
        self._objective, self._plan = problem.objective, (plan := model.plan)
        self._stream, self._group = np.nonzero(plan.carries)
        self._usage = plan.decodes[self._stream].T.astype(float)
        self._earns = np.eye(plan.group_count)[self._group]
        self._watts = problem.watts * problem.limit.total
        self._loads = 1.0 if plan.is_filled else np.tile(plan.loads.repeat(2), starts.shape[1])
        self.unknowns, self.step_scales = len(self._stream), np.ones(len(self._usage))
        is_last = np.arange(len(self._usage) + self.unknowns + 2)[::-1, None] == 0
        none = np.zeros(0, int)
        self.program = Program(np.ones(1), 1.0 * is_last, np.zeros((0, 1)), np.zeros(0), none, none)
        # The best start sets the units, so that a tolerance is in nats, and relative at a low SNR.
        rates, power = finite(model.rates(starts)), problem.watts * plan.power(starts)
        best = problem.score(plan, rates, starts).argmax()
        shares = self._shares(rates[best], power[best])
        self._nats = float(np.clip(shares.sum(), 1e-100, 1))
        by_rate = (shares @ self._earns).clip(LEAST_RATE)
        slope = np.abs(self._objective.gradient(by_rate, power[best])[0]) @ by_rate / by_rate.sum()
        self.scale = 1 / max(slope * self._nats, 1e-300)
        self._load = max(power[best] / self._watts, 1e-300)
        self._least = min(least_part(problem) / self._load, 1) / 2

    def start(self, rates: Array, entries: Array) -> Array:
        shares = self._shares(rates, self._power(entries)) / self._nats
        return np.pad(shares, ((0, 0), (0, 1)))

    def rows(
        self, rates: Array, gradients: Array, point: Callable[[], Point]
    ) -> tuple[Array, Array]:
        (shares, entries), (batch, steps, size) = point(), gradients.shape
        given = (self._nats * shares @ self._earns).clip(LEAST_RATE), self._power(entries)
        by_rate, by_power = self._objective.gradient(*given)
        rise = 2 * self._watts * self._loads * entries
        slopes = np.zeros((batch, len(self.program.usage), size + self.unknowns))
        slopes[:, :steps, :size], slopes[:, :steps, size:] = gradients / self._nats, -self._usage
        slopes[:, steps:-2, size:] = np.eye(self.unknowns)
        slopes[:, -2, : rise.shape[1]] = rise / (self._watts * self._load)
        slopes[:, -1, : rise.shape[1]] = self.scale * np.reshape(by_power, (-1, 1)) * rise
        slopes[:, -1, size:] = self.scale * self._nats * by_rate @ self._earns.T
        room = rates / self._nats - shares @ self._usage.T
        above = given[1] / (self._watts * self._load) - self._least
        return np.column_stack(
            [room, shares, above, self.scale * self._objective.value(*given)]
        ), slopes

    def settle(self, rates: Array, own: Array, starts: Array) -> None:
        shares = own[starts, : self.unknowns].clip(1e-30)
        shares /= self._nats * shares @ (self._stream[:, None] == self._stream)
        own[starts, : self.unknowns] = shares * self._plan.slot_rates(rates)[:, self._stream]

    def values(self, rows: Array, own: Array, entries: Array) -> Array:
        rates = (rows[:, : len(self._usage)] + own @ self._usage.T) * self._nats
        return self._objective.score(self._plan, rates, self._power(entries))

    def _power(self, entries: Array) -> Array:
        return self._watts * (self._loads * entries**2).sum(axis=1)

    def _shares(self, rates: Array, power: Array) -> Array:
        shares = self._objective.shares(self._plan, self._plan.stream_rates(rates), power)
        return shares[..., self._stream, self._group]


def goal_for(problem: Problem, model: RateModel, starts: Array) -> Goal:
    """The goal of an ascent from `starts` (batch, antennas, streams)."""
    if problem.objective.is_linear:
        return Goal(problem, model.plan)
    return SmoothGoal(problem, model, starts)


def rate_unit(snr: Array | float) -> Array:
    """A rate in nats that is no larger than what this SNR allows, and at most 1."""
    return np.clip(np.divide(snr, 10), 1e-100, 1)


def _units(problem: Problem, plan: Plan) -> Array:
    """The unit of each stream's rate, (streams,). Only rates that must differ in size have two."""
    objective, snrs = problem.objective, problem.group_snrs
    is_even = not (objective.serves_all or np.ptp(objective.group_weights(plan.group_count)))
    if objective.is_fair or is_even:
        return np.full(len(plan.streams), rate_unit(problem.deciding_snr))
    weakest = [
        min((snrs[plan.user_groups[user]] for user in users), default=np.inf)
        for users in plan.stream_users
    ]
    return rate_unit(np.array(weakest))
