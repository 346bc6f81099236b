import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsmasim.arrays import complex_normal, phasor
from rsmasim.frame import Frame
from rsmasim.operators import propagate
from rsmasim.waveforms import Afdm, Otfs


def matrix(gain, delay, doppler, frame, ideal=False):
    arrays = np.array([gain], complex), np.array([delay], float), np.array([doppler], float)
    return propagate(*arrays, frame, ideal).matrix[0]


@given(st.floats(0, 5), st.floats(-3, 3))
def test_without_a_prefix_a_path_is_a_truncated_sinc(delay, doppler):
    time = np.arange(15)[:, None]
    expected = phasor(doppler * (time - delay) / 15) * np.sinc(time - time.T - delay)
    assert np.allclose(matrix([1], [delay], [doppler], Frame(3, 5, "none")), expected, atol=1e-12)


@pytest.mark.parametrize(
    "waveform", [Otfs(8, 4), Afdm(32, 1, chirp_rate=8), Afdm(15, 1, chirp_rate=2.5)]
)
def test_sending_the_prefix_sample_by_sample_gives_the_cyclic_model(rng, waveform):
    size, rate = waveform.frame.samples, getattr(waveform, "chirp_rate", 0)
    gains, delays, dopplers = complex_normal(rng, (3,)), [0, 1, 3], [0, -1, 2]
    samples = waveform.modulate(complex_normal(rng, (size,)))
    before = np.arange(-3, 0)
    sent = np.append(samples[before] * phasor(-rate * (size + 2 * before) / 2), samples)
    received = [
        sum(
            g * phasor(k * (t - d) / size) * sent[3 + t - d]
            for g, d, k in zip(gains, delays, dopplers, strict=True)
        )
        for t in range(size)
    ]
    assert np.allclose(matrix(gains, delays, dopplers, waveform.frame) @ samples, received)


def test_a_prefix_on_each_symbol_is_sent_sample_by_sample_too(rng):
    samples = complex_normal(rng, (3, 8))
    sent = np.hstack([samples[:, -2:], samples]).ravel()
    time = np.arange(30)
    received = (phasor(1.5 * (time - 2) / 24) * np.roll(sent, 2)).reshape(3, 10)[:, 2:]
    model = matrix([1], [2], [1.5], Frame(8, 3, "symbol", 2))
    assert np.allclose(model @ samples.ravel(), received.ravel())


def test_otfs_output_has_the_closed_form_of_the_paper(rng):
    waveform, delay, doppler = Otfs(8, 4), 3, -1
    grid = complex_normal(rng, (4, 8))
    output = waveform.demodulate(
        matrix([1], [delay], [doppler], waveform.frame) @ waveform.modulate(grid.ravel())
    )
    column, row = np.indices(grid.shape)
    gain = phasor(doppler * ((row - delay) % 8) / 32) * np.where(
        row < delay, phasor(-column / 4), 1
    )
    assert np.allclose(output, (gain * np.roll(grid, (doppler, delay), (0, 1))).ravel(), atol=1e-12)


def test_an_ideal_path_shifts_the_grid_with_one_phase(rng):
    waveform, grid = Otfs(4, 4, "none"), complex_normal(rng, (4, 4))
    channel = matrix([1], [3], [-1], waveform.frame, ideal=True)
    output = waveform.demodulate(channel @ waveform.modulate(grid.ravel()))
    assert np.allclose(output, phasor(3 / 16) * np.roll(grid, (-1, 3), (0, 1)).ravel())


@pytest.mark.parametrize("prefix", ["none", "frame", "symbol"])
def test_a_fractional_delay_meets_the_whole_one(prefix):
    frame = Frame(5, 3, prefix, 2)
    assert np.allclose(
        matrix([1], [2 + 1e-9], [0.3], frame), matrix([1], [2], [0.3], frame), atol=1e-7
    )


@pytest.mark.parametrize("delays", [[0, 2], [0.4, 1.7]])
@pytest.mark.parametrize("prefix", ["none", "frame", "symbol"])
def test_batches_apply_and_adjoint_agree_with_the_matrix(rng, prefix, delays):
    frame, gains = Frame(8, 4, prefix, 2), complex_normal(rng, (7, 2))
    batch = propagate(gains, np.array(delays, float), np.array([0.5, -1]), frame)
    matrices = np.array([matrix(gain, delays, [0.5, -1], frame) for gain in gains])
    samples = complex_normal(rng, (7, 3, 32))
    assert np.allclose(batch.apply(samples), samples @ matrices.swapaxes(1, 2))
    assert np.allclose(batch.adjoint(samples), samples @ matrices.conj())
