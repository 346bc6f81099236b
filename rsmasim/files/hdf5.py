"""HDF5 files. MATLAB's -v7.3 is one, with its axes reversed and its cells as references."""

import math
from typing import Any

import h5py

from rsmasim.arrays import Array
from rsmasim.files.matlab import NUMBERS
from rsmasim.files.variables import (
    MAX_CELLS,
    MAX_NESTING,
    Variable,
    Variables,
    as_complex,
    no_numbers,
    stacked,
    within,
)

_PARTS = (("real", "imag"), ("re", "im"), ("r", "i"))


def hdf5_variables(file: h5py.File, is_matlab: bool) -> Variables:
    """Every array in the file by name, without reading its numbers yet."""
    return _Walk(file, is_matlab).contents(file, 0)


class _Walk:
    def __init__(self, file: h5py.File, is_matlab: bool) -> None:
        self._file, self._is_matlab = file, is_matlab
        # Links and references may lead to one object many times, or in a circle.
        self._room = MAX_CELLS

    def contents(self, node: Any, depth: int) -> Variables:
        self._room -= 1
        is_cell = isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype) is not None
        if depth > MAX_NESTING or self._room < (node.size if is_cell else 0):
            raise ValueError(f"it passes the limit of {MAX_CELLS:,} arrays in {MAX_NESTING} levels")
        if isinstance(node, h5py.Group):
            return self._members(node, depth)
        if not isinstance(node, h5py.Dataset):
            return {}
        if node.external or node.is_virtual:
            return {"": Variable((), problem="is stored in other files; save the array itself")}
        if is_cell:
            cells = [self.contents(self._file[ref], depth + 1) for ref in node[()].ravel()]
            return stacked(cells, node.shape[::-1])
        return {"": self._array(node)}

    def _members(self, group: Any, depth: int) -> Variables:
        if "MATLAB_sparse" in group.attrs:
            return {"": no_numbers((), "sparse")}
        variables: Variables = {}
        joint = "." if self._is_matlab else "/"
        # MATLAB keeps its own bookkeeping under names such as #refs#.
        for name in (name for name in group if not name.startswith("#")):
            if isinstance(group.get(name, getlink=True), h5py.HardLink):
                variables |= within(name, self.contents(group[name], depth + 1), joint)
            else:
                problem = "is a link, which is not followed; save the array itself"
                variables[name] = Variable((), problem=problem)
        return variables

    def _array(self, stored: Any) -> Variable:
        fields = {name.lower(): name for name in stored.dtype.names or ()}
        parts = next(([fields[n] for n in pair] for pair in _PARTS if {*pair} == {*fields}), None)
        kinds = {stored.dtype[part].kind for part in parts} if parts else {stored.dtype.kind}
        kind = stored.attrs.get("MATLAB_class", "double" if kinds <= {*"iufc"} else stored.dtype)
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        shape = (stored.shape or ())[:: -1 if self._is_matlab else 1]
        shape = (0, 0) if stored.attrs.get("MATLAB_empty") else shape
        if kind not in NUMBERS or not kinds <= {*"iufc"}:
            return no_numbers(shape, kind, kind == "char" or kinds <= {*"SUO"})

        def load() -> Array:
            values = stored[()].T if self._is_matlab else stored[()]
            return as_complex(*(values[part] for part in parts)) if parts else values

        # A chunk is unpacked whole, and may be declared larger than the array.
        unpacked = math.prod(stored.chunks or ())
        return Variable(shape, load, bool(parts) or "c" in kinds, unpacked=unpacked)
