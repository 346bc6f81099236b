"""One trial: the transmitter's estimate, and beside it the true channel that scores a design."""

from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.csit import ChannelEstimate
from rsmasim.link import Downlink
from rsmasim.rates import EquivalentChannel
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.steps import Purpose


@dataclass(frozen=True, eq=False)
class Trial:
    """Designs are made on the `estimate`, and scored on the `truth`.

    If the CSIT model observes the channel, the truth is the drawn channel. Otherwise it is the
    estimate itself, around which fresh gains are drawn. Rates are in nats a sample, one a step.

    Examples:
        In a study's `measure_one`: `trial = Trial.of(scenario, number)`, and then
        `trial.step_rates(trial.design())`.
    """

    scenario: Scenario
    number: int
    estimate: EquivalentChannel
    truth: EquivalentChannel

    @classmethod
    def of(
        cls, scenario: Scenario, number: int, estimate: EquivalentChannel | None = None
    ) -> "Trial":
        """The scenario's trial of that number. Its `estimate` may have been made already."""
        truth = estimate = estimate or scenario.geometry(number)
        if scenario.csit.is_observed:
            truth = scenario.oriented(number, ChannelEstimate.exact(scenario.paths(number)))
        return cls(scenario, number, estimate, truth)

    @property
    def as_expected(self) -> "Trial":
        """The trial as the transmitter expects it to go, which is all that it can plan with."""
        return replace(self, truth=self.estimate)

    def rng(self, purpose: Purpose) -> np.random.Generator:
        """The trial's random stream for one purpose, from its start."""
        return self.scenario.rng(self.number, purpose)

    def design(self) -> Design:
        """The checked design for the estimate, as it goes on the air."""
        return self.scenario.design(self.number, self.estimate)

    def step_rates(self, design: Design) -> Array:
        """What each step achieves with the scenario's receiver, (steps,)."""
        return self.scenario.receiver.step_rates(self.truth, design, *self._averaging())

    def bound_rates(self, design: Design) -> Array:
        """The same by the receiver's rate model, which for LMMSE is the log-det bound."""
        return self.scenario.receiver.bound_rates(self.truth, design, *self._averaging())

    def sample_rates(self, design: Design) -> Array:
        """The rates (samples, steps) on `csit.samples` true channels, or on the only one."""
        samples, _, rng = self._averaging()
        gains = self.truth.belief.sample(samples, rng)
        return self.scenario.receiver.sample_rates(self.truth, design, gains, rng)

    def equalized_rates(self, design: Design, samples: int) -> Array:
        """The same from the equalisers themselves, on so many true channels."""
        rng = self.rng(Purpose.SCORE)
        gains = self.truth.belief.sample(samples, rng)
        return self.scenario.receiver.equalized_rates(self.truth, design, gains, rng)

    def true_gains(self, count: int) -> Array:
        """The gains (count, users, paths) that so many blocks meet."""
        return self.truth.belief.draw(count, self.rng(Purpose.TRUTH))

    def links(self, design: Design, gains: Array | None = None) -> list[Downlink]:
        """Each user's view of the design on those `gains`, by default on one draw of them."""
        gains = self.true_gains(1) if gains is None else gains
        return self.scenario.links(design, [self.truth.paths], gains)

    def _averaging(self) -> tuple[int, bool, np.random.Generator]:
        csit = self.scenario.csit
        return csit.samples, csit.average == "exact", self.rng(Purpose.SCORE)
