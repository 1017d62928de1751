"""One reader for every table that users bring. A cell that cannot be used is named by file, row and column."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs.source import TableSource, decode, read_bytes
from scr_cli.inputs.workbook import Workbook, is_workbook
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Table:
    name: str
    rows: Ints
    """Each record's row in the file, from 1."""
    cells: Mapping[str, Texts]
    """Trimmed text, under headers in lower case with underscores."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def take(self, records: Ints) -> "Table":
        return Table(self.name, self.rows[records], {name: cells[records] for name, cells in self.cells.items()})

    def require(self, column: str, valid: Bools, expected: str) -> None:
        """Refuse the first record that is not valid."""
        if not valid.all():
            record = np.flatnonzero(~valid)[np.argmin(self.rows[~valid])]
            cell = str(self.cells[column][record]) if column in self else ""
            found = repr(cell[:60]) if cell else "nothing"
            raise InputError(
                f"{self.name}, row {self.rows[record]}, column {column}: found {found}, expected {expected}"
            )

    def texts(self, column: str, needed: bool | Bools = True) -> Texts:
        """Empty cells, or no such column, are allowed only for records where it is not needed."""
        if column not in self and np.any(needed):
            self.refuse(f"no column {column}; found {', '.join(self.cells)}")
        cells = self.cells.get(column, np.full(len(self), ""))
        self.require(column, (cells != "") | ~np.asarray(needed), "a value")
        return cells

    def numbers(self, column: str, low: float, high: float, needed: bool | Bools = True) -> Floats:
        """An empty cell, where that is allowed, is 0."""
        cells = self.texts(column, needed)
        values = np.array([float(cell) if _NUMBER.fullmatch(cell) else math.nan for cell in cells.tolist()])
        empty = cells == ""
        self.require(column, empty | np.isfinite(values), "a number such as 1234.5")
        advice = " (rates are decimals: 0.025 for 2.5%)" if high <= 1 else ""
        self.require(column, empty | ((low <= values) & (values <= high)), f"a number from {low:g} to {high:g}{advice}")
        return np.where(empty, 0.0, values)

    def whole_numbers(self, column: str, low: int, high: int) -> Ints:
        values = self.numbers(column, low, high)
        self.require(column, values == np.round(values), "a whole number")
        return values.astype(np.int64)

    def choices(self, column: str, codes: Mapping[str, int], needed: bool | Bools = True, blank: int = 0) -> Ints:
        """Each cell's code, whatever its case."""
        known = {key.lower(): code for key, code in codes.items()}
        cells = np.char.lower(self.texts(column, needed))
        self.require(column, np.isin(cells, [*known, ""]), f"one of {', '.join(codes)}")
        return np.array([known.get(cell, blank) for cell in cells.tolist()], np.int64)

    def sorted_by(self, column: str, keys: Texts | Ints) -> "Table":
        """In order of a unique key, so that the order of the file's rows changes no result."""
        order = np.argsort(keys, kind="stable")
        table, ranked = self.take(order), keys[order]
        table.require(column, np.append(True, ranked[1:] != ranked[:-1]), "each value once, and this one is repeated")
        return table

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.name}: {reason}")


def read_table(source: TableSource, may_be_empty: bool = False) -> Table:
    content, name = read_bytes(source.file), str(source.file)
    if is_workbook(content):
        rows = [[_cell_text(cell) for cell in row] for row in Workbook(content, name).rows(source.sheet)]
    else:
        rows = _split_text(decode(content), name)
    return _with_header(rows, name, may_be_empty)


def _cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _split_text(text: str, name: str) -> list[list[str]]:
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error as error:
        raise InputError(f"{name}: cannot be read as CSV ({error})") from None


def _with_header(rows: Sequence[Sequence[str]], name: str, may_be_empty: bool) -> Table:
    filled = [(number, [cell.strip() for cell in row]) for number, row in enumerate(rows, 1) if "".join(row).strip()]
    if len(filled) < (1 if may_be_empty else 2):
        raise InputError(f"{name}: found no data, expected a header and at least one row")
    headers = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in filled[0][1]]
    for number, row in filled[1:]:
        if len(row) != len(headers):
            raise InputError(f"{name}, row {number}: found {len(row)} cells, expected {len(headers)} as in the header")
    for header in headers:
        if header and headers.count(header) > 1:
            raise InputError(f"{name}, row {filled[0][0]}: found the column {header} twice, expected it once")
    cells = {header: np.array([row[i] for _, row in filled[1:]], np.str_) for i, header in enumerate(headers) if header}
    return Table(name, np.array([number for number, _ in filled[1:]]), cells)
