"""The published method: alternate MMSE filters and weights with a convex step in the precoder."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from rsmasim._support.progress import report
from rsmasim.access import Design, Plan
from rsmasim.arrays import NATS_PER_BIT, Array, hermitian
from rsmasim.errors import InputError
from rsmasim.optimizers.arrangement import NO_ARRANGEMENT, arrange, can_arrange
from rsmasim.optimizers.base import Optimizer, Problem
from rsmasim.optimizers.judging import merit, thinned
from rsmasim.optimizers.solvers import Cone, solve_cones
from rsmasim.optimizers.tiles import only_start
from rsmasim.rates import Bound, RateModel
from rsmasim.rates.base import finite
from rsmasim.rates.choice import RateFacts, design_backend
from rsmasim.registry import register
from rsmasim.schema import Iterations, Tolerance, Unread


@register("wmmse")
@dataclass(frozen=True)
class Wmmse(Optimizer):
    """The papers' alternating optimisation: sample averages, a QCQP and the arrangement step.

    This is Algorithm 1 of Xu et al. Each iteration takes the MMSE filters and weights at the
    present precoder (eq. 47), and maximises the bound that they give (eq. 48).

    Attributes:
        start: The one start: the `best` closed-form design, or `matched` beams.
        tolerance: It stops when an iteration gains less than this, in bit/s/Hz.
        iterations: The most iterations.
        arrange: Whether each iteration may switch single bins of a stream off.
    """

    kinds = ("iterative",)

    start: Literal["best", "matched"] = "best"
    tolerance: Tolerance = 1e-4
    iterations: Iterations = 1000
    arrange: bool = True
    needs_bound = takes_tiles = True

    def design(self, problem: Problem) -> Design:
        """One ascent for each plan, and the best of them."""
        designs = []
        for plan in problem.plans:
            model = problem.model(plan)
            found = self.refine(problem, plan, only_start(problem, model, self.start == "matched"))
            model = model if found.plan is plan else problem.model(found.plan)
            designs.append(
                thinned(problem, model, found, partial(self.refine, problem, found.plan))
            )
        if problem.with_pilots is None:
            best = max(designs, key=lambda design: design.trace[-1])
        else:
            best = max(designs, key=lambda one: merit(problem, problem.model(one.plan), one))
        problem.require(problem.model(best.plan), best.precoder)
        return best

    def verify(self, scenario: RateFacts) -> Iterator[str]:
        """Refuse an objective for which the WMMSE bound does not hold."""
        if scenario.designs_for_outage or not scenario.objective.is_linear:
            goal = (
                "an outage"
                if scenario.designs_for_outage
                else f"objective={scenario.objective.name}"
            )
            raise InputError(
                f"optimizer=wmmse is refused for {goal}: its bound holds for sums and minima of "
                "mean rates only. Use optimizer=sqp."
            )
        if scenario.plan.tiling and not design_backend(scenario).has_bound:
            raise InputError(
                f"optimizer=wmmse is refused with tiles and receiver={scenario.receiver.name} on a "
                "channel that leaks between bins. Use optimizer=sqp, or receiver=lmmse."
            )
        yield from super().verify(scenario)

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if not can_arrange(scenario):
            yield "arrange", NO_ARRANGEMENT

    def refine(
        self,
        problem: Problem,
        plan: Plan,
        start: Array,
        make_model: Callable[[Plan], RateModel] | None = None,
    ) -> Design:
        """One ascent from `start` (antennas, streams), on the problem's model or on another."""
        make_model = make_model or problem.model
        model = make_model(plan)
        bound = model.bound(start)
        trace = [float(problem.objective.score(plan, finite(bound.rates)))]
        unit = NATS_PER_BIT * problem.objective.group_weights(plan.group_count).max()
        for iteration in range(self.iterations):
            report(f"WMMSE iteration {iteration + 1}")
            moved = _convex_step(problem, model.plan, bound, self.solver)
            masked = arrange(problem, model, bound, moved, self.solver) if self.arrange else None
            next_model = model if masked is None else make_model(masked)
            next_bound = next_model.bound(moved)
            value = float(problem.objective.score(plan, finite(next_bound.rates)))
            # In exact arithmetic the objective cannot fall, so a fall is the solver's noise.
            if value < trace[-1]:
                break
            model, bound = next_model, next_bound
            trace.append(value)
            if value - trace[-2] < self.tolerance * unit * min(1, problem.deciding_snr):
                break
        return Design(model.plan, bound.anchor, tuple(trace))


def _convex_step(problem: Problem, plan: Plan, bound: Bound, solver: str) -> Array:
    """The precoder that maximises the objective of the bound: a QCQP, posed with cones.

    Its unknowns are the step over sqrt(power), stream by stream, and then the objective's z.
    Written in the precoder itself, large terms cancel and the solver fails from about 20 dB. A
    step's constraint |R x|^2 <= t is the cone |(t - 1, 2 R x)| <= t + 1.
    """
    from scipy.sparse import coo_array

    program, (steps, streams, beams, antennas, _) = (
        problem.objective.program(plan),
        bound.by_beam.shape,
    )
    unit, scale = np.sqrt(problem.limit.total), 1 / np.clip(problem.deciding_snr, 1e-100, 1)
    width, unknowns = 2 * antennas, 2 * bound.anchor.size
    size, axes = np.linalg.eigh(bound.by_beam.reshape(steps, -1, antennas, antennas))
    roots = 2 * unit * np.sqrt(scale * size.clip(0))[..., None] * hermitian(axes)
    roots = np.block([[roots.real, -roots.imag], [roots.imag, roots.real]])
    rooms = np.hstack([_unknowns(scale * unit * bound.gradients, beams), -program.usage])
    entries, offsets, cones = [], [np.zeros(0)], list[Cone]()

    def add(values: Array, rows: Array, columns: Array, offset: Array) -> None:
        entries.append((values, sum(map(len, offsets)) + rows, columns))
        offsets.append(offset)

    for room, rate, own in zip(rooms, scale * bound.rates.clip(0), roots, strict=True):
        heard, both = np.flatnonzero(own.any(axis=(1, 2))), np.array([room, room])
        row, column = both.nonzero()
        add(both[row, column], row, column, np.array([rate + 1, rate - 1]))
        beam, row, column = places = own[heard].nonzero()
        given = beam * width + row, heard[beam] * width + column, np.zeros(len(heard) * width)
        add(own[heard][places], *given)
        cones.append(("second-order", 2 + len(heard) * width))
    owners = np.tile(problem.limit.owners(antennas), 2 * beams * streams)
    anchor, limits = _unknowns(bound.anchor / unit, beams), owners.max() + 1
    for own in (np.flatnonzero(owners == limit) for limit in range(limits)):
        add(np.ones(len(own)), 1 + np.arange(len(own)), own, np.append(limits**-0.5, anchor[own]))
        cones.append(("second-order", 1 + len(own)))
    row, column = program.rows.nonzero()
    add(program.rows[row, column], row, unknowns + column, -scale * program.floors)
    cones.append(("nonnegative", len(program.rows)))

    values, *indices = map(np.concatenate, zip(*entries, strict=True))
    offset = np.concatenate(offsets)
    matrix = coo_array((values, indices), shape=(len(offset), rooms.shape[1])).tocsc()
    reward = np.append(np.zeros(unknowns), program.reward)
    step, is_free = np.zeros(len(reward)), np.ones(len(reward), bool)
    if (mask := plan.mask(antennas)) is not None:
        is_free[:unknowns] = _unknowns(mask * (1 + 1j), beams) > 0
        matrix = matrix[:, is_free]
    step[is_free] = solve_cones(reward[is_free], matrix, offset, cones, solver)
    parts = step[:unknowns].reshape(-1, 2, antennas)
    moved = bound.anchor + unit * (parts[:, 0] + 1j * parts[:, 1]).reshape(streams, -1).T
    return moved / np.sqrt(problem.limit.load(moved).clip(1))


def _unknowns(precoders: Array, beams: int) -> Array:
    """(..., rows, streams) to each beam's real and then imaginary parts, stream by stream."""
    by_beam = precoders.swapaxes(-1, -2).reshape(
        *precoders.shape[:-2], beams * precoders.shape[-1], -1
    )
    return np.concatenate([by_beam.real, by_beam.imag], axis=-1).reshape(*by_beam.shape[:-2], -1)
