"""Every backend that applies gives the rates of the dense one, and the cheapest is chosen."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim.access import Ddma, Design, Rsma
from rsmasim.arrays import complex_normal
from rsmasim.csit import GaussMarkov
from rsmasim.rates.backends import Coupled, Dense, Factorized, Flat, MatrixFree, Task
from rsmasim.rates.choice import BACKENDS, backend_for
from rsmasim.waveforms import Afdm, Ofdm, Otfs
from tests.helpers import known, leo_geometry, problem_for

DETECTIONS = ["frame", "linear", "bin", "path"]


@pytest.mark.parametrize("detection", DETECTIONS)
@pytest.mark.parametrize("waveform", [Otfs(4, 2), Ofdm(4, 2), None])
def test_rates_and_gradients_are_the_dense_ones(rng, detection, waveform):
    channel = known(complex_normal(rng, (2, 2)))
    channel = leo_geometry(waveform=waveform, csit=GaussMarkov()) if waveform else channel
    plan = replace(problem_for(channel, Rsma()).plans[0], residual=0.1)
    task, gains = Task(channel, plan, detection), channel.belief.sample(3, rng)
    precoders = 3 * complex_normal(rng, (1, 2, 3))
    rates, gradients = Dense().model(task, gains).linearize(precoders)
    fast = [one for one in BACKENDS[:-1] if one.applies(task)]
    assert fast
    for backend in fast:
        found = backend.model(task, gains).linearize(precoders)
        assert found[0] == pytest.approx(rates, abs=1e-9)
        assert found[1] == pytest.approx(gradients, abs=1e-6)


@pytest.mark.parametrize("detection", ["bin", "path"])
def test_couplings_give_the_dense_rates(rng, detection):
    channel = leo_geometry(antennas=1)
    design = Design(problem_for(channel, Ddma()).plans[0], np.full((1, 2), 5 + 0j))
    task = Task(channel, design.plan, detection, "report")
    assert isinstance(backend_for(task), Coupled)
    found, dense = (one.mean_rates(task, design, 1, rng) for one in (Coupled(), Dense()))
    assert found == pytest.approx(dense)


@pytest.mark.parametrize(
    ("waveform", "purpose", "kind"),
    [
        (None, "rough", Flat),
        (Otfs(4, 4), "rough", Factorized),
        (Afdm(16, 16), "rough", MatrixFree),
        (Otfs(16, 16), "report", Factorized),
        (Otfs(32, 16), "report", MatrixFree),
        (Otfs(32, 16), "exact", Factorized),
    ],
)
def test_the_cheapest_backend_is_chosen(waveform, purpose, kind):
    channel = leo_geometry(waveform=waveform) if waveform else known(np.eye(2))
    plan = problem_for(channel, Rsma()).plans[0]
    assert type(backend_for(Task(channel, plan, "frame", purpose))) is kind
