"""Run and open experiments from Python."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from rsmasim.console import warn
from rsmasim.errors import InputError
from rsmasim.reports.run import Run, combine
from rsmasim.reports.stored import MANIFEST
from rsmasim.runner.execute import collector_of, execute
from rsmasim.runner.store import Store
from rsmasim.source import digest

if TYPE_CHECKING:
    from rsmasim.config.experiment import Experiment

__all__ = ["Run", "load", "run"]

PathLike = str | os.PathLike[str]


def run(
    experiment: PathLike | None = None,
    overrides: Sequence[str] = (),
    config_dir: PathLike | None = None,
) -> Run:
    """Run an experiment, given by name or by path, with `overrides` as on the command line.

    Only what its folder lacks is computed. Refused input raises InputError. Trials that fail raise
    nothing: they are counted in `results.failed`, with a warning.
    """
    from rsmasim.config.experiment import load_experiment
    from rsmasim.config.request import Request, parse_overrides

    name = None if experiment is None else os.fspath(experiment)
    request = Request(name, config_dirs=() if config_dir is None else (Path(config_dir),))
    listed = [overrides] if isinstance(overrides, str) else overrides
    return perform(load_experiment(parse_overrides(listed, request)))


def perform(experiment: "Experiment") -> Run:
    for warning in experiment.warnings:
        warn(warning)
    try:
        execute(experiment.campaign)
    finally:
        if (experiment.campaign.folder / MANIFEST).is_file():
            remember(experiment.campaign.folder)
    return Run.open(experiment.campaign.folder)


def load(*paths: PathLike) -> Run:
    """Open runs or multiruns, finished or not, as one. Without a path, the latest run."""
    given = [Path(path).expanduser() for path in paths] or [latest()]
    given = [path.parent if path.is_file() else path for path in given]
    folders = []
    for path in given:
        inside = [path] if _is_run(path) else sorted(filter(_is_run, path.glob("*")))
        if not inside:
            cause = "holds no run of rsmasim" if path.is_dir() else "does not exist"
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
    found = {path.parent: path.stat().st_mtime for path in Path("outputs").glob(f"*/*/{MANIFEST}")}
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


def _is_run(folder: Path) -> bool:
    return (folder / "results.parquet").is_file() or (folder / MANIFEST).is_file()


def _open(folder: Path) -> Run:
    collector = collector_of(Store(folder))
    if collector is None:
        return Run.open(folder)

    def read(table: str) -> pd.DataFrame:
        pieces = list(collector.trials() if table == "trials" else collector.records(table))
        return pa.concat_tables(pieces).to_pandas() if pieces else pd.DataFrame()

    return Run.from_table(folder, collector.results, read)
