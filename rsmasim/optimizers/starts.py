"""Closed-form precoders. The problems are not concave, so the start decides the result.

Nothing here depends on the order of the users or on the scale of the channel.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import GOLDEN, Array, energy, hermitian, phasor
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.subsets import promising_subsets, uplink_rate
from rsmasim.optimizers.uplink_starts import matched_modes, uplink_candidates
from rsmasim.rates import EquivalentChannel, RateModel

PHASE_SETS, FAINT_LAYER = 3, 1e-3
# Below this ratio of the weakest user's SNR to the strongest's, starts get power control.
LARGEST_IMBALANCE, BALANCING_ROUNDS = 1e-2, 12
# The shared streams' power in a start on second directions, and the SINR that those must offer.
SECOND_MODE_SHARE, LEAST_SECOND_SINR = 0.7, 1.0


def beams(
    problem: Problem,
    plan: Plan,
    protected: Array,
    twist: Array | None = None,
    streams: Sequence[int] | Array | None = None,
) -> Array:
    """Unit beams (batch, antennas, streams) that reach all their listeners with equal gain.

    Each avoids, by regularised zero-forcing, the users in `protected` (batch, users) who never
    decode it. The listeners' phases are the cheapest ones, turned by `twist` (batch, users).
    `streams` asks for the beams of those alone. Each tile gets the beams for its own channel, and
    `protected` may be (batch, tiles, users), or with a last axis for each user's modes.
    """
    channel, antennas = problem.geometry, problem.geometry.antennas
    covariance = _modes(channel, plan) * problem.limit.total / (plan.group_count - len(plan.absent))
    directions, (tiles, users, modes) = _directions(channel, plan), covariance.shape[:3]
    covariance, mask = covariance.reshape(tiles, users * modes, -1), plan.mask(antennas)
    chosen = list(range(len(plan.streams)) if streams is None else streams)
    found = np.zeros((tiles, len(protected), plan.depth, antennas, len(chosen)), complex)
    if protected.ndim < 4:
        protected = protected.reshape(len(protected), -1, users, 1).repeat(modes, axis=3)
    protected = protected.reshape(*protected.shape[:2], -1).swapaxes(0, 1)
    exposed = plan.keep(("exposed", modes), lambda: _exposed(plan, modes))
    ridge = problem.ridge
    for index, stream in enumerate(chosen):
        listeners = list(plan.listeners[stream])
        for layer in range(plan.streams[stream].layers):
            leakage = (protected * exposed[stream, layer]) @ covariance
            leakage = leakage.reshape(tiles, -1, antennas, antennas)
            own = directions[:, None, listeners, layer].swapaxes(2, 3)
            if mask is not None:
                is_own = mask[:antennas, stream, None]
                leakage, own = leakage * (is_own & is_own.T), own * is_own
            turn = None if twist is None else twist[:, listeners]
            towards = _evenly(own, np.linalg.solve(leakage + ridge, own), turn)
            found[:, :, layer, :, index] = towards[..., 0]
    # A beam that reaches nobody is spread over its antennas.
    allowed = 1 if mask is None else mask.reshape(tiles, 1, plan.depth, antennas, -1)[..., chosen]
    found = np.where(found.any(axis=3, keepdims=True), found, allowed)
    found /= np.abs(found).max(axis=3, keepdims=True).clip(1e-300)
    layers = [plan.streams[stream].layers for stream in chosen]
    found /= np.sqrt(energy(found).sum(axis=3, keepdims=True).clip(1) * layers)
    return plan.precoders(found.swapaxes(0, 1)) if plan.beam_count > 1 else found[0, :, 0]


def _exposed(plan: Plan, modes: int) -> Array:
    """1 where a beam can disturb a user's mode, (streams, layers, users x modes)."""
    exposed = np.ones((len(plan.streams), plan.depth, len(plan.orders), modes))
    # A lone listener's other layers are kept apart from this one.
    others = np.arange(plan.depth).clip(max=modes - 1)[:, None, None] != np.arange(modes)
    for own, listeners in zip(exposed, plan.listeners, strict=True):
        own[:, list(listeners)] = others * (len(listeners) == 1)
    return exposed.reshape(*exposed.shape[:2], -1)


def _evenly(own: Array, towards: Array, twist: Array | None) -> Array:
    """The mix of the beams `towards` each listener that reaches all with nearly the same gain."""
    if own.shape[-1] == 1:
        return towards
    size, axes = np.linalg.eigh(hermitian(own) @ towards)
    phases = np.exp(1j * np.angle(axes[..., -1]))
    phases = phases if twist is None else phases * twist
    floor = 0.1 * size.mean(axis=-1, keepdims=True) + 1e-300
    along = (hermitian(axes) @ phases[..., None])[..., 0] * (floor / (size + floor))
    return towards @ axes @ along[..., None]


def even_precoder(problem: Problem, plan: Plan, zero_forcing: bool, common_share: float) -> Array:
    """Matched or zero-forcing beams; private streams share what the shared ones leave."""
    if plan.is_uplink:
        return matched_modes(problem, plan)
    protected = np.full((1, problem.geometry.users), zero_forcing)
    power = _tiered(plan, 1.0 * ~plan.is_idle, 1 - common_share)
    return _filled(problem, plan, beams(problem, plan, protected)[0] * np.sqrt(power))


def _filled(problem: Problem, plan: Plan, precoders: Array) -> Array:
    """Transmitters that share no stream each use their whole power."""
    return (
        replace(problem.limit, is_apart=True).fill(precoders)
        if plan.senders > 1
        else problem.limit.fill(precoders)
    )


def single_start(problem: Problem, model: RateModel, matched: bool) -> Array:
    """Matched beams with half the power shared, or the best candidate with every stream on."""
    if matched:
        return even_precoder(problem, model.plan, False, 0.5)
    starts = np.concatenate([candidates(problem, model.plan)[0], balanced(problem, model)])
    starts = starts[np.abs(model.plan.beams(starts)).max(axis=(2, 3)).min(axis=(1, 2)) > 0]
    return starts[problem.values(model, starts).argmax()]


def candidates(problem: Problem, plan: Plan) -> tuple[Array, Array]:
    """Starts (count, antennas, streams), and the family of each.

    A family has one set of beams and of strong streams; its members differ in the power that
    goes to shared streams.
    """
    if plan.is_uplink:
        return uplink_candidates(problem, plan)
    member, groups = np.array(plan.user_groups), plan.group_count
    strength = problem.geometry.strength
    weights = problem.objective.group_weights(groups)
    ranked = np.argsort(-np.bincount(member, strength) * weights, kind="stable").tolist()
    tiles = len(plan.tile_shares)
    nobody, everybody = np.zeros((tiles, groups)), np.ones((tiles, groups))
    # A stream that starts at zero stays there, which is only right if it may be dropped.
    may_drop = not problem.objective.serves_all
    off = 0.0 if may_drop else min(1e-2, 1 / np.sqrt(problem.snr + 1e-300))

    # Each family: the groups' relative powers, whom the beams protect, and the phase set.
    families: list[tuple[Array, Array, int]] = [(everybody, everybody, 0), (everybody, nobody, 0)]
    if max(map(len, plan.listeners)) > 1:
        families += [(everybody, everybody, 1 + index) for index in range(PHASE_SETS)]
    if may_drop or plan.is_shared.any() or plan.tiling:
        families += [(np.where(chosen, 1, off), chosen, 0) for chosen in _subsets(problem, plan)]
    if not problem.objective.is_fair and groups > 1:
        families += [(everybody + 9 * (np.arange(groups) == g), everybody, 0) for g in ranked[:4]]
    emphasis, protected, phase_set = map(np.array, zip(*families, strict=True))

    shapes = beams(problem, plan, protected[..., member], twists(problem, phase_set))
    per_stream = (emphasis[:, :, None] * plan.carries).max(axis=-1)
    # Where all must be served, a stream that several groups decode is never faint.
    per_stream = np.where(plan.is_shared & (not may_drop), per_stream.clip(1e-2), per_stream)
    power = _tiered(plan, per_stream, _private_parts(problem, plan))
    by_tile = shapes.reshape(len(shapes), tiles, -1, shapes.shape[2]) * np.sqrt(power)[..., None, :]
    starts = by_tile.reshape(-1, *shapes.shape[1:])
    family = np.tile(np.arange(len(families)), len(power))
    if plan.depth > 1 and plan.senders == 1 and groups == len(member):
        more, sets = _by_layer(problem, plan)
        starts, family = np.vstack([starts, more]), np.append(family, len(families) + sets)
    return _filled(problem, plan, starts), family


def _by_layer(problem: Problem, plan: Plan) -> tuple[Array, Array]:
    """Starts in which users get different numbers of layers, and the set of modes of each."""
    sets = _subsets(problem, plan, by_mode=True).reshape(
        -1, len(plan.tile_shares), plan.group_count, plan.depth
    )
    shapes = plan.beams(beams(problem, plan, sets))
    own = np.where(sets, 1, FAINT_LAYER)[:, :, plan.carries.argmax(axis=1)].swapaxes(2, 3)
    own = np.where(plan.is_shared, 1, own)
    shapes = shapes * np.sqrt(own / own.mean(axis=2, keepdims=True))[:, :, :, None]
    power = _tiered(plan, own.mean(axis=2), _private_parts(problem, plan))
    starts = plan.precoders(shapes * np.sqrt(power)[:, :, :, None, None])
    return starts.reshape(-1, *starts.shape[2:]), np.tile(np.arange(len(sets)), len(power))


def balanced(problem: Problem, model: RateModel) -> Array:
    """Starts (count, antennas, streams) for users far apart in strength, who must all be served.

    The ascent cannot move a power by many decades. So each user's price is its power on the dual
    uplink, and power control gives all streams that one group carries the same rate.
    """
    plan, channel = model.plan, problem.geometry
    if problem.imbalance > LARGEST_IMBALANCE or plan.time_share != 1 or plan.is_uplink:
        return np.zeros((0, channel.antennas * plan.beam_count, len(plan.streams)), complex)
    needs = 1 / problem.group_snrs
    prices = (plan.group_count * needs / needs.sum())[list(plan.user_groups)]
    shapes = beams(problem, plan, np.array([prices, np.ones(len(prices))]))
    is_own = plan.carries.sum(axis=1) == 1
    power = np.tile((plan.carries * needs).max(axis=1), (len(shapes), 1))
    for _ in range(BALANCING_ROUNDS):
        starts = problem.limit.fill(shapes * np.sqrt(power)[:, None])
        sinr = np.expm1(plan.stream_rates(model.rates(starts))).clip(1e-300)
        least = sinr[:, is_own & ~plan.is_idle].min(axis=1, keepdims=True, initial=np.inf)
        power = np.where(is_own, power * np.clip(least / sinr, 1e-3, 1), power)
        power /= power.max(axis=1, keepdims=True)
    return starts


def second_modes(problem: Problem, plan: Plan) -> Array:
    """Starts (count, antennas, streams) whose private beams avoid their own user's main direction.

    Paths of several delays let one antenna hear two beams apart. A shared stream can then have the
    strongest direction, and the private one the next. No ascent turns a beam that far.
    """
    channel, none = (
        problem.geometry,
        np.zeros((0, problem.geometry.antennas * plan.beam_count, len(plan.streams))),
    )
    is_wide = channel.is_wide(plan) or plan.senders > 1
    if channel.paths.is_flat or channel.antennas < 3 or not plan.is_shared.any() or is_wide:
        return none
    covariance = np.add(*channel.covariance) * problem.limit.total / plan.group_count
    size, axes = np.linalg.eigh(covariance)
    main = size[:, -1, None, None] * axes[..., -1:] @ hermitian(axes[..., -1:])
    first = even_precoder(problem, plan, True, SECOND_MODE_SHARE)
    second, gains = first.copy(), np.zeros(len(plan.streams))
    for stream in np.flatnonzero(~plan.is_shared & ~plan.is_idle):
        own = list(plan.listeners[stream])
        wanted = (covariance - main)[own].sum(axis=0)
        avoided = covariance.sum(axis=0) - wanted + problem.ridge
        whiten = np.linalg.inv(np.linalg.cholesky(avoided))
        sinr, directions = np.linalg.eigh(whiten @ wanted @ hermitian(whiten))
        beam, gains[stream] = hermitian(whiten) @ directions[:, -1], sinr[-1]
        second[:, stream] = beam * np.linalg.norm(first[:, stream]) / np.linalg.norm(beam)
    able = np.argsort(-gains, kind="stable")[: min((gains > LEAST_SECOND_SINR).sum(), 2)]
    turned = [*np.eye(len(gains), dtype=bool)[able], *[gains > LEAST_SECOND_SINR] * (len(able) > 1)]
    return (
        problem.limit.fill(np.where(np.array(turned)[:, None], second, first)) if turned else none
    )


def twists(problem: Problem, phase_sets: Array) -> Array:
    """A turn of each user's phase (sets, users). Set 0 turns nothing."""
    rank = np.argsort(np.argsort(-problem.geometry.strength, kind="stable"))
    return phasor(GOLDEN * phase_sets[:, None] * (rank + phase_sets[:, None]) ** 2)


def _directions(channel: EquivalentChannel, plan: Plan) -> Array:
    """Each user's strongest beams (tiles, users, layers, antennas) from its own transmitter.

    Each is as long as its amplitude gain relative to the best one's.
    """
    cells = (
        tuple(plan.streams[order[-1]].sender for order in plan.orders if order)
        if plan.senders > 1
        else ()
    )

    def find() -> Array:
        covariance = channel.tile_covariance(plan.tiling)
        if len(cells) == channel.users:
            own = np.equal.outer(
                np.array(cells), np.arange(channel.antennas) * plan.senders // channel.antennas
            )
            covariance = covariance * (own[:, :, None] & own[:, None])
        size, axes = (part[..., ::-1][..., : plan.depth] for part in np.linalg.eigh(covariance))
        strongest = (axes * np.exp(-1j * np.angle(axes[..., :1, :]))).swapaxes(2, 3)
        return strongest * np.sqrt(size[..., None].clip(0) / max(size.max(), 1e-300))

    return channel.keep(("directions", plan.tiling, plan.depth, cells), find)


def _modes(channel: EquivalentChannel, plan: Plan) -> Array:
    """What a beam should not disturb, as covariances (tiles, users, modes, antennas, antennas).

    A user with several antennas listens only on as many modes as it gets layers.
    """
    covariance = channel.tile_covariance(plan.tiling)
    if channel.receive_antennas == 1 or plan.senders > 1:
        return covariance[:, :, None]

    def find() -> Array:
        modes = _directions(channel, plan) * np.sqrt(np.linalg.eigvalsh(covariance).max())
        return modes[..., None] * modes[..., None, :].conj()

    return channel.keep(("modes", plan.tiling, plan.depth), find)


def _subsets(problem: Problem, plan: Plan, by_mode: bool = False) -> Array:
    """Sets (sets, tiles, groups) to serve, of up to as many as the antennas can keep apart.

    `by_mode`, each of a user's modes counts as a group.
    """
    channel, member = problem.geometry, np.array(plan.user_groups)
    weights, depth = problem.objective.group_weights(plan.group_count), plan.depth if by_mode else 1
    if by_mode:
        member, weights = np.arange(len(member) * depth), weights.repeat(depth)
    sizes = np.bincount(member)
    separable = int((1 + np.cumsum(np.sort(sizes)) - sizes.min() <= channel.antennas).sum())

    def rate(tile: int, masks: Array) -> Array:
        covariance = problem.limit.total * _modes(channel, plan)[tile, :, :depth]
        covariance = covariance.reshape(len(member), channel.antennas, -1)
        pieces = np.array_split(
            masks, min(len(masks), 1 + len(masks) * covariance[0].size // 2**20)
        )
        directions = _directions(channel, plan)[tile, :, :depth].reshape(len(member), -1)
        return np.concatenate(
            [uplink_rate(covariance, directions, member, weights, p) for p in pieces]
        )

    def find() -> Array:
        tiles = range(len(plan.tile_shares))
        found = [promising_subsets(partial(rate, t), len(weights), separable) for t in tiles]
        return np.stack([masks[: min(map(len, found))] for masks in found], axis=1)

    shape = plan.user_groups, plan.tiling, plan.depth, by_mode
    return channel.keep(("subsets", *shape, problem.limit.total, weights.tobytes()), find)


def _private_parts(problem: Problem, plan: Plan) -> Array:
    """The private streams' shares (count, 1, 1, 1), from most of the power down to the noise."""
    if not plan.is_shared.any():
        return np.ones((1, 1, 1, 1))
    error = problem.geometry.covariance[1]
    leakage = problem.limit.total * np.einsum("kmm->k", error).real.mean() / error.shape[-1]
    adapted = (1 / max(leakage, 1), 2 / np.sqrt(max(problem.snr, 1)))
    return np.reshape([0.9, 0.5, 0.1, *(part for part in adapted if part < 0.05)], (-1, 1, 1, 1))


def _tiered(plan: Plan, emphasis: Array, private_part: Array | float) -> Array:
    """Powers (..., streams): each tier has (1 - part)/part times the power of the one below.

    Streams that equally many groups decode form a tier, and share it as `emphasis` says.
    """

    def tiers() -> tuple[Array, Array]:
        audience = [len({plan.user_groups[user] for user in users}) for users in plan.listeners]
        tier = np.unique(np.add(audience, plan.is_shared), return_inverse=True)[1]
        return tier, tier[:, None] == tier

    tier, same = plan.keep("tiers", tiers)
    strongest = (emphasis[..., None, :] * same).max(axis=-1)
    within = emphasis / (emphasis @ same).clip(1e-300) * strongest.clip(max=1)
    return within * private_part ** (tier.max() - tier) * (1 - private_part) ** tier
