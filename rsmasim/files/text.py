"""The one place where a user's bytes become text."""

import codecs
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path

from rsmasim.errors import InputError

LFS_POINTER = b"version https://git-lfs"
MEGABYTE = 2**20
MAX_LINE_CHARACTERS = 2**20

PLAIN_SPACES = str.maketrans(dict.fromkeys("\xa0\u2007\u2009\u202f", " "))
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Python's surrogateescape keeps a byte that it cannot decode as the character U+DC00 + byte.
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_UNDECODED = re.compile("[\udc80-\udcff]")
# In an unknown code page, a byte just before a digit could be a sign or a digit separator.
_BYTE_IN_NUMBER = re.compile("[\udc80-\udcff][.,]?[0-9]")
# Western words have an accent here and there; a run of such bytes is another script.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{3}")


@contextmanager
def speaking_of(key: str) -> Iterator[None]:
    """Within it, refusals name this key of another array in place of the channel's own."""
    group = key.partition(".")[0]
    try:
        yield
    except InputError as error:
        text = str(error).replace("channel.variable", key)
        raise InputError(text.replace("channel.axes", f"{group}.axes")) from None


def refusal(path: Path, cause: str, line: int | None = None) -> InputError:
    """The error for a fault in a file, at a line counted from 1."""
    return InputError(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")


def check_file(path: Path, limit_bytes: int) -> None:
    """Refuse anything but a readable regular file of 1 to limit_bytes bytes."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise refusal(path, "this is a folder; name a file in it")
        if not stat.S_ISREG(status.st_mode):
            raise refusal(path, "this is not a regular file")
        with path.open("rb") as stream:
            if stream.read(len(LFS_POINTER)) == LFS_POINTER:
                cause = "this is a Git LFS pointer, and not the data. Fetch those with git lfs pull"
                raise refusal(path, cause)
    except FileNotFoundError:
        raise refusal(path, "no such file") from None
    except OSError as error:
        raise refusal(path, f"cannot be read ({error.strerror})") from None
    if status.st_size == 0:
        raise refusal(path, "the file is empty")
    if status.st_size > limit_bytes:
        raise refusal(
            path,
            f"the file has {status.st_size:,} bytes; the limit is {limit_bytes / MEGABYTE:g} MB",
        )


def read_text(path: Path, limit_bytes: int) -> str:
    """The file's text, without byte-order mark and with every line end as a newline."""
    return "".join(read_lines(path, limit_bytes))


def read_lines(path: Path, limit_bytes: int, *, words_matter: bool = True) -> Iterator[str]:
    """The lines of `read_text`, one at a time, so that a large table is never held as text.

    A caller that reads only numbers can accept garbled words, with words_matter=False.
    """
    check_file(path, limit_bytes)
    encoding = _detect_encoding(path)
    wide = not encoding.startswith("utf-8")
    # Strict decoding fails a whole buffer at once, which would lose the line number.
    with path.open(encoding=encoding, errors="replace" if wide else "surrogateescape") as stream:
        lines = iter(partial(stream.readline, MAX_LINE_CHARACTERS + 1), "")
        for number, line in enumerate(lines, start=1):
            if "\0" in line or (wide and "\ufffd" in line):
                raise refusal(path, "this is not text, or it is damaged or cut short", number)
            if len(line) > MAX_LINE_CHARACTERS:
                raise refusal(path, f"over the limit of {MAX_LINE_CHARACTERS:,} characters", number)
            if not line.isascii():
                # Joining files, or saving one twice, leaves marks at the start of a line.
                line = line.lstrip("\ufeff")
                if _UNDECODED.search(line):
                    line = _as_windows_text(line, path, number, words_matter)
            yield line


def _detect_encoding(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(4096)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _as_windows_text(line: str, path: Path, number: int, words_matter: bool) -> str:
    """Read the bytes that are not UTF-8 as cp1252, if a wrong guess could change no number."""
    raw = line.encode("utf-8", errors="surrogateescape")
    text = line.translate(_CP1252)
    garbled = "\ufffd" in text or _OTHER_SCRIPT.search(raw)
    if _BYTE_IN_NUMBER.search(line) or (words_matter and garbled):
        raise refusal(path, "the encoding is unknown; save the file as UTF-8", number)
    return text


def user_path(given: str | PathLike[str]) -> Path:
    """The path with a leading ~ expanded, if that names somebody's home."""
    try:
        return Path(given).expanduser()
    except RuntimeError:
        return Path(given)


def natural_order(name: str | PathLike[str]) -> list[str | int]:
    """A sort key that puts h_2 before h_10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split("([0-9]+)", str(name)))]
