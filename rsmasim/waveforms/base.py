"""What every waveform offers."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Annotated, ClassVar, Self

import numpy as np

from rsmasim._support.origin import is_built_in
from rsmasim.arrays import Array, complex_normal, energy
from rsmasim.channels.base import ChannelFacts
from rsmasim.errors import InputError
from rsmasim.frame import Frame, Prefix
from rsmasim.registry import Part
from rsmasim.schema import Between, Unread
from rsmasim.waveforms.pilots import PathBounds, PilotLayout

MAX_SAMPLES = 65536


@dataclass(frozen=True)
class Waveform(Part):
    """A unitary U on the last axis. A new waveform needs `modulate` and `demodulate`.

    Attributes:
        delay_bins: M: the delay bins of OTFS, or the subcarriers of OFDM.
        doppler_bins: N: the Doppler bins of OTFS, or the symbols of OFDM.
        prefix: A cyclic prefix for the whole `frame`, for each `symbol`, or `none`.
        prefix_samples: The prefix's length, in samples; by default the channel's longest delay.
        charge_prefix: Whether the prefix's time is taken from rates and throughput, and its energy
            counts in Eb/N0.
    """

    group = "waveform"
    requires = ("modulate", "demodulate")
    # Structure that rates can use: each run of M samples holds M subcarriers; a path with a whole
    # delay and Doppler moves every bin to one other bin, under a prefix for the frame.
    has_subcarriers: ClassVar[bool] = False
    shifts_bins: ClassVar[bool] = False

    delay_bins: Annotated[int, Between(1, MAX_SAMPLES)] = 4
    doppler_bins: Annotated[int, Between(1, MAX_SAMPLES)] = 4
    prefix: Prefix = "frame"
    prefix_samples: Annotated[int, Between(0, MAX_SAMPLES)] | None = None
    _: KW_ONLY
    charge_prefix: bool = False

    @property
    def airtime(self) -> float:
        """The share of the time, and of the energy, that is not charged to the prefix."""
        return self.frame.samples / self.frame.samples_sent if self.charge_prefix else 1.0

    def modulate(self, bins: Array) -> Array:
        """U x, for a unitary U.

        Args:
            bins: The symbols (..., n) of frames with n = delay_bins x doppler_bins samples.

        Returns:
            The time samples (..., n). For example, `np.fft.ifft(bins, norm="ortho")`.
        """
        raise NotImplementedError

    def demodulate(self, samples: Array) -> Array:
        """U^H y: time samples (..., n) to bins (..., n)."""
        raise NotImplementedError

    def arrival(self, delay_samples: int, doppler_bins: int) -> Array:
        """The bin (n,) in which most of each bin's energy arrives through one such path."""
        return np.arange(self.frame.samples)

    def pilot_layout(self, bounds: PathBounds, slots: int) -> PilotLayout:
        """Places for so many pilots that are sent at once."""
        raise InputError(
            f"receiver.knowledge=estimated is refused: waveform={self.name} has no place for "
            "pilots. Use otfs, afdm or ofdm."
        )

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        """Refuse a delay that the frame or its prefix cannot hold, and a U that is not unitary."""
        frame, longest = self.frame, scenario.reach.delay_samples
        is_by_symbol = frame.prefix == "symbol"
        span, name = (frame.delay_bins, "symbol") if is_by_symbol else (frame.samples, "frame")
        if longest >= span:
            raise InputError(
                f"A delay of {longest:g} samples is refused: it must stay below the {span} samples "
                f"of a {name}. Raise waveform.delay_bins={frame.delay_bins}."
            )
        # An ideal path is cyclic within its symbol, whatever the prefix.
        if (
            frame.prefix != "none"
            and longest > frame.prefix_samples
            and not scenario.paths(0).ideal
        ):
            raise InputError(
                f"waveform.prefix_samples={frame.prefix_samples} is refused: the longest delay is "
                f"{longest:g} samples. Use {math.ceil(longest)} or more."
            )
        if not is_built_in(self):
            self._require_unitary()
        yield from ()

    def _require_unitary(self) -> None:
        bins = complex_normal(np.random.default_rng(0), (2, self.frame.samples))
        samples = self.modulate(bins.copy())
        keeps_energy = np.shape(samples) == bins.shape and np.allclose(
            energy(samples).sum(axis=-1), energy(bins).sum(axis=-1)
        )
        if not (keeps_energy and np.allclose(self.demodulate(samples), bins, atol=1e-5)):
            raise InputError(
                f"waveform={self.name} is refused: it is not unitary. On the last axis, modulate "
                'must keep the energy (as norm="ortho" does), and demodulate must undo it.'
            )

    def unread(self, scenario: ChannelFacts) -> Unread:
        if self.prefix == "none":
            yield "prefix_samples charge_prefix", "waveform.prefix=none sends no prefix"
        elif not self.prefix_samples:
            yield "charge_prefix", "without delays the prefix has no length"
        elif not (
            scenario.study.reports_rates
            or scenario.power_axis == "ebn0_db"
            or scenario.objective.serves_all
        ):
            yield "charge_prefix", "it changes rates and Eb/N0, and this run has neither"
        if scenario.reach.is_flat and not self.is_charged:
            yield "prefix prefix_samples", "a flat channel needs no prefix"

    @property
    def is_charged(self) -> bool:
        """Whether a prefix of some length is paid for."""
        return self.charge_prefix and bool(self.prefix_samples)

    @cached_property
    def frame(self) -> Frame:
        """The grid and its prefix, which is all that a channel sees of the waveform."""
        return Frame(self.delay_bins, self.doppler_bins, self.prefix, self.prefix_samples or 0)

    def fitted(self, delay_samples: float, doppler_bins: float) -> Self:
        """The waveform with its open keys set for the longest delay and the largest Doppler."""
        if self.prefix_samples is not None:
            return self
        return replace(self, prefix_samples=math.ceil(delay_samples))
