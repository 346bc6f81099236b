"""The reproduction check passes on this code, and turns red on three planted faults."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from rsmasim.receivers import Receiver
from rsmasim.reproduction import published
from rsmasim.scorecard.reference import FOLDER
from rsmasim.studies import Scenario
from tests.helpers import CHEAP


def one_decibel_too_much(monkeypatch):
    power = Scenario.power.func
    monkeypatch.setattr(Scenario, "power", property(lambda self: power(self) * 10**0.1))


def flipped_doppler(monkeypatch):
    acquire = Receiver.acquire

    def flipped(self, link, received):
        return acquire(self, replace(link, dopplers=-link.dopplers), received)

    monkeypatch.setattr(Receiver, "acquire", flipped)


def skipped_sic(monkeypatch):
    monkeypatch.setattr(
        Receiver, "adapt", lambda self, plan, waveform: replace(plan, cancels=False)
    )


@pytest.mark.parametrize(
    ("fault", "experiment"),
    [
        (one_decibel_too_much, "qam_uncoded sweep.ebn0_db=8"),
        (flipped_doppler, "dd_ber sweep.cfo=0.25 sweep.profile=D sweep.snr_db=30"),
        (skipped_sic, "afdm_ber_delay sweep.pilot_db=10 sweep.snr_db=20"),
    ],
)
@pytest.mark.slow
def test_a_planted_fault_moves_a_curve(cli, monkeypatch, fault, experiment):
    sound = cli(f"reproduce --quick {experiment} workers=1 --output sound")
    assert sound.code == 0, sound.err
    fault(monkeypatch)
    faulty = cli(f"reproduce --quick {experiment} workers=1 --output faulty")
    assert faulty.code == 1
    assert "has moved" in faulty.err


@pytest.mark.slow
def test_every_experiment_has_a_reference():
    assert sorted(path.stem for path in FOLDER.glob("*.csv")) == sorted(published())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("expect", "full", "quick"),
    [("reproduced", 0, 0), ("not reproduced", 1, 0), ("inconclusive", 1, 0)],
)
def test_the_exit_code_follows_the_expected_verdict(cli, expect, full, quick):
    claim = {
        "text": "It rises",
        "kind": "trend",
        "of": "SDMA",
        "along": "snr_db",
        "between": [0, 10],
        "direction": "rises",
    }
    Path("mine.yaml").write_text(
        json.dumps(
            {
                "trials": 20,
                "quick": {"trials": 1},
                "claims": [claim | {"expect": expect, "reason": "So."}],
            }
        )
    )
    assert cli(f"reproduce mine.yaml {CHEAP} workers=1 --quick").code == quick
    assert cli(f"reproduce mine.yaml {CHEAP} workers=1").code == full
    (row,) = pd.read_parquet("outputs/reproduce/claims.parquet").itertuples()
    assert (row.verdict, row.expected) == ("reproduced", expect)
    assert "already in" in cli(f"reproduce mine.yaml {CHEAP} workers=1").err
    page = Path("outputs/reproduce/index.html").read_text()
    assert "data:image/png" in page
    assert "http" not in page.split("base64")[0]
