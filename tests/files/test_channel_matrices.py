import h5py
import numpy as np
import pytest
from scipy.io import savemat

from rsmasim.arrays import complex_normal
from rsmasim.errors import InputError
from rsmasim.files import limits
from rsmasim.files.channels import read_channels

GAIN = complex_normal(np.random.default_rng(0), (4, 2, 3))


def save_hdf5(path, variables):
    """As MATLAB's -v7.3: a user block, reversed axes and complex numbers as pairs."""
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("#refs#")
        for name, values in variables.items():
            stored = values.T
            if np.iscomplexobj(stored):
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            file[name] = stored
            file[name].attrs["MATLAB_class"] = np.bytes_("double")


WRITERS = {
    "h.npy": lambda path, variables: np.save(path, *variables.values()),
    "h.npz": lambda path, variables: np.savez_compressed(path, **variables),
    "v5.mat": savemat,
    "v7.mat": lambda path, variables: savemat(path, variables, do_compression=True),
    "v73.MAT": save_hdf5,
}
ARCHIVES = list(WRITERS)[1:]


def saved(folder, name, **variables):
    WRITERS[name](folder / name, variables)
    return folder / name


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(
    "values", [GAIN, GAIN[0], GAIN.real, GAIN.astype(np.complex64), np.asfortranarray(GAIN)]
)
def test_every_format_gives_the_array(tmp_path, name, values):
    gain = read_channels(saved(tmp_path, name, H=values)).gain
    np.testing.assert_array_equal(gain, values.reshape(-1, 2, 3).astype(complex), strict=True)


@pytest.mark.parametrize("name", ARCHIVES)
@pytest.mark.parametrize("variables", [{"a": 2 * GAIN, "h": GAIN}, {"channel": GAIN}])
def test_h_or_a_lone_array_is_chosen(tmp_path, name, variables):
    np.testing.assert_array_equal(read_channels(saved(tmp_path, name, **variables)).gain, GAIN)


def test_two_axes_from_matlab_are_noted(tmp_path):
    (doubt,) = read_channels(saved(tmp_path, "v5.mat", H=GAIN[0])).doubts
    assert "1 trial, 2 users, 3 antennas" in doubt


@pytest.mark.parametrize("name", ARCHIVES)
@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"a": GAIN, "b": GAIN}, r"found a \(4, 2, 3\), b \(4, 2, 3\).*channel.variable"),
        ({"H": GAIN, "h": GAIN}, "one array named H, but found H .*, h "),
        ({"H": np.ones((2, 2, 2, 3))}, r"shape \(2, 2, 2, 3\)"),
        ({"H": np.ones((0, 2))}, r"shape \(0, 2\)"),
        ({"H": np.array([[1, np.nan], [1, 1]])}, r"H\[0, 1\] .* not finite"),
        ({"H": np.array([[b"a", b"b"]])}, "array of numbers"),
    ],
)
def test_a_wrong_array_is_refused(tmp_path, name, variables, message):
    with pytest.raises(InputError, match=message):
        read_channels(saved(tmp_path, name, **variables))


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kept", [slice(5), slice(-40)])
def test_a_truncated_file_is_refused(tmp_path, name, kept):
    path = saved(tmp_path, name, H=GAIN)
    path.write_bytes(path.read_bytes()[kept])
    with pytest.raises(InputError, match=f"{name}: the file is damaged, cut short"):
        read_channels(path)


@pytest.mark.parametrize("name", WRITERS)
def test_too_many_gains_are_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_GAINS", 23)
    with pytest.raises(InputError, match="24 gains; the limit is 23"):
        read_channels(saved(tmp_path, name, H=GAIN))


def test_the_shape_is_checked_before_the_values_are_read(tmp_path):
    with (tmp_path / "h.npy").open("wb") as stream:
        header = {"descr": "<c16", "fortran_order": False, "shape": (10**12, 2, 2)}
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(InputError, match="4,000,000,000,000 gains"):
        read_channels(tmp_path / "h.npy")


@pytest.mark.parametrize("name", ["h.npy", "h.npz"])
def test_pickled_objects_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="its type is object"):
        read_channels(saved(tmp_path, name, H=GAIN.astype(object)))


@pytest.mark.parametrize("way", ["link", "external", "virtual"])
def test_hdf5_never_reads_another_file(tmp_path, way):
    other = str(saved(tmp_path, "v73.MAT", H=np.ones((2, 2))))
    with h5py.File(tmp_path / "h.mat", "w") as file:
        if way == "link":
            file["H"] = h5py.ExternalLink(other, "H")
        elif way == "external":
            file.create_dataset("H", (2, 2), "f8", external=[(other, 0, 32)])
        else:
            layout = h5py.VirtualLayout((2, 2), "f8")
            layout[:] = h5py.VirtualSource(other, "H", (2, 2))
            file.create_virtual_dataset("H", layout)
    with pytest.raises(InputError, match="save the array itself"):
        read_channels(tmp_path / "h.mat")
