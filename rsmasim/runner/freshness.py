"""Whether the stored trials of a user's own parts still hold.

Such a part may read a file or a notebook's variable, which no key and no hash of its code covers.
So before its trials are reused, one of each cell is computed again, while the files that it opens
are watched. If anything has changed, the campaign goes on as a new revision with keys of its own.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from rsmasim._support.console import say
from rsmasim._support.source import digest, installed_folders
from rsmasim.measurement import DONE
from rsmasim.runner.campaign import Campaign, Cell
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.claim import stated_by
from rsmasim.runner.executors import Pool
from rsmasim.runner.restore import restore_chunks
from rsmasim.runner.store import Store
from rsmasim.runner.worker import Task

MOST_REVISIONS = 10_000
ROUNDING = 1e-7
# For each file that is opened while this is not None, whether it is written to.
_opened: dict[str, bool] | None = None


def fresh(campaign: Campaign) -> Campaign:
    """The campaign in a revision, and if it may move in a folder, that has no stale trial."""
    if not campaign.open_keys:
        return campaign
    moves = campaign.may_move and not campaign.overwrite
    for turn in count(1):
        folder = campaign.folder.with_name(f"{campaign.folder.name}-{turn}")
        placed = campaign if turn == 1 else replace(campaign, folder=folder)
        revision = _stored_revision(placed)
        while cause := _why_stale(_revised(placed, revision)):
            say(f"The trials in {placed.folder} are not reused: {cause}.")
            if moves:
                break
            revision += 1
        else:
            return _revised(placed, revision)
    raise AssertionError


def _revised(campaign: Campaign, revision: int) -> Campaign:
    """Only the open cells change their keys, so the others keep their trials."""
    if not revision:
        return campaign
    keys = {k: digest([k, revision]) if k in campaign.open_keys else k for k in campaign.jobs}
    return replace(
        campaign,
        identity=digest([campaign.identity, revision]),
        cells=[replace(cell, key=keys[cell.key]) for cell in campaign.cells],
        jobs={keys[key]: job for key, job in campaign.jobs.items()},
        open_keys=frozenset(keys[key] for key in campaign.open_keys),
    )


def _stored_revision(campaign: Campaign) -> int:
    identity = (stated_by(Store(campaign.folder)) or {}).get("identity", campaign.identity)
    later = range(1, MOST_REVISIONS * (identity != campaign.identity))
    return next((one for one in later if digest([campaign.identity, one]) == identity), 0)


def _why_stale(campaign: Campaign) -> str | None:
    store = Store(campaign.folder)
    if not store.holds_results():
        return None
    stated = stated_by(store) or {}
    is_finished = stated.get("status", "complete") == "complete"
    if campaign.overwrite and is_finished and stated.get("identity") == campaign.identity:
        return "overwrite=true computes those of your own parts anew"
    with store.locked():
        restore_chunks(store, campaign.identity)
        cells = [
            c for c in campaign.cells if c.key in campaign.open_keys and store.has_chunks(c.key)
        ]
        if not cells:
            return None
        with campaign.executor.start(1) as pool:
            causes = (_why_cell_is_stale(campaign, cell, store, pool) for cell in cells)
            return next(filter(None, causes), None)


def _why_cell_is_stale(campaign: Campaign, cell: Cell, store: Store, pool: Pool) -> str | None:
    stored = ((c, t) for c in store.chunks(cell.key) for t in c.trials if t not in c.failures)
    chunk, trial = next(stored, (None, 0))
    if chunk is None:
        return None
    job, calibration = campaign.jobs[cell.key], store.calibration(cell.key)

    def answer(trials: range | None) -> Any:
        task = Task(cell.key, job.excerpt(trials), trials, calibration, label=cell.label)
        return pool.answer(pool.submit(task))

    with _watching() as opened:
        while job.is_calibrated and isinstance(calibration, dict) and DONE not in calibration:
            calibration = answer(None)
        again = answer(range(trial, trial + 1)) if isinstance(calibration, dict) else None
    made_ns = min(
        path.stat().st_mtime_ns for path in (store.folder / "chunks" / cell.key).iterdir()
    )
    for name in (name for name, is_written in opened.items() if not is_written):
        with suppress(OSError):
            if Path(name).is_file() and Path(name).stat().st_mtime_ns > made_ns:
                return f"{name}, which a part of yours reads, has changed since"
    changed = _differences(chunk, again, trial)
    if changed and isinstance(again, Chunk):
        # A metric that never repeats, such as a time, says nothing about the inputs.
        unsteady = _differences(again, answer(range(trial, trial + 1)), trial)
        changed -= unsteady - {cell.main_metric}
    if changed:
        return (
            f"trial {trial} of {cell.label} now gives another {min(changed)}, so something that a "
            "part of yours reads has changed"
        )
    return None


def _differences(stored: Chunk, again: Any, trial: int) -> set[str]:
    """The metrics that the two do not agree on."""
    if not isinstance(again, Chunk) or again.failures:
        return {"outcome"}
    before = {name: column[trial - stored.trials.start] for name, column in stored.values.items()}
    return {
        name
        for name, (value,) in again.values.items()
        if not np.isclose(value, before.get(name, np.nan), ROUNDING, 1e-300)
    }


@contextmanager
def _watching() -> Iterator[dict[str, bool]]:
    global _opened
    _add_hook()
    _opened = {}
    try:
        yield _opened
    finally:
        _opened = None


@cache
def _add_hook() -> None:
    """Python cannot take an audit hook out again, so it is added once and idles."""
    skipped = (*installed_folders(), "/proc/", "/sys/", "/dev/")

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _opened is not None and event == "open" and not isinstance(arguments[0], int):
            name = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
            if not name.startswith(skipped) and not name.endswith((".pyc", ".nbi", ".nbc")):
                is_written = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
                _opened[name] = _opened.get(name, False) or is_written

    sys.addaudithook(hook)
