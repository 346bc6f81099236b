"""What the default search loses against two slow ones, on full and overloaded systems."""

from collections.abc import Iterator
from itertools import combinations, product
from statistics import median

import numpy as np

from benchmarks.common import Row, scenario
from benchmarks.installed import Timer, installed
from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, complex_normal, energy, hermitian
from rsmasim.optimizers import Problem
from rsmasim.optimizers.ascent import Ascent
from rsmasim.studies import Scenario

DRAWS, RANDOM_STARTS, WMMSE_ITERATIONS = 100, 48, 200
# The references are slow for plans with more steps, such as NOMA of eight users.
MANY_STEPS = 30
SCHEMES = ("sdma", "noma", "rsma")
FLAT = "channel=rayleigh system.users={} system.antennas={} sweep.snr_db={}"
OTFS = (
    "waveform.delay_bins={} waveform.doppler_bins={} system.users={} system.antennas={} "
    "sweep.snr_db={}"
)
ROBUST = " csit=gauss_markov sweep.rho=0.9"
NARROW = OTFS.format(4, 2, 2, 4, 20) + " channel.scattered_paths=3 channel.rician_factor_db=0"
NARROW_DRAWS = 2000
CASES = {
    "7 users, 4 antennas, Rayleigh, 24 dB": FLAT.format(7, 4, 24),
    "6 users, 4 antennas, Rayleigh, 25 dB": FLAT.format(6, 4, 25),
    "8 users, 8 antennas, Rayleigh, 20 dB": FLAT.format(8, 8, 20),
    "10 users, 5 antennas, Rayleigh, 10 dB": FLAT.format(10, 5, 10),
    "5 users, 3 antennas, Rayleigh, rho 0.9, 20 dB": FLAT.format(5, 3, 20) + ROBUST,
    "3 users, 2 antennas, 3 x 5 OTFS, 25 dB": OTFS.format(3, 5, 3, 2, 25),
    "4 users, 4 antennas, 4 x 4 OTFS, 20 dB": OTFS.format(4, 4, 4, 4, 20),
    "6 users, 3 antennas, 4 x 2 OTFS, 30 dB": OTFS.format(4, 2, 6, 3, 30),
    "3 users, 2 antennas, 4 x 2 OTFS, rho 0.9, 20 dB": OTFS.format(4, 2, 3, 2, 20) + ROBUST,
    "6 users, 4 antennas, Rayleigh, max-min, 20 dB": FLAT.format(6, 4, 20) + " objective=max_min",
}


def measure() -> Iterator[Row]:
    with installed() as folder, Timer(folder) as released, Timer() as today:
        for (name, case), scheme in product(CASES.items(), SCHEMES):
            job = scenario(line := f"{case} access={scheme}")
            draws = DRAWS if job.plan.step_count <= MANY_STEPS else DRAWS // 5
            loss = 100 * np.array([loss_of(job, trial) for trial in range(draws)])
            cost = median(today.trial_s(5, line) / released.trial_s(5, line) for _ in range(7))
            figure = (
                f"mean loss {loss.mean():.3f}%, largest {loss.max():.2f}%, {(loss > 1).sum()} of "
                f"{draws} draws over 1%, {cost:.2f} of the release's time"
            )
            yield f"{scheme.upper()}, {name}", figure, "0.1%, 1 draw in 100, 1.5"
        yield from smooth_objective(today)
    yield from narrow_optima()


def narrow_optima() -> Iterator[Row]:
    job = scenario(NARROW)
    loss = 100 * np.array([loss_of(job, trial) for trial in range(NARROW_DRAWS)])
    yield (
        "RSMA, 2 users, 4 antennas, 4 equal paths on 4 x 2 OTFS, 20 dB",
        f"mean loss {loss.mean():.3f}%, largest {loss.max():.2f}%, {(loss > 1).sum()} of "
        f"{NARROW_DRAWS} draws over 1%",
        "",
    )


def smooth_objective(timer: Timer) -> Iterator[Row]:
    line = FLAT.format(8, 8, 20)
    efficient = f"{line} objective=energy_efficiency"
    cost = median(timer.trial_s(10, efficient) / timer.trial_s(10, line) for _ in range(7))
    yield "Energy efficiency, 8 users, 8 antennas", f"{cost:.1f} times the sum rate's time", "3"


def loss_of(job: Scenario, trial: int) -> float:
    """How far the design falls short of the better reference, as a part of that; 0 if it wins."""
    geometry = job.geometry(trial)
    problem = job.problem(trial, geometry)
    return max(0.0, 1 - value_of(problem, job.design(trial, geometry)) / reference(problem, trial))


def value_of(problem: Problem, design: Design) -> float:
    return problem.values(_model(problem, design.plan), design.precoder[None])[0]


def reference(problem: Problem, seed: int) -> float:
    geometry, rng, found = problem.geometry, np.random.default_rng(seed), []
    for plan in problem.plans:
        shape = (RANDOM_STARTS, geometry.antennas, len(plan.streams))
        starts = problem.limit.fill(complex_normal(rng, shape))
        ascent = Ascent(problem, _model(problem, plan), starts, 1e-7)
        ascent.climb(1000)
        found.append(ascent.values.max())
    has_sdma = any(
        plan.step_count == geometry.users for plan in problem.plans + problem.special_cases
    )
    is_known = geometry.paths.by_antenna and geometry.belief.is_certain
    if has_sdma and is_known and not problem.objective.is_fair:
        found.append(wmmse_on_subsets(geometry.paths.gain, problem.limit.total))
    return max(found)


def wmmse_on_subsets(channel: Array, power: float) -> float:
    """The best sum rate of Christensen et al.'s WMMSE, on all sets of M or M - 1 users."""
    users, antennas = channel.shape
    best = 0.0
    for count in (min(users, antennas) - 1, min(users, antennas)):
        h = channel[list(combinations(range(users), count))]
        filters, weights = np.ones((2, len(h), count))
        for _ in range(WMMSE_ITERATIONS):
            cost = weights * energy(filters)
            ridge = cost.sum(axis=1)[:, None, None] / power * np.eye(antennas)
            wanted = hermitian(h) * (weights * filters.conj())[:, None]
            beams = np.linalg.solve(hermitian(h) @ (cost[..., None] * h) + ridge, wanted)
            heard = h @ beams * np.sqrt(power / energy(beams).sum(axis=(1, 2)))[:, None, None]
            own, total = np.einsum("bkk->bk", heard), 1 + energy(heard).sum(axis=2)
            filters, weights = own.conj() / total, total / (total - energy(own))
        best = max(best, np.log(weights).sum(axis=1).max())
    return best


def _model(problem: Problem, plan: Plan):
    return problem.model(plan, problem.geometry.belief.spread(64))
