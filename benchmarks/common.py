"""What the benchmarks share."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Request, parse_overrides
from rsmasim.studies import Scenario

# What was measured, the figure, and its target.
Row = tuple[str, str, str]


def scenario(line: str) -> Scenario:
    """The scenario of the first series at its first point."""
    campaign = load_experiment(parse_overrides(line.split(), Request())).campaign
    return next(iter(campaign.jobs.values()))


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least CPU seconds of `repeats` calls, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def ratio(slow_s: float, fast_s: float) -> str:
    return f"{slow_s / fast_s:.0f}x ({1e3 * slow_s:.4g} ms against {1e3 * fast_s:.3g} ms)"


class Usage(NamedTuple):
    wall_s: float
    # The peak of the largest process, be it the parent or a worker.
    megabytes: float


def command(line: str) -> Usage:
    """Run rsmasim in an empty directory."""
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen(
            [sys.executable, "-m", "rsmasim", *line.split()], cwd=folder, **quiet
        )
        while True:
            with suppress(psutil.TimeoutExpired):
                if process.wait(0.05):
                    raise RuntimeError(f"rsmasim {line} failed")
                return Usage(time.perf_counter() - start, peak / 1e6)
            with suppress(psutil.Error):
                peak = max(peak, *(p.memory_info().rss for p in (process, *process.children())))
