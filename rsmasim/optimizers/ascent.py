"""Local ascent of an objective from a batch of starts."""

import math

import numpy as np

from rsmasim._support.progress import report
from rsmasim.arrays import Array, energy
from rsmasim.optimizers.goals import Goal, goal_for
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel
from rsmasim.rates.base import finite

# The first guess of the inverse curvature in a goal's own unknowns, which are rates near 1.
SHARE_STRIDE = 1.0
# Tiles that leak into each other learn one curvature, if steps are cheap and unknowns so few.
JOINT_UNKNOWNS = 200


class Ascent:
    """SQP on the precoders over sqrt(power), from `starts` (batch, antennas, streams).

    An ascent ends when a step promises less than `tolerance` nats. The `goal` poses the objective
    as the kernel's rows; ascents that are to be joined must share one. The first steps of every
    beam are times the square of `shaping` (antennas, antennas).
    """

    def __init__(
        self,
        problem: Problem,
        model: RateModel,
        starts: Array,
        tolerance: float,
        goal: Goal | None = None,
        shaping: Array | None = None,
    ) -> None:
        from rsmasim.optimizers.kernels.sqp import Shape, blank_room, blank_state

        self._problem, self.goal = problem, goal or goal_for(problem, model, starts)
        self.limit, self._plan = problem.limit, model.plan
        self._unit, self._precoder_shape = math.sqrt(problem.limit.total), starts.shape[1:]
        mask = model.plan.mask(problem.geometry.antennas)
        # Entries that the plan keeps at zero are no unknowns.
        self._free = slice(None) if mask is None else np.flatnonzero(mask.repeat(2))
        first, strides, limited = self._coordinates(starts / self._unit)
        (batch, self._size), self._steps = first.shape, 0
        reward, usage, rows, floors = self.goal.program[:4]
        owners = problem.limit.owners(starts.shape[1])
        size, limits = self._size + self.goal.unknowns, int(owners[-1]) + 1
        limit_of = owners.repeat(2 * starts.shape[2])[self._free][:limited]
        self._limited, edges = limited, self._edges(size)
        linear = np.vstack([-usage, np.zeros((limits, len(reward))), rows])
        constants = np.concatenate([np.zeros(len(usage)), np.ones(limits), -floors])
        self._shape = Shape(
            reward, np.ascontiguousarray(linear), constants, limits, limit_of, edges, tolerance
        )
        self._state = blank_state(self._shape, batch, size, len(usage))
        self._room = blank_room(self._shape, size, len(usage))
        self._state.point[:, : self._size] = first
        strides = np.hstack([strides, np.full((batch, self.goal.unknowns), SHARE_STRIDE)])
        within = np.arange(size) - edges[:-1].repeat(np.diff(edges))
        self._state.inverse_hessian[:, np.arange(size), within] = strides
        if shaping is not None and len(edges) == 2:
            self._shape_steps(shaping)
        self.switch(model, tolerance)

    @property
    def precoders(self) -> Array:
        """Where each start has got to, (starts, antennas, streams)."""
        return self._unpack(self._state.point)

    @property
    def unknowns(self) -> int:
        """The number of real unknowns whose curvature is learnt together."""
        return min(int(self._shape.edges[1]), self._size)

    @property
    def prices(self) -> Array:
        """The multiplier of each step's rate, (starts, steps), up to one factor."""
        return self._state.multipliers[:, : len(self._plan.steps)] * self.goal.step_scales

    @property
    def values(self) -> Array:
        """The objective at each precoder."""
        return self.goal.values(self._state.rates, *self._beyond_rates(self._state.point))

    def switch(self, model: RateModel, tolerance: float) -> None:
        """Go on with another model of the same plan, and keep the curvature that was learnt."""
        from rsmasim.optimizers.kernels.sqp import FRESH

        state, rows = self._state, np.arange(len(self._state.phase))
        self._model, self._shape = model, self._shape._replace(tolerance=tolerance)
        rates, gradients = self._linearize(state.point, rows)
        rest = self.goal.start(finite(rates), self._beyond_rates(state.point)[1])
        state.trial[:] = np.hstack([state.point[:, : self._size], rest])
        state.phase[:] = FRESH
        self._advance(rows, rates, gradients)

    def climb(self, evaluations: int) -> bool:
        """Try up to that many points from each start; whether any ascent can go on."""
        from rsmasim.optimizers.kernels.sqp import DONE

        for _ in range(evaluations):
            (rows,) = (self._state.phase != DONE).nonzero()
            if not len(rows):
                return False
            self._steps += 1
            report(f"designing {len(self._plan.streams)} beams, step {self._steps}")
            self._advance(rows, *self._linearize(self._state.trial[rows], rows))
        return True

    def keep_best(self, count: int, distinct: float = 0.0, within: float = np.inf) -> None:
        """Keep up to `count`: `within` nats of the best, and `distinct` from any better one."""
        values = self.values * self.goal.scale
        ranked = values[order := (-values).argsort(kind="stable")]
        is_kept = ranked >= ranked[0] - within
        is_kept[1:] &= ranked[:-1] - ranked[1:] >= distinct
        self._keep(order[is_kept][:count])

    def _keep(self, rows: Array) -> None:
        self._state = type(self._state)(*(array[rows] for array in self._state))

    def join(self, other: "Ascent") -> None:
        """Take over the starts of another ascent of the same kind, on the same model."""
        pairs = zip(self._state, other._state, strict=True)
        self._state = type(self._state)(*(np.concatenate(pair) for pair in pairs))

    def _edges(self, size: int) -> Array:
        """Tiles meet mainly through the multipliers, so each learns a curvature of its own."""
        problem, tiles = self._problem, len(self._plan.tile_shares)
        if tiles > 1 and not (problem.geometry.is_still or problem.is_large(self._plan)):
            tiles = tiles if self._size > JOINT_UNKNOWNS else 1
        return np.array(sorted({*range(0, self._size + (tiles > 1), self._size // tiles), size}))

    def _shape_steps(self, shaping: Array) -> None:
        whole = np.kron(
            np.kron(np.eye(self._plan.beam_count), shaping), np.eye(self._precoder_shape[1])
        )
        real = np.kron(whole.real, np.eye(2)) + np.kron(whole.imag, [[0, -1], [1, 0]])
        real, own = real[self._free][:, self._free], slice(self._size)
        self._state.inverse_hessian[:, own, own] = (
            real @ self._state.inverse_hessian[:, own, own] @ real.T
        )

    def _coordinates(self, starts: Array) -> tuple[Array, Array, int]:
        """The points of starts at unit power, each entry's stride, and how many make the power."""
        points = np.ascontiguousarray(starts).view(float).reshape(len(starts), -1)
        beams = self._plan.beams(starts)
        strides = np.broadcast_to(self._strides(beams)[..., None, :], beams.shape)
        points, strides = points[:, self._free], strides.reshape(len(starts), -1).repeat(2, axis=1)
        return points, strides[:, self._free], points.shape[1]

    def _strides(self, beams: Array) -> Array:
        """A beam moves at first in proportion to its size; one that is off stays off."""
        power = energy(beams).sum(axis=-2)
        least = min(1e-2, 1 / max(self._problem.snr, 1), self._problem.imbalance)
        return np.where(power > 0, power.clip(least), 0) / 2

    def _linearize(self, points: Array, starts: Array) -> tuple[Array, Array]:
        """The rates (batch, steps) at points of these `starts`, and their gradients."""
        rates, gradients = self._model.linearize(self._unpack(points))
        return rates, self._slopes(gradients)

    def _slopes(self, gradients: Array) -> Array:
        parts = np.ascontiguousarray(gradients).view(float).reshape(*gradients.shape[:2], -1)
        return self._unit * parts[..., self._free]

    def _unpack(self, points: Array) -> Array:
        scaled = own = points[:, : self._limited] * self._unit
        if not isinstance(self._free, slice):
            scaled = np.zeros((len(points), 2 * math.prod(self._precoder_shape)))
            scaled[:, self._free] = own
        return scaled.view(complex).reshape(-1, *self._precoder_shape)

    def _advance(self, rows: Array, rates: Array, gradients: Array) -> None:
        from rsmasim.optimizers.kernels.sqp import advance

        self.goal.settle(rates, self._state.trial[:, self._size :], rows)
        given = map(np.ascontiguousarray, self._rows(rows, rates, gradients))
        advance(self._shape, self._state, self._room, rows, *given)

    def _rows(self, starts: Array, rates: Array, gradients: Array) -> tuple[Array, Array]:
        points = self._state.trial
        return self.goal.rows(rates, gradients, lambda: self._beyond_rates(points[starts]))

    def _beyond_rates(self, points: Array) -> tuple[Array, Array]:
        """The goal's own unknowns, and the entries whose squares add up to the power."""
        own = points[:, self._size : self._size + self.goal.unknowns]
        return own, points[:, : len(self._shape.limit_of)]
