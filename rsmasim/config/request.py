"""What the user asked for: an experiment, and overrides in Hydra's grammar."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from glob import glob
from itertools import islice
from pathlib import Path
from typing import Any

from rsmasim._support.shell import INPUT_KEYS, PATH_KEYS
from rsmasim.config.documents import Library, flatten, literal
from rsmasim.errors import InputError
from rsmasim.files.text import natural_order, user_path
from rsmasim.registry import PARTS

Overrides = Sequence[str] | Mapping[str, Any]
MAX_JOBS, MAX_POINTS = 1000, 10_000
_OVERRIDE = re.compile(r"(~(?![/\\])|\+{0,2})([^=]+)(?:=(.*))?", re.DOTALL)


@dataclass(frozen=True)
class Request:
    """`experiment` is a name or a file; `sweeps` holds the values that a multirun goes through.

    `deleted` lists the keys of ~key. `hydra` holds what ${hydra:...} may ask for, and `cache` what
    ${now:...} has answered, which stays the same for all jobs of a command. `channels` and
    `precoders` stand in for the files of `channel=file` and `optimizer=file`.
    """

    experiment: str | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    config_dirs: tuple[Path, ...] = ()
    sweeps: dict[str, list[Any]] = field(default_factory=dict)
    quick: bool = False
    deleted: tuple[str, ...] = ()
    hydra: dict[str, Any] = field(default_factory=dict)
    cache: dict[str, Any] = field(default_factory=dict)
    channels: Any = None
    precoders: Any = None

    def with_values(self, values: dict[str, Any]) -> "Request":
        """The request with these further overrides."""
        overrides = self.overrides | {key: _tidy(value) for key, value in values.items()}
        experiment = overrides.pop("experiment", self.experiment)
        return replace(self, experiment=experiment and str(experiment), overrides=overrides)


def is_override(word: str) -> bool:
    """Whether the word is key=value or ~key, and not a file that has such a name."""
    match = _OVERRIDE.fullmatch(word)
    return bool(match and (match[3] is not None or match[1] == "~")) and not _is_file(word)


def parse_overrides(arguments: Sequence[str], request: Request, multirun: bool = False) -> Request:
    """`request` with the arguments added. A leading + is allowed on any key, and needed on none."""
    values: dict[str, Any] = {}
    sweeps, deleted = dict(request.sweeps), list(request.deleted)
    for argument in arguments:
        if (match := _OVERRIDE.fullmatch(argument)) is None:
            raise InputError(f"{argument!r} is refused: an override reads key=value.")
        mark, key, text = match.groups() if is_override(argument) else ("", "experiment", argument)
        if (key := key.strip()) == "experiment" and key in values:
            raise InputError(
                f"{argument} is refused: the experiment is already {values[key]}. For several, "
                "use -m +experiment=a,b."
            )
        # The last word on a key counts.
        sweeps.pop(key, None)
        values.pop(key, None)
        if mark == "~":
            deleted.append(key)
        elif isinstance(value := _parse_value(key, text, request, multirun), _Sweep):
            sweeps[key] = [_tidy(entry) for entry in value]
        else:
            values[key] = value
    return replace(request, sweeps=sweeps, deleted=tuple(deleted)).with_values(values)


def with_overrides(request: Request, overrides: Overrides) -> Request:
    """`request` with the words of a command line, or with a mapping of keys to Python's values."""
    if isinstance(overrides, Mapping):
        for key in (key for key in overrides if not isinstance(key, str)):
            raise InputError(f"The override {key!r} is refused: a key is text, as in system.users.")
        return request.with_values(
            {k.lstrip("+"): _plain(v) for k, v in flatten(overrides).items()}
        )
    return parse_overrides([overrides] if isinstance(overrides, str) else overrides or (), request)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(inner) for inner in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return literal(value) if isinstance(value, Path) else _tidy(value)


def parse_sweep(key: str, text: str) -> list[Any]:
    """The values of one of Hydra's sweeps, such as range(0,30,5)."""
    request = parse_overrides([f"{key}={text}"], Request(), multirun=True)
    return request.sweeps[key] if request.sweeps else [text]


class _Sweep(tuple[Any, ...]):
    """The values of a multirun, as against one value that is a list."""


def _parse_value(key: str, text: str, request: Request, multirun: bool) -> Any:
    # Hydra's parser is slow to load, and plain numbers and words do not need it.
    if key not in PATH_KEYS and re.fullmatch(r"-?(0|[1-9][0-9]{0,15})(\.[0-9]+)?", text):
        return float(text) if "." in text else int(text)
    if re.fullmatch(r"(?!(true|false|null|inf|nan)$)[a-z][a-z0-9_]*", text):
        return text
    from hydra.core.override_parser.types import ValueType
    from hydra.errors import HydraException

    is_function = re.fullmatch(r"(glob|choice|sort)\(.*\)", text)
    if key in PATH_KEYS and text[:1] not in "'\"" and text != "null" and not is_function:
        # Commas within ${...} belong to the interpolation.
        listed = re.split(r",(?![^{]*\})", text)
        is_several = multirun and len(listed) > 1 and not key.endswith("dir") and not _is_file(text)
        return _Sweep(listed) if is_several else text
    try:
        override = _parser().parse_override(f"key={text}")
    except (HydraException, RecursionError):
        if text[:1] == "[" and text[-1:] == "]" and not re.search(r"[\[\]{}'\"]", text[1:-1]):
            return [entry.strip() for entry in text[1:-1].split(",")]
        if text[:1] in "[{'\"":
            raise InputError(
                f"{key}={text[:80]} is refused: its brackets or quotes do not match."
            ) from None
        return text
    if not override.is_sweep_override():
        return override.value()
    if not multirun and key.startswith("sweep.") and override.is_range_sweep():
        return text
    if not multirun:
        raise InputError(
            f"{key}={text} is refused: it is several values. Write a list as [a,b], an axis's "
            "range as 0..30/5 and a decimal with a point, or add -m for one run a value."
        )
    if override.value_type is ValueType.GLOB_CHOICE_SWEEP:
        pattern = override.value()
        if key not in INPUT_KEYS:
            names = {*PARTS.get(key, ()), *Library(request.config_dirs).names(key)}
            return _Sweep(pattern.filter(sorted(names)))
        files = {name for one in pattern.include for name in glob(one)}  # noqa: PTH207
        return _Sweep(map(literal, pattern.filter(sorted(files, key=natural_order))))
    if override.is_interval_sweep():
        raise InputError(f"{key}={text} is refused: an interval lists no values. Use range().")
    return _Sweep(islice(override.sweep_iterator(), MAX_POINTS + 1))


def _is_file(word: str) -> bool:
    """A folder of a multirun has an equals sign in its name."""
    try:
        return len(user_path(word).parts) > 1 and user_path(word).exists()
    except (OSError, ValueError):
        return False


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    return OverridesParser.create()


def _tidy(value: Any) -> Any:
    """Floats to 12 digits, so that 0.7000000000000001 from a range is 0.7."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
