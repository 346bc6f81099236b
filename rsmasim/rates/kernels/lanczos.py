"""The Lanczos process on K = sum_qr M_qr D_q D_r^H, with each D applied by FFT.

One run from a vector z gives z^H (K + s)^-1 z for many shifts s at once. Gauss quadrature bounds
each from below and, since K is not negative, Gauss-Radau quadrature bounds it from above (Meurant
and Tichy, "On computing quadrature-based bounds for the A-norm of the error in CG", 2013).
"""

from typing import NamedTuple

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim._support.lanes import WIDTH, get, repeated, scaled, store, times_conjugate, total
from rsmasim.arrays import Array
from rsmasim.rates.kernels.fourier import backward, forward
from rsmasim.rates.kernels.tiles import Tiles, multiply_tiled

# Rounding may push an eigenvalue of K + s a little below s.
BELOW_THE_SHIFT = 0.9


class Factors(NamedTuple):
    """D_q = outer_q (a transform) inner_q on each block, times phases[block, q], as octets.

    For a cyclic path, `outer` is its ramp in time and `inner` its delay in frequency. Otherwise the
    block is padded with zeros: `outer` is the spectrum of the pulse, `inner` the ramp, and the
    output is cut to the `window`. `work` is flat, with room for each part and one more.
    """

    outer: Array
    inner: Array
    phases: Array
    window: Array
    twiddles: Array
    work: Array
    is_padded: bool


class Goal(NamedTuple):
    """A run ends when the weighted gaps of its bounds are within fixed + relative x value 0."""

    shifts: Array
    weights: Array
    fixed: float
    relative: float
    steps: int


@kernel()
def _spread(factors: Factors, vector: Array, start: int) -> None:
    """Row q of the work gets D_q^H v for the block at `start`, but for the inner factor."""
    outer, work, twiddles = factors.outer, factors.work, factors.twiddles
    parts, size = len(outer), outer.shape[1] // (2 * WIDTH)
    used, last = len(factors.window) // (2 * WIDTH), len(outer) * size
    if factors.is_padded:
        for i in range(size):
            store(work, last + i, get(vector, start + i) if i < used else repeated(work, 0))
        forward(work, last, size, twiddles)
    for first in range(0, parts * size, size):
        if factors.is_padded:
            for i in range(size):
                store(work, first + i, times_conjugate(get(work, last + i), get(outer, first + i)))
            backward(work, first, size, twiddles)
        else:
            for i in range(size):
                store(
                    work, first + i, times_conjugate(get(vector, start + i), get(outer, first + i))
                )
            forward(work, first, size, twiddles)


@kernel()
def _multiply(factors: Factors, mix: Array, vector: Array, image: Array, small: Array) -> None:
    """image = K vector. `small` holds an octet for each pair of parts, and one for each part."""
    outer, inner, work, twiddles = factors.outer, factors.inner, factors.work, factors.twiddles
    window, phases = factors.window, factors.phases
    parts, size, used = len(outer), outer.shape[1] // (2 * WIDTH), len(window) // (2 * WIDTH)
    held, last = parts * parts, parts * size
    for block in range(len(phases)):
        for q in range(parts):
            for r in range(parts):
                turned = mix[q, r] * phases[block, q] * phases[block, r].conjugate()
                store(small, q * parts + r, repeated(small, turned))
        _spread(factors, vector, block * used)
        for i in range(used):
            for r in range(parts):
                own = r * size + i
                store(small, held + r, times_conjugate(get(work, own), get(inner, own)))
            for q in range(parts):
                mixed = get(small, q * parts) * get(small, held)
                for r in range(1, parts):
                    mixed = mixed + get(small, q * parts + r) * get(small, held + r)
                store(work, q * size + i, mixed * get(inner, q * size + i))
        for first in range(0, last, size):
            if factors.is_padded:
                for i in range(used, size):
                    store(work, first + i, repeated(work, 0))
                forward(work, first, size, twiddles)
            else:
                backward(work, first, size, twiddles)
        target, at = (work, last) if factors.is_padded else (image, block * used)
        for i in range(size):
            summed = get(work, i) * get(outer, i)
            for q in range(1, parts):
                summed = summed + get(work, q * size + i) * get(outer, q * size + i)
            store(target, at + i, summed)
        if factors.is_padded:
            backward(work, last, size, twiddles)
            for i in range(used):
                store(image, block * used + i, get(work, last + i) * get(window, i))


@kernel(error_model="numpy")
def _orthogonalize(now: Array, image: Array, before: Array, coupling: float) -> tuple[float, float]:
    """The next Lanczos vector replaces `before`; gives the new diagonal entry and coupling."""
    octets = now.size // (2 * WIDTH)
    along = norm = repeated(now, 0)
    for i in range(octets):
        rest = get(image, i) - scaled(get(before, i), coupling)
        along = along + times_conjugate(rest, get(now, i))
        store(before, i, rest)
    diagonal = total(along).real
    for i in range(octets):
        rest = get(before, i) - scaled(get(now, i), diagonal)
        norm = norm + times_conjugate(rest, rest)
        store(before, i, rest)
    coupling = np.sqrt(total(norm).real)
    for i in range(octets if coupling > 0 else 0):
        store(before, i, scaled(get(before, i), 1 / coupling))
    return diagonal, coupling


@kernel(error_model="numpy")
def resolvents(
    factors: Factors,
    goal: Goal,
    mixes: Array,
    starts: Array,
    room: Array,
    small: Array,
    solutions: Array,
    tiles: Tiles | None = None,
) -> tuple[Array, Array]:
    """z^H (K + s)^-1 z, (items, shifts), and z^H K z, for each item's mix and start z.

    A run that does not meet its goal gives NaN. Unless it is empty, `solutions` (items, shifts,
    length) gets (K + s)^-1 z. `room` has three rows, and one for each shift. With `tiles`, K is
    theirs, and a mix is one row of gains.
    """
    shifts, octets = len(goal.shifts), starts.shape[1] // (2 * WIDTH)
    values, means = np.zeros((len(mixes), shifts)), np.zeros(len(mixes))
    pivots, residuals, radau = np.empty(shifts), np.empty(shifts), np.empty(shifts)
    for item in range(len(mixes)):
        now, before, image, start = room[0], room[1], room[2], starts[item]
        for i in range(octets):
            store(now, i, repeated(now, 0))
            store(before, i, repeated(now, 0))
        # With nothing to subtract, this scales the start to unit length.
        length = _orthogonalize(before, start, now, 0.0)[1]
        for s in range(shifts):
            pivots[s], residuals[s], radau[s] = 1, length, 1 / (BELOW_THE_SHIFT * goal.shifts[s])
        coupling, is_met = 0.0, False
        for step in range(goal.steps):
            if tiles is None:
                _multiply(factors, mixes[item], now, image, small)
            else:
                multiply_tiled(factors, tiles, mixes[item, 0], now, image, small)
            earlier = coupling
            diagonal, coupling = _orthogonalize(now, image, before, earlier)
            if step == 0:
                means[item] = diagonal * length**2
            gap = 0.0
            for s in range(shifts):
                carried = earlier / pivots[s]
                pivots[s] = diagonal + goal.shifts[s] - earlier * carried
                stride, ratio = residuals[s] / pivots[s], coupling / pivots[s]
                values[item, s] += residuals[s] * stride
                residuals[s] *= -ratio
                least, spare = BELOW_THE_SHIFT * goal.shifts[s], radau[s] - 1 / pivots[s]
                radau[s] = spare / (least * spare + ratio**2) if spare > 0 else 1 / least
                gap += goal.weights[s] * radau[s] * residuals[s] ** 2 if pivots[s] > 0 else np.nan
                own, solved = (3 + s) * octets, (item * shifts + s) * octets
                for i in range(octets if len(solutions) else 0):
                    direction = get(now, i) - scaled(get(room, own + i), carried)
                    store(room, own + i, direction)
                    store(
                        solutions,
                        solved + i,
                        get(solutions, solved + i) + scaled(direction, stride),
                    )
            is_met = gap <= goal.fixed + goal.relative * values[item, 0]
            if is_met or np.isnan(gap):
                break
            now, before = before, now
        if not is_met:
            values[item, 0] = np.nan
    return values, means


@kernel()
def grams(factors: Factors, vectors: Array) -> Array:
    """v^H D_q D_r^H v for each of `vectors` (count, length), (count, parts, parts)."""
    inner, work, phases = factors.inner, factors.work, factors.phases
    parts, size = len(inner), inner.shape[1] // (2 * WIDTH)
    used = len(factors.window) // (2 * WIDTH)
    found = np.zeros((len(vectors), parts, parts), np.complex128)
    for index in range(len(vectors)):
        for block in range(len(phases)):
            _spread(factors, vectors[index], block * used)
            for q in range(parts):
                for i in range(q * size, q * size + used):
                    store(work, i, times_conjugate(get(work, i), get(inner, i)))
                for r in range(q + 1):
                    along = repeated(work, 0)
                    for i in range(used):
                        along = along + times_conjugate(
                            get(work, r * size + i), get(work, q * size + i)
                        )
                    turned = total(along) * phases[block, q] * phases[block, r].conjugate()
                    found[index, q, r] += turned
                    found[index, r, q] += turned.conjugate() if r < q else 0
    return found
