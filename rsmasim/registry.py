"""Parts, and the names under which a configuration finds them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, ClassVar, TypeVar

from rsmasim._support.origin import is_built_in
from rsmasim.errors import InputError
from rsmasim.schema import Settings


@dataclass(frozen=True)
class Part(Settings):
    """One option of a config group. The first line of its docstring describes it in `list`."""

    name: ClassVar[str] = ""
    # What the part is, for the `needs` of other parts.
    kinds: ClassVar[tuple[str, ...]] = ()
    # For other groups, the names or kinds of the options that this part works with.
    needs: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Defaults for other keys and groups. Packaged parts have theirs in conf/<group>/<name>.yaml.
    brings: ClassVar[Mapping[str, Any]] = {}
    # Keys that are not read once another one is set, each with that other one.
    replaced_by: ClassVar[Mapping[str, str]] = {}

    # Keys that choose this option when they are set, unless a stronger layer chooses another.
    chosen_by: ClassVar[tuple[str, ...]] = ()
    # The methods that a part of this group must have; a|b asks for either.
    requires: ClassVar[tuple[str, ...]] = ()

    def suggests(self, parts: Mapping[str, Any]) -> Mapping[str, Any]:
        """Defaults for other parts' keys, which follow from the values in all `parts`, by group."""
        return {}

    @classmethod
    @cache
    def defines(cls, method: str) -> bool:
        """Whether it has a method of that name other than the one that its group starts with."""
        first = next(base for base in reversed(cls.__mro__) if method in vars(base))
        return getattr(cls, method) is not getattr(first, method)

    @classmethod
    def outdates(cls, member: str, other: str) -> bool:
        """Whether it has `member` from a nearer class than the one that it has `other` from."""
        nearest = next(base for base in cls.__mro__ if vars(base).keys() & {member, other})
        return other not in vars(nearest)

    @classmethod
    def joined(cls, parts: Sequence[type["Part"]]) -> type["Part"]:
        """The option `a+b`, in a group whose options can hold at once."""
        names = "+".join(part.name for part in parts)
        raise InputError(f"{cls.group}={names} is refused: it takes one option at a time.")

    @classmethod
    def accepts(cls, other: type["Part"]) -> bool:
        """Whether its `needs` allow this option of another group."""
        wanted = cls.needs.get(other.group)
        return wanted is None or any(tag in wanted for tag in (other.name, *other.kinds))


PARTS: defaultdict[str, dict[str, type[Part]]] = defaultdict(dict)

PartType = TypeVar("PartType", bound=type[Part])


def register(name: str) -> Callable[[PartType], PartType]:
    """Class decorator: offer the part as `<its group>=<name>`, with its fields as keys."""

    def add(part: PartType) -> PartType:
        taken = PARTS[part.group].get(name)
        if taken is not None and is_built_in(taken):
            raise InputError(f"{part.group}={name} is built in: give your part another name.")
        if "__dataclass_fields__" not in vars(part):
            dataclass(frozen=True)(part)
        part.name = name
        PARTS[part.group][name] = part
        return part

    return add


def check_fit(parts: Mapping[str, type[Part]]) -> None:
    """Refuse a part that lacks a method, and options that make no sense together."""
    for part in parts.values():
        for methods in (one.split("|") for one in part.requires):
            if not any(map(part.defines, methods)):
                raise InputError(
                    f"{part.group}={part.name} is refused: its class {part.__name__} lacks the "
                    f"method {' or '.join(methods)}."
                )
    for part, other in product(parts.values(), repeat=2):
        if not part.accepts(other):
            raise InputError(
                f"{part.group}={part.name} with {other.group}={other.name} is refused: they do not "
                f"fit. {_advice(part, other.group)} {_advice(other, part.group)}"
            )


def fitting(part: type[Part], group: str) -> list[str]:
    """The options of `group` that work with `part`."""
    return [
        name for name, other in PARTS[group].items() if part.accepts(other) and other.accepts(part)
    ]


def _advice(part: type[Part], group: str) -> str:
    return f"With {part.group}={part.name}, {group} can be {', '.join(fitting(part, group))}."
