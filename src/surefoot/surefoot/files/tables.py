"""CSV files: read as people really save them, and written so that text stays text."""

import csv
import difflib
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from surefoot.core.arrays import Array
from surefoot.core.errors import FileError
from surefoot.files.limits import LARGEST_NUMBER, TABLE_BYTES
from surefoot.files.outputs import replace_text, writing
from surefoot.files.text import read_text

_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 100
_LONGEST_HEADER, _LONGEST_CELL = 1_000_000, 200  # characters; the patterns are slow on more
_HEADING = re.compile(r"#?\s*(.*?)\s*(?:[(\[](.*)[)\]])?")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)")  # a spreadsheet's error is no comment
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NUMBER = re.compile(r"[-+\u2212]?(\d+([.,]\d+|\.)?|[.,]\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


class Table:
    """The rows under a header. Columns are asked for by name, in any letter case.

    Attributes:
        lines: The line of the file that each row is on.
        preamble: The lines above the header.
    """

    def __init__(
        self,
        path: Path,
        required: Sequence[str],
        synonyms: Mapping[str, str] | None = None,
        headless: bool = False,
    ) -> None:
        """`synonyms` gives the column's name for other headings that mean the same.

        A `headless` format needs no header: without one, its columns are the required ones.
        """
        self.path, self._synonyms = path, synonyms or {}
        lines = read_text(path, TABLE_BYTES).split("\n")
        start, self._delimiter, header = self._find_header(lines, required, headless)
        self.preamble = lines[: max(start, 0)]
        self._headings = [self._heading(cell) for cell in header]
        self.lines: list[int] = []
        self._rows: list[list[str]] = []
        for number, line in enumerate(lines[start + 1 :], start=start + 2):
            row = _cells(line, self._delimiter)
            if not any(row) or _COMMENT.match(row[0]) or row == header:
                continue
            if any(row[len(header) :]) or len(row) < _filled_width(header):
                raise FileError(
                    f"{path}, line {number}: {_filled_width(row)} values under "
                    f"{_filled_width(header)} headings. Complete or remove the line."
                )
            self.lines.append(number)
            self._rows.append(row)
        if not self._rows:
            raise FileError(f"{path} has no rows under its header. Is it the right file?")

    @property
    def headings(self) -> list[str]:
        """The columns' names, in lower case."""
        return [name for name, _ in self._headings if name]

    def has(self, name: str) -> bool:
        """Tell whether there is such a column."""
        return any(heading == name.casefold() for heading, _ in self._headings)

    def texts(self, name: str) -> list[str]:
        """Return a column as it is written."""
        index = self._index(name)
        return [row[index] for row in self._rows]

    def numbers(self, name: str, units: Sequence[str] = (), gaps: bool = False) -> Array:
        """Return a column. A unit in its heading must be one of `units`. Gaps become NaN."""
        unit = self._headings[self._index(name)][1]
        if unit and units and unit not in units:
            raise FileError(f"{self.path}: '{name}' is in {unit}. Convert it to {units[0]}.")
        cells = self.texts(name)
        commas = self._has_decimal_commas(name, cells)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                text = cell.replace(",", ".") if commas else cell
                values[row] = float(text.replace("\u2212", "-").removeprefix("'") or "nan")
            except ValueError:
                raise self.error(row, f"{name} is '{cell:.40}'. Write a plain number.") from None
        if (huge := np.isfinite(values) & (np.abs(values) > LARGEST_NUMBER)).any():
            raise self.error(int(huge.argmax()), f"{name} is far too large. Correct it.")
        if not gaps and not np.isfinite(values).all():
            raise self.error(int(np.isfinite(values).argmin()), f"{name} is missing. Fill it in.")
        return values

    def line_for(self, values: Mapping[str, object]) -> str:
        """Return one more row, in this table's order and manner."""
        commas = any(re.fullmatch(r"-?\d+,\d+", cell) for row in self._rows for cell in row)
        cells = (values.get(name, "") for name, _ in self._headings)
        row = [str(c).replace(".", ",") if commas and isinstance(c, float) else c for c in cells]
        line = io.StringIO()
        csv.writer(line, delimiter=self._delimiter, lineterminator="\n").writerow(map(_cell, row))
        return line.getvalue()

    def error(self, row: int, problem: str) -> FileError:
        """Return an error that names the row's line."""
        return FileError(f"{self.path}, line {self.lines[row]}: {problem}")

    def _heading(self, cell: str) -> tuple[str, str]:
        """Return a column's name and its unit."""
        match = _HEADING.fullmatch(cell.casefold()) if len(cell) <= _LONGEST_CELL else None
        name, unit = (match[1], (match[2] or "").replace(" ", "")) if match else (cell, "")
        return self._synonyms.get(name, name), unit

    def _index(self, name: str) -> int:
        found = [i for i, (heading, _) in enumerate(self._headings) if heading == name.casefold()]
        if len(found) != 1:
            raise FileError(f"{self.path} has {len(found)} columns called '{name}'. Keep one.")
        return found[0]

    def _has_decimal_commas(self, name: str, cells: list[str]) -> bool:
        rows = [row for row, cell in enumerate(cells) if "," in cell]
        if not rows:
            return False
        grouped = self._delimiter != ";" and all(_THOUSANDS.fullmatch(cells[row]) for row in rows)
        if grouped or any("." in cell for cell in cells):
            raise self.error(
                rows[0],
                f"{name} is '{cells[rows[0]]:.40}', which could be read in two ways. "
                "Use one decimal mark, and no mark for thousands.",
            )
        return True

    def _find_header(
        self, lines: list[str], required: Sequence[str], headless: bool
    ) -> tuple[int, str, list[str]]:
        wanted = [name.casefold() for name in required]
        nearest: tuple[int, int, list[str]] = (0, 0, [])
        for index, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
            for delimiter in _DELIMITERS if len(line) <= _LONGEST_HEADER else ():
                header = _cells(line.removeprefix("# "), delimiter)
                names = [self._heading(cell)[0] for cell in header]
                count = sum(name in names for name in wanted)
                if count == len(wanted):
                    own = (
                        _delimiter_of(lines[index + 1 : index + 2], len(header)) if headless else ""
                    )
                    return index, own or delimiter, header
                if headless and _delimiter_of([line], len(wanted)) == delimiter:
                    return index - 1, delimiter, wanted
                nearest = max(nearest, (count, index, names), key=lambda near: near[0])
        count, index, names = nearest
        if headless and count < 2:
            raise FileError(f"{self.path} has no lines of `{' '.join(required)}`. Write it so.")
        if not count:
            raise FileError(f"{self.path} has no header. Begin it with: {','.join(required)}")
        missing = next(name for name in wanted if name not in names)
        others = [name for name in names if name and name not in wanted]
        close = difflib.get_close_matches(missing, others, n=1)
        hint = f" Is '{close[0]}' meant to be it?" if close else ""
        raise FileError(f"{self.path}, line {index + 1}: add the column '{missing}'.{hint}")


def _cells(line: str, delimiter: str) -> list[str]:
    if not line.isascii():
        line = unicodedata.normalize("NFKC", line).translate(_INVISIBLE)
    if delimiter == " ":
        line = line.strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _delimiter_of(lines: list[str], count: int) -> str:
    """Return the one that parts any of these lines into so many numbers, or ""."""
    for line, delimiter in itertools.product(lines, _DELIMITERS):
        row = _cells(line, delimiter)
        if _filled_width(row) == count and all(map(_NUMBER.fullmatch, row[:count])):
            return delimiter
    return ""


def _filled_width(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


class TableWriter:
    """Writes rows. Text that a spreadsheet would run as a formula gets a ' before it."""

    def __init__(self, file: Any, columns: Iterable[str]) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._columns = list(columns)
        self.add(self._columns)

    def add(self, row: Iterable[object]) -> None:
        """Write one row. NaN stays blank."""
        self._writer.writerow([_cell(value) for value in row])

    def add_named(self, values: Mapping[str, object]) -> None:
        """Write one row. A column that it lacks stays blank."""
        self.add(values.get(column) for column in self._columns)


def append_row(path: Path, values: Mapping[str, object], synonyms: Mapping[str, str]) -> None:
    """Add a row to a file that may be new, or that its user may have edited and saved."""
    if not path.exists():
        with writing(path) as file:
            TableWriter(file, values).add_named(values)
        return
    line = Table(path, list(values), synonyms).line_for(values)
    replace_text(path, read_text(path, TABLE_BYTES).rstrip("\n") + "\n" + line)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA) else value
    return "" if isinstance(value, float) and math.isnan(value) else value
