"""Hydra as its users know it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from hydra import compose, initialize_config_dir
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf

import rsmasim
from rsmasim.config import request
from rsmasim.config.documents import GROUPS, Library, conf_dir, flatten
from rsmasim.registry import PARTS
from tests.helpers import CHEAP, load, scenario

QUICK = f"{CHEAP} trials=1 workers=1 sweep.snr_db=0"
OPTIONS = [f"{group}={name}" for group in GROUPS for name in PARTS[group]]
MIXED = ["access=ddma channel=leo", "study=ber receiver=one_tap", "optimizer=ccp system.users=2"]


def composed(line):
    with initialize_config_dir(str(conf_dir()), version_base="1.3"):
        return OmegaConf.to_container(compose("config", line.split()))


def results():
    return sorted(path.parent.as_posix() for path in Path().rglob("results.parquet"))


@pytest.mark.slow
@pytest.mark.parametrize("line", ["", *OPTIONS, *MIXED])
def test_compose_gives_the_defaults_of_the_command(line):
    np.save("h.npy", np.ones((100, 2, 2)) * 1j)
    needed = {"channel=file": " +channel.path=h.npy", "study=capacity": " system.users=1"}
    np.save("p.npy", np.ones((100, 2, 3)) * 0.4j)
    needed["optimizer=file"] = " +optimizer.path=p.npy optimizer.normalize=true"
    line += (needed | {"constraint=sensing": " constraint.gain=0.5"}).get(line, "")
    hydras, ours = flatten(composed(line)), flatten(yaml.safe_load(load(line).campaign.config_text))
    for key in ours.keys() - {"series", "unread", "channel.path", "optimizer.path"}:
        leaf = key.removeprefix("sweep.")
        of_axis = [[value] for name, value in hydras.items() if name.endswith(f".{leaf}")]
        assert ours[key] in ([hydras[key]] if key in hydras else of_axis), key


@pytest.mark.slow
@pytest.mark.parametrize("name", Library().names("experiment")[::3])
def test_compose_chooses_an_experiments_options(name):
    hydras = flatten(composed(f"+experiment={name}"))
    ours = Library().read(Library().experiment(name))
    if not any(group in own for own in ours["series"].values() for group in GROUPS):
        assert {part.name for part in scenario("", name).parts if part.group in GROUPS} <= {
            hydras[g] for g in GROUPS
        }
    hydras["series"] = {name: flatten(own) for name, own in hydras["series"].items()}
    assert {key: hydras[key] for key in ours} == dict(ours)


def test_a_composed_config_runs_as_the_command_does():
    Path("composed.yaml").write_text(
        yaml.safe_dump(composed("+experiment=multicast_geo"), sort_keys=False)
    )
    hydras, ours = load("", experiment="composed.yaml"), load("", experiment="multicast_geo")
    assert (hydras.campaign.cells, hydras.warnings) == (ours.campaign.cells, [])


def test_a_key_is_interpolated_for_each_series_and_point(monkeypatch):
    monkeypatch.setenv("USERS", "3")
    Path("mine.yaml").write_text(
        """
system: {antennas: "${system.users}"}
channel: {scattered_paths: "${waveform.delay_bins}"}
output_dir: runs/${seed}-${csit.name}
axes: {users: system.users}
sweep: {snr_db: "${trials}"}
series:
  A: {system.users: 4, waveform.doppler_bins: "${system.users}"}
  B: {system.users: "${oc.env:USERS}"}
  C: {sweep.users: [1, 5], optimizer.starts: "${sweep.users}"}
"""
    )
    first = load("", experiment="mine.yaml").campaign
    jobs = list(first.jobs.values())
    assert [(one.system.users, one.system.antennas) for one in jobs] == [
        (n, n) for n in (4, 3, 1, 5)
    ]
    assert (jobs[0].waveform.doppler_bins, jobs[0].channel.scattered_paths) == (4, 4)
    assert (jobs[3].optimizer.starts, jobs[3].level, first.folder) == (
        5,
        100,
        Path("runs/0-perfect"),
    )
    Path("saved.yaml").write_text(first.config_text)
    assert load("", experiment="saved.yaml").campaign.cells == first.cells


def test_an_interpolation_sees_the_sizes_of_a_channel_file(cli):
    np.save("h.npy", np.ones((5, 3, 4)) * 1j)
    assert (
        scenario(
            "channel=file channel.path=h.npy optimizer.starts=${system.users}"
        ).optimizer.starts
        == 3
    )
    for value in ("${absent}", "${seed}", "${oc.env:ABSENT_FOR_SURE}"):
        assert cli(f"run optimizer.starts={value}").code == 2


def test_a_tilde_takes_a_key_a_section_or_a_series_out():
    experiment = load("~sweep.rho ~trials ~series.NOMA ~csit", experiment="otfs_esr_rho")
    cells = experiment.campaign.cells
    assert ({cell.series for cell in cells}, [*cells[0].point]) == (
        {"RSMA", "SDMA", "SDMA, non-robust"},
        ["snr_db"],
    )
    assert load("~trials", experiment="polar_awgn").campaign.cells[0].trials == 100
    assert scenario("~code.list_size ~code.length ~code.payload", "polar_awgn").code.length is None
    assert scenario("channel=geo ~system.groups").system.groups is None
    assert scenario("~waveform.prefix").waveform.prefix == "frame"


@pytest.mark.parametrize("word", ["~trails", "~series.Nobody", "~system.user"])
def test_a_tilde_on_what_is_not_there_is_refused(cli, word):
    assert cli(f"run +experiment=otfs_esr_rho {word}").code == 2


@pytest.mark.slow
def test_a_hydra_block_names_the_folders(cli):
    Path("mine.yaml").write_text(
        """
hydra:
  job: {chdir: false, name: study}
  run: {dir: "one/${hydra:job.name}-${now:%Y}-${seed}"}
  sweep: {dir: "many/${now:%Y%f}", subdir: "${hydra.job.num}/${seed}"}
"""
    )
    assert "Warning" not in cli(f"run mine.yaml {QUICK} seed=7").err
    assert cli(f"run -m mine.yaml {QUICK} seed=3,4").code == 0
    assert re.fullmatch(r"(many/\d+)/0/3 \1/1/4 one/study-\d{4}-7", " ".join(results()))
    assert set(rsmasim.load().results.seed) == {3, 4}


@pytest.mark.slow
def test_the_command_line_names_them_too(cli):
    assert rsmasim.run(None, [*QUICK.split(), "hydra.run.dir=a/${seed}"]).folder == Path("a/0")
    left_out = "hydra.job.config.override_dirname.exclude_keys=[trials,workers,sweep.snr_db]"
    subdir = "hydra.sweep.subdir=${hydra.job.override_dirname}"
    assert cli(f"run -m {QUICK} seed=1 hydra.sweep.dir=b {subdir} {left_out}").code == 0
    assert results() == ["a/0", "b/access=sdma,channel=rayleigh,optimizer=mrt,seed=1"]
    assert "same folder" in cli(f"run -m {QUICK} seed=1,2 hydra.sweep.subdir=x").err


@pytest.mark.slow
def test_a_file_can_hold_the_sweep_and_its_launcher(cli):
    text = (
        "hydra:\n  mode: MULTIRUN\n  sweeper: {params: {seed: 'range(2)', system.users: '1,2'}}\n"
    )
    Path("mine.yaml").write_text(f"{text}output_dir: out")
    assert cli(f"run mine.yaml {QUICK} system.users=3").code == 0
    assert results() == ["out/seed=0", "out/seed=1"]
    Path("mine.yaml").write_text(
        "defaults:\n  - override /hydra/launcher: submitit_local\n"
        "hydra: {launcher: {timeout_min: 17, cpus_per_task: '${system.users}'}}"
    )
    assert "timeout_min: 17" in cli("run mine.yaml --cfg hydra").out
    Path("mine.yaml").write_text("hydra: {launcher: {typo: 1}}")
    assert "typo" in cli(f"run -m mine.yaml {QUICK}").err


@pytest.mark.slow
def test_globs_sweep_over_experiments_and_files(cli):
    for name in ("my_a", "my_b", "other"):
        Path("my/experiment").mkdir(parents=True, exist_ok=True)
        Path(f"my/experiment/{name}.yaml").write_text("seed: 2")
        np.save(f"{name}.npy", np.ones((2, 1, 1)) * len(name))
    assert cli(f"run -m --config-dir my +experiment=glob(my_*) {QUICK} output_dir=a").code == 0
    assert (
        cli(f"run -m {QUICK} channel=file channel.path=glob(*.npy,exclude=*_b*) output_dir=b").code
        == 0
    )
    assert results() == [
        *("a/experiment=my_a", "a/experiment=my_b"),
        *("b/channel.path=my_a.npy", "b/channel.path=other.npy"),
    ]


def test_an_axis_takes_hydras_range_and_matlabs_gets_our_spelling(cli):
    Path("mine.yaml").write_text("sweep:\n  snr_db: range(0, 30, 10)")
    for one in (load("sweep.snr_db=range(0,30,10)"), load("", experiment="mine.yaml")):
        assert [cell.point["snr_db"] for cell in one.campaign.cells] == [0, 10, 20]
    Path("mine.yaml").write_text("sweep:\n  snr_db: 5:5:35")
    assert "5..35/5" in cli("run mine.yaml").err
    for typed in ("0:10:20", "[0:10:20]"):
        assert "0..20/10" in cli(f"run sweep.snr_db={typed}").err


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("rsmasim re", "reproduce"),
        ("rsmasim run -m +experiment=otfs_esr_r", "+experiment=otfs_esr_rho"),
        ("rsmasim run trials=3 access=sd", "access=sdma"),
        ("rsmasim run channel=geo channel.hei", "channel.height_km="),
    ],
)
def test_the_shell_completes_commands_options_and_keys(cli, monkeypatch, line, expected):
    monkeypatch.setenv("COMP_LINE", line)
    assert cli("run -sc query=bash").out.split() == [expected]


@pytest.mark.slow
def test_the_completion_script_works_in_bash(cli):
    script = cli("-sc install=bash").out
    line = "rsmasim run access=no"
    script += f"COMP_LINE='{line}' COMP_POINT={len(line)}; _rsmasim; echo $COMPREPLY"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shown = subprocess.check_output(["bash", "-c", script], env=os.environ | {"PATH": path})
    assert shown == b"noma\n"


def test_compose_takes_a_key_that_has_no_default():
    with initialize_config_dir(str(conf_dir()), version_base="1.3"):
        assert compose("config", ["channel=file", "channel.path=h.mat"]).channel.path == "h.mat"


def test_cfg_hydra_shows_the_users_folders(cli):
    Path("mine.yaml").write_text("hydra: {sweep: {dir: many}}")
    shown = yaml.safe_load(cli("run mine.yaml hydra.run.dir=one --cfg hydra").out)["hydra"]
    assert (shown["run"]["dir"], shown["sweep"]["dir"]) == ("one", "many")


@given(
    st.from_regex(
        r"-?[0-9]{1,18}(\.[0-9]{1,3})?|[a-z][a-z0-9_]{0,5}|true|null|inf|nan", fullmatch=True
    )
)
def test_plain_values_are_read_as_hydra_reads_them(text):
    ours = request._parse_value("seed", text, request.Request(), multirun=False)
    assert repr(ours) == repr(request._parser().parse_override(f"key={text}").value())
