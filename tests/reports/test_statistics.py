import numpy as np
import pytest
from scipy import stats

from rsmasim.reports.statistics import error_interval, least_mean_interval, mean_interval

RNG = np.random.default_rng(9)


def coverage(truth, intervals):
    return np.mean([low <= truth <= high for _, low, high in intervals])


def test_the_interval_of_a_mean_is_students():
    values = RNG.normal(size=7)
    assert mean_interval(values)[1:] == pytest.approx(
        stats.t.interval(0.95, 6, values.mean(), stats.sem(values))
    )


def test_a_single_trial_has_no_bounds():
    intervals = (
        mean_interval(np.ones(1)),
        error_interval(np.ones(1), np.full(1, 9)),
        least_mean_interval(np.ones((1, 2))),
    )
    assert np.isnan([interval[1:] for interval in intervals]).all()


def test_independent_blocks_get_the_exact_binomial_interval():
    exact = stats.binomtest(12, 400).proportion_ci()
    assert error_interval(np.arange(400) < 12, np.ones(400, int))[1:] == pytest.approx(
        exact, rel=0.01
    )


def test_without_errors_the_bound_counts_trials_and_not_bits():
    assert error_interval(np.zeros(100), np.full(100, 2048)) == pytest.approx(
        (0, 0, 0.0362), abs=1e-4
    )


def test_intervals_cover_when_errors_cluster_in_frames():
    def once():
        return error_interval(RNG.binomial(1000, 0.2 * (RNG.random(150) < 0.1)), np.full(150, 1000))

    assert 0.91 < coverage(0.02, [once() for _ in range(500)]) < 0.99


@pytest.mark.parametrize("trials", [30, 2500])
def test_the_bootstrap_covers_the_least_mean(trials):
    intervals = [
        least_mean_interval(RNG.normal([1, 1.02, 1.5], 1, (trials, 3))) for _ in range(150)
    ]
    assert 0.89 < coverage(1, intervals) < 1
