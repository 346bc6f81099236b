"""The penalty convex-concave procedure of Liu et al."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rsmasim._support.progress import report
from rsmasim._support.sharing import description, shared
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.optimizers.base import Problem
from rsmasim.optimizers.solvers import Cone, solve_cones
from rsmasim.optimizers.waterfilling import Allocator
from rsmasim.rates.coupling import Coupling
from rsmasim.registry import register
from rsmasim.schema import Iterations, Tolerance

PENALTY_GROWTH, MAX_PENALTY = 4.0, 1e6
LEAST_POWER = 1e-6


@register("ccp")
@dataclass(frozen=True)
class Ccp(Allocator):
    """The paper's allocation: a cone program a step, with relaxed and penalised owners.

    The big-M bound lets an owner variable stay beside its start, so in practice this controls
    the power on the starting map.

    The constraints are those of Liu et al., eqs. 24 and 25, and the tangents those of eqs. 30 to
    32.

    Attributes:
        iterations: The most steps.
        tolerance: It stops when a step moves the mean power and the slacks by less than this.
    """

    iterations: Iterations = 50
    tolerance: Tolerance = 1e-3

    def allocate(
        self, problem: Problem, coupling: Coupling, owned: Array, weights: Array
    ) -> tuple[Array, Array]:
        """Each user's power in each bin (users, n), and the objective after each step."""
        given = coupling, owned, weights, problem.free_owners
        return shared(lambda: description([self, *given]), lambda: self._climb(*given))

    def _climb(
        self, coupling: Coupling, owned: Array, weights: Array, free_owners: bool
    ) -> tuple[Array, Array]:
        bins, step = owned.shape[1], _Step(coupling, weights, None if free_owners else owned)
        power, schedule, slack, penalty = owned, owned, np.zeros(owned.shape), 1.0
        chosen, trace = owned, [weights @ coupling.rates(owned)]
        for iteration in range(self.iterations):
            report(f"CCP step {iteration + 1}")
            new_power, schedule, new_slack = step.take(power, schedule, penalty, self.solver)
            moved = max(np.abs(new_power - power).sum() / bins, np.abs(new_slack - slack).sum())
            power, slack, penalty = new_power, new_slack, min(PENALTY_GROWTH * penalty, MAX_PENALTY)
            chosen = np.where(schedule > 0.5, power, 0)
            chosen /= max(1, chosen.sum() / bins)
            trace.append(weights @ coupling.rates(chosen))
            if moved <= self.tolerance:
                break
        return chosen, np.array(trace)


class _Step:
    """Maximise sum ln(J + gain rho) - the tangent of sum ln J - penalty x slack.

    rho is each user's power in each bin, and J all that disturbs it there, other users' power in
    that bin included. Each logarithm's argument is divided by its current value, for the solver.
    The slack bounds the tangent of share (1 - share), which is never negative, so it equals that.
    """

    def __init__(self, coupling: Coupling, weights: Array, fixed: Array | None) -> None:
        from scipy.sparse import block_array, eye_array, kron, vstack

        users, bins = coupling.gain.shape
        self._coupling, self._weights = coupling, weights.repeat(bins) / NATS_PER_BIT
        self._heard = vstack([_heard_matrix(coupling, user) for user in range(users)])
        each, summed = eye_array(users * bins), kron(np.ones((1, users)), eye_array(bins))
        # The columns are rho, the shares, each bin's total power and the logarithms. With the
        # total as an unknown of its own, the problem stays sparse.
        limits = [
            ([summed, None, -eye_array(bins), None], np.zeros(bins)),
            ([None, None, -np.ones((1, bins)), None], [bins]),
            ([None, -summed, None, None], np.ones(bins)),
            ([each, -bins * each, None, None], np.full(users * bins, bins - LEAST_POWER)),
            ([each, None, None, None], np.zeros(users * bins)),
        ]
        if fixed is None:
            limits.append(([-each, bins * each, None, None], np.zeros(users * bins)))
        else:
            limits.append(([-each, None, None, None], bins * fixed.ravel()))
            limits.append(([None, each, None, None], np.zeros(users * bins)))
        logarithms = [
            [None, None, None, each],
            [0 * each, None, None, None],
            [None, None, self._heard, None],
        ]
        matrix = block_array([*(row for row, _ in limits), *logarithms], format="csr")
        self._offset = np.concatenate(
            [*(offset for _, offset in limits), np.tile([0, 1, 1], users * bins)]
        )
        self._first = len(self._offset) - 3 * users * bins
        cones = self._first + np.arange(3 * users * bins).reshape(3, -1).T.ravel()
        self._matrix = matrix[np.append(np.arange(self._first), cones)].tocsc()
        self._matrix.eliminate_zeros()
        self._cones: list[Cone] = [("zero", bins), ("nonnegative", self._first - bins)]
        self._cones += [("exponential", 3) for _ in range(users * bins)]

    def take(self, power: Array, schedule: Array, penalty: float, solver: str) -> list[Array]:
        """The next powers, relaxed owners and slacks."""
        coupling, total = self._coupling, power.sum(axis=0)
        heard = coupling.disturbance(total) + coupling.gain * total
        cost = self._weights / (heard - coupling.gain * power).ravel()
        tangent = 1 - 2 * schedule
        rewards = (
            cost * coupling.gain.ravel(),
            -penalty * tangent.ravel(),
            -(cost @ self._heard),
            self._weights,
        )
        scale, matrix = np.ones(len(self._offset)), self._matrix.copy()
        scale[self._first + 2 :: 3] = 1 / heard.ravel()
        matrix.data *= scale[matrix.indices]
        # The shares count from where they are, or the penalty would swamp the solver's tolerance.
        start = np.zeros(matrix.shape[1])
        start[power.size : 2 * power.size] = schedule.ravel()
        offset, reward = scale * self._offset + matrix @ start, np.concatenate(rewards)
        found = start + solve_cones(reward, matrix, offset, self._cones, solver, hurried=True)
        rho, share = found[: 2 * power.size].clip(0).reshape(2, *power.shape)
        return [rho, share, (schedule**2 + tangent * share).clip(0)]


def _heard_matrix(coupling: Coupling, user: int) -> Any:
    """The sparse matrix from the bins' powers to all the power that `user` receives in each."""
    from scipy.sparse import coo_array, diags_array

    leak, source = coupling.leak[user], coupling.source[user]
    bins = leak.shape[1]
    rows = np.broadcast_to(np.arange(bins), leak.shape)
    used = leak > 0
    echoes = coo_array((leak[used], (rows[used], source[used])), shape=(bins, bins))
    return (echoes + diags_array(coupling.gain[user])).tocsr()
