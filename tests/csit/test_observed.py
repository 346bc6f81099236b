"""Estimates that are made from the true channel, on which their designs are scored."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim.arrays import complex_normal, energy
from rsmasim.channels import Paths
from rsmasim.csit import ChannelEstimate, Codebook, Csit, Parametric, Perfect
from rsmasim.errors import InputError
from rsmasim.registry import register
from tests.helpers import load, means, measure_once, run, save_plugins, scenario

FLAT = "channel=rayleigh sweep.snr_db=10"
RAYS = "channel=leo waveform.delay_bins=2 waveform.doppler_bins=2 system.antennas=4 sweep.snr_db=25"


def sum_rates(line, trials):
    found = measure_once(scenario(line), trials)
    return np.array([found[trial, "sum_rate"] for trial in range(trials)])


def missed(channel, direction):
    return 1 - energy(np.vecdot(channel, direction)) / energy(channel).sum(axis=-1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bits", "mean"), [(0, 0.75), (4, 0.349574), (10, 0.088576), (60, 8.516e-7)]
)
def test_the_codebooks_error_has_its_mean(rng, bits, mean):
    channel = complex_normal(rng, (20_000, 4))
    reported = Codebook(bits=bits).observe(Paths.flat(channel), 1, rng).reported.gain
    assert Codebook(bits=bits).mean_error(4) == pytest.approx(mean, rel=1e-4)
    assert energy(reported).sum(axis=1) == pytest.approx(energy(channel).sum(axis=1))
    unit = reported / np.linalg.norm(reported, axis=1, keepdims=True)
    assert missed(channel, unit).mean() == pytest.approx(mean, rel=0.01)


def test_its_law_is_that_of_a_real_codebook(rng):
    from scipy.stats import ks_2samp

    channel, words = complex_normal(rng, (4000, 3)), complex_normal(rng, (32, 4000, 3))
    nearest = missed(channel, words / np.linalg.norm(words, axis=-1, keepdims=True)).min(axis=0)
    estimate = Codebook(bits=5).observe(Paths.flat(channel), 1, rng)
    assert ks_2samp(nearest, missed(channel, estimate.paths.steering[:, 0])).pvalue > 0.01
    # What a robust design allows for beside the direction is what really lies there.
    aside = energy(estimate.paths.steering[:, 1:].conj() @ channel[..., None]).mean()
    assert aside == pytest.approx(estimate.error_variance[:, 1:].mean(), rel=0.05)


@pytest.mark.slow
def test_zero_forcing_saturates_and_a_robust_design_goes_on():
    line = "channel=rayleigh system.users=3 system.antennas=3 csit=codebook csit.bits=6"
    naive, robust = (
        np.diff([sum_rates(f"{line} {how} sweep.snr_db={snr}", 12).mean() for snr in (40, 50)])[0]
        for how in ("access=sdma optimizer=rzf optimizer.robust=false", "access=rsma")
    )
    assert abs(naive) < 0.1
    assert robust == pytest.approx(np.log2(10), rel=0.1)


@pytest.mark.parametrize("csit", ["codebook csit.bits=3", "codebook system.user_loss_db=[0,9]"])
def test_the_stored_rate_is_that_of_the_design_on_the_true_channel(csit):
    result = run(f"{FLAT} csit={csit} access=sdma trials=1 save_designs=true")
    beams = (result.designs.re + 1j * result.designs.im).to_numpy().reshape(2, 2).T
    truth = result.read("true_channels")
    heard = energy((truth.gain_re + 1j * truth.gain_im).to_numpy().reshape(2, 2) @ beams)
    rate = np.log2((1 + heard.sum(axis=1)) / (1 + heard.sum(axis=1) - heard.diagonal())).sum()
    assert means(result, "sum_rate") == pytest.approx(rate)


def test_without_errors_parametric_is_perfect():
    assert sum_rates(f"{RAYS} csit=parametric", 2) == pytest.approx(sum_rates(RAYS, 2), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("array", [8, (4, 4)])
def test_each_parameter_has_its_deviation(rng, array):
    one = np.ones((4000, 1))
    paths = Paths.from_array(array, one, 20 * one, 5 * one, one, elevation_deg=10 * (array != 8))
    model = Parametric(angle_error_deg=2, delay_error_samples=0.3, doppler_error_bins=0.1)
    estimate = model.observe(paths, 1, rng)
    reported, (along, across) = estimate.reported, estimate.reported.direction[:, 0].T
    elevation_deg = np.degrees(np.arcsin(across))
    azimuth_deg = np.degrees(np.arcsin(along / np.sqrt(1 - across**2)))
    found = azimuth_deg, elevation_deg, reported.delay_samples, reported.doppler_bins
    assert [np.std(x) for x in found] == pytest.approx([2, 2 * (array != 8), 0.3, 0.1], rel=0.05)
    there = Paths.from_array(
        array, one, azimuth_deg[:, None], 0, 0, elevation_deg=elevation_deg[:, None]
    )
    assert abs(np.vecdot(there.steering, reported.steering)) == pytest.approx(
        there.steering.shape[-1]
    )
    # The robust design expects as much of the true ray beside the reported one as there is.
    unit = reported.steering / np.sqrt(there.steering.shape[-1])
    power = energy(estimate.paths.gain) + estimate.error_variance
    expected = (
        power * missed(estimate.paths.steering, unit) * energy(estimate.paths.steering).sum(-1)
    )
    assert expected.sum(axis=1).mean() == pytest.approx(
        missed(paths.steering, unit).mean() * paths.steering.shape[-1], rel=0.07
    )


def test_the_robust_design_beats_the_naive_one_and_not_the_informed_one():
    line = f"{RAYS} access=sdma csit=parametric csit.angle_error_deg=5"
    robust, naive = (sum_rates(f"{line} optimizer.robust={r}", 16) for r in ("true", "false"))
    assert naive.mean() < robust.mean() < sum_rates(f"{RAYS} access=sdma", 16).mean()


@pytest.mark.slow
@pytest.mark.parametrize("adaptation", ["backoff", "outage"])
def test_the_coded_link_meets_the_true_channel(adaptation):
    line = (
        "channel=rayleigh sweep.snr_db=20 access=sdma optimizer=rzf study=throughput trials=12 "
        f"study.adaptation={adaptation} study.tuning_draws=20 study.tuning_blocks=2 study.blocks=2 "
        "study.symbols=64 study.target_bler=0.2"
    )
    coarse, exact = run(f"{line} csit=codebook csit.bits=3"), run(line)
    assert 0 < means(coarse, "throughput") < 0.7 * means(exact, "throughput")
    assert means(coarse, "bler") < 0.3


def test_bits_are_lost_to_coarse_feedback_that_the_design_trusts():
    line = "channel=rayleigh sweep.snr_db=50 access=sdma optimizer=rzf study=ber trials=30"
    trusting = run(f"{line} csit=codebook csit.bits=1 optimizer.robust=false")
    assert means(trusting, "ber") > 0.02 > means(run(line), "ber")


@pytest.mark.parametrize("step", [0.5, 8])
def test_the_manuals_quantiser_stays_below_perfect_csit(step):
    save_plugins()
    coarse = sum_rates(f"{FLAT} plugins=[quantized.py] csit=quantized csit.step={step}", 10)
    assert (coarse <= sum_rates(FLAT, 10) + 1e-3).all()
    assert coarse.min() > 0


def mirrored(self, paths, power, rng):
    return ChannelEstimate.exact(replace(paths, steering=paths.steering.conj()))


def louder(self, paths, power, rng):
    return ChannelEstimate(paths, 0.5 * paths.mean_power)


def aged(self, paths, power, rng):
    return ChannelEstimate(replace(paths, gain=0.6 * paths.gain), 0.64 * paths.mean_power)


@pytest.mark.slow
@pytest.mark.parametrize("base", [Csit, Perfect])
def test_wrong_angles_cost_what_they_cost(base):
    register("mine")(type("Mine", (base,), {"observe": mirrored, "__module__": __name__}))
    assert sum_rates(f"{RAYS} csit=mine", 4).mean() < 0.7 * sum_rates(RAYS, 4).mean()


@pytest.mark.parametrize(
    ("believe", "words"), [(mirrored, "steering"), (louder, "+50%"), (aged, None)]
)
def test_a_belief_that_moves_paths_or_adds_energy_is_warned_of(believe, words):
    register("mine")(type("Mine", (Csit,), {"believe": believe, "__module__": __name__}))
    found = [text for text in load(f"{RAYS} csit=mine").warnings if "observe" in text]
    assert [words in text for text in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{RAYS} csit=codebook", "delays or Dopplers"),
        (f"{FLAT} csit=parametric csit.angle_error_deg=1", "no directions"),
        (f"{FLAT} channel.rician_factor_db=3 csit=parametric csit.doppler_error_bins=1", "flat"),
        (f"{FLAT} csit=codebook objective=outage_rate", "one true channel"),
    ],
)
def test_what_has_no_meaning_is_refused(line, words):
    with pytest.raises(InputError, match=words):
        load(line)


@pytest.mark.slow
def test_rsma_does_not_fall_behind_sdma_by_a_common_stream_that_one_channel_cannot_carry():
    line = "csit=codebook csit.bits=4 system.users=4 system.antennas=4 sweep.snr_db=20 access="
    assert (sum_rates(line + "rsma", 30) - sum_rates(line + "sdma", 30)).mean() > -0.1


def test_under_a_path_loss_a_model_still_sees_every_user_and_each_ones_power():
    def observe(self, paths, power, rng):
        return ChannelEstimate(
            replace(paths, gain=paths.gain * [[1], [2]]), paths.mean_power / power
        )

    register("mine")(type("Mine", (Csit,), {"observe": observe, "__module__": __name__}))
    one = scenario(f"{FLAT} csit=mine system.user_loss_db=[0,20]")
    estimate = one.geometry(0).belief
    assert estimate.paths.gain == pytest.approx(one.paths(0).gain * [[1], [2]])
    assert estimate.error_variance == pytest.approx(np.full((2, 2), 0.1))


def test_the_nearest_method_decides_a_models_kind():
    assert not type("Mine", (Codebook,), {"believe": aged})().is_observed
    assert type("Mine", (Perfect,), {"observe": mirrored})().is_observed
