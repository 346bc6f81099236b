"""The manual's own files and commands, at two trials a point."""

import os
import re
import shlex
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest

import rsmasim
from rsmasim._support.source import load_entry_points
from tests.helpers import CHEAP, ROOT, means, run, save_plugins

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SMALL = (
    "trials=2 workers=1 study.tuning_draws=4 csit.samples=100 optimizer.starts=2 "
    "optimizer.samples=8 optimizer.iterations=10"
)
BLOCK = re.compile(r"^```(sh|yaml|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def follow(page, cli):
    """Save each block that names its file, and run the others."""
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if name := re.match(r"# (\w+\.(yaml|py))\n", block):
            Path(name[1]).write_text(block, "utf-8")
        elif language == "python":
            if "import torch" not in block or find_spec("torch"):
                exec(block, {})
        elif language == "sh":
            for line in block.splitlines():
                # zsh would take brackets outside quotes for a pattern.
                assert not re.search(r"[][*]", re.sub(r"'[^']*'|\"[^\"]*\"|#.*", "", line)), line
                perform(shlex.split(line, comments=True), cli)


def perform(words, cli):
    if words[0] == "make":
        subprocess.run([*words, "--dry-run", "-C", ROOT], check=True, capture_output=True)
    elif words[0] == "rsmasim":
        words += SMALL.split() * (words[1] == "run")
        words += ["qam_uncoded", "sweep.ebn0_db=8"] * (
            words[1:] in (["reproduce"], ["reproduce", "--quick"])
        )
        result = cli("", *words[1:], *["workers=1"] * (words[1] == "reproduce"))
        assert result.code == 0, (words, result.err)
    else:
        assert words[:2] in (["source", ".venv/bin/activate"], ["pip", "install"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_can_be_followed(cli, page):
    follow(page, cli)
    for target in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]+)', page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_a_plugin_gets_checks_workers_and_a_new_folder_when_edited(cli):
    save_plugins()
    line = "plugins=[two_ray.py,two_layer.py] channel=two_ray sweep.snr_db=20 trials=2"
    assert "from 0 to 1" in cli(f"run {line} channel.reflection=2").err
    fair = f"{line} objective=max_min system.users=4"
    layered, plain = run(f"{fair} access=two_layer workers=2"), run(f"{fair} access=rsma")
    assert means(layered, "min_rate") > means(plain, "min_rate")
    coded = run(f"{line} access=two_layer study=throughput study.tuning_draws=3")
    assert 0.4 < means(coded, "throughput") / means(coded, "sum_rate") < 1
    with Path("two_ray.py").open("a") as file:
        file.write("# edited\n")
    assert run(f"{fair} access=rsma").folder != plain.folder
    Path("two_ray.py").write_text("import numpy\nnumpy.absent\n")
    assert "two_ray.py, line 2" in cli(f"run {line}").err


def test_an_installed_package_adds_a_waveform_and_an_optimiser(monkeypatch):
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text("[rsmasim.parts]\nmine = my_parts\n")
    Path("my_parts.py").write_text(
        """
import numpy as np
from rsmasim.access import Design
from rsmasim.optimizers import Optimizer
from rsmasim.registry import register
from rsmasim.waveforms import Waveform

@register("serial")
class Serial(Waveform):
    def modulate(self, bins):
        return bins
    demodulate = modulate

@register("diagonal")
class Diagonal(Optimizer):
    def design(self, problem):
        return Design(problem.plans[0], problem.limit.fill(np.eye(2, dtype=complex)))
"""
    )
    monkeypatch.syspath_prepend(os.curdir)
    load_entry_points.cache_clear()
    result = run(f"{CHEAP} channel=two_tap waveform=serial optimizer=diagonal study=ber trials=20")
    errors = means(rsmasim.load(result.folder), "ber")
    assert 0 < errors[-1] < errors[0] < 0.5
