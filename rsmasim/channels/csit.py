"""What the transmitter knows: a mean and an error variance for each path gain."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import Array, complex_normal, from_db
from rsmasim.channels.paths import Paths
from rsmasim.errors import InputError
from rsmasim.registry import Part, register
from rsmasim.schema import Between, Fraction, Samples


@dataclass(frozen=True, eq=False)
class Belief:
    """The true gains are CN(paths.gain, error_variance), each on its own; both (users, paths)."""

    paths: Paths
    error_variance: Array

    @property
    def is_certain(self) -> bool:
        return not self.error_variance.any()

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Independent true gains (count, users, paths)."""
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
        return self._around(_even_normals(count, self.paths.gain.shape[1])[:, None])

    def _around(self, normals: Array) -> Array:
        return self.paths.gain + np.sqrt(self.error_variance) * normals


@cache
def _even_normals(count: int, dimensions: int) -> Array:
    """Scrambled Sobol points as CN(0, I), given the exact mean and covariance where they can be."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    points = Sobol(2 * dimensions, rng=0).random_base2(math.ceil(math.log2(count)))[:count]
    normals = ndtri(points.clip(1e-9))
    if count > 1:
        left, size, right = np.linalg.svd(normals - normals.mean(axis=0), full_matrices=False)
        rank = int((size > 1e-9).sum())
        normals = left[:, :rank] @ right[:rank] * np.sqrt(count * 2 * dimensions / rank)
    return np.ascontiguousarray(normals).view(complex) * np.sqrt(0.5)


@dataclass(frozen=True)
class Csit(Part):
    """A model of the transmitter's knowledge.

    A design is scored on `samples` fresh errors or, on a flat channel, by the exact average unless
    `average` is `sampled`. With `assume_ideal` the design takes the ideal twin for the channel.
    """

    group = "csit"

    samples: Samples = 1000
    average: Literal["exact", "sampled"] = "exact"
    assume_ideal: bool = False

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> Belief:
        """The belief that goes with drawn `paths` at the total transmit `power`."""
        raise NotImplementedError

    def check(self, power: float, antennas: int) -> None:
        """Raise InputError if the model has no meaning at this power."""


@register("perfect")
@dataclass(frozen=True)
class Perfect(Csit):
    """The transmitter knows the channel."""

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> Belief:
        return Belief(paths, np.zeros(paths.gain.shape))


@dataclass(frozen=True)
class Outdated(Csit):
    """An estimate g from a noisy pilot, whose correlation with the channel is `rho`."""

    rho: Fraction = 0.7
    pilot_snr_db: Annotated[float, Between(-100, math.inf)] = 30.0

    @property
    def pilot_variance(self) -> float:
        return self.rho**2 * from_db(-self.pilot_snr_db)


@register("gauss_markov")
@dataclass(frozen=True)
class GaussMarkov(Outdated):
    """h = rho g + e, var(e) = rho^2 / pilot SNR + (1 - rho^2) x the path's mean power."""

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> Belief:
        variance = self.pilot_variance + (1 - self.rho**2) * paths.mean_power
        return Belief(replace(paths, gain=self.rho * paths.gain), variance * paths.exists)


@register("path_gain")
@dataclass(frozen=True)
class PathGain(Outdated):
    """As Xu et al. print it: h = g + e, var(e) = rho^2 / pilot SNR + (1 - rho^2) / Q."""

    scattered_paths: Annotated[int, Between(1, 1000)] = 2

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> Belief:
        variance = self.pilot_variance + (1 - self.rho**2) / self.scattered_paths
        return Belief(paths, variance * paths.exists)


@register("scaled")
@dataclass(frozen=True)
class Scaled(Csit):
    """The error variance falls with the transmit power P as P^-alpha."""

    alpha: Annotated[float, Between(0, 10)] = 0.6
    power_reference: Literal["total", "per_antenna"] = "total"

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> Belief:
        level = self._variance(power, paths.steering.shape[-1])
        if paths.origin == "fading":
            # Estimate and error share the fading power, so the true channel keeps its law.
            estimate = replace(paths, gain=np.sqrt(1 - level) * paths.gain)
            return Belief(estimate, level * paths.mean_power)
        total = paths.mean_power.sum(axis=1, keepdims=True).clip(1e-300)
        variance = level * (
            np.ones(paths.gain.shape) if paths.by_antenna else paths.mean_power / total
        )
        if paths.origin == "truth":
            error = np.sqrt(variance) * complex_normal(rng, paths.gain.shape)
            paths = replace(paths, gain=paths.gain - error)
        return Belief(paths, variance)

    def check(self, power: float, antennas: int) -> None:
        if (variance := self._variance(power, antennas)) >= 1:
            raise InputError(
                f"csit=scaled with alpha={self.alpha:g} at a power of {10 * math.log10(power):.4g} "
                f"dB is refused: the error variance P^-alpha is {variance:.3g} and must be below "
                "1. Use a power above 0 dB and an alpha above 0."
            )

    def _variance(self, power: float, antennas: int) -> float:
        return float(
            (power if self.power_reference == "total" else power / antennas) ** -self.alpha
        )
