"""Which groups to serve. No ascent wakes a stream up or swaps two, so this is chosen first."""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from math import comb

import numpy as np

from rsmasim.arrays import Array

# All sets are rated if there are at most so many; otherwise they are grown and then swapped.
RATED_AT_MOST = 1000
BEST_OF_ALL, BEST_OF_A_SIZE, SWAP_ROUNDS, SWAPS_AT_ONCE = 14, 2, 4, 128


def promising_subsets(rate: Callable[[Array], Array], groups: int, largest: int) -> Array:
    """The best sets of up to `largest` groups, and the best of each size, as masks (sets, groups).

    `rate` rates a batch of masks. The set of all groups is left out.
    """
    sizes = range(1, min(largest, groups - 1) + 1)
    if sum(comb(groups, size) for size in sizes) > RATED_AT_MOST:
        masks, rates = _grown_and_swapped(rate, groups, largest)
    else:
        masks = every_subset(groups, sizes)
        if len(masks) <= BEST_OF_ALL:
            return masks
        rates = rate(masks)
    masks = masks[np.argsort(-rates, kind="stable")]
    masks = masks[~masks.all(axis=1)]
    counts = masks.sum(axis=1)
    place = (np.cumsum(counts[:, None] == sizes, axis=0))[np.arange(len(masks)), counts - 1]
    is_near = (counts <= 3) | (np.abs(counts - counts[0]) <= 2)
    return masks[(np.arange(len(masks)) < BEST_OF_ALL) | is_near & (place <= BEST_OF_A_SIZE)]


@lru_cache(maxsize=16)
def every_subset(groups: int, sizes: range) -> Array:
    """All sets of these `sizes`, as masks (sets, groups)."""
    sets = [one for size in sizes for one in combinations(range(groups), size)]
    return np.array([[g in one for g in range(groups)] for one in sets], bool).reshape(-1, groups)


def uplink_rate(
    covariance: Array, directions: Array, member: Array, weights: Array, masks: Array
) -> Array:
    """A closed-form weighted sum rate for each set of groups in `masks` (sets, groups), in nats.

    The served users share the power evenly on the dual uplink, where user k has the SINR
    u^H C_k u / u^H (I + sum_{j != k} C_j) u behind its MMSE filter u. On a known flat channel the
    downlink reaches the same rates (Viswanath and Tse, 2003). `covariance` (users, antennas,
    antennas) holds the C at full power, and `directions` (users, antennas) their main axes.
    """
    users, antennas = directions.shape
    share = masks[:, member] / masks.sum(axis=1, keepdims=True)
    total = (share @ covariance.reshape(users, -1)).reshape(-1, antennas, antennas)
    total += (1 + 1e-13 * np.abs(covariance).max()) * np.eye(antennas)
    filters = np.linalg.solve(total, directions.T)
    by_user = filters.transpose(2, 0, 1)
    wanted = share * np.vecdot(by_user, by_user @ covariance.swapaxes(1, 2)).real.T
    heard = np.vecdot(by_user, directions[:, None]).real.T
    rates = -np.log((1 - wanted / heard.clip(1e-300)).clip(1e-15))
    in_group = member == np.arange(len(weights))[:, None]
    return np.where(in_group, rates[:, None], np.inf).min(axis=-1) @ weights


def _grown_and_swapped(
    rate: Callable[[Array], Array], groups: int, largest: int
) -> tuple[Array, Array]:
    """Every set that was tried, and its rate."""
    tried: dict[bytes, float] = {}

    def leaders(candidates: Array, count: int) -> Array:
        keys = list(dict.fromkeys(mask.tobytes() for mask in candidates))
        if new := [key for key in keys if key not in tried]:
            tried.update(zip(new, rate(_masks(new)), strict=True))
        return _masks(sorted(keys, key=lambda key: -tried[key])[:count])

    single = np.eye(groups, dtype=bool)
    # A few sets grow side by side, as far as that stays cheap.
    width = max(1, SWAPS_AT_ONCE // (2 * groups))
    best = np.zeros((1, groups), bool)
    for _ in range(min(largest, groups)):
        best = leaders((best[:, None] | single)[~best], width)
    best = leaders(_masks(list(tried)), 1)[0]
    for _ in range(SWAP_ROUNDS):
        fewer, more = (best & ~single)[best], (best | single)[~best]
        fewer = fewer[fewer.any(axis=1)]
        near = [best[None], fewer, more[more.sum(axis=1) <= largest]]
        if len(fewer) and len(more):
            dropped = leaders(fewer, max(1, SWAPS_AT_ONCE // len(more)))
            near.append((dropped[:, None] | single[~best]).reshape(-1, groups))
        best, before = leaders(np.concatenate(near), 1)[0], best
        if (best == before).all():
            break
    return _masks(list(tried)), np.array(list(tried.values()))


def _masks(keys: list[bytes]) -> Array:
    return np.frombuffer(b"".join(keys), bool).reshape(len(keys), -1)
