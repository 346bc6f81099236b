"""The polar code as an option of the group `code`."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import Array
from rsmasim.codes.base import Code
from rsmasim.codes.polar.code import PolarCode
from rsmasim.registry import register
from rsmasim.schema import Between

# With a shorter CRC, a wrong word from the first pass would be accepted too often.
ADAPTIVE_CRC_BITS = 11
# Bits a symbol, and the dB that the chain needs beyond the normal approximation to reach a block
# error rate of 0.1 on 256 symbols.
LOSS_DB = (
    (0.5, 1.0, 1.75, 2.5, 3.5, 4.5, 5.3, 6.3, 7.2),
    (0.55, 0.7, 1.85, 1.35, 1.85, 1.85, 2.0, 2.05, 2.1),
)


@register("polar")
@dataclass(frozen=True)
class Polar(Code):
    """CRC-aided polar codes with list decoding. Setting code.length chooses it.

    Attributes:
        crc: The length of the CRC, in bits.
        list_size: The number of paths that the decoder keeps. With 1 it is successive cancellation.
        design: The channel for which the frozen bits are chosen: the one whose `capacity` is the
            code rate, or that of the point's `snr`.
    """

    chosen_by = ("length", "payload")

    crc: Literal[0, 6, 8, 11, 16, 24, 32] = 11
    list_size: Annotated[int, Between(1, 128)] = 8
    design: Literal["capacity", "snr"] = "capacity"

    def block(self, length: int, payload: int, mean_llr: float | None = None) -> PolarCode:
        """The code of these sizes; `mean_llr` serves a design for the SNR."""
        return self.polar(length, payload, mean_llr if self.design == "snr" else None)

    def polar(self, length: int, payload: int, design_llr: float | None = None) -> PolarCode:
        """The code of these sizes, with its frozen bits chosen for `design_llr`."""
        adaptive = self.crc >= ADAPTIVE_CRC_BITS
        return PolarCode(length, payload, self.crc, self.list_size, design_llr, adaptive)

    @property
    def check_bits(self) -> int:
        return self.crc

    def loss_db(self, bits_a_symbol: Array) -> Array:
        """The measured loss against the normal approximation, at this rate."""
        return np.interp(bits_a_symbol, *LOSS_DB)


@dataclass(frozen=True)
class PolarIfSized(Polar):
    """The released `studies.Code`: without a `length`, `study=ber` is uncoded."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.length or self.payload:
            self._require_room()

    @property
    def sizes(self) -> tuple[int, int] | None:
        """The length and the payload, or None if no length is set."""
        return super().sizes if self.length else None

    @property
    def payload_bits(self) -> int:
        """The payload, also where no length is set."""
        return (self.sizes or (0, self.payload or 1))[1]
