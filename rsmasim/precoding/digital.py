"""Digital beams, for the whole frame or for each tile of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.base import ChannelFacts
from rsmasim.frame import Frame
from rsmasim.operators.tiling import Tiling
from rsmasim.precoding.unknowns import Unknowns
from rsmasim.registry import Part, register
from rsmasim.schema import Between, Handicaps, Unread
from rsmasim.waveforms.base import MAX_SAMPLES

Size = Annotated[int, Between(1, MAX_SAMPLES)]
ONE_BEAM = (
    "one beam serves a whole band that is frequency-selective, where a deployed system precodes "
    "each subband. The fair setting is precoding.subcarriers=1, or the width of a subband."
)


@dataclass(frozen=True)
class Precoding(Part, Unknowns):
    """Stream s sends sum_t p[t, s] kron Pi_t U x_s, where Pi_t keeps the OFDM cells of tile t.

    With an analog stage, each beam is F b, for a `matrix` F (antennas, chains) of each transmitter.
    Its `scene` is the beams (antennas, count) that a digital array would send.

    Attributes:
        subcarriers: Every so many subcarriers get a beam and a power of their own, on any waveform.
            Null is the whole band.
        symbols: The same for every so many symbols. Null is the whole frame.
    """

    group = "precoding"

    subcarriers: Size | None = None
    symbols: Size | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        """A new matrix voids the slopes of the old one."""
        super().__init_subclass__(**options)
        if cls.outdates("matrix", "pull_back"):
            cls.pull_back = Unknowns.pull_back  # type: ignore[method-assign]

    @property
    def is_analog(self) -> bool:
        """Whether an analog stage stands between the converters and the antennas."""
        return self.defines("matrix")

    def tiling(self, frame: Frame) -> Tiling | None:
        """The tiles of a frame, or None if one beam serves it.

        Args:
            frame: Its `delay_bins` subcarriers by `doppler_bins` symbols.

        Returns:
            For example, `Tiling.of(frame, subcarriers=12)`.
        """
        tiling = Tiling.of(frame, self.subcarriers, self.symbols)
        return tiling if tiling.count > 1 else None

    def nearest(self, scene: Array, rng: np.random.Generator) -> Array:
        """The settings (size,) that the hardware has, and that come nearest to making the beams."""
        return self.rounded(self.starts(scene, rng)[0])

    def suggests(self, parts: Mapping[str, Any]) -> dict[str, Any]:
        """A design for the log-det rate switches tiles off, which ruins a linear receiver."""
        has_tiles = parts["optimizer"].takes_tiles and self.tiling(parts["waveform"].frame)
        return {"receiver.design": "own"} if has_tiles else {}

    def unread(self, scenario: ChannelFacts) -> Unread:
        if not scenario.optimizer.takes_tiles:
            yield (
                "subcarriers symbols",
                f"optimizer={scenario.optimizer.name} has no beams for tiles",
            )
        frame = scenario.frame
        for key, size in (("subcarriers", frame.delay_bins), ("symbols", frame.doppler_bins)):
            if (getattr(self, key) or 1) >= size:
                yield key, f"the frame has no more {key} than one tile, as it has {size}"

    def handicaps(self, scenario: ChannelFacts) -> Handicaps:
        tiling = self.tiling(scenario.frame)
        if not (tiling and tiling.bands > 1) and scenario.system.sending_antennas > 1:
            paths = scenario.paths(0)
            delays = np.where(paths.exists, paths.delay_samples, paths.delay_samples[:, :1])
            if np.ptp(delays, axis=1).any():
                yield "subcarriers", ONE_BEAM


@register("digital")
@dataclass(frozen=True)
class Digital(Precoding):
    """Each antenna has an amplifier and a converter of its own, so any beam can be sent."""
