"""The one reader of users' tables: from a file and its reading options to named columns."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.formats import read_grid
from scr_cli.inputs.grid import CellGrid, Cells
from scr_cli.inputs.headers import Synonyms, own_names, simplified
from scr_cli.inputs.rows import data_records
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.inputs.usage import Usage
from scr_cli.messages import say
from scr_cli.names import name_key

# A scenario table's bonds, whose maturities no list can hold.
_BY_MATURITY = r"(zc|rate)_\d+|curves"


def read_table(source: TableSource, known: Synonyms | None = None, may_be_empty: bool = False) -> Table:
    """`known` lists the reader's columns with their other names. The file may have more."""
    return table_from(open_grid(source, known or {}), source, known or {}, may_be_empty)


def open_grid(source: TableSource, known: Synonyms) -> CellGrid:
    """The file's headers and cells, before any column has a name of ours."""
    named_by_options = (*source.columns.values(), *source.where, *source.ignore)
    headers = {*own_names(known), *map(simplified, named_by_options)} if source.header else set()
    grid = read_grid(source, lambda header: simplified(header) in headers)
    return grid if source.header else grid.without_header()


def table_from(grid: CellGrid, source: TableSource, known: Synonyms, may_be_empty: bool = False) -> Table:
    ignored = _ignored_places(grid, source)
    places = _column_places(grid, source, known, ignored)
    _require_known_names(grid, source, list(known or places))
    data, records = data_records(grid, source)
    if not len(records) and not may_be_empty:
        raise InputError(f"{grid.name}: found no data, expected a header and at least one row")

    cells = {name: grid.columns[place] for name, place in places.items()}
    if len(records) < len(grid.rows):
        cells = {name: column.take(records) for name, column in cells.items()}
    headers = {name: grid.headers[place] or "(no header)" for name, place in places.items()}
    for name, words in source.values.items():
        if name in cells:
            cells[name] = _translated(cells[name], words, say("{file}, column {header}", grid.name, headers[name]))
    for name, value in source.defaults.items():
        if name not in cells:
            cells[name] = _constant(value, len(records))
            headers[name] = f"{name} (from defaults)"

    filters = {grid.place_of(header, "where") for header in source.where}
    usage = Usage(grid, source, known, data, records, places, set_aside=ignored | filters)
    intake.watch(usage)
    return Table(usage, records, cells, headers, source.scale)


def _require_known_names(grid: CellGrid, source: TableSource, names: list[str]) -> None:
    for option in ("columns", "values", "defaults", "scale"):
        for name in getattr(source, option):
            if name not in names and not re.fullmatch(_BY_MATURITY, name):
                raise InputError(f"{grid.name}: its option {option} names {name!r}, expected one of {', '.join(names)}")


def _translated(cells: Cells, words: Mapping[str, str], where: str) -> Cells:
    """With our words in place of the file's, whatever their case, accents and spaces."""
    ours = {name_key(theirs): word for theirs, word in words.items()}
    keys = {name_key(text) for text in cells.distinct()[0]}
    for theirs in words:
        if name_key(theirs) not in keys:
            intake.note("{where}: no cell holds {theirs!r}, which values maps", where, theirs)
    return cells.rewritten(lambda text: ours.get(name_key(text), text))


def _constant(value: float | str, count: int) -> Cells:
    if isinstance(value, str):
        return Cells(pa.repeat(str(value), count), np.full(count, np.nan))
    return Cells(pa.repeat("", count), np.full(count, float(value)))


def _ignored_places(grid: CellGrid, source: TableSource) -> set[int]:
    ignored: set[int] = set()
    for header in source.ignore:
        places = grid.places_of(header)
        if not places:
            intake.note("{file}: has no column {header!r}, which ignore lists", grid.name, header)
        ignored.update(places)
    return ignored


def _column_places(grid: CellGrid, source: TableSource, known: Synonyms, ignored: set[int]) -> dict[str, int]:
    """In the file's order. A name from `columns` comes first, then the reader's own, then a usual synonym.

    A column that the reader does not know goes by its simplified header.
    """
    places = {name: grid.place_of(header, f"columns.{name}") for name, header in source.columns.items()}
    taken = ignored | set(places.values())
    labels = {place: label for place, label in enumerate(_labels(grid)) if label and place not in taken}
    names = own_names(known)
    for place, label in labels.items():
        name = names.get(label, label)
        outranked = name in source.columns or (name != label and name in labels.values())
        if outranked:
            continue
        if name in places and (name in known or not known):
            raise _two_columns(grid, source, name, {each: grid.headers[each] for each in (places[name], place)})
        places.setdefault(name, place)
    return dict(sorted(places.items(), key=lambda item: item[1]))


def _labels(grid: CellGrid) -> list[str]:
    labels = [re.sub(r"^(unnamed|index_level)_\d+$", "", simplified(header)) for header in grid.headers]
    first = next((place for place, label in enumerate(labels) if label), 0)
    if first and parse_term(grid.headers[first]) is not None:
        # A matrix with an empty corner.
        labels[first - 1] = "row_label"
    return labels


def _two_columns(grid: CellGrid, source: TableSource, name: str, headers: Mapping[int, str]) -> InputError:
    first, second = headers.values()
    message = f"{grid.name}: found the columns {first!r} and {second!r} for {name}, expected one"
    if name_key(first) == name_key(second):
        return InputError(f"{message}. Rename or remove the other in the file")
    mend = Mend(source.file, ("columns", name), first, f"or {second}", needs_user=True)
    return InputError(f"{message}. Choose under columns", [mend])
