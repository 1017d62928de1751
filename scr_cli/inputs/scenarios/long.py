"""The long layout: one file, with a row for each scenario and year."""

import re
from collections.abc import Collection

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.scenarios.grids import COLUMNS, Grids, SuppliedSeries, read_by_path, read_values, scenario_places
from scr_cli.inputs.scenarios.source import VARIABLE, ScenarioSource
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Ints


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
    intake.note("{file}: has no column of scenarios, so they are told apart by the order of the rows", table.name)
    order = np.argsort(years, kind="stable")
    scenarios = np.empty(len(years), np.int64)
    scenarios[order] = np.arange(len(years)) - np.searchsorted(years[order], years[order])
    return scenarios
