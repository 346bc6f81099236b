"""Cyclic redundancy checks. The register starts at zero."""

import numpy as np

from rsmasim.arrays import Array

# Generator polynomials without their leading term. 6, 11, 16 and 24 (24A) are those of 5G NR,
# 8 is that of LTE and 32 that of IEEE 802.3.
CRC_POLYNOMIALS = {0: 0, 6: 0x21, 8: 0x9B, 11: 0x621, 16: 0x1021, 24: 0x864CFB, 32: 0x04C11DB7}
# 24B, for each code block of a long transport block.
SEGMENT_CRC, SEGMENT_POLYNOMIAL = 24, 0x800063


def remainder(bits: Array, crc: int, polynomial: int) -> int:
    """bits(x) x^crc modulo x^crc + polynomial(x); the first bit is the highest power.

    The codes' kernels compile this.
    """
    if crc == 0:
        return 0
    # At the top of a signed word, the register's leading bit is the sign and overflow drops it.
    taps = polynomial << (64 - crc)
    register = np.int64(0)
    for i in range(len(bits)):
        feedback = (register >> 63) ^ -np.int64(bits[i])
        register = (register << 1) ^ (taps & feedback)
    return int(register >> (64 - crc)) & ((1 << crc) - 1)
