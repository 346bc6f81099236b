"""Frozen dataclasses whose annotations are their schema, checked on construction."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import MISSING, Field, dataclass, field, fields
from functools import cache
from numbers import Real
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

from rsmasim.errors import InputError


@dataclass(frozen=True)
class Between:
    """The closed range of a number, as in `rho: Annotated[float, Between(0, 1)]`."""

    low: float
    high: float


LONGEST_SHOWN = 200
_QUOTED_NUMBER = re.compile(r"[-+]?\d{1,30}(\.\d+)?([eE][-+]?\d+)?")

Fraction = Annotated[float, Between(0, 1)]
Decibels = Annotated[float, Between(-300, 300)]
Hertz = Annotated[float, Between(1, 1e13)]
Tolerance = Annotated[float, Between(1e-12, 1)]
Iterations = Annotated[int, Between(1, 100_000)]
Samples = Annotated[int, Between(1, 100_000)]
# Pairs of keys, apart by spaces, and the cause. `other.key` is another section's, `other.*` all.
Unread = Iterator[tuple[str, str]]
# Pairs of one of a section's own keys, and how its value holds a series back.
Handicaps = Iterator[tuple[str, str]]


@dataclass(frozen=True)
class Settings:
    """One section of the configuration. Its fields are the keys; `group` is their prefix."""

    group: ClassVar[str] = ""

    def __post_init__(self) -> None:
        prefix = f"{self.group}." if self.group else ""
        defaults = _sound_defaults(type(self))
        for name, hint in key_types(type(self)).items():
            if (value := getattr(self, name)) is not defaults.get(name, MISSING):
                object.__setattr__(self, name, conform(prefix + name, value, hint))

    def verify(self, scenario: Any) -> Iterator[str]:
        """Raise InputError if it cannot work in this `studies.Scenario`, and yield any warnings."""
        yield from ()

    def describe(self, scenario: Any) -> Iterator[str]:
        """What the user should see of it before the run, such as a link budget."""
        yield from ()

    def constants(self, scenario: Any) -> dict[str, float]:
        """Metrics that follow from the settings alone, to be stored with each trial."""
        return {}

    def memory(self, scenario: Any) -> float:
        """The complex numbers that its work holds at once, to within a factor of about two."""
        return 0

    def unread(self, scenario: Any) -> Unread:
        """Its keys that cannot change the scenario's results, so that users are told."""
        yield from ()

    def handicaps(self, scenario: Any) -> Handicaps:
        """Its keys that a competent engineer would set otherwise, each with the fair setting.

        Users are told of those that they have left at their defaults.
        """
        yield from ()


def no_key(default: Any) -> Any:
    """For a field that a part inherits and does not read. Its constructor still takes it."""
    return field(default=default, repr=False, metadata={"key": False})


Found = TypeVar("Found")


def per_class(function: Callable[[type], Found]) -> Callable[[type], Found]:
    """`functools.cache`, typed so that mypy takes a frozen dataclass's type as hashable."""
    return cast(Callable[[type], Found], cache(function))


@per_class
def key_fields(kind: type) -> dict[str, Field[Any]]:
    """The fields that are config keys: all but those marked `metadata={"key": False}`."""
    return {one.name: one for one in fields(kind) if one.metadata.get("key", True)}


@per_class
def key_types(kind: type) -> dict[str, Any]:
    """The type of each key, with its range."""
    hints = get_type_hints(kind, include_extras=True)
    return {name: hints[name] for name in key_fields(kind)}


@per_class
def _sound_defaults(kind: type) -> dict[str, Any]:
    """The defaults that have their keys' types as they stand. Most keys keep them."""
    sound = {}
    for name, hint in key_types(kind).items():
        with suppress(TypeError, OverflowError):
            if repr(_convert(default := key_fields(kind)[name].default, hint)) == repr(default):
                sound[name] = default
    return sound


def conform(key: str, value: Any, hint: Any) -> Any:
    """`value` as the type `hint`, or an InputError with the key, the value and what is allowed."""
    try:
        return _convert(value, hint)
    except (TypeError, OverflowError):
        shown = list(value) if isinstance(value, tuple) else value
        advice, text = matlab_hint(shown), str(shown)
        shown = text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}..."
        raise InputError(
            f"{key}={shown} is refused: it must be {describe(hint)}.{advice}"
        ) from None


def matlab_hint(value: Any) -> str:
    """A sentence with our spelling of MATLAB's start:step:stop, or nothing."""
    text = str(value).strip("[]' ")
    if not re.fullmatch(r"-?\d+(\.\d+)?( ?: ?-?\d+(\.\d+)?){1,2}", text):
        return ""
    start, *step, stop = (part.strip() for part in text.split(":"))
    return f" For MATLAB's {text}, an axis takes {start}..{stop}/{step[0] if step else 1}."


def describe(hint: Any) -> str:
    """A type in words."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return (
            f"{describe(arguments[0])} from {arguments[1].low:,.12g} to {arguments[1].high:,.12g}"
        )
    if origin in (Union, UnionType):
        parts = [describe(argument) for argument in arguments]
        return (", or " if any("," in part for part in parts[:-1]) else " or ").join(parts)
    if origin is Literal:
        return "one of " * (len(arguments) > 1) + ", ".join(map(str, arguments))
    if origin is dict:
        return "a mapping such as {a: b}"
    if origin is tuple:
        return f"a list such as [a,b], each entry {describe(arguments[0])}"
    words = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
    return "null" if hint is NoneType else words.get(hint, str(hint))


def suggest(typed: str, known: Iterable[str]) -> str:
    """A sentence that proposes the closest known name, or nothing."""
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(typed.lower(), by_lower, n=1, cutoff=0.7)
    return f" Did you mean {by_lower[close[0]]}?" if close else ""


def _convert(value: Any, hint: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        endless = value == arguments[1].high == math.inf
        number = value if endless else _convert(value, arguments[0])
        if arguments[1].low <= number <= arguments[1].high:
            return number
    elif origin in (Union, UnionType):
        for argument in arguments:
            try:
                return _convert(value, argument)
            except TypeError:
                continue
    elif origin is Literal:
        for option in arguments:
            if str(option).lower() == str(value).lower():
                return option
    elif origin is tuple:
        entries = value if isinstance(value, list | tuple) else [value]
        return tuple(_convert(entry, arguments[0]) for entry in entries)
    elif hint in (int, float):
        if isinstance(value, str) and _QUOTED_NUMBER.fullmatch(value):
            value = float(value) if set(value) & set(".eE") else int(value)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if is_number and math.isfinite(value) and (hint is float or value == int(value)):
            return hint(value)
    elif hint is str and isinstance(value, Real) and not isinstance(value, bool):
        return str(value)
    elif hint is Any or isinstance(value, origin or hint):
        return value
    raise TypeError
