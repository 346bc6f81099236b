"""What every channel code offers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Protocol

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError, SolveError
from rsmasim.facts import Facts
from rsmasim.registry import Part, register
from rsmasim.schema import Between, no_key

Bits = Annotated[int, Between(1, 2**20)]
DEFAULT_LENGTH = 512
MAX_CODE_RATE = 0.9


class BlockCode(Protocol):
    """A code of one size. Bits are uint8, and a positive LLR means bit 0."""

    @property
    def length(self) -> int:
        """The bits of a codeword."""

    @property
    def payload(self) -> int:
        """The data bits in it."""

    def encode(self, bits: Array) -> Array:
        """Payloads (blocks, payload) to codewords (blocks, length)."""

    def decode(self, llr: Array) -> Array:
        """LLRs (blocks, length) to payloads (blocks, payload)."""


def checked_blocks(values: Array, width: int, dtype: type, code: str, what: str) -> Array:
    """`values` as (blocks, width), in the one array type that a code's kernels are compiled for."""
    if np.shape(values)[-1:] != (width,):
        raise InputError(
            f"The {code} code takes {width} {what} on the last axis, not shape {np.shape(values)}."
        )
    blocks = np.require(values, dtype, ["C", "W"]).reshape(-1, width)
    if blocks.dtype.kind == "f" and np.isnan(blocks).any():
        raise InputError(f"The {code} decoder was given an LLR that is not a number.")
    return blocks


@dataclass(frozen=True)
class Code(Part):
    """A family of block codes. A new one needs `encode` and `decode`.

    The keys serve `study=ber`; `study=throughput` chooses both sizes for each block.

    Attributes:
        length: The length of a codeword, in bits; 512 unless it is set.
        payload: The data in a codeword, in bits, without any CRC; by default half the length.
    """

    group = "code"
    kinds: ClassVar[tuple[str, ...]] = ("coded",)
    requires: ClassVar[tuple[str, ...]] = ("encode|block", "decode|block")
    # The code rates up to which QPSK, 16-, 64- and 256-QAM are used, where the rate is adapted.
    highest_rates: ClassVar[tuple[float, ...]] = (MAX_CODE_RATE,) * 4

    length: Bits | None = None
    payload: Bits | None = None

    def encode(self, bits: Array, length: int) -> Array:
        """The codewords (blocks, length) of some payloads.

        Args:
            bits: The payloads (blocks, payload), as zeros and ones.
            length: The bits of a codeword.

        Returns:
            For a repetition code, `bits[:, np.arange(length) % bits.shape[1]]`.
        """
        raise NotImplementedError

    def decode(self, llr: Array, payload: int) -> Array:
        """The payloads (blocks, payload) that some received words most likely carry.

        Args:
            llr: ln(P(0)/P(1)) of each received bit, (blocks, length).
            payload: The bits of a payload.

        Returns:
            Without any code, `llr[:, :payload] < 0`.
        """
        raise NotImplementedError

    def block(self, length: int, payload: int, mean_llr: float | None = None) -> BlockCode:
        """The code of that size, for a channel with that mean LLR if it is known."""
        return _Sized(self, length, payload)

    def for_symbols(self, length: int, payload: int, bits_per_symbol: int) -> BlockCode | None:
        """The code of that size, if it has an interleaver of its own for such symbols.

        Each symbol's bits then come with the most reliable first, as 3GPP orders them.
        """
        return None

    @property
    def sizes(self) -> tuple[int, int] | None:
        """The length and the payload for `study=ber`, or None to send the bits as they are."""
        length = self.length or DEFAULT_LENGTH
        return length, self.payload or max(length // 2, 1)

    @property
    def check_bits(self) -> int:
        """The bits of a block, such as a CRC, that count in its rate and are no payload."""
        return 0

    def information(self, payload: Array) -> Array:
        """Each payload with its check bits."""
        return payload + self.check_bits

    def payload_within(self, information: Array) -> Array:
        """The largest payloads that have at most so many bits with their checks."""
        return (information - self.check_bits).clip(0)

    def loss_db(self, bits_a_symbol: Array) -> Array:
        """The SNR that it needs beyond the normal approximation. The real decoder verifies it."""
        return np.zeros(np.shape(bits_a_symbol))

    def verify(self, scenario: Facts) -> Iterator[str]:
        """Refuse sizes for which there is no code."""
        if self.length or self.payload:
            self._require_room()
        yield from ()

    def _require_room(self) -> None:
        length, payload = self.sizes or (0, self.payload or 0)
        if payload + self.check_bits > length:
            with_crc = f" with code.crc={self.check_bits}" * bool(self.check_bits)
            raise InputError(
                f"code.payload={payload}{with_crc} is refused: that needs "
                f"{payload + self.check_bits} bits, and code.length is {length}."
            )


@register("none")
@dataclass(frozen=True)
class Uncoded(Code):
    """Bits go straight to the modulator."""

    kinds = ()
    requires = ()

    length: Any = no_key(None)
    payload: Any = no_key(None)

    @property
    def sizes(self) -> None:
        """None, as there is no codeword."""
        return None


@dataclass(frozen=True)
class _Sized:
    code: Code
    length: int
    payload: int

    def encode(self, bits: Array) -> Array:
        return self._bits(self.code.encode(bits, self.length), len(bits), self.length)

    def decode(self, llr: Array) -> Array:
        return self._bits(self.code.decode(llr, self.payload), len(llr), self.payload)

    def _bits(self, bits: Array, *shape: int) -> Array:
        if np.shape(bits) != shape or not np.isin(bits, (0, 1)).all():
            raise SolveError(f"code={self.code.name} must return 0s and 1s in the shape {shape}.")
        return np.asarray(bits, np.uint8)
