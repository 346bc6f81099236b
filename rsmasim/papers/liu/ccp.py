"""The penalty convex-concave procedure of Liu et al."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.optimizers.base import Problem
from rsmasim.optimizers.solvers import solve
from rsmasim.optimizers.waterfilling import Allocator
from rsmasim.rates.coupling import Coupling
from rsmasim.registry import register
from rsmasim.schema import Iterations, Tolerance

PENALTY_GROWTH, MAX_PENALTY = 4.0, 1e6
LEAST_POWER = 1e-6
# With more unknown powers than this, CVXPY takes longer to compile once than for every step.
COMPILED_POWERS = 512


@register("ccp")
@dataclass(frozen=True)
class Ccp(Allocator):
    """The paper's allocation: a cone program a step, with relaxed and penalised owners.

    The big-M bound lets an owner variable stay beside its start, so in practice this controls
    the power on the starting map.
    """

    iterations: Iterations = 50
    tolerance: Tolerance = 1e-3

    def allocate(
        self, problem: Problem, coupling: Coupling, owned: Array, weights: Array
    ) -> tuple[Array, Array]:
        bins, step = (
            owned.shape[1],
            _Step(coupling, weights, None if problem.free_owners else owned),
        )
        power, schedule, slack, penalty = owned, owned, np.zeros(owned.shape), 1.0
        chosen, trace = owned, [weights @ coupling.rates(owned)]
        for _ in range(self.iterations):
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
    """

    def __init__(self, coupling: Coupling, weights: Array, fixed: Array | None) -> None:
        import cvxpy

        self._coupling, shape = coupling, coupling.gain.shape
        self._variables = rho, share, slack = [cvxpy.Variable(shape, nonneg=True) for _ in range(3)]
        self._parameters = [*(cvxpy.Parameter(shape) for _ in range(4)), cvxpy.Parameter()]
        per_heard, per_disturbed, square, tangent, penalty = self._parameters
        # With the total as a variable of its own, the problem stays sparse.
        bins, total = shape[1], cvxpy.Variable(shape[1])
        heard = 1 + cvxpy.vstack(
            [_heard_matrix(coupling, user) @ total for user in range(shape[0])]
        )
        disturbed = heard - cvxpy.multiply(coupling.gain, rho)
        rates = cvxpy.log(cvxpy.multiply(per_heard, heard)) - cvxpy.multiply(
            per_disturbed, disturbed
        )
        constraints = [
            total == cvxpy.sum(rho, axis=0),
            cvxpy.sum(total) <= bins,
            bins * (share - 1) + LEAST_POWER <= rho,
            rho <= bins * (share if fixed is None else fixed),
            cvxpy.sum(share, axis=0) <= 1,
            square + cvxpy.multiply(tangent, share) <= slack,
        ]
        goal = weights @ cvxpy.sum(rates, axis=1) / NATS_PER_BIT - penalty * cvxpy.sum(slack)
        self._problem = cvxpy.Problem(cvxpy.Maximize(goal), constraints)

    def take(self, power: Array, schedule: Array, penalty: float, solver: str) -> list[Array]:
        """The next powers, relaxed owners and slacks."""
        coupling, total = self._coupling, power.sum(axis=0)
        heard = coupling.disturbance(total) + coupling.gain * total
        values = (
            1 / heard,
            1 / (heard - coupling.gain * power),
            schedule**2,
            1 - 2 * schedule,
            penalty,
        )
        for parameter, value in zip(self._parameters, values, strict=True):
            parameter.value = value
        solve(self._problem, solver, compile_once=power.size <= COMPILED_POWERS, hurried=True)
        return [np.asarray(variable.value).clip(0) for variable in self._variables]


def _heard_matrix(coupling: Coupling, user: int) -> Any:
    """The sparse matrix from the bins' powers to all the power that `user` receives in each."""
    from scipy.sparse import coo_array, diags_array

    leak, source = coupling.leak[user], coupling.source[user]
    bins = leak.shape[1]
    rows = np.broadcast_to(np.arange(bins), leak.shape)
    used = leak > 0
    echoes = coo_array((leak[used], (rows[used], source[used])), shape=(bins, bins))
    return (echoes + diags_array(coupling.gain[user])).tocsr()
