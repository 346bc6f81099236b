"""Achievable rates of a design, and how an optimiser gets there."""

from dataclasses import dataclass, replace
from typing import Annotated

from rsmasim.link.chain import sound
from rsmasim.measurement import ITERATION_MARK, Calibration, Measurement
from rsmasim.registry import register
from rsmasim.schema import Between, Unread
from rsmasim.studies.base import Study
from rsmasim.studies.outage import true_group_rates
from rsmasim.studies.packets import CountsPackets
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import (
    design_records,
    objective_metrics,
    prelog,
    rate_metrics,
    side_metrics,
)
from rsmasim.studies.steps import Purpose
from rsmasim.studies.trial import Trial


def unread_without_link(scenario: Scenario) -> Unread:
    """What a study leaves unread if it sends no samples."""
    yield "code code.*", f"study={scenario.study.name} sends no codeword; study=ber does"
    if scenario.has_pilots and scenario.study.scores_rates:
        return
    if scenario.has_pilots:
        cause = f"study={scenario.study.name} sends no pilot"
        yield "receiver.knowledge receiver.estimator receiver.pilot_db", cause
    if scenario.plan.pilot is None:
        yield "waveform.symbol_chirp", "it turns each symbol's phase, on which no rate depends"
    is_even = scenario.plan.is_filled and not scenario.plan.tiling
    if scenario.reach.is_flat and is_even and not scenario.waveform.is_charged:
        yield "waveform.*", "on a flat channel every frame has the same rates"


def _is_shaped(scenario: Scenario) -> bool:
    """Whether the design works on single bins."""
    whole = scenario.receiver.design_detection == "frame" and scenario.plan.is_plain
    return not whole or scenario.optimizer.arrange


@register("rate")
@dataclass(frozen=True)
class Rate(CountsPackets):
    """Average rates with Gaussian symbols, scored on errors that the design has not seen.

    The mean over the trials is the ergodic rate of Xu et al., eq. 24.
    """

    def main_metric(self, scenario: Scenario) -> str:
        is_link = scenario.plan.pilot is not None
        return "spectral_efficiency" if is_link else super().main_metric(scenario)

    def measure_one(self, scenario: Scenario, trial: int, calibration: Calibration) -> Measurement:
        """Draw a channel, design for its estimate, and score the design in bit/s/Hz."""
        drawn = Trial.of(scenario, trial)
        design = drawn.design()
        steps = self.step_rates(drawn, design)
        metrics, shares = rate_metrics(scenario, design, steps)
        metrics |= objective_metrics(drawn, design, shares) | side_metrics(drawn, design, steps)
        if design.plan.pilot is not None:
            metrics["spectral_efficiency"] = metrics["sum_rate"]
        if scenario.has_pilots:
            metrics |= sound(
                drawn.links(design), scenario.receiver, drawn.rng(Purpose.LINK)
            ).metrics()
        if scenario.optimizer.arrange:
            masks = [layer.power.mean() for layer in design.plan.bare.layers(scenario.waveform)]
            metrics["active_fraction"] = sum(masks) / len(masks)
        outage = {}
        if self.outage_rate is not None:
            rates = true_group_rates(drawn, design, shares)
            outage = self.outage(scenario, rates)
        records = design_records(drawn, design, shares)
        return Measurement({**metrics, **outage}, records)

    def tells_bins_apart(self, scenario: Scenario) -> bool:
        return _is_shaped(scenario) or not scenario.receiver.is_modelled(scenario.plan, False)

    def unread(self, scenario: Scenario) -> Unread:
        yield from super().unread(scenario)
        yield from unread_without_link(scenario)


@register("convergence")
@dataclass(frozen=True)
class Convergence(Study):
    """The objective after each step of the optimiser, on the design's own samples.

    Attributes:
        iterations: The number of steps that are reported.
    """

    needs = {"optimizer": ("iterative",)}
    scores_rates = takes_constraints = False

    iterations: Annotated[int, Between(1, 2000)] = 50

    def measure_one(self, scenario: Scenario, trial: int, calibration: Calibration) -> Measurement:
        """One design's objective at each step, and the steps that it took."""
        drawn = Trial.of(scenario, trial)
        problem = replace(scenario.problem(trial, drawn.estimate), traced=True, with_pilots=None)
        design = problem.checked(scenario.access.design(problem, scenario.optimizer))
        name, trace = self.main_metric(scenario), design.trace
        unit = prelog(scenario) if scenario.objective.is_linear else 1
        metrics = {
            f"{name}{ITERATION_MARK}{step}": trace[min(step, len(trace) - 1)] * unit
            for step in range(self.iterations + 1)
        }
        metrics["iterations"] = len(trace) - 1
        return Measurement(metrics, design_records(drawn, design))

    def tells_bins_apart(self, scenario: Scenario) -> bool:
        return _is_shaped(scenario)

    def memory(self, scenario: Scenario) -> float:
        return scenario.optimizer.memory(scenario)

    def unread(self, scenario: Scenario) -> Unread:
        return unread_without_link(scenario)
