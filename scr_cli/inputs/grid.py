"""The one form that every kind of file is read into: a header and columns of cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scr_cli.errors import InputError
from scr_cli.inputs.doubts import DoubtKind
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.source import LARGEST_FILE, MOST_COLUMNS, MOST_ROWS
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Bools, Floats, Ints

BLANKS = " \t\r\n\u00a0\u2009\u202f\u200b\ufeff"
_HEADERS_LISTED = 30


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

    def texts(self) -> list[str]:
        return list(self.as_text().to_pylist())

    def distinct(self) -> tuple[list[str], Ints]:
        """Each different text once, and every record's place among them."""
        encoded = self.as_text().dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)

    def among(self, texts: Sequence[str]) -> Bools:
        return np.asarray(pc.is_in(self.text, pa.array(texts, pa.string())).to_numpy(zero_copy_only=False))

    def overwritten(self, records: Bools, text: Any) -> "Cells":
        """With that text, one for all or one for each record, in place of what these records held."""
        numbers = None if self.numbers is None else np.where(records, np.nan, self.numbers)
        percentages = None if self.percentages is None else self.percentages & ~records
        return Cells(pc.if_else(records, text, self.text), numbers, percentages)

    def rewritten(self, change: Callable[[str], str]) -> "Cells":
        """Each distinct text is changed once. A cell that stays the same keeps the number that it stores."""
        texts, places = self.distinct()
        new_texts = [change(text) for text in texts]
        is_changed = np.array([new != old for new, old in zip(new_texts, texts, strict=True)], bool)
        return self.overwritten(is_changed[places], pa.array(new_texts, pa.string()).take(places))


@dataclass(frozen=True)
class Caution:
    """What a file's format gives cause to doubt, if the column or the rows that it is about are read."""

    kind: DoubtKind
    found: str
    usual: str
    advice: str
    column: int | None = None
    rows: Ints | None = None
    """In the file, from 1."""


@dataclass(frozen=True)
class CellGrid:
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
    cautions: tuple[Caution, ...] = ()

    @property
    def listed_headers(self) -> str:
        return ", ".join(" ".join(header.split()) for header in self.headers[:_HEADERS_LISTED] if header)

    def places_of(self, header: str) -> list[int]:
        """The columns with that very header or, failing any, with one that differs by punctuation or its unit."""
        for key in (name_key, simplified):
            places = [place for place, each in enumerate(self.headers) if key(each) == key(header)]
            if key(header) and places:
                return places
        return []

    def place_of(self, header: str, option: str) -> int:
        """The one column that a reading option names."""
        places = self.places_of(header)
        if not places:
            raise InputError(f"{self.name}: no column {header!r}, which {option} names, among {self.listed_headers}")
        if len(places) > 1:
            raise InputError(f"{self.name}: found {len(places)} columns {header!r}, which {option} names; expected one")
        return places[0]

    def row(self, record: int) -> list[str]:
        return [cells.take(np.array([record])).texts()[0] for cells in self.columns]

    def without_header(self) -> "CellGrid":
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


def require_size(name: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or 8 * rows * columns > LARGEST_FILE:
        raise InputError(
            f"{name}: over the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {LARGEST_FILE // 8:,} cells"
        )
