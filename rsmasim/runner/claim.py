"""Whether a campaign may use a folder: nothing is mixed in, and nothing is replaced unasked."""

import glob
from contextlib import suppress
from dataclasses import asdict
from typing import NamedTuple

from rsmasim._support.console import say
from rsmasim._support.source import fingerprint
from rsmasim.errors import InputError
from rsmasim.reports.stored import MANIFEST
from rsmasim.runner.campaign import Campaign
from rsmasim.runner.manifest import Manifest, read_manifest
from rsmasim.runner.restore import restore_chunks
from rsmasim.runner.store import CONFIG, FAILURES, RECORD_TABLES, TABLES, Store

OTHER_CODE = "other source code"
OTHER_INPUT = "another channel file or another plugin"


class Claim(NamedTuple):
    """The folder's `earlier` manifest if that is this run's, and what must outlast a failure.

    If the run `replaces` other results, they stay as they are until it has ended with its own.
    Tables that are `irreplaceable` hold trials that no chunk does.
    """

    earlier: Manifest | None = None
    replaces: bool = False
    irreplaceable: bool = False


def stated_by(store: Store) -> Manifest | None:
    """What a folder says of itself: in its manifest, or else in its tables."""
    return (
        read_manifest(store.folder) or store.description("results") or store.description("trials")
    )


def claim_folder(store: Store, campaign: Campaign) -> Claim:
    """Refuse a folder that holds anything else, and rebuild the chunks that ours has lost."""
    earlier, stated = read_manifest(store.folder), stated_by(store)
    if stated is None:
        # Without a manifest, a cell's key still tells whether its chunks are ours.
        is_ours = any(store.has_chunks(cell.key) for cell in campaign.cells)
    else:
        is_ours = stated.get("identity") == campaign.identity
    obstacle = _users_files(store, campaign, earlier, is_known=is_ours or stated is not None)
    if stated is not None and not is_ours and store.holds_results():
        is_other_code = stated.get("source_fingerprint") != fingerprint()
        obstacle = (
            f"a run made with {OTHER_CODE if is_other_code else 'other settings, ' + OTHER_INPUT}"
        )
    lacking = restore_chunks(store, campaign.identity) if is_ours else []
    asked = {cell.key: (cell.trials, asdict(cell.stop)) for cell in campaign.cells}
    for entry in lacking:
        trials, stop = asked.get(entry["key"], (0, None))
        saves_less = entry["recorded"] and not campaign.keeps_records
        if trials < entry["trials"] or stop != entry["stop"] or saves_less:
            obstacle = "more than this command asks for, with no chunks and a table damaged or gone"
    if obstacle and not campaign.overwrite:
        raise InputError(
            f"output_dir={store.folder} is refused: it holds {obstacle}. Choose another "
            "output_dir, or add overwrite=true to replace that."
        )
    if is_ours and earlier and _asks_for_less(campaign, earlier):
        say(
            f"{store.folder} also holds other points or more trials. They stay in its chunks, and "
            "the tables will show what this command asks for."
        )
    if stated is None and not is_ours and store.folder.name.endswith(campaign.identity[:8]):
        _say_why_anew(store, campaign)
    return Claim(earlier if is_ours else None, bool(obstacle) and not is_ours, bool(lacking))


def _users_files(
    store: Store, campaign: Campaign, earlier: Manifest | None, is_known: bool
) -> str | None:
    ours = [*(earlier or {}).get("checksums", ()), *(f"{t}.parquet" for t in store.record_tables())]
    names = [f"{table}.parquet" for table in RECORD_TABLES if campaign.keeps_records]
    if not is_known:
        names += [*(f"{table}.parquet" for table in TABLES), "chunks", MANIFEST, CONFIG, FAILURES]
    taken = [name for name in names if name not in ours and (store.folder / name).exists()]
    return f"{', '.join(taken)}, which this run did not write" if taken else None


def _asks_for_less(campaign: Campaign, earlier: Manifest) -> bool:
    wanted = {cell.key: cell.trials for cell in campaign.cells}
    return any(cell["trials"] > wanted.get(cell["key"], 0) for cell in earlier["cells"])


def _say_why_anew(store: Store, campaign: Campaign) -> None:
    """A default folder is named by a hash, so one beside it may hold the very same settings."""
    settings = campaign.description["settings"]
    # The other jobs of a multirun have other labels before their hashes.
    marks = store.folder.parent.glob(f"{glob.escape(store.folder.name[:-8])}*/{MANIFEST}")
    for mark in sorted(marks, key=lambda path: -path.stat().st_mtime):
        with suppress(InputError):
            other = read_manifest(mark.parent) or {"description": {"settings": {}}}
            pairs = [
                (own, settings.get(n, {})) for n, own in other["description"]["settings"].items()
            ]
            if pairs and all(own.items() <= ours.items() for own, ours in pairs):
                is_other_code = other["source_fingerprint"] != fingerprint()
                say(
                    f"{mark.parent} holds these settings, computed with "
                    f"{OTHER_CODE if is_other_code else OTHER_INPUT}, so the work is done again."
                )
                return
