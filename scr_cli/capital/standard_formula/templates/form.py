"""What a template is, and what it is filled from."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from scr_cli.capital.standard_formula.undertaking import Undertaking
from scr_cli.numerics.arrays import Columns

Cell = tuple[str, str, float]
"""Row, column and value."""


@dataclass(frozen=True)
class FormSource:
    figures: Mapping[str, float]
    unadjusted: Mapping[str, float]
    """The same, with a volatility adjustment of 0."""
    has_adjustment: bool
    company: Undertaking
    lines: Columns
    """The `line_table`."""


@dataclass(frozen=True)
class Form:
    code: str
    title: str
    rows: Mapping[str, tuple[str, str]]
    """By code: a short name for scripts, and a title."""
    columns: Mapping[str, str]
    """Titles, by code."""
    fill: Callable[[FormSource], Iterator[Cell]]


def in_column(column: str, values: Mapping[str, float]) -> Iterator[Cell]:
    """From values by row."""
    return ((row, column, value) for row, value in values.items())


def in_row(row: str, values: Mapping[str, float]) -> Iterator[Cell]:
    """From values by column."""
    return ((row, column, value) for column, value in values.items())


def named_figures(source: FormSource, form: Form, column: str, rows: str) -> Iterator[Cell]:
    """Those rows, apart by spaces, whose short name is that of a figure."""
    return in_column(column, {row: source.figures[form.rows[row][0]] for row in rows.split()})
