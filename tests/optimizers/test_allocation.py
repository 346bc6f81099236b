import numpy as np
import pytest

from rsmasim.access import Scheduled
from rsmasim.channels import Dimensions, NtnTdl
from rsmasim.objectives import SumRate
from rsmasim.optimizers import WaterFilling
from rsmasim.optimizers.kernels.waterfilling import ascend
from rsmasim.papers.liu import Ccp
from rsmasim.rates.coupling import couple
from rsmasim.waveforms import Ofdm, Otfs
from tests.helpers import known, paths_at, problem_for

GRID = Otfs(16, 4)


def allocate(optimizer, seed=0, free=True, waveform=GRID, detection="path", **options):
    channel = NtnTdl("BD"[seed % 2], delay_spread_ns=4000, speed_kmh=2000)
    geometry = known(
        channel.draw(Dimensions(4, 1, GRID.frame), 0, np.random.default_rng(seed)), waveform
    )
    problem = problem_for(geometry, Scheduled(), detection=detection, free_owners=free, **options)
    design = optimizer.design(problem)
    powers = np.array([stream.bin_power for stream in design.plan.streams])
    assert powers.sum() <= 64 * (1 + 1e-9)
    assert (powers >= 0).all()
    assert (powers > 0).sum(axis=0).max() == 1
    return design, powers, couple(geometry, 100.0, detection == "path").rates(powers)


@pytest.mark.slow
def test_flat_power_is_a_trap_that_the_starts_avoid():
    geometry = known(paths_at([[0.5**0.5] * 2], [0, 1], 0), GRID)
    coupling = couple(geometry, 100.0, True)
    task = (coupling.gain, coupling.leak, coupling.source, np.ones(1), np.zeros(64, int))
    assert ascend(*task, np.ones(64), 200, 1e-5)[2][-1] / np.log(4) == pytest.approx(
        0.4929, abs=1e-4
    )
    design = WaterFilling().design(problem_for(geometry, Scheduled(), detection="path"))
    assert design.trace[-1] / np.log(4) == pytest.approx(1.66455, abs=1e-5)


@pytest.mark.parametrize(
    "options", [{}, {"free": False}, {"waveform": Ofdm(16, 4), "detection": "bin"}]
)
def test_water_filling_rises_strictly_to_the_rate_of_its_powers(options):
    design, _, rates = allocate(WaterFilling(), **options)
    assert (np.diff(design.trace) > 0).all()
    assert design.trace[-1] == pytest.approx(rates.sum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_the_ccp_keeps_its_map_and_water_filling_does_no_worse(seed):
    design, powers, rates = allocate(Ccp(), seed)
    _, fixed_powers, fixed = allocate(WaterFilling(), seed, free=False)
    ddma = np.arange(64) % 16 // 4 == np.arange(4)[:, None]
    assert not powers[~ddma].any()
    assert not fixed_powers[~ddma].any()
    assert (
        design.trace[0] < rates.sum() < fixed.sum() + 1e-3 < allocate(WaterFilling(), seed)[2].sum()
    )


def test_weights_move_rate_to_the_favoured_user():
    equal = allocate(WaterFilling())[2]
    weights = 1 + 9 * (np.arange(4) == equal.argmin())
    design, _, rates = allocate(WaterFilling(), objective=SumRate(tuple(weights.tolist())))
    assert rates[equal.argmin()] > equal.min() + 0.1
    assert design.trace[-1] == pytest.approx(weights @ rates)
