"""Each scheme pays for just the prefix and the pilots that it uses."""

import numpy as np
import pytest

from rsmasim.link import Qam
from rsmasim.studies.adaptation import BackOff
from tests.helpers import load, means, measure_once, run, scenario

ALONE = "system.users=1 system.antennas=1 access=sdma optimizer=none"
STILL = f"{ALONE} channel=tdl channel.speed_kmh=0 waveform.delay_bins=64 receiver=one_tap"
PILOTS = (
    "channel=tdl waveform.delay_bins=32 waveform.doppler_bins=2 receiver=lmmse "
    "receiver.knowledge=estimated sweep.snr_db=20"
)


def test_one_tap_makes_no_error_on_a_still_channel_once_each_symbol_has_its_prefix():
    line = f"{STILL} study=ber study.modulation=64qam sweep.snr_db=80 trials=10 waveform="
    assert means(run(f"{line}cp_ofdm"), "ber") == 0 < 1e-2 < means(run(f"{line}ofdm"), "ber")


def test_cp_ofdm_has_the_rates_of_its_subcarriers_for_the_time_that_is_left():
    one = scenario(f"{STILL} waveform=cp_ofdm sweep.snr_db=30 channel.profile=ETU")
    paths = one.paths(0)
    response = paths.gain[0] @ np.exp(
        -2j * np.pi * np.outer(paths.delay_samples, np.fft.fftfreq(64))
    )
    rate = np.log2(1 + 1000 * np.abs(response) ** 2).mean() * 64 / (64 + 5)
    assert measure_once(one)[0, "sum_rate"] == pytest.approx(rate)


def test_cp_ofdm_keeps_its_prefix_on_a_channel_that_brings_none():
    assert scenario("waveform=cp_ofdm channel=leo").waveform.airtime == 4 / 7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "metric"),
    [
        ("waveform=otfs", "sum_rate"),
        ("waveform=afdm objective=max_min optimizer=wmmse optimizer.iterations=3", "min_rate"),
        ("study=capacity system.users=1", "sum_rate"),
        ("objective=energy_efficiency optimizer=rzf", "energy_efficiency"),
        (
            "objective=outage_rate csit=gauss_markov optimizer=rzf csit.samples=100",
            "outage_sum_rate",
        ),
        ("study=convergence study.iterations=60", "sum_rate@60"),
        ("study=throughput optimizer=rzf study.tuning_draws=2 study.blocks=2", "throughput"),
        ("access=ddma channel=two_tap system.users=2 waveform.delay_bins=4", "sum_rate"),
    ],
)
def test_a_charged_prefix_takes_its_time_from_every_rate(line, metric):
    line = (
        f"channel=two_tap waveform.doppler_bins=4 waveform.prefix_samples=4 {line} sweep.snr_db=10"
    )
    free, paid = (
        measure_once(scenario(f"{line} waveform.charge_prefix={c}")) for c in (False, True)
    )
    assert paid[0, metric] == pytest.approx(16 / 20 * free[0, metric], rel=1e-3)
    assert paid[0, metric] > 0


@pytest.mark.parametrize("access", ["rsma", "tdma access.slots=optimal"])
def test_a_minimum_rate_holds_after_the_prefix_is_paid_for(access):
    line = "waveform=cp_ofdm objective.min_rate=1 objective.weights=[1,0.01] sweep.snr_db=20"
    assert measure_once(scenario(f"{line} access={access}"))[0, "rate_user_1"] == pytest.approx(
        1, abs=1e-3
    )


def test_a_charged_prefix_counts_in_the_energy_of_a_bit():
    line = f"{ALONE} channel=awgn study=ber waveform=cp_ofdm waveform.prefix_samples=1 trials=200"
    assert load(line + " sweep.ebn0_db=4").warnings == []
    found = means(run(f"{line} study.frames=50 sweep.ebn0_db=4"), "ber")
    assert found == pytest.approx(Qam(2).awgn_ber(2 * 10**0.4 * 4 / 5), rel=0.05)


@pytest.mark.parametrize("study", ["rate", "ber"])
def test_a_stream_without_power_has_no_pilot(study):
    line = f"{PILOTS} optimizer=rzf study={study}"
    split = measure_once(scenario(f"{line} access=rsma optimizer.common_share=0"), 2)
    for key, value in measure_once(scenario(f"{line} access=sdma"), 2).items():
        assert split[key] == pytest.approx(value)


@pytest.mark.slow
@pytest.mark.parametrize("optimizer", ["sqp", "wmmse optimizer.arrange=false"])
def test_a_stream_that_earns_less_than_its_pilot_costs_is_switched_off(optimizer):
    def pilots(knowledge):
        one = scenario(f"{PILOTS} optimizer={optimizer} receiver.knowledge={knowledge}")
        designs = [one.design(trial, one.geometry(trial)) for trial in range(3)]
        return sum(design.is_sent(np.ones(2)).sum() for design in designs)

    assert pilots("estimated") < pilots("perfect")


def test_rsma_never_loses_to_sdma_once_both_have_paid_for_their_pilots():
    def worth(access, trial):
        one = scenario(f"{PILOTS} access={access}")
        problem = one.problem(trial, one.geometry(trial))
        design = one.solve(problem)
        value = problem.values(problem.model(design.plan.bare), design.precoder[None])[0]
        return design.plan.data_share * value

    assert all(worth("rsma", trial) >= worth("sdma", trial) - 1e-9 for trial in range(4))


def test_a_stream_without_a_payload_gives_up_its_pilot():
    one = scenario(f"{PILOTS} study=throughput optimizer=rzf optimizer.common_share=1e-3")
    adaptation, channel = BackOff(one.study, one), one.geometry(0)
    design = one.design(0, channel)
    rates = adaptation.sample_rates(0, channel, design)
    blocks = adaptation.blocks(0, channel, design, rates)
    sent, (_, payloads) = adaptation.sending(blocks, rates, np.array([0, 0]))
    assert [len(b.design.plan.pilots.layout.pilots) for b in (blocks, sent)] == [3, 2]
    assert payloads[0] == 0
    assert (payloads[1:] > adaptation.formats(blocks, rates, np.array([0, 0]))[1][1:]).all()


@pytest.mark.parametrize("study", ["rate", "capacity"])
def test_no_prelog_enters_a_rate_in_megabits(study):
    line = (
        "channel=ntn access=ddma system.users=1 channel.footprint_km=0 sweep.power_dbm=50 "
        f"waveform.delay_bins=4 waveform.doppler_bins=2 study={study}"
    )
    assert measure_once(scenario(line))[0, "sum_rate_mbps"] == pytest.approx(132.9, abs=0.05)
