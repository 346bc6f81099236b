"""Channels from tables, flat or multipath, as arrays that do not depend on the order of rows."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.files.indices import Grid
from rsmasim.files.limits import check_gains
from rsmasim.files.tables import Columns, Table, read_table
from rsmasim.files.text import refusal
from rsmasim.files.variables import as_complex

SECONDS = {"delay_s": 1.0, "delay_us": 1e-6, "delay_ns": 1e-9}
# Delays that all lie below this, in their column's unit, were written in seconds.
LEAST_DELAY = {"delay_samples": 0.01, "delay_us": 1e-4, "delay_ns": 0.01}
FURTHER_ANGLES = ("elevation", "arrival", "arrival_elevation")
# Angles from the zenith, with the elevations that they stand for.
ZENITHS = {"zenith": "elevation", "arrival_zenith": "arrival_elevation"}
# For each optional quantity, what a column may be called that was meant to hold it.
_MEANT = {
    ("trial",): r"trial|reali[sz]ation|snapshot|^(drop|draw|run|sample|frame|iter\w*)(_i\w*)?$",
    ("angle_deg", "angle_rad"): r"angle|aod|dod|azimuth|theta",
    ("doppler_bins", "doppler_hz"): r"doppler|^f_?d(_|$)",
}
OTHER_SIGN = (
    "a path reaches antenna m with exp(-j pi m sin(angle)) here, and most ray tracers have the "
    "other sign. For theirs add channel.format=deepmimo, and for ours channel.format=rsmasim."
)
_ANOTHER_END = re.compile(r"aoa|doa|arriv|^(rx|tx|bs|sat)(_?(id|index|ant\w*))?$")


def _is_padding(columns: Mapping[str, Any]) -> Any:
    """Ray tracers give every user as many rows, and fill the spare ones with paths of no power."""
    values = [one for name, one in columns.items() if name not in ("trial", "user", "transmitter")]
    is_blank = np.isnan(values).all(axis=0)
    if "gain_re" in columns:
        return is_blank | (columns["gain_re"] == 0) & (columns["gain_im"] == 0)
    return is_blank | (columns["power_db"] == -np.inf)


LAYOUTS = (
    Columns((("user",), ("antenna",), ("re im",)), (("trial",), ("receive",), ("transmitter",))),
    Columns(
        (
            ("user",),
            ("gain_re gain_im", "power_db phase_deg", "power_db phase_rad"),
            ("delay_samples", *SECONDS),
        ),
        (
            *_MEANT,
            *((f"{name}_deg", f"{name}_rad") for name in (*FURTHER_ANGLES, *ZENITHS)),
            ("transmitter",),
        ),
        _is_padding,
    ),
)


@dataclass(frozen=True)
class ChannelFile:
    """What a channel file holds.

    Flat: `gain` is complex128 (trials, users, antennas), and the other arrays are None. Its last
    axis runs over so many `receive` antennas, then `transmitters`, and then each one's antennas.
    Multipath: every array is (trials, users, paths). A user's paths come by delay and then
    strongest first, followed by zeros if another user has more. Delays and Dopplers come on the
    grid or in physical units, as the file has them. `notes` deserve a warning each, and `doubts`
    another one under the results.

    Paths with a `steering` (trials, users, paths, antennas) have it in place of angles, with a last
    axis like a flat gain's. They may be the taps of so many `subcarriers`; such paths are
    `is_ideal`, as `Paths` means it. If the angles are
    `is_spherical`, the elevation counts on a line of antennas too. `axes` are those of an array, if
    the sizes of the run have settled them.
    """

    gain: Array
    angle_deg: Array | None = None
    delay_samples: Array | None = None
    doppler_bins: Array | None = None
    notes: tuple[str, ...] = ()
    delay_s: Array | None = None
    doppler_hz: Array | None = None
    doubts: tuple[str, ...] = ()
    elevation_deg: Array | None = None
    arrival_deg: Array | None = None
    arrival_elevation_deg: Array | None = None
    transmitter: Array | None = None
    receive: int = 1
    transmitters: int = 1
    steering: Array | None = None
    subcarriers: int = 1
    is_spherical: bool = False
    is_ideal: bool = False
    axes: tuple[str, ...] | None = None

    @property
    def width(self) -> int:
        """The numbers that stand for each gain."""
        return 1 if self.steering is None else self.steering.shape[3]

    @property
    def size(self) -> int:
        """Its complex gains."""
        return self.gain.size * self.width

    @property
    def arrays(self) -> dict[str, Array]:
        """The arrays that the file has, by name."""
        return {name: one for name, one in vars(self).items() if isinstance(one, np.ndarray)}


def read_channel_table(path: Path) -> ChannelFile:
    """A table with a row for each gain of a flat channel, or for each path."""
    table = read_table(path, LAYOUTS)
    notes = _absent_columns(table)
    table.columns.setdefault("trial", np.zeros(len(table.positions)))
    file = _from_flat_table(table) if "re" in table.columns else _from_path_table(table)
    return replace(file, notes=(*file.notes, *notes))


def _absent_columns(table: Table) -> list[str]:
    """A column that is missing means one trial, or 0, unless it is there under another name."""
    ignored = [name for name in table.header if name and name not in table.columns]
    optional = list(_MEANT)[: 1 if "re" in table.columns else None]
    absent = [names for names in optional if not table.columns.keys() & names]
    for names in absent:
        for name in filter(re.compile(_MEANT[names]).search, ignored):
            cause = f"the column {name} is unknown. If it is meant as {' or '.join(names)}, rename"
            raise refusal(table.path, f"{cause} it; otherwise remove it")
    for name in filter(_ANOTHER_END.search, ignored):
        meant = "receive or transmitter" if "re" in table.columns else "arrival_deg or transmitter"
        return [f"{table.path}: the column {name} is ignored. If it is meant as {meant}, rename it"]
    if not (absent and ignored):
        return []
    lacks = " and ".join(names[0] for names in absent)
    return [f"{table.path}: {', '.join(ignored)} is ignored, and with no {lacks} column, that is 0"]


def _from_flat_table(table: Table) -> ChannelFile:
    table.require_finite()
    ends = [name for name in ("receive", "transmitter") if name in table.columns]
    grid = Grid.from_table(table, ("trial", "user", *ends, "antenna"))
    order = np.argsort(grid.cells, kind="stable")
    repeats = np.flatnonzero(np.diff(grid.cells[order]) == 0)
    if repeats.size:
        first, second = order[repeats[0] : repeats[0] + 2]
        cause = f"{grid.describe(grid.cells[first])} is already in {table.place(first)}"
        raise table.refusal(second, cause)
    grid.require_every_cell()
    gain = as_complex(table.columns["re"][order], table.columns["im"][order])
    sizes = dict(zip(grid.starts, grid.shape, strict=True))
    file = ChannelFile(gain.reshape(*grid.shape[:2], -1), notes=grid.notes)
    return replace(file, receive=sizes.get("receive", 1), transmitters=sizes.get("transmitter", 1))


def _from_path_table(whole: Table) -> ChannelFile:
    if {"antenna", "receive"} & {*whole.header}:
        cause = (
            "a multipath table has no column for antennas: a path reaches each one by its angles"
        )
        raise refusal(whole.path, cause)
    is_path = ~_is_padding(whole.columns)
    table = whole.rows(is_path)
    table.require_finite()
    grid, columns = _grid_of_paths(whole, is_path), _in_our_units(table)
    counts = np.bincount(grid.cells, minlength=math.prod(grid.shape))
    shape = (*grid.shape, max(int(counts.max()), 1))
    check_gains(table.path, math.prod(shape), f"padding every user to {shape[2]:,} paths")
    order = _path_order(grid, *columns.values())
    occupied = np.arange(shape[2]) < counts.reshape(*grid.shape, 1)
    arrays: dict[str, Any] = {}
    for name, column in columns.items():
        arrays[name] = np.zeros(shape, column.dtype)
        # 0.0 and -0.0 tie in the sort, so only one of them may come out.
        arrays[name][occupied] = column[order] + column.dtype.type(0)
    if "delay_s" in arrays:
        # The time of flight is no part of a frame: a receiver synchronises to its first path.
        arrays["delay_s"] = (arrays["delay_s"] - arrays["delay_s"][..., :1]) * occupied + 0.0
    # An unwrapped phase is rightly large, but then it seldom stays within 360.
    doubts = tuple(
        f"{table.path}: {name}_rad reaches {largest:g}. If it is in degrees, name it {name}_deg."
        for name in ("angle", *FURTHER_ANGLES, *ZENITHS, "phase")
        if 6.3 < (largest := np.abs(table.columns.get(f"{name}_rad", 0)).max(initial=0)) <= 360
    )
    transmitters = int(columns.get("transmitter", np.zeros(1)).max(initial=0)) + 1
    is_spherical = any(name.startswith("zenith") for name in table.columns)
    if is_spherical and shape[2] > 1:
        doubts += (f"{table.path}: {OTHER_SIGN}",)
    for zenith, name in ZENITHS.items():
        own = columns.get(f"{name}_deg", np.zeros(0))
        is_named = table.columns.keys() & {f"{name}_deg", f"{name}_rad"}
        if is_named and own.size and (own.max() > 90 or own.min() > 60):
            doubts += (
                f"{table.path}: {name}_deg reaches {own.max():g}, where 0 is the horizon. If it "
                f"counts from the zenith, name it {zenith}_deg.",
            )
    file = ChannelFile(**arrays, notes=grid.notes, doubts=doubts, transmitters=transmitters)
    return replace(file, is_spherical=is_spherical)


def _grid_of_paths(table: Table, is_path: Array) -> Grid:
    """The paths' places. A user whose rows are all padding is blocked, and keeps its place."""
    names = ("trial", "user")
    indices = np.array([table.columns[name] for name in names])
    is_index = ((indices >= 0) & (indices == np.floor(indices))).all(axis=0)
    # Padding may hold anything, so its indices count only as far as they complete the grid.
    least = indices[:, is_path].min(axis=1, initial=np.inf)[:, None].clip(max=1)
    candidates = [is_index, is_index & (indices >= least).all(axis=0), is_path]
    while True:
        try:
            if not (counted := candidates.pop(0) | is_path).any():
                raise refusal(table.path, "every row is padding, with a gain of 0")
            grid = Grid.from_table(table.rows(counted), names)
            grid.require_every_cell()
            break
        except InputError:
            if not candidates:
                raise
    return replace(grid, table=table.rows(is_path), cells=grid.cells[is_path[counted]])


def _in_our_units(table: Table) -> dict[str, Array]:
    """The gain, the angles, the delay and the Doppler, under their names in `ChannelFile`."""
    given, zero = table.columns, np.zeros(len(table.positions))
    if "gain_re" in given:
        gain = as_complex(given["gain_re"], given["gain_im"])
    else:
        table.require("power_db", given["power_db"] < 1000, "must be in dB")
        phase_rad = given["phase_rad"] if "phase_rad" in given else np.radians(given["phase_deg"])
        gain = 10 ** (given["power_db"] / 20) * np.exp(1j * phase_rad)
    name = next(name for name in ("delay_samples", *SECONDS) if name in given)
    table.require(name, given[name] >= 0, "must not be negative")
    if 0 < (longest := given[name].max(initial=0)) < LEAST_DELAY.get(name, 0):
        cause = f"the longest of {name} is {longest:g}, which looks like seconds"
        raise refusal(table.path, f"{cause}. Name the column delay_s, and give channel.spacing_hz")
    doppler = "doppler_hz" if "doppler_hz" in given else "doppler_bins"
    further = {
        f"{name}_deg": given.get(f"{name}_deg", np.degrees(given.get(f"{name}_rad", zero)))
        for name in (*FURTHER_ANGLES, *ZENITHS)
        if given.keys() & {f"{name}_deg", f"{name}_rad"}
    }
    for zenith, elevation in ZENITHS.items():
        if (angle_deg := further.pop(f"{zenith}_deg", None)) is not None:
            if f"{elevation}_deg" in further:
                raise refusal(table.path, f"it has both {elevation} and {zenith}; keep one")
            further[f"{elevation}_deg"] = 90 - angle_deg
    if not further.get("arrival_elevation_deg", zero).any():
        further.pop("arrival_elevation_deg", None)
    if "transmitter" in given:
        further["transmitter"] = Grid.from_table(table, ("transmitter",)).cells + zero
    return {
        "gain": gain,
        "angle_deg": given.get("angle_deg", np.degrees(given.get("angle_rad", zero))),
        "delay_s" if name in SECONDS else name: given[name] * SECONDS.get(name, 1),
        doppler: given.get(doppler, zero),
    } | further


def _path_order(
    grid: Grid, gain: Array, angle: Array, delay: Array, doppler: Array, *others: Array
) -> Array:
    """The rows by trial, user, delay, falling strength and the rest. No path may repeat."""
    keys = (grid.cells, delay, -np.abs(gain), doppler, angle, gain.real, gain.imag, *others)
    order = np.lexsort(keys[::-1])
    repeated = np.all([key[order[1:]] == key[order[:-1]] for key in keys], axis=0)
    if repeated.any():
        first, second = order[repeated.argmax() :][:2]
        cause = f"this path of {grid.describe(grid.cells[first])} is already in"
        raise grid.table.refusal(second, f"{cause} {grid.table.place(first)}")
    return order
