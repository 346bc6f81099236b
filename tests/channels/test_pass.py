"""A satellite that moves: the pass, real orbits, old knowledge, weather and patterns."""

import pickle
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special

from rsmasim import reproduction
from rsmasim.arrays import energy, side_stream
from rsmasim.channels import Dimensions, Ntn, Rayleigh
from rsmasim.channels.orbit import EARTH_RADIUS_KM, Viewpoint
from rsmasim.channels.real_orbit import RealPass, element_lines
from rsmasim.channels.weather import atmosphere_of
from rsmasim.config.request import Request
from rsmasim.errors import InputError, MissingExtraError
from rsmasim.reports.views.tables import as_text
from rsmasim.waveforms import Narrowband, Otfs
from tests.helpers import load, means, measure_once, outside, reference_table, run, scenario

NTN = "channel=ntn sweep.power_dbm=50"
ALONE = f"{NTN} waveform=narrowband system.users=1 system.antennas=1 channel.footprint_km=0"
ALONE += " access=sdma optimizer=mrt"
LONDON = "channel.terminal=vsat channel.weather=itu channel.site=[51.5,-0.14]"
# The first of the test cases of Vallado et al., "Revisiting Spacetrack Report #3", in a low orbit.
ELEMENTS = (
    "1 06251U 62025E   06176.82412014  .00008885  00000-0  12808-3 0  3985",
    "2 06251  58.0579  54.0425 0030035 139.1568 221.1854 15.56387291  6774",
)


def metrics(line, trial=0):
    return scenario(line).measure(range(trial, trial + 1), {})[0].metrics


@pytest.mark.parametrize(
    ("time_s", "range_km", "elevation_deg"),
    [(0, 600, 90), (100, 939.19, 36.53), (-200, 1562.74, 16.22)],
)
def test_a_pass_through_the_zenith(time_s, range_km, elevation_deg):
    found = metrics(f"{ALONE} channel.time_s={time_s}")
    assert (found["slant_range_km"], found["elevation_deg"]) == pytest.approx(
        (range_km, elevation_deg), abs=0.006
    )


def test_the_doppler_is_the_slope_of_the_range():
    line = f"{ALONE} channel.peak_elevation_deg=40 channel.time_s="
    assert metrics(f"{line}0")["elevation_deg"] == pytest.approx(40)
    before, now, after = (metrics(f"{line}{time_s}") for time_s in (-80.5, -80, -79.5))
    closing_m_s = 1e3 * (before["slant_range_km"] - after["slant_range_km"])
    assert now["doppler_hz"] == pytest.approx(closing_m_s * 2e9 / 299792458, rel=1e-5)


@pytest.mark.parametrize(
    "more",
    [
        "",
        "objective=max_min csit=gauss_markov channel.environment=urban",
        "access=tdma csit=delayed",
        "objective=energy_efficiency",
        "system.direction=uplink",
        "system.user_antennas=2 system.transmitters=2 channel.synchronization=ideal",
        pytest.param("study=throughput", marks=pytest.mark.slow),
        pytest.param("constraint=interference", marks=pytest.mark.slow),
    ],
)
def test_below_the_least_elevation_the_rate_is_0(more):
    one = scenario(f"{NTN} channel.time_s=-900 {more}")
    assert measure_once(one)[0, one.main_metric] == 0


def test_a_trial_keeps_its_users_and_their_loss_changes_smoothly():
    layout, times = Dimensions(200, 1, Narrowband().frame), np.arange(-240, 0, 0.5)
    loss_db = np.array(
        [
            Ntn(environment="urban", time_s=t).budget(layout, np.random.default_rng(0)).path_loss_db
            for t in times
        ]
    )
    assert np.abs(np.diff(loss_db, axis=0)).max() < 4
    assert np.ptp(loss_db, axis=0).max() > 30


def test_a_pass_has_the_tables_share_of_clear_users():
    layout = Dimensions(5000, 1, Narrowband().frame)
    channel = Ntn(environment="urban", time_s=0, peak_elevation_deg=30, footprint_km=0)
    loss_db = channel.budget(layout, np.random.default_rng(0)).path_loss_db - 159.1
    assert np.mean(loss_db < 14.5) == pytest.approx(0.493, abs=0.025)


def test_satellites_follow_each_other():
    line = (
        f"{ALONE} system.transmitters=2 channel.synchronization=ideal"
        " system.cooperation=coordinated"
    )
    first, second = (metrics(f"{line} channel.time_s={time_s}") for time_s in (90, 110))
    assert (first["strongest_satellite"], second["strongest_satellite"]) == (0, 1)
    assert first["sum_rate"] == pytest.approx(second["sum_rate"])


def test_the_volume_is_the_integral_of_each_trial_s_rate():
    done = run(f"{ALONE} channel.environment=suburban sweep.time_s=[-400,-100,0,200] trials=6")
    rows = done.trials.query("metric == 'sum_rate_mbps'").sort_values(["trial", "time_s"])
    each = rows.value.to_numpy().reshape(6, 4) @ [150, 200, 150, 100] / 1e3
    volume = done.volume().iloc[0]
    assert volume["mean"] == pytest.approx(each.mean())
    assert volume.ci_high - volume["mean"] == pytest.approx(
        2.5706 * each.std(ddof=1) / 6**0.5, 1e-4
    )
    assert "Sum rate over the pass (Gbit), 95% interval, 6 trials, from -400 to 200 s" in as_text(
        done
    )


def test_an_axis_named_time_s_may_set_another_key():
    jobs = load(f"{NTN} axes.time_s=channel.margin_db sweep.time_s=[1,2]").campaign.jobs
    assert [job.channel.margin_db for job in jobs.values()] == [1, 2]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (("name", ELEMENTS[0], ELEMENTS[1].replace("58.0", "59.0")), "line 3, .* checksum"),
        ((ELEMENTS[0][:-3], ELEMENTS[1]), "line 1, .* 66 characters"),
        (ELEMENTS[::-1], "line 1, .* begin with 1"),
        ((ELEMENTS[0], ELEMENTS[1].replace("58.0", "58,0")), "line 2, .* no number"),
        ((ELEMENTS[0], ELEMENTS[1].replace("06251", "06215")), "another satellite"),
        (ELEMENTS * 2, "2 element sets"),
        (ELEMENTS[:1], "1 lines"),
    ],
)
def test_a_damaged_element_set_is_refused_with_its_line(lines, cause):
    with pytest.raises(InputError, match=cause):
        element_lines(lines)


def test_a_real_orbit_is_sgp4_s_over_a_turning_earth():
    sgp4 = pytest.importorskip("sgp4.api")
    from sgp4.propagation import gstime

    found = RealPass(ELEMENTS, (0, 30), "2006-06-26T03:00", 10)
    assert found.closest_time > datetime(2006, 6, 26, 3, tzinfo=UTC)
    satellite, times = sgp4.Satrec.twoline2rv(*ELEMENTS), np.array([-60.5, -60, -59.5, 0])
    view = Viewpoint(found.state(times)).view()
    part = satellite.jdsatepochF + (found.closest_s - 60) / 86400
    turn = gstime(satellite.jdsatepoch + part) + np.radians(30)
    up = np.array([np.cos(turn), np.sin(turn), 0])
    line = satellite.sgp4(satellite.jdsatepoch, part)[1] - 6378.137 * up
    assert view.slant_range_km[1] == pytest.approx(np.linalg.norm(line), abs=1e-3)
    assert np.sin(np.radians(view.elevation_deg[1])) == pytest.approx(
        line @ up / np.linalg.norm(line), abs=1e-5
    )
    assert view.closing_m_s[1] == pytest.approx(
        1e3 * (view.slant_range_km[0] - view.slant_range_km[2]), abs=0.2
    )
    assert view.closing_m_s[3] == pytest.approx(0, abs=0.1)
    pole = RealPass(ELEMENTS, (60, 0), None, 10)
    assert np.linalg.norm(pole._centre + EARTH_RADIUS_KM * pole._axes[2]) == pytest.approx(
        6362.13, abs=0.01
    )


def test_an_element_set_comes_from_a_file_and_is_stored_with_the_run():
    pytest.importorskip("sgp4")
    Path("sat.tle").write_text("\r\n".join(["DELTA 1 DEB", *ELEMENTS, ""]))
    done = run(f"{ALONE} channel.tle=sat.tle channel.site=[48,11] sweep.time_s=[-600,0] trials=1")
    Path("sat.tle").unlink()
    assert means(done, "sum_rate")[0] == 0 < means(done, "sum_rate")[1]
    again = run("output_dir=again", experiment=str(done.folder / "config.yaml"))
    assert means(again, "elevation_deg") == pytest.approx(means(done, "elevation_deg"))
    with pytest.raises(InputError, match="never passes"):
        RealPass(ELEMENTS, (89, 0), None, 10)


def test_old_knowledge_has_the_old_directions_unless_it_is_predicted():
    line = f"{NTN} channel.terminal=vsat system.array=[4,4] channel.footprint_km=100"
    stale = scenario(f"{line} channel.time_s=-50 csit=delayed csit.age_s=10")
    then = scenario(f"{line} channel.time_s=-60").paths(2)
    assert stale.estimate(2).paths.flat_channel == pytest.approx(then.flat_channel, rel=1e-9, abs=0)
    known, late, predicted = (
        metrics(f"{line} access=sdma channel.time_s=-50 {more}")["sum_rate"]
        for more in (
            "",
            "csit=delayed csit.age_s=10",
            "csit=delayed csit.age_s=10 csit.predict=true",
        )
    )
    assert late < 0.8 * known == pytest.approx(0.8 * predicted)


def test_the_estimate_is_the_fading_s_conditional_mean_and_variance():
    line = "channel=rayleigh channel.rician_factor_db=0 system.users=200 system.antennas=40"
    one = scenario(
        f"{line} access=sdma optimizer=none csit=delayed csit.doppler_hz=20 csit.age_s=0.01"
    )
    truth, estimate, rho = one.paths(0), one.estimate(0), special.j0(0.4 * np.pi)
    error = (truth.gain - estimate.paths.gain)[:, 1:]
    assert estimate.paths.gain[:, 0] == pytest.approx(truth.gain[:, 0])
    assert estimate.error_variance[:, 1:] == pytest.approx((1 - rho**2) / 2)
    assert energy(error).mean() == pytest.approx((1 - rho**2) / 2, rel=0.04)
    assert abs(np.mean(error * estimate.paths.gain[:, 1:].conj())) < 0.01


def test_two_satellites_drift_apart_in_phase_by_their_dopplers():
    line = f"{NTN} system.transmitters=2 waveform.prefix=frame waveform.doppler_bins=8"
    one = scenario(f"{line} channel.speed_kmh=0 csit=delayed csit.age_s=1e-4")
    truth = one.paths(0)
    turn = np.exp(-2j * np.pi * truth.doppler_bins * 15e3 / 8 * 1e-4)
    assert one.estimate(0).paths.gain / truth.gain == pytest.approx(turn, abs=1e-3)


@pytest.mark.parametrize(
    ("pattern", "offset_km", "elevation_deg", "loss_db"),
    [
        ("aperture", 25, 90, 3.55),
        ("aperture", 0, 30, 0),
        ("cosine", 0, 30, 2.139),
        ("cosine", 0, 90, 0),
    ],
)
def test_the_patterns(pattern, offset_km, elevation_deg, loss_db):
    sky = Ntn(elevation_deg=elevation_deg, element_pattern=pattern)._sky(
        Dimensions(1, 1, Narrowband().frame)
    )
    assert -sky.pattern_db(sky.view(np.array([[offset_km]]))) == pytest.approx(loss_db, abs=0.01)


def test_a_tabled_spread_has_the_table_s_median(rng):
    channel = Ntn(environment="urban", elevation_deg=60, delay_spread_ns="table")
    paths = channel.draw(layout := Dimensions(3000, 1, Otfs(64, 2).frame), 0, rng)
    delay_s = paths.delay_samples / (64 * 15e3)
    share = paths.mean_power / paths.mean_power.sum(axis=1, keepdims=True)
    spread = np.log10(np.vecdot(share, delay_s**2) - np.vecdot(share, delay_s) ** 2) / 2
    is_clear = paths.line_of_sight[:, 0] != 0
    assert np.median(spread[is_clear]) == pytest.approx(-8.39, abs=0.02)
    assert np.median(spread[~is_clear]) == pytest.approx(-8.01, abs=0.12)
    assert paths.delay_samples.max() <= channel.reach(layout).delay_samples + 1e-9


@pytest.mark.parametrize(
    ("name", "b", "m", "omega"), [("average", 0.126, 10.1, 0.835), ("heavy", 0.063, 0.739, 8.97e-4)]
)
def test_shadowed_rician_fading_has_abdi_s_density(rng, name, b, m, omega):
    paths = Rayleigh(shadowed_rician=name).draw(Dimensions(40000, 1, Narrowband().frame), 0, rng)

    def density(x):
        rise = special.hyp1f1(m, 1, omega * x / (2 * b * (2 * b * m + omega)))
        return (2 * b * m / (2 * b * m + omega)) ** m / (2 * b) * np.exp(-x / (2 * b)) * rise

    for level in (0.05, 0.3, 1):
        outage = np.mean(energy(paths.flat_channel) < level)
        assert outage == pytest.approx(integrate.quad(density, 0, level)[0], abs=0.007)


def test_dbw_and_the_efficiency_in_megabits_a_joule():
    line = f"{ALONE} objective=energy_efficiency objective.circuit_power=10 trials=1"
    done = run(line.replace("sweep.power_dbm=50", "sweep.power_dbw=20"))
    assert means(done, "sum_rate") == pytest.approx(means(run(line), "sum_rate"))
    drawn_w = means(done, "transmit_power") / 0.35 + 10
    assert means(done, "energy_efficiency_mbit_per_j") == pytest.approx(
        means(done, "sum_rate_mbps") / drawn_w
    )
    assert done.label("transmit_power").endswith("(W)")
    with pytest.raises(InputError, match=r"sweep\.power_dbw is refused"):
        load("sweep.power_dbw=3")


@pytest.mark.slow
def test_itu_s_validation_examples():
    pytest.importorskip("itur")
    line = f"{ALONE} channel.weather=itu channel.dish_m=1 channel.tilt_deg=0 channel.site="
    london = f"{line}[51.5,-0.14] channel.carrier_hz=29e9 channel.elevation_deg=31.07699124"
    found = metrics(f"{london} channel.exceeded_percent=0.01")["atmospheric_loss_db"]
    assert found == outside("itu")
    for row in reference_table("itu_p618_total.csv").itertuples():
        keys = f"channel.carrier_hz={row.f}e9 channel.elevation_deg={row.el}"
        keys += f" channel.exceeded_percent={row.p}"
        found = metrics(f"{line}[{row.lat},{row.lon}] {keys}")["atmospheric_loss_db"]
        assert found == pytest.approx(row.A_total, abs=0.01)


@pytest.mark.slow
def test_weather_costs_its_loss_and_on_the_downlink_its_noise():
    pytest.importorskip("itur")
    for direction, kelvin in (("downlink", 275), ("uplink", 0)):
        line = f"{ALONE} {LONDON} system.direction={direction} channel.exceeded_percent=0.1"
        wet, dry = metrics(line), metrics(f"{line} channel.weather=none")
        losses = scenario(line).channel.atmosphere.losses(0.1, np.array(30.0))
        added = kelvin * (1 - 10 ** (-(losses.rain + losses.cloud) / 10))
        cost_db = wet["atmospheric_loss_db"] + 10 * np.log10(1 + added / 242)
        assert dry["snr_db_user_0"] - wet["snr_db_user_0"] == pytest.approx(cost_db)
    assert "rain " in load(line).notes[0]


@pytest.mark.slow
def test_a_trial_draws_one_share_of_the_year(monkeypatch):
    pytest.importorskip("itur")
    line = f"{ALONE} {LONDON} constraint=interference"
    levels = [
        metrics(f"{line} channel.exceeded_percent={p}")["atmospheric_loss_db"] for p in (3, 30)
    ]
    early, late = (
        pickle.loads(pickle.dumps(scenario(f"{line} channel.time_s={t}"))) for t in (-123.3, 0)
    )
    air = early.channel.atmosphere
    assert air.losses(6, np.array(30.0)).rain == 0 < air.losses(5, np.array(30.0)).rain
    atmosphere_of.cache_clear()
    monkeypatch.setitem(sys.modules, "itur", None)
    low, high = (
        np.array([one.channel.metrics(one, t)["atmospheric_loss_db"] for t in range(2000)])
        for one in (early, late)
    )
    assert [np.mean(low > level) for level in levels] == pytest.approx([0.03, 0.3], abs=0.02)
    assert np.corrcoef(low, high)[0, 1] > 0.99
    assert early.twins["protected_users"].paths(5).user_gain == pytest.approx(
        early.paths(5).user_gain, abs=0
    )


@pytest.mark.slow
def test_a_missing_extra_is_one_line_and_reproduce_skips_it(monkeypatch, capsys):
    atmosphere_of.cache_clear()
    monkeypatch.setitem(sys.modules, "itur", None)
    with pytest.raises(MissingExtraError, match=r"pip install 'rsmasim\[satellite\]'"):
        load(f"{NTN} {LONDON}")
    entries = reproduction.prepare(["ntn_rain", "ntn_pass"], True, Path("out"), Request())
    assert [entry.name for entry in entries] == ["ntn_pass"]
    assert "ntn_rain is skipped" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("channel.weather=itu", "needs channel.site"),
        ("channel.site=[100,0]", "latitude"),
        (f"{LONDON} channel.carrier_hz=80e9", "1 to 55 GHz"),
        (
            "channel.time_s=-300 channel.min_elevation_deg=0 channel.environment=urban",
            "from 10 to 90",
        ),
        ("channel.tle=none.tle channel.site=[0,0]", "no such file"),
    ],
)
def test_what_cannot_be_drawn_is_refused(line, cause):
    with pytest.raises(InputError, match=cause):
        load(f"{NTN} {line}")


def test_a_dish_hears_only_the_satellite_that_it_aims_at():
    line = f"{ALONE} channel.terminal=vsat channel.elevation_deg=45 optimizer=sqp"
    two = f"{line} system.transmitters=2 channel.synchronization=ideal"
    snr = 2 ** metrics(line)["sum_rate"] - 1
    assert 2 ** metrics(two)["sum_rate"] - 1 == pytest.approx(snr, rel=0.01)
    assert 2 ** metrics(f"{two} channel.dish_m=0.001")["sum_rate"] - 1 == pytest.approx(
        4 * snr, rel=0.01
    )


@pytest.mark.parametrize("objective", ["objective=secrecy_rate", "objective.min_rate=0.5"])
def test_no_objective_fails_while_the_satellite_is_down(objective):
    assert metrics(f"{NTN} waveform=narrowband channel.time_s=-400 {objective}")["sum_rate"] == 0


def test_a_volume_counts_every_trial_of_a_stop_rule():
    line = f"{ALONE} channel.environment=suburban sweep.time_s=[-400,-100,0] trials=40"
    done = run(f"{line} stop.relative_error=0.001")
    rows, (volume,) = done.select(["sum_rate_mbps"]), done.volume().to_dict("records")
    assert rows.trials.min() < rows.trials.max() == volume["trials"]
    assert volume["failed"] == 0
    assert volume["mean"] == pytest.approx(np.trapezoid(rows["mean"], rows.time_s) / 1e3)
    assert volume["ci_high"] == pytest.approx(run(line).volume().ci_high[0])


def test_a_volume_says_that_every_trial_has_failed():
    done = run(f"{ALONE} optimizer=sqp sweep.time_s=[-400,0] trials=2 objective.min_rate=30")
    assert done.volume().failed.tolist() == [2]
    assert done.volume()["mean"].isna().all()


def test_an_old_estimate_keeps_the_row_of_the_tables():
    channel, layout = (
        Ntn(elevation_deg=45, environment="urban"),
        Dimensions(200, 1, Narrowband().frame),
    )
    now, then = (
        one.draw(layout, 0, np.random.default_rng(0)).user_gain
        for one in (channel, channel.earlier(1))
    )
    assert now == pytest.approx(then, rel=0.05)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ("", None),
        ("channel.terminal=vsat", None),
        ("channel.terminal=vsat system.direction=uplink", None),
        ("channel.satellite_gain_db=12", "has up to 32.4 dBi"),
        ("channel.aperture_m=0.5", "has up to 20.4 dBi"),
        ("system.spacing_wavelengths=5", "dishes of channel.aperture_m=2 stand"),
    ],
)
def test_an_aperture_must_fit_its_gain_and_its_place(keys, warning):
    said = " ".join(
        load(f"{NTN} waveform=narrowband channel.element_pattern=aperture {keys}").warnings
    )
    assert warning in said if warning else "aperture" not in said


def test_an_element_set_beside_an_experiment_is_found_and_its_age_told():
    pytest.importorskip("sgp4")
    Path("in").mkdir()
    Path("in/a.tle").write_text(
        "\n".join(["# mine", "NAME", *ELEMENTS]).replace("U 6", "U\xa06"), "utf-8"
    )
    Path("in/a.yaml").write_text("channel: {tle: a.tle, site: [48, 11]}\n")
    assert not any("epoch" in one for one in load(NTN, experiment="in/a.yaml").warnings)
    late = load(f"{NTN} channel.start=2006-09-01", experiment="in/a.yaml")
    assert "days from the epoch" in " ".join(late.warnings)


def test_further_listeners_stand_in_the_users_rain():
    one = scenario(f"{NTN} objective=secrecy_rate")
    rngs = [own.channel_rng(3) for own in (one, one.twins["eavesdroppers"])]
    assert len({side_stream(rng, 0, depth=1).random() for rng in rngs}) == 1
    plain = np.random.SeedSequence(0, spawn_key=(3, 0, 0))
    assert rngs[0].random() == np.random.default_rng(plain).random() != rngs[1].random()
