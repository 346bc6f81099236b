"""Gray-labelled square QAM of unit energy, and BPSK.

A square constellation is two independent amplitude axes. The first half of a symbol's bits sets
the real part and the second half the imaginary part. On an axis with the levels +-1, +-3, ...,
+-(M - 1), the first bit is the sign (0 is positive), and the fold y -> M/2 - |y| leaves an axis
of M/2 levels that the remaining bits label in the same way.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError

BITS_PER_SYMBOL = (1, 2, 4, 6, 8)


@dataclass(frozen=True)
class Qam:
    """A constellation of m = `bits_per_symbol` bits; m = 1 is BPSK on the real axis.

    Bits are uint8, a positive LLR means bit 0, and leading axes are batch axes.

    Examples:
        >>> qam = Qam(bits_per_symbol=2)
        >>> (qam.modulate(np.array([0, 1], np.uint8)) * 2**0.5).round(3)
        array([1.-1.j])
    """

    bits_per_symbol: int

    def __post_init__(self) -> None:
        if self.bits_per_symbol not in BITS_PER_SYMBOL:
            raise InputError(
                f"There is no constellation with {self.bits_per_symbol} bits per symbol: "
                f"choose from {', '.join(map(str, BITS_PER_SYMBOL))}."
            )

    def modulate(self, bits: Array) -> Array:
        """Bits (..., symbols * m) to complex symbols (..., symbols) of mean energy 1."""
        bits = np.asarray(bits, dtype=np.uint8)
        if bits.shape[-1] % self.bits_per_symbol:
            raise InputError(
                f"{bits.shape[-1]} bits do not fill symbols of {self.bits_per_symbol} bits."
            )
        depth = self._bits_per_axis
        labels = bits[..., ::depth]
        for place in range(1, depth):
            labels = labels + labels + bits[..., place::depth]
        amplitudes = (self._half_spacing * _levels(depth)).take(labels)
        if self.bits_per_symbol == 1:
            return amplitudes.astype(np.complex128)
        return amplitudes.view(np.complex128)

    def decide(self, symbols: Array) -> Array:
        """The bits (..., symbols * m) of the points nearest to `symbols` (..., symbols)."""
        folded = self._amplitudes(symbols)
        depth = self._bits_per_axis
        bits = np.empty((*folded.shape[:-1], folded.shape[-1] * depth), dtype=np.bool_)
        for place in range(depth):
            if place:
                folded = 2 ** (depth - place) * self._half_spacing - np.abs(folded)
            np.less(folded, 0.0, out=bits[..., place::depth])
        return bits.view(np.uint8)

    def llr(self, symbols: Array, sinr: Array | float) -> Array:
        """Max-log LLRs (..., symbols * m) of unbiased symbols z = s + CN(0, 1/sinr).

        LLR = sinr (min |z - s|^2 over the points with bit 1, less the same over bit 0). `sinr` is
        linear and broadcasts against `symbols` (..., symbols). Where it is 0 so is the LLR.
        """
        sinr = np.atleast_1d(sinr)
        if not sinr.all():
            # Equalising a channel that is zero leaves infinities, which a zero does not cancel.
            symbols = np.where(sinr == 0, 0.0, symbols)
        if sinr.shape[-1] > 1 and self.bits_per_symbol > 1:
            symbols, sinr = np.broadcast_arrays(symbols, sinr)
            sinr = np.repeat(sinr, 2, axis=-1)
        amplitudes = self._amplitudes(symbols)
        depth, unit = self._bits_per_axis, self._half_spacing
        if depth == 1:
            return amplitudes * (4.0 * unit * sinr)

        scale = 4.0 * unit**2 * sinr
        *batch, count = np.broadcast_shapes(amplitudes.shape, scale.shape)
        llr = np.empty((*batch, count * depth))
        folded = amplitudes / unit
        for place in range(depth - 1):
            # The nearest level is 2 n + 1 and the nearest of the other sign is -1, so the squared
            # distances differ by 4 (n + 1) (|y| - n).
            positive_levels = 2 ** (depth - place - 1)
            size = np.abs(folded)
            nearest = np.minimum(np.floor(0.5 * size), positive_levels - 1)
            margin = np.copysign((nearest + 1.0) * (size - nearest), folded)
            np.multiply(margin, scale, out=llr[..., place::depth])
            folded = positive_levels - size
        np.multiply(folded, scale, out=llr[..., depth - 1 :: depth])
        return llr

    def posterior(self, axes: Array, variance: Array) -> tuple[Array, Array]:
        """The mean and the variance of a level that is seen as `axes` = level + N(0, variance)."""
        unit = self._half_spacing
        if self._bits_per_axis == 1:
            mean = unit * np.tanh(unit * axes / variance)
            return mean, unit**2 - mean**2
        levels = (unit * _levels(self._bits_per_axis)).reshape(-1, *[1] * axes.ndim)
        logs = levels * (axes - levels / 2) / variance
        chances = np.exp(logs - logs.max(axis=0))
        chances /= chances.sum(axis=0)
        mean = (chances * levels).sum(axis=0)
        return mean, (chances * (levels - mean) ** 2).sum(axis=0)

    def awgn_ber(self, snr: Array | float) -> Array:
        """The exact bit error rate in AWGN at linear Es/N0 `snr`, of any shape.

        BER = sum_i w_i Q(sqrt(2 g_i)), where g_i = snr ((2 i + 1) d)^2, d is half the spacing of
        the points, and w_i weighs the decision boundaries at the distance (2 i + 1) d.
        """
        from scipy.special import erfc  # Slow to import, and only theory curves need it.

        tails = 0.5 * erfc(np.sqrt(self._boundary_snr(snr)))
        return tails @ _boundary_weights(self._bits_per_axis)

    def rayleigh_ber(self, snr: Array | float) -> Array:
        """The exact bit error rate in Rayleigh fading of known gain, at linear mean Es/N0 `snr`.

        Each Q(sqrt(2 g)) of `awgn_ber` averages to (1 - sqrt(g / (1 + g))) / 2.
        """
        fade = 1.0 / (1.0 + self._boundary_snr(snr))
        tails = 0.5 * fade / (1.0 + np.sqrt(1.0 - fade))  # This form does not cancel at high SNR.
        return tails @ _boundary_weights(self._bits_per_axis)

    @property
    def _bits_per_axis(self) -> int:
        return max(self.bits_per_symbol // 2, 1)

    @property
    def _half_spacing(self) -> float:
        if self.bits_per_symbol == 1:
            return 1.0
        return (1.5 / (2**self.bits_per_symbol - 1)) ** 0.5

    def _amplitudes(self, symbols: Array) -> Array:
        """The axes that carry bits, in the order of the bits."""
        if self.bits_per_symbol == 1:
            return np.real(symbols)
        return np.ascontiguousarray(symbols, dtype=np.complex128).view(np.float64)

    def _boundary_snr(self, snr: Array | float) -> Array:
        distances = self._half_spacing * np.arange(1, 2 * 2**self._bits_per_axis - 1, 2)
        return np.multiply.outer(snr, distances**2)


@cache
def _levels(bits_per_axis: int) -> Array:
    """The level (+-1, +-3, ...) of each label, with the first bit as the most significant."""
    levels = np.zeros(1)
    for _ in range(bits_per_axis):
        positive = len(levels) - levels
        levels = np.concatenate([positive, -positive])
    return levels


@cache
def _boundary_weights(bits_per_axis: int) -> Array:
    """What the noise adds to the bit error rate by carrying a level over its i-th boundary."""
    labels = np.argsort(_levels(bits_per_axis))
    weights = np.zeros(len(labels) - 1)
    for sent, label in enumerate(labels):
        wrong_bits = np.bitwise_count(labels[sent:] ^ label).astype(np.int64)
        weights[: len(wrong_bits) - 1] += np.diff(wrong_bits)
    # Only upward errors were counted; the downward ones mirror them.
    return 2.0 * weights / (len(labels) * bits_per_axis)
