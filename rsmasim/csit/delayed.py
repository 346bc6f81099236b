"""Knowledge of the channel as it was."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated

import numpy as np

from rsmasim.arrays import Array, complex_normal
from rsmasim.channels.base import ChannelFacts
from rsmasim.channels.paths import Paths
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.csit.outdated import Outdated
from rsmasim.registry import register
from rsmasim.schema import Between, Handicaps, Unread, no_key

STALE = (
    "the beams point where the users were, although a satellite knows its own orbit. The fair "
    "setting is csit.predict=true."
)


@register("delayed")
@dataclass(frozen=True)
class Delayed(Outdated):
    """The transmitter knows the directions, delays and fading of `age_s` ago.

    The fading f that it saw has the correlation rho = |J0(2 pi f_d age)| with today's, which is
    therefore CN(rho f, (1 - rho^2) x its mean power). A line of sight does not fade.

    Attributes:
        age_s: How old its knowledge is.
        predict: Whether it moves the geometry along the known orbit, so that only the fading is
            stale.
    """

    replaced_by = {}

    rho: float = no_key(1.0)
    pilot_snr_db: float = no_key(math.inf)
    _: KW_ONLY
    age_s: Annotated[float, Between(0, 1e6)] = 0.01
    predict: bool = False

    @property
    def lag_s(self) -> float:
        return 0.0 if self.predict else self.age_s

    def observe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        steady = 0 * paths.gain if paths.line_of_sight is None else paths.line_of_sight
        rho = self.correlation
        variance = (1 - rho**2) * paths.fading_power
        # The process looks the same backwards, so the past is drawn around the present.
        past = rho * (paths.gain - steady) + np.sqrt(variance) * complex_normal(rng, variance.shape)
        mean, reported = (replace(paths, gain=steady + trust * past) for trust in (rho, 1))
        return ChannelEstimate(mean, variance, reported)

    def estimate(
        self, paths: Paths, power: float, rng: np.random.Generator, mean_gains: Array | None = None
    ) -> ChannelEstimate:
        """Its errors are relative to each path's power already."""
        return self.observe(paths, power, rng)

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        """Any age serves, once the channel has a speed."""
        self.constants(scenario)
        yield from ()

    def unread(self, scenario: ChannelFacts) -> Unread:
        has_orbit = scenario.channel.defines("earlier")
        for names, cause in super().unread(scenario):
            yield from [(names, cause)] * (names != "age_s" or not (has_orbit and self.lag_s))
        if not has_orbit:
            yield "predict", f"the directions of channel={scenario.channel.name} do not move"

    def handicaps(self, scenario: ChannelFacts) -> Handicaps:
        if self.lag_s and scenario.system.base_antennas > 1:
            yield "predict", STALE
