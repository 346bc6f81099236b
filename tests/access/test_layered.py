"""Rate splitting with several common streams."""

import numpy as np
import pytest

from rsmasim.access import Generalized, Hierarchical, Users
from rsmasim.errors import InputError
from rsmasim.waveforms import Narrowband
from tests.helpers import load, means, measure_once, run, save_plugins, scenario

FLAT = "channel=rayleigh sweep.snr_db=20"


def users(count):
    return Users(tuple(range(count)), np.arange(count) + 1.0, Narrowband())


def values(line, metric, trials):
    found = measure_once(scenario(line), trials)
    return np.array([found[trial, metric] for trial in range(trials)])


@pytest.mark.parametrize("count", [2, 3, 4])
def test_every_set_has_one_stream_which_its_members_decode_from_the_largest_down(count):
    (plan,) = Generalized().plans(users(count))
    assert len({*plan.listeners}) == len(plan.streams) == 2**count - 1
    assert plan.listeners == tuple(stream.groups for stream in plan.streams)
    for order in plan.orders:
        assert (np.diff([len(plan.listeners[stream]) for stream in order]) <= 0).all()


@pytest.mark.parametrize(
    ("clusters", "members"),
    [
        (None, [(0, 1), (2, 3), (4,)]),
        (2, [(0, 1, 2), (3, 4)]),
        ([1, 4], [(0,), (1, 2, 3, 4)]),
        ([[4, 0], [1, 2, 3]], [(0, 4), (1, 2, 3)]),
    ],
)
def test_clusters_are_given_by_number_by_size_or_by_member(clusters, members):
    (plan,) = Hierarchical(clusters).plans(users(5))
    assert list(plan.listeners[1:-5]) == members


@pytest.mark.parametrize(
    "line",
    ["hierarchical access.clusters=" + c for c in ("5", "[2,3]", "[[0,1],[1,2,3]]")]
    + ["generalized system.users=5"],
)
def test_users_who_do_not_fit_are_refused(line):
    with pytest.raises(InputError, match=r"access.* is refused"):
        load(f"{FLAT} access={line}")


@pytest.mark.slow
def test_hierarchical_is_the_manuals_plugin():
    save_plugins()
    own, manual = (
        values(f"{FLAT} plugins=[two_layer.py] access={name}", "sum_rate", 3)
        for name in ("hierarchical", "two_layer")
    )
    assert own == pytest.approx(manual, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "metric"), [("max_min", "min_rate"), ("sum_rate", "sum_rate")]
)
def test_generalised_rsma_never_loses_to_rsma_or_noma(objective, metric):
    line = f"{FLAT} system.users=3 objective={objective} system.user_loss_db=[0,10,20] access="
    general, rsma, noma = (
        values(line + name, metric, 4) for name in ("generalized", "rsma", "noma access.order=best")
    )
    assert (general >= np.maximum(rsma, noma) * (1 - 1e-7)).all()
    assert objective == "sum_rate" or (general > 1.02 * rsma).any()


@pytest.mark.slow
def test_it_serves_the_coded_link():
    line = f"{FLAT} system.users=3 access=generalized objective=max_min study=throughput trials=3"
    result = run(f"{line} study.tuning_draws=2 study.target_bler=1 optimizer.starts=2")
    assert 0.3 < means(result, "throughput") / means(result, "min_rate") < 1
