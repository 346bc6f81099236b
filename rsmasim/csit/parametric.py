"""Errors in each path's direction, delay and Doppler."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels.base import ChannelFacts
from rsmasim.channels.paths import Paths, array_response, direction_cosines
from rsmasim.csit.base import Csit
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.csit.lattice import even_normals
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Unread

# A ray's true steering vector is averaged over so many directions.
DIRECTIONS = 64
# A robust design allows for the strongest ways in which a user's rays can be off: so many at most.
ERROR_PATHS = 4


@register("parametric")
@dataclass(frozen=True)
class Parametric(Csit):
    """The gains are known, but each path's direction, delay and Doppler have Gaussian errors.

    Paths that leave in one direction share its error. A robust design takes each steering vector's
    mean over the error, and the main axes of its covariance as further paths with Gaussian gains.

    Attributes:
        angle_error_deg: The standard deviation of a direction's error. On a planar array, both
            the azimuth and the elevation have it.
        delay_error_samples: The standard deviation of a delay's error.
        doppler_error_bins: The standard deviation of a Doppler shift's error.
    """

    angle_error_deg: Annotated[float, Between(0, 180)] = 0.0
    delay_error_samples: Annotated[float, Between(0, 1e4)] = 0.0
    doppler_error_bins: Annotated[float, Between(0, 1e4)] = 0.0

    def observe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        if paths.direction is None:
            return ChannelEstimate.exact(paths)
        is_ray = np.isfinite(paths.direction[..., 0])
        delay, doppler = rng.standard_normal((2, *is_ray.shape)) * is_ray
        shared = (
            (paths.direction[:, :, None] == paths.direction[:, None]).all(axis=-1).argmax(axis=2)
        )
        turn = np.take_along_axis(
            rng.standard_normal((*is_ray.shape, 2)), shared[..., None], axis=1
        )
        reported = replace(
            paths,
            delay_samples=(paths.delay_samples + self.delay_error_samples * delay).clip(0),
            doppler_bins=paths.doppler_bins + self.doppler_error_bins * doppler,
        )
        reported = reported.idealized() if paths.ideal else reported
        if not self.angle_error_deg or paths.array in (None, (1, 1)):
            return ChannelEstimate.exact(reported)
        reported = self._turned(reported, turn)
        turns = np.sqrt(2) * even_normals(DIRECTIONS, 1).view(float)
        return _allowing_for(self._turned(reported, turns[:, None, None]).steering, reported)

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        has_error = self.angle_error_deg or self.delay_error_samples or self.doppler_error_bins
        if has_error and scenario.paths(0).direction is None:
            raise InputError(
                f"csit=parametric is refused with channel={scenario.channel.name}, whose paths "
                "have no directions. Use a channel of rays, such as leo or ntn, or csit=codebook."
            )
        if (self.delay_error_samples or self.doppler_error_bins) and scenario.reach.is_flat:
            raise InputError(
                "csit.delay_error_samples and csit.doppler_error_bins are refused on a flat "
                "channel, whose paths have no delay and no Doppler."
            )
        yield from ()

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.system.antennas == 1:
            yield "angle_error_deg", "one antenna has no direction"

    def _turned(self, paths: Paths, normals: Array) -> Paths:
        """The rays turned by `normals` (..., 2) deviations, with the phase kept mid-array."""
        assert paths.array is not None and paths.direction is not None
        along, across = np.moveaxis(paths.direction, -1, 0)
        # A line sees only the angle from its own axis.
        is_planar, error = paths.array[1] > 1, np.radians(self.angle_error_deg) * normals
        elevation = np.arcsin(across.clip(-1, 1)) * is_planar
        azimuth = np.arcsin((along / np.cos(elevation)).clip(-1, 1)) + error[..., 0]
        elevation = elevation + error[..., 1] * is_planar
        direction = np.stack(direction_cosines(azimuth, elevation), axis=-1)
        shift = np.moveaxis(np.nan_to_num(direction - paths.direction), -1, 0)
        factors = (
            array_response(paths.array, *shift) / array_response(paths.array, *shift / 2)[..., -1:]
        )
        factors = np.tile(factors, paths.steering.shape[-1] // factors.shape[-1])
        return replace(paths, steering=paths.steering * factors, direction=direction)


def _allowing_for(possible: Array, reported: Paths) -> ChannelEstimate:
    """Paths with the mean and the covariance of the `possible` steering vectors (count, ...)."""
    mean = possible.mean(axis=0)
    # Rays of one user are off together or at random, so their covariances add.
    deviations = np.moveaxis(possible - mean, 0, 1) * np.abs(reported.gain)[:, None, :, None]
    rows = deviations.reshape(len(mean), -1, mean.shape[-1]) / np.sqrt(len(possible))
    _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
    variance, axes = sizes[:, :ERROR_PATHS] ** 2, axes[:, :ERROR_PATHS]
    strongest = energy(reported.gain).argmax(axis=1, keepdims=True).repeat(axes.shape[1], axis=1)

    def widened(values: Array) -> Array:
        return np.hstack([values, values[np.arange(len(values))[:, None], strongest]])

    paths = Paths(
        np.hstack([reported.gain, 0 * variance]),
        np.hstack([mean, axes]),
        widened(reported.delay_samples),
        widened(reported.doppler_bins),
        np.hstack([reported.mean_power, variance]),
        ideal=reported.ideal,
        arrival=None if reported.arrival is None else widened(reported.arrival),
    )
    return ChannelEstimate(paths, np.hstack([0 * reported.mean_power, variance]), reported)
