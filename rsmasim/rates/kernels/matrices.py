"""Eight small complex matrices side by side, one in each lane, within one work array."""

import math

import numpy as np

from rsmasim._support.compiling import helper
from rsmasim._support.lanes import (
    WIDTH,
    get,
    minus_product,
    repeated,
    root_of_ratio,
    scaled,
    store,
    times_real,
)
from rsmasim.arrays import Array

# A matrix in the work array: its first octet, and the strides of its two indices.
View = tuple[int, int, int]
OCTET = 2 * WIDTH
# So many pivots are multiplied before their logarithm is taken.
PIVOTS_AT_ONCE = 12


@helper()
def lane_of(work: Array, octet: int, lane: int) -> complex:
    """One lane of an octet."""
    at = np.uintp(OCTET * octet + lane)
    return complex(work[at], work[at + np.uintp(WIDTH)])


@helper()
def set_lane(work: Array, octet: int, lane: int, value: complex) -> None:
    """Write one lane of an octet."""
    at = np.uintp(OCTET * octet + lane)
    work[at], work[at + np.uintp(WIDTH)] = value.real, value.imag


@helper()
def product(work: Array, out: View, left: View, right: View, sizes: View, adds: bool) -> None:
    """out[i, j] = sum_k left[i, k] conj(right[j, k]), or if it `adds`, that plus what is there."""
    rows, columns, count = sizes
    for i in range(0, rows, 2):
        m = min(i + 1, rows - 1)
        for j in range(0, columns, 2):
            n = min(j + 1, columns - 1)
            a = b = c = d = repeated(work, 0)
            for k in range(count):
                one, other = left[0] + k * left[2], right[0] + k * right[2]
                upper, lower = get(work, one + i * left[1]), get(work, one + m * left[1])
                first, second = get(work, other + j * right[1]), get(work, other + n * right[1])
                a, b = minus_product(a, upper, first), minus_product(b, upper, second)
                c, d = minus_product(c, lower, first), minus_product(d, lower, second)
            top, bottom = out[0] + i * out[1], out[0] + m * out[1]
            if adds:
                a, b = a - get(work, top + j * out[2]), b - get(work, top + n * out[2])
                c, d = c - get(work, bottom + j * out[2]), d - get(work, bottom + n * out[2])
            store(work, top + j * out[2], scaled(a, -1.0))
            store(work, top + n * out[2], scaled(b, -1.0))
            store(work, bottom + j * out[2], scaled(c, -1.0))
            store(work, bottom + n * out[2], scaled(d, -1.0))


@helper()
def factorize(work: Array, at: int, size: int, spare: int, logs: Array) -> None:
    """I + the matrix `at` = L L^H in place, with 1 over L's diagonal; `logs` gets ln det."""
    one, excess = repeated(work, 1), repeated(work, 0)
    scale = one
    for j in range(size):
        for i in range(j, size):
            rest = get(work, at + i * size + j)
            for k in range(j):
                rest = minus_product(
                    rest, get(work, at + i * size + k), get(work, at + j * size + k)
                )
            if i == j:
                # The product of the pivots less 1 keeps its digits at any low SNR.
                excess = excess + times_real(one + excess, rest)
                scale = root_of_ratio(one, one + rest)
            store(work, at + i * size + j, scale if i == j else times_real(rest, scale))
        if j % PIVOTS_AT_ONCE == PIVOTS_AT_ONCE - 1 or j == size - 1:
            store(work, spare, excess)
            for lane in range(WIDTH):
                logs[lane] += math.log1p(work[OCTET * spare + lane])
            excess = repeated(work, 0)


@helper()
def invert(work: Array, factor: int, out: int, size: int) -> None:
    """out = conj(L^-1), so that T^-1 = out^T conj(out)."""
    for j in range(size):
        for i in range(size):
            rest = repeated(work, 1 if i == j else 0)
            for k in range(j, i):
                rest = minus_product(
                    rest, get(work, out + k * size + j), get(work, factor + i * size + k)
                )
            store(work, out + i * size + j, times_real(rest, get(work, factor + i * size + i)))
