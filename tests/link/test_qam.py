"""Constellations against brute force, closed forms and AFF3CT's simulated error rates."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc

from rsmasim.arrays import complex_normal, energy, from_db
from rsmasim.errors import InputError
from rsmasim.link.qam import BITS_PER_SYMBOL, Qam

REFERENCE = Path(__file__).parents[3] / "shared" / "data" / "aff3ct_uncoded_qam.csv"

every_constellation = pytest.mark.parametrize("qam", [Qam(m) for m in BITS_PER_SYMBOL], ids=str)


def labelled_points(qam):
    places = np.arange(qam.bits_per_symbol)
    labels = (np.arange(2**qam.bits_per_symbol)[:, None] >> places & 1).astype(np.uint8)
    return labels, qam.modulate(labels)[:, 0]


@every_constellation
def test_points_have_unit_energy_and_neighbours_differ_in_one_bit(qam):
    labels, points = labelled_points(qam)
    assert energy(points).mean() == pytest.approx(1.0)
    distances = np.abs(points[:, None] - points) + 9.0 * np.eye(len(points))
    first, second = np.nonzero(np.isclose(distances, distances.min()))
    assert np.all((labels[first] != labels[second]).sum(axis=1) == 1)
    assert set(first) == set(range(len(points)))


def test_bit_zero_is_positive():
    assert Qam(1).modulate(np.array([0, 1])).tolist() == [1, -1]
    assert Qam(2).modulate(np.array([0, 1])) == pytest.approx([(1 - 1j) / np.sqrt(2)])
    assert Qam(1).llr(np.array([0.5 + 3j]), 2.0).tolist() == [4.0]


@every_constellation
@pytest.mark.parametrize("sinr_shape", [(), (3, 1), (40,), (2, 3, 40), (4, 1, 1, 1)])
def test_llrs_and_decisions_equal_a_search_of_all_points(qam, sinr_shape):
    rng = np.random.default_rng(1)
    symbols = 1.5 * complex_normal(rng, (2, 40, 3)).swapaxes(1, 2)
    sinr = rng.uniform(0.1, 50.0, sinr_shape)
    labels, points = labelled_points(qam)
    distances = energy(symbols[..., None] - points)
    margins = [
        distances[..., bit == 1].min(-1) - distances[..., bit == 0].min(-1) for bit in labels.T
    ]
    expected = sinr[..., None] * np.stack(margins, axis=-1)

    llr = qam.llr(symbols, sinr)
    np.testing.assert_allclose(llr, expected.reshape(*expected.shape[:-2], -1), atol=1e-10)
    assert np.array_equal(qam.decide(symbols), labels[distances.argmin(-1)].reshape(2, 3, -1))


@every_constellation
def test_a_dead_channel_gives_zero_llrs_whatever_the_equaliser_left(qam):
    symbols = np.array([0.3 + 0.1j, complex(np.inf, np.nan), 0.37 + 0.11j])
    llr = qam.llr(symbols, np.array([0.0, 0.0, 1.0])).reshape(3, -1)
    assert np.all(llr[:2] == 0)
    assert np.all(llr[2] != 0)


@every_constellation
@pytest.mark.parametrize("fading", [False, True])
def test_simulated_error_rates_match_the_formulas(qam, fading):
    rng = np.random.default_rng(2)
    count, snr = 200_000, 2.0**qam.bits_per_symbol / 2
    bits = rng.integers(0, 2, count * qam.bits_per_symbol, dtype=np.uint8)
    gains = complex_normal(rng, (count,)) if fading else 1.0
    received = qam.modulate(bits) + complex_normal(rng, (count,)) / (gains * np.sqrt(snr))
    expected = qam.rayleigh_ber(snr) if fading else qam.awgn_ber(snr)
    assert np.mean(qam.decide(received) != bits) == pytest.approx(expected, rel=0.025)


def test_formulas_match_the_textbook():
    snr = np.array([0.0, 1.0, 10.0])
    assert Qam(1).awgn_ber(snr) == pytest.approx(0.5 * erfc(np.sqrt(snr)))
    assert Qam(2).rayleigh_ber(2 * snr) == pytest.approx(0.5 - 0.5 * np.sqrt(snr / (1 + snr)))
    assert Qam(1).rayleigh_ber(1e18) * 4e18 == pytest.approx(1.0)
    assert Qam(4).awgn_ber(4 * from_db(8.0)) == pytest.approx(9.2e-3, abs=5e-5)
    assert Qam(8).awgn_ber(0.0) == pytest.approx(0.5)


@pytest.mark.skipif(not REFERENCE.exists(), reason=f"{REFERENCE} is absent")
def test_formulas_match_aff3ct():
    rows = list(csv.DictReader(REFERENCE.read_text().splitlines()))
    assert len(rows) > 100
    for row in rows:
        name, channel = row["curve"].split("_")
        qam = Qam({"qam4": 2, "qam16": 4, "qam64": 6}[name])
        formula = qam.awgn_ber if channel == "awgn" else qam.rayleigh_ber
        exact = formula(qam.bits_per_symbol * from_db(float(row["ebn0_db"])))
        # Four standard errors of the count, and the rounding of the file's three digits.
        tolerance = 4 / np.sqrt(int(row["bit_errors"])) + 0.005
        assert float(row["ber"]) / exact == pytest.approx(1.0, abs=tolerance), row


def test_impossible_sizes_are_refused():
    with pytest.raises(InputError, match="3 bits per symbol"):
        Qam(3)
    with pytest.raises(InputError, match="256 bits do not fill symbols of 6 bits"):
        Qam(6).modulate(np.zeros(256, dtype=np.uint8))


def test_checking_a_configuration_does_not_import_numba():
    program = (
        "import sys; from rsmasim.link import polar, qam; qam.Qam(8); polar.PolarCode(200, 50); "
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[2])
