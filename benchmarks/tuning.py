"""How often a throughput's interval covers its mean over the seeds, with and without the tuning."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common import Row
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Request, parse_overrides
from rsmasim.reports.statistics import mean_interval, widened

LINK = (
    "study=throughput code=ldpc study.symbols=128 study.blocks=4 sweep.snr_db=20 optimizer=rzf "
    "waveform=narrowband csit=gauss_markov csit.rho=0.9"
)
FEW = "study.tuning_draws=4 study.tuning_blocks=10"
PRACTICAL = (
    "access=tdma study.tuning_draws=16 study.tuning_blocks=12 study.samples=6 study.mcs=nr64"
)
CASES = {
    "RSMA, tuned on 4 draws": f"{LINK} {FEW}",
    "TDMA, tuned on 16 draws": f"{LINK} {PRACTICAL}",
    "The same with a line of sight": f"{LINK} {PRACTICAL} channel.rician_factor_db=10",
    "RSMA for the outage, tuned on 4 draws": f"{LINK} {FEW} study.adaptation=outage",
    "TDMA for the outage, tuned on 16 draws": f"{LINK} {PRACTICAL} study.adaptation=outage",
}


def covered(line: str, seeds: int, trials: int = 30) -> tuple[float, float, float]:
    """The coverage by the trials alone and with the margin, and the width over the needed."""
    (job,) = load_experiment(parse_overrides(line.split(), Request())).campaign.jobs.values()
    found = []
    for seed in range(seeds):
        scenario, state = replace(job, seed=seed), {}
        while "done" not in state:
            state = scenario.calibrate(state)
        measured = scenario.measure(range(trials), state)
        own = mean_interval(np.array([one.metrics["throughput"] for one in measured]))
        found.append((*own, widened(own, measured[0].metrics["tuning_margin_throughput"]).high))
    mean, _, narrow, wide = np.transpose(found)
    miss = np.abs(mean - mean.mean())
    shares = (float(np.mean(miss <= high - mean)) for high in (narrow, wide))
    return *shares, float((wide - mean).mean() / (1.96 * mean.std()))


def measure() -> Iterator[Row]:
    for name, line in CASES.items():
        without, with_it, width = covered(line, 200)
        yield (
            name,
            f"{with_it:.0%} ({without:.0%} without it), {width:.1f} times as wide as needed",
            "93%",
        )
