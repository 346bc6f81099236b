"""What b95f8dc offered is still there. Later work may add to it, and remove nothing."""

import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import yaml

from rsmasim import compat
from tests.helpers import CHEAP, load, means, run
from tests.released import snapshot

HERE = Path(__file__).parent
RELEASED = yaml.safe_load((HERE / "interface.yaml").read_text("utf-8"))
# Defaults that gave wrong results, with what they are now. CHANGELOG.md explains each.
CORRECTED = {("csit=path_gain", "scattered_paths"): None}
# Keys that an option took and never read. They are still accepted, and named as having no effect.
NEVER_READ = {
    "solver": ("mrt", "rzf", "none", "waterfilling"),
    "estimator": ("joint", "symbolwise", "practical"),
    "sic": ("practical",),
    "knowledge": ("practical",),
}
RUN_FLAGS = [
    "-m seed=1,2",
    "--multirun seed=1,2",
    "-c job",
    "--cfg job --resolve",
    "--cfg hydra",
    "--cfg all",
    "-cd . -r",
    "--config-dir . --run",
    "-cp . -cn mine",
    "--config-path . --config-name mine",
    "-i defaults",
    "--info searchpath",
    "--hydra-help",
    "--replay 0",
    "-m seed=1,2 hydra/launcher=basic hydra.sweep.dir=many",
    "hydra.mode=MULTIRUN seed=1,2",
    "hydra.run.dir=one",
]


def accepts(function, signature, owner):
    """Whether every call that fits the released signature still means the same."""
    now = snapshot.parameters(function)
    for (corrected, key), value in CORRECTED.items():
        if owner.lower().endswith(corrected.partition("=")[2].replace("_", "")):
            was = f"{key}={RELEASED['keys'][corrected][key]!r}"
            now = [was if word == f"{key}={value!r}" else word for word in now]
    positional, _, named = signature[1:-1].partition("*, ")
    listed, _, by_name = ", ".join(now).partition("*, ")
    kept = f"{listed}, ".startswith(f"{positional.removesuffix(', ')}, " * bool(positional))
    added = [word for word in now if word not in signature]
    return kept and named in by_name and all("=" in word or "*" in word for word in added)


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_name_keeps_its_place_and_its_signatures(name):
    module, _, leaf = name.rpartition(".")
    thing = getattr(import_module(f"rsmasim.{module}"), leaf)
    for member in RELEASED["python"][name]:
        attribute, bracket, rest = member.partition("(")
        found = getattr(thing, attribute) if attribute else thing
        assert not bracket or accepts(found, bracket + rest, name), snapshot.parameters(found)


def test_the_check_of_signatures_notices_a_break():
    assert accepts(lambda a, b=1, c=2: None, "(a, b=1)", "")
    for broken in (lambda a, b=2: 0, lambda a, b=10: 0, lambda b=1: 0, lambda a, b=1, *, c: 0):
        assert not accepts(broken, "(a, b=1)", "")


def test_the_commands_keep_their_flags():
    now = snapshot.commands()
    for command, flags in RELEASED["commands"].items():
        assert set(flags) <= set(now[command])


@pytest.mark.parametrize("flags", RUN_FLAGS)
def test_run_keeps_its_flags(cli, flags):
    Path("mine.yaml").write_text("seed: 3")
    assert cli(f"run {flags} {CHEAP} trials=1 workers=1 sweep.snr_db=0").code == 0


@pytest.mark.parametrize("owner", RELEASED["keys"])
def test_an_option_keeps_its_keys_and_their_defaults(owner):
    """The stored settings show both: a key that is not known is refused there."""
    group, _, option = owner.partition("=")
    Path("h.csv").write_text("trial,user,antenna,re,im\n0,0,0,1,0\n")
    # The section `code` has become a group, whose option `polar` has its keys.
    now = "code=polar" if owner == "code" else owner
    line = now * ("=" in now) + " channel.path=h.csv" * (option == "file")
    line += " system.users=1" * (option == "capacity")
    stored = yaml.safe_load(load(line).campaign.config_text)
    for key, default in RELEASED["keys"][owner].items():
        assert snapshot.default(now, key) == CORRECTED.get((owner, key), default)
        if option in NEVER_READ.get(key, ()):
            assert f"{group}.{key}" in load(f"{line} {group}.{key}={default}").warnings[-1]
        else:
            assert key in stored["sweep"] or key in (
                stored if group == "general" else stored[group]
            )


@pytest.mark.parametrize("name", RELEASED["experiments"])
def test_an_experiment_keeps_its_series_axes_columns_and_metrics(name):
    was, now = RELEASED["experiments"][name], snapshot.experiment(name)
    assert set(was["series"]) <= set(now["series"])
    for axis, values in was["axes"].items():
        assert set(values) <= set(now["axes"][axis])
    for listed in ("results", "trials", "metrics"):
        assert set(was[listed].split()) <= set(now[listed].split())


def test_the_released_manuals_plugins_run():
    shutil.copytree(HERE / "manual", ".", dirs_exist_ok=True)
    line = "plugins=[two_ray.py,two_layer.py] channel=two_ray channel.reflection=0.8 trials=2"
    layered, plain = (
        run(f"{line} system.users=4 sweep.snr_db=20 access={access}")
        for access in ("two_layer", "rsma")
    )
    assert means(layered, "sum_rate") >= means(plain, "sum_rate") - 1e-3 > 5


def test_the_released_manuals_python_runs():
    assert len(runpy.run_path(str(HERE / "manual" / "from_python.py"))["run"].results) > 0
    assert Path("rates.pdf").exists()
    found = runpy.run_path(str(HERE / "manual" / "radio_parts.py"))
    assert found["design"].trace[-1] > 4


@pytest.mark.parametrize("module", [*compat.MOVED, *compat.LOST])
def test_a_module_that_has_moved_or_lost_names_still_answers(module):
    found = import_module(f"rsmasim.{module}")
    for entry in compat.LOST.get(module, "").split():
        assert getattr(found, entry.partition("=")[0].rpartition(":")[2]) is not None
    with pytest.raises(AttributeError):
        found.absent  # noqa: B018


def test_deep_imports_of_the_release_give_todays_classes():
    code = """
from rsmasim.link.receivers import Lmmse, Practical
from rsmasim.link.polar.code import PolarCode
from rsmasim.optimizers.objectives import Objective, Program
from rsmasim.rates.geometry import Geometry
from rsmasim.studies.sections import Code, System
from rsmasim.link import *
import rsmasim.codes, rsmasim.receivers
assert (Joint, PolarCode) == (rsmasim.receivers.Joint, rsmasim.codes.PolarCode)
assert Code(64).polar(64, Code(64).payload_bits) == PolarCode(64, 32)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
