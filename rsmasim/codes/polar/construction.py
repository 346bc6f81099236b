"""Choose a polar code's information set by Gaussian-approximation density evolution.

Every LLR is taken to be N(m, 2 m). A pair with the means a and b splits into a check node, for
which 1 - phi(m) = (1 - phi(a)) (1 - phi(b)), and a variable node with m = a + b. Here

    ln phi(m) = 0.0564 m^2 - 0.4856 m     for m < 0.867861,
    ln phi(m) = 0.0218 - 0.4527 m^0.86    otherwise.

A check node squares a small mean and phi vanishes for a large one, so a long code would underflow
at both ends. All means are therefore held as their logarithms.
"""

import math
from functools import cache

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array

_CURVATURE, _SLOPE = 0.0564, 0.4856
_OFFSET, _SCALE, _EXPONENT = 0.0218, 0.4527, 0.86
_KNEE = 0.867861
_LOG_PHI_AT_KNEE = _KNEE * (_CURVATURE * _KNEE - _SLOPE)
# Below this log mean, 1 - phi(m) is _SLOPE m to within rounding.
_LINEAR_BELOW = -40.0


def information_mask(length: int, information_bits: int, design_llr: float | None) -> Array:
    """Booleans that mark the most reliable inputs of the mother code, the next power of two.

    The `length` outputs that are sent have the mean LLR `design_llr` (None: the mean whose capacity
    is the code rate). The other outputs are known, and the inputs of the same indices frozen.
    """
    if design_llr is None:
        design_llr = mean_llr_at_capacity(information_bits / length)
    log_means = np.full(1 << (length - 1).bit_length(), np.inf)
    log_means[:length] = math.log(design_llr)
    _polarise(log_means)
    mask = np.zeros(len(log_means), dtype=np.bool_)
    # A stable sort settles ties alike on every machine, in favour of the later input.
    mask[np.argsort(log_means[:length], kind="stable")[length - information_bits :]] = True
    return mask


def mean_llr_at_capacity(capacity_bits: float) -> float:
    """The mean m for which 1 - E log2(1 + exp(-L)) = `capacity_bits`, with L ~ N(m, 2 m)."""
    return math.exp(np.interp(math.log(capacity_bits), *_capacity_table()))


@cache
def _capacity_table() -> tuple[Array, Array]:
    """The logarithms of capacities and of their mean LLRs, both increasing."""
    means = np.geomspace(1e-7, 80.0, 600)[:, None]
    normal = np.linspace(-9.0, 9.0, 181)
    weights = np.exp(-0.5 * normal**2)
    loss_bits = np.logaddexp(0.0, -means - np.sqrt(2.0 * means) * normal) / math.log(2.0)
    return np.log(1.0 - np.average(loss_bits, axis=1, weights=weights)), np.log(means[:, 0])


@kernel()
def _polarise(log_means: Array) -> None:
    """Turn the log means of the outputs into those of the inputs, in place."""
    half = len(log_means) // 2
    pair = split = (np.inf, np.inf)
    while half:
        for start in range(0, len(log_means), 2 * half):
            for i in range(start, start + half):
                # A block holds at most two distinct pairs, so reuse makes the costly work O(N).
                if (log_means[i], log_means[i + half]) != pair:
                    pair = (log_means[i], log_means[i + half])
                    split = (_check_node(min(pair), max(pair)), np.logaddexp(pair[0], pair[1]))
                log_means[i], log_means[i + half] = split
        half //= 2


@kernel()
def _check_node(weak: float, strong: float) -> float:
    """The log mean of the XOR of two bits whose log means are `weak` <= `strong`."""
    if strong == np.inf:
        return weak
    if strong < _LINEAR_BELOW:
        return weak + strong + math.log(_SLOPE)
    weak_phi, strong_phi = _log_phi(weak), _log_phi(strong)
    if weak < _LINEAR_BELOW:
        return weak + math.log(-math.expm1(strong_phi))
    # Two forms of ln(1 - (1 - phi_a) (1 - phi_b)): one is precise near phi = 1, one near phi = 0.
    if weak_phi > -1.0:
        return _log_mean(math.log1p(-math.expm1(weak_phi) * math.expm1(strong_phi)))
    return _log_mean(weak_phi + math.log1p(-math.exp(strong_phi - weak_phi) * math.expm1(weak_phi)))


@kernel()
def _log_phi(log_mean: float) -> float:
    if log_mean < math.log(_KNEE):
        mean = math.exp(log_mean)
        return mean * (_CURVATURE * mean - _SLOPE)
    return _OFFSET - _SCALE * math.exp(_EXPONENT * log_mean)


@kernel()
def _log_mean(log_phi: float) -> float:
    """The inverse of `_log_phi`."""
    if log_phi > _LOG_PHI_AT_KNEE:
        root = math.sqrt(_SLOPE**2 + 4.0 * _CURVATURE * log_phi)
        return math.log(-2.0 * log_phi / (_SLOPE + root))
    return math.log((_OFFSET - log_phi) / _SCALE) / _EXPONENT
