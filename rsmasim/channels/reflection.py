"""The two hops of the paths over a surface."""

from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, complex_normal


class Site(NamedTuple):
    """A surface as a channel sees it; `precoding.Surface` says what each field means."""

    elements: int
    gain_db: float
    position_m: complex | None
    path_loss_exponent: float


class Hops(NamedTuple):
    """G (elements, antennas) to the surface, and R (users, receive antennas, elements) from it.

    If R fades, `mean_power` (users,) is that of its entries.
    """

    incident: Array
    outgoing: Array
    mean_power: Array | None = None


def fading_hops(
    elements: int,
    inward: Array,
    outward: Array,
    receive: int,
    rngs: tuple[np.random.Generator, ...],
) -> Hops:
    """Independent Rayleigh gains, with the mean powers `inward` (antennas,) and `outward` (users,).

    G and R each have one of the `rngs`. A larger surface keeps the elements of a smaller one.
    """
    incident = complex_normal(rngs[0], (elements, len(inward))) * np.sqrt(inward)
    outgoing = complex_normal(rngs[1], (elements, len(outward), receive)).transpose(1, 2, 0)
    return Hops(incident, outgoing * np.sqrt(outward)[:, None, None], outward)
