"""The search for designs with constraints, or with maps on their rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, complex_normal, energy, hermitian
from rsmasim.constraints.rules import ALLOWANCE
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.limited import limited_goal, with_rows
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.search import SEARCH_TOLERANCE
from rsmasim.rates import RateModel

# The shares of the power that starts aim as the constraints suggest.
AIMED_SHARES = (0.02, 0.3, 0.8)
# In 1/nat: how sharply a least or a most is taken while searching, and then while refining.
SHARPNESS = (30.0, 300.0, 1e4)
SEARCH_STEPS, FINALISTS = 150, 3


def sharpened(problem: Problem) -> list[Problem]:
    """The problem with its maps' kinks ever less smoothed; just itself if they have none."""
    if not any(one.has_kinks for one in problem.maps):
        return [problem]
    return [replace(problem, sharpness=one / (min(problem.snr, 1) or 1)) for one in SHARPNESS]


@dataclass(frozen=True)
class ExtendedSearch:
    """Ascents on the models that `model(problem, plan, searching)` makes."""

    problem: Problem
    model: Callable[[Problem, Plan, bool], RateModel]
    tolerance: float
    iterations: int

    def __call__(self, plan: Plan, seeds: Array, rivals: Sequence[Array]) -> Design:
        """The best design from `seeds`, which know only the plain task; a rival wins a tie.

        The first seed is the plain optimum, and the `plan` has any beams without data. The design's
        trace is minus infinity if it is infeasible.
        """
        starts = self._starts(plan, seeds, rivals)
        best = self._best(plan, [*rivals, *self._climbed(plan, starts), *starts])
        while any(one.charges_streams for one in self.problem.maps):
            is_on = (energy(best.precoder).sum(axis=0) > 0) & plan.decodes.any(axis=1)
            if is_on.sum() < 2:
                break
            other = self.refined(plan, best.precoder * ~np.eye(len(is_on), dtype=bool)[is_on, None])
            if not other.trace[-1] > best.trace[-1]:
                break
            best = other
        return best

    def refined(self, plan: Plan, starts: Array) -> Design:
        """The best design from these starts, once they are fitted to the limits."""
        starts = self._fitted(plan, starts)
        return self._best(plan, [*self._climbed(plan, starts), *starts])

    def _best(self, plan: Plan, precoders: Sequence[Array]) -> Design:
        problem, tried = self.problem, np.array(precoders)
        values = problem.values(self.model(problem, plan, False), tried)
        if rules := problem.rules:
            slack, rewards = rules.slack(plan, tried), rules.rewards(plan, tried[0])
            least = slack[:, ~rewards].min(axis=1, initial=np.inf)
            if not (least >= -ALLOWANCE).any():
                return Design(plan, tried[least.argmax()], (-np.inf,))
            values = np.where(least >= -ALLOWANCE, values + slack @ rewards, -np.inf)
        best = (values >= values.max() - 1e-9 * abs(values.max())).argmax()
        return Design(plan, tried[best], (float(values[best]),))

    def _climbed(self, plan: Plan, starts: Array) -> Array:
        problem, rules = self.problem, self.problem.rules
        first, *later = sharpened(problem)
        first_model = self.model(first, plan, True)
        goal = limited_goal(problem, first_model, starts)
        tolerance = max(self.tolerance, SEARCH_TOLERANCE)
        shaping = self._shaping(rules.avoided() if rules else None, -0.5)
        ascent = Ascent(problem, with_rows(first_model, rules), starts, tolerance, goal, shaping)
        ascent.climb(min(self.iterations, SEARCH_STEPS))
        ascent.keep_best(FINALISTS, tolerance)
        for sharper in later or [first]:
            ascent.switch(with_rows(self.model(sharper, plan, False), rules), self.tolerance)
            ascent.climb(self.iterations)
        # A last step may end just outside a limit.
        found = ascent.precoders
        return np.concatenate([found, rules.scaled(plan, found)]) if rules else found

    def _starts(self, plan: Plan, seeds: Array, rivals: Sequence[Array]) -> Array:
        problem, rules, count = self.problem, self.problem.rules, seeds.shape[2]
        load = problem.limit.load(seeds[0])
        avoided = [rules.avoided() if rules else None, *(one.avoided() for one in problem.maps)]
        parts = [part for part in avoided if part is not None]
        if (nulling := self._shaping(np.sum(parts, axis=0) if parts else None, -1)) is not None:
            nulled = plan.mapped(nulling, seeds)
            sizes = [np.linalg.norm(one, axis=1, keepdims=True) for one in (seeds, nulled)]
            seeds = np.concatenate([nulled * sizes[0] / sizes[1].clip(1e-300), seeds])
        seeds = np.pad(problem.limit.fill(seeds), ((0, 0), (0, 0), (0, len(plan.streams) - count)))
        aimed = self._aimed(plan, count, seeds.shape[1])
        if aimed is not None:
            shares = np.append(AIMED_SHARES, np.resize(AIMED_SHARES[1:], len(seeds) - 1))
            seeds = np.concatenate([seeds[:1].repeat(len(AIMED_SHARES) - 1, axis=0), seeds])
            seeds = (
                seeds * np.sqrt(1 - shares)[:, None, None] + np.sqrt(shares)[:, None, None] * aimed
            )
        woken = [np.where(energy(one).sum(axis=0) > 0, one, 0.1 * seeds[0]) for one in rivals]
        mask = plan.mask(problem.geometry.antennas)
        starts = np.array([*seeds, *woken]) * (True if mask is None else mask)
        return self._fitted(plan, starts, load if not problem.objective.is_linear else 1)

    def _aimed(self, plan: Plan, count: int, rows: int) -> Array | None:
        """A precoder that follows the constraints' aims: on the beams without data, or on all."""
        rules, limit = self.problem.rules, self.problem.limit
        aims, added = rules.aims() if rules else None, len(plan.streams) - count
        if aims is None and not added:
            return None
        rng, antennas = np.random.default_rng(0), self.problem.geometry.antennas
        aims = complex_normal(rng, (antennas, added)) if aims is None else aims
        columns = added or count
        mix = np.eye(aims.shape[1], columns) + 0.3 * complex_normal(rng, (aims.shape[1], columns))
        aimed = np.zeros((rows, len(plan.streams)), complex)
        aimed[:, -columns:] = np.tile(aims @ mix, (plan.beam_count, 1))
        return limit.fill(aimed)

    def _fitted(self, plan: Plan, precoders: Array, load: Array | float = 1) -> Array:
        precoders, rules = self.problem.limit.fill(precoders) * np.sqrt(load), self.problem.rules
        return rules.scaled(plan, precoders) if rules else precoders

    def _shaping(self, avoided: Array | None, exponent: float) -> Array | None:
        """(I + P C) to that power, which shrinks a beam in the directions that C avoids."""
        if avoided is None:
            return None
        sizes, axes = np.linalg.eigh(avoided * self.problem.limit.total)
        return (axes * (1 + sizes.clip(0)) ** exponent) @ hermitian(axes)
