"""One process to a folder."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rsmasim.errors import InputError

LOCK, CLAIM = ".lock", ".claim"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The operating system holds the lock, so it ends with the process, however that ends."""
    from filelock import FileLock, Timeout

    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / LOCK, timeout=0) if _can_lock(folder) else _Claim(folder / CLAIM)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder} is in use by another rsmasim process, which holds its lock. Wait for it, or "
            "choose another output_dir."
        ) from None
    except OSError as error:
        raise InputError(f"output_dir={folder} is refused: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def _can_lock(folder: Path) -> bool:
    """Some network file systems have no `flock`, and each says so with another error."""
    if os.name != "posix":
        return True
    import fcntl

    with (folder / LOCK).open("a") as probe:
        try:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return True


class _Claim:
    """A file that names its process. One that a killed process of this machine left is removed."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def acquire(self) -> None:
        if self._is_stale():
            self.release()
        try:
            with self._path.open("x") as stream:
                json.dump({"host": socket.gethostname(), "process": os.getpid()}, stream)
        except FileExistsError:
            raise InputError(
                f"{self._path.parent} is in use by another rsmasim process. Wait for it, or if it "
                f"was killed on another machine, remove {self._path}."
            ) from None

    def release(self) -> None:
        self._path.unlink(missing_ok=True)

    def _is_stale(self) -> bool:
        with suppress(OSError, ValueError, KeyError, TypeError):
            owner = json.loads(self._path.read_text())
            try:
                os.kill(owner["process"], 0)
            except ProcessLookupError:
                return bool(owner["host"] == socket.gethostname())
        return False
