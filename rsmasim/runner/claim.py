"""Whether a campaign may use a folder: nothing is mixed in, and nothing is replaced unasked."""

from typing import Any

from rsmasim.console import say
from rsmasim.errors import InputError
from rsmasim.reports.stored import MANIFEST
from rsmasim.runner.campaign import Campaign
from rsmasim.runner.store import CONFIG, FAILURES, RECORD_TABLES, TABLES, Store
from rsmasim.source import fingerprint


def claim_folder(store: Store, campaign: Campaign, earlier: dict[str, Any] | None) -> bool:
    """Whether the folder already holds this campaign. If it holds another, it is cleared."""
    if earlier is None:
        # Without a manifest, a cell's key still tells whether its chunks are ours.
        is_ours = any(store.has_chunks(cell.key) for cell in campaign.cells)
    else:
        is_ours = earlier.get("identity") == campaign.identity
    if not campaign.overwrite and (obstacle := _obstacle(store, campaign, earlier, is_ours)):
        raise InputError(
            f"output_dir={store.folder} is refused: it holds {obstacle}. Choose another "
            "output_dir, or add overwrite=true to replace that."
        )
    if not is_ours:
        store.clear()
    elif (
        earlier
        and (left_out := _left_out(campaign, earlier))
        and all(map(store.has_chunks, left_out))
    ):
        say(
            f"{store.folder} also holds other points or more trials. They stay in its chunks, and "
            "the tables will show what this command asks for."
        )
    return is_ours


def _obstacle(
    store: Store, campaign: Campaign, earlier: dict[str, Any] | None, is_ours: bool
) -> str | None:
    tables = list(RECORD_TABLES) if campaign.keeps_records else []
    names = [f"{table}.parquet" for table in tables if not store.owns(table)]
    if earlier is None and not is_ours:
        names += [*(f"{table}.parquet" for table in TABLES), "chunks", MANIFEST, CONFIG, FAILURES]
    if taken := [name for name in names if (store.folder / name).exists()]:
        return f"{', '.join(taken)}, which this run did not write"
    if earlier is None or not store.holds_results():
        return None
    if not is_ours and earlier.get("source_fingerprint") != fingerprint():
        return "a run made with other source code"
    if not is_ours:
        return "a run made with other settings, another channel file or another plugin"
    if (store.folder / "results.parquet").exists() and not (store.folder / "chunks").exists():
        return (
            "other points or more trials, and no chunks" if _left_out(campaign, earlier) else None
        )
    return None


def _left_out(campaign: Campaign, earlier: dict[str, Any]) -> list[str]:
    """The keys of the cells that the earlier command took further than this one does."""
    wanted = {cell.key: cell.trials for cell in campaign.cells}
    return [cell["key"] for cell in earlier["cells"] if cell["trials"] > wanted.get(cell["key"], 0)]
