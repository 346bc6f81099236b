"""Real runs in real processes, killed at several moments. All traffic stays on 127.0.0.1."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import rsmasim
from rsmasim.cli.launching import holding
from tests.helpers import COMMAND, ROOT, run, same_rows

pytestmark = pytest.mark.slow

# Each trial waits while the file `hold` exists, so a run cannot end before a test has acted on it.
SLOW = """
import time
from pathlib import Path

from rsmasim.channels import Rayleigh
from rsmasim.registry import register


@register("slow")
class Slow(Rayleigh):
    def draw(self, layout, trial, rng):
        while trial >= 12 and Path("{hold}").exists():
            time.sleep(0.02)
        return super().draw(layout, trial, rng)
"""
LINE = (
    "plugins=[slow.py] channel=slow access=sdma optimizer=none receiver=lmmse "
    "study=ber system.users=1 csit=scaled sweep.snr_db=[5,10] trials=24"
)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def unbroken(tmp_path):
    Path("slow.py").write_text(SLOW.format(hold=tmp_path / "hold"))
    return run(f"{LINE} output_dir=unbroken").trials


@pytest.fixture
def start():
    started = []

    def launch(*command, **options):
        started.append(
            subprocess.Popen(
                command,
                start_new_session=True,
                stderr=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                text=True,
                **options,
            )
        )
        return started[-1]

    yield launch
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def has_chunk():
    return any(Path("out").glob("chunks/*/*.npz"))


def all_gone(family):
    with suppress(psutil.NoSuchProcess):
        return all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in family)


@pytest.mark.parametrize(
    ("moment", "how"),
    [
        (Path("out/manifest.json").exists, signal.SIGKILL),
        (has_chunk, signal.SIGKILL),
        (has_chunk, signal.SIGINT),
    ],
)
def test_a_killed_run_resumes_to_the_rows_of_an_unbroken_one(cli, start, unbroken, moment, how):
    Path("hold").touch()
    process = start(*COMMAND, "run", *LINE.split(), "workers=2", "output_dir=out")
    wait_for(moment)
    family = psutil.Process(process.pid).children(recursive=True)
    assert cli(f"run {LINE} output_dir=out").code == 2
    (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
    assert process.wait(20) == (130 if how == signal.SIGINT else -how)
    wait_for(lambda: all_gone(family), 20)
    assert "Traceback" not in process.stderr.read()
    assert "Unfinished" in cli("show out").out
    if moment is has_chunk:
        assert "Unfinished" in rsmasim.load("out").plot().legends[0].get_title().get_text()
    Path("hold").unlink()
    same_rows(run(f"{LINE} output_dir=out").trials, unbroken)


def test_a_dead_worker_costs_nothing(start, unbroken):
    Path("hold").touch()
    process = start(*COMMAND, "run", *LINE.split(), "workers=2", "output_dir=out")
    wait_for(has_chunk)
    next(
        p for p in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(p.cmdline())
    ).kill()
    Path("hold").unlink()
    assert process.wait(120) == 0
    same_rows(rsmasim.load("out").trials, unbroken)


def test_dask_survives_a_killed_worker_and_refuses_other_source_code(
    cli, start, unbroken, tmp_path
):
    from distributed import Client

    dask, notice = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    start(*dask, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", notice)
    wait_for(lambda: notice.exists() and notice.read_text().endswith("}"))
    address = json.loads(notice.read_text())["address"]
    worker = [*dask, "worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny"]
    # The workers have neither the run's folder nor the plugin in their directory.
    Path("elsewhere").mkdir()
    workers = [start(*worker, cwd="elsewhere") for _ in range(2)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        Path("hold").touch()
        process = start(
            *COMMAND,
            "run",
            *LINE.split(),
            "executor=dask",
            f"executor.address={address}",
            "output_dir=out",
        )
        wait_for(has_chunk)
        workers[0].kill()
        Path("hold").unlink()
        assert process.wait(120) == 0
        same_rows(rsmasim.load("out").trials, unbroken)

        shutil.copytree(
            ROOT / "rsmasim", "edited/rsmasim", ignore=shutil.ignore_patterns("__pycache__")
        )
        with Path("edited/rsmasim/arrays.py").open("a") as file:
            file.write("# edited\n")
        start(*worker, cwd="edited")
        client.wait_for_workers(2, timeout=120)
    refused = cli(f"run {LINE} executor=dask executor.address={address} output_dir=other")
    assert refused.code == 2
    assert "other source code" in refused.err


def test_dask_starts_a_cluster_of_its_own(start, unbroken):
    process = start(*COMMAND, "run", *LINE.split(), "executor=dask", "workers=1", "output_dir=out")
    assert process.wait(120) == 0
    assert "Traceback" not in process.stderr.read()
    same_rows(rsmasim.load("out").trials, unbroken)


def test_a_multirun_goes_through_submitit(start, unbroken):
    process = start(
        *COMMAND,
        "run",
        "-m",
        *LINE.split(),
        "seed=0,1",
        "hydra/launcher=submitit_local",
        "workers=1",
        "output_dir=out",
    )
    assert process.wait(180) == 0, process.stderr.read()
    same_rows(rsmasim.load("out/seed=0").trials, unbroken)
    assert set(rsmasim.load("out").results.seed) == {0, 1}


def test_submitit_jobs_end_with_their_command(start, unbroken):
    Path("hold").touch()
    words = [*LINE.split(), "seed=0,1", "hydra/launcher=submitit_local", "workers=1"]
    process = start(*COMMAND, "run", "-m", *words, "output_dir=out")
    wait_for(lambda: len(list(Path("out").glob("*/manifest.json"))) == 2)
    family = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    assert process.wait(20) == 130
    wait_for(lambda: all_gone(family), 20)


def test_an_interrupt_cancels_what_slurm_has_queued(monkeypatch, tmp_path):
    Path("scancel").write_text('#!/bin/sh\necho "$@" > cancelled\n')
    Path("scancel").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    Path(".submitit/11_0").mkdir(parents=True)
    with suppress(KeyboardInterrupt), holding(Path("token"), Path(), is_slurm=True):
        for name in ("12", "12_0", "12_1"):
            Path(".submitit", name).mkdir()
        raise KeyboardInterrupt
    assert Path("cancelled").read_text() == "12\n"
    assert not Path("token").exists()
