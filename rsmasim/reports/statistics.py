"""95% intervals over trials. A single trial has none."""

from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array

TAIL = 0.025
RESAMPLES = 2000
# With more trials than this, resampled means are as good as Gaussian, and are drawn as such.
MAX_RESAMPLED_TRIALS = 2000


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


def t_quantile(trials: Array | int, tail: float = TAIL) -> Array:
    """Student's t that is exceeded with probability `tail`; NaN for a single trial."""
    from scipy.special import stdtrit

    return -stdtrit(np.asarray(trials, float) - 1, tail)


def mean_interval(values: Array) -> Interval:
    """Student's t interval."""
    mean = float(values.mean())
    if len(values) < 2:
        return Interval(mean, np.nan, np.nan)
    half = float(t_quantile(len(values)) * values.std(ddof=1) / np.sqrt(len(values)))
    return Interval(mean, mean - half, mean + half)


def error_interval(errors: Array, counts: Array) -> Interval:
    """The rate sum(errors)/sum(counts), where errors cluster within trials.

    This is Korn and Graubard's interval: Clopper and Pearson's, for as many independent bits as
    would have the variance that the trials show. Without errors, all that is known is that no
    trial had any, so the bound counts trials.
    """
    from scipy.special import betaincinv

    trials, total = len(errors), counts.sum()
    rate = float(errors.sum() / total)
    if trials < 2:
        return Interval(rate, np.nan, np.nan)
    if rate in (0, 1):
        bound = TAIL ** (1 / trials)
        return Interval(rate, bound, 1.0) if rate else Interval(rate, 0.0, 1 - bound)
    variance = ((errors - rate * counts) ** 2).sum() / total**2 * trials / (trials - 1)
    few_trials = (t_quantile(total) / t_quantile(trials)) ** 2
    size = min(rate * (1 - rate) / max(variance, 1e-300) * few_trials, total)
    wrong = rate * size
    low = betaincinv(wrong, size - wrong + 1, TAIL)
    return Interval(rate, float(low), float(betaincinv(wrong + 1, size - wrong, 1 - TAIL)))


def least_mean_interval(values: Array) -> Interval:
    """The least of the column means of (trials, users), with a symmetric bootstrap interval."""
    trials, means, rng = len(values), values.mean(axis=0), np.random.default_rng(0)
    least = float(means.min())
    if trials < 2:
        return Interval(least, np.nan, np.nan)
    if trials <= MAX_RESAMPLED_TRIALS:
        resampled = (
            rng.multinomial(trials, np.full(trials, 1 / trials), RESAMPLES) @ values / trials
        )
    else:
        spread = np.atleast_2d(np.cov(values.T)) / trials
        resampled = rng.multivariate_normal(means, spread, RESAMPLES, check_valid="ignore")
    half = np.quantile(np.abs(resampled.min(axis=1) - least), 1 - 2 * TAIL)
    # The bootstrap is too narrow on few trials, by as much as the normal interval is.
    half *= t_quantile(trials) / t_quantile(10**9) * np.sqrt(trials / (trials - 1))
    return Interval(least, least - float(half), least + float(half))
