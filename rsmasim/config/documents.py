"""Find the YAML files under conf/ and the user's own, and read them as flat settings."""

import re
from collections.abc import Mapping
from functools import cache
from glob import iglob
from pathlib import Path
from typing import Any

from rsmasim._support.shell import INPUT_KEYS
from rsmasim.errors import InputError
from rsmasim.files.text import user_path
from rsmasim.files.yaml import read_yaml
from rsmasim.registry import PARTS
from rsmasim.reports.figure_settings import BY_SERIES
from rsmasim.schema import key_fields, suggest

YAML_SUFFIXES = (".yaml", ".yml")
# Keys such as `csit.rho` with their values. The key `csit` alone holds the chosen option.
Flat = dict[str, Any]

# What an option brings along yields to what the options of later groups bring.
GROUPS = (
    "executor",
    "code",
    "precoding",
    "surface",
    "constraint",
    "waveform",
    "objective",
    "csit",
    "optimizer",
    "channel",
    "receiver",
    "access",
    "study",
)
SECTIONS = (*GROUPS, "system", "stop", "sweep", "axes", "figure")
SERIES_KEYS = tuple(f"figure.{key}" for key in ("series", *BY_SERIES))
MAX_INHERITANCE = 8


class Layer(Flat):
    """Settings, with the `files` that they were read from. The command line's have none."""

    def __init__(self, settings: Flat, files: Mapping[str, Path] | None = None) -> None:
        super().__init__(settings)
        if isinstance(listed := self.get("constraint"), list):
            self["constraint"] = "+".join(map(str, listed)) or "none"
        self.files = dict(files or {})

    def under(self, other: "Layer") -> "Layer":
        """This layer with the `other` one's settings on top."""
        return Layer({**self, **other}, self.files | other.files)


@cache
def is_packaged(path: Path) -> bool:
    """Whether the file comes with rsmasim."""
    return conf_dir() in path.parents


@cache
def conf_dir() -> Path:
    """The installed copy first, then the checkout."""
    package = Path(__file__).resolve().parents[1]
    return next(
        p for p in (package / "conf", package.parent / "conf") if (p / "config.yaml").is_file()
    )


def literal(name: Any) -> str:
    """A name that was found on the disk, written so that no ${...} in it is interpolated."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", str(name))


def flatten(document: Mapping[str, Any]) -> Flat:
    """A YAML document as dotted keys, such as `csit.rho`."""
    flat: Flat = {}
    for key, value in document.items():
        is_hydras = key.startswith("hydra") and key.count(".") < 2
        if (key in SECTIONS or is_hydras) and isinstance(value, Mapping):
            flat |= flatten({f"{key}.{inner}": entry for inner, entry in value.items()})
        else:
            flat[key] = value
    for group in GROUPS:
        if f"{group}.name" in flat:
            flat[group] = flat.pop(f"{group}.name")
    return flat


def nest(flat: Flat) -> dict[str, Any]:
    """The inverse of `flatten`."""
    document: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, leaf = (f"{key}.name" if key in GROUPS else key).split(".")
        place = document
        for section in sections:
            inner = place.get(section)
            place[section] = dict(inner) if isinstance(inner, dict) else {}
            place = place[section]
        place[leaf] = value
    return document


class Library:
    """The packaged files and those in the user's `folders`, laid out as <group>/<option>.yaml."""

    def __init__(self, folders: tuple[Path, ...] = ()) -> None:
        folders = tuple(map(user_path, folders))
        for folder in folders:
            if not folder.is_dir():
                raise InputError(f"--config-dir {folder} is refused: there is no such folder.")
        self._folders = [folder for folder in folders if folder.resolve() != conf_dir()]

    def names(self, group: str) -> list[str]:
        """The names of all the files of a group."""
        files = [
            f for folder in (conf_dir(), *self._folders) for f in (folder / group).glob("*.y*ml")
        ]
        return sorted({file.stem for file in files})

    def defaults(self) -> Layer:
        """The settings of conf/config.yaml."""
        return self.read(conf_dir() / "config.yaml")

    def option(self, group: str, name: str) -> Layer:
        """The settings of an option's file, if it has one."""
        path = self._find(group, name)
        return self.read(path, group) if path else Layer({})

    def experiment(self, name: str, beside: Path | None = None) -> Path:
        """The file of an experiment that is given by name or by path."""
        given = user_path(name)
        if (given / "config.yaml").is_file() and (
            len(given.parts) > 1 or name not in self.names("experiment")
        ):
            return given / "config.yaml"
        if given.suffix.lower() in YAML_SUFFIXES and (given.exists() or len(given.parts) > 1):
            return given
        stem = given.stem if given.suffix.lower() in YAML_SUFFIXES else name
        found = self._find("experiment", stem)
        for folder in (
            *([beside] if beside else []),
            *self._folders,
            *[Path()] * (len(given.parts) > 1),
        ):
            found = found or _existing(folder / stem)
        if found is None:
            known = self.names("experiment")
            raise InputError(
                f"experiment={name} is refused: it is no file and no known experiment."
                f"{suggest(stem, known)} The experiments are: {', '.join(known)}."
            )
        return found

    def read(self, path: Path, group: str = "experiment", depth: int = 0) -> Layer:
        """The settings of a file of `group`, merged with those that its `defaults` list names."""
        if depth > MAX_INHERITANCE:
            raise InputError(f"{path}: the defaults lists include each other in a circle.")
        document = dict(_read_packaged(path) if is_packaged(path) else read_yaml(path))
        entries = document.pop("defaults", None) or []
        own = _anchor_paths(
            flatten({_place(k, group): v for k, v in document.items()}), path.parent
        )
        layer = Layer({})
        for entry in entries if isinstance(entries, list) else [entries]:
            for key, value in entry.items() if isinstance(entry, dict) else [(None, entry)]:
                layer = layer.under(self._included(key, value, path, group, depth))
        if "series" in own:
            # What an experiment says about its series does not hold for other ones.
            for key in ("claims", "quick", "readings", "summary", *SERIES_KEYS):
                layer.pop(key, None)
        return layer.under(Layer(own, dict.fromkeys(own, path)))

    def _included(self, key: str | None, value: Any, path: Path, group: str, depth: int) -> Layer:
        """What one entry of a defaults list stands for: `- name`, or `- group: name`."""
        name = str(value).partition("@")[0]
        if key is None and (named := name.strip("/").partition("/"))[0] in (*GROUPS, "experiment"):
            key, name = (named[0], named[2]) if named[2] else (key, name)
        key = key and key.split()[-1].partition("@")[0].strip("/")
        if value in (None, "_self_", "/config") or key == "rsmasim_defaults":
            return Layer({})
        if (key or group) == group == "experiment":
            return self.read(self.experiment(name, path.parent), group, depth + 1)
        if (key or group) == group:
            parent = self._find(group, name)
            return self.read(parent, group, depth + 1) if parent else Layer({group: name})
        if key in GROUPS or str(key).startswith("hydra/"):
            return Layer({str(key): name}, {str(key): path})
        raise InputError(f"{path}: the defaults list names {key}, which is no group.")

    def _find(self, group: str, name: str) -> Path | None:
        places = (folder / group / name for folder in (*self._folders, conf_dir()))
        found = [path for place in places if (path := _existing(place))]
        if len(found) > 1:
            other = "a packaged file" if is_packaged(found[1]) else found[1]
            raise InputError(
                f"{found[0]} is refused: its name clashes with {other}, {group}={name}. Rename it."
            )
        return found[0] if found else None


def _place(key: str, group: str) -> str:
    """A key of an option's file belongs to its group, unless only the top level has it."""
    is_own = any(key in key_fields(part) for part in PARTS.get(group, {}).values())
    is_outer = key.partition(".")[0] in (*SECTIONS, "hydra", "series", "claims", "quick")
    is_outer = is_outer or key in _read_packaged(conf_dir() / "config.yaml")
    return key if group == "experiment" or (is_outer and not is_own) else f"{group}.{key}"


def _existing(stem: Path) -> Path | None:
    paths = (stem.with_name(stem.name + suffix) for suffix in YAML_SUFFIXES) if stem.name else ()
    return next((path for path in paths if path.is_file()), None)


@cache
def _read_packaged(path: Path) -> dict[str, Any]:
    return read_yaml(path)


def _anchor_paths(flat: Flat, folder: Path) -> Flat:
    """A file that an experiment names is looked for beside it, then in the current directory."""

    def anchored(value: Any) -> Any:
        if isinstance(value, list):
            return [anchored(entry) for entry in value]
        beside = isinstance(value, str) and (
            (folder / value).exists() or any(iglob(value, root_dir=folder))  # noqa: PTH207
        )
        return str(Path(literal(folder), value)) if beside else value

    flat = flat | {key: anchored(flat[key]) for key in INPUT_KEYS if key in flat}
    if isinstance(flat.get("series"), dict):
        flat["series"] = {
            name: _anchor_paths(flatten(own), folder) if isinstance(own, dict) else own
            for name, own in flat["series"].items()
        }
    return flat
