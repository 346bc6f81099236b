"""Designs of a simpler scheme as designs of one that contains it."""

from dataclasses import replace

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.optimizers.orders import as_sortable


def is_within(simpler: Plan, plan: Plan) -> bool:
    """Whether every design of the `simpler` plan is a design of `plan` too."""
    if plan.is_uplink:
        return plan.is_sortable or not simpler.cancels
    return len(simpler.streams) < len(plan.streams) and {*simpler.listeners} <= {*plan.listeners}


def embedded(design: Design, plan: Plan) -> Design:
    """The design as one of `plan`, which on the uplink may take over its decoding order."""
    return (
        as_sortable(design, plan)
        if plan.is_uplink
        else Design(plan, embed(design, plan), design.trace)
    )


def embed(design: Design, plan: Plan) -> Array:
    """The design as a precoder of `plan`: each beam goes to the stream with the same listeners."""
    given = design.plan.beams(design.precoder)
    beams = np.zeros((len(given), plan.depth, given.shape[2], len(plan.streams)), complex)
    for stream, listeners in enumerate(design.plan.listeners):
        match = [s for s, users in enumerate(plan.listeners) if users == listeners][-1]
        layers = min(design.plan.depth, plan.streams[match].layers)
        beams[:, :layers, :, match] = given[:, :layers, :, stream]
    return plan.precoders(beams)


def widely_embedded(design: Design, plan: Plan) -> Array:
    """`embed`, after which the design's beams without data follow as they are."""
    count = int(design.plan.decodes.any(axis=1).sum())
    bare = replace(design.plan, streams=design.plan.streams[:count])
    own = plan.beams(embed(Design(bare, design.precoder[:, :count]), plan))
    dataless = design.plan.beams(design.precoder)[:, :1, :, count:]
    dataless = np.pad(dataless, ((0, 0), (0, plan.depth - 1), (0, 0), (0, 0)))
    return plan.precoders(np.concatenate([own, dataless], axis=3))
