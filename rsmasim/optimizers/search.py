"""A race of ascents from many starts, on rates that are cheap."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.base import Problem
from rsmasim.optimizers.goals import Goal
from rsmasim.optimizers.inverse import ascent_for
from rsmasim.optimizers.neighbours import neighbours
from rsmasim.optimizers.power import ROOM, at_power_of, suitable_part
from rsmasim.optimizers.starts import (
    balanced,
    candidates,
    even_precoder,
    second_modes,
)
from rsmasim.rates import RateModel

# Larger frames are searched on a miniature of this many samples.
SEARCH_FRAME_SAMPLES = 32
# A runner-up is refined too if it is another optimum, and no further behind than this.
DISTINCT, HOPELESS = 1e-3, 0.05
# So many of the simpler designs become starts.
WOKEN = 4
ROUND_EVALUATIONS, NEAR_EVALUATIONS = 8, 10
SEARCH_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Search:
    """So many `starts` climb on `model(problem, plan, searching, rough)`; the worse drop out."""

    model: Callable[[Problem, Plan, bool, bool], RateModel]
    starts: int
    tolerance: float
    iterations: int

    def __call__(
        self, problem: Problem, model: RateModel, tolerance: float, simpler: list[Design]
    ) -> Ascent:
        """The best ascents from many starts, now on `model`."""
        plan = model.plan
        small = miniature(problem, plan)
        rough = self.model(small, plan, True, small.deciding_snr > 1)
        starts = self.choose_starts(small, rough, simpler)
        within = at_power_of(problem, starts, ROOM)
        ascent = self._race(within, rough, starts, finalists=3)
        ascent.climb(self.iterations)
        found = ascent.precoders[ascent.values.argmax()]
        if len(near := neighbours(at_power_of(small, found), rough, found)):
            ascent.join(self._race(within, rough, near, finalists=2, near=ascent.goal))
            ascent.keep_best(4, SEARCH_TOLERANCE)
            ascent.climb(self.iterations)
        # A miniature ranks the optima less surely than a few samples do.
        # One of 16 samples would save a third, but misses the best optimum on some draws.
        ascent.keep_best(2 if small is problem else 3, DISTINCT)
        ascent.switch(model, tolerance)
        ascent.keep_best(2, within=HOPELESS)
        return ascent

    def _race(
        self,
        problem: Problem,
        model: RateModel,
        starts: Array,
        finalists: int,
        near: Goal | None = None,
    ) -> Ascent:
        """Climb from all starts, and drop the worse half in rounds: short `near` an optimum."""
        ascent = ascent_for(problem, model, starts, max(self.tolerance, SEARCH_TOLERANCE), near)
        # Quasi-Newton steps need about one evaluation an unknown to learn the curvature. Without
        # error samples an evaluation costs so little that the rounds can be longer.
        evaluations = max(ROUND_EVALUATIONS, ascent.unknowns // 4)
        evaluations *= 3 if problem.geometry.belief.is_certain else 1
        count = len(starts)
        if near:
            evaluations = min(evaluations, NEAR_EVALUATIONS)
            ascent.climb(evaluations * (count <= finalists))
        while count > finalists and ascent.climb(evaluations):
            count = max(finalists, (count + 1) // 2)
            ascent.keep_best(count, SEARCH_TOLERANCE)
        return ascent

    def choose_starts(self, problem: Problem, model: RateModel, simpler: list[Design]) -> Array:
        """The best start of each family, then the next best; and simpler designs, woken up."""
        if not problem.objective.is_linear:
            even = [
                even_precoder(problem, model.plan, is_forced, 0.5) for is_forced in (True, False)
            ]
            problem = problem.at_power(suitable_part(problem, model, np.array(even)))
        starts, family = candidates(problem, model.plan)
        order = np.argsort(-problem.values(model, starts), kind="stable")
        leads = np.zeros(len(order), bool)
        leads[np.unique(family[order], return_index=True)[1]] = True
        # The starts on second directions take the places of the least promising ones.
        others = second_modes(problem, model.plan)
        count = max(self.starts - len(others), min(self.starts, leads.sum()))
        chosen = starts[np.concatenate([order[leads], order[~leads]])[:count]]
        chosen = np.concatenate([chosen, others, balanced(problem, model)])
        if not simpler:
            return chosen
        faint = 0.1 * even_precoder(problem, model.plan, True, 0.5)
        best = np.sort(np.argsort([-design.trace[-1] for design in simpler], kind="stable")[:WOKEN])
        rivals = problem.limit.fill(np.array([simpler[index].precoder for index in best]))
        awake = np.where(energy(rivals).sum(axis=1, keepdims=True) > 0, rivals, faint)
        return np.concatenate([chosen, problem.limit.fill(awake)])


def miniature(problem: Problem, plan: Plan) -> Problem:
    """The problem on a small stand-in frame, or itself if its own is small."""
    channel = problem.geometry
    large = channel.waveform.frame.samples > 1.5 * SEARCH_FRAME_SAMPLES
    is_joint = problem.detection == "frame" and plan.is_plain and not channel.paths.is_flat
    if plan.tiling or not ((large and is_joint) or problem.is_large(plan)):
        return problem
    small = channel.keep("miniature", lambda: channel.miniature(SEARCH_FRAME_SAMPLES))
    return replace(problem, geometry=small)
