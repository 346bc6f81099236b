from dataclasses import replace

import numpy as np
import pytest

from rsmasim.access import Design, Rsma
from rsmasim.arrays import complex_normal, energy, hermitian
from rsmasim.link import downlink
from rsmasim.link.codec import adapt_rate
from rsmasim.papers.liu import Symbolwise
from rsmasim.receivers import Lmmse, OneTap
from rsmasim.waveforms import Afdm, Ofdm, Otfs
from tests.helpers import known, paths_at, problem_for


def first_link(rng, waveform, delays, antennas=2, masks=False):
    gain = complex_normal(rng, (2, len(delays)))
    paths = paths_at(
        gain, delays, rng.integers(-1, 2, gain.shape), rng.uniform(-90, 90, gain.shape), antennas
    )
    plan = problem_for(known(paths, waveform), Rsma()).plans[0]
    if masks:
        plan = plan.with_bin_power(rng.integers(0, 3, (3, waveform.frame.samples)).astype(float))
    return downlink(Design(plan, 4 * complex_normal(rng, (antennas, 3))), waveform, 0, [paths])


@pytest.mark.parametrize(
    ("waveform", "delays", "options"),
    [
        pytest.param(Otfs(16, 8), [0, 1, 1, 6], {}, id="banded"),
        pytest.param(Otfs(9, 5, "none"), [0, 3], {"antennas": 1}, id="odd and lossy"),
        pytest.param(Ofdm(8, 6, "symbol", 3), [0, 1, 3], {}, id="a band in each symbol"),
        pytest.param(Afdm(45, 1, chirp_rate=3), [1, 2], {}, id="chirp-periodic prefix"),
        pytest.param(Otfs(4, 4), [2], {}, id="one lag"),
        pytest.param(Otfs(4, 4, "none"), [0.3, 2.6], {}, id="dense"),
        pytest.param(Otfs(4, 4), [0, 1], {"masks": True}, id="dense and masked"),
        pytest.param(Otfs(16, 10), [0, 1, 6], {"masks": True}, id="conjugate gradients"),
    ],
)
def test_every_lmmse_solver_equals_the_dense_formula(rng, waveform, delays, options):
    link, size = first_link(rng, waveform, delays, **options), waveform.frame.samples
    sent = [
        link.amplitudes[s] * link.channels[link.beam[s]].matrix[0] @ link.layers[s].pulses().T
        for s in range(3)
    ]
    received, steps = complex_normal(rng, (1, 2, size)), list(link.plan.steps[:2])
    for step, equalizer in zip(steps, Lmmse().equalizers(link, steps), strict=True):
        covariance = np.eye(size) + sum(sent[s] @ hermitian(sent[s]) for s in step.undecoded)
        filters = hermitian(sent[step.stream]) @ np.linalg.inv(covariance)
        tolerance = 1e-7 if size > 128 else 1e-10
        assert np.abs(equalizer.estimate(received)[0] - received[0] @ filters.T).max() < tolerance
        if size <= 128:
            error = 1 - (filters @ sent[step.stream]).diagonal().real
            assert np.allclose(1 / (1 + equalizer.sinr[0]), error)


@pytest.mark.parametrize(
    ("receiver", "waveform"),
    [(Lmmse(), Afdm(4, 4)), (OneTap(), Ofdm(4, 4)), (Symbolwise(), Otfs(4, 4))],
)
def test_the_stated_gain_and_power_are_those_of_real_samples(rng, receiver, waveform):
    link = replace(first_link(rng, waveform, [0.6, 2.2], masks=True), noise=np.array([3.0]))
    symbols = {
        s: complex_normal(rng, (1, 40_000, len(layer.active)))
        for s, layer in enumerate(link.layers)
    }
    received = link.send(symbols) + np.sqrt(3) * complex_normal(rng, (1, 40_000, 16))
    equalizer = next(receiver.equalizers(link, [link.plan.steps[0]]))
    estimate, (gain, power) = equalizer.estimate(received), equalizer.moments
    assert np.allclose(energy(estimate).mean(axis=1), power, rtol=0.03)
    assert (
        np.abs((estimate * symbols[0].conj()).mean(axis=1) - gain) < 0.025 * np.sqrt(power)
    ).all()


@pytest.mark.parametrize(
    ("rate", "backoff_db", "expected"),
    [
        (1.8, 0, (2, 460)),
        (1.81, 0, (4, 463)),
        (4, 0, (6, 1024)),
        (9, 0, (8, 1843)),
        (4, 3, (4, 791)),
        (0, 0, (2, 0)),
    ],
)
def test_adaptive_modulation_and_coding(rate, backoff_db, expected):
    assert adapt_rate(np.array(rate), np.array(backoff_db), 256) == expected
