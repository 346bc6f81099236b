"""What is left of each step's rate once the best eavesdropper's is taken off."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Self

import numpy as np

from rsmasim.access import Plan, Stream
from rsmasim.arrays import Array
from rsmasim.rates.backends import Task
from rsmasim.rates.base import RateModel
from rsmasim.rates.choice import backend_for, rate_model
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.maps import Context, MappedModel, RateMap, above_zero

# A value, and its slopes in the rates that it is made of, along the last axis after it.
Term = Array
Cases = list[list[list[tuple[frozenset[int], frozenset[int], frozenset[int]]]]]


@dataclass(frozen=True, eq=False)
class Wiretap(RateMap):
    """Eavesdroppers on `channel`, each alone, with an ideal receiver.

    Of the streams that a user decodes before stream k, one may decode any set A together with k.
    Its rate on k is then the least over B within A of I(k, B; y | A less B) - R_B, and it takes the
    best A. If `is_optimistic`, A is empty.
    """

    channel: EquivalentChannel
    is_optimistic: bool = False

    has_kinks = True

    def wrap(self, model: RateModel, context: Context) -> RateModel:
        plan, gains = model.plan, self.channel.belief.spread(context.samples)
        # By the chain rule, decoding all streams in turn gives the log-det of those that are on.
        streams = tuple(Stream(s.name, (0,), s.bin_power, layers=s.layers) for s in plan.streams)
        count, order = self.channel.users, tuple(range(len(streams)))
        chain = Plan(streams, (0,) * count, (order,) * count, tiling=plan.tiling)
        is_rough = backend_for(Task(self.channel, chain, "frame", "rough")).estimates
        heard = rate_model(self.channel, chain, "frame", gains, context.is_exact, is_rough)
        tapped = partial(self._linearize, model, heard, self._cases(plan), context.sharpness)
        return MappedModel(plan, tapped)

    def avoided(self) -> Array:
        return self.channel.tile_covariance(None).sum(axis=(0, 1))

    def directions(self) -> list[Array | None]:
        return [self.channel.directions]

    def within(self, beams: Array) -> Self:
        return replace(self, channel=self.channel.within(beams))

    def _cases(self, plan: Plan) -> Cases:
        """For each stream, set A and set B: the streams on with k and B, those without, and B."""
        cases = []
        for stream, users in enumerate(plan.listeners):
            on_air = frozenset(plan.audible(users[0]) if users else ())
            earlier = [] if self.is_optimistic else decoded_before(plan, stream)
            cases.append(
                [
                    [(on_air - (a - b), on_air - a - {stream}, b) for b in _subsets(sorted(a))]
                    for a in _subsets(earlier)
                ]
            )
        return cases

    def _linearize(
        self,
        model: RateModel,
        heard: RateModel,
        cases: Cases,
        sharpness: float,
        precoders: Array,
    ) -> tuple[Array, Array]:
        plan, (batch, *shape), listeners = model.plan, precoders.shape, self.channel.users
        sets = list(dict.fromkeys(s for own in cases for a in own for b in a for s in b[:2]))
        masks = np.array([[s in one for s in range(shape[1])] for one in sets])[:, None]
        logs, pulls = heard.linearize((precoders[:, None] * masks).reshape(-1, *shape))
        logs = logs.reshape(batch, -1, shape[1]).sum(axis=2)
        pulls = pulls.reshape(batch, len(sets), listeners, -1, *shape).sum(axis=3) * masks[:, None]
        rates, gradients = model.linearize(precoders)
        values = np.hstack([rates, logs])
        terms = np.dstack([values, np.tile(np.eye(values.shape[1]), (batch, 1, 1))]).swapaxes(0, 1)
        steps, by_set = terms[: len(plan.steps)], terms[len(plan.steps) :]
        known = dict(zip(sets, by_set.reshape(len(sets), listeners, batch, -1), strict=True))
        most = partial(_most, sharpness=sharpness)
        sent = [-most(-steps[own]) if own.any() else 0 for own in plan.decodes]
        leaks = {}
        for stream in {step.stream for step in plan.steps}:
            by_case = [
                -most(
                    np.array([known[off] + sum(sent[s] for s in b) - known[on] for on, off, b in a])
                )
                for a in cases[stream]
            ]
            leaks[stream] = most(np.concatenate(by_case))
        left = (steps - np.array([leaks[step.stream] for step in plan.steps])).swapaxes(0, 1)
        slopes = np.hstack([gradients, pulls.reshape(batch, -1, *shape)])
        return above_zero(left[..., 0], np.einsum("biv,bvms->bims", left[..., 1:], slopes))


def decoded_before(plan: Plan, stream: int) -> list[int]:
    """The streams that some user decodes before this one."""
    orders = (order for order in plan.orders if stream in order)
    return sorted({earlier for order in orders for earlier in order[: order.index(stream)]})


def _subsets(members: list[int]) -> list[frozenset[int]]:
    sizes = range(len(members) + 1)
    return [frozenset(chosen) for size in sizes for chosen in combinations(members, size)]


def _most(terms: Term, sharpness: float) -> Term:
    """The largest along the first axis, or ln(sum exp(sharpness x)) / sharpness."""
    values = terms[..., :1]
    if sharpness == np.inf or len(terms) == 1:
        return np.take_along_axis(terms, values.argmax(axis=0)[None], axis=0)[0]
    weights = np.exp(sharpness * (values - values.max(axis=0)))
    total = weights.sum(axis=0)
    slopes = (weights * terms[..., 1:]).sum(axis=0) / total
    return np.concatenate([values.max(axis=0) + np.log(total) / sharpness, slopes], axis=-1)
