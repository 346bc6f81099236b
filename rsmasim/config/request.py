"""What the user asked for: an experiment, and overrides in Hydra's grammar."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from rsmasim.errors import InputError
from rsmasim.registry import PARTS

MAX_JOBS = 1000
YAML_SUFFIXES = (".yaml", ".yml")
# A file's name may hold commas, brackets or an equals sign, which the grammar would act on.
PATH_KEYS = ("output_dir", "channel.path", "experiment")
_OVERRIDE = re.compile(r"(~(?!/)|\+{0,2})([^=]+)(?:=(.*))?", re.DOTALL)


@dataclass(frozen=True)
class Request:
    """`experiment` is a name or a file; `sweeps` holds the values that a multirun goes through."""

    experiment: str | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    config_dirs: tuple[Path, ...] = ()
    sweeps: dict[str, list[Any]] = field(default_factory=dict)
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
        if text is None and mark != "~":
            key, text = "experiment", argument
        if key == "experiment" and key in values:
            raise InputError(
                f"{argument} is refused: the experiment is already {values[key]}. For several, "
                "use -m +experiment=a,b."
            )
        value = None if mark == "~" else _parse_value(key, text, multirun)
        # The last word on a key counts.
        sweeps.pop(key, None)
        if isinstance(value, _Sweep):
            sweeps[key] = [_tidy(entry) for entry in value]
        else:
            values[key] = value
    return replace(request, sweeps=sweeps).with_values(values)


class _Sweep(tuple[Any, ...]):
    """The values of a multirun, as against one value that is a list."""


def _parse_value(key: str, text: str, multirun: bool) -> Any:
    from hydra.core.override_parser.types import ValueType
    from hydra.errors import HydraException

    if key in PATH_KEYS and text[:1] not in "'\"" and text != "null":
        is_several = multirun and "," in text and key != "output_dir"
        return _Sweep(text.split(",")) if is_several else text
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
            f"{key}={text} is refused: it is several values. Write a list "
            "as [a,b], an axis's range "
            "as 0..30/5 and a decimal with a point, or add -m for one run a value."
        )
    if override.value_type is ValueType.GLOB_CHOICE_SWEEP:
        return _Sweep(override.value().filter(list(PARTS.get(key, ()))))
    if override.is_interval_sweep():
        raise InputError(f"{key}={text} is refused: an interval lists no values. Use range().")
    return _Sweep(islice(override.sweep_iterator(), MAX_JOBS + 1))


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    return OverridesParser.create()


def _tidy(value: Any) -> Any:
    """Floats to 12 digits, so that 0.7000000000000001 from a range is 0.7."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
