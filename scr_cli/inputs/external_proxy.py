"""Fitting and validation points from an insurer's own ALM model."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.inputs.numbers import matches
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Floats, Texts
from scr_cli.numerics.quantiles import FEWEST_SCENARIOS
from scr_cli.settings import Amount, Settings

_LARGEST = 1e18


class PointTables(Settings):
    """Ids match the two files: the column `scenario` or `id`, or else the first."""

    factors: TableSource
    """A row for each scenario, and a column for each factor."""
    results: TableSource | None = None
    """Left out if `factors` holds the results too."""


class ExternalProxy(Settings):
    """Fit on your own model's tables, in place of `model`."""

    fitting: PointTables
    validation: PointTables | None = None
    real_world: TableSource | None = None
    """Factors of one-year scenarios, for the SCR."""
    factors: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The factors' columns. If left out, all but the id and the results."""
    result: str = "own_funds"
    """The results' column, unless a file of results has only one. NAME_se may give its standard error."""
    own_funds: float
    """Today's, of which errors are shares."""
    own_funds_se: Amount = 0.0
    one_year_discount: float | None = Field(default=None, gt=0.7, le=1.1)
    """P(0, 1). Needed with `real_world`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.real_world and self.one_year_discount is None:
            raise ValueError("real_world gives an SCR, which needs one_year_discount")
        if not self.own_funds:
            raise ValueError("own_funds should not be 0, as errors are shares of it")
        return self


@dataclass(frozen=True)
class Points:
    ids: Texts
    variables: dict[str, Floats]
    values: Floats
    se: Floats | None


@dataclass(frozen=True)
class ExternalPoints:
    fitting: Points
    validation: Points | None
    real_world: dict[str, Floats] | None


def read_external_points(settings: ExternalProxy) -> ExternalPoints:
    fitting = _read_points(settings.fitting, settings.factors, settings.result)
    names = tuple(fitting.variables)
    validation = _read_points(settings.validation, names, settings.result) if settings.validation else None
    real_world = None
    if settings.real_world:
        table = read_table(settings.real_world)
        if len(table) < FEWEST_SCENARIOS:
            table.refuse(f"found {len(table)} scenarios, expected at least {FEWEST_SCENARIOS}")
        factors = np.stack([table.numbers(name, -_LARGEST, _LARGEST) for name in names])
        real_world = dict(zip(names, factors[:, np.lexsort(factors)], strict=True))
    return ExternalPoints(fitting, validation, real_world)


def _read_points(tables: PointTables, names: tuple[str, ...] | None, result: str) -> Points:
    factors, ids = _by_id(tables.factors)
    results = factors
    if tables.results:
        results, result_ids = _by_id(tables.results)
        results.require(_id_column(results), np.isin(result_ids, ids), f"a scenario of {factors.name}")
        factors.require(_id_column(factors), np.isin(ids, result_ids), f"a scenario with a result in {results.name}")
        if len(others := _beside_the_id(results)) == 1:
            result = others[0]
    error = f"{result}_se"
    names = names or tuple(name for name in _beside_the_id(factors) if name not in (result, error))
    if not names:
        factors.refuse("found no column of factors, expected at least one after the id")
    for name in names:
        if not name.isidentifier():
            factors.refuse(f"found the factor {name!r}, expected a name of letters, digits and underscores")
    return Points(
        ids,
        {name: factors.numbers(name, -_LARGEST, _LARGEST) for name in names},
        results.numbers(result, -_LARGEST, _LARGEST),
        results.numbers(error, 0, _LARGEST) if error in results else None,
    )


def _id_column(table: Table) -> str:
    return next(name for name in ("scenario", "id", *table.cells) if name in table)


def _beside_the_id(table: Table) -> list[str]:
    return [name for name in table.cells if name != _id_column(table)]


def _by_id(source: TableSource) -> tuple[Table, Texts]:
    table = read_table(source)
    column = _id_column(table)
    # A file with no ids would otherwise lose its first factor without a word.
    fractions = matches(table.cells[column].as_text(), r"^-?\d*[.,]\d*[1-9]\d*$")
    table.require(column, ~fractions, "a scenario's id in the first column")
    table = table.sorted_by(column, table.texts(column))
    return table, table.texts(column)
