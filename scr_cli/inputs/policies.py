"""A product's table of policies, read by the columns that the product declares."""

import datetime
from collections.abc import Mapping
from functools import partial

import numpy as np

from scr_cli.inputs.lots import fixed_order, read_ids
from scr_cli.inputs.maturities import read_maturities
from scr_cli.inputs.mortality import OLDEST, Mortality
from scr_cli.inputs.problems import Readers, all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.sexes import read_sexes
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.models.columns import Column, Number, Sex, YearsLeft, YearsSince
from scr_cli.numerics.arrays import Columns, Floats, Ints

_ID_HEADERS = (
    "identifiant model_point mp id_mp num_mp numero police contrat numero_police numero_contrat policy_id "
    "n_contrat n_police no_contrat no_police"
)


def read_policies(
    source: TableSource, columns: Mapping[str, Column], mortality: Mortality | None, today: datetime.date
) -> Columns:
    """In order of id. Without a mortality table, because it could not be read, ages are not checked against it."""
    table = open_policies(source, columns)
    return in_fixed_order(all_of(column_readers(table, columns, mortality, today)))


def open_policies(source: TableSource, columns: Mapping[str, Column]) -> Table:
    headers = {"id": _ID_HEADERS}
    for name, column in columns.items():
        headers[name] = column.headers
        if isinstance(column, YearsSince):
            headers[column.date_column] = column.date_headers
        elif isinstance(column, YearsLeft):
            headers["maturity_date"] = column.date_headers
    return read_table(source, headers)


def column_readers(
    table: Table, columns: Mapping[str, Column], mortality: Mortality | None, today: datetime.date
) -> Readers:
    """One for `id` and for each column, so that a refusal of one hides no other."""

    def read(name: str) -> Floats | Ints:
        match column := columns[name]:
            case Number():
                return table.numbers(name, column.low, column.high, needed=not column.optional)
            case Sex():
                return read_sexes(table)
            case YearsLeft():
                return read_maturities(table, name, today, OLDEST, needed=np.zeros(len(table), bool)).years
            case YearsSince():
                return _years_since(table, name, column, mortality, today)

    return {"id": partial(read_ids, table)} | {name: partial(read, name) for name in columns}


def in_fixed_order(columns: Columns) -> Columns:
    order = fixed_order(columns)
    return {name: column[order] for name, column in columns.items()}


def years_or_date(table: Table, name: str, date_column: str) -> str:
    """Which of the two columns the file gives."""
    return date_column if date_column in table and name not in table else name


def _years_since(
    table: Table, name: str, column: YearsSince, mortality: Mortality | None, today: datetime.date
) -> Ints:
    given = years_or_date(table, name, column.date_column)
    if given == name:
        years = table.numbers(name, 0, OLDEST)
    else:
        years = -table.years_from(today, given, first_year=today.year - 99)
        table.require(given, (years >= 0) & (years <= OLDEST), f"a date in the {OLDEST} years up to {today}")
    completed = years.astype(np.int64)
    if mortality and column.sex_column:
        known = mortality.known[read_sexes(table), completed]
        table.require(given, known, f"an age that {mortality.name} has survivors for")
    return completed
