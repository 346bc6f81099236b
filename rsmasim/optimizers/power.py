"""How much of the power to use, for an objective that may gain from less."""

from collections.abc import Callable

import numpy as np

from rsmasim.arrays import Array
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel

# Below this SNR a rate is linear in the power, so less power gains nothing but rounding.
LINEAR_SNR = 1e-5
STEP_DB = 5.0
# An objective that gains from less power is climbed within this many times that of its starts.
ROOM = 100


def least_part(problem: Problem) -> float:
    """The smallest part of the power limit that is worth a try."""
    return min(LINEAR_SNR / max(problem.snr, 1e-300), 1.0)


def best_part(problem: Problem, value: Callable[[float], float]) -> float:
    """The part of the limit with the highest `value`: on a grid, and then between two points."""
    from scipy.optimize import minimize_scalar

    def loss(level_db: float) -> float:
        return -value(10 ** (level_db / 10))

    losses = {level_db: loss(level_db) for level_db in _levels_db(least_part(problem))}
    best_db = min(losses, key=losses.__getitem__)
    between = best_db - STEP_DB, min(best_db + STEP_DB, 0)
    found = minimize_scalar(loss, bounds=between, method="bounded", options={"xatol": 1e-3})
    return float(10 ** ((found.x if found.fun < losses[best_db] else best_db) / 10))


def suitable_part(problem: Problem, model: RateModel, starts: Array) -> float:
    """The part of their power at which the best of `starts` does best, to within one step."""
    if problem.objective.is_linear:
        return 1.0
    least = least_part(problem) / problem.limit.load(starts).max().clip(1e-300)
    parts = 10 ** (_levels_db(least) / 10)
    scaled = np.sqrt(parts)[:, None, None, None] * starts
    values = problem.values(model, scaled.reshape(-1, *starts.shape[1:]))
    return float(parts[values.argmax() // len(starts)])


def at_power_of(problem: Problem, precoders: Array, room: float = 1.0) -> Problem:
    """The problem at `room` times the precoders' power, if its objective may gain from less."""
    part = 1.0 if problem.objective.is_linear else room * float(problem.limit.load(precoders).max())
    return problem.at_power(part) if 0 < part < 1 else problem


def _levels_db(least: float) -> Array:
    return np.arange(0, min(10 * np.log10(least), 0) - 1e-9, -STEP_DB)
