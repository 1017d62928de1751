"""A user's table, column by column. A cell that cannot be used is named by file, row and column."""

import datetime
import logging
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scr_cli.errors import InputError
from scr_cli.inputs import dates, numbers
from scr_cli.inputs.formats import Cells
from scr_cli.inputs.headers import Synonyms, simplified
from scr_cli.inputs.source import TableSource
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

log = logging.getLogger(__name__)

_ROWS_NAMED = 5
_LONGEST_TEXT = 200
_EMPTY = ("", "-")


@dataclass(frozen=True)
class Table:
    name: str
    rows: Ints
    """Each record's row in the file, from 1."""
    cells: Mapping[str, Cells]
    """Under the reader's own names where it knows them, and else under the simplified header."""
    headers: Mapping[str, str]
    """As the file has them."""
    source: TableSource
    dot_is_decimal: bool
    _parsed: dict[str, Floats] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def take(self, records: Ints) -> "Table":
        return replace(
            self, rows=self.rows[records], cells={name: each.take(records) for name, each in self.cells.items()}
        )

    def scaled(self, scale: Mapping[str, float]) -> "Table":
        """With these multipliers, where the reading options give none."""
        return replace(self, source=self.source.model_copy(update={"scale": {**scale, **self.source.scale}}))

    def sorted_by(self, column: str, keys: Texts | Ints) -> "Table":
        return self.take(self.unique_order(column, keys))

    def unique_order(self, column: str, keys: Texts | Ints) -> Ints:
        """Records go in order of a unique key, so that the order of the file's rows changes no result."""
        order = np.argsort(keys, kind="stable")
        repeated = np.zeros(len(self), bool)
        repeated[order[1:]] = keys[order[1:]] == keys[order[:-1]]
        self.require(column, ~repeated, "each value once, and this one is repeated")
        return order

    def require(self, column: str, valid: Bools, expected: str) -> None:
        """Refuse the records that are not valid, naming the first few."""
        if valid.all():
            return
        bad = np.flatnonzero(~valid)
        named = bad[np.argsort(self.rows[bad], kind="stable")[:_ROWS_NAMED]]
        found = self.cells[column].take(named).as_text().to_pylist() if column in self else [""] * len(named)
        where = f"column {self.headers.get(column, column)}"
        lines = [
            f"{self.name}, row {row}, {where}: found {repr(cell[:60]) if cell else 'nothing'}, expected {expected}"
            for row, cell in zip(self.rows[named], found, strict=True)
        ]
        more = [f"{self.name}, {where}: and {len(bad) - len(named):,} more rows"] if len(bad) > len(named) else []
        raise InputError("\n".join(lines + more))

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.name}: {reason}")

    def warn_if_overlooked(self, known: Synonyms, *optional: str) -> None:
        """An optional column under a header that we do not know would otherwise be lost without a word."""
        unused = [header for name, header in self.headers.items() if name not in known]
        if unused and (absent := [name for name in optional if name not in self]):
            log.warning(
                "%s: found no column for %s, and did not use %s. Say which under columns, or set defaults",
                *(self.name, ", ".join(absent), ", ".join(map(repr, unused[:30]))),
            )

    def filled(self, column: str, needed: bool | Bools = False) -> Bools:
        """Empty cells, or no such column, are allowed only for records where it is not needed."""
        if column not in self:
            if np.any(needed):
                found = ", ".join(list(self.headers.values())[:30])
                self.refuse(
                    f"no column {column} among {found}. Name it under columns, or give it a value under defaults"
                )
            return np.zeros(len(self), bool)
        cells = self.cells[column]
        filled = ~pc.is_in(cells.text, pa.array(_EMPTY)).to_numpy(zero_copy_only=False)
        filled = filled if cells.numbers is None else filled | ~np.isnan(cells.numbers)
        self.require(column, filled | ~np.asarray(needed), "a value")
        return np.asarray(filled)

    def texts(self, column: str, needed: bool | Bools = True) -> Texts:
        distinct, places = self._distinct(column, needed)
        self.require(
            column, np.array([len(each) <= _LONGEST_TEXT for each in distinct], bool)[places], "a shorter text"
        )
        return np.array([unicodedata.normalize("NFC", each) for each in distinct], np.str_)[places]

    def numbers(self, column: str, low: float, high: float, needed: bool | Bools = True) -> Floats:
        """An empty cell, where that is allowed, is 0."""
        filled = self.filled(column, needed)
        if not filled.any():
            return np.zeros(len(self))
        if column not in self._parsed:
            self._parsed[column] = self._parse(column)
        values = self._parsed[column]
        self.require(column, ~filled | np.isfinite(values), "a number")
        advice = f" (rates are decimals: write 0.025 or 2.5%, or set scale: {{{column}: 0.01}})" if high <= 1 else ""
        self.require(
            column, ~filled | ((low <= values) & (values <= high)), f"a number from {low:g} to {high:g}{advice}"
        )
        return np.where(filled, values, 0.0)

    def whole_numbers(self, column: str, low: int, high: int) -> Ints:
        values = self.numbers(column, low, high)
        self.require(column, values == np.round(values), "a whole number")
        return values.astype(np.int64)

    def converted(
        self,
        column: str,
        convert: Callable[[str], float | None],
        expected: str,
        needed: bool | Bools = True,
        blank: float = 0,
    ) -> Floats:
        """Each distinct text is converted once. `convert` returns None for one that it does not know."""
        distinct, places = self._distinct(column, needed)
        values = np.array([convert(text) if text else blank for text in distinct], float)[places]
        self.require(column, ~np.isnan(values), expected)
        return values

    def choices(self, column: str, codes: Mapping[str, int], expected: str) -> Ints:
        """`codes` are keyed by simplified text."""
        return self.converted(column, lambda text: codes.get(simplified(text)), expected).astype(np.int64)

    def days(self, column: str) -> Ints:
        """Dates, as ordinals."""

        def ordinal(text: str) -> int | None:
            return None if (day := dates.parse_date(text)) is None else day.toordinal()

        return self.converted(column, ordinal, dates.EXPECTED).astype(np.int64)

    def holds_dates(self, column: str) -> bool:
        return any(dates.parse_date(text) for text in self._distinct(column, needed=False)[0][:20])

    def years_from(self, start: datetime.date, column: str, needed: bool | Bools = True) -> Floats:
        """From that day to each date of the column; 0 for an empty cell."""

        def years(text: str) -> float | None:
            return None if (day := dates.parse_date(text)) is None else dates.years_between(start, day)

        return self.converted(column, years, dates.EXPECTED, needed)

    def _distinct(self, column: str, needed: bool | Bools) -> tuple[list[str], Ints]:
        if not self.filled(column, needed).any():
            return [""], np.zeros(len(self), np.int64)
        encoded = self.cells[column].as_text().dictionary_encode()
        distinct = ["" if text in _EMPTY else text for text in encoded.dictionary.to_pylist()]
        return distinct, encoded.indices.to_numpy().astype(np.int64)

    def _parse(self, column: str) -> Floats:
        cells = self.cells[column]
        values = np.full(len(self), np.nan) if cells.numbers is None else cells.numbers.copy()
        percent = np.zeros(len(self), bool)
        if pc.any(pc.not_equal(cells.text, "")).as_py():
            text, percent = numbers.bare(cells.text), numbers.matches(cells.text, r"%\)?$")
            values = np.where(np.isnan(values), numbers.parse(text, self._decimal_mark(column, text)), values)
        shown = np.zeros(len(self), bool) if cells.percentages is None else cells.percentages
        plain = ~percent & ~shown & (np.nan_to_num(values) != 0)
        if column not in self.source.scale:
            if percent.any() and cells.numbers is None:
                self.require(column, ~plain, "a percent sign, as in the column's other cells")
            elif "%" in self.headers[column] and plain.any():
                advice = f"set scale: {{{column}: 0.01}} if 2.5 means 2.5%, or 1 if 0.025 does"
                self.require(column, ~plain, f"a percent sign, as the header has one; or {advice}")
        return np.where(percent, values / 100, values * np.where(shown, 1, self.source.scale.get(column, 1)))

    def _decimal_mark(self, column: str, text: Any) -> str:
        """The option, else what this column shows, else what the file's other columns agree on."""
        if self.source.decimal:
            return self.source.decimal
        shown = numbers.marks_shown(text)
        if len(shown) == 2:
            usual = max(numbers.MARKS, key=lambda mark: numbers.readable(text, mark).sum())
            either = numbers.readable(text, ".") | numbers.readable(text, ",")
            self.require(
                column, numbers.readable(text, usual) | ~either, f"the decimal mark {usual!r} of the other cells"
            )
        unclear = numbers.matches(text, r"^-?[1-9]\d{0,2}[.,]\d{3}$")
        if not shown and unclear.any():
            shown = self._marks_elsewhere if len(self._marks_elsewhere) == 1 else set()
            if not shown and not (self.dot_is_decimal and not numbers.matches(text, ",").any()):
                self.require(
                    column, ~unclear, "a clear decimal mark, as this one may split thousands. Set decimal to '.' or ','"
                )
        return next(iter(shown), ".")

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        columns = (numbers.bare(cells.text) for name, cells in self.cells.items() if name not in ("id", "scenario"))
        return set().union(*map(numbers.marks_shown, columns))
