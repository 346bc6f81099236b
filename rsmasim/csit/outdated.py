"""Estimates from a noisy pilot, which have aged since."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np

from rsmasim.arrays import from_db
from rsmasim.channels.base import Channel, ChannelFacts
from rsmasim.channels.paths import Paths
from rsmasim.csit.base import Csit
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Fraction, Unread

FIRST_ZERO_OF_J0 = 2.404825557695773


@dataclass(frozen=True)
class Outdated(Csit):
    """An estimate from a noisy pilot, which has aged since.

    With an age, Clarke's model gives the correlation: rho = |J0(2 pi f_d age)|.

    Attributes:
        rho: The correlation between the channel that was measured and the one that is used.
        pilot_snr_db: The SNR of the pilot from which the estimate was made.
        age_s: The estimate's age. If it is set, it gives the correlation in place of `rho`.
        doppler_hz: The Doppler f_d that ages the estimate; by default the channel's largest.
    """

    replaced_by = {"rho": "age_s"}

    rho: Fraction = 0.7
    pilot_snr_db: Annotated[float, Between(-100, math.inf)] = 30.0
    _: KW_ONLY
    age_s: Annotated[float, Between(0, 1e6)] | None = None
    doppler_hz: Annotated[float, Between(0, 1e12)] | None = None

    @cached_property
    def correlation(self) -> float:
        """The rho that is used."""
        if self.age_s is None:
            return self.rho
        from scipy.special import j0

        return abs(float(j0(self._turn_rad)))

    @property
    def reads_speed(self) -> bool:
        return self.age_s is not None

    @property
    def pilot_variance(self) -> float:
        """The error variance that the pilot's noise causes: rho^2 / pilot SNR."""
        return self.correlation**2 * from_db(-self.pilot_snr_db)

    def constants(self, scenario: ChannelFacts) -> dict[str, float]:
        return {} if self.age_s is None else {"csit_rho": self.correlation}

    def fitted(self, channel: Channel) -> Self:
        """The model with the channel's largest Doppler, if it needs one and has none."""
        if self.age_s is None or self.doppler_hz is not None:
            return self
        return replace(self, doppler_hz=channel.largest_doppler_hz())

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        """Warn of an age at which the correlation no longer falls steadily."""
        if self.age_s is not None and self._turn_rad > FIRST_ZERO_OF_J0:
            yield (
                f"csit.age_s={self.age_s:g} lies beyond the first zero of J0, which a Doppler of "
                f"{self.doppler_hz:,.6g} Hz puts at "
                f"{self.age_s * FIRST_ZERO_OF_J0 / self._turn_rad:.3g} s. There rho = "
                f"{self.correlation:.3g} is a side lobe, and does not fall steadily with age."
            )

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from super().unread(scenario)
        if self.age_s is None:
            yield "doppler_hz", "it only serves csit.age_s"
        elif not self.doppler_hz:
            yield "age_s", "nothing moves, so an estimate of any age has rho = 1"

    @property
    def _turn_rad(self) -> float:
        if self.doppler_hz is None:
            raise InputError(
                f"csit.age_s={self.age_s} is refused: this channel has no speed that could age an "
                "estimate. Give its largest Doppler as csit.doppler_hz"
                f"{', or set csit.rho instead' * bool(self.replaced_by)}."
            )
        return 2 * math.pi * self.doppler_hz * (self.age_s or 0)


@register("gauss_markov")
@dataclass(frozen=True)
class GaussMarkov(Outdated):
    """h = rho g + e, var(e) = rho^2 / pilot SNR + (1 - rho^2) x the path's mean power.

    Attributes:
        line_of_sight: Whether a line of sight is `aged` like the scattered paths, or `known`
            exactly.
    """

    _: KW_ONLY
    line_of_sight: Literal["aged", "known"] = "aged"

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """The mean rho g and the variance of e, for each of the drawn gains g."""
        rho, gain, fading = self.correlation, self.correlation * paths.gain, paths.mean_power
        uncertain = paths.exists
        if self.line_of_sight == "known" and paths.line_of_sight is not None:
            gain = gain + (1 - rho) * paths.line_of_sight
            uncertain = (fading := paths.fading_power) > 0
        variance = self.pilot_variance + (1 - rho**2) * fading
        return ChannelEstimate(replace(paths, gain=gain), np.where(uncertain, variance, 0.0))

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.paths(0).line_of_sight is None:
            yield "line_of_sight", "this channel has no line of sight apart from its fading"


@register("path_gain")
@dataclass(frozen=True)
class PathGain(Outdated):
    """As Xu et al. print it: h = g + e, var(e) = rho^2 / pilot SNR + (1 - rho^2) / Q.

    This is the error of their eq. 20, which is added to the estimate.

    Attributes:
        scattered_paths: Q. By default it counts a user's paths after the first, and is at least 1;
            a flat channel takes the paper's 2.
    """

    scattered_paths: Annotated[int, Between(1, 1000)] | None = None

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """The drawn gains as the estimate, with the same error variance on every path."""
        rays = (paths.exists.sum(axis=1, keepdims=True) - 1).clip(1)
        counted = 2 if paths.by_antenna or paths.correlated else rays
        ageing = (1 - self.correlation**2) / (self.scattered_paths or counted)
        return ChannelEstimate(paths, (self.pilot_variance + ageing) * paths.exists)
