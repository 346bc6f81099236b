"""Functions of earlier releases, in today's terms. Only `compat` hands them out."""

from typing import Any

import numpy as np

from rsmasim.access import Design
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.power import suitable_part
from rsmasim.rates.backends import Task
from rsmasim.rates.choice import backend_for, report_of
from rsmasim.rates.response import bin_response
from rsmasim.standards import standard
from rsmasim.studies import Trial

FIRST, SECOND = standard("ldpc")["first"], standard("ldpc")["second"]


def _on_trial(method: str) -> Any:
    def score(scenario: Any, trial: int, geometry: Any, *arguments: Any) -> Any:
        drawn = Trial.of(scenario, trial, geometry)
        return getattr(drawn, method)(*arguments)

    return score


step_rates, bound_rates, sample_rates, equalized_rates = map(
    _on_trial, ("step_rates", "bound_rates", "sample_rates", "equalized_rates")
)


def is_large(geometry: Any, plan: Any, detection: Any, snr: float = 1.0) -> bool:
    """Whether a design's rates are estimated at this SNR."""
    power = snr / max(geometry.snr(1.0), 1e-300)
    return backend_for(Task(geometry, plan, detection, "rough", power=power)).estimates


def is_estimated(geometry: Any, design: Design, detection: Any) -> bool:
    """Whether the reported rates are."""
    return backend_for(report_of(geometry, design, detection)).estimates


def scaled_starts(problem: Any, model: Any, starts: Any) -> Any:
    """Each start at the power that suits the objective best."""
    return np.array([one * np.sqrt(suitable_part(problem, model, one[None])) for one in starts])


def climb(problem: Any, model: Any, start: Any, tolerance: float, iterations: int) -> Design:
    """The design that one ascent reaches."""
    ascent = Ascent(problem, model, start[None], tolerance)
    first = ascent.values[0]
    ascent.climb(iterations)
    return Design(model.plan, ascent.precoders[0], (first, ascent.values[0]))


def subcarrier_power(channel: Any, waveform: Any) -> Any:
    """The power (channels, n) in each bin when all are sent at unit power."""
    return (np.abs(bin_response(channel, waveform)) ** 2).sum(axis=1)
