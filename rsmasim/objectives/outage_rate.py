"""The sum of fixed rates under a limit on each user's outage."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated

from rsmasim.access import Design
from rsmasim.access.base import PlanFacts
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.errors import InputError
from rsmasim.objectives.sum_rate import SumRate
from rsmasim.rates.outage import Outage, fixed_rates
from rsmasim.registry import register
from rsmasim.schema import Between, Unread, no_key

LEAST_FAILURES = 10


@register("outage_rate")
@dataclass(frozen=True)
class OutageRate(SumRate):
    """The largest sum of fixed stream rates at which each user's outage is at most `outage`.

    A user is in outage on a true channel if it cannot decode any one of its streams there.

    Attributes:
        outage: The largest share of the true channels on which a user may be in outage.
    """

    metric = "outage_sum_rate"

    weights: None = no_key(None)
    min_rate: tuple[float, ...] = no_key((0.0,))
    outage: Annotated[float, Between(1e-5, 0.5)] = 0.1

    def outage_goal(self) -> Outage:
        """Design for the `outage` quantile of the rates."""
        return Outage(self.outage, self._sum)

    def main_metric(self, groups: int) -> str:
        return self.metric

    def metrics(
        self, design: Design, group_rates: Array, power: float, sample_rates: Callable[[], Array]
    ) -> dict[str, float]:
        return {self.metric: self._sum(design, sample_rates()) / NATS_PER_BIT}

    def verify(self, scenario: PlanFacts) -> Iterator[str]:
        """Check that there are enough error samples to count this outage."""
        if not self.is_linear:
            raise InputError(
                f"objective={self.name} is refused: outage_rate counts a plain sum of fixed rates, "
                "so a subclass cannot have a value of its own. Derive it from Objective."
            )
        if scenario.csit.is_observed:
            raise InputError(
                f"objective=outage_rate is refused with csit={scenario.csit.name}: an estimate has "
                "one true channel, on which no outage can be counted. Use study=throughput with "
                "study.adaptation=outage, or study.outage_rate."
            )
        if not scenario.is_certain and self.outage * scenario.csit.samples < LEAST_FAILURES:
            yield (
                f"With csit.samples={scenario.csit.samples}, too few may fail to count an outage "
                f"of {self.outage:g} well. Use {math.ceil(LEAST_FAILURES / self.outage):,} or more."
            )

    def unread(self, scenario: PlanFacts) -> Unread:
        if scenario.is_certain:
            yield "outage", "the transmitter knows the channel, so no rate ever fails"

    def _sum(self, design: Design, sample_rates: Array) -> float:
        shares = design.plan.time_shares
        return fixed_rates(design.plan, sample_rates, self.outage, lambda rates: rates @ shares)[1]
