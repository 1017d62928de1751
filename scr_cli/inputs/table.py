"""A user's table, column by column. A cell that cannot be used is named by file, row and column."""

import datetime
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import dates, intake, numbers, refusals
from scr_cli.inputs.grid import Cells
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.marks import FAULTS, WRITTEN_ERRORS
from scr_cli.inputs.problems import BadCells
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.usage import Usage
from scr_cli.messages import say
from scr_cli.models.columns import LARGEST_AMOUNT
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

_ROWS_NAMED = 5
_LONGEST_TEXT = 200
_NOTHING = ("", "-")
_NOT_APPLICABLE = ("N/A", "NA", "N.A.", "N/C", "NC", "N/D", "ND", "N.D.", "NULL", "NONE", "S/O", "--", "–", "—")
_EMPTY = frozenset(form for word in (*_NOTHING, *_NOT_APPLICABLE) for form in (word, word.lower(), word.title()))
# An id may well be NA.
_IDS = ("id", "scenario", "fund")
_DATES_SAMPLED = 50


@dataclass(frozen=True)
class Origin:
    """The file that a column was read from."""

    usage: Usage
    """That file's grid, and a record of the columns that have been asked for."""
    records: Ints
    """Each record's place in that file's grid, or −1 where a joined file has no row for it."""

    @property
    def name(self) -> str:
        return self.usage.grid.name

    @property
    def source(self) -> TableSource:
        return self.usage.source


@dataclass(frozen=True)
class Table(Origin):
    """The rows of one file, with any columns that others add to them."""

    cells: Mapping[str, Cells]
    """Under the reader's own names where it knows them, and else under the simplified header."""
    headers: Mapping[str, str]
    """As the file has them."""
    scale: Mapping[str, float]
    joined: Mapping[str, Origin] = field(default_factory=dict)
    """For each column that comes from another file."""
    _parsed: dict[str, tuple[Floats, Bools]] = field(default_factory=dict, init=False)

    @property
    def rows(self) -> Ints:
        """Each record's row in the file, from 1."""
        return self.usage.grid.rows[self.records]

    @property
    def row_ids(self) -> Texts:
        """For records that have no other."""
        return np.char.add("row ", self.rows.astype(np.str_))

    @property
    def usages(self) -> list[Usage]:
        """Of its own file, and of each that was joined to it."""
        return [self.usage, *{each.name: each.usage for each in self.joined.values()}.values()]

    def origin(self, column: str) -> Origin:
        return self.joined.get(column) or self

    def place(self, column: str) -> str:
        """The file and the header, for a message."""
        return say("{file}, column {header}", self.origin(column).name, self.headers[column])

    def row_names(self, column: str, records: Ints) -> list[str]:
        """What follows the word "row" in a message about these cells."""
        origin = self.origin(column)
        places = origin.records[records]
        if (places >= 0).all():
            return [str(row) for row in origin.usage.grid.rows[places]]
        rows = zip(places, origin.usage.grid.rows[places], self.shown("id", records), strict=True)
        return [str(row) if place >= 0 else say("of the id {name}, which it lacks", name) for place, row, name in rows]

    def __len__(self) -> int:
        return len(self.records)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def take(self, records: Ints | Bools) -> "Table":
        records = np.arange(len(self))[records]
        cells = {name: each.take(records) for name, each in self.cells.items()}
        joined = {name: Origin(each.usage, each.records[records]) for name, each in self.joined.items()}
        return replace(self, records=self.records[records], cells=cells, joined=joined)

    def overwritten(self, column: str, records: Bools, text: Any) -> "Table":
        """With that text, one for all or one for each record, in these records' cells of that column."""
        if column not in self or not records.any():
            return self
        return replace(self, cells={**self.cells, column: self.cells[column].overwritten(records, text)})

    def blanked(self, column: str, records: Bools) -> "Table":
        return self.overwritten(column, records, "")

    def rewritten(self, column: str, change: Callable[[str], str]) -> "Table":
        return replace(self, cells={**self.cells, column: self.cells[column].rewritten(change)})

    def scaled_as(self, name: str, columns: Iterable[str], unless_given: float | None = None) -> "Table":
        """For a matrix, whose columns all hold the one quantity that the option `scale` calls `name`."""
        self.usage.names_scaled.add(name)
        factor = self.source.scale.get(name, unless_given)
        return self if factor is None else replace(self, scale={**dict.fromkeys(columns, factor), **self.scale})

    def sorted_by(self, column: str, keys: Texts | Ints) -> "Table":
        return self.take(self.unique_order(column, keys))

    def unique_order(self, column: str, keys: Texts | Ints) -> Ints:
        """Records go in order of a unique key, so that the order of the file's rows changes no result."""
        order = np.argsort(keys, kind="stable")
        repeated = np.zeros(len(self), bool)
        repeated[order[1:]] = keys[order[1:]] == keys[order[:-1]]
        self.require(column, ~repeated, "each value once, and this one is repeated")
        return order

    def shown(self, column: str, records: Ints) -> list[str]:
        """These records' cells, for a message."""
        texts = self.cells[column].take(records).texts() if column in self else [""] * len(records)
        return [refusals.shown(text) for text in texts]

    def require(self, column: str, valid: Bools, expected: str, mends: Iterable[Mend] = ()) -> None:
        """Refuse the records that are not valid, naming the first few."""
        if valid.all():
            return
        bad = np.flatnonzero(~valid)
        named = bad[np.argsort(self.rows[bad], kind="stable")[:_ROWS_NAMED]]
        cells = dict(zip(self.row_names(column, named), self.shown(column, named), strict=True))
        raise BadCells(self.origin(column).name, self.headers.get(column, column), cells, len(bad), expected, mends)

    def refuse(self, reason: str, mends: Iterable[Mend] = ()) -> NoReturn:
        raise InputError(f"{self.name}: {reason}", mends)

    def note(self, template: str, *values: object) -> None:
        """The template's first field is the file."""
        intake.note(template, self.name, *values)

    def note_count(self, template: str, records: Bools, *values: object) -> None:
        """If there are any such records. The template's second field is their count."""
        if records.any():
            self.note(template, records.sum(), *values)

    def require_column(self, column: str) -> None:
        """Its cells may be empty."""
        self.filled(column, needed=column not in self)

    def filled(self, column: str, needed: bool | Bools = False) -> Bools:
        """Empty cells, or no such column, are allowed only for records where it is not needed."""
        self.origin(column).usage.names_read.add(column)
        if column not in self:
            if np.any(needed):
                raise refusals.missing_column(self.usage, column)
            return np.zeros(len(self), bool)
        cells = self.cells[column]
        filled = ~cells.among(_empty_words(column))
        filled = filled if cells.numbers is None else filled | ~np.isnan(cells.numbers)
        self.require(column, filled | ~np.asarray(needed), "a value")
        return np.asarray(filled)

    def texts(self, column: str, needed: bool | Bools = True) -> Texts:
        distinct, places = self._distinct(column, needed)
        short = np.array([len(each) <= _LONGEST_TEXT for each in distinct], bool)
        self.require(column, short[places], "a shorter text")
        return np.array([unicodedata.normalize("NFC", each) for each in distinct], np.str_)[places]

    def numbers(self, column: str, low: float, high: float, needed: bool | Bools = True) -> Floats:
        """An empty cell, where that is allowed, is 0."""
        self._require_no_fault(column)
        filled = self.filled(column, needed)
        origin = self.origin(column)
        if column in self:
            origin.usage.names_scaled.add(column)
        if not filled.any():
            return np.zeros(len(self))
        if column not in self._parsed:
            self._parsed[column] = self._parse(column)
        values, plain = self._parsed[column]
        self.require(column, ~filled | np.isfinite(values), "a number")
        values = np.where(filled, values, 0.0)
        if column not in self.scale and "%" in self.headers[column] and plain.any():
            self.require(column, ~plain, *refusals.percent_header(origin.source, column, values[plain], low, high))
        inside = ~filled | ((low <= values) & (values <= high))
        if not inside.all():
            expected, mends = refusals.out_of_range(origin.source, column, values[plain], low, high)
            if column in self.scale:
                scale = self.scale[column]
                expected, mends = f"a number from {low:g} to {high:g} once multiplied by its scale of {scale:g}", []
            self.require(column, inside, expected, mends)
        return values

    def amounts(self, column: str, needed: bool | Bools = True) -> Floats:
        """Numbers of either sign and of any size."""
        return self.numbers(column, -LARGEST_AMOUNT, LARGEST_AMOUNT, needed)

    def whole_numbers(self, column: str, low: int, high: int) -> Ints:
        values = self.numbers(column, low, high)
        self.require(column, values == np.round(values), "a whole number")
        return values.astype(np.int64)

    def converted(
        self,
        column: str,
        convert: Callable[[str], float | str | None],
        expected: str,
        needed: bool | Bools = True,
        blank: float | str = 0.0,
        meanings: Mapping[str, str] | None = None,
    ) -> NDArray[Any]:
        """Each distinct text is converted once, to the type of `blank`, which an empty cell gives.

        `convert` returns None for a text that it does not know. For a column of words, `meanings` gives our word for
        each known one, from which to guess the others.
        """
        distinct, places = self._distinct(column, needed)
        values = [convert(text) if text else blank for text in distinct]
        unknown = [text for text, value in zip(distinct, values, strict=True) if value is None]
        is_known = np.array([value is not None for value in values])[places]
        if unknown and meanings:
            more, mends = refusals.unknown_words(self.origin(column).source, column, unknown, distinct, meanings)
            self.require(column, is_known, expected + more, mends)
        self.require(column, is_known, expected)
        return np.array(values, type(blank))[places]

    def choices(self, column: str, meanings: Mapping[str, str], expected: str, records: Bools) -> Texts:
        """Our word for each of these records, and "" for the others. `meanings` is keyed by simplified text."""
        table = self.blanked(column, ~records)
        return table.converted(column, lambda text: meanings.get(simplified(text)), expected, records, "", meanings)

    def matching(self, column: str, test: Callable[[str], object]) -> Bools:
        """The cells whose text passes the test. An empty one does not, nor does a CSV's #N/A.

        Rows that have no use for the column are searched too, and a look-up leaves such errors in them.
        """
        table = self.blanked(column, self.cells[column].among(WRITTEN_ERRORS)) if column in self else self
        distinct, places = table._distinct(column, needed=False)
        return np.array([bool(text and test(text)) for text in distinct], bool)[places]

    def days(self, column: str, near: datetime.date) -> Ints:
        """Dates, as ordinals. A year of two digits is the one closest to `near`."""

        def ordinal(text: str) -> int | None:
            day = dates.parse_date(text, near.year - 50)
            return None if day is None else day.toordinal()

        return self.converted(column, ordinal, dates.EXPECTED, blank=0)

    def holds_dates(self, column: str) -> bool:
        """By most of its cells, so that a stray one is blamed and not the others."""
        filled = np.flatnonzero(self.filled(column))[:_DATES_SAMPLED]
        if not len(filled):
            return False
        texts = self.cells[column].take(filled).texts()
        # Any century tells a date from a number.
        return 2 * sum(dates.parse_date(text, 2000) is not None for text in texts) > len(texts)

    def years_from(self, start: datetime.date, column: str, first_year: int, needed: bool | Bools = True) -> Floats:
        """From that day to each date of the column; 0 for an empty cell. `first_year` is as for `parse_date`."""

        def years(text: str) -> float | None:
            day = dates.parse_date(text, first_year)
            return None if day is None else dates.years_between(start, day)

        if self.matching(column, dates.has_short_year).any():
            century = say("{first_year} to {other_first_year}", first_year, first_year + 99)
            intake.note("{where}: years of two digits are read as {century}", self.place(column), century)
        return self.converted(column, years, dates.EXPECTED, needed)

    def _require_no_fault(self, column: str) -> None:
        if column in self and self.cells[column].among(FAULTS).any():
            for texts, expected in refusals.EXPECTED_FOR_FAULTS.items():
                self.require(column, ~self.cells[column].among(texts), expected)

    def _distinct(self, column: str, needed: bool | Bools) -> tuple[list[str], Ints]:
        self._require_no_fault(column)
        if not self.filled(column, needed).any():
            return [""], np.zeros(len(self), np.int64)
        texts, places = self.cells[column].distinct()
        empty = _empty_words(column)
        return ["" if text in empty else text for text in texts], places

    def _parse(self, column: str) -> tuple[Floats, Bools]:
        """The values, and which of them are plain numbers: not 0, and with no percent sign."""
        cells = self.cells[column]
        values = np.full(len(self), np.nan) if cells.numbers is None else cells.numbers.copy()
        percent = np.zeros(len(self), bool)
        if pc.any(pc.not_equal(cells.text, "")).as_py():
            text, percent = numbers.bare(cells.text), numbers.matches(cells.text, r"%\)?$")
            values = np.where(np.isnan(values), numbers.parse(text, self._decimal_mark(column, text)), values)
        shown = np.zeros(len(self), bool) if cells.percentages is None else cells.percentages
        plain = ~percent & ~shown & (np.nan_to_num(values) != 0)
        if column not in self.scale and percent.any() and cells.numbers is None:
            self.require(column, ~plain, "a percent sign, as in the column's other cells")
        return np.where(percent, values / 100, values * np.where(shown, 1, self.scale.get(column, 1))), plain

    def _decimal_mark(self, column: str, text: Any) -> str:
        """The option, else what this column shows, else what the file's other columns agree on."""
        origin = self.origin(column)
        if origin.source.decimal:
            return origin.source.decimal
        shown = numbers.marks_shown(text)
        if len(shown) == 2:
            usual = max(numbers.MARKS, key=lambda mark: numbers.readable(text, mark).sum())
            either = numbers.readable(text, ".") | numbers.readable(text, ",")
            self.require(
                column, numbers.readable(text, usual) | ~either, f"the decimal mark {usual!r} of the other cells"
            )
        unclear = numbers.matches(text, r"^-?[1-9]\d{0,2}[.,]\d{3}$")
        if not shown and unclear.any():
            elsewhere = self._marks_by_file[origin.name]
            shown = elsewhere if len(elsewhere) == 1 else set()
            if not shown and not (origin.usage.grid.dot_is_decimal and not numbers.matches(text, ",").any()):
                self.require(column, ~unclear, *refusals.unclear_decimal_mark(origin.source))
        return next(iter(shown), ".")

    @cached_property
    def _marks_by_file(self) -> dict[str, set[str]]:
        marks: dict[str, set[str]] = defaultdict(set)
        for name, cells in self.cells.items():
            if name not in _IDS:
                marks[self.origin(name).name] |= numbers.marks_shown(numbers.bare(cells.text))
        return marks


def _empty_words(column: str) -> list[str]:
    return list(_NOTHING if column in _IDS else _EMPTY)
