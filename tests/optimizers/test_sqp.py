import numpy as np
import pytest
from scipy.optimize import minimize

from rsmasim.access import Noma, Rsma, Sdma
from rsmasim.arrays import NATS_PER_BIT, complex_normal, energy
from rsmasim.channels import Dimensions, Rayleigh
from rsmasim.csit import GaussMarkov, Scaled
from rsmasim.errors import InfeasibleError, SolveError
from rsmasim.objectives import MaxMin, SumRate
from rsmasim.optimizers import Mrt, Rzf, Sqp
from rsmasim.optimizers.starts import single_start
from rsmasim.rates import EquivalentChannel
from rsmasim.waveforms import Narrowband, Otfs
from tests.helpers import (
    OTFS,
    known,
    leo_geometry,
    paths_at,
    problem_for,
    reference_table,
    value_bits,
)


def best(geometry, access, optimizer=None, **options):
    problem = problem_for(geometry, access, **options)
    design = (optimizer or Sqp()).design(problem)
    assert problem.limit.load(design.precoder).max() <= 1 + 1e-9
    return value_bits(problem, design)


@pytest.mark.parametrize("access", [Rsma(), Sdma()])
def test_orthogonal_and_aligned_users_on_otfs(access):
    apart, aligned = (
        known(paths_at([[1], [1]], 0, 0.3, [[0], [angle]], 2), OTFS) for angle in (90, 0)
    )
    assert best(apart, access) == pytest.approx(2 * np.log2(101), abs=1e-5)
    assert best(aligned, access) == pytest.approx(np.log2(201), abs=1e-5)


@pytest.mark.parametrize("access", [Rsma(), Sdma()])
def test_max_min_closed_forms(rng, access):
    channel = complex_normal(rng, (1, 4))
    fair = {"objective": MaxMin()}
    assert best(known(channel), access, **fair) == pytest.approx(
        np.log2(1 + 100 * energy(channel).sum())
    )
    coherent = np.log2(1 + 25 * np.abs(channel).sum() ** 2)
    assert best(known(channel), access, per_antenna=True, **fair) == pytest.approx(
        coherent, abs=1e-5
    )
    assert best(known(np.eye(3)), access, **fair) == pytest.approx(np.log2(1 + 100 / 3), abs=1e-5)


def test_one_antenna_for_three_equal_users():
    geometry = known(np.ones((3, 1)))
    assert best(geometry, Rsma(), objective=MaxMin()) == pytest.approx(np.log2(101) / 3, abs=1e-4)
    assert best(geometry, Sdma(), objective=MaxMin()) == pytest.approx(
        np.log2(1 + 100 / 203), abs=1e-5
    )


@pytest.mark.parametrize("per_antenna", [False, True])
def test_scipy_slsqp_finds_nothing_better(per_antenna):
    paths = Rayleigh().draw(Dimensions(4, 4, None), 0, np.random.default_rng(1))
    geometry = EquivalentChannel(Scaled(alpha=0.8).believe(paths, 100.0, None), Narrowband())
    problem = problem_for(geometry, Rsma(), 20, (0, 0, 1, 1), per_antenna, objective=MaxMin())
    (plan,) = problem.plans
    model, program = problem.model(plan), problem.objective.program(plan)
    start = single_start(problem, model, matched=False)

    def room(point):
        precoder, z = 10 * point[:24].view(complex).reshape(4, 3), point[24:]
        power = energy(precoder).sum(axis=1) / 25 if per_antenna else energy(precoder).sum() / 100
        return np.hstack(
            [model.rates(precoder[None])[0] - program.usage @ z, program.rows @ z, 1 - power]
        )

    def slsqp(precoder):
        first = np.append(precoder.ravel().view(float) / 10, np.zeros(len(program.reward)))
        limits, options = {"type": "ineq", "fun": room}, {"maxiter": 400, "ftol": 1e-9}
        return -minimize(
            lambda x: -x[-1], first, method="SLSQP", constraints=limits, options=options
        ).fun

    # The two methods take other steps, so from one start they may reach other optima.
    ours = Sqp().refine(problem, plan, start)
    assert ours.trace[0] + 0.1 < ours.trace[-1] == pytest.approx(slsqp(ours.precoder), abs=1e-4)
    assert Sqp().design(problem).trace[-1] > slsqp(start) - 1e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "access"), [("rsma", Rsma()), ("sdma", Sdma()), ("noma", Noma("best"))]
)
def test_weighted_sum_rates_reach_the_outside_floors(scheme, access):
    table = reference_table("rsma_two_user_rate_region.csv").query(f"scheme == '{scheme}'")
    for angle, rows in table.groupby("theta_pi_over_9"):
        geometry = known(np.exp(1j * np.outer([0, angle * np.pi / 9], np.arange(4))))
        for weight in rows.u2.unique():
            floor = (rows.r1 + weight * rows.r2).max()
            assert best(geometry, access, objective=SumRate((1, weight))) > floor - 0.002


@pytest.mark.parametrize("seed", range(4))
def test_rsma_never_loses_to_its_special_cases_on_the_design_samples(seed):
    geometry = leo_geometry(seed, csit=GaussMarkov())
    rsma, *others = (
        Sqp().design(problem_for(geometry, access)).trace[-1] for access in (Rsma(), Sdma(), Noma())
    )
    assert rsma >= max(others) - 1e-5


def test_searching_on_a_miniature_loses_nothing(monkeypatch):
    geometry = leo_geometry(3, waveform=Otfs(8, 8, "none"))
    small = best(geometry, Rsma())
    monkeypatch.setattr("rsmasim.optimizers.search.SEARCH_FRAME_SAMPLES", 64)
    assert small == pytest.approx(best(geometry, Rsma()), abs=1e-3)


def test_minimum_rates_are_met_or_called_infeasible():
    geometry = known([[1, 0.2], [0.3, 0.1j]])
    problem = problem_for(geometry, Sdma(), objective=SumRate(min_rate=(1,)))
    design = Sqp().design(problem)
    rates = problem.model(design.plan).rates(design.precoder[None])[0] / NATS_PER_BIT
    assert rates.min() == pytest.approx(1, abs=1e-3)
    with pytest.raises(InfeasibleError, match="min_rate"):
        best(geometry, Rsma(), objective=SumRate(min_rate=(4,)))


def test_closed_form_baselines_are_the_textbook_beams(rng):
    channel = complex_normal(rng, (3, 4))
    problem = problem_for(known(channel), Sdma())
    inverse = channel.conj().T @ np.linalg.inv(channel @ channel.conj().T + 3 / 100 * np.eye(3))
    for optimizer, expected in ((Mrt(), channel.conj().T), (Rzf(), inverse)):
        unit = expected / np.linalg.norm(expected, axis=0)
        overlap = np.abs((unit.conj() * optimizer.design(problem).precoder).sum(axis=0))
        assert overlap == pytest.approx([np.sqrt(100 / 3)] * 3)


def test_a_breakdown_is_an_error_and_no_number():
    with pytest.raises(SolveError, match="not finite"):
        best(known(paths_at([[1]], 12.5, 0), OTFS), Sdma(), snr_db=280)
