"""The arrangement step of Xu et al.: switch off a stream's bins where they do harm."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.solvers import solve_mixed
from rsmasim.rates import Bound, RateModel
from rsmasim.rates.choice import RateFacts

# In nats. Among equal arrangements the one with more bins wins, since a bin once off stays off.
BIN_BONUS = 1e-8
LEAST_GAIN = 1e-7
NO_ARRANGEMENT = (
    "bins are arranged only for the mean joint rate, with one beam a stream and one antenna a "
    "listener, on a channel that is not flat"
)


def can_arrange(scenario: RateFacts) -> bool:
    """Whether the scenario's rate model has bins to switch."""
    is_joint = scenario.receiver.design_detection == "frame" and not scenario.is_flat
    is_joint = is_joint and not scenario.geometry(0).is_wide(scenario.plan)
    return is_joint and scenario.objective.is_linear and not scenario.designs_for_outage


def arrange(
    problem: Problem, model: RateModel, bound: Bound, precoder: Array, solver: str
) -> Plan | None:
    """The plan with the best on/off masks for `precoder`, or None if no change gains.

    With its MMSE filters held, the WMMSE `bound` is linear in each bin's state, so the step is a
    mixed-integer linear program.

    It is problem P5 of Xu et al., eq. 49.
    """
    slopes = model.bin_slopes(bound.anchor, precoder)
    if slopes is None:
        return None
    plan, program = model.plan, problem.objective.program(model.plan)
    on = np.array([layer.power for layer in plan.layers(problem.geometry.waveform)]).ravel()
    slopes, rates = slopes.reshape(len(slopes), -1), bound.at(precoder)
    reward = np.append(np.full(len(on), BIN_BONUS), program.reward)
    matrix = np.block(
        [[-slopes, program.usage], [np.zeros((len(program.rows), len(on))), -program.rows]]
    )
    limits = np.append(rates - slopes @ on, -program.floors)
    mask = solve_mixed(reward, matrix, limits, np.floor(on.clip(0, 1)), solver)[: len(on)]

    chosen = np.round(mask).clip(0, 1) + 0.0
    before, after = problem.objective.score(plan, np.array([rates, rates + slopes @ (chosen - on)]))
    if after <= before + LEAST_GAIN:
        return None
    return plan.with_bin_power(chosen.reshape(len(plan.streams), -1))
