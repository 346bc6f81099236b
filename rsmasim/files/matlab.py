"""MATLAB's own format, up to -v7. SciPy reads the values; the headers are followed here, since it
tells nothing of a cell or a struct before it has unpacked all of it.
"""

import math
import struct
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

from rsmasim.files.limits import MAX_GAINS
from rsmasim.files.text import MEGABYTE
from rsmasim.files.variables import (
    MAX_CELLS,
    MAX_NESTING,
    Variable,
    Variables,
    no_numbers,
    stacked,
    within,
)

NUMBERS = {"double", "single"} | {f"{s}int{bits}" for s in ("", "u") for bits in (8, 16, 32, 64)}
# From MathWorks' "MAT-File Format": the header's length, a data type, array classes and flags.
_HEADER_BYTES, _COMPRESSED = 128, 15
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200
_KINDS = {3: "object", _CHAR: "char", 5: "sparse", 16: "function", 17: "object"}
# The most that the largest allowed array takes, with a header for each of its cells.
_MAX_BYTES = 16 * MAX_GAINS + 128 * MAX_CELLS


def matlab_variables(path: Path, stream: IO[bytes]) -> Variables:
    """Every array of a .mat file by name."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import matfile_version

    @cache
    def read(name: str) -> Any:
        stream.seek(0)
        return loadmat(stream, variable_names=[name])[name]

    if matfile_version(stream)[0] == 0:
        return {
            # Version 4 has neither cells nor compression, and tells no complex array in advance.
            name: Variable(shape, partial(read, name), True)
            if kind in NUMBERS
            else no_numbers(shape, kind)
            for name, shape, kind in whosmat(stream)
        }
    stream.seek(_HEADER_BYTES - 2)
    order, variables = "<" if stream.read(2) == b"IM" else ">", {}
    while tag := stream.read(8):
        kind, size = struct.unpack(f"{order}II", tag)
        if (end := stream.tell() + size) > path.stat().st_size:
            raise EOFError("the last array is incomplete")
        source = _Source(stream, order, is_packed=kind == _COMPRESSED)
        size = source.numbers(source.read(8))[1] if kind == _COMPRESSED else size
        flags, shape, name = source.header()
        if size > _MAX_BYTES and flags & 0xFF in (_CELL, _STRUCT):
            problem = f"takes {size:,} bytes when unpacked; the limit is {MAX_GAINS:,} gains"
            variables[name] = Variable(shape, problem=problem)
        elif name:
            found = within(name, _contents(source, flags, shape, partial(read, name), 0))
            # A field cannot be read without the rest of its struct.
            whole = max(sum(one.size for one in found.values()), size // 32)
            variables |= {key: replace(one, unpacked=whole) for key, one in found.items()}
        stream.seek(end)
    return variables


def _contents(
    source: "_Source", flags: int, shape: tuple[int, ...], load: Callable[[], Any], depth: int
) -> Variables:
    """What the array holds whose header has just been read."""
    kind, count = flags & 0xFF, math.prod(shape)
    if kind in _NUMERIC and not flags & _LOGICAL:
        return {"": Variable(shape, load, bool(flags & _COMPLEX))}
    if kind not in (_CELL, _STRUCT):
        return {"": no_numbers(shape, _KINDS.get(kind, "logical"), kind == _CHAR)}
    if count > MAX_CELLS or depth > MAX_NESTING:
        limits = f"{MAX_CELLS:,} cells in {MAX_NESTING} levels"
        return {"": Variable(shape, problem=f"is too large: the limit is {limits}")}
    fields = [""]
    if kind == _STRUCT:
        (width,), names = source.numbers(source.element()), source.element()
        fields = [
            names[i : i + width].split(b"\0")[0].decode() for i in range(0, len(names), width)
        ]

    @cache
    def elements() -> Any:
        return load().ravel(order="F")

    def member(index: int, field: str) -> Variables:
        def value() -> Any:
            return elements()[index][field] if field else elements()[index]

        end = source.numbers(source.read(8))[1] + source.position
        found: Variables = {"": Variable((0, 0))}
        if end > source.position:
            found = _contents(source, *source.header()[:2], value, depth + 1)
        source.skip_to(end)
        return within(field, found)

    cells = [{k: v for f in fields for k, v in member(i, f).items()} for i in range(count)]
    return stacked(cells, shape)


class _Source:
    """The bytes of one variable, unpacked as they are passed and never kept."""

    def __init__(self, stream: IO[bytes], order: str, is_packed: bool) -> None:
        self._stream, self._order, self.position = stream, order, 0
        self._unpacker = zlib.decompressobj() if is_packed else None

    def read(self, count: int) -> bytes:
        if count > MEGABYTE or self.position > _MAX_BYTES:
            raise ValueError("a header gives an impossible size")
        data = b"" if self._unpacker else self._stream.read(count)
        while self._unpacker and len(data) < count and not self._unpacker.eof:
            packed = self._unpacker.unconsumed_tail or self._stream.read(4096)
            data += (more := self._unpacker.decompress(packed, count - len(data)))
            if not (packed or more):
                break
        if len(data) < count:
            raise EOFError("an array is incomplete")
        self.position += count
        return data

    def skip_to(self, position: int) -> None:
        while self.position < position:
            self.read(min(position - self.position, MEGABYTE))

    def numbers(self, data: bytes) -> tuple[int, ...]:
        return struct.unpack(f"{self._order}{len(data) // 4}I", data)

    def element(self) -> bytes:
        tag = self.read(8)
        kind, size = self.numbers(tag)
        # Up to four bytes share the tag's place, and their count the type's.
        return tag[4 : 4 + (kind >> 16)] if kind >> 16 else self.read(size + -size % 8)[:size]

    def header(self) -> tuple[int, tuple[int, ...], str]:
        """An array's class and flags, its shape and its name."""
        flags = self.numbers(self.element())[0]
        shape = (1, 1) if flags & 0xFF == 17 else self.numbers(self.element())
        return flags, shape, self.element().decode("latin-1")
