"""Read a request's layers: the experiment's file, the command line, and each series' own."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rsmasim._support.source import Plugin, load_entry_points
from rsmasim.config import keys
from rsmasim.config.axes import Axes
from rsmasim.config.documents import (
    GROUPS,
    Flat,
    Layer,
    Library,
    conf_dir,
    flatten,
    is_packaged,
    literal,
)
from rsmasim.config.layers import Resolver, is_deleted
from rsmasim.config.request import Request
from rsmasim.errors import InputError
from rsmasim.files.text import MEGABYTE, read_text, user_path
from rsmasim.schema import conform

# The name of a lone series until its access scheme is known.
UNNAMED = ""
# What was simulated before each of these keys existed, where that is not always its default.
BEFORE_THE_KEY = {"system.spacing_wavelengths": 0.5}
# What a single run takes from Hydra's settings, and what it does in any case.
_USED = ("hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir", "hydra.job.name", "hydra.mode")
_GIVEN = {"hydra.job.chdir": False, "hydra.output_subdir": None}


def load_plugins(paths: Any) -> list[Plugin]:
    """Register the parts of installed packages, and of the user's files."""
    load_entry_points()
    plugins = []
    for name in conform("plugins", paths or (), tuple[str, ...]):
        path = user_path(name)
        plugins.append(Plugin(str(path.resolve()), read_text(path, MEGABYTE)))
        plugins[-1].load()
    return plugins


def read_layers(request: Request, library: Library) -> tuple[Layer, Layer]:
    """The experiment's settings without those of ~key, and the command line's."""
    hydras = library.defaults().items()
    written = Layer({k: v for k, v in hydras if k[:5] == "hydra" and k != "hydra.searchpath"})
    if request.experiment is not None:
        path = library.experiment(request.experiment)
        written = written.under(Layer({"experiment": literal(path.stem)})).under(library.read(path))
    kept = {key: value for key, value in written.items() if not is_deleted(key, request)}
    # An axis of conf/config.yaml has no default behind it, so deleting it takes a null.
    nulls = dict.fromkeys(key for key in request.deleted if key.startswith("sweep."))
    return Layer(kept, written.files), Layer(nulls | flatten(request.overrides))


class Reading:
    """`base` is the experiment's layer and the command line's; `series` has each series' own."""

    def __init__(self, request: Request) -> None:
        library = Library(request.config_dirs)
        written, typed = read_layers(request, library)
        self.request, self.resolver = request, Resolver(library, request)
        resolver, quick = self.resolver, written.pop("quick", None) or {}
        if not isinstance(quick, dict):
            raise InputError("quick is refused: it must hold settings, such as trials: 10.")
        quick = _from_file(flatten(quick), written.files.get("quick"))
        typed = quick.under(typed) if request.quick else typed
        merged = {**resolver.defaults, **written, **typed}
        early = {k: v for k, v in merged.items() if k == "plugins" or k.startswith("axes.")}
        self.plugins = load_plugins(resolver.interpolate(early, merged).get("plugins"))
        # On the command line either of Hydra's folders serves; a file may hold one for each mode.
        own, other = ("sweep", "run") if "hydra.job.num" in request.hydra else ("run", "sweep")
        for layer, mode in ((written, own), (typed, own), (typed, other)):
            if f"hydra.{mode}.dir" in layer and layer.get("output_dir") is None:
                layer["output_dir"] = layer[f"hydra.{mode}.dir"]
        self.series = self._series_layers(merged.get("series"), written, typed)
        known = [k for k in request.deleted if k not in (*keys.PLAIN_SECTIONS, "sweep", "axes")]
        deleted = Layer({k: "${deleted}" for k in known if not k.startswith("series.")})
        inner = Layer({k: v for k, v in quick.items() if not k.startswith("series.")}, quick.files)
        for layer in (resolver.defaults, written, typed, *self.series.values(), deleted, inner):
            resolver.checked(layer)
        resolver.axes = Axes(resolver.interpolate(early, merged) if not resolver.unknown else {})
        self.base = [written, typed]
        self._is_stored = all(key in written for key in keys.keys_of([keys.General]))
        if self._is_stored:
            self._drop_spelled_defaults(written)
            self._keep_earlier_defaults(written)

    def is_users(self, key: str) -> bool:
        """Whether the user has typed the key, or written it into an experiment."""
        file = self.base[0].files.get(key)
        return key in self.base[1] or bool(file and not is_packaged(file) and not self._is_stored)

    def was_named(self, key: str) -> bool:
        """Whether a stored config lists the key as `unread`. The released ones have no list."""
        return self._is_stored and key in (self.base[0].get("unread", [key]) or ())

    def is_spelled_default(self, key: str, series: str) -> bool:
        """A stored config spells out every key; only one that is no default was set by anyone."""
        target, written = self.resolver.axes.key_of(key), self.base[0]
        for own in [self.series[series]] if series in self.series else self.series.values():
            choices = [Layer({g: one[g] for g in GROUPS if g in one}) for one in (written, own)]
            stack = self.resolver.choose(choices)
            default = (stack.defaults | stack.merged).get(target)
            if (own if series else written).get(key) in (default, [default]):
                return self._is_stored
        return False

    def subfolder(self) -> str | None:
        """A job's hydra.sweep.subdir, resolved."""
        stack = self.resolver.choose(self.base)
        if (name := stack.merged.get("hydra.sweep.subdir")) is None:
            return None
        asked = {"output_dir": str(name)}
        return str(self.resolver.interpolate(asked, stack.defaults | stack.merged)["output_dir"])

    def idle_hydra_settings(self) -> Iterator[str]:
        """A warning for each of Hydra's settings that a single run does not use."""
        for key, value in (self.base[0] | self.base[1]).items():
            is_idle = key not in _USED and _GIVEN.get(key, ...) != value
            is_idle &= "override_dirname" not in key and key != "hydra.job.config"
            if key.startswith("hydra") and is_idle and "hydra.job.num" not in self.request.hydra:
                yield f"{key} has no effect without -m: Hydra only launches multiruns."

    def _drop_spelled_defaults(self, written: Layer) -> None:
        """A composed config holds an axis and its key, which would otherwise be refused."""
        for name, target in self.resolver.axes.targets.items():
            if written.get(f"sweep.{name}") is not None and target not in GROUPS:
                for key in self.resolver.axes.keys_of(name):
                    written.pop(key, None)

    def _keep_earlier_defaults(self, written: Layer) -> None:
        """A stored config that lacks a key was made before it existed, and keeps its meaning."""
        for key, value in BEFORE_THE_KEY.items():
            named = (
                self.resolver.axes.key_of(k)
                for own in (written, *self.series.values())
                for k in own
            )
            if key not in named:
                written[key], written.files[key] = value, conf_dir() / "config.yaml"

    def _series_layers(self, listed: Any, written: Layer, typed: Layer) -> dict[str, Layer]:
        """`series.<name>.<key>` changes or adds a series, and `~series.<name>` removes one."""
        listed = listed or {}
        if not isinstance(listed, dict) or not all(
            isinstance(v, dict | None) for v in listed.values()
        ):
            raise InputError(
                "series is refused: it must map names to settings, as in RSMA: {access: rsma}."
            )
        file = None if "series" in typed else written.files.get("series")
        layers = {str(name): _from_file(flatten(own or {}), file) for name, own in listed.items()}

        def split(key: str) -> tuple[str, str]:
            rest = key.removeprefix("series.")
            names = (name for name in layers if f"{rest}.".startswith(f"{name}."))
            name = max(names, key=len, default=rest.split(".")[0])
            return name, rest[len(name) + 1 :]

        for key in (key for key in self.request.deleted if key.startswith("series.")):
            name, inner = split(key)
            if name not in layers or (inner and inner not in layers[name]):
                raise InputError(
                    f"~{key} is refused: no series has that. They are: {'; '.join(layers)}."
                )
            layers[name].pop(inner) if inner else layers.pop(name)
        for source in (written, typed):
            for key in [key for key in source if key.startswith("series.")]:
                (name, inner), value = split(key), source.pop(key)
                added = flatten(value if isinstance(value, dict) and not inner else {inner: value})
                own = layers.get(name, Layer({}))
                own.files = {k: f for k, f in own.files.items() if k not in added}
                layers[name] = own.under(_from_file(added, source.files.get(key)))
        for name, layer in layers.items():
            for key in filter(keys.is_run_wide, layer):
                raise InputError(f"The series {name} sets {key}, which belongs to the whole run.")
        return layers or {UNNAMED: Layer({})}


def _from_file(settings: Flat, file: Path | None) -> Layer:
    return Layer(settings, dict.fromkeys(settings, file) if file else {})
