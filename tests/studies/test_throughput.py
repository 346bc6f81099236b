import numpy as np
import pytest

from tests.helpers import means, run, scenario

SMALL = (
    "study=throughput study.tuning_draws=6 study.tuning_blocks=10 study.samples=50 csit.samples=200"
)


@pytest.mark.slow
@pytest.mark.parametrize("access", ["rsma", "noma"])
def test_the_coded_link_delivers_less_than_its_bound_within_the_error_target(access):
    line = (
        "study=throughput csit=gauss_markov sweep.rho=0.95 sweep.snr_db=20 "
        "trials=12 study.tuning_draws=12"
    )
    result = run(f"{line} access={access} optimizer=rzf study.samples=50")
    by_trial = result.trials.pivot(index="trial", columns="metric", values="value")
    assert (by_trial.throughput < by_trial.sum_rate).all()
    assert by_trial.throughput.mean() > 0.4 * by_trial.sum_rate.mean()
    assert np.allclose(by_trial.throughput, by_trial.throughput_user_0 + by_trial.throughput_user_1)
    assert (result.results.query("metric in ('bler_user_0', 'bler_user_1')").ci_low < 0.1).all()


@pytest.mark.slow
def test_on_one_still_path_every_waveform_gives_the_flat_link(tmp_path):
    rows = ["0,0,1,0,-20,0,0", "0,1,0.4,0.3,25,0,0"]
    (tmp_path / "h.csv").write_text(
        "\n".join(["trial,user,gain_re,gain_im,angle_deg,delay_samples,doppler_bins", *rows])
    )
    line = (
        f"{SMALL} channel=file channel.path=h.csv csit=gauss_markov sweep.rho=0.95 "
        "sweep.snr_db=20 study.blocks=300"
    )
    results = [run(f"{line} waveform={name}") for name in ("narrowband", "otfs", "ofdm", "afdm")]
    assert means(results[0], "bler") > 0
    for result in results[1:]:
        assert means(result, "sum_rate") == pytest.approx(means(results[0], "sum_rate"))
        assert means(result, "throughput") == pytest.approx(
            means(results[0], "throughput"), rel=0.06
        )
        assert means(result, "bler") == pytest.approx(means(results[0], "bler"), abs=0.04)


def calibrated(one):
    state = {}
    while "done" not in state:
        state = one.calibrate(state)
    return state["choice"]


def test_the_real_decoder_overrules_a_hopeful_prediction(monkeypatch):
    one = scenario(f"{SMALL} channel=awgn sweep.snr_db=12")
    honest = calibrated(one)
    monkeypatch.setattr("rsmasim.codes.polar.part.LOSS_DB", ((0, 1), (-1.5, -1.5)))
    assert calibrated(one)[1] >= honest[1] - 1 > 0


def test_throughput_counts_only_decoded_bits():
    one = scenario(f"{SMALL} channel=awgn sweep.snr_db=12")
    (reckless,), (careful,) = (
        one.measure(range(1), {"choice": np.array([0, step])}) for step in (0, 8)
    )
    assert reckless.metrics["throughput"] == 0
    assert reckless.metrics["bler"] == (10, 10)
    payload = np.floor(256 * np.log2(1 + 10**0.8)) - 11
    assert careful.metrics["throughput"] == pytest.approx(payload / 256)


@pytest.mark.slow
def test_max_min_throughput_is_the_least_of_the_users_means():
    result = run(
        f"{SMALL} trials=6 sweep.snr_db=20 sweep.alpha=0.8 only=[RSMA]",
        experiment="multicast_underloaded",
    )
    least = min(means(result, f"throughput_user_{user}")[0] for user in range(6))
    assert means(result, "throughput") == pytest.approx(least)
    assert result.trials.query("metric == 'throughput'").value.mean() == pytest.approx(least)


@pytest.mark.slow
def test_a_calibration_does_not_depend_on_the_number_of_trials():
    few, many = (
        run(f"{SMALL} channel=rayleigh csit=scaled sweep.snr_db=15 trials={n} output_dir={n}")
        for n in (1, 3)
    )
    assert few.trials.equals(many.trials.query("trial == 0").reset_index(drop=True))


def test_max_min_throughput_stays_below_its_bound_when_the_design_is_unfair():
    result = run(
        f"{SMALL} channel=rayleigh access=sdma optimizer=rzf "
        "objective=max_min sweep.snr_db=20 trials=8"
    )
    by_trial = result.trials.pivot(index="trial", columns="metric", values="value")
    assert (
        by_trial[["throughput_user_0", "throughput_user_1"]].max(axis=1) < by_trial.min_rate
    ).all()


@pytest.mark.parametrize("users", [2, 3])
def test_an_interferer_is_never_decoded_in_place_of_the_wanted_word(users):
    result = run(
        "study=ber channel=awgn waveform=narrowband access=sdma optimizer=none system.antennas=1 "
        f"system.users={users} code.length=512 code.payload=32 sweep.snr_db=20 trials=100"
    )
    assert means(result, "bler") == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("experiment", "snr_db", "throughput"),
    [("multicast_overloaded", 10, 0.33), ("multicast_underloaded", 5, 0.15)],
)
def test_multicast_sdma_delivers_at_a_low_snr(experiment, snr_db, throughput):
    line = f"only=SDMA sweep.alpha=0.6 sweep.snr_db={snr_db} trials=40"
    delivered = means(run(line, experiment=experiment), "throughput")
    assert delivered == pytest.approx(throughput, rel=0.25)
