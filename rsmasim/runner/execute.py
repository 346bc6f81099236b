"""One go at a campaign: claim the folder, compute what is missing, write the tables."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import groupby, zip_longest

from rsmasim._support.console import say, warn
from rsmasim._support.source import fingerprint, name_libraries
from rsmasim.errors import RunError
from rsmasim.runner.bars import progress_bars
from rsmasim.runner.campaign import Campaign
from rsmasim.runner.claim import Claim, claim_folder
from rsmasim.runner.collect import Collector
from rsmasim.runner.dispatch import dispatch
from rsmasim.runner.failures import first_failure, log_failures
from rsmasim.runner.manifest import (
    Manifest,
    cells_of,
    new_manifest,
    now,
    read_manifest,
    write_manifest,
)
from rsmasim.runner.planner import Planner
from rsmasim.runner.store import CONFIG, FIGURES, Store

# After an interrupt there is time to write tables of about this many chunks and trials.
QUICK_CHUNKS, QUICK_TRIALS = 150, 50_000


def execute(campaign: Campaign, title: str) -> None:
    """Finish the campaign. Trials that fail are counted and logged, and raise nothing."""
    store = Store(campaign.folder)
    with store.locked():
        claim, started_s = claim_folder(store, campaign), time.monotonic()
        manifest = new_manifest(campaign, claim.earlier and claim.earlier["timing"])
        planners = [
            Planner(cell, campaign.jobs[cell.key], store, campaign.keeps_records)
            for cell in campaign.cells
        ]
        _say_what_is_left(store, planners, claim, manifest)
        has_begun = False

        def begin() -> None:
            nonlocal has_begun
            write_manifest(store, manifest)
            store.write(CONFIG, campaign.config_text.encode())
            has_begun = True

        try:
            # Nothing is written before the executor has started, and other results stay whole
            # until this run has ended with numbers of its own.
            _compute(campaign, planners, title, (lambda: None) if claim.replaces else begin)
            collector = _collect(store, campaign)
            if (claim.replaces or claim.irreplaceable) and not collector.has_numbers:
                raise RunError(
                    f"Every trial failed, so {store.folder} keeps what it held. "
                    f"{first_failure(collector)}"
                )
            if claim.replaces:
                begin()
                store.remove(*FIGURES)
                store.remove_chunks(but={cell.key for cell in campaign.cells})
            manifest["checksums"] = collector.write(campaign.overwrite)
            _say_what_changed(store, collector, manifest, claim)
            log_failures(store, collector, campaign.description["seed"])
            manifest["status"] = "failed" if collector.failures else "complete"
        except KeyboardInterrupt:
            done = sum(planner.cell.trials - planner.remaining for planner in planners)
            is_quick = (
                done < QUICK_TRIALS and len([*store.folder.glob("chunks/*/*")]) < QUICK_CHUNKS
            )
            if has_begun and is_quick and not claim.irreplaceable:
                _collect(store, campaign).write()
            raise
        finally:
            if manifest["status"] == "running":
                manifest["status"] = "interrupted"
            manifest["timing"]["seconds"] += round(time.monotonic() - started_s, 3)
            manifest["timing"]["ended"] = now()
            with suppress(RunError):
                if has_begun:
                    write_manifest(store, manifest)


def collector_of(store: Store) -> Collector | None:
    """What assembles an unfinished run's tables from its chunks; None for any other folder."""
    manifest = read_manifest(store.folder)
    if manifest is None or manifest["status"] in ("complete", "failed"):
        return None
    if not store.has_chunks() and store.holds_results():
        return None
    return Collector(store, cells_of(manifest), manifest["description"])


def _collect(store: Store, campaign: Campaign) -> Collector:
    origin = {"identity": campaign.identity, "source_fingerprint": fingerprint()}
    return Collector(store, campaign.cells, campaign.description | origin)


def _say_what_changed(store: Store, collector: Collector, manifest: Manifest, claim: Claim) -> None:
    manifest["computed_with"] = collector.libraries
    if len(collector.libraries) > 1:
        warn(
            f"These results mix trials from {' and from '.join(collector.libraries)}, which may "
            "round or draw differently. A new output_dir gives results from one installation."
        )
    is_changed = claim.earlier and claim.earlier.get("checksums") != manifest["checksums"]
    if is_changed and (drawn := [name for name in FIGURES if (store.folder / name).exists()]):
        say(f"{store.folder / drawn[0]} shows earlier results; rsmasim plot draws it anew.")


def _say_what_is_left(
    store: Store, planners: list[Planner], claim: Claim, manifest: Manifest
) -> None:
    total = sum(planner.cell.trials for planner in planners)
    remaining = sum(planner.remaining for planner in planners)
    if remaining < total:
        say(f"{total - remaining:,} of {total:,} trials are already in {store.folder}.")
    repeated = sum((planner.repeated for planner in planners if planner.remaining), Counter())
    for cause, count in repeated.items():
        say(f"{count:,} trials {cause}, and are computed again.")
    if store.damaged:
        say(f"{store.damaged:,} chunks are damaged; what no table holds is computed again.")
    if claim.irreplaceable:
        say("Chunks are missing, and no sound table holds their trials; they are computed again.")
    if claim.earlier and not remaining:
        manifest["libraries"] = claim.earlier["libraries"]
    elif claim.earlier and remaining < total:
        before, ours = (name_libraries(one["libraries"]) for one in (claim.earlier, manifest))
        if before != ours:
            warn(f"The stored trials were computed with {before}; the others will be with {ours}.")


def _compute(
    campaign: Campaign, planners: list[Planner], title: str, on_start: Callable[[], None]
) -> None:
    total = sum(cell.trials for cell in campaign.cells)
    if not (remaining := sum(planner.remaining for planner in planners)):
        on_start()
        return
    # Taking the series in turn gives whole points early, and a steadier estimate of the time left.
    by_series = [list(own) for _, own in groupby(planners, lambda planner: planner.cell.series)]
    waiting = [p for turn in zip_longest(*by_series) for p in turn if p and not p.is_finished]
    workers = 1 if remaining == 1 else min(campaign.workers or _cores(), remaining)
    with (
        campaign.executor.start(workers) as pool,
        progress_bars(title, total, total - remaining, waiting) as advance,
    ):
        on_start()
        dispatch(pool, waiting, advance)


def _cores() -> int:
    from joblib import cpu_count

    return cpu_count()
