"""What each step's rate is worth to the objective."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.objectives.base import LEAST_RATE
from rsmasim.studies import Scenario
from rsmasim.studies.scoring import prelog

DIFFERENCE_NATS = 1e-7


def priced(
    scenario: Scenario, plan: Plan, rates: Array, precoders: Array
) -> tuple[Array, Array, Array | None]:
    """The objective at the `rates` (trials, steps) in nats, in the unit of its metric.

    It comes with its slopes in those rates, and any gradient through the power. Of a stream's
    steps, only the slowest has a slope.
    """
    objective, stream_rates, in_power = scenario.objective, plan.stream_rates(rates), None

    def value(at: Array) -> Array:
        return objective.value(np.einsum("...sg->...g", objective.shares(plan, at)))

    if not objective.is_linear:
        power = scenario.watts * plan.power(precoders)
        earned = objective.shares(plan, stream_rates, power).sum(axis=1).clip(LEAST_RATE)
        values, (by_group, by_power) = (
            objective.value(earned, power),
            objective.gradient(earned, power),
        )
        prices = np.where(plan.carries, by_group[:, None], 0).max(axis=2)
        in_power = 2 * scenario.watts * plan.loads * plan.time_shares * precoders
        in_power = np.reshape(by_power, (-1, 1, 1)) * in_power
    elif objective.serves_all:
        steps = DIFFERENCE_NATS * np.eye(len(plan.streams))[:, None]
        below = (stream_rates - steps).clip(0)
        rise = value(stream_rates + steps) - value(below)
        values, prices = value(stream_rates), (rise / (stream_rates + steps - below).sum(axis=2)).T
    else:
        prices = (plan.carries * objective.group_weights(plan.group_count)).max(axis=1)
        values = stream_rates @ prices
    unit = prelog(scenario) if objective.is_linear else 1.0
    by_step = np.broadcast_to(unit * prices * plan.time_shares @ plan.decodes, rates.shape).copy()
    for own in (np.flatnonzero(steps) for steps in plan.decodes if steps.sum() > 1):
        by_step[:, own] *= rates[:, own].argmin(axis=1)[:, None] == np.arange(len(own))
    return unit * values, by_step, in_power
