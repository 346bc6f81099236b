"""Imperfect cancellation: a share of each cancelled stream's power stays as interference."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.rates.base import Bound, RateModel


class ResidualModel(RateModel):
    """Any model, with a cancelled stream left in T as r G G^H.

    Each stream gets a twin with the beam sqrt(r) p, which a step hears once it has cancelled it.
    """

    def __init__(self, plan: Plan, make: Callable[[Plan], RateModel]) -> None:
        self.plan, self._amplitude = plan, np.sqrt(plan.residual)
        self._model = make(plan.keep("twins", lambda: _with_twins(plan)))

    def rates(self, precoders: Array) -> Array:
        return self._model.rates(self._doubled(precoders))

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = self._model.linearize(self._doubled(precoders))
        return rates, _folded(gradients, self._amplitude, -1)

    def sample_rates(self, precoders: Array) -> Array:
        return self._model.sample_rates(self._doubled(precoders))

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = self._model.linearize_samples(self._doubled(precoders))
        return rates, _folded(gradients, self._amplitude, -1)

    def bound(self, precoder: Array) -> Bound:
        _, rates, gradients, curvature = self._model.bound(self._doubled(precoder))
        gradients = _folded(gradients, self._amplitude, -1)
        return Bound(precoder, rates, gradients, _folded(curvature, self.plan.residual, 1))

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array | None:
        slopes = self._model.bin_slopes(self._doubled(anchor), self._doubled(precoder))
        return None if slopes is None else _folded(slopes, 1, 1)

    def _doubled(self, precoders: Array) -> Array:
        return np.concatenate([precoders, self._amplitude * precoders], axis=-1)


def doubled_design(design: Design) -> tuple[Plan, Array]:
    """A plan without a residual, and its precoder, whose steps have the design's rates."""
    plan, precoder = design.plan, design.precoder
    if not plan.residual:
        return plan, precoder
    return _with_twins(plan), np.hstack([precoder, np.sqrt(plan.residual) * precoder])


def _with_twins(plan: Plan) -> Plan:
    doubled, count = replace(plan, streams=plan.streams * 2, residual=0.0), len(plan.streams)
    vars(doubled)["steps"] = tuple(
        step._replace(undecoded=(*step.undecoded, *(count + s for s in plan.cancelled(step))))
        for step in plan.steps
    )
    return doubled


def _folded(values: Array, factor: float, axis: int) -> Array:
    own, twins = np.split(values, 2, axis)
    return own + factor * twins
