"""The choice among finished designs, which counts what their search has left out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.errors import InfeasibleError
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.special_cases import embedded
from rsmasim.rates import RateModel

# For an outage, a design is judged on so many samples that this many of them fail.
OUTAGES_TO_JUDGE = 40
# For one true channel, it is judged on so many, and its shared streams are tried at these powers.
TRUTHS_TO_JUDGE, SHARED_POWERS = 128, (1 / 30, 1 / 4, 4)


@dataclass(frozen=True)
class Jury:
    """It rates designs on `model(plan)`, and `refine(plan, start)` climbs from their variants."""

    problem: Problem
    model: Callable[[Plan], RateModel]
    refine: Callable[[Plan, Array], Design]

    def choice(self, simpler: list[Design], designs: list[Design]) -> Design:
        """The best that the `designs`, or those of `simpler` schemes, give on the same plans."""
        problem, plans = self.problem, [design.plan for design in designs]
        if problem.with_pilots is None and not problem.is_scored_once:
            return self.best(designs)
        designs = [*designs, *(other for one in designs for other in reshared(problem, one))]
        # A simpler design may win only now, by the pilots or the risk that it saves.
        thin = [*map(self._thinned, simpler)]
        rivals = [embedded(one, plan) for plan in plans for one in thin]
        return self.best([*rivals, *map(self._thinned, designs)])

    def best(self, designs: list[Design]) -> Design:
        """The best design, and among equals the first."""
        problem = self.problem
        is_plain = problem.outage is None and problem.with_pilots is None
        if len(designs) == 1 or (is_plain and not problem.is_scored_once):
            return max(designs, key=lambda design: design.trace[-1])
        return max(designs, key=lambda design: merit(problem, self.model(design.plan), design))

    def _thinned(self, design: Design) -> Design:
        refine = partial(self.refine, design.plan)
        return thinned(self.problem, self.model(design.plan), design, refine)


def merit(problem: Problem, model: RateModel, design: Design) -> tuple[bool, float]:
    """Whether the design is feasible, and its value once its pilots are paid for."""
    key = design.plan, design.precoder.tobytes()
    if key not in problem.merits:
        problem.merits[key] = _merit(problem, model, design)
    return problem.merits[key]


def _merit(problem: Problem, model: RateModel, design: Design) -> tuple[bool, float]:
    sent = design if problem.with_pilots is None else problem.with_pilots(design)
    precoders, share = design.precoder[None], sent.plan.data_share
    if problem.outage is not None:
        gains = problem.geometry.belief.spread(problem.outage.samples(1, OUTAGES_TO_JUDGE))
        rates = problem.affordable_model(design.plan, gains).sample_rates(precoders)[0]
        value = problem.outage.judge(sent, share * rates)
    elif problem.is_scored_once:
        small, beams = problem.within(design.precoder)
        gains = small.geometry.belief.spread_apart(TRUTHS_TO_JUDGE)
        sampled = replace(small, exact=False).affordable_model(design.plan, gains)
        rates = share * problem.airtime * sampled.sample_rates(beams[None])[0]
        value = problem.score(design.plan, rates, design.precoder).mean()
    elif problem.objective.is_linear:
        value = share * problem.values(model, precoders)[0]
    else:
        value = problem.score(design.plan, share * model.rates(precoders), precoders)[0]
    try:
        problem.require(model, design.precoder)
        if problem.rules:
            problem.rules.require(design.plan, design.precoder)
    except InfeasibleError:
        return False, value
    return True, value


def reshared(problem: Problem, design: Design) -> list[Design]:
    """The design with other powers on its shared streams, if one true channel will score it.

    The search takes a shared stream's rate as the least of its users' means. On one channel it is
    the least of their rates, which is lower on average.
    """
    is_shared, power = design.plan.is_shared, energy(design.precoder).sum(axis=0)
    if not (problem.is_scored_once and power[is_shared].any() and power[~is_shared].any()):
        return []
    scaled = design.precoder * np.where(is_shared, np.sqrt(SHARED_POWERS)[:, None], 1)[:, None]
    scaled = problem.limit.fill(scaled) * np.sqrt(problem.limit.load(design.precoder))
    return [replace(design, precoder=precoder) for precoder in scaled]


def thinned(
    problem: Problem, model: RateModel, design: Design, refine: Callable[[Array], Design]
) -> Design:
    """The design without those streams that earn less than their pilots and guards cost.

    One after another, the stream that is missed least is switched off, and the others `refine`d.
    """
    if problem.with_pilots is None:
        return design
    plan, worth = design.plan, merit(problem, model, design)
    while (is_on := energy(problem.with_pilots(design).precoder).sum(axis=0) > 0).sum() > 1:
        fewer = (is_on & ~np.eye(len(is_on), dtype=bool))[is_on]
        if problem.objective.serves_all:
            fewer = fewer[(fewer @ plan.carries).all(axis=1)]
        if not len(fewer):
            break
        starts = problem.limit.fill(design.precoder * fewer[:, None])
        starts *= np.sqrt(problem.limit.load(design.precoder))
        best = problem.values(model, starts).argmax()
        rival = _refined(problem, plan, starts[best], fewer[best], refine)
        if (gained := merit(problem, model, rival)) <= worth:
            break
        design, worth = rival, gained
    return design


def _refined(
    problem: Problem, plan: Plan, start: Array, is_on: Array, refine: Callable[[Array], Design]
) -> Design:
    """The start after an ascent. A lone stream's is the same in every plan, so it is made once."""

    def make() -> Design:
        found = refine(start)
        return replace(found, precoder=found.precoder * is_on)

    is_plain = plan.is_filled and plan.beam_count == plan.senders == 1 and not plan.is_uplink
    if is_on.sum() > 1 or not is_plain:
        return make()
    stream = int(is_on.argmax())
    found = problem.keep(("alone", plan.listeners[stream], plan.streams[stream].groups), make)
    return Design(plan, found.precoder.sum(axis=1, keepdims=True) * is_on, found.trace)
