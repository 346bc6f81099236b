"""Right values with arrays at both ends, on the uplink, and from several transmitters."""

import numpy as np
import pandas as pd
import pytest

from rsmasim.arrays import complex_normal, water_fill
from rsmasim.rates.capacity import dirty_paper_rates
from rsmasim.rates.matrix_capacity import downlink_rates
from tests.helpers import measure_once, outside, reference_table, scenario
from tests.tiles.test_tile_designs import values

FLAT = "channel=rayleigh waveform=narrowband"
UPLINK = "system.direction=uplink"


def from_file(gains, axes="trial,user,receive,antenna"):
    np.save("h.npy", gains)
    return f"waveform=narrowband channel=file channel.path=h.npy channel.axes=[{axes}]"


@pytest.mark.parametrize(
    "line",
    [
        "access=sdma",
        "access=rsma",
        "access=tdma optimizer=bd",
        "study=capacity",
        "access=sdma receiver=lmmse",
        f"access=noma {UPLINK}",
        f"study=capacity {UPLINK}",
        "access=sdma optimizer=wmmse optimizer.tolerance=1e-8",
    ],
)
def test_one_user_reaches_water_filling_over_its_modes(rng, line):
    channel = complex_normal(rng, (3, 1, 2, 3))
    gains = np.linalg.svd(channel[:, 0], compute_uv=False) ** 2
    wanted = np.log2(1 + gains * water_fill(1 / gains, np.full(3, 10**0.5))).sum(axis=1)
    assert values(f"{from_file(channel)} {line} sweep.snr_db=5") == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize(
    ("snr_db", "capacity", "sdma", "rsma"),
    [(0, 5.1485, 4.9036, 4.9036), (10, 14.3324, 13.0706, 13.1253), (20, 26.8818, 25.3246, 25.5477)],
)
def test_the_broadcast_channel_of_tu_munich(snr_db, capacity, sdma, rsma):
    table = reference_table("mimo_bc_tum_channels.csv")
    table.rename(columns={"rx": "receive", "tx": "antenna"}).to_csv("h.csv", index=False)
    line = f"waveform=narrowband channel=file channel.path=h.csv sweep.snr_db={snr_db}"
    assert values(f"{line} study=capacity", 1) == pytest.approx(capacity, abs=1e-4)
    assert snr_db != 20 or capacity == outside("tum downlink")
    assert sdma - 1e-4 <= values(f"{line} access=sdma", 1) <= capacity
    assert rsma - 1e-4 <= values(f"{line} access=rsma", 1) <= capacity


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "capacity"), [(-10, 0.937921), (0, 3.957726), (10, 9.544153)])
def test_the_uplink_of_tu_munich(snr_db, capacity):
    table = reference_table("uplink_tum_channels.csv").query("matrix == 'H'").drop(columns="matrix")
    table.rename(columns={"row": "antenna", "col": "receive"}).to_csv("h.csv", index=False)
    line = f"waveform=narrowband channel=file channel.path=h.csv sweep.snr_db={snr_db} {UPLINK}"
    for part in ("study=capacity", "access=noma", "access=rsma"):
        assert values(f"{line} {part}", 1) == pytest.approx(capacity, abs=2e-5)
    assert snr_db != 10 or capacity == outside("tum uplink")
    border = reference_table("uplink_tum_capacity_region.csv").query(
        f"power_db_per_user == {snr_db}"
    )
    for weights in ([1, 3], [2, 1]):
        floor = (border[["r1_bits", "r2_bits"]] @ weights).max()
        assert (
            values(f"{line} access=noma objective.weights={weights}".replace(", ", ","), 1)
            >= floor - 1e-4
        )


def test_dirty_paper_coding_of_matrices_agrees_with_that_of_vectors(rng):
    channel, weights = 3 * complex_normal(rng, (3, 4)), np.array([1, 2.5, 0.7])
    found = downlink_rates(channel[:, None], weights, np.zeros(4, int))
    assert found == pytest.approx(dirty_paper_rates(channel, 1.0, weights), abs=1e-4)


def test_block_diagonalisation_leaks_nothing_and_fills_to_one_level():
    one = scenario(
        f"{FLAT} system.antennas=6 system.users=3 system.user_antennas=2"
        " access=sdma optimizer=bd sweep.snr_db=30"
    )
    design = one.design(0, one.geometry(0))
    beams = design.plan.beams(design.precoder)[0]
    heard = abs(np.einsum("kra,las->kslr", one.paths(0).flat_matrices, beams)) ** 2
    assert heard[~np.eye(3, dtype=bool)].max() < 1e-20
    powers, gains = (abs(beams) ** 2).sum(axis=1).T, np.einsum("kklr->kl", heard)
    assert np.ptp(powers + powers / gains) < 1e-6
    assert powers.sum() == pytest.approx(1000)


@pytest.mark.slow
@pytest.mark.parametrize("access", ["sdma", "rsma", "rsma access.common_layers=1"])
def test_the_compiled_search_is_as_good_as_the_general_one(access):
    line = f"{FLAT} system.antennas=4 system.users=3 system.user_antennas=2 access={access}"
    line += " sweep.snr_db=20 objective.weights=[1,2,1.5]"
    found, general = values(line, 4), values(f"{line} objective.min_rate=1e-9", 4)
    assert (found >= general - 1e-4).all()
    receiver = "lmmse" if access == "sdma" else "joint"
    scored = measure_once(scenario(f"{line} receiver={receiver}"))[0, "weighted_sum_rate"]
    assert scored == pytest.approx(found[0])


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("access=rsma", 1.820),
        ("study=capacity", 1.820),
        ("access=noma", 1.725),
        ("access=noma optimizer=mrt", 1.364),
    ],
)
def test_two_users_of_an_uplink(line, rate):
    file = from_file(np.sqrt([[[0.3846], [0.7625]]]) + 0j, "trial,user,antenna")
    assert values(f"{file} {UPLINK} objective=max_min sweep.snr_db=10 {line}", 1) == pytest.approx(
        rate, abs=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("users", "antennas", "snr_db"), [(3, 1, 30), (4, 1, 10), (4, 2, 35), (4, 4, 15)]
)
def test_rate_splitting_reaches_the_fairest_point_of_the_capacity_region(users, antennas, snr_db):
    line = (
        f"{FLAT} {UPLINK} objective=max_min system.users={users}"
        f" system.antennas={antennas} sweep.snr_db={snr_db}"
    )
    capacity, rsma, noma = (
        values(f"{line} {p}", 5) for p in ("study=capacity", "access=rsma", "access=noma")
    )
    assert (rsma >= 0.995 * capacity).all()
    assert (np.array([noma - 1e-9, rsma - 1e-6]) <= [rsma, capacity]).all()


def test_an_uplink_s_slots_send_their_mean_power(rng):
    channel = complex_normal(rng, (2, 3, 2))
    line = f"{from_file(channel, 'trial,user,antenna')} {UPLINK} access=tdma sweep.snr_db=10"
    snrs = 10 * (abs(channel) ** 2).sum(axis=2)
    assert values(line, 2) == pytest.approx(np.log2(1 + 3 * snrs).mean(axis=1))
    assert values(f"{line} access.slots=optimal", 2) == pytest.approx(
        np.log2(1 + snrs.sum(axis=1)), abs=2e-3
    )
    fair = measure_once(scenario(f"{line} access.slots=optimal objective=max_min"))
    assert fair[0, "sum_rate"] == pytest.approx(3 * fair[0, "min_rate"], rel=1e-3)


@pytest.mark.parametrize("line", ["access=sdma", "study=capacity"])
def test_one_user_under_joint_transmission_adds_the_amplitudes(rng, line):
    channel = complex_normal(rng, (3, 1, 3, 2)) * [[1], [0.3], [2]]
    line += " sweep.snr_db=10 " + from_file(channel, "trial,user,transmitter,antenna")
    wanted = np.log2(1 + 10 * np.linalg.norm(channel, axis=3).sum(axis=(1, 2)) ** 2)
    assert values(line) == pytest.approx(wanted, abs=1e-4)


def test_joint_max_min_sdma_reaches_the_optimum_of_the_cone_programs():
    import cvxpy as cp

    line = (
        f"{FLAT} system.transmitters=2 system.users=3 access=sdma objective=max_min sweep.snr_db=10"
    )
    channel, sinr = scenario(line).paths(0).flat_channel, 2 ** values(line, 1)[0] - 1
    beams, load = cp.Variable((4, 3), complex=True), cp.Variable()
    heard = channel @ beams
    rows = [
        cp.norm(cp.hstack([heard[k], np.ones(1)])) <= np.sqrt(1 + 1 / sinr) * cp.real(heard[k, k])
        for k in range(3)
    ]
    rows += [cp.norm(beams[first : first + 2], "fro") <= load for first in (0, 2)]
    assert cp.Problem(cp.Minimize(load), rows).solve(solver="CLARABEL") ** 2 == pytest.approx(
        10, rel=1e-3
    )


def test_coordinated_streams_leave_only_their_users_strongest_transmitter():
    one = scenario(
        f"{FLAT} system.transmitters=2 system.users=4"
        " system.cooperation=coordinated sweep.snr_db=20"
    )
    cells = (abs(one.paths(0).flat_channel.reshape(4, 2, 2)) ** 2).sum(axis=2).argmax(axis=1)
    design = one.design(0, one.geometry(0))
    assert design.plan.is_common.sum() == len({*cells})
    for stream, beam in zip(design.plan.streams, design.precoder.T.reshape(-1, 2, 2), strict=True):
        assert {*cells[list(stream.groups)]} == {stream.sender}
        assert not beam[1 - stream.sender].any()


def test_a_handheld_s_uplink_has_the_budget_of_the_standard():
    line = (
        f"channel=ntn {UPLINK} system.antennas=1 system.users=1 channel.footprint_km=0 access=sdma "
    )
    found = measure_once(
        scenario(f"{line} waveform=narrowband sweep.power_dbm=23 channel.margin_db=5.3")
    )
    assert found[0, "snr_db_user_0"] == pytest.approx(2.74, abs=0.01)
    assert found[0, "sum_rate"] == pytest.approx(np.log2(1 + 10**0.274), abs=2e-3)


def test_opposite_satellites_differ_by_83_microseconds_at_the_rim():
    line = (
        "channel=ntn system.transmitters=2"
        " channel.satellite_elevations_deg=[60,60] system.users=200"
    )
    one = scenario(f"{line} optimizer=mrt access=sdma")
    to_us = 1e6 / (4 * 15e3)
    assert one.reach.delay_samples * to_us == pytest.approx(83.4, abs=0.3)
    assert 75 < one.paths(0).delay_samples.max() * to_us < 83.5
    assert (
        not scenario(f"{line} optimizer=mrt access=sdma channel.synchronization=ideal")
        .paths(0)
        .delay_samples.any()
    )


def test_path_tables_take_transmitters_and_angles_of_arrival():
    table = {"user": 0, "gain_re": [1, 0.5], "gain_im": 0, "delay_samples": 0, "angle_deg": [0, 30]}
    pd.DataFrame(table | {"arrival_deg": [30, 0], "transmitter": [1, 2]}).to_csv(
        "p.csv", index=False
    )
    one = scenario("channel=file channel.path=p.csv system.user_antennas=2")
    wanted = np.hstack([np.outer([1, -1j], [1, 1]), 0.5 * np.outer([1, 1], [1, -1j])])
    assert one.paths(0).flat_matrices[0] == pytest.approx(wanted)


@pytest.mark.slow
@pytest.mark.parametrize("cooperation", ["joint", "coordinated"])
@pytest.mark.parametrize(
    "line",
    [
        "channel=rayleigh sweep.snr_db=10",
        "channel=ntn channel.synchronization=ideal csit=gauss_markov sweep.power_dbm=50",
    ],
)
def test_each_transmitter_s_span_loses_nothing(monkeypatch, line, cooperation):
    line += f" waveform=narrowband system.transmitters=2 system.cooperation={cooperation}"
    line += " system.antennas=9 access=sdma objective=max_min"
    assert scenario(line).geometry(0).span_of_each(2)[1].antennas == 4
    within = values(line, 2)
    monkeypatch.setattr("rsmasim.rates.equivalent.LARGE_ARRAY", 1000)
    assert within == pytest.approx(values(line, 2), rel=1e-3)
