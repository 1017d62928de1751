"""From an insurer's own ALM model: fitting and validation points, or scenarios to search and their own funds."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.inputs import digests
from scr_cli.inputs.numbers import matches
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.market.correlation import RiskFactors, require_correlation
from scr_cli.models.columns import LARGEST_AMOUNT
from scr_cli.numerics.arrays import Floats, Texts
from scr_cli.numerics.quantiles import FEWEST_SCENARIOS
from scr_cli.settings import Amount, Settings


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
        require_enough_scenarios(table)
        factors = np.stack([table.amounts(name) for name in names])
        real_world = dict(zip(names, factors[:, np.lexsort(factors)], strict=True))
    return ExternalPoints(fitting, validation, real_world)


def require_enough_scenarios(table: Table) -> None:
    if len(table) < FEWEST_SCENARIOS:
        table.refuse(f"found {len(table)} scenarios, expected at least {FEWEST_SCENARIOS}")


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
        {name: factors.amounts(name) for name in names},
        results.amounts(result),
        results.numbers(error, 0, LARGEST_AMOUNT) if error in results else None,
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


class ExternalSearch(Settings):
    """Search with your own ALM model, in place of `model`."""

    own_funds: float
    """Today's, before the risk margin."""
    own_funds_se: Amount = 0.0
    one_year_discount: float = Field(gt=0.7, le=1.1)
    """P(0, 1)."""
    scenarios: TableSource
    """Columns `scenario`, `criterion` (low is adverse) and the factors."""
    factors: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The factors' columns. If left out, all the others."""
    results: TableSource
    """Columns `scenario` and `own_funds`, in one year. It need not exist at first."""


@dataclass(frozen=True)
class ExternalScenarios:
    ids: Texts
    factors: Floats
    law: RiskFactors
    """The factors' names and sample correlation."""
    criterion: Floats | None
    own_funds: Floats
    """Infinite where the results file has none yet."""


def read_external(settings: ExternalSearch, needs_criterion: bool) -> ExternalScenarios:
    table = read_table(settings.scenarios)
    table = table.sorted_by("scenario", table.texts("scenario"))
    require_enough_scenarios(table)
    names = settings.factors or tuple(
        name for name in table.cells if name not in ("scenario", "criterion", "own_funds")
    )
    if not names:
        table.refuse("found no column of factors, expected at least one")
    factors = np.column_stack([table.amounts(name) for name in names])
    for name, column in zip(names, factors.T, strict=True):
        if np.ptp(column) == 0:
            table.refuse(f"the factor {name} is the same in every scenario, expected it to vary")
    correlation = np.atleast_2d(np.corrcoef(factors.T))
    try:
        require_correlation(correlation)
    except ValueError:
        table.refuse(f"one of the factors {', '.join(names)} is a combination of the others, expected none to be")
    criterion = table.amounts("criterion") if needs_criterion else None
    ids = table.texts("scenario")
    return ExternalScenarios(ids, factors, RiskFactors(names, correlation), criterion, _own_funds(settings, ids))


def _own_funds(settings: ExternalSearch, ids: Texts) -> Floats:
    own_funds = np.full(len(ids), np.inf)
    if not settings.results.file.exists():
        digests.record(settings.results.file, None)
        return own_funds
    table = read_table(settings.results, may_be_empty=True)
    table.require_column("own_funds")
    table = table.take(table.filled("own_funds"))
    table = table.sorted_by("scenario", table.texts("scenario"))
    table.require("scenario", np.isin(table.texts("scenario"), ids), f"a scenario of {settings.scenarios.file}")
    own_funds[np.searchsorted(ids, table.texts("scenario"))] = table.amounts("own_funds")
    return own_funds
