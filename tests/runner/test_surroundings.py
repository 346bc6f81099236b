"""Damaged caches, upgrades, other locales, odd names, and libraries that have changed."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import CHEAP, COMMAND, ROOT, means, run

KERNEL = """
from rsmasim._support.compiling import kernel
from toy.parts import (
    shifted,
)
@kernel()
def double(x):
    return 2 * shifted(x)
"""
PARTS = """
from rsmasim._support.compiling import helper
from toy import deep
STEP = deep.STEP
@helper()
def shifted(x):
    return x + STEP
"""
NO_PRIVATE_CACHE = "import numba.core.ccallback, numba.core.caching as c; del c.FunctionCache; "


def python(code, **variables):
    own = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"} | variables
    own.pop("NUMBA_CACHE_DIR", None)
    found = subprocess.run([sys.executable, *code], env=own, capture_output=True)
    assert found.returncode == 0, found.stderr
    return found


def toy(before=""):
    return python(["-c", f"{before}from toy.main import double; print(double(20))"])


@pytest.fixture
def package():
    Path("toy").mkdir()
    for name, text in {"__init__": "", "main": KERNEL, "parts": PARTS, "deep": "STEP = 1"}.items():
        Path(f"toy/{name}.py").write_text(text)


@pytest.mark.parametrize("before", ["", NO_PRIVATE_CACHE])
@pytest.mark.slow
def test_a_kernel_follows_every_file_that_was_compiled_into_it(package, before):
    assert toy(before).stdout == b"42\n"
    assert [*Path("toy").glob("__pycache__/*.nbc")]
    Path("toy/deep.py").write_text("STEP = 2")
    assert toy(before).stdout == b"44\n"


@pytest.mark.slow
def test_a_cache_that_was_cut_short_is_compiled_again_once(package):
    toy()
    for suffix in ("nbi", "nbc"):
        (path,) = Path("toy").glob(f"__pycache__/*.{suffix}")
        path.write_bytes(path.read_bytes()[:60])
        assert toy().stdout == b"42\n"
        assert path.stat().st_size > 60
    assert toy().stderr == b""


@pytest.mark.slow
def test_pythons_own_pool_stands_in_for_lokys():
    line = f"{CHEAP} trials=8 sweep.snr_db=10"
    Path("script.py").write_text(
        "import joblib.externals.loky as loky, rsmasim\ndel loky.ProcessPoolExecutor\n"
        f"print(rsmasim.run(None, '{line} workers=2 output_dir=out'.split()).results['mean'][0])"
    )
    assert float(python(["script.py"]).stdout) == means(run(line), "sum_rate")


@pytest.mark.slow
def test_an_ascii_locale_gets_every_sign_spelled():
    plain = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    words = "run channel=ntn optimizer=mrt trials=2 workers=1 sweep.power_dbm=40 mine.yaml"
    Path("mine.yaml").write_text("series: {é: {}}", "utf-8")
    found = python([*COMMAND[1:], *words.split()], **plain)
    assert b" +/- " in found.stdout
    assert b"30 deg" in found.stderr


@pytest.mark.slow
def test_a_name_that_was_found_on_the_disk_is_never_interpolated(cli):
    Path("in ${x}").mkdir()
    np.save("in ${x}/${oc.env:HOME}.npy", np.eye(2)[None] + 0j)
    line = "channel=file access=sdma sweep.snr_db=20 workers=1"
    found = cli(f"run -m {line} output_dir=out", "channel.path=glob(in*/*.npy)")
    assert (found.code, "11.345" in found.out) == (0, True), found.err
    (stored,) = Path("out").glob("*/config.yaml")
    np.save("in ${x}/h.npy", np.eye(2)[None] + 0j)
    Path("in ${x}/${y}.yaml").write_text("channel: {name: file, path: h.npy}")
    for experiment in (stored, "in ${x}/${y}.yaml"):
        again = run(line.replace("channel=file", ""), experiment=experiment)
        assert means(again, "sum_rate") == pytest.approx(11.345, abs=1e-3)
