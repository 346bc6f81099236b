"""Paths between several transmitters and several antennas a user, in either direction."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rsmasim.arrays import Array, complex_normal
from rsmasim.channels.paths import Paths, array_response, direction_cosines


def joined(parts: Sequence[Paths]) -> Paths:
    """The paths of all `parts`, for the same users, antennas and frame."""
    names = parts[0].arrays.keys() - {"user_gain"}
    whole: dict[str, Any] = {n: np.hstack([one.arrays[n] for one in parts]) for n in names}
    if parts[0].user_gain is not None:
        whole["user_gain"] = np.max([one.arrays["user_gain"] for one in parts], axis=0)
    return replace(parts[0], **whole)


def side_by_side(parts: Sequence[Paths]) -> Paths:
    """Each part leaves a transmitter of its own, whose antennas follow those of the one before."""
    blocks = np.eye(len(parts))
    pairs = zip(parts, blocks, strict=True)
    return joined([replace(one, steering=np.kron(own, one.steering)) for one, own in pairs])


def one_by_one(parts: Sequence[Paths]) -> Paths:
    """Each part is what one antenna of every user hears."""
    pairs = zip(parts, np.eye(len(parts), dtype=complex), strict=True)
    return joined([replace(one, arrival=np.tile(own, (*one.gain.shape, 1))) for one, own in pairs])


def from_anywhere(paths: Paths, shape: tuple[int, int], rng: np.random.Generator) -> Paths:
    """Each path arrives at a user's array of that `shape` from a uniform azimuth and elevation."""
    azimuth, elevation = np.pi * (rng.random((2, *paths.gain.shape)) - 0.5)
    elevation *= shape[1] > 1
    return replace(paths, arrival=array_response(shape, *direction_cosines(azimuth, elevation)))


def scattered_anew(paths: Paths, shape: tuple[int, int], rng: np.random.Generator) -> Paths:
    """Rays arrive `from_anywhere`, and all other paths fade on their own at each antenna."""
    is_ray = np.zeros(paths.gain.shape[1], bool)
    if paths.direction is not None:
        is_ray = np.isfinite(paths.direction[0, :, 0])
    first = paths.of_paths(~is_ray)
    fresh = np.sqrt(first.mean_power) * complex_normal(
        rng, (shape[0] * shape[1], *first.gain.shape)
    )
    scattering = one_by_one([first, *(replace(first, gain=gain) for gain in fresh[1:])])
    return joined([from_anywhere(paths.of_paths(is_ray), shape, rng), scattering])


def transposed(paths: Paths, bases: Array) -> Paths:
    """The uplink of these paths: all users' antennas side by side send, and the base listens.

    `bases` (listeners, users, antennas) is 1 where that antenna of the base brings that user's
    signal to that listener. Listeners with as many antennas as the others keep only their own.
    """
    users, count = paths.gain.shape
    steering = (np.eye(users)[:, None, :, None] * paths.arrivals[:, :, None]).reshape(
        users * count, -1
    )
    arrival = (bases[:, :, None] * paths.steering).reshape(len(bases), users * count, -1)
    arrival = np.array([own[:, base.any(axis=0)] for own, base in zip(arrival, bases, strict=True)])
    if users * count < arrival.shape[2]:
        # White noise stays white in the few directions from which anything arrives.
        arrival = np.linalg.qr(arrival.swapaxes(1, 2)).R.swapaxes(1, 2)
    is_single = arrival.shape[2] == 1
    return Paths(
        to_listeners(paths.gain, len(bases)),
        steering * (arrival if is_single else np.ones((len(bases), 1, 1))),
        to_listeners(paths.delay_samples, len(bases)),
        to_listeners(paths.doppler_bins, len(bases)),
        to_listeners(paths.mean_power, len(bases)),
        paths.origin,
        paths.ideal,
        arrival=None if is_single else arrival,
        senders=users,
    )


def to_listeners(values: Array, listeners: int) -> Array:
    """A value of each path, (users, paths), as the `transposed` paths have it."""
    return np.tile(values.ravel(), (listeners, 1))
