"""Channel files as researchers save them. Each gives the clean file's result, or names its key."""

import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from rsmasim.arrays import complex_normal, energy
from rsmasim.errors import InputError
from rsmasim.files import limits
from rsmasim.files.channels import read_channels
from tests.helpers import load, means, reference_table, run

GAIN = complex_normal(np.random.default_rng(0), (12, 2, 3))
BY_ANTENNA = ["trial", "antenna", "user"]


def cells(parts, shape=(1, -1)):
    held = np.empty(len(parts), object)
    for index, part in enumerate(parts):
        held[index] = part
    return held.reshape(shape, order="F")


def save_v73(path, variables):
    """As MATLAB's -v7.3: structs are groups, and cells hold references."""

    def put(group, name, value):
        if isinstance(value, dict):
            inner = group.create_group(name)
            for key, entry in value.items():
                put(inner, key, entry)
            return inner
        value = np.atleast_2d(value)
        if value.dtype == object:
            refs = [
                put(file["#refs#"], f"{id(value)}_{i}", v).ref for i, v in enumerate(value.T.flat)
            ]
            group[name] = np.array(refs, h5py.ref_dtype).reshape(value.T.shape)
        elif np.iscomplexobj(value):
            group[name] = np.rec.fromarrays([value.T.real, value.T.imag], names="real,imag")
        else:
            group[name] = value.T
        group[name].attrs["MATLAB_class"] = np.bytes_("cell" if value.dtype == object else "double")
        return group[name]

    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("#refs#")
        for name, value in variables.items():
            put(file, name, value)


MATLAB = {"v5": savemat, "v7": lambda p, v: savemat(p, v, do_compression=True), "v7.3": save_v73}
WORKSPACES = {
    "trials last": ({"H": GAIN.T}, None, ["antenna", "user", "trial"]),
    "an idle axis": ({"H": GAIN.T[None]}, None, ["antenna", "user", "trial"]),
    "parts": ({"Hr": GAIN.real, "Hi": GAIN.imag, "Nt": 3.0}, ["Hr", "Hi"], None),
    "a field": ({"sim": {"snr": 20.0, "in": {"H": GAIN}}, "H": 2 * GAIN}, ["sim.in.H"], None),
    "a row of cells": ({"C": cells([*GAIN.swapaxes(1, 2)])}, None, BY_ANTENNA),
    "a column of cells": ({"C": cells([*GAIN], (-1, 1))}, None, None),
    "a cell a user": ({"C": cells([*GAIN.transpose(1, 2, 0)])}, None, ["user", "antenna", "trial"]),
    "a grid of cells": (
        {"C": cells([*GAIN.swapaxes(0, 1).reshape(24, 3, 1)], (12, 2))},
        None,
        ["trial", "user", "antenna"],
    ),
    "cells in a field": ({"s": {"n": 1.0, "C": cells([*GAIN])}}, ["s.C"], None),
    "structs in cells": ({"C": cells([{"H": h, "n": 1.0} for h in GAIN])}, ["C.H"], None),
}


@pytest.mark.parametrize("version", MATLAB)
@pytest.mark.parametrize("name", WORKSPACES)
def test_a_matlab_workspace_gives_the_clean_array(version, name):
    variables, variable, axes = WORKSPACES[name]
    MATLAB[version]("h.mat", variables)
    np.testing.assert_array_equal(read_channels(Path("h.mat"), variable, axes).gain, GAIN)


def test_an_array_of_structs_and_an_axis_that_matlab_has_dropped():
    savemat("h.mat", {"sim": np.array([(h, "a") for h in GAIN], [("H", "O"), ("note", "O")])})
    np.testing.assert_array_equal(read_channels(Path("h.mat")).gain, GAIN)
    savemat("h.mat", {"H": GAIN[..., 0]})
    read = read_channels(Path("h.mat"), None, ["trial", "user", "antenna"])
    np.testing.assert_array_equal(read.gain, GAIN[..., :1])


@pytest.mark.parametrize("variable", [None, ["/run 1/H"], ["run 1.H"]])
def test_hdf5_keeps_its_order_and_its_paths(variable):
    with h5py.File("h.h5", "w") as file:
        file["run 1/H"], file["note"] = GAIN, "words"
    np.testing.assert_array_equal(read_channels(Path("h.h5"), variable).gain, GAIN)


@pytest.mark.parametrize("place", range(4))
def test_real_and_imaginary_parts_may_be_any_axis(place):
    np.save("h.npy", np.stack([GAIN.real, GAIN.imag], place))
    axes = ["trial", "user", "antenna"]
    axes.insert(place, "part")
    np.testing.assert_array_equal(read_channels(Path("h.npy"), None, axes).gain, GAIN)


@pytest.mark.parametrize(
    ("values", "keys", "words"),
    [
        (GAIN.T[None], {}, r"\(1, 3, 2, 12\).*\n.*channel.axes=\[antenna,user,trial\]"),
        (GAIN, {"axes": ["user", "antenna"]}, "channel.axes.*does not fit"),
        (GAIN[None, :, None, 0], {"axes": BY_ANTENNA}, "does not fit"),
        (GAIN, {"axes": ["trial", "part", "antenna"]}, "complex already"),
        (GAIN, {"variable": ["G"]}, r"channel.variable=G is not among H \(12, 2, 3\)"),
        (GAIN, {"variable": ["H", "H"]}, "names H twice"),
        (cells([GAIN[0], GAIN[1].T]), {}, r"cell 2 has the shape \(3, 2\)"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_key(values, keys, words):
    savemat("h.mat", {"H": values})
    with pytest.raises(InputError, match=words):
        read_channels(Path("h.mat"), **keys)


@pytest.mark.slow
@pytest.mark.parametrize("values", [GAIN.T, GAIN.real, np.stack([GAIN[0].real, GAIN[0].imag], -1)])
def test_a_shape_that_looks_otherwise_is_said_again_under_the_table(cli, values):
    np.save("h.npy", values)
    line = "run channel=file channel.path=h.npy optimizer=mrt sweep.snr_db=0 workers=1"
    result = cli(line)
    assert "channel.axes" in result.err
    assert "channel.axes" in result.out.partition("sum_rate")[2]
    assert "channel.axes" in cli("show").out
    settled = cli(f"{line} channel.axes=[trial,user,antenna]")
    assert "channel.axes" not in settled.err + settled.out


@pytest.mark.parametrize("path", ["all [1]", "all [1]/h_*.npy", "all*/**/h_*"])
@pytest.mark.parametrize("axes", [None, ["user", "antenna"], ["trial", "user", "antenna"]])
def test_a_file_for_each_trial_is_read_in_natural_order(path, axes):
    Path("all [1]").mkdir()
    Path("all [1]/README.txt").write_text("mine")
    for trial, values in enumerate(GAIN, 1):
        np.save(f"all [1]/h_{trial}.npy", values)
    np.testing.assert_array_equal(read_channels(Path(path), None, axes).gain, GAIN)
    np.save("all [1]/h_13.npy", GAIN[0].T)
    with pytest.raises(InputError, match=r"h_13\.npy: its shape"):
        read_channels(Path(path), None, axes)


def written(row, between=",", form="{:.17g}{:+.17g}i"):
    return between.join(form.format(value.real, value.imag) for value in row)


TEXTS = {
    "writematrix": "\n".join(map(written, GAIN[0])),
    "savetxt": "\n".join(written(row, " ", " ({:.18e}{:+.18e}j)") for row in GAIN[0]),
    "decimal commas": "\n".join(written(row, ";") for row in GAIN[0]).replace(".", ","),
    "pandas": pd.DataFrame(GAIN[0]).to_csv(),
    "pandas without index": pd.DataFrame(GAIN[0]).to_csv(index=False),
    "a title and a header": "User 1 and 2\nH_1,H_2,H_3\n" + "\n".join(map(written, GAIN[0])),
    "pasted": "```\n[" + ";\n".join(map(written, GAIN[0])).replace("+", " + ") + "]\n```",
    "printed": np.array2string(GAIN[0], 200, 17),
}


@pytest.mark.parametrize("way", TEXTS)
def test_a_text_matrix_is_read_like_an_array(way):
    Path("h.csv").write_text(TEXTS[way])
    assert read_channels(Path("h.csv")).gain == pytest.approx(GAIN[:1], abs=1e-15)
    turned = read_channels(Path("h.csv"), None, ["antenna", "user"]).gain
    assert turned[0] == pytest.approx(GAIN[0].T, abs=1e-15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1+2i,3i\n4+1i", "line 2: the first row has 2"),
        ("1+2i,x\n4+1i,1", "line 1: 'x' is no number"),
        ("1+2i,,3i", "line 1: a cell of the matrix is empty"),
        ("1+2i,NaN+1i", "not finite"),
        ("0,1+2i\n1,3+1i", "may be indices"),
        ("1.0e-05 *\n0.1+0.2i 0.3+0.4i", "lack this factor"),
        ("0.5,0.25\n1.5,2.5", "channel.axes"),
    ],
)
def test_a_faulty_text_matrix_is_refused(text, words):
    Path("h.txt").write_text(text)
    with pytest.raises(InputError, match=words):
        read_channels(Path("h.txt"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["v7", "v7.3", "field", "glob"])
def test_cells_structs_and_globs_are_measured_before_they_are_unpacked(monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_GAINS", 1_000_000)
    parts = [np.zeros((500, 500), complex)] * 8
    if kind == "glob":
        for index, part in enumerate(parts):
            np.savez_compressed(f"h{index}", H=part)
    elif kind == "field":
        MATLAB["v7"]("h.mat", {"s": {"H": GAIN, "rest": cells(parts)}})
    else:
        MATLAB[kind]("h.mat", {"H": cells(parts)})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 1,000,000"):
            read_channels(Path("h*" if kind == "glob" else "h.mat"), ["s.H"] * (kind == "field"))
        assert tracemalloc.get_traced_memory()[1] < 4_000_000
    finally:
        tracemalloc.stop()


def test_a_run_says_what_it_understood(cli):
    np.save("h.npy", 1e-5 * GAIN / np.abs(GAIN))
    said = cli("run channel=file channel.path=h.npy optimizer=mrt trials=1 workers=1").err
    assert "12 trials, 2 users, 3 antennas; mean gain -100.0 dB" in said


def test_a_design_for_a_conjugated_file_serves_h_hermitian():
    np.save("h.npy", GAIN[:1, :1])
    line = "channel=file channel.path=h.npy access=sdma sweep.snr_db=0 save_designs=true"
    designs = run(f"{line} channel.conjugate=true").designs
    received = np.vdot(GAIN[0, 0], designs.re + 1j * designs.im)
    assert abs(received) ** 2 == pytest.approx(energy(GAIN[0, 0]).sum())


@pytest.mark.slow
@pytest.mark.parametrize("csit", ["perfect", "gauss_markov", "path_gain", "scaled"])
def test_gains_and_power_scale_against_each_other(csit):
    for name, scale in {"unit": 1, "small": 1e-5, "uneven": np.array([[1e-4], [1e-6]])}.items():
        np.save(f"{name}.npy", GAIN * scale)

    def rate(name, line):
        line = f"channel=file channel.path={name}.npy csit={csit} optimizer=rzf {line}"
        return means(run(line), "sum_rate")

    assert rate("small", "sweep.power_dbm=30 channel.noise_dbm=-90") == pytest.approx(
        rate("unit", "sweep.power_dbm=0 channel.noise_dbm=-20")
    )
    for name, way in (("small", "file"), ("uneven", "user")):
        line = f"sweep.snr_db=20 channel.normalize={way}"
        assert rate(name, line) == pytest.approx(rate("unit", line))
    if csit == "perfect":
        assert rate("small", "sweep.snr_db=120") == pytest.approx(rate("unit", "sweep.snr_db=20"))
    else:
        with pytest.raises(InputError, match=r"channel\.normalize.*sweep\.power_dbm"):
            rate("small", "sweep.snr_db=120")


def test_errors_in_physical_units_are_those_of_each_user_at_unit_gain():
    np.save("h.npy", GAIN / np.abs(GAIN) * [[1e-4], [1e-5]])
    line = "channel=file channel.path=h.npy csit=scaled sweep.power_dbm=30 channel.noise_dbm=-90"
    belief = next(iter(load(line).campaign.jobs.values())).geometry(0).belief
    assert belief.error_variance[:, 0] == pytest.approx(
        [1e-8 * 1e4**-0.6, 1e-10 * 1e2**-0.6], 1e-9, 0
    )
    for wrong, key in (
        ("channel.noise_dbm=null", "noise_dbm"),
        ("channel=leo ~channel.path", "snr_db"),
    ):
        with pytest.raises(InputError, match=key):
            load(f"{line} {wrong}")


def authors_file(name):
    """Their channels, saved as they did: (antennas, users, trials), meaning y = h^H x."""
    table = reference_table(name).sort_values(["antenna", "user", "trial"])
    savemat("theirs.mat", {"H": (table.re + 1j * table.im).to_numpy().reshape(2, 2, -1)})
    keys = "channel.axes=[antenna,user,trial] channel.conjugate=true"
    return f"channel=file channel.path=theirs.mat {keys}"


@pytest.mark.slow
def test_the_sum_rates_of_wang_mao_and_ji_are_reached_on_their_channels():
    theirs = reference_table("rsbnn_rates.csv").iloc[:, -1].to_numpy()
    trials = run(f"{authors_file('rsbnn_channels.csv')} sweep.snr_db=20").trials
    ours = trials.query("metric == 'sum_rate'").value.to_numpy()
    assert (ours > theirs - 0.003).all()
    assert ours.mean() == pytest.approx(theirs.mean(), abs=0.01)


@pytest.mark.parametrize("channels", ["equal", "unequal"])
@pytest.mark.parametrize("scheme", ["rsma", "sdma", "noma"])
@pytest.mark.slow
def test_the_max_min_rates_of_luo_and_mao_are_reached_on_their_channels(channels, scheme):
    theirs = reference_table("maxmin_rates.csv").query(
        f"channels == '{channels}' and scheme == '{scheme}_sca' and snr_db in (5, 25)"
    )
    line = f"{authors_file(f'maxmin_channels_{channels}.csv')} objective=max_min access={scheme}"
    ours = means(run(f"{line} access.order=best sweep.snr_db=[5,25]"), "min_rate")
    assert ours == pytest.approx(theirs.mean_maxmin_rate_bits.to_numpy(), abs=0.004)


@pytest.mark.parametrize("name", ["H_imag", "Hi", "H_im"])
def test_a_real_part_is_not_taken_for_the_channel(name):
    np.savez("h.npz", H=GAIN.real, **{name: GAIN.imag})
    with pytest.raises(InputError, match=rf"channel\.variable=\[H,{name}\]"):
        read_channels(Path("h.npz"))
    assert (read_channels(Path("h.npz"), ["H", name]).gain == GAIN).all()
    assert (read_channels(Path("h.npz"), ["H"]).gain == GAIN.real).all()


def test_files_that_are_no_trials_are_refused():
    for name, part in {"u0": GAIN[:, 0], "u1": GAIN[:, 1], "H_imag": GAIN[0].imag}.items():
        np.save(name, part)
    with pytest.raises(InputError, match="Each file is a trial"):
        read_channels(Path("u*.npy"), axes=["user", "trial", "antenna"])
    with pytest.raises(InputError, match="imaginary part"):
        read_channels(Path("H_*.npy"))


def test_hdf5_parts_are_known_by_name_and_groups_keep_their_dots():
    with h5py.File("h.h5", "w") as file:
        file["run.1/H"] = np.rec.fromarrays([GAIN.imag, GAIN.real], names="Im,Re")
    assert (read_channels(Path("h.h5")).gain == GAIN).all()
    with pytest.raises(InputError, match=r"run\.1/H"):
        read_channels(Path("h.h5"), ["G"])
