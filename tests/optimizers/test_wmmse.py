import itertools
import subprocess
import sys

import cvxpy
import numpy as np
import pytest

from rsmasim.access import Noma, Rsma, Sdma
from rsmasim.arrays import complex_normal, hermitian
from rsmasim.csit import GaussMarkov
from rsmasim.errors import SolveError
from rsmasim.objectives import MaxMin, SumRate
from rsmasim.optimizers import Sqp, Wmmse
from rsmasim.optimizers.arrangement import arrange
from rsmasim.optimizers.solvers import solve
from rsmasim.waveforms import Otfs
from tests.helpers import known, leo_geometry, problem_for, value_bits


@pytest.mark.parametrize(
    ("geometry", "access", "options"),
    [
        (leo_geometry(1, csit=GaussMarkov()), Rsma(), {"samples": 64}),
        (leo_geometry(2), Noma(), {"objective": SumRate((1, 2), (0.5,))}),
        (leo_geometry(3), Sdma(), {"detection": "bin", "objective": MaxMin()}),
        (
            known(complex_normal(np.random.default_rng(0), (4, 3))),
            Rsma(),
            {"groups": (0, 0, 1, 1), "objective": MaxMin(), "per_antenna": True},
        ),
    ],
)
def test_wmmse_rises_to_where_sqp_ends_from_the_same_start(rng, geometry, access, options):
    problem = problem_for(geometry, access, 10, **options)
    design = Wmmse(arrange=False).design(problem)
    assert len(design.trace) > 2
    assert design.trace[-1] - design.trace[-2] < 2e-4
    assert problem.limit.load(design.precoder).max() <= 1 + 1e-9
    fast = value_bits(problem, Sqp(start="best").design(problem))
    assert value_bits(problem, design) == pytest.approx(fast, abs=0.04)


def dense_bound(geometry, plan, anchor, precoder, masks):
    """ln det W + n - tr(W E) for each step, with the filters and weights of `anchor`."""
    modulator, bounds = geometry.waveform.modulate(np.eye(4) + 0j).T, []
    for user, stream, undecoded in plan.steps:
        gains = geometry.paths.gain[user]
        old, new = (
            geometry.through(user, gains * (geometry.paths.steering[user] @ p).T).matrix @ modulator
            for p in (anchor, precoder)
        )
        new = new * masks[:, None]
        before, after = (
            np.eye(4) + sum(g[s] @ hermitian(g[s]) for s in undecoded) for g in (old, new)
        )
        filters = hermitian(old[stream]) @ np.linalg.inv(before)
        weight = np.linalg.inv(np.eye(4) - filters @ old[stream])
        cross = filters @ new[stream]
        error = np.eye(4) - cross - hermitian(cross) + filters @ after @ hermitian(filters)
        bounds.append((np.linalg.slogdet(weight)[1] + 4 - np.trace(weight @ error).real) / 4)
    return np.array(bounds)


@pytest.mark.slow
def test_the_arrangement_step_equals_exhaustive_search():
    switched = 0
    for seed in range(6):
        geometry = leo_geometry(seed, waveform=Otfs(2, 2, "none"))
        problem = problem_for(geometry, Sdma())
        (plan,) = problem.plans
        anchor = complex_normal(np.random.default_rng(seed), (2, 2)) * [7, 0.5]
        precoder, model = anchor * [1, 2], problem.model(plan)
        found = arrange(problem, model, model.bound(anchor), precoder, "CLARABEL") or plan
        switched += found is not plan
        chosen = np.array([layer.power for layer in found.layers(geometry.waveform)])
        every = np.reshape(list(itertools.product([0, 1], repeat=8)), (-1, 2, 4))
        values = [
            dense_bound(geometry, plan, anchor, precoder, masks).sum() for masks in (chosen, *every)
        ]
        assert values[0] == pytest.approx(max(values), abs=1e-6)
    assert switched


@pytest.mark.parametrize("optimizer", [Wmmse(iterations=20), Sqp(arrange=True)])
def test_with_the_arrangement_step_the_trace_ends_on_the_true_rate(optimizer):
    problem = problem_for(leo_geometry(4, waveform=Otfs(2, 2, "none")), Rsma())
    design = optimizer.design(problem)
    assert design.trace[-1] / np.log(2) == pytest.approx(value_bits(problem, design))


def test_a_failed_solve_raises():
    x = cvxpy.Variable()
    with pytest.raises(SolveError, match="infeasible"):
        solve(cvxpy.Problem(cvxpy.Minimize(x), [x >= 1, x <= 0]), "CLARABEL")


@pytest.mark.slow
def test_highs_works_after_another_library_has_started_it_with_more_threads():
    code = """
import cvxpy
from rsmasim.optimizers.solvers import solve

x = cvxpy.Variable(integer=True)
cvxpy.Problem(cvxpy.Maximize(x), [x <= 2.5]).solve("HIGHS", threads=3)
solve(cvxpy.Problem(cvxpy.Maximize(x), [x <= 4.5]), "CLARABEL")
print(x.value)
"""
    assert float(subprocess.check_output([sys.executable, "-c", code])) == 4
