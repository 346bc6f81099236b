"""Small runs against values that independent dense prototypes of the four models measured."""

import numpy as np
import pytest
from scipy.special import erfc

from rsmasim.link import Qam
from tests.helpers import means, reference_table, run


def assert_within_errors(result, metric, expected, their_error):
    rows = result.results[result.results.metric == metric]
    ours = (rows.ci_high - rows.ci_low) / 4
    assert len(rows) == len(expected)
    assert (np.abs(rows["mean"] - expected) < 3 * np.hypot(ours, their_error)).all(), rows


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "expected"),
    [("csit=perfect", [8.52, 7.96, 7.49]), ("sweep.rho=0.7", [7.58, 7.14, 6.91])],
)
def test_ergodic_sum_rates(line, expected):
    result = run(
        f"{line} trials=30 sweep.snr_db=20 only=[RSMA,SDMA,NOMA]", experiment="otfs_esr_rho"
    )
    assert_within_errors(result, "sum_rate", expected, 0.08)
    rsma, sdma, _ = means(result, "sum_rate")
    assert 0.035 < 1 - sdma / rsma < 0.09


@pytest.mark.slow
def test_multicast_bounds_and_throughput():
    line = "trials=24 sweep.snr_db=20 sweep.alpha=0.8 study.tuning_draws=16"
    result = run(line, experiment="multicast_overloaded")
    assert_within_errors(result, "min_rate", [3.38, 2.41], 0.08)
    assert_within_errors(result, "throughput", [2.12, 1.24], 0.08)


@pytest.mark.slow
def test_geo_bounds():
    result = run("study=rate trials=4 sweep.feed_watts=60", experiment="multicast_geo")
    assert_within_errors(result, "min_rate", [1.87, 1.34], 0.04)


@pytest.mark.slow
def test_slopes_match_the_degrees_of_freedom():
    line = "trials=4 sweep.snr_db=[50,70] sweep.alpha=0.6 only=[RSMA,SDMA]"
    low, high = means(run(line, experiment="multicast_dof"), "min_rate").reshape(-1, 2).T
    assert (high - low) / np.log2(100) == pytest.approx([0.733, 0.5, 0.6, 0], abs=0.08)


@pytest.mark.slow
def test_rates_of_the_maps_and_of_ofdm():
    result = run(
        "trials=100 sweep.snr_db=20 only=[OTFS,OFDM] sweep.cfo=[0.25,0.5]", experiment="dd_cfo"
    )
    assert_within_errors(
        result, "sum_rate", [0.532, 0.532, 1.697, 1.697, 1.034, 0.358, 1.145, 0.370], 0.015
    )
    printed = run(
        "trials=200 sweep.snr_db=20 sweep.profile=D",
        'only=["DoDMA, eq. 23","DDoIDMA, eq. 23"]',
        experiment="dd_oma",
    )
    assert_within_errors(printed, "sum_rate", [1.459, 1.185], 0.02)


@pytest.mark.slow
def test_rates_of_the_allocation():
    result = run("trials=20 sweep.snr_db=20 only=[Fixed,Free]", experiment="dd_allocation")
    assert_within_errors(result, "sum_rate", [1.282, 1.982, 1.786, 2.463], 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("experiment", "line", "expected"),
    [
        ("dd_ber", "sweep.snr_db=10 sweep.cfo=0.5 only=[OTFS]", [0.030, 6.5e-3]),
        ("dd_ber", "sweep.snr_db=30 sweep.cfo=0.375 only=[OFDM]", [0.13, 0.12]),
        (
            "dd_ber_practical",
            "sweep.snr_db=30 sweep.cfo=[0.25,0.5] only=[OFDM]",
            [0.28, 0.40, 0.063, 0.27],
        ),
        (
            "afdm_ber_delay",
            "sweep.snr_db=20 sweep.pilot_db=10 trials=1500",
            [0.225, 0.0270, 0.0253],
        ),
        (
            "afdm_ber_doppler",
            "sweep.snr_db=25 sweep.pilot_db=10 trials=1500",
            [0.225, 0.0235, 0.0734],
        ),
        ("afdm_ber_doppler", "sweep.snr_db=25 sweep.pilot_db=15 trials=1500 only=[SIC]", [0.0086]),
    ],
)
def test_error_rates(experiment, line, expected):
    result = run(f"trials=300 {line}", experiment=experiment)
    assert_within_errors(result, "ber", expected, 0.04 * np.array(expected))


@pytest.mark.slow
def test_spectral_efficiencies():
    result = run("trials=40 sweep.snr_db=16", experiment="afdm_se")
    assert_within_errors(result, "spectral_efficiency", [3.48, 2.26, 1.54, 1.55, 4.66, 5.35], 0.05)


def test_otfs_on_one_moving_path_has_the_awgn_error_rate():
    one_path = (
        "channel=ntn_tdl sweep.profile=C channel.fading=false "
        "channel.delay_spread_ns=0 channel.speed_kmh=0"
    )
    result = run(f"{one_path} study=ber access=ddma trials=100 sweep.snr_db=6")
    # The profile's second path lands on the first, at -23 dB and a random phase.
    assert means(result, "ber") == pytest.approx(erfc(np.sqrt(10**0.6 / 2)) / 2, rel=0.08)


@pytest.mark.slow
def test_uncoded_qam_follows_the_exact_formulas():
    result = run("trials=2000 sweep.ebn0_db=6", experiment="qam_uncoded")
    snr = 10**0.6
    exact = [Qam(bits).awgn_ber(bits * snr) for bits in (2, 4, 6)]
    exact += [Qam(bits).rayleigh_ber(bits * snr) for bits in (4, 6)]
    assert_within_errors(result, "ber", exact, 0)


@pytest.mark.slow
def test_polar_awgn_agrees_with_aff3ct():
    theirs = reference_table("aff3ct_polar_bpsk_awgn.csv").query(
        "curve == 'sc_n128_k96_nonsys' and ebn0_db in (2, 3.5)"
    )
    code = "code.length=128 code.payload=96 code.crc=0 code.list_size=1"
    result = run(f"{code} sweep.ebn0_db=[2,3.5] trials=4000", experiment="polar_awgn")
    error = np.sqrt(theirs.fer * (1 - theirs.fer) / theirs.frames).to_numpy()
    assert_within_errors(result, "bler", theirs.fer.to_numpy(), error)
