"""What the transmitter knows, on every channel."""

import numpy as np
import pytest
from scipy.special import j0

from rsmasim.arrays import energy
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from tests.helpers import load, means, run, scenario, write_flat_csv

CHANNELS = {
    "geo": "sweep.feed_watts=20",
    "cell": "sweep.power_dbm=30 channel.min_distance_m=400 channel.shadowing_db=1",
    "ntn": "sweep.power_dbm=50 channel.environment=suburban channel.elevation_deg=90",
    "file": "channel.path=h.csv sweep.snr_db=10",
    "ntn_tdl": "channel.profile=D sweep.snr_db=10",
}
# The gains of these are the transmitter's estimate, so errors come on top.
BELIEVED = [name for name, part in PARTS["csit"].items() if not part.defines("observe")]
ESTIMATES = ("awgn", "two_user", "file")


def beliefs(line, trials=400):
    one = scenario(line)
    return [(one.paths(trial), one.geometry(trial).belief) for trial in range(trials)]


@pytest.mark.slow
@pytest.mark.parametrize("csit", [*BELIEVED, "gauss_markov csit.line_of_sight=known"])
@pytest.mark.parametrize("channel", PARTS["channel"])
def test_the_scored_channel_keeps_the_mean_energy_of_the_drawn_one(channel, csit):
    write_flat_csv("h.csv", np.full((3, 2, 2), 0.8 + 0.3j))
    power = CHANNELS.get(channel, "sweep.snr_db=10")
    drawn = beliefs(f"channel={channel} csit={csit} csit.pilot_snr_db=inf {power}")
    budget = np.mean([paths.mean_power for paths, _ in drawn], axis=0)
    scored = np.mean([energy(b.paths.gain) + b.error_variance for _, b in drawn], axis=0)
    if csit == "path_gain" or (csit == "scaled" and channel in ESTIMATES):
        errors = np.mean([belief.error_variance for _, belief in drawn], axis=0)
        assert errors.min() > 0
        budget = budget + errors
    assert scored.sum() == pytest.approx(budget.sum(), rel=0.05, abs=0)
    assert scored == pytest.approx(budget, rel=0.2, abs=0)


def test_a_strong_feed_keeps_the_error_variance_of_the_paper():
    ((paths, belief),) = beliefs("channel=geo csit=scaled csit.alpha=0.8 sweep.feed_watts=20", 1)
    assert belief.error_variance.flat[paths.mean_power.argmax()] == pytest.approx(140**-0.8, 0.04)


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("", 2),
        ("channel.scattered_paths=5", 5),
        ("channel.scattered_paths=5 csit.scattered_paths=3", 3),
        ("channel.scattered_paths=0", 1),
        ("channel=ntn_tdl channel.profile=B", 3),
        ("channel=rayleigh system.antennas=8", 2),
    ],
)
def test_the_printed_error_is_shared_among_the_channels_scattered_paths(line, count):
    ((_, belief),) = beliefs(f"csit=path_gain {line}", 1)
    assert np.allclose(belief.error_variance, 0.49e-3 + 0.51 / count)


def test_a_known_line_of_sight_does_not_fade():
    line = "system.antennas=1 system.users=1 channel.scattered_paths=0 sweep.snr_db=20 trials=3"
    perfect, aged, known = (
        means(run(f"{line} {csit}"), "sum_rate")
        for csit in ("", "csit=gauss_markov", "csit=gauss_markov csit.line_of_sight=known")
    )
    assert known == pytest.approx(perfect)
    assert 0.3 < perfect - aged < 0.7
    ((paths, belief),) = beliefs("csit=gauss_markov csit.line_of_sight=known", 1)
    assert belief.paths.gain == pytest.approx(paths.gain * [1, 0.7, 0.7])
    assert belief.error_variance[0] == pytest.approx([0, *[0.49e-3 + 0.51 / 11] * 2])


@pytest.mark.slow
@pytest.mark.parametrize("csit", ["gauss_markov", "path_gain"])
@pytest.mark.parametrize(
    ("line", "doppler_hz"),
    [
        ("channel.speed_m_s=30", 7.6e9 * 30 / 299_792_458),
        ("channel=ntn_tdl channel.speed_kmh=360", 2e9 * 100 / 299_792_458),
        ("channel=rayleigh csit.doppler_hz=500", 500),
        ("csit.doppler_hz=500", 500),
    ],
)
def test_age_and_speed_give_clarkes_correlation(csit, line, doppler_hz):
    line = f"csit={csit} {line} optimizer=mrt trials=2 sweep.snr_db=10"
    rho = abs(j0(2 * np.pi * doppler_hz * 2e-4))
    aged, given = run(f"{line} csit.age_s=2e-4"), run(f"{line} csit.rho={rho}")
    assert means(aged, "sum_rate") == pytest.approx(means(given, "sum_rate"))
    assert means(aged, "csit_rho") == pytest.approx(rho)
    assert "rho" not in aged.axes


def test_an_age_without_a_speed_or_beyond_the_first_zero_is_said():
    with pytest.raises(InputError, match=r"csit\.doppler_hz"):
        load("channel=rayleigh csit=gauss_markov csit.age_s=1e-3")
    assert load("csit=gauss_markov csit.age_s=1.9e-6").warnings == []
    assert "first zero" in load("csit=gauss_markov csit.age_s=2.1e-6").warnings[0]
    assert "csit.age_s" in load("csit=gauss_markov csit.age_s=1e-6 csit.rho=0.5").warnings[0]


@pytest.mark.parametrize(
    ("line", "erased"),
    [
        ("channel.speed_kmh=3", "speed_kmh"),
        ("channel.speed_kmh=240", "speed_kmh"),
        ("channel.delay_spread_ns=30", "delay spread"),
        ("channel.speed_kmh=260", None),
        ("channel.speed_kmh=0 channel.delay_spread_ns=0", None),
        ("channel.speed_kmh=3 channel.delay_spread_ns=30 channel.fractional=true", None),
    ],
)
def test_rounding_that_erases_a_speed_or_a_spread_is_said(line, erased):
    warnings = load(f"access=ddma channel.profile=D {line}").warnings
    assert len(warnings) == bool(erased)
    assert all(erased in one and "channel.fractional=true" in one for one in warnings)
