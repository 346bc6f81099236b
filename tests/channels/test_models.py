import numpy as np
import pytest

from rsmasim.arrays import energy, from_db
from rsmasim.channels import Dimensions, Geo, Leo, NtnTdl, Rayleigh, TwoUser, satellite_doppler_hz
from rsmasim.channels.geo import beam_pattern
from rsmasim.channels.tapped import profile_taps
from rsmasim.csit import GaussMarkov, PathGain, Scaled
from rsmasim.frame import Frame

CROWD = Dimensions(40_000, 2, Frame(4, 4))


def test_leo_paths_have_the_stated_powers_delays_and_dopplers(rng):
    paths = Leo().draw(CROWD, 0, rng)
    assert energy(paths.gain).mean(axis=0) == pytest.approx([10 / 11, 1 / 11, 1 / 11], rel=0.02)
    assert paths.delay_samples.max(axis=0) == pytest.approx([0.5, 3, 3], rel=1e-3)
    assert np.abs(paths.doppler_bins).max() == pytest.approx(0.4 * 4, rel=2e-3)


def test_frame_sizes_see_the_same_physical_channel():
    small, large = (
        Leo().draw(Dimensions(2, 2, Frame(n, n)), 0, np.random.default_rng(3)) for n in (4, 8)
    )
    assert np.array_equal(small.gain, large.gain)
    assert np.allclose(2 * small.delay_samples, large.delay_samples)


def test_the_orbit_of_liu_et_al_gives_their_doppler():
    assert satellite_doppler_hz(1500, 50, 2e9) == pytest.approx(24.68e3, rel=2e-3)
    assert satellite_doppler_hz(1500, 90, 2e9) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("profile", "ABCD")
def test_each_profile_has_unit_power_and_unit_delay_spread(profile):
    delay, specular, diffuse = profile_taps(profile)
    power = specular + diffuse
    assert power.sum() == pytest.approx(1)
    assert np.sqrt(power @ delay**2 - (power @ delay) ** 2) == pytest.approx(1, abs=1e-4)
    if profile in "CD":
        factor_db = {"C": 10.224, "D": 11.707}[profile]
        assert specular[0] / diffuse[0] == pytest.approx(from_db(factor_db))


@pytest.mark.parametrize(("profile", "delays"), [("B", [0, 1, 1, 6]), ("D", [0, 1, 7])])
def test_taps_land_on_the_grid_of_the_paper(rng, profile, delays):
    paths = NtnTdl(profile, cfo=0.25).draw(Dimensions(500, 1, Frame(64, 16)), 0, rng)
    assert paths.delay_samples[0].tolist() == delays
    assert set(paths.doppler_bins.ravel()) == {3, 4, 5}


def test_beam_pattern_and_link_budget():
    width = np.radians(0.4)
    pattern = beam_pattern(np.array([0, width, np.sqrt(3) * width]), width)
    assert pattern == pytest.approx([1, 0.5, 0.1049], abs=1e-4)
    assert 20 * np.log10(Geo().clear_sky(np.array([0j]))[0, 0]) == pytest.approx(-1.368, abs=5e-3)


def test_two_user_rows(rng):
    gain = TwoUser(90, 0.5).draw(Dimensions(2, 3, Frame(1, 1)), 0, rng).gain
    assert np.allclose(gain, [[1, 1, 1], [0.5, 0.5j, -0.5]])


def test_a_perfect_pilot_and_no_ageing_are_perfect_csit(rng):
    paths = Leo().draw(Dimensions(2, 2, Frame(4, 4)), 0, rng)
    for model in (GaussMarkov, PathGain):
        belief = model(rho=1, pilot_snr_db=np.inf).believe(paths, 1.0, rng)
        assert belief.is_certain
        assert np.array_equal(belief.paths.gain, paths.gain)


@pytest.mark.parametrize(
    ("channel", "csit", "power"),
    [
        (Leo(), GaussMarkov(rho=0.7), 12 / 11 + 3 * 0.49e-3),
        (Leo(), PathGain(rho=0.7), 12 / 11 + 3 * (0.49e-3 + 0.51 / 2)),
        (Rayleigh(), Scaled(alpha=0.6), 2),
    ],
)
def test_mean_power_of_the_true_channel(rng, channel, csit, power):
    belief = csit.believe(channel.draw(CROWD, 0, rng), 10.0, rng)
    assert energy(belief.draw(1, rng)).sum(axis=-1).mean() == pytest.approx(power, rel=0.015)


def test_spread_samples_have_the_exact_mean_and_variance(rng):
    belief = GaussMarkov().believe(Leo().draw(Dimensions(2, 2, Frame(4, 4)), 0, rng), 1.0, rng)
    errors = belief.spread(16) - belief.paths.gain
    assert np.allclose(errors.mean(axis=0), 0)
    assert np.allclose(energy(errors).mean(axis=0), belief.error_variance)
