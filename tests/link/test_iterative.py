"""The iterative detector, between LMMSE and its bounds."""

import numpy as np
import pytest

from benchmarks.plain_detectors import maximum_likelihood
from rsmasim.arrays import complex_normal, energy
from rsmasim.errors import InputError
from rsmasim.link import Qam
from tests.helpers import load, scenario

ALONE = "study=ber system.users=1 system.antennas=1 access=sdma optimizer=none"
FOUR = "channel=two_tap channel.delay_samples=[0,1,2,3] channel.doppler_bins=[0,1,-1,2]"
MEDIUM = "waveform.delay_bins=32 waveform.doppler_bins=8"


def ber(line, trials):
    errors, bits = np.sum(
        [one.metrics["ber"] for one in scenario(line).measure(range(trials), {})], 0
    )
    return errors / bits


def frames_of(one, trials):
    design = one.design(0, one.geometry(0))
    return one.links(design, [one.paths(trial) for trial in range(trials)])[0]


def detected(one, link, qam, rng):
    size = one.waveform.frame.samples
    bits = rng.integers(0, 2, (len(link.noise), 1, size * qam.bits_per_symbol), np.uint8)
    samples = link.send({0: qam.modulate(bits)}) + complex_normal(rng, (len(bits), 1, size))
    equalizer = next(one.receiver.equalizers(link, list(link.plan.steps)))
    return bits, samples, *equalizer.detect(samples, qam, False)


@pytest.mark.slow
def test_on_eight_symbols_it_is_within_one_db_of_maximum_likelihood(rng):
    line = f"{ALONE} channel=two_tap waveform.doppler_bins=2 receiver=iterative"
    one = scenario(f"{line} sweep.snr_db=10")
    link = frames_of(one, 500)
    bits, samples, *_ = detected(one, link, Qam(2), rng)
    matrices = link.send({0: link.unit_symbols(0)}).swapaxes(1, 2)
    best = [maximum_likelihood(*pair) for pair in zip(matrices, samples[:, 0], strict=True)]
    least = (Qam(2).decide(np.array(best)) != bits[:, 0]).mean()
    assert ber(f"{line} study.frames=4 sweep.snr_db=11", 500) < least


def test_on_a_large_frame_it_gains_two_db_and_stays_above_the_matched_filter_bound():
    line = f"{ALONE} {FOUR} waveform.delay_bins=64 waveform.doppler_bins=16"
    found = ber(f"{line} receiver=iterative sweep.snr_db=12", 96)
    link = frames_of(scenario(f"{line} sweep.snr_db=12"), 96)
    bound = Qam(2).awgn_ber(link.channel_energy() * energy(link.amplitudes[0])).mean()
    assert bound < found < ber(f"{line} sweep.snr_db=14", 96)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        *(
            f"{ALONE} {FOUR} waveform={w} study.modulation={m}"
            for w in ("otfs", "afdm", "ofdm")
            for m in ("bpsk", "16qam")
        ),
        f"{ALONE} channel=tdl channel.speed_kmh=500 waveform=ofdm waveform.prefix=symbol",
        f"{ALONE} {FOUR} receiver.knowledge=estimated",
        f"study=ber {FOUR} access=sdma optimizer=mrt",
        f"study=ber {FOUR} access=dodma",
        "study=ber access=coexistence waveform.chirp_rate=8 receiver.knowledge=perfect",
    ],
)
def test_it_is_no_worse_than_lmmse(line):
    snr_db = 5 if "bpsk" in line else 20 if "16qam" in line else 11
    line = f"{line} {MEDIUM} sweep.snr_db={snr_db}"
    assert 0 < ber(f"{line} receiver=iterative", 16) <= ber(f"{line} receiver=lmmse", 16)


@pytest.mark.parametrize("frame", ["waveform.doppler_bins=8", MEDIUM, f"{MEDIUM} waveform=ofdm"])
def test_its_soft_outputs_say_how_often_they_are_wrong(frame, rng):
    one = scenario(f"{ALONE} {FOUR} {frame} receiver=iterative sweep.snr_db=7")
    bits, _, symbols, sinr = detected(one, frames_of(one, 60), Qam(2), rng)
    llr = Qam(2).llr(symbols, np.broadcast_to(sinr, symbols.shape))
    expected = (1 / (1 + np.exp(np.abs(llr).clip(max=50)))).sum()
    assert 0.75 < ((llr < 0) != bits).sum() / expected < 1.4


def test_a_trial_does_not_depend_on_its_batch():
    one = scenario(f"{ALONE} {FOUR} {MEDIUM} receiver=iterative sweep.snr_db=9")
    together = [each.metrics for each in one.measure(range(8), {})]
    assert together == [one.measure(range(t, t + 1), {})[0].metrics for t in range(8)]


def test_gaussian_symbols_have_no_constellation():
    with pytest.raises(InputError, match="study can be ber, throughput"):
        load("receiver=iterative study=rate")
