"""The work that a design leaves out changes no result."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim._support import keeping
from rsmasim.arrays import complex_normal
from rsmasim.link import covariance
from rsmasim.rates.large import LanczosModel
from rsmasim.rates.logdet import LogDetModel
from rsmasim.rates.plain import PlainModel
from rsmasim.studies import Trial
from tests.helpers import scenario

ROBUST = "csit=gauss_markov sweep.snr_db=20"


def value(line, trial):
    return Trial.of(scenario(line), trial).design().trace[-1]


@pytest.mark.parametrize("is_on", [[0, 1, 1], [1, 0, 1], [0, 0, 1], [1, 0, 0], [0, 0, 0]])
def test_streams_that_are_off_are_skipped_exactly(rng, is_on):
    one = scenario(ROBUST)
    channel, precoder = one.geometry(0), 4 * complex_normal(rng, (1, 2, 3)) * is_on
    given = channel, one.plan, channel.belief.draw(5, rng)
    whole = LanczosModel(*given, np.random.default_rng(0))
    whole.is_costly = False
    pairs = [(LogDetModel(*given), PlainModel(*given), 1e-9)]
    pairs += [(LanczosModel(*given, np.random.default_rng(0)), whole, 1e-2)]
    for fast, plain, tolerance in pairs:
        for found, wanted in zip(fast.linearize(precoder), plain.linearize(precoder), strict=True):
            np.testing.assert_allclose(found, wanted, atol=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("line", ["channel=rayleigh sweep.snr_db=5", "sweep.snr_db=10", ROBUST])
def test_rsma_reaches_noma_in_either_order(line):
    for trial in range(6):
        assert value(line, trial) >= value(f"{line} access=noma access.order=best", trial) - 1e-6


def test_an_equaliser_on_an_estimate_stops_early_without_loss(monkeypatch):
    one = scenario(
        "receiver=lmmse receiver.knowledge=estimated waveform.delay_bins=64 access=tdma "
        "waveform.doppler_bins=16 channel.direct_delay_symbols=0.02 optimizer=mrt "
        "channel.scattered_delay_symbols=0.05 sweep.snr_db=20"
    )
    design = (drawn := Trial.of(one, 0)).design()
    early = drawn.equalized_rates(design, 1)
    monkeypatch.setattr(covariance, "ESTIMATED_ERROR", 0)
    exact = replace(drawn).equalized_rates(design, 1)
    assert 0 < np.abs(early / exact - 1).max() < 1e-3


def test_only_the_latest_arrays_are_recalled(monkeypatch):
    monkeypatch.setattr(keeping, "RECALLED_BYTES", 3 * (8000 + keeping.BYTES_AN_ENTRY))
    made = []
    for key in (1, 2, 3, 1, 4, 1, 2):
        keeping.recall(("test", key), lambda key=key: made.append(key) or np.zeros(1000))
    assert made == [1, 2, 3, 4, 2]
