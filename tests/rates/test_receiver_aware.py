"""The LMMSE rate, imperfect cancellation, single samples and outage, against their definitions."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from rsmasim.access import Design, Noma, Rsma, Sdma
from rsmasim.arrays import complex_normal
from rsmasim.channels import Paths
from rsmasim.csit import GaussMarkov
from rsmasim.rates import EquivalentChannel, lmmse, rate_model
from rsmasim.rates.outage import Outage, QuantileModel, fixed_rates
from rsmasim.receivers import Lmmse, OneTap
from rsmasim.waveforms import Afdm, Narrowband, Ofdm, Otfs
from tests.helpers import leo_geometry, problem_for

WAVEFORMS = [Otfs(4, 4, "none"), Ofdm(3, 5, "symbol", 3), Afdm(4, 3)]
DETECTIONS = ["frame", "linear", "bin", "path", "flat"]


def setting(rng, detection="linear", waveform=WAVEFORMS[0], residual=0.0, masked=False):
    geometry = leo_geometry(3, users=3, waveform=waveform, csit=GaussMarkov())
    if detection == "flat":
        paths = Paths.flat(complex_normal(rng, (3, 2)), "fading")
        geometry = EquivalentChannel(GaussMarkov().believe(paths, 1, rng), Narrowband())
    plan = replace(problem_for(geometry, Rsma()).plans[0], residual=residual)
    if masked:
        plan = plan.with_bin_power(rng.integers(0, 3, (4, waveform.frame.samples)) / 2)
    gains, precoders = geometry.belief.draw(11, rng), 4 * complex_normal(rng, (2, 2, 4))
    model = rate_model(geometry, plan, detection.replace("flat", "frame"), gains)
    return geometry, gains, model, precoders


def assert_gradient(rng, model, precoders):
    step = 1e-6 * complex_normal(rng, precoders.shape)
    expected = (model.rates(precoders + step) - model.rates(precoders - step)) / 2
    slope = np.einsum("bims,bms->bi", model.linearize(precoders)[1].conj(), step).real
    assert slope == pytest.approx(expected, rel=1e-5, abs=1e-13)


@pytest.mark.parametrize("waveform", WAVEFORMS, ids=lambda one: one.name)
@pytest.mark.parametrize(("residual", "masked"), [(0, False), (0.1, False), (0.1, True)])
def test_the_lmmse_model_gives_what_the_equaliser_reaches(rng, waveform, residual, masked):
    geometry, gains, model, precoders = setting(rng, "linear", waveform, residual, masked)
    reached = Lmmse().equalized_rates(geometry, Design(model.plan, precoders[0]), gains, rng)
    assert model.sample_rates(precoders)[0] == pytest.approx(reached)
    joint = rate_model(geometry, model.plan, "frame", gains)
    assert (model.rates(precoders) < joint.rates(precoders)).all()
    assert_gradient(rng, model, precoders)


def test_the_compiled_lmmse_rate_equals_the_plain_one(rng, monkeypatch):
    *_, model, precoders = setting(rng, masked=True)
    compiled = model.linearize_samples(precoders)
    monkeypatch.setattr(lmmse, "SMALL_FRAME", 0)
    for fast, plain in zip(compiled, model.linearize_samples(precoders), strict=True):
        assert np.allclose(fast, plain)


@pytest.mark.parametrize("detection", DETECTIONS)
@pytest.mark.parametrize("residual", [0, 0.2])
def test_single_samples_average_to_the_mean_and_their_quantile_has_its_gradient(
    rng, detection, residual
):
    *_, model, precoders = setting(rng, detection, residual=residual)
    for apart, mean in zip(
        model.linearize_samples(precoders), model.linearize(precoders), strict=True
    ):
        assert np.allclose(apart.mean(axis=1), mean)
    assert_gradient(rng, model, precoders)
    assert_gradient(rng, QuantileModel(model, Outage(0.2, max, 2.0, 0.5)), precoders)


@pytest.mark.parametrize("detection", DETECTIONS)
def test_a_residual_of_one_is_no_cancellation(rng, detection):
    geometry, gains, model, precoders = setting(rng, detection, residual=1.0)
    kept = replace(model.plan, residual=0.0, cancels=False)
    expected = rate_model(geometry, kept, detection.replace("flat", "frame"), gains).rates(
        precoders
    )
    assert model.rates(precoders) == pytest.approx(expected)


def test_the_one_tap_equaliser_counts_the_residual_as_its_model_does(rng):
    geometry, gains, model, precoders = setting(rng, "bin", WAVEFORMS[1], residual=0.3)
    reached = OneTap().equalized_rates(geometry, Design(model.plan, precoders[0]), gains, rng)
    assert model.sample_rates(precoders)[0] == pytest.approx(reached)


@pytest.mark.slow
@pytest.mark.parametrize("detection", ["frame", "linear", "flat"])
@pytest.mark.parametrize("residual", [0, 0.2])
def test_the_wmmse_bound_touches_the_rates_and_stays_below_them(rng, detection, residual):
    *_, model, precoders = setting(rng, detection, residual=residual)
    bound = model.bound(precoders[0])
    assert bound.at(precoders[0]) == pytest.approx(model.rates(precoders)[0])
    for moved in precoders[0] + 0.5 * complex_normal(rng, (20, 2, 4)):
        assert (bound.at(moved) <= model.rates(moved[None])[0] + 1e-9).all()


@pytest.mark.parametrize("access", [Rsma(), Sdma(), Noma()], ids=lambda one: one.name)
@pytest.mark.parametrize("scale", [0.1, 1, 5])
def test_fixed_rates_are_the_best_of_all_that_keep_every_user_within_the_outage(rng, access, scale):
    plan = problem_for(leo_geometry(), access).plans[0]
    rates = rng.exponential(size=(20, len(plan.steps))) * np.where(plan.decodes[0], scale, 1)

    def holds(chosen):
        fails = rates < np.array(chosen) @ plan.decodes
        users = np.array([step.user for step in plan.steps])
        return all(fails[:, users == user].any(axis=1).mean() <= 0.2 for user in range(2))

    options = [[0, *np.sort(rates[:, steps], axis=0)[:5].ravel()] for steps in plan.decodes]
    chosen, value = fixed_rates(plan, rates, 0.2)
    assert holds(chosen)
    assert value == pytest.approx(chosen.sum()) == max(map(sum, filter(holds, product(*options))))


def test_several_shared_streams_stay_within_the_outage(rng):
    plan = problem_for(leo_geometry(users=4), Noma()).plans[0]
    rates = 1 + rng.exponential(size=(500, len(plan.steps)))
    fails = rates < fixed_rates(plan, rates, 0.1)[0] @ plan.decodes
    users = np.array([step.user for step in plan.steps])
    assert max(fails[:, users == user].any(axis=1).mean() for user in range(4)) == 0.1
