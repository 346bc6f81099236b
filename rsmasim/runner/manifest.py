"""manifest.json: what a folder holds, who computed it, and how far it has come."""

import json
import platform
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from rsmasim._support.source import NUMERICAL_LIBRARIES, fingerprint, version
from rsmasim.reports.stored import FORMAT_VERSION, MANIFEST, check_format
from rsmasim.runner.campaign import Campaign, Cell, Stop
from rsmasim.runner.store import Store
from rsmasim.schema import conform

Manifest = dict[str, Any]
LIBRARIES = (*NUMERICAL_LIBRARIES, "cvxpy", "clarabel", "highspy", "mosek", "pandas", "pyarrow")
# The keys that are read back, with their types.
_NEEDED = {
    "status": str,
    "identity": str,
    "source_fingerprint": str,
    "libraries": dict,
    "timing.seconds": float,
    "description.axes": list,
    "description.settings": dict,
}


def new_manifest(campaign: Campaign, timing: dict[str, Any] | None = None) -> Manifest:
    """What a run says of itself as it starts, with the `timing` of any earlier attempt."""
    return {
        "format_version": FORMAT_VERSION,
        "package_version": version("rsmasim"),
        "source_fingerprint": fingerprint(),
        "libraries": {"python": platform.python_version()} | {n: version(n) for n in LIBRARIES},
        "solver": campaign.description["solver"],
        "seed": campaign.description["seed"],
        "timing": timing or {"started": now(), "seconds": 0.0},
        "status": "running",
        "identity": campaign.identity,
        "description": campaign.description,
        "cells": [asdict(cell) for cell in campaign.cells],
    }


def read_manifest(folder: Path) -> Manifest | None:
    """The manifest, or None if it is missing or lacks anything. The tables can stand in for it."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        format_version = manifest["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    check_format(format_version, folder)
    try:
        for key, kind in _NEEDED.items():
            section, _, name = key.rpartition(".")
            conform(key, (manifest[section] if section else manifest)[name], kind)
        for cell in cells_of(manifest):
            conform("trials", cell.trials, int)
    except (ValueError, KeyError, TypeError):
        return None
    return manifest


def write_manifest(store: Store, manifest: Manifest) -> None:
    """Replace the folder's manifest."""
    store.write(MANIFEST, json.dumps(manifest, indent=1).encode())


def cells_of(manifest: Manifest) -> list[Cell]:
    """The cells that the manifest lists."""
    return [Cell(**cell | {"stop": Stop(**cell["stop"])}) for cell in manifest["cells"]]


def now() -> str:
    """The time in UTC, to the second."""
    return datetime.now(UTC).isoformat(timespec="seconds")
