"""Finished rows outlast every later command, but for one that overwrites them with results."""

import errno
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import rsmasim
from rsmasim._support.shell import command_line
from rsmasim.errors import InputError, RunError, SolveError
from rsmasim.optimizers import Mrt
from rsmasim.runner.store import Store
from tests.helpers import CHEAP, ROOT, run, same_rows

BASE = f"{CHEAP} sweep.snr_db=[0,10] trials=20 output_dir=out"
KINDS = {
    "designs": f"{BASE} save_designs=true csit=gauss_markov sweep.rho=[0.5,0.9]",
    "errors": f"{BASE} study=ber access=rsma axes.w=objective.weights sweep.w=[[1,1],[1,2]]",
    "steps": f"{BASE} study=convergence optimizer=sqp study.iterations=3",
    "least": f"{BASE} study=throughput objective=max_min study.tuning_draws=2 study.target_bler=1",
}


def files(folder="out"):
    return {path: path.read_bytes() for path in Path(folder).glob("[!.]*.*")}


def failing(error):
    def design(self, problem):
        raise error

    return design


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("less", ["trials=3", "sweep.snr_db=20", "stop.relative_error=1"])
@pytest.mark.slow
def test_chunks_are_rebuilt_from_the_tables(measured, kind, less):
    run(KINDS[kind])
    before = {path: pd.read_parquet(path) for path in Path("out").glob("*.parquet")}
    shutil.rmtree("out/chunks")
    if less == "trials=3":
        Path("out/chunks").mkdir()
    run(f"{KINDS[kind]} {less} save_designs=false")
    measured.clear()
    run(KINDS[kind])
    assert not measured
    for path, table in before.items():
        pd.testing.assert_frame_equal(pd.read_parquet(path), table, check_exact=True)


def test_an_early_interrupt_leaves_every_row_and_design(monkeypatch):
    first = run(KINDS["designs"])
    rows, designs = first.trials, first.designs
    shutil.rmtree("out/chunks")
    monkeypatch.setattr(Mrt, "design", failing(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        run(f"{KINDS['designs']} trials=30")
    same_rows(pd.read_parquet("out/trials.parquet"), rows)
    same_rows(rsmasim.load("out").trials, rows)
    assert len(pd.read_parquet("out/designs.parquet")) == len(designs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "fault", "error"),
    [
        ("", SolveError("no"), RunError),
        ("", KeyboardInterrupt, KeyboardInterrupt),
        ("executor=dask executor.address=127.0.0.1:87860", None, InputError),
        ("executor=dask executor.address=tcp://127.0.0.1:1 executor.timeout_s=1", None, InputError),
    ],
)
def test_overwrite_replaces_nothing_before_it_has_results(cli, monkeypatch, line, fault, error):
    run(f"{BASE} save_designs=true")
    cli("plot out")
    before = files()
    with monkeypatch.context() as patch:
        patch.setattr(Mrt, "design", failing(fault))
        with pytest.raises(error):
            run(f"{BASE} seed=1 overwrite=true {line}")
    assert files() == before
    run(f"{BASE} seed=1 overwrite=true")
    names = {path.name for path in files()}
    assert names == {"results.parquet", "trials.parquet", "manifest.json", "config.yaml"}
    assert len(list(Path("out/chunks").iterdir())) == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["index.html", "scorecard.md", "figures/qam_uncoded.png"])
def test_a_report_replaces_only_its_own_files(cli, name):
    Path("report/figures").mkdir(parents=True)
    Path("report", name).write_text("mine")
    line = "reproduce qam_uncoded --quick --output report workers=1 trials=2 sweep.ebn0_db=0"
    assert name in cli(line).err
    assert Path("report", name).read_text() == "mine"
    Path("report", name).unlink()
    assert "Report:" in cli(line).out
    assert "Report:" in cli(line).out


@pytest.mark.slow
@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_flipped_bit_is_never_read_as_data(rng, has_manifest):
    rows, path = run(BASE).trials, Path("out/trials.parquet")
    sound, refused = path.read_bytes(), 0
    # Without the manifest's checksum only the pages are covered, which come before the footer.
    end = len(sound) - 8 - int.from_bytes(sound[-8:-4], "little") * (not has_manifest)
    if not has_manifest:
        Path("out/manifest.json").unlink()
    for place in rng.integers(0, end, 60):
        path.write_bytes(sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :])
        try:
            same_rows(rsmasim.load("out").trials, rows)
        except InputError as error:
            refused += "damaged" in str(error)
    assert refused >= (60 if has_manifest else 40)
    same_rows(run(BASE).trials, rows)


def test_a_table_that_the_user_has_saved_anew_still_opens():
    table = run(BASE).results.query("snr_db == 10")
    table.to_parquet("out/results.parquet", index=False)
    assert len(rsmasim.load("out").results) == len(table)


@pytest.mark.slow
def test_a_manifest_that_lacks_any_key_does_no_harm(cli, measured):
    rows, path = run(BASE).trials, Path("out/manifest.json")
    whole = json.loads(path.read_text()) | {"status": "interrupted"}
    broken = [{k: v for k, v in whole.items() if k != key} for key in whole]
    broken += [whole | {key: {}} for key in ("timing", "description")]
    broken += [whole | {"cells": [{"key": "a"}]}, whole | {"cells": 3}, []]
    measured.clear()
    for manifest in broken:
        path.write_text(json.dumps(manifest))
        assert cli("show out").code == 0
        same_rows(run(BASE).trials, rows)
    assert not measured


def signalled(self, problem):
    """As Numba does when a signal's handler raises inside a kernel."""
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt as interrupt:
        raise SystemError("returned a result with an exception set") from interrupt


def swallowed(self, problem):
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        problem = None
    return problem.plans


@pytest.mark.parametrize("design", [signalled, swallowed])
def test_an_interrupt_in_compiled_code_is_no_failed_trial(monkeypatch, design):
    monkeypatch.setattr(Mrt, "design", design)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(BASE)
    finally:
        signal.signal(signal.SIGINT, before)
    assert rsmasim.load("out").failed == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "computes"),
    [("reports/views/figures.py", False), ("cli/listing.py", False), ("rates/flat.py", True)],
)
def test_only_code_that_computes_is_fingerprinted(file, computes):
    shutil.copytree(ROOT / "rsmasim", "rsmasim", ignore=shutil.ignore_patterns("__pycache__"))
    command = [sys.executable, "-c", "from rsmasim._support.source import *; print(fingerprint())"]
    before = subprocess.check_output(command)
    with Path("rsmasim", file).open("a") as stream:
        stream.write("# edited\n")
    assert (subprocess.check_output(command) != before) == computes


def test_work_that_is_done_again_says_why(cli, monkeypatch):
    line = f"run {CHEAP} trials=2 workers=1"
    assert "again" not in cli(line).err + cli(f"{line} seed=1").err
    assert "14 trials lack their designs" in cli(f"{line} save_designs=true").err
    for module in ("config.experiment", "runner.claim"):
        monkeypatch.setattr(f"rsmasim.{module}.fingerprint", lambda: "edited")
    assert cli(line).err.count("other source code, so the work is done again") == 1


def test_trials_of_other_library_versions_are_recorded_and_said(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("rsmasim.runner.chunks.libraries", lambda: "numpy 1.0")
        assert "Warning" not in cli(f"run {BASE} workers=1").err
    shutil.rmtree("out/chunks")
    assert (
        "mix trials from numpy 1.0 and from numpy 2" in cli(f"run {BASE} workers=1 trials=21").err
    )
    assert len(json.loads(Path("out/manifest.json").read_text())["computed_with"]) == 2


@pytest.mark.parametrize("name", ['$\\rho$ = 0.7, "it\'s"', "a\\", "é [1]", "1e3", "true"])
@pytest.mark.slow
def test_every_replay_line_runs_as_printed(cli, monkeypatch, name):
    series = {name: {"sweep.snr_db": [0, 1e-5]}, "other": {}}
    Path("odd.yaml").write_text(json.dumps({"series": series}))
    with monkeypatch.context() as patch:
        patch.setattr(Mrt, "design", failing(SolveError("no")))
        cli(f"run -m odd.yaml {CHEAP} seed=3,4 trials=1 workers=1 sweep.snr_db=5 output_dir=a,b")
    lines = Path("a,b/seed=4/failures.log").read_text().splitlines()
    for failure, replay in zip(lines[::2], lines[1::2], strict=True):
        result = cli("", *shlex.split(replay.removeprefix("  replay: rsmasim")))
        assert result.code == 0, result.err
        assert result.out.startswith(failure.partition(", seed 4")[0])
        assert result.out.count("trial 0") == 1
    assert cli("run a,b/seed=4/config.yaml --cfg job").code == 0


def test_commands_are_quoted_for_windows_there():
    words = ["+experiment=C:\\my runs\\", "only=['a&b']", "--replay", 'say "x"']
    quoted = '"+experiment=C:\\my runs\\\\" "only=[\'a&b\']" --replay "say \\"x\\""'
    assert command_line(words, "nt") == quoted


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["run-07:30", "s3://x", "~/x"])
def test_any_name_serves_as_a_folder(cli, monkeypatch, tmp_path, folder):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for _ in range(2):
        assert cli(f"run {BASE} workers=1 save_designs=true output_dir={folder}").code == 0
    assert cli(f"plot {folder} --output={folder}/a.png").code == 0
    assert len(rsmasim.load(folder).designs)
    assert (Path(folder).expanduser() / "a.png").exists()
    assert not Path("~").exists()


@pytest.mark.slow
def test_kernels_compile_where_nothing_can_be_written(tmp_path):
    shutil.copytree(ROOT / "rsmasim", "rsmasim", ignore=shutil.ignore_patterns("__pycache__"))
    # Root may write anywhere, but not into a folder that is a file.
    Path("rsmasim/operators/__pycache__").touch()
    code = "from rsmasim.operators.kernels import filter_samples"
    homeless = {"HOME": "/dev/null", "XDG_CACHE_HOME": "/dev/null"}
    result = subprocess.run([sys.executable, "-c", code], env=homeless, capture_output=True)
    assert result.returncode == 0
    assert b"NUMBA_CACHE_DIR" in result.stderr


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_flock_is_still_guarded(monkeypatch, code):
    def flock(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr("fcntl.flock", flock)
    with Store(Path("out")).locked():
        claim = json.loads(Path("out/.claim").read_text())
        with pytest.raises(InputError, match="in use"):
            run(BASE)
    Path("out/.claim").write_text(json.dumps(claim | {"process": 2**22 + 1}))
    assert run(BASE).is_finished


def test_a_file_that_a_reader_holds_open_is_replaced_a_moment_later(monkeypatch):
    replace, refusals = Path.replace, [PermissionError(errno.EACCES, "open")] * 2

    def held(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    assert run(BASE).is_finished


@pytest.mark.slow
def test_a_kernel_is_compiled_once_says_so_and_then_loads_without_the_compiler(tmp_path):
    Path("toy.py").write_text(
        "import sys\nfrom rsmasim._support.compiling import kernel\n"
        "@kernel()\ndef double(x):\n    return 2 * x\n"
        "print(double(21), 'numba.np.linalg' in sys.modules)"
    )
    command, own = [sys.executable, "toy.py"], os.environ | {"PYTHONPATH": str(ROOT)}
    # Of the processes that share a cache only one speaks, and that may be another test's.
    own["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    first, second = (subprocess.run(command, env=own, capture_output=True) for _ in range(2))
    assert (first.stdout, b"Compiling" in first.stderr) == (b"42 True\n", True)
    assert (second.stdout, second.stderr) == (b"42 False\n", b"")
