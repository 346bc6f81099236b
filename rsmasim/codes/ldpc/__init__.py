"""The LDPC codes of 5G NR (3GPP TS 38.212).

`code` is the interface, and `graph` lifts the standard's tables. `kernels` holds the compiled
encoder and decoder. `plain` holds the textbook decoder that they are tested against.
"""

from rsmasim.codes.ldpc.code import LdpcCode
from rsmasim.codes.ldpc.part import Ldpc

__all__ = ["Ldpc", "LdpcCode"]
