"""The pilots that a receiver asks for, and where it looks for their echoes."""

from functools import lru_cache

from rsmasim.arrays import round_half_up
from rsmasim.channels import ChannelSpread
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds, PilotLayout


def bounds_of(reach: ChannelSpread, ideal: bool = False) -> PathBounds:
    """All that a receiver is told of the paths. `ideal` ones are rounded to whole bins."""
    dopplers = [doppler for _, doppler in reach.places]
    ends = [reach.delay_samples, min(dopplers), max(dopplers)]
    delay, low, high = (float(round_half_up(end) if ideal else end) for end in ends)
    return PathBounds(delay, (low, high), reach.whole or ideal or reach.is_flat)


@lru_cache(maxsize=64)
def layout_of(waveform: Waveform, bounds: PathBounds, slots: int) -> PilotLayout:
    """The same object for the same frame, so that estimators can keep what they derive from it."""
    return waveform.pilot_layout(bounds, slots)
