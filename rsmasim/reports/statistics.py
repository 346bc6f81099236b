"""95% intervals over trials. A single trial has none."""

import math
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array

# A difference below this is rounding, and orders nothing.
ROUNDING = 1e-9

TAIL = 0.025
# With this many trials or fewer that bear the errors, the next trial might be all wrong.
LONE_TRIALS = 1.5


class Interval(NamedTuple):
    """An estimate with the two ends of its 95% interval."""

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


def widened(interval: Interval, margin: float) -> Interval:
    """The interval with an independent error, whose own 95% half width is `margin`."""
    mean, low, high = interval
    return Interval(
        mean, mean - math.hypot(mean - low, margin), mean + math.hypot(high - mean, margin)
    )


def ratio_interval(numerators: Array, denominators: Array) -> Interval:
    """The ratio of two sums of positive numbers, by the delta method on its logarithm."""
    if not (numerators.any() and denominators.any()):
        return mean_interval(0 * numerators)
    ratio = float(numerators.sum() / denominators.sum())
    _, low, high = mean_interval(
        numerators / numerators.mean() - denominators / denominators.mean()
    )
    return Interval(ratio, ratio * float(np.exp(low)), ratio * float(np.exp(high)))


def error_interval(errors: Array, counts: Array) -> Interval:
    """The rate sum(errors)/sum(counts), where errors cluster within trials.

    It starts from Korn and Graubard's interval: Clopper and Pearson's, for as many independent
    bits as would have the variance that the trials show. Under fading that is too low whenever the
    deepest fades have not been drawn, so each end also allows for one unseen trial. Without errors,
    all that is known is that no trial had any, so the bound counts trials.
    """
    trials, rate = len(errors), float(errors.sum() / counts.sum())
    if trials < 2:
        return Interval(rate, np.nan, np.nan)
    return Interval(rate, 1 - _upper_rate(counts - errors, counts), _upper_rate(errors, counts))


def _upper_rate(errors: Array, counts: Array) -> float:
    from scipy.special import betaincinv

    errors, trials, total = errors.astype(float), len(errors), float(counts.sum())
    rate = float(errors.sum() / total)
    if rate in (0, 1):
        return 1.0 if rate else 1 - TAIL ** (1 / trials)
    scatter = ((errors - rate * counts) ** 2).sum() * trials / (trials - 1)
    few_trials = (t_quantile(int(total)) / t_quantile(trials)) ** 2
    size = min(float(rate * (1 - rate) * total**2 / max(scatter, 1e-200) * few_trials), total)
    upper = betaincinv(rate * size + 1, (1 - rate) * size, 1 - TAIL)

    # Fay and Feuer add one more case of the largest weight. Here the added trial is as bad as the
    # worst one if many trials bear the errors, and worse the fewer of them do.
    typical, bearing = total / trials, float(errors.sum() ** 2 / (errors**2).sum())
    worst = float(errors.max() / typical)
    added = typical * min(worst, 1.0) ** max(1 - LONE_TRIALS / bearing, 0.0)
    mean = (errors.sum() + added) / (total + typical)
    variance = (scatter + (added - rate * typical) ** 2) / (total + typical) ** 2
    size = min(float(mean * (1 - mean) / max(variance, 1e-200) - 1), total)
    unseen = betaincinv(mean * size, (1 - mean) * size, 1 - TAIL) if size > 0 else 0
    return float(max(upper, unseen))


def least_mean_interval(values: Array) -> Interval:
    """The least of the column means of (trials, users).

    The lower end is the least of the users' own lower ends. The least sample mean is too low when
    users tie, so the upper end shares its 2.5% among all who might be the weakest (Bonferroni).
    """
    trials, means = len(values), values.mean(axis=0)
    if trials < 2:
        return Interval(float(means.min()), np.nan, np.nan)
    error = values.std(axis=0, ddof=1) / np.sqrt(trials)
    half = t_quantile(trials) * error
    rivals = means - half <= (means + half).min()
    # On skewed rates the user with the least mean tends to show too small a spread as well.
    pooled = error.clip(np.sqrt(np.mean(error[rivals] ** 2)))
    high = means + t_quantile(trials, TAIL / rivals.sum()) * pooled
    return Interval(float(means.min()), float((means - half).min()), float(high.min()))


def quantile_interval(values: Array, share: float) -> Interval:
    """The `share` quantile of all `values` (trials, users), between two order statistics.

    The number of values below a quantile is binomial whatever their distribution. Users of one
    trial may depend on each other, so they count as that many independent values as the trials'
    scatter shows (Woodruff's interval). An end that the trials do not bound is infinite.
    """
    from scipy.stats import binom

    pooled, trials = np.sort(values, axis=None), len(values)
    quantile = float(np.quantile(pooled, share))
    if trials < 2:
        return Interval(quantile, np.nan, np.nan)
    # Few values lie in a tail, so the dependence is also read at the median, where it shows best.
    size = round(min(_independent(values <= level) for level in (quantile, np.median(pooled))))
    ranks = (binom.ppf([TAIL, 1 - TAIL], size, share) + np.array([0, 1])) * pooled.size / size
    places = np.array([np.floor(ranks[0] + 1e-9), np.ceil(ranks[1] - 1e-9)])
    padded = np.concatenate([[-np.inf], pooled, [np.inf]])
    low, high = padded[places.clip(0, pooled.size + 1).astype(int)]
    return Interval(quantile, float(low), float(high))


def share_interval(values: Array, levels: Array) -> tuple[Array, Array, Array]:
    """The share of `values` (trials, users) at or below each of `levels`, and its two ends.

    The ends are Clopper and Pearson's, for as many independent values as the trials show.
    """
    from scipy.special import betaincinv

    share = np.searchsorted(np.sort(values, axis=None), levels, "right") / values.size
    size = _independent(values <= np.median(values))
    below, above = share * size, (1 - share) * size
    low, high = betaincinv(below, above + 1, TAIL), betaincinv(below + 1, above, 1 - TAIL)
    return share, np.where(share > 0, low, 0), np.where(share < 1, high, 1)


def _independent(is_below: Array) -> float:
    """How many independent values would scatter as these (trials, users) do."""
    shares, trials = is_below.mean(axis=1), len(is_below)
    size = shares.mean() * (1 - shares.mean()) / max(shares.var(), 1e-300) * trials
    return float(np.clip(size, trials, is_below.size))
