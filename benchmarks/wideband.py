"""Beams on tiles against flat designs and one beam, and the receivers of large OFDM frames."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common import Row, command, scenario, timed
from rsmasim.channels import Paths
from rsmasim.csit import ChannelEstimate
from rsmasim.rates import EquivalentChannel
from rsmasim.waveforms import Narrowband

TRIALS = range(4)
STILL = (
    "channel.speed_m_s=0 waveform=cp_ofdm waveform.charge_prefix=false waveform.doppler_bins=1 "
    "system.antennas=4 system.users=3 sweep.snr_db=20 precoding.subcarriers=1"
)
ROBUST = (
    "csit=gauss_markov csit.rho=0.85 waveform.delay_bins=64 waveform.doppler_bins=16 "
    "sweep.snr_db=20"
)
ALONE = "channel=tdl system.antennas=1 system.users=1 access=sdma optimizer=none"
WIDE = f"{ALONE} waveform.delay_bins=256 waveform.doppler_bins=14 sweep.snr_db=10"
FADING = (
    f"{ALONE} study=ber study.modulation=256qam channel.profile=C channel.delay_spread_ns=300 "
    "channel.spacing_hz=30e3 channel.carrier_hz=3.5e9 channel.speed_kmh=60 receiver=lmmse "
    "waveform.delay_bins=64 waveform.doppler_bins=14"
)


def measure() -> Iterator[Row]:
    tiled_s, tiled = _designs(f"{STILL} waveform.delay_bins=64")
    flat_s, flat = _flat_designs()
    yield "RSMA on 64 still subcarriers", f"{64 * tiled_s / flat_s:.1f} flat designs", "under 32"
    yield "Its least lead over them", f"{(tiled - flat).min():+.4f} nats", "0 or more"
    wide_s = _designs(f"{STILL} waveform.delay_bins=1024")[0]
    yield "The same on 1024 subcarriers", f"{wide_s / tiled_s:.1f}x the time", "16x"
    sizes = [_megabytes(f"{STILL} waveform.delay_bins={size}") for size in (64, 256, 1024)]
    yield "Memory on 64, 256 and 1024", ", ".join(f"{one:.0f} MB" for one in sizes), "linear"
    for frame in ("waveform=otfs", "waveform=cp_ofdm"):
        one, many = (
            _designs(f"{ROBUST} {frame} precoding.subcarriers={k}")[0] for k in ("null", 4)
        )
        yield f"16 subbands over one beam, {frame}", f"{many / one:.1f}x", "at most 10x"
    for study in ("study=ber code=ldpc", "study=rate"):
        lines = [
            f"{WIDE} {study} {w}" for w in ("waveform=cp_ofdm receiver=one_tap", "receiver=lmmse")
        ]
        (tap_s, lmmse_s), (tap_mb, lmmse_mb) = map(_trials, lines), map(_megabytes, lines)
        figure = f"{tap_s / lmmse_s:.2f}x the time, {tap_mb:.0f} against {lmmse_mb:.0f} MB"
        yield f"One-tap OFDM over LMMSE OTFS on 256 x 14, {study}", figure, "under 1x"
        growth = _trials(f"{lines[0]} waveform.delay_bins=1024") / tap_s
        yield "One tap on four times the subcarriers", f"{growth:.1f}x the time", "4x"
    low_s, high_s = (_trials(f"{FADING} sweep.snr_db={snr_db}") for snr_db in (20, 35))
    figure = f"{high_s / low_s:.1f}x ({high_s / len(TRIALS):.2f} s a trial)"
    yield "OTFS error rates on 64 x 14, 35 dB over 20 dB", figure, "at most 2x"


def _designs(line: str) -> tuple[float, np.ndarray]:
    one = scenario(line)
    one.design(len(TRIALS), one.geometry(len(TRIALS)))
    return timed(lambda: np.array([one.design(t, one.geometry(t)).trace[-1] for t in TRIALS]))


def _flat_designs() -> tuple[float, np.ndarray]:
    """Each subcarrier designed alone, at the same power."""
    one = scenario(f"{STILL} waveform.delay_bins=64")
    flat = replace(one, waveform=Narrowband())

    def each(trial: int) -> float:
        paths = one.paths(trial)
        turns = np.exp(-2j * np.pi * np.fft.fftfreq(64)[:, None, None] * paths.delay_samples)
        channels = np.einsum("mkq,kqa->mka", paths.gain * turns, paths.steering)
        known = (ChannelEstimate.exact(Paths.flat(channel)) for channel in channels)
        return np.mean(
            [flat.design(0, EquivalentChannel(k, flat.waveform)).trace[-1] for k in known]
        )

    each(len(TRIALS))
    return timed(lambda: np.array([*map(each, TRIALS)]))


def _trials(line: str) -> float:
    one = scenario(line)
    return timed(lambda: one.measure(TRIALS, {}), 2)[0]


def _megabytes(line: str) -> float:
    return command(f"run {line} trials=2 workers=1").megabytes
