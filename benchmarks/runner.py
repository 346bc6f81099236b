"""The runner: its share of the flagship's time, its scaling, and the command's start-up."""

import contextlib
import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from unittest import mock

import rsmasim
from benchmarks.common import Row, command, scenario
from rsmasim.studies import Scenario

CHEAP = "run study=ber channel=awgn waveform=narrowband optimizer=none sweep.snr_db=5"


def measure() -> Iterator[Row]:
    scenario("csit=gauss_markov").measure(range(1), {})
    alone_s, trials_s = _flagship_on_one_worker()
    shared = command("run +experiment=otfs_esr_rho workers=2")
    yield (
        "Flagship on two workers",
        f"{shared.wall_s:.0f} s, {shared.megabytes:.0f} MB",
        "300 s; aim 120 s",
    )
    yield "  against one worker", f"{alone_s / shared.wall_s:.2f}x ({alone_s:.0f} s)", "1.7x"
    yield "  time outside the trials", f"{1 - trials_s / alone_s:.1%}", "under 3%"

    few, many = (command(f"{CHEAP} trials={trials}") for trials in (100_000, 1_000_000))
    yield "A million cheap trials", f"{many.wall_s:.0f} s, {many.megabytes:.0f} MB", "under 500 MB"
    yield "  against a tenth of them", f"{many.wall_s / few.wall_s:.1f}x the time", "at most 11x"
    yield "rsmasim --help", f"{min(_help_seconds() for _ in range(5)):.2f} s", "about 0.3 s"


def _flagship_on_one_worker() -> tuple[float, float]:
    """Wall seconds of the whole run, and of its trials alone."""
    inside, measure_trials = [], Scenario.measure

    def stopwatch(*arguments: object) -> object:
        start = time.perf_counter()
        measurements = measure_trials(*arguments)
        inside.append(time.perf_counter() - start)
        return measurements

    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(Scenario, "measure", stopwatch),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        start = time.perf_counter()
        rsmasim.run("otfs_esr_rho", ["workers=1", f"output_dir={folder}"])
        return time.perf_counter() - start, sum(inside)


def _help_seconds() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "rsmasim", "--help"], check=True, capture_output=True)
    return time.perf_counter() - start
