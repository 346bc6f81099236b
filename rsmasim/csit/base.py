"""What every model of the transmitter's knowledge offers."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.base import Channel, ChannelFacts
from rsmasim.channels.paths import Paths
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.registry import Part, register
from rsmasim.schema import Samples, Unread


@dataclass(frozen=True)
class Csit(Part):
    """A model of the channel state information at the transmitter.

    A new one needs `observe`, if the estimate is made from the true channel, as feedback is; or
    `believe`, if the true channel is drawn around the estimate, as an aged one is.

    Attributes:
        samples: The number of fresh errors over which a design's rates are averaged.
        average: On a flat channel, whether that average is `exact`, by quadrature, or `sampled`
            too.
        assume_ideal: Whether the design takes all delays and Dopplers as whole bins. It is still
            scored on the true channel.
    """

    group = "csit"
    requires = ("observe|believe",)
    # Whether the estimate is the drawn channel itself.
    is_exact: ClassVar[bool] = False

    samples: Samples = 1000
    average: Literal["exact", "sampled"] = "exact"
    assume_ideal: bool = False
    # Whether the paths that it is shown are an estimate already, and the truth stands apart.
    is_given: bool = field(default=False, kw_only=True, repr=False, metadata={"key": False})

    def __init_subclass__(cls, **options: Any) -> None:
        """The kind of a model follows from its own method, and not from its base's."""
        super().__init_subclass__(**options)
        if cls.outdates("believe", "observe"):
            cls.observe = Csit.observe  # type: ignore[method-assign]
        if cls.outdates("believe", "is_exact") or cls.outdates("observe", "is_exact"):
            cls.is_exact = False

    def observe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """The estimate that is made of the true `paths`. Designs are scored on those paths.

        Args:
            paths: The drawn channel. The estimate may have other angles, delays and Dopplers, and
                another number of paths. Any path loss has been taken out.
            power: The total transmit power over the noise. Under a path loss it is what one user
                gets, and only that user's part of the estimate is kept.
            rng: The source of all randomness.

        Returns:
            The paths that the transmitter assumes, and the variance (users, paths) that a robust
            design allows for in their gains. For example,
            `ChannelEstimate.exact(replace(paths, gain=paths.gain.round(1)))`.
        """
        raise NotImplementedError

    def believe(self, paths: Paths, power: float, rng: np.random.Generator) -> ChannelEstimate:
        """An estimate around which the true gains are drawn. Designs are scored on those draws.

        Args:
            paths: A draw from the channel's law. The estimate keeps all of it but the gains.
            power: The total transmit power over the noise.
            rng: The source of all randomness.

        Returns:
            The mean and the variance (users, paths) of the true gains. For example,
            `ChannelEstimate(replace(paths, gain=0.8 * paths.gain), 0.36 * paths.mean_power)`.
        """
        raise NotImplementedError

    @property
    def is_observed(self) -> bool:
        """Whether the drawn channel is the true one, and the estimate is made from it."""
        return self.is_given or self.defines("observe")

    def estimate(
        self, paths: Paths, power: float, rng: np.random.Generator, mean_gains: Array | None = None
    ) -> ChannelEstimate:
        """The estimate of either kind, with errors relative to any `mean_gains` (users,)."""
        if mean_gains is None:
            return (self.observe if self.defines("observe") else self.believe)(paths, power, rng)
        if not self.defines("observe"):
            return self.believe_relative(paths, mean_gains, power, rng)
        # Each user's row comes from a look at the whole channel, at the power that this user gets.
        scales = np.where(mean_gains > 0, mean_gains, 1)
        even = paths.amplified(1 / scales)
        seen = {own: self.observe(even, power * own, deepcopy(rng)) for own in set(scales.tolist())}
        alone = [
            seen[scales[user]].of_users([user], gain**0.5) for user, gain in enumerate(mean_gains)
        ]
        return ChannelEstimate.stacked(alone)

    def believe_relative(
        self, paths: Paths, mean_gains: Array, power: float, rng: np.random.Generator
    ) -> ChannelEstimate:
        """`believe` with each user's errors relative to its mean gain, at the power that it gets.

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

    @property
    def lag_s(self) -> float:
        """How long ago the paths that it is shown had their geometry."""
        return 0.0

    def fitted(self, channel: Channel) -> Self:
        """The model with the keys that it leaves open taken from the channel."""
        return self

    def memory(self, scenario: ChannelFacts) -> float:
        users, paths, antennas = scenario.paths(0).steering.shape
        errors = 1 if scenario.is_certain else self.samples
        return users * (errors * (paths + antennas) + paths * antennas + 4 * antennas**2)

    def unread(self, scenario: ChannelFacts) -> Unread:
        if scenario.is_certain:
            yield (
                "samples average",
                "the transmitter "
                + ("allows for no error" if self.is_observed else "knows the channel"),
            )
        elif not scenario.is_flat or not scenario.takes_mean_rates:
            yield "average", "only the mean rate on a flat channel has an exact average"
        elif (
            self.average == "exact"
            and scenario.averages_by_model
            and (self.is_observed or not scenario.study.reads_samples)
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
        return ChannelEstimate.exact(paths)
