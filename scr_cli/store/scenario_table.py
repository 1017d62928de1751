"""Risk-neutral tables as stored and exported."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.csv

from scr_cli.market.drivers.driver import DriverPaths
from scr_cli.market.generator import Generator
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.estimates import Sample
from scr_cli.store.results import Stored

Layout = Literal["long", "wide"]


def _variables(table: ScenarioTable) -> dict[str, Floats]:
    bonds = {f"zc_{term + 1}": table.zero_coupon[:, term] for term in range(table.maturities)}
    drivers = {driver.law.column: driver.levels() for driver in table.drivers.values()}
    return {"deflator": table.deflator, **table.indices, **drivers, **bonds}


def _by_path(sample: Sample, aggregated: bool) -> Columns:
    """Ids count from 1."""
    columns: Columns = {"scenario": np.arange(1, len(sample) + 1, dtype=np.int32), "weight": sample.weights}
    columns["unit"] = sample.units.astype(np.int32)
    return columns | ({"aggregated": np.ones(len(sample), np.int8)} if aggregated else {})


def scenario_rows(table: ScenarioTable, sample: Sample, aggregated: bool = False) -> list[Columns]:
    """One row a scenario and year, in one part a year, so that no array is copied."""
    by_path, variables = _by_path(sample, aggregated), _variables(table)
    return [
        {"scenario": by_path["scenario"], "year": np.full(len(table), year, np.int32)}
        | by_path
        | {name: grid[year] for name, grid in variables.items()}
        for year in range(table.years + 1)
    ]


def csv_files(table: ScenarioTable, sample: Sample, aggregated: bool, layout: Layout) -> dict[str, bytes]:
    """With every digit, so that reading them back gives the same numbers."""
    if layout == "long":
        return {"risk_neutral.csv": _csv(scenario_rows(table, sample, aggregated))}
    by_path, files = _by_path(sample, aggregated), {}
    for name, grid in _variables(table).items():
        first = by_path if name == "deflator" else {"scenario": by_path["scenario"]}
        files[f"{name}.csv"] = _csv([first | {str(year): values for year, values in enumerate(grid)}])
    return files


def _csv(parts: list[Columns]) -> bytes:
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.concat_tables(map(pa.table, parts)), sink)
    return bytes(sink.getvalue())


def load_sample(stored: Stored, name: str) -> Sample:
    first = next(stored.parts(name))
    return Sample(np.array(first["weight"]), first["unit"].astype(np.int64))


def load_scenarios(stored: Stored, name: str, generator: Generator) -> tuple[ScenarioTable, Sample]:
    """A stored table of that generator's shape, read year by year so that it is in memory once."""
    sample = load_sample(stored, name)
    dates, paths = generator.horizon + 1, len(sample)
    indices = {index: np.empty((dates, paths)) for index in generator.dynamics.indices()}
    zero_coupon = np.empty((dates, generator.maturities, paths))
    table = ScenarioTable(generator.curve, np.empty((dates, paths)), zero_coupon, indices)
    laws = generator.dynamics.random_drivers()
    grids = _variables(table) | {law.column: np.empty((dates, paths)) for law in laws.values()}
    for year, part in enumerate(stored.parts(name)):
        for column, grid in grids.items():
            grid[year] = part[column]
    drivers = {driver: DriverPaths.from_levels(law, grids[law.column]) for driver, law in laws.items()}
    return replace(table, drivers=drivers), sample
