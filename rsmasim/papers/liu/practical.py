"""Their practical OFDM receiver: Zadoff-Chu pilots, Moose's offset estimate and least squares."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, phasor
from rsmasim.errors import InputError
from rsmasim.link import Downlink
from rsmasim.receivers import Estimator, OneTapDetector, Receiver
from rsmasim.receivers.reception import DEFAULT_ESTIMATOR
from rsmasim.registry import register
from rsmasim.schema import no_key
from rsmasim.waveforms import Waveform

PILOT_SYMBOLS = 2


@dataclass(frozen=True)
class Moose(Estimator):
    """Takes out the carrier offset, and holds one measured gain for each subcarrier."""

    def acquire(self, link: Downlink, received: Array) -> tuple[Downlink, Array]:
        """The link with its measured gains, and the samples without the offset."""
        return synchronize(link, received)


@register("practical")
@dataclass(frozen=True)
class Practical(Receiver):
    """OFDM with two Zadoff-Chu pilot symbols, Moose's offset estimate and least squares."""

    needs = {"waveform": ("ofdm",), "study": ("ber",), "access": ("sdma",)}
    detection = "bin"
    detector = OneTapDetector()

    sic: bool = no_key(True)
    knowledge: Any = no_key("perfect")
    estimator: str = no_key(DEFAULT_ESTIMATOR)
    _: KW_ONLY
    sic_residual: float = no_key(0.0)
    pilot_db: float | None = no_key(None)

    def adapt(self, plan: Plan, waveform: Waveform) -> Plan:
        """The plan with the first two symbols given to the pilot."""
        data = np.arange(waveform.frame.samples) >= PILOT_SYMBOLS * waveform.delay_bins
        plan = plan.with_bin_power([data.astype(float)] * len(plan.streams))
        return replace(plan, pilot=zadoff_chu_pilot(waveform))

    def channel_estimator(self) -> Estimator:
        """Moose's estimator, whatever the keys say."""
        return Moose()

    def verify(self, scenario: Any) -> Iterator[str]:
        """Refuse a frame without room for the pilot; warn of an offset beyond Moose's range."""
        waveform, streams = scenario.waveform, len(scenario.plan.streams)
        if (antennas := scenario.system.antennas) != 1:
            raise InputError(f"system.antennas={antennas} is refused: receiver=practical has 1.")
        if not scenario.system.is_plain or scenario.system.transmitters > 1:
            raise InputError(
                "receiver=practical is refused here: it is defined for a downlink from one "
                "transmitter to one antenna. Use receiver=lmmse."
            )
        if streams != 1 or waveform.doppler_bins <= PILOT_SYMBOLS:
            raise InputError(
                f"receiver=practical is refused with {streams} streams and "
                f"waveform.doppler_bins={waveform.doppler_bins}: it needs one stream "
                "(system.users=1) and at least 3 symbols, of which 2 are pilots."
            )
        limit = 0.5 * waveform.delay_bins / symbol_period(waveform)
        if abs(scenario.channel.carrier_offset(scenario.layout)) >= limit:
            yield (
                f"Moose's estimator resolves offsets below {limit:.3g} subcarriers only, so at "
                "larger ones the practical receiver fails by construction."
            )


def zadoff_chu_pilot(waveform: Waveform) -> Array:
    """The samples (n,) of an OFDM frame whose first two symbols hold the root-1 sequence."""
    size = waveform.delay_bins
    bins, index = np.zeros((waveform.doppler_bins, size), complex), np.arange(size)
    bins[:PILOT_SYMBOLS] = phasor(-index * (index + size % 2) / (2 * size))
    return waveform.modulate(bins.ravel())


def symbol_period(waveform: Waveform) -> int:
    """Samples from one OFDM symbol to the next."""
    frame = waveform.frame
    return frame.delay_bins + frame.gap_samples


def moose_offset(waveform: Waveform, received: Array) -> Array:
    """The carrier offset in subcarriers, (...), from the turn between the two pilot symbols."""
    size = waveform.delay_bins
    turn = np.vecdot(received[..., :size], received[..., size : 2 * size])
    return np.angle(turn) / (2 * np.pi) * size / symbol_period(waveform)


def synchronize(link: Downlink, received: Array) -> tuple[Downlink, Array]:
    """Remove Moose's offset, and hold the least-squares gains of the second pilot symbol."""
    assert link.plan.pilot is not None
    waveform, size = link.waveform, link.waveform.delay_bins
    symbol, within = np.divmod(np.arange(waveform.frame.samples), size)
    time = symbol * symbol_period(waveform) + within
    received = received * phasor(-moose_offset(waveform, received)[..., None] * time / size)
    second = slice(size, 2 * size)
    known = link.amplitudes[0] * waveform.demodulate(link.plan.pilot)[second]
    gains = waveform.demodulate(received[:, 0])[:, second] / known
    return replace(link, held=np.tile(gains, waveform.doppler_bins)), received
