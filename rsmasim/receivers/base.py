"""What every receiver offers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.channels import Channel, ChannelSpread
from rsmasim.errors import InputError
from rsmasim.link.downlink import link_memory
from rsmasim.rates import Detection
from rsmasim.rates.choice import RateFacts, report_of, task_memory
from rsmasim.rates.diagonal import COMBS
from rsmasim.receivers.rating import Rating
from rsmasim.receivers.reception import DEFAULT_ESTIMATOR
from rsmasim.registry import PARTS
from rsmasim.schema import Unread
from rsmasim.waveforms import Waveform


@dataclass(frozen=True)
class Receiver(Rating):
    """On samples, a channel estimator and a `detector`. A new one needs that, or `equalizers`.

    Precoders are designed for the rate of its `detection`, and scored by what its equalisers reach.
    Its bases hold those two jobs. This class says whether it fits a scenario, and at what cost.
    """

    def check(
        self, plan: Plan, waveform: Waveform, channel: Channel, reach: ChannelSpread
    ) -> Iterator[str]:
        """Raise InputError if the receiver cannot work here, and yield any warnings."""
        estimator = self.channel_estimator()
        if plan.pilot is not None and not estimator.reads_scheme_pilot:
            raise InputError(
                f"receiver.estimator={self.estimator} is refused: this scheme has a pilot of its "
                "own. Use affine, frequency or subcarrier."
            )
        is_default = self.estimator.lower() == DEFAULT_ESTIMATOR
        if self.wants_pilots(plan) and not (estimator.reads_stream_pilots or is_default):
            raise InputError(
                f"receiver.estimator={self.estimator} is refused: it reads the pilot of "
                "access=coexistence. Use search or interpolation."
            )
        estimator.check(reach)
        yield from ()

    def verify(self, scenario: RateFacts) -> Iterator[str]:
        """Refuse an estimator, a detector or pilots that cannot work in the scenario."""
        if self.detection not in get_args(Detection):
            raise InputError(
                f"receiver={self.name} is refused: its detection is {self.detection!r}, and must "
                f"be one of {', '.join(get_args(Detection))}."
            )
        if self.estimator.lower() not in PARTS["estimator"]:
            raise InputError(
                f"receiver.estimator={self.estimator} is refused: it must be one of "
                f"{', '.join(PARTS['estimator'])}."
            )
        if scenario.has_pilots and not self.takes_pilots:
            raise InputError(
                f"receiver.knowledge=estimated is refused with receiver={self.name}, which is "
                "defined on the true paths. Use receiver=lmmse, iterative or one_tap."
            )
        if not scenario.system.is_plain:
            self._check_arrays(scenario)
        if self.detector or not self.is_modelled(scenario.plan, scenario.is_flat):
            self.require_equalizers()
        yield from self.check(scenario.plan, scenario.waveform, scenario.channel, scenario.reach)

    def _check_arrays(self, scenario: RateFacts) -> None:
        where = "on the uplink" if scenario.system.is_uplink else "with system.user_antennas"
        if self.estimates_channel:
            raise InputError(
                f"receiver.knowledge=estimated is refused {where}: pilots are laid out and read "
                "only on a downlink to single antennas. Use receiver.knowledge=perfect."
            )
        if not (
            self.takes_arrays or scenario.geometry(0).receive_antennas == scenario.plan.depth == 1
        ):
            raise InputError(
                f"receiver={self.name} is refused {where}: it listens with one antenna. Use "
                "receiver=joint or lmmse."
            )

    def memory(self, scenario: RateFacts) -> float:
        if scenario.has_pilots:
            return self.link_memory(scenario, 1, by_sign=False)
        if scenario.is_flat and self.is_modelled(scenario.plan, True):
            return 0
        channel = scenario.geometry(0)
        design = Design(scenario.plan, np.full((1, 1), np.sqrt(scenario.power)))
        if found := self._for_equalizers(channel, design):
            return task_memory(scenario, found[1])
        if not self.is_modelled(scenario.plan, scenario.is_flat):
            return link_memory(scenario, 1, needs_matrices=True)
        return task_memory(scenario, report_of(channel, design, self.detection))

    def link_memory(self, scenario: RateFacts, frames: int, by_sign: bool) -> float:
        """The complex numbers that detecting so many frames holds, `by_sign` or softly."""
        detector, plan = self.detector, scenario.plan
        is_light = detector is not None and detector.is_linear_in_frame(scenario.waveform)
        is_even = scenario.optimizer.is_fixed or not scenario.access.is_fixed
        is_probed = detector is not None and detector.is_lmmse and plan.pilot is None and is_even
        if not by_sign and is_probed:
            frames += COMBS
        # One tap on evenly filled subcarriers has its quality in closed form.
        is_closed = (
            detector is not None and not detector.is_lmmse and plan.pilot is None and is_even
        )
        link = link_memory(scenario, frames, not (is_light and (by_sign or is_probed or is_closed)))
        if (pilots := scenario.sent_plan.pilots) is None:
            return link
        return link + self.estimator_for(scenario.sent_plan, scenario.waveform).memory(
            pilots.layout
        )

    def unread(self, scenario: RateFacts) -> Unread:
        if max(map(len, scenario.plan.orders)) == 1:
            yield "sic sic_residual", "no user decodes more than one stream"
        elif not self.sic:
            yield "sic_residual", "receiver.sic=false cancels nothing"
        if self.knowledge == "perfect":
            yield "estimator pilot_db", "receiver.knowledge=perfect estimates nothing"
        elif not scenario.has_pilots:
            yield "pilot_db", "this receiver adds no pilots"
