"""The one-tap receiver of OFDM."""

from dataclasses import dataclass

from rsmasim.channels import ChannelSpread, Paths
from rsmasim.rates.choice import RateFacts
from rsmasim.receivers.base import Receiver
from rsmasim.receivers.detectors import OneTapDetector
from rsmasim.registry import register
from rsmasim.schema import Handicaps, Unread
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds

# Removing the Doppler is worth a note if, over so many draws, it leaves this part of the leakage.
COMPARED_DRAWS, WORTH_REMOVING = 25, 0.8
DOPPLER_KEPT = (
    "receiver=one_tap suffers from a Doppler shift that it could take out. The fair setting is "
    "receiver.remove_doppler=true."
)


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

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if not scenario.reach.doppler_bins:
            yield "remove_doppler", "this channel has no Doppler"

    def handicaps(self, scenario: RateFacts) -> Handicaps:
        if self.remove_doppler or not scenario.reach.doppler_bins:
            return
        # A path's leakage into other bins grows with the square of its Doppler.
        kept = left = 0.0
        for paths in map(scenario.paths, range(COMPARED_DRAWS)):
            share = paths.mean_power / paths.mean_power.sum(axis=1, keepdims=True).clip(1e-300)
            kept += (share * paths.doppler_bins**2).sum()
            left += (share * (paths.doppler_bins - paths.doppler_bins[:, :1]) ** 2).sum()
        if left < WORTH_REMOVING * kept:
            yield "remove_doppler", DOPPLER_KEPT
