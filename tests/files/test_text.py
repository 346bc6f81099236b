import codecs
import os

import pytest

from rsmasim.errors import InputError
from rsmasim.files.text import MAX_LINE_CHARACTERS, read_text

TEXT = "title: Café at 30°\nrho: 0.7\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF8 * 2, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_every_encoding_gives_the_same_text(tmp_path, mark, encoding, line_end):
    path = tmp_path / "a.txt"
    path.write_bytes(mark + TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path, 1000) == TEXT


def test_a_stray_byte_leaves_the_rest_of_its_line_alone(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes("Zoë".encode("cp1252") + " Café".encode())
    assert read_text(path, 1000) == "Zoë Café"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "a.txt: the file is empty"),
        (b"a\nsnr: \x965\n", "line 2: the encoding is unknown"),
        (b"a\ntrials: 1\xa0000\n", "line 2: the encoding is unknown"),
        ("a\ntitle: Скорость".encode("cp1251"), "line 2: the encoding is unknown"),
        (b"a\nb\n\0\0\0\0", "line 3: this is not text"),
        (TEXT.encode("utf-16")[:-1], "line 2: .* cut short"),
    ],
)
def test_doubtful_bytes_are_refused(tmp_path, content, message):
    path = tmp_path / "a.txt"
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(path, 1000)


def test_limits(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("x" * (MAX_LINE_CHARACTERS + 1))
    with pytest.raises(InputError, match="the limit is 1 MB"):
        read_text(path, 2**20)
    with pytest.raises(InputError, match="line 1: over the limit"):
        read_text(path, 2**21)


@pytest.mark.parametrize(
    ("create", "message"),
    [(str, "no such file"), (os.mkdir, "is a folder"), (os.mkfifo, "not a regular file")],
)
def test_what_is_no_file_is_refused(tmp_path, create, message):
    create(tmp_path / "a.txt")
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a.txt", 1000)
