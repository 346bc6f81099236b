"""A run of one trial from start to exit, just after an install and later, against the release."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import Row
from benchmarks.installed import ROOT, installed

RUN = "run trials=1 sweep.snr_db=20 csit=gauss_markov sweep.rho=0.7"


def measure() -> Iterator[Row]:
    with installed() as released, installed(str(ROOT)) as today:
        for what, rounds, is_first, target in (
            ("The first run after an install", 5, True, "0.5"),
            ("A warm run", 15, False, "0.5, aim 0.33"),
        ):
            pairs = [[_wall_s(side, is_first) for side in (released, today)] for _ in range(rounds)]
            part, seconds = median(new / old for old, new in pairs), median(p[1] for p in pairs)
            yield what, f"{part:.2f} of the release's time ({seconds:.1f} s)", target


def _wall_s(source: Path, is_first: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        own = {"PYTHONPATH": str(source)} | ({"NUMBA_CACHE_DIR": folder} if is_first else {})
        start, line = time.perf_counter(), [sys.executable, "-m", "rsmasim", *RUN.split()]
        subprocess.run(line, cwd=folder, env=os.environ | own, capture_output=True, check=True)
        return time.perf_counter() - start
