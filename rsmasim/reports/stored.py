"""The stored format: its version, and what a table says about itself."""

import json
from pathlib import Path
from typing import Any

from rsmasim.errors import InputError

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# In a multirun's folder: the names of its jobs' folders.
MULTIRUN = "multirun.json"
METADATA_KEY = b"rsmasim"


def check_format(version: Any, place: Path) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{place} has format version {version}, which is newer than this rsmasim reads (up to "
            f"{FORMAT_VERSION}). Upgrade rsmasim to open it."
        )


def metadata(description: dict[str, Any]) -> dict[bytes, bytes]:
    """The Parquet metadata that lets a figure be drawn from the table alone."""
    return {METADATA_KEY: json.dumps({"format_version": FORMAT_VERSION} | description).encode()}
