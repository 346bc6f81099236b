"""Local ascent of an objective from a batch of starts."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy
from rsmasim.optimizers.problem import Problem
from rsmasim.progress import report
from rsmasim.rates import RateModel
from rsmasim.rates.base import finite


class Ascent:
    """SQP on the precoders over sqrt(power), from `starts` (batch, antennas, streams).

    An ascent ends when a step promises less than `tolerance` nats. At low SNR, the objective and
    each stream's rate are counted in units that bring them near 1, and the tolerance with them.
    """

    def __init__(self, problem: Problem, model: RateModel, starts: Array, tolerance: float) -> None:
        from rsmasim.optimizers.kernels.sqp import Shape, blank_room, blank_state

        self._problem, self._program = problem, problem.objective.program(model.plan)
        self._unit = np.sqrt(problem.limit.total)
        self._scale, stream_units = 1 / rate_unit(problem.deciding_snr), _units(problem, model.plan)
        program, self._z_units = self._program.in_units(stream_units, 1 / self._scale)
        self._step_scales = 1 / (stream_units @ model.plan.decodes)
        self._precoder_shape = starts.shape[1:]
        first, strides, limited = self._coordinates(starts / self._unit)
        batch, size = first.shape
        self._size, self._steps = size, 0
        steps, variables = self._program.usage.shape
        limits = starts.shape[1] if problem.limit.per_antenna else 1
        linear = np.vstack([-program.usage, np.zeros((limits, variables)), program.rows])
        constants = np.concatenate([np.zeros(steps), np.ones(limits), -program.floors])
        self._shape = Shape(
            program.reward,
            np.ascontiguousarray(linear),
            constants,
            limits,
            limited,
            tolerance,
        )

        self._state = blank_state(self._shape, batch, size, steps)
        self._room = blank_room(self._shape, size, steps)
        self._state.point[:, :size] = first
        self._state.inverse_hessian[:, np.arange(size), np.arange(size)] = strides
        self.switch(model, tolerance)

    @property
    def precoders(self) -> Array:
        """Where each start has got to, (starts, antennas, streams)."""
        return self._unpack(self._state.point)

    @property
    def unknowns(self) -> int:
        """The number of real unknowns of one precoder."""
        return self._size

    @property
    def values(self) -> Array:
        """The objective at each precoder."""
        return self._problem.objective.score(
            self._model.plan, self._state.rates / self._step_scales
        )

    def switch(self, model: RateModel, tolerance: float) -> None:
        """Go on with another model of the same plan, and keep the curvature that was learnt."""
        from rsmasim.optimizers.kernels.sqp import FRESH

        state, rows = self._state, np.arange(len(self._state.phase))
        self._model, self._shape = model, self._shape._replace(tolerance=tolerance)
        rates, gradients = self._linearize(state.point)
        z = self._problem.objective.variables(model.plan, self._program, finite(rates))
        state.trial[:] = np.hstack([state.point[:, : self._size], z / self._z_units])
        state.phase[:] = FRESH
        self._advance(rows, rates, gradients)

    def climb(self, evaluations: int) -> bool:
        """Try up to that many points from each start; whether any ascent can go on."""
        from rsmasim.optimizers.kernels.sqp import DONE

        for _ in range(evaluations):
            rows = np.flatnonzero(self._state.phase != DONE)
            if not len(rows):
                return False
            self._steps += 1
            report(f"designing {len(self._model.plan.streams)} beams, step {self._steps}")
            self._advance(rows, *self._linearize(self._state.trial[rows]))
        return True

    def keep_best(self, count: int, distinct: float = 0.0, within: float = np.inf) -> None:
        """Keep up to `count`: `within` nats of the best, and `distinct` from any better one."""
        values = self.values * self._scale
        order = np.argsort(-values, kind="stable")
        apart = -np.diff(values[order], prepend=np.inf) >= distinct
        rows = order[apart & (values[order] >= values.max() - within)][:count]
        self._state = type(self._state)(*(array[rows] for array in self._state))

    def join(self, other: "Ascent") -> None:
        """Take over the starts of another ascent of the same kind, on the same model."""
        pairs = zip(self._state, other._state, strict=True)
        self._state = type(self._state)(*(np.concatenate(pair) for pair in pairs))

    def _coordinates(self, starts: Array) -> tuple[Array, Array, int]:
        """The points of starts at unit power, each entry's stride, and how many make the power."""
        points = np.ascontiguousarray(starts).view(float).reshape(len(starts), -1)
        strides = np.tile(self._strides(starts).repeat(2, axis=1), starts.shape[1])
        return points, strides, points.shape[1]

    def _strides(self, starts: Array) -> Array:
        """A stream moves at first in proportion to its size; one that is off stays off."""
        power = energy(starts).sum(axis=1)
        least = min(1e-2, 1 / max(self._problem.snr, 1), self._problem.imbalance)
        return np.where(power > 0, power.clip(least), 0) / 2

    def _linearize(self, points: Array) -> tuple[Array, Array]:
        """The rates (batch, steps) and their gradients in the points' entries."""
        rates, gradients = self._model.linearize(self._unpack(points))
        return rates, (gradients * self._unit).view(float).reshape(*rates.shape, -1)

    def _unpack(self, points: Array) -> Array:
        scaled = points[:, : self._size] * self._unit
        return scaled.view(complex).reshape(-1, *self._precoder_shape)

    def _advance(self, rows: Array, rates: Array, gradients: Array) -> None:
        from rsmasim.optimizers.kernels.sqp import advance

        scaled = map(
            np.ascontiguousarray,
            (rates * self._step_scales, gradients * self._step_scales[:, None]),
        )
        advance(self._shape, self._state, self._room, rows, *scaled)


def rate_unit(snr: Array | float) -> Array:
    """A rate in nats that is no larger than what this SNR allows, and at most 1."""
    return np.clip(np.divide(snr, 10), 1e-100, 1)


def _units(problem: Problem, plan: Plan) -> Array:
    """The unit of each stream's rate, (streams,). Only rates that must differ in size have two."""
    objective, snrs = problem.objective, problem.group_snrs
    is_even = not (objective.serves_all or np.ptp(objective.group_weights(plan.group_count)))
    if objective.is_fair or is_even:
        return np.full(len(plan.streams), rate_unit(problem.deciding_snr))
    weakest = [min(snrs[plan.user_groups[user]] for user in users) for users in plan.listeners]
    return rate_unit(np.array(weakest))
