"""Percentiles, distributions and gains, from runs that are already stored."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rsmasim
from rsmasim.reports.statistics import quantile_interval, share_interval
from tests.helpers import CHEAP, ROOT, run

TWO = f"{CHEAP} series.MRT.optimizer=mrt series.RZF.optimizer=rzf sweep.snr_db=[10,20]"


def table(result):
    assert result.code == 0, result.err
    return pd.read_csv(io.StringIO(result.out))


@pytest.mark.parametrize(("users", "shared"), [(1, 0), (4, 0), (4, 0.7), (4, 1)])
def test_a_percentile_and_a_share_are_covered_however_users_depend(users, shared, rng):
    truth, hits = stats.norm.ppf(0.05), []
    for _ in range(300):
        values = np.sqrt(shared) * rng.normal(size=(150, 1))
        values = values + np.sqrt(1 - shared) * rng.normal(size=(150, users))
        _, low, high = quantile_interval(values, 0.05)
        _, least, most = share_interval(values, np.array([0.0]))
        hits.append((low <= truth <= high, least[0] <= 0.5 <= most[0], high - low < 1))
    assert np.mean(hits, axis=0)[:2].min() > 0.92
    assert np.mean(hits, axis=0)[2] > 0.5


def test_the_cell_edge_rate_pools_the_users(cli):
    trials = run(f"{TWO} trials=80").trials.query("series == 'RZF' and snr_db == 20")
    for metric, names in (
        ("rate_user", ["rate_user_0", "rate_user_1"]),
        ("sum_rate", ["sum_rate"]),
    ):
        shown = cli(f"show --percentile 5 --metric {metric} --at snr_db=20 --format csv")
        row = table(shown).iloc[1]
        assert row.value == pytest.approx(np.percentile(trials.value[trials.metric.isin(names)], 5))
        assert row.ci_low < row.value < row.ci_high


def test_too_few_trials_leave_a_percentile_open(cli):
    run(f"{CHEAP} trials=10 sweep.snr_db=10")
    shown = cli("show --percentile 5")
    assert "[-inf," in shown.out
    assert "too few" in shown.err
    assert cli("show --percentile 100").code == 2


def test_a_distribution_is_that_of_the_trials(cli):
    result = run(f"{TWO} trials=30")
    (axes,) = result.at(snr_db=10).plot(kind="cdf").axes
    values = result.trials.query("series == 'MRT' and snr_db == 10 and metric == 'sum_rate'").value
    assert axes.lines[0].get_xdata()[1:] == pytest.approx(np.sort(values))
    assert axes.lines[0].get_ydata() == pytest.approx(np.arange(31) / 30)
    assert (axes.get_xlabel(), axes.get_ylim()) == ("Sum rate (bit/s/Hz)", (0, 1))
    assert cli("plot --cdf --metric rate_user -o cdf.svg").code == 0


def test_a_released_run_has_percentiles_and_a_distribution():
    stored = rsmasim.load(ROOT / "tests" / "reports" / "format_1" / "finished")
    assert stored.percentile(50).results["mean"].notna().all()
    assert stored.plot(kind="cdf").axes[0].lines


def test_a_gain_has_a_paired_interval(cli):
    trials = run(f"{TWO} trials=40").trials.query("snr_db == 10 and metric == 'sum_rate'")
    base, other = (trials.value[trials.series == name].to_numpy() for name in ("MRT", "RZF"))
    (row,) = table(cli("show --relative-to MRT --at snr_db=10 --format csv")).itertuples()
    ratio = other.mean() / base.mean()
    half = stats.t.ppf(0.975, 39) * stats.sem(other - ratio * base) / base.mean()
    assert (row.gain_percent, row.ci_high) == pytest.approx(100 * (ratio - 1 + np.array([0, half])))
    (axes,) = rsmasim.load().relative_to("MRT").plot().axes
    assert (axes.get_ylabel(), len(axes.lines)) == ("Gain over MRT (%)", 1)
    assert "Did you mean MRT" in cli("show --relative-to mrt").err
    assert cli("show --relative-to MRT --percentile 5").code == 2


def test_a_baseline_without_an_axis_serves_at_all_its_values():
    line = f"{CHEAP} series.Known.csit=perfect series.Aged.csit=gauss_markov sweep.rho=[0.5,0.9]"
    result = run(f"{line} sweep.snr_db=10 trials=5")
    assert list(result.relative_to("Known").results.rho) == [0.5, 0.9]
    assert list(result.relative_to("Aged").results.rho) == [0.5, 0.9]


def test_an_snr_and_a_power_in_dbm_are_never_mixed(cli):
    plain = run(f"{CHEAP} trials=2 sweep.snr_db=[0,10]").folder
    physical = run("channel=cell optimizer=mrt trials=2 sweep.power_dbm=[20,30]").folder
    assert "different units" in cli("plot", plain, physical).err
    assert cli("show", plain, physical).out.count("95% interval") == 2
    assert cli("show --relative-to SDMA", plain, physical).code == 2
