"""Designs for the real receiver, for outage and for energy, and the orthogonal baseline."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from rsmasim.arrays import complex_normal, energy
from rsmasim.errors import InputError
from rsmasim.link import Qam
from tests.helpers import load, means, run

AGED = "csit=gauss_markov sweep.snr_db=20"


def values(line, metric="sum_rate"):
    result = run(line)
    assert not result.failed
    return result.trials.query(f"metric == '{metric}'").value.to_numpy()


@pytest.fixture
def flat(rng):
    channel = complex_normal(rng, (4, 3, 2))
    np.save("h.npy", channel)
    np.save("one.npy", channel[:, :1])
    return channel


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["access=rsma", "access=sdma waveform=ofdm", "optimizer=wmmse optimizer.iterations=15"]
)
def test_a_design_for_the_lmmse_rate_reaches_more_of_it(line):
    line = f"{AGED} receiver=lmmse csit.samples=200 trials=5 {line}"
    gain = values(f"{line} receiver.design=own") - values(line)
    assert gain.mean() > 0.01
    assert gain.min() > -0.05


@pytest.mark.slow
@pytest.mark.parametrize("optimizer", ["sqp", "wmmse"])
def test_a_residual_costs_rate_and_the_design_knows_of_it(optimizer):
    line = "channel=rayleigh access=noma sweep.snr_db=20 trials=4 objective=max_min"
    line += f" optimizer={optimizer}"
    none, some, whole = (
        values(f"{line} receiver.sic_residual={r}", "min_rate") for r in (0, 0.05, 1)
    )
    assert (none > some).all() and (some > whole).all()
    assert whole == pytest.approx(values(f"{line} receiver.sic=false", "min_rate"), abs=0.01)


def test_a_residual_stays_in_real_samples():
    line = "study=ber channel=awgn access=rsma optimizer=mrt optimizer.common_share=0.95 trials=40"
    line += " study.frames=40 sweep.snr_db=30"
    clean, left = (
        means(run(f"{line} receiver.sic_residual={r}"), "ber_private") for r in (0, 0.04)
    )
    # The common stream leaves an amplitude of sqrt(0.04 x 0.95), with or against the private one.
    margins = (0.05**0.5 + np.array([-1, 1]) * 0.038**0.5) ** 2 * 1000
    assert clean == 0
    assert left == pytest.approx(Qam(2).awgn_ber(margins).mean(), rel=0.05)


def test_a_residual_of_one_is_no_sic_with_an_estimated_channel_too():
    line = (
        "access=coexistence sweep.snr_db=15 trials=3 waveform.delay_bins=64 waveform.chirp_rate=8"
    )
    left = values(f"{line} receiver.sic=true receiver.sic_residual=1")
    assert left == pytest.approx(values(line))


@pytest.mark.slow
def test_robust_design_matters_only_with_errors():
    line = "sweep.snr_db=25 trials=12 access=sdma"
    assert np.array_equal(values(line), values(f"{line} optimizer.robust=false"))
    line += " csit=gauss_markov"
    assert (values(line) - values(f"{line} optimizer.robust=false")).mean() > 0.05


def test_a_design_that_is_not_robust_is_the_one_for_the_estimate(flat):
    line = "channel=file channel.path=h.npy sweep.snr_db=15 save_designs=true"
    exact, naive = (run(f"{line} {more}") for more in ("", "csit=path_gain optimizer.robust=false"))
    assert np.array_equal(exact.designs.re, naive.designs.re)
    assert means(naive, "sum_rate") < means(exact, "sum_rate")


@pytest.mark.parametrize("optimizer", ["sqp", "wmmse", "mrt"])
def test_tdma_is_the_mean_of_the_users_rates_alone(flat, optimizer):
    line = f"channel=file channel.path=h.npy access=tdma sweep.snr_db=10 optimizer={optimizer}"
    alone = np.log2(1 + 10 * energy(flat).sum(axis=-1))
    assert values(line) == pytest.approx(alone.mean(axis=1), abs=1e-4)
    assert values(f"{line} objective=max_min", "min_rate") == pytest.approx(
        alone.min(axis=1) / 3, abs=1e-4
    )


@pytest.mark.slow
def test_tdma_sends_one_user_at_a_time_over_the_link():
    line = "channel=awgn access=tdma system.users=3 optimizer=none"
    uncoded = run(f"{line} study=ber sweep.ebn0_db=4 trials=50 study.frames=30")
    assert means(uncoded, "ber") == pytest.approx(Qam(2).awgn_ber(2 * 10**0.4), rel=0.08)
    coded = f"{line} study=throughput sweep.snr_db=10 trials=10 study.tuning_draws=4"
    shared, alone = (means(run(f"{coded} system.users={n}"), "throughput") for n in (3, 1))
    assert shared == pytest.approx(alone, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["sum", "per_antenna"])
def test_energy_efficiency_of_one_user_equals_a_scalar_search(flat, limit):
    line = "channel=file channel.path=one.npy objective=energy_efficiency objective.circuit_power=5"
    line += f" objective.amplifier_efficiency=0.4 system.power_limit={limit}"

    def best(gain, power):
        found = minimize_scalar(
            lambda p: -np.log2(1 + p * gain) / (p / 0.4 + 5),
            bounds=(0, power),
            options={"xatol": 1e-9},
        )
        return -found.fun

    gains = energy(flat[:, 0]).sum(axis=-1)
    for snr_db in (-20, 0, 20, 60)[2 * (limit != "sum") :]:
        expected = [best(gain, 10 ** (snr_db / 10)) for gain in gains]
        assert values(f"{line} sweep.snr_db={snr_db}", "energy_efficiency") == pytest.approx(
            expected, rel=1e-4
        )


def test_energy_efficiency_is_in_watts_on_a_physical_axis(flat):
    line = "channel=file channel.path=h.npy objective=energy_efficiency"
    relative = values(f"{line} sweep.snr_db=20 objective.circuit_power=5", "energy_efficiency")
    watts = f"{line} sweep.power_dbm=20 channel.noise_dbm=0 objective.circuit_power=0.005"
    assert values(watts, "energy_efficiency") == pytest.approx(1000 * relative, rel=1e-4)


@pytest.mark.slow
def test_rsma_is_no_less_efficient_than_sdma_or_tdma():
    line = f"{AGED} objective=energy_efficiency objective.circuit_power=50 trials=4"
    rsma, sdma, tdma = (
        values(f"{line} access={a}", "energy_efficiency") for a in ("rsma", "sdma", "tdma")
    )
    assert (rsma > 0.99 * sdma).all() and rsma.mean() > sdma.mean() > tdma.mean()


def test_with_a_known_channel_the_outage_rate_is_the_rate():
    line = "sweep.snr_db=20 trials=3"
    assert values(f"{line} objective=outage_rate", "outage_sum_rate") == pytest.approx(values(line))


@pytest.mark.parametrize("outage", [0.1, 0.02])
def test_the_outage_rate_of_an_unknown_rayleigh_channel_is_its_closed_form(outage):
    line = (
        "channel=rayleigh system.antennas=1 system.users=1 csit=gauss_markov csit.rho=0 access=sdma"
    )
    line += f" objective=outage_rate objective.outage={outage} csit.samples=20000"
    line += " sweep.snr_db=20 trials=3"
    assert values(line, "outage_sum_rate").mean() == pytest.approx(
        np.log2(1 - 100 * np.log(1 - outage)), rel=0.02
    )


@pytest.mark.slow
def test_designs_for_outage_reach_the_prototypes_rates():
    line = f"{AGED} receiver=lmmse receiver.design=own objective=outage_rate trials=12"
    line += " csit.samples=400 optimizer.starts=4"
    rsma, sdma = (values(f"{line} access={a}", "outage_sum_rate") for a in ("rsma", "sdma"))
    assert rsma.mean() >= sdma.mean() == pytest.approx(4.16, abs=0.4)


@pytest.mark.slow
def test_outage_adaptation_delivers_more_within_the_target():
    line = "study=throughput csit=gauss_markov sweep.snr_db=30 trials=10 study.tuning_draws=4"
    line += " optimizer.starts=4"
    backoff, outage = (run(f"{line} study.adaptation={way}") for way in ("backoff", "outage"))
    assert means(outage, "throughput") > 1.1 * means(backoff, "throughput")
    assert outage.results.query("metric.str.startswith('bler_user')").ci_low.max() < 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "csit=perfect",
        "channel=rayleigh csit=scaled objective=max_min",
        "access=noma",
        "access=tdma receiver=one_tap",
    ],
)
def test_outage_adaptation_serves_other_systems(line):
    result = run(
        f"study=throughput study.adaptation=outage {AGED} trials=6 study.tuning_draws=3 {line}"
    )
    bound = means(result, "min_rate" if "max_min" in line else "sum_rate")
    assert 0.2 * bound < means(result, "throughput") < bound
    assert means(result, "bler") < 0.2


@pytest.mark.parametrize(
    "line",
    [
        "objective=outage_rate",
        "objective=energy_efficiency",
        "study=throughput study.adaptation=outage",
    ],
)
def test_wmmse_is_refused_where_its_bound_does_not_hold(line):
    with pytest.raises(InputError, match="optimizer=sqp"):
        load(f"optimizer=wmmse {line}")


def test_a_stream_that_carries_nothing_is_not_sent():
    """A user without a channel can decode nothing, so the common stream and its own are empty."""
    np.save("h.npy", np.array([[[1, 0], [0, 1e-9j]]]))
    line = "channel=file channel.path=h.npy study=throughput optimizer=mrt sweep.snr_db=20"
    delivered = means(run(f"{line} study.tuning_draws=2"), "throughput_user_0")
    assert delivered > 0.75 * np.log2(1 + 25)


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["", "channel=rayleigh", "csit=gauss_markov"])
def test_energy_efficiency_tends_to_its_limit_as_the_circuit_power_vanishes(channel):
    line = f"{channel} objective=energy_efficiency trials=1 sweep.snr_db=22 optimizer.starts=4"
    line += " objective.circuit_power"
    limit = values(f"{line}=1e-7", "energy_efficiency")
    for tiny in ("1e-12", "0"):
        assert values(f"{line}={tiny}", "energy_efficiency") == pytest.approx(limit, rel=5e-3)


def test_the_full_power_is_most_efficient_at_a_very_low_snr():
    line = "channel=rayleigh objective=energy_efficiency trials=2 sweep.snr_db=-130"
    assert 1e13 * values(line, "transmit_power") == pytest.approx(1, rel=1e-3)


@pytest.mark.slow
def test_a_minimum_rate_that_can_be_met_for_an_outage_is_not_called_infeasible():
    line = "channel=rayleigh csit=gauss_markov study=throughput study.adaptation=outage trials=2"
    line += " study.tuning_draws=3 study.tuning_blocks=5 study.samples=50 sweep.snr_db=20"
    assert run(f"{line} objective.min_rate=1").failed == 0
