"""A run's folder: the lock, the manifest, and chunks that reach the disk by atomic rename."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rsmasim.errors import InputError, RunError
from rsmasim.measurement import Calibration
from rsmasim.reports.stored import MANIFEST, METADATA_KEY, check_format
from rsmasim.runner.chunks import Chunk, pack_arrays, unpack_arrays

TABLES, RECORD_TABLES = ("results", "trials"), ("designs", "channels")
CONFIG, FAILURES, LOCK = "config.yaml", "failures.log", ".lock"
CALIBRATION = "calibration.npz"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The operating system holds the lock, so it ends with the process, however that ends."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.folder / LOCK, timeout=0)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{self.folder} is in use by another rsmasim process, which holds its lock. Wait "
                "for it, or choose another output_dir."
            ) from None
        except OSError as error:
            raise InputError(f"output_dir={self.folder} is refused: {error.strerror}.") from None
        try:
            yield
        finally:
            lock.release()

    def manifest(self) -> dict[str, Any] | None:
        """The manifest, or None if there is no readable one."""
        try:
            manifest = json.loads((self.folder / MANIFEST).read_bytes())
            version = manifest["format_version"]
        except (OSError, ValueError, KeyError, TypeError):
            return None
        check_format(version, self.folder)
        return manifest

    def holds_results(self) -> bool:
        return any((self.folder / name).exists() for name in ("chunks", "results.parquet"))

    def has_chunks(self, key: str) -> bool:
        return (self.folder / "chunks" / key).is_dir()

    def owns(self, table: str) -> bool:
        """Whether the table exists and a run wrote it. A user's file may have the same name."""
        from pyarrow import ArrowException, parquet

        try:
            schema = parquet.read_schema(self.folder / f"{table}.parquet")
        except (OSError, ArrowException):
            return False
        return METADATA_KEY in (schema.metadata or {})

    def clear(self) -> None:
        """Remove what a run has computed, and nothing else."""
        shutil.rmtree(self.folder / "chunks", ignore_errors=True)
        for table in filter(self.owns, (*TABLES, *RECORD_TABLES)):
            (self.folder / f"{table}.parquet").unlink()

    def chunks(self, key: str) -> Iterator[Chunk]:
        """The cell's sound chunks, in order. A damaged one is left out, so computed again."""
        for path in sorted((self.folder / "chunks" / key).glob("*-*.npz")):
            # A damaged archive raises anything from BadZipFile to NotImplementedError.
            try:
                chunk = Chunk.from_bytes(path.read_bytes())
            except Exception:
                continue
            if chunk.key == key:
                yield chunk

    def add(self, chunk: Chunk) -> None:
        name = f"{chunk.trials.start:09}-{chunk.trials.stop:09}.npz"
        self.write(Path("chunks", chunk.key, name), chunk.to_bytes())

    def calibration(self, key: str) -> Calibration:
        try:
            return unpack_arrays((self.folder / "chunks" / key / CALIBRATION).read_bytes())
        except Exception:
            return {}

    def keep_calibration(self, key: str, state: Calibration) -> None:
        self.write(Path("chunks", key, CALIBRATION), pack_arrays(state))

    def write(self, name: Path | str, data: bytes) -> None:
        with self.replacing(name) as draft:
            draft.write_bytes(data)

    @contextmanager
    def replacing(self, name: Path | str) -> Iterator[Path]:
        """A path to write to, which then takes the place of `name` in one step."""
        path = self.folder / name
        draft = path.with_name(f".{path.name}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            draft.replace(path)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else str(error)
            raise RunError(
                f"{path} could not be written: {cause}. What was finished is kept; once there is "
                "room, the same command goes on from there."
            ) from None
        finally:
            with suppress(OSError):
                draft.unlink(missing_ok=True)
