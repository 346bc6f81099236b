"""An ascent on the beams and on the hardware's unknowns together."""

import numpy as np

from rsmasim.arrays import Array
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.circuit import Circuit
from rsmasim.optimizers.goals import Goal
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel

# It moves the settings in up to so many directions, with this first guess of the inverse curvature.
DIRECTIONS, STRIDE = 120, 0.5
TOLERANCE = 1e-5


class TunedAscent(Ascent):
    """A point is the beams, and how far the `settings` (batch, size) have moved in some directions.

    Quasi-Newton steps stay within the span of the gradients met so far (Gill and Leonard,
    "Reduced-Hessian Quasi-Newton Methods for Unconstrained Optimization"). Each new one adds a
    direction, so a step's cost is linear in the size.

    `problem` is posed on the beams, and `model` on what leaves the `circuit`. Only the settings
    that are `free` (size,) move.
    """

    def __init__(
        self,
        problem: Problem,
        model: RateModel,
        starts: Array,
        goal: Goal,
        circuit: Circuit,
        settings: Array,
        free: Array,
    ) -> None:
        self._circuit, self._first, self._moves = circuit, settings, free
        self._count, self._known = min(DIRECTIONS, int(free.sum())), 0
        self._directions = np.zeros((len(settings), self._count, len(free)))
        # A step is at most 1 long, and may have to turn every phase.
        self._radians = np.sqrt(len(free))
        super().__init__(problem, model, starts, TOLERANCE, goal)

    @property
    def settings(self) -> Array:
        """Where each start's have got to."""
        return self._settings(self._state.point, slice(None))

    def _settings(self, points: Array, starts: Array | slice) -> Array:
        moves = points[:, None, self._limited : self._limited + self._known]
        moved = moves @ self._directions[starts, : self._known]
        return self._first[starts] + self._radians * moved[:, 0]

    def _keep(self, rows: Array) -> None:
        super()._keep(rows)
        self._first, self._directions = self._first[rows], self._directions[rows]

    def _coordinates(self, starts: Array) -> tuple[Array, Array, int]:
        points, strides, limited = super()._coordinates(starts)
        none = np.zeros((len(starts), self._count))
        return np.hstack([points, none]), np.hstack([strides, none + STRIDE]), limited

    def _edges(self, size: int) -> Array:
        return np.array([0, size])

    def _linearize(self, points: Array, starts: Array) -> tuple[Array, Array]:
        plan, x = self._plan, self._settings(points, starts)
        passed = self._circuit.forward(x, plan.columns(self._unpack(points)))
        rates, gradients = self._model.linearize(plan.from_columns(passed[-1]))
        in_beams, in_x = self._circuit.backward(x, passed, plan.columns(gradients))
        in_x *= self._radians * self._moves
        return rates, np.dstack([self._slopes(plan.from_columns(in_beams)), in_x])

    def _rows(self, starts: Array, rates: Array, gradients: Array) -> tuple[Array, Array]:
        rows, slopes = super()._rows(starts, rates, gradients)
        in_beams, in_x, own = np.split(slopes, [self._limited, gradients.shape[2]], axis=2)
        # Until the rows have prices, each one's gradient is a direction.
        prices = self._state.multipliers[starts, None, : rows.shape[1]]
        fresh = prices @ in_x if self._known else in_x[:, : self._count // 3 + 1]
        for gradient in fresh.swapaxes(0, 1)[: self._count - self._known]:
            known, size = self._directions[starts, : self._known], np.linalg.norm(gradient, axis=1)
            gradient = gradient - (np.vecdot(known, gradient[:, None])[:, None] @ known)[:, 0]
            left = np.linalg.norm(gradient, axis=1)
            scale = np.divide(1, left, out=0 * left, where=left > 1e-6 * size)
            self._directions[starts, self._known] = gradient * scale[:, None]
            self._known += 1
        along = np.zeros((*rows.shape, self._count))
        along[..., : self._known] = in_x @ self._directions[starts, : self._known].swapaxes(1, 2)
        return rows, np.dstack([in_beams, along, own])
