"""The arrays of paths of DeepMIMO, Sionna and QuaDRiGa, with their axes, units and padding."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array
from rsmasim.files.array_channels import from_taps
from rsmasim.files.channel_tables import OTHER_SIGN, ChannelFile
from rsmasim.files.limits import MAX_FILE_BYTES, check_gains
from rsmasim.files.matrices import MATRIX_SUFFIXES, opened_variables
from rsmasim.files.readings import MOST
from rsmasim.files.text import check_file, refusal
from rsmasim.files.variables import Variable, Variables, checked, listed, picked

# Each tool's arrays, in the order in which `channel.variable` may rename them.
NEEDED = {
    "deepmimo": ("power", "phase", "delay", "aod_az", "aod_el"),
    "sionna": ("a", "tau"),
    "quadriga": ("coeff", "delay"),
}
OPTIONAL = ("aoa_az", "aoa_el", "doppler")
ANGLES = ("angle_deg", "elevation_deg", "arrival_deg", "arrival_elevation_deg")
# A file of one of DeepMIMO's scenarios: an array, and the transmitter and receivers it is for.
_SCENARIO_FILE = re.compile(r"(\w+?)_(t\d{3}_tx\d{3}_r\d{3})")
Arrays = dict[str, Variable]


def tool_of(variables: Variables) -> str | None:
    """The tool whose arrays these are, by their names."""
    leaves = {_leaf(name) for name in variables}
    return next((tool for tool, names in NEEDED.items() if leaves >= {*names}), None)


def with_other_sign(file: ChannelFile) -> ChannelFile:
    """Angles that were meant for the steering vector exp(+j pi m sin(angle))."""
    turned = {name: 0.0 - one for name, one in file.arrays.items() if name in ANGLES}
    return without_doubt(replace(file, is_spherical=True, **turned))  # type: ignore[arg-type]


def without_doubt(file: ChannelFile) -> ChannelFile:
    """The file once its user has said which sign it has."""
    return replace(file, doubts=tuple(one for one in file.doubts if OTHER_SIGN not in one))


def read_traced(
    path: Path, tool: str, names: Sequence[str] | None, wanted: Mapping[str, int]
) -> ChannelFile:
    """The paths in a file of the tool's arrays, or in a scenario's folder."""
    needed = NEEDED[tool]
    if (path.is_dir() and tool != "deepmimo") or (not path.exists() and "*" in path.name):
        raise refusal(path, f"channel.format={tool} reads one file, which holds all its trials")
    if names and len(names) != len(needed):
        raise refusal(path, f"channel.variable must name {tool}'s [{','.join(needed)}], in order")
    with _opened(path, (*needed, *OPTIONAL)) as variables:
        by_leaf = {_leaf(name): name for name in sorted(variables, key=len, reverse=True)}
        own = by_leaf | dict(zip(needed, names or (), strict=False))
        if lacking := [name for name in needed if name not in own]:
            cause = f"channel.format={tool} needs the arrays {', '.join(lacking)}"
            raise refusal(path, f"{cause}, but found {listed(variables)}")
        arrays = {n: picked(path, variables, own[n]) for n in (*needed, *OPTIONAL) if n in own}
        file = READERS[tool](path, arrays, wanted)
    if not file.gain.any():
        raise refusal(path, "every path is padding, with no power")
    return _in_order(path, file)


def _deepmimo(path: Path, arrays: Arrays, wanted: Mapping[str, int]) -> ChannelFile:
    """Each is (users, paths), in dBW, degrees and seconds; an absent path is NaN."""
    values = _loaded(path, arrays)
    shape = values["power"].shape
    if len(shape) not in (2, 3) or any(one.shape != shape for one in values.values()):
        raise refusal(path, f"DeepMIMO's arrays are all (users, paths), but found {listed(arrays)}")
    rows, notes = shape[-2], tuple[str, ...]()
    users = min(wanted.get("user", rows), rows) if len(shape) == 2 else rows
    if users > MOST["user"]:
        raise refusal(path, f"it has {rows:,} users. With system.users=K, every K rows are a trial")
    if spare := rows % users:
        notes = (
            f"{path}: its last {spare} rows fill no trial of {users} users, and are left out.",
        )
    exists = ~np.isnan(values["power"])
    own = {
        name: np.where(exists, one.real, 0)[..., : rows - spare, :].reshape(-1, users, shape[-1])
        for name, one in (values | {"exists": exists}).items()
    }
    gain = (
        own["exists"]
        * 10 ** (own["power"].clip(max=1000) / 20)
        * np.exp(1j * np.radians(own["phase"]))
    )
    file = ChannelFile(
        gain, own["aod_az"], notes=notes, delay_s=own["delay"], elevation_deg=90 - own["aod_el"]
    )
    if "aoa_az" in own:
        rising_deg = 90 - own["aoa_el"] if "aoa_el" in own else None
        file = replace(file, arrival_deg=own["aoa_az"], arrival_elevation_deg=rising_deg)
    return with_other_sign(replace(file, doppler_hz=own.get("doppler", 0 * gain.real)))


def _sionna(path: Path, arrays: Arrays, wanted: Mapping[str, int]) -> ChannelFile:
    """a is ([batch,] rx, rx antenna, tx, tx antenna, paths, time), as `Paths.cir` gives it."""
    values = _loaded(path, {n: one for n, one in arrays.items() if n in ("a", "tau", "doppler")})
    gain = values.pop("a")
    if gain.ndim not in (6, 7) or not np.iscomplexobj(gain):
        raise refusal(
            path,
            f"a has the shape {gain.shape}. Save the complex a and tau of paths.cir(out_type="
            "'numpy'), or of a channel model: paths.a lacks the carrier's phase",
        )
    is_batch, notes = gain.ndim == 7, tuple[str, ...]()
    if gain.shape[-1] > 1:
        notes = (f"{path}: of its {gain.shape[-1]} time steps, only the first is read.",)
    gain = gain[..., 0] if is_batch else gain[None, ..., 0]
    spread = {}
    for name, one in values.items():
        one = one if is_batch else one[None]
        one = one[:, :, None, :, None] if one.ndim == 4 else one
        if one.ndim != 6 or any(
            n not in (1, m) for n, m in zip(one.shape, gain.shape, strict=True)
        ):
            raise refusal(path, f"{name} does not fit a; found {listed(arrays)}")
        spread[name] = one.real
    gain = np.where(spread["tau"] < 0, 0, gain)
    return replace(_from_links(path, gain, spread["tau"], spread.get("doppler", 0.0)), notes=notes)


def _quadriga(path: Path, arrays: Arrays, wanted: Mapping[str, int]) -> ChannelFile:
    """coeff is (rx antenna, tx antenna, paths, snapshots), in a cell for each rx and tx."""
    pairs, cells = [], arrays["coeff"].cells or [arrays["coeff"]]
    delays = arrays["delay"].cells or [arrays["delay"]]
    if len(cells) != len(delays) or None in (*cells, *delays):
        raise refusal(path, "coeff and delay must have a cell each for every channel")
    check_gains(path, sum(one.size for one in cells if one), "coeff")
    for coeff, late in zip(cells, delays, strict=True):
        assert coeff and late
        gain, delay = _loaded(path, {"coeff": coeff, "delay": late}).values()
        gain = gain.reshape(*gain.shape, *[1] * (5 - gain.ndim))
        own = gain.shape if delay.size == gain.size else (1, 1, *gain.shape[2:])
        if gain.ndim > 5 or [n for n in delay.shape if n > 1] != [n for n in own if n > 1]:
            raise refusal(
                path, f"a delay of {delay.shape} does not fit a coeff of {gain.shape[:4]}"
            )
        both = np.stack(np.broadcast_arrays(gain, delay.reshape(own)))
        pairs += list(np.moveaxis(both, -1, 0))
    if len({(*one.shape[:3], one.shape[4]) for one in pairs}) > 1:
        raise refusal(path, "its channels differ in their numbers of antennas or of snapshots")
    widest, shape = max(one.shape[3] for one in pairs), arrays["coeff"].cell_shape
    # A row of cells is one for each user, unless there is one for each transmitter.
    transmitters = math.prod(shape[shape != (wanted.get("transmitter"),) :])
    check_gains(path, len(pairs) * pairs[0][0, :, :, 0].size * widest, f"padding to {widest} paths")
    padded = np.array([np.pad(p, [*[(0, 0)] * 3, (0, widest - p.shape[3]), (0, 0)]) for p in pairs])
    gain, delay = padded.reshape(transmitters, -1, *padded.shape[1:]).transpose(2, 6, 1, 3, 0, 4, 5)
    return _from_links(path, gain, delay.real, 0.0)


READERS: dict[str, Callable[[Path, Arrays, Mapping[str, int]], ChannelFile]] = {
    "deepmimo": _deepmimo,
    "sionna": _sionna,
    "quadriga": _quadriga,
}


def _from_links(path: Path, gain: Array, delay_s: Array, doppler_hz: Array | float) -> ChannelFile:
    """From (trials, users, receive, transmitters, antennas, paths). A path has one mean delay."""
    trials, users, receive, transmitters, _, _ = gain.shape
    check_gains(path, gain.size * transmitters, "giving each transmitter paths of its own")
    heard = gain != 0
    delay_s, doppler_hz = (
        (np.where(heard, one, 0).sum(axis=(2, 4)) / heard.sum(axis=(2, 4)).clip(1)).reshape(
            trials, users, -1
        )
        for one in (delay_s, doppler_hz)
    )
    taps = np.einsum("turbap,bc->tubprca", gain.astype(complex), np.eye(transmitters))
    file = from_taps(taps.reshape(*delay_s.shape, -1), receive, transmitters)
    return replace(
        file, delay_samples=None, doppler_bins=None, delay_s=delay_s, doppler_hz=doppler_hz
    )


def _in_order(path: Path, file: ChannelFile) -> ChannelFile:
    """Each user's paths by delay, counted from the first, with the padding last."""
    for name in (name for name, one in file.arrays.items() if not np.isfinite(one).all()):
        raise refusal(path, f"a path that has power has a {name} that is not finite")
    assert file.delay_s is not None
    exists = file.gain != 0
    order = np.argsort(np.where(exists, file.delay_s, np.inf), axis=2, kind="stable")
    order = order[..., : exists.sum(axis=2).max()]
    index = (*np.indices(order.shape)[:2], order)
    arrays = {name: (one[index].T * exists[index].T).T + 0.0 for name, one in file.arrays.items()}
    arrays["delay_s"] = (arrays["delay_s"] - arrays["delay_s"][..., :1]) * exists[index] + 0.0
    return replace(file, **arrays)


def _loaded(path: Path, arrays: Arrays) -> dict[str, Array]:
    for name, one in arrays.items():
        if not checked(path, name, one).size:
            raise refusal(path, f"{name} has the shape {one.shape}, so it holds no path")
    loaded = {name: one.load() for name, one in arrays.items()}
    return {name: one.astype(np.result_type(one, float)) for name, one in loaded.items()}


def _leaf(name: str) -> str:
    return re.split(r"[./]", name)[-1]


@contextmanager
def _opened(path: Path, names: Sequence[str]) -> Iterator[Variables]:
    """One file's arrays; or, for a scenario's folder or file, those of all files of one link."""
    folder, own = (
        (path, None) if path.is_dir() else (path.parent, _SCENARIO_FILE.fullmatch(path.stem))
    )
    links: dict[str, dict[str, Path]] = {}
    for file in sorted(folder.glob("*_t*_r*")) if own or path.is_dir() else ():
        match = _SCENARIO_FILE.fullmatch(file.stem)
        if match and match[1] in names and file.suffix in MATRIX_SUFFIXES:
            links.setdefault(match[2], {})[match[1]] = file
    if path.is_dir() and len(links) != 1:
        found = ", ".join(f"power_{link}" for link in links) or "none"
        raise refusal(path, f"name the file of one transmitter and its receivers; it has {found}")
    files = links.get(own[2], {}) if own else next(iter(links.values()), {})
    with ExitStack() as stack:
        variables: Variables = {}
        for name, file in (files or {"": path}).items():
            check_file(file, MAX_FILE_BYTES)
            if file.suffix.lower() not in MATRIX_SUFFIXES:
                raise refusal(
                    file, f"save the tool's arrays as one of {', '.join(MATRIX_SUFFIXES)}"
                )
            opened = stack.enter_context(opened_variables(file))
            variables |= {name: next(iter(opened.values()))} if name and opened else opened
        yield variables
