"""The rates of one user on eight independent blocks of a frame at a time, one in each lane.

A block has B cells, and is heard in H = B x receive antennas samples. Column c of layer l of stream
s arrives as the pulse y = sum_q shapes[q, c] (front[c, q] . p[tile(c), l, :, s]). With
T = I + sum y y^H over the streams that a step hears, every gradient is dy = pull - C y.
"""

from typing import NamedTuple

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim._support.lanes import (
    WIDTH,
    conjugate,
    get,
    repeated,
    scaled,
    store,
    times_conjugate,
    times_real,
)
from rsmasim.arrays import Array
from rsmasim.rates.kernels.matrices import (
    OCTET,
    View,
    factorize,
    invert,
    lane_of,
    product,
    set_lane,
)


class Hearing(NamedTuple):
    """One user's `shapes` (Q, B, H) and `front` (samples, blocks, B, Q, antennas).

    `tiles` is (blocks, B), and `shares` (blocks,) are parts of the frame. Each step decodes the
    stream `wanted`, between the terms `total` and `rest`, which hear the streams `heard` (terms,
    streams). If it `is_linear`, the symbols are the columns of the pulses times `spread` (B, B),
    unless that is empty.
    """

    shapes: Array
    front: Array
    tiles: Array
    shares: Array
    heard: Array
    total: Array
    rest: Array
    wanted: Array
    spread: Array
    is_linear: bool


class Found(NamedTuple):
    """An item is one precoder on one sample and block. An empty array is not computed.

    `values` (items, steps, 1) gets ln det, or if linear (items, steps, layers x B) each symbol's
    1 - MSE. `weights` of that shape stand in for 1/MSE in the gradient. `gradients` (batch, 1 or
    samples, steps, tiles, layers, antennas, streams) is added to, and `curvature` (items, steps, H,
    H) gets C.
    """

    values: Array
    weights: Array
    gradients: Array
    curvature: Array


@helper()
def _arrive(
    user: Hearing, precoders: Array, places: Array, work: Array, mixes: int, pulses: int
) -> None:
    """The `pulses` (streams, layers, B, H) of the items at `places` (lanes, 3)."""
    (parts, cells, size), (_, _, layers, antennas, streams) = user.shapes.shape, precoders.shape
    for lane in range(WIDTH):
        batch, sample, block = places[lane, 0], places[lane, 1], places[lane, 2]
        for c in range(cells):
            front, beams = user.front[sample, block, c], precoders[batch, user.tiles[block, c]]
            for s in range(streams):
                for layer in range(layers):
                    for q in range(parts):
                        along = 0j
                        for m in range(antennas):
                            along += front[q, m] * beams[layer, m, s]
                        column = (s * layers + layer) * cells + c
                        set_lane(work, mixes + column * parts + q, lane, along)
    for column in range(streams * layers * cells):
        for r in range(size):
            heard = repeated(work, 0)
            for q in range(parts):
                shape = repeated(work, user.shapes[q, column % cells, r])
                heard = heard + shape * get(work, mixes + column * parts + q)
            store(work, pulses + column * size + r, heard)


@helper()
def _pull_back(
    user: Hearing, gradients: Array, places: Array, work: Array, at: View, step: int, stream: int
) -> None:
    """Add one stream's gradient in its beams, from that in its pulses. `places` are the live."""
    (parts, cells, size), (slopes, mixes, _) = user.shapes.shape, at
    _, groups, _, _, layers, antennas, _ = gradients.shape
    for column in range(layers * cells):
        for q in range(parts):
            along = repeated(work, 0)
            for r in range(size):
                shape = repeated(work, user.shapes[q, column % cells, r])
                along = along + times_conjugate(get(work, slopes + column * size + r), shape)
            store(work, mixes + column * parts + q, along)
    for lane in range(len(places)):
        batch, sample, block = places[lane, 0], places[lane, 1], places[lane, 2]
        own, share = gradients[batch, sample % groups, step], 2 * user.shares[block] / cells
        for c in range(cells):
            front, beams = user.front[sample, block, c], own[user.tiles[block, c]]
            for layer in range(layers):
                for q in range(parts):
                    pull = lane_of(work, mixes + (layer * cells + c) * parts + q, lane) * share
                    for m in range(antennas):
                        beams[layer, m, stream] += front[q, m].conjugate() * pull


@helper()
def _equalize(
    user: Hearing, found: Found, work: Array, at: Array, step: int, first: int, live: int
) -> None:
    """With G the symbols' pulses, A = T^-1 G and W the weights: C = A W A^H, and pull = A W."""
    _, cells, size = user.shapes.shape
    count, square = found.values.shape[2], size * size
    spread, bend, spare = at[SPREAD], at[BEND], at[SPARE]
    symbols, whitened, filters = at[VECTORS], at[VECTORS] + count * size, at[SLOPES]
    pulses, root = (
        at[PULSES] + user.wanted[step] * count * size,
        at[ROOTS] + user.total[step] * square,
    )
    for start in range(0, count * size if len(user.spread) else 0, cells * size):
        turn = (spread + cells * cells, 1, cells)
        product(
            work,
            (symbols + start, 1, size),
            (pulses + start, 1, size),
            turn,
            (size, cells, cells),
            False,
        )
    source, sizes = symbols if len(user.spread) else pulses, (count, size, size)
    product(work, (whitened, size, 1), (source, size, 1), (root, size, 1), sizes, False)
    has_slopes = len(found.gradients) > 0
    if has_slopes:
        for i in range(square):
            store(work, bend + i, conjugate(get(work, root + i)))
        product(work, (filters, size, 1), (whitened, size, 1), (bend, 1, size), sizes, False)
    for c in range(count):
        own = (whitened + c * size, 0, 1)
        product(work, (spare, 0, 0), own, own, (1, 1, size), False)
        for lane in range(live):
            share = found.values[first + lane, step, c] = work[OCTET * spare + lane]
            weight = found.weights[first + lane, step, c] if len(found.weights) else 1 / (1 - share)
            work[OCTET * spare + lane] = weight
        for i in range(c * size, (c + 1) * size if has_slopes else 0):
            store(work, symbols + i, times_real(get(work, filters + i), get(work, spare)))
    if has_slopes:
        product(
            work,
            (bend, size, 1),
            (symbols, 1, size),
            (filters, 1, size),
            (size, size, count),
            False,
        )
    for i in range(count * size if has_slopes else 0):
        store(work, whitened + i, get(work, symbols + i))
    for start in range(0, count * size if has_slopes and len(user.spread) else 0, cells * size):
        turn = (spread, cells, 1)
        product(
            work,
            (whitened + start, 1, size),
            (symbols + start, 1, size),
            turn,
            (size, cells, cells),
            False,
        )


MIXES, PULSES, GRAMS, ROOTS, BEND, VECTORS, SLOPES, SPREAD, SPARE, END = range(10)


def places_in_work(user: Hearing, layers: int) -> Array:
    """The first octet of each part of the work array, and last the octets that it needs."""
    (parts, cells, size), (terms, streams) = user.shapes.shape, user.heard.shape
    count, square = layers * cells, size * size
    sizes = [streams * count * parts, streams * count * size, streams * square, terms * square]
    sizes += [2 * square, 2 * count * size, count * size, 2 * user.spread.size, 1]
    return np.cumsum([0, *sizes])


@kernel(error_model="numpy", fastmath={"contract"})
def block_rates(user: Hearing, precoders: Array, found: Found, work: Array, at: Array) -> None:
    """Fill `found` for `precoders` (batch, tiles, layers, antennas, streams)."""
    (samples, blocks, cells), size = user.front.shape[:3], user.shapes.shape[2]
    (terms, streams), items = user.heard.shape, len(found.values)
    count, square, has_slopes = precoders.shape[2] * cells, size * size, len(found.gradients) > 0
    pulses, grams, roots, bend, slopes = at[PULSES], at[GRAMS], at[ROOTS], at[BEND], at[SLOPES]
    places, logs = np.empty((WIDTH, 3), np.intp), np.empty((terms, WIDTH))
    for i in range(user.spread.size):
        entry = repeated(work, user.spread[i // cells, i % cells])
        store(work, at[SPREAD] + i, entry)
        store(work, at[SPREAD] + user.spread.size + i, conjugate(entry))
    for first in range(0, items, WIDTH):
        live = min(WIDTH, items - first)
        for lane in range(WIDTH):
            item, places[lane, 2] = divmod(first + min(lane, live - 1), blocks)
            places[lane, 0], places[lane, 1] = divmod(item, samples)
        _arrive(user, precoders, places, work, at[MIXES], pulses)
        for s in range(streams):
            own = (pulses + s * count * size, 1, size)
            product(work, (grams + s * square, size, 1), own, own, (size, size, count), False)
        for term in range(terms):
            for i in range(square):
                summed = repeated(work, 0)
                for s in range(streams):
                    summed = (
                        summed + get(work, grams + s * square + i)
                        if user.heard[term, s]
                        else summed
                    )
                store(work, bend + i, summed)
            for lane in range(WIDTH):
                logs[term, lane] = 0
            factorize(work, bend, size, at[SPARE], logs[term])
            if user.is_linear:
                invert(work, bend, roots + term * square, size)
            elif has_slopes:
                invert(work, bend, bend + square, size)
                own = (bend + square, 1, size)
                product(work, (roots + term * square, size, 1), own, own, (size, size, size), False)
        for step in range(len(user.wanted)):
            total, rest = user.total[step], user.rest[step]
            if user.is_linear:
                _equalize(user, found, work, at, step, first, live)
            for lane in range(0 if user.is_linear else live):
                found.values[first + lane, step, 0] = logs[total, lane] - logs[rest, lane]
            if not has_slopes:
                continue
            # From here on `bend` holds -C.
            for i in range(square):
                if user.is_linear:
                    turn = scaled(get(work, bend + i), -1.0)
                else:
                    turn = get(work, roots + total * square + i) - get(
                        work, roots + rest * square + i
                    )
                store(work, bend + i, turn)
                for lane in range(live if len(found.curvature) else 0):
                    found.curvature[first + lane, step, i // size, i % size] = -lane_of(
                        work, bend + i, lane
                    )
            for s in range(streams):
                if not user.heard[total, s]:
                    continue
                is_wanted = s == user.wanted[step]
                out, matrix, adds = slopes, bend, False
                if is_wanted and user.is_linear:
                    out, adds = at[VECTORS] + count * size, True
                elif is_wanted:
                    matrix = roots + total * square
                own = (pulses + s * count * size, size, 1)
                product(work, (out, size, 1), own, (matrix, 1, size), (count, size, size), adds)
                _pull_back(user, found.gradients, places[:live], work, (out, at[MIXES], 0), step, s)
