"""Settle one series' settings. From weakest to strongest, they come from: the parts' own defaults,
conf/config.yaml, what the chosen options bring, the experiment, the command line, the series.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from rsmasim.config.axes import POWER_AXES, Axes
from rsmasim.config.documents import GROUPS, Flat, Library, flatten
from rsmasim.errors import InputError
from rsmasim.registry import PARTS, Part
from rsmasim.schema import key_fields, suggest

# The command line's place in a stack: above the defaults, the options and the experiment.
COMMAND_LINE = len(GROUPS) + 2


@dataclass(frozen=True)
class Stack:
    """Layers of settings, weakest first, and the part that they choose for each group."""

    layers: list[Flat]
    parts: dict[str, type[Part]]

    def height(self, key: str) -> int:
        """The strongest layer that sets the key, or -1."""
        return max((index for index, layer in enumerate(self.layers) if key in layer), default=-1)

    def merged(self) -> Flat:
        flat = {key: value for layer in self.layers for key, value in layer.items()}
        return flat | {group: part.name for group, part in self.parts.items()}

    def reads(self, key: str) -> bool:
        """Whether a chosen part has the key."""
        group, _, name = key.rpartition(".")
        return group not in self.parts or name in key_fields(self.parts[group])

    def power_axis(self) -> str:
        flat = self.merged()
        heights = {n: self.height(f"sweep.{n}") for n in POWER_AXES if flat.get(f"sweep.{n}")}
        top = [name for name, height in heights.items() if height == max(heights.values())]
        if len(top) != 1:
            given = " and ".join(f"sweep.{name}" for name in top) or "no axis"
            raise InputError(
                f"The power is set by {given}: a series takes exactly one of "
                f"{', '.join(POWER_AXES)}."
            )
        return top[0]


@dataclass(frozen=True)
class Point:
    """One point of a series: its axes' values, and the stack with their keys set."""

    values: dict[str, Any]
    stack: Stack
    settings: Flat


class Resolver:
    def __init__(self, library: Library, axes: Axes) -> None:
        self._library, self._axes = library, axes
        self._defaults = axes.normalize(library.defaults(), {})

    def stack(self, explicit: list[Flat]) -> Stack:
        """Choose the options. What one brings may choose another, so this takes a few rounds."""
        brought: list[Flat] = []
        for _ in GROUPS:
            flat = {
                k: v for layer in (self._defaults, *brought, *explicit) for k, v in layer.items()
            }
            options = [self._option(group, flat[group]) for group in GROUPS]
            earlier, brought = brought, [layer for _, layer in options]
            if brought == earlier:
                break
        parts = {part.group: part for part, _ in options}
        return Stack([self._defaults, *brought, *explicit], parts)

    def points(self, explicit: list[Flat]) -> Iterator[Point]:
        """Every combination of the axes that the series reads; the power varies fastest."""
        flat = {key: value for layer in explicit for key, value in layer.items()}
        targets = self._axes.targets
        choosing = {
            n: v for n, t in targets.items() if t in GROUPS and (v := flat.get(f"sweep.{n}"))
        }
        for options in product(*choosing.values()):
            chosen = dict(zip(choosing, options, strict=True))
            stack = self.stack(
                [*explicit, {targets[name]: option for name, option in chosen.items()}]
            )
            settings, power = stack.merged(), stack.power_axis()
            lists = {name: [option] for name, option in chosen.items()}
            for name, target in targets.items():
                if target not in GROUPS and stack.reads(target):
                    lists[name] = settings.get(f"sweep.{name}") or self._default(stack, target)
            lists = {name: values for name, values in lists.items() if values}
            for *values, level in product(*lists.values(), settings[f"sweep.{power}"]):
                point = dict(zip(lists, values, strict=True))
                fixed = {
                    targets[name]: value for name, value in point.items() if name not in chosen
                }
                yield Point({power: level} | point, stack, settings | fixed)

    def _default(self, stack: Stack, target: str) -> list[Any]:
        group, _, name = target.rpartition(".")
        default = key_fields(stack.parts[group])[name].default if group in stack.parts else None
        return [default] if isinstance(default, int | float | str) else []

    def _option(self, group: str, name: Any) -> tuple[type[Part], Flat]:
        """The part behind an option, and the settings that come with it."""
        layer = self._library.option(group, str(name)) or {}
        part = PARTS[group].get(layer.get(group, str(name)))
        if part is None:
            known = list(dict.fromkeys([*PARTS[group], *self._library.names(group)]))
            raise InputError(
                f"{group}={name} is refused: there is no such option.{suggest(str(name), known)} "
                f"The options are: {', '.join(known)}."
            )
        packaged = self._library.option(group, part.name) or {}
        brings = flatten(part.brings) | packaged | layer
        brings.pop(group, None)
        return part, self._axes.normalize(brings, {})


def check_fit(parts: dict[str, type[Part]]) -> None:
    """Refuse options that make no sense together, and name those that would fit."""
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
