"""Constraints as further rows of an ascent."""

from collections.abc import Callable

import numpy as np

from rsmasim.arrays import Array
from rsmasim.constraints import Rules
from rsmasim.constraints.rules import ALLOWANCE
from rsmasim.optimizers.goals import Goal, Point, goal_for
from rsmasim.optimizers.problem import Problem
from rsmasim.rates import RateModel
from rsmasim.rates.maps import MappedModel

# What a broken row costs when starts are ranked, in the objective's own units near 1.
PENALTY = 100.0


def with_rows(model: RateModel, rules: Rules | None) -> RateModel:
    """The model with the constraints' rows after its steps."""
    if rules is None:
        return model

    def linearize(precoders: Array) -> tuple[Array, Array]:
        own, rows = model.linearize(precoders), rules.linearize(model.plan, precoders)
        return np.hstack([own[0], rows[0]]), np.hstack([own[1], rows[1]])

    return MappedModel(model.plan, linearize)


def limited_goal(problem: Problem, model: RateModel, starts: Array) -> Goal:
    """The goal of an ascent from `starts` on the `model` `with_rows` for the problem's rules."""
    goal, plan = goal_for(problem, model, starts), model.plan
    if problem.rules is None:
        return goal
    weight = problem.objective.group_weights(plan.group_count).max()
    return LimitedGoal(goal, problem.rules.rewards(plan, starts[0]), weight)


class LimitedGoal(Goal):
    """A `goal` on the rows of `with_rows`. Those that are `rewards` (rows,) each bound a new z."""

    def __init__(self, goal: Goal, rewards: Array, weight: float) -> None:
        self._goal, self._rewards, self._count = goal, rewards, len(rewards)
        self.unknowns, self.scale, self.step_scales = goal.unknowns, goal.scale, goal.step_scales
        program, added = goal.program, int(rewards.sum())
        usage = np.pad(program.usage, ((0, len(rewards)), (0, added)))
        usage[-len(rewards) :, len(program.reward) :] = np.eye(len(rewards))[:, rewards]
        self.program = program._replace(
            reward=np.append(program.reward, np.full(added, goal.scale / weight)),
            usage=usage,
            rows=np.pad(program.rows, ((0, 0), (0, added))),
        )

    def start(self, rates: Array, entries: Array) -> Array:
        own, slack = np.split(rates, [-self._count], axis=1)
        return np.hstack([self._goal.start(own, entries), slack[:, self._rewards]])

    def rows(
        self, rates: Array, gradients: Array, point: Callable[[], Point]
    ) -> tuple[Array, Array]:
        cut = -self._count
        rows, slopes = self._goal.rows(rates[:, :cut], gradients[:, :cut], point)
        added = np.pad(gradients[:, cut:], ((0, 0), (0, 0), (0, self.unknowns)))
        return np.hstack([rows, rates[:, cut:]]), np.hstack([slopes, added])

    def settle(self, rates: Array, own: Array, starts: Array) -> None:
        self._goal.settle(rates[:, : -self._count], own, starts)

    def values(self, rows: Array, own: Array, entries: Array) -> Array:
        rows, slack = np.split(rows, [-self._count], axis=1)
        broken = (slack[:, ~self._rewards] + ALLOWANCE).clip(max=0).sum(axis=1)
        value = self._goal.values(rows, own, entries) + slack[:, self._rewards].sum(axis=1)
        return value + PENALTY / self.scale * broken
