"""The receiver that uses the constellation."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Annotated

from rsmasim.access import Step
from rsmasim.arrays import Array
from rsmasim.link import Downlink, Equalizer
from rsmasim.link.covariance import Inverse, invert
from rsmasim.link.expectation import ExpectationEqualizer
from rsmasim.rates.choice import RateFacts
from rsmasim.receivers.detectors import LmmseDetector
from rsmasim.receivers.lmmse import Lmmse
from rsmasim.registry import register
from rsmasim.schema import Between, Unread


@dataclass(frozen=True)
class ExpectationDetector(LmmseDetector):
    """Expectation propagation around the LMMSE equaliser."""

    iterations: int = 8

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """An iterating equaliser for each step."""
        for step in steps:
            yield ExpectationEqualizer(link, step, _when_needed(link, step), self.iterations)

    @property
    def is_lmmse(self) -> bool:
        """True, since its first turn is the LMMSE equaliser."""
        return True


@register("iterative")
@dataclass(frozen=True)
class Iterative(Lmmse):
    """Expectation propagation: LMMSE and the constellation in turns, with soft outputs.

    Designs and rate adaptation are those of `lmmse`.

    Attributes:
        iterations: The most turns. With 1 it is the LMMSE receiver.
    """

    needs = {"study": ("ber", "throughput")}
    takes_arrays = False

    _: KW_ONLY
    iterations: Annotated[int, Between(1, 100)] = 8

    @property
    def detector(self) -> ExpectationDetector:  # type: ignore[override]
        """Expectation propagation, with the receiver's number of turns."""
        return ExpectationDetector(self.iterations)

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.reach.is_flat:
            yield "iterations", "on a flat channel no symbol disturbs another"


def _when_needed(link: Downlink, step: Step) -> Inverse:
    """The LMMSE inverse, which only the rates ask for."""
    made = cache(lambda: invert(link, step.undecoded))

    def inverse(samples: Array) -> Array:
        return made()(samples)

    return inverse
