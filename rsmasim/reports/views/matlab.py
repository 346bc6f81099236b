"""A MAT-file of level 5, with text in UTF-16 as MATLAB itself writes it.

SciPy writes UTF-8 and counts the characters, so Octave, which counts bytes, cuts a name short.
"""

import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

NAME_BYTES = 64
# The format's numbers for the types of data, and for the classes of arrays.
INT8, INT32, UINT32, DOUBLE, MATRIX, UTF16 = 1, 5, 6, 9, 14, 17
CELL, STRUCT, CHAR, NUMBERS, COMPLEX = 1, 2, 4, 6, 0x800


def as_mat_file(variables: Mapping[str, Any]) -> bytes:
    """A mapping is a struct, a list of them a struct array, and an array of objects has cells."""
    header = b"MATLAB 5.0 MAT-file, written by rsmasim".ljust(116) + bytes(8) + b"\x00\x01IM"
    return header + b"".join(_matrix(value, name) for name, value in variables.items())


def _matrix(value: Any, name: str = "") -> bytes:
    if isinstance(value, str):
        text = value.encode("utf-16-le")
        kind, shape, body = CHAR, (int(bool(text)), len(text) // 2), _element(UTF16, text)
    elif isinstance(value, Mapping | list):
        structs = [value] if isinstance(value, Mapping) else value
        names = b"".join(field.encode().ljust(NAME_BYTES, b"\0") for field in structs[0])
        body = struct.pack("<HHi", INT32, 4, NAME_BYTES) + _element(INT8, names)
        body += b"".join(_matrix(own[field]) for own in structs for field in structs[0])
        kind, shape = STRUCT, (len(structs), 1)
    else:
        array = np.asarray(value)
        shape, flat = (*array.shape, 1, 1)[: max(array.ndim, 2)], array.ravel("F")  # type: ignore[assignment]
        if array.dtype == object:
            kind, body = CELL, b"".join(map(_matrix, flat))
        else:
            parts = [flat.real, flat.imag] if np.iscomplexobj(flat) else [flat]
            kind = NUMBERS | COMPLEX * (len(parts) - 1)
            body = b"".join(_element(DOUBLE, part.astype("<f8").tobytes()) for part in parts)
    head = _element(UINT32, struct.pack("<II", kind, 0))
    head += _element(INT32, np.array(shape, "<i4").tobytes()) + _element(INT8, name.encode())
    return _element(MATRIX, head + body)


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)
