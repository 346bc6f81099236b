"""Walk the registries at tiny size: each combination runs, or is refused with its reason."""

from contextlib import suppress

import numpy as np
import pytest

from rsmasim.config.building import SIMULATED
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from tests.helpers import measure_once, pairs, scenario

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
    assert all(np.min(one) >= 0 for name, one in metrics.items() if name != "interference_db"), line
    return metrics


@pytest.fixture(autouse=True)
def channel_file(tmp_path):
    (tmp_path / "paths.csv").write_text(FILE)


BEAMS = ("rsma", "sdma", "noma", "tdma", "hierarchical", "generalized")
MAPS = ("ddma", "dodma", "ddodma", "ddoidma")
SHARED = {
    "access": BEAMS,
    "objective": ("sum_rate", "max_min system.groups=[2,1]"),
    "system.power_limit": ("sum", "per_antenna"),
    "optimizer": ("sqp", "wmmse"),
}
BELIEVED = ("perfect", "gauss_markov", "path_gain", "scaled")
DELAYED = "delayed csit.age_s=1e-6"
SENSIBLE = pairs(
    channel=("leo", "ntn_tdl", "two_tap", "file"),
    waveform=("otfs", "afdm", "ofdm"),
    csit=(*BELIEVED, "parametric csit.angle_error_deg=3 csit.delay_error_samples=0.2"),
    **SHARED,
) + pairs(channel=["rayleigh"], csit=(*BELIEVED, "codebook"), **SHARED)
SENSIBLE += pairs(channel=["leo"], csit=[DELAYED], **SHARED)


def test_the_pairs_leave_out_no_option():
    assert {one["csit"].split()[0] for one in SENSIBLE} == set(PARTS["csit"])
    assert len({(one["access"], one["csit"]) for one in SENSIBLE}) == len(BEAMS) * len(
        PARTS["csit"]
    )


@pytest.mark.parametrize(
    "options", SENSIBLE, ids=lambda one: "-".join(v.split()[0] for v in one.values())
)
def test_every_pair_of_sensible_options_runs(options):
    size = "system.users=3 waveform.delay_bins=2 waveform.doppler_bins=2"
    assert measure(options, size)["sum_rate"] > 0


ALLOCATORS, FIXED_BEAMS = {"waterfilling", "ccp"}, {"mrt", "rzf", "bd", "none"}
# One antenna, known channels and a sum of rates; the other channels have sizes of their own.
NOT_ON_BINS = {"mrt", "rzf", "sqp", "wmmse", "gauss_markov", "path_gain", "scaled", "max_min"}
NOT_ON_BINS |= {"energy_efficiency", "outage_rate", "two_user", "geo", "file", "parametric", "bd"}
ON_COEXISTENCE = {
    "digital",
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


TOO_MANY_USERS = {("hierarchical", "two_user"), ("hierarchical", "file"), ("generalized", "geo")}


def must_run(study, access, option):
    """Whether the study and the scheme run with one further option, on two taps by default."""
    if option in ("code=none", "code=polar", "code=ldpc"):
        is_coded = option != "code=none" or study != "throughput"
        return is_coded and must_run(study, access, "perfect")
    if option in ("constraint=none", "surface=none"):
        return must_run(study, access, "perfect")
    if option == "hybrid":
        return study in ("rate", "ber", "throughput") and access in BEAMS and access != "tdma"
    if option == "secrecy_rate":
        return study == "rate" and access in BEAMS
    if option in ("interference", "sensing"):
        return (
            option == "interference" and study in ("rate", "ber", "throughput") and access in BEAMS
        )
    # Two taps are not flat, and have no speed by which an estimate could age.
    if option in ("codebook", "ris", "delayed") or (access, option) in TOO_MANY_USERS:
        return False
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
@pytest.mark.slow
def test_every_option_runs_where_it_must_and_is_refused_with_a_reason_elsewhere(study, access):
    groups = [group for group in SIMULATED if group not in ("study", "access")]
    studies, row = [*PARTS["study"]], [*PARTS["access"]].index(access)
    for count, (group, name) in enumerate((g, n) for g in groups for n in PARTS[g]):
        # Each option meets every scheme, and every study with beams and with bins.
        if access not in ("sdma", "ddma") and studies[(count + row) % len(studies)] != study:
            continue
        # Precoders from a file must fit their system, so they have tests of their own.
        if (group, name) == ("optimizer", "file"):
            continue
        options = {"study": study, "access": access, "channel": "two_tap", group: name}
        size = "waveform.delay_bins=8 waveform.doppler_bins=4 waveform.chirp_rate=4"
        size += " channel.delay_spread_ns=8000" * (options["channel"] == "ntn_tdl")
        is_ambiguous = group == "code" or (group in ("constraint", "surface") and name == "none")
        if must_run(study, access, f"{group}={name}" if is_ambiguous else name):
            measure(options, size)
        else:
            with pytest.raises(InputError, match=r"refused.{20,}"):
                measure(options, size)


@pytest.mark.slow
@pytest.mark.parametrize("study", PARTS["study"])
@pytest.mark.parametrize(
    "system",
    [
        "system.user_antennas=2",
        "system.direction=uplink",
        "system.transmitters=2",
        "system.transmitters=2 system.cooperation=coordinated",
    ],
)
def test_with_arrays_every_option_runs_or_is_refused(study, system):
    size, ran = f"{system} waveform.delay_bins=8 waveform.doppler_bins=4 waveform.chirp_rate=4", 0
    for group, name in ((g, n) for g in SIMULATED if g != "study" for n in PARTS[g]):
        with suppress(InputError):
            options = {"study": study, "access": "sdma", "channel": "rayleigh", group: name}
            ran += bool(measure(options, size))
    assert ran >= 10 or (study == "capacity" and "coordinated" in system)
