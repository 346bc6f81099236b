"""What b95f8dc and 33d5ec6 offered is still there. Later work may add to it, and remove nothing."""

import pkgutil
import runpy
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import rsmasim
from rsmasim._support import compat
from tests.helpers import CHEAP, load, means, run, scenario
from tests.released import snapshot

HERE = Path(__file__).parent
FIRST, SECOND = "b95f8dc", "33d5ec6"
RELEASED = {
    release: yaml.safe_load((HERE / release / "interface.yaml").read_text("utf-8"))
    for release in (FIRST, SECOND)
}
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
    "-sc install=bash",
    "--shell-completion install=fish",
]
# The plugins of the second release's manual, with the main metric that each gave there.
PLUGINS = {
    "two_ray": ("channel=two_ray channel.reflection=0.8", 4.953),
    "two_layer": ("access=two_layer channel=rayleigh", 6.588),
    "quantized": ("channel=rayleigh csit=quantized csit.step=0.5", 5.554),
    "single_carrier": ("waveform=single_carrier study=ber optimizer=rzf study.frames=20", 0.2297),
    "matched_filter": ("receiver=matched_filter", 3.859),
    "shrunk": ("access=coexistence study=ber receiver.estimator=shrunk", 0.2427),
    "proportional_fair": ("objective=proportional_fair", 1.73),
    "random_search": ("optimizer=random_search", 4.013),
    "repetition": (
        "channel=awgn study=ber code=repetition code.length=96 code.payload=32 sweep.snr_db=6 "
        "trials=20",
        0.05,
    ),
    "power_split": ("study=power_split csit=gauss_markov sweep.snr_db=30", 0.9897),
    "climb": ("optimizer=climb", 4.628),
    "split": ("optimizer=split channel=rayleigh", 4.874),
}


def listed(section):
    return [(release, name) for release, own in RELEASED.items() for name in own[section]]


def accepts(function, signature, owner=""):
    """Whether every call that fits the released signature still means the same."""
    now = snapshot.parameters(function)
    for (corrected, key), value in CORRECTED.items():
        if owner.lower().endswith(corrected.partition("=")[2].replace("_", "")):
            was = f"{key}={RELEASED[FIRST]['keys'][corrected][key]!r}"
            now = [was if word == f"{key}={value!r}" else word for word in now]
    positional, _, named = signature[1:-1].partition("*, ")
    listed, _, by_name = ", ".join(now).partition("*, ")
    kept = f"{listed}, ".startswith(f"{positional.removesuffix(', ')}, " * bool(positional))
    added = [word for word in now if word not in signature]
    return kept and named in by_name and all("=" in word or "*" in word for word in added)


@pytest.mark.parametrize(("release", "name"), listed("python"))
def test_a_name_keeps_its_place_and_its_signatures(release, name):
    module, _, leaf = f"rsmasim.{name}".rpartition(".")
    with suppress(ImportError):
        import_module(f"rsmasim.{name}")
    thing = getattr(pkgutil.resolve_name(module), leaf)
    for member in RELEASED[release]["python"][name]:
        attribute, bracket, rest = member.partition("(")
        found = getattr(thing, attribute) if attribute else thing
        corrected = name if release == FIRST else ""
        assert not bracket or accepts(found, bracket + rest, corrected), snapshot.parameters(found)


def test_the_check_of_signatures_notices_a_break():
    assert accepts(lambda a, b=1, c=2: None, "(a, b=1)", "")
    for broken in (lambda a, b=2: 0, lambda a, b=10: 0, lambda b=1: 0, lambda a, b=1, *, c: 0):
        assert not accepts(broken, "(a, b=1)", "")


@pytest.mark.parametrize(("release", "command"), listed("commands"))
def test_a_command_keeps_its_flags(release, command):
    assert set(RELEASED[release]["commands"][command]) <= set(snapshot.commands()[command])


@pytest.mark.parametrize("flags", RUN_FLAGS)
def test_run_keeps_its_flags(cli, flags):
    Path("mine.yaml").write_text("seed: 3")
    assert cli(f"run {flags} {CHEAP} trials=1 workers=1 sweep.snr_db=0").code == 0


@pytest.mark.parametrize(("release", "owner"), listed("keys"))
def test_an_option_keeps_its_keys_and_their_defaults(release, owner):
    """The stored settings show both: a key that is not known is refused there."""
    group, _, option = owner.partition("=")
    Path("h.csv").write_text("trial,user,antenna,re,im\n0,0,0,1,0\n")
    # The section `code` has become a group, whose option `polar` has its keys.
    now = "code=polar" if owner == "code" else owner
    # An estimator is no group, but a value of this key.
    line = f"receiver=lmmse receiver.{now}" if group == "estimator" else now * ("=" in now)
    line += " channel.path=h.csv" * (option == "file")
    line += " system.users=1" * (option == "capacity") + " study=ber" * (option == "iterative")
    stored = yaml.safe_load(load(line).campaign.config_text)
    for key, default in RELEASED[release]["keys"][owner].items():
        assert snapshot.default(now, key) == CORRECTED.get((owner, key), default)
        if option in NEVER_READ.get(key, ()):
            assert f"{group}.{key}" in load(f"{line} {group}.{key}={default}").warnings[-1]
        else:
            assert key in stored["sweep"] or key in (
                stored if group == "general" else stored[group]
            )


@pytest.mark.parametrize("name", dict.fromkeys(name for _, name in listed("experiments")))
@pytest.mark.slow
def test_an_experiment_keeps_its_series_axes_columns_and_metrics(name):
    now = snapshot.experiment(name)
    for was in filter(None, (own["experiments"].get(name) for own in RELEASED.values())):
        assert set(was["series"]) <= set(now["series"])
        for axis, values in was["axes"].items():
            assert set(values) <= set(now["axes"][axis])
        for names in ("results", "trials", "metrics"):
            assert set(was[names].split()) <= set(now[names].split())


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_plugin_of_the_second_manual_gives_what_it_gave(plugin):
    shutil.copy(HERE / SECOND / "manual" / f"{plugin}.py", ".")
    line, value = PLUGINS[plugin]
    result = run(f"plugins=[{plugin}.py] trials=2 sweep.snr_db=10 {line}")
    assert result.results["mean"][0] == pytest.approx(value, rel=2e-3)


def test_a_run_of_the_second_release_opens_whole_and_runs_again(cli):
    shutil.copytree(HERE / SECOND / "run", "old")
    old = rsmasim.load("old")
    assert (len(old.designs), len(old.channels), old.trials.trial.nunique()) == (240, 24, 3)
    assert cli("plot old").code == cli("show old --relative-to TDMA").code == 0
    again = run("", experiment="old/config.yaml")
    assert means(again, "min_rate") == pytest.approx(means(old, "min_rate"), rel=1e-3)


def test_the_released_manuals_plugins_run():
    shutil.copytree(HERE / FIRST / "manual", ".", dirs_exist_ok=True)
    line = "plugins=[two_ray.py,two_layer.py] channel=two_ray channel.reflection=0.8 trials=2"
    layered, plain = (
        run(f"{line} system.users=4 sweep.snr_db=20 access={access}")
        for access in ("two_layer", "rsma")
    )
    assert means(layered, "sum_rate") >= means(plain, "sum_rate") - 1e-3 > 5


@pytest.mark.parametrize("release", RELEASED)
@pytest.mark.slow
def test_the_released_manuals_python_runs(release):
    manual = HERE / release / "manual"
    assert len(runpy.run_path(str(manual / "from_python.py"))["run"].results) > 0
    assert Path("rates.pdf").exists()
    found = runpy.run_path(str(manual / "radio_parts.py"))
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


def test_retired_functions_answer_in_todays_terms():
    from rsmasim.optimizers.smooth import climb, scaled_starts

    from rsmasim.codes.ldpc import tables
    from rsmasim.rates.choice import is_estimated, is_large, model_memory
    from rsmasim.studies.scoring import step_rates

    one = scenario("objective=energy_efficiency sweep.snr_db=20")
    channel = one.geometry(0)
    problem, design = one.problem(0, channel), one.design(0, channel)
    model = problem.model(design.plan)
    start = scaled_starts(problem, model, 5 * design.precoder[None])[0]
    assert climb(problem, model, start, 1e-8, 200).trace[-1] == pytest.approx(
        design.trace[-1], 1e-4
    )
    assert step_rates(one, 0, channel, design) == pytest.approx(
        model.rates(design.precoder[None])[0]
    )
    assert not (is_large(channel, design.plan, "frame") or is_estimated(channel, design, "frame"))
    assert model_memory(one) > 16**2
    assert tables.FIRST.count(";") == 46
