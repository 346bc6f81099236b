"""Find the YAML files under conf/ and the user's own, and read them as flat settings."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from rsmasim.config.request import YAML_SUFFIXES
from rsmasim.errors import InputError
from rsmasim.files.text import user_path
from rsmasim.files.yaml import read_yaml
from rsmasim.schema import suggest

# Keys such as `csit.rho` with their values. The key `csit` alone holds the chosen option.
Flat = dict[str, Any]

# What an option brings along yields to what the options of later groups bring.
GROUPS = (
    "executor",
    "waveform",
    "objective",
    "csit",
    "optimizer",
    "channel",
    "receiver",
    "access",
    "study",
)
SECTIONS = (*GROUPS, "system", "code", "stop", "sweep", "axes", "figure")
MAX_INHERITANCE = 8


@cache
def conf_dir() -> Path:
    """The installed copy first, then the checkout."""
    package = Path(__file__).resolve().parents[1]
    return next(
        p for p in (package / "conf", package.parent / "conf") if (p / "config.yaml").is_file()
    )


def flatten(document: Mapping[str, Any]) -> Flat:
    flat: Flat = {}
    for key, value in document.items():
        if key in SECTIONS and isinstance(value, Mapping):
            flat |= {f"{key}.{inner}": entry for inner, entry in value.items()}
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
        section, dot, inner = key.partition(".")
        if dot or section in GROUPS:
            document.setdefault(section, {})[inner or "name"] = value
        else:
            document[key] = value
    return document


class Library:
    """The packaged files and those in the user's `folders`, laid out as <group>/<option>.yaml."""

    def __init__(self, folders: tuple[Path, ...] = ()) -> None:
        for folder in folders:
            if not folder.is_dir():
                raise InputError(f"--config-dir {folder} is refused: there is no such folder.")
        self._folders = [folder for folder in folders if folder.resolve() != conf_dir()]
        self._options: dict[tuple[str, str], Flat | None] = {}

    def names(self, group: str) -> list[str]:
        files = [
            f for folder in (conf_dir(), *self._folders) for f in (folder / group).glob("*.y*ml")
        ]
        return sorted({file.stem for file in files})

    def defaults(self) -> Flat:
        return self.read(conf_dir() / "config.yaml")

    def option(self, group: str, name: str) -> Flat | None:
        """The settings of an option's file. A file without the group's own key is its section."""
        if (group, name) not in self._options:
            path, flat = self._find(group, name), None
            if path is not None:
                flat = self.read(path)
                flat = flat if group in flat else flatten({group: flat})
            self._options[group, name] = flat
        return self._options[group, name]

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

    def read(self, path: Path, depth: int = 0) -> Flat:
        """The file's settings, on top of those that its `defaults` list names."""
        if depth > MAX_INHERITANCE:
            raise InputError(f"{path}: the defaults lists include each other in a circle.")
        own = flatten(_read_packaged(path) if conf_dir() in path.parents else read_yaml(path))
        entries = own.pop("defaults", None) or []
        flat: Flat = {}
        for entry in entries if isinstance(entries, list) else [entries]:
            pairs = entry.items() if isinstance(entry, dict) else [("experiment", entry)]
            for key, value in pairs:
                group = key.removeprefix("override ").strip("/ ")
                if group == "experiment" and value not in ("_self_", "/config"):
                    parent = self.experiment(str(value).removeprefix("/experiment/"), path.parent)
                    flat |= self.read(parent, depth + 1)
                elif group in GROUPS:
                    flat[group] = value
                elif group != "experiment":
                    raise InputError(f"{path}: the defaults list names {key}, which is no group.")
        if "series" in own:
            # What an experiment says about its series does not hold for other ones.
            flat = {key: value for key, value in flat.items() if key not in ("claims", "quick")}
        return flat | _anchor_paths(own, path.parent)

    def _find(self, group: str, name: str) -> Path | None:
        places = (folder / group / name for folder in (*self._folders, conf_dir()))
        found = [path for place in places if (path := _existing(place))]
        if len(found) > 1:
            other = "a packaged file" if conf_dir() in found[1].parents else found[1]
            raise InputError(
                f"{found[0]} is refused: its name clashes with {other}, {group}={name}. Rename it."
            )
        return found[0] if found else None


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
        return (
            str(folder / value) if isinstance(value, str) and (folder / value).is_file() else value
        )

    flat = flat | {key: anchored(flat[key]) for key in ("plugins", "channel.path") if key in flat}
    if isinstance(flat.get("series"), dict):
        flat["series"] = {
            name: _anchor_paths(flatten(own), folder) if isinstance(own, dict) else own
            for name, own in flat["series"].items()
        }
    return flat
