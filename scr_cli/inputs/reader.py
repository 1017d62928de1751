"""The one reader of users' tables: which column is which, and which rows are data."""

import logging
import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from scr_cli.errors import InputError
from scr_cli.inputs import numbers
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.formats import Cells, Grid, read_grid
from scr_cli.inputs.headers import Synonyms, simplified
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Bools

log = logging.getLogger(__name__)

_TOTAL = (
    r"(?i)^(?:grand |sous[- ]|sub-?)?(?:total|totals|totaux|somme|sum|summe|gesamt|gesamtsumme|ensemble)(?:[ :].*)?$"
)
_LAST_ROWS_SEARCHED = 20


def read_table(source: TableSource, known: Synonyms | None = None, may_be_empty: bool = False) -> Table:
    """`known` lists the reader's columns with their other names. The file may have more."""
    known = known or {}
    others = {other: name for name, synonyms in known.items() for other in synonyms.split()}
    chosen = {simplified(header): name for name, header in source.columns.items()}
    names = {*known, *others, *chosen}
    grid = read_grid(source, lambda header: simplified(header) in names)
    places = _column_places(grid, chosen, others, names)
    cells = {name: grid.columns[place] for name, place in places.items()}
    headers = {name: grid.headers[place] or "(no header)" for name, place in places.items()}
    for name, value in source.defaults.items():
        if name not in cells:
            text, number = (value, np.nan) if isinstance(value, str) else ("", value)
            cells[name] = Cells(pa.repeat(str(text), len(grid.rows)), np.full(len(grid.rows), float(number)))
            headers[name] = f"{name} (from defaults)"
    table = Table(grid.name, grid.rows, cells, headers, source, grid.dot_is_decimal)
    for name in (*source.scale, *source.defaults, *source.columns):
        if name not in (known or cells) and not re.fullmatch(r"(zc|rate)_\d+", name):
            table.refuse(f"its reading options name {name!r}, expected one of {', '.join(known or cells)}")

    left_out = _total_rows(grid) | _footnotes(grid)
    for row in grid.rows[left_out]:
        log.info("%s, row %d: a total or a note, left out", grid.name, row)
    width = max((place + 1 for place, header in enumerate(grid.headers) if header), default=0)
    if (ragged := np.flatnonzero(~left_out & ((grid.widths < width) | (grid.widths > len(grid.headers))))).size:
        row, found = grid.rows[ragged[0]], grid.widths[ragged[0]]
        raise InputError(f"{grid.name}, row {row}: found {found} cells, expected {width} as in the header")
    table = table.take(np.flatnonzero(~left_out)) if left_out.any() else table
    if not len(table) and not may_be_empty:
        table.refuse("found no data, expected a header and at least one row")
    return table


def _column_places(grid: Grid, chosen: Mapping[str, str], others: Mapping[str, str], names: set[str]) -> dict[str, int]:
    """A name from `columns` comes first, then the reader's own, then a usual synonym."""
    found = [re.sub(r"^(unnamed|index_level)_\d+$", "", simplified(header)) for header in grid.headers]
    first = next((place for place, header in enumerate(found) if header), 0)
    if first and parse_term(grid.headers[first]) is not None:
        # A matrix with an empty corner.
        found[first - 1] = "row_label"
    if missing := [header for header in chosen if header not in found]:
        raise InputError(
            f"{grid.name}: no column {missing[0]} for {chosen[missing[0]]}, among {', '.join(grid.headers[:30])}"
        )
    places: dict[str, int] = {}
    for place, header in enumerate(found):
        name = chosen.get(header) or others.get(header, header)
        outranked = header not in chosen and (name in chosen.values() or (name != header and name in found))
        if not header or outranked:
            continue
        if name in places and (name in names or not names):
            both = f"{grid.headers[places[name]]!r} and {grid.headers[place]!r}"
            raise InputError(f"{grid.name}: found the columns {both} for {name}, expected one. Choose under columns")
        places.setdefault(name, place)
    return places


def _total_rows(grid: Grid) -> Bools:
    """A row whose only word is "Total" or the like. A bond issued by Total has other words, such as its kind."""
    totals = np.zeros(len(grid.rows), bool)
    for cells in grid.columns:
        totals |= numbers.matches(cells.text, _TOTAL)
    candidates = np.flatnonzero(totals)
    words = (numbers.matches(numbers.bare(cells.text.take(candidates)), r"\pL\pL|^\pL") for cells in grid.columns)
    totals[candidates] = sum(words, start=np.zeros(len(candidates), int)) == 1
    return totals


def _footnotes(grid: Grid) -> Bools:
    """Below the table and apart from it, rows of one sentence each."""
    notes = np.zeros(len(grid.rows), bool)
    for place in range(len(notes) - 1, max(len(notes) - _LAST_ROWS_SEARCHED, 0), -1):
        cells = [text for each in grid.columns if (text := each.take(np.array([place])).as_text()[0].as_py())]
        if len(cells) > 1 or not re.search(r"[^\W\d]{3}.* ", "".join(cells)):
            break
        notes[place:] |= grid.rows[place] > grid.rows[place - 1] + 1
    return notes
