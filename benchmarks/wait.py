"""What a user waits for, against an install of 0.2.0: the flagship, and the tuning of a link."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.common import Row
from benchmarks.installed import ROOT, SECOND_RELEASE, installed

FLAGSHIP = "-m rsmasim run +experiment=otfs_esr_rho output_dir=run"
# It uses released names only, and prints the CPU seconds in which one series is tuned at 20 dB.
TUNER = """
import sys, time
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Request, parse_overrides
from rsmasim.runner.worker import prepare_process

prepare_process()
words = ["+experiment=leo_practical_link", "sweep.snr_db=20", f"only=[{sys.argv[1]}]"]
(job,) = load_experiment(parse_overrides(words, Request())).campaign.jobs.values()
job.measure(range(1), {"choice": [8, 8]})
start, state = time.process_time(), {}
while "done" not in state:
    state = job.calibrate(state)
print(time.process_time() - start)
"""


def measure() -> Iterator[Row]:
    with installed(SECOND_RELEASE) as released:
        sides = released, ROOT
        for side in sides:
            _flagship(side, "trials=2")
        (old_s, old), (new_s, new) = map(_flagship, sides)
        yield "The flagship", f"{old_s / new_s:.2f}x ({old_s:.1f} s against {new_s:.1f} s)", "1.5x"
        yield "  its least change in a mean rate", f"{100 * (new / old - 1).min():.4f}%", "0"

        def tuning_s(side: Path) -> list[float]:
            calls = (["-c", TUNER, series] for series in ("RSMA", "SDMA", "TDMA"))
            return [float(_python(side, words, side)) for words in calls]

        with ThreadPoolExecutor(2) as both:
            before, now = both.map(tuning_s, sides)
        each = ", ".join(f"{a:.0f} to {b:.0f} s" for a, b in zip(before, now, strict=True))
        yield "Tuning RSMA, SDMA and TDMA", f"{sum(now) / sum(before):.2f} of it ({each})", "0.33"


def _flagship(source: Path, *more: str) -> tuple[float, pd.Series]:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        _python(source, [*FLAGSHIP.split(), *more], Path(folder))
        seconds, results = (
            time.perf_counter() - start,
            pd.read_parquet(f"{folder}/run/results.parquet"),
        )
    return seconds, results[results.metric == "sum_rate"].set_index(["series", "snr_db", "rho"])[
        "mean"
    ]


def _python(source: Path, words: list[str], folder: Path) -> str:
    own = os.environ | {"PYTHONPATH": str(source)}
    line = [sys.executable, *words]
    return subprocess.run(
        line, cwd=folder, env=own, capture_output=True, check=True, text=True
    ).stdout
