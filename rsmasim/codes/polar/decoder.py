"""Fast min-sum decoders: successive cancellation (SC), and SC with a list.

Both walk the code's binary tree along a precomputed schedule. A node of `size` bits reads its LLRs
from rows [size, 2 size) of one buffer and leaves its codeword at its own position in another.
Four kinds of subtree are decided whole, with the result that bit-by-bit decoding would give (ties
apart): all frozen, repetition, single parity check, and all information.

In the list decoder each row holds one column per path. A path's metric is the sum of |LLR| over the
bits that it decided against their LLR. A fork does not copy a path's history: every node reports
`origin`, the column in which each surviving path entered it, and its parent reads its own rows
through that map.

The kernels share a file because Numba's cache does not notice a change to a callee in another one.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array

# The steps of a schedule: three that move through the tree, and four that decide a node.
LEFT, RIGHT, MERGE, FROZEN, REPETITION, PARITY, FREE = range(7)

# A shortened bit must outweigh any sum of channel LLRs, and sums of either must fit in float32.
_LARGEST_LLR = 1e20
_KNOWN_LLR = 1e30

# Helpers allocate nothing, and without reference counting their slices are almost free. They are
# cached as part of their callers, and compile sooner without the wrappers that Python would need.
_helper = njit(  # type: ignore[call-overload]
    _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


class _Paths(NamedTuple):
    """What the list decoder knows of each path while it decides a node; all are (paths,)."""

    metric: Array  # Infinite while the column is unused.
    origin: Array
    rival: Array  # The metric of the alternative that the path offers in the current fork.
    parity_flipped: Array  # Whether the bit that restores parity is against its LLR.
    # These are indexed by origin: the weakest bit not yet tried, and the bit that restores parity.
    weak_row: Array
    weak_size: Array
    parity_row: Array
    parity_size: Array
    spare_row: Array  # Room to reorder one row of bits.


@kernel()
def make_schedule(mask: Array) -> Array:
    """Rows (step, log2 of the node's size) that decode the information set `mask` (N,)."""
    information_before = np.zeros(len(mask) + 1, dtype=np.int64)
    for i in range(len(mask)):
        information_before[i + 1] = information_before[i] + mask[i]
    root = 0
    while 1 << root < len(mask):
        root += 1

    steps = []
    position, stage = 0, root
    while True:
        size = 1 << stage
        information = information_before[position + size] - information_before[position]
        if information == 0:
            steps.append((FROZEN, stage))
        elif information == 1 and mask[position + size - 1]:
            steps.append((REPETITION, stage))
        elif information == size:
            steps.append((FREE, stage))
        elif information == size - 1 and not mask[position]:
            steps.append((PARITY, stage))
        else:
            steps.append((LEFT, stage))
            stage -= 1
            continue
        position += size
        while stage < root and position % (2 << stage) == 0:
            stage += 1
            steps.append((MERGE, stage))
        if stage == root:
            return np.array(steps, dtype=np.uint8)
        steps.append((RIGHT, stage + 1))


@kernel()
def mother_llr(llr: Array, mother_length: int) -> Array:
    """LLRs (frames, length) as float32 (frames, N), with the shortened bits known to be 0."""
    frames, length = llr.shape
    channel = np.empty((frames, mother_length), dtype=np.float32)
    for frame in range(frames):
        for i in range(length):
            channel[frame, i] = min(max(llr[frame, i], -_LARGEST_LLR), _LARGEST_LLR)
        channel[frame, length:] = _KNOWN_LLR
    return channel


@kernel()
def decode_successive(channel: Array, schedule: Array) -> Array:
    """The SC codewords (frames, 1, N) of the LLRs `channel` (frames, N)."""
    frames, length = channel.shape
    words = np.empty((frames, 1, length), dtype=np.uint8)
    llr = np.empty(2 * length, dtype=np.float32)
    for frame in range(frames):
        _walk_successive(channel[frame], schedule, llr, words[frame, 0])
    return words


@kernel()
def decode_list(channel: Array, schedule: Array, list_size: int) -> Array:
    """The surviving codewords (frames, list_size, N) of `channel` (frames, N), best first."""
    frames, length = channel.shape
    words = np.empty((frames, list_size, length), dtype=np.uint8)
    llr = np.empty((2 * length, list_size), dtype=np.float32)
    bits = np.empty((length, list_size), dtype=np.uint8)
    left_origins = np.empty((schedule[0, 1] + 1, list_size), dtype=np.uint32)
    paths = _Paths(
        metric=np.empty(list_size),
        origin=np.empty(list_size, dtype=np.uint32),
        rival=np.empty(list_size),
        parity_flipped=np.empty(list_size, dtype=np.uint8),
        weak_row=np.empty(list_size, dtype=np.uint32),
        weak_size=np.empty(list_size, dtype=np.float32),
        parity_row=np.empty(list_size, dtype=np.uint32),
        parity_size=np.empty(list_size, dtype=np.float32),
        spare_row=np.empty(list_size, dtype=np.uint8),
    )
    for frame in range(frames):
        _walk_list(channel[frame], schedule, llr, llr.reshape(-1), bits, left_origins, paths)
        for rank in range(list_size):
            best, _ = _extremes(paths.metric, paths.metric)
            paths.metric[best] = np.inf
            for i in range(length):
                words[frame, rank, i] = bits[i, best]
    return words


@_helper
def _check_nodes(llr: Array, half: int) -> None:
    """Write the min-sum LLRs of the left child, `half` values, below those of its parent."""
    child, first, second = llr[half : 2 * half], llr[2 * half :], llr[3 * half :]
    for i in range(half):
        size = min(abs(first[i]), abs(second[i]))
        child[i] = -size if (first[i] < 0) != (second[i] < 0) else size


@_helper
def _walk_successive(channel: Array, schedule: Array, llr: Array, bits: Array) -> None:
    """Decode one frame into `bits` (N,)."""
    root = llr[len(channel) :]
    for i in range(len(channel)):
        root[i] = channel[i]
    position = 0
    for index in range(len(schedule)):
        step, size = schedule[index, 0], 1 << schedule[index, 1]
        half, node = size // 2, llr[size : 2 * size]
        if step == LEFT:
            _check_nodes(llr, half)
        elif step == RIGHT:
            child, second, left = llr[half:], node[half:], bits[position - half :]
            for i in range(half):
                child[i] = second[i] + (-node[i] if left[i] else node[i])
        elif step == MERGE:
            left, right = bits[position - size :], bits[position - half :]
            for i in range(half):
                left[i] ^= right[i]
        else:
            _decide(step, node, bits[position : position + size])
            position += size


@_helper
def _decide(step: int, llr: Array, bits: Array) -> None:
    """Write the most likely codeword of a node."""
    if step == FROZEN:
        bits[:] = 0
    elif step == REPETITION:
        total = 0.0
        for i in range(len(llr)):
            total += llr[i]
        bits[:] = total < 0
    else:
        odd = False
        for i in range(len(llr)):
            bits[i] = llr[i] < 0
            odd ^= llr[i] < 0
        if step == PARITY and odd:
            weakest = 0
            for i in range(len(llr)):
                if abs(llr[i]) < abs(llr[weakest]):
                    weakest = i
            bits[weakest] ^= 1


@_helper
def _walk_list(
    channel: Array,
    schedule: Array,
    llr: Array,
    flat_llr: Array,
    bits: Array,
    left_origins: Array,
    paths: _Paths,
) -> None:
    """Decode one frame into `bits` (N, paths) and `paths.metric`. `flat_llr` is `llr` unrolled."""
    origin, spare, width = paths.origin, paths.spare_row, len(paths.origin)
    for i in range(len(channel)):
        llr[len(channel) + i, :] = channel[i]
    paths.metric[:] = np.inf
    paths.metric[0] = 0.0
    position = 0
    for index in range(len(schedule)):
        step, stage = schedule[index, 0], schedule[index, 1]
        size = 1 << stage
        half, node = size // 2, llr[size : 2 * size]
        if step == LEFT:
            _check_nodes(flat_llr, half * width)
        elif step == RIGHT:
            child, second, left = llr[half:], node[half:], bits[position - half :]
            for path in range(width):
                source = left_origins[stage, path] = origin[path]
                for i in range(half):
                    sign = np.float32(1 - 2 * np.int8(left[i, path]))
                    child[i, path] = second[i, source] + sign * node[i, source]
        elif step == MERGE:
            left, right = bits[position - size :], bits[position - half :]
            for i in range(half):
                for path in range(width):
                    spare[path] = left[i, origin[path]] ^ right[i, path]
                for path in range(width):
                    left[i, path] = spare[path]
            for path in range(width):
                origin[path] = left_origins[stage, origin[path]]
        else:
            for path in range(width):
                origin[path] = path
            word = bits[position : position + size]
            if step in (FROZEN, REPETITION):
                _fork_constant(node, word, paths, step == REPETITION)
            else:
                _fork_weakest(node, word, paths, step == PARITY)
            position += size


@_helper
def _fork_constant(llr: Array, bits: Array, paths: _Paths, may_be_one: bool) -> None:
    """Decide a node whose bits are all 0 or, if `may_be_one`, all 1."""
    size, width = llr.shape
    for path in range(width):
        zeros_cost = ones_cost = 0.0
        for i in range(size):
            zeros_cost -= min(llr[i, path], 0.0)
            ones_cost += max(llr[i, path], 0.0)
        bit = may_be_one and ones_cost < zeros_cost
        bits[0, path] = bit
        paths.rival[path] = paths.metric[path] + (zeros_cost if bit else ones_cost)
        paths.metric[path] += ones_cost if bit else zeros_cost
    while may_be_one:
        clone = _admit_rival(bits[:1], paths)
        if clone < 0:
            break
        bits[0, clone] ^= 1
    for i in range(1, size):
        for path in range(width):
            bits[i, path] = bits[0, path]


@_helper
def _fork_weakest(llr: Array, bits: Array, paths: _Paths, even: bool) -> None:
    """Decide a node whose bits are free or, if `even`, have even parity.

    Start from the hard decisions and fork on one bit after another, the weakest first. Under a
    parity check the weakest of all is no choice: it flips along with each of the others.
    """
    size, width = llr.shape
    for i in range(size):
        for path in range(width):
            bits[i, path] = llr[i, path] < 0
    if even:
        _take_weakest(llr, paths.parity_row, paths.parity_size)
        for path in range(width):
            odd = 0
            for i in range(size):
                odd ^= bits[i, path]
            bits[paths.parity_row[path], path] ^= odd
            paths.metric[path] += odd * paths.parity_size[path]
            paths.parity_flipped[path] = odd

    for _ in range(min(size - even, width - 1)):
        _take_weakest(llr, paths.weak_row, paths.weak_size)
        for path in range(width):
            source = paths.origin[path]
            cost = np.float64(paths.weak_size[source])
            if even:
                cost += (-1.0 if paths.parity_flipped[path] else 1.0) * paths.parity_size[source]
            paths.rival[path] = paths.metric[path] + cost
        clone = _admit_rival(bits, paths)
        if clone < 0:
            return  # Stronger bits cost even more to flip.
        while clone >= 0:
            source = paths.origin[clone]
            bits[paths.weak_row[source], clone] ^= 1
            if even:
                bits[paths.parity_row[source], clone] ^= 1
                paths.parity_flipped[clone] ^= 1
            clone = _admit_rival(bits, paths)


@_helper
def _take_weakest(llr: Array, rows: Array, sizes: Array) -> None:
    """Find the row and size of each column's smallest |LLR|, and strike it out."""
    for path in range(llr.shape[1]):
        row, size = 0, abs(llr[0, path])
        for i in range(1, len(llr)):
            row = i if abs(llr[i, path]) < size else row
            size = min(size, abs(llr[i, path]))
        rows[path], sizes[path] = row, size
        llr[row, path] = np.inf


@_helper
def _admit_rival(bits: Array, paths: _Paths) -> int:
    """If the best rival beats the worst path, clone its owner there. Returns the column, or -1."""
    best, worst = _extremes(paths.rival, paths.metric)
    if paths.rival[best] >= paths.metric[worst]:
        return -1
    paths.metric[worst] = paths.rival[best]
    paths.rival[best] = paths.rival[worst] = np.inf
    paths.origin[worst] = paths.origin[best]
    paths.parity_flipped[worst] = paths.parity_flipped[best]
    for i in range(len(bits)):
        bits[i, worst] = bits[i, best]
    return worst


@_helper
def _extremes(lows: Array, highs: Array) -> tuple[int, int]:
    """The indices of the smallest of `lows` and of the largest of `highs`."""
    lowest, low, highest, high = 0, lows[0], 0, highs[0]
    for i in range(1, len(lows)):
        lowest, low = (i if lows[i] < low else lowest), min(low, lows[i])
        highest, high = (i if highs[i] > high else highest), max(high, highs[i])
    return lowest, highest
