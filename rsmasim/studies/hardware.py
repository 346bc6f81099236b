"""What a trial's surface and analog stage are set to, and the channels that result."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels import Paths
from rsmasim.channels.ends import one_by_one
from rsmasim.csit import ChannelEstimate


@dataclass(frozen=True, eq=False)
class Hardware:
    """One setting: the surface's `phases`, and the `analog` matrix (antennas, chains).

    With a surface, `estimates` holds the channel to the users under None, and to each kind of
    further listener under its name. `paths` is the drawn channel to the users.
    """

    phases: Array | None = None
    analog: Array | None = None
    estimates: dict[Any, ChannelEstimate] = field(default_factory=dict)
    paths: Paths | None = None

    @property
    def feeds(self) -> Array | None:
        """The orthonormal beams nearest to the analog ones, F (F^H F)^(-1/2)."""
        if self.analog is None:
            return None
        left, sizes, right = np.linalg.svd(self.analog, full_matrices=False)
        return (left * (sizes > 1e-6 * sizes[0])) @ right

    def columns(self, antenna: int) -> dict[str, list[float]]:
        """What a saved design holds of it. A chain that does not feed the antenna has NaN."""
        found = {} if self.phases is None else {"surface_phases_rad": self.phases % (2 * np.pi)}
        if self.analog is not None:
            row = self.analog[antenna]
            found["analog_phases_rad"] = np.where(row != 0, np.angle(row) % (2 * np.pi), np.nan)
            found["analog_amplitudes"] = np.abs(row)
        return {name: values.tolist() for name, values in found.items()}


def flat_estimate(mean: Array, errors: Array | None, like: Paths) -> ChannelEstimate:
    """The channel `mean` (users, receive antennas, antennas) + z `errors`, for z ~ CN(0, I).

    `errors` is (users, paths, receive antennas, antennas), each path of rank one.
    """
    rows = [Paths.flat(row) for row in mean.swapaxes(0, 1)]
    paths = replace(one_by_one(rows) if len(rows) > 1 else rows[0], user_gain=like.user_gain)
    if errors is None:
        return ChannelEstimate.exact(paths)
    left, sizes, right = np.linalg.svd(errors, full_matrices=False)
    variance = np.hstack([0 * paths.mean_power, sizes[..., 0] ** 2])
    gain, arrival = np.hstack([paths.gain, 0 * sizes[..., 0]]), left[..., 0]
    steering = right[..., 0, :] * (arrival if paths.arrival is None else 1)
    paths = replace(
        paths,
        gain=gain,
        steering=np.hstack([paths.steering, steering]),
        delay_samples=0 * variance,
        doppler_bins=0 * variance,
        mean_power=energy(gain) + variance,
        by_antenna=False,
        correlated=True,
        arrival=None if paths.arrival is None else np.hstack([paths.arrival, arrival]),
    )
    return ChannelEstimate(paths, variance)
