"""The product with a covariance whose beams change from tile to tile, at several antennas.

K = sum_qr (g_q a_q kron D_q) F^H diag(m_qr) F (g_r a_r kron D_r)^H, for the arrivals a and the
OFDM transform F. Within a symbol, F^H diag(m) F is a cyclic convolution, so the power-of-two FFT
serves any number of subcarriers.
"""

from typing import Any, NamedTuple

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim._support.lanes import WIDTH, get, repeated, store, times_conjugate
from rsmasim.arrays import Array
from rsmasim.rates.kernels.fourier import backward, forward


class Tiles(NamedTuple):
    """The `arrivals` (parts, antennas), and the m as `spectra` (periods, parts, parts, octets).

    Symbol k has `width` samples and lies in `periods[k]`. `symbol` is room for one, in each part,
    and `heard` for a block at each antenna.
    """

    arrivals: Array
    spectra: Array
    periods: Array
    width: int
    twiddles: Array
    symbol: Array
    heard: Array


@helper()
def _copy(source: Array, start: int, target: Array, to: int, count: int) -> None:
    """So many samples, between places that need not begin an octet."""
    whole = count // WIDTH if start % WIDTH == 0 and to % WIDTH == 0 else 0
    for i in range(whole):
        store(target, to // WIDTH + i, get(source, start // WIDTH + i))
    for i in range(whole * WIDTH, count):
        one, other = (
            np.uintp(start + i + (start + i & -WIDTH)),
            np.uintp(to + i + (to + i & -WIDTH)),
        )
        target[other] = source[one]
        target[other + np.uintp(WIDTH)] = source[one + np.uintp(WIDTH)]


@kernel()
def _gather(factors: Any, tiles: Tiles, gains: Array, vector: Array, block: int) -> None:
    """Row q of the work gets (g_q a_q kron D_q)^H v, for one block."""
    outer, inner, work, twiddles = factors.outer, factors.inner, factors.work, factors.twiddles
    (parts, antennas), heard = tiles.arrivals.shape, tiles.heard
    size, used = outer.shape[1] // (2 * WIDTH), len(factors.window) // (2 * WIDTH)
    for m in range(antennas):
        start = (m * len(factors.phases) + block) * used
        for i in range(size):
            store(heard, m * size + i, get(vector, start + i) if i < used else repeated(work, 0))
        forward(heard, m * size, size, twiddles)
    for q in range(parts):
        for m in range(antennas):
            turn = repeated(work, tiles.arrivals[q, m] * gains[q] * factors.phases[block, q])
            for i in range(size):
                seen = times_conjugate(get(heard, m * size + i), turn * get(outer, q * size + i))
                store(work, q * size + i, get(work, q * size + i) + seen if m else seen)
        backward(work, q * size, size, twiddles)
        for i in range(q * size, q * size + used):
            store(work, i, times_conjugate(get(work, i), get(inner, i)))


@helper()
def _transform(tiles: Tiles, work: Array, start: int, stride: int) -> None:
    """`symbol` gets the spectra of the symbol at `start` in the work's rows, `stride` apart."""
    symbol, parts = tiles.symbol, len(tiles.arrivals)
    size = len(symbol) // (2 * WIDTH * parts)
    for q in range(parts):
        for i in range(tiles.width // WIDTH, size):
            store(symbol, q * size + i, repeated(symbol, 0))
        _copy(work, q * stride + start, symbol, q * size * WIDTH, tiles.width)
        forward(symbol, q * size, size, tiles.twiddles)


@helper()
def _mix(tiles: Tiles, period: int, work: Array, start: int, stride: int, small: Array) -> None:
    """Convolve the parts of that symbol, in place."""
    symbol, parts = tiles.symbol, len(tiles.arrivals)
    size = len(symbol) // (2 * WIDTH * parts)
    _transform(tiles, work, start, stride)
    for i in range(size):
        for r in range(parts):
            store(small, r, get(symbol, r * size + i))
        for q in range(parts):
            own, mixed = ((period * size + i) * parts + q) * parts, repeated(symbol, 0)
            for r in range(parts):
                mixed = mixed + get(tiles.spectra, own + r) * get(small, r)
            store(symbol, q * size + i, mixed)
    for q in range(parts):
        backward(symbol, q * size, size, tiles.twiddles)
        _copy(symbol, q * size * WIDTH, work, q * stride + start, tiles.width)


@kernel()
def multiply_tiled(
    factors: Any, tiles: Tiles, gains: Array, vector: Array, image: Array, small: Array
) -> None:
    """image = K vector, for padded `factors` and each part's `gains`."""
    outer, inner, work, twiddles = factors.outer, factors.inner, factors.work, factors.twiddles
    (parts, antennas), heard, blocks = tiles.arrivals.shape, tiles.heard, len(factors.phases)
    size, used = outer.shape[1] // (2 * WIDTH), len(factors.window) // (2 * WIDTH)
    symbols, zero = len(tiles.periods) // blocks, repeated(work, 0)
    for block in range(blocks):
        _gather(factors, tiles, gains, vector, block)
        for k in range(symbols):
            period = tiles.periods[block * symbols + k]
            _mix(tiles, period, work, k * tiles.width, size * WIDTH, small)
        for q in range(parts):
            for i in range(size):
                own = q * size + i
                store(work, own, get(work, own) * get(inner, own) if i < used else zero)
            forward(work, q * size, size, twiddles)
        for m in range(antennas):
            for q in range(parts):
                turn = repeated(work, tiles.arrivals[q, m] * gains[q] * factors.phases[block, q])
                for i in range(size):
                    sent = get(work, q * size + i) * (turn * get(outer, q * size + i))
                    store(heard, i, get(heard, i) + sent if q else sent)
            backward(heard, 0, size, twiddles)
            for i in range(used):
                store(
                    image, (m * blocks + block) * used + i, get(heard, i) * get(factors.window, i)
                )


@kernel()
def tiled_grams(factors: Any, tiles: Tiles, gains: Array, vectors: Array, found: Array) -> None:
    """Add X_q conj(X_r) to `found` (items, like `spectra`), for `vectors` (items, count, length).

    X are the spectra that `spectra` multiplies. `gains` is (items, count, parts).
    """
    symbol, parts, blocks = tiles.symbol, len(tiles.arrivals), len(factors.phases)
    size, symbols = len(symbol) // (2 * WIDTH * parts), len(tiles.periods) // blocks
    for item in range(len(vectors)):
        for index in range(vectors.shape[1]):
            for block in range(blocks):
                _gather(factors, tiles, gains[item, index], vectors[item, index], block)
                for k in range(symbols):
                    _transform(tiles, factors.work, k * tiles.width, factors.outer.shape[1] // 2)
                    own, at = found[item], tiles.periods[block * symbols + k] * size * parts**2
                    for i in range(size):
                        for q in range(parts):
                            for r in range(parts):
                                one, other = get(symbol, q * size + i), get(symbol, r * size + i)
                                store(own, at, get(own, at) + times_conjugate(one, other))
                                at += 1
