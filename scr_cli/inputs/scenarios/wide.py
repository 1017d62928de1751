"""The wide layout: a file for each variable with years across, and perhaps one for each year's curve."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.scenarios.grids import Grids, SuppliedSeries, read_by_path, read_values
from scr_cli.inputs.scenarios.matrix import Matrix, read_matrix
from scr_cli.inputs.scenarios.source import CURVE_OF_YEAR, DRIVERS, INDICES, VARIABLE, ScenarioSource
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats

# The shortest bond of a curve is worth more than this, and its rate is less.
_PRICE_OR_RATE = 0.5
_LONGEST_MATURITY_READ = 99
_FIRST_CALENDAR_YEAR = 1900


def read_wide(source: ScenarioSource, unwanted: Collection[str]) -> Grids:
    """The files of the `unwanted` variables are left unread."""
    deflators = read_matrix(source.one_file(source.main_file), "deflator")
    variables: dict[str, SuppliedSeries] = {}
    by_path: dict[str, Floats] = {}
    for variable, path in sorted(source.files.items()):
        if variable in unwanted:
            usual = say("a volatility under market.{drivers}, without which this index is not used", DRIVERS[variable])
            intake.doubt(
                Doubt("unused_column", str(path), say("paths of {variable}", variable), usual, subjects=(variable,))
            )
        elif re.fullmatch(VARIABLE, variable):
            matrix = deflators if variable == "deflator" else read_matrix(source.one_file(path), variable)
            _require_same_scenarios(matrix, deflators)
            variables[variable] = _by_year(matrix, variable, source)
            by_path |= read_by_path(matrix.table, matrix.order)
    curves = {
        int(found[1]): path for name, path in source.files.items() if (found := re.fullmatch(CURVE_OF_YEAR, name))
    }
    if curves:
        if bonds := [name for name in variables if name.startswith(("zc_", "rate_"))]:
            raise InputError(
                f"scenarios.table.files: found both {bonds[0]} and a curve for each year, expected one way"
            )
        variables |= _from_yearly_curves(source, curves, deflators)
    return Grids(str(source.main_file), variables, by_path)


def _require_same_scenarios(matrix: Matrix, deflators: Matrix) -> None:
    count, expected = len(matrix.order), len(deflators.order)
    if count != expected:
        matrix.table.refuse(f"found {count} scenarios, expected the {expected} of {deflators.table.name}")
    if matrix.ids and deflators.ids and matrix.ids != deflators.ids:
        matrix.table.refuse(f"expected the same scenarios as {deflators.table.name}")
    if not np.array_equal(matrix.order, deflators.order) and None in (matrix.ids, deflators.ids):
        matrix.table.refuse(f"only one of this file and {deflators.table.name} has ids, so expected those in order")


def _by_year(matrix: Matrix, variable: str, source: ScenarioSource) -> SuppliedSeries:
    values = np.stack([read_values(matrix.table, column, variable)[matrix.order] for column in matrix.columns])
    calendar_years = matrix.labels and matrix.labels[0] >= _FIRST_CALENDAR_YEAR and set(np.diff(matrix.labels)) == {1}
    if matrix.labels is None or calendar_years:
        first_year = 0 if _is_today(values[0], variable, source) else 1
        intake.note(
            "{file}: its headers count no years from today, so its first values are year {first_year}",
            matrix.table.name,
            first_year,
        )
        return SuppliedSeries(values, first_year)
    years = sorted(matrix.labels)
    if years[0] not in (0, 1) or years != list(range(int(years[0]), int(years[0]) + len(years))):
        matrix.table.refuse("expected the headers 0, 1, 2… or 1, 2, 3…, with one column for each year")
    return SuppliedSeries(values[np.argsort(matrix.labels)], int(years[0]))


def _is_today(values: Floats, variable: str, source: ScenarioSource) -> bool:
    """Today is the same in every scenario. So may the first year's deflator be, but that one is not 1."""
    if variable == "deflator":
        return bool(np.all(values == 1))
    if variable in (*INDICES, *DRIVERS) and source.indices != "levels":
        return bool(np.all(values == (source.indices == "factors")))
    return bool(np.ptp(values) == 0)


def _from_yearly_curves(source: ScenarioSource, paths: dict[int, Path], deflators: Matrix) -> dict[str, SuppliedSeries]:
    years = sorted(paths)
    first_year = min(years[0], 1)
    if missing := sorted(set(range(first_year, years[-1])) - set(years)):
        raise InputError(f"scenarios.table.files: found no curve of year {missing[0]}, expected one for each year")
    curves = [_one_curve(source, paths[year], year, deflators) for year in years]
    for year, curve in zip(years, curves, strict=True):
        if list(curve) != list(curves[0]):
            raise InputError(f"{paths[year]}: expected the same maturities, and prices or rates, as {paths[years[0]]}")
    return {name: SuppliedSeries(np.stack([curve[name] for curve in curves]), first_year) for name in curves[0]}


def _one_curve(source: ScenarioSource, path: Path, year: int, deflators: Matrix) -> dict[str, Floats]:
    """By variable, such as zc_5: its value in each scenario. Today's curve may be a single row."""
    matrix = read_matrix(source.one_file(path), "curves")
    table = matrix.table
    if not (year == 0 and len(table) == 1):
        _require_same_scenarios(matrix, deflators)
    shortest = table.numbers(matrix.columns[0], -1e300, 1e300)
    kind = "zc" if np.median(shortest) > _PRICE_OR_RATE else "rate"
    maturities = matrix.labels
    if maturities is None:
        first = 0 if np.all(shortest == 1) else 1
        maturities = list(range(first, first + len(matrix.columns)))
        intake.note(
            "scenarios.table: curves with no header are taken to have the maturities {first}, {other_first}…",
            first,
            first + 1,
        )
    curve = {}
    for column, maturity in zip(matrix.columns, maturities, strict=True):
        if float(maturity).is_integer() and 1 <= maturity <= _LONGEST_MATURITY_READ:
            variable = f"{kind}_{int(maturity)}"
            values = read_values(table, column, variable)[matrix.order]
            curve[variable] = np.broadcast_to(values, len(deflators.order))
        else:
            table.filled(column)
            intake.note(
                "scenarios.table: only whole maturities from 1 to {most} years are used", _LONGEST_MATURITY_READ
            )
    return curve
