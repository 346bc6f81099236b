"""What a channel file holds, and how it can be read, without a run."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rsmasim._support.shell import command_line, override
from rsmasim.arrays import Array, energy
from rsmasim.errors import InputError
from rsmasim.files.array_channels import like_decibels
from rsmasim.files.channel_tables import ChannelFile
from rsmasim.files.channels import files_of, is_table, read_channels
from rsmasim.files.limits import MAX_GAINS
from rsmasim.files.matrices import opened_variables
from rsmasim.files.ray_tracers import tool_of
from rsmasim.files.readings import evidence_of, readings_of
from rsmasim.files.variables import IMAGINARY, MOST_LISTED, Variable, Variables, checked

MOST_CELLS = 5


def inspection(path: Path) -> Iterator[str]:
    """Lines of text: the arrays with their shapes and gains, what looks odd, and the commands."""
    words, files = (
        ["rsmasim", "run", "channel=file", override("channel.path", str(path))],
        files_of(path),
    )
    if any(file.stem.startswith("power_t") for file in files):
        yield from _described(
            read_channels(path, form="deepmimo", wanted={"user": 2}),
            [*words, "channel.format=deepmimo", "system.users=2"],
        )
        return
    if files:
        yield f"{path}: {len(files):,} files, each a trial. The first is {files[0].name}."
    if is_table(first := files[0] if files else path):
        yield from _described(read_channels(path), words)
        return
    with opened_variables(first) as variables:
        yield f"{first}: {len(variables):,} array{'s' * (len(variables) != 1)}."
        tool, shown = tool_of(variables), _largest(variables)
        evidence, room = evidence_of(variables), MAX_GAINS
        for name, one in shown.items():
            is_read = (room := room - one.size) >= 0
            if tool:
                yield f"{name}: {one.shape}"
                continue
            yield f"\n{name}: {_summary(first, name, one) if is_read else f'{one.shape}, not read'}"
            if name not in _candidates(shown):
                continue
            parts = [name, *_imaginary_part(name, variables)]
            own = [override("channel.variable", parts if parts[1:] else name)] * (len(shown) > 1)
            whole = Variable(
                one.shape, is_complex=one.is_complex or len(parts) > 1, cell_axes=one.cell_axes
            )
            for reading in readings_of(whole, evidence):
                yield f"  {reading}\n    {command_line([*words, *own, reading.setting])}"
        if tool:
            own = [override("channel.path", str(first)), f"channel.format={tool}"]
            command = command_line([*words[:-1], *own, "waveform=narrowband"])
            yield f"\nThese are a ray tracer's paths. For their sum, a flat channel:\n  {command}"
        else:
            yield "\nAn array does not say what its axes are. Its likeliest reading comes first."


def _largest(variables: Variables) -> Variables:
    """With the first cells of an uneven one in its place."""
    found: Variables = {}
    for name in sorted(variables, key=lambda name: -variables[name].size)[:MOST_LISTED]:
        one, (outer, dot, inner) = variables[name], name.partition(".")
        found[name] = one
        for index, cell in enumerate(one.cells[:MOST_CELLS] if one.problem else ()):
            found |= {f"{outer}[{index}]{dot}{inner}": cell} if cell else {}
    return found


def _candidates(variables: Variables) -> list[str]:
    """The arrays that may be a channel: the complex ones, or if there is none, all."""
    arrays = [name for name, one in variables.items() if not one.problem and one.size > 1]
    arrays = [n for n in arrays if variables[n].is_complex or not IMAGINARY.search(n)]
    return [n for n in arrays if variables[n].is_complex or _imaginary_part(n, variables)] or arrays


def _imaginary_part(name: str, variables: Variables) -> list[str]:
    one = variables.get(name)
    if one is None or one.is_complex:
        return []
    return [
        n for n, other in variables.items() if IMAGINARY.search(n) and other.shape == one.shape
    ][:1]


def _summary(path: Path, name: str, variable: Variable) -> str:
    try:
        values = checked(path, name, variable).load() if variable.size else np.zeros(0)
    except InputError as error:
        return str(error).removeprefix(f"{path}: {name} ")
    if values.size < 2:
        return f"{values.item():g}" if values.size else "empty"
    kind = "complex" if variable.is_complex else "real"
    return "; ".join([f"{kind} {variable.shape}", *_remarks(values, variable.is_complex)])


def _remarks(values: Array, is_complex: bool) -> Iterator[str]:
    finite = values[np.isfinite(values)].astype(complex)
    if not is_complex and (oddity := like_decibels(finite)):
        yield f"it {oddity}"
    elif finite.any():
        yield f"mean gain {(gain_db := 10 * np.log10(energy(finite).mean())):.1f} dB"
        if gain_db < -30:
            yield "it seems to hold a path loss, so see channel.normalize or channel.noise_dbm"
    if finite.size < values.size:
        yield f"{values.size - finite.size:,} entries are not finite"
    for axis in range(values.ndim):
        others = tuple(one for one in range(values.ndim) if one != axis)
        if len(blank := np.flatnonzero(~values.any(axis=others))):
            yield f"axis {axis} has only zeros at {len(blank):,} of its places, first at {blank[0]}"


def _described(file: ChannelFile, words: list[str]) -> Iterator[str]:
    trials, users, last = file.gain.shape
    kind = "antennas" if file.angle_deg is None else "paths"
    remarks = "; ".join(_remarks(file.gain, True))
    yield f"(trials, users, {kind}) = ({trials}, {users}, {last}); {remarks}."
    yield from (*file.notes, *file.doubts)
    yield f"  {command_line(words)}"
    if any(one is not None and one.any() for one in (file.delay_s, file.doppler_hz)):
        yield "Its delays or Dopplers are in seconds and hertz, so add your channel.spacing_hz."
