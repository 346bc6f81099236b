import errno
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import rsmasim
from rsmasim.errors import InputError, SolveError
from rsmasim.optimizers import Mrt
from rsmasim.runner.store import Store
from tests.helpers import CHEAP, means, run, same_rows, scenario

BASE = f"{CHEAP} sweep.snr_db=[0,10] trials=6"


def test_the_files_and_their_columns():
    result = run(f"{BASE} csit=gauss_markov save_designs=true")
    assert result.folder.parent == Path("outputs/default")
    assert list(result.results)[:9] == [
        "series",
        "snr_db",
        "rho",
        "metric",
        "mean",
        "ci_low",
        "ci_high",
        "trials",
        "failed",
    ]
    assert list(result.trials) == ["series", "snr_db", "rho", "trial", "metric", "value"]
    assert list(result.designs)[:8] == [
        "series",
        "snr_db",
        "rho",
        "trial",
        "stream",
        "antenna",
        "re",
        "im",
    ]
    manifest = json.loads((result.folder / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["status"], manifest["solver"]) == (
        1,
        "complete",
        "CLARABEL",
    )


def test_more_trials_and_points_compute_only_what_is_new(measured):
    first = run(BASE)
    measured.clear()
    extended = run(f"{BASE} trials=8 sweep.snr_db=[0,10,20]")
    assert extended.folder == first.folder
    assert sorted(measured) == [(0, 6), (0, 7), (10, 6), (10, 7), *((20, t) for t in range(8))]
    same_rows(
        extended.trials, run(f"{BASE} trials=8 sweep.snr_db=[0,10,20] output_dir=fresh").trials
    )


def test_a_subset_of_series_has_the_same_rows():
    line = "trials=2 sweep.snr_db=10 sweep.rho=0.7 optimizer=rzf"
    whole, part = (
        run(f"{line} {more}", experiment="otfs_esr_rho")
        for more in ("", "only=[NOMA] output_dir=part")
    )
    same_rows(part.trials, whole.trials.query("series == 'NOMA'"))


def test_batched_trials_equal_single_ones():
    one = scenario("access=coexistence study=ber sweep.snr_db=15")
    assert one.batch_trials > 8
    assert one.measure(range(3, 11), {}) == [
        one.measure(range(t, t + 1), {})[0] for t in range(3, 11)
    ]


@pytest.mark.parametrize("damage", [b"", b"PK\x03\x04 and no more"])
@pytest.mark.parametrize(("table", "again"), [("notes", 0), ("trials", 6)])
def test_a_damaged_chunk_is_rebuilt_or_computed_again(measured, damage, table, again, capsys):
    first = run(BASE)
    rows = first.trials
    min(first.folder.glob("chunks/*/*.npz")).write_bytes(damage)
    (first.folder / "manifest.json").write_bytes(damage)
    (first.folder / f"{table}.parquet").write_bytes(damage)
    measured.clear()
    same_rows(run(BASE).trials, rows)
    assert len(measured) == again
    assert "1 chunks are damaged" in capsys.readouterr().err


def test_other_settings_or_code_are_never_mixed_in_or_overwritten_unasked(monkeypatch):
    before = run(f"{BASE} output_dir=kept").results
    with pytest.raises(InputError, match=r"other settings.*overwrite=true"):
        run(f"{BASE} output_dir=kept seed=1")
    with monkeypatch.context() as patch:
        for module in ("config.experiment", "runner.claim"):
            patch.setattr(f"rsmasim.{module}.fingerprint", lambda: "edited")
        with pytest.raises(InputError, match="other source code"):
            run(f"{BASE} output_dir=kept")
    assert rsmasim.load("kept").results.equals(before)
    Path("kept/notes.txt").write_text("mine")
    assert not run(f"{BASE} output_dir=kept seed=1 overwrite=true").results.equals(before)
    assert Path("kept/notes.txt").read_text() == "mine"


def test_a_second_process_on_the_folder_is_refused(cli):
    with Store(Path("busy")).locked():
        result = cli(f"run {BASE} output_dir=busy")
    assert result.code == 2
    assert "in use" in result.err


def test_a_full_disk_ends_the_run_and_loses_nothing(cli, monkeypatch, measured):
    write = Path.write_bytes

    def full(path, data):
        if len(measured) > 6:
            write(path, data[:10])
            raise OSError(errno.ENOSPC, "full")
        return write(path, data)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        result = cli(f"run {BASE} workers=1 output_dir=out")
    assert result.code == 1
    assert "No space left" in result.err
    assert "Unfinished" in cli("show out").out
    measured.clear()
    resumed = run(f"{BASE} output_dir=out")
    assert len(measured) == 6
    same_rows(resumed.trials, run(BASE).trials)


def test_a_failed_trial_is_counted_logged_flagged_and_retried(cli, monkeypatch):
    design, unlucky = Mrt.design, scenario(BASE).paths(2).gain

    def fragile(self, problem):
        if np.array_equal(problem.geometry.paths.gain, unlucky):
            raise SolveError("The solver gave up.")
        return design(self, problem)

    with monkeypatch.context() as patch:
        patch.setattr(Mrt, "design", fragile)
        result = cli(f"run {BASE} workers=1 output_dir=out")
        replay = (
            Path("out/failures.log").read_text().splitlines()[1].removeprefix("  replay: rsmasim")
        )
        assert "gave up" in cli("", *shlex.split(replay)).err
    assert result.code == 1
    assert "(1 failed)" in result.out
    stored = rsmasim.load("out")
    assert stored.results[["trials", "failed"]].drop_duplicates().to_numpy().tolist() == [[5, 1]]
    assert 2 not in set(stored.trials.trial)
    assert "failed trials" in stored.plot().legends[0].get_title().get_text()
    same_rows(run(f"{BASE} output_dir=out").trials, run(BASE).trials)
    assert not Path("out/failures.log").exists()


def test_an_infeasible_draw_is_counted_as_such(cli):
    result = cli(
        "run channel=rayleigh access=sdma objective.min_rate=2 "
        "sweep.snr_db=[-10,10] trials=10 workers=1"
    )
    assert result.code == 1
    assert "min_rate" in result.err
    hopeless, hard = rsmasim.load().results.groupby("snr_db").first().itertuples()
    assert np.isnan(hopeless.mean)
    assert (hopeless.infeasible, hopeless.trials) == (10, 0)
    assert 0 < hard.infeasible == 10 - hard.trials < 10
    assert hard.mean > 4


@pytest.mark.slow
def test_each_point_stops_on_its_own_whatever_the_workers():
    line = "study=ber channel=awgn optimizer=none sweep.snr_db=[0,8,20] trials=400 stop.errors=50"
    alone, shared = run(line), run(f"{line} workers=2 output_dir=two")
    assert alone.results.stop_reason.tolist() == ["errors", "errors", "trials"]
    assert alone.results.trials.is_monotonic_increasing
    assert (alone.results.errors[:2] >= 50).all()
    assert alone.results.equals(shared.results)


@pytest.mark.slow
def test_a_precision_target_is_met_even_where_more_trials_are_stored():
    run(f"{BASE} trials=600")
    rows = run(f"{BASE} trials=600 stop.relative_error=0.06").results.query("metric == 'sum_rate'")
    assert (rows.stop_reason == "relative_error").all()
    assert (rows.trials < 600).all()
    assert ((rows.ci_high - rows["mean"]) / rows["mean"]).between(0.045, 0.06).all()


@pytest.mark.parametrize(
    "line", ["access=rsma", "access=noma system.users=3", "optimizer=wmmse optimizer.iterations=3"]
)
def test_the_reported_rate_follows_from_the_saved_files(line):
    result = run(f"{line} trials=1 sweep.snr_db=20 save_designs=true")
    designs, time = result.designs, np.arange(16)[:, None]
    streams = [rows for _, rows in designs.groupby("stream", sort=False)]
    otfs, rates = np.kron(np.fft.ifft(np.eye(4), norm="ortho"), np.eye(4)), {}
    for user, paths in result.channels.groupby("user"):
        heard = []
        for rows in streams:
            beam = (rows.re + 1j * rows.im).to_numpy()
            matrix = sum(
                (path.gain_re + 1j * path.gain_im)
                * ((path.steering_re + 1j * path.steering_im) @ beam)
                * np.exp(2j * np.pi * path.doppler_bins * (time - path.delay_samples) / 16)
                * np.sinc(time - time.T - path.delay_samples)
                for path in paths.itertuples()
            )
            shaped = matrix @ otfs * np.sqrt(rows.bin_power.iloc[0])
            heard.append(shaped @ shaped.conj().T)
        positions = [rows.decoding_position.iloc[0][user] for rows in streams]
        left = np.eye(16) + sum(heard)
        for _, stream in sorted((p, s) for s, p in enumerate(positions) if p >= 0):
            rate = (np.linalg.slogdet(left)[1] - np.linalg.slogdet(left - heard[stream])[1]) / 16
            rates[stream], left = min(rates.get(stream, np.inf), rate), left - heard[stream]
    assert means(result, "sum_rate") == pytest.approx(sum(rates.values()) / np.log(2), abs=1e-9)
    assert sum(rows.shares.iloc[0].sum() for rows in streams) == pytest.approx(
        means(result, "sum_rate")[0]
    )


@pytest.mark.parametrize(
    "name", ["trials.parquet", "manifest.json", "config.yaml", "designs.parquet"]
)
def test_a_users_own_file_is_not_replaced(name):
    Path(name).write_text("mine")
    with pytest.raises(InputError, match=name):
        run(f"{BASE} output_dir=. save_designs=true")
    assert Path(name).read_text() == "mine"


def test_tables_never_outlive_or_lose_their_trials():
    Path("channels.parquet").write_text("mine")
    run(f"{BASE} output_dir=.")
    assert Path("channels.parquet").read_text() == "mine"
    run(f"{BASE} output_dir=out save_designs=true")
    assert set(run(f"{BASE} output_dir=out sweep.snr_db=10").designs.snr_db) == {10}
    shutil.rmtree("out/chunks")
    Path("out/trials.parquet").unlink()
    with pytest.raises(InputError, match="no chunks"):
        run(f"{BASE} output_dir=out sweep.snr_db=20")
