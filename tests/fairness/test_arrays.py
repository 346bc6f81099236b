"""An array has the spacing that its elements need."""

from pathlib import Path

import numpy as np
import pytest

from rsmasim.channels.paths import beam_width_deg
from tests.helpers import ROOT, load, means, run, save_plugins, scenario

NTN = "channel=ntn channel.elevation_deg=60 channel.footprint_km=100 sweep.power_dbm=48.8"


@pytest.mark.parametrize(("gain_db", "spacing"), [(0, 0.5), (12, 1.123), (30, 8.921)])
def test_a_satellites_elements_stand_as_far_apart_as_their_gain_needs(gain_db, spacing):
    line = f"{NTN} channel.satellite_gain_db={gain_db}"
    assert scenario(line).layout.spacing_wavelengths == pytest.approx(spacing, abs=1e-3)
    assert load(line).warnings == []
    assert scenario("").layout.spacing_wavelengths == 0.5


@pytest.mark.parametrize(("spacing", "is_named"), [(0.5, True), (0.93, True), (0.96, False)])
def test_a_spacing_that_is_more_than_one_and_a_half_decibels_short_is_named(spacing, is_named):
    line = f"{NTN} channel.satellite_gain_db=12 system.spacing_wavelengths={spacing}"
    assert ["cannot be built" in warning for warning in load(line).warnings] == [True] * is_named


@pytest.mark.parametrize(
    "channel",
    ["leo", "tdl", "ntn_tdl", "two_tap", "ntn", "rayleigh channel.rician_factor_db=3", "two_ray"],
)
def test_twice_the_spacing_squares_each_factor(channel):
    save_plugins()
    line = f"plugins=[two_ray.py] channel={channel} system.array=[3,2] system.spacing_wavelengths="
    near, far = (scenario(f"{line}{d}").paths(0).steering[:, 0] for d in (0.7, 1.4))
    assert far == pytest.approx(near**2)


def test_a_spacing_without_directions_is_named():
    assert "reaches no series" in load("channel=rayleigh system.spacing_wavelengths=1").warnings[0]


def test_the_budget_gives_the_beams_width():
    assert beam_width_deg(2, 0.5) == pytest.approx(60, abs=0.01)
    assert beam_width_deg(100, 0.5) == pytest.approx(np.degrees(0.8859 / 50), rel=1e-3)
    (note,) = load(f"{NTN} channel.satellite_gain_db=12 system.array=[8,4]").notes
    assert "1.12 wavelengths apart, beam 5.69 by 11.6° wide" in note


def test_arrays_of_equal_gain_give_sdma_like_rates_only_if_they_can_be_built():
    def rate(side, gain_db, more=""):
        array = f"system.array=[{side},{side}] channel.satellite_gain_db={gain_db} {more}"
        line = f"{NTN} {array} system.users=4 objective=max_min access=sdma waveform=narrowband"
        return means(run(f"{line} trials=6"), "min_rate")

    assert rate(8, 12) == pytest.approx(rate(16, 5.98), rel=0.02)
    assert rate(8, 12, "system.spacing_wavelengths=0.5") < 0.85 * rate(8, 12)


def test_one_user_gets_the_whole_gain_of_1024_elements():
    line = f"{NTN} channel.satellite_gain_db=6 system.array=[32,32] system.users=1 trials=1"
    result = run(f"{line} waveform=narrowband")
    snr = 1024 * 10 ** (means(result, "snr_db_user_0") / 10)
    assert means(result, "sum_rate") == pytest.approx(np.log2(1 + snr))


def test_a_stored_config_keeps_the_spacing_that_it_had():
    old = str(ROOT / "tests" / "released" / "33d5ec6" / "run" / "config.yaml")
    assert scenario("", old).layout.spacing_wavelengths == 0.5
    assert ["cannot be built" in one for one in load("", experiment=old).warnings] == [True]
    Path("config.yaml").write_text(load(NTN).campaign.config_text)
    assert scenario("", "config.yaml").layout.spacing_wavelengths == pytest.approx(8.921, abs=1e-3)
