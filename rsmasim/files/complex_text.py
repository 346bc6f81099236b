"""A matrix as text, with numbers as MATLAB (0.6+0.8i) or NumPy ((0.6+0.8j)) writes them."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from rsmasim.files.limits import check_gains
from rsmasim.files.tables import MAX_HEADER_LINE, NumberMarks, table_lines
from rsmasim.files.text import refusal
from rsmasim.files.variables import Variable

# The sign before an imaginary part may stand between spaces, as in MATLAB's window.
_LOOSE_SIGN = re.compile(r"(?<=[\d.]) +([-+]) +(?=[\d.,]+([eE][-+]?\d+)?\*?[ij])")
_ALIGNED_PART = re.compile(r"(?<=[\d.]) +(?=[-+][\d.]+(e[-+]\d+)?j)")
_IMAGINARY = re.compile(r"[\d.]\*?[ij]\b", re.IGNORECASE)
_WRAPPING = str.maketrans(dict.fromkeys("()[]\"'*", "") | {"\N{MINUS SIGN}": "-"})
_NUMBER = re.compile(r"[-+.,\deij]*\d[-+.,\deij]*|.*(nan|inf)[ij]?", re.IGNORECASE)
# MATLAB's window prints a common factor above the matrix.
_FACTOR = re.compile(r"\s*1\.0e[-+]\d+ \*\s*")


def has_complex_numbers(path: Path) -> bool:
    """Whether one of the file's first lines is a row of complex numbers."""
    rows = (_cells(text) for text in islice(table_lines(path), MAX_HEADER_LINE))
    return any(_is_numbers(cells) and _IMAGINARY.search(" ".join(cells)) for cells in rows)


def text_variable(path: Path, is_declared: bool) -> Variable:
    """The matrix below any titles. Unless it `is_declared` one, index columns are refused."""
    rows: list[list[complex]] = []
    is_complex = has_complex_numbers(path)
    marks, is_plain, has_index, header = NumberMarks(path), np.empty(0, bool), False, []
    for line, text in enumerate(table_lines(path), 1):
        if _FACTOR.fullmatch(text):
            raise refusal(path, "the numbers below lack this factor; save with writematrix", line)
        if re.search(r"[\dij)]\s*([,;])\s*\1[\s(]*[-+\d]", text) and _IMAGINARY.search(text):
            raise refusal(path, "a cell of the matrix is empty", line)
        if not (cells := _cells(text)) or text.lstrip().startswith(("#", "%")):
            continue
        if not rows and (
            not _is_numbers(cells) or (_counts_columns(cells) and (is_complex or text[0] in ",;\t"))
        ):
            # Where the header's first cell is empty, pandas has numbered the rows.
            has_index, header = text.lstrip('" ')[:1] in ",;\t", cells
            continue
        cells = cells[has_index and len(cells) > len(header) :]
        if rows and len(cells) != len(rows[0]):
            cause = f"the first row has {len(rows[0])} numbers, but this one has {len(cells)}"
            raise refusal(path, cause, line)
        check_gains(path, (len(rows) + 1) * len(cells), "the matrix")
        rows.append([_number(path, cell, line) for cell in marks.with_points(cells, line)])
        whole = np.array([cell.isdigit() for cell in cells])
        is_plain = whole & is_plain if len(rows) > 1 else whole
    if not rows:
        raise refusal(path, "found neither a header nor a matrix of numbers")
    marks.check(";")
    if is_plain[0] and not is_declared:
        raise refusal(
            path,
            "the first column holds whole numbers, which may be indices. Remove it, or if they are "
            "gains, say so with channel.axes=[user,antenna]",
        )
    values = np.array(rows)
    is_complex |= bool(values.imag.any())
    return Variable(values.shape, lambda: values if is_complex else values.real, is_complex)


def _cells(text: str) -> list[str]:
    # A comma is a decimal mark within quotes, or where another sign parts the cells.
    text = re.sub(r'"[^"]*"', lambda quoted: quoted[0].replace(",", "\0"), text).strip()
    # NumPy's print aligns the imaginary parts, and gives every number both.
    text = _ALIGNED_PART.sub("", text) if text.startswith("[") and "j" in text else text
    text = _LOOSE_SIGN.sub(r"\1", text.translate(_WRAPPING)).rstrip(";,| \t")
    is_decimal = re.search(r"[;\t|]", text) or (" " in text and re.search(r"\d,\d+[ij]", text))
    cells = re.split(r"[;|\s]+" if is_decimal and ", " not in text else r"[,;|\s]+", text)
    return [cell.replace("\0", ",") for cell in cells if cell]


def _is_numbers(cells: list[str]) -> bool:
    """Whether all are, or any is complex: a row with one bad cell is refused, and is no title."""
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    return bool(cells) and (numbers == cells or any(map(_IMAGINARY.search, numbers)))


def _counts_columns(cells: list[str]) -> bool:
    return cells == [str(index) for index in range(len(cells))]


def _number(path: Path, cell: str, line: int) -> complex:
    try:
        return complex(re.sub(r"[iI]$", "j", cell).replace("+-", "-"))
    except ValueError:
        raise refusal(path, f"{cell[:40]!r} is no number", line) from None
