"""Run and open experiments from Python."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rsmasim._support.console import say, warn
from rsmasim._support.source import digest
from rsmasim.errors import InputError
from rsmasim.files.text import user_path
from rsmasim.reports.run import Run, combine
from rsmasim.reports.stored import MANIFEST, MULTIRUN
from rsmasim.runner.execute import collector_of, execute
from rsmasim.runner.freshness import fresh
from rsmasim.runner.manifest import read_manifest
from rsmasim.runner.store import Store

if TYPE_CHECKING:
    from rsmasim.config.experiment import Experiment
    from rsmasim.config.request import Request

__all__ = ["Run", "load", "run"]

RUN_FILES = ("results.parquet", "trials.parquet", "config.yaml", MANIFEST)
PathLike = str | os.PathLike[str]


def run(
    experiment: PathLike | None = None,
    overrides: Sequence[str] | Mapping[str, Any] = (),
    config_dir: PathLike | None = None,
    channels: Any = None,
) -> Run:
    """Run an experiment, given by name or by path, with `overrides` as on the command line.

    The overrides may also be a mapping, such as `{"system.users": 4}`. `channels` is an array
    (trials, users, antennas), with any receive axis before the last, which is kept with the run.

    Only what its folder lacks is computed. Refused input raises InputError. Trials that fail raise
    nothing: they are counted in `results.failed`, with a warning.

    Examples:
        >>> result = run(overrides=["channel=awgn", "sweep.snr_db=[0,10]", "trials=1", "workers=1"])
        >>> result.select(["sum_rate"])["mean"].round(3).tolist()  # log2(1 + SNR)
        [1.0, 3.459]
    """
    from rsmasim.config.experiment import load_experiment
    from rsmasim.config.request import Request, with_overrides

    name = None if experiment is None else os.fspath(experiment)
    request = Request(name, config_dirs=() if config_dir is None else (Path(config_dir),))
    request = with_overrides(request, overrides)
    return perform(
        load_experiment(request if channels is None else _with_channels(request, channels))
    )


def _with_channels(request: "Request", channels: Any) -> "Request":
    """The request with the channels as a file in its own folder, so that it can be run again."""
    from rsmasim.batch.draws import Draws
    from rsmasim.batch.inputs import GIVEN, as_file
    from rsmasim.config.documents import literal
    from rsmasim.config.experiment import load_experiment

    if isinstance(channels, Draws) and not np.array_equal(channels.estimates, channels.channels):
        raise InputError(
            "channels is refused: a run would drop their estimates. Give overrides=drawn.settings "
            "in their place, and it draws the same."
        )
    if (file := as_file(channels, request.overrides)).steering is not None:
        raise InputError("channels is refused: a run takes an array. Save paths as a table.")
    ends = {"receive": file.receive, "transmitter": file.transmitters}
    ends = {axis: size for axis, size in ends.items() if size > 1}
    axes = ["trial", "user", *ends, "antenna"]
    request = request.with_values(GIVEN | {"channel.axes": axes})
    folder = load_experiment(replace(request, channels=file)).campaign.folder
    path = (
        folder
        / f"channels_{hashlib.sha256(file.gain.tobytes()).hexdigest()[:8]}_{len(file.gain)}.npy"
    )
    folder.mkdir(parents=True, exist_ok=True)
    np.save(path, file.gain.reshape(*file.gain.shape[:2], *ends.values(), -1))
    return request.with_values({"channel.path": literal(path)})


def perform(experiment: "Experiment", job: str | None = None) -> Run:
    """Run a loaded experiment, on its own or as the named `job` of a multirun."""
    for note in experiment.notes:
        say(note)
    for warning in experiment.warnings:
        warn(warning)
    # The jobs of a multirun stand in one table, and get their notes together.
    for note in experiment.fairness if job is None else ():
        say(note)
    campaign = fresh(experiment.campaign)
    try:
        execute(campaign, job or experiment.general.experiment)
    finally:
        if job is None and (campaign.folder / MANIFEST).is_file():
            remember(campaign.folder)
    result = Run.open(campaign.folder)
    if (named := result.layout.metric) and not set(named) & set(result.shown_metrics):
        warn(f"This run has no {', '.join(named)}, so its figure shows {result.shown_metrics[0]}.")
    return result


def load(*paths: PathLike) -> Run:
    """Open runs or multiruns, finished or not, as one. Without a path, the latest run."""
    given = [user_path(path) for path in paths] or [latest()]
    given = [path.parent if path.name in RUN_FILES and path.is_file() else path for path in given]
    folders = []
    for path in given:
        inside = [path] if _is_run(path) else list(filter(_is_run, _jobs(path)))
        if not inside:
            cause = "holds no run of rsmasim" if path.exists() else "does not exist"
            raise InputError(f"{path} {cause}. Give a folder that rsmasim run has printed.")
        folders += inside
    return combine([_open(folder) for folder in dict.fromkeys(folders)], given[0])


def remember(folder: Path) -> None:
    """Note the folder as the latest run of the current directory, wherever it lies."""
    with suppress(OSError, RuntimeError):
        _latest_note().parent.mkdir(parents=True, exist_ok=True)
        _latest_note().write_bytes(os.fsencode(folder.resolve()))


def latest() -> Path:
    """The newest of the run that was noted and those under outputs/."""
    marks = [path for name in (MANIFEST, MULTIRUN) for path in Path("outputs").glob(f"*/*/{name}")]
    found = {path.parent: path.stat().st_mtime for path in marks}
    with suppress(OSError, RuntimeError):
        noted = Path(os.fsdecode(_latest_note().read_bytes()))
        if noted.is_dir():
            found[noted] = _latest_note().stat().st_mtime
    if not found:
        raise InputError("No run has been made in this directory. Name a run's folder.")
    return max(found, key=found.__getitem__)


def _latest_note() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "rsmasim" / "latest" / digest(str(Path.cwd()))


def _jobs(folder: Path) -> list[Path]:
    """The folders of the last multirun that was started here, or else all the folders."""
    try:
        return [folder / name for name in json.loads((folder / MULTIRUN).read_bytes())["jobs"]]
    except (OSError, ValueError, KeyError, TypeError):
        return sorted(folder.glob("*"))


def _is_run(folder: Path) -> bool:
    return (folder / "results.parquet").is_file() or (folder / MANIFEST).is_file()


def _open(folder: Path) -> Run:
    collector = collector_of(Store(folder))
    if collector is None:
        if not (folder / "results.parquet").exists() and read_manifest(folder) is None:
            raise InputError(
                f"{folder / MANIFEST} is damaged, and the run has no tables yet. Running the same "
                "command again writes both, and keeps the finished trials."
            )
        return Run.open(folder)

    def read(table: str) -> pd.DataFrame:
        pieces = list(collector.trials() if table == "trials" else collector.records(table))
        return pa.concat_tables(pieces).to_pandas() if pieces else pd.DataFrame()

    return Run.from_table(folder, collector.results, read)
