"""Short packets against the normal approximation, written out."""

import numpy as np
import pytest
from scipy.stats import ncx2, norm

from rsmasim.errors import InputError
from rsmasim.studies.trial import Trial
from tests.helpers import load, measure_once, outside, reference_table, scenario
from tests.tiles.test_tile_designs import by_subcarrier, values

ALONE = "system.users=1 system.antennas=1 channel=awgn waveform=narrowband sweep.snr_db=10"
FLAT = "channel=rayleigh waveform=narrowband"


@pytest.mark.parametrize("access", ["sdma", "rsma", "noma", "tdma"])
@pytest.mark.parametrize(("length", "rate"), [(100, 2.8467), (500, 3.1854)])
def test_one_user_has_the_normal_approximation(access, length, rate):
    found = values(f"{ALONE} access={access} study.blocklength={length}", 1)
    assert found == pytest.approx(rate, abs=1e-4)


def test_a_gaussian_codebook_has_more_dispersion():
    wanted = np.log2(11) - np.sqrt(20 / 11 / 100) * norm.isf(1e-12) / np.log(2)
    keys = "study.blocklength=100 study.block_error=1e-12 study.dispersion=gaussian"
    assert values(f"{ALONE} {keys}", 1) == pytest.approx(wanted)


def test_a_slot_has_its_share_of_the_packet():
    line = f"{ALONE} system.users=2 access=tdma study.blocklength=200"
    assert values(line, 1) == pytest.approx(2.8467, abs=1e-4)


def test_a_user_shares_its_target_among_its_streams():
    one = scenario(f"{FLAT} optimizer=rzf sweep.snr_db=25 study.blocklength=300")
    trial = Trial.of(one, 0)
    long = trial.step_rates(design := trial.design())
    wanted = long - np.sqrt(-np.expm1(-2 * long) / 300) * norm.isf(0.5e-5)
    assert one.study.step_rates(trial, design) == pytest.approx(wanted.clip(0))


@pytest.mark.parametrize("dispersion", ["optimal", "gaussian"])
def test_a_frame_has_the_mean_dispersion_of_its_eigenmodes(dispersion):
    one = scenario(
        "system.users=1 system.antennas=1 access=sdma channel.speed_m_s=0 waveform.prefix=symbol "
        "channel.rician_factor_db=-10 sweep.snr_db=3"
        f" study.blocklength=400 study.dispersion={dispersion}"
    )
    snrs = 10**0.3 * abs(by_subcarrier(one.paths(0), 4).ravel()) ** 2
    spread = 1 - (1 + snrs) ** -2 if dispersion == "optimal" else 2 * snrs / (1 + snrs)
    wanted = np.log1p(snrs).mean() - np.sqrt(spread.mean() / 400) * norm.isf(1e-5)
    assert measure_once(one)[0, "sum_rate"] == pytest.approx(wanted / np.log(2), abs=1e-4)


@pytest.mark.parametrize(
    ("error", "slack"), [(1e-2, 0.01), pytest.param(1e-5, 0.06, marks=pytest.mark.slow)]
)
def test_under_errors_the_target_holds_for_the_mean_error(error, slack):
    np.save("h.npy", np.ones((1, 1, 4), complex))
    one = scenario(
        "channel=file channel.path=h.npy waveform=narrowband access=sdma sweep.snr_db=10 "
        "csit=gauss_markov csit.rho=0.95 csit.samples=100000 study.blocklength=500 "
        f"study.block_error={error}"
    )
    rate, belief = measure_once(one)[0, "sum_rate"], one.estimate(0)
    variance, mean = belief.error_variance[0, 0], np.sum(abs(belief.paths.gain) ** 2)
    snrs = np.linspace(1e-3, 200, 100_000)
    density = ncx2.pdf(snrs, 2, 2 * mean / variance, scale=5 * variance)
    scores = (np.log1p(snrs) - np.log(2) * (rate + np.array([[-slack], [slack]]))) / np.sqrt(
        (1 - (1 + snrs) ** -2) / 500
    )
    below, above = np.trapezoid(density * norm.sf(scores), snrs)
    assert below < error < above


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["sum_rate", "max_min"])
@pytest.mark.parametrize("snr_db", [0, 20])
def test_rsma_never_loses_and_a_design_for_the_packets_beats_one_for_long_codes(objective, snr_db):
    line = f"{FLAT} system.users=3 objective={objective} sweep.snr_db={snr_db}"
    rsma, sdma = (values(f"{line} study.blocklength=100 access={a}") for a in ("rsma", "sdma"))
    assert (rsma >= sdma - 1e-9).all()
    short, long = scenario(f"{line} study.blocklength=100"), scenario(line)
    for number, rate in enumerate(rsma):
        design, trial = Trial.of(long, number).design(), Trial.of(short, number)
        naive = short.objective.score(design.plan, short.study.step_rates(trial, design))
        assert rate >= naive / np.log(2) - 1e-9


def test_the_normal_approximation_of_spectre():
    table = reference_table("fbl_spectre_awgn_10db.csv").to_numpy()
    for uses, converse, approximation, _ in table[::10]:
        keys = f"access=sdma study.blocklength={int(uses) // 2} study.block_error=1e-3"
        rate = values(f"{ALONE} {keys}", 1)[0] / 2
        assert rate + np.log2(uses) / (2 * uses) == pytest.approx(approximation, abs=2e-3)
        assert rate < converse
    rate = values(f"{ALONE} access=sdma study.blocklength=50 study.block_error=1e-3", 1)[0] / 2
    assert rate + np.log2(100) / 200 == outside("spectre")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("csit=gauss_markov", "takes 1,000,000 samples"),
        (f"{FLAT} csit=gauss_markov study.block_error=1e-9", "or the target to 1e-05"),
        (f"{FLAT} csit=codebook", "one true channel"),
        ("optimizer=wmmse", "WMMSE bound"),
        ("objective=outage_rate csit=gauss_markov", "counts the bad channels"),
    ],
)
def test_what_cannot_be_counted_is_refused(line, cause):
    with pytest.raises(InputError, match=cause):
        load(f"{line} study.blocklength=200")


@pytest.mark.slow
def test_an_uplink_s_best_slots_count_that_a_packet_shortens_with_its_slot():
    line = f"{FLAT} sweep.snr_db=5 system.antennas=1 system.user_loss_db=[0,10] access=tdma"
    line += " system.direction=uplink access.slots=optimal objective=max_min study.blocklength=200"
    shares = np.linspace([0, 1], [1, 0], 20_001)[1:-1]

    def most(earned):
        """A user may leave some of its time unused."""
        return np.maximum.accumulate(earned[:, 0]), np.maximum.accumulate(earned[::-1, 1])[::-1]

    for trial, found in enumerate(values(line)):
        sinr = 10**0.5 * abs(scenario(line).paths(trial).flat_channel[:, 0]) ** 2 / shares
        nats = np.log1p(sinr) - np.sqrt((1 - (1 + sinr) ** -2) / (200 * shares)) * norm.isf(1e-5)
        assert found == pytest.approx(np.minimum(*most(shares * nats)).max() / np.log(2), rel=5e-3)
        total = values(line.replace("max_min", "sum_rate"))[trial]
        assert total >= 0.995 * (shares * nats.clip(0)).sum(axis=1).max() / np.log(2)
