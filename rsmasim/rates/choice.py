"""The one place that chooses which algorithm computes a rate."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.access.base import PlanFacts
from rsmasim.arrays import Array
from rsmasim.rates.backends import (
    Backend,
    Cells,
    Coupled,
    Dense,
    Detection,
    Factorized,
    Flat,
    MatrixFree,
    Task,
)
from rsmasim.rates.base import RateModel
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.wide import Blockwise, Leaking, WideMatrixFree

# Of two that cost the same, the earlier one is taken.
BACKENDS = (
    *(Flat(), Coupled(), Cells(), Factorized(), MatrixFree()),
    *(Blockwise(), Leaking(), WideMatrixFree(), Dense()),
)


class RateFacts(PlanFacts, Protocol):
    """`Facts` with the estimates that rates are computed on."""

    def geometry(self, trial: int) -> EquivalentChannel:
        """The trial's channel as the transmitter knows it."""


def backend_for(task: Task) -> Backend:
    """The cheapest backend that applies."""
    other = not task.channel.is_wide(task.plan)
    able = (one for one in BACKENDS if one.is_wide is not other and one.applies(task))
    # Nothing costs less than the first, if it is free.
    first = next(able)
    return min([first, *able], key=lambda one: one.cost(task)) if first.cost(task) else first


def has_modes(task: Task) -> bool:
    """Whether its rates are exact log-dets over eigenmodes that may differ."""
    backend = backend_for(replace(task, purpose="rough"))
    return task.detection == "frame" and not (backend.estimates or backend.has_quadrature)


def report_of(
    channel: EquivalentChannel, design: Design, detection: Detection, exact: bool = False
) -> Task:
    """The task of scoring a finished design."""
    power = float(np.vdot(design.precoder, design.precoder).real)
    return Task(channel, design.plan, detection, "report", exact, power)


def rate_model(
    geometry: EquivalentChannel,
    plan: Plan,
    detection: Detection,
    path_gains: Array,
    exact: bool = False,
    rough: bool = False,
) -> RateModel:
    """Rates averaged over `path_gains` (samples, users, paths), or, if `exact` and flat, exactly.

    `rough` allows single precision and, on a large frame, an estimate that serves to design.
    """
    task = Task(geometry, plan, detection, "rough" if rough else "exact", exact)
    return backend_for(task).model(task, path_gains)


def task_memory(scenario: RateFacts, task: Task, is_arranged: bool = False) -> float:
    """The complex numbers that the task's backend holds for the scenario's error samples."""
    errors = 1 if task.channel.belief.is_certain else scenario.csit.samples
    return backend_for(task).memory(task, errors, is_arranged)


def design_backend(scenario: RateFacts) -> Backend:
    """The backend of the scenario's exact model to design with."""
    given = scenario.geometry(0), scenario.plan, scenario.receiver.design_detection
    return backend_for(Task(*given))


def model_memory(scenario: RateFacts, is_arranged: bool = False, rough: bool = False) -> float:
    """The same for the model that a design is made on. Arranged bins rule out a `rough` one."""
    if scenario.is_flat:
        return 0
    given = scenario.geometry(0), scenario.plan, scenario.receiver.design_detection
    task = Task(*given, "rough" if rough and not is_arranged else "exact", power=scenario.power)
    return task_memory(scenario, task, is_arranged)
