"""One file of the wide layout: scenarios down, and years or maturities across, with or without ids and a header."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from scr_cli.inputs import intake, numbers
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.grid import CellGrid
from scr_cli.inputs.reader import open_grid, table_from
from scr_cli.inputs.scenarios.grids import BY_PATH, COLUMNS, scenario_places
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Ints

# What R calls columns that have no name. The number is a position, and no year.
_POSITION = r"V\d+"
_NUMBERED = re.compile(r"(?i)(?:x|t|y|m|year|annee|année|an|maturity|maturite|maturité)[ _.=]?(\d+)")


@dataclass(frozen=True)
class Matrix:
    table: Table
    columns: list[str]
    """Those that hold the values, from left to right."""
    labels: list[float] | None
    """Each one's year or maturity, or None if the file does not say."""
    order: Ints
    """The records, in order of scenario."""
    ids: list[str] | None
    """In that order."""


def read_matrix(source: TableSource, scaled_as: str) -> Matrix:
    grid = open_grid(source, COLUMNS)
    has_header = source.header and not _starts_with_data(grid)
    if source.header and not has_header:
        grid = grid.without_header()
    table = table_from(grid, source, COLUMNS)

    names = [name for name in table.cells if name not in BY_PATH]
    has_labels = has_header and not all(re.fullmatch(_POSITION, table.headers[name]) for name in names[1:] or names)
    labels = {name: _label(table.headers[name]) for name in names} if has_labels else {}
    id_column = _id_column(table, names, labels)
    columns = [name for name in names if name != id_column and labels.get(name, 0) is not None]
    if not columns:
        table.refuse("found no column of values, expected the headers 0, 1, 2… or 1, 2, 3…, or no header")
    table = table.scaled_as(scaled_as, columns)
    numbered = [label for name in columns if (label := labels.get(name)) is not None] or None
    if id_column is None:
        intake.note("scenarios.table: files with no column of ids are matched by the order of their rows")
        return Matrix(table, columns, numbered, np.arange(len(table)), None)
    order = table.unique_order(id_column, scenario_places(table, id_column))
    return Matrix(table, columns, numbered, order, table.texts(id_column)[order].tolist())


def _label(header: str) -> float | None:
    if re.fullmatch(r"\d(\.\d*)?[eE][-+]\d\d", header):
        # As NumPy saves a number.
        return float(header)
    found = _NUMBERED.fullmatch(header)
    return float(found[1]) if found else parse_term(header)


def _starts_with_data(grid: CellGrid) -> bool:
    """Whether the first row is all numbers, apart from an id, that are not years or maturities in rising order."""
    cells = [header for header in grid.headers[1:] if header]
    text = numbers.bare(pa.array(cells, pa.string()))
    if not grid.header_row or not cells or not (numbers.readable(text, ".") | numbers.readable(text, ",")).all():
        return False
    labels = [_label(cell) for cell in cells]
    rising = [label for label in labels if label is not None]
    if len(rising) < len(labels) or np.any(np.diff(rising) <= 0):
        return True
    # Months may come first, but an index that happens to rise does not end on a whole number after another.
    return not all(label.is_integer() for label in rising[-2:])


def _id_column(table: Table, names: list[str], labels: dict[str, float | None]) -> str | None:
    """The first column, if its header is no year or, with no header to tell, if it counts the rows or holds text."""
    first = names[0]
    if labels:
        return first if labels[first] is None else None
    if table.matching(first, re.compile(r"[^\W\d]").match).mean() > 0.5:
        return first
    texts = table.texts(first)
    counts_rows = np.char.isdigit(texts).all() and len(np.unique(texts)) == len(texts) > 1
    return first if counts_rows else None
