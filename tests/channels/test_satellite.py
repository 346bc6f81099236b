"""The satellite link: geometry, budget and surroundings, against 3GPP's worked values."""

import numpy as np
import pytest

from rsmasim.channels import Cell, Dimensions, Ntn, Orbit
from rsmasim.channels.budget import free_space_loss_db
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from tests.helpers import load, measure_once, scenario

CROWD = Dimensions(40_000, 1, Frame(4, 4))
CENTRE = "channel=ntn channel.footprint_km=0 optimizer=mrt access=sdma"
ALONE = "system.users=1 system.antennas=1"


def first_trial(line):
    return {name: value for (_, name), value in measure_once(scenario(line)).items()}


@pytest.mark.parametrize(
    ("elevation", "distance", "loss"),
    [(30, 1075.1, 159.1), (90, 600.0, 154.0), (10, 1931.6, 164.2)],
)
def test_slant_range_and_free_space_loss(elevation, distance, loss):
    found = first_trial(f"{CENTRE} channel.elevation_deg={elevation}")
    assert found["slant_range_km"] == pytest.approx(distance, abs=0.05)
    assert found["path_loss_db"] == pytest.approx(loss, abs=0.05)


def test_the_handheld_downlink_of_tr_38_821():
    """34 dBW/MHz is 64 dBm in 1 MHz, and 48.77 dBm from 30 dBi in the preset's 30 MHz."""
    given = "sweep.power_dbm=64 channel.bandwidth_hz=1e6 channel.satellite_gain_db=0"
    for line, megahertz in ((given, 1), ("sweep.power_dbm=48.77", 30)):
        found = first_trial(f"{CENTRE} {ALONE} channel.margin_db=5.3 {line}")
        assert found["snr_db_user_0"] == pytest.approx(6.6, abs=0.01)
        assert found["sum_rate"] == pytest.approx(np.log2(1 + 10 ** (found["snr_db_user_0"] / 10)))
        assert found["sum_rate_mbps"] == pytest.approx(megahertz * found["sum_rate"])
    (note,) = load(f"{CENTRE} channel.margin_db=5.3 sweep.power_dbm=48.77").notes
    assert all(figure in note for figure in ("1075.1 km", "159.1 dB", "SNR of 6.6 dB"))


def test_each_step_of_an_ascent_comes_in_megabits_too():
    found = first_trial("channel=ntn study=convergence study.iterations=1 access=sdma")
    assert found["sum_rate_mbps@1"] == pytest.approx(30 * found["sum_rate@1"])


def test_geometry_against_plain_vectors(rng):
    orbit, radius = Orbit(1200), 6371.0
    offsets = 400 * (rng.random(20) - 0.5 + 1j * (rng.random(20) - 0.5))
    sight = orbit.sight(np.array([35.0]), offsets)
    ahead = np.radians(90 - 35) - np.arcsin(radius / (radius + 1200) * np.cos(np.radians(35)))
    up, forward = (
        np.array([np.sin(ahead), 0, np.cos(ahead)]),
        np.array([np.cos(ahead), 0, -np.sin(ahead)]),
    )
    for offset, *found in zip(offsets, *sight, strict=True):
        tangent = (offset.real * forward + offset.imag * np.array([0, 1, 0])) / abs(offset)
        normal = np.cos(abs(offset) / radius) * up + np.sin(abs(offset) / radius) * tangent
        ray = radius * normal - [0, 0, radius + 1200]
        unit = ray / np.linalg.norm(ray)
        wanted = np.linalg.norm(ray), np.degrees(np.arcsin(-unit @ normal)), *unit[:2]
        assert found == pytest.approx(wanted)


def test_doppler_is_the_rate_at_which_the_range_shrinks(rng):
    orbit, step_s = Orbit(600), 1e-3
    assert orbit.speed_m_s == pytest.approx(7560, abs=5)
    moved_km = orbit.speed_m_s * step_s / 1e3 * 6371 / 6971
    before, after = orbit.sight(30.0, np.array([0, -moved_km + 0j])).slant_range_km
    shift_bins = (before - after) * 1e3 / step_s / 299_792_458 * 2e9 / 15e3 * 4
    for precompensate, wanted in ((False, shift_bins), (True, 0)):
        channel = Ntn(footprint_km=0, speed_kmh=0, precompensate=precompensate)
        paths = channel.draw(Dimensions(1, 1, Frame(4, 4)), 0, rng)
        assert paths.doppler_bins.item() == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("elevation", [10, 45, 90])
def test_all_paths_lie_within_the_reach(elevation, rng):
    channel = Ntn(elevation_deg=elevation, environment="urban", footprint_km=200)
    paths, reach = channel.draw(CROWD, 0, rng), channel.reach(CROWD)
    (_, low), (longest, high) = reach.places
    assert low <= paths.doppler_bins.min() < 0.95 * low
    assert high >= paths.doppler_bins.max() > 0.95 * high
    assert paths.delay_samples.max() == longest


@pytest.mark.parametrize(
    ("environment", "carrier", "elevation", "row"),
    [
        ("urban", 2e9, 32, (0.493, 4.0, 6.0, 29.0, 10.49, 10.42)),
        ("dense_urban", 20e9, 46, (0.537, 2.4, 14.2, 34.6, 9.2, 2.2)),
        ("suburban", 2e9, 10, (0.782, 1.79, 8.93, 19.52, 11.4, 6.26)),
    ],
)
def test_the_surroundings_follow_the_nearest_row(environment, carrier, elevation, row, rng):
    channel = Ntn(600, elevation, environment, carrier_hz=carrier, footprint_km=0)
    paths = channel.draw(CROWD, 0, rng)
    free_db = free_space_loss_db(Orbit(600).sight(elevation).slant_range_km, carrier)
    extra_db = 30 - 10 * np.log10(paths.user_gain) - free_db
    direct = np.abs(paths.line_of_sight[:, 0]) ** 2
    clear = direct > 0
    factor_db = 10 * np.log10(direct / (paths.mean_power.sum(axis=1) - direct) + ~clear)[clear]
    blocked = extra_db[~clear]
    found = clear.mean(), extra_db[clear].std(), blocked.std(), blocked.mean()
    assert (*found, factor_db.mean(), factor_db.std()) == pytest.approx(row, rel=0.025)
    received = (np.abs(paths.gain) ** 2).sum(axis=1) / paths.user_gain
    assert received.mean() == pytest.approx(1, abs=0.01)


def test_users_under_one_beam_are_nearly_parallel_until_the_array_is_large():
    def overlap(side):
        line = f"channel=ntn channel.satellite_gain_db=3 system.array=[{side},{side}]"
        paths = scenario(line).paths(0)
        return abs(np.vdot(*paths.steering[:, 0])) / side**2

    assert overlap(2) > 0.99 > overlap(16)


def test_the_stored_budget_is_that_of_the_drawn_channel():
    for channel in ("ntn channel.environment=urban", "cell"):
        one = scenario(f"channel={channel} optimizer=mrt system.user_loss_db=[0,7]")
        for (trial, name), value in measure_once(one, 3).items():
            if name.startswith("snr_db_user_"):
                drawn = one.power * one.paths(trial).user_gain[int(name[-1])]
                assert value == pytest.approx(10 * np.log10(drawn))


def test_a_cell_drops_users_evenly_with_lognormal_shadowing(rng):
    budget = Cell(radius_m=400, min_distance_m=100, path_loss_exponent=3.5).budget(CROWD, rng)
    assert np.mean(budget.slant_range_km < 0.3) == pytest.approx(8 / 15, abs=0.01)
    shadowing = budget.path_loss_db - 38.47 - 35 * np.log10(1e3 * budget.slant_range_km)
    assert (shadowing.mean(), shadowing.std()) == pytest.approx((0, 8), abs=0.1)
    assert Cell().noise_level_dbm() == pytest.approx(-174 + 70 + 7, abs=0.05)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("channel.environment=urban channel.elevation_deg=9", "from 10 to 90"),
        ("channel.environment=urban channel.carrier_hz=12e9", r"1\.9 to 4 GHz.*17 to 40 GHz"),
        ("channel.elevation_deg=[30,40,50]", "one for each of the 2 users"),
        ("channel.elevation_deg=5 channel.footprint_km=900", "far edge"),
        ("channel.bandwidth_hz=1e4", "the frame alone"),
        ("channel.environment=urban channel.delay_spread_ns=1e5", "samples late"),
        ("sweep.snr_db=10", r"physical units\. Use sweep\.power_dbm"),
    ],
)
def test_what_the_standard_does_not_cover_is_refused(line, words):
    with pytest.raises(InputError, match=words):
        load(f"channel=ntn {line}")


def test_free_space_takes_any_carrier_and_elevation():
    found = first_trial(f"{CENTRE} channel.carrier_hz=12e9 channel.elevation_deg=[5,90]")
    assert found["snr_db_user_1"] - found["snr_db_user_0"] == pytest.approx(11.78, abs=0.01)
