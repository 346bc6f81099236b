"""What every channel takes: users' path losses, planar arrays, and the outage threshold."""

from pathlib import Path

import numpy as np
import pytest

from rsmasim.channels import Dimensions, Paths, Rayleigh
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from tests.helpers import CHEAP, load, measure_once, run, scenario


@pytest.mark.slow
@pytest.mark.parametrize("loss", [10, 150])
@pytest.mark.parametrize(
    "line",
    [
        "csit=gauss_markov",
        "csit=path_gain access=noma",
        "csit=scaled channel=rayleigh channel.correlation=0.7 channel.rician_factor_db=3",
        "csit=scaled channel=two_user objective=max_min",
        "study=ber code.length=64 optimizer=rzf study.modulation=256qam",
    ],
)
def test_a_common_loss_is_less_power(line, loss):
    plain = measure_once(scenario(f"{line} sweep.snr_db=20"))
    lossy = scenario(f"{line} sweep.snr_db={20 + loss} system.user_loss_db=[{loss},{loss}]")
    for name, value in measure_once(lossy).items():
        assert value == pytest.approx(plain[name], abs=1e-3), name


def test_each_users_error_follows_its_own_loss():
    line = "channel=rayleigh csit=scaled csit.alpha=0.5 system.user_loss_db=[0,10]"
    variance = scenario(f"{line} sweep.snr_db=30").geometry(0).belief.error_variance
    assert variance[:, 0] == pytest.approx([1000**-0.5, 0.1 * 100**-0.5])
    with pytest.raises(InputError, match="after any path loss"):
        load(f"{line} sweep.snr_db=10")
    assert "knows nothing" in load("channel=cell csit=scaled sweep.power_dbm=10").warnings[0]


def test_a_planar_array_steers_by_azimuth_and_elevation():
    one, zero = np.ones((1, 1)), np.zeros((1, 1))
    steering = Paths.from_array((3, 2), one, 30 * one, zero, zero, elevation_deg=45.0).steering
    column, row = np.arange(6) % 3, np.arange(6) // 3
    assert steering[0, 0] == pytest.approx(np.exp(-1j * np.pi * (column / 2 + row) / np.sqrt(2)))


@pytest.mark.parametrize(
    "channel", ["leo", "tdl", "ntn_tdl", "two_tap", "ntn", "rayleigh channel.rician_factor_db=0"]
)
def test_one_number_is_a_line_and_two_are_a_grid(channel):
    line, listed, grid = (
        scenario(f"channel={channel} {size}").paths(0)
        for size in ("system.antennas=6", "system.array=6", "system.array=[3,2]")
    )
    assert np.array_equal(line.steering, listed.steering)
    assert np.array_equal(line.gain, grid.gain)
    assert not np.allclose(line.steering, grid.steering)
    assert np.linalg.matrix_rank(grid.steering[0, 0].reshape(2, 3)) == 1


def test_a_file_gives_elevations_or_is_named():
    header = "user,gain_re,gain_im,angle_deg,delay_samples"
    Path("flat.csv").write_text(f"{header}\n0,1,0,0,0\n")
    Path("tilted.csv").write_text(f"{header},elevation_deg\n0,1,0,0,0,30\n")
    line = "channel=file system.array=[2,2] channel.path="
    assert scenario(f"{line}tilted.csv").paths(0).steering[0, 0] == pytest.approx([1, 1, -1j, -1j])
    conjugate = scenario(f"{line}tilted.csv channel.conjugate=true")
    assert conjugate.paths(0).steering[0, 0] == pytest.approx([1, 1, 1j, 1j])
    assert "no column elevation_deg" in load(f"{line}flat.csv").warnings[0]
    assert "left out" in load("channel=file channel.path=tilted.csv").warnings[0]


def test_the_array_sets_the_antennas_unless_they_contradict_it():
    Path("config.yaml").write_text(load("system.array=[4,4]").campaign.config_text)
    assert scenario("system.array=[2,3]", "config.yaml").system.antennas == 6
    swept = load("axes.array=system.array sweep.array=[[2,2],[3,3]] sweep.snr_db=0")
    assert [job.system.antennas for job in swept.campaign.jobs.values()] == [4, 9]
    for line in ("[2,2] system.antennas=2", "square system.antennas=8", "[2,2,2]", "[32,33]"):
        with pytest.raises(InputError, match=r"system\.array"):
            load(f"system.array={line}")
    assert "no effect" in load("channel=rayleigh system.array=[2,2]").warnings[0]


def test_rayleigh_has_the_exponential_correlation_and_the_rician_factor(rng):
    def channels(model, layout):
        paths = model.draw(layout, 0, rng)
        return (paths.gain[:, None] @ paths.steering)[:, 0]

    drawn = channels(Rayleigh(correlation=0.6), Dimensions(50_000, 6, Frame(1, 1), rows=2))
    apart = sum(np.abs(place - place[:, None]) for place in divmod(np.arange(6), 3))
    assert drawn.T @ drawn.conj() / len(drawn) == pytest.approx(0.6**apart, abs=0.02)
    power = np.abs(channels(Rayleigh(10 * np.log10(4), 0.6), Dimensions(50_000, 2, None))) ** 2
    assert (power.mean(), power.var()) == pytest.approx((1, 9 / 25), abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("csit", ["perfect", "scaled csit.samples=50"])
def test_one_user_on_rayleigh_has_the_textbook_outage(csit):
    line = f"{CHEAP} system.users=1 system.antennas=1 sweep.snr_db=10 study.outage_rate=2"
    (row,) = run(f"{line} csit={csit} trials=1500").select(["outage"]).itertuples()
    assert row.ci_low < 1 - np.exp(-0.3) < row.ci_high < row.ci_low + 0.05


def test_outage_counts_users_and_spares_those_at_their_minimum_rate():
    line = "channel=two_user channel.strength=0.1 sweep.snr_db=30 study.outage_rate=1"
    assert measure_once(scenario(line))[0, "outage"] == (1, 2)
    assert measure_once(scenario(f"{line} objective.min_rate=1"))[0, "outage"] == (0, 2)
    assert measure_once(scenario(f"{line} study=capacity"))[0, "outage"] == (1, 2)
