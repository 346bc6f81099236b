from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rsmasim.errors import InputError
from rsmasim.reports.run import Run
from rsmasim.scorecard.claims import parse_claims
from rsmasim.scorecard.verdicts import check_points, check_terms, judge

SNRS = [10.0, 20.0, 30.0]
GRID = {"A": {"snr_db": SNRS}, "B": {"snr_db": SNRS}}
# The draws vary far more than the series differ, so only paired intervals can tell them apart.
DRAWS = np.random.default_rng(0).normal(0, 1, 50)
TRIALS = pd.DataFrame(
    [
        (
            series,
            snr_db,
            trial,
            "sum_rate",
            5 + snr_db / 3.0103 + lead + DRAWS[trial] + noise,
        )
        for series, lead in (("A", 0.1), ("B", 0))
        for snr_db in SNRS
        for trial, noise in enumerate(
            np.random.default_rng([int(snr_db), ord(series)]).permutation(
                np.linspace(-0.03, 0.03, 50)
            )
        )
    ],
    columns=["series", "snr_db", "trial", "metric", "value"],
)


def verdict(trials=TRIALS, **claim):
    run = Run(Path(), trials, {"axes": ["snr_db"]}, lambda name: trials)
    return judge(parse_claims([{"text": "it", **claim}])[0], run, GRID)


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ({"kind": "ordering", "of": ["A", "B"]}, "reproduced"),
        ({"kind": "ordering", "of": ["B", "A"]}, "not reproduced"),
        ({"kind": "ordering", "of": ["A", "A"]}, "not reproduced"),
        ({"kind": "ordering", "of": ["A", "B"], "margin": 0.1}, "inconclusive"),
        (
            {"kind": "value", "of": "B", "at": {"snr_db": 30}, "value": 15, "tolerance": 1},
            "reproduced",
        ),
        (
            {"kind": "value", "of": "B", "at": {"snr_db": 30}, "value": 15, "tolerance": 0.1},
            "inconclusive",
        ),
        ({"kind": "value", "of": "B", "value": 15, "tolerance": 1}, "not reproduced"),
        ({"kind": "gain", "of": "A", "over": "B", "at_least": 0.5, "at_most": 1.5}, "reproduced"),
        (
            {
                "kind": "slope",
                "of": "A",
                "along": "snr_db",
                "between": [10, 30],
                "value": 1,
                "tolerance": 0.01,
            },
            "reproduced",
        ),
        ({"kind": "trend", "of": "A", "along": "snr_db", "direction": "rises"}, "reproduced"),
        ({"kind": "trend", "of": "A", "along": "snr_db", "direction": "falls"}, "not reproduced"),
        (
            {
                "kind": "trend",
                "of": {"series": "A", "minus": "B"},
                "along": "snr_db",
                "direction": "flat",
                "tolerance": 0.05,
            },
            "reproduced",
        ),
        ({"kind": "bound", "of": {"series": "B", "divided_by": "A"}, "at_most": 1}, "reproduced"),
    ],
)
def test_the_vocabulary(claim, expected):
    assert verdict(**claim).verdict == expected


def test_a_difference_has_the_paired_t_interval():
    first, second = (rows.value for _, rows in TRIALS.query("snr_db == 20").groupby("series"))
    found = verdict(kind="ordering", of=["A", "B"], at={"snr_db": 20})
    assert (found.ci_low, found.ci_high) == pytest.approx(
        stats.ttest_rel(first, second).confidence_interval()
    )


def test_points_that_were_not_run_and_single_trials_decide_nothing():
    assert (
        verdict(TRIALS.query("snr_db < 30"), kind="ordering", of=["A", "B"]).verdict
        == "inconclusive"
    )
    assert (
        verdict(TRIALS.query("trial == 0"), kind="ordering", of=["A", "B"]).verdict
        == "inconclusive"
    )


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"kind": "value", "of": "A", "value": 1}, "tolerance"),
        ({"kind": "ordering", "of": "A"}, "two or more"),
        ({"kind": "bound", "of": "A", "at_lest": 1}, "at_least"),
        ({"kind": "bound", "of": "A", "at_least": 1, "expect": "not reproduced"}, "reason"),
        ({"kind": "bound", "of": "C", "at_least": 1}, "no series or axis C"),
        ({"kind": "bound", "of": "A", "at": {"snr_db": 15}, "at_least": 1}, "snr_db=15"),
        ({"kind": "trend", "of": "A", "along": "iteration", "direction": "rises"}, "two values"),
        ({"kind": "value", "of": "A", "value": 9, "at_least": 1}, "together"),
        ({"kind": "bound", "of": "A", "at": {"snr": 1}, "at_least": 1}, "no series or axis snr"),
    ],
)
def test_a_bad_claim_is_refused(claim, words):
    with pytest.raises(InputError, match=words):
        (parsed,) = parse_claims([{"text": "it", **claim}])
        check_terms(parsed, GRID)
        check_points(parsed, GRID)
