"""Priced water-filling: each bin pays for the interference that it causes (see `Coupling`)."""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array

BISECTIONS = 40
HALVINGS = 12
FREE = -1


@kernel(error_model="numpy")
def assess(
    gain: Array, leak: Array, source: Array, weights: Array, given: Array, power: Array
) -> tuple[float, Array, Array]:
    """The weighted rate in nats a bin, each bin's owner, and the disturbance that it meets.

    Where `given` is FREE the best owner is chosen. That is exact, since interference depends on
    the powers alone.
    """
    users, echoes, bins = leak.shape
    owners, disturbance, total = np.zeros(bins, np.int64), np.ones(bins), 0.0
    equal = weights.min() == weights.max()
    for b in range(bins):
        best = -1.0
        for user in range(users):
            if given[b] != FREE and given[b] != user:
                continue
            heard = 1.0
            for echo in range(echoes):
                heard += leak[user, echo, b] * power[source[user, echo, b]]
            worth = gain[user, b] / heard
            if not equal:
                worth = weights[user] * np.log1p(worth * max(power[b], 1e-9))
            if worth > best:
                best, owners[b], disturbance[b] = worth, user, heard
        total += weights[owners[b]] * np.log1p(gain[owners[b], b] * power[b] / disturbance[b])
    return total / bins, owners, disturbance


@kernel(fastmath=True, error_model="numpy")
def _pour(weight: Array, price: Array, floor: Array, level: float, target: Array) -> float:
    total = 0.0
    for b in range(len(target)):
        target[b] = max(weight[b] / (level + price[b]) - floor[b], 0.0)
        total += target[b]
    return total


@kernel(error_model="numpy")
def ascend(
    gain: Array,
    leak: Array,
    source: Array,
    weights: Array,
    given: Array,
    power: Array,
    iterations: int,
    tolerance: float,
) -> tuple[Array, Array, Array]:
    """The powers, the owners, and the rate at the start and after each step. No weight passes 1."""
    bins = len(power)
    power, trace = power.copy(), np.empty(iterations + 1)
    trace[0], owners, disturbance = assess(gain, leak, source, weights, given, power)
    weight, floor, target, trial = np.empty(bins), np.empty(bins), np.empty(bins), np.empty(bins)
    steps = 0
    while steps < iterations:
        price = np.zeros(bins)
        for b in range(bins):
            user, heard = owners[b], disturbance[b]
            weight[b], floor[b] = weights[user], heard / max(gain[user, b], 1e-300)
            harm = weight[b] * (1 / heard - 1 / (heard + gain[user, b] * power[b]))
            for echo in range(leak.shape[1]):
                price[source[user, echo, b]] += harm * leak[user, echo, b]
        low, high = 0.0, min(1.0, 1 / floor.min())
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            if _pour(weight, price, floor, middle, target) > bins:
                low = middle
            else:
                high = middle
        _pour(weight, price, floor, high, target)
        rate, new_owners, new_disturbance = trace[steps], owners, disturbance
        for halving in range(HALVINGS):
            for b in range(bins):
                trial[b] = power[b] + 0.5**halving * (target[b] - power[b])
            rate, new_owners, new_disturbance = assess(gain, leak, source, weights, given, trial)
            if rate > trace[steps]:
                break
        if not rate > trace[steps]:
            break
        power, trial, owners, disturbance = trial, power, new_owners, new_disturbance
        steps += 1
        trace[steps] = rate
        if rate - trace[steps - 1] < tolerance * rate:
            break
    return power, owners, trace[: steps + 1]
