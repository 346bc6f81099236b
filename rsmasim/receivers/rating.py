"""The rates that a receiver reaches."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.link import decodable_rates, downlink
from rsmasim.link.downlink import in_batches
from rsmasim.rates import Detection, EquivalentChannel, RateModel, is_flat, rate_model
from rsmasim.rates.backends import Backend, Given, Task
from rsmasim.rates.base import finite
from rsmasim.rates.choice import backend_for, report_of
from rsmasim.receivers.reception import Reception


@dataclass(frozen=True)
class Rating(Reception):
    """A receiver's rates: from a rate model where one is exact, and otherwise from its equalisers.

    Rates are in nats a sample, one for each of the design's `plan.steps`.
    """

    detection: ClassVar[Detection] = "frame"

    @property
    def design_detection(self) -> Detection:
        """The kind of rate that precoders are designed for."""
        return self.detection

    def for_own_rate(self) -> Self:
        """The receiver with designs made for the rate that it reaches, as far as a model has it."""
        return self

    def rate_model(
        self, geometry: EquivalentChannel, plan: Plan, path_gains: Array, exact: bool, rough: bool
    ) -> RateModel:
        """The model to design with. A receiver with rates of its own overrides this.

        Args:
            geometry: The channel as the transmitter knows it.
            plan: The streams, and the steps in which users decode them.
            path_gains: The true gains to average over, (samples, users, paths).
            exact: Whether a flat channel may be averaged by quadrature instead.
            rough: Whether single precision or an estimate will do.

        Returns:
            For example, `rates.rate_model(geometry, plan, "linear", path_gains, exact, rough)`.
        """
        return rate_model(geometry, plan, self.design_detection, path_gains, exact, rough)

    def step_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        samples: int,
        exact: bool,
        rng: np.random.Generator,
    ) -> Array:
        """Each step's rate, averaged over `samples` errors or else `exact`ly."""
        if found := self._for_equalizers(geometry, design):
            return found[0].mean_rates(found[1], design, samples, rng)
        if self.is_modelled(design.plan, is_flat(geometry, design.plan)):
            return self.bound_rates(geometry, design, samples, exact, rng)
        gains = geometry.belief.sample(samples, rng)
        return self.equalized_rates(geometry, design, gains, rng).mean(axis=0)

    def bound_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        samples: int,
        exact: bool,
        rng: np.random.Generator,
    ) -> Array:
        """The same by the model of its `detection`, which for LMMSE is the log-det bound.

        It leaves out the cost of the streams' pilots.
        """
        design = Design(design.plan.bare, design.precoder)
        task = report_of(geometry, design, self.detection, exact)
        return self._backend(task).mean_rates(task, design, samples, rng)

    def sample_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        path_gains: Array,
        rng: np.random.Generator,
    ) -> Array:
        """Each step's rate on each of `path_gains` (samples, users, paths), (samples, steps)."""
        if not self.is_modelled(design.plan, is_flat(geometry, design.plan)):
            return self.equalized_rates(geometry, design, path_gains, rng)
        task = report_of(geometry, design, self.detection)
        return self._backend(task).sample_rates(task, design, path_gains, rng)

    def equalized_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        path_gains: Array,
        rng: np.random.Generator,
    ) -> Array:
        """The same from its equalisers themselves."""
        if found := self._for_equalizers(geometry, design):
            return found[0].sample_rates(found[1], design, path_gains, rng)
        rates, waveform, users = [], geometry.waveform, range(geometry.users)
        for gains in in_batches(path_gains, waveform):
            links = [downlink(design, waveform, user, [geometry.paths], gains) for user in users]
            rates.append(decodable_rates(links, self, rng))
        return finite(np.concatenate(rates))

    def is_modelled(self, plan: Plan, is_flat: bool) -> bool:
        """Whether a rate model gives its rates. Equalisers of a plugin are always measured."""
        if self.defines("equalizers") or self.estimates_channel or plan.pilot is not None:
            return False
        return self.detector is None or self.detector.reaches(self.detection, is_flat)

    def _backend(self, task: Task) -> Backend:
        has_own = self.defines("rate_model") and self.is_modelled(
            task.plan, is_flat(task.channel, task.plan)
        )
        return Given(self.rate_model) if has_own else backend_for(task)

    def _for_equalizers(
        self, channel: EquivalentChannel, design: Design
    ) -> tuple[Backend, Task] | None:
        """The backend that gives what plain LMMSE equalisers reach, if that is the cheapest."""
        is_own = self.defines("equalizers") or self.defines("equalized_rates")
        if is_own or self.estimates_channel or not (self.detector and self.detector.is_lmmse):
            return None
        backend = backend_for(task := report_of(channel, design, "linear"))
        return (backend, task) if backend.estimates or backend.is_wide else None
