import numpy as np
import pytest
from scipy.integrate import quad

from rsmasim.access import Noma, Rsma, Sdma
from rsmasim.arrays import NATS_PER_BIT, complex_normal
from rsmasim.channels import Paths
from rsmasim.csit import ChannelEstimate
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.capacity import dirty_paper_rates, frame_capacity
from rsmasim.rates.flat import ExactFlatModel, SampledFlatModel
from rsmasim.rates.plain import PlainModel
from rsmasim.waveforms import Narrowband
from tests.helpers import known, problem_for, reference_table


def uncertain(estimate, variance):
    return EquivalentChannel(
        ChannelEstimate(Paths.flat(estimate), variance + np.zeros(estimate.shape)), Narrowband()
    )


GEOMETRY = uncertain(
    complex_normal(np.random.default_rng(0), (4, 3)), 0.2 * np.random.default_rng(1).random((4, 3))
)
PLAN = problem_for(GEOMETRY, Rsma(), groups=(0, 0, 1, 1)).plans[0]
PRECODERS = 3 * complex_normal(np.random.default_rng(2), (1, 3, 3))


@pytest.mark.parametrize("amplitude", [1e-3, 3, 1e4])
def test_terms_of_every_rank_equal_their_integrals_side_by_side(amplitude, rng):
    channel, variance = complex_normal(rng, (5, 3)), 0.2 * rng.random((5, 3)) * [1, 1, 0]
    geometry = uncertain(channel, variance * (np.arange(5) > 0)[:, None])
    model = ExactFlatModel(geometry, problem_for(geometry, Noma()).plans[0])
    precoder, terms = (
        amplitude * complex_normal(rng, (3, 5)) * [1, 0, 1, 1, 1],
        model.terms_with_noise,
    )
    values = model.evaluate(terms, precoder[None], slopes=False)[0][0]
    for value, user, layers in zip(values, terms.user, terms.layer, strict=True):
        beams = precoder * (layers >= 0)
        spread, axes = np.linalg.eigh(beams.conj().T * variance[user] * (user > 0) @ beams)
        power, spread = np.abs(channel[user] @ beams @ axes) ** 2, spread.clip(0)

        def integrand(log_s, power=power, spread=spread):
            s = np.exp(log_s)
            exponent = (s * power / (1 + s * spread) + np.log1p(s * spread)).sum()
            return -np.expm1(-exponent) * np.exp(-s)

        assert value == pytest.approx(quad(integrand, -50, 4, limit=200)[0], rel=1e-5)


def test_a_user_hears_the_channel_without_a_conjugate():
    geometry = known([[1, 1j]])
    model = ExactFlatModel(geometry, problem_for(geometry, Sdma()).plans[0])
    rates = model.rates(np.array([[[1], [-1j]], [[1], [1j]]]))
    assert rates.ravel() == pytest.approx([np.log(5), 0])


def test_without_an_estimate_the_rate_is_that_of_rayleigh_fading():
    geometry = uncertain(np.zeros((1, 2)), 0.5)
    model = ExactFlatModel(geometry, problem_for(geometry, Sdma()).plans[0])
    rate = model.rates(np.array([[[4], [2j]]]))[0, 0] / NATS_PER_BIT
    assert rate == pytest.approx(2.906515, abs=1e-6)


def test_quadrature_is_the_limit_of_the_sample_average(rng):
    sampled = SampledFlatModel(GEOMETRY, PLAN, GEOMETRY.belief.draw(200_000, rng)).bound(
        PRECODERS[0]
    )
    exact = ExactFlatModel(GEOMETRY, PLAN).bound(PRECODERS[0])
    for ours, theirs in zip(exact, sampled, strict=True):
        assert np.abs(ours - theirs).max() < 5e-3


def test_the_sample_average_equals_the_plain_model(rng):
    gains = GEOMETRY.belief.draw(20, rng)
    fast, plain = (
        kind(GEOMETRY, PLAN, gains).bound(PRECODERS[0]) for kind in (SampledFlatModel, PlainModel)
    )
    for ours, theirs in zip(fast, plain, strict=True):
        assert np.abs(ours - theirs).max() < 1e-9


def test_the_exact_gradient_matches_finite_differences(rng):
    model, direction = ExactFlatModel(GEOMETRY, PLAN), complex_normal(rng, (3, 3))
    ahead, behind = model.rates(PRECODERS[0] + 1e-4 * np.array([direction, -direction]))
    slope = np.einsum("ims,ms->i", model.linearize(PRECODERS)[1][0].conj(), direction).real
    assert np.allclose(slope, (ahead - behind) / 2e-4, atol=1e-6)


def test_water_filling_leaves_a_weak_mode_dry():
    assert frame_capacity(np.diag([2, 0.1])[None], 1.0) == pytest.approx(np.log(1 + 2 * 4) / 2)


def test_dirty_paper_capacity_of_orthogonal_users():
    assert dirty_paper_rates(np.eye(2), 10, np.ones(2)) == pytest.approx([np.log(6)] * 2)


def test_dirty_paper_capacity_is_just_above_the_outside_reference():
    table = reference_table("rsma_two_user_rate_region.csv").query("scheme == 'dpc'")
    for (angle, weight), rows in table.groupby(["theta_pi_over_9", "u2"]):
        channel = np.exp(1j * np.outer([0, angle * np.pi / 9], np.arange(4)))
        weights = np.array([1, weight])
        ours = weights @ dirty_paper_rates(channel, 100, weights) / NATS_PER_BIT
        assert 1 - 1e-5 <= ours / rows.wsr.max() <= 1.005


def test_each_samples_rates_are_those_that_come_with_the_slopes(rng):
    model = SampledFlatModel(GEOMETRY, PLAN, GEOMETRY.belief.draw(20, rng))
    assert np.allclose(model.sample_rates(PRECODERS), model.linearize_samples(PRECODERS)[0])
