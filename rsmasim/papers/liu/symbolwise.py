"""Their symbol-wise receiver, and the interference formula as they print it."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.coupling import merged_taps, powers_by_bin
from rsmasim.receivers import Receiver
from rsmasim.receivers.detectors import FirstPathDetector
from rsmasim.receivers.reception import DEFAULT_ESTIMATOR
from rsmasim.registry import register
from rsmasim.schema import no_key


@register("symbolwise")
@dataclass(frozen=True)
class Symbolwise(Receiver):
    """Reads each symbol where the first path puts it; all other paths count as noise.

    Its rate is that of Liu et al., eqs. 21 and 22.

    Attributes:
        mui: Through whose paths other users' symbols arrive: the listener's (`physical`), or their
            own, as the paper's eq. 23 has it (`printed`).
    """

    detection = "path"
    detector = FirstPathDetector()
    takes_pilots = False

    estimator: str = no_key(DEFAULT_ESTIMATOR)
    mui: Literal["physical", "printed"] = "physical"
    _: KW_ONLY
    pilot_db: float | None = no_key(None)

    def bound_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        samples: int,
        exact: bool,
        rng: np.random.Generator,
    ) -> Array:
        """Each user's rate in nats a sample, by the physical or the printed interference."""
        if self.mui == "printed":
            return printed_rates(geometry, *powers_by_bin(design))
        return super().bound_rates(geometry, design, samples, exact, rng)

    def verify(self, scenario: Any) -> Iterator[str]:
        """Refuse the printed formula where it is not defined."""
        waveform, study = scenario.waveform, scenario.study
        is_scored = scenario.optimizer.is_fixed and study.scores_rates
        if self.mui == "printed" and not (is_scored and study.tells_bins_apart(scenario)):
            raise InputError(
                "receiver.mui=printed is refused here: that formula only scores a fixed map. Use "
                "it with study=rate and optimizer=none."
            )
        shifts = waveform.shifts_bins and waveform.prefix == "frame" and scenario.reach.whole
        if self.mui == "printed" and not (scenario.plan.has_one_owner_a_bin and shifts):
            raise InputError(
                "receiver.mui=printed is refused: that formula is defined for a map of bins on "
                "waveform=otfs with waveform.prefix=frame and whole taps. Use physical."
            )
        yield from super().verify(scenario)


def printed_rates(geometry: EquivalentChannel, power: float, bin_power: Array) -> Array:
    """The rates of Liu et al., eq. 23, where user j's symbols interfere through user j's paths."""
    taps = [merged_taps(geometry, user) for user in range(geometry.users)]
    rates = []
    for user, own in enumerate(taps):
        (first_delay, first_doppler), wanted = next(iter(own.items()))
        heard = np.zeros(bin_power.shape[1])
        for other, paths in enumerate(taps):
            for (delay, doppler), strength in list(paths.items())[other == user :]:
                source = geometry.waveform.arrival(first_delay - delay, first_doppler - doppler)
                heard += strength * bin_power[other, source]
        rates.append(np.log1p(power * wanted * bin_power[user] / (1 + power * heard)).mean())
    return np.array(rates)
