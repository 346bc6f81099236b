"""The terrestrial tapped delay lines."""

import numpy as np
import pytest

from rsmasim.arrays import energy
from rsmasim.channels import Dimensions, Tdl
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from tests.helpers import load

LAYOUT = Dimensions(2000, 1, Frame(64, 16))


def rms_spread_ns(channel):
    delay, power = 1e9 * channel.taps.delay_s, channel.taps.specular + channel.taps.diffuse
    return np.sqrt(power @ delay**2 - (power @ delay) ** 2)


@pytest.mark.parametrize(
    ("profile", "expected"), [("EPA", 43), ("EVA", 357), ("ETU", 991), *((p, 100) for p in "ABCDE")]
)
def test_profiles_have_their_published_delay_spread_or_the_one_that_is_set(profile, expected):
    assert rms_spread_ns(Tdl(profile)) == pytest.approx(expected, abs=0.7)
    assert rms_spread_ns(Tdl(profile, 300)) == pytest.approx(300, rel=0.007)


def test_eva_at_500_kmh_has_unit_power_and_jakes_dopplers(rng):
    paths = Tdl(speed_kmh=500).draw(LAYOUT, 0, rng)
    largest = 500 / 3.6 * 4e9 / 299_792_458 / 15e3 * 16
    assert energy(paths.gain).sum(axis=1).mean() == pytest.approx(1, abs=0.04)
    assert paths.delay_samples[0, -1] == pytest.approx(2510e-9 * 64 * 15e3)
    assert np.abs(paths.doppler_bins).max() == pytest.approx(largest, rel=1e-3)
    assert paths.doppler_bins.std() == pytest.approx(largest / np.sqrt(2), rel=0.02)


@pytest.mark.parametrize(("profile", "factor_db"), [("D", 13.3), ("E", 22)])
def test_the_line_of_sight_is_steady_at_seven_tenths_of_the_doppler(profile, factor_db, rng):
    paths = Tdl(profile).draw(LAYOUT, 0, rng)
    assert np.ptp(np.abs(paths.gain[:, 0])) < 1e-12
    assert 10 * np.log10(paths.mean_power[0, 0] / paths.mean_power[0, 1]) == pytest.approx(
        factor_db
    )
    assert paths.doppler_bins[:, 0] == pytest.approx(0.7 * paths.doppler_bins.max(), rel=1e-3)


def test_the_profile_is_an_axis_whose_values_each_channel_checks():
    assert len(load("channel=tdl sweep.profile=[eva,ETU,A] sweep.snr_db=0").campaign.cells) == 3
    with pytest.raises(InputError, match="one of A, B, C, D"):
        load("channel=ntn_tdl channel.profile=EVA")
