"""From one stream's bits to its symbols and back, and the choice of modulation and code rate."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes import BlockCode, Code, Polar
from rsmasim.link.equalizers import Equalizer
from rsmasim.link.mcs import ROUNDING, Continuous, Mcs
from rsmasim.link.qam import Qam


@dataclass(frozen=True)
class Codec:
    """One block of `frames` frames with `bins` symbols each, coded if there is a `code`.

    A codeword is scrambled and interleaved, and known filler completes the block. Each `stream` has
    sequences of its own: with shared ones an interferer would be a valid codeword, and would be
    decoded in place of the wanted one. A stream whose codec `is_silent` is not sent. A code that
    `is_interleaved` has put its bits in order for the constellation, so only whole symbols move.
    """

    qam: Qam
    frames: int
    bins: int
    code: BlockCode | None = None
    is_silent: bool = False
    stream: int = 0
    is_interleaved: bool = False

    def coded(
        self, code: Code, length: int, payload: int, mean_llr: float | None = None
    ) -> "Codec":
        """The same block with a codeword of that size."""
        own = code.for_symbols(length, payload, self.qam.bits_per_symbol)
        block = own or code.block(length, payload, mean_llr)
        return replace(self, code=block, is_interleaved=own is not None)

    @property
    def capacity(self) -> int:
        """The bits that the symbols hold."""
        return self.frames * self.bins * self.qam.bits_per_symbol

    @property
    def payload(self) -> int:
        """The data bits of a block."""
        return self.capacity if self.code is None else self.code.payload

    def encode(self, bits: Array) -> Array:
        """Payloads (channels, payload) to symbols (channels, frames, bins)."""
        if self.code is not None:
            places, filler, flips = self._sequences(self.code)
            words, bits = self.code.encode(bits), np.tile(filler, (len(bits), 1))
            bits[:, places] = words ^ flips
        return self.qam.modulate(bits).reshape(len(bits), self.frames, self.bins)

    def decode(self, equalizer: Equalizer, received: Array) -> Array:
        """Payloads (channels, payload). Interference counts as Gaussian noise."""
        # The sign alone decides QPSK, which spares the costly gain of every symbol.
        by_sign = self.code is None and self.qam.bits_per_symbol <= 2
        symbols, sinr = equalizer.detect(received, self.qam, by_sign)
        flat = symbols.reshape(len(symbols), -1)
        if self.code is None:
            return self.qam.decide(flat)
        llr = self.qam.llr(flat, np.broadcast_to(sinr, symbols.shape).reshape(flat.shape))
        places, _, flips = self._sequences(self.code)
        return self.code.decode(llr.take(places, 1) * (1.0 - 2.0 * flips))

    def _sequences(self, code: BlockCode) -> tuple[Array, Array, Array]:
        together = self.qam.bits_per_symbol if self.is_interleaved else 1
        return _sequences(self.capacity, code.length, self.stream, together)


def adapt_rate(
    rate: Array, backoff_db: Array, symbols: Array | int, mcs: Mcs | None = None
) -> tuple[Array, Array]:
    """Bits a symbol m and information bits k (with the CRC) for an average `rate` in bit a symbol.

    The rate is backed off to R = log2(1 + (2^rate - 1) 10^(-backoff/10)), and `mcs` chooses for R.
    By default m is the least of 2, 4, 6, 8 with 0.9 m >= R, and k = floor(symbols min(R, 0.9 m)).

    This is the adaptive modulation and coding of Yin et al., eqs. 9 to 12.
    """
    safe = np.log2(1 + (2.0**rate - 1) * 10 ** (-backoff_db / 10))
    bits, sent = (mcs or Continuous(Code.highest_rates)).choose(safe)
    return bits, np.floor(symbols * sent + ROUNDING).astype(int)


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


def decodable_information(
    rate: Array, luck: Array, symbols: Array | int, code: Code, mcs: Mcs
) -> Array:
    """The most bits that a block decodes if its noise is `luck` standard deviations kind to it.

    With standard normal `luck`, k bits exceed this with the chance that `predicted_bler` gives.
    """
    information = symbols * rate
    # The loss depends a little on the rate that is sent, so a few rounds settle it.
    for _ in range(3):
        mean, spread = _decodable(rate, information, symbols, code)
        information = (mean + luck * spread).clip(0, symbols * mcs.highest)
    return information


def _decodable(
    rate: Array, information: Array, symbols: Array | int, code: Code
) -> tuple[Array, Array]:
    sinr = (2.0**rate - 1) * 10 ** (-code.loss_db(information / symbols) / 10)
    spread = math.log2(math.e) * np.sqrt(symbols * (1 - (1 + sinr) ** -2.0) + 1e-12)
    return symbols * np.log2(1 + sinr) + np.log2(symbols) / 2, spread


@lru_cache(maxsize=256)
def _sequences(
    capacity: int, length: int, stream: int, together: int
) -> tuple[Array, Array, Array]:
    """Where each of `length` coded bits goes, the filler of all places, and which bits are flipped.

    So many bits stay `together`, and go to the real and the imaginary axis in turn. Only the
    difference between two streams' flips matters, so stream 0 has none.
    """
    rng = np.random.default_rng([capacity, stream] if stream else capacity)
    within = np.arange(together) // 2 + np.arange(together) % 2 * (together // 2)
    places = (together * rng.permutation(capacity // together)[:, None] + within).ravel()
    filler = rng.integers(0, 2, capacity, dtype=np.uint8)
    return places[:length], filler, rng.integers(0, 2 if stream else 1, length, dtype=np.uint8)
