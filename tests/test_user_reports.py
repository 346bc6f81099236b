"""Faults that users have met in similar tools. A restarted job is in runner/test_processes."""

import sys
import types
from pathlib import Path

import numpy as np
import pytest

import rsmasim
from rsmasim.arrays import complex_normal, energy
from rsmasim.codes import PolarCode
from rsmasim.link import Qam
from rsmasim.optimizers.solvers import _check_mosek
from tests.helpers import CHEAP, means, run, same_rows

LONE = "study=ber access=sdma optimizer=none system.users=1 system.antennas=1"


def on_file(channel, line):
    np.save("h.npy", np.array(channel, complex))
    return run(f"channel=file channel.path=h.npy {line}")


@pytest.mark.parametrize("waveform", ["otfs", "ofdm", "afdm", "narrowband"])
@pytest.mark.parametrize(
    "prefix", ["waveform.prefix_samples=0", "waveform.prefix=symbol waveform.prefix_samples=3"]
)
def test_snr_is_defined_once(waveform, prefix):
    frames = 40_000 if waveform == "narrowband" else 2500
    line = (
        f"{LONE} channel=awgn study.modulation=16qam sweep.ebn0_db=8 trials=4 study.frames={frames}"
    )
    assert means(run(f"{line} waveform={waveform} {prefix}"), "ber") == pytest.approx(
        9.25e-3, rel=0.05
    )


@pytest.mark.parametrize(
    ("line", "axis"),
    [
        ("channel=geo sweep.snr_db=10", "feed_watts"),
        ("channel=rayleigh sweep.feed_watts=10", "snr_db"),
    ],
)
def test_physical_and_normalised_units_do_not_mix(cli, line, axis):
    result = cli(f"run {line}")
    assert result.code == 2
    assert f"Use sweep.{axis}" in result.err


@pytest.mark.parametrize("bits", [1, 2, 4, 6, 8])
@pytest.mark.parametrize("list_size", [1, 8])
def test_a_positive_llr_means_bit_zero_from_demapper_to_decoder(rng, bits, list_size):
    qam, code = Qam(bits), PolarCode(96, 60, list_size=list_size, adaptive=False)
    payloads = rng.integers(0, 2, (5, 60), dtype=np.uint8)
    llr = qam.llr(qam.modulate(code.encode(payloads)), 100.0)
    assert np.array_equal(llr < 0, code.encode(payloads))
    assert np.array_equal(code.decode(llr), payloads)


def test_a_code_that_cannot_exist_is_refused_with_its_sizes(cli):
    result = cli("run +experiment=polar_awgn code.length=128 code.payload=120 code.crc=24")
    assert result.code == 2
    assert all(size in result.err for size in ("120", "24", "128", "144"))


@pytest.mark.parametrize(
    "line",
    [
        "channel=awgn code.length=200",
        "channel=awgn code.length=256 study.modulation=64qam",
        *(
            f"channel=two_tap waveform={w} waveform.delay_bins=3 "
            "waveform.doppler_bins=5 code.length=200"
            for w in ("otfs", "ofdm", "afdm")
        ),
        "channel=leo waveform.delay_bins=3 waveform.doppler_bins=5 "
        "waveform.prefix=frame study.modulation=256qam",
    ],
)
def test_awkward_sizes_make_no_errors_without_noise(line):
    rows = run(f"{LONE} {line} sweep.snr_db=100 trials=5").results
    assert (rows.errors == 0).all()
    assert (rows["count"] > 0).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "channel", [[[1, 1j], [1, 1j]], [[1, 0], [0, 1], [1, 1]], [[1, 2], [0, 0]], [[0, 0], [0, 0]]]
)
@pytest.mark.parametrize(
    "line",
    [
        "access=rsma",
        "access=noma objective=max_min",
        "optimizer=wmmse optimizer.iterations=5",
        "optimizer=rzf csit=gauss_markov",
    ],
)
def test_degenerate_channels_give_finite_rates(channel, line):
    rows = on_file(channel, f"{line} sweep.snr_db=[-20,0,60]").results
    assert (rows.failed == 0).all()
    assert (rows["mean"] >= 0).all()


@pytest.mark.parametrize("access", ["rsma", "noma"])
def test_degenerate_paths_give_finite_rates(access):
    rows = ["0,0,1,0,10,0.5,0.3", "0,1,1,0,10,0.5,0.3", "0,2,0,0,0,0,0"]
    Path("h.csv").write_text(
        "\n".join(["trial,user,gain_re,gain_im,angle_deg,delay_samples,doppler_bins", *rows])
    )
    result = run(f"channel=file channel.path=h.csv access={access} sweep.snr_db=[-20,0,60]")
    assert (np.diff(means(result, "sum_rate"), prepend=0) > 0).all()


@pytest.mark.parametrize("optimizer", ["sqp", "wmmse", "rzf"])
def test_the_scale_of_the_channel_does_not_matter(rng, optimizer):
    channel = complex_normal(rng, (2, 3))
    plain = on_file(channel, f"optimizer={optimizer} sweep.snr_db=15")
    tiny = on_file(1e-6 * channel, f"optimizer={optimizer} sweep.snr_db=135")
    assert means(tiny, "sum_rate") == pytest.approx(means(plain, "sum_rate"), abs=1e-4)


@pytest.mark.parametrize("optimizer", ["sqp", "wmmse"])
@pytest.mark.parametrize("snr_db", [-20, 20])
def test_rates_at_a_boundary_follow_from_the_precoder(optimizer, snr_db):
    channel = np.exp(1j * np.outer([0, 0.35], np.arange(4)))
    result = on_file(
        channel,
        f"objective.weights=[1,0.001] optimizer={optimizer} "
        f"sweep.snr_db={snr_db} save_designs=true",
    )
    precoder = (result.designs.re + 1j * result.designs.im).to_numpy().reshape(3, 4).T
    heard = energy(channel @ precoder)
    common = np.log2(1 + heard[:, 0] / (1 + heard[:, 1:].sum(axis=1))).min()
    private = np.log2(1 + heard[[0, 1], [1, 2]] / (1 + heard[[0, 1], [2, 1]]))
    assert energy(precoder).sum() <= 10 ** (snr_db / 10) * (1 + 1e-9)
    assert means(result, "common_rate") == pytest.approx(common, abs=1e-9)
    assert means(result, "weighted_sum_rate") == pytest.approx(common + private @ [1, 0.001])
    assert common + private[0] > 0.98 * np.log2(1 + 4 * 10 ** (snr_db / 10))


def test_mosek_is_touched_only_on_request_and_then_checked_first(cli, monkeypatch):
    mosek, probes = types.ModuleType("mosek"), []
    mosek.Error = type("Error", (Exception,), {})

    def without_licence():
        probes.append(1)
        raise mosek.Error("rescode.err_missing_license_file(1008)")

    mosek.Env = without_licence
    line = "run optimizer=wmmse channel=rayleigh trials=1 sweep.snr_db=0 workers=1"
    for installed, words in ((None, "rsmasim[mosek]"), (mosek, "licence")):
        import cvxpy  # noqa: F401 (it must not find the mock while it lists its solvers)

        monkeypatch.setitem(sys.modules, "mosek", installed)
        _check_mosek.cache_clear()
        assert cli(line).code == 0
        assert not probes
        refused = cli(f"{line} optimizer.solver=MOSEK output_dir=never")
        assert refused.code == 2
        assert words in refused.err
        assert not Path("never").exists()


@pytest.mark.slow
@pytest.mark.parametrize("users", [1, 2, 3, 5])
def test_any_number_of_users_in_any_order(rng, users):
    channel = complex_normal(rng, (3, users, 4))

    def rates(access, order=slice(None)):
        return (
            on_file(channel[:, order], f"access={access} sweep.snr_db=20")
            .trials.query("metric == 'sum_rate'")
            .value.to_numpy()
        )

    rsma = rates("rsma")
    assert rates("rsma", np.roll(np.arange(users), 1)) == pytest.approx(rsma, abs=1e-4)
    assert (rsma >= rates("sdma") - 1e-9).all()
    if users == 2:
        assert (rsma >= rates("noma") - 1e-9).all()
    if users == 1:
        assert rsma == pytest.approx(np.log2(1 + 100 * energy(channel).sum(axis=(1, 2))))


def test_the_grid_does_not_hide_its_resolution(cli):
    grid = (
        "access=ddma sweep.profile=A channel.delay_spread_ns=100 waveform.delay_bins=16 "
        "sweep.snr_db=10 trials=2 channel.speed_kmh=0"
    )
    assert "merge" in cli(f"run {grid} workers=1").err
    fractional = f"{grid} channel.fractional=true sweep.cfo=[{0.49 / 16},{0.51 / 16}]"
    assert "merge" not in cli(f"run {fractional} workers=1").err
    for receiver in ("symbolwise", "joint"):
        below, above = means(run(f"{fractional} receiver={receiver}"), "sum_rate")
        assert above == pytest.approx(below, rel=0.02)


@pytest.mark.parametrize(
    ("line", "key", "bits"),
    [
        (
            f"{LONE} channel=two_tap channel.delay_samples=[0,3] waveform.prefix_samples=3",
            "waveform.prefix_samples=2",
            32,
        ),
        (
            "access=coexistence study=ber receiver.sic=true "
            "channel.doppler_bins=[0,0] access.guard=64",
            "access.guard=63",
            2 * (126 + 252),
        ),
        (
            "receiver=practical channel=two_tap channel.delay_samples=[0,3] "
            "channel.doppler_bins=[0,0] waveform.prefix=symbol waveform.prefix_samples=3",
            "channel.delay_samples=[0,4]",
            2 * 64 * 14,
        ),
    ],
)
def test_pilots_and_guards_are_counted_right(cli, line, key, bits):
    row = run(f"{line} sweep.snr_db=120 trials=10").results.iloc[0]
    assert (row.errors, row["count"]) == (0, 10 * bits)
    refused = cli(f"run {line} {key}")
    assert refused.code == 2
    assert "Use" in refused.err


def test_a_multirun_names_every_bad_value_and_keeps_the_rest(cli):
    result = cli(f"run -m {CHEAP} system.users=2,0,-1,3 trials=2 workers=1")
    assert result.code == 2
    assert "system.users=0 is refused" in result.err
    assert "system.users=-1 is refused" in result.err
    assert set(rsmasim.load().results.users) == {2, 3}


def test_the_same_seed_gives_the_same_numbers():
    line = "csit=gauss_markov csit.samples=50 trials=3"
    first = run(f"{line} sweep.snr_db=[0,20] output_dir=first").trials
    same_rows(run(f"{line} sweep.snr_db=[0,20] output_dir=second").trials, first)
    same_rows(run(f"{line} sweep.snr_db=[20,0] workers=2 output_dir=third").trials, first)
    other = run(f"{line} sweep.snr_db=[0,20] seed=1").trials
    assert not np.isin(other.query("metric == 'sum_rate'").value, first.value).any()
