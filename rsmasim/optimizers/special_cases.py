"""Designs of a simpler scheme as designs of one that contains it."""

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array


def is_within(simpler: Plan, plan: Plan) -> bool:
    """Whether every design of the `simpler` plan is a design of `plan` too."""
    return len(simpler.streams) < len(plan.streams) and {*simpler.listeners} <= {*plan.listeners}


def embed(design: Design, plan: Plan) -> Array:
    """The design as a precoder of `plan`: each beam goes to the stream with the same listeners."""
    precoder = np.zeros((len(design.precoder), len(plan.streams)), complex)
    for beam, listeners in zip(design.precoder.T, design.plan.listeners, strict=True):
        matches = [s for s, users in enumerate(plan.listeners) if users == listeners]
        precoder[:, matches[-1]] = beam
    return precoder
