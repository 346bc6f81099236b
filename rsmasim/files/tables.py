"""Named columns of numbers, from delimited text or Parquet."""

import csv
import re
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, islice, pairwise
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.files.limits import MAX_FILE_BYTES, MAX_ROWS, refusing_damage
from rsmasim.files.text import MEGABYTE, PLAIN_SPACES, check_file, read_lines, refusal

RECIPE = 'follow the recipe "A listing of rays" in the manual\'s page on ray tracers'
MAX_HEADER_LINE = 100
MAX_HEADER_CHARACTERS = 10_000


@dataclass(frozen=True)
class Columns:
    """What a kind of table holds. Each quantity has one or more spellings, the preferred first.

    A spelling is one or more column names, apart by spaces. In a row that `is_padding`, cells
    that hold no number are read as NaN.
    """

    required: tuple[tuple[str, ...], ...]
    optional: tuple[tuple[str, ...], ...] = ()
    is_padding: Callable[[Mapping[str, Any]], Any] = lambda columns: False

    @cached_property
    def known(self) -> set[str]:
        """Every column name that the layout reads."""
        return {
            n for one in (*self.optional, *self.required) for names in one for n in names.split()
        }

    def found(self, header: Sequence[str]) -> tuple[list[str], list[str]]:
        """The columns to read, and the required ones that the header lacks."""
        read, lacking = [], []
        for quantity in (*self.optional, *self.required):
            spellings = [names.split() for names in quantity]
            complete = [names for names in spellings if set(names) <= set(header)]
            nearest = max(spellings, key=lambda names: len(set(names) & set(header)))
            read += complete[0] if complete else []
            if not complete and quantity in self.required:
                lacking += [name for name in nearest if name not in header]
        return read, lacking

    def __str__(self) -> str:
        return ", ".join(
            "|".join(names.replace(" ", "+") for names in one) for one in self.required
        )


# The first that fits is taken, so the space, which may also pad the others, comes last.
_DELIMITERS = ",;\t| "
# A row that starts with a spreadsheet's error, such as #N/A, #REF! or ####, is no comment.
_COMMENT = re.compile(r" *#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])")
_SPACES = PLAIN_SPACES | str.maketrans({"\u200b": ""})
# A fence around a block of code, or the rule under a table's header.
_MARKDOWN = re.compile(r"\s*((```|~~~).*|\|?( *:?-{3,}:? *\|)+( *:?-{3,}:?)?)\s*")
_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2},\d{3}\s*")


@dataclass(frozen=True)
class Table:
    """The columns of one layout, and where in the file each row came from."""

    path: Path
    header: list[str]  # every column of the file, needed or not
    columns: dict[str, Array]
    positions: Array
    position_name: str  # "line" in text, "row" in Parquet; both count from 1

    def place(self, row: int) -> str:
        """Such as 'line 12', for a message."""
        return f"{self.position_name} {self.positions[row]}"

    def refusal(self, row: int, cause: str) -> InputError:
        """The error for a fault in this row."""
        return InputError(f"{self.path}, {self.place(row)}: {cause}")

    def rows(self, kept: Array) -> "Table":
        """The table with only the rows that the mask `kept` marks."""
        columns = {name: column[kept] for name, column in self.columns.items()}
        return replace(self, columns=columns, positions=self.positions[kept])

    def require_finite(self) -> None:
        """Refuse NaN and infinity in any column."""
        for name, column in self.columns.items():
            self.require(name, np.isfinite(column), "must be a finite number")

    def require(self, name: str, valid: Array, rule: str) -> None:
        """Refuse the first row whose value in this column is not valid."""
        if not valid.all():
            row = int(valid.argmin())
            raise self.refusal(row, f"{name} is {self.columns[name][row]:.15g}, but {rule}")


def read_table(path: Path, layouts: Sequence[Columns]) -> Table:
    """The one layout that the file holds, as float64 columns. Other columns are ignored."""
    check_file(path, MAX_FILE_BYTES)
    read = _read_parquet if path.suffix.lower() == ".parquet" else _read_delimited
    table = read(path, layouts)
    if table.positions.size == 0:
        raise refusal(path, "the table has a header but no rows")
    return table


def has_header(path: Path, layouts: Sequence[Columns]) -> bool:
    """Whether one of the text's first lines names several of the known columns."""
    return _count_known(_find_header(path, layouts)[0], layouts) > 1


def _column_name(cell: str) -> str:
    """'Angle (deg)' and '# angle_deg' are both angle_deg."""
    name = (
        cell.casefold().replace("\N{GREEK SMALL LETTER MU}", "u").replace("\N{DEGREE SIGN}", "deg")
    )
    return re.sub(r"[\W_]+", "_", name).strip("_")


def _count_known(header: list[str], layouts: Sequence[Columns]) -> int:
    return len(set(header) & set().union(*(layout.known for layout in layouts)))


def _choose_layout(
    header: list[str], layouts: Sequence[Columns], path: Path, line: int | None = None
) -> Columns:
    complete = [layout for layout in layouts if not layout.found(header)[1]]
    choices = " or else ".join(map(str, layouts))
    recipe = f"For a ray tracer's own listing, {RECIPE}"
    if not _count_known(header, layouts) and (found := header if line is None else _foreign(path)):
        cause = f"the header {', '.join(found)[:200]!r} has none of the names that are wanted"
        raise refusal(path, f"{cause}: {choices}. {recipe}")
    if not _count_known(header, layouts):
        raise refusal(
            path,
            f"found no header; the columns must be named {choices}. If this is a matrix of real "
            "gains, say so with channel.axes=[user,antenna]",
        )
    if not complete:
        nearest = max(layouts, key=lambda layout: _count_known(header, [layout]))
        missing = ", ".join(nearest.found(header)[1])
        raise refusal(path, f"the header lacks {missing}; it needs {choices}. {recipe}", line)
    if len(complete) > 1:
        raise refusal(path, f"the header is ambiguous; keep either {choices}", line)
    for name in complete[0].found(header)[0]:
        if header.count(name) > 1:
            raise refusal(path, f"more than one column is named {name}", line)
    return complete[0]


def _foreign(path: Path) -> list[str]:
    """The words that stand above as many columns of numbers, if any do."""
    rows = (
        re.split(r"\s*[,;\t|]\s*|\s+", text.strip("# \n")[:MAX_HEADER_CHARACTERS])
        for text in table_lines(path)
        if text.strip()
    )
    for above, below in pairwise(islice(rows, MAX_HEADER_LINE)):
        is_words = all(re.match(r"[\"']?[^\W\d]", cell) for cell in above)
        is_numbers = all(re.match(r"[\"']?[-+.]*\d", cell) for cell in below)
        if is_words and is_numbers and 1 < len(above) == len(below):
            return above
    return []


def _check_rows(path: Path, count: int) -> None:
    if count > MAX_ROWS:
        raise refusal(path, f"the table has more than the limit of {MAX_ROWS:,} rows")


def _read_parquet(path: Path, layouts: Sequence[Columns]) -> Table:
    import pyarrow as pa
    from pyarrow import parquet

    with refusing_damage(path), path.open("rb") as stream:
        file = parquet.ParquetFile(stream, page_checksum_verification=True)
        _check_rows(path, file.metadata.num_rows)
        header = [_column_name(name) for name in file.schema_arrow.names]
        layout, columns, empty = _choose_layout(header, layouts, path), {}, {}
        for name in layout.found(header)[0]:
            field = file.schema_arrow.field(header.index(name))
            if not (pa.types.is_integer(field.type) or pa.types.is_floating(field.type)):
                raise refusal(path, f"{name} holds {field.type}; save it as integers or floats")
            column = file.read([field.name], use_threads=False).column(0)
            columns[name] = column.to_numpy().astype(np.float64)
            empty[name] = column.is_null().to_numpy()
        for name in columns:
            if (rows := np.flatnonzero(empty[name] & ~np.array(layout.is_padding(columns)))).size:
                raise InputError(f"{path}, row {rows[0] + 1}: {name} is empty")
        return Table(path, header, columns, np.arange(1, file.metadata.num_rows + 1), "row")


def _read_delimited(path: Path, layouts: Sequence[Columns]) -> Table:
    _check_rows(path, _count_line_ends(path))
    header, delimiter, header_line = _find_header(path, layouts)
    layout = _choose_layout(header, layouts, path, header_line)
    names, marks = layout.found(header)[0], NumberMarks(path)
    pick = itemgetter(*(header.index(name) for name in names))
    values, lines = array("d"), array("q")
    for line, cells in _rows(path, delimiter, header_line):
        # A row of another width may have its cells under the wrong names.
        if len(cells) < len(header) or "".join(cells[len(header) :]).strip():
            cause = f"the header has {len(header)} cells, but this row has {len(cells)}"
            if delimiter == "," and len(cells) > len(header):
                cause += "; with decimal commas, separate the cells by semicolons"
            raise refusal(path, cause, line)
        picked = pick(cells)
        try:
            values.extend(list(map(float, marks.with_points(picked, line))))
        except ValueError:
            values.extend(_parse_loosely(path, layout, dict(zip(names, picked, strict=True)), line))
        lines.append(line)
    marks.check(delimiter)
    columns = np.frombuffer(values).reshape(-1, len(names)).T
    return Table(path, header, dict(zip(names, columns, strict=True)), np.asarray(lines), "line")


def _count_line_ends(path: Path) -> int:
    with path.open("rb") as stream:
        blocks = iter(partial(stream.read, MEGABYTE), b"")
        return sum(block.count(b"\n") or block.count(b"\r") for block in blocks)


def table_lines(path: Path) -> Iterator[str]:
    """The lines, without what pasting from a web page or a chat adds to a table."""
    lines = read_lines(path, MAX_FILE_BYTES, words_matter=False)
    for text in (line if line.isascii() else line.translate(_SPACES) for line in lines):
        if _MARKDOWN.fullmatch(text):
            yield "\n"
        else:
            yield (
                text.strip().strip("|") + "\n"
                if text.startswith("|") and text.rstrip().endswith("|")
                else text
            )


def _find_header(path: Path, layouts: Sequence[Columns]) -> tuple[list[str], str, int]:
    """The names, delimiter and number of the line that holds the most known column names."""
    best: tuple[list[str], str, int] = ([], ",", 0)
    for line, text in enumerate(islice(table_lines(path), MAX_HEADER_LINE), 1):
        splits = ((_split_header(text, delimiter), delimiter) for delimiter in _DELIMITERS)
        header, delimiter = max(splits, key=lambda split: _count_known(split[0], layouts))
        # A title may list the columns too, so the later of two equal lines wins.
        if _count_known(header, layouts) >= max(1, _count_known(best[0], layouts)):
            best = (header, delimiter, line)
        is_complete = any(not layout.found(best[0])[1] for layout in layouts)
        is_data = (
            len(re.findall(r"\d+", text))
            >= min(len(layout.found(best[0])[0]) or 5 for layout in layouts) + 1
        )
        if is_complete and line > best[2] and is_data:
            break
    return best


def _split_header(text: str, delimiter: str) -> list[str]:
    text = text[:MAX_HEADER_CHARACTERS].removeprefix("# ").lstrip(" ")
    cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    header = [_column_name(cell) for cell in cells]
    while header and not header[-1]:
        header.pop()
    return header


def _rows(path: Path, delimiter: str, header_line: int) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row below the header, but for blanks and comments."""
    lines = islice(table_lines(path), header_line, None)
    uncommented = ("\n" if _COMMENT.match(text) else text for text in lines)
    # The added blank line comes back as an empty row, unless an open quote has swallowed it.
    reader = csv.reader(chain(uncommented, ["\n"]), delimiter=delimiter, skipinitialspace=True)
    line = header_line + 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            last_line, line = line, header_line + reader.line_num + 1
    except csv.Error as error:
        raise refusal(path, f"{error}; is a quote left open?", line) from None
    if cells:
        raise refusal(path, "a quote is never closed", last_line)


def _parse_loosely(path: Path, layout: Columns, cells: dict[str, str], line: int) -> list[float]:
    numbers, causes = {}, []
    for name, cell in ((name, cell.strip()) for name, cell in cells.items()):
        try:
            numbers[name] = float(cell.strip("'").replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            numbers[name] = np.nan
            causes.append(
                f"{name} is " + (f"{cell[:40]!r}, which is no number" if cell else "empty")
            )
    if causes and not layout.is_padding(numbers):
        raise refusal(path, causes[0], line)
    return list(numbers.values())


@dataclass
class NumberMarks:
    """Reads decimal points and decimal commas, and remembers which the file uses."""

    path: Path
    point_line: int | None = None
    comma_line: int | None = None
    commas_may_group_digits: bool = True

    def with_points(self, cells: Sequence[str], line: int) -> Sequence[str]:
        """The cells with decimal points, and a note of which mark this line used."""
        text = "".join(cells)
        if self.point_line is None and "." in text:
            self.point_line = line
        if "," not in text:
            return cells
        self.comma_line = self.comma_line or line
        if self.commas_may_group_digits:
            with_comma = (cell for cell in cells if "," in cell)
            self.commas_may_group_digits = all(map(_THOUSANDS.fullmatch, with_comma))
        return [cell.replace(",", ".") for cell in cells]

    def check(self, delimiter: str) -> None:
        """Refuse a file in which 1,234 or 1.234 could be a thousand times larger."""
        if self.comma_line is None:
            return
        if self.point_line is not None:
            cause = f"a number has a comma, but one in line {self.point_line} has a point"
        elif self.commas_may_group_digits and delimiter != ";":
            cause = "a comma could mark either decimals or thousands"
        else:
            return
        fix = "write decimal points only, and no thousands separators"
        raise refusal(self.path, f"{cause}; {fix}", self.comma_line)
