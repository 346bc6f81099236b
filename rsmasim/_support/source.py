"""Which code makes a result: the package, and the parts that users add to it."""

import hashlib
import inspect
import json
import os
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from rsmasim._support.origin import is_built_in
from rsmasim.errors import InputError

PACKAGE = Path(__file__).parents[1]
ENTRY_POINT_GROUP = "rsmasim.parts"
# No trial's numbers depend on these. Settings and channel files count by what is read from them.
NOT_COMPUTING = (
    "reports/",
    "scorecard/",
    "reproduction/",
    "cli/",
    "config/",
    "files/",
    "runner/",
    "api.py",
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
    return _hash_sources(PACKAGE, NOT_COMPUTING)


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
    """A hash of the code and the arrays behind a part, or None for a built-in one."""
    if is_built_in(part):
        return None
    arrays = [_array_digest(one) for one in _reachable(part, set()) if _is_array(one)]
    return digest([_code_fingerprint(part), arrays]) if arrays else _code_fingerprint(part)


def _reachable(value: Any, seen: set[int]) -> Iterator[Any]:
    """What a user's class or function can read: its attributes, globals and closures, in turn."""
    if id(value) in seen:
        return
    seen.add(id(value))
    yield value
    inner: list[Any] = []
    if isinstance(value, dict | list | tuple):
        inner = list(value.values() if isinstance(value, dict) else value)
    elif isinstance(value, property | cached_property | staticmethod | classmethod):
        inner = [getattr(value, name, None) for name in ("fget", "func", "__func__")]
    elif inspect.isclass(value) and _is_users(value):
        inner = [*vars(value).values(), *value.__bases__]
    elif inspect.isfunction(value) and _is_users(value):
        inner = [value.__globals__.get(name) for name in _names(value.__code__)]
        with suppress(ValueError):
            inner += [value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ())]
    for one in inner:
        yield from _reachable(one, seen)


def _is_users(thing: Any) -> bool:
    """Whether it is neither ours nor an installed library's."""
    location = getattr(sys.modules.get(thing.__module__), "__file__", None) or ""
    return thing.__module__ != "builtins" and not location.startswith(installed_folders())


@cache
def installed_folders() -> tuple[str, ...]:
    """Where Python's, the libraries' and our own code lies."""
    import sysconfig

    found = (sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    return (*found, f"{PACKAGE}{os.sep}")


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names(inner) if isinstance(inner, CodeType) else ()


def _is_array(value: Any) -> bool:
    return hasattr(value, "__array__") and not inspect.isclass(value)


def _array_digest(value: Any) -> str:
    import numpy as np

    with suppress(Exception):
        array = np.ascontiguousarray(value)
        is_text = array.dtype.hasobject
        content = repr(array.tolist()).encode() if is_text else array.ravel().view(np.uint8).data
        return f"{array.shape} {hashlib.sha256(content).hexdigest()}"
    return ""


def _code_fingerprint(part: type) -> str:
    package = part.__module__.partition(".")[0]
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
    # A worker that lives on runs the file again for each run, since it may read data as it loads.
    made_ns: int = field(default_factory=time.time_ns, compare=False, repr=False)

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
    files = [*root.rglob("*.py"), *root.glob("standards/*.toml")] if root.is_dir() else [root]
    named = {file.relative_to(root).as_posix(): file for file in files}
    # Line ends are left out, so that a checkout on Windows can work with a Linux cluster.
    return digest(
        {
            name: file.read_text("utf-8", errors="replace")
            for name, file in named.items()
            if not name.startswith(left_out) or name in COMPUTING_ALL_THE_SAME
        }
    )
