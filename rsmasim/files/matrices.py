"""The array H of a NumPy or MATLAB file. Shape and type are checked before it is read."""

import math
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.limits import MAX_FILE_BYTES, check_gains, refusing_damage
from rsmasim.files.text import check_file, refusal

_MATLAB_NUMBERS = {"double", "single"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_matrix(path: Path) -> Array:
    """Finite complex128 gains, shaped (trials, users, antennas) or (users, antennas)."""
    check_file(path, MAX_FILE_BYTES)
    read = {".npy": _read_npy, ".npz": _read_npz, ".mat": _read_mat}[path.suffix.lower()]
    with refusing_damage(path):
        matrix = np.ascontiguousarray(read(path), dtype=np.complex128)
    finite = np.isfinite(matrix)
    if not finite.all():
        index = [int(each) for each in np.unravel_index(finite.argmin(), matrix.shape)]
        raise refusal(path, f"H{index} (counting from 0) is {matrix[*index]}, which is not finite")
    return matrix


def _choose_name(path: Path, names: Iterable[str]) -> str:
    names = list(names)
    candidates = [name for name in names if name.lower() == "h"] or names
    if len(candidates) != 1:
        found = ", ".join(names[:10]) or "nothing"
        raise refusal(path, f"expected exactly one array named H, but found {found}")
    return candidates[0]


def _check_array(path: Path, shape: tuple[int, ...], kind: object, numeric: bool) -> None:
    if not numeric:
        raise refusal(path, f"H must be a full array of numbers, but its type is {kind}")
    if len(shape) not in (2, 3) or min(shape) < 1:
        expected = "(trials, users, antennas) or (users, antennas), each at least 1"
        raise refusal(path, f"H has the shape {shape}; expected {expected}")
    check_gains(path, math.prod(shape), f"the shape {shape}")


def _read_npy(path: Path) -> Array:
    with path.open("rb") as stream:
        return _read_npy_stream(path, stream)


def _read_npz(path: Path) -> Array:
    with zipfile.ZipFile(path) as archive:
        members = (name for name in archive.namelist() if name.endswith(".npy"))
        name = _choose_name(path, (member.removesuffix(".npy") for member in members))
        with archive.open(f"{name}.npy") as stream:
            return _read_npy_stream(path, stream)


def _read_npy_stream(path: Path, stream: IO[bytes]) -> Array:
    npy = np.lib.format
    major, _ = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    _check_array(path, shape, dtype, numeric=dtype.kind in "iufc")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _read_mat(path: Path) -> Array:
    import h5py

    return _read_mat_hdf5(path) if h5py.is_hdf5(path) else _read_mat_classic(path)


def _read_mat_classic(path: Path) -> Array:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as stream:
        variables = {name: (shape, kind) for name, shape, kind in whosmat(stream)}
        name = _choose_name(path, variables)
        shape, kind = variables[name]
        _check_array(path, shape, kind, numeric=kind in _MATLAB_NUMBERS)
        return loadmat(stream, variable_names=[name])[name]


def _read_mat_hdf5(path: Path) -> Array:
    """Version 7.3, which stores the axes in reverse and complex numbers as (real, imag)."""
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        # MATLAB keeps its own bookkeeping under names such as #refs#.
        name = _choose_name(path, (name for name in file if not name.startswith("#")))
        if not isinstance(file.get(name, getlink=True), h5py.HardLink):
            raise refusal(path, f"{name} is a link, which is not followed; save the array itself")
        stored = file[name]
        if not isinstance(stored, h5py.Dataset):
            raise refusal(path, "H must be a full array of numbers, but it is a struct or sparse")
        if stored.external or stored.is_virtual:
            raise refusal(path, f"{name} is stored in other files; save the array itself")

        paired = stored.dtype.names == ("real", "imag")
        parts = [stored.dtype["real"], stored.dtype["imag"]] if paired else [stored.dtype]
        numeric = all(part.kind in "iufc" for part in parts)
        kind = stored.attrs.get("MATLAB_class", "double" if numeric else stored.dtype)
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        shape = (0, 0) if stored.attrs.get("MATLAB_empty") else stored.shape[::-1]
        _check_array(path, shape, kind, numeric=numeric and kind in _MATLAB_NUMBERS)
        # A chunk is unpacked whole, and may be declared larger than the array.
        check_gains(path, math.prod(stored.chunks or ()), "one compressed chunk")
        values = stored[()].T
    return as_complex(values["real"], values["imag"]) if paired else values


def as_complex(real: Array, imaginary: Array) -> Array:
    """real + j imaginary, bit for bit: arithmetic would lose the sign of a zero."""
    values = np.empty(real.shape, dtype=np.complex128)
    values.real, values.imag = real, imaginary
    return values
