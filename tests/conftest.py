from rsmasim._support.threads import use_one_thread

use_one_thread(force=True)

import sys  # noqa: E402
from types import SimpleNamespace  # noqa: E402

import numpy as np  # noqa: E402
import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, tmp_path_factory, monkeypatch):
    """Each test has a current directory, and a note of its latest run, to itself."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(autouse=True)
def own_registry():
    from rsmasim.registry import PARTS

    yield
    for options in PARTS.values():
        for name in [
            n for n, part in options.items() if not part.__module__.startswith("rsmasim.")
        ]:
            del options[name]
    for name in [n for n in sys.modules if n.startswith("rsmasim_plugin_")]:
        del sys.modules[name]


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name, so that no draw depends on which tests ran before."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture
def measured(monkeypatch):
    """The (SNR, trial) of everything that is computed."""
    from rsmasim.studies import Scenario

    seen, measure = [], Scenario.measure

    def spy(self, trials, calibration):
        seen.extend((self.level, trial) for trial in trials)
        return measure(self, trials, calibration)

    monkeypatch.setattr(Scenario, "measure", spy)
    return seen


@pytest.fixture
def cli(capsys):
    """Run a command in this process; the words of the first argument are split at spaces."""
    from rsmasim.cli import invoke

    def call(line, *more):
        capsys.readouterr()
        code = invoke([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return call
