import subprocess
import sys
from pathlib import Path

import pytest

import rsmasim
from rsmasim.config.documents import GROUPS, Library
from rsmasim.registry import PARTS
from tests.helpers import CHEAP


def test_help_imports_nothing_heavy():
    code = "import sys; from rsmasim.cli import invoke; invoke(['--help']); print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"run", "plot", "show", "list", "reproduce"} <= set(words)
    assert not {"numpy", "pandas", "hydra", "matplotlib", "numba"} & set(words)


def test_tables_go_to_stdout_and_progress_to_stderr(cli):
    result = cli(f"run {CHEAP} trials=3 workers=1")
    assert result.code == 0
    assert "21/21" in result.err
    assert result.out.startswith(cli("show").out)
    assert result.out.endswith(f"Results: {rsmasim.load().folder.relative_to(Path.cwd())}\n")


def test_the_latest_run_is_found_wherever_it_lies(cli):
    assert cli("show").code == 2
    cli(f"run {CHEAP} trials=2 workers=1")
    cli(f"run {CHEAP} access=noma trials=2 workers=1", "output_dir=é (1), b=c")
    assert "NOMA" in cli("show").out
    assert cli("plot").code == 0
    assert Path("é (1), b=c/figure.pdf").exists()


@pytest.mark.slow
def test_a_multirun_is_one_folder_and_one_figure(cli):
    line = "run access=rsma,sdma,noma -m system.users=2,4 channel=rayleigh optimizer=rzf workers=1"
    assert cli(f"{line} trials=2").code == 0
    (folder,) = Path("outputs/default").iterdir()
    assert len(list(folder.glob("*/results.parquet"))) == 6
    (axes,) = rsmasim.load().plot().axes
    assert len(axes.lines) == 6
    assert len(rsmasim.load(folder).plot(x="users").axes[0].lines) == 21
    assert "14 of 21 trials are already" in cli(f"{line} trials=3").err


@pytest.mark.slow
def test_a_range_of_hydra_is_rounded_and_joins_one_curve(cli):
    assert cli(f"run -m {CHEAP} sweep.snr_db=range(0.5,0.8,0.1) trials=2 workers=1").code == 0
    (line,) = rsmasim.load().plot().axes[0].lines
    assert line.get_xdata().tolist()[:3] == [0.5, 0.6, 0.7]


def test_flags_of_hydra(cli):
    assert "users: 3" in cli("run --cfg job system.users=3").out
    assert "submitit" in cli("run --cfg hydra hydra/launcher=submitit_local").out
    assert cli("run -m seed=1,2 hydra/launcher=absent").code == 2
    assert not list(Path().rglob("results.parquet"))


@pytest.mark.slow
def test_list_has_a_line_for_everything_and_says_what_fits(cli):
    lines = {
        line.split()[0]: line for line in cli("list").out.splitlines() if line.startswith("  ")
    }
    assert set(lines) == {
        *Library().names("experiment"),
        *(name for group in GROUPS for name in PARTS[group]),
    }
    assert "scheduled" in lines["ccp"]
    assert "channel.delay_spread_ns=1000" in cli("list channel").out
    assert cli("list chanel").code == 2


@pytest.mark.slow
def test_a_multirun_shows_the_jobs_of_its_last_command(cli):
    for sweep in ("system.users=2,3", "optimizer=glob(*z*,exclude=x) seed=1,2"):
        assert cli(f"run -m {CHEAP} {sweep} trials=2 workers=1 hydra.sweep.dir=m").code == 0
    assert rsmasim.load("m").axes == ["snr_db", "seed"]
    assert "has none" in cli("run -m seed=range(0,0)").err
