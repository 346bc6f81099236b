"""Local ascent of any smooth objective of the groups' rates and the power."""

from functools import lru_cache

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array, energy
from rsmasim.objectives.base import LEAST_RATE
from rsmasim.optimizers.power import LINEAR_SNR
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel
from rsmasim.rates.base import finite

# The parts of the full power that are tried for a start, since less may be better.
POWER_STEPS = 10.0 ** -np.arange(0.5, 20, 0.5)


def scaled_starts(problem: Problem, model: RateModel, starts: Array) -> Array:
    """Each start (count, antennas, streams) at the power that suits the objective best."""
    best, values = starts.copy(), problem.values(model, starts)
    for part in POWER_STEPS[
        problem.snr * POWER_STEPS * problem.limit.load(starts).min() > LINEAR_SNR
    ]:
        lower = problem.values(model, np.sqrt(part) * starts)
        if not (gains := lower > values).any():
            break
        best[gains], values[gains] = np.sqrt(part) * starts[gains], lower[gains]
    return best


def climb(
    problem: Problem, model: RateModel, start: Array, tolerance: float, iterations: int
) -> Design:
    """SciPy's SLSQP on the precoder and the groups' shares, which no step's rate may fall below."""
    from scipy.optimize import minimize

    plan, objective, limit = model.plan, problem.objective, problem.limit
    stream, group = np.nonzero(plan.carries)
    usage, earns = plan.decodes[stream].T.astype(float), np.eye(plan.group_count)[:, group]
    size, unit = 2 * start.size, np.sqrt(energy(start).sum())
    rows = np.eye(len(start)) if limit.per_antenna else np.ones((1, len(start)))
    rows = rows.repeat(size // len(start), axis=1) * len(rows) * unit**2 / limit.total
    # The last row keeps the power from falling far below the linear range.
    least = min(LINEAR_SNR / max(problem.snr, 1e-300) * limit.total / unit**2, 1) / 2
    ceilings, rows = np.append(np.ones(len(rows)), -least), np.vstack([rows, -np.ones(size)])
    watts = problem.watts * unit**2 * np.tile(plan.loads.repeat(2), len(start))

    first = finite(model.rates(start[None])[0])
    shares = objective.shares(plan, plan.stream_rates(first), problem.watts * plan.power(start))
    # Rates are counted in units of the start's, so that the tolerance is relative at a low SNR.
    nats = float(np.clip(shares.sum(), 1e-100, 1))
    point = np.append(np.ascontiguousarray(start / unit).view(float), shares[stream, group] / nats)

    def precoder(x: Array) -> Array:
        return unit * x[:size].copy().view(complex).reshape(start.shape)

    @lru_cache(maxsize=1)
    def linearized(key: bytes) -> tuple[Array, Array]:
        rates, gradients = model.linearize(precoder(np.frombuffer(key))[None])
        slopes = np.ascontiguousarray(gradients[0]).view(float).reshape(len(usage), size)
        return finite(rates[0]) / nats, slopes * unit / nats

    def goal(x: Array) -> tuple[float, Array]:
        given = (nats * earns @ x[size:]).clip(LEAST_RATE), watts @ x[:size] ** 2
        by_rate, by_power = objective.gradient(*given)
        slopes = np.append(2 * by_power * watts * x[:size], nats * by_rate @ earns)
        return float(objective.value(*given)), slopes

    def room(x: Array) -> Array:
        rates = linearized(x[:size].tobytes())[0]
        return np.append(rates - usage @ x[size:], ceilings - rows @ x[:size] ** 2)

    def room_slopes(x: Array) -> Array:
        free = np.zeros((len(rows), len(stream)))
        return np.block([[linearized(x[:size].tobytes())[1], -usage], [-2 * rows * x[:size], free]])

    scale = -1 / max(
        np.abs(goal(point)[1][size:]) @ point[size:] / max(point[size:].sum(), 1e-9), 1e-300
    )
    # SLSQP keeps to bounds at every step, and to constraints only in the end. A step far beyond
    # the power limit would overflow the rate model.
    visited, largest = [point], 1.01 * np.sqrt(limit.total) / unit
    found = minimize(
        lambda x: tuple(scale * part for part in goal(x)),
        point,
        jac=True,
        method="SLSQP",
        bounds=[(-largest, largest)] * size + [(0, None)] * len(stream),
        constraints={"type": "ineq", "fun": room, "jac": room_slopes},
        options={"ftol": tolerance, "maxiter": iterations},
        callback=lambda x: visited.append(x.copy()),
    )
    # Each point is judged by its true rates, within the limit, so a failed step does no harm.
    kept = visited if problem.traced else [point, *visited[1:][-3:]]
    precoders = np.array([precoder(x) for x in (*kept, found.x) if np.isfinite(x).all()])
    precoders /= np.sqrt(limit.load(precoders).clip(1))
    values = problem.values(model, precoders)
    return Design(plan, precoders[values.argmax()], tuple(np.maximum.accumulate(values).tolist()))
