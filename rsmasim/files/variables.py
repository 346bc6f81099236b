"""The arrays of a file, known by shape and type before any of them is read."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.limits import check_gains
from rsmasim.files.text import refusal

MAX_NESTING, MAX_CELLS, MOST_LISTED = 16, 1_000_000, 20
_PICK = re.compile(r"\[(\d{1,9}(?:, ?\d{1,9})*)\]")
IMAGINARY = re.compile(r"imag(?!e)|^h_?im?$|(^|_)im(_|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Variable:
    """An array that `load` reads, with the `shape` that the saving language shows.

    Its first `cell_axes` axes are those of cell or struct arrays. One with a `problem` cannot be
    read. Reading it unpacks `unpacked` numbers, if that is more than its own.
    """

    shape: tuple[int, ...]
    load: Callable[[], Array] = lambda: np.empty(0)
    is_complex: bool = False
    problem: str | None = None
    is_text: bool = False
    cell_axes: int = 0
    unpacked: int = 0
    # The content of each cell in MATLAB's order, and the shape of those cells.
    cells: "tuple[Variable | None, ...]" = ()
    cell_shape: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """The number of entries."""
        return math.prod(self.shape)


# By name; the fields of a struct are joined by dots, and the members of a group by slashes.
Variables = dict[str, Variable]


def no_numbers(shape: tuple[int, ...], kind: object, is_text: bool = False) -> Variable:
    """A variable that is refused if it is chosen, since it holds no plain numbers."""
    problem = f"must be a full array of numbers, but its type is {kind}"
    problem += ". Save full() of it" * ("sparse" in str(kind))
    return Variable(shape, problem=problem, is_text=is_text)


def stacked(cells: Sequence[Variables], shape: tuple[int, ...]) -> Variables:
    """The contents of an array of cells or structs, in MATLAB's order, with its axes first."""
    outer = tuple(size for size in shape if size != 1)

    def joined(parts: list[Variable | None]) -> Variable:
        first = next(filter(None, parts))
        for index, part in enumerate(parts):
            if part is None or part.problem or part.shape != first.shape:
                cause = (
                    f"has the shape {part.shape} and cell 1 {first.shape}" if part else "differs"
                )
                cause = (
                    part.problem
                    if part and part.problem
                    else f"is uneven: cell {index + 1} {cause}. Pick one as NAME[0], from 0"
                )
                return replace(first, shape=(*outer, *first.shape), problem=cause)

        def load() -> Array:
            values = np.stack([part.load() for part in parts if part], axis=-1)
            values = values.reshape(*first.shape, *outer[::-1])
            inner = range(len(first.shape))
            return values.transpose(*range(values.ndim - 1, len(inner) - 1, -1), *inner)

        return Variable(
            (*outer, *first.shape),
            load,
            any(part and part.is_complex for part in parts),
            cell_axes=len(outer) + first.cell_axes,
            unpacked=max(part.unpacked for part in parts if part),
        )

    if not cells:
        return {"": Variable(shape)}
    names = dict.fromkeys(name for cell in cells for name in cell)
    parts = {name: [cell.get(name) for cell in cells] for name in names}
    return {n: replace(joined(own), cells=tuple(own), cell_shape=outer) for n, own in parts.items()}


def within(prefix: str, variables: Variables, joint: str = ".") -> Variables:
    """The variables under the name of the struct or group that holds them."""
    return {joint.join(filter(None, (prefix, name))): one for name, one in variables.items()}


def choose(
    path: Path,
    variables: Variables,
    names: Sequence[str] | None,
    axis_count: int = 3,
    usual: Sequence[str] = ("H",),
) -> tuple[str, Variable]:
    """The named array; by default the `usual` one, or the only one.

    Two real ones are its real and imaginary parts. Others are joined along the first of so many
    axes.
    """
    if not names:
        arrays = [name for name, one in variables.items() if not one.is_text] or list(variables)
        # Sizes and powers are often saved beside the channel.
        arrays = [name for name in arrays if variables[name].size > 1] or arrays
        names = [name for name in variables if name.upper() in usual] or arrays
        if len(names) != 1:
            raise refusal(
                path,
                f"expected exactly one array named {usual[0]}, but found {listed(variables)}. Name "
                "one as channel.variable=NAME, or real and imaginary parts as "
                "channel.variable=[RE,IM]",
            )
        _refuse_a_lone_real_part(path, variables, names[0])
    for twice in (name for name in names if names.count(name) > 1):
        raise refusal(path, f"channel.variable names {twice} twice")
    parts = [checked(path, name, picked(path, variables, name)) for name in names]
    if len(parts) == 1:
        return names[0], parts[0]
    real, imaginary = parts[:2]
    if len(parts) > 2 or real.is_complex or imaginary.is_complex:
        return " and ".join(names), _joined(path, names, parts, axis_count)
    if real.shape != imaginary.shape:
        raise refusal(
            path,
            f"channel.variable=[{','.join(names)}] must name two real arrays of one shape, the "
            f"real and the imaginary part; the file has {listed(variables)}",
        )
    both = replace(real, load=lambda: as_complex(real.load(), imaginary.load()), is_complex=True)
    return " + j ".join(names), both


def picked(path: Path, variables: Variables, name: str) -> Variable:
    """The variable of that name. `sets[1]` or `runs[1].H` picks a cell, counting from 0."""
    by_plain_name = {own.replace("/", "."): one for own, one in variables.items()}
    if (plain := name.strip("/").replace("/", ".")) in by_plain_name:
        return by_plain_name[plain]
    if (found := by_plain_name.get(_PICK.sub("", plain))) is None:
        hint = ". A cell is picked as NAME[0], from 0" * bool({*"({"} & {*name})
        raise refusal(path, f"channel.variable={name} is not among {listed(variables)}{hint}")
    for pick in _PICK.findall(plain):
        index = [int(one) for one in pick.split(",")]
        shape = found.cell_shape if len(index) > 1 else (len(found.cells),)
        if len(index) != len(shape) or any(i >= size for i, size in zip(index, shape, strict=True)):
            held = f"{' by '.join(map(str, found.cell_shape)) or 1} cells, counted from 0"
            raise refusal(path, f"{name} is refused: it has {held if found.cells else 'no cells'}")
        cell = found.cells[np.ravel_multi_index(index, shape, order="F")]
        found = replace(cell or no_numbers((), "empty"), unpacked=found.unpacked)
    return found


def checked(path: Path, name: str, variable: Variable) -> Variable:
    """The variable, if it holds numbers and is within the limits."""
    if variable.problem:
        raise refusal(path, f"{name} {variable.problem}")
    check_gains(path, variable.size, f"the shape {variable.shape}")
    check_gains(path, variable.unpacked, f"all that is packed together with {name}")
    return variable


def _joined(path: Path, names: Sequence[str], parts: list[Variable], axis_count: int) -> Variable:
    """Arrays that lack the first axis are stacked along it, as are MATLAB's columns."""
    first = parts[0].shape
    has_axis = len(first) == axis_count and first[1:] != (1,)
    shapes = [one.shape if has_axis else (1, *one.shape) for one in parts]
    if len({shape[1:] for shape in shapes}) > 1 or len({one.is_complex for one in parts}) > 1:
        held = (f"{'complex' if p.is_complex else 'real'} {p.shape}" for p in parts)
        raise refusal(
            path,
            f"channel.variable=[{','.join(names)}] cannot be joined along the first of "
            f"channel.axes: they are {', '.join(held)}. As real and imaginary parts, they must be "
            "two real arrays of one shape",
        )

    def load() -> Array:
        return np.concatenate([p.load().reshape(s) for p, s in zip(parts, shapes, strict=True)])

    shape = (sum(shape[0] for shape in shapes), *shapes[0][1:])
    return checked(path, names[0], Variable(shape, load, parts[0].is_complex))


def _refuse_a_lone_real_part(path: Path, variables: Variables, name: str) -> None:
    chosen = variables[name]
    for other in filter(IMAGINARY.search, [] if chosen.is_complex else variables):
        if other != name and variables[other].shape == chosen.shape:
            raise refusal(
                path,
                f"{name} is real, and {other} may be its imaginary part. Say which is meant: "
                f"channel.variable=[{name},{other}] or channel.variable={name}",
            )


def as_complex(real: Array, imaginary: Array) -> Array:
    """real + j imaginary, bit for bit: arithmetic would lose the sign of a zero."""
    values = np.empty(real.shape, dtype=np.complex128)
    values.real, values.imag = real, imaginary
    return values


def listed(variables: Variables) -> str:
    """The largest arrays with their shapes, in the file's order."""
    largest = set(sorted(variables, key=lambda name: -variables[name].size)[:MOST_LISTED])
    shown = [f"{name} {one.shape}" for name, one in variables.items() if name in largest]
    rest = f" and {len(variables) - len(shown)} smaller ones" * (len(shown) < len(variables))
    return (", ".join(shown) or "nothing") + rest
