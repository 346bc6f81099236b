"""The LMMSE equaliser and the coexistence link, against dense matrices and at larger sizes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from tracemalloc import get_traced_memory, start, stop

import numpy as np

from benchmarks.common import Row, ratio, scenario, timed
from benchmarks.plain_link import plain_errors
from rsmasim.arrays import Array, complex_normal
from rsmasim.link import Codec, Downlink, Qam, run_link
from rsmasim.papers.abela.complexity import operation_counts
from rsmasim.studies import Scenario

ONE_USER = "study=ber channel=ntn_tdl access=sdma optimizer=none system.users=1 system.antennas=1"
RNG = np.random.default_rng(0)


def measure() -> Iterator[Row]:
    small, large = (_lmmse(symbols) for symbols in (16, 160))
    dense_s, fast_s, large_s = timed(small[0], 3)[0], timed(small[1], 50)[0], timed(large[1], 20)[0]
    yield "LMMSE at 1024 symbols, against a dense solve", ratio(dense_s, fast_s), "150x"
    yield "  largest difference", f"{np.abs(small[0]() - small[1]()).max():.1e}", ""
    growth = (
        f"{large_s / fast_s:.1f}x the time, "
        f"{_peak_bytes(large[1]) / _peak_bytes(small[1]):.1f}x the memory"
    )
    yield "  at ten times the size", growth, "10x"

    counts = operation_counts(256, 4)
    for name, sic in (("sic_free", False), ("sic", True)):
        setting = scenario(f"access=coexistence study=ber sweep.snr_db=20 receiver.sic={sic}")
        few = _link(setting, 16)
        dense_s, fast_s = (
            timed(lambda s=sic, f=few: plain_errors(f, s, RNG), 3)[0] / 16,
            _frame_seconds(setting),
        )
        what = f"Coexistence link, {name}, {counts[name]} operations by eq. 34"
        yield what, f"{ratio(dense_s, fast_s)}, {1 / fast_s:,.0f} frames/s", "100x"
    long_s = _frame_seconds(
        scenario("access=coexistence study=ber receiver.sic=true waveform.delay_bins=4096")
    )
    yield "  at 4096 subcarriers", f"{long_s / fast_s:.1f}x the time", "N log N is 24x"


def _link(setting: Scenario, frames: int) -> Downlink:
    design = setting.design(0, setting.geometry(0))
    return setting.links(design, [setting.paths(trial) for trial in range(frames)])[0]


def _frame_seconds(setting: Scenario) -> float:
    """From drawn gains to counted errors. `replace` drops the channel that a link has cached."""
    frames = setting.batch_trials
    link = _link(setting, frames)
    codecs = [Codec(Qam(2), 1, len(layer.active)) for layer in link.layers]
    return timed(lambda: run_link([replace(link)], setting.receiver, codecs, [RNG]), 50)[0] / frames


def _lmmse(symbols: int) -> tuple[Callable[[], Array], Callable[[], Array]]:
    """The dense and the banded equaliser of one frame. Each is given its form of the channel."""
    setting = scenario(
        f"{ONE_USER} sweep.snr_db=20 waveform.delay_bins=64 waveform.doppler_bins={symbols}"
    )
    link, size = _link(setting, 1), 64 * symbols
    received = complex_normal(RNG, (1, 1, size))

    def dense() -> Array:
        matrix = link.amplitudes[0] * link.channels[0].matrix[0]
        gram = matrix.conj().T @ matrix + np.eye(size)
        return link.waveform.demodulate(np.linalg.solve(gram, matrix.conj().T @ received[0, 0]))

    def banded() -> Array:
        return next(setting.receiver.equalizers(link, [link.plan.steps[0]])).estimate(received)[
            0, 0
        ]

    return dense, banded


def _peak_bytes(work: Callable[[], Array]) -> int:
    start()
    work()
    peak = get_traced_memory()[1]
    stop()
    return peak
