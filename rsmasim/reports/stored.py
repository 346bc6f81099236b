"""The stored format: its version, what a table says about itself, and its checksums."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import file_digest
from pathlib import Path
from typing import IO, Any

from rsmasim.errors import InputError, RunError

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# In a multirun's folder: the names of its jobs' folders.
MULTIRUN = "multirun.json"
METADATA_KEY = b"rsmasim"
ROWS_AT_ONCE = 200_000


def check_format(version: Any, place: Path) -> None:
    """Refuse a stored format that is newer than this code."""
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{place} has format version {version}, which is newer than this rsmasim reads (up to "
            f"{FORMAT_VERSION}). Upgrade rsmasim to open it."
        )


def metadata(description: dict[str, Any]) -> dict[bytes, bytes]:
    """The Parquet metadata that lets a figure be drawn from the table alone."""
    return {METADATA_KEY: json.dumps({"format_version": FORMAT_VERSION} | description).encode()}


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The Parquet file, whose pages are verified as they are read. Damage raises InputError."""
    from pyarrow import parquet

    if not path.is_file():
        raise InputError(f"{path} does not exist.")
    try:
        # PyArrow would take a name with a colon for an address, so it is given open files only.
        with path.open("rb") as stream:
            _verify(path)
            yield parquet.ParquetFile(stream, page_checksum_verification=True)
    except (InputError, RunError):
        raise
    # Damaged metadata raises anything from OSError to UnicodeDecodeError.
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            f"{path} is damaged ({cause}). Running the same command again writes it anew."
        ) from None


def read_description(file: Any) -> dict[str, Any] | None:
    """What an opened table says about itself, or None if another program has saved it."""
    stored = (file.schema_arrow.metadata or {}).get(METADATA_KEY)
    return json.loads(stored) if stored else None


def write_table(stream: IO[bytes], pieces: Iterable[Any]) -> None:
    """Write PyArrow tables of one schema as one file, with a checksum on each page."""
    from pyarrow import concat_tables, parquet

    pieces = iter(pieces)
    waiting = [next(pieces)]
    rows = len(waiting[0])
    with parquet.ParquetWriter(stream, waiting[0].schema, write_page_checksum=True) as writer:
        for piece in pieces:
            if rows >= ROWS_AT_ONCE:
                writer.write_table(concat_tables(waiting))
                waiting, rows = [], 0
            waiting.append(piece)
            rows += len(piece)
        writer.write_table(concat_tables(waiting))


def checksum(path: Path) -> dict[str, Any]:
    """The file's size and its SHA-256."""
    with path.open("rb") as stream:
        return {"bytes": path.stat().st_size, "sha256": file_digest(stream, "sha256").hexdigest()}


def _verify(path: Path) -> None:
    """Page checksums leave out headers and metadata, so the manifest has one of the whole file.

    A file of another size was saved anew, by the user's own program.
    """
    try:
        wanted = json.loads(path.with_name(MANIFEST).read_bytes())["checksums"][path.name]
        is_damaged = wanted["bytes"] == path.stat().st_size and wanted != checksum(path)
    except (OSError, ValueError, KeyError, TypeError):
        return
    if is_damaged:
        raise ValueError(f"its checksum is not the one in {MANIFEST}")
