"""From one stream's bits to its symbols and back, and the choice of modulation and code rate."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes import BlockCode, Code, Polar
from rsmasim.link.equalizers import Equalizer
from rsmasim.link.qam import Qam

MAX_CODE_RATE = 0.9
MAX_BITS_PER_SYMBOL = 8


@dataclass(frozen=True)
class Codec:
    """One block of `frames` frames with `bins` symbols each, coded if there is a `code`.

    A codeword is scrambled and interleaved, and known filler completes the block. Each `stream` has
    sequences of its own: with shared ones an interferer would be a valid codeword, and would be
    decoded in place of the wanted one. A stream whose codec `is_silent` is not sent.
    """

    qam: Qam
    frames: int
    bins: int
    code: BlockCode | None = None
    is_silent: bool = False
    stream: int = 0

    @property
    def capacity(self) -> int:
        """The bits that the symbols hold."""
        return self.frames * self.bins * self.qam.bits_per_symbol

    @property
    def payload(self) -> int:
        return self.capacity if self.code is None else self.code.payload

    def encode(self, bits: Array) -> Array:
        """Payloads (channels, payload) to symbols (channels, frames, bins)."""
        if self.code is not None:
            places, filler, flips = _sequences(self.capacity, self.code.length, self.stream)
            words, bits = self.code.encode(bits), np.tile(filler, (len(bits), 1))
            bits[:, places] = words ^ flips
        return self.qam.modulate(bits).reshape(len(bits), self.frames, self.bins)

    def decode(self, equalizer: Equalizer, received: Array) -> Array:
        """Payloads (channels, payload). Interference counts as Gaussian noise."""
        symbols = equalizer.estimate(received)
        # The sign alone decides QPSK, which spares the costly gain of every symbol.
        if self.code is not None or self.qam.bits_per_symbol > 2:
            gain = equalizer.quality[0][:, None]
            symbols = symbols / np.where(np.abs(gain) > 1e-200, gain, 1)
        flat = symbols.reshape(len(symbols), -1)
        if self.code is None:
            return self.qam.decide(flat)
        llr = self.qam.llr(flat, np.tile(equalizer.quality[1], self.frames))
        places, _, flips = _sequences(self.capacity, self.code.length, self.stream)
        return self.code.decode(llr.take(places, 1) * (1.0 - 2.0 * flips))


def adapt_rate(rate: Array, backoff_db: Array, symbols: Array | int) -> tuple[Array, Array]:
    """Bits a symbol m and information bits k (with the CRC) for an average `rate` in bit a symbol.

    The rate is backed off to R = log2(1 + (2^rate - 1) 10^(-backoff/10)). Then m is the least of
    2, 4, 6, 8 with 0.9 m >= R, and k = floor(symbols min(R, 0.9 m)).
    """
    safe = np.log2(1 + (2.0**rate - 1) * 10 ** (-backoff_db / 10))
    bits = (2 * np.ceil(safe / MAX_CODE_RATE / 2 - 1e-9)).clip(2, MAX_BITS_PER_SYMBOL)
    information = np.floor(symbols * np.minimum(safe, MAX_CODE_RATE * bits) + 1e-9)
    return bits.astype(int), information.astype(int)


def predicted_bler(
    rate: Array, information: Array, symbols: Array | int, code: Code | None = None
) -> Array:
    """The normal approximation for symbols that carry `rate` bits, with the code's extra loss.

    BLER = Q((n log2(1 + g) + log2(n)/2 - k) / sqrt(n V)), with V = (1 - (1 + g)^-2) log2(e)^2
    (Polyanskiy, Poor and Verdu), for k bits of `information` in n `symbols`.
    """
    from scipy.special import ndtr

    mean, spread = _decodable(rate, information, symbols, code or Polar())
    return ndtr((information - mean) / spread)


def decodable_information(rate: Array, luck: Array, symbols: Array | int, code: Code) -> Array:
    """The most bits that a block decodes if its noise is `luck` standard deviations kind to it.

    With standard normal `luck`, k bits exceed this with the chance that `predicted_bler` gives.
    """
    information = symbols * rate
    # The loss depends a little on the rate that is sent, so a few rounds settle it.
    for _ in range(3):
        mean, spread = _decodable(rate, information, symbols, code)
        information = (mean + luck * spread).clip(0, symbols * MAX_CODE_RATE * MAX_BITS_PER_SYMBOL)
    return information


def _decodable(
    rate: Array, information: Array, symbols: Array | int, code: Code
) -> tuple[Array, Array]:
    sinr = (2.0**rate - 1) * 10 ** (-code.loss_db(information / symbols) / 10)
    spread = math.log2(math.e) * np.sqrt(symbols * (1 - (1 + sinr) ** -2.0) + 1e-12)
    return symbols * np.log2(1 + sinr) + np.log2(symbols) / 2, spread


@lru_cache(maxsize=256)
def _sequences(capacity: int, length: int, stream: int) -> tuple[Array, Array, Array]:
    """Where each of `length` coded bits goes, the filler of all places, and which bits are flipped.

    Only the difference between two streams' flips matters, so stream 0 has none.
    """
    rng = np.random.default_rng([capacity, stream] if stream else capacity)
    places, filler = rng.permutation(capacity), rng.integers(0, 2, capacity, dtype=np.uint8)
    return places[:length], filler, rng.integers(0, 2 if stream else 1, length, dtype=np.uint8)
