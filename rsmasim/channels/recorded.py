"""Channels that the user brings: measured, ray-traced or drawn elsewhere."""

from dataclasses import dataclass, field, replace

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.base import Channel, Layout, Reach
from rsmasim.channels.paths import Paths
from rsmasim.registry import register


@dataclass(frozen=True, eq=False)
class Recording:
    """A run of recorded trials, from `first` on, out of `trials` in all.

    `gain` is (kept trials, users, antennas) if flat. Otherwise it is (kept trials, users, paths),
    and `geometry` holds the angles in degrees, the delays and the Dopplers in that shape.
    `digest` and `reach` describe the whole recording, however little of it is kept.
    """

    gain: Array
    geometry: tuple[Array, ...]
    trials: int
    digest: str
    reach: Reach
    first: int = 0

    def excerpt(self, start: int, stop: int) -> "Recording":
        kept = slice(start - self.first, stop - self.first)
        geometry = tuple(array[kept] for array in self.geometry)
        return replace(self, gain=self.gain[kept], geometry=geometry, first=start)


@register("file")
@dataclass(frozen=True)
class Recorded(Channel):
    """Your own flat or multipath channels, from channel.path."""

    kinds = ("flat",)

    path: str
    recording: Recording = field(kw_only=True, compare=False, repr=False, metadata={"key": False})

    def draw(self, layout: Layout, trial: int, rng: np.random.Generator) -> Paths:
        # A calibration may ask for more draws than there are trials; it then goes round again.
        row = trial % self.recording.trials - self.recording.first
        gain, geometry = self.recording.gain[row], self.recording.geometry
        if not geometry:
            return Paths.flat(gain)
        return Paths.from_array(layout.antennas, gain, *(array[row] for array in geometry))

    def reach(self, layout: Layout) -> Reach:
        return self.recording.reach
