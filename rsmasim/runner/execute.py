"""One go at a campaign: claim the folder, compute what is missing, write the tables."""

import json
import platform
import queue
import shlex
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from itertools import groupby, zip_longest
from typing import Any

from rsmasim.console import say, warn
from rsmasim.errors import RunError
from rsmasim.reports.stored import FORMAT_VERSION, MANIFEST
from rsmasim.runner.campaign import Campaign, Cell, Stop
from rsmasim.runner.claim import claim_folder
from rsmasim.runner.collect import Collector
from rsmasim.runner.executors import Pool
from rsmasim.runner.planner import Planner
from rsmasim.runner.store import CONFIG, FAILURES, Store
from rsmasim.runner.worker import Task
from rsmasim.source import fingerprint

LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "cvxpy",
    "clarabel",
    "highspy",
    "mosek",
    "pandas",
    "pyarrow",
)
# After an interrupt there is time to write tables of about this many chunks and trials.
QUICK_CHUNKS, QUICK_TRIALS = 150, 50_000


def execute(campaign: Campaign, title: str) -> None:
    """Finish the campaign. Trials that fail are counted and logged, and raise nothing."""
    store = Store(campaign.folder)
    with store.locked():
        manifest = _begin(store, campaign)
        collector = Collector(store, campaign.cells, campaign.description)
        started_s, status = time.monotonic(), "interrupted"
        planners = [
            Planner(cell, campaign.jobs[cell.key], store, campaign.keeps_records)
            for cell in campaign.cells
        ]
        try:
            _compute(campaign, planners, title)
            collector.write(campaign.keeps_records)
            _log_failures(store, collector)
            status = "failed" if collector.failures else "complete"
        except KeyboardInterrupt:
            done = sum(planner.cell.trials - planner.remaining for planner in planners)
            if done < QUICK_TRIALS and len(list(store.folder.glob("chunks/*/*"))) < QUICK_CHUNKS:
                collector.write(keeps_records=False)
            raise
        finally:
            manifest["status"] = status
            manifest["timing"]["seconds"] += round(time.monotonic() - started_s, 3)
            manifest["timing"]["ended"] = _now()
            with suppress(RunError):
                _write_manifest(store, manifest)


def collector_of(store: Store) -> Collector | None:
    """What assembles an unfinished run's tables from its chunks; None for any other folder."""
    manifest = store.manifest()
    if manifest is None or manifest["status"] in ("complete", "failed"):
        return None
    if not (store.folder / "chunks").is_dir() and store.holds_results():
        return None
    cells = [Cell(**cell | {"stop": Stop(**cell["stop"])}) for cell in manifest["cells"]]
    return Collector(store, cells, manifest["description"])


def _begin(store: Store, campaign: Campaign) -> dict[str, Any]:
    """Claim the folder, and write the settings and the manifest."""
    earlier = store.manifest()
    is_ours = claim_folder(store, campaign, earlier)
    timing = earlier["timing"] if earlier and is_ours else {"started": _now(), "seconds": 0.0}
    manifest = {
        "format_version": FORMAT_VERSION,
        "package_version": _version("rsmasim"),
        "source_fingerprint": fingerprint(),
        "libraries": {"python": platform.python_version()}
        | {name: _version(name) for name in LIBRARIES},
        "solver": campaign.description["solver"],
        "seed": campaign.description["seed"],
        "timing": timing,
        "status": "running",
        "identity": campaign.identity,
        "description": campaign.description,
        "cells": [asdict(cell) for cell in campaign.cells],
    }
    _write_manifest(store, manifest)
    store.write(CONFIG, campaign.config_text.encode())
    return manifest


def _compute(campaign: Campaign, planners: list[Planner], title: str) -> None:
    from joblib import cpu_count

    total = sum(cell.trials for cell in campaign.cells)
    remaining = sum(planner.remaining for planner in planners)
    if remaining < total:
        say(f"{total - remaining:,} of {total:,} trials are already in {campaign.folder}.")
    if not remaining:
        return
    # Taking the series in turn gives whole points early, and a steadier estimate of the time left.
    by_series = [list(own) for _, own in groupby(planners, lambda planner: planner.cell.series)]
    waiting = [p for turn in zip_longest(*by_series) for p in turn if p and not p.is_finished]
    workers = min(campaign.workers or cpu_count(), remaining)
    with (
        campaign.executor.start(workers) as pool,
        _progress(title, total, total - remaining) as advance,
    ):
        _dispatch(pool, waiting, advance)


def _dispatch(pool: Pool, planners: list[Planner], advance: Callable[[int], None]) -> None:
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[Planner, Task]] = {}
    deaths, checked_s = 0, time.monotonic()
    while planners:
        suspects = [planner for planner in planners if planner.is_suspect] if deaths else []
        window = 1 if suspects else pool.window
        for planner in suspects or planners:
            while len(running) < window and (task := planner.next_task(pool.workers)):
                future = pool.submit(task)
                running[future] = planner, task
                future.add_done_callback(ended.put)
            if len(running) >= window:
                break
        if time.monotonic() - checked_s > 1:
            pool.check()
            checked_s = time.monotonic()
        try:
            future = ended.get(timeout=0.25)
        except queue.Empty:
            continue
        planner, task = running.pop(future)
        answer, before = pool.answer(future), planner.remaining
        planner.take(task, answer)
        advance(before - planner.remaining)
        if planner.is_finished:
            planners.remove(planner)
        deaths = deaths + 1 if answer is None else min(deaths, 1)
        if deaths > 10 * pool.window:
            raise RunError("The workers keep dying. What was finished is kept; try workers=1.")


@contextmanager
def _progress(name: str, total: int, done: int) -> Iterator[Callable[[int], None]]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("trials"),
        progress.TimeElapsedColumn(),
        progress.TextColumn("time left"),
        progress.TimeRemainingColumn(),
    )
    options: dict[str, Any] = {
        "redirect_stdout": False,
        "refresh_per_second": 4,
        "speed_estimate_period": 120,
    }
    with progress.Progress(*columns, console=Console(stderr=True), **options) as bar:
        task = bar.add_task(name, total=total, completed=done)
        yield lambda trials: bar.advance(task, trials)


def _log_failures(store: Store, collector: Collector) -> None:
    if not collector.failures:
        (store.folder / FAILURES).unlink(missing_ok=True)
        return
    lines = []
    for cell, trial, failure in collector.failures:
        point = [f"sweep.{axis}={json.dumps([value])}" for axis, value in cell.point.items()]
        replay = [
            str(store.folder / CONFIG),
            f"only={json.dumps([cell.series], ensure_ascii=False)}",
            *point,
        ]
        lines += [
            f"{cell.label}, seed {collector.description['seed']}, trial {trial}: {failure.message}",
            f"  replay: rsmasim run {shlex.join(replay)} --replay {trial}",
            *failure.traceback.splitlines(),
        ]
    store.write(FAILURES, "\n".join([*lines, ""]).encode())
    cell, trial, failure = collector.failures[0]
    warn(
        f"{len(collector.failures):,} trials failed and are left out of the means; see "
        f"{store.folder / FAILURES}. The first is {cell.label}, trial {trial}: {failure.message}"
    )


def _write_manifest(store: Store, manifest: dict[str, Any]) -> None:
    store.write(MANIFEST, json.dumps(manifest, indent=1).encode())


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
