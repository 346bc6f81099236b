"""Rates that hold on all but a few of the error samples: to design for, and to choose exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, from_db
from rsmasim.errors import SolveError
from rsmasim.rates.base import Bound, RateModel

# The width, in normal scores, of the kernel that smooths a quantile.
KERNEL_WIDTH = 0.35
# How sharply a rate bends towards its ceiling, in 1/nats.
CEILING_SHARPNESS = 4.0
# The rates of a shared stream are tried until they and the samples make this many pairs.
PAIRS_TRIED = 2_000_000


@dataclass(frozen=True)
class Outage:
    """A goal: rates that fail with the chance `target`, for a code `loss_db` from capacity.

    No stream carries more than `ceiling` nats. `judge` values a finished design from its steps'
    rates (samples, steps), and chooses among rivals.
    """

    target: float
    judge: Callable[[Design, Array], float]
    loss_db: float = 0.0
    ceiling: float | None = None

    def samples(self, least: int, in_the_tail: int) -> int:
        """At least `least` samples, and so many that `in_the_tail` of them fail, if affordable."""
        return max(least, min(math.ceil(in_the_tail / self.target), 256 * in_the_tail))


class QuantileModel(RateModel):
    """A smooth low quantile of each step's rate, in place of its mean.

    Rank i of L gets the weight exp(-(z_i - z)^2 / (2 x 0.35^2)), with z_i = Phi^-1((i - 1/2)/L)
    and z = Phi^-1(target). It is biased upwards, so it serves to design and never to score.
    """

    def __init__(self, model: RateModel, outage: Outage) -> None:
        self.plan, self._model, self._outage = model.plan, model, outage

    def rates(self, precoders: Array) -> Array:
        rates = np.sort(self._model.sample_rates(precoders), axis=1)
        return self._coded(_rank_weights(rates.shape[1], self._outage.target) @ rates)[0]

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = self._model.linearize_samples(precoders)
        weights = np.empty_like(rates)
        by_rank = _rank_weights(rates.shape[1], self._outage.target)[:, None]
        np.put_along_axis(weights, rates.argsort(axis=1), by_rank, axis=1)
        quantile, slope = self._coded((weights * rates).sum(axis=1))
        return quantile, np.einsum("bli,blims->bims", weights * slope[:, None], gradients)

    def sample_rates(self, precoders: Array) -> Array:
        return self._model.sample_rates(precoders)

    def bound(self, precoder: Array) -> Bound:
        raise SolveError("A quantile of the rates has no WMMSE bound. Use optimizer=sqp.")

    def _coded(self, rates: Array) -> tuple[Array, Array]:
        """ln(1 + SINR / loss), bent under the ceiling, and its slope."""
        gap = from_db(-self._outage.loss_db)
        coded = np.log1p(gap * np.expm1(rates))
        slope = gap * np.exp(rates - coded)
        if self._outage.ceiling is None:
            return coded, slope
        excess = np.logaddexp(0, CEILING_SHARPNESS * (coded - self._outage.ceiling))
        return coded - excess / CEILING_SHARPNESS, slope * np.exp(-excess)


@cache
def _rank_weights(samples: int, target: float) -> Array:
    from scipy.special import ndtri

    distance = (ndtri((np.arange(samples) + 0.5) / samples) - ndtri(min(target, 0.5))) ** 2
    weights = np.exp(-(distance - distance.min()) / (2 * KERNEL_WIDTH**2))
    return weights / weights.sum()


def fixed_rates(
    plan: Plan,
    rates: Array,
    target: float,
    worth: Callable[[Array], Array] = lambda streams: streams.sum(axis=-1),
    counts_losses: bool = False,
) -> tuple[Array, float]:
    """Each stream's best rate, and their `worth`, by plain counts over `rates` (samples, steps).

    A user is in outage on a sample if any stream that it decodes exceeds its step's rate there, and
    may be so on the share `target` of them. With `counts_losses`, a stream is worth only what
    arrives. The streams that users decode before others are searched, 0 included, and the last
    ones follow from them. With one such stream, as in RSMA, the search is exhaustive.
    """
    samples, rates = len(rates), rates.clip(0)
    allowed = min(math.floor(target * samples + 1e-9), samples - 1)
    early = sorted({plan.steps[index].stream for chain in plan.chains for index in chain[:-1]})
    lowest = np.sort(rates, axis=0)[: allowed + 1]
    chosen, value = np.zeros(len(plan.streams)), 0.0
    for stream in early if len(early) > 1 else []:
        chosen[stream] = lowest[allowed // (len(early) + 1), plan.decodes[stream]].min()
    for stream in early * min(len(early), 2) or [0]:
        own = lowest[:, plan.decodes[stream]]
        levels = np.unique([0, chosen[stream], *own[own <= own[-1].min()]] if early else [0])
        levels = levels[:: -math.ceil(len(levels) * samples / PAIRS_TRIED)]
        tried = np.tile(chosen, (len(levels) + 2, 1))
        tried[:-1, stream] = [0, *levels[::-1]]
        arriving, is_allowed = _complete(plan, rates, tried, early, allowed, counts_losses)
        values = np.where(is_allowed, worth(arriving), -np.inf)
        chosen, value = tried[values.argmax()], float(values.max())
    return chosen, value


def _complete(
    plan: Plan, rates: Array, tried: Array, early: list[int], allowed: int, counts_losses: bool
) -> tuple[Array, Array]:
    """Fill in the last streams of `tried` (candidates, streams); what arrives, and which may be."""
    samples = len(rates)
    kept = 1 - counts_losses * np.arange(allowed + 1) / samples
    arriving, is_allowed = tried.copy(), np.ones(len(tried), bool)
    # For each last stream, the rate at which 0, 1, ... samples fail for its worst user.
    limits: dict[int, Array] = {}
    for chain in plan.chains:
        alive = np.ones((len(tried), samples), bool)
        for index, stream in ((i, plan.steps[i].stream) for i in chain):
            if stream in early:
                alive &= rates[:, index] >= tried[:, stream, None]
                share = alive.mean(axis=1) if counts_losses else 1
                arriving[:, stream] = np.minimum(arriving[:, stream], tried[:, stream] * share)
            else:
                worst = np.partition(alive * rates[:, index], allowed, axis=1)[:, : allowed + 1]
                limits[stream] = np.minimum(limits.get(stream, np.inf), np.sort(worst, axis=1))
        is_allowed &= samples - alive.sum(axis=1) <= allowed
    for stream, limit in limits.items():
        best = (limit * kept).argmax(axis=1)
        tried[:, stream] = limit[np.arange(len(limit)), best]
        arriving[:, stream] = tried[:, stream] * kept[best]
    return arriving, is_allowed
