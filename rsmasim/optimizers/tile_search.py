"""The search for beams on tiles: a race of a few starts, and then tiles swapped between them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.power import ROOM, at_power_of
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.search import HOPELESS
from rsmasim.optimizers.tiles import TileChoice, woken
from rsmasim.rates import RateModel

# So many coarser or simpler designs are starts, and tiles are swapped at most so many times.
RIVALS, CROSSINGS = 2, 3
# A frame of more samples is searched on its still twin.
SEARCHED_SAMPLES = 48
# The evaluations of a round, and where an ascent ends in nats: for tiles that share
# little but the power, and for those that leak into each other or must serve all together.
APART, TOGETHER = (12, 1e-4), (24, 2e-5)
# In nats: what a swap must gain for another to be tried.
WORTHWHILE = 1e-3


@dataclass(frozen=True)
class TileSearch:
    """From so many `starts` of the tiles' own, on the `rough` model of a problem."""

    rough: Callable[[Problem], RateModel]
    starts: int
    iterations: int

    def __call__(
        self, problem: Problem, model: RateModel, tolerance: float, rivals: Array
    ) -> Ascent:
        """The best ascent, ready to go on with `model`."""
        plan, within = model.plan, at_power_of(problem, rivals, ROOM)
        rivals = rivals[np.argsort(-problem.values(model, rivals), kind="stable")[:RIVALS]]
        scaled = at_power_of(problem, rivals[:1])
        choice = TileChoice(scaled, plan)
        starts = np.vstack([woken(scaled, plan, rivals), choice.first(self.starts)])
        channel, is_large = problem.geometry, problem.is_large(plan)
        if not is_large and (
            channel.is_still or channel.waveform.frame.samples <= SEARCHED_SAMPLES
        ):
            ascent = self._best(within, choice, starts)
            ascent.switch(model, tolerance)
            ascent.keep_best(1)
            return ascent
        twin = self._best(replace(within, geometry=channel.stilled), choice, starts)
        starts = np.vstack([twin.precoders[:1], starts[[0, -1]]])
        order = np.argsort(-problem.values(model, starts), kind="stable")
        ascent = Ascent(within, model, starts[order[: 1 if is_large else 2]], tolerance)
        ascent.climb(0 if is_large else APART[0])
        ascent.keep_best(1)
        return ascent

    def _best(self, problem: Problem, choice: TileChoice, starts: Array) -> Ascent:
        model = self.rough(problem)
        is_apart = problem.geometry.is_still and not problem.objective.serves_all
        evaluations, tolerance = APART if is_apart else TOGETHER
        ascent = Ascent(problem, model, starts, tolerance)
        evaluations = max(evaluations, ascent.unknowns // 4)
        ascent.climb(evaluations)
        pool = ascent.precoders
        for count, more in ((3, evaluations), (2, self.iterations)):
            ascent.keep_best(count, tolerance, HOPELESS if is_apart else np.inf)
            ascent.climb(more)
        for _ in range(CROSSINGS):
            ascent.keep_best(2, WORTHWHILE)
            if not len(crossed := choice.crossed(ascent.precoders[0], ascent.prices[0], pool)):
                break
            other = Ascent(problem, model, crossed, tolerance, ascent.goal)
            other.climb(evaluations)
            other.keep_best(1)
            other.climb(self.iterations)
            gain = (other.values[0] - ascent.values[0]) * ascent.goal.scale
            ascent.join(other)
            if gain < WORTHWHILE:
                break
        ascent.keep_best(2, WORTHWHILE)
        return ascent


def confirmed(problem: Problem, design: Design, rivals: Array, samples: int) -> Design:
    """The design of a large frame, unless a rival is better on other and more samples.

    So many unknowns also fit the noise of the estimated rates.
    """
    plan, estimate = design.plan, problem.geometry.belief
    values = problem.values(problem.affordable_model(plan, estimate.spread(samples)), rivals)
    if design.trace[-1] - values.max() < WORTHWHILE / 10:
        return design
    gains = np.resize(estimate.spread(4 * samples), (4 * samples, *estimate.paths.gain.shape))
    both = np.array([rivals[values.argmax()], design.precoder])
    if problem.values(problem.affordable_model(plan, gains), both).argmax():
        return design
    return Design(plan, both[0], (float(values.max()),))
