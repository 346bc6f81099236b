"""The metric `outage`: how often a user's rate lies below a threshold."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.measurement import Tally
from rsmasim.objectives.sum_rate import SHORTFALL_ALLOWED_NATS
from rsmasim.schema import Between
from rsmasim.studies.base import Study
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import prelog
from rsmasim.studies.trial import Trial


@dataclass(frozen=True)
class CountsOutage(Study):
    """A study of rates, which can also count how often they are too low.

    Attributes:
        outage_rate: A threshold in bit/s/Hz. It adds the metric `outage`: the share of the users
            and true channels whose rate is below it.
    """

    _: KW_ONLY
    outage_rate: Annotated[float, Between(0, 1000)] | None = None

    def outage(self, scenario: Scenario, group_rates: Array) -> dict[str, Tally]:
        """The users below the threshold, for `group_rates` (..., groups) in bit/s/Hz."""
        if self.outage_rate is None:
            return {}
        # A design that holds a user at a minimum rate meets it only to the optimiser's tolerance.
        slack = SHORTFALL_ALLOWED_NATS * prelog(scenario) * scenario.objective.serves_all
        threshold = max(self.outage_rate - slack, self.outage_rate * 0.99)
        is_below = group_rates[..., list(scenario.system.user_groups)] < threshold
        return {"outage": Tally(int(is_below.sum()), is_below.size)}


def true_group_rates(trial: Trial, design: Design, shares: Array) -> Array:
    """Each group's rate on each true channel that goes with the estimate, (channels, groups).

    The transmitter does not know that channel, so a shared stream is split in the proportions of
    the design's `shares` (streams, groups).
    """
    scenario = trial.scenario
    if trial.truth.belief.is_certain:
        return shares.sum(axis=0)[None]
    parts = np.where(shares.any(axis=1, keepdims=True), shares, design.plan.carries)
    streams = design.plan.stream_rates(trial.sample_rates(design))
    return (
        prelog(scenario)
        * scenario.waveform.airtime
        * streams
        @ (parts / parts.sum(axis=1, keepdims=True).clip(1e-300))
    )
