"""A supplied table as numbers, whichever layout it came in; and the long one, with a row for each scenario and year."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.scenarios.source import DRIVERS, INDICES, VARIABLE, ScenarioSource
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Floats, Ints

COLUMNS = {
    "scenario": "simulation sim trial path trajectoire row_label",
    "year": "time t annee temps",
    "deflator": "deflateur",
    "equity": "action actions",
    "property": "real_estate immobilier",
    "inflation": "price_index cpi ipc indice_prix",
    "survival": "survie",
    "weight": "poids",
    "unit": "",
    "aggregated": "",
}
BY_PATH = ("weight", "unit", "aggregated")


@dataclass(frozen=True)
class SuppliedSeries:
    """One variable."""

    values: Floats
    """[year, path]"""
    first_year: int
    """0 or 1."""

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.values) - 1

    def years(self, first: int, last: int) -> Floats:
        return self.values[first - self.first_year : last + 1 - self.first_year]

    def from_one(self, horizon: int) -> Floats:
        """[year, path], from 1 at year 0."""
        if self.first_year == 0:
            return np.asarray(self.years(0, horizon) / self.values[0])
        return with_today(self.years(1, horizon))


@dataclass(frozen=True)
class Grids:
    name: str
    variables: dict[str, SuppliedSeries]
    by_path: dict[str, Floats]
    """Those of BY_PATH that the table has."""


def with_today(later: Floats) -> Floats:
    return np.vstack([np.ones(later.shape[1]), later])


def read_values(table: Table, column: str, variable: str) -> Floats:
    """A price far above that of a rate of −20% is in percent, or a rate."""
    kind, _, term = variable.partition("_")
    if kind == "rate":
        values = table.numbers(column, -0.5, 20)
        if abs(median := np.median(values)) > 0.25:
            raise InputError(f"{table.name}: the median of {variable} is {median:g}, expected decimals: 0.025 for 2.5%")
        return values
    if kind in INDICES or kind in DRIVERS:
        # Whether these are levels or returns is settled on the whole series.
        return table.numbers(column, -1e300, 1e300)
    return table.numbers(column, 1e-300, 1.25 ** int(term) if term else 1e300)


def scenario_places(table: Table, column: str) -> Ints:
    """Scenarios go in order of their ids, as numbers where they all are."""
    ids, places = np.unique(table.texts(column), return_inverse=True)
    order = np.lexsort((ids, np.char.str_len(ids))) if np.char.isdigit(ids).all() else np.arange(len(ids))
    return np.argsort(order)[places]


def read_by_path(table: Table, first_rows: Ints) -> dict[str, Floats]:
    return {name: table.numbers(name, 0, 1e18)[first_rows] for name in BY_PATH if name in table}


def read_long(source: ScenarioSource, unwanted: Collection[str]) -> Grids:
    """The `unwanted` variables are left unused."""
    table = read_table(source.one_file(source.main_file), COLUMNS)
    table.filled("deflator", needed=True)
    years = table.whole_numbers("year", 0, 200)
    scenarios = scenario_places(table, "scenario") if "scenario" in table else _by_position(table, years)
    count, first, last = int(scenarios.max()) + 1, min(int(years.min()), 1), int(years.max())
    order = table.unique_order("year", years * count + scenarios)
    complete = np.bincount(scenarios)[scenarios] == last + 1 - first
    expected = f"a row for each year from {first} to {last}, and this scenario lacks one"
    table.require("scenario" if "scenario" in table else "year", complete, expected)
    names = [name for name in table.cells if re.fullmatch(VARIABLE, name) and name not in unwanted]
    variables = {
        name: SuppliedSeries(read_values(table, name, name)[order].reshape(-1, count), first) for name in names
    }
    return Grids(table.name, variables, read_by_path(table, order[:count]))


def _by_position(table: Table, years: Ints) -> Ints:
    """With no ids, the nth row of each year belongs to the nth scenario."""
    table.note("{file}: has no column of scenarios, so they are told apart by the order of the rows")
    order = np.argsort(years, kind="stable")
    scenarios = np.empty(len(years), np.int64)
    scenarios[order] = np.arange(len(years)) - np.searchsorted(years[order], years[order])
    return scenarios
