"""Textbook polar decoders, bit by bit and slow: the reference for the kernels in `decoder`.

Each takes one frame of LLRs (N,), positive for bit 0, and the information mask (N,), and returns
the inputs u of x = u F^(kron n), frozen zeros included.
"""

from collections.abc import Callable

import numpy as np

from rsmasim.arrays import Array

CheckNode = Callable[[Array, Array], Array]


def min_sum(first: Array, second: Array) -> Array:
    """The max-log LLR of the XOR of two bits."""
    return np.sign(first) * np.sign(second) * np.minimum(np.abs(first), np.abs(second))


def exact_check(first: Array, second: Array) -> Array:
    """The LLR of the XOR of two bits, ln((1 + e^(a + b)) / (e^a + e^b))."""
    return np.logaddexp(0.0, first + second) - np.logaddexp(first, second)


def transform(bits: Array) -> Array:
    """bits F^(kron n) over GF(2), along the last axis."""
    if bits.shape[-1] == 1:
        return bits
    first, second = np.split(bits, 2, axis=-1)
    return np.concatenate([transform(first ^ second), transform(second)], axis=-1)


def decode_successive(llr: Array, mask: Array, check_node: CheckNode = min_sum) -> Array:
    """The inputs (N,) that successive cancellation decides."""
    if len(llr) == 1:
        return (mask & (llr < 0)).astype(np.uint8)
    first, second = np.split(llr, 2)
    left_mask, right_mask = np.split(mask, 2)
    left = decode_successive(check_node(first, second), left_mask, check_node)
    right_llr = second + np.where(transform(left), -first, first)
    return np.concatenate([left, decode_successive(right_llr, right_mask, check_node)])


def decode_list(llr: Array, mask: Array, list_size: int) -> Array:
    """The inputs (paths, N) of the paths that survive min-sum list decoding, best first."""

    def extend(llr: Array, mask: Array, metric: Array) -> tuple[Array, Array, Array]:
        """Take paths through a node. Returns the survivors' codewords, metrics and parents."""
        if len(mask) == 1:
            # A path pays |LLR| for a bit that it decides against the LLR.
            offers = metric + np.maximum(-llr[:, 0], 0.0)
            if mask[0]:
                offers = np.concatenate([offers, metric + np.maximum(llr[:, 0], 0.0)])
            kept = np.argsort(offers, kind="stable")[:list_size]
            bits, parents = np.divmod(kept, len(metric))
            return bits[:, None].astype(np.uint8), offers[kept], parents
        half = len(mask) // 2
        first, second = llr[:, :half], llr[:, half:]
        left, metric, parents = extend(min_sum(first, second), mask[:half], metric)
        right_llr = second[parents] + np.where(left, -first[parents], first[parents])
        right, metric, survivors = extend(right_llr, mask[half:], metric)
        return np.hstack([left[survivors] ^ right, right]), metric, parents[survivors]

    codewords, _, _ = extend(llr[None], mask, np.zeros(1))
    return transform(codewords)
