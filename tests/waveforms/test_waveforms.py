import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsmasim.arrays import phasor
from rsmasim.operators import propagate
from rsmasim.rates.response import bin_response
from rsmasim.waveforms import Afdm, Ofdm, Otfs, ResourceMap


def modulator(waveform):
    return ResourceMap(waveform).pulses().T


def dft(size):
    return np.fft.fft(np.eye(size), norm="ortho")


@given(st.sampled_from([Otfs, Ofdm, Afdm]), st.integers(1, 6), st.integers(1, 6))
def test_every_waveform_is_unitary(kind, rows, columns):
    waveform, identity = kind(rows, columns), np.eye(rows * columns)
    assert np.allclose(modulator(waveform).conj().T @ modulator(waveform), identity)
    assert np.allclose(waveform.demodulate(waveform.modulate(identity + 0j)), identity)


def test_otfs_and_ofdm_are_the_stated_kronecker_products():
    assert np.allclose(modulator(Otfs(3, 5)), np.kron(dft(5).conj(), np.eye(3)))
    assert np.allclose(modulator(Ofdm(3, 5)), np.kron(np.eye(5), dft(3).conj()))
    assert np.allclose(modulator(Afdm(8, 1, chirp_rate=0, symbol_chirp=0)), modulator(Ofdm(8, 1)))


def test_t1_a_chirp_occupies_the_subcarriers_of_its_class():
    size, rate, second = 64, 8, 0.01
    spectrum = dft(size) @ modulator(Afdm(size, 1, chirp_rate=rate, symbol_chirp=second))
    m, i = np.indices((size, size))
    phase = phasor(1 / 8 + second * i**2 - (m - i) ** 2 / (2 * rate * size))
    assert np.allclose(spectrum, phase * ((m - i) % rate == 0) / np.sqrt(size / rate), atol=1e-9)


@given(st.integers(2, 40), st.integers(1, 40))
def test_the_general_residue_rule(size, rate):
    rate += rate * size % 2
    common = math.gcd(rate, size)
    offset = common // 2 if (rate // common) * (size // common) % 2 else 0
    m, i = np.indices((size, size))
    magnitude = np.abs(dft(size) @ modulator(Afdm(size, 1, chirp_rate=rate)))
    assert np.allclose(magnitude, ((m - i - offset) % common == 0) * np.sqrt(common / size))


@pytest.mark.parametrize(("delay", "doppler"), [(0, 0), (1, 0), (1, 1), (2, -3)])
def test_t2_a_path_moves_each_chirp_to_one_other(delay, doppler):
    size, rate, second = 32, 4, 0.013
    waveform = Afdm(size, 1, chirp_rate=rate, symbol_chirp=second)
    channel = propagate(
        np.ones((1, 1)), np.array([delay * 1.0]), np.array([doppler * 1.0]), waveform.frame
    )
    sent = np.arange(size)
    arrived = waveform.arrival(delay, doppler)
    turns = rate * delay**2 / (2 * size) - delay * (sent + doppler) / size
    assert np.array_equal(arrived, (sent + doppler - rate * delay) % size)
    factor = bin_response(channel, waveform)[0, sent, arrived]
    assert np.allclose(factor, phasor(turns + second * (sent**2 - arrived**2)), atol=1e-9)


def test_the_default_chirp_rate_follows_the_largest_doppler():
    assert Afdm(4, 4).fitted(3, 1.6).chirp_rate == 5
    assert Afdm(4, 4, chirp_rate=2).fitted(3, 1.6).chirp_rate == 2
