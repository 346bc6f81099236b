"""One robust RSMA-OTFS design, and its kernel, against plain NumPy and a convex solver."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row, ratio, scenario, timed
from rsmasim.access import Design
from rsmasim.arrays import complex_normal
from rsmasim.optimizers import Wmmse
from rsmasim.optimizers.starts import even_precoder
from rsmasim.rates import rate_model
from rsmasim.rates.plain import PlainModel
from rsmasim.studies.scoring import rate_metrics
from rsmasim.studies.steps import Purpose
from rsmasim.studies.trial import Trial

DRAWS = 6
LINE = "csit=gauss_markov sweep.rho=0.7 sweep.snr_db=20 csit.samples=1000"
SETTING = scenario(LINE)


def measure() -> Iterator[Row]:
    geometry, rng = SETTING.geometry(0), np.random.default_rng(0)
    gains, precoders = geometry.belief.draw(1000, rng), 4 * complex_normal(rng, (5, 1, 2, 3))
    models = (
        PlainModel(geometry, SETTING.plan, gains),
        rate_model(geometry, SETTING.plan, "frame", gains),
    )
    seconds = [
        timed(lambda m=model: [m.linearize(p) for p in precoders], 3)[0] / 5 for model in models
    ]
    yield "Rates and gradients, 1000 samples", ratio(*seconds), "12x"

    SETTING.measure(range(1), {})
    fast_s, fast = timed(lambda: SETTING.measure(range(DRAWS), {}), 3)
    slow_s, slow = timed(lambda: [_paper_design(trial) for trial in range(DRAWS)])
    ours = np.mean([trial.metrics["sum_rate"] for trial in fast])
    theirs = np.mean([_score(trial, design) for trial, design in enumerate(slow)])
    yield (
        "RSMA design and its scoring, against the AO",
        ratio(slow_s / DRAWS, fast_s / DRAWS),
        "50x; aim 150x",
    )
    yield f"  mean rate of {DRAWS} draws", f"{ours:.4f} against {theirs:.4f}", "at most 0.3% lower"

    own_s, joint_s = (
        _design_seconds(f"{LINE} receiver=lmmse receiver.design={rate}")
        for rate in ("own", "joint")
    )
    figure = (
        f"{own_s / joint_s:.1f} times the time ({1e3 * own_s:.3g} against {1e3 * joint_s:.3g} ms)"
    )
    yield "A design for the LMMSE rate, against one for the joint rate", figure, "at most 10"


def _design_seconds(line: str) -> float:
    one = scenario(line)
    return timed(lambda: [one.design(t, one.geometry(t)) for t in range(DRAWS)], 3)[0] / DRAWS


def _paper_design(trial: int) -> Design:
    """Algorithm 1 on dense matrices, from matched beams, with all bins on."""
    geometry = SETTING.geometry(trial)
    problem, plan = SETTING.problem(trial, geometry), SETTING.plan
    gains = geometry.belief.draw(1000, SETTING.rng(trial, Purpose.DESIGN))
    start = even_precoder(problem, plan, False, 0.5)
    return Wmmse(arrange=False).refine(
        problem, plan, start, lambda p: PlainModel(geometry, p, gains)
    )


def _score(trial: int, design: Design) -> float:
    rates = Trial.of(SETTING, trial).step_rates(design)
    return rate_metrics(SETTING, design, rates)[0]["sum_rate"]
