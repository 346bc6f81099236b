"""What many tests build."""

import re
import sys
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rsmasim
from rsmasim.access import Users
from rsmasim.arrays import NATS_PER_BIT, from_db
from rsmasim.channels import Dimensions, Leo, Paths
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Request, parse_overrides
from rsmasim.csit import Perfect
from rsmasim.optimizers import PowerLimit, Problem
from rsmasim.rates import EquivalentChannel
from rsmasim.scorecard.reference import outside_checks
from rsmasim.waveforms import Narrowband, Otfs

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "rsmasim"]
OTFS = Otfs(4, 4, "none")
# A run that takes well under a millisecond a trial.
CHEAP = "channel=rayleigh access=sdma optimizer=mrt"


def run(line, *more, experiment=None):
    return rsmasim.run(experiment, ["workers=1", *line.split(), *more])


def means(result, metric, series=None):
    rows = result.results[result.results.metric == metric]
    return rows[rows.series == series]["mean"].to_numpy() if series else rows["mean"].to_numpy()


def load(line, *more, experiment=None):
    return load_experiment(parse_overrides([*line.split(), *more], Request(experiment)))


def scenario(line, experiment=None):
    """The scenario of the first series at its first point."""
    return next(iter(load(line, experiment=experiment).campaign.jobs.values()))


def same_rows(first, second):
    keys = [name for name in first.columns if name not in ("value", "errors", "count")]
    first, second = (table.sort_values(keys, ignore_index=True) for table in (first, second))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def reference_file(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.is_file():
        pytest.skip(f"{name} is other people's data, and is not distributed with rsmasim")
    return path


def reference_table(name):
    return pd.read_csv(reference_file(name))


def outside(key):
    """What the scorecard says that rsmasim reaches on other people's data."""
    return pytest.approx(float(outside_checks().loc[key, "ours"]), rel=1e-4, abs=1e-4)


def leo_geometry(seed=0, users=2, antennas=2, waveform=OTFS, csit=None):
    rng = np.random.default_rng(seed)
    paths = Leo().draw(Dimensions(users, antennas, waveform.frame), 0, rng)
    return EquivalentChannel((csit or Perfect()).believe(paths, 100.0, rng), waveform)


def known(paths, waveform=None):
    """The geometry of known paths, or of a flat channel given as a matrix."""
    paths = paths if isinstance(paths, Paths) else Paths.flat(np.array(paths, complex))
    return EquivalentChannel(Perfect().believe(paths, 1.0, None), waveform or Narrowband())


def paths_at(gain, delay, doppler, angle_deg=0.0, antennas=1):
    arrays = (np.array(values, float) for values in (angle_deg, delay, doppler))
    return Paths.from_array(antennas, np.array(gain, complex), *arrays)


def problem_for(geometry, access, snr_db=20, groups=None, per_antenna=False, **options):
    audience = Users(groups or tuple(range(geometry.users)), geometry.strength, geometry.waveform)
    limit = PowerLimit(from_db(snr_db), per_antenna)
    special = access.special_cases(audience)
    return Problem(geometry, access.plans(audience), limit, special_cases=special, **options)


def value_bits(problem, design):
    return problem.values(problem.model(design.plan), design.precoder[None])[0] / NATS_PER_BIT


def write_flat_csv(path, channel):
    trial, user, antenna = np.indices(channel.shape).reshape(3, -1)
    table = {"trial": trial, "user": user, "antenna": antenna}
    pd.DataFrame(table | {"re": channel.real.ravel(), "im": channel.imag.ravel()}).to_csv(
        path, index=False
    )
    return path


def measure_once(one, trials=1):
    """The metrics of a scenario's first trials, by trial and name, with no runner."""
    state = {}
    while one.is_calibrated and "done" not in state:
        state = one.calibrate(state)
    measured = one.measure(range(trials), state)
    return {(t, k): v for t, each in enumerate(measured) for k, v in each.metrics.items()}


def save_plugins():
    """Write the manual's plugins into the current directory, and return their texts."""
    page = (ROOT / "docs" / "extending.md").read_text("utf-8")
    plugins = re.findall(r"^```python\n(# (\w+\.py)\n.*?)^```", page, re.MULTILINE | re.DOTALL)
    for text, name in plugins:
        Path(name).write_text(text, "utf-8")
    return [text for text, _ in plugins]


def pairs(**options):
    """Few combinations of the options, as mappings, in which every two values meet."""
    rows = [dict(zip(options, values, strict=True)) for values in product(*options.values())]
    met = [set(combinations(row.items(), 2)) for row in rows]
    missing, chosen = set().union(*met), []
    while missing:
        best = max(range(len(rows)), key=lambda index: len(met[index] & missing))
        chosen.append(rows[best])
        missing -= met[best]
    return chosen
