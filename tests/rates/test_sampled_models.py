import numpy as np
import pytest

from rsmasim.access import Noma, Rsma, Sdma
from rsmasim.arrays import NATS_PER_BIT, complex_normal, energy
from rsmasim.csit import GaussMarkov, Perfect
from rsmasim.rates import EquivalentChannel, rate_model
from rsmasim.rates.plain import PlainModel
from rsmasim.waveforms import Afdm, Ofdm, Otfs
from tests.helpers import OTFS, known, leo_geometry, paths_at, problem_for


def setting(rng, access=None, waveform=OTFS, csit=None, users=2, antennas=2, samples=11):
    geometry = leo_geometry(5, users, antennas, waveform, csit or GaussMarkov())
    plan = problem_for(geometry, access or Rsma()).plans[0]
    precoders = 5 * complex_normal(rng, (2, antennas, len(plan.streams)))
    return geometry, plan, geometry.belief.sample(samples, rng), precoders


def masked(rng, plan, size):
    return plan.with_bin_power(rng.integers(0, 2, (len(plan.streams), size)).astype(float))


@pytest.mark.parametrize(
    ("access", "waveform", "csit", "users", "antennas", "mask"),
    [
        (Rsma(), OTFS, GaussMarkov(), 2, 2, False),
        (Rsma(), OTFS, GaussMarkov(), 2, 2, True),
        (Noma(), Afdm(3, 5), GaussMarkov(), 3, 4, True),
        (Sdma(), Ofdm(4, 2, "symbol", 3), Perfect(), 4, 2, False),
        (Rsma(), Otfs(10, 10, "none"), Perfect(), 2, 2, False),
    ],
)
def test_the_fast_kernel_equals_the_plain_one(rng, access, waveform, csit, users, antennas, mask):
    geometry, plan, gains, precoders = setting(rng, access, waveform, csit, users, antennas)
    plan = masked(rng, plan, waveform.frame.samples) if mask else plan
    fast, plain = rate_model(geometry, plan, "frame", gains), PlainModel(geometry, plan, gains)
    for ours, theirs in zip(fast.linearize(precoders), plain.linearize(precoders), strict=True):
        assert np.abs(ours - theirs).max() < 1e-9
    assert (
        np.abs(fast.bound(precoders[0]).curvature - plain.bound(precoders[0]).curvature).max()
        < 1e-9
    )
    assert np.allclose(fast.rates(precoders), plain.rates(precoders), atol=1e-9, rtol=0)


def test_single_precision_is_close_and_sixty_decibels_do_not_overflow(rng):
    geometry, plan, gains, precoders = setting(rng)
    exact, rough = (
        rate_model(geometry, plan, "frame", gains, rough=rough) for rough in (False, True)
    )
    assert np.allclose(rough.rates(precoders), exact.rates(precoders), atol=1e-4)
    loud = 100 * precoders
    assert np.allclose(exact.rates(loud), PlainModel(geometry, plan, gains).rates(loud), atol=1e-7)


@pytest.mark.parametrize("detection", ["frame", "bin", "path"])
def test_gradients_match_finite_differences(rng, detection):
    geometry, plan, gains, precoders = setting(rng)
    model, direction = rate_model(geometry, plan, detection, gains), complex_normal(rng, (2, 3))
    ahead, behind = model.rates(precoders[0] + 1e-5 * np.array([direction, -direction]))
    slope = np.einsum("ims,ms->i", model.linearize(precoders)[1][0].conj(), direction).real
    assert np.allclose(slope, (ahead - behind) / 2e-5, atol=1e-8)


@pytest.mark.parametrize("detection", ["frame", "bin"])
def test_the_wmmse_bound_touches_the_rate_and_lies_below_it(rng, detection):
    geometry, plan, gains, precoders = setting(rng)
    model = rate_model(geometry, plan, detection, gains)
    bound = model.bound(precoders[0])
    assert np.allclose(bound.at(precoders[0]), model.rates(precoders)[0])
    for scale in (1e-2, 1, 10):
        other = precoders[0] + scale * complex_normal(rng, (2, 3))
        assert (bound.at(other) < model.rates(other[None])[0] + 1e-12).all()


def test_one_tap_rates_follow_from_the_demodulated_channel(rng):
    waveform = Ofdm(4, 4, "none")
    geometry, plan, gains, precoders = setting(rng, Sdma(), waveform, samples=1)
    modulator = waveform.modulate(np.eye(16) + 0j).T
    weights = gains[0, 0] * (geometry.paths.steering[0] @ precoders[0]).T
    power = energy(modulator.conj().T @ geometry.through(0, weights).matrix @ modulator)
    wanted = power[0].diagonal()
    expected = np.log1p(wanted / (1 + power.sum(axis=(0, 2)) - wanted)).mean()
    assert rate_model(geometry, plan, "bin", gains).rates(precoders)[0, 0] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("delay", [0, 3])
def test_one_path_loses_only_the_samples_that_leave_the_frame(delay):
    geometry = known(paths_at([[0.6j]], [[delay]], [[0.37]], 0, antennas=2), OTFS)
    model = problem_for(geometry, Sdma()).model(problem_for(geometry, Sdma()).plans[0])
    rate = model.rates(np.full((1, 2, 1), np.sqrt(50) + 0j))[0, 0] / NATS_PER_BIT
    assert rate == pytest.approx((16 - delay) / 16 * np.log2(1 + 100 * 2 * 0.36))


@pytest.mark.parametrize("prefix", ["none", "frame", "symbol"])
def test_with_all_bins_on_the_log_det_rate_is_the_same_on_every_waveform(rng, prefix):
    geometry, plan, gains, precoders = setting(rng)
    # Explicit masks of ones make each model go through its own modulator.
    plan = plan.with_bin_power(np.ones((3, 16)))
    rates = [
        rate_model(
            EquivalentChannel(geometry.belief, kind(4, 4, prefix, 3)), plan, "frame", gains
        ).rates(precoders)
        for kind in (Otfs, Ofdm, Afdm)
    ]
    assert np.allclose(rates[1:], rates[0], atol=1e-10)
