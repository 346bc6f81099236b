"""Which code makes a result: the package, and the parts that users add to it."""

import hashlib
import inspect
import json
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from rsmasim.errors import InputError

ENTRY_POINT_GROUP = "rsmasim.parts"
# No trial's numbers depend on these. Settings and channel files count by what is read from them.
NOT_COMPUTING = (
    *("reports/", "cli/", "config/", "files/", "runner/"),
    *("api.py", "reproduction.py", "rereading.py"),
)
COMPUTING_ALL_THE_SAME = ("config/building.py", "runner/worker.py", "runner/chunks.py")
# Another version of one of these may round differently, or draw other random numbers.
NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba")


def digest(value: Any) -> str:
    """A hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@cache
def fingerprint() -> str:
    """A hash of the package's code that computes, as it was when first asked for."""
    return _hash_sources(Path(__file__).parent, NOT_COMPUTING)


def version(package: str) -> str | None:
    """The installed version of a package, or None."""
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def name_libraries(versions: Mapping[str, Any]) -> str:
    """Such as 'numpy 2.4.6, scipy 1.17.1, numba 0.68.1'."""
    return ", ".join(f"{name} {versions.get(name)}" for name in NUMERICAL_LIBRARIES)


@cache
def libraries() -> str:
    """The numerical libraries of this process."""
    return name_libraries({name: version(name) for name in NUMERICAL_LIBRARIES})


def part_fingerprint(part: type) -> str | None:
    """A hash of the code behind a part, or None for a built-in one."""
    package = part.__module__.partition(".")[0]
    if package == "rsmasim":
        return None
    module = sys.modules.get(package)
    location = getattr(module, "__file__", None)
    if hasattr(module, "__plugin__"):
        return package
    if location is not None and package != "__main__":
        return _hash_sources(
            Path(location).parent if hasattr(module, "__path__") else Path(location)
        )
    # A notebook has no file, but it keeps the text of each function.
    sources = [part.__qualname__]
    for member in vars(part).values():
        with suppress(OSError, TypeError):
            sources.append(inspect.getsource(member))
    return digest(sources)


@dataclass(frozen=True)
class Plugin:
    """A user's Python file. Its text travels with each task, so workers need no copy of it."""

    path: str
    text: str

    @property
    def module_name(self) -> str:
        """A name that changes with the plugin's text."""
        return f"rsmasim_plugin_{digest(self.text)}"

    def load(self) -> None:
        """Run the file, which registers its parts."""
        module = ModuleType(self.module_name)
        vars(module).update(__file__=self.path, __plugin__=self)
        sys.modules[self.module_name] = module
        try:
            exec(compile(self.text, self.path, "exec", dont_inherit=True), vars(module))
        except Exception as error:
            del sys.modules[self.module_name]
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            place = f"{self.path}, line {lines[-1]}" if lines else self.path
            raise InputError(
                f"The plugin {place} failed: {type(error).__name__}: {error}"
            ) from error


def loaded_plugins() -> tuple[Plugin, ...]:
    """The plugins that this process has run."""
    names = [name for name in list(sys.modules) if name.startswith("rsmasim_plugin_")]
    return tuple(
        vars(sys.modules[n])["__plugin__"] for n in names if hasattr(sys.modules[n], "__plugin__")
    )


@cache
def load_entry_points() -> None:
    """Import the installed packages that offer parts."""
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            entry.load()
        except Exception as error:
            raise InputError(
                f"The installed plugin {entry.value} failed: {type(error).__name__}: {error}"
            ) from error


def _hash_sources(root: Path, left_out: tuple[str, ...] = ()) -> str:
    files = root.rglob("*.py") if root.is_dir() else [root]
    named = {file.relative_to(root).as_posix(): file for file in files}
    # Line ends are left out, so that a checkout on Windows can work with a Linux cluster.
    return digest(
        {
            name: file.read_text("utf-8", errors="replace")
            for name, file in named.items()
            if not name.startswith(left_out) or name in COMPUTING_ALL_THE_SAME
        }
    )
