"""E ln(1 + |P^H v|^2) for a complex Gaussian vector v, and its slope E[v v^H / (1 + |P^H v|^2)].

For the mean m and the covariance S let u = P^H m, Z = S P and A = (I + s P^H Z)^-1. Then
F(s) = E exp(-s X) = det(A) exp(-s u^H A u), and
E ln(1 + X) = ln(1 + E X) - integral of (F(s) - exp(-s E X)) exp(-s) d(ln s).
The integrand is smooth and falls off at both ends, so the trapezoid rule converges geometrically.
X does not change when P's columns are mixed by a unitary matrix. One that makes P^H Z tridiagonal
makes each node cheap. Eight terms are computed side by side.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim._support.lanes import (
    WIDTH,
    get,
    larger_real,
    over_real,
    repeated,
    root_of_ratio,
    scaled,
    store,
    times_conjugate,
    times_real,
)
from rsmasim.arrays import Array

SPACING = 0.6  # in ln s; the error is about exp(-pi^2/SPACING), 1e-7
NODES = np.exp(2.9 - SPACING * np.arange(400))
WEIGHTS = SPACING * np.exp(-NODES)
NEGLIGIBLE = 1e-4  # s E[X] below which the integrand, of the order of its square, is dropped
VANISHED = 80.0  # exp(-x) counts as 0 beyond this


class Room(NamedTuple):
    """Octets to work in. A matrix lies row by row, in rows of the current rank.

    `belief` has S and then the row m^H, so `shaped` = belief P has Z and then the row u^H.
    `square` is P^H Z at first, and later the integral of s^2 F (s A u u^H A - A).
    """

    belief: Array
    beams: Array
    shaped: Array
    square: Array
    diagonal: Array
    below: Array
    first: Array
    second: Array
    third: Array
    pull: Array
    numbers: Array


# The octets in `Room.numbers`.
MEAN, VALUE, INVERSE, EXPONENT, TRANSFORM = range(5)


@helper()
def _inner(left: Array, start: int, right: Array, other: int, count: int) -> Any:
    """sum_k left[start + k] conj(right[other + k])."""
    total = repeated(left, 0)
    for k in range(count):
        total = total + times_conjugate(get(left, start + k), get(right, other + k))
    return total


@helper()
def _project(room: Room, antennas: int, rank: int) -> None:
    """Fill in `shaped`, `square` and E X. `beams` holds P^H."""
    beams, shaped = room.beams, room.shaped
    for m in range(antennas + 1):
        for i in range(rank):
            store(
                shaped,
                m * rank + i,
                _inner(room.belief, m * antennas, beams, i * antennas, antennas),
            )
    mean = _inner(shaped, antennas * rank, shaped, antennas * rank, rank)
    for i in range(rank):
        for j in range(rank):
            entry = repeated(beams, 0)
            for m in range(antennas):
                entry = entry + get(beams, i * antennas + m) * get(shaped, m * rank + j)
            store(room.square, i * rank + j, entry)
        mean = mean + get(room.square, i * rank + i)
    store(room.numbers, MEAN, mean)


@helper()
def _reflect(room: Room, antennas: int, rank: int, k: int) -> None:
    """Clear row k of `square` beyond its neighbour, by Householder's I - v v^H on the columns."""
    square, shaped, mirror, image = room.square, room.shaped, room.first, room.second
    rest, row = rank - k - 1, k * rank + k + 1
    # The nudge gives a phase to an entry of zero.
    lead = get(square, row) + repeated(square, 1e-100)
    others, own = _inner(square, row + 1, square, row + 1, rest - 1), times_conjugate(lead, lead)
    kept = times_real(lead, root_of_ratio(own + others, own))
    store(room.below, k, times_conjugate(repeated(square, -1), kept))
    lead = lead + kept
    unit = root_of_ratio(repeated(square, 2), times_conjugate(lead, lead) + others)
    for i in range(rest):
        store(mirror, i, times_real(get(square, row + i) if i else lead, unit))
    # `mirror` holds conj(v), and `image` conj(q) with q = M v - (v^H M v / 2) v.
    for i in range(rest):
        store(image, i, _inner(mirror, 0, square, row + (i + 1) * rank, rest))
    half = scaled(_inner(image, 0, mirror, 0, rest), 0.5)
    for i in range(rest):
        store(image, i, get(image, i) - times_real(get(mirror, i), half))
    for i in range(rest):
        for j in range(rest):
            at = row + (i + 1) * rank + j
            entry = get(square, at) - times_conjugate(get(image, j), get(mirror, i))
            store(square, at, entry - times_conjugate(get(mirror, j), get(image, i)))
    for m in range(antennas + 1):
        at = m * rank + k + 1
        along = _inner(shaped, at, mirror, 0, rest)
        for j in range(rest):
            store(shaped, at + j, get(shaped, at + j) - along * get(mirror, j))


@helper()
def _transform(room: Room, antennas: int, rank: int, s: float) -> None:
    """Factorise I + s T = L D L^H, which gives det A and the exponent of F(s).

    It leaves 1/D in `first`, L's subdiagonal in `second`, and s D^-1 L^-1 u in `third`.
    """
    one = product = repeated(room.first, 1)
    exponent = ratio = link = solved = repeated(room.first, 0)
    for i in range(rank):
        # Every pivot of I + (positive semidefinite) is at least 1.
        pivot = larger_real(
            one + scaled(get(room.diagonal, i), s) - times_conjugate(link, ratio), one
        )
        shrink = larger_real(over_real(one, pivot), repeated(room.first, 0))
        solved = times_conjugate(one, get(room.shaped, antennas * rank + i)) - ratio * solved
        link = scaled(get(room.below, i), s)
        ratio, shrunk = times_real(link, shrink), times_real(solved, scaled(shrink, s))
        product, exponent = times_real(product, shrink), exponent + times_conjugate(shrunk, solved)
        store(room.first, i, shrink)
        store(room.second, i, ratio)
        store(room.third, i, shrunk)
    store(room.numbers, TRANSFORM, product)
    store(room.numbers, EXPONENT, exponent)


@helper()
def _add_moments(room: Room, rank: int, s: float) -> None:
    """Under exp(-s X), v is again Gaussian. This adds one node's share of its second moment."""
    weight, solved = scaled(get(room.numbers, TRANSFORM), s), room.third
    later = own = zero = repeated(solved, 0)
    for i in range(rank - 1, -1, -1):
        ratio = get(room.second, i)
        later = get(solved, i) - times_conjugate(later, ratio)
        store(solved, i, later)
        weighted = times_real(later, weight)
        store(room.pull, i, get(room.pull, i) + weighted)
        own = times_real(scaled(weight, s), get(room.first, i)) + times_real(
            own, times_conjugate(ratio, ratio)
        )
        # Left of the diagonal, each entry of a row of A follows from its neighbour.
        store(room.first, i, own)
        for j in range(i, rank):
            if j > i:
                store(room.first, j, zero - ratio * get(room.first, j))
            entry = times_conjugate(get(solved, j), weighted) - get(room.first, j)
            store(room.square, j * rank + i, get(room.square, j * rank + i) + entry)


@helper()
def _integrate(room: Room, antennas: int, rank: int, slopes: bool) -> None:
    """The value and E 1/(1 + X) in `numbers` and, if `slopes`, `pull` and `square`."""
    numbers, largest = room.numbers, 0.0
    for i in range(rank):
        store(room.pull, i, repeated(numbers, 0))
        for j in range(i + 1):
            store(room.square, i * rank + j, repeated(numbers, 0))
    for lane in range(WIDTH):
        mean = numbers[MEAN, 0, lane]
        numbers[VALUE, 0, lane], numbers[INVERSE, 0, lane] = math.log1p(mean), 1 / (1 + mean)
        largest = max(largest, mean)
    for node in range(len(NODES)):
        s, counts = NODES[node], False
        if s * largest < NEGLIGIBLE:
            break
        _transform(room, antennas, rank, s)
        for lane in range(WIDTH):
            linear, exponent = s * numbers[MEAN, 0, lane], numbers[EXPONENT, 0, lane]
            if linear < NEGLIGIBLE or exponent > VANISHED:
                numbers[TRANSFORM, 0, lane] = 0.0
                continue
            numbers[TRANSFORM, 0, lane] *= WEIGHTS[node] * math.exp(-exponent)
            excess, counts = numbers[TRANSFORM, 0, lane], True
            if linear < VANISHED:
                excess -= WEIGHTS[node] * math.exp(-linear)
            numbers[VALUE, 0, lane] -= excess
            numbers[INVERSE, 0, lane] += excess * s
        if slopes and counts:
            _add_moments(room, rank, s)


@helper()
def _slope(room: Room, antennas: int, rank: int) -> None:
    """Overwrite S's lower half with c (m m^H + S) - m (Z g)^H - Z g m^H + Z K Z^H.

    c is E 1/(1 + X), g is `pull` and K is `square`.
    """
    estimate, shaped, square, moved = room.belief, room.shaped, room.square, room.beams
    one, inverse = repeated(estimate, 1), get(room.numbers, INVERSE)
    for i in range(rank):
        store(room.pull, i, times_conjugate(one, get(room.pull, i)))
        for j in range(i):
            store(square, j * rank + i, times_conjugate(one, get(square, i * rank + j)))
    for m in range(antennas):
        mean = times_conjugate(one, get(estimate, antennas**2 + m))
        store(moved, m, _inner(shaped, m * rank, room.pull, 0, rank))
        for i in range(rank):
            store(room.first, i, _inner(shaped, m * rank, square, i * rank, rank))
        for n in range(m + 1):
            other, at = get(estimate, antennas**2 + n), m * antennas + n
            entry = times_real(mean * other + get(estimate, at), inverse) - get(moved, m) * other
            entry = entry - times_conjugate(mean, get(moved, n))
            store(estimate, at, entry + _inner(room.first, 0, shaped, n * rank, rank))


@helper(forceinline=True)
def _set(array: Array, index: int, lane: int, number: complex) -> None:
    array[index, 0, lane], array[index, 1, lane] = number.real, number.imag


@kernel(error_model="numpy", _nrt=False)
def _average(
    room: Room,
    estimate: Array,
    term_user: Array,
    term_layer: Array,
    order: Array,
    precoders: Array,
    values: Array,
    slopes: Array,
) -> None:
    batch, antennas, streams = precoders.shape
    items, has_slopes = len(order) * batch, slopes.shape[2] > 0
    for start in range(0, items, WIDTH):
        rank = 0
        for lane in range(WIDTH):
            item = min(start + lane, items - 1)
            term, b, heard = order[item // batch], item % batch, 0
            for entry in range(estimate.shape[1]):
                _set(room.belief, entry, lane, estimate[term_user[term], entry])
            for stream in range(streams):
                if term_layer[term, stream] >= 0:
                    for m in range(antennas):
                        beam = precoders[b, m, stream].conjugate()
                        _set(room.beams, heard * antennas + m, lane, beam)
                    heard += 1
            rank = max(rank, heard)
            for entry in range(heard * antennas, rank * antennas):
                _set(room.beams, entry, lane, 0j)
        _project(room, antennas, rank)
        for k in range(rank):
            store(room.diagonal, k, get(room.square, k * rank + k))
            if k < rank - 2:
                _reflect(room, antennas, rank, k)
            else:
                store(room.below, k, get(room.square, (rank - 1) * rank + k))
        _integrate(room, antennas, rank, has_slopes)
        if has_slopes:
            _slope(room, antennas, rank)
        for lane in range(min(WIDTH, items - start)):
            term, b = order[(start + lane) // batch], (start + lane) % batch
            values[b, term] = room.numbers[VALUE, 0, lane]
            for m in range(antennas if has_slopes else 0):
                for n in range(m + 1):
                    at = m * antennas + n
                    slope = complex(room.belief[at, 0, lane], room.belief[at, 1, lane] * (m > n))
                    slopes[b, term, 0, m, n], slopes[b, term, 0, n, m] = slope, slope.conjugate()


def blank_room(antennas: int, streams: int) -> Room:
    """The arrays in which the quadrature works."""
    matrices = (antennas + 1) * antennas, streams * antennas, (antennas + 1) * streams, streams**2
    return Room(*(np.zeros((size, 2, WIDTH)) for size in (*matrices, *[streams] * 6, 5)))


def average_logs(
    room: Room, belief: Array, term_user: Array, term_layer: Array, precoders: Array, slopes: bool
) -> tuple[Array, Array]:
    """Terms (batch, terms) and their slopes, for each user's `belief` as `Room` describes it."""
    batch, antennas, _ = precoders.shape
    values = np.empty((batch, len(term_user)))
    derivatives = np.empty((*values.shape, int(slopes), antennas, antennas), complex)
    # The first lane of an octet must have the most streams.
    order = (term_layer < 0).sum(axis=1).argsort(kind="stable")
    flat = belief.reshape(len(belief), -1)
    _average(room, flat, term_user, term_layer, order, precoders, values, derivatives)
    return values, derivatives


@kernel(fastmath=True)
def known_logs(
    channel: Array, term_user: Array, term_layer: Array, precoders: Array, slopes: bool
) -> tuple[Array, Array]:
    """The same without any error, for the channel's rows h = v^H."""
    batch, antennas, streams = precoders.shape
    values = np.empty((batch, len(term_user)))
    derivatives = np.empty((batch, len(term_user), int(slopes), antennas, antennas), np.complex128)
    heard = np.empty((len(channel), streams))
    for b in range(batch):
        for user in range(len(channel)):
            for stream in range(streams):
                gain = 0j
                for m in range(antennas):
                    gain += channel[user, m] * precoders[b, m, stream]
                heard[user, stream] = gain.real**2 + gain.imag**2
        for term in range(len(term_user)):
            user, power = term_user[term], 0.0
            for stream in range(streams):
                power += heard[user, stream] if term_layer[term, stream] >= 0 else 0.0
            values[b, term] = math.log1p(power)
            for m in range(antennas if slopes else 0):
                left = channel[user, m].conjugate() * (1 / (1 + power))
                for n in range(antennas):
                    derivatives[b, term, 0, m, n] = left * channel[user, n]
    return values, derivatives
