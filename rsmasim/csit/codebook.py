"""Limited feedback by random vector quantisation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from rsmasim.arrays import Array, complex_normal
from rsmasim.channels.base import ChannelFacts
from rsmasim.channels.ends import one_by_one
from rsmasim.channels.paths import Paths
from rsmasim.csit.base import Csit
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Unread


@register("codebook")
@dataclass(frozen=True)
class Codebook(Csit):
    """Each user feeds back its flat channel's norm, and the nearest of 2^bits random directions.

    The squared sine z of the angle to that direction has P(z > x) = (1 - x^(M - 1))^(2^bits) on M
    antennas, so it is drawn from that law and no codebook is formed. A robust design takes the
    part of the channel that the direction misses as Gaussian.

    Attributes:
        bits: The bits that each user spends on the direction of each of its antennas.
    """

    bits: Annotated[int, Between(0, 500)] = 8

    def mean_error(self, antennas: int) -> float:
        """The mean of z: N Beta(N, M/(M - 1)), with N = 2^bits.

        >>> round(Codebook(bits=4).mean_error(4), 6)
        0.349574
        """
        from scipy.special import betaln

        size = 2.0**self.bits
        return float(np.exp(np.log(size) + betaln(size, antennas / (antennas - 1))))

    def observe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        if paths.arrival is None:
            return self._quantized(paths.flat_channel, rng)
        rows = [self._quantized(one, rng) for one in paths.flat_matrices.swapaxes(0, 1)]
        return ChannelEstimate(
            one_by_one([one.paths for one in rows]),
            np.hstack([one.error_variance for one in rows]),
            one_by_one([one.reported or one.paths for one in rows]),
        )

    def _quantized(self, channel: Array, rng: np.random.Generator) -> ChannelEstimate:
        users, antennas = channel.shape
        if antennas == 1:
            return ChannelEstimate.exact(Paths.flat(channel))
        norm, axes = np.linalg.norm(channel, axis=1, keepdims=True), _axes(channel)
        missed = (-np.expm1(np.log1p(-rng.random((users, 1))) / 2.0**self.bits)) ** (
            1 / (antennas - 1)
        )
        aside = complex_normal(rng, (users, antennas - 1))
        aside *= np.sqrt(missed) / np.linalg.norm(aside, axis=1, keepdims=True)
        direction = (np.hstack([np.sqrt(1 - missed), aside])[:, None] @ axes)[:, 0]
        error, is_along = self.mean_error(antennas), np.arange(antennas) == 0
        power_along = norm**2 * np.where(is_along, 1 - error, error / (antennas - 1))
        gain, still = np.sqrt(power_along) * is_along + 0j, np.zeros(channel.shape)
        assumed = Paths(gain, _axes(direction), still, still, power_along, correlated=True)
        return ChannelEstimate(assumed, power_along * ~is_along, Paths.flat(norm * direction))

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        if not scenario.reach.is_flat:
            raise InputError(
                f"csit=codebook is refused with channel={scenario.channel.name}, whose paths have "
                "delays or Dopplers: it quantises one flat vector a user. Use a flat channel, such "
                "as rayleigh, or csit=parametric."
            )
        yield from ()

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.system.base_antennas == 1:
            yield "bits", "the channel of one antenna has no direction"


def _axes(vectors: Array) -> Array:
    """For each row, orthonormal rows (rows, M, M), of which the first points along it."""
    axes, triangle = np.linalg.qr(vectors[..., None], mode="complete")
    return axes.swapaxes(1, 2) * np.exp(1j * np.angle(triangle[:, :1]))
