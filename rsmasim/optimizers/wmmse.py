"""The published method: alternate MMSE filters and weights with a convex step in the precoder."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import NATS_PER_BIT, Array, hermitian
from rsmasim.errors import InputError
from rsmasim.optimizers.arrangement import NO_ARRANGEMENT, arrange, can_arrange
from rsmasim.optimizers.base import Optimizer, Problem, finite
from rsmasim.optimizers.solvers import solve
from rsmasim.optimizers.starts import single_start
from rsmasim.progress import report
from rsmasim.rates import Bound, RateModel
from rsmasim.registry import register
from rsmasim.schema import Iterations, Tolerance, Unread

if TYPE_CHECKING:
    from rsmasim.studies import Scenario

COMPILED_STEPS_KEPT = 8
_thread = threading.local()


@register("wmmse")
@dataclass(frozen=True)
class Wmmse(Optimizer):
    """The papers' alternating optimisation: sample averages, a QCQP and the arrangement step.

    It makes one ascent, from the `best` closed-form start or from `matched` beams, and stops when
    an iteration changes the objective by less than `tolerance` bit/s/Hz.
    """

    kinds = ("iterative",)

    start: Literal["best", "matched"] = "best"
    tolerance: Tolerance = 1e-4
    iterations: Iterations = 1000
    arrange: bool = True

    def design(self, problem: Problem) -> Design:
        designs = []
        for plan in problem.plans:
            start = single_start(problem, problem.model(plan), self.start == "matched")
            designs.append(self.refine(problem, plan, start))
        best = max(designs, key=lambda design: design.trace[-1])
        problem.require(problem.model(best.plan), best.precoder)
        return best

    def verify(self, scenario: "Scenario") -> Iterator[str]:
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
        yield from ()

    def unread(self, scenario: "Scenario") -> Unread:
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
            moved = _step_for(problem, model.plan).take(problem, bound, self.solver)
            masked = arrange(problem, model, bound, moved, self.solver) if self.arrange else None
            next_model = model if masked is None else make_model(masked)
            next_bound = next_model.bound(moved)
            value = float(problem.objective.score(plan, finite(next_bound.rates)))
            # In exact arithmetic the objective cannot fall, so a fall is the solver's noise.
            if value < trace[-1]:
                break
            model, bound = next_model, next_bound
            trace.append(value)
            if value - trace[-2] < self.tolerance * unit * min(1, problem.snr):
                break
        return Design(model.plan, bound.anchor, tuple(trace))


class _ConvexStep:
    """The QCQP, compiled once for a shape of problem.

    Its unknown is the step over sqrt(power), real parts above imaginary ones. Written in the
    precoder itself, large terms cancel and the solver fails from about 20 dB.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        import cvxpy

        antennas, program = problem.geometry.antennas, problem.objective.program(plan)
        shape = (2 * antennas, len(plan.streams))
        self.step, self.anchor = cvxpy.Variable(shape), cvxpy.Parameter(shape)
        self.rates = cvxpy.Parameter(len(plan.steps))
        self.gradients = cvxpy.Parameter((len(plan.steps), shape[0] * shape[1]))
        self.floors = cvxpy.Parameter(len(program.floors) or 1)
        z = cvxpy.Variable(len(program.reward))
        room = self.rates + self.gradients @ cvxpy.vec(self.step, order="C") - program.usage @ z

        self.roots: dict[tuple[int, int], Any] = {}
        constraints = [program.rows @ z >= self.floors] if len(program.rows) else []
        for index, step in enumerate(plan.steps):
            # Streams that fill the frame alike have the same curvature.
            alike = [step.undecoded] if plan.is_plain else [(s,) for s in step.undecoded]
            parts = []
            for streams in alike + [(s,) for s in plan.cancelled(step) if plan.residual]:
                root = self.roots[index, streams[0]] = cvxpy.Parameter((shape[0], shape[0]))
                parts.append(root @ self.step[:, list(streams)])
            constraints.append(cvxpy.sum_squares(cvxpy.hstack(parts)) <= room[index])
        moved = self.anchor + self.step
        if problem.limit.per_antenna:
            rows = cvxpy.hstack([moved[:antennas], moved[antennas:]])
            constraints.append(cvxpy.norm(rows, axis=1) <= antennas**-0.5)
        else:
            constraints.append(cvxpy.norm(moved, "fro") <= 1)
        self.problem = cvxpy.Problem(cvxpy.Maximize(program.reward @ z), constraints)
        self._floors = program.floors if len(program.floors) else np.zeros(1)

    def take(self, problem: Problem, bound: Bound, solver: str) -> Array:
        """The precoder that maximises the objective of the bound."""
        unit, scale = np.sqrt(problem.limit.total), 1 / np.clip(problem.snr, 1e-100, 1)
        size, axes = np.linalg.eigh(bound.curvature)
        roots = unit * np.sqrt(scale * size.clip(0))[..., None] * hermitian(axes)
        self.anchor.value = _stacked(bound.anchor / unit)
        self.rates.value = scale * bound.rates.clip(0)
        self.floors.value = scale * self._floors
        self.gradients.value = _stacked(scale * unit * bound.gradients).reshape(len(roots), -1)
        for place, parameter in self.roots.items():
            parameter.value = np.hstack([_stacked(roots[place]), _stacked(1j * roots[place])])
        solve(self.problem, solver)
        real, imaginary = np.split(np.asarray(self.step.value), 2)
        moved = bound.anchor + unit * (real + 1j * imaginary)
        return moved / np.sqrt(problem.limit.load(moved).clip(1))


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag], axis=-2)


def _step_for(problem: Problem, plan: Plan) -> _ConvexStep:
    """Compiling takes as long as many solves. Each thread keeps its own, as they hold values."""
    compiled = vars(_thread).setdefault("steps", {})
    shape = (problem.geometry.antennas, problem.limit.per_antenna, problem.objective)
    key = (*shape, plan.steps, plan.carries.tobytes(), plan.is_plain, plan.residual > 0)
    if key not in compiled:
        if len(compiled) >= COMPILED_STEPS_KEPT:
            compiled.clear()
        compiled[key] = _ConvexStep(problem, plan)
    return compiled[key]
