"""A run's folder, whose files reach the disk by atomic rename."""

import os
import shutil
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rsmasim.errors import InputError, RunError
from rsmasim.measurement import Calibration
from rsmasim.reports.stored import opened, read_description
from rsmasim.runner.chunks import Chunk, pack_arrays, unpack_arrays
from rsmasim.runner.lock import locked
from rsmasim.runner.signals import raise_hidden_interrupt

TABLES, RECORD_TABLES = ("results", "trials"), ("designs", "channels")
CONFIG, FAILURES = "config.yaml", "failures.log"
CALIBRATION = "calibration.npz"
# What `rsmasim plot` writes into a run's folder.
FIGURES = tuple(f"{stem}.{form}" for stem in ("figure", "comparison") for form in ("pdf", "png"))
REPLACE_ATTEMPTS = 20


class Store:
    """A run's folder: its chunks, its tables and its other files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # The damaged chunks that were met, and removed.
        self.damaged = 0
        self._is_locked = False

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes out of the folder."""
        with locked(self.folder):
            self._is_locked = True
            try:
                yield
            finally:
                self._is_locked = False

    def holds_results(self) -> bool:
        """Whether the folder has any finished work."""
        return self.has_chunks() or (self.folder / "results.parquet").exists()

    def has_chunks(self, key: str = "*") -> bool:
        """Whether the cell `key`, or else any cell, has a chunk."""
        return any(self.folder.glob(f"chunks/{key}/*-*.npz"))

    def description(self, table: str) -> dict[str, Any] | None:
        """What the table says about itself, if it is sound and a run wrote it."""
        with suppress(InputError), opened(self.folder / f"{table}.parquet") as file:
            return read_description(file)
        return None

    def record_tables(self) -> list[str]:
        """The further tables that a run has written. A user's file may have the same name."""
        names = [path.stem for path in sorted(self.folder.glob("*.parquet"))]
        return [name for name in names if name not in TABLES and self.description(name) is not None]

    def remove(self, *names: str) -> None:
        """Delete these files, if they exist."""
        for name in names:
            (self.folder / name).unlink(missing_ok=True)

    def remove_chunks(self, but: Collection[str]) -> None:
        """Delete the chunks of all cells `but` these."""
        for folder in self.folder.glob("chunks/" + "[0-9a-f]" * 16):
            if folder.name not in but:
                shutil.rmtree(folder, ignore_errors=True)

    def chunks(self, key: str) -> Iterator[Chunk]:
        """The cell's sound chunks, in order. A damaged one is left out, so made again."""
        for path in sorted((self.folder / "chunks" / key).glob("*-*.npz")):
            # A damaged archive raises anything from BadZipFile to NotImplementedError.
            try:
                chunk = Chunk.from_bytes(path.read_bytes())
            except Exception as error:
                raise_hidden_interrupt(error)
                if self._is_locked and not isinstance(error, OSError):
                    path.unlink()
                    self.damaged += 1
                continue
            if chunk.key == key:
                yield chunk

    def add(self, chunk: Chunk) -> None:
        """Keep a finished chunk."""
        name = f"{chunk.trials.start:09}-{chunk.trials.stop:09}.npz"
        self.write(Path("chunks", chunk.key, name), chunk.to_bytes())

    def calibration(self, key: str) -> Calibration:
        """The cell's calibration so far; empty if there is none, or it is damaged."""
        try:
            return unpack_arrays((self.folder / "chunks" / key / CALIBRATION).read_bytes())
        except Exception:
            return {}

    def keep_calibration(self, key: str, state: Calibration) -> None:
        """Keep the cell's calibration so far."""
        self.write(Path("chunks", key, CALIBRATION), pack_arrays(state))

    def write(self, name: Path | str, data: bytes) -> None:
        """Replace a file in one step, so that no reader sees half of it."""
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
            _replace(draft, path)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else str(error)
            remedy = (
                "no program has it open" if isinstance(error, PermissionError) else "there is room"
            )
            raise RunError(
                f"{path} could not be written: {cause}. What was finished is kept; once {remedy}, "
                "the same command goes on from there."
            ) from None
        finally:
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while a reader or a virus scanner has the file open, which soon passes."""
    for _ in range(REPLACE_ATTEMPTS - 1):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.1)
    draft.replace(path)
