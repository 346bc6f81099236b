"""The iterative detector against LMMSE, its rivals and its bounds, on the same QPSK frames."""

import time
from collections import Counter
from collections.abc import Iterator
from statistics import median

import numpy as np

from benchmarks import plain_detectors as plain
from benchmarks.common import Row, scenario, timed
from rsmasim.arrays import Array, complex_normal, energy
from rsmasim.link import Qam
from rsmasim.receivers import Iterative, Lmmse

LINK = "study=ber system.users=1 system.antennas=1 optimizer=none access=sdma"
FRAME = " waveform.delay_bins={} waveform.doppler_bins={}"
FOUR_TAPS = " channel=two_tap channel.delay_samples=[0,1,2,3] channel.doppler_bins=[0,1,-1,2]"
THREE_TAPS = " channel=two_tap channel.delay_samples=[0,1,2] channel.doppler_bins=[0,1,0]"
EVA = " channel=tdl channel.profile=EVA channel.speed_kmh=500"
QPSK = Qam(2)
# The settings, the SNRs in dB, the frames at each, and the BER at which the SNRs are compared.
CURVES = {
    **{
        f"8 symbols of {name.upper()}, three taps": (
            f"{THREE_TAPS}{FRAME.format(4, 2)} waveform={name}",
            range(8, 21, 2),
            3000,
            1e-2,
        )
        for name in ("otfs", "afdm", "ofdm")
    },
    "64 x 16 OTFS, four taps": (FOUR_TAPS + FRAME.format(64, 16), range(14, 25, 2), 1000, 1e-4),
    "32 x 8 OTFS, EVA at 500 km/h": (EVA + FRAME.format(32, 8), range(12, 29, 4), 400, 1e-3),
}


def measure() -> Iterator[Row]:
    for name, (line, snrs_db, frames, goal) in CURVES.items():
        points = [errors_and_times(f"{LINK}{line} sweep.snr_db={snr}", frames) for snr in snrs_db]
        for detector in points[0][0]:
            rates = np.array([errors[detector] for errors, _ in points])
            spent = np.mean([times[detector] / times["LMMSE"] for _, times in points])
            figure = f"{crossing_db(snrs_db, rates, goal)}, {spent:.1f} times LMMSE's time"
            yield f"{name}, {detector}, BER {goal:g}", figure, ""
    for taps, channel in (("four taps", FOUR_TAPS), ("EVA", EVA)):
        for waveform in ("otfs", "afdm", "ofdm"):
            line = f"{LINK}{channel} waveform={waveform} sweep.snr_db=12"
            small, large = (
                [
                    _trial_s(f"{line}{FRAME.format(64, symbols)} receiver={r}")
                    for r in ("lmmse", "iterative")
                ]
                for symbols in (16, 128)
            )
            figure = f"{small[1] / small[0]:.1f} times LMMSE ({1e3 * small[1]:.3g} ms), "
            figure += f"{large[1] / small[1]:.1f} times that at 64 x 128"
            yield f"A whole trial, 64 x 16 {waveform.upper()}, {taps}", figure, "10; near 8"


def errors_and_times(line: str, frames: int) -> tuple[dict[str, float], Counter]:
    """Each detector's BER and CPU seconds. The rivals are handed their sparse matrix for free."""
    job, rng = scenario(line), np.random.default_rng(0)
    errors, seconds = Counter(), Counter()
    for trial in range(frames):
        geometry = job.geometry(trial)
        link = job.links(job.design(trial, geometry), [geometry.paths])[0]
        size, steps = job.waveform.frame.samples, list(link.plan.steps)
        bits = rng.integers(0, 2, 2 * size, dtype=np.uint8)
        sent = QPSK.modulate(bits)
        samples = link.send({0: sent[None, None]}) + complex_normal(rng, (1, 1, size))
        bins, (rows, values) = job.waveform.demodulate(samples)[0, 0], _columns(link)

        def count(name: str, detect, *given, bits: Array = bits) -> Array:
            start = time.process_time()
            found = detect(*given)
            seconds[name] += time.process_time() - start
            errors[name] += (QPSK.decide(found) != bits).mean() / frames
            return found

        if not trial:
            plain.rake(rows, values, bins, plain.message_passing(rows, values, bins))
        linear = count("LMMSE", _detect, Lmmse(), link, steps, samples)
        count("expectation propagation", _detect, Iterative(), link, steps, samples)
        count("message passing", plain.message_passing, rows, values, bins)
        count("MRC rake after LMMSE", plain.rake, rows, values, bins, linear)
        seconds["MRC rake after LMMSE"] += seconds["LMMSE"] * (trial == frames - 1)
        if size <= 8:
            matrix = job.waveform.demodulate(link.send({0: link.unit_symbols(0)}))[0].T
            count("maximum likelihood", plain.maximum_likelihood, matrix, bins)
        errors["matched-filter bound"] += QPSK.awgn_ber(energy(values).sum(axis=1)).mean() / frames
    return dict(errors), seconds


def crossing_db(snrs_db: range, rates: Array, goal: float) -> str:
    """The SNR at which a falling error rate first reaches the goal, between two points."""
    below = np.flatnonzero(rates <= goal)
    if not len(below) or not below[0]:
        return f"not crossed: {rates[0]:.1e} to {rates[-1]:.1e}"
    pair = slice(below[0], below[0] - 2 if below[0] > 1 else None, -1)
    return f"{np.interp(np.log(goal), np.log(rates[pair].clip(goal / 100)), snrs_db[pair]):.2f} dB"


def _columns(link) -> tuple[Array, Array]:
    """Under whole paths on OTFS each symbol lands on one bin a path, so no matrix is needed."""
    waveform = link.waveform
    if waveform.frame.samples <= 256:
        return plain.sparse_columns(waveform.demodulate(link.send({0: link.unit_symbols(0)}))[0].T)
    rows, values, ones = [], [], waveform.modulate(np.ones((1, 1, waveform.frame.samples), complex))
    for weight, delay, doppler in zip(
        link.weights[0, 0], link.delays[0], link.dopplers[0], strict=True
    ):
        path = link.through(np.array([[weight * link.amplitudes[0]]]), delay, doppler)
        rows.append(waveform.arrival(int(delay), int(doppler)))
        values.append(waveform.demodulate(path.apply(ones))[0, 0, rows[-1]])
    return np.array(rows).T.copy(), np.array(values).T.copy()


def _detect(receiver, link, steps, samples: Array) -> Array:
    return next(receiver.equalizers(link, steps)).detect(samples, QPSK, True)[0].ravel()


def _trial_s(line: str) -> float:
    job = scenario(line)
    trials = range(max(job.batch_trials, 16))
    job.measure(trials[:1], {})
    return median(timed(lambda: job.measure(trials, {}))[0] for _ in range(3)) / len(trials)
