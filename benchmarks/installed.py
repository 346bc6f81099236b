"""An install of a release, which git history holds, to be timed beside today's code."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIRST_RELEASE, SECOND_RELEASE = (f"git+{ROOT.as_uri()}@{one}" for one in ("b95f8dc", "33d5ec6"))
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


@contextmanager
def installed(source: str = FIRST_RELEASE) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*install, folder, source], check=True)
        yield Path(folder)


class Timer(subprocess.Popen):
    """A process that runs trials with the code in `source`."""

    def __init__(self, source: Path = ROOT) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        own = os.environ | {"PYTHONPATH": str(source)}
        super().__init__([sys.executable, "-c", TIMER], cwd=source, env=own, **pipes)

    def trial_s(self, trials: int, line: str) -> float:
        """The mean CPU seconds of the first trials."""
        print(trials, line, file=self.stdin, flush=True)
        return float(self.stdout.readline()) / trials
