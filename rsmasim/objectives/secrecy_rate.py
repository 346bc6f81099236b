"""Physical-layer security: the rate that no eavesdropper learns anything of."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from rsmasim.errors import refuse_first
from rsmasim.objectives.sum_rate import SumRate
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.wiretap import Wiretap, decoded_before
from rsmasim.registry import register
from rsmasim.schema import Unread

# An eavesdropper has 3^n ways to use n streams.
MOST_EARLIER = 4


@register("secrecy_rate")
@dataclass(frozen=True)
class SecrecyRate(SumRate):
    """The sum over the streams of each one's rate less the best eavesdropper's, at least 0.

    Attributes:
        shared: Whether an eavesdropper may `decode` a shared stream together with a private one,
            or hears it as `noise`, which is optimistic.
    """

    metric = "secrecy_rate"

    _: KW_ONLY
    shared: Literal["decode", "noise"] = "decode"

    def rate_map(self, eavesdroppers: EquivalentChannel | None) -> Wiretap:
        assert eavesdroppers is not None
        return Wiretap(eavesdroppers, self.shared == "noise")

    def main_metric(self, groups: int) -> str:
        return self.metric

    def verify(self, scenario: Any) -> Iterator[str]:
        yield from super().verify(scenario)
        plan, study = scenario.plan, scenario.study
        earlier = max(len(decoded_before(plan, s)) for s in range(len(plan.streams)))
        causes = {
            "system.eavesdroppers is 0": not scenario.system.eavesdroppers,
            f"study={study.name} counts no secrecy; use study=rate": not study.scores_maps,
            f"access={scenario.access.name} has no beams": scenario.access.is_fixed,
            "an eavesdropper's rate is not defined on pilots": scenario.has_pilots,
            f"a user decodes over {MOST_EARLIER} streams before its own": earlier > MOST_EARLIER
            and self.shared == "decode",
        }
        refuse_first(causes, f"objective={self.name} is refused:")
        if earlier and self.shared == "noise":
            yield (
                "objective.shared=noise is optimistic: an eavesdropper can decode a shared stream "
                "together with a private one."
            )

    def unread(self, scenario: Any) -> Unread:
        if max(map(len, scenario.plan.orders)) == 1:
            yield "shared", "no stream is shared"
