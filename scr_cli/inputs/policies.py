"""A product's table of policies, read by the columns that the product declares."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.lots import fixed_order, one_spelling, read_ids
from scr_cli.inputs.maturities import read_maturities
from scr_cli.inputs.mortality import OLDEST, Mortality, read_sexes
from scr_cli.inputs.problems import Readers, all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource, Words
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.models.columns import LARGEST_AMOUNT, Column, Flag, Number, Sex, Text, YearsLeft, YearsSince
from scr_cli.numerics.arrays import Bools, Columns, Ints, take_rows

_ID_HEADERS = (
    "identifiant model_point mp id_mp num_mp numero police contrat numero_police numero_contrat policy_id "
    "n_contrat n_police no_contrat no_police"
)


_FLAGS = dict.fromkeys(["yes", "y", "true", "oui", "o", "vrai", "1", "brut", "brute"], 1.0)
_FLAGS |= dict.fromkeys(["no", "n", "false", "non", "faux", "0", "net", "nette"], 0.0)


class PolicySource(TableSource):
    """A table of model points or of annuities."""

    per_policy: Words = ()
    """Our names of the amounts that the file gives for one policy, as `[unit_reserve, floor]`. Each is multiplied by
    the row's `policies`.
    """


@dataclass(frozen=True)
class Lives:
    """The mortality tables that a file's policies follow."""

    table: Mortality
    by_product: Mapping[str, Mortality] = field(default_factory=dict)
    """For the products that have their own."""
    tariff: Mortality | None = None
    """On which all of them are reserved, if they are annuities."""

    def require_known(self, table: Table, column: str, sexes: Ints, ages: Ints, rows: Bools) -> None:
        """Refuse those of the `rows` whose age their tables have nobody at."""
        products = table.texts("product", needed=False)
        tables = [(products == name, own) for name, own in self.by_product.items()]
        tables.append((~np.isin(products, list(self.by_product)), self.table))
        if self.tariff:
            tables.append((rows, self.tariff))
        for served, mortality in tables:
            unknown = rows & served & ~mortality.known[sexes, ages]
            table.require(column, ~unknown, f"an age that {mortality.name} has survivors for")


def read_policies(
    source: TableSource, columns: Mapping[str, Column], lives: Lives | None, today: datetime.date
) -> Columns:
    """In order of id. Without `lives`, because a table could not be read, ages are not checked against them."""
    table = open_policies(source, columns)
    return in_fixed_order(all_of(column_readers(table, columns, lives, today)))


def open_policies(source: TableSource, columns: Mapping[str, Column]) -> Table:
    headers = {"id": _ID_HEADERS}
    for name, column in columns.items():
        headers[name] = column.headers
        if isinstance(column, YearsSince):
            headers[column.date_column] = column.date_headers
        elif isinstance(column, YearsLeft):
            headers["maturity_date"] = column.date_headers
    table = read_table(source, headers)
    _check_per_policy(table, columns)
    return table


def _per_policy(table: Table) -> tuple[str, ...]:
    return table.source.per_policy if isinstance(table.source, PolicySource) else ()


def _check_per_policy(table: Table, columns: Mapping[str, Column]) -> None:
    amounts = [
        name
        for name, column in columns.items()
        if isinstance(column, Number) and column.high == LARGEST_AMOUNT and name != "policies"
    ]
    for name in _per_policy(table):
        if name not in amounts:
            table.refuse(f"its option per_policy names {name!r}, expected one of {', '.join(amounts)}")
        if lacking := next((each for each in (name, "policies") if each not in table), None):
            found = say("{name} under the option per_policy, and no column {lacking}", name, lacking)
            usual = say("that it names an amount that the file has, beside a count of policies")
            intake.doubt(Doubt("unused_option", table.name, found, usual, subjects=("per_policy",)))


def column_readers(table: Table, columns: Mapping[str, Column], lives: Lives | None, today: datetime.date) -> Readers:
    """One for `id` and for each column, so that a refusal of one hides no other."""

    def needed(column: Sex | YearsSince) -> Bools:
        if column.needed_with is None:
            return np.ones(len(table), bool)
        return np.asarray(read(column.needed_with) != 0)

    def read(name: str) -> NDArray[Any]:
        match column := columns[name]:
            case Number():
                values = read_numbers(table, name, column, np.ones(len(table), bool))
                return values * read("policies") if name in _per_policy(table) else values
            case Text():
                return one_spelling(table.texts(name, needed=False), table.name, f"{name}s")
            case Flag():
                flags = table.converted(name, lambda text: _FLAGS.get(simplified(text)), "yes or no", needed=False)
                return np.asarray(flags == 1)
            case Sex():
                return read_sexes(table, name, needed(column))
            case YearsLeft():
                return read_maturities(table, name, today, OLDEST, needed=np.zeros(len(table), bool)).exact_years
            case YearsSince():
                given = years_or_date(table, name, column.date_column)
                years = _completed_years(table, given, given != name, needed(column), today)
                if lives and column.sex_column:
                    lives.require_known(table, given, read(column.sex_column), years, needed(column))
                return years

    return {"id": partial(read_ids, table)} | {name: partial(read, name) for name in columns}


def read_numbers(table: Table, name: str, column: Number, rows: Bools) -> NDArray[Any]:
    """A declared column of numbers. Unless it has a default, those `rows` must have a value."""
    values = table.numbers(name, column.low, column.high, needed=rows & (column.default is None))
    if column.default:
        values = np.where(table.filled(name), values, column.default)
    if not column.whole:
        return values
    table.require(name, values == np.round(values), "a whole number")
    return values.astype(np.int64)


def in_fixed_order(columns: Columns) -> Columns:
    return take_rows(columns, fixed_order(columns))


def years_or_date(table: Table, name: str, date_column: str) -> str:
    """Which of the two columns the file gives."""
    return date_column if date_column in table and name not in table else name


def _completed_years(table: Table, column: str, is_date: bool, needed: Bools, today: datetime.date) -> Ints:
    table = table.blanked(column, ~needed)
    if not is_date:
        return table.numbers(column, 0, OLDEST, needed).astype(np.int64)
    years = -table.years_from(today, column, today.year - 99, needed)
    table.require(column, (years >= 0) & (years <= OLDEST), f"a date in the {OLDEST} years up to {today}")
    return years.astype(np.int64)
