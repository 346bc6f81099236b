"""Walk the registries at tiny size: each combination runs, or is refused with its reason."""

import itertools

import numpy as np
import pytest

from rsmasim.config.building import SIMULATED
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from tests.helpers import measure_once, scenario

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
    if options["channel"] in ("ntn", "cell"):
        line = line.replace("sweep.snr_db=10", "sweep.power_dbm=70")
    metrics = {name: value for (_, name), value in measure_once(scenario(line)).items()}
    values = np.hstack(list(metrics.values()))
    assert np.isfinite(values).all(), line
    assert min(values) >= 0, line
    return metrics


@pytest.fixture(autouse=True)
def channel_file(tmp_path):
    (tmp_path / "paths.csv").write_text(FILE)


@pytest.mark.parametrize("channel", ["leo", "ntn_tdl", "two_tap", "file", "rayleigh"])
@pytest.mark.parametrize("access", ["rsma", "sdma", "noma", "tdma"])
def test_every_sensible_combination_runs(access, channel):
    goals = ["objective=sum_rate", "objective=max_min system.groups=[2,1]"]
    limits = ["system.power_limit=sum", "system.power_limit=per_antenna"]
    waveforms = ["otfs", "afdm", "ofdm"]
    for count, (waveform, goal, limit, csit) in enumerate(
        itertools.product(waveforms, goals, limits, PARTS["csit"])
    ):
        # Each scheme and channel takes two of every three, and together they meet them all.
        if (count + len(access) + len(channel) + ord(access[0])) % 3 == 0:
            continue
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


BEAMS, MAPS = ("rsma", "sdma", "noma", "tdma"), ("ddma", "dodma", "ddodma", "ddoidma")
ALLOCATORS, FIXED_BEAMS = {"waterfilling", "ccp"}, {"mrt", "rzf", "none"}
# One antenna, known channels and a sum of rates; the other channels have sizes of their own.
NOT_ON_BINS = {"mrt", "rzf", "sqp", "wmmse", "gauss_markov", "path_gain", "scaled", "max_min"}
NOT_ON_BINS |= {"energy_efficiency", "outage_rate", "two_user", "geo", "file"}
ON_COEXISTENCE = {
    "lmmse",
    "one_tap",
    "rayleigh",
    "cell",
    "awgn",
    "two_tap",
    "none",
    "perfect",
    "sum_rate",
}


def must_run(study, access, option):
    """Whether the study and the scheme run with one further option, on two taps by default."""
    if option in ("code=none", "code=polar", "code=ldpc"):
        is_coded = option != "code=none" or study != "throughput"
        return is_coded and must_run(study, access, "perfect")
    if option == "iterative":
        return study in ("ber", "throughput") and must_run(study, access, "lmmse")
    if access == "coexistence":
        return study in ("rate", "ber", "capacity") and option in {*ON_COEXISTENCE, "afdm"}
    if study == "capacity":
        return option in ("rayleigh", "awgn", "cell") or (option == "two_user" and access in BEAMS)
    if option == "practical":
        return (study, access) == ("ber", "sdma")
    if option == "narrowband" or (option == "joint" and study in ("ber", "throughput")):
        return False
    if access in BEAMS:
        return option not in ALLOCATORS and not (study == "convergence" and option in FIXED_BEAMS)
    if study == "throughput" or option in NOT_ON_BINS:
        return False
    if access in MAPS:
        return study != "convergence" or option in ALLOCATORS
    return option not in ("joint", "none")


@pytest.mark.parametrize("access", PARTS["access"])
@pytest.mark.parametrize("study", PARTS["study"])
def test_every_option_runs_where_it_must_and_is_refused_with_a_reason_elsewhere(study, access):
    groups = [group for group in SIMULATED if group not in ("study", "access")]
    for group, name in [(g, n) for g in groups for n in PARTS[g]]:
        options = {"study": study, "access": access, "channel": "two_tap", group: name}
        size = "waveform.delay_bins=8 waveform.doppler_bins=4 waveform.chirp_rate=4"
        size += " channel.delay_spread_ns=8000" * (options["channel"] == "ntn_tdl")
        if must_run(study, access, f"code={name}" if group == "code" else name):
            measure(options, size)
        else:
            with pytest.raises(InputError, match=r"refused.{20,}"):
                measure(options, size)
