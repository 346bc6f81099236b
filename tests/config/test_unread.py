"""A setting is used or named, never dropped."""

import shutil
from pathlib import Path
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

from rsmasim.config import documents
from rsmasim.config.documents import Library
from rsmasim.errors import InputError
from rsmasim.schema import key_types
from tests.helpers import ROOT, load, measure_once, scenario

SMALL = (
    "sweep.snr_db=12 csit.samples=6 optimizer.samples=4 optimizer.search_samples=2 "
    "optimizer.starts=3 optimizer.iterations=4 study.iterations=3 study.symbols=64 study.blocks=4 "
    "study.samples=4 study.tuning_draws=2 study.tuning_blocks=2 study.target_bler=0.3"
)
BINS = (
    "waveform.delay_bins=8 waveform.doppler_bins=4 channel.delay_spread_ns=8000 "
    "channel.speed_kmh=2500"
)
NOISY = "study=ber sweep.snr_db=4 study.frames=20"
RUNS = [
    "",
    "csit=gauss_markov",
    "csit=path_gain optimizer=wmmse access=noma optimizer.iterations=2",
    "csit=gauss_markov csit.age_s=1e-6 optimizer=rzf receiver=one_tap waveform=ofdm",
    "csit=scaled channel=rayleigh optimizer=mrt access=sdma",
    "csit=scaled channel=rayleigh csit.average=sampled waveform=narrowband optimizer.start=best",
    "channel=geo sweep.snr_db=null sweep.feed_watts=30 optimizer=rzf csit=gauss_markov",
    "channel=ntn sweep.snr_db=null sweep.power_dbm=50 optimizer=mrt channel.environment=urban "
    "channel.elevation_deg=40 receiver=lmmse",
    "channel=ntn sweep.snr_db=null sweep.power_dbm=50 optimizer=mrt waveform=narrowband",
    "channel=cell sweep.snr_db=null sweep.power_dbm=30 optimizer=mrt",
    "channel=ntn sweep.snr_db=null sweep.power_dbm=30 optimizer=mrt system.direction=uplink "
    "system.transmitters=2 channel.footprint_km=2 access=sdma",
    "channel=cell sweep.snr_db=null sweep.power_dbm=30 optimizer=rzf system.transmitters=2 "
    "system.user_antennas=2 access.layers=2 access.common_layers=2",
    "channel=rayleigh objective=secrecy_rate study.blocklength=900 access=sdma "
    "optimizer=rzf constraint=interference constraint.limit_db=9 sweep.snr_db=20",
    "channel=rayleigh constraint=sensing constraint.gain=0.8 access=sdma constraint.targets_deg=20",
    "channel=two_user objective=max_min optimizer=none",
    "channel=two_tap waveform=afdm receiver=lmmse optimizer=mrt",
    "waveform=afdm optimizer=mrt",
    "waveform=ofdm receiver=one_tap optimizer=mrt channel.scattered_paths=0",
    "channel=file channel.path=h.npy optimizer=mrt",
    "channel=two_tap waveform=cp_ofdm access=tdma optimizer=mrt objective=max_min",
    "channel=rayleigh objective=outage_rate csit=gauss_markov optimizer=rzf csit.samples=30",
    "channel=rayleigh objective=outage_rate optimizer=rzf",
    "study=capacity channel=rayleigh",
    "csit=codebook access=hierarchical optimizer=rzf",
    "csit=parametric csit.angle_error_deg=8 waveform.doppler_bins=1 access=sdma",
    "study=convergence csit=gauss_markov",
    f"{NOISY} optimizer=rzf csit=gauss_markov",
    "study=ber code.length=64 code.payload=30 optimizer=rzf sweep.snr_db=-2",
    "study=throughput optimizer=rzf channel=rayleigh csit=scaled",
    f"access=ddma {BINS} waveform=ofdm receiver=one_tap",
    f"access=scheduled {BINS} channel.doppler=spread receiver=one_tap waveform=ofdm",
    f"access=dodma {BINS} {NOISY}",
    f"receiver=practical {BINS} {NOISY}",
    f"{NOISY} channel=tdl waveform.delay_bins=16 optimizer=mrt access=sdma receiver=iterative "
    "receiver.knowledge=estimated channel.profile=ETU channel.speed_kmh=700 sweep.snr_db=12",
    "study=ber code=ldpc code.length=64 code.payload=30 optimizer=rzf sweep.snr_db=-2",
    f"access=coexistence {NOISY} waveform.delay_bins=64 waveform.chirp_rate=8",
]
# These are read, but a small run need not show it: limits that are not reached, sizes of searches
# that find the same, choices between equals, and what moves no discrete outcome.
MAY_NOT_SHOW = {
    *("optimizer.tolerance", "optimizer.iterations", "optimizer.starts", "optimizer.arrange"),
    *("optimizer.search_samples", "access.order", "waveform.prefix_samples", "system.power_limit"),
    *("study.tuning_draws", "study.tuning_blocks", "study.samples", "study.target_bler"),
    *("optimizer.robust", "objective.min_rate"),
    *("code.design", "csit.power_reference", "channel.conjugate", "channel.format"),
    *(
        "channel.variable",
        "channel.speed_m_s",
        "channel.cfo",
        "csit.assume_ideal",
        "code.list_size",
    ),
}
SPECIAL = {"objective.weights": "[1,3]", "system.groups": "[2]", "objective.min_rate": "0.1"}
SPECIAL |= {"channel.axes": "[trial,antenna,user]", "channel.variable": "H"}
SPECIAL |= {"system.array": "3", "channel.carrier_hz": "3e9", "channel.bandwidth_hz": "2e7"}
SPECIAL |= {"study.outage_rate": "1"}
SPECIAL |= {"receiver.estimator": "frequency", "code.iterations": "1", "receiver.iterations": "1"}


def another(key, hint, value):
    """Another value of the key, as it is typed."""
    hint = get_args(hint)[0] if value is None else hint
    if key in SPECIAL:
        return SPECIAL[key]
    if get_origin(hint) is Literal:
        return next(v for v in get_args(hint) if v != value and v != "MOSEK")
    if isinstance(value, tuple):
        return str([*value[:-1], value[-1] + 1]).replace(" ", "")
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return 2 * value or 1
    return (
        {"csit.age_s": 1e-6, "waveform.symbol_chirp": 0.3}.get(key, 16)
        if value is None
        else 0.5 * value + 0.01 * (not value)
    )


@pytest.mark.parametrize("line", RUNS)
@pytest.mark.slow
def test_every_key_changes_the_numbers_or_is_named(line, rng):
    np.save("h.npy", rng.normal(size=(3, 2, 2)) + 2j * rng.normal(size=(3, 2, 2)))
    line = f"{SMALL} {line}"
    base, dropped, slandered = scenario(line), [], []
    numbers = measure_once(base, 3)
    for part in base.parts:
        for name, hint in key_types(type(part)).items():
            key = f"{part.group}.{name}"
            if key == "channel.path":
                continue
            try:
                changed = load(f"{line} {key}={another(key, hint, getattr(part, name))}")
            except InputError:
                continue
            is_named = any(f"override {key} " in warning for warning in changed.warnings)
            if is_named or key not in MAY_NOT_SHOW:
                found = measure_once(next(iter(changed.campaign.jobs.values())), 3)
                is_same = all(
                    np.allclose(found.get(k, -1), v, 1e-9, 1e-12) for k, v in numbers.items()
                )
                is_same &= is_named or found.keys() == numbers.keys()
                dropped += [key] * (is_same and not is_named)
                slandered += [key] * (is_named and not is_same)
    assert (dropped, slandered) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [
        "code.crc=6",
        "csit.samples=5",
        "optimizer=mrt optimizer.solver=SCS",
        "stop.min_trials=5",
        "executor.address=tcp://127.0.0.1:1",
        "executor=dask executor.address=tcp://127.0.0.1:1 workers=3",
        "study=capacity system.users=1 optimizer=wmmse",
        "figure.x=rho",
        "hydra.launcher.n_jobs=2",
    ],
)
def test_an_unread_key_is_named_once_and_its_stored_config_replays_silently(setting):
    first, key = load(setting), setting.split()[-1].partition("=")[0]
    assert [key in warning for warning in first.warnings] == [True]
    Path("config.yaml").write_text(first.campaign.config_text)
    assert load("", experiment="config.yaml").warnings == []


def test_an_edit_to_a_stored_config_is_named_if_nothing_reads_it():
    stored = load("").campaign.config_text
    Path("config.yaml").write_text(stored.replace("min_trials: ", "min_trials: 1"))
    assert ["stop.min_trials" in w for w in load("", experiment="config.yaml").warnings] == [True]


@pytest.mark.parametrize("name", Library().names("experiment"))
@pytest.mark.slow
def test_a_packaged_experiment_sets_nothing_in_vain(name):
    first = load("", experiment=name)
    Path("config.yaml").write_text(first.campaign.config_text, "utf-8")
    for experiment in (first, load("", experiment="config.yaml")):
        assert [warning for warning in experiment.warnings if "no effect" in warning] == []


@pytest.mark.parametrize("run", ["finished", "unfinished"])
def test_a_released_config_replays_silently(run):
    path = ROOT / "tests" / "reports" / "format_1" / run / "config.yaml"
    assert load("", experiment=str(path)).warnings == []


def preset(cli, text, name="channel/mine"):
    Path("my", name).parent.mkdir(parents=True, exist_ok=True)
    Path("my", f"{name}.yaml").write_text(text)
    return cli(f"run --config-dir my {name.replace('/', '=')} --cfg job")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: ntn_tdl\nspeed_kph: 3", "Did you mean channel.speed_kmh?"),
        ("channel: {name: leo}\ntrails: 5", "Did you mean trials?"),
        ("name: leo\nscattered_paths: 99", "from 0 to 15"),
        ("name: leo\nsystem: {user: 3}", "Did you mean system.users?"),
    ],
)
def test_a_preset_gets_the_checks_of_the_command_line(cli, text, words):
    result = preset(cli, text)
    assert result.code == 2
    assert words in result.err
    assert "mine.yaml" in result.err


def test_a_preset_builds_on_another_and_its_unread_keys_are_named(cli):
    result = preset(cli, "defaults: [geo]\nheight_km: 600\nspeed_kmh: 3\ntrials: 7")
    assert all(line in result.out for line in ("height_km: 600", "antennas: 7", "trials: 7"))
    assert result.err.count("Warning") == result.err.count("channel.speed_kmh has no effect") == 1


def test_an_edit_under_conf_is_used_or_refused(monkeypatch, tmp_path):
    shutil.copytree(ROOT / "conf", "conf")
    monkeypatch.setattr(documents, "conf_dir", lambda: tmp_path / "conf")
    for name, line in {"optimizer/wmmse": "tolerance: 0.01", "access/noma": "ordr: best"}.items():
        with Path(f"conf/{name}.yaml").open("a") as file:
            file.write(f"{line}\n")
    assert scenario("optimizer=wmmse").optimizer.tolerance == 0.01
    with pytest.raises(InputError, match=r"Did you mean access\.order.*noma\.yaml"):
        load("access=noma")


def test_a_users_experiment_is_told_even_if_a_part_is_swapped():
    Path("mine.yaml").write_text("defaults: [otfs_esr_rho]\noptimizer: {starts: 3}")
    assert [
        "starts" in w for w in load("optimizer=mrt csit=perfect", experiment="mine.yaml").warnings
    ] == [True]
    Path("mine.yaml").write_text("quick: {trails: 3}")
    with pytest.raises(InputError, match="trails"):
        load("", experiment="mine.yaml")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("iterations=5", "optimizer.iterations"),
        ("channel.speed=5", "channel.speed_m_s"),
        ("channel=ntn_tdl channel.speed=5", "channel.speed_kmh"),
        ("channel=file channel.pth=h.npy", "channel.path"),
        ("channel=rayleigh speed_m_s=5", None),
        ("channel.speed_kph=5", "channel.speed_m_s"),
        ("rho=0.5", None),
        ("samples=5", None),
        ("code.lenght=5", None),
    ],
)
def test_a_hint_names_a_key_that_fits_the_run_or_none(cli, line, hint):
    error = cli(f"run {line}").err
    assert "unknown" in error
    assert error.partition("Did you mean ")[2].partition("?")[0] == (hint or "")
