"""Arrays in, arrays out: the same numbers as a run's."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io

import rsmasim
from rsmasim.arrays import complex_normal
from rsmasim.errors import InputError
from tests.helpers import load, means, run

FLAT = "channel=rayleigh system.antennas=3 sweep.snr_db=10"
CASES = [
    FLAT,
    f"{FLAT} access=noma system.users=3 objective=max_min",
    f"{FLAT} csit=scaled",
    f"{FLAT} system.user_antennas=2 access=sdma",
    "channel=cell sweep.power_dbm=30 access=tdma",
    "channel=leo sweep.snr_db=10 access=sdma",
    *(
        pytest.param(line, marks=pytest.mark.slow)
        for line in (
            f"{FLAT} csit=codebook",
            f"{FLAT} constraint=sensing constraint.gain=0.5",
            f"{FLAT} system.direction=uplink access=sdma",
            "channel=two_tap sweep.snr_db=10 precoding.subcarriers=3 waveform=ofdm",
        )
    ),
]


def within_the_limit(rng, *shape):
    precoders = complex_normal(rng, shape)
    return 3 * precoders / np.linalg.norm(precoders, axis=(1, 2), keepdims=True)


@pytest.mark.parametrize("line", CASES)
def test_the_calls_give_a_run_s_numbers_and_touch_no_file(line):
    drawn = rsmasim.draw(3, overrides=line.split(), seed=4, workers=1)
    precoders = rsmasim.design(drawn)
    table, (values, _) = rsmasim.score(drawn, precoders), rsmasim.gradient(drawn, precoders)
    assert not list(Path().glob("outputs"))
    done = run(f"{line} seed=4 trials=3 save_designs=true")
    theirs = done.trials.pivot(index="trial", columns="metric", values="value")
    assert sorted(table) == sorted(theirs)
    assert table.to_numpy() == pytest.approx(theirs[table.columns].to_numpy(), rel=1e-8, abs=1e-9)
    saved = done.arrays()
    assert saved["precoders"] == pytest.approx(precoders)
    if "channels" in saved:
        assert saved.get("estimates", saved["channels"]) == pytest.approx(drawn.estimates)
    if "codebook" not in line:
        assert values == pytest.approx(table[done.shown_metrics[0]].to_numpy(), rel=1e-6)


def test_paths_go_in_as_they_come_out():
    drawn = rsmasim.draw(2, snr_db=10, channel="leo", access="sdma", workers=1)
    precoders = rsmasim.design(drawn)
    given = rsmasim.score(drawn.channels, precoders, snr_db=10, access="sdma", workers=1)
    assert given.to_numpy() == pytest.approx(rsmasim.score(drawn, precoders).to_numpy())


BATCHED = [
    {},
    {"access": "noma", "receiver.sic_residual": 0.1},
    {"objective": "max_min", "system.groups": [1, 2]},
    {"access": "hierarchical", "objective.weights": [1, 2, 0.5]},
    {"objective": "energy_efficiency", "receiver.sic": False},
    {"access": "sdma", "waveform.charge_prefix": True, "waveform.prefix_samples": 4},
]


def streams_of(keys):
    return len(
        next(
            iter(
                load(
                    "system.users=3", *(f"{k}={v}" for k, v in keys.items())
                ).campaign.jobs.values()
            )
        ).plan.streams
    )


@pytest.mark.parametrize("keys", BATCHED)
def test_a_batch_is_scored_as_its_trials_are_one_by_one(rng, keys, monkeypatch):
    given = complex_normal(rng, (7, 3, 2)), within_the_limit(rng, 7, 2, streams_of(keys)), 10, keys
    monkeypatch.setattr("rsmasim.batch.flat.AT_ONCE", 3)
    with monkeypatch.context() as patch:
        patch.setattr("rsmasim.batch.calls.measure_all", None)
        fast, slopes = rsmasim.score(*given), rsmasim.gradient(*given)
    monkeypatch.setattr("rsmasim.batch.settings.Call.batched", lambda *_: None)
    slow = rsmasim.score(*given, workers=1)
    assert list(fast) == list(slow)
    assert fast.to_numpy() == pytest.approx(slow.to_numpy(), abs=1e-9)
    for one, other in zip(slopes, rsmasim.gradient(*given), strict=True):
        assert one == pytest.approx(other, abs=1e-6)


@pytest.mark.parametrize("keys", [*BATCHED, {"csit": "scaled"}, {"access": "tdma"}])
def test_the_gradient_is_the_slope_of_the_score(rng, keys):
    channels, precoders = (
        complex_normal(rng, (3, 3, 2)),
        within_the_limit(rng, 3, 2, streams_of(keys)),
    )
    values, slopes = rsmasim.gradient(channels, precoders, 10, keys)
    step = 1e-5 * complex_normal(rng, precoders.shape)
    table, above, below = (
        rsmasim.score(channels, precoders + s, 10, keys, workers=1) for s in (0, step, -step)
    )
    name = {"max_min": "min_rate"}.get(
        keys.get("objective"), keys.get("objective", "weighted_sum_rate")
    )
    assert values == pytest.approx(table[name].to_numpy())
    rise = 2 * np.sum(slopes.conj() * step, axis=(1, 2)).real
    assert rise == pytest.approx((above[name] - below[name]).to_numpy(), rel=1e-4, abs=1e-11)


def test_the_plain_formula(rng):
    channels, precoders = complex_normal(rng, (5, 2, 3)), within_the_limit(rng, 5, 3, 3)
    heard = abs(channels @ precoders) ** 2
    private = 1 + heard[..., 1:].sum(axis=2)
    own = np.log2(private / (private - heard[:, [0, 1], [1, 2]])).sum(axis=1)
    wanted = own + np.log2(1 + heard[..., 0] / private).min(axis=1)
    assert rsmasim.score(channels, precoders, snr_db=10).sum_rate.to_numpy() == pytest.approx(
        wanted
    )


def test_an_infeasible_trial_is_nan_with_a_warning(capsys):
    channels, keys = np.array([np.eye(2), 0.01 * np.eye(2)]), {"objective.min_rate": 1}
    precoders = rsmasim.design(channels, 10, keys, workers=1)
    assert "1 of 2 trials are NaN" in capsys.readouterr().err
    for own in (keys, {}):
        assert rsmasim.score(channels, precoders, 10, own, workers=1).isna().all(
            axis=1
        ).tolist() == [False, True]


@pytest.mark.slow
def test_workers_change_no_design(rng, monkeypatch):
    monkeypatch.setattr("rsmasim.runner.direct.START_SECONDS", 0)
    channels = complex_normal(rng, (20, 2, 2))
    assert (
        rsmasim.design(channels, 10, workers=2) == rsmasim.design(channels, 10, workers=1)
    ).all()


ONES = np.ones((2, 2, 2))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rsmasim.score(ONES, 2 * ONES, 10, access="sdma"), "1.6 times the power limit"),
        (lambda: rsmasim.score(ONES, 2 * ONES, 10, access="sdma", csit="scaled"), "1.6 times"),
        (lambda: rsmasim.score(ONES, ONES, 10), r"needs \(2, 3\)"),
        (lambda: rsmasim.score(ONES, ONES[:1], 10), "1 trials"),
        (lambda: rsmasim.score(ONES, ONES * [1, np.nan], 10), r"entry \[0, 0, 1\]"),
        (lambda: rsmasim.design(ONES[0], 10), r"H\[None\]"),
        (lambda: rsmasim.design("H.mat", 10), "no array of numbers"),
        (lambda: rsmasim.design(ONES), "power is missing"),
        (lambda: rsmasim.design(ONES, [0, 10]), "one point"),
        (lambda: rsmasim.design(ONES, 10, acess="sdma"), "Did you mean access"),
        (lambda: rsmasim.design(ONES, 10, channel="leo"), "those that you give"),
        (lambda: rsmasim.design(rsmasim.draw(1), 10, seed=1), "other channels"),
    ],
)
def test_what_is_wrong_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_run_takes_a_mapping_and_an_array_and_gives_arrays_back(rng):
    channels = complex_normal(rng, (3, 2, 2))
    keys = {"sweep": {"snr_db": np.array([0, 10])}, "save_designs": True, "workers": 1}
    done = rsmasim.run(
        overrides=keys | {"series": {"A": {"access": "sdma"}, "B": {}}}, channels=channels
    )
    again = run("output_dir=again", experiment=str(done.folder))
    assert means(again, "sum_rate") == pytest.approx(means(done, "sum_rate"))
    saved = done.arrays("A", snr_db=10)
    assert saved["channels"] == pytest.approx(channels)
    assert np.load(done.export("r.npz"))["A/snr_db=10/precoders"] == pytest.approx(
        saved["precoders"]
    )
    cells = scipy.io.loadmat(done.export("r.mat"), simplify_cells=True)["designs"]
    (own,) = (one for one in cells if (one["series"], one["snr_db"]) == ("A", 10))
    assert own["precoders"] == pytest.approx(saved["precoders"])
    with pytest.raises(InputError, match="one series at one point"):
        done.arrays("A")


@pytest.mark.slow
def test_precoders_from_a_file_stand_beside_ours(rng):
    channels = complex_normal(rng, (4, 2, 2))
    beams = np.array([rsmasim.design(channels, snr_db, workers=1) for snr_db in (0, 10)])
    np.save("h.npy", channels)
    scipy.io.savemat(
        "p.mat", {"W": beams.transpose(2, 3, 1, 0), "one": beams[1, :3].transpose(1, 2, 0)}
    )
    line = "channel=file channel.path=h.npy sweep.snr_db=[0,10]"
    given = f"{line} optimizer=file optimizer.path=p.mat"
    ours = means(run(line), "sum_rate")
    theirs = run(f"{given} optimizer.axes=[antenna,stream,trial,power] workers=2")
    assert means(theirs, "sum_rate") == pytest.approx(ours)
    assert means(
        run("output_dir=again", experiment=str(theirs.folder)), "sum_rate"
    ) == pytest.approx(ours)
    with pytest.raises(InputError, match="Say which"):
        load(f"{given} optimizer.variable=one")
    one = "optimizer.variable=one optimizer.axes=[antenna,stream,trial]"
    scaled = run(f"{given} {one} optimizer.normalize=true")
    assert (scaled.results.trials == 3).all()
    assert "uses more than 0.1 of" in load(f"{given} {one} sweep.snr_db=20").warnings[-1]
    for more, cause in (
        (one, "10 times the power limit"),
        (f"{one} access=sdma", "the scheme needs"),
        ("optimizer.axes=[antenna,stream,trial,power] sweep.snr_db=0", "2 powers"),
        ("optimizer.variable=Q", "optimizer.variable=Q is not among"),
    ):
        with pytest.raises(InputError, match=cause):
            load(f"{given} {more}")


SDMA = {"snr_db": 10, "access": "sdma", "optimizer": "mrt", "workers": 1}


def test_what_an_experiment_does_to_the_channels_counts(rng):
    Path("weak.yaml").write_text("system: {user_loss_db: 20}\n")
    given = complex_normal(rng, (3, 2, 2)), within_the_limit(rng, 3, 2, 2)
    weak = rsmasim.score(*given, experiment="weak.yaml", **SDMA).sum_rate
    assert weak.tolist() == pytest.approx(rsmasim.score(given[0] / 10, given[1], **SDMA).sum_rate)


def test_an_estimate_s_file_serves_an_array_and_a_draw_as_it_does_a_run(rng):
    truth, known = complex_normal(rng, (2, 8, 2, 3))
    np.save("h.npy", truth)
    np.save("e.npy", known)
    keys = SDMA | {"access": "noma", "channel.estimate": "e.npy"}
    line = "channel=file channel.path=h.npy channel.estimate=e.npy"
    filed = keys | {"channel": "file", "channel.path": "h.npy"}
    wanted = means(
        run(f"{line} access=noma optimizer=mrt sweep.snr_db=10"),
        "sum_rate",
    )
    drawn = rsmasim.draw(8, **filed)
    assert rsmasim.score(drawn, rsmasim.design(drawn)).sum_rate.mean() == pytest.approx(wanted)
    beams = rsmasim.design(truth, **keys)
    assert rsmasim.score(truth, beams, **keys).sum_rate.mean() == pytest.approx(wanted)
    keys["sweep.snr_db"] = keys.pop("snr_db")
    assert means(rsmasim.run(overrides=keys, channels=truth), "sum_rate") == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("channel.axes", ["antenna", "user", "trial"]),
        ("channel.estimate", "E"),
        ("optimizer.axes", ["trial", "stream", "antenna"]),
        ("optimizer.normalize", True),
        ("trials", 1),
    ],
)
def test_a_key_that_arrays_cannot_follow_is_refused(rng, key, value):
    with pytest.raises(InputError, match=f"{key} is refused"):
        rsmasim.gradient(*complex_normal(rng, (2, 3, 2, 2)), overrides={key: value}, **SDMA)


def test_draws_are_not_parted_from_their_estimates():
    drawn = rsmasim.draw(2, channel="rayleigh", csit="scaled", **SDMA)
    with pytest.raises(InputError, match=r"drawn\.settings"):
        rsmasim.run(channels=drawn)
    again = means(rsmasim.run(overrides=drawn.settings), "sum_rate")
    assert rsmasim.score(drawn, rsmasim.design(drawn)).sum_rate.mean() == pytest.approx(again)
    drawn.channels[0] *= 2
    with pytest.raises(InputError, match="changed in place"):
        rsmasim.design(drawn)


def test_the_gradient_s_value_is_the_receiver_s_own_rate(rng):
    given = rsmasim.draw(1, receiver="lmmse", **SDMA), within_the_limit(rng, 1, 2, 2)
    assert rsmasim.gradient(*given)[0] == pytest.approx(rsmasim.score(*given).sum_rate)


def test_a_file_of_precoders_is_chosen_from_with_care(rng):
    beams = within_the_limit(rng, 3, 2, 3)
    line = "channel=rayleigh sweep.snr_db=10 trials=3 optimizer=file optimizer.path=p.npz"
    for arrays, cause in (
        ({"P": beams.real, "P_imag": beams.imag}, r"optimizer.variable=\[P,P_imag\]"),
        ({"P": beams, "W": beams}, "exactly one array named P"),
    ):
        np.savez("p.npz", **arrays)
        with pytest.raises(InputError, match=cause):
            load(line)
    beams[1] = np.nan
    np.savez("p.npz", P=10.0, W=beams)
    assert run(line).failed == 1
    with pytest.raises(InputError, match=r"optimizer\.axes.* twice"):
        load(f"{line} optimizer.axes=[trial,trial,stream]")


def test_runs_side_by_side_keep_their_true_channels():
    line = f"{FLAT} optimizer=mrt trials=2 save_designs=true"
    runs = [run(f"{line} csit={csit}") for csit in ("perfect", "codebook")]
    both = rsmasim.load(*(one.folder for one in runs)).arrays(csit="codebook")
    np.testing.assert_array_equal(both["channels"], runs[0].arrays()["channels"])
    np.testing.assert_array_equal(both["estimates"], runs[1].arrays()["estimates"])
