"""The LDPC code as an option of the group `code`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes.base import Code
from rsmasim.codes.crc import SEGMENT_CRC
from rsmasim.codes.ldpc.code import LONGEST_WITH_SHORT_CRC, LdpcCode, block_count, crc_bits
from rsmasim.errors import InputError
from rsmasim.facts import Facts
from rsmasim.registry import register
from rsmasim.schema import Between

# Above this rate, TS 38.214 (5.1.3) lets a terminal skip the decoding.
DECODABLE_RATE, SAFE_RATE = 0.95, 0.8
# Bits a symbol, and the dB that the chain needs beyond the normal approximation to reach a block
# error rate of 0.1 on 256 symbols.
LOSS_DB = (
    (0.5, 1.0, 1.75, 2.5, 3.5, 4.5, 5.3, 6.3, 7.2),
    (1.0, 1.0, 1.35, 1.35, 1.75, 1.75, 2.2, 2.0, 2.2),
)


@register("ldpc")
@dataclass(frozen=True)
class Ldpc(Code):
    """The LDPC code of 5G NR, with its CRC, segmentation, rate matching and interleaver.

    Attributes:
        iterations: The most passes of the decoder over a code block.
    """

    # Where the standard's tables of modulation and coding go on to the next constellation.
    highest_rates = (679 / 1024, 658 / 1024, 873 / 1024, 948 / 1024)

    iterations: Annotated[int, Between(1, 1000)] = 20

    def block(self, length: int, payload: int, mean_llr: float | None = None) -> LdpcCode:
        """The code of these sizes, for one bit a symbol."""
        return self.for_symbols(length, payload, 1)

    def for_symbols(self, length: int, payload: int, bits_per_symbol: int) -> LdpcCode:
        """The code of these sizes, with the standard's interleaver for this constellation."""
        return LdpcCode(length, payload, bits_per_symbol, self.iterations)

    def information(self, payload: Array) -> Array:
        """The bits that a `payload` becomes with all its CRCs."""
        checked = payload + crc_bits(payload)
        return checked + _segment_checks(checked)

    def payload_within(self, information: Array) -> Array:
        """The largest payload that fits into so many bits with its CRCs."""
        long = information - _segment_checks(information) - 24
        return np.maximum(long, (information - 16).clip(0, LONGEST_WITH_SHORT_CRC))

    def loss_db(self, bits_a_symbol: Array) -> Array:
        """The measured loss against the normal approximation, at this rate."""
        return np.interp(bits_a_symbol, *LOSS_DB)

    def verify(self, scenario: Facts) -> Iterator[str]:
        """Refuse sizes that the standard's rate matching cannot send."""
        length, payload = self.sizes or (0, 0)
        needed = max(length, int(np.ceil(self.information(np.array(payload)) / DECODABLE_RATE)))
        while not self._decodes_clean_words(needed, payload):
            needed += 1
        if needed > length:
            raise InputError(
                f"code.payload={payload} is refused with code.length={length}: beside its CRC, "
                f"that leaves too few parity bits for the LDPC code. It takes a length of {needed}."
            )
        yield from ()

    def _decodes_clean_words(self, length: int, payload: int) -> bool:
        """A short word of a high rate may not even give back the columns that are never sent."""
        code = LdpcCode(length, payload)
        if code.information < SAFE_RATE * length:
            return True
        bits = np.random.default_rng(0).integers(0, 2, (4, payload), np.uint8)
        return bool((code.decode(20 - 40.0 * code.encode(bits)) == bits).all())


def _segment_checks(checked: Array) -> Array:
    """The code blocks' own CRCs. At rates below 1/4 there are more, which cost little there."""
    blocks = block_count(checked, 1)
    return SEGMENT_CRC * blocks * (blocks > 1)
