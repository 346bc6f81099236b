"""The default optimiser: search from many starts on few samples, then refine on more."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Annotated, Literal

import numpy as np

from rsmasim._support.progress import report
from rsmasim._support.sharing import shared
from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.operators.tiling import Tiling
from rsmasim.optimizers.alternating import alternated, can_alternate
from rsmasim.optimizers.arrangement import NO_ARRANGEMENT, arrange, can_arrange
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.base import Optimizer, Problem
from rsmasim.optimizers.extended import ExtendedSearch
from rsmasim.optimizers.judging import Jury
from rsmasim.optimizers.orders import OrderSearch
from rsmasim.optimizers.power import ROOM, at_power_of, suitable_part
from rsmasim.optimizers.search import SEARCH_FRAME_SAMPLES, Search, miniature
from rsmasim.optimizers.special_cases import (
    embed,
    embedded,
    is_near,
    is_unlikely,
    is_within,
)
from rsmasim.optimizers.starts import (
    even_precoder,
)
from rsmasim.optimizers.tile_search import TileSearch, confirmed
from rsmasim.optimizers.tiles import on_grid, only_start, refined
from rsmasim.rates import RateModel
from rsmasim.rates.choice import RateFacts
from rsmasim.registry import register
from rsmasim.schema import Between, Iterations, Samples, Tolerance, Unread

# Single precision resolves a covariance to 1e-7 of its largest part, so it serves up to this SNR.
SINGLE_PRECISION_SNR = 1e4
# In nats: for refining on samples or on a large frame, where steps cost much.
COSTLY_TOLERANCE = 2e-5
# The estimated rates of a large frame resolve no less than this.
LARGE_FRAME_TOLERANCE = 5e-4
# Among many tiles, some always have a little more to gain.
TILED_TOLERANCE, LARGE_TILED_STEPS = 3e-6, 60
# For an outage, each stage takes so many samples that this many of them fail.
OUTAGES_TO_SEARCH, OUTAGES_TO_REFINE = 3, 12


@register("sqp")
@dataclass(frozen=True)
class Sqp(Optimizer):
    """Sequential quadratic programming with exact gradients, from many starts.

    Many ascents run on a few evenly spread errors, and the worse half is dropped in rounds. The
    best two are then refined on more errors. It solves the problem of Xu et al., eq. 28, directly.

    Attributes:
        start: `many` starts; or one, from the `best` closed-form design or from `matched` beams.
        starts: How many starts climb.
        search_samples: The number of errors on which they climb.
        samples: The number of errors on which the best two are refined.
        tolerance: An ascent ends once a step promises less than this, in nats.
        iterations: The most steps of an ascent. On the tiles of a large frame it takes at most 60.
        arrange: Whether single bins of a stream may be switched off, in turns with the ascent.

    Examples:
        >>> from rsmasim.access import Sdma, Users
        >>> from rsmasim.channels import Paths
        >>> from rsmasim.csit import Perfect
        >>> from rsmasim.optimizers import PowerLimit
        >>> from rsmasim.rates import EquivalentChannel
        >>> from rsmasim.waveforms import Narrowband
        >>> apart = Perfect().believe(Paths.flat(np.eye(2)), 6.0, None)  # two orthogonal users
        >>> channel = EquivalentChannel(apart, Narrowband())
        >>> plans = Sdma().plans(Users((0, 1), channel.strength, channel.waveform))
        >>> design = Sqp().design(Problem(channel, plans, PowerLimit(6.0)))
        >>> (abs(design.precoder) ** 2).round(2)
        array([[3., 0.],
               [0., 3.]])
    """

    kinds = ("iterative",)
    takes_rough_models = takes_tiles = works_in_span = True

    start: Literal["many", "best", "matched"] = "many"
    starts: Annotated[int, Between(1, 1000)] = 16
    search_samples: Samples = 16
    samples: Samples = 64
    tolerance: Tolerance = 1e-7
    iterations: Iterations = 600
    arrange: bool = False

    def design(self, problem: Problem) -> Design:
        """The best design that the search finds."""
        return self._in_span(problem, is_strict=True)

    def best_effort(self, problem: Problem) -> Design:
        """The same before any pilots go in, even if it misses a minimum rate."""
        return self._in_span(replace(problem, with_pilots=None), is_strict=False)

    def _in_span(self, problem: Problem, is_strict: bool) -> Design:
        from rsmasim._support.compiling import expect

        expect("rsmasim.optimizers.kernels.sqp")

        def design(task: Problem) -> Design:
            best = self._extended(task) if task.is_extended else self._design(task)
            if is_strict and task.objective.serves_all:
                task.require(self.model(task, best.plan, searching=False), best.precoder)
            return best

        return problem.in_span(design)

    def _extended(self, problem: Problem) -> Design:
        """The designs for the rates alone are the first starts of those for all that counts."""
        plans = problem.plans[: 1 if problem.plans[0].is_sortable else None]
        plain = replace(problem, rules=None, maps=(), with_pilots=None, plans=plans)
        bare, found = self._solve_plans(plain, {}, plain.special_cases), list[Design]()
        for design in bare:
            plan, seeds = design.plan, design.precoder[None]
            if self.start == "many" and not problem.is_large(plan):
                others = self._search.choose_starts(plain, self.model(plain, plan, True), [])
                seeds = np.concatenate([seeds, others[: max(self.starts // 2, 1)]])
            cases = zip(bare[: -len(plans)], found, strict=False)
            simpler = [
                own for one, own in cases if is_within(one.plan, plan) and not plan.is_uplink
            ]
            wide = problem.rules.widened(plan) if problem.rules else plan
            rivals = [embed(own, wide) for own in simpler]
            found.append(self._extended_search(problem, plan)(wide, seeds, rivals))
        if plans[0].is_uplink:
            # Its simpler designs have orders of their own, so they compete as they are.
            return max(reversed(found), key=lambda design: design.trace[-1])
        return self._jury(problem).choice(found[: -len(plans)], found[::-1][: len(plans)])

    def _extended_search(self, problem: Problem, plan: Plan) -> ExtendedSearch:
        tolerance = self._refiner(replace(problem, rules=None, maps=()), plan)[1]
        return ExtendedSearch(problem, self.model, tolerance, self._steps(problem, plan))

    def _design(self, problem: Problem) -> Design:
        if self.start == "many" and problem.plans[0].is_sortable:
            problem = replace(problem, plans=problem.plans[:1])
        unlikely = [plan for plan in problem.special_cases if is_unlikely(problem, plan)]
        likely = [plan for plan in problem.special_cases if plan not in unlikely]
        found = self._solve_plans(problem, {}, likely)
        if any(is_near(found[-1], plan) for plan in unlikely):
            found = self._solve_plans(problem, {}, problem.special_cases)
        best = self._jury(problem).choice(
            found[: -len(problem.plans)], found[-len(problem.plans) :]
        )
        is_arranged = self.arrange and not problem.geometry.is_wide(best.plan)
        while is_arranged and problem.outage is None and problem.objective.is_linear:
            model = problem.model(best.plan, problem.geometry.belief.spread(self.samples))
            plan = arrange(problem, model, model.bound(best.precoder), best.precoder, self.solver)
            if plan is None:
                break
            better = self.refine(problem, plan, best.precoder)
            best = replace(better, trace=best.trace + better.trace)
        return best

    def refine(self, problem: Problem, plan: Plan, start: Array) -> Design:
        """One ascent from `start` (antennas, streams)."""
        if problem.is_extended:
            return self._extended_search(problem, plan).refined(plan, start[None])
        model, tolerance = self._refiner(problem, plan)
        start = start * np.sqrt(suitable_part(problem, model, start[None]))
        ascent = Ascent(at_power_of(problem, start, ROOM), model, start[None], tolerance)
        return self._finish(problem, model, ascent, [])

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if not (self.arrange and can_arrange(scenario)):
            yield "solver", "optimizer=sqp calls a solver only in the arrangement step"
        if not can_arrange(scenario):
            yield "arrange", NO_ARRANGEMENT
        if self.start != "many":
            yield "starts search_samples", f"optimizer.start={self.start} makes one ascent"
        if scenario.is_certain or not self.robust:
            yield "samples search_samples", "the design takes the channel as known"
        elif scenario.is_flat and not scenario.designs_for_outage:
            yield "samples search_samples", "a flat channel is averaged as csit.average says"
        elif scenario.csit.is_observed or not scenario.study.scores_rates:
            yield (
                "csit.samples",
                "no rate is scored on samples, and the design takes optimizer.samples",
            )

    def model(
        self, problem: Problem, plan: Plan, searching: bool, rough: bool = False
    ) -> RateModel:
        """The rates on which it is `searching`, or else refining."""
        samples = self.search_samples if searching else self.samples
        if problem.outage is not None:
            in_the_tail = OUTAGES_TO_SEARCH if searching else OUTAGES_TO_REFINE
            samples = problem.outage.samples(samples, in_the_tail)
        elif problem.backend(plan).has_quadrature and not problem.maps:
            return problem.model(plan)
        elif problem.is_large(plan) and problem.objective.serves_all:
            # Where rates must be equal, their errors cost in the first order and not the second.
            samples *= 4
        gains = problem.geometry.belief.spread(samples)
        # Other objectives may lower the power until single precision loses the signal.
        rough = rough and problem.objective.is_linear and problem.snr < SINGLE_PRECISION_SNR
        return problem.model(plan, gains, rough or problem.is_large(plan))

    def _refiner(self, problem: Problem, plan: Plan) -> tuple[RateModel, float]:
        """The model of the last stage, and its tolerance."""
        is_averaged = problem.backend(plan).has_quadrature and problem.outage is None
        exact = problem.geometry.belief.is_certain or is_averaged
        model = self.model(
            problem, plan, searching=False, rough=not exact and problem.deciding_snr >= 1
        )
        if problem.is_large(plan):
            return model, max(self.tolerance, LARGE_FRAME_TOLERANCE)
        if plan.tiling:
            channel = problem.geometry
            is_quick = channel.is_still or channel.waveform.frame.samples <= SEARCH_FRAME_SAMPLES
            return model, max(
                self.tolerance, TILED_TOLERANCE if exact and is_quick else COSTLY_TOLERANCE
            )
        is_cheap = problem.deciding_snr < 1 or (exact and miniature(problem, plan) is problem)
        return model, self.tolerance if is_cheap else max(self.tolerance, COSTLY_TOLERANCE)

    def _solve_plans(
        self, problem: Problem, grids: dict[Tiling, list[Design]], cases: list[Plan]
    ) -> list[Design]:
        """A design for each special case, and then for each plan. `grids` keeps coarser tiles'."""
        special_cases, first = cases * (self.start == "many"), problem.plans[0]
        coarser = first.tiling.coarser() if first.tiling and self.start == "many" else []
        if coarser and problem.is_large(first):
            coarser = [Tiling.of(problem.geometry.waveform.frame)]
        for tiling in coarser:
            if tiling not in grids:
                coarse = on_grid(replace(problem, special_cases=cases), tiling)
                grids[tiling] = self._solve_plans(coarse, grids, coarse.special_cases)
        found: list[Design] = []
        for plan in [*sorted(special_cases, key=lambda one: len(one.streams)), *problem.plans]:
            simpler = found[: len(special_cases)]
            # A special case may have its own among the others, and must get what it would alone.
            if len(found) < len(special_cases):
                simpler = [one for one in simpler if is_within(one.plan, plan)]
            rivals = [refined(grids[one][len(found)], plan.tiling or one) for one in coarser]
            solve = partial(self._solve, problem, plan, simpler, rivals)
            found.append(self._shared(problem, [*(one.plan for one in simpler), plan], solve))
        return found

    def _shared(self, problem: Problem, plans: list[Plan], solve: Callable[[], Design]) -> Design:
        """The last plan's design after the others', which another series may have made already."""
        # The search may change such a plan's order, which the shelf does not hold.
        if plans[-1].is_sortable:
            return solve()

        def made() -> tuple[Array, tuple[float, ...]]:
            design = solve()
            return design.precoder, design.trace

        return Design(plans[-1], *shared(lambda: problem.describe(plans, self), made))

    def _solve(
        self, problem: Problem, plan: Plan, simpler: list[Design], coarser: list[Design]
    ) -> Design:
        report(f"designing {len(plan.streams)} beams")
        given = [*(embedded(design, plan) for design in simpler), *coarser]
        if self.start == "many" and can_alternate(problem, plan):
            best, is_done = alternated(problem, plan, self.starts, self.tolerance, self.iterations)
            rest = [] if is_done else [self.refine(problem, plan, best.precoder)]
            return max([*given, best, *rest], key=lambda design: design.trace[-1])
        if plan.is_sortable and given:
            plan = max(given, key=lambda design: design.trace[-1]).plan
        model, tolerance = self._refiner(problem, plan)
        if self.start == "many" and _has_one_beam(problem, plan):
            return self.refine(problem, plan, even_precoder(problem, plan, False, 0.5))
        if self.start != "many":
            return self.refine(problem, plan, only_start(problem, model, self.start == "matched"))
        rivals = [design.precoder for design in given]
        if plan.tiling:
            rough = partial(self.model, plan=plan, searching=True)
            search = TileSearch(rough, max(1, self.starts // 4), self.iterations)
            ascent = search(problem, model, tolerance, np.array(rivals))
        else:
            ascent = self._search(problem, model, tolerance, given)
        best = self._confirmed(problem, self._finish(problem, model, ascent, rivals), rivals)
        if not (plan.is_sortable and plan.cancels):
            return best
        within = at_power_of(problem, best.precoder, ROOM)
        reordered = OrderSearch(
            within,
            lambda one: self._refiner(problem, one)[0],
            tolerance,
            self._steps(problem, plan),
        )(best)
        return reordered if problem.outage is None else self._jury(problem).best([best, reordered])

    def _confirmed(self, problem: Problem, best: Design, rivals: list[Array]) -> Design:
        """The design, or a rival that is better by a measure which the search could not use."""
        plan = best.plan
        if problem.outage is None:
            is_estimated = plan.tiling and problem.is_large(plan)
            return (
                confirmed(problem, best, np.array(rivals), self.samples) if is_estimated else best
            )
        # A quantile of each step alone overrates streams whose users must decode several.
        return self._jury(problem).best([*(replace(best, precoder=p) for p in rivals), best])

    @property
    def _search(self) -> Search:
        return Search(self.model, self.starts, self.tolerance, self.iterations)

    def _finish(
        self, problem: Problem, model: RateModel, ascent: Ascent, rivals: list[Array]
    ) -> Design:
        """Climb to the end. A rival, being a simpler design, wins a tie."""
        trace, reached = [ascent.values.max()], [ascent.precoders[ascent.values.argmax()]]
        most = self._steps(problem, model.plan)
        stride = 1 if problem.traced else most
        for _ in range(0, most, stride):
            going = ascent.climb(stride)
            values = ascent.values
            reached.append(ascent.precoders[values.argmax()])
            trace.append(values.max())
            if not going:
                break
        best = int(np.argmax(trace))
        precoder, value = reached[best], trace[best]
        if ascent.limit.total < problem.limit.total and ascent.limit.load(precoder) > 0.99:
            further = self.refine(problem, model.plan, precoder)
            precoder, value, trace = further.precoder, further.trace[-1], [*trace, *further.trace]
        if rivals:
            values = problem.values(model, np.array(rivals))
            if values.max() >= value - 1e-9 * abs(value):
                precoder = rivals[values.argmax()]
                trace.append(values.max())
        return Design(model.plan, precoder, tuple(np.maximum.accumulate(trace).tolist()))

    def _steps(self, problem: Problem, plan: Plan) -> int:
        is_capped = plan.tiling and problem.is_large(plan)
        return min(self.iterations, LARGE_TILED_STEPS) if is_capped else self.iterations

    def _jury(self, problem: Problem) -> Jury:
        model = cache(lambda plan: self.model(problem, plan, searching=False))
        return Jury(problem, model, partial(self.refine, problem))


def _has_one_beam(problem: Problem, plan: Plan) -> bool:
    """Whether one user alone hears a flat channel, for which the matched beam is start enough."""
    channel = problem.geometry
    is_plain = problem.outage is None and problem.objective.is_linear and problem.limit.is_whole
    is_alone = plan.step_count == 1 and not channel.is_wide(plan) and not plan.is_uplink
    return is_plain and is_alone and channel.paths.is_flat
