"""The products, the quadrature and the estimates of a large frame, against its dense matrices."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim.access import Design, Noma, Rsma
from rsmasim.arrays import NATS_PER_BIT, complex_normal, energy, from_db
from rsmasim.channels import Dimensions, Leo
from rsmasim.csit import GaussMarkov, Perfect
from rsmasim.errors import SolveError
from rsmasim.frame import Frame
from rsmasim.link.covariance import invert
from rsmasim.link.equalizers import LmmseEqualizer
from rsmasim.operators import propagate
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.propagation import FactoredPropagation
from rsmasim.optimizers import Sqp
from rsmasim.rates import EquivalentChannel, choice, krylov, rate_model
from rsmasim.rates.estimation import Estimate
from rsmasim.rates.kernels import fourier
from rsmasim.rates.krylov import Covariances, random_probes
from rsmasim.rates.large import LanczosModel, SymbolModel
from rsmasim.rates.response import own_gain
from rsmasim.studies.checks import estimated_bytes
from rsmasim.waveforms import Afdm, Ofdm, Otfs
from tests.helpers import measure_once, problem_for, scenario, value_bits

FRAMES = {
    "frame": (Frame(16, 4), False),
    "odd sizes": (Frame(5, 7), False),
    "none": (Frame(16, 4, "none"), False),
    "symbol": (Frame(16, 4, "symbol", 5), False),
    "short symbols": (Frame(5, 4, "symbol", 5), False),
    "ideal": (Frame(16, 4, "none"), True),
    "chirp": (Frame(9, 5, "frame", 4, 2.3), False),
}


def both_forms(rng, frame, ideal, whole=False):
    delays, dopplers = 4 * rng.random(3), 2 * rng.normal(size=3)
    delays = delays.round() if whole or ideal else delays
    dense = propagate(np.eye(3), delays, dopplers, frame, ideal).matrix
    return FactoredPaths(delays, dopplers, frame, ideal), dense


def setting(rng, waveform, snr_db, rician_db=-5, csit=None, access=None):
    paths = Leo(rician_factor_db=rician_db).draw(Dimensions(2, 2, waveform.frame), 0, rng)
    geometry = EquivalentChannel((csit or Perfect()).believe(paths, 100.0, rng), waveform)
    plan = problem_for(geometry, access or Rsma()).plans[0]
    precoder = complex_normal(rng, (2, len(plan.streams))) * np.geomspace(1, 0.1, len(plan.streams))
    return geometry, Design(plan, precoder * np.sqrt(from_db(snr_db) / energy(precoder).sum()))


def dense_rates(geometry, design, detection="frame", gains=None):
    gains = geometry.paths.gain[None] if gains is None else gains
    return rate_model(geometry, design.plan, detection, gains).rates(design.precoder[None])[0]


@pytest.mark.parametrize("size", [16, 32, 64, 512, 1024])
def test_the_compiled_transform_is_numpys_in_another_order(rng, size):
    values = complex_normal(rng, (size,))
    data, factors = fourier.pack(values, np.float64), fourier.twiddles(size, np.float64)
    fourier.forward(data, 0, size // 8, factors)
    assert sorted(fourier.frequencies(size)) == list(range(size))
    assert np.allclose(fourier.unpack(data), np.fft.fft(values)[fourier.frequencies(size)])
    fourier.backward(data, 0, size // 8, factors)
    assert np.allclose(fourier.unpack(data), size * values)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("name", FRAMES)
def test_factored_paths_act_as_their_matrices(rng, name, whole):
    paths, dense = both_forms(rng, *FRAMES[name], whole)
    size = paths.frame.samples
    signals, weights = complex_normal(rng, (2, size)), complex_normal(rng, (2, 3))
    channels = np.tensordot(weights, dense, 1)
    assert np.allclose(paths.apply(weights, signals), np.einsum("cij,cj->ci", channels, signals))
    back = np.einsum("cji,cj->ci", channels.conj(), signals)
    assert np.allclose(paths.adjoint(weights, signals), back)
    assert np.allclose(paths.each(signals), np.einsum("qij,cj->cqi", dense, signals))
    assert np.allclose(paths.overlap, np.einsum("qij,rij->qr", dense.conj(), dense) / size)
    ofdm = Ofdm(paths.frame.delay_bins, paths.frame.doppler_bins)
    taps = propagate(weights, paths.delay_samples, paths.doppler_bins, paths.frame, paths.ideal)
    assert np.allclose(own_gain(FactoredPropagation(weights, paths), ofdm), own_gain(taps, ofdm))


@pytest.mark.parametrize("name", FRAMES)
def test_the_quadrature_and_its_slope_follow_the_eigenvalues(rng, name):
    paths, dense = both_forms(rng, *FRAMES[name])
    size, beams = paths.frame.samples, complex_normal(rng, (2, 3))
    mix, probe = 50 * beams.T @ beams.conj(), random_probes(rng, 1, size)

    def covariance(mix):
        return np.eye(size) + np.einsum("qr,qij,rkj->ik", mix, dense, dense.conj(), optimize=True)

    def excess(mix):
        powers, axes = np.linalg.eigh(covariance(mix))
        powers = powers / powers.mean()
        return energy(probe[0].conj() @ axes) @ (np.log(powers) - powers + 1)

    value, slope = Covariances(paths).log_excess(mix[None], probe, 1e-4, slopes=True)
    assert value[0] == pytest.approx(excess(mix), abs=1e-3)
    step = np.diag([0.01, 0.02, 0.0]) + 0.01j * np.array([[0, 1, 0], [-1, 0, 1], [0, -1, 0]])
    expected = (excess(mix + step) - excess(mix - step)) / 2
    assert (slope[0] * step).sum().real == pytest.approx(expected, rel=0.02, abs=2e-6)
    solved = Covariances(paths).solve(mix[None], probe, 1e-20)[0]
    assert np.allclose(solved, np.linalg.solve(covariance(mix), probe[0]), atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [0, 20, 40])
@pytest.mark.parametrize("detection", ["frame", "linear"])
@pytest.mark.parametrize(
    "waveform",
    [
        Otfs(16, 8, "none"),
        Otfs(16, 8, "frame", 12),
        Ofdm(16, 8, "symbol", 12),
        Afdm(15, 7, chirp_rate=2.5),
    ],
    ids=["none", "frame", "symbol", "chirp"],
)
def test_a_known_channels_sum_rate_is_within_two_hundredths_of_a_bit(
    rng, waveform, detection, snr_db
):
    geometry, design = setting(rng, waveform, snr_db)
    found = Estimate(geometry, design, detection == "linear", rng).mean(1000)
    assert np.abs(found - dense_rates(geometry, design, detection)).sum() < 0.02 * NATS_PER_BIT


@pytest.mark.slow
def test_a_few_symbols_give_the_lmmse_rate_although_their_errors_differ(rng, monkeypatch):
    geometry, design = setting(rng, Otfs(32, 16, "none"), 10, rician_db=10, access=Noma())
    design = replace(design, plan=replace(design.plan, residual=0.01))
    solved, errors = [], Covariances.errors
    monkeypatch.setattr(Covariances, "errors", lambda *a: solved.append(len(a[1])) or errors(*a))
    found = Estimate(geometry, design, True, rng).mean(1000)
    assert np.abs(found - dense_rates(geometry, design, "linear")).sum() < 0.02 * NATS_PER_BIT
    assert sum(solved) < 512 * len(found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prefix", "snr_db", "rho"), [("none", 20, 0.7), ("frame", 25, 0.8), ("symbol", 0, 0.7)]
)
def test_the_mean_over_errors_is_unbiased_and_beats_independent_draws(rng, prefix, snr_db, rho):
    geometry, design = setting(rng, Otfs(8, 4, prefix, 6), snr_db, csit=GaussMarkov(rho=rho))
    model = rate_model(geometry, design.plan, "frame", geometry.belief.spread(2048))
    truth = model.sample_rates(design.precoder[None])[0]
    found = np.array([Estimate(geometry, design, False, rng).mean(200) for _ in range(24)])
    assert np.abs(found.mean(axis=0) - truth.mean(axis=0)).max() < 0.02 * NATS_PER_BIT
    assert found.sum(axis=1).std(ddof=1) < truth.sum(axis=1).std() / np.sqrt(200)


@pytest.mark.slow
def test_single_samples_are_far_less_noisy_than_their_spread(rng):
    geometry, design = setting(rng, Otfs(8, 4, "none"), 20, csit=GaussMarkov(rho=0.99))
    gains = geometry.belief.draw(100, rng)
    truth = rate_model(geometry, design.plan, "frame", gains).sample_rates(design.precoder[None])[0]
    noise = Estimate(geometry, design, False, rng).each(gains) - truth
    assert (noise.std(axis=0) < np.maximum(0.2 * truth.std(axis=0), 0.005)).all()


def test_gradients_on_all_symbols_and_many_probes_are_the_dense_ones(rng):
    geometry, design = setting(rng, Otfs(8, 4, "none"), 15)
    gain, plan, precoders = geometry.paths.gain[None], design.plan, design.precoder[None]
    estimates = {
        "linear": (SymbolModel(geometry, plan, gain.repeat(32, 0), np.arange(32), 1e-12), 1e-5),
        "frame": (LanczosModel(geometry, plan, gain.repeat(2000, 0), rng, 1e-4), 0.01),
    }
    for detection, (model, error) in estimates.items():
        dense = rate_model(geometry, plan, detection, gain).linearize(precoders)
        for ours, theirs in zip(model.linearize(precoders), dense, strict=True):
            assert np.abs(ours - theirs).max() < error * np.abs(theirs).max()


@pytest.mark.slow
@pytest.mark.parametrize("csit", [Perfect(), GaussMarkov()], ids=["perfect", "robust"])
def test_the_design_is_within_half_a_percent_of_the_dense_one(rng, monkeypatch, csit):
    geometry, _ = setting(rng, Otfs(10, 5, "none"), 20, csit=csit)
    problem = problem_for(geometry, Rsma())
    dense = Sqp().design(problem)
    monkeypatch.setattr("rsmasim.rates.backends.SMALL_FRAME", 48)
    estimated = Sqp().design(replace(problem))
    assert not np.allclose(estimated.precoder, dense.precoder)
    assert value_bits(problem, estimated) > 0.995 * value_bits(problem, dense)


def test_frames_of_64_samples_stay_exact(rng):
    geometry, design = setting(rng, Otfs(8, 8, "none"), 20, csit=GaussMarkov())
    assert not choice.backend_for(choice.Task(geometry, design.plan, "frame", "rough")).estimates
    assert not choice.backend_for(choice.report_of(geometry, design, "frame")).estimates


def test_an_iteration_that_does_not_converge_fails(rng, monkeypatch):
    monkeypatch.setattr(krylov, "MAX_STEPS", 3)
    geometry, design = setting(rng, Otfs(16, 8, "none"), 40)
    with pytest.raises(SolveError, match="did not converge"):
        Estimate(geometry, design, False, rng).mean(1000)


@pytest.mark.parametrize(
    "line", ["", "receiver=lmmse", "study=ber study.modulation=16qam", "study=ber code.length=512"]
)
def test_one_path_on_a_frame_that_no_matrix_would_fit(line):
    one = scenario(
        "waveform.delay_bins=256 waveform.doppler_bins=128 waveform.prefix=frame system.users=1 "
        f"channel.scattered_paths=0 access=sdma optimizer=mrt sweep.snr_db=24 {line}"
    )
    found = measure_once(one)[0, one.main_metric]
    if "ber" in line:
        assert found.errors == 0 < found.total
    else:
        assert found == pytest.approx(np.log2(1 + 2 * from_db(24) * 10 / 11), abs=0.004)


@pytest.mark.parametrize(
    "line", ["waveform=otfs", "waveform=afdm", "waveform=ofdm waveform.prefix=symbol"]
)
def test_the_link_equalises_as_the_dense_matrix_and_knows_its_errors(rng, line):
    one = scenario(
        f"{line} waveform.delay_bins=32 waveform.doppler_bins=9 study=ber optimizer=rzf "
        "sweep.snr_db=20"
    )
    geometry = one.geometry(0)
    design = one.design(0, geometry)
    link, step = one.links(design, [geometry.paths])[0], design.plan.steps[1]
    equalizer = LmmseEqualizer(link, step, invert(link, step.undecoded))
    channels = link.through(link.weights[1:, 0], link.delays, link.dopplers).matrix
    covariance = np.eye(288) + sum(channel @ channel.conj().T for channel in channels)
    received = complex_normal(rng, (1, 1, 288))
    back = channels[0].conj().T @ np.linalg.solve(covariance, received[0, 0])
    assert np.allclose(equalizer.estimate(received), one.waveform.demodulate(back), atol=1e-6)
    misses = np.log1p(equalizer.quality[1]) - np.log1p(equalizer.sinr)
    assert 0 < np.sqrt(np.mean(misses**2)) < 0.15


def test_the_memory_estimate_knows_when_an_extreme_snr_brings_the_matrices_back():
    line = "waveform.delay_bins=64 waveform.doppler_bins=16 sweep.snr_db="
    usual, extreme = (estimated_bytes(scenario(f"{line}{snr_db}")) for snr_db in (20, 90))
    assert usual < 16 * 1024**2 < extreme / 10
