"""The compiled search for the commonest task with arrays at both ends: a known sum rate."""

from functools import partial

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, complex_normal, hermitian
from rsmasim.objectives import SumRate
from rsmasim.optimizers.problem import Problem

# So many steps rank the starts, without and with a common stream, and so many of the best go on.
RANKING_STEPS, FINALISTS = (12, 30), 8
# A start costs so little that it takes this many for each that is asked for. The second holds for
# more layers than antennas, where each choice of layers is a local optimum.
MORE_STARTS = (2, 8)
# Beyond this SNR the steps get so short that the general ascent is faster.
LARGEST_SNR = 1e6
# The spreads of the random powers, in their natural logarithm, and the common stream's shares.
SPREADS, COMMON_SHARES = (3.0, 5.0, 8.0), (0.05, 0.3, 0.6, 0.9)
# How sharply the least common rate is taken, in 1/nat, and how fast the prices follow.
SHARPNESS, PACE = 2.0, 0.3


def can_alternate(problem: Problem, plan: Plan) -> bool:
    """Whether SDMA or RSMA serves users with several antennas on one known flat channel."""
    channel, objective = problem.geometry, problem.objective
    if channel.paths.arrival is None or not (channel.paths.is_flat and channel.belief.is_certain):
        return False
    users = range(len(plan.orders))
    is_private = plan.orders == tuple((user,) for user in users)
    is_split = plan.orders == tuple((0, user + 1) for user in users) and len(users) > 1
    is_split = is_split and plan.cancels and not plan.residual and plan.is_common[0]
    is_plain = plan.is_filled and not (plan.tiling or plan.absent or plan.is_uplink)
    is_sum = type(objective).value is SumRate.value and not objective.serves_all
    is_own = problem.has_own_model or problem.outage or problem.traced
    return (
        (is_private or (is_split and problem.designed_for == "frame"))
        and is_plain
        and plan.time_share == plan.senders == 1
        and is_sum
        and problem.limit.is_whole
        and not is_own
        and problem.snr < LARGEST_SNR
    )


def alternated(
    problem: Problem, plan: Plan, starts: int, tolerance: float, steps: int
) -> tuple[Design, bool]:
    """The best of WMMSE's ascents from zero-forcing at many powers, and whether it converged."""
    from rsmasim.optimizers.kernels.alternating import alternate, places_in_work
    from rsmasim.rates.kernels.fourier import aligned
    from rsmasim.rates.kernels.matrices import OCTET

    channel = problem.geometry.paths.flat_matrices * np.sqrt(problem.limit.total)
    (users, rows, antennas), layers = channel.shape, plan.streams[-1].layers
    shared = plan.streams[0].layers * (len(plan.streams) > users)
    sizes, weights = (rows, layers, shared, antennas), problem.objective.group_weights(users) + 0.0
    at, unit = places_in_work(users, sizes), weights.max() * min(problem.snr, 1)
    work = aligned((OCTET * at[-1],), np.float64)
    climb, pace = (
        partial(alternate, channel, weights, sizes),
        (SHARPNESS / min(problem.snr, 1), PACE),
    )
    count = MORE_STARTS[users * layers > antennas] * starts
    beams = np.ascontiguousarray(_starts(channel, layers, shared, count))
    prices = np.zeros((len(beams), users))
    limits = (1e3 * tolerance * unit, RANKING_STEPS[shared > 0], *pace)
    best = np.argsort(-climb(beams, prices, limits, work, at)[0], kind="stable")[:FINALISTS]
    beams, prices = beams[best], prices[best]
    rates, has_arrived = climb(beams, prices, (tolerance * unit, steps, *pace), work, at)
    private, common = np.split(beams[rates.argmax()], [users * layers])
    found = np.zeros((1, plan.depth, antennas, len(plan.streams)), complex)
    found[0, :shared, :, 0] = common
    turned = _decoupled(channel, private.reshape(users, layers, -1))
    found[0, :layers, :, -users:] = turned.transpose(1, 2, 0)
    precoder = plan.precoders(found) * np.sqrt(problem.limit.total)
    design = Design(plan, precoder, (problem.airtime * float(rates.max()),))
    return design, bool(has_arrived[rates.argmax()])


def _starts(channel: Array, layers: int, shared: int, count: int) -> Array:
    """Regularised zero-forcing on the users' modes, at even and then at random powers."""
    _, sizes, axes = np.linalg.svd(channel, full_matrices=False)
    modes = (sizes[..., None] * axes)[:, :layers].reshape(-1, channel.shape[2])
    ranks = np.argsort(np.argsort(-sizes[:, :layers].ravel(), kind="stable"))
    # Powers that differ by decades choose whom to serve, whatever the order of the users.
    rng = np.random.default_rng(0)
    drawn = complex_normal(rng, (count, len(modes))).real[:, ranks]
    powers = np.exp(np.resize(SPREADS, (count, 1)) * drawn)
    powers[0] = 1
    powers /= powers.sum(axis=1, keepdims=True)
    heard = (hermitian(modes) * powers[:, None]) @ modes + np.eye(modes.shape[1])
    beams = np.linalg.solve(heard, hermitian(modes)).swapaxes(1, 2)
    beams *= np.sqrt(powers)[..., None] / np.linalg.norm(beams, axis=2, keepdims=True).clip(1e-300)
    if not shared:
        return beams
    common = complex_normal(rng, (count, shared, len(modes)))[..., ranks] @ modes.conj()
    share = np.resize(COMMON_SHARES, (count, 1, 1))
    common *= np.sqrt(share) / np.linalg.norm(common, axis=(1, 2), keepdims=True).clip(1e-300)
    return np.concatenate([beams * np.sqrt(1 - share), common], axis=1)


def _decoupled(channel: Array, beams: Array) -> Array:
    """Each stream's layers (users, layers, antennas), turned so that LMMSE loses nothing."""
    heard = channel[:, None] @ beams.swapaxes(1, 2)
    own = heard[np.arange(len(beams)), np.arange(len(beams))]
    rest = (heard @ hermitian(heard)).sum(axis=1) - own @ hermitian(own) + np.eye(channel.shape[1])
    turns = np.linalg.eigh(hermitian(own) @ np.linalg.solve(rest, own))[1][..., ::-1]
    return turns.swapaxes(1, 2) @ beams
