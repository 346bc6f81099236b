"""Designs in which the streams take turns: each slot's beam, its length and its power."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.errors import SolveError
from rsmasim.objectives import Objective
from rsmasim.objectives.base import LEAST_RATE
from rsmasim.optimizers.judging import OUTAGES_TO_JUDGE
from rsmasim.optimizers.mean_slots import shares_and_parts
from rsmasim.optimizers.power import best_part, least_part
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel
from rsmasim.rates.base import finite

# A slot that a smooth search leaves shorter than this is its rounding, and is not sent.
SHORTEST_SLOT = 1e-12
SAMPLES, ROUNDS = 256, 6


def design_in_slots(problem: Problem, design: Callable[[Problem], Design], is_free: bool) -> Design:
    """Each stream's slot by `design`, as if it were alone. Stream g must carry group g.

    The objective sets each slot's power and, if that `is_free`, its length.
    """
    plan, objective = problem.plans[0], problem.objective

    def each_alone(parts: Array) -> tuple[list[Design], Array]:
        tasks = (
            problem.for_users(u).at_power(p) for u, p in zip(plan.listeners, parts, strict=True)
        )
        slots = [task.checked(design(task)) for task in tasks]
        return slots, np.hstack([slot.precoder for slot in slots])

    boost = (
        1 / np.where(plan.time_shares > 0, plan.time_shares, 1)
        if plan.is_uplink
        else np.ones(len(plan.streams))
    )
    slots, precoder = each_alone(boost)
    plan = plan.with_bin_power([slot.plan.streams[0].bin_power for slot in slots])
    is_free, shares = is_free and plan.time_share != 1, plan.time_shares
    if plan.is_uplink and (is_free or not objective.is_linear):
        whole, model = precoder / np.sqrt(boost), partial(_model, problem)
        shares, parts = shares_and_parts(problem, plan, model, whole, is_free)
        slots, precoder = each_alone(parts / np.where(shares > 0, shares, 1))
    elif not objective.is_linear:
        small, beams = problem.within(precoder)
        shares, parts = _climb(small, _model(small, plan), beams, is_free)
        # The best beam may depend on the power.
        slots, precoder = each_alone(parts) if parts.min() < 1 else (slots, precoder)
    if objective.serves_all or is_free:
        small, beams = problem.within(precoder)
        if is_free and objective.is_linear and not plan.is_uplink:
            rates = finite(_model(small, plan).rates(beams[None])[0])
            shares = _best_shares(objective, plan, plan.slot_rates(rates))
            # A short packet's rate depends on the length of its slot.
            for _ in range(ROUNDS * bool(problem.maps)):
                rates = _model(small, replace(plan, slots=shares)).rates(beams[None])[0]
                shares = _best_shares(objective, plan, plan.slot_rates(finite(rates)))
        plan = replace(plan, slots=shares) if is_free else plan
        small.require(_model(small, plan), beams)
    precoder = precoder * (shares > 0)
    if not problem.traced:
        return Design(plan, precoder)
    longest = max(len(slot.trace) for slot in slots)
    rates = np.array([np.pad(s.trace, (0, longest - len(s.trace)), "edge") for s in slots])
    trace = problem.score(plan, rates.T @ plan.decodes, precoder)
    return Design(plan, precoder, tuple(trace.tolist()))


def _model(problem: Problem, plan: Plan) -> RateModel:
    """Errors that are spread evenly rate the slots far more closely than as many random ones."""
    count = SAMPLES if problem.outage is None else problem.outage.samples(SAMPLES, OUTAGES_TO_JUDGE)
    return problem.affordable_model(plan, problem.geometry.belief.spread(count))


def _best_shares(objective: Objective, plan: Plan, rates: Array) -> Array:
    """The objective's linear program, with sum_s z_s / rates_s <= 1 in place of the steps."""
    from scipy.optimize import linprog

    if not (is_heard := rates > 0).any():
        return plan.time_shares
    # In this unit the max-min rate is 1, so the solver's tolerances hold at any scale.
    unit = 1 / (1 / rates[is_heard]).sum()
    if objective.is_fair and is_heard.all():
        return unit / rates
    program, time = objective.program(plan), unit / np.where(is_heard, rates, np.inf)
    time = np.pad(time, (0, len(program.reward) - len(time)))
    bounds = [(0, None if heard else 0) for heard in is_heard]
    found = linprog(
        -program.reward,
        np.vstack([time, -program.rows]),
        np.append(1, -program.floors / unit),
        bounds=bounds + [(0, None)] * (len(time) - len(bounds)),
    )
    if not found.success:
        raise SolveError(f"The slots could not be shared: {found.message}")
    shares = (found.x * time)[: len(rates)].clip(0)
    return shares / shares.sum() if shares.any() else plan.time_shares


def _climb(
    problem: Problem, model: RateModel, precoder: Array, is_free: bool
) -> tuple[Array, Array]:
    """Each slot's length and its part of the full power, for any smooth objective."""
    from scipy.optimize import minimize

    plan, objective, count = model.plan, problem.objective, precoder.shape[1]
    whole = plan.time_shares.sum()
    watts = problem.watts * plan.loads * np.linalg.norm(precoder, axis=0) ** 2

    def goal(x: Array) -> tuple[float, Array]:
        """The value and its slopes, in the unscaled lengths and the logarithms of the parts."""
        stretch = whole / x[:count].sum().clip(1e-300)
        shares, parts = x[:count] * stretch, np.exp(x[count:])
        beams = precoder * np.sqrt(parts)
        (steps,), (gradients,) = model.linearize(beams[None])
        weakest = np.where(plan.decodes, finite(steps), np.inf).argmin(axis=1)
        rates, rises = (
            steps[weakest],
            np.einsum("sms,ms->s", gradients[weakest].conj(), beams).real / 2,
        )
        given = (shares * rates).clip(LEAST_RATE), shares @ (watts * parts)
        by_rate, by_power = objective.gradient(*given)
        by_power = by_power * watts * parts
        by_length = by_rate * rates + by_power
        by_length = stretch * (by_length - by_length @ shares / whole)
        slopes = np.append(by_length, shares * (by_rate * rises + by_power))
        return float(objective.value(*given)), slopes

    common = best_part(
        problem, lambda part: problem.values(model, np.sqrt(part) * precoder[None])[0]
    )
    start = np.append(plan.time_shares, np.full(count, np.log(common)))
    value, slopes = goal(start)
    scale = -1 / max(abs(value), np.abs(slopes).max(), 1e-300)
    lengths = [(0, 1) if is_free and share else (share, share) for share in plan.time_shares]
    found = minimize(
        lambda x: tuple(scale * part for part in goal(x)),
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=lengths + [(np.log(least_part(problem)), 0)] * count,
        options={"ftol": 1e-13, "gtol": 1e-9, "maxiter": 500},
    ).x
    found[:count] *= found[:count] > SHORTEST_SLOT
    found[:count] *= whole / found[:count].sum().clip(1e-300)
    best = found if np.isfinite(found).all() and goal(found)[0] > value else start
    return best[:count], np.exp(best[count:].clip(max=0))
