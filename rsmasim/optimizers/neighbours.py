"""Starts near a local optimum, from which an ascent may reach a better one."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.starts import PHASE_SETS, beams, twists
from rsmasim.rates import RateModel

# So many other phases and swaps are rated, and so many of each kind of start are climbed from.
OTHER_PHASES, SWAPS = 24, 24
TURNED, WOKEN, SWAPPED = 5, 2, 6
# A stream with less than this part of the private power counts as off.
FAINT = 1e-3


def neighbours(problem: Problem, model: RateModel, precoder: Array) -> Array:
    """The most promising starts of each kind, (count, antennas, streams)."""
    plan, power = model.plan, energy(precoder).sum(axis=0)
    if plan.is_uplink:
        return precoder[None][:0]
    is_on = power > FAINT * power[~plan.is_shared].sum() + 1e-9 * power.sum()
    kinds = [(_turned, TURNED)]
    if plan.group_count > 2 and not is_on[~plan.is_shared].all() and is_on[~plan.is_shared].any():
        channel, serves_all = problem.geometry, problem.objective.serves_all
        # Otherwise the closed-form rate has already chosen well whom to serve.
        if serves_all or not (channel.paths.is_flat and channel.belief.is_certain):
            kinds += [(_woken, WOKEN)] + [(_swapped, SWAPPED)] * serves_all
    found = [np.zeros((0, *precoder.shape), complex)]
    for make, count in kinds:
        if len(starts := problem.limit.fill(make(problem, plan, precoder, is_on))):
            found.append(starts[np.argsort(-problem.values(model, starts), kind="stable")[:count]])
    return np.concatenate(found)


def _turned(problem: Problem, plan: Plan, precoder: Array, is_on: Array) -> Array:
    """A beam for three or more listeners has an optimum for each way of turning their phases."""
    norms = np.linalg.norm(precoder, axis=0) * is_on * [len(users) > 2 for users in plan.listeners]
    if not norms.any() or is_on.sum() < 2:
        return precoder[None][:0]
    stream, starts = int(norms.argmax()), np.tile(precoder, (OTHER_PHASES, 1, 1))
    turns = twists(problem, 1 + PHASE_SETS + np.arange(OTHER_PHASES))
    protected = _served(plan, np.tile(is_on, (OTHER_PHASES, 1)))
    starts[..., stream] = beams(problem, plan, protected, turns, [stream])[..., 0] * norms[stream]
    return starts


def _woken(problem: Problem, plan: Plan, precoder: Array, is_on: Array) -> Array:
    """One more private stream, at half the mean power of the others."""
    asleep = np.flatnonzero(~is_on & ~plan.is_shared)
    power = energy(precoder[:, is_on & ~plan.is_shared]).sum(axis=0).mean() / 2
    starts = np.tile(precoder, (len(asleep), 1, 1))
    woken = beams(problem, plan, _served(plan, is_on[None]), None, asleep)[0]
    starts[np.arange(len(asleep)), :, asleep] = woken.T * np.sqrt(power)
    return starts


def _swapped(problem: Problem, plan: Plan, precoder: Array, is_on: Array) -> Array:
    """A group that lives on the shared streams alone gets the private stream of another."""
    private, single = ~plan.is_shared, np.eye(len(is_on), dtype=bool)
    weakest = np.argsort(energy(precoder).sum(axis=0), kind="stable")
    giving = weakest[(is_on & private)[weakest]]
    swaps = (is_on & ~single[giving, None] | single[private & ~is_on]).reshape(-1, len(is_on))[
        :SWAPS
    ]
    power = energy(precoder[:, giving]).sum(axis=0).mean() * np.where(swaps, 1, 10 * FAINT)
    fresh = beams(problem, plan, _served(plan, swaps)) * np.sqrt(power)[:, None]
    return np.where(private, fresh, precoder)


def _served(plan: Plan, is_on: Array) -> Array:
    """Which users have a private stream: (batch, streams) to (batch, users)."""
    return ((is_on & ~plan.is_shared) @ plan.carries)[:, list(plan.user_groups)]
