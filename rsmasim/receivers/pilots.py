"""The pilots that a receiver asks for, and where it looks for their echoes."""

from functools import lru_cache

from rsmasim.arrays import round_half_up
from rsmasim.channels import ChannelSpread
from rsmasim.errors import InputError
from rsmasim.operators.tiling import Tiling
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds, PilotLayout, on_tiles


def bounds_of(reach: ChannelSpread, ideal: bool = False) -> PathBounds:
    """All that a receiver is told of the paths. `ideal` ones are rounded to whole bins."""
    dopplers = [doppler for _, doppler in reach.places]
    ends = [reach.delay_samples, min(dopplers), max(dopplers)]
    delay, low, high = (float(round_half_up(end) if ideal else end) for end in ends)
    return PathBounds(delay, (low, high), reach.whole or ideal or reach.is_flat)


@lru_cache(maxsize=64)
def layout_of(
    waveform: Waveform, bounds: PathBounds, slots: int, tiling: Tiling | None = None
) -> PilotLayout:
    """The same object for the same frame, so that estimators can keep what they derive from it."""
    if tiling is None:
        return waveform.pilot_layout(bounds, slots)
    if not waveform.has_subcarriers:
        raise InputError(
            f"receiver.knowledge=estimated is refused with tiles on waveform={waveform.name}: its "
            "pilots span all tiles, so no estimator can tell their beams apart. Use cp_ofdm, "
            "receiver.knowledge=perfect, or null for precoding.subcarriers and precoding.symbols."
        )
    return on_tiles(waveform.frame, bounds, slots, tiling)
