"""Flat channels from arrays: which array it is, and what its axes mean."""

import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import IO

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.complex_text import text_variable
from rsmasim.files.limits import refusing_damage
from rsmasim.files.matlab import matlab_variables
from rsmasim.files.readings import ORDER
from rsmasim.files.text import refusal
from rsmasim.files.variables import Variable, Variables, as_complex, choose, no_numbers

MATRIX_SUFFIXES = (".npy", ".npz", ".mat", ".h5", ".hdf5")
FULL_ORDER = ("trial", "user", "subcarrier", "receive", "transmitter", "antenna")


@contextmanager
def opened_variables(path: Path, is_declared: bool = True) -> Iterator[Variables]:
    """All arrays of a file, before any is read."""
    suffix = path.suffix.lower()
    if suffix not in MATRIX_SUFFIXES:
        yield {"H": text_variable(path, is_declared)}
        return
    with refusing_damage(path), path.open("rb") as stream:
        if stream.peek(20).startswith((b"# Created by Octave", b"# name: ")):
            raise refusal(path, "this is Octave's text format. Save it with save -v7")
        if suffix == ".npy":
            yield {"H": _npy_variable(lambda: path.open("rb"))}
        elif suffix == ".npz":
            yield _npz_variables(zipfile.ZipFile(stream))
        else:
            import h5py

            from rsmasim.files.hdf5 import hdf5_variables

            if suffix == ".mat" and not h5py.is_hdf5(path):
                yield matlab_variables(path, stream)
                return
            is_matlab = suffix == ".mat" or stream.read(6) == b"MATLAB"
            with h5py.File(path, "r", locking=False) as file:
                yield hdf5_variables(file, is_matlab)


@contextmanager
def opened_matrix(
    path: Path, names: Sequence[str] | None, is_declared: bool
) -> Iterator[tuple[str, Variable]]:
    """The chosen array's name, and the array before it is read."""
    with opened_variables(path, is_declared) as variables:
        yield choose(path, variables, names)


def arranged(path: Path, name: str, variable: Variable, axes: Sequence[str] | None) -> Array:
    """Finite complex128 gains (trials, users, antennas), from the array whose `axes` are named."""
    gain = in_full_order(path, name, variable, axes)
    return gain.reshape(*gain.shape[:2], -1)


def in_full_order(
    path: Path,
    name: str,
    variable: Variable,
    axes: Sequence[str] | None,
    order: Sequence[str] = FULL_ORDER,
) -> Array:
    """The same with the axes of `order`."""
    shape = variable.shape
    if not shape or min(shape) < 1:
        raise refusal(path, f"{name} has the shape {shape}, so it holds no channel")
    axes = ORDER[-min(len(shape), 3) :] if axes is None else axes
    if len(set(axes)) < len(axes):
        raise refusal(path, f"channel.axes=[{','.join(axes)}] names an axis twice")
    sizes = dict(zip(axes, _sizes(path, name, shape, axes), strict=True))
    if "part" in sizes and (sizes["part"] != 2 or variable.is_complex):
        cause = "is complex already" if variable.is_complex else f"has the shape {shape}"
        raise refusal(path, f"channel.axes names a part, a real axis of 2, but {name} {cause}")
    values = variable.load()
    if not (finite := np.isfinite(values)).all():
        index = [int(each) for each in np.unravel_index(finite.argmin(), shape)]
        cause = f"{name}{index} (counting from 0) is {values[*index]}, which is not finite"
        raise refusal(path, cause)
    sizes |= {axis: 1 for axis in (*order, "part") if axis not in sizes}
    parts = values.reshape(list(sizes.values())).transpose(
        [list(sizes).index(a) for a in ("part", *order)]
    )
    gain = as_complex(*parts.real) if len(parts) == 2 else parts[0]
    return np.ascontiguousarray(gain, dtype=np.complex128)


def _sizes(path: Path, name: str, shape: tuple[int, ...], axes: Sequence[str]) -> tuple[int, ...]:
    """The length of each named axis. Those of length 1 may be left out of the names."""
    if len(axes) > len(shape) and path.suffix.lower() == ".mat":
        # MATLAB drops the last axes of an array if their length is 1.
        return (*shape, *[1] * (len(axes) - len(shape)))
    kept = combinations(range(len(shape)), len(axes)) if len(shape) < 16 else ()
    readings = {tuple(shape[i] for i in places) for places in kept}
    readings = {sizes for sizes in readings if np.prod(sizes) == np.prod(shape)}
    if len(readings) != 1:
        raise refusal(
            path,
            f"channel.axes=[{','.join(axes)}] does not fit the shape {shape} of {name}: give one "
            "name for each axis, or for each that is longer than 1",
        )
    return readings.pop()


def _npz_variables(archive: zipfile.ZipFile) -> Variables:
    members = (name for name in archive.namelist() if name.endswith(".npy"))
    return {name[:-4]: _npy_variable(partial(archive.open, name)) for name in members}


def _npy_variable(opening: Callable[[], IO[bytes]]) -> Variable:
    npy = np.lib.format
    with opening() as stream:
        is_first = npy.read_magic(stream)[0] == 1
        shape, _, kind = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(
            stream
        )

    def load() -> Array:
        with opening() as stream:
            return npy.read_array(stream, allow_pickle=False)

    if kind.kind not in "iufc":
        return no_numbers(shape, kind, kind.kind in "SU")
    return Variable(shape, load, kind.kind == "c")
