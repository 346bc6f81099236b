"""What the transmitter knows: a mean and an error variance for each path gain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rsmasim.arrays import Array, complex_normal
from rsmasim.channels.ends import to_listeners, transposed
from rsmasim.channels.paths import Paths
from rsmasim.csit.lattice import even_normals


@dataclass(frozen=True, eq=False)
class ChannelEstimate:
    """The true gains are CN(paths.gain, error_variance), each on its own; both (users, paths).

    This is H = Hhat + E of Xu et al., eqs. 19 and 20. A model that has reshaped the paths to allow
    for its errors keeps those that were `reported`, for a design that makes no such allowance.
    """

    paths: Paths
    error_variance: Array
    reported: Paths | None = None

    @property
    def is_certain(self) -> bool:
        """Whether the estimate is the true channel."""
        return not self.error_variance.any()

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Independent true gains (count, users, paths).

        They are the samples of Xu et al., eq. 27.
        """
        return self._around(complex_normal(rng, (count, *self.paths.gain.shape)))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Gains to average over: `count` independent draws, or just one if there is no error."""
        return self.paths.gain[None] if self.is_certain else self.draw(count, rng)

    def spread(self, count: int) -> Array:
        """Like `sample`, but evenly spread, so that a few stand in for many.

        All users get the same points, which does no harm: no rate depends on two users' errors.
        """
        if self.is_certain:
            return self.paths.gain[None]
        return self._around(even_normals(count, self.paths.gain.shape[1])[:, None])

    def spread_apart(self, count: int) -> Array:
        """Like `spread`, in another order for each user, where the least of their rates counts."""
        gains, rng = self.spread(count), np.random.default_rng(0)
        order = rng.permuted(np.indices(gains.shape[:2])[0], axis=0)
        return np.take_along_axis(gains, order[..., None], axis=0)

    def of_users(self, users: list[int], amplitude: float = 1.0) -> "ChannelEstimate":
        """The estimate of these users alone, for a channel that is `amplitude` times as large."""
        reported = self.reported and self.reported.of_users(users, amplitude)
        variance = amplitude**2 * self.error_variance[users]
        return ChannelEstimate(self.paths.of_users(users, amplitude), variance, reported)

    @staticmethod
    def stacked(parts: Sequence["ChannelEstimate"]) -> "ChannelEstimate":
        """The users of all `parts`, one after another."""
        reported = [one.reported for one in parts if one.reported]
        return ChannelEstimate(
            Paths.stacked([one.paths for one in parts]),
            np.concatenate([one.error_variance for one in parts]),
            Paths.stacked(reported) if reported else None,
        )

    def transposed(self, bases: Array) -> "ChannelEstimate":
        """The estimate of the uplink; see `channels.ends.transposed`."""
        reported = self.reported and transposed(self.reported, bases)
        variance = to_listeners(self.error_variance, len(bases))
        return ChannelEstimate(transposed(self.paths, bases), variance, reported)

    @classmethod
    def exact(cls, paths: Paths) -> "ChannelEstimate":
        """These paths, taken to have no error."""
        return cls(paths, np.zeros(paths.gain.shape))

    def _around(self, normals: Array) -> Array:
        return self.paths.gain + np.sqrt(self.error_variance) * normals
