"""How large a channel file may be, and what is said when a library cannot open one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rsmasim.errors import InputError
from rsmasim.files.text import MEGABYTE, refusal

MAX_FILE_BYTES = 512 * MEGABYTE
MAX_ROWS = 10_000_000
MAX_GAINS = 20_000_000
MAX_FILES = 100_000


def check_gains(path: Path, count: int, what: str) -> None:
    """Refuse `what` if it would take more than MAX_GAINS complex gains in memory."""
    if count > MAX_GAINS:
        raise refusal(path, f"{what} makes {count:,} gains; the limit is {MAX_GAINS:,}")


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Turn a binary reader's failure into a refusal."""
    try:
        yield
    except InputError:
        raise
    # On a damaged file the readers raise anything from zlib.error to IndexError.
    except Exception as error:
        cause = f"the file is damaged, cut short or no {path.suffix} file ({error})"
        raise refusal(path, cause) from error
