"""Settle one series' settings. From weakest to strongest, they come from: the parts' own defaults,
conf/config.yaml, what the chosen options bring, the experiment, the command line, the series.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, replace
from functools import cached_property, reduce
from itertools import product
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rsmasim.config import keys
from rsmasim.config.axes import PILOT_AXIS, POWER_AXES, RECEIVER_PILOT, Axes
from rsmasim.config.documents import GROUPS, Flat, Layer, Library, flatten, nest
from rsmasim.config.request import Request
from rsmasim.errors import InputError
from rsmasim.registry import PARTS, Part
from rsmasim.schema import key_fields, suggest

# The command line's place in a stack: above the defaults, the options and the experiment.
COMMAND_LINE = len(GROUPS) + 2
# Text for readers stays as it is typed, so that a formula may hold ${.
PROSE = ("title", "source", "only", "figure.", *keys.STRUCTURES)


@dataclass(frozen=True)
class Stack:
    """Layers of settings, weakest first, and the part that they choose for each group."""

    layers: list[Layer]
    parts: dict[str, type[Part]]

    def height(self, key: str) -> int:
        """The strongest layer that sets the key, or -1."""
        return max((index for index, layer in enumerate(self.layers) if key in layer), default=-1)

    @cached_property
    def merged(self) -> Flat:
        """Each key with the value of its strongest layer."""
        flat = {key: value for layer in self.layers for key, value in layer.items()}
        return flat | {group: part.name for group, part in self.parts.items()}

    @cached_property
    def defaults(self) -> Flat:
        """The defaults that the chosen parts and the plain sections hold themselves."""
        sections = (*self.parts.values(), *keys.PLAIN_SECTIONS.values())
        found = {f"{s.group}.{n}": f.default for s in sections for n, f in key_fields(s).items()}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in found.items() if v != MISSING}

    def why_unread(self, key: str, axes: Axes) -> str | None:
        """The cause, if no chosen part has the key or another key stands in its place."""
        group, _, name = key.rpartition(".")
        if (part := self.parts.get(group)) is None:
            return None
        other = f"{group}.{part.replaced_by.get(name)}"
        if name in part.replaced_by and any(
            axes.key_of(k) == other and v is not None for k, v in self.merged.items()
        ):
            return f"{other} stands in its place"
        return None if name in key_fields(part) else f"{group}={part.name} does not read it"

    def target(self, key: str, axes: Axes) -> str:
        """The key that `key` sets here. The pilot's axis sets whichever pilot there is."""
        if key != f"sweep.{PILOT_AXIS}" or not axes.sets_any_pilot:
            return axes.key_of(key)
        knowledge = [
            str(v) for k, v in self.merged.items() if axes.key_of(k) == "receiver.knowledge"
        ]
        is_estimated = any("estimated" in text.lower() or "${" in text for text in knowledge)
        is_own = not self.why_unread(axes.key_of(key), axes)
        return RECEIVER_PILOT if is_estimated and not is_own else axes.key_of(key)

    def power_axis(self) -> str:
        """The one axis that sets the transmit power."""
        heights = {
            n: self.height(f"sweep.{n}") for n in POWER_AXES if self.merged.get(f"sweep.{n}")
        }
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
    """One point of a series: its axes' values, and the settings with their keys set."""

    values: dict[str, Any]
    stack: Stack
    settings: Flat


class Resolver:
    """Keys that no option has are left out and listed in `unknown`, to be refused with a hint."""

    def __init__(self, library: Library, request: Request) -> None:
        self._library, self._request = library, request
        self._options: dict[tuple[str, str], tuple[type[Part], Layer]] = {}
        self.defaults, self.axes = library.defaults(), Axes({})
        self.unknown: list[tuple[str, Any, str]] = []

    def checked(self, layer: Layer) -> Layer:
        """Every file gets the checks of the command line."""
        for key, value in list(layer.items()):
            place = f" (In {layer.files[key]}.)" if key in layer.files else ""
            named = str(value) if key.startswith("axes.") and value is not None else key
            if not keys.is_known(named):
                self.unknown.append((named, value if named == key else "...", place))
                del layer[key]
            elif not _is_interpolated(key, value):
                try:
                    keys.check_value(key, value)
                except InputError as error:
                    raise InputError(f"{error}{place}") from None
        return layer

    def choose(self, explicit: list[Layer]) -> Stack:
        """Choose the options. What one brings may choose another, so this takes a few rounds."""
        brought: list[Layer] = []
        for _ in GROUPS:
            stack = Stack([self.defaults, *brought, *explicit], {})
            chosen = self.interpolate(
                {group: stack.merged[group] for group in GROUPS}, stack.merged
            )
            for key, value in stack.merged.items():
                group, _, name = self.axes.key_of(key).partition(".")
                if (
                    group in GROUPS
                    and value is not None
                    and stack.height(key) > stack.height(group)
                ):
                    chosen[group] = _chosen_by(group, name, chosen[group])
            options = [self._option(group, str(chosen[group])) for group in GROUPS]
            earlier, brought = brought, [layer for _, layer in options]
            if brought == earlier:
                break
        return Stack(
            [self.defaults, *brought, *explicit], {part.group: part for part, _ in options}
        )

    def stack(self, explicit: list[Layer]) -> Stack:
        """The chosen layers with their axes as lists. Keys of single points keep their ${...}."""
        raw, layers = self.choose(explicit), []
        below: Flat = {}
        context = raw.defaults | raw.merged
        for name, target in self.axes.targets.items():
            if raw.height(f"sweep.{name}") > raw.height(target) and context[f"sweep.{name}"]:
                context[target] = f"${{sweep.{name}}}"
        for height, layer in enumerate(raw.layers):
            flat = {
                k: v
                for k, v in layer.items()
                if not _is_interpolated(k, v) or raw.height(k) == height
            }
            early = {k: v for k, v in flat.items() if self._is_needed_early(k)}
            normal = self.axes.normalize(flat | self.interpolate(early, context), below)
            origins = {k: [k, *self.axes.keys_of(k.removeprefix("sweep."))] for k in normal}
            files = {
                k: next(filter(None, map(layer.files.get, own)), None) for k, own in origins.items()
            }
            layers.append(Layer(normal, {key: file for key, file in files.items() if file}))
            below = below | flat
        return replace(raw, layers=layers)

    def points(self, explicit: list[Layer]) -> Iterator[Point]:
        """Every combination of the axes that the series reads; the power varies fastest."""
        first, targets = self.stack(explicit), self.axes.targets
        choosing = {
            n: v
            for n, t in targets.items()
            if t in GROUPS and (v := first.merged.get(f"sweep.{n}"))
        }
        for options in product(*choosing.values()):
            chosen = dict(zip(choosing, options, strict=True))
            last = Layer({targets[name]: option for name, option in chosen.items()})
            stack = self.stack([*explicit, last]) if chosen else first
            settings, power = stack.merged, stack.power_axis()
            lists = {name: [option] for name, option in chosen.items()}
            own = {name: stack.target(f"sweep.{name}", self.axes) for name in targets}
            for name, target in own.items():
                if target not in GROUPS and not stack.why_unread(target, self.axes):
                    default = (
                        stack.defaults.get(target) if target.partition(".")[0] in GROUPS else None
                    )
                    lone = [default] if isinstance(default, int | float | str) else []
                    lists[name] = settings.get(f"sweep.{name}") or lone
            lists = {name: values for name, values in lists.items() if values}
            for *values, level in product(*lists.values(), settings[f"sweep.{power}"]):
                point = {power: level} | dict(zip(lists, values, strict=True))
                fixed = {own[n]: v for n, v in point.items() if n in lists and n not in chosen}
                yield Point(point, stack, settings | fixed)

    def settle(self, point: Point, given: Flat) -> Flat:
        """The point's settings with those `given`, and each ${key} as it is at this very point."""
        late = {k: v for k, v in (point.settings | given).items() if not self._is_needed_early(k)}
        axes = {f"sweep.{name}": value for name, value in point.values.items()}
        context = point.stack.defaults | point.settings | given | axes
        return point.settings | given | self.interpolate(late, context)

    def interpolate(self, settings: Flat, context: Flat) -> Flat:
        """`settings` with each ${...} resolved by OmegaConf, in the `context` of all the others."""
        asked = {key: value for key, value in settings.items() if _is_interpolated(key, value)}
        if not asked:
            return settings
        from hydra.core.utils import setup_globals

        setup_globals()
        known = {f"hydra.runtime.choices.{group}": context[group] for group in GROUPS}
        known |= {"hydra.runtime.cwd": str(Path.cwd()), "hydra.job.name": "rsmasim"}
        known |= {"hydra.job.override_dirname": _dirname(self._request, context)}
        known |= self._request.hydra | context | asked
        known = {k: _own_hydra(v) for k, v in known.items() if not k.startswith(keys.STRUCTURES)}
        config = OmegaConf.create(nest(known))
        OmegaConf.set_cache(config, defaultdict(dict, self._request.cache))
        for key, value in asked.items():
            try:
                found = OmegaConf.select(config, f"{key}.name" if key in GROUPS else key)
                found = OmegaConf.to_object(found) if OmegaConf.is_config(found) else found
            except (OmegaConfBaseException, RecursionError) as error:
                cause = str(error).splitlines()[0]
                raise InputError(f"{key}={value} is refused: {cause}.") from None
            asked[key] = found
            keys.check_value(key, found)
        self._request.cache.update(OmegaConf.get_cache(config))
        return settings | asked

    def _is_needed_early(self, key: str) -> bool:
        """Whether the key decides which points there are, or belongs to no single one."""
        is_axis = key.startswith("sweep.") or key in (*self.axes.targets.values(), RECEIVER_PILOT)
        return is_axis or key in GROUPS or keys.is_run_wide(key)

    def _option(self, group: str, name: str) -> tuple[type[Part], Layer]:
        """The part behind an option, and the settings that come with it."""
        if (group, name) not in self._options and "+" in name:
            options = [self._option(group, one) for one in dict.fromkeys(name.split("+"))]
            parts = [part for part, _ in options]
            layer = reduce(Layer.under, (own for _, own in options))
            self._options[group, name] = parts[0].joined(parts), layer
        if (group, name) not in self._options:
            layer = self._library.option(group, name)
            if (part := PARTS[group].get(str(layer.get(group, name)))) is None:
                known = list(dict.fromkeys([*PARTS[group], *self._library.names(group)]))
                lacks = " Its file must name the option that it builds on, under name." * bool(
                    layer
                )
                raise InputError(
                    f"{group}={layer.get(group, name)} is refused: there is no such option."
                    f"{lacks or suggest(name, known)} The options are: {', '.join(known)}."
                )
            layer = (
                Layer(flatten(part.brings))
                .under(self._library.option(group, part.name))
                .under(layer)
            )
            for key in list(layer):
                if key == "plugins" or key.startswith(("axes.", "hydra", *keys.STRUCTURES)):
                    raise InputError(f"{group}={name} sets {key}, which belongs in an experiment.")
                if key == group or is_deleted(key, self._request):
                    del layer[key]
            self._options[group, name] = part, self.checked(layer)
        return self._options[group, name]


def _chosen_by(group: str, key: str, option: Any) -> Any:
    """The option that setting the key chooses, as code.length does; one that has the key stays."""
    if (part := PARTS[group].get(str(option))) is None or key in key_fields(part):
        return option
    return next((name for name, other in PARTS[group].items() if key in other.chosen_by), option)


def defaults_for(chosen: Flat) -> dict[str, Any]:
    """Every key's default under the `chosen` options and those that they bring, for Hydra."""
    stack = Resolver(Library(), Request()).stack([Layer(chosen)])
    settings = {k: v for k, v in (stack.defaults | stack.merged).items() if k[:5] != "hydra"}
    # Hydra has merged the axis of conf/config.yaml already, and only a null takes it out again.
    idle = settings.keys() & {f"sweep.{name}" for name in POWER_AXES if name != stack.power_axis()}
    required = (f"{p.group}.{name}" for p in stack.parts.values() for name in key_fields(p))
    return nest(dict.fromkeys(required, "???") | settings | dict.fromkeys(idle))


def is_deleted(key: str, request: Request) -> bool:
    """Whether a ~key of the command line takes the key, or its whole section, out of the files."""
    return any(f"{key}.".startswith(f"{deleted}.") for deleted in request.deleted)


def _dirname(request: Request, settings: Flat) -> str:
    """Hydra's override_dirname: the overrides in order, without those that say where to write."""
    style = settings.get("hydra.job.config", {}).get("override_dirname", {})
    style |= {k.split(".")[-1]: v for k, v in settings.items() if ".override_dirname." in k}
    left_out = ("output_dir", *style.get("exclude_keys", ()))
    given = request.overrides | ({"+experiment": request.experiment} if request.experiment else {})
    words = (
        f"{key}{style.get('kv_sep', '=')}{str(value).replace(' ', '')}"
        for key, value in given.items()
        if key.lstrip("+") not in left_out and not key.startswith("hydra")
    )
    return str(style.get("item_sep", ",")).join(sorted(words)).replace("${", "$_{")


def _is_interpolated(key: str, value: Any) -> bool:
    # Hydra resolves its own settings, when it launches a multirun.
    return not key.startswith((*PROSE, "hydra")) and "${" in str(value)


def _own_hydra(value: Any) -> Any:
    """${hydra:job.num} would ask a running Hydra job, so it is made ${hydra.job.num}."""
    if isinstance(value, list | tuple):
        return [_own_hydra(entry) for entry in value]
    return value.replace("${hydra:", "${hydra.") if isinstance(value, str) else value
