"""CRC-aided polar codes of any length, with successive-cancellation (SC) and list decoding.

`code` is the interface. `construction`, `codewords` and `decoder` hold its compiled kernels and are
imported on first use. `plain` holds the textbook decoders that the kernels are tested against.
"""

from rsmasim.codes.polar.code import PolarCode
from rsmasim.codes.polar.part import Polar

__all__ = ["Polar", "PolarCode"]
