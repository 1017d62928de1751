"""CSV, Excel and Parquet files to one form: a header and columns of cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.delimiters import Row, split_rows
from scr_cli.inputs.source import LARGEST_FILE, MOST_COLUMNS, MOST_ROWS, TableSource, decode, read_bytes
from scr_cli.inputs.workbook import Percentage, Workbook, is_workbook
from scr_cli.numerics.arrays import Bools, Floats, Ints

_HEADER_WITHIN = 50
_ROWS_AT_A_TIME = 50_000
_BLANKS = " \t\r\n\u00a0\u2009\u202f\u200b\ufeff"
_NUMBER_TYPES = (int, float, Percentage)


@dataclass(frozen=True)
class Cells:
    """One column."""

    text: Any
    """An Arrow array of trimmed strings, with "" for an empty cell or a stored number."""
    numbers: Floats | None = None
    """Where the file itself stores a number; NaN elsewhere."""
    percentages: Bools | None = None
    """Which of those numbers a workbook shows with a percent sign."""

    def take(self, records: Ints) -> "Cells":
        numbers, percentages = self.numbers, self.percentages
        return Cells(
            self.text.take(records),
            None if numbers is None else numbers[records],
            None if percentages is None else percentages[records],
        )

    def as_text(self) -> Any:
        if self.numbers is None:
            return self.text
        whole = np.isfinite(self.numbers) & (self.numbers == np.round(self.numbers)) & (np.abs(self.numbers) < 1e18)
        integers = pa.array(np.where(whole, self.numbers, 0).astype(np.int64)).cast(pa.string())
        written = pc.if_else(whole, integers, pa.array(self.numbers).cast(pa.string()))
        return pc.if_else(np.isnan(self.numbers), self.text, written)

    def distinct(self) -> tuple[list[str], Ints]:
        """Each different text once, and every record's place among them."""
        encoded = self.as_text().dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)

    def overwritten(self, records: Bools, text: Any) -> "Cells":
        """With that text, one for all or one for each record, in place of what these records held."""
        numbers = None if self.numbers is None else np.where(records, np.nan, self.numbers)
        percentages = None if self.percentages is None else self.percentages & ~records
        return Cells(pc.if_else(records, text, self.text), numbers, percentages)


@dataclass(frozen=True)
class Grid:
    name: str
    headers: list[str]
    rows: Ints
    """Each record's row in the file, from 1."""
    columns: list[Cells]
    widths: Ints
    """The cells that each record had, not counting empty ones beyond the header's."""
    dot_is_decimal: bool = True
    """1.234 needs no other clue, as the file is not of a kind that splits thousands by dots."""
    header_row: int = 0
    """0 where the headers are no row of the file, as in Parquet."""

    def without_header(self) -> "Grid":
        """What was taken for the header becomes the first record, and the columns are called 1, 2, 3…"""
        numbered = [str(place + 1) if header else "" for place, header in enumerate(self.headers)]
        if not self.header_row:
            return replace(self, headers=numbered)
        return replace(
            self,
            headers=numbered,
            rows=np.append(self.header_row, self.rows),
            columns=[_with_first(text, cells) for text, cells in zip(self.headers, self.columns, strict=True)],
            widths=np.append(len(self.headers), self.widths),
            header_row=0,
        )


def _with_first(text: str, cells: Cells) -> Cells:
    numbers = None if cells.numbers is None else np.append(np.nan, cells.numbers)
    percentages = None if cells.percentages is None else np.append(False, cells.percentages)
    return Cells(pa.concat_arrays([pa.array([text], pa.string()), cells.text]), numbers, percentages)


def read_grid(source: TableSource, recognised: Callable[[str], bool]) -> Grid:
    """The kind of file is told from its content. `recognised` helps to tell the header from a title."""
    content, name = read_bytes(source.file), str(source.file)
    if content.startswith(b"PAR1"):
        return _parquet(content, name)
    if is_workbook(content):
        return _sheet(Workbook(content, name), source, recognised)
    text = decode(content, name, source.encoding)
    del content
    rows, delimiter = split_rows(text, name)
    return replace(_below_header(name, rows, recognised, typed=False), dot_is_decimal=delimiter == ",")


def _parquet(content: bytes, name: str) -> Grid:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        _require_size(name, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read(use_threads=False)
        columns = [_typed(column.combine_chunks()) for column in table.columns]
        return Grid(name, table.column_names, np.arange(1, len(table) + 1), columns, np.full(len(table), len(columns)))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read as Parquet ({error})") from None


def _typed(column: Any) -> Cells:
    kind = column.type
    # Integers too long for a float are ids, and stay text.
    short_integers = pa.types.is_integer(kind) and (pc.max(pc.abs(column)).as_py() or 0) <= 2**53
    if short_integers or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Cells(pa.repeat("", len(column)), column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    if pa.types.is_nested(kind):
        return Cells(pa.repeat("(a list)", len(column)))
    return Cells(pc.utf8_trim(column.cast(pa.string()).fill_null(""), _BLANKS))


def _sheet(workbook: Workbook, source: TableSource, recognised: Callable[[str], bool]) -> Grid:
    """Unless told, the one visible sheet that has our columns."""
    candidates = [source.sheet] if source.sheet else workbook.visible_sheets
    sheets = {name: rows for name in candidates if (rows := workbook.rows(name))}
    if not sheets:
        raise InputError(f"{workbook.name}: found no data, expected a header and at least one row")
    known = {
        name: max(sum(map(recognised, set(_filled(row)))) for row in rows[:_HEADER_WITHIN])
        for name, rows in sheets.items()
    }
    chosen, *others = (name for name, count in known.items() if 2 * count >= max(known.values()))
    if others:
        names = ", ".join(map(repr, [chosen, *others]))
        raise InputError(
            f"{workbook.name}: found tables on the sheets {names}. Choose one with sheet, beside file",
            [Mend(source.file, ("sheet",), chosen, f"one of {names}", needs_user=True)],
        )
    workbook.mark(chosen, sheets[chosen])
    name = workbook.name if len(workbook.sheets) == 1 else f"{workbook.name}, sheet {chosen}"
    return _below_header(name, enumerate(sheets[chosen], 1), recognised, typed=True)


def _filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if (text := _text(cell).strip(_BLANKS))]


def _text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _below_header(name: str, rows: Iterator[Row], recognised: Callable[[str], bool], typed: bool) -> Grid:
    """The header is the row that names the most known columns or, failing that, the first about as wide as any."""
    rows = (row for row in rows if any(str(cell).strip(_BLANKS) for cell in row[1]))
    top = list(islice(rows, _HEADER_WITHIN))
    if not top:
        raise InputError(f"{name}: found no data, expected a header and at least one row")
    filled = [_filled(cells) for _, cells in top]
    known = [sum(map(recognised, set(cells))) for cells in filled]
    widest = max(map(len, filled))
    wide = next(place for place, cells in enumerate(filled) if len(cells) >= min(widest, max(widest - 1, 2)))
    place = known.index(max(known)) if max(known) > 1 else wide
    headers = [_text(cell).strip(_BLANKS) for cell in top[place][1]]
    _require_size(name, 0, len(headers))

    body, numbers, widths = chain(top[place + 1 :], rows), [], []
    parts: list[list[Cells]] = [[] for _ in headers]
    while chunk := list(islice(body, _ROWS_AT_A_TIME)):
        numbers += [number for number, _ in chunk]
        _require_size(name, len(numbers), len(headers))
        cells = [row for _, row in chunk]
        widths += [
            len(row) if len(row) <= len(headers) else len(headers) + len(_filled(row[len(headers) :])) for row in cells
        ]
        padded = (row if len(row) >= len(headers) else [*row, *[""] * (len(headers) - len(row))] for row in cells)
        for part, column in zip(parts, zip(*padded, strict=False), strict=False):
            part.append(_mixed(column) if typed else Cells(pc.utf8_trim(pa.array(column, pa.string()), _BLANKS)))
    columns = [_joined(part) for part in parts]
    return Grid(
        name, headers, np.array(numbers, np.int64), columns, np.array(widths, np.int64), header_row=top[place][0]
    )


def _mixed(column: Sequence[Any]) -> Cells:
    numbers = np.array([cell if type(cell) in _NUMBER_TYPES else np.nan for cell in column], float)
    text = pa.array(["" if type(cell) in _NUMBER_TYPES else str(cell) for cell in column], pa.string())
    return Cells(pc.utf8_trim(text, _BLANKS), numbers, np.array([type(cell) is Percentage for cell in column]))


def _joined(parts: list[Cells]) -> Cells:
    text = pa.concat_arrays([pa.array([], pa.string()), *(part.text for part in parts)])
    if not parts or parts[0].numbers is None:
        return Cells(text)
    return Cells(
        text, *(np.concatenate([getattr(part, name) for part in parts]) for name in ("numbers", "percentages"))
    )


def _require_size(name: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or 8 * rows * columns > LARGEST_FILE:
        raise InputError(
            f"{name}: over the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {LARGEST_FILE // 8:,} cells"
        )
