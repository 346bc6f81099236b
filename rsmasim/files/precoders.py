"""Users' own precoders, from a file of arrays."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.limits import MAX_FILE_BYTES
from rsmasim.files.matrices import in_full_order, opened_variables
from rsmasim.files.text import check_file, refusal, speaking_of
from rsmasim.files.variables import Variable, choose

ORDER = ("power", "trial", "tile", "layer", "antenna", "stream")
DEFAULT = ("trial", "antenna", "stream")
USUAL = ("P", "W", "PRECODERS")


def read_precoders(
    path: Path, names: Sequence[str] | None, axes: Sequence[str] | None, sizes: Sequence[int]
) -> tuple[Array, list[str]]:
    """The array with the axes of `ORDER`, whose last four must have these `sizes`; and warnings."""
    check_file(path, MAX_FILE_BYTES)
    wanted, doubts = dict(zip(ORDER[2:], sizes, strict=True)), []
    with speaking_of("optimizer.variable"), opened_variables(path) as variables:
        # A number called P is the power.
        arrays = {name: one for name, one in variables.items() if names or one.size > 1}
        name, found = choose(path, arrays or variables, names, len(axes or DEFAULT), USUAL)
        if axes is None:
            axes, *others = _orders(found.shape, wanted) or [DEFAULT[-len(found.shape) :]]
            listed = " or ".join(f"'optimizer.axes=[{','.join(one)}]'" for one in (axes, *others))
            if others and axes != DEFAULT[-len(axes) :]:
                raise refusal(path, f"{name} {found.shape} may mean {listed}. Say which")
            if others and path.suffix.lower() == ".mat":
                doubts.append(f"{path}: {name} {found.shape} is read as the first of {listed}.")
        beams = _with_gaps(path, name, found, axes)
    if beams.shape[2:] != tuple(sizes):
        raise refusal(
            path, f"{name} {found.shape} {misfit(beams.shape[2:], sizes)}. See optimizer.axes"
        )
    return np.ascontiguousarray(beams), doubts


def _with_gaps(path: Path, name: str, found: Variable, axes: Sequence[str]) -> Array:
    """The array in `ORDER`. It is finite, but for trials that are all NaN and have no design."""

    def ordered(values: Array) -> Array:
        return in_full_order(path, name, replace(found, load=lambda: values), axes, ORDER)

    values = found.load()
    is_nan = np.isnan(values)
    gaps = ordered(1.0 * is_nan).real > 0
    is_absent = gaps.all(axis=(2, 3, 4, 5))
    if not is_absent.any() or gaps[~is_absent].any():
        return ordered(values)
    return np.where(gaps, np.nan, ordered(np.where(is_nan, 0, values)))


def misfit(found: Sequence[int], wanted: Sequence[int]) -> str:
    """What to say of precoders of another size (tiles, layers, antennas, streams)."""
    shown = slice(2 * (max(*found[:2], *wanted[:2]) == 1), None)
    axes = ", ".join(f"{axis}s" for axis in ORDER[2:][shown])
    sizes = f"{tuple(found[shown])}, and the scheme needs {tuple(wanted[shown])}"
    return f"has ({axes}) = {sizes}, with any common stream first"


def _orders(shape: tuple[int, ...], wanted: dict[str, int]) -> list[tuple[str, ...]]:
    """Those that have the right numbers of antennas and streams, the default first."""
    return [
        axes
        for axes in (permutations(DEFAULT[-len(shape) :]) if len(shape) in (2, 3) else ())
        if all(wanted.get(axis, size) == size for axis, size in zip(axes, shape, strict=True))
    ]
