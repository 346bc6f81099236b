import numpy as np
import pytest

from rsmasim.access import Noma, Rsma, Users
from rsmasim.access.bins import owner_map
from rsmasim.arrays import energy, from_db
from rsmasim.channels import ChannelSpread
from rsmasim.frame import Frame
from rsmasim.papers.abela import Coexistence
from rsmasim.waveforms import Afdm, Otfs

TWO_TAPS = ChannelSpread(((0, 0), (1, 1)))


def test_rsma_users_decode_the_common_stream_and_then_their_groups():
    (plan,) = Rsma().plans(Users((0, 0, 1), np.ones(3), Otfs()))
    assert [stream.name for stream in plan.streams] == ["common", "0", "1"]
    assert plan.steps[-2:] == ((2, 0, (0, 1, 2)), (2, 2, (1, 2)))
    assert plan.stream_rates(np.array([3, 5, 2, 4, 6, 7.0])).tolist() == [2, 4, 7]


def test_noma_decodes_the_weakest_first_and_tries_ties_both_ways():
    (plan,) = Noma().plans(Users((0, 1, 2), np.array([2, 3, 1.0]), Otfs()))
    assert plan.orders == ((2, 0), (2, 0, 1), (2,))
    assert len(Noma().plans(Users((0, 1), np.ones(2), Otfs()))) == 2
    assert len(Noma("best").plans(Users((0, 1, 2), np.arange(3.0), Otfs()))) == 6


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("ddma", lambda delay, doppler: delay // 2),
        ("dodma", lambda delay, doppler: doppler),
        ("ddodma", lambda delay, doppler: delay // 4 + 2 * (doppler // 2)),
        ("ddoidma", lambda delay, doppler: delay % 2 + 2 * (doppler % 2)),
    ],
)
def test_owner_maps(name, rule):
    doppler, delay = np.indices((4, 8))
    assert np.array_equal(owner_map(name, Frame(8, 4), 4), rule(delay, doppler).ravel())
    assert np.bincount(owner_map(name, Frame(6, 6), 6)).tolist() == [6] * 6


@pytest.mark.parametrize(
    ("rate", "counts"),
    [
        (8, (208, 29, 224)),
        (16, (208, 13, 240)),
        (32, (184, 5, 248)),
        (64, (124, 1, 252)),
        (128, (0, 0, 254)),
    ],
)
def test_symbol_counts_of_the_embedded_frame(rate, counts):
    masks = Coexistence(frame="embedded").indices(Afdm(256, 1, chirp_rate=rate), TWO_TAPS)
    assert tuple(mask.sum() for mask in masks) == counts


@pytest.mark.parametrize("reference", ["mean", "private"])
@pytest.mark.parametrize("layout", ["overlaid", "disjoint", "sparse"])
def test_t3_the_frame_has_unit_mean_power(layout, reference):
    access = Coexistence("embedded", layout, pilot_reference=reference, pilot_db=12)
    (plan,) = access.plans(Users((0,), np.ones(1), Afdm(256, 1, chirp_rate=16), TWO_TAPS))
    common, private = (stream.bin_power for stream in plan.streams)
    pilot = energy(plan.pilot).sum()
    assert pilot + common.sum() + private.sum() == pytest.approx(256)
    assert common.max() / private.max() == pytest.approx(10)
    assert pilot == pytest.approx(from_db(12) * (private.max() if reference == "private" else 1))
