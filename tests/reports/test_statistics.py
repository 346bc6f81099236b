import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage import CASES, bit_errors, coverage
from rsmasim.reports.statistics import error_interval, least_mean_interval, mean_interval


def test_the_interval_of_a_mean_is_students(rng):
    values = rng.normal(size=7)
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


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_interval_covers_the_truth(name):
    """The stop rule on a mean is known to cost two points; 500 seeds err by one more."""
    least = 0.91 if name.startswith(("A mean", "The same at -10 dB, where")) else 0.93
    assert coverage(CASES[name], 100, 150 if "claim" in name else 500) >= least


def test_allowing_for_unseen_fades_costs_little_once_they_are_seen(rng):
    errors, counts = bit_errors(rng, rng.exponential(size=2000), 100, 2048)
    _, low, high = error_interval(errors, counts)
    assert 1 < (high - low) / (2 * 1.96 * stats.sem(errors / counts)) < 1.25


def test_a_user_who_is_clearly_the_weakest_gets_its_own_interval(rng):
    values = rng.normal([1, 9, 9], [0.1, 3, 3], (50, 3))
    assert least_mean_interval(values) == pytest.approx(mean_interval(values[:, 0]))
