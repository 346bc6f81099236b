"""The one-tap receiver of OFDM."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rsmasim.channels import ChannelSpread, Paths
from rsmasim.receivers.base import Receiver
from rsmasim.receivers.detectors import OneTapDetector
from rsmasim.registry import register
from rsmasim.schema import Unread
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds

if TYPE_CHECKING:
    from rsmasim.studies import Scenario


@register("one_tap")
@dataclass(frozen=True)
class OneTap(Receiver):
    """One gain a bin; leakage from other bins counts as noise."""

    detection = "bin"
    detector = OneTapDetector()

    remove_doppler: bool = False

    def tune(self, paths: Paths, waveform: Waveform) -> Paths:
        return paths.derotated(waveform.frame.samples) if self.remove_doppler else paths

    def bounds(self, reach: ChannelSpread, ideal: bool) -> PathBounds:
        bounds = super().bounds(reach, ideal)
        left = (-bounds.span, bounds.span) if self.remove_doppler else bounds.doppler_bins
        return bounds._replace(doppler_bins=left)

    def unread(self, scenario: "Scenario") -> Unread:
        yield from super().unread(scenario)
        if not scenario.reach.doppler_bins:
            yield "remove_doppler", "this channel has no Doppler"
