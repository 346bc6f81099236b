"""Trials of today's code against an install of the first release, which git history holds."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import Row

RELEASE = "b95f8dc34f329c595cd5b7cd7d0b26be6f43f95a"
ROUNDS = 31
ROBUST = "csit=gauss_markov sweep.rho=0.7 sweep.snr_db=20"
MULTICAST = "channel=rayleigh csit=scaled objective=max_min system.antennas=6 system.users=6"
# The settings, and as many trials as take about a tenth of a second.
WORK = {
    "A robust RSMA design": (ROBUST, 3),
    "A design with perfect CSIT": ("sweep.snr_db=20", 6),
    "A max-min design": (f"{MULTICAST} system.groups=[1,2,3] sweep.snr_db=20", 3),
    "An allocation at 64 x 16": ("+experiment=dd_allocation", 100),
    "An uncoded OTFS link": ("+experiment=dd_ber", 100),
    "A coexistence link": ("access=coexistence study=ber sweep.snr_db=20", 512),
    "A coded RSMA link": (f"study=ber code.length=512 optimizer=rzf {ROBUST}", 20),
    "A one-symbol trial": ("channel=rayleigh access=sdma optimizer=mrt sweep.snr_db=20", 200),
}
# It uses released names only, so both sides run it. It answers each line with its CPU seconds.
TIMER = """
import sys, time
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Request, parse_overrides
from rsmasim.runner.worker import prepare_process

prepare_process()
for line in sys.stdin:
    trials, *words = line.split()
    job = next(iter(load_experiment(parse_overrides(words, Request())).campaign.jobs.values()))
    start, trials = time.process_time(), range(int(trials))
    for first in trials[:: job.batch_trials]:
        job.measure(trials[first : first + job.batch_trials], {})
    print(time.process_time() - start, flush=True)
"""


def measure() -> Iterator[Row]:
    root = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*install, folder, f"git+{root.as_uri()}@{RELEASE}"], check=True)
        with _timer(Path(folder)) as released, _timer(root) as today:
            for what, (line, trials) in WORK.items():
                # The sides take turns, so that a slow spell of the machine meets both.
                rounds = [
                    [_seconds(side, f"{trials} {line}") for side in (released, today)]
                    for _ in range(ROUNDS)
                ]
                part = median(new / old for old, new in rounds)
                new_ms = 1e3 * median(new for _, new in rounds) / trials
                figure = f"{part:.2f} of its time ({new_ms:.3g} ms a trial)"
                yield f"{what}, against the release", figure, "1.05"


def _timer(source: Path) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-c", TIMER],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _seconds(timer: "subprocess.Popen[str]", request: str) -> float:
    print(request, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())
