"""Closed-form precoders of the uplink, where users choose their powers and cannot null."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.optimizers.problem import Problem

# The part of its power that a user with two streams gives to the one that is decoded later.
LATER_PARTS = (0.5, 0.03)
FAINT_LAYER, FEW_USERS = 1e-2, 8


def matched_modes(problem: Problem, plan: Plan, later: float = 0.5, further: float = 1.0) -> Array:
    """Every user at full power on its strongest modes, the `further` ones at that part of it."""
    channel, size = problem.geometry, problem.geometry.antennas // plan.senders
    covariance = channel.tile_covariance(plan.tiling)
    beams = np.zeros((len(covariance), plan.depth, channel.antennas, len(plan.streams)), complex)
    users = list(plan.step_users)
    for index, (listener, stream, _) in enumerate(plan.steps):
        user, layers = users[index], plan.streams[stream].layers
        own = slice(user * size, (user + 1) * size)
        modes = np.linalg.eigh(covariance[:, listener, own, own])[1][..., ::-1][..., :layers]
        power = np.where(np.arange(layers), further, 1) * (
            later if user in users[:index] else 1 - later
        )
        beams[:, :layers, own, stream] = (modes * np.sqrt(power)).swapaxes(1, 2)
    return problem.limit.fill(plan.precoders(beams) * ~plan.is_idle)


def uplink_candidates(problem: Problem, plan: Plan) -> tuple[Array, Array]:
    """Starts (count, rows, streams) and their families: power control, and users left out."""
    snrs = problem.group_snrs.clip(1e-300)
    count, ranks = len(snrs), np.argsort(np.argsort(-snrs, kind="stable"))
    may_drop = plan.tiling or not problem.objective.serves_all
    off = min(1e-2, 1 / snrs[np.isfinite(snrs)].max()) * bool(problem.objective.serves_all)
    sets = [ranks < size for size in range(1, count)][-FEW_USERS:]
    sets += [
        one for k in np.argsort(ranks)[:FEW_USERS] for one in (ranks == ranks[k], ranks != ranks[k])
    ]
    powers = [(snrs.min() / snrs) ** exponent for exponent in (0, 0.5, 1)]
    powers += [np.where(one, 1, off) for one in sets if may_drop and one.any()]
    owners = [stream.groups[0] for stream in plan.streams]
    amplitudes = np.sqrt(np.unique(powers, axis=0)[::-1, None, owners])
    parts = LATER_PARTS[: 1 + (len(owners) > count)]
    shapes = [
        matched_modes(problem, plan, p, f) for p in parts for f in (1, FAINT_LAYER)[: plan.depth]
    ]
    starts = np.concatenate([amplitudes * shape for shape in shapes])
    return starts, np.tile(np.arange(len(amplitudes)), len(shapes))
