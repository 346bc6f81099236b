"""Receivers. Each picks a rate model to design with and an equaliser for real samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from rsmasim.access import Plan, Step
from rsmasim.arrays import Array, round_half_up
from rsmasim.channels import Channel, NtnTdl, Paths, Reach
from rsmasim.errors import InputError
from rsmasim.link import estimation
from rsmasim.link.covariance import Inverse, invert
from rsmasim.link.downlink import Downlink
from rsmasim.link.equalizers import Equalizer, LmmseEqualizer, TapEqualizer
from rsmasim.rates import Detection
from rsmasim.registry import Part, register
from rsmasim.schema import Unread
from rsmasim.waveforms import Otfs, Waveform

if TYPE_CHECKING:
    from rsmasim.studies import Scenario


@dataclass(frozen=True)
class Receiver(Part):
    """`sic` subtracts each decoded stream. `estimated` knowledge comes from the frame's pilot."""

    group = "receiver"
    kinds: ClassVar[tuple[str, ...]] = ("equalizer",)
    detection: ClassVar[Detection] = "frame"

    sic: bool = True
    knowledge: Literal["perfect", "estimated"] = "perfect"
    estimator: Literal["affine", "frequency"] = "affine"

    def adapt(self, plan: Plan, waveform: Waveform) -> Plan:
        """The plan as this receiver follows it."""
        return plan if self.sic else replace(plan, cancels=False)

    def tune(self, paths: Paths, waveform: Waveform) -> Paths:
        """The paths as they appear after the front end."""
        return paths

    def acquire(self, link: Downlink, received: Array) -> tuple[Downlink, Array]:
        """The link as the receiver believes it to be, and the samples without the pilot."""
        if link.plan.pilot is None:
            return link, received
        if self.knowledge == "estimated":
            link = estimation.estimate_gains(link, received, self.estimator == "frequency")
        return link, received - link.send({}, pilot=True)

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """The equaliser of each of one user's steps."""
        raise NotImplementedError

    def check(
        self, plan: Plan, waveform: Waveform, channel: Channel, reach: Reach
    ) -> Iterator[str]:
        """Raise InputError if the receiver cannot work here, and yield any warnings."""
        if self.knowledge == "estimated" and plan.pilot is None:
            raise InputError(
                "receiver.knowledge=estimated is refused: these frames hold no pilot. It works "
                "with access=coexistence, and receiver=practical brings pilots of its own."
            )
        if self.knowledge == "estimated" and self.estimator == "frequency" and reach.doppler_bins:
            raise InputError(
                "receiver.estimator=frequency is refused under a Doppler of "
                f"{reach.doppler_bins:g} bins, which moves the pilot off its subcarriers. Use "
                "receiver.estimator=affine, or a channel whose Dopplers are all 0."
            )
        yield from ()

    def unread(self, scenario: "Scenario") -> Unread:
        if max(map(len, scenario.plan.orders)) == 1:
            yield "sic", "no user decodes more than one stream"
        if self.knowledge == "perfect":
            yield "estimator", "receiver.knowledge=perfect estimates nothing"


@register("joint")
@dataclass(frozen=True)
class Joint(Receiver):
    """Detects the whole frame at once: the log-det rate. It has no equaliser."""

    kinds = ()


@register("lmmse")
@dataclass(frozen=True)
class Lmmse(Receiver):
    """Linear MMSE over the whole frame, then each symbol alone."""

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        # Streams on different waveforms are equalised as one white signal, which keeps the band.
        as_white = link.plan.pilot is not None
        inverses: dict[tuple[int, ...], Inverse] = {}
        for step in steps:
            if step.undecoded not in inverses:
                inverses[step.undecoded] = _remembering(invert(link, step.undecoded, as_white))
            yield LmmseEqualizer(link, step, inverses[step.undecoded], exact=not as_white)


@register("one_tap")
@dataclass(frozen=True)
class OneTap(Receiver):
    """One gain a bin; leakage from other bins counts as noise."""

    detection = "bin"

    remove_doppler: bool = False

    def tune(self, paths: Paths, waveform: Waveform) -> Paths:
        return paths.derotated(waveform.frame.samples) if self.remove_doppler else paths

    def unread(self, scenario: "Scenario") -> Unread:
        yield from super().unread(scenario)
        if not scenario.reach.doppler_bins:
            yield "remove_doppler", "this channel has no Doppler"

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        return (TapEqualizer(link, step) for step in steps)


@register("symbolwise")
@dataclass(frozen=True)
class Symbolwise(Receiver):
    """Reads each symbol where the first path puts it; all other paths count as noise."""

    detection = "path"

    mui: Literal["physical", "printed"] = "physical"

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        first = round_half_up(np.array([link.delays[0, 0], link.dopplers[0, 0]]))
        cells = link.waveform.arrival(*first.astype(int))
        return (TapEqualizer(link, step, cells) for step in steps)

    def check(
        self, plan: Plan, waveform: Waveform, channel: Channel, reach: Reach
    ) -> Iterator[str]:
        shifts = isinstance(waveform, Otfs) and waveform.prefix == "frame" and reach.whole
        if self.mui == "printed" and (plan.is_plain or not shifts):
            raise InputError(
                "receiver.mui=printed is refused: that formula is defined for a map of bins on "
                "waveform=otfs with waveform.prefix=frame and whole taps. Use physical."
            )
        yield from super().check(plan, waveform, channel, reach)


@register("practical")
@dataclass(frozen=True)
class Practical(Receiver):
    """OFDM with two Zadoff-Chu pilot symbols, Moose's offset estimate and least squares."""

    needs = {"waveform": ("ofdm",), "study": ("ber",), "access": ("sdma",)}
    detection = "bin"

    def adapt(self, plan: Plan, waveform: Waveform) -> Plan:
        data = np.arange(waveform.frame.samples) >= estimation.PILOT_SYMBOLS * waveform.delay_bins
        plan = plan.with_bin_power([data.astype(float)] * len(plan.streams))
        return replace(plan, pilot=estimation.zadoff_chu_pilot(waveform))

    def acquire(self, link: Downlink, received: Array) -> tuple[Downlink, Array]:
        return estimation.synchronize(link, received)

    def unread(self, scenario: "Scenario") -> Unread:
        yield "receiver.*", "receiver=practical has one stream, and an estimator of its own"

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        return (TapEqualizer(link, step) for step in steps)

    def check(
        self, plan: Plan, waveform: Waveform, channel: Channel, reach: Reach
    ) -> Iterator[str]:
        if len(plan.streams) != 1 or waveform.doppler_bins <= estimation.PILOT_SYMBOLS:
            raise InputError(
                f"receiver=practical is refused with {len(plan.streams)} streams and "
                f"waveform.doppler_bins={waveform.doppler_bins}: it needs one stream "
                "(system.users=1) and at least 3 symbols, of which 2 are pilots."
            )
        limit = 0.5 * waveform.delay_bins / estimation.symbol_period(waveform)
        offset = (
            channel.offset(waveform.doppler_bins)
            if isinstance(channel, NtnTdl)
            else reach.doppler_bins / waveform.doppler_bins
        )
        if abs(offset) >= limit:
            yield (
                f"Moose's estimator resolves offsets below {limit:.3g} subcarriers only, so at "
                "larger ones the practical receiver fails by construction."
            )


def _remembering(inverse: Inverse) -> Inverse:
    """Without SIC, one step after another asks about the very same samples."""
    last: list[Array] = []

    def apply(samples: Array) -> Array:
        if not last or last[0] is not samples:
            last[:] = samples, inverse(samples)
        return last[1]

    return apply
