"""The trials of a user's own part are never stale, and are reused while nothing has changed."""

from pathlib import Path

import numpy as np
import pytest

from rsmasim.channels import Channel, Paths
from rsmasim.errors import InputError
from rsmasim.registry import register
from tests.helpers import CHEAP, means, run

LINE = f"{CHEAP} channel=mine system.users=1 system.antennas=1 sweep.snr_db=0 trials=4"
PLUGIN = """
import os
import numpy as np
from rsmasim.channels import Channel, Paths
from rsmasim.registry import register
{}
@register("mine")
class Mine(Channel):
    def draw(self, layout, trial, rng):
        return Paths.flat(np.full((1, 1), {}))
"""
READERS = {
    "in each trial": ("", "np.load('gains.npy')[trial % 4]"),
    "as it loads": ("GAINS = np.load('gains.npy')", "GAINS[trial % 4]"),
}


def rate(gains):
    return pytest.approx(np.log2(1 + np.square(gains)).mean())


@pytest.mark.parametrize("reader", READERS)
def test_a_file_that_changes_in_its_last_trial_alone_is_noticed(reader, measured):
    Path("mine.py").write_text(PLUGIN.format(*READERS[reader]))
    np.save("gains.npy", [1.0, 1, 1, 1])
    first = run(f"{LINE} plugins=[mine.py]")
    assert run(f"{LINE} plugins=[mine.py]").folder == first.folder
    assert len(measured) == 4 + 1
    np.save("gains.npy", [1.0, 1, 1, 3])
    second = run(f"{LINE} plugins=[mine.py]")
    assert means(second, "sum_rate") == rate([1, 1, 1, 3])
    assert second.folder != first.folder
    assert run(f"{LINE} plugins=[mine.py]").folder == second.folder


def test_a_named_folder_is_refused_or_replaced_and_never_mixed(monkeypatch):
    Path("mine.py").write_text(PLUGIN.format("", "float(os.environ['GAIN'])"))
    line = f"{LINE} plugins=[mine.py] output_dir=out"
    monkeypatch.setenv("GAIN", "1")
    run(line)
    monkeypatch.setenv("GAIN", "2")
    with pytest.raises(InputError, match="overwrite=true"):
        run(line)
    assert means(run(f"{line} overwrite=true"), "sum_rate") == rate([2])
    assert means(run(f"{line} trials=6"), "sum_rate") == rate([2])
    assert len([*Path("out/chunks").iterdir()]) == 1


def test_a_notebooks_array_and_its_number_are_noticed():
    gains, factor = np.ones(4), [1.0]

    @register("mine")
    class Mine(Channel):
        def draw(self, layout, trial, rng):
            return Paths.flat(np.full((1, 1), factor[0] * gains[trial % 4]))

    assert means(run(LINE), "sum_rate") == rate(gains)
    gains[2] = 5
    assert means(run(LINE), "sum_rate") == rate(gains)
    factor[0] = 2.0
    assert means(run(LINE), "sum_rate") == rate(2 * gains)


def test_a_metric_that_never_repeats_does_not_void_the_trials(measured):
    Path("timed.py").write_text(
        "import time\nfrom rsmasim.measurement import Measurement\n"
        "from rsmasim.registry import register\nfrom rsmasim.studies import Study\n"
        "@register('timed')\nclass Timed(Study):\n"
        "    def measure_one(self, scenario, trial, calibration):\n"
        "        return Measurement({'sum_rate': trial, 'ns': time.time_ns() % 1e6})"
    )
    for _ in range(2):
        run(f"{CHEAP} plugins=[timed.py] study=timed sweep.snr_db=0 trials=5 output_dir=out")
    assert len(measured) == 5 + 2
