"""The search for the hardware's settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.constraints import Rules
from rsmasim.optimizers.circuit import Circuit
from rsmasim.optimizers.extended import sharpened
from rsmasim.optimizers.limit import PowerLimit
from rsmasim.optimizers.limited import limited_goal, with_rows
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.sqp import Sqp
from rsmasim.optimizers.starts import even_precoder
from rsmasim.optimizers.tuned_ascent import DIRECTIONS, TOLERANCE, TunedAscent
from rsmasim.rates import RateModel

# It makes the beams of the starts, whichever optimiser makes the design.
QUICK = Sqp(starts=4, search_samples=16, samples=16, tolerance=1e-4)
WOKEN_AMPLITUDE = 0.3
FIRST_STEPS, FINALISTS, ROUNDS = 40, 3, 5
# In nats: a round that gains less is the last.
SETTLED = 1e-3
# Coarse settings are fixed in rounds, the nearest first, so that the others can make up for them.
FIXED_SHARES = (0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95, 1.0)


class Start(NamedTuple):
    """A `precoder` for the `problem` at these `settings`, and the `beams` that enter a circuit."""

    problem: Problem
    plan: Plan
    precoder: Array
    beams: Array
    settings: Array


def starts_at(problem: Problem, analog: Array | None, settings: Array) -> list[Start]:
    """The starts for the problem that these `settings` pose, which make the `analog` matrix."""
    feeds, found = problem.feeds, []
    problem = problem if feeds is None else problem.through(feeds)
    plan = problem.plans[0]
    is_crowded = len(plan.user_groups) > problem.geometry.antennas
    if is_crowded or problem.is_extended or plan.is_uplink or not problem.objective.is_linear:
        design = QUICK.best_effort(problem)
    else:
        design = Design(plan, even_precoder(problem, plan, True, 0.3))
    for precoder in _woken(problem, design):
        beams = precoder
        if analog is not None and feeds is not None:
            beams = design.plan.mapped(np.linalg.pinv(analog, 1e-3) @ feeds, precoder)
            beams = problem.limit.fill(beams) * np.sqrt(problem.limit.load(precoder))
        found.append(Start(problem, design.plan, precoder, beams, settings))
    return found


def _woken(problem: Problem, design: Design) -> list[Array]:
    """Precoders near the design with every stream on: other settings may have a use for all."""
    precoder, plan = design.precoder, design.plan
    power, level = energy(precoder).sum(axis=0), np.sqrt(problem.limit.load(precoder))
    is_on = (power > 1e-2 * power.mean()) | ~plan.decodes.any(axis=1)
    if is_on.all():
        return [precoder]
    with_data = tuple(stream for stream in plan.streams if stream.groups)
    even = even_precoder(problem, replace(plan, streams=with_data), True, 0.5)
    even = np.hstack([even * level, precoder[:, len(with_data) :]])
    woken = np.where(is_on, precoder, WOKEN_AMPLITUDE * even)
    return [*problem.limit.fill(np.array([woken, even])) * level]


@dataclass(frozen=True, eq=False)
class Tuning:
    """The search for the settings of a `circuit`, of which those that are `free` (size,) move.

    `problem` and the `rules` are posed on what leaves the circuit. `rounded` gives the nearest
    settings that the hardware has.
    """

    circuit: Circuit
    free: Array
    problem: Problem
    rules: Sequence[Rules | None]
    rounded: Callable[[Array], Array]

    def __call__(self, starts: Sequence[Start]) -> Array:
        """The best settings (size,) from these starts, which share a plan."""
        problem, plan, precoder, *_ = starts[0]
        goal = limited_goal(problem, QUICK.model(problem, plan, searching=True), precoder[None])
        models = self._models(plan)

        def climbed(
            beams: Array, x: Array, free: Array, steps: int, stage: int = -1
        ) -> TunedAscent:
            found = TunedAscent(problem, models[stage], beams, goal, self.circuit, x, free)
            found.climb(steps)
            return found

        beams, x = np.array([s.beams for s in starts]), np.array([s.settings for s in starts])
        ascent = climbed(beams, x, self.free, FIRST_STEPS, stage=0)
        ascent.keep_best(FINALISTS, TOLERANCE)
        is_going = ascent.climb(DIRECTIONS - FIRST_STEPS) or len(models) > 1
        for _ in range(ROUNDS * is_going):
            before = ascent.values.max()
            ascent = climbed(ascent.precoders, ascent.settings, self.free, DIRECTIONS)
            ascent.keep_best(1)
            if abs(ascent.values[0] - before) * goal.scale < SETTLED:
                break
        ascent.keep_best(1)
        x = ascent.settings
        loose = coarse = self.free & (self.rounded(x) != x)[0]
        for share in FIXED_SHARES if coarse.any() else ():
            gap = np.where(loose, np.abs(self.rounded(x) - x)[0], 0)
            loose = loose & (gap > np.quantile(gap[coarse], share))
            x, free = np.where(coarse & ~loose, self.rounded(x), x), loose | self.free & ~coarse
            if free.any():
                x = (ascent := climbed(ascent.precoders, x, free, FIRST_STEPS)).settings
        return self.rounded(x)[0]

    def _models(self, plan: Plan) -> list[RateModel]:
        """A user's own model may depend on the real antennas, so the plain one stands in."""
        own = None if self.problem.has_own_model else self.problem.models
        problem = replace(self.problem, limit=PowerLimit(self.problem.limit.total), models=own)
        models = (QUICK.model(one, plan, searching=True) for one in sharpened(problem)[:2])
        return [reduce(with_rows, self.rules, model) for model in models]
