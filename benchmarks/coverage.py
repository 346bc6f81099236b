"""How often each kind of 95% interval covers the truth, on laws whose truth is known."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import erfc, exp1

from benchmarks.common import Row
from rsmasim.link import Qam
from rsmasim.reports.run import Run
from rsmasim.reports.statistics import error_interval, least_mean_interval, mean_interval
from rsmasim.runner.campaign import Cell, Stop
from rsmasim.runner.samples import Samples
from rsmasim.scorecard.claims import Claim
from rsmasim.scorecard.verdicts import judge

# Each case gives, for a generator and a number of trials, the truth and the interval's two ends.
Case = Callable[[np.random.Generator, int], tuple[float, float, float]]


def rates(fades, snr):
    return np.log2(1 + snr * fades)


def ergodic(snr):
    return np.exp(1 / snr) * exp1(1 / snr) / np.log(2)


def bit_errors(rng, fades, snr, bits):
    return rng.binomial(bits, erfc(np.sqrt(snr * fades / 2)) / 2), np.full(len(fades), bits)


def mean_rate(snr):
    return lambda rng, trials: (
        ergodic(snr),
        *mean_interval(rates(rng.exponential(size=trials), snr))[1:],
    )


def fading_ber(snr, bits):
    return lambda rng, trials: (
        Qam(2).rayleigh_ber(snr),
        *error_interval(*bit_errors(rng, rng.exponential(size=trials), snr, bits))[1:],
    )


def awgn_ber(rng, trials):
    return Qam(2).awgn_ber(9), *error_interval(*bit_errors(rng, np.ones(trials), 9, 2048))[1:]


def outage(rng, trials):
    return 0.1, *error_interval(10 * (rng.random(trials) < 0.1), np.full(trials, 10))[1:]


def least(*snrs):
    return lambda rng, trials: (
        ergodic(min(snrs)),
        *least_mean_interval(rates(rng.exponential(size=(trials, len(snrs))), np.array(snrs)))[1:],
    )


def stopped(stop, is_error_rate):
    def case(rng, trials):
        fades, cell = rng.exponential(size=trials), Cell("", {}, "", trials, "x", stop=stop)
        errors, counts = bit_errors(rng, fades, 100, 2048)
        values = {"x": errors.astype(float) if is_error_rate else rates(fades, 100)}
        every = Samples(cell, np.ones(trials, bool), values, {"x": counts} if is_error_rate else {})
        truth = Qam(2).rayleigh_ber(100) if is_error_rate else ergodic(100)
        return truth, *every.settled()[0].interval("x")[1:]

    return case


def judged(claim, columns, intervals):
    """The interval that a claim gets on the paired series A and B."""
    trials = pd.concat(
        pd.DataFrame({"series": name, "metric": "x", **own}).reset_index(names="trial")
        for name, own in zip("AB", columns, strict=True)
    )
    results = pd.DataFrame(intervals, columns=["mean", "ci_low", "ci_high"])
    results = results.assign(series=["A", "B"], metric="x", failed=0)
    verdict = judge(claim, Run(Path(), results, {"axes": []}, lambda _: trials), {"A": {}, "B": {}})
    return verdict.ci_low, verdict.ci_high


def gain(rng, trials):
    fades = rng.exponential(size=trials)
    both = [rates(fades, snr) for snr in (20, 10)]
    claim = Claim("", "gain", "A", over="B", at_least=0)
    ends = judged(claim, [{"value": one} for one in both], [*map(mean_interval, both)])
    return 100 * (ergodic(20) / ergodic(10) - 1), *ends


def ber_difference(rng, trials):
    fades = rng.exponential(size=trials)
    both = [bit_errors(rng, fades, snr, 2048) for snr in (50, 100)]
    columns = [{"errors": errors, "count": counts} for errors, counts in both]
    ends = judged(Claim("", "ordering", ["A", "B"]), columns, [error_interval(*b) for b in both])
    return Qam(2).rayleigh_ber(50) - Qam(2).rayleigh_ber(100), *ends


CASES: dict[str, Case] = {
    "A mean: the Rayleigh rate at 20 dB": mean_rate(100),
    "The same at -10 dB, where it is skewed": mean_rate(0.1),
    "BER of QPSK in white noise, 2048 bits a trial": awgn_ber,
    "BER on Rayleigh at 20 dB, 32 bits a trial": fading_ber(100, 32),
    "The same with 2048 bits a trial": fading_ber(100, 2048),
    "The same at 30 dB": fading_ber(1000, 2048),
    "BLER of 0.1, with a trial's ten blocks failing together": outage,
    "The least of six tied users' mean rates, at 10 dB": least(*[10] * 6),
    "The same at -10 dB": least(*[0.1] * 6),
    "The least of three, one of them 1 dB weaker": least(10, 12.6, 12.6),
    "The least of three, one of them 10 dB weaker": least(10, 100, 100),
    "A mean with `stop.relative_error=0.1`": stopped(Stop(relative_error=0.1), False),
    "BER on Rayleigh with `stop.errors=100`": stopped(Stop(errors=100), True),
    "BER on Rayleigh with `stop.relative_error=0.5`": stopped(Stop(relative_error=0.5), True),
    "A claim's gain of one rate over another": gain,
    "A claim's difference of two BERs on Rayleigh": ber_difference,
}


def coverage(case: Case, trials: int, seeds: int) -> float:
    found = (case(np.random.default_rng([trials, seed]), trials) for seed in range(seeds))
    return float(np.mean([low <= truth <= high for truth, low, high in found]))


def measure() -> Iterator[Row]:
    for name, case in CASES.items():
        shares = (f"{coverage(case, trials, 1000):.0%} at {trials}" for trials in (20, 100, 2000))
        yield name, f"{', '.join(shares)} trials", "93%"
