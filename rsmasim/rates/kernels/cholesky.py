"""Many small Hermitian factorisations side by side, one in each lane of a SIMD vector."""

import math
from typing import Any

import numpy as np

from rsmasim._support.compiling import helper, kernel, meanwhile
from rsmasim._support.lanes import (
    VECTOR_BYTES,
    blank_rows,
    conjugate,
    entry,
    fill,
    imaginary,
    load,
    minus_product,
    paired,
    real,
    root,
    set_entry,
    store,
)
from rsmasim.arrays import Array

# So many vectors of inverses of a 4 x 4 frame stay in the processor's cache until they are summed.
GROUPS_AT_ONCE = 9


@helper(forceinline=True)
def _minus_dots(
    one: Any, two: Any, left: Array, at: int, right: Array, first: int, second: int, count: int
) -> tuple[Any, Any]:
    """one - sum_k left[at + k] conj(right[first + k]), and the same for `two` and `second`.

    Loads set the pace, and two sums share those of `left`.
    """
    for k in range(count):
        shared = entry(left, at + k)
        one = minus_product(one, shared, entry(right, first + k))
        two = minus_product(two, shared, entry(right, second + k))
    return one, two


@helper(forceinline=True)
def _mix_rows(matrix: Array, source: Array, target: Array, top: int, more: int) -> None:
    """Row `top` of the product and up to four `more`; the last one stands in for any others."""
    i, j, k = np.uintp(top), np.uintp(top + min(1, more)), np.uintp(top + min(2, more))
    m, n = np.uintp(top + min(3, more)), np.uintp(top + more)
    a = b = c = d = e = fill(source, 0)
    for column in range(np.uintp(matrix.shape[1])):
        value = load(source, column)
        a = a + value * fill(source, matrix[i, column])
        b = b + value * fill(source, matrix[j, column])
        c = c + value * fill(source, matrix[k, column])
        d = d + value * fill(source, matrix[m, column])
        e = e + value * fill(source, matrix[n, column])
    store(target, i, a)
    store(target, j, b)
    store(target, k, c)
    store(target, m, d)
    store(target, n, e)


@helper(forceinline=True)
def _mix(matrix: Array, source: Array, target: Array) -> None:
    """target = matrix @ source, five rows at a time so that the sums overlap."""
    for top in range(0, len(matrix) - 4, 5):
        _mix_rows(matrix, source, target, top, 4)
    rest = len(matrix) % 5
    if rest > 0:
        _mix_rows(matrix, source, target, len(matrix) - rest, rest - 1)


@helper(forceinline=True)
def _factorize(matrix: Array, size: int, pivots: Array, scales: Array) -> None:
    """I + matrix = L L^H in place, two columns at a time; `scales` is 1 over L's diagonal."""
    one = scale = later = fill(matrix, 1)
    link = entry(matrix, 0)
    for j in range(0, size, 2):
        own = j * (j + 1) // 2
        for i in range(j, size):
            row, beyond = i * (i + 1) // 2, min(i - j, 1)
            a, b = entry(matrix, row + j), entry(matrix, row + j + beyond)
            a, b = _minus_dots(a, b, matrix, row, matrix, own, own + beyond * (j + 1), j)
            if i == j:
                scale = one / root(one + real(a))
                store(pivots, j, one + real(a))
                store(scales, j, scale)
                continue
            a = set_entry(matrix, row + j, a, scale)
            if i == j + 1:
                link, pivot = a, one + real(minus_product(b, a, a))
                later = one / root(pivot)
                store(pivots, i, pivot)
                store(scales, i, later)
            else:
                set_entry(matrix, row + j + 1, minus_product(b, a, link), later)


@helper(forceinline=True)
def _invert(factor: Array, size: int, scales: Array, columns: Array) -> None:
    """Overwrite L with (L L^H)^-1, doubled off the diagonal so that a trace is a plain sum.

    `columns` holds conj(L^-1) column by column, which makes every sum run along memory.
    """
    nought = fill(factor, 0)
    zero, one = paired(nought, nought), paired(fill(factor, 1), nought)
    for j in range(size):
        column = j * size - j * (j - 1) // 2
        for i in range(j, size, 2):
            lower = min(i + 1, size - 1)
            row, below = i * (i + 1) // 2, lower * (lower + 1) // 2
            a, b = _minus_dots(
                one if i == j else zero, zero, columns, column, factor, row + j, below + j, i - j
            )
            a = set_entry(columns, column + i - j, a, load(scales, i))
            if lower > i:
                b = minus_product(b, a, entry(factor, below + i))
                set_entry(columns, column + lower - j, b, load(scales, lower))
    for i in range(size):
        own, row = i * size - i * (i - 1) // 2, i * (i + 1) // 2
        for j in range(0, i + 1, 2):
            k = min(j + 1, i)
            first, second = j * size - j * (j + 1) // 2 + i, k * size - k * (k + 1) // 2 + i
            a, b = _minus_dots(zero, zero, columns, own, columns, first, second, size - i)
            set_entry(factor, row + j, a, fill(factor, (i == j) - 2))
            set_entry(factor, row + k, b, fill(factor, (i == k) - 2))


@helper(forceinline=True)
def _begin(
    basis: Array,
    weights: Array,
    start: int,
    weight: Array,
    matrix: Array,
    pivots: Array,
    scales: Array,
    logs: Array,
) -> None:
    """Form and factorise the T of the items from `start` on, and fill in their ln det(T)/n."""
    used = min(weight.shape[1], len(weights) - start)
    for lane in range(used):
        for index in range(len(basis)):
            weight[index, lane] = weights[start + lane, index]
    _mix(basis.T, weight, matrix)
    _factorize(matrix, len(pivots), pivots, scales)
    for lane in range(used):
        total, product = 0.0, 1.0
        for j in range(len(pivots)):
            # Every pivot of I + (positive semidefinite) is at least 1.
            product *= pivots[j, lane] if pivots[j, lane] > 0.5 else np.nan
            if product > 1e200:
                total, product = total + math.log(product), 1.0
        logs[start + lane] = (total + math.log(product)) / len(pivots)


@kernel(error_model="numpy")
def log_determinants(basis: Array, probes: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """ln det(T)/n and tr(T^-1 probe)/n for each T = I + weights[i] . basis.

    `basis` and `probes` hold packed Hermitian matrices (count, n (n + 1)), and their type sets the
    precision. A matrix that rounding has made indefinite gives NaN.
    """
    items, lanes = len(weights), VECTOR_BYTES // basis.itemsize
    logs, traces = np.empty(items), np.empty((items, len(probes)))
    weight, trace = blank_rows(len(basis), basis), blank_rows(len(probes), basis)
    matrix, columns = blank_rows(basis.shape[1], basis), blank_rows(basis.shape[1], basis)
    pivots, scales = blank_rows(size, basis), blank_rows(size, basis)
    for start in range(0, items, lanes):
        _begin(basis, weights, start, weight, matrix, pivots, scales, logs)
        if len(probes):
            _invert(matrix, size, scales, columns)
            _mix(probes, matrix, trace)
            for lane in range(min(lanes, items - start)):
                for index in range(len(probes)):
                    traces[start + lane, index] = trace[index, lane] / size
    return logs, traces


@kernel(error_model="numpy")
def summed_inverses(basis: Array, weights: Array, shares: Array, size: int) -> tuple[Array, Array]:
    """ln det(T)/n of each T, and sum_i shares[i, k] T_i^-1 as `_invert` packs it, (k, entries)."""
    lanes, (items, count), entries = VECTOR_BYTES // basis.itemsize, shares.shape, basis.shape[1]
    logs, sums, run = np.empty(items), np.zeros((count, entries)), GROUPS_AT_ONCE * lanes
    weight, share = blank_rows(len(basis), basis), blank_rows(run, basis)
    pivots, scales = blank_rows(size, basis), blank_rows(size, basis)
    matrix, columns = blank_rows(entries, basis), blank_rows(entries, basis)
    found = blank_rows(entries * GROUPS_AT_ONCE, basis).reshape((entries, run))
    for start in range(0, items, run):
        used = min(run, items - start)
        for group in range(-(-used // lanes)):
            _begin(basis, weights, start + group * lanes, weight, matrix, pivots, scales, logs)
            _invert(matrix, size, scales, columns)
            for row in range(entries):
                store(found, row * GROUPS_AT_ONCE + group, load(matrix, row))
        # For the sum over the items, the lanes hold the shares.
        for first in range(0, count, lanes):
            for item in range(run):
                for k in range(min(lanes, count - first)):
                    share[item, k] = shares[start + item, first + k] if item < used else 0.0
            _mix(found, share, matrix)
            for k in range(min(lanes, count - first)):
                for row in range(entries):
                    sums[first + k, row] += matrix[row, k]
    return logs, sums


@meanwhile
def _prepare_scoring() -> None:
    """A design searches in single precision, and its score will need double."""
    log_determinants(np.zeros((1, 2)), np.zeros((0, 2)), np.zeros((0, 1)), 1)


@helper(forceinline=True)
def _equalize(
    factor: Array, columns: Array, scales: Array, size: int, pulses: Array, first: int, second: int
) -> tuple[Any, Any]:
    """Turn the pulses g at `first` and `second` into a = T^-1 g; returns their errors 1 - g^H a.

    `factor` holds L by rows, and `columns` by columns. Between the passes a pulse is conjugated.
    """
    error = other = fill(factor, 1)
    for t in range(size):
        a, b = entry(pulses, first + t), entry(pulses, second + t)
        a, b = _minus_dots(a, b, factor, t * (t + 1) // 2, pulses, first, second, t)
        a = set_entry(pulses, first + t, conjugate(a), load(scales, t))
        b = set_entry(pulses, second + t, conjugate(b), load(scales, t))
        error, other = (
            error - real(a) * real(a) - imaginary(a) * imaginary(a),
            other - real(b) * real(b) - imaginary(b) * imaginary(b),
        )
    for t in range(size - 1, -1, -1):
        below, later = t * size - t * (t - 1) // 2 + 1, size - t - 1
        a, b = entry(pulses, first + t), entry(pulses, second + t)
        a, b = _minus_dots(a, b, columns, below, pulses, first + t + 1, second + t + 1, later)
        set_entry(pulses, first + t, conjugate(a), load(scales, t))
        set_entry(pulses, second + t, conjugate(b), load(scales, t))
    return error, other


@kernel(error_model="numpy")
def lmmse_rates(
    basis: Array, shapes: Array, weights: Array, mixes: Array, size: int
) -> tuple[Array, Array, Array]:
    """R = -mean ln e_i for each T = I + weights[i] . basis and G = mixes[i] . shapes.

    `shapes` holds matrices (count, 2 n^2) column by column. With A = T^-1 G and W = diag(1/(n e)),
    it also gives tr(A W A^H basis) and Re tr(shapes^H A W), from which the gradient follows.
    """
    items, lanes = len(weights), VECTOR_BYTES // basis.itemsize
    rates, traces, along = np.empty(items), np.empty(weights.shape), np.empty(mixes.shape)
    weight, mix = blank_rows(len(basis), basis), blank_rows(len(shapes), basis)
    matrix, columns = blank_rows(basis.shape[1], basis), blank_rows(basis.shape[1], basis)
    pulses, by_rows = blank_rows(shapes.shape[1], basis), blank_rows(shapes.shape[1], basis)
    errors, scales, one = blank_rows(size, basis), blank_rows(size, basis), fill(basis, 1)
    zero = paired(fill(basis, 0), fill(basis, 0))
    for start in range(0, items, lanes):
        used = min(lanes, items - start)
        weight[:, :used] = weights[start : start + used].T
        mix[:, :used] = mixes[start : start + used].T
        _mix(basis.T, weight, matrix)
        _mix(shapes.T, mix, pulses)
        _factorize(matrix, size, errors, scales)
        for i in range(size):
            for j in range(i + 1):
                at = j * size - j * (j + 1) // 2 + i
                set_entry(columns, at, entry(matrix, i * (i + 1) // 2 + j), one)
        for i in range(0, size, 2):
            k = min(i + 1, size - 1)
            error, other = _equalize(matrix, columns, scales, size, pulses, i * size, k * size)
            store(errors, i, error)
            store(errors, k, other)
        for i in range(size):
            scale = one / root(load(errors, i) * fill(basis, size))
            for t in range(size):
                scaled = set_entry(by_rows, t * size + i, entry(pulses, i * size + t), scale)
                set_entry(pulses, i * size + t, scaled, scale)
        for i in range(size):
            for j in range(0, i + 1, 2):
                k, row = min(j + 1, i), i * (i + 1) // 2
                a, b = _minus_dots(zero, zero, by_rows, i * size, by_rows, j * size, k * size, size)
                set_entry(matrix, row + j, a, fill(basis, (i == j) - 2))
                set_entry(matrix, row + k, b, fill(basis, (i == k) - 2))
        _mix(basis, matrix, weight)
        _mix(shapes, pulses, mix)
        traces[start : start + used] = weight[:, :used].T
        along[start : start + used] = mix[:, :used].T
        for lane in range(used):
            total, product = 0.0, 1.0
            for i in range(size):
                product *= errors[i, lane] if errors[i, lane] > 0 else np.nan
                if product < 1e-200:
                    total, product = total + math.log(product), 1.0
            rates[start + lane] = -(total + math.log(product)) / size
    return rates, traces, along
