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
        bins = owned.shape[1]
        power, schedule, slack, penalty = owned, owned, np.zeros(owned.shape), 1.0
        chosen, trace = owned, [weights @ coupling.rates(owned)]
        for _ in range(self.iterations):
            fixed = None if problem.free_owners else owned
            new_power, schedule, new_slack = self._step(
                coupling, weights, power, schedule, penalty, fixed
            )
            moved = max(np.abs(new_power - power).sum() / bins, np.abs(new_slack - slack).sum())
            power, slack, penalty = new_power, new_slack, min(PENALTY_GROWTH * penalty, MAX_PENALTY)
            chosen = np.where(schedule > 0.5, power, 0)
            chosen /= max(1, chosen.sum() / bins)
            trace.append(weights @ coupling.rates(chosen))
            if moved <= self.tolerance:
                break
        return chosen, np.array(trace)

    def _step(
        self,
        coupling: Coupling,
        weights: Array,
        power: Array,
        schedule: Array,
        penalty: float,
        fixed: Array | None,
    ) -> list[Array]:
        """Maximise sum ln(J + gain rho) - the tangent of sum ln J - penalty x slack.

        J is all that disturbs a user in a bin, other users' power in that bin included.
        """
        import cvxpy

        users, bins = power.shape
        rho, share, slack = (cvxpy.Variable((users, bins), nonneg=True) for _ in range(3))
        # With the total as a variable of its own, the problem stays sparse.
        total = cvxpy.Variable(bins)
        heard_now = coupling.disturbance(power.sum(0)) + coupling.gain * power.sum(0)
        disturbed_now = heard_now - coupling.gain * power
        rate = 0
        for user in range(users):
            heard = 1 + _heard_matrix(coupling, user) @ total
            disturbed = heard - cvxpy.multiply(coupling.gain[user], rho[user])
            gained = cvxpy.sum(cvxpy.log(cvxpy.multiply(heard, 1 / heard_now[user])))
            rate += weights[user] * (gained - disturbed @ (1 / disturbed_now[user]))
        constraints = [
            total == cvxpy.sum(rho, axis=0),
            cvxpy.sum(total) <= bins,
            bins * (share - 1) + LEAST_POWER <= rho,
            rho <= bins * (share if fixed is None else fixed),
            cvxpy.sum(share, axis=0) <= 1,
            schedule**2 + cvxpy.multiply(1 - 2 * schedule, share) <= slack,
        ]
        goal = cvxpy.Maximize(rate / NATS_PER_BIT - penalty * cvxpy.sum(slack))
        solve(cvxpy.Problem(goal, constraints), self.solver)
        return [np.asarray(variable.value).clip(0) for variable in (rho, share, slack)]


def _heard_matrix(coupling: Coupling, user: int) -> Any:
    """The sparse matrix from the bins' powers to all the power that `user` receives in each."""
    from scipy.sparse import coo_array, diags_array

    leak, source = coupling.leak[user], coupling.source[user]
    bins = leak.shape[1]
    rows = np.broadcast_to(np.arange(bins), leak.shape)
    used = leak > 0
    echoes = coo_array((leak[used], (rows[used], source[used])), shape=(bins, bins))
    return (echoes + diags_array(coupling.gain[user])).tocsr()
