"""Rates of short packets, by the normal approximation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy
from rsmasim.csit import ChannelEstimate
from rsmasim.rates.base import RateModel
from rsmasim.rates.maps import Context, MappedModel, RateMap, above_zero

# The step in a stream's log power, from which the eigenmodes' dispersion follows.
STEP = 1e-2
# A design sees a rarer error as this one, on errors that are stretched to reach as far.
DESIGN_ERROR, DESIGN_SAMPLES = 0.02, 16
HALVINGS = 45


@dataclass(frozen=True)
class Packets(RateMap):
    """R = C - sqrt(V/n) Qinv(e), at least 0, for packets of n = `length` samples.

    See Polyanskiy, Poor and Verdu, "Channel Coding Rate in the Finite Blocklength Regime". V is the
    mean of 1 - (1 + g)^-2 over the SINRs g, or of 2g/(1 + g) if the codebook `is_gaussian`. A user
    shares its `error` equally among the streams that it decodes and that are on.
    """

    length: float
    error: float
    is_gaussian: bool = False

    charges_streams = True

    def errors(self, plan: Plan, precoders: Array) -> Array:
        """Each step's error target, (batch, steps)."""
        is_on = (energy(precoders).sum(axis=1) > 0) @ plan.decodes
        counts = np.ones(is_on.shape)
        for chain in map(list, plan.chains):
            counts[:, chain] = np.maximum(counts[:, chain], is_on[:, chain].sum(1, keepdims=True))
        return self.error / counts

    def spreads(self, plan: Plan, rates: Array) -> tuple[Array, Array]:
        """sqrt(V/n) and its slope, if a step's symbols share the `rates` (..., steps) evenly.

        V is concave in the rate, so uneven ones have less.
        """
        layers = np.array([plan.streams[step.stream].layers for step in plan.steps])
        power, factor = (1, 2) if self.is_gaussian else (2, 1)
        rest = np.expm1(-power * rates.clip(0) / layers)
        return self._roots(plan, -factor * layers * rest, 2 * (1 + rest))

    def mode_spreads(
        self, plan: Plan, linearize: Callable[[Array], tuple[Array, Array]], precoders: Array
    ) -> tuple[Array, Array]:
        """The same over the eigenmodes of a log-det model, and its gradients in the precoders.

        With s the logarithm of the stream's power, dC/ds is the mean of u = g/(1 + g), and
        d2C/ds2 that of u (1 - u). So V is their sum, or twice the first.
        """
        count, own = len(plan.streams), plan.decodes.argmax(axis=0)
        scales = np.exp(np.multiply.outer([STEP / 2, -STEP / 2], np.eye(count)))
        scales = np.vstack([*scales, np.ones(count)])[:, None, None]
        rates, gradients = linearize((scales * precoders).reshape(-1, *precoders.shape[1:]))
        first, second = np.array([1, -1, 0]) / (2 * STEP), np.array([1, 1, -2]) / STEP**2
        weights = np.zeros((2 * count + 1, len(own)))
        places = [own, count + own, np.full(len(own), -1)], np.arange(len(own))
        weights[places] = (2 * first if self.is_gaussian else first + second)[:, None]
        rates = rates.reshape(len(scales), len(precoders), -1)
        gradients = gradients.reshape(*rates.shape, *precoders.shape[1:]) * scales[:, None]
        spreads, slopes = self._roots(plan, np.einsum("ti,tbi->bi", weights, rates), 1.0)
        return spreads, slopes[..., None, None] * np.einsum("ti,tbims->bims", weights, gradients)

    def known(self, plan: Plan, precoders: Array, rates: Array, spreads: Array) -> Array:
        """The packets' rates (batch, steps) on known channels, which may be below 0."""
        return rates - spreads * _inverse_q(self.errors(plan, precoders))

    def own_gains(self, belief: ChannelEstimate, samples: int) -> Array | None:
        if belief.is_certain:
            return None
        errors = belief.spread(DESIGN_SAMPLES * samples) - belief.paths.gain
        return belief.paths.gain + self._stretch * errors

    def wrap(self, model: RateModel, context: Context) -> RateModel:
        if context.belief.is_certain:
            return MappedModel(model.plan, partial(self._on_known, model, context.has_modes))
        return MappedModel(model.plan, partial(self._on_samples, model))

    def _on_known(self, model: RateModel, has_modes: bool, precoders: Array) -> tuple[Array, Array]:
        plan, (rates, gradients) = model.plan, model.linearize(precoders)
        if has_modes:
            spreads, pulls = self.mode_spreads(plan, model.linearize, precoders)
        else:
            spreads, slopes = self.spreads(plan, rates)
            pulls = slopes[..., None, None] * gradients
        margins = _inverse_q(self.errors(plan, precoders))
        return above_zero(rates - margins * spreads, gradients - margins[..., None, None] * pulls)

    def _on_samples(self, model: RateModel, precoders: Array) -> tuple[Array, Array]:
        from scipy.special import ndtr

        plan, (rates, gradients) = model.plan, model.linearize_samples(precoders)
        spreads, slopes = (self._stretch * part for part in self.spreads(plan, rates))
        errors = ndtr(-_inverse_q(self.errors(plan, precoders)) / self._stretch)
        found = largest_rates(rates, spreads, errors)
        scores = (rates - found[:, None]) / spreads
        weights = np.exp(((scores**2).min(axis=1, keepdims=True) - scores**2) / 2) / spreads
        weights = weights / weights.sum(axis=1, keepdims=True) * (1 - scores * slopes)
        return above_zero(found, np.einsum("bli,blims->bims", weights, gradients))

    def _roots(self, plan: Plan, dispersions: Array, slopes: Array | float) -> tuple[Array, Array]:
        lengths = (self.length * plan.time_shares @ plan.decodes).clip(1e-30)
        spreads = np.sqrt(dispersions / lengths, where=dispersions > 0, out=0 * dispersions)
        spreads = spreads.clip(1e-30)
        return spreads, slopes / (2 * lengths * spreads)

    @property
    def _stretch(self) -> float:
        return max(float(_inverse_q(self.error) / _inverse_q(DESIGN_ERROR)), 1)


def largest_rates(rates: Array, spreads: Array, errors: Array, count: int | None = None) -> Array:
    """The largest R with a mean of Q((rates - R) / spreads) within the `errors` (..., steps).

    The mean runs over the axis before the steps, which may hold only the worst of `count` samples.
    """
    from scipy.special import ndtr

    margins = _inverse_q(errors)[..., None, :]
    low, high = (rates - margins * spreads).min(axis=-2), (rates + 9 * spreads).max(axis=-2)
    allowed = errors * (count or rates.shape[-2])
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        fits = ndtr((middle[..., None, :] - rates) / spreads).sum(axis=-2) <= allowed
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return low


def samples_for(error: float, failures: int) -> int:
    """So many samples that this many of them fail."""
    return math.ceil(failures / error - 1e-6)


def _inverse_q(chance: Array | float) -> Array:
    from scipy.special import ndtri

    return -ndtri(chance)
