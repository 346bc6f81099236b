"""Every symbol's MMSE on a large frame, from a few solves and not from one for each symbol."""

from collections.abc import Callable

import numpy as np

from rsmasim.arrays import Array, phasor

COMBS = 32


def probed_errors(error_of: Callable[[Array], Array], symbols: int) -> Array:
    """The diagonal (..., symbols) of an error covariance E, which `error_of` applies to rows.

    Comb c holds the symbols c, c + 32, ... with random phases, and E times a comb gives their
    errors, disturbed by the comb's other symbols. The imaginary parts, which should be 0, measure
    that disturbance. The estimates are drawn towards their mean by the part of their variance that
    it explains: wholly on OTFS, whose errors are nearly equal, and hardly at all on OFDM.
    """
    index = np.arange(symbols)
    teeth, phases = index % COMBS, phasor(np.random.default_rng(symbols).random(symbols))
    combs = phases * (teeth == np.arange(COMBS)[:, None])
    found = error_of(combs)[..., teeth, index] * phases.conj()
    mean = found.real.mean(axis=-1, keepdims=True).clip(1e-15, 1)
    spread = np.maximum(found.real, 0.1 * np.abs(found.imag) + 1e-15)
    # Relative to each error, since on OFDM the errors span decades and so does the disturbance.
    angles = np.angle(found).var(axis=-1, keepdims=True)
    trust = (1 - angles / np.log(spread).var(axis=-1, keepdims=True).clip(1e-300)).clip(0)
    shrunk = spread ** np.where(angles < 0.1, trust, 0)
    return (shrunk * mean / shrunk.mean(axis=-1, keepdims=True)).clip(1e-15, 1)
