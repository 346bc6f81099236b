"""Max-min RSMA: sqp against wmmse from the same start, and the exact average against samples."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row, ratio, scenario, timed
from rsmasim.arrays import NATS_PER_BIT
from rsmasim.optimizers import Optimizer, Sqp, Wmmse
from rsmasim.optimizers.starts import single_start

COMMON = "objective=max_min csit=scaled sweep.alpha=0.8 waveform=narrowband"
CELLULAR = "channel=rayleigh system.antennas=6 system.users=6 system.groups=[2,2,2] sweep.snr_db=20"
DRAWS = 8


def measure() -> Iterator[Row]:
    for name, line, target in (
        ("6 antennas", CELLULAR, "15x"),
        ("GEO", "channel=geo sweep.feed_watts=60", "7x"),
    ):
        (slow_s, theirs), (fast_s, ours) = (_ascents(line, kind()) for kind in (Wmmse, Sqp))
        yield f"Max-min design, {name}, against wmmse", ratio(slow_s, fast_s), target
        yield f"  mean rate of {DRAWS} draws", f"{ours:.4f} against {theirs:.4f}", "within 0.02"
        sampled_s, _ = _ascents(f"{line} csit.average=sampled", Sqp())
        yield "  exact average against 1000 samples", ratio(sampled_s, fast_s), "as fast"


def _ascents(line: str, optimizer: Optimizer) -> tuple[float, float]:
    """Seconds and bit/s/Hz an ascent. Compiling, by Numba or CVXPY, is left out."""
    setting = scenario(f"{COMMON} {line}")
    problems = [setting.problem(trial, setting.geometry(trial)) for trial in range(DRAWS)]
    tasks = [(p, p.plans[0], single_start(p, p.model(p.plans[0]), matched=False)) for p in problems]
    optimizer.refine(*tasks[0])
    seconds, designs = timed(lambda: [optimizer.refine(*task) for task in tasks])
    return seconds / DRAWS, np.mean([design.trace[-1] for design in designs]) / NATS_PER_BIT
