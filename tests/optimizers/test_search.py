"""Whom the search serves, and its shortcuts for large arrays and many users."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from benchmarks.search import CASES, value_of, wmmse_on_subsets
from rsmasim.access import Rsma, Sdma
from rsmasim.arrays import complex_normal, energy
from rsmasim.optimizers import Sqp, inverse, subsets
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.inverse import InverseAscent
from rsmasim.rates import equivalent
from rsmasim.receivers import Receiver
from rsmasim.registry import register
from tests.helpers import known, measure_once, problem_for, scenario


def reached(line, trial):
    one = scenario(line)
    geometry = one.geometry(trial)
    return value_of(one.problem(trial, geometry), one.design(trial, geometry)), geometry, one.power


@pytest.mark.parametrize("trial", [17, 31, 44])
@pytest.mark.parametrize("access", ["sdma", "rsma"])
def test_seven_users_on_four_antennas_do_as_well_as_wmmse_on_every_subset(access, trial):
    line = CASES["7 users, 4 antennas, Rayleigh, 24 dB"]
    value, geometry, power = reached(f"{line} access={access}", trial)
    assert value > 0.9999 * wmmse_on_subsets(geometry.paths.gain, power)


@pytest.mark.parametrize(
    ("case", "trial", "best_of_random_starts"),
    [
        ("5 users, 3 antennas, Rayleigh, rho 0.9, 20 dB", 7, 7.7765),
        ("6 users, 3 antennas, 4 x 2 OTFS, 30 dB", 72, 9.8489),
        ("6 users, 4 antennas, Rayleigh, max-min, 20 dB", 92, 1.6031),
    ],
)
def test_another_common_beam_or_another_private_stream_is_found(case, trial, best_of_random_starts):
    assert reached(CASES[case], trial)[0] > 0.999 * best_of_random_starts


def test_the_closed_form_rate_of_orthogonal_users_is_their_own():
    channel = np.diag([3.0, 2.0, 1.0]) + 0j
    covariance = channel.conj()[:, :, None] * channel[:, None]
    masks = np.array([[True, True, False], [False, False, True]])
    found = subsets.uplink_rate(covariance, channel, np.arange(3), np.array([1, 2, 1]), masks)
    assert np.allclose(found, [np.log(1 + 9 / 2) + 2 * np.log(1 + 4 / 2), np.log(2)])


def test_growing_and_swapping_finds_the_best_of_too_many_subsets(rng, monkeypatch):
    channel = 5 * complex_normal(rng, (9, 4))
    covariance = channel.conj()[:, :, None] * channel[:, None]

    def rate(masks):
        return subsets.uplink_rate(covariance, channel.conj(), np.arange(9), np.ones(9), masks)

    exhaustive = subsets.promising_subsets(rate, 9, 4)
    monkeypatch.setattr(subsets, "RATED_AT_MOST", 0)
    assert (subsets.promising_subsets(rate, 9, 4)[0] == exhaustive[0]).all()


@pytest.mark.parametrize("access", [Sdma(), Rsma()], ids=["sdma", "rsma"])
def test_the_regularised_inverse_has_the_models_rates_and_their_slopes(rng, access):
    problem = problem_for(known(complex_normal(rng, (4, 5))), access, 10)
    model = problem.model(problem.plans[0])
    starts = problem.limit.fill(complex_normal(rng, (2, 5, len(model.plan.streams))))
    ascent = InverseAscent(problem, model, starts, 1e-7)
    points = ascent._state.point
    rates, gradients = ascent._linearize(points)
    assert np.allclose(rates, model.rates(ascent.precoders))
    step = 1e-6 * rng.normal(size=points.shape)
    rise = (ascent._linearize(points + step)[0] - ascent._linearize(points - step)[0]) / 2
    assert np.allclose(
        np.einsum("bij,bj->bi", gradients, step[:, : ascent.unknowns]), rise, atol=1e-11
    )


def test_many_users_reach_what_an_ascent_on_every_entry_does(rng, monkeypatch):
    problem = problem_for(known(complex_normal(rng, (8, 8))), Rsma(), 15)
    design = Sqp().design(problem)
    monkeypatch.setattr(inverse, "LEAST_ENTRIES", np.inf)
    assert design.trace[-1] == pytest.approx(Sqp().design(problem).trace[-1], rel=1e-5)


@pytest.mark.parametrize(
    "line",
    [
        "channel=rayleigh",
        "channel=rayleigh csit=gauss_markov",
        "channel=rayleigh csit=path_gain objective=max_min",
        "channel=rayleigh csit=scaled optimizer=rzf",
        "csit=gauss_markov access=sdma",
    ],
)
def test_the_span_of_the_users_loses_nothing(monkeypatch, line):
    one = scenario(f"{line} system.antennas=9 sweep.snr_db=15")
    assert one.geometry(0).span is not None
    within = measure_once(one)[0, one.main_metric]
    monkeypatch.setattr(equivalent, "LARGE_ARRAY", 1000)
    monkeypatch.setattr("rsmasim.rates.equivalent.LARGE_ARRAY", 1000)
    assert within == pytest.approx(measure_once(one)[0, one.main_metric], rel=1e-3)


def test_antennas_with_limits_of_their_own_are_all_used(rng):
    problem = problem_for(known(complex_normal(rng, (1, 12))), Sdma(), 10, per_antenna=True)
    powers = energy(Sqp().design(problem).precoder)
    assert np.allclose(powers, 10 / 12, rtol=1e-3)


def test_errors_that_differ_between_antennas_keep_the_whole_array(rng):
    geometry = known(complex_normal(rng, (2, 12)))
    uneven = replace(geometry.belief, error_variance=rng.random((2, 12)))
    assert type(geometry)(uneven, geometry.waveform).span is None


def test_a_rate_model_of_the_users_own_is_given_the_real_array():
    seen = set()

    @register("watching")
    @dataclass(frozen=True)
    class Watching(Receiver):
        def rate_model(self, geometry, *others):
            seen.add(geometry.antennas)
            return super().rate_model(geometry, *others)

    measure_once(scenario("channel=rayleigh system.antennas=8 receiver=watching sweep.snr_db=10"))
    assert seen == {8}


@pytest.mark.parametrize("trial", [149, 290, 375, 491])
def test_a_private_beam_is_found_on_its_users_second_direction(trial):
    """Starts on the strongest directions alone fall 4 to 10% short on these draws."""
    line = (
        "waveform.delay_bins=4 waveform.doppler_bins=2 system.antennas=4 sweep.snr_db=20 "
        "channel.scattered_paths=3 channel.rician_factor_db=0"
    )
    one = scenario(line)
    problem = one.problem(trial, one.geometry(trial))
    model = problem.model(problem.plans[0])
    starts = problem.limit.fill(complex_normal(np.random.default_rng(0), (60, 4, 3)))
    reference = Ascent(problem, model, starts, 1e-6)
    reference.climb(200)
    assert one.solve(problem).trace[-1] >= 0.999 * reference.values.max()


def test_a_shared_design_is_filed_under_every_input_of_its_problem():
    one = scenario("channel=leo csit=gauss_markov sweep.snr_db=10")
    problem = one.problem(0, one.geometry(0))
    plan = problem.plans[0]
    changes = {"watts": 2.0, "airtime": 0.9, "traced": True, "geometry": one.geometry(1)}
    problems = [problem, problem.at_power(0.5)]
    problems += [replace(problem, **{name: value}) for name, value in changes.items()]
    texts = [own.describe(plan, one.optimizer) for own in problems]
    texts.append(problem.describe(replace(plan, residual=0.1), one.optimizer))
    assert len({*texts} - {None}) == len(texts)
    assert one.problem(0, one.geometry(0)).describe(plan, one.optimizer) == texts[0]
    assert replace(problem, models=lambda *_: None).describe(plan, one.optimizer) is None
