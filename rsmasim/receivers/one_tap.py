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
    """One gain a bin; leakage from other bins counts as noise.

    Attributes:
        remove_doppler: Whether each user first takes out the Doppler shift of its first path.
    """

    detection = "bin"
    detector = OneTapDetector()

    remove_doppler: bool = False

    def tune(self, paths: Paths, waveform: Waveform) -> Paths:
        """The paths, with the first one's Doppler taken out if that is asked for."""
        return paths.derotated(waveform.frame.samples) if self.remove_doppler else paths

    def bounds(self, reach: ChannelSpread, ideal: bool) -> PathBounds:
        """Where the paths can lie after that."""
        bounds = super().bounds(reach, ideal)
        left = (-bounds.span, bounds.span) if self.remove_doppler else bounds.doppler_bins
        return bounds._replace(doppler_bins=left)

    def unread(self, scenario: "Scenario") -> Unread:
        """Also `remove_doppler`, where nothing moves."""
        yield from super().unread(scenario)
        if not scenario.reach.doppler_bins:
            yield "remove_doppler", "this channel has no Doppler"
