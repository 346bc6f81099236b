"""A polar code as its user sees it: sizes, `encode` and `decode`."""

import math
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes.base import checked_blocks
from rsmasim.codes.crc import CRC_POLYNOMIALS
from rsmasim.errors import InputError

# The list decoder returns every candidate, so large batches go through it in pieces.
_CANDIDATE_BYTES = 2**20


@dataclass(frozen=True)
class PolarCode:
    """A non-systematic polar code in natural order: x = u F^(kron n), F = [[1, 0], [1, 1]].

    The payload and then its CRC fill the most reliable inputs u; the others are frozen to 0. A
    length that is no power of two is reached by freezing the last inputs of the next longer code:
    its last outputs are then 0 and are not sent.

    Attributes:
        length: Coded bits sent.
        payload: Data bits, without the CRC.
        crc: CRC bits, a key of `CRC_POLYNOMIALS`. The register starts at zero.
        list_size: Paths that the decoder keeps; 1 is SC.
        design_llr: The mean channel LLR that the inputs are ranked for, 4 Es/N0 for BPSK. None is
            the mean at which a binary-input channel has capacity (payload + crc) / length.
        adaptive: Try SC first, and the list only on frames whose CRC fails. Needs a CRC to act.

    Examples:
        >>> code = PolarCode(length=64, payload=20)
        >>> bits = np.arange(20) % 2
        >>> llr = 4.0 - 8.0 * code.encode(bits)  # a positive LLR means bit 0
        >>> llr[:3] *= -1  # three errors
        >>> bool((code.decode(llr) == bits).all())
        True
    """

    length: int
    payload: int
    crc: int = 11
    list_size: int = 8
    design_llr: float | None = None
    adaptive: bool = True

    def __post_init__(self) -> None:
        for name in ("length", "payload", "list_size"):
            size = getattr(self, name)
            if not isinstance(size, Integral) or size < 1:
                raise InputError(
                    f"A polar code's {name} must be a whole number above 0, not {size}."
                )
        if not isinstance(self.crc, Integral) or self.crc not in CRC_POLYNOMIALS:
            raise InputError(
                f"There is no CRC of {self.crc} bits: "
                f"choose from {', '.join(map(str, CRC_POLYNOMIALS))}."
            )
        if self.payload + self.crc > self.length:
            raise InputError(
                f"A payload of {self.payload} bits and a CRC of {self.crc} bits need "
                f"{self.payload + self.crc} coded bits, but the polar code's length is "
                f"{self.length}."
            )
        if self.design_llr is not None and not 0 < self.design_llr < math.inf:
            raise InputError(
                f"A polar code's design_llr must be finite and above 0, not {self.design_llr}."
            )

    @property
    def information_mask(self) -> Array:
        """Which inputs carry the payload and CRC: read-only booleans, a power of two of them."""
        return self._design().information_mask

    def encode(self, bits: Array) -> Array:
        """Payloads (..., payload) to codewords (..., length), both uint8."""
        from rsmasim.codes.polar.codewords import encode

        payloads = checked_blocks(bits, self.payload, np.uint8, "polar", "payload bits")
        words = encode(payloads, self.information_mask, self.crc, CRC_POLYNOMIALS[self.crc])
        return words[:, : self.length].reshape(*np.shape(bits)[:-1], self.length)

    def decode(self, llr: Array) -> Array:
        """Channel LLRs ln(P(0) / P(1)) (..., length) to payloads (..., payload), uint8.

        The result is the best path that passes the CRC, or the best path if none does. The check
        node is min-sum, so the common scale of a frame's LLRs does not matter.
        """
        from rsmasim.codes.polar.decoder import decode_list, decode_successive, mother_llr

        frames = checked_blocks(llr, self.length, np.float64, "polar", "LLRs")
        mask, schedule = self._design()
        channel = mother_llr(frames, len(mask))

        if self.list_size == 1 or (self.adaptive and self.crc):
            payloads, passed = self._choose(decode_successive(channel, schedule), mask)
            pending = np.flatnonzero(~passed)
        else:
            payloads = np.empty((len(frames), self.payload), dtype=np.uint8)
            pending = np.arange(len(frames))
        if self.list_size > 1:
            step = max(_CANDIDATE_BYTES // (self.list_size * len(mask)), 1)
            for start in range(0, len(pending), step):
                piece = pending[start : start + step]
                candidates = decode_list(channel[piece], schedule, self.list_size)
                payloads[piece], _ = self._choose(candidates, mask)
        return payloads.reshape(*np.shape(llr)[:-1], self.payload)

    def _choose(self, candidates: Array, mask: Array) -> tuple[Array, Array]:
        from rsmasim.codes.polar.codewords import choose_payloads

        return choose_payloads(candidates, mask, self.crc, CRC_POLYNOMIALS[self.crc])

    def _design(self) -> "_Design":
        cached = _short_design if self.length <= 4096 else _long_design
        return cached(int(self.length), int(self.payload + self.crc), self.design_llr)


class _Design(NamedTuple):
    information_mask: Array
    schedule: Array


def _make_design(length: int, information_bits: int, design_llr: float | None) -> _Design:
    from rsmasim.codes.polar.construction import information_mask
    from rsmasim.codes.polar.decoder import make_schedule

    mask = information_mask(length, information_bits, design_llr)
    mask.setflags(write=False)
    return _Design(mask, make_schedule(mask))


# A design takes about two bytes per coded bit. Rate adaptation visits thousands of short codes,
# and keeping as many long ones would take a gigabyte.
_short_design = lru_cache(maxsize=8192)(_make_design)
_long_design = lru_cache(maxsize=256)(_make_design)
