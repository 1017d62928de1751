"""Array types, and the guard against NaN."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scr_cli.errors import ScrError
from scr_cli.messages import Message

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.str_]
# Columns by name, all of one length.
Columns = dict[str, NDArray[Any]]
_MOST_NUMBERS = 2**62


def require_finite(values: Floats, what: str) -> None:
    """Stop rather than let a NaN or an overflow reach a result."""
    bad = np.count_nonzero(~np.isfinite(values))
    if bad:
        raise ScrError(f"{what}: {bad} of {values.size} values are not finite numbers")


def mix(matrix: Floats, rows: Floats) -> Floats:
    """matrix @ rows, summed in a fixed order: unlike BLAS, a column's result ignores its neighbours."""
    mixed = np.zeros((len(matrix), *rows.shape[1:]))
    for i, j in zip(*np.nonzero(matrix), strict=True):
        mixed[i] += matrix[i, j] * rows[j]
    return mixed


def nulls(count: int) -> Floats:
    """A column whose values are unknown. It is stored as nulls."""
    return np.ma.MaskedArray(np.zeros(count), mask=True)


def from_rows(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    return {name: as_column(cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)}


def as_column(cells: Sequence[Any]) -> Any:
    """An array of texts would lose the ids of its messages, so those are kept as objects."""
    return np.array(cells, object if any(isinstance(cell, Message) for cell in cells) else None)


def from_records(rows: Sequence[Mapping[str, Any]]) -> Columns:
    return {name: as_column([row[name] for row in rows]) for name in rows[0]}


def stacked(tables: Sequence[Columns]) -> Columns:
    """The rows of one table after another's. A column that a table lacks is null in its rows."""
    columns = {}
    for name in dict.fromkeys(name for table in tables for name in table):
        kind = next(table[name].dtype for table in tables if name in table)
        parts = [table[name] if name in table else np.zeros(_length(table), kind) for table in tables]
        is_null = [
            np.ma.getmask(part) | np.full(len(part), name not in table)
            for part, table in zip(parts, tables, strict=True)
        ]
        values, mask = np.asarray(np.concatenate(parts)), np.concatenate(is_null)
        columns[name] = np.ma.MaskedArray(values, mask) if mask.any() else values
    return columns


def labelled(column: str, label: str, table: Columns) -> Columns:
    """The table, after a first column that has that label in every row."""
    return {column: as_column([label]).repeat(_length(table))} | table


def _length(table: Columns) -> int:
    return len(next(iter(table.values())))


def take_rows(table: Columns, rows: Bools | Ints) -> Columns:
    return {name: column[rows] for name, column in table.items()}


def grouped(table: Columns, column: str) -> dict[Any, Columns]:
    """The rows of each value of that column, in the order in which the values first come."""
    return {value: take_rows(table, table[column] == value) for value in dict.fromkeys(table[column].tolist())}


def distinct_rows(columns: Sequence[NDArray[Any]]) -> tuple[Ints, Ints]:
    """The first place of each distinct row, in sorted order, and each place's number in that order."""
    numbers, count = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        # Most terms of a large table are the same in every row.
        if (column != column[:1]).any():
            values = np.unique(column)
            if count * len(values) > _MOST_NUMBERS:
                used, numbers = np.unique(numbers, return_inverse=True)
                count = len(used)
            numbers, count = numbers * len(values) + np.searchsorted(values, column), count * len(values)
    _, firsts, numbers = np.unique(numbers, return_index=True, return_inverse=True)
    return firsts, numbers
