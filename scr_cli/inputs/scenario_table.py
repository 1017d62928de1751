"""Risk-neutral tables from another generator, or from aggregate."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.errors import InputError
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import Location, ReadingOptions, TableSource, resolve_path
from scr_cli.inputs.table import Table
from scr_cli.market import supplied
from scr_cli.market.generator import Generator
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample

_VARIABLE = r"deflator|equity|property|(?:zc|rate)_[1-9]\d?"
_COLUMNS = {
    "scenario": "simulation sim trial path trajectoire row_label",
    "year": "time t annee temps",
    "deflator": "deflateur",
    "equity": "action actions",
    "property": "real_estate immobilier",
    "weight": "poids",
    "unit": "",
    "aggregated": "",
}
_FEWEST_PATHS = 2
# In spot rate: above the rounding of a published curve.
_SAME_CURVE = 1.5e-5


class ScenarioSource(ReadingOptions):
    """One `file` with a row for each scenario and year; or a folder, or `files`, with one file for each variable."""

    file: Location | None = None
    files: dict[str, Location] = Field(default_factory=dict)
    """By variable: `deflator`, `equity`, `property`, and `zc_N` for prices or `rate_N` for spot rates."""
    compounding: Literal["annual", "continuous"] = "annual"
    """Of the spot rates."""
    antithetic: bool = False
    """Scenarios come in antithetic pairs, one after the other."""
    rebase: bool = False
    """Move the table from its own curve to the valuation curve."""
    correct: bool = False
    """Scale each variable so that its martingale test holds exactly."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        value = {"file": value} if isinstance(value, str | Path) else value
        if isinstance(value, dict) and value.get("file") and (folder := resolve_path(value["file"])).is_dir():
            files = {
                path.stem.lower(): path
                for path in sorted(folder.iterdir())
                if re.fullmatch(_VARIABLE, path.stem.lower())
            }
            return value | {"file": None, "files": files}
        return value

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if bool(self.file) == bool(self.files) or (self.files and "deflator" not in self.files):
            raise ValueError("expected one file, or else files named deflator, equity, property, zc_1 and so on")
        if unknown := [name for name in self.files if not re.fullmatch(_VARIABLE, name)]:
            raise ValueError(f"found {unknown[0]!r} in files, expected deflator, equity, property, zc_N or rate_N")
        return self

    def table_at(self, path: Path) -> Table:
        options = {name: getattr(self, name) for name in ReadingOptions.model_fields}
        return read_table(TableSource(file=path, **options), _COLUMNS)


@dataclass(frozen=True)
class SuppliedTable:
    table: ScenarioTable
    sample: Sample
    aggregated: bool
    warnings: list[str]


@dataclass(frozen=True)
class _Grids:
    name: str
    variables: dict[str, Floats]
    """[year, path], from `first_year`."""
    first_year: int
    by_path: dict[str, Floats]


def read_scenario_table(source: ScenarioSource, generator: Generator, needs_property: bool) -> SuppliedTable:
    grids = _long_layout(source, source.file) if source.file else _wide_layout(source)
    name, horizon, curve = grids.name, generator.horizon, generator.curve
    if (last := grids.first_year + len(grids.variables["deflator"]) - 1) < horizon:
        raise InputError(f"{name}: found {last} years, expected at least the horizon of {horizon}")
    variables = {key: grid[: horizon + 1 - grids.first_year] for key, grid in grids.variables.items()}
    if missing := [key for key in ("equity", "property")[: 1 + needs_property] if key not in variables]:
        raise InputError(f"{name}: found no {missing[0]}, expected its total-return index")
    sample, deflator = _sample(grids, source), _from_one(variables["deflator"], grids.first_year)
    equity = _from_one(variables["equity"], grids.first_year)
    real_estate = _from_one(variables["property"], grids.first_year) if "property" in variables else 1 / deflator

    given, prices = _bond_prices(variables, source, name, longest=len(curve.prices) - 1 - horizon)
    if grids.first_year:
        if source.rebase:
            raise InputError(f"{name}: found no year 0, which rebase needs to know the table's own curve")
        prices = np.concatenate([np.broadcast_to(curve.prices[given, None], prices.shape[1:])[None], prices])
    if np.ptp(prices[0], axis=1).max() > 1e-9:
        raise InputError(f"{name}: found scenarios that differ at year 0, expected one curve there")
    gap = float(np.abs(np.log(prices[0, :, 0] / curve.prices[given]) / given).max())
    if gap > _SAME_CURVE and not source.rebase:
        raise InputError(
            f"{name}: its curve at year 0 is up to {1e4 * gap:.1f} bp from the valuation curve. Set rebase to true"
        )
    own = supplied.own_curve(curve, given, deflator, prices, sample) if source.rebase else curve
    prices[0] = own.prices[given, None]
    table = ScenarioTable(
        own, deflator, supplied.filled_prices(own, given, prices, generator.maturities), equity, real_estate
    )
    short = (
        f"{name} stops at {given[-1]}-year bonds. Longer rates, up to {generator.maturities}, move as that one does."
    )
    aggregated = bool(np.any(grids.by_path.get("aggregated", 0)))
    table = supplied.rebased(table, curve) if source.rebase else table
    return SuppliedTable(table, sample, aggregated, [short] if given[-1] < generator.maturities else [])


def _from_one(index: Floats, first_year: int) -> Floats:
    return np.vstack([np.ones(index.shape[1]), index]) if first_year else index / index[0]


def _bond_prices(
    variables: Mapping[str, Floats], source: ScenarioSource, name: str, longest: int
) -> tuple[Ints, Floats]:
    prices = {}
    for key, grid in sorted(variables.items()):
        kind, _, term = key.partition("_")
        if term and int(term) <= longest:
            rates = grid if source.compounding == "continuous" or kind == "zc" else np.log1p(grid)
            prices[int(term)] = grid if kind == "zc" else np.exp(-int(term) * rates)
    if not prices:
        raise InputError(f"{name}: found no zero-coupon prices (zc_1, zc_5…) and no spot rates (rate_1, rate_5…)")
    return np.array(sorted(prices)), np.stack([prices[term] for term in sorted(prices)], axis=1)


def _sample(grids: _Grids, source: ScenarioSource) -> Sample:
    count = grids.variables["deflator"].shape[1]
    weights = grids.by_path.get("weight", np.ones(count))
    units = grids.by_path.get("unit", np.arange(count) // (1 + source.antithetic))
    runs = np.cumsum(np.diff(units, prepend=units[0]) != 0)
    if runs[-1] + 1 != len(np.unique(units)) or runs[-1] + 1 < _FEWEST_PATHS or weights.sum() <= 0:
        raise InputError(
            f"{grids.name}: expected two or more scenarios or units with some weight, each unit in one run"
        )
    return Sample(weights / weights.sum(), runs)


def _values(table: Table, column: str, variable: str) -> Floats:
    """A price far above that of a rate of −20% is in percent, or a rate."""
    kind, _, term = variable.partition("_")
    if kind == "rate":
        values = table.numbers(column, -0.5, 20)
        if abs(np.median(values)) > 0.25:
            table.refuse(f"the median of {variable} is {np.median(values):g}, expected decimals: 0.025 for 2.5%")
        return values
    return table.numbers(column, 1e-300, 1.25 ** int(term) if term else 1e300)


def _scenario_places(table: Table, column: str) -> Ints:
    """Scenarios go in order of their ids, as numbers where they all are."""
    ids, places = np.unique(table.texts(column), return_inverse=True)
    order = np.lexsort((ids, np.char.str_len(ids))) if np.char.isdigit(ids).all() else np.arange(len(ids))
    return np.argsort(order)[places]


def _by_path(table: Table, first_rows: Ints) -> dict[str, Floats]:
    return {
        name: table.numbers(name, 0, 1e18)[first_rows] for name in ("weight", "unit", "aggregated") if name in table
    }


def _long_layout(source: ScenarioSource, path: Path) -> _Grids:
    table = source.table_at(path)
    table.filled("deflator", needed=True)
    scenarios, years = _scenario_places(table, "scenario"), table.whole_numbers("year", 0, 200)
    count, first = int(scenarios.max()) + 1, min(int(years.min()), 1)
    order = table.unique_order("year", years * count + scenarios)
    if len(table) != count * (years.max() + 1 - first):
        short = np.bincount(scenarios)[scenarios] < years.max() + 1 - first
        table.require(
            "scenario", ~short, f"a row for each year from {first} to {years.max()}, and this scenario lacks one"
        )
    names = [name for name in table.cells if re.fullmatch(_VARIABLE, name)]
    variables = {name: _values(table, name, name)[order].reshape(-1, count) for name in names}
    return _Grids(table.name, variables, first, _by_path(table, order[:count]))


def _wide_layout(source: ScenarioSource) -> _Grids:
    """The first column holds the scenarios' ids, and the others' headers are years."""
    variables, shapes = {}, {}
    by_path: dict[str, Floats] = {}
    for variable, path in sorted(source.files.items()):
        table = source.table_at(path)
        years = {term: name for name, header in table.headers.items() if (term := parse_term(header)) is not None}
        if not years or sorted(years) != list(range(min(int(min(years)), 1), int(max(years)) + 1)):
            table.refuse("expected the headers 0, 1, 2… or 1, 2, 3…, with one column for each year")
        if (column := next(iter(table.cells))) in years.values():
            table.refuse("expected the scenarios' ids in the first column")
        order = table.unique_order(column, _scenario_places(table, column))
        variables[variable] = np.stack([_values(table, years[year], variable)[order] for year in sorted(years)])
        shapes[variable] = (sorted(years), table.texts(column)[order].tolist())
        if shapes[variable] != shapes["deflator"]:
            table.refuse(f"expected the same scenarios and years as {source.files['deflator']}")
        by_path |= _by_path(table, order)
    return _Grids(str(source.files["deflator"]), variables, int(shapes["deflator"][0][0]), by_path)
