"""Choosing a trial's surface and analog stage. The optimiser then designs on what they make."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from rsmasim._support.progress import report
from rsmasim.arrays import Array, energy, hermitian
from rsmasim.errors import InfeasibleError, InputError, SolveError, refuse_first
from rsmasim.optimizers import Problem, Sqp
from rsmasim.optimizers.circuit import Analog, Circuit, Fixed, Reflected, Stage
from rsmasim.optimizers.tuning import QUICK, Start, Tuning, starts_at
from rsmasim.precoding import Surface
from rsmasim.studies.hardware import Hardware
from rsmasim.studies.reflection import Reflection
from rsmasim.studies.steps import Purpose, Steps


def check_hardware(steps: Steps) -> None:
    """Refuse the parts that cannot work behind a surface or an analog stage."""
    is_analog = steps.precoding.is_analog
    is_tuned = is_analog or (
        isinstance(steps.surface, Surface) and steps.surface.phases != "random"
    )
    name = f"precoding={steps.precoding.name}" if is_analog else f"surface={steps.surface.name}"
    causes = {
        "streams in slots, each of which would need phases of its own": steps.plan.time_share != 1,
        f"study={steps.study.name}, which takes no such design": not steps.study.takes_constraints,
        f"optimizer={steps.optimizer.name}, which designs nothing": steps.optimizer.is_fixed,
        "the uplink, on which the base sends no beams": is_analog and steps.system.is_uplink,
    }
    if is_tuned:
        refuse_first(causes, f"{name} is refused with")
    if steps.surface.site and steps.csit.is_observed:
        known = "channel.estimate" if steps.csit.is_given else f"csit={steps.csit.name}"
        raise InputError(
            f"surface={steps.surface.name} is refused with {known}, which describes a channel that "
            "the surface has yet to make. Use csit=perfect, scaled or gauss_markov alone."
        )
    try:
        steps.hardware(0)
    except SolveError as error:
        raise InputError(f"The run is refused: {error}") from None


class Tuner:
    """The settings x of one trial are those of the analog stage, and then those of the surface."""

    def __init__(self, steps: Steps, trial: int) -> None:
        self._steps, self._trial, self._rng = steps, trial, steps.rng(trial, Purpose.PHASES)
        self._surface = surface = steps.surface if isinstance(steps.surface, Surface) else None
        self._reflection = surface and Reflection(steps, surface, trial)
        self._analog: Analog | None = None
        self._is_random = surface is None or surface.phases == "random"
        self._phases = (
            surface.rounded(surface.random(1, self._rng)) if surface else np.zeros((1, 0))
        )
        if surface and self._reflection and not self._is_random:
            self._phases = surface.starts(self._reflection.links, self._rng)

    def untuned(self) -> Hardware:
        """The surface at its first start, and a digital array."""
        return self._at(self._phases[0])

    def tuned(self) -> Hardware:
        """The settings at which the scenario's optimiser reaches the most."""
        return self._at(self._best())

    def _best(self) -> Array:
        steps = self._steps
        if self._is_random and not steps.precoding.is_analog:
            return self._phases[0]
        report("choosing the phases")
        starts, is_exact = self._starts()
        if is_exact:
            return starts[0]
        # With the simpler scheme's own settings among its choices, a scheme never loses to it.
        simpler = steps.access.simpler(steps.system.is_uplink)
        found = [Tuner(replace(steps, access=simpler), self._trial)._best()] if simpler else []
        found += self._climbed(np.array([*starts, *found]))
        if self._analog and steps.precoding.phase_bits:
            found += self._fitted(found[-1], self._analog.wanted)
        return max(found, key=self._value) if len(found) > 1 else found[0]

    def _starts(self) -> tuple[Array, bool]:
        """The starts (count, size), and whether the first makes the digital design as it is."""
        precoding, phases = self._steps.precoding, self._phases
        if not precoding.is_analog:
            return phases, False
        problem = self._problem(self._at(phases[0]))
        design = (Sqp() if self._is_random else QUICK).best_effort(problem)
        wanted = design.plan.columns(design.precoder)
        each = wanted.reshape(self._steps.system.transmitters, -1, wanted.shape[1])
        self._analog = Analog(precoding, each)
        own = np.hstack([precoding.starts(beams, self._rng) for beams in each])
        count = max(len(own), len(phases))
        starts = np.hstack([one[np.arange(count) % len(one)] for one in (own, phases)])
        first = self._rounded(starts[:1])
        if precoding.phase_bits:
            first = self._nearest(first[0], each)[None]
        feeds = self._at(first[0]).feeds
        assert feeds is not None
        stray = energy(wanted - feeds @ hermitian(feeds) @ wanted).sum()
        is_exact = self._is_random and stray <= 1e-10 * energy(wanted).sum()
        return first if is_exact else starts, is_exact

    def _fitted(self, x: Array, wanted: Array) -> list[Array]:
        """Coarse phases that were never fine ones: for the digital beams, and for any targets."""
        rules = self._problem(self.untuned()).rules
        if (aims := rules.aims() if rules else None) is None:
            return [self._nearest(x, wanted)]
        return [self._nearest(x, one) for one in (wanted, aims.reshape(*wanted.shape[:2], -1))]

    def _nearest(self, x: Array, wanted: Array) -> Array:
        """x with an analog stage that comes near the beams (transmitters, antennas, count)."""
        own = np.hstack([self._steps.precoding.nearest(beams, self._rng) for beams in wanted])
        return np.hstack([own, x[len(own) :]])

    def _climbed(self, settings: Array) -> list[Array]:
        """The best settings for each plan that these lead to, such as each decoding order."""
        by_plan: dict[Hashable, list[Start]] = defaultdict(list)
        for x in settings:
            hardware = self._at(x)
            for start in starts_at(self._problem(hardware), hardware.analog, x):
                by_plan[start.plan.key or start.plan].append(start)
        return [*map(self._tuning(settings.shape[1]), by_plan.values())]

    def _tuning(self, size: int) -> Tuning:
        count, problem = self._phases.shape[1], self._problem(self.untuned())
        stages: list[Stage] = [self._analog] if self._analog else []
        sizes, antennas = [size - count] * len(stages), problem.geometry.antennas
        rules = [problem.rules]
        if self._surface and self._reflection:
            lifted, spread = self._reflection.lifted(self._phases[0])
            stages.append(Reflected(self._surface, self._reflection.links, spread))
            real, problem = problem, self._steps.seen(self._trial, problem, lifted)
            if real.rules and problem.rules:
                # Angles are those of the real antennas, which are the first rows.
                first, added = np.eye(antennas, problem.geometry.antennas), problem.rules
                rules = [
                    replace(
                        real.rules.within(first) if one.has_angles else added, constraints=(one,)
                    )
                    for one in added.constraints
                ]
        elif span := problem.span(1, np.zeros((0, antennas))):
            stages.append(Fixed(hermitian(span[0])))
            problem = problem.through(*span)
            rules = [problem.rules]
        free = np.arange(size) < size - count * self._is_random
        circuit = Circuit(stages, [*sizes, count][: len(stages)])
        return Tuning(circuit, free, problem, rules, self._rounded)

    def _value(self, x: Array) -> float:
        problem = self._problem(self._at(x))
        try:
            design = self._steps.solve(problem)
        except InfeasibleError:
            return -math.inf
        model = Sqp().model(problem, design.plan.bare, searching=False)
        return float(problem.values(model, design.precoder[None])[0])

    def _problem(self, hardware: Hardware) -> Problem:
        estimate = hardware.estimates.get(None) or self._steps.direct_estimate(self._trial)
        geometry = self._steps.oriented(self._trial, estimate)
        return self._steps.problem(self._trial, geometry, hardware)

    def _at(self, x: Array) -> Hardware:
        own, phases = np.split(x, [len(x) - self._phases.shape[1]])
        analog = (
            block_diag(*self._analog.matrices(own[None])[0]) if self._analog and len(own) else None
        )
        return self._reflection.at(phases, analog) if self._reflection else Hardware(None, analog)

    def _rounded(self, x: Array) -> Array:
        own, phases = np.split(x, [x.shape[1] - self._phases.shape[1]], axis=1)
        phases = self._surface.rounded(phases) if self._surface else phases
        return np.hstack([self._steps.precoding.rounded(own), phases])
