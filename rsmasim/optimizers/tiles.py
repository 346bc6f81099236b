"""Starts for beams on tiles. Each tile has optima of its own, so each takes its best start.

At given prices for the steps' rates and for the power, the tiles of a still channel are separate
problems. On any other channel, its still twin tells which start suits which tile.
"""

from dataclasses import replace

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.operators.tiling import Tiling
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.starts import candidates, even_precoder, single_start
from rsmasim.rates import RateModel
from rsmasim.rates.backends import Task
from rsmasim.rates.blockwise import block_model
from rsmasim.rates.wide import blocking_of

# A beam with less than this part of the mean power counts as off, and wakes up at this amplitude.
FAINT, WAKING = 1e-4, 0.3
# A tile that is nearly off is offered other starts at this part of the mean power.
LEAST_POWER = 0.2
# A tile is swapped if it gains this much, where doubling the power would gain ln 2.
LEAST_GAIN = 3e-3
ERRORS, WEIGHINGS = 8, 30


def on_grid(problem: Problem, tiling: Tiling) -> Problem:
    """The same task on other tiles."""
    own = tiling if tiling.count > 1 else None
    plans, special_cases = (
        [replace(plan, tiling=own) for plan in listed]
        for listed in (problem.plans, problem.special_cases)
    )
    return replace(problem, plans=plans, special_cases=special_cases)


def refined(design: Design, tiling: Tiling) -> Design:
    """The same transmission, on finer tiles."""
    beams, coarse = design.plan.beams(design.precoder), design.plan.tiling
    plan = replace(design.plan, tiling=tiling)
    return Design(
        plan, plan.precoders(beams[tiling.within(coarse)] if coarse else beams), design.trace
    )


def woken(problem: Problem, plan: Plan, precoders: Array) -> Array:
    """The precoders with a faint beam wherever one is off, since no ascent would switch it on."""
    beams, even = plan.beams(precoders), plan.beams(even_precoder(problem, plan, True, 0.5))
    power = energy(precoders).sum(axis=(1, 2)).reshape(-1, 1, 1, 1, 1)
    least = FAINT * min(1, 100 / max(problem.snr, 1e-300), problem.imbalance)
    is_off = energy(beams).sum(axis=-2, keepdims=True) < least * power
    size = WAKING * np.sqrt(power / problem.limit.total)
    found = plan.precoders(np.where(is_off, size * even, beams))
    return found * np.sqrt(problem.limit.load(precoders) / problem.limit.load(found).clip(1e-300))


class TileChoice:
    """Closed-form starts for the tiles of a `plan`, and what each is worth on each tile."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        channel, self._problem, self._plan = problem.geometry.stilled, problem, plan
        is_linear = problem.designed_for == "linear"
        blocking = blocking_of(Task(channel, plan, "linear" if is_linear else "frame"))
        self._model = block_model(blocking, plan, channel.belief.spread(ERRORS))
        starts, self._family = candidates(problem, plan)
        self._starts = self._at_powers(starts, problem.limit.total * plan.tile_shares)

    def first(self, count: int) -> Array:
        """Starts in which every tile takes its best family, its second best, and so on."""
        problem, plan = self._problem, self._plan
        rates = self._model.tile_rates(self._starts) / plan.tile_shares[:, None]
        by_group = plan.stream_rates(rates) @ (plan.carries / plan.carries.sum(axis=1)[:, None])
        tiles, found = np.arange(len(plan.tile_shares)), []
        values = by_group @ self._weights(by_group)
        for _ in range(min(count, self._family.max() + 1)):
            best = values.argmax(axis=0)
            values[self._family[:, None] == self._family[best]] = -np.inf
            found.append(plan.beams(self._starts)[best, tiles])
        alike = problem.score(plan, self._model.rates(self._starts), self._starts).argmax()
        return problem.limit.fill(
            np.vstack([plan.precoders(np.array(found)), self._starts[[alike]]])
        )

    def crossed(self, best: Array, prices: Array, others: Array) -> Array:
        """Precoders that take from `others`, and from the starts, the tiles where they beat `best`.

        `prices` (steps,) are the rates' multipliers at `best`. They hold only for small changes, so
        one precoder takes all such tiles, and the others ever fewer.
        """
        plan, powers = self._plan, self._powers(best)
        offered = np.maximum(powers, LEAST_POWER * powers.sum() * plan.tile_shares)
        pool = np.vstack([best[None], others, self._at_powers(self._starts, offered)])
        slope = np.tensordot(prices, self._model.linearize(best[None])[1][0], 1)
        cost = max(np.vdot(slope, best).real, 0) / (2 * powers.sum().clip(1e-300))
        worth = self._model.tile_rates(pool, best) @ prices - cost * self._powers(pool)
        choice, gains = worth.argmax(axis=0), (worth.max(axis=0) - worth[0]) / plan.tile_shares
        order = np.argsort(-gains, kind="stable")[
            : (gains > LEAST_GAIN * cost * powers.sum()).sum()
        ]
        counts = sorted({-(-len(order) // part) for part in (1, 3, 9)} - {0})
        taken = np.array([np.isin(np.arange(len(gains)), order[:count]) for count in counts], bool)
        if not len(taken):
            return pool[:0]
        found = plan.precoders(plan.beams(pool)[choice * taken, np.arange(len(gains))])
        return self._problem.limit.fill(found) * np.sqrt(self._problem.limit.load(best))

    def _weights(self, by_group: Array) -> Array:
        """Weights on the groups' rates (starts, tiles, groups) that choose the best tiles."""
        objective, plan = self._problem.objective, self._plan
        weights = objective.group_weights(plan.group_count)
        if objective.is_linear and not objective.serves_all:
            return weights
        tiles, tried = np.arange(len(plan.tile_shares)), []
        weights = 1 / by_group.max(axis=0).mean(axis=0).clip(1e-300)
        for step in range(WEIGHINGS):
            rates = plan.tile_shares @ by_group[(by_group @ weights).argmax(axis=0), tiles]
            rates = rates.clip(1e-30)
            power = self._problem.watts * self._problem.limit.total
            tried.append((float(objective.value(rates, power)), step, weights))
            wanted = objective.gradient(rates, power)[0].clip(0)
            weights = weights * np.exp(wanted / wanted.sum().clip(1e-300) / (2 + step))
        return max(tried)[2]

    def _powers(self, precoders: Array) -> Array:
        return (
            energy(precoders)
            .reshape(*precoders.shape[:-2], len(self._plan.tile_shares), -1)
            .sum(-1)
        )

    def _at_powers(self, precoders: Array, powers: Array) -> Array:
        scales = np.sqrt(powers / self._powers(precoders).clip(1e-300))
        by_tile = precoders.reshape(*scales.shape, -1) * scales[..., None]
        return by_tile.reshape(precoders.shape)


def only_start(problem: Problem, model: RateModel, matched: bool) -> Array:
    """`single_start`, or each tile's own best start if that is better."""
    start = single_start(problem, model, matched)
    if matched or model.plan.tiling is None:
        return start
    starts = np.array(
        [start, *woken(problem, model.plan, TileChoice(problem, model.plan).first(1))]
    )
    return starts[problem.values(model, starts).argmax()]
