"""Every symbol's MMSE on a large frame, from a few solves and not from one for each symbol."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from rsmasim._support.progress import report
from rsmasim.arrays import Array, phasor

COMBS = 32
# The root mean square of the relative error that is accepted: half a decibel.
RELATIVE_ERROR = 0.12
# From one Doppler bin to the next the combs move by this odd number of delay bins.
STAGGER = 13


def probed_errors(
    error_of: Callable[[Array], Array],
    bins: Array,
    delay_bins: int,
    most_combs: float = np.inf,
    least_combs: int = COMBS,
) -> Array:
    """The diagonal (channels, symbols) of the error covariance E of the symbols in `bins`.

    `error_of` applies E to rows. A comb holds scattered symbols with random phases, and E times
    it gives their errors, disturbed by the comb's other symbols. The imaginary parts, which should
    be 0, measure that disturbance. It is small on OFDM. On OTFS it is averaged out over the symbols
    of one delay bin, whose errors are nearly equal, and on AFDM over all. The combs get finer
    until one of the three is accurate, at the latest when each holds a single symbol.
    """
    combs, delay = least_combs, bins % delay_bins
    while True:
        found = probe(error_of, bins, delay_bins, combs)
        choices = [_alone(found), _pooled(found, delay), _pooled(found, 0 * delay)]
        errors, misses = map(np.array, zip(*choices, strict=True))
        if (
            2 * combs >= len(bins)
            or misses.min(axis=0).max() < RELATIVE_ERROR**2
            or combs >= most_combs
        ):
            return errors[misses.argmin(axis=0), np.arange(len(found))].clip(1e-15, 1)
        combs *= 4


def probe(error_of: Callable[[Array], Array], bins: Array, delay_bins: int, combs: int) -> Array:
    """Each symbol's error by so many combs, with the complex disturbance from its comb's others."""
    doppler, delay = np.divmod(bins, delay_bins)
    teeth, phases = np.arange(len(bins)), _phases(len(bins))
    if 2 * combs < len(bins):
        teeth = (delay + (STAGGER + combs // COMBS // 2 * 2 * STAGGER) * doppler) % combs
    found = 0j * phases
    for first in range(0, teeth.max() + 1, COMBS):
        report(f"probing the equaliser, {first:,} of {teeth.max() + 1:,} combs")
        own = teeth == np.arange(first, min(first + COMBS, teeth.max() + 1))[:, None]
        found = found + (error_of(own * phases) * own).sum(axis=-2) * phases.conj()
    return found


@lru_cache(maxsize=8)
def _phases(count: int) -> Array:
    return phasor(np.random.default_rng(count).random(count))


def _alone(found: Array) -> tuple[Array, Array]:
    """Each estimate as it is, and their mean squared relative error."""
    return np.maximum(found.real, np.abs(found.imag)), (np.angle(found) ** 2).mean(axis=-1)


def _pooled(found: Array, pools: Array) -> tuple[Array, Array]:
    """The same for the mean of each pool. What varies within one beyond the noise is an error."""
    sizes = np.bincount(pools)[pools]
    means = np.array([np.bincount(pools, row)[pools] for row in found.real]) / sizes
    means = means.clip(1e-15)
    noise = (found.imag / means) ** 2
    excess = (found.real / means - 1) ** 2 - noise * (1 - 1 / sizes)
    doubt = excess.std(axis=-1) / np.sqrt(len(pools))
    return means, excess.mean(axis=-1).clip(0) + doubt + (noise / sizes).mean(axis=-1)
