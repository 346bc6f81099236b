"""Comparisons where some draws are infeasible, and intervals that include a tuning's noise."""

import numpy as np
import pytest

from benchmarks.tuning import CASES, covered
from rsmasim.reports.views.plots import plot_of
from rsmasim.scorecard.claims import Claim
from rsmasim.scorecard.verdicts import judge
from tests.helpers import means, run

FEW_DRAWS = CASES["RSMA, tuned on 4 draws"]
PAIR = "channel=rayleigh series.RSMA.access=rsma series.SDMA.access=sdma"


def test_a_gain_and_a_claim_compare_the_shared_draws(cli):
    result = run(f"{PAIR} objective.min_rate=1.7 sweep.snr_db=10 trials=12")
    table = result.trials.query("metric == 'sum_rate'").pivot(
        index="trial", columns="series", values="value"
    )
    shared = table.dropna()
    assert table.RSMA.count() > len(shared) > 2
    gain = 100 * (shared.RSMA.mean() / shared.SDMA.mean() - 1)
    (row,) = result.relative_to("SDMA").results.itertuples()
    assert (row.mean, row.trials) == (pytest.approx(gain), len(shared))
    claim = Claim("", "gain", "RSMA", over="SDMA", at_least=0)
    assert judge(claim, result, {"RSMA": {}, "SDMA": {}}).measured == pytest.approx(gain)
    for form in ("", "--format csv", "--format latex"):
        shown = cli(f"show --relative-to SDMA {form}")
        assert "shared draws" in shown.out + shown.err


def test_a_rate_region_shows_only_what_meets_the_minimum_rates():
    weights = "axes.w=objective.weights sweep.w=[[1,0.01],[1,1],[0.01,1]]"
    line = f"channel=two_user {weights} objective.min_rate=[1,2] sweep.snr_db=20 trials=1"
    result = run(f"{line} figure.kind=region figure.x=w")
    (boundary,) = plot_of(result).panels[0].lines
    assert (boundary.x.min(), boundary.y.min()) == (1, 2)
    (shading,) = result.plot().axes[0].collections
    assert shading.get_paths()[0].vertices.min(axis=0).tolist() == [1, 2]


@pytest.mark.slow
def test_an_interval_holds_the_margin_of_the_tuning():
    result = run(f"{FEW_DRAWS} channel=cell sweep.power_dbm=40 sweep.snr_db=null trials=8")
    for metric in ("throughput", "throughput_mbps", "backoff_private_db"):
        (row,) = result.select([metric]).itertuples()
        (margin,) = means(result, f"tuning_margin_{metric}")
        own = result.trials[result.trials.metric == metric].value.std() / np.sqrt(8) * 2.3646
        assert row.ci_high - row.mean == pytest.approx(np.hypot(own, margin), rel=1e-4)
        assert margin > 0


@pytest.mark.slow
def test_that_margin_lets_the_intervals_cover_the_mean_over_the_seeds():
    without, with_it, _ = covered(FEW_DRAWS, seeds=30, trials=10)
    assert without < 0.8 < 0.93 <= with_it
