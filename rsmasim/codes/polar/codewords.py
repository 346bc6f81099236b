"""From payloads to codewords and back: the CRC, the information set and the polar transform.

Bits are uint8, one to a byte. N is the length of the mother code, a power of two. The kernels share
a file because Numba's cache does not notice a change to a callee in another one.
"""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array
from rsmasim.codes.crc import remainder

crc_remainder = kernel()(remainder)


@kernel()
def encode(payloads: Array, mask: Array, crc: int, polynomial: int) -> Array:
    """Payloads (frames, payload) to mother codewords (frames, N); `mask` (N,) marks information."""
    frames, payload = payloads.shape
    positions = _positions(mask)
    words = np.zeros((frames, len(mask)), dtype=np.uint8)
    for frame in range(frames):
        bits, word = payloads[frame], words[frame]
        for i in range(payload):
            word[positions[i]] = bits[i]
        checks = crc_remainder(bits, crc, polynomial)
        for i in range(crc):
            word[positions[payload + i]] = (checks >> (crc - 1 - i)) & 1
        transform(word)
    return words


@kernel()
def choose_payloads(
    candidates: Array, mask: Array, crc: int, polynomial: int
) -> tuple[Array, Array]:
    """The payload of each frame's first candidate that passes the CRC, else of its first.

    `candidates` are mother codewords (frames, paths, N), and are overwritten. Returns the payloads
    (frames, payload) and whether each passed (frames,).
    """
    frames, paths, _ = candidates.shape
    positions = _positions(mask)
    message = np.empty(len(positions), dtype=np.uint8)
    payloads = np.empty((frames, len(positions) - crc), dtype=np.uint8)
    passed = np.zeros(frames, dtype=np.bool_)
    for frame in range(frames):
        for path in range(paths):
            word = candidates[frame, path]
            transform(word)
            for i in range(len(positions)):
                message[i] = word[positions[i]]
            passed[frame] = crc_remainder(message, crc, polynomial) == 0
            if path == 0 or passed[frame]:
                for i in range(payloads.shape[1]):
                    payloads[frame, i] = message[i]
            if passed[frame]:
                break
    return payloads, passed


@kernel()
def transform(word: Array) -> None:
    """Multiply `word` (N,) by F^(kron n) over GF(2), in place. This is its own inverse."""
    if len(word) < 8:
        _butterflies(word)
        return
    # Eight bits to a (little-endian) machine word: three stages are shifts, the rest 8 times fewer.
    octets = word.view(np.int64)
    for i in range(len(octets)):
        octet = octets[i]
        octet ^= (octet >> 8) & 0x00FF00FF00FF00FF
        octet ^= (octet >> 16) & 0x0000FFFF0000FFFF
        octets[i] = octet ^ (octet >> 32)
    _butterflies(octets)


@kernel()
def _butterflies(values: Array) -> None:
    half = 1
    while half < len(values):
        for start in range(0, len(values), 2 * half):
            for i in range(start, start + half):
                values[i] ^= values[i + half]
        half *= 2


@kernel()
def _positions(mask: Array) -> Array:
    """The indices that `mask` marks; unsigned, which spares their users a test for negatives."""
    positions = np.empty(len(mask), dtype=np.uint32)
    count = 0
    for i in range(len(mask)):
        positions[count] = i
        count += mask[i]
    return positions[:count]
