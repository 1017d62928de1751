"""Which of a file's columns, and which of its reading options, the reader did not use; and what it used unseen."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from scr_cli.inputs import numbers
from scr_cli.inputs.dates import parse_date
from scr_cli.inputs.doubts import Doubt, as_yaml
from scr_cli.inputs.grid import CellGrid, Cells
from scr_cli.inputs.headers import Synonyms, likely_headers, simplified
from scr_cli.inputs.source import TableSource
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Floats, Ints

_VALUES_SHOWN = 3
# A column of numbers as large as this, on average, is taken for amounts.
_SMALLEST_MEAN_AMOUNT = 100_000
_DIGITS_OF_A_DATE = 8
_CODE_HEADER = r"(^|_)(id|identifiant|code|n|no|num|numero|number|ref|reference|siren|siret|tel|phone|date)(_|$)"
_FUND_HEADERS = {"canton", "fonds", "fund", "portefeuille", "portfolio", "entite", "entity"}


@dataclass(frozen=True)
class Usage:
    """One reading of one table. The table fills the sets as its columns are asked for."""

    grid: CellGrid
    source: TableSource
    known: Synonyms
    data: Ints
    """The records of the grid that are data."""
    records: Ints
    """Those of them that `where` keeps."""
    places: Mapping[str, int]
    """For each name, its column of the grid."""
    set_aside: set[int]
    """Columns that `ignore` or `where` names."""
    names_read: set[str] = field(default_factory=set)
    names_scaled: set[str] = field(default_factory=set)

    def places_read(self) -> set[int]:
        return {self.places[name] for name in self.names_read if name in self.places}

    def options(self) -> Iterator[tuple[str, bool]]:
        """Each reading option as it is written, and whether it had its effect."""
        for name, factor in self.source.scale.items():
            yield say("scale: {{{name}: {factor:g}}}", name, factor), name in self.names_scaled
        for name, value in self.source.defaults.items():
            yield say("defaults: {{{name}: {value}}}", name, value), name in self.names_read and name not in self.places
        for name in self.source.values:
            yield say("values: {{{name}: …}}", name), name in self.names_read
        for name, header in self.source.columns.items():
            yield say("columns: {{{name}: {header}}}", name, header), name in self.names_read


def unused(usages: Sequence[Usage]) -> tuple[list[Doubt], list[str]]:
    """Doubts and notes. A file may be read twice, as for men and for women, and one use is enough."""
    doubts, notes = [], []
    for name, usage in {each.grid.name: each for each in usages}.items():
        used = set().union(*(each.set_aside | each.places_read() for each in usages if each.grid.name == name))
        for place, header in enumerate(usage.grid.headers):
            if place in used:
                continue
            cells = usage.grid.columns[place].take(usage.records)
            if any(cells.distinct()[0]) and (header or not _counts_rows(cells)):
                doubts.append(_unused_column(usage, place, cells))
            elif header:
                notes.append(say("{name}: the column {header!r} is empty, and is not used", name, header))

    effective = {option for usage in usages for option, had_effect in usage.options() if had_effect}
    for usage in usages:
        doubts += _format_doubts(usage)
        doubts += [_unused_option(usage, option) for option, _ in usage.options() if option not in effective]
    return doubts, notes


def _format_doubts(usage: Usage) -> Iterator[Doubt]:
    """The cautions of the file's format that bear on what was read."""
    grid = usage.grid
    for caution in grid.cautions:
        where, subject = grid.name, usage.source.file.name
        if caution.column is not None:
            if caution.column not in usage.places_read():
                continue
            subject = grid.headers[caution.column] or say("column {column}", caution.column + 1)
            where = say("{file}, column {header}", grid.name, subject)
        if caution.rows is not None:
            rows = np.intersect1d(caution.rows, grid.rows[usage.records])
            if not len(rows):
                continue
            which = say("row") if len(rows) == 1 else say("rows")
            where += say(", {which} {rows}", which, join(map(str, rows[:_VALUES_SHOWN])))
            if len(rows) > _VALUES_SHOWN:
                where += say(" and {count:,} more", len(rows) - _VALUES_SHOWN)
        yield Doubt(caution.kind, where, caution.found, caution.usual, subjects=(subject,), advice=caution.advice)


def _unused_column(usage: Usage, place: int, cells: Cells) -> Doubt:
    header = usage.grid.headers[place] or say("column {place}", place + 1)
    examples = [repr(text[:20]) for text in cells.distinct()[0] if text][:_VALUES_SHOWN]
    return Doubt(
        "unused_column",
        say("{file}, column {header}", usage.grid.name, header),
        say("values such as {examples}, which are not used", join(examples)),
        say("that each column is read or is listed under ignore"),
        at_stake=_total_amount(header, cells),
        subjects=(header,),
        advice=_advice(usage, header),
    )


def _total_amount(header: str, cells: Cells) -> float | None:
    """None unless the column holds amounts. A contract's number or a date such as 20251231 is large too."""
    texts = [text for text in cells.distinct()[0] if text]
    holds_dates = all(len(text) == _DIGITS_OF_A_DATE and parse_date(text) for text in texts)
    if holds_dates or re.search(_CODE_HEADER, simplified(header)):
        return None
    amounts = np.abs(np.nan_to_num(_numbers(cells)))
    return float(amounts.sum()) if amounts.mean() >= _SMALLEST_MEAN_AMOUNT else None


def _advice(usage: Usage, header: str) -> str:
    absent = [name for name in usage.known if name not in usage.places and name not in usage.source.defaults]
    asked_for = [name for name in absent if name in usage.names_read]
    for name in asked_for:
        if likely_headers(name, usage.known, [header]):
            spelt = as_yaml(header)
            return say(
                "The file has no column for {name}: if this is it, set columns: {{{name}: {header}}}", name, spelt
            )
    if simplified(header) in _FUND_HEADERS and not usage.source.where:
        return say("If it tells funds apart, keep the rows of one with where")
    return ""


def _unused_option(usage: Usage, option: str) -> Doubt:
    found = say("the option {option}, which has no effect on this file", option)
    usual = say("that an option names a column that is read, and a default one that the file lacks")
    return Doubt("unused_option", usage.grid.name, found, usual, subjects=(option.partition(":")[0],))


def _numbers(cells: Cells) -> Floats:
    text = numbers.bare(cells.as_text())
    mark = "," if numbers.marks_shown(text) == {","} else "."
    return numbers.parse(text, mark)


def _counts_rows(cells: Cells) -> bool:
    """Whether it is the index that pandas or R writes in front of a table."""
    values = _numbers(cells)
    return bool(np.all(values == np.round(values)) and len(np.unique(values)) == len(values))
