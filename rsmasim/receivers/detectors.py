"""Detectors: the second half of a receiver that works on samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rsmasim.access import Step
from rsmasim.arrays import Array, round_half_up
from rsmasim.link import Downlink, Equalizer
from rsmasim.link.covariance import Inverse, invert
from rsmasim.link.equalizers import LmmseEqualizer, TapEqualizer
from rsmasim.rates import Detection
from rsmasim.registry import Part
from rsmasim.waveforms import Waveform


@dataclass(frozen=True)
class Detector(Part):
    """Makes the equaliser of each of one user's steps. A new detector needs only `equalizers`."""

    group = "detector"
    # Whether channels with other delays can go through it in one batch.
    takes_batches: ClassVar[bool] = True

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """An equaliser for each of one user's decoding steps, in order.

        Args:
            link: What the user knows of a batch of channels, and of the streams on them.
            steps: Each names the stream to decode, and those that are still `undecoded`.

        Returns:
            Equalisers, which take samples (channels, frames, n) to the stream's symbols. For
            example, `(TapEqualizer(link, step) for step in steps)`.
        """
        raise NotImplementedError

    def reaches(self, detection: Detection, is_flat: bool) -> bool:
        """Whether its rates are exactly those of that rate model, which is faster."""
        return False

    @property
    def is_lmmse(self) -> bool:
        """Whether its equalisers are the LMMSE ones, whose rates a large frame can estimate."""
        return type(self).equalizers is LmmseDetector.equalizers

    def is_linear_in_frame(self, waveform: Waveform) -> bool:
        """Whether it detects signs without an n x n matrix."""
        return False


@dataclass(frozen=True)
class LmmseDetector(Detector):
    """x = A^H T^-1 y over the whole frame."""

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """An LMMSE equaliser for each step, with all undecoded streams in its covariance."""
        # Streams on different waveforms are equalised as one white signal, which keeps the band.
        as_white = link.plan.pilot is not None
        inverses: dict[tuple[int, ...], Inverse] = {}
        for step in steps:
            if step.undecoded not in inverses:
                inverses[step.undecoded] = _remembering(invert(link, step.undecoded, as_white))
            yield LmmseEqualizer(link, step, inverses[step.undecoded], exact=not as_white)

    def reaches(self, detection: Detection, is_flat: bool) -> bool:
        """Only on a flat channel does it reach another detector's rate."""
        return is_flat

    def is_linear_in_frame(self, waveform: Waveform) -> bool:
        """True, since it never forms the channel's matrix."""
        return True


@dataclass(frozen=True)
class OneTapDetector(Detector):
    """Each symbol from its own bin."""

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """One weight a bin for each step."""
        return (TapEqualizer(link, step) for step in steps)

    def reaches(self, detection: Detection, is_flat: bool) -> bool:
        """Whether the rate is that of single bins, or the channel is flat."""
        return is_flat or detection == "bin"

    def is_linear_in_frame(self, waveform: Waveform) -> bool:
        """Only on subcarriers are the taps found without a matrix."""
        return waveform.has_subcarriers


@dataclass(frozen=True)
class FirstPathDetector(OneTapDetector):
    """Each symbol from the bin to which the user's first path moves it."""

    takes_batches = False

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """One weight for each step, at the bin to which the first path moves a symbol."""
        first = round_half_up(np.array([link.delays[0, 0], link.dopplers[0, 0]]))
        cells = link.waveform.arrival(*first.astype(int))
        return (TapEqualizer(link, step, cells) for step in steps)

    def reaches(self, detection: Detection, is_flat: bool) -> bool:
        """Whether the rate is the symbol-wise one, or the channel is flat."""
        return is_flat or detection == "path"


def _remembering(inverse: Inverse) -> Inverse:
    """Without SIC, one step after another asks about the very same samples."""
    last: list[Array] = []

    def apply(samples: Array) -> Array:
        if not last or last[0] is not samples:
            last[:] = samples, inverse(samples)
        return last[1]

    return apply
