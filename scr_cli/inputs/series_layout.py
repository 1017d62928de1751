"""A file of dated series, as statistics offices and price services lay it out, to a table with a row for each date."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scr_cli.inputs import intake
from scr_cli.inputs.dates import is_dated
from scr_cli.inputs.grid import CellGrid, Cells
from scr_cli.inputs.headers import Synonyms, simplified
from scr_cli.inputs.reader import open_grid, table_from
from scr_cli.inputs.rows import data_records
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.numerics.arrays import Ints

DATE = {"date": "day jour datum period periode observation_date time_period valuation_date date_valeur date_arrete"}
# In order of preference.
_DATE_WORDS = ("date", *DATE["date"].split(), "dates", "time", "month", "mois", "quarter", "trimestre", "year", "annee")
_CELLS_SAMPLED = 200
_FEWEST_DATES_ACROSS = 6
_LABELLED = re.compile(r"^([A-Z][A-Z_]+): ?[A-Z][a-z].*")
_NUMBER = re.compile(r"[-+]?[\d.,\s]*\d ?%?")


def read_series(source: TableSource, known: Synonyms) -> Table:
    """`known` are the reader's columns beside `date`."""
    known = {**DATE, **known}
    grid = _without_labels(open_grid(source, known), source)
    if _has_dates_across(grid):
        grid, source = _turned(grid, source), source.model_copy(update={"where": {}})
    place = _date_place(grid, source)
    if place is None:
        return table_from(grid, source, known)
    if is_dated(grid.headers[place]):
        intake.note("{file}: it has no header, so its columns are called 1, 2, 3…", grid.name)
        grid = grid.without_header()
    elif headers := _later_header(grid, source, place):
        grid = open_grid(source, dict.fromkeys(map(simplified, headers), ""))
    grid = _without_metadata(grid, place)
    if "date" not in source.columns:
        if simplified(grid.headers[place]) not in _DATE_WORDS and not grid.places_of("date"):
            # Such as the label of the row that holds the series' titles.
            grid = replace(grid, headers=[*grid.headers[:place], "date", *grid.headers[place + 1 :]])
        source = source.model_copy(update={"columns": {**source.columns, "date": grid.headers[place]}})
    return table_from(grid, source, known)


def holds_periods(cells: Cells) -> bool:
    """By most of its cells, so that a stray one is blamed and not the others."""
    step = len(cells.text) // _CELLS_SAMPLED + 1
    texts = [text for text in cells.take(np.arange(0, len(cells.text), step)).texts() if re.search(r"\d", text)]
    return 2 * sum(map(is_dated, texts)) > len(texts)


def _without_labels(grid: CellGrid, source: TableSource) -> CellGrid:
    """SDMX may follow a column's code with its label, as `TIME_PERIOD:Period`. A header that the user names stays."""
    named = {simplified(header) for header in (*source.columns.values(), *source.where, *source.ignore)}
    headers = [header if simplified(header) in named else _LABELLED.sub(r"\1", header) for header in grid.headers]
    return replace(grid, headers=headers)


def _date_place(grid: CellGrid, source: TableSource) -> int | None:
    """The column that the user names, else one of dates under a date's header, else the first if it holds dates."""
    if "date" in source.columns:
        return grid.place_of(source.columns["date"], "columns.date")
    labels = [simplified(header) for header in grid.headers]
    candidates = [*(labels.index(word) for word in _DATE_WORDS if word in labels), 0]
    return next((place for place in candidates if holds_periods(grid.columns[place])), None)


def _later_header(grid: CellGrid, source: TableSource, place: int) -> list[str] | None:
    """Of the rows above the first date, the last that names the dates and a series, or that has the user's header."""
    lacking = {simplified(header) for header in source.columns.values() if not grid.places_of(header)}
    headers = None
    for record, text in enumerate(grid.columns[place].texts()[:_CELLS_SAMPLED]):
        if is_dated(text):
            break
        cells = list(filter(None, grid.row(record)))
        names_dates = simplified(text) in ("date", "dates", "datum") and not any(map(is_dated, cells))
        if len(cells) > 1 and (names_dates or lacking & set(map(simplified, cells))):
            headers = cells
    return headers


def _without_metadata(grid: CellGrid, place: int) -> CellGrid:
    """Rows above the first date and below the last. One that may be a value with a faulty date stays, to be refused."""

    def is_metadata(record: int) -> bool:
        cells = grid.row(record)
        label = cells.pop(place)
        has_value = any(_NUMBER.fullmatch(cell) for cell in cells)
        is_words = bool(label) and not re.search(r"\d", label)
        return not is_dated(label) and (is_words or not has_value)

    first, end = 0, len(grid.rows)
    while first < end and is_metadata(first):
        first += 1
    while first < end and is_metadata(end - 1):
        end -= 1
    for rows in (grid.rows[:first], grid.rows[end:]):
        if len(rows):
            span = say("row {rows}", rows[0])
            if len(rows) > 1:
                span = say("rows {rows} to {other_rows}", rows[0], rows[-1])
            intake.note("{file}, {span}: text with no date, left out", grid.name, span)
    kept = np.arange(first, end)
    columns = [cells.take(kept) for cells in grid.columns]
    return replace(grid, rows=grid.rows[kept], widths=grid.widths[kept], columns=columns)


def _has_dates_across(grid: CellGrid) -> bool:
    """A first row of values, with no header above it, has its date first."""
    return sum(map(is_dated, grid.headers)) >= _FEWEST_DATES_ACROSS and not is_dated(grid.headers[0])


def _turned(grid: CellGrid, source: TableSource) -> CellGrid:
    """Each row that has values becomes a column, under the label that tells it from the others."""
    dated = [place for place, header in enumerate(grid.headers) if is_dated(header)]
    _, records = data_records(replace(grid, widths=np.maximum(grid.widths, len(grid.headers))), source)
    records = records[np.any([_has_digit(grid.columns[place], records) for place in dated], axis=0)]
    labels = [cells.take(records).texts() for cells in grid.columns[: dated[0]]]
    by_row = [say("row {row}", row) for row in grid.rows[records]]
    names = next((each for each in labels if all(each) and len(set(each)) == len(each)), by_row)
    by_date = [_with_flags_beside(grid, place, records) for place in dated]
    series = [[grid.headers[place] for place in dated], *zip(*by_date, strict=True)]
    return CellGrid(
        f"{grid.name} (its columns counted as rows)",
        ["date", *names],
        np.array(dated) + 1,
        [Cells(pa.array(texts, pa.string())) for texts in series],
        np.full(len(dated), len(series)),
        grid.dot_is_decimal,
        cautions=tuple(replace(each, rows=None, column=None) for each in grid.cautions),
    )


def _has_digit(cells: Cells, records: Ints) -> list[bool]:
    return [bool(re.search(r"\d", text)) for text in cells.take(records).texts()]


def _with_flags_beside(grid: CellGrid, place: int, records: Ints) -> list[str]:
    """A workbook may hold each date's flags in the next column, under no header."""
    values = grid.columns[place].take(records).texts()
    if grid.headers[place + 1 : place + 2] != [""]:
        return values
    flags = grid.columns[place + 1].take(records).texts()
    return [f"{value} {flag}".strip() for value, flag in zip(values, flags, strict=True)]
