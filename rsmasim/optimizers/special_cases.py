"""Designs of a simpler scheme as designs of one that contains it."""

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.optimizers.orders import as_sortable
from rsmasim.optimizers.problem import Problem

# A stream with less than this part of the private or the whole power counts as off.
FAINT = 1e-2


def is_within(simpler: Plan, plan: Plan) -> bool:
    """Whether every design of the `simpler` plan is a design of `plan` too."""
    if plan.is_uplink:
        return plan.is_sortable or not simpler.cancels
    return len(simpler.streams) < len(plan.streams) and {*simpler.listeners} <= {*plan.listeners}


def is_unlikely(problem: Problem, plan: Plan) -> bool:
    """Whether the plan is NOMA of two users in which the weaker cancels, for the plain sum rate.

    It hardly ever wins, and the starts of the scheme that contains it cover it.
    """
    objective = problem.objective
    if plan.is_uplink or plan.user_groups != (0, 1) or (plan.step_count, plan.senders) != (3, 1):
        return False
    is_plain = objective.is_linear and not (objective.serves_all or objective.is_fair)
    strength, canceller = problem.geometry.strength, int(len(plan.orders[1]) > 1)
    is_weaker = strength[canceller] < (1 - 1e-6) * strength[1 - canceller]
    return bool(is_plain and is_weaker and not np.ptp(objective.group_weights(2)))


def is_near(design: Design, simpler: Plan) -> bool:
    """Whether the streams that the design has on are just those of the `simpler` plan."""
    power, is_shared = energy(design.precoder).sum(axis=0), design.plan.is_shared
    is_on = power > FAINT * np.where(is_shared, power.sum(), power[~is_shared].sum())
    return {design.plan.listeners[s] for s in np.flatnonzero(is_on)} == {*simpler.listeners}


def embedded(design: Design, plan: Plan) -> Design:
    """The design as one of `plan`, which on the uplink may take over its decoding order."""
    return (
        as_sortable(design, plan)
        if plan.is_uplink
        else Design(plan, embed(design, plan), design.trace)
    )


def embed(design: Design, plan: Plan) -> Array:
    """The design as a precoder of `plan`: each beam goes to the stream with the same listeners.

    Beams without data come last in both.
    """
    given = design.plan.beams(design.precoder)
    beams = np.zeros((len(given), plan.depth, given.shape[2], len(plan.streams)), complex)
    for stream, listeners in enumerate(design.plan.listeners):
        match = [s for s, users in enumerate(plan.listeners) if users == listeners][-1]
        if not design.plan.decodes[stream].any():
            match = stream - len(design.plan.streams)
        layers = min(design.plan.depth, plan.streams[match].layers)
        beams[:, :layers, :, match] = given[:, :layers, :, stream]
    return plan.precoders(beams)
