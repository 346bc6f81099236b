"""The axes of a sweep: which key each one sets, and the forms that its values take."""

import math
import re
from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import Annotated, Any, Literal, get_args, get_origin

from rsmasim.config import keys
from rsmasim.config.documents import GROUPS, Flat
from rsmasim.config.request import MAX_POINTS, parse_sweep
from rsmasim.errors import InputError
from rsmasim.schema import Between, conform, suggest

Level = Annotated[float, Between(-200, 300)]
# A series runs along exactly one of these, which sets the transmit power.
POWER_AXES = {
    "snr_db": Level,
    "ebn0_db": Level,
    "feed_watts": Annotated[float, Between(1e-12, 1e12)],
    "power_dbm": Level,
    "power_dbw": Level,
}
BUILT_IN = {
    "rho": "csit.rho",
    "alpha": "csit.alpha",
    "profile": "channel.profile",
    "cfo": "channel.cfo",
    "pilot_db": "access.pilot_db",
}
# These are ready too, unless an experiment gives their name another meaning.
OFFERED = {"time_s": "channel.time_s"}
# The pilot's axis sets this key instead, for a series whose scheme has no pilot of its own.
PILOT_AXIS, RECEIVER_PILOT = "pilot_db", "receiver.pilot_db"
RESULT_COLUMNS = (
    *("series", "metric", "mean", "ci_low", "ci_high", "trials", "failed", "infeasible"),
    *("errors", "count", "stop_reason", "trial", "value", "iteration", "stream", "antenna"),
    *("re", "im", "user", "path"),
)
_RANGE_PARTS = ("start", "stop", "step")
_NUMBER = r"\s*([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?:/{_NUMBER})?")


class Axes:
    """The built-in axes, and those that `settings` declare as `axes.<name>: <key>`."""

    def __init__(self, settings: Flat) -> None:
        self.declared = {
            key.removeprefix("axes."): str(target)
            for key, target in settings.items()
            if key.startswith("axes.") and target is not None
        }
        for name, target in self.declared.items():
            if not keys.hints(target):
                own = f" sweep.{name} is built in, and needs no declaring." * (name in POWER_AXES)
                raise InputError(
                    f"axes.{name}={target} is refused: an axis sets a key, such as system.users, "
                    f"and {target} is none.{own}"
                )
            taken = name in (*RESULT_COLUMNS, *POWER_AXES) or BUILT_IN.get(name, target) != target
            if (
                taken
                or not name.isidentifier()
                or keys.is_run_wide(target)
                or target in ("trials", "seed")
            ):
                raise InputError(
                    f"axes.{name}={target} is refused: an axis needs a one-word name that no "
                    "column has yet, and a key that can differ between the points of a run."
                )
        built_in = {
            n: t for n, t in (BUILT_IN | OFFERED).items() if t not in self.declared.values()
        }
        self.targets = built_in | self.declared
        self.sets_any_pilot = (
            PILOT_AXIS in self.targets and RECEIVER_PILOT not in self.targets.values()
        )

    def keys_of(self, name: str) -> list[str]:
        """The keys that the axis may set."""
        others = [RECEIVER_PILOT] * (name == PILOT_AXIS and self.sets_any_pilot)
        return [self.targets[name], *others] if name in self.targets else []

    def normalize(self, layer: Flat, below: Flat) -> Flat:
        """The layer with each axis as a checked list. Setting an axis's key sets the axis."""
        by_target = {target: name for name, target in self.targets.items()}
        if self.sets_any_pilot and layer.get(RECEIVER_PILOT) is not None:
            by_target[RECEIVER_PILOT] = PILOT_AXIS
        normal: Flat = {}
        setters: dict[str, str] = {}
        for key, value in layer.items():
            if key in by_target:
                if (other := setters.setdefault(f"sweep.{by_target[key]}", key)) != key:
                    raise InputError(
                        f"{other} with {key} is refused: both set sweep.{by_target[key]}. Set each "
                        "under its own series."
                    )
                # A stored config spells out an offered key as null, which makes no axis.
                is_unset = value is None and by_target[key] in OFFERED.keys() - self.declared.keys()
                values = None if is_unset else [keys.check_value(key, value)]
                normal[f"sweep.{by_target[key]}"] = values
            if not key.startswith("sweep.") and (key in GROUPS or key not in by_target):
                normal[key] = value
        for key, value in _gather_ranges(layer, below).items():
            target = setters.get(key)
            if key in normal and value is not None and target not in GROUPS:
                raise InputError(f"{target} with {key} is refused: both set the same thing.")
            normal[key] = None if value is None else self._values(key, value)
        return normal

    def key_of(self, key: str) -> str:
        """The key that `key` sets: for an axis its target."""
        return self.targets.get(key.removeprefix("sweep."), key) if "." in key else key

    def _values(self, key: str, value: Any) -> list[Any]:
        name = key.removeprefix("sweep.")
        known = [*POWER_AXES, *self.targets]
        if name not in known:
            raise InputError(
                f"{key}={value} is refused: there is no such axis.{suggest(name, known)} The axes "
                f"are {', '.join(known)}; declare another as axes.{name}=<the key that it sets>."
            )
        hint = POWER_AXES.get(name) or _any_of(keys.hints(self.targets[name]))
        entries = _expand(key, value)
        if not entries:
            raise InputError(f"{key}={value} is refused: an axis needs at least one value.")
        if _takes_lists(hint):
            entries = [_from_label(entry) for entry in entries]
        values = [conform(key, entry, hint) for entry in entries]
        # A column holds one type, so beside a list a number becomes one too.
        if any(isinstance(one, tuple) for one in values):
            values = [(one,) if isinstance(one, int | float) else one for one in values]
        return list(dict.fromkeys(values))


def _any_of(hints: list[Any]) -> Any:
    """The type of a key that several options have. Their lists of names become one."""
    if all(get_origin(hint) is Literal for hint in hints):
        return Literal[tuple(name for hint in hints for name in get_args(hint))]
    return reduce(or_, hints)


def as_label(value: Any) -> Any:
    """An axis's value as a table holds it: a list becomes text, such as '1, 0.1'."""
    return ", ".join(f"{entry:.12g}" for entry in value) if isinstance(value, tuple) else value


def _from_label(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return [float(entry) for entry in value.split(",")]
    except ValueError:
        return value


def _takes_lists(hint: Any) -> bool:
    return get_origin(hint) is tuple or any(map(_takes_lists, getattr(hint, "__args__", ())))


def _gather_ranges(layer: Flat, below: Flat) -> Flat:
    """The layer's axes, with keys such as sweep.snr_db.stop merged into the range `below`."""
    found: Flat = {}
    for key, value in layer.items():
        axis, _, part = key.rpartition(".")
        if key.startswith("sweep.") and axis != "sweep":
            found[axis] = _as_range(found.get(axis, below.get(axis))) | {part: value}
        elif key.startswith("sweep."):
            found[key] = value
    return found


def _as_range(value: Any) -> dict[str, Any]:
    if isinstance(value, str) and (match := _RANGE.fullmatch(value)):
        return dict(zip(_RANGE_PARTS, (float(part or 1) for part in match.groups()), strict=True))
    return dict(value) if isinstance(value, Mapping) else {}


def _expand(key: str, value: Any) -> list[Any]:
    if isinstance(value, str) and value.startswith("range("):
        return parse_sweep(key, value)
    if not (isinstance(value, Mapping) or _as_range(value)):
        return value if isinstance(value, list) else [value]
    bounds = _as_range(value)
    if set(bounds) != set(_RANGE_PARTS):
        raise InputError(f"{key}={value} is refused: a range has a start, a stop and a step.")
    start, stop, step = (conform(f"{key}.{part}", bounds[part], float) for part in _RANGE_PARTS)
    if step == 0 or (stop - start) / step < 0:
        raise InputError(f"{key}={value} is refused: the step must lead from start to stop.")
    if (steps := (stop - start) / step) >= MAX_POINTS:
        raise InputError(
            f"{key}={value} is refused: it has {steps + 1:,.0f} points, and the limit is "
            f"{MAX_POINTS:,}."
        )
    return [round(start + index * step, 12) + 0.0 for index in range(math.floor(steps + 1e-9) + 1)]
