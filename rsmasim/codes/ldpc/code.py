"""An NR transport block as its user sees it: sizes, `encode` and `decode`."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes.base import checked_blocks
from rsmasim.codes.crc import CRC_POLYNOMIALS, SEGMENT_CRC, SEGMENT_POLYNOMIAL
from rsmasim.codes.ldpc.graph import Graph, choose_base_graph, lift, sent_bits
from rsmasim.errors import InputError

LONGEST_WITH_SHORT_CRC = 3824
LONGEST_BLOCK = {1: 8448, 2: 3840}


def crc_bits(payload: Array | int) -> Array:
    """The CRC bits of the whole transport block (TS 38.212, 7.2.1)."""
    return np.where(payload > LONGEST_WITH_SHORT_CRC, 24, 16)


def block_count(checked: Array | int, base_graph: int) -> Array:
    """The code blocks that so many bits, the CRC included, are cut into (5.2.2)."""
    longest = LONGEST_BLOCK[base_graph]
    return np.where(checked > longest, -(-checked // (longest - SEGMENT_CRC)), 1)


@dataclass(frozen=True)
class LdpcCode:
    """The chain of TS 38.212, 7.2: CRC, segmentation, LDPC coding and rate matching.

    The standard's sizes divide evenly among the code blocks. Any other payload is preceded by as
    many zeros as make it do so.

    Attributes:
        length: Coded bits sent.
        payload: Data bits, without any CRC.
        bits_per_symbol: Those of the constellation that the bits are interleaved for.
        iterations: The most that the decoder makes.
    """

    length: int
    payload: int
    bits_per_symbol: int = 1
    iterations: int = 20

    def __post_init__(self) -> None:
        for name, size in vars(self).items():
            if not isinstance(size, Integral) or int(size) < 1:
                raise InputError(
                    f"An LDPC code's {name} must be a whole number above 0, not {size}."
                )
        if self.information > self.length:
            raise InputError(
                f"A payload of {self.payload} bits needs {self.information} coded bits with its "
                f"CRC, but the LDPC code's length is {self.length}."
            )

    @cached_property
    def base_graph(self) -> int:
        """1 or 2, by the payload and the rate (TS 38.212, 7.2.2)."""
        return choose_base_graph(self.payload, self.payload / self.length)

    @cached_property
    def crc(self) -> int:
        """The CRC bits of the transport block."""
        return int(crc_bits(self.payload))

    @cached_property
    def blocks(self) -> int:
        """The number of code blocks."""
        return int(block_count(self.payload + self.crc, self.base_graph))

    @property
    def information(self) -> int:
        """The bits that go into the encoders."""
        return self.blocks * (self._segment + SEGMENT_CRC * (self.blocks > 1))

    @cached_property
    def graph(self) -> Graph:
        """The lifted parity checks of one code block."""
        return lift(self.base_graph, self.information // self.blocks)

    @cached_property
    def places(self) -> list[Array]:
        """For each code block, the place in its codeword of every bit that it sends."""
        symbols, spare = divmod(self.length, self.bits_per_symbol)
        counts = self.bits_per_symbol * ((symbols + np.arange(self.blocks)) // self.blocks)
        counts[-1] += spare
        return [sent_bits(self.graph, int(count), self.bits_per_symbol) for count in counts]

    def encode(self, bits: Array) -> Array:
        """Payloads (..., payload) to the bits that are sent (..., length), both uint8."""
        from rsmasim.codes.ldpc.kernels import encode, with_crc

        payloads = checked_blocks(bits, self.payload, np.uint8, "LDPC", "payload bits")
        zeros = self.blocks * self._segment - self.payload - self.crc
        messages = with_crc(payloads, zeros, self.crc, CRC_POLYNOMIALS[self.crc])
        if self.blocks > 1:
            messages = with_crc(messages.reshape(-1, self._segment), 0, *self._block_crc)
        last = max(places.max() for places in self.places)
        words = encode(self.graph, messages, last).reshape(len(payloads), self.blocks, -1)
        sent = [words[:, block].take(places, 1) for block, places in enumerate(self.places)]
        return np.hstack(sent).reshape(*np.shape(bits)[:-1], self.length)

    def decode(self, llr: Array) -> Array:
        """Channel LLRs ln(P(0) / P(1)) (..., length) to payloads (..., payload), uint8."""
        from rsmasim.codes.ldpc.kernels import decode

        given = checked_blocks(llr, self.length, np.float64, "LDPC", "LLRs")
        starts = np.cumsum([0, *map(len, self.places)])
        messages = [
            decode(self.graph, given, start, places, self.iterations, *self._block_crc)
            for start, places in zip(starts, self.places, strict=False)
        ]
        joined = np.hstack([message[:, : self._segment] for message in messages])
        return joined[:, -self.payload - self.crc : -self.crc].reshape(*np.shape(llr)[:-1], -1)

    @cached_property
    def _segment(self) -> int:
        """The bits of the transport block in each code block."""
        return -(-(self.payload + self.crc) // self.blocks)

    @property
    def _block_crc(self) -> tuple[int, int]:
        """The CRC that ends each code block."""
        if self.blocks > 1:
            return SEGMENT_CRC, SEGMENT_POLYNOMIAL
        return self.crc, CRC_POLYNOMIALS[self.crc]
