"""Describe the interface of the rsmasim that Python imports.

Each release has a folder with this module's output on that commit, which is never made again.

    PYTHONPATH=<checkout of the release> python tests/released/snapshot.py > interface.yaml
"""

import dataclasses
import inspect
import pkgutil
import re
import sys
import tempfile
from contextlib import redirect_stderr
from functools import cache, cached_property
from importlib import import_module
from io import StringIO
from pathlib import Path

import typer
import yaml

import rsmasim
from rsmasim.cli import app
from rsmasim.config.documents import Library
from rsmasim.config.experiment import load_experiment
from rsmasim.config.keys import PLAIN_SECTIONS
from rsmasim.config.request import Request
from rsmasim.registry import PARTS
from rsmasim.schema import key_fields

# What the manual imports from modules that list no exports, and what its plugins must return.
IMPORTED = {
    "arrays": ["complex_normal", "energy"],
    "errors": ["InputError", "SolveError", "InfeasibleError", "RunError"],
    "frame": ["Frame"],
    "measurement": ["Measurement", "Tally"],
    "registry": ["Part", "register"],
    "schema": ["Between"],
}
# These make a trial of any experiment cheap, and change no column or metric.
CHEAP = (
    "trials=1 workers=1 csit.samples=4 optimizer.iterations=1 optimizer.starts=1 "
    "optimizer.samples=4 study.tuning_draws=2 study.tuning_blocks=1 study.blocks=1 study.samples=4 "
    "study.target_bler=1"
)


def parameters(function):
    """Such as ['paths', 'power=1.0', '*', 'rng']. A default that is no plain value is '...'."""
    listed = []
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.KEYWORD_ONLY and not any(word.startswith("*") for word in listed):
            listed.append("*")
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        plain = isinstance(one.default, int | float | str | tuple | None)
        default = "" if one.default is one.empty else f"={one.default!r}" if plain else "=..."
        listed += [stars + one.name + default] * (one.name not in ("self", "cls"))
    return listed


def members(kind, base):
    """The public attributes that a base defines itself, each method with the class's parameters."""
    fields = {f.name for f in dataclasses.fields(base)} if dataclasses.is_dataclass(base) else ()
    for name, member in vars(base).items():
        if name.startswith("_") or name in (*fields, *getattr(kind, "_fields", ())):
            continue
        is_method = callable(getattr(kind, name)) and not isinstance(member, cached_property)
        yield f"{name}({', '.join(parameters(getattr(kind, name)))})" if is_method else name


def describe(thing):
    if not inspect.isclass(thing):
        return [f"({', '.join(parameters(thing))})"] if inspect.isfunction(thing) else []
    if issubclass(thing, Exception):
        return []
    inherited = {m for base in thing.__mro__[1:] if base in exported_classes() for m in own(base)}
    return [f"({', '.join(parameters(thing))})", *(m for m in own(thing) if m not in inherited)]


def own(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("rsmasim")]
    return sorted({member for base in ours for member in members(kind, base)})


@cache
def exports():
    """Each name in a module's `__all__`, and each that the manual gives in full."""
    listed = dict(IMPORTED)
    for found in pkgutil.walk_packages(rsmasim.__path__, "rsmasim."):
        if found.ispkg or found.name == "rsmasim.api":
            listed[found.name[8:]] = getattr(import_module(found.name), "__all__", [])
    found = {
        f"{module}.{name}": getattr(import_module(f"rsmasim.{module}"), name)
        for module, own in listed.items()
        for name in own
    }
    for page in sorted((Path(rsmasim.__file__).parents[1] / "docs").rglob("*.md")):
        for name in re.findall(r"(?:`|::: )rsmasim\.([\w.]+)", page.read_text("utf-8")):
            found.setdefault(name, pkgutil.resolve_name(f"rsmasim.{name}"))
    return found


def exported_classes():
    return [thing for thing in exports().values() if inspect.isclass(thing)]


def commands():
    """The flags of `run` are in the test, because they are not declared to Typer."""
    return {
        name: sorted(flag for one in command.params for flag in one.opts if flag.startswith("-"))
        for name, command in typer.main.get_command(app).commands.items()
    }


def owners():
    """The sections without options, and each option as group=name."""
    plain = {name or "general": section for name, section in PLAIN_SECTIONS.items()}
    return plain | {f"{g}={name}": part for g in sorted(PARTS) for name, part in PARTS[g].items()}


def default(owner, key):
    value = owners()[owner].__dataclass_fields__[key].default
    value = Library().defaults().get(key) if value is dataclasses.MISSING else value
    return list(value) if isinstance(value, tuple) else value


def experiment(name):
    """Its series and axes at full size, and the columns and metrics of one cheap point."""
    cells, axes = load_experiment(Request(name)).campaign.cells, {}
    for cell in cells:
        for axis, value in cell.point.items():
            axes.setdefault(axis, {})[value] = None
    first = [f"sweep.{axis}={[*values][:1]}" for axis, values in axes.items()]
    series = list(dict.fromkeys(cell.series for cell in cells))
    first += [
        f"series.{one}.{key}=1" for one in series for key in ("optimizer.iterations", "trials")
    ]
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(StringIO()):
        run = rsmasim.run(name, [*CHEAP.split(), *first, f"output_dir={folder}"])
        assert not run.failed, name
        return {
            "series": series,
            "axes": {axis: list(values) for axis, values in axes.items()},
            "results": " ".join(run.results.columns),
            "trials": " ".join(run.trials.columns),
            "metrics": " ".join(run.results.metric.unique()),
        }


if __name__ == "__main__":
    interface = {
        "python": {name: describe(thing) for name, thing in exports().items()},
        "commands": commands(),
        "keys": {o: {k: default(o, k) for k in key_fields(c)} for o, c in owners().items()},
        "experiments": {name: experiment(name) for name in Library().names("experiment")},
    }
    yaml.safe_dump(interface, sys.stdout, sort_keys=False, default_flow_style=None, width=10_000)
