"""The linear MMSE receiver."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Literal

from rsmasim.rates import Detection
from rsmasim.receivers.base import Receiver
from rsmasim.receivers.detectors import LmmseDetector
from rsmasim.registry import register
from rsmasim.schema import Unread

if TYPE_CHECKING:
    from rsmasim.studies import Scenario


@register("lmmse")
@dataclass(frozen=True)
class Lmmse(Receiver):
    """Linear MMSE over the whole frame, then each symbol alone.

    Precoders are designed for the `joint` log-det rate, or for this receiver's `own`.
    """

    detector = LmmseDetector()

    _: KW_ONLY
    design: Literal["joint", "own"] = "joint"

    @property
    def design_detection(self) -> Detection:
        return "linear" if self.design == "own" else self.detection

    def for_own_rate(self) -> "Lmmse":
        return replace(self, design="own")

    def unread(self, scenario: "Scenario") -> Unread:
        yield from super().unread(scenario)
        if scenario.is_flat:
            yield "design", "on a flat channel the LMMSE rate is the joint one"
