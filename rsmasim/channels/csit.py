"""What the transmitter knows: a mean and an error variance for each path gain."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

import numpy as np

from rsmasim.arrays import Array, complex_normal, energy, from_db
from rsmasim.channels.base import Channel
from rsmasim.channels.lattice import even_normals
from rsmasim.channels.paths import Paths
from rsmasim.errors import InputError
from rsmasim.registry import Part, register
from rsmasim.schema import Between, Fraction, Samples, Unread

if TYPE_CHECKING:
    from rsmasim.studies import Scenario

FIRST_ZERO_OF_J0 = 2.404825557695773


@dataclass(frozen=True, eq=False)
class ChannelEstimate:
    """The true gains are CN(paths.gain, error_variance), each on its own; both (users, paths).

    This is H = Hhat + E of Xu et al., eqs. 19 and 20.
    """

    paths: Paths
    error_variance: Array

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

    def of_users(self, users: list[int]) -> "ChannelEstimate":
        """The estimate of these users alone."""
        return ChannelEstimate(self.paths.of_users(users), self.error_variance[users])

    def _around(self, normals: Array) -> Array:
        return self.paths.gain + np.sqrt(self.error_variance) * normals


@dataclass(frozen=True)
class Csit(Part):
    """A model of the channel state information at the transmitter. A new one needs `believe`.

    Attributes:
        samples: The number of fresh errors over which a design's rates are averaged.
        average: On a flat channel, whether that average is `exact`, by quadrature, or `sampled`
            too.
        assume_ideal: Whether the design takes all delays and Dopplers as whole bins. It is still
            scored on the true channel.
    """

    group = "csit"
    requires = ("believe",)
    # Whether the estimate is the drawn channel itself.
    is_exact: ClassVar[bool] = False

    samples: Samples = 1000
    average: Literal["exact", "sampled"] = "exact"
    assume_ideal: bool = False

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """The estimate that goes with drawn `paths` at the total transmit `power`."""
        raise NotImplementedError

    def believe_relative(
        self, paths: Paths, mean_gains: Array, power: float, rng: np.random.Generator
    ) -> ChannelEstimate:
        """The same with each user's errors relative to its mean gain, at the power that it gets.

        `mean_gains` is (users,). A user whose gain is 0 has no error.
        """
        gain, variance = np.zeros_like(paths.gain), np.zeros(paths.gain.shape)
        for user in np.flatnonzero(mean_gains).tolist():
            scale = mean_gains[user]
            own = self.believe(paths.of_users([user], scale**-0.5), power * scale, rng)
            gain[user], variance[user] = own.paths.gain * scale**0.5, own.error_variance * scale
        return ChannelEstimate(replace(paths, gain=gain), variance)

    def check(self, power: float, antennas: int) -> None:
        """Raise InputError if the model has no meaning at this power."""

    def caution(self, power: float, antennas: int) -> Iterator[str]:
        """The same as warnings, for a power that only a drawn path loss leads to."""
        yield from ()

    @property
    def reads_speed(self) -> bool:
        """Whether the channel's speed ages the estimate."""
        return False

    def fitted(self, channel: Channel) -> Self:
        """The model with the keys that it leaves open taken from the channel."""
        return self

    def memory(self, scenario: "Scenario") -> float:
        """That of the error samples and of each user's covariances."""
        users, paths, antennas = scenario.paths(0).steering.shape
        errors = 1 if scenario.is_certain else self.samples
        return users * (errors * (paths + antennas) + paths * antennas + 4 * antennas**2)

    def unread(self, scenario: "Scenario") -> Unread:
        """The keys of the average, where there is no error or no choice of average."""
        if scenario.is_certain:
            yield "samples average", "the transmitter knows the channel"
        elif not scenario.is_flat or not scenario.takes_mean_rates:
            yield "average", "only the mean rate on a flat channel has an exact average"
        elif (
            self.average == "exact"
            and scenario.averages_by_model
            and not scenario.study.reads_samples
        ):
            yield "samples", "on a flat channel the average is exact, unless csit.average=sampled"
        if scenario.reach.is_flat:
            yield "assume_ideal", "a flat channel is its own ideal twin"


@register("perfect")
@dataclass(frozen=True)
class Perfect(Csit):
    """The transmitter knows the channel."""

    is_exact = True

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """The drawn channel, with no error."""
        return ChannelEstimate(paths, np.zeros(paths.gain.shape))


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
        """Whether an age is set."""
        return self.age_s is not None

    @property
    def pilot_variance(self) -> float:
        """The error variance that the pilot's noise causes: rho^2 / pilot SNR."""
        return self.correlation**2 * from_db(-self.pilot_snr_db)

    def constants(self, scenario: "Scenario") -> dict[str, float]:
        """The correlation that an age gives."""
        return {} if self.age_s is None else {"csit_rho": self.correlation}

    def fitted(self, channel: Channel) -> Self:
        """The model with the channel's largest Doppler, if it needs one and has none."""
        if self.age_s is None or self.doppler_hz is not None:
            return self
        return replace(self, doppler_hz=channel.largest_doppler_hz())

    def verify(self, scenario: "Scenario") -> Iterator[str]:
        """Warn of an age at which the correlation no longer falls steadily."""
        if self.age_s is not None and self._turn_rad > FIRST_ZERO_OF_J0:
            yield (
                f"csit.age_s={self.age_s:g} lies beyond the first zero of J0, which a Doppler of "
                f"{self.doppler_hz:,.6g} Hz puts at "
                f"{self.age_s * FIRST_ZERO_OF_J0 / self._turn_rad:.3g} s. There rho = "
                f"{self.correlation:.3g} is a side lobe, and does not fall steadily with age."
            )

    def unread(self, scenario: "Scenario") -> Unread:
        """Also the Doppler without an age, and the age without a Doppler."""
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
                "estimate. Give its largest Doppler as csit.doppler_hz, or set csit.rho instead."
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
            fading = fading - energy(paths.line_of_sight)
            uncertain = fading > 1e-12 * paths.mean_power
        variance = self.pilot_variance + (1 - rho**2) * fading
        return ChannelEstimate(replace(paths, gain=gain), np.where(uncertain, variance, 0.0))

    def unread(self, scenario: "Scenario") -> Unread:
        """Also `line_of_sight`, on a channel without one."""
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
