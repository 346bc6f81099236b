"""Walk the registries at tiny size: each combination runs, or is refused with its reason."""

import itertools
import re

import numpy as np
import pytest

from rsmasim.config.building import SIMULATED
from rsmasim.errors import InputError
from rsmasim.measurement import Tally
from rsmasim.registry import PARTS
from tests.helpers import scenario

TINY = (
    "sweep.snr_db=10 csit.samples=4 optimizer.iterations=2 optimizer.starts=2 optimizer.samples=4 "
    "optimizer.search_samples=2 study.iterations=2 study.symbols=32 study.blocks=1 study.samples=4 "
    "study.tuning_draws=2 study.tuning_blocks=1 study.target_bler=1 code.crc=6"
)
FILE = """trial,user,gain_re,gain_im,angle_deg,delay_samples,doppler_bins
0,0,1,0,-20,0,0.4
0,0,0.1,0.3,50,1.3,-0.2
0,1,0.4,0.6,25,0.2,0
0,2,0.7,0,70,0,0.1
"""


def measure(options, extra=""):
    line = f"{TINY} {' '.join(f'{group}={name}' for group, name in options.items())} {extra}"
    if options["channel"] == "file":
        line += " channel.path=paths.csv"
    if options["channel"] == "geo":
        line = line.replace("sweep.snr_db=10", "sweep.feed_watts=50")
    one, state = scenario(line), {}
    while one.is_calibrated and "done" not in state:
        state = one.calibrate(state)
    (measurement,) = one.measure(range(1), state)
    values = [v.errors if isinstance(v, Tally) else v for v in measurement.metrics.values()]
    assert np.isfinite(values).all(), line
    assert min(values) >= 0, line
    return measurement.metrics


@pytest.fixture(autouse=True)
def channel_file(tmp_path):
    (tmp_path / "paths.csv").write_text(FILE)


@pytest.mark.parametrize("channel", ["leo", "ntn_tdl", "two_tap", "file", "rayleigh"])
@pytest.mark.parametrize("access", ["rsma", "sdma", "noma"])
def test_every_sensible_combination_runs(access, channel):
    goals = ["objective=sum_rate", "objective=max_min system.groups=[2,1]"]
    limits = ["system.power_limit=sum", "system.power_limit=per_antenna"]
    waveforms = ["otfs", "afdm", "ofdm"]
    for count, (waveform, goal, limit, csit) in enumerate(
        itertools.product(waveforms, goals, limits, PARTS["csit"])
    ):
        # wmmse is slow, so it takes every fifth, which still meets each pair of options.
        for optimizer in ["sqp", "wmmse"][: 1 + (count % 5 == 0)]:
            options = {
                "access": access,
                "channel": channel,
                "waveform": waveform,
                "csit": csit,
                "optimizer": optimizer,
            }
            size = "system.users=3 waveform.delay_bins=2 waveform.doppler_bins=2"
            assert measure(options, f"{goal} {limit} {size}")["sum_rate"] > 0


@pytest.mark.parametrize("study", ["rate", "throughput", "ber", "convergence", "capacity"])
def test_every_option_runs_or_is_refused_with_a_reason(study):
    ran = set()
    choices = [(group, name) for group in SIMULATED[1:] for name in PARTS[group]]
    for access, (group, name) in itertools.product(PARTS["access"], choices):
        options = {"study": study, "access": access, "channel": "two_tap", group: name}
        size = "waveform.delay_bins=8 waveform.doppler_bins=4 waveform.chirp_rate=4"
        size += " channel.delay_spread_ns=8000" * (options["channel"] == "ntn_tdl")
        if group == "access" and name != access:
            continue
        try:
            measure(options, size)
            ran.add((group, name))
        except InputError as error:
            assert re.search(r"refused.{20,}", str(error)), (options, error)
    assert len(ran) > (10 if study == "capacity" else 20)
