"""WMMSE for the sum rate on known flat matrices, from eight starts side by side.

With the noise written as |P|^2 the rates do not depend on the precoder's size, so the step needs
no search for a multiplier (Zhao, Lu, Shi and Luo, "Rethinking WMMSE: Can Its Complexity Scale
Linearly With the Number of BS Antennas?"). Each lane also extrapolates along its last step, and
begins anew whenever that has lowered its rate. The least of the users' common rates is a mean
under prices, which follow the exponential method of multipliers.
"""

import math

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim._support.lanes import (
    WIDTH,
    conjugate,
    get,
    repeated,
    root_of_ratio,
    store,
    times_conjugate,
    times_real,
)
from rsmasim.arrays import Array
from rsmasim.rates.kernels.matrices import factorize, invert, lane_of, product, set_lane

# A lane has arrived once it has gained less than the tolerance so many times in a row.
CALM_STEPS = 3
# No price falls so far, in its logarithm, that it cannot come back.
LEAST_PRICE = -9.0

# The antennas of a user, its layers, the common layers, and the transmitter's antennas.
Sizes = tuple[int, int, int, int]


@helper()
def _normalize(work: Array, at: int, count: int) -> None:
    power = repeated(work, 1e-300)
    for i in range(at, at + count):
        power = power + times_conjugate(get(work, i), get(work, i))
    scale = root_of_ratio(repeated(work, 1), power)
    for i in range(at, at + count):
        store(work, i, times_real(get(work, i), scale))


@helper()
def _listen(work: Array, at: Array, sizes: Sizes, logs: Array) -> None:
    """Each user's inverse covariances, with ln det in `logs` (users, 3, lanes).

    They hold the others' private streams, then its own too, and then the common one too.
    """
    (rows, layers, shared, antennas), users = sizes, len(logs)
    channel, beams, heard, inverses, small, spare = at[0], at[2], at[4], at[7], at[8], at[10]
    private, square, tall = users * layers, rows * rows, users * rows
    shape = (private + shared, tall, antennas)
    product(work, (heard, tall, 1), (beams, antennas, 1), (channel, antennas, 1), shape, False)
    logs[:] = 0
    for user in range(users):
        first, own = inverses + 3 * square * user, heard + user * rows
        for term in range(3 if shared else 2):
            start = (user * layers, 0, private)[term]
            part, count = (own + start * tall, 1, tall), (layers, private, shared)[term]
            product(work, (first + term * square, rows, 1), part, part, (rows, rows, count), False)
        for i in range(first, first + square):
            store(work, i, get(work, i + square) - get(work, i))
            if shared:
                store(work, i + 2 * square, get(work, i + 2 * square) + get(work, i + square))
        for term in range(3 if shared else 2):
            matrix, root = first + term * square, (small, 1, rows)
            factorize(work, matrix, rows, spare, logs[user, term])
            invert(work, matrix, small, rows)
            product(work, (matrix, rows, 1), root, root, (rows, rows, rows), False)


@helper()
def _move(work: Array, at: Array, weights: Array, sizes: Sizes, unused: Array) -> None:
    """From the beams at[2] (columns, antennas) to the next at[3].

    With K and T a user's covariances without and with a stream Y, and C = K^-1 - T^-1 times its
    price, the beams solve (sum H^H C H + sum tr C) P = H^H K^-1 Y. The first sum takes the steps
    that hear the stream.
    """
    (rows, layers, shared, antennas), users = sizes, len(weights)
    channel, back, _, moved, heard, pulls, matrix, inverses, small, bent, spare, prices = at[:12]
    private, square, tall = users * layers, rows * rows, users * rows
    trace = repeated(work, 1e-300)
    for kind in range(2 if shared else 1):
        for user in range(users):
            first = inverses + (3 * user + kind) * square
            price = get(work, prices + user) if kind else repeated(work, weights[user])
            count, column = (shared, private) if kind else (layers, user * layers)
            filters, wanted = (small, rows, 1), (heard + user * rows + column * tall, tall, 1)
            product(work, filters, wanted, (first, 1, rows), (count, rows, rows), False)
            for i in range(small, small + count * rows):
                store(work, i, times_real(get(work, i), price))
            out, theirs = pulls + column * antennas, (back + user * rows * antennas, 1, antennas)
            shape = (count, antennas, rows)
            product(work, (out, antennas, 1), filters, theirs, shape, kind * user > 0)
            for i in range(first, first + square):
                store(work, i, times_real(get(work, i) - get(work, i + square), price))
            for i in range(rows):
                trace = trace + get(work, first + i * rows + i)
    scale, root = root_of_ratio(repeated(work, 1), trace), matrix + antennas * antennas
    for kind in range(2 if shared else 1):
        for user in range(users):
            first = inverses + (3 * user + kind) * square
            for i in range(first, first + square * (shared > 0 and not kind)):
                store(work, i, get(work, i) + get(work, i + square))
            own, shape = (channel + user * rows * antennas, 1, antennas), (antennas, rows, rows)
            product(work, (bent + user * rows, tall, 1), own, (first, rows, 1), shape, False)
        shape = (antennas, antennas, tall)
        product(work, (matrix, antennas, 1), (bent, tall, 1), (channel, 1, antennas), shape, False)
        for i in range(matrix, root):
            store(work, i, times_real(times_real(get(work, i), scale), scale))
        factorize(work, matrix, antennas, spare, unused)
        invert(work, matrix, root, antennas)
        start, shape = kind * private * antennas, (shared if kind else private, antennas, antennas)
        half = (heard, antennas, 1)
        product(work, half, (pulls + start, antennas, 1), (root, antennas, 1), shape, False)
        for i in range(root, root + antennas * antennas):
            store(work, i, conjugate(get(work, i)))
        product(work, (moved + start, antennas, 1), half, (root, 1, antennas), shape, False)
    _normalize(work, moved, (private + shared) * antennas)


@helper()
def _priced(rates: Array, prices: Array, tilted: Array, sharpness: float) -> float:
    """-ln(sum m exp(-b R))/b for the multipliers m = exp(`prices`); `tilted` gets each share."""
    least, total, weight = rates.min(), 0.0, 0.0
    for user in range(len(rates)):
        tilted[user] = math.exp(prices[user] - sharpness * (rates[user] - least))
        total, weight = total + tilted[user], weight + math.exp(prices[user])
    tilted /= total
    return least - math.log(total / weight) / sharpness


def places_in_work(users: int, sizes: Sizes) -> Array:
    """The first octet of each part of the work array, and last the octets that it needs."""
    rows, layers, shared, antennas = sizes
    channel, columns = users * rows * antennas, users * layers + shared
    beams, heard = columns * antennas, columns * max(users * rows, antennas)
    small = [3 * users * rows * rows, rows * max(rows, layers, shared)]
    parts = [channel, channel, beams, beams, heard, beams, 2 * antennas**2, *small, channel]
    return np.cumsum([0, *parts, 1, users, beams])


@kernel(error_model="numpy", fastmath={"contract"})
def alternate(
    channel: Array,
    weights: Array,
    sizes: Sizes,
    beams: Array,
    prices: Array,
    limits: tuple[float, int, float, float],
    work: Array,
    at: Array,
) -> tuple[Array, Array]:
    """Climb from `beams` (starts, layers, antennas) in place: their rates, and if they converged.

    The common layers come last, and `prices` (starts, users) are the logarithms of their
    multipliers. `channel` (users, rows, antennas) is scaled for unit power. The `limits` are a
    tolerance in nats, the most steps, how sharply the least is taken, and the prices' pace.
    """
    (users, rows, antennas), (tolerance, steps, sharpness, pace) = channel.shape, limits
    count, shared, top = beams[0].size, sizes[2], weights.max()
    for i in range(channel.size):
        entry = repeated(work, channel[i // (rows * antennas), i // antennas % rows, i % antennas])
        store(work, at[0] + i, conjugate(entry))
        store(work, at[1] + i, entry)
    now, moved, spare, before = at[2], at[3], at[10], at[12]
    flat, has_arrived = beams.reshape(len(beams), -1), np.zeros(len(beams), np.bool_)
    rates, logs = np.full(len(beams), -np.inf), np.zeros((users, 3, WIDTH))
    common, tilted, own = np.zeros(users), np.zeros(users), np.zeros((WIDTH, users))
    for first in range(0, len(beams), WIDTH):
        last, runs, calm = np.full(WIDTH, -np.inf), np.zeros(WIDTH), np.zeros(WIDTH)
        for lane in range(WIDTH):
            start = min(first + lane, len(beams) - 1)
            own[lane] = prices[start]
            for i in range(count):
                set_lane(work, now + i, lane, flat[start, i])
        _normalize(work, now, count)
        for step in range(steps):
            _listen(work, at, sizes, logs)
            is_done = True
            for lane in range(WIDTH):
                rate, start = 0.0, first + lane
                for user in range(users):
                    rate += weights[user] * (logs[user, 1, lane] - logs[user, 0, lane])
                    common[user] = logs[user, 2, lane] - logs[user, 1, lane]
                merit = renewed = rate
                if shared:
                    merit += top * _priced(common, own[lane], tilted, sharpness)
                    for user in range(users):
                        set_lane(work, at[11] + user, lane, top * tilted[user])
                        aim = max(math.log(tilted[user] + 1e-300), LEAST_PRICE)
                        own[lane, user] += pace * (aim - own[lane, user])
                    renewed += top * _priced(common, own[lane], tilted, sharpness)
                    rate += top * common.min()
                gain, last[lane] = merit - last[lane], renewed
                runs[lane] = runs[lane] + 1 if gain >= 0 and step else 0
                is_calm = abs(gain) < tolerance and merit - rate < 100 * tolerance
                calm[lane] = calm[lane] + 1 if is_calm else 0
                if start < len(beams) and rate > rates[start]:
                    rates[start], prices[start] = rate, own[lane]
                    for i in range(count):
                        flat[start, i] = lane_of(work, now + i, lane)
                if start < len(beams):
                    has_arrived[start] = calm[lane] >= CALM_STEPS
                is_done &= calm[lane] >= CALM_STEPS or not np.isfinite(merit)
            if is_done or step == steps - 1:
                break
            _move(work, at, weights, sizes, logs[0, 0])
            for lane in range(WIDTH):
                set_lane(work, spare, lane, runs[lane] / (runs[lane] + 3))
            for i in range(count):
                ahead = get(work, moved + i)
                if step:
                    ahead = ahead + times_real(ahead - get(work, before + i), get(work, spare))
                store(work, before + i, get(work, moved + i))
                store(work, now + i, ahead)
            _normalize(work, now, count)
    return rates, has_arrived
