"""Arrays whose axes are in doubt, and other files that were once misread."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from rsmasim.arrays import complex_normal
from rsmasim.errors import InputError
from rsmasim.reports.views.tables import as_text
from tests.helpers import load, means, run, scenario
from tests.tiles.test_tile_designs import by_subcarrier, values

LINE = "channel=file optimizer=mrt access=sdma sweep.snr_db=20"
MAT = f"{LINE} channel.path=h.mat"
TWO_USERS = pytest.approx(2 * np.log2(51))


def orthogonal(rng, *shape):
    """(..., 2 users, antennas), with orthogonal rows of unit gain."""
    return np.linalg.qr(complex_normal(rng, (*shape, 2))).Q.swapaxes(-1, -2)


def offered(text):
    return re.findall(r"'(channel\.axes=\S+)'", text)


@pytest.mark.parametrize(
    "arranged",
    [
        lambda h: h.T,
        lambda h: h.transpose(1, 2, 0),
        lambda h: h.swapaxes(1, 2)[:, None],
        lambda h: h[0].T[None],
    ],
)
def test_the_likeliest_reading_is_right_and_the_sizes_settle_it(rng, arranged):
    scipy.io.savemat("h.mat", {"H": arranged(orthogonal(rng, 12, 5))})
    try:
        said = load(MAT).warnings[0]
    except InputError as error:
        said = str(error)
    assert len(offered(said)) == 6
    assert values(f"{MAT} {offered(said)[0]}", 1) == TWO_USERS
    assert not load(f"{MAT} system.users=2 system.antennas=5").warnings
    assert values(f"{MAT} system.users=2 system.antennas=5", 1) == TWO_USERS


def test_a_matlab_array_is_doubted_under_the_results_unless_its_axes_are_known(rng):
    scipy.io.savemat("h.mat", {"H": orthogonal(rng, 6, 2)})
    assert "may mean otherwise" in as_text(run(f"{MAT} system.users=2 system.antennas=2"))
    assert "Warning" not in as_text(run(f"{MAT} channel.axes=[trial,user,antenna]"))


def test_settled_axes_are_stored_with_the_run(rng):
    scipy.io.savemat("h.mat", {"H": orthogonal(rng, 6, 3).T})
    done = run(f"{MAT} system.users=2 system.antennas=3")
    assert "axes: [antenna, user, trial]" in (done.folder / "config.yaml").read_text()
    with pytest.raises(InputError, match=r"system\.users=7"):
        load(f"{MAT} system.users=7")


def test_scalars_of_the_workspace_are_evidence(rng):
    scipy.io.savemat("h.mat", {"G": complex_normal(rng, (8, 4, 3)), "K": 8, "Nt": 4.0})
    assert offered(load(MAT).warnings[0])[0] == "channel.axes=[user,antenna,trial]"


def test_inspect_prints_commands_that_run(rng, cli):
    gains = 1e-4 * orthogonal(rng, 9, 4).T
    scipy.io.savemat("h.mat", {"Hr": gains.real, "Hi": gains.imag, "snr": np.arange(5.0)})
    text = cli("inspect h.mat").out
    commands = re.findall(r"rsmasim run (.*)", text)
    assert len(commands) == 6
    assert "(4, 2, 9)" in text
    assert "path loss" in text
    words = " ".join(shlex.split(commands[0]))
    assert values(f"{LINE} {words} sweep.snr_db=100", 1) == TWO_USERS
    assert cli("inspect absent.mat").code == 2


def test_a_cell_is_picked_and_arrays_are_joined(rng):
    sets, gains = np.empty((1, 2), object), orthogonal(rng, 6, 3)
    sets[0] = [orthogonal(rng, 3).T, orthogonal(rng, 5).T]
    parts = {"near": gains[:, 0].T, "far": gains[:, 1].T, "a": gains[:2], "b": gains[2:]}
    scipy.io.savemat(
        "h.mat", {"sets": sets, "h1": gains[0, 0, :, None], "h2": gains[0, 1, :, None], **parts}
    )
    assert scenario(f"{MAT} channel.variable=sets[1]").paths(0).gain == pytest.approx(sets[0, 1].T)
    for names, axes, last in (
        ("near,far", "user,antenna,trial", 5),
        ("a,b", "trial,user,antenna", 5),
        ("h1,h2", "user,antenna", 0),
    ):
        one = scenario(f"{MAT} channel.variable=[{names}] channel.axes=[{axes}]")
        assert one.paths(last).gain == pytest.approx(gains[last])
    for name, cause in (
        ("sets", "Pick one"),
        ("sets[2]", "2 cells"),
        ("[near,a]", "cannot be joined"),
    ):
        with pytest.raises(InputError, match=cause):
            load(f"{MAT} channel.variable={name}")


@pytest.mark.parametrize(("waveform", "airtime"), [("otfs", 1), ("cp_ofdm", 6 / 7)])
def test_each_subcarrier_has_its_own_channel(rng, waveform, airtime):
    np.save("h.npy", orthogonal(rng, 3, 6, 3))
    line = (
        f"{LINE} channel.path=h.npy"
        f" channel.axes=[trial,subcarrier,user,antenna] waveform={waveform}"
    )
    assert values(f"{line} precoding.subcarriers=1") / airtime == TWO_USERS
    with pytest.raises(InputError, match="has 6"):
        load(f"{line} waveform.delay_bins=4")


@pytest.mark.slow
def test_a_design_on_the_estimate_is_scored_on_the_channel(rng):
    truth = complex_normal(rng, (3, 1, 4))
    known = truth + complex_normal(rng, truth.shape)
    np.savez("h.npz", H=truth, Hhat=known)
    np.save("known.npy", known)
    gain = abs(np.vecdot(known, truth)[:, 0]) ** 2 / np.linalg.norm(known, axis=(1, 2)) ** 2
    line = f"{LINE} channel.path=h.npz channel.estimate="
    for given in ("Hhat", "known.npy", "[h.npz,Hhat]", "Hhat optimizer=sqp csit=scaled"):
        assert values(line + given) == pytest.approx(np.log2(1 + 100 * gain), abs=1e-5)
    assert means(run(f"{line}known.npy workers=2"), "sum_rate") == pytest.approx(
        np.log2(1 + 100 * gain).mean()
    )
    assert values(f"{line}Hhat study=capacity") == pytest.approx(
        np.log2(1 + 100 * np.linalg.norm(truth, axis=(1, 2)) ** 2)
    )
    np.save("short.npy", known[:2])
    for given, cause in (("short.npy", "must have the channel's"), ("G", "channel.estimate=G")):
        with pytest.raises(InputError, match=cause):
            load(line + given)


def test_an_elevation_that_counts_from_the_zenith():
    rows = "user,gain_re,gain_im,delay_samples,angle_deg,{}\n0,.5,0,0,30,{}\n1,.5,0,0,-30,{}\n"
    line = f"{LINE} channel.path=h.csv system.array=[2,2]"
    for name, angle in (("elevation_deg", 0), ("zenith_deg", 90)):
        Path("h.csv").write_text(rows.format(name, angle, angle))
        assert values(line, 1) == TWO_USERS
        assert not load(line).warnings
    Path("h.csv").write_text(rows.format("elevation_deg", 90, 90))
    assert "zenith_deg" in load(line).warnings[0]


@pytest.mark.parametrize("blank", ["nan", ""])
def test_absent_paths_may_be_blank(blank):
    Path("h.csv").write_text(
        f"user,power_db,phase_deg,delay_ns\n0,0,10,500\n0,{blank},{blank},{blank}\n"
    )
    assert values(f"{LINE} channel.path=h.csv system.antennas=1", 1) == pytest.approx(np.log2(101))
    Path("h.csv").write_text(f"user,power_db,phase_deg,delay_ns\n0,0,10,500\n0,{blank},3,600\n")
    with pytest.raises(InputError, match="line 3"):
        load(f"{LINE} channel.path=h.csv")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("h.npz", "version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("h.mat", "# Created by Octave 9.2.0\n# name: H\n", "save -v7"),
        ("h.csv", "ue,loss,toa\n1,91.5,2e-7\n", "'ue, loss, toa' has none.*gain_re"),
        ("h.csv", "ray,delay_ns,amplitude\n1,210,2e-4\n", "recipe"),
        ("h.p2m", "1\n1 1\n", "recipe"),
    ],
)
def test_other_files_are_called_what_they_are(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=cause):
        load(f"{LINE} channel.path={name}")


def test_levels_in_db_are_refused():
    np.save("h.npy", np.full((3, 5), -60.0))
    with pytest.raises(InputError, match="look like levels in dB"):
        load(f"{LINE} channel.path=h.npy")


def test_a_pasted_experiment_may_have_no_break_spaces():
    Path("e.yaml").write_text("title:\xa0a\xa0b\nsystem:\n\xa0\xa0users:\xa03\n", "utf-8")
    assert load("", experiment="e.yaml").general.title == "a\xa0b"
    assert scenario("", "e.yaml").system.users == 3


@pytest.mark.parametrize("target", ["sweep.power_dbm", "sweep.snr_db", "hydra.x"])
def test_an_axis_that_sets_no_key_is_refused(target):
    with pytest.raises(InputError, match="is none"):
        load(f"axes.level={target} sweep.level=[1,2]")


@pytest.mark.parametrize("name", ["h.mat", "h.npy"])
def test_one_size_that_leaves_two_readings_settles_nothing(rng, name):
    gains = complex_normal(rng, (200, 2))
    scipy.io.savemat(name, {"H": gains}) if name == "h.mat" else np.save(name, gains)
    said = " ".join(load(f"{LINE} channel.path={name} system.users=2").warnings)
    assert "channel.axes=[trial,user]" in offered(said)


def test_conjugated_subcarriers_keep_their_order(rng):
    gains = complex_normal(rng, (1, 4, 2, 3))
    np.save("h.npy", gains.conj())
    line = f"{LINE} channel.path=h.npy channel.axes=[trial,subcarrier,user,antenna]"
    paths = scenario(f"{line} channel.conjugate=true").paths(0)
    np.testing.assert_allclose(by_subcarrier(paths, 4), gains[0])
