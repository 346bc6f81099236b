"""What the user asked for: an experiment, and overrides in Hydra's grammar."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from rsmasim.errors import InputError

YAML_SUFFIXES = (".yaml", ".yml")
# A file's name may hold commas, brackets or an equals sign, which the grammar would act on.
PATH_KEYS = ("output_dir", "channel.path", "experiment")
_OVERRIDE = re.compile(r"(\+{0,2}|~)([^=]+)(?:=(.*))?", re.DOTALL)


@dataclass(frozen=True)
class Request:
    """`experiment` is a name or a file; `sweeps` holds the values that a multirun goes through."""

    experiment: str | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    config_dirs: tuple[Path, ...] = ()
    sweeps: dict[str, str] = field(default_factory=dict)
    quick: bool = False

    def with_values(self, values: dict[str, Any]) -> "Request":
        overrides = self.overrides | {key: _tidy(value) for key, value in values.items()}
        experiment = overrides.pop("experiment", self.experiment)
        return replace(self, experiment=experiment and str(experiment), overrides=overrides)


def parse_overrides(arguments: Sequence[str], request: Request, multirun: bool = False) -> Request:
    """`request` with the arguments added. A leading + is allowed on any key, and needed on none."""
    values: dict[str, Any] = {}
    sweeps = dict(request.sweeps)
    for argument in arguments:
        match = _OVERRIDE.fullmatch(argument)
        if match is None:
            raise InputError(f"{argument!r} is refused: an override reads key=value.")
        mark, key, text = match[1], match[2].strip(), match[3]
        if mark == "~":
            values[key] = None
        elif text is None:
            values["experiment"] = argument
        elif (value := _parse_value(key, text, multirun)) is _SWEEP:
            sweeps[key] = text
        else:
            values[key] = value
    return replace(request, sweeps=sweeps).with_values(values)


_SWEEP = object()


def _parse_value(key: str, text: str, multirun: bool) -> Any:
    from hydra.errors import HydraException

    if key in PATH_KEYS and text[:1] not in "'\"" and text != "null":
        return _SWEEP if multirun and "," in text and key != "output_dir" else text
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
    if not multirun:
        raise InputError(
            f"{key}={text} is refused: it is several values. Write a list as {key}=[{text}] and a "
            "decimal with a point, or add -m for one run a value."
        )
    return _SWEEP


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    return OverridesParser.create()


def _tidy(value: Any) -> Any:
    """Floats to 12 digits, so that 0.7000000000000001 from a range is 0.7."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
