"""WMMSE for private streams on known flat matrices, from eight starts side by side.

With the noise written as |P|^2 the rates do not depend on the precoder's size, so the step needs
no search for a multiplier (Zhao, Lu, Shi and Luo, "Rethinking WMMSE: Can Its Complexity Scale
Linearly With the Number of BS Antennas?"). Each lane also extrapolates along its last step, and
begins anew whenever that has lowered its rate.
"""

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim._support.lanes import (
    WIDTH,
    conjugate,
    get,
    repeated,
    root_of_ratio,
    scaled,
    store,
    times_conjugate,
    times_real,
)
from rsmasim.arrays import Array
from rsmasim.rates.kernels.matrices import factorize, invert, lane_of, product, set_lane

# A lane has arrived once it has gained less than the tolerance so many times in a row.
CALM_STEPS = 3


@helper()
def _normalize(work: Array, at: int, count: int) -> None:
    power = repeated(work, 1e-300)
    for i in range(at, at + count):
        power = power + times_conjugate(get(work, i), get(work, i))
    scale = root_of_ratio(repeated(work, 1), power)
    for i in range(at, at + count):
        store(work, i, times_real(get(work, i), scale))


@helper()
def _step(work: Array, at: Array, weights: Array, sizes: tuple[int, int, int], logs: Array) -> None:
    """From the beams at[2] (columns, antennas) to the next at[3]; `logs[0]` gets their rates.

    With K and T a user's covariances without and with its stream Y, and C = K^-1 - T^-1, the next
    beams solve (sum H^H C H + sum tr C) P = H^H K^-1 Y.
    """
    (rows, layers, antennas), users = sizes, len(weights)
    channel, back, beams, moved, heard, pulls, matrix, small, bent, spare = at[:10]
    columns, square, all_rows = users * layers, rows * rows, users * rows
    product(
        work,
        (heard, all_rows, 1),
        (beams, antennas, 1),
        (channel, antennas, 1),
        (columns, all_rows, antennas),
        False,
    )
    trace = repeated(work, 0)
    for lane in range(WIDTH):
        logs[0, lane] = 0
    for user in range(users):
        own = heard + user * rows
        every, wanted = (own, 1, all_rows), (own + user * layers * all_rows, 1, all_rows)
        product(work, (small, rows, 1), every, every, (rows, rows, columns), False)
        product(work, (small + square, rows, 1), wanted, wanted, (rows, rows, layers), False)
        for i in range(small, small + square):
            store(work, i + square, get(work, i) - get(work, i + square))
        for term in range(2):
            for lane in range(WIDTH):
                logs[1, lane] = 0
            first, root = small + term * square, (small + 2 * square, 1, rows)
            factorize(work, first, rows, spare, logs[1])
            invert(work, first, root[0], rows)
            product(work, (first, rows, 1), root, root, (rows, rows, rows), False)
            for lane in range(WIDTH):
                logs[0, lane] += (1 - 2 * term) * weights[user] * logs[1, lane]
        for i in range(small, small + square):
            store(work, i + square, scaled(get(work, i + square), weights[user]))
            store(work, i, get(work, i + square) - scaled(get(work, i), weights[user]))
        for i in range(rows):
            trace = trace + get(work, small + i * rows + i)
        filters, theirs = (
            (small + 2 * square, rows, 1),
            (back + user * rows * antennas, 1, antennas),
        )
        product(
            work,
            filters,
            (wanted[0], all_rows, 1),
            (small + square, 1, rows),
            (layers, rows, rows),
            False,
        )
        product(
            work,
            (pulls + user * layers * antennas, antennas, 1),
            filters,
            theirs,
            (layers, antennas, rows),
            False,
        )
        hermitian = (channel + user * rows * antennas, 1, antennas)
        product(
            work,
            (bent + user * rows, all_rows, 1),
            hermitian,
            (small, rows, 1),
            (antennas, rows, rows),
            False,
        )
    shape = (antennas, antennas, all_rows)
    product(work, (matrix, antennas, 1), (bent, all_rows, 1), (channel, 1, antennas), shape, False)
    scale = root_of_ratio(repeated(work, 1), trace + repeated(work, 1e-300))
    for i in range(matrix, matrix + antennas * antennas):
        store(work, i, times_real(times_real(get(work, i), scale), scale))
    factorize(work, matrix, antennas, spare, logs[1])
    root = matrix + antennas * antennas
    invert(work, matrix, root, antennas)
    shape = (columns, antennas, antennas)
    product(work, (heard, antennas, 1), (pulls, antennas, 1), (root, antennas, 1), shape, False)
    for i in range(root, root + antennas * antennas):
        store(work, i, conjugate(get(work, i)))
    product(work, (moved, antennas, 1), (heard, antennas, 1), (root, 1, antennas), shape, False)
    _normalize(work, moved, columns * antennas)


def places_in_work(users: int, rows: int, layers: int, antennas: int) -> Array:
    """The first octet of each part of the work array, and last the octets that it needs."""
    channel, beams = users * rows * antennas, users * layers * antennas
    sizes = [channel, channel, beams, beams, users * layers * max(users * rows, antennas), beams]
    return np.cumsum([0, *sizes, 2 * antennas**2, 3 * rows * max(rows, layers), channel, 1, beams])


@kernel(error_model="numpy", fastmath={"contract"})
def alternate(
    channel: Array, weights: Array, beams: Array, limits: tuple[float, int], work: Array, at: Array
) -> Array:
    """Climb from `beams` (starts, users x layers, antennas) in place, and give their rates.

    `channel` (users, rows, antennas) is scaled for unit power. The `limits` are a tolerance in nats
    and the most steps.
    """
    users, rows, antennas = channel.shape
    count, sizes = beams[0].size, (rows, beams.shape[1] // users, antennas)
    for i in range(channel.size):
        entry = repeated(work, channel[i // (rows * antennas), i // antennas % rows, i % antennas])
        store(work, at[0] + i, conjugate(entry))
        store(work, at[1] + i, entry)
    now, moved, spare, before = at[2], at[3], at[9], at[10]
    rates, logs = np.full(len(beams), -np.inf), np.zeros((2, WIDTH))
    for first in range(0, len(beams), WIDTH):
        last, runs, calm = np.full(WIDTH, -np.inf), np.zeros(WIDTH), np.zeros(WIDTH)
        for i in range(count):
            for lane in range(WIDTH):
                set_lane(
                    work,
                    now + i,
                    lane,
                    beams[min(first + lane, len(beams) - 1), i // antennas, i % antennas],
                )
        _normalize(work, now, count)
        for step in range(limits[1]):
            _step(work, at, weights, sizes, logs)
            is_done = True
            for lane in range(WIDTH):
                gain, start = logs[0, lane] - last[lane], first + lane
                runs[lane] = runs[lane] + 1 if gain >= 0 and step else 0
                calm[lane] = calm[lane] + 1 if abs(gain) < limits[0] else 0
                last[lane] = logs[0, lane]
                set_lane(work, spare, lane, runs[lane] / (runs[lane] + 3))
                if start < len(beams) and last[lane] > rates[start]:
                    rates[start] = last[lane]
                    for i in range(count):
                        beams[start, i // antennas, i % antennas] = lane_of(work, now + i, lane)
                is_done &= calm[lane] >= CALM_STEPS or not np.isfinite(last[lane])
            if is_done:
                break
            for i in range(count):
                ahead = get(work, moved + i)
                if step:
                    ahead = ahead + times_real(ahead - get(work, before + i), get(work, spare))
                store(work, before + i, get(work, moved + i))
                store(work, now + i, ahead)
            _normalize(work, now, count)
    return rates
