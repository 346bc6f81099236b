"""A paper's claim is judged under every reading."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rsmasim.reports.run import Run
from rsmasim.scorecard.claims import parse_claims
from rsmasim.scorecard.judged import together_text
from rsmasim.scorecard.readings import Case, Outcome
from rsmasim.scorecard.verdicts import Verdict, judge

HOLDS, FAILS, OPEN = "reproduced", "not reproduced", "inconclusive"
DEPENDS = "depends on the reading"
CLAIM = {"text": "It", "published": "so", "kind": "bound", "of": "A", "at_least": 0}


def outcome(*verdicts):
    cases = [Case({"Point": f"{i}"}, Verdict(v, 1, 0, 2, "", 1)) for i, v in enumerate(verdicts)]
    return Outcome(parse_claims([CLAIM])[0], cases)


@pytest.mark.parametrize(
    ("verdicts", "together"),
    [
        ((HOLDS, HOLDS), HOLDS),
        ((OPEN, HOLDS), HOLDS),
        ((FAILS, OPEN, HOLDS), DEPENDS),
        ((FAILS, OPEN), OPEN),
        ((FAILS, FAILS), FAILS),
    ],
)
def test_only_a_failure_under_every_reading_is_one(verdicts, together):
    assert outcome(*verdicts).verdict.verdict == together


def test_claims_that_each_hold_somewhere_need_not_hold_together():
    first, second = outcome(HOLDS, FAILS), outcome(FAILS, HOLDS)
    assert together_text([first, second]).startswith("No single reading")
    assert "(Point: 1), 2 hold" in together_text([second, outcome(HOLDS, HOLDS)])


def test_a_published_mean_of_as_many_draws_agrees_in_19_cases_of_20(rng):
    def verdict(draws, published):
        trials = pd.DataFrame({"series": "A", "metric": "m", "value": draws})
        trials = trials.rename_axis("trial").reset_index()
        claim = CLAIM | {"at_least": None, "value": published, "published_draws": 50}
        found = Run(Path(), trials, {"axes": []}, lambda name: trials)
        return judge(parse_claims([claim])[0], found, {"A": {}}).verdict

    agreed = [verdict(rng.normal(size=50), rng.normal(size=50).mean()) for _ in range(150)]
    assert np.mean(np.array(agreed) == HOLDS) == pytest.approx(0.95, abs=0.05)
    assert verdict(rng.normal(size=50), 1) == FAILS
    assert verdict(rng.normal(size=5), 0) == OPEN


def experiment(readings):
    """In white noise at 0 dB a user has 1 bit/s/Hz, and with a gain of 5 dB over 2."""
    claims = [
        CLAIM | {"text": "A is high", "at_least": 2, "expect": DEPENDS},
        CLAIM | {"text": "B is high", "of": "B", "at_least": 2, "expect": FAILS, "reason": "So."},
        CLAIM | {"text": "A is low", "published": "", "at_least": None, "at_most": 1.5},
    ]
    settings = {"channel": "awgn", "optimizer": "mrt", "trials": 2, "workers": 1}
    settings |= {"series": {"A": {}, "B": {}}, "sweep": {"snr_db": [0, 30]}, "readings": readings}
    claims = [claim | {"at": {"snr_db": 0}} for claim in claims]
    Path("mine.yaml").write_text(json.dumps(settings | {"claims": claims, "source": "X, Fig. 1"}))


def test_a_reading_runs_only_what_it_changes_and_the_report_names_it(cli, measured):
    experiment({"Gain": {"none": {}, "5 dB": {"system.user_loss_db": -5, "for": ["A"]}}})
    result = cli("reproduce mine.yaml -o out")
    assert result.code == 0, result.err
    assert sorted(level for level, _ in measured) == [0] * 6 + [30] * 4
    assert "The papers' claims (2)" in result.out
    assert "Our own findings (1)" in result.out
    assert list(pd.read_parquet("out/claims.parquet").verdict) == [DEPENDS, FAILS, HOLDS]
    page = Path("out/scorecard.md").read_text()
    assert "It holds at 2.06 (Gain: 5 dB). It fails at 1 (Gain: none)." in page
    command = pd.read_parquet("out/readings.parquet").reading_command[1]
    assert "2.057" in cli(command.removeprefix("rsmasim")).out
    assert cli("reproduce mine.yaml --quick -o quick").code == 0
    assert list(pd.read_parquet("quick/claims.parquet").verdict) == [OPEN, OPEN, HOLDS]


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"only": {}}, "two or more"),
        ({"a": {"seed": 1}, "b": {"seed": 2}}, "the experiment as it is"),
        ({"a": {}, "b": {"sead": 2}}, "Reading: Point: b"),
        ({"a": {}, "b": {"seed": 2, "for": "C"}}, "no series C"),
    ],
)
def test_a_malformed_reading_is_refused_before_any_work(cli, measured, choices, cause):
    experiment({"Point": choices})
    result = cli("reproduce mine.yaml")
    assert (result.code, cause in result.err, measured) == (2, True, [])
