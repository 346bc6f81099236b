"""An FFT on octets, for sizes that are powers of two.

Compiled code cannot call SciPy's. This one is only used for convolutions, so it leaves the
frequencies in an order of its own, and spends no time on sorting them.
"""

from functools import cache

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim._support.lanes import (
    WIDTH,
    first_fours,
    first_ones,
    first_twos,
    get,
    minus_j,
    plus_j,
    second_fours,
    second_ones,
    second_twos,
    store,
    times_conjugate,
)
from rsmasim.arrays import Array, phasor

LEAST_SIZE = 2 * WIDTH
CACHE_LINE_BYTES = 64


def aligned(shape: tuple[int, ...], precision: type) -> Array:
    """Zeros that begin at the start of a cache line."""
    count, size = int(np.prod(shape)), np.dtype(precision).itemsize
    memory: Array = np.zeros(count + CACHE_LINE_BYTES // size, precision)
    skip = -memory.ctypes.data % CACHE_LINE_BYTES // size
    return memory[skip : skip + count].reshape(shape)


def pack(values: Array, precision: type) -> Array:
    """Complex (..., 8 m) to octets (..., 16 m)."""
    octets = values.reshape(*values.shape[:-1], -1, WIDTH)
    packed = aligned((*octets.shape[:-1], 2, WIDTH), precision)
    packed[..., 0, :], packed[..., 1, :] = octets.real, octets.imag
    return packed.reshape(*values.shape[:-1], -1)


def unpack(packed: Array) -> Array:
    """The complex numbers of an array that is packed in octets."""
    octets = packed.reshape(*packed.shape[:-1], -1, 2, WIDTH)
    values = np.empty((*octets.shape[:-2], WIDTH), complex)
    values.real, values.imag = octets[..., 0, :], octets[..., 1, :]
    return values.reshape(*packed.shape[:-1], -1)


@cache
def twiddles(size: int, precision: type) -> Array:
    """The factors of each pass of `forward` in turn, as octets."""
    rows, span = [], size
    if size.bit_length() % 2 == 0:
        rows.append(phasor(-np.arange(span // 2) / span))
        span //= 2
    while span > LEAST_SIZE:
        turns = np.arange(span // 4).reshape(-1, 1, WIDTH) * np.arange(1, 4)[:, None]
        rows.append(phasor(-turns.ravel() / span))
        span //= 4
    rows += [phasor(-(np.arange(WIDTH) % half) / (2 * half)) for half in (8, 4, 2)]
    return pack(np.concatenate(rows), precision)


@cache
def frequencies(size: int) -> Array:
    """The frequency at each place of a transform, found by transforming a delay of one sample."""
    delayed = pack(np.eye(1, size, 1, dtype=complex)[0], np.float64)
    forward(delayed, 0, size // WIDTH, twiddles(size, np.float64))
    return np.rint(-np.angle(unpack(delayed)) / (2 * np.pi) * size).astype(int) % size


@kernel()
def forward(data: Array, start: int, octets: int, factors: Array) -> None:
    """The unscaled DFT of so many octets from `start` on, in place: decimation in frequency."""
    span, at = octets, 0
    if not octets & 0xAAAAAAAA:
        span = at = octets // 2
        for i in range(span):
            a, b = get(data, start + i), get(data, start + i + span)
            store(data, start + i, a + b)
            store(data, start + i + span, (a - b) * get(factors, i))
    while span > 2:
        span //= 4
        for first in range(start, start + octets, 4 * span):
            for j in range(span):
                i, own = first + j, at + 3 * j
                a, b = get(data, i), get(data, i + span)
                c, d = get(data, i + 2 * span), get(data, i + 3 * span)
                a, b, c, d = a + c, b + d, a - c, b - d
                store(data, i, a + b)
                store(data, i + span, minus_j(c, d) * get(factors, own))
                store(data, i + 2 * span, (a - b) * get(factors, own + 1))
                store(data, i + 3 * span, plus_j(c, d) * get(factors, own + 2))
        at += 3 * span
    eights, fours, twos = get(factors, at), get(factors, at + 1), get(factors, at + 2)
    for i in range(start, start + octets, 2):
        a, b = get(data, i), get(data, i + 1)
        a, b = a + b, (a - b) * eights
        a, b = first_fours(a, b), second_fours(a, b)
        a, b = a + b, (a - b) * fours
        a, b = first_twos(a, b), second_twos(a, b)
        a, b = a + b, (a - b) * twos
        a, b = first_ones(a, b), second_ones(a, b)
        store(data, i, a + b)
        store(data, i + 1, a - b)


@kernel()
def backward(data: Array, start: int, octets: int, factors: Array) -> None:
    """The adjoint of `forward`, which is its inverse times the size."""
    at = len(factors) // (2 * WIDTH) - 3
    eights, fours, twos = get(factors, at), get(factors, at + 1), get(factors, at + 2)
    for i in range(start, start + octets, 2):
        a, b = get(data, i), get(data, i + 1)
        a, b = a + b, a - b
        a, b = first_ones(a, b), times_conjugate(second_ones(a, b), twos)
        a, b = a + b, a - b
        a, b = first_twos(a, b), times_conjugate(second_twos(a, b), fours)
        a, b = a + b, a - b
        a, b = first_fours(a, b), times_conjugate(second_fours(a, b), eights)
        store(data, i, a + b)
        store(data, i + 1, a - b)
    span = 2
    while 4 * span <= octets:
        at -= 3 * span
        for first in range(start, start + octets, 4 * span):
            for j in range(span):
                i, own = first + j, at + 3 * j
                a, b = get(data, i), times_conjugate(get(data, i + span), get(factors, own))
                c = times_conjugate(get(data, i + 2 * span), get(factors, own + 1))
                d = times_conjugate(get(data, i + 3 * span), get(factors, own + 2))
                a, b, c, d = a + c, b + d, a - c, b - d
                store(data, i, a + b)
                store(data, i + span, plus_j(c, d))
                store(data, i + 2 * span, a - b)
                store(data, i + 3 * span, minus_j(c, d))
        span *= 4
    for i in range(span if span < octets else 0):
        a, b = get(data, start + i), times_conjugate(get(data, start + i + span), get(factors, i))
        store(data, start + i, a + b)
        store(data, start + i + span, a - b)
