"""Users' own channels: one file, or a folder or a glob with a file for each trial."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from glob import glob
from pathlib import Path

import numpy as np

from rsmasim.files.array_channels import read_array
from rsmasim.files.channel_tables import LAYOUTS, ChannelFile, read_channel_table
from rsmasim.files.complex_text import has_complex_numbers
from rsmasim.files.limits import MAX_FILE_BYTES, MAX_FILES, check_gains
from rsmasim.files.matrices import MATRIX_SUFFIXES, opened_matrix, opened_variables
from rsmasim.files.ray_tracers import NEEDED, read_traced, tool_of, with_other_sign, without_doubt
from rsmasim.files.readings import ORDER
from rsmasim.files.tables import RECIPE, has_header
from rsmasim.files.text import MEGABYTE, check_file, natural_order, refusal
from rsmasim.files.variables import IMAGINARY, choose

FLAT = ("trial", "user", "antenna", "re", "im")
MULTIPATH = ("trial", "user", "gain_re", "gain_im", "angle_deg", "delay_samples", "doppler_bins")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *MATRIX_SUFFIXES)
_NO_DATA = re.compile(r"\.|~\$|readme|licen[sc]e", re.IGNORECASE)

Names = Sequence[str] | None


def read_channels(
    path: Path,
    variable: Names = None,
    axes: Names = None,
    form: str = "auto",
    wanted: Mapping[str, int] | None = None,
) -> ChannelFile:
    """Read channels of any supported format, or raise InputError.

    `variable` names the array, or its real and imaginary parts, and `axes` its axes in order.
    `form` is `channel.format`, and `wanted` holds the sizes that the run has set for some axes.
    """
    wanted = wanted or {}
    if form in NEEDED and (path.is_dir() or path.suffix.lower() in MATRIX_SUFFIXES):
        if axes:
            raise refusal(path, f"channel.axes is refused: channel.format={form} knows its own")
        return read_traced(path, form, variable, wanted)
    if files := files_of(path):
        _check_together(path, files, variable, axes)
        read = [_read_one(files[0], variable, axes, wanted, is_trial=True)]
        gains = read[0].size
        for file in files[1:]:
            read.append(_read_one(file, variable, axes or read[0].axes, wanted, is_trial=True))
            check_gains(path, gains := gains + read[-1].size, f"reading it up to {file.name}")
        whole = _joined(path, files, read)
    else:
        whole = _read_one(path, variable, axes, wanted, is_trial=False)
    if form in NEEDED and whole.angle_deg is None:
        raise refusal(path, f"channel.format={form} is refused: this holds no paths")
    return {"auto": whole, "rsmasim": without_doubt(whole)}.get(form) or with_other_sign(whole)


def files_of(path: Path) -> list[Path]:
    """The files of a folder or a glob, in natural order; none for the name of a file."""
    if path.is_dir():
        found = [file for file in path.iterdir() if not _NO_DATA.match(file.name)]
    elif not path.exists() and re.search(r"[*?[]", str(path)):
        # Brackets in the name of a folder that exists are no pattern.
        root = next(folder for folder in path.parents if folder.exists())
        pattern = str(path.relative_to(root))
        found = [root / name for name in glob(pattern, root_dir=root, recursive=True)]  # noqa: PTH207
    else:
        return []
    files = sorted(
        (f for f in found if f.suffix.lower() in SUFFIXES and f.is_file()), key=natural_order
    )
    suffixes = sorted({file.suffix.lower() for file in files})
    if not files:
        raise refusal(path, f"no such file: none here ends in one of {', '.join(SUFFIXES)}")
    if len(suffixes) > 1:
        cause = f"these files end in {' and '.join(suffixes)}. Choose one kind, as in channel.path="
        raise refusal(path, f"{cause}{files[0].parent / ('*' + files[0].suffix)}")
    return files


def _check_together(path: Path, files: list[Path], variable: Names, axes: Names) -> None:
    """The limits of one file hold for them all, and are checked before any is unpacked."""
    if len(files) > MAX_FILES or sum(file.stat().st_size for file in files) > MAX_FILE_BYTES:
        limits = f"{MAX_FILES:,} files and {MAX_FILE_BYTES // MEGABYTE} MB"
        raise refusal(path, f"these {len(files):,} files together pass the limit of {limits}")
    gains = 0
    for file in files if files[0].suffix.lower() in MATRIX_SUFFIXES else ():
        check_file(file, MAX_FILE_BYTES)
        with opened_matrix(file, variable, axes is not None) as (_, found):
            check_gains(path, gains := gains + found.size, f"reading it up to {file.name}")


def is_table(path: Path, has_axes: bool = False) -> bool:
    """Whether the file has named columns, and is no array. Any other suffix is refused."""
    check_file(path, MAX_FILE_BYTES)
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        cause = f"the suffix {path.suffix!r} is unknown; save the file as one of"
        raise refusal(path, f"{cause} {', '.join(SUFFIXES)}. For a ray tracer's own, {RECIPE}")
    return suffix not in MATRIX_SUFFIXES and (
        suffix == ".parquet"
        or has_header(path, LAYOUTS)
        or not (has_axes or has_complex_numbers(path))
    )


def _read_one(
    path: Path, variable: Names, axes: Names, wanted: Mapping[str, int], is_trial: bool
) -> ChannelFile:
    if is_table(path, bool(axes)):
        for key in ["channel.variable"] * bool(variable) + ["channel.axes"] * bool(axes):
            raise refusal(path, f"{key} is for arrays, and this is a table with named columns")
        return read_channel_table(path)
    with opened_variables(path, axes is not None) as variables:
        if (tool := tool_of(variables)) and not variable and "h" not in map(str.lower, variables):
            raise refusal(path, f"these are the arrays of a ray tracer. Add channel.format={tool}")
        name, found = choose(path, variables, variable, len(axes or ORDER[is_trial:]))
        if is_trial and not found.is_complex and IMAGINARY.search(path.stem):
            cause = "each file of a folder or a glob is a trial, but this seems an imaginary part"
            remedy = "Save both parts in one file, and name them as channel.variable=[RE,IM]"
            raise refusal(path, f"{cause}. {remedy}")
        if is_trial and axes and len(found.shape) != len(axes) > sum(n > 1 for n in found.shape):
            axes = _within_a_trial(path, axes)
        return read_array(path, variables, (name, found), axes, wanted)


def _within_a_trial(path: Path, axes: Sequence[str]) -> list[str]:
    """The files themselves may be named as the axis `trial`, before or after their own axes."""
    if "trial" in [axis for axis in axes if axis != "part"][1:-1]:
        cause = f"channel.axes=[{','.join(axes)}] has more names than this array has axes"
        raise refusal(path, f"{cause}. Each file is a trial; save users and antennas in one file")
    return [axis for axis in axes if axis != "trial"]


def _joined(path: Path, files: list[Path], read: list[ChannelFile]) -> ChannelFile:
    """One after the other. The first file's warnings stand for all."""
    first = read[0]
    compared = slice(1, 3 if first.angle_deg is None else 2)
    for file, one in zip(files, read, strict=True):
        kinds = {
            (f.gain.shape[compared], f.receive, f.transmitters, f.subcarriers, f.width, *f.arrays)
            for f in (one, first)
        }
        if len(kinds) > 1:
            cause = f"its shape {one.gain.shape} or its columns are not those of {files[0].name}"
            raise refusal(file, f"{cause}, {first.gain.shape}. Narrow channel.path with a glob")
    shape = (sum(len(one.gain) for one in read), first.gain.shape[1])
    widest = max(one.gain.shape[2] for one in read)
    check_gains(
        path, math.prod(shape) * widest * first.width, f"padding every user to {widest:,} paths"
    )

    def padded(array: np.ndarray) -> np.ndarray:
        return np.pad(array, [(0, 0), (0, 0), (0, widest - array.shape[2]), (0, 0)][: array.ndim])

    arrays = {n: np.concatenate([padded(one.arrays[n]) for one in read]) for n in first.arrays}
    return replace(first, **arrays)  # type: ignore[arg-type]
