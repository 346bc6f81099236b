"""The slots of an uplink, where a user with the share t of the time may send P/t."""

from collections.abc import Callable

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
POWERS, PIECES = 32, 400
SHORTEST_SLOT = 1e-7


def shares_and_parts(
    problem: Problem, model: RateModel, precoder: Array, is_free: bool
) -> tuple[Array, Array]:
    """Each slot's length, and the part of its mean power that its user spends.

    The beams of `precoder` have that whole power, and only their size changes.
    """
    from scipy.interpolate import PchipInterpolator

    plan, least = model.plan, least_part(problem)
    levels = np.linspace(
        np.log(least if not problem.objective.is_linear else 1), -np.log(SHORTEST_SLOT), POWERS
    )
    rates = plan.slot_rates(finite(model.rates(np.exp(levels / 2)[:, None, None] * precoder)))
    # The SINR's logarithm is nearly straight in that of the power.
    curve = PchipInterpolator(levels, np.log(np.expm1(rates).clip(1e-300)))

    def earned(shares: Array, parts: Array | float) -> Array:
        """t R(part P/t), for (..., streams)."""
        level = np.log(parts / shares.clip(SHORTEST_SLOT)).clip(levels[0], levels[-1])
        return shares * np.logaddexp(0, np.einsum("...ss->...s", curve(level)))

    if problem.objective.is_linear:
        return _by_program(problem, plan, earned), np.ones(len(plan.streams))
    return _by_ascent(problem, plan, earned, is_free)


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
