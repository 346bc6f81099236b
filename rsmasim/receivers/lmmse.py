"""The linear MMSE receiver."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from rsmasim.rates import Detection
from rsmasim.rates.choice import RateFacts
from rsmasim.receivers.base import Receiver
from rsmasim.receivers.detectors import LmmseDetector
from rsmasim.registry import register
from rsmasim.schema import Unread


@register("lmmse")
@dataclass(frozen=True)
class Lmmse(Receiver):
    """Linear MMSE over the whole frame, then each symbol alone.

    Attributes:
        design: The rate that precoders are designed for: the `joint` log-det, or this receiver's
            `own`.
    """

    detector = LmmseDetector()
    takes_arrays = True

    _: KW_ONLY
    design: Literal["joint", "own"] = "joint"

    @property
    def design_detection(self) -> Detection:
        """The LMMSE rate with `design=own`, and otherwise the log-det."""
        return "linear" if self.design == "own" else self.detection

    def for_own_rate(self) -> "Lmmse":
        """The receiver with `design=own`."""
        return replace(self, design="own")

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.is_flat:
            yield "design", "on a flat channel the LMMSE rate is the joint one"
