"""A paper's claim is judged under every reading."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rsmasim.reports.run import Run
from rsmasim.scorecard.claims import parse_claims
from rsmasim.scorecard.judged import accepted_text, together_text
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_reading_runs_only_what_it_changes_and_the_report_names_it(cli, measured):
    experiment({"Gain": {"none": {}, "5 dB": {"system.user_loss_db": -5, "for": ["A"]}}})
    result = cli("reproduce mine.yaml -o out")
    assert result.code == 0, result.err
    assert sorted(level for level, _ in measured) == [0] * 6 + [30] * 4
    assert "The papers' claims (2)" in result.out
    assert "Our own findings (1)" in result.out
    assert list(pd.read_parquet("out/claims.parquet").verdict) == [DEPENDS, FAILS, HOLDS]
    page = Path("out/scorecard.md").read_text()
    assert "It holds just if “Gain” is “5 dB”. It holds at 2.06 (Gain: 5 dB)." in page
    command = pd.read_parquet("out/readings.parquet").reading_command[1]
    assert command in page and 'src="figures/mine_reading_2.png"' in page
    assert Path("out/figures/mine_reading_2.png").is_file()
    assert 'alt="Sum rate (bit/s/Hz) against SNR (dB), for: A; B."' in page
    assert "every reading listed here was run" in page and "Stored from" not in page
    assert "2.057" in cli(command.removeprefix("rsmasim")).out
    assert cli("reproduce mine.yaml --quick -o quick").code == 0
    assert list(pd.read_parquet("quick/claims.parquet").verdict) == [OPEN, OPEN, HOLDS]
    page = Path("quick/scorecard.md").read_text()
    assert "every reading listed" not in page and "Stored from the full-size run: So." in page


def test_the_condition_covers_just_the_readings_that_hold():
    readings = [dict(zip("ABC", choices, strict=True)) for choices in product("xy", repeat=3)]
    holds = [one["A"] == one["B"] == "y" or one["C"] == "x" for one in readings]
    verdicts = [Verdict(HOLDS if own else FAILS, 1, 1, 1, "", 1) for own in holds]
    whole = Outcome(outcome(HOLDS).claim, [*map(Case, readings, verdicts)])
    assert whole.condition == [{"C": "x"}, {"A": "y", "B": "y"}]


def test_a_published_mean_shows_the_range_that_would_pass():
    (claim,) = parse_claims([CLAIM | {"at_least": None, "value": 15.54, "published_draws": 100}])
    assert accepted_text(claim, Verdict(FAILS, 6.53, 5.64, 7.42, "", 1, 1.26)) == "14.3 to 16.8"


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
