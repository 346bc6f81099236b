"""The slots of an uplink, where a user with the share t of the time may send P/t."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.errors import SolveError
from rsmasim.objectives.base import LEAST_RATE
from rsmasim.optimizers.power import best_part, least_part
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel
from rsmasim.rates.base import finite

# A rate is computed at so many powers and interpolated, and is concave in so many pieces.
POWERS, PIECES, TRIES = 32, 400, 10
SHORTEST_SLOT = 1e-7


def shares_and_parts(
    problem: Problem, plan: Plan, model: Callable[[Plan], RateModel], precoder: Array, is_free: bool
) -> tuple[Array, Array]:
    """Each slot's length, and the part of its mean power that its user spends.

    The beams of `precoder` have that whole power, and only their size changes.
    """
    from scipy.interpolate import PchipInterpolator

    if problem.maps and problem.objective.is_linear:
        return _for_packets(problem, plan, model, precoder), np.ones(len(plan.streams))
    least = least_part(problem)
    levels = np.linspace(
        np.log(least if not problem.objective.is_linear else 1), -np.log(SHORTEST_SLOT), POWERS
    )
    rates = plan.slot_rates(finite(model(plan).rates(np.exp(levels / 2)[:, None, None] * precoder)))
    # The SINR's logarithm is nearly straight in that of the power.
    curve = PchipInterpolator(levels, np.log(np.expm1(rates).clip(1e-300)))

    def earned(shares: Array, parts: Array | float) -> Array:
        """t R(part P/t), for (..., streams)."""
        level = np.log(parts / shares.clip(SHORTEST_SLOT)).clip(levels[0], levels[-1])
        return shares * np.logaddexp(0, np.einsum("...ss->...s", curve(level)))

    if problem.objective.is_linear:
        return _by_program(problem, plan, earned), np.ones(len(plan.streams))
    return _by_ascent(problem, plan, earned, is_free)


def _for_packets(
    problem: Problem, plan: Plan, model: Callable[[Plan], RateModel], precoder: Array
) -> Array:
    """A packet shortens with its slot, so a short slot earns nothing, and t R is not concave."""

    def earned_in(shares: Array) -> Array:
        boosted = precoder / np.sqrt(shares.clip(SHORTEST_SLOT))
        rates = model(replace(plan, slots=shares)).rates(boosted[None])[0]
        return shares * plan.slot_rates(finite(rates))

    lengths, earned = np.linspace(0, 1, POWERS + 1) ** 2, np.zeros((POWERS + 1, len(plan.streams)))
    for row, length in zip(earned[1:], lengths[1:], strict=True):
        # As many streams are rated together as fit into the time.
        turns = np.arange(len(row)) // int(1 / length)
        row[:] = sum(earned_in(length * (turns == turn)) for turn in np.unique(turns))
    if problem.objective.is_fair and earned[-1].all():
        return _equal_rates(lengths[:, None] + 0 * earned, earned, earned_in)
    best = lengths[earned.argmax(axis=0)]
    # From the slot that earns the most for its length, a straight line to 0 makes it concave.
    slopes = np.maximum.accumulate((earned[1:] / lengths[1:, None])[::-1])[::-1]
    earned[1:] = slopes * lengths[1:, None]

    def on_grid(shares: Array, _: float) -> Array:
        return np.transpose([np.interp(shares[:, 0], lengths, own) for own in earned.T])

    return np.minimum(_by_program(problem, plan, on_grid), best)


def _equal_rates(lengths: Array, earned: Array, earned_in: Callable[[Array], Array]) -> Array:
    """The shares that earn all the same, from tables (points, streams) that each try joins."""
    for _ in range(TRIES):
        targets = np.linspace(0, earned.max(axis=0).min(), PIECES)[1:]
        needs = np.array([*map(partial(_shortest, targets), lengths.T, earned.T)])
        shares = np.array([np.interp(1, needs.sum(axis=0), own) for own in needs])
        shares /= max(shares.sum(), 1)
        lengths, earned = np.vstack([lengths, shares]), np.vstack([earned, earned_in(shares)])
    return lengths[-TRIES:][earned[-TRIES:].min(axis=1).argmax()]


def _shortest(targets: Array, lengths: Array, earned: Array) -> Array:
    """The slots that earn the targets. A weak user earns less again in a long one."""
    order = lengths.argsort()
    rising = order[: earned[order].argmax() + 1]
    return np.interp(targets, np.maximum.accumulate(earned[rising]), lengths[rising])


def _by_program(problem: Problem, plan: Plan, earned: Callable[..., Array]) -> Array:
    """The objective's linear program, with each stream below all chords of its concave rate."""
    from scipy.optimize import linprog

    count, program = len(plan.streams), problem.objective.program(plan)
    grid = np.append(0, np.geomspace(SHORTEST_SLOT, 1, PIECES))[:, None] * np.ones(count)
    rates = earned(grid, 1.0)
    if not (is_heard := rates[-1] > 1e-200).any():
        return plan.time_shares
    # In this unit every rate that must be reached is near 1 or above.
    unit = rates[-1, is_heard].min() if problem.objective.is_fair else rates[-1].max()
    slopes = (np.diff(rates, axis=0) / np.diff(grid, axis=0) / unit).clip(max=1e9)
    heights, own = rates[:-1] / unit - slopes * grid[:-1], np.eye(count)
    chords = np.hstack(
        [
            (-slopes[..., None] * own).reshape(-1, count),
            np.tile(np.eye(count, len(program.reward)), (PIECES, 1)),
        ]
    )
    others = np.block(
        [
            [np.ones(count), np.zeros(len(program.reward))],
            [np.zeros((len(program.rows), count)), -program.rows],
        ]
    )
    limits = np.concatenate([heights.ravel().clip(0), [1], -program.floors / unit])
    found = linprog(
        np.append(np.zeros(count), -program.reward), np.vstack([chords, others]), limits
    )
    if not found.success:
        raise SolveError(f"The slots could not be shared: {found.message}")
    shares = found.x[:count].clip(0) * is_heard
    return shares / shares.sum() if shares.any() else plan.time_shares


def _by_ascent(
    problem: Problem, plan: Plan, earned: Callable[..., Array], is_free: bool
) -> tuple[Array, Array]:
    from scipy.optimize import minimize

    count, watts = len(plan.streams), problem.watts * problem.limit.total / plan.senders

    def unpacked(x: Array) -> tuple[Array, Array]:
        lengths = np.exp(x[:count]) * (plan.time_shares > 0)
        return lengths / lengths.sum(), np.exp(x[count:])

    def value(x: Array) -> float:
        shares, parts = unpacked(x)
        rates = earned(shares, parts).clip(LEAST_RATE)
        return float(problem.objective.value(rates, watts * parts @ (shares > 0)))

    common = best_part(problem, lambda part: value(np.repeat([0, np.log(part)], count)))
    start = np.repeat([0, np.log(common)], count)
    scale = -1 / max(abs(value(start)), 1e-300)
    bounds = [(np.log(SHORTEST_SLOT) * is_free, 0)] * count + [
        (np.log(least_part(problem)), 0)
    ] * count
    found = minimize(
        lambda x: scale * value(x), start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12}
    )
    return unpacked(found.x if value(found.x) > value(start) else start)
