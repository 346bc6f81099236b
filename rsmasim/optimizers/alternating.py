"""The compiled search for the commonest task with arrays at both ends: SDMA's sum rate."""

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, complex_normal, hermitian
from rsmasim.objectives import SumRate
from rsmasim.optimizers.problem import Problem

# So many steps rank the starts, and so many of the best go on.
RANKING_STEPS, FINALISTS = 12, 8
# A start costs so little that it takes this many for each that is asked for.
MORE_STARTS = 4
# Beyond this SNR the steps get so short that the general ascent is faster.
LARGEST_SNR = 1e6
# The spreads of the random powers, in their natural logarithm.
SPREADS = (3.0, 5.0, 8.0)


def can_alternate(problem: Problem, plan: Plan) -> bool:
    """Whether each user with several antennas has one stream on one known flat channel."""
    channel, objective = problem.geometry, problem.objective
    if channel.paths.arrival is None or not (channel.paths.is_flat and channel.belief.is_certain):
        return False
    is_private = plan.orders == tuple((user,) for user in range(len(plan.streams)))
    is_plain = (
        plan.is_filled and not (plan.tiling or plan.absent) and plan.time_share == plan.senders == 1
    )
    is_sum = type(objective).value is SumRate.value and not objective.serves_all
    is_own = problem.has_own_model or problem.outage or problem.traced
    return (
        is_private
        and is_plain
        and is_sum
        and problem.limit.is_whole
        and not is_own
        and problem.snr < LARGEST_SNR
    )


def alternated(problem: Problem, plan: Plan, starts: int, tolerance: float, steps: int) -> Design:
    """The best of WMMSE's fixed points from zero-forcing, matched beams and random starts."""
    from rsmasim.optimizers.kernels.alternating import alternate, places_in_work
    from rsmasim.rates.kernels.fourier import aligned
    from rsmasim.rates.kernels.matrices import OCTET

    channel = problem.geometry.paths.flat_matrices * np.sqrt(problem.limit.total)
    (users, rows, antennas), layers = channel.shape, plan.depth
    weights = problem.objective.group_weights(users) + 0.0
    at = places_in_work(users, rows, layers, antennas)
    work, unit = aligned((OCTET * at[-1],), np.float64), weights.max() * min(problem.snr, 1)
    beams = _starts(channel, layers, MORE_STARTS * starts)
    rates = alternate(channel, weights, beams, (1e3 * tolerance * unit, RANKING_STEPS), work, at)
    beams = beams[np.argsort(-rates, kind="stable")[:FINALISTS]]
    rates = alternate(channel, weights, beams, (tolerance * unit, steps), work, at)
    found = _decoupled(channel, beams[rates.argmax()].reshape(users, layers, -1))
    precoder = plan.precoders(found.transpose(1, 2, 0)[None]) * np.sqrt(problem.limit.total)
    return Design(plan, precoder, (problem.airtime * float(rates.max()),))


def _starts(channel: Array, layers: int, count: int) -> Array:
    """Regularised zero-forcing on the users' modes, at even and then at random powers."""
    _, sizes, axes = np.linalg.svd(channel, full_matrices=False)
    modes = (sizes[..., None] * axes)[:, :layers].reshape(-1, channel.shape[2])
    ranks = np.argsort(np.argsort(-sizes[:, :layers].ravel(), kind="stable"))
    # Powers that differ by decades choose whom to serve, whatever the order of the users.
    powers = np.exp(
        np.resize(SPREADS, (count, 1))
        * complex_normal(np.random.default_rng(0), (count, len(modes))).real[:, ranks]
    )
    powers[0] = 1
    powers /= powers.sum(axis=1, keepdims=True)
    heard = (hermitian(modes) * powers[:, None]) @ modes + np.eye(modes.shape[1])
    beams = np.linalg.solve(heard, hermitian(modes)).swapaxes(1, 2)
    beams *= np.sqrt(powers)[..., None] / np.linalg.norm(beams, axis=2, keepdims=True).clip(1e-300)
    return np.ascontiguousarray(beams)


def _decoupled(channel: Array, beams: Array) -> Array:
    """Each stream's layers (users, layers, antennas), turned so that LMMSE loses nothing."""
    heard = channel[:, None] @ beams.swapaxes(1, 2)
    own = heard[np.arange(len(beams)), np.arange(len(beams))]
    rest = (heard @ hermitian(heard)).sum(axis=1) - own @ hermitian(own) + np.eye(channel.shape[1])
    turns = np.linalg.eigh(hermitian(own) @ np.linalg.solve(rest, own))[1][..., ::-1]
    return turns.swapaxes(1, 2) @ beams
