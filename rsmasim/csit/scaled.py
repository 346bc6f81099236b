"""An estimate that gets better with the power."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from rsmasim.arrays import complex_normal
from rsmasim.channels.paths import Paths
from rsmasim.csit.base import Csit
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between


@register("scaled")
@dataclass(frozen=True)
class Scaled(Csit):
    """The error variance falls with the power P as P^-alpha.

    P is the transmit power after the user's path loss. Where a drawn loss leaves less than 0 dB,
    the variance is 1: the transmitter knows nothing of that user's fading.

    Attributes:
        alpha: The exponent. At 0 the error never falls, and at 1 it falls as fast as the noise.
        power_reference: Whether P is the `total` power, or that of one antenna.
    """

    alpha: Annotated[float, Between(0, 10)] = 0.6
    power_reference: Literal["total", "per_antenna"] = "total"

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """An estimate whose error has P^-alpha of the power (Yin et al., Section II)."""
        level = min(self._variance(power, paths.steering.shape[-1]), 1.0)
        if paths.origin == "fading":
            # Estimate and error share the fading power, so the true channel keeps its law.
            estimate = replace(paths, gain=np.sqrt(1 - level) * paths.gain)
            return ChannelEstimate(estimate, level * paths.mean_power)
        total = paths.mean_power.sum(axis=1, keepdims=True).clip(1e-300)
        variance = level * (
            np.ones(paths.gain.shape) if paths.by_antenna else paths.mean_power / total
        )
        if paths.origin == "truth":
            # What is measured is h - e. Errors around that would add 2 var(e) to the channel's
            # energy; around its LMMSE estimate, given the mean power, they add nothing.
            measured = paths.gain - np.sqrt(variance) * complex_normal(rng, paths.gain.shape)
            trust = paths.mean_power / (paths.mean_power + variance).clip(1e-300)
            return ChannelEstimate(replace(paths, gain=trust * measured), trust * variance)
        return ChannelEstimate(paths, variance)

    def check(self, power: float, antennas: int) -> None:
        """Refuse a power at which the error would be as strong as the channel."""
        if (variance := self._variance(power, antennas)) >= 1:
            raise InputError(
                f"csit=scaled with alpha={self.alpha:g} at a power of {10 * math.log10(power):.4g} "
                f"dB is refused: the error variance P^-alpha is {variance:.3g} and must be below "
                "1. Use an alpha above 0, and a power that is above 0 dB after any path loss."
            )

    def caution(self, power: float, antennas: int) -> Iterator[str]:
        """Warn if some users get so little power that nothing is known of them."""
        if self._variance(power, antennas) >= 1:
            yield (
                "Some users receive an SNR below 0 dB, where the error of csit=scaled is as strong "
                "as their channel: the transmitter knows nothing of their fading."
            )

    def _variance(self, power: float, antennas: int) -> float:
        return float(
            (power if self.power_reference == "total" else power / antennas) ** -self.alpha
        )
