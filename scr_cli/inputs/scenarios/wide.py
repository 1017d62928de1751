"""The wide layout: a file for each variable with years across, and perhaps one for each year's curve.

Each file is a matrix: scenarios down, and years or maturities across, with or without ids and a header.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from scr_cli.errors import InputError
from scr_cli.inputs import intake, numbers
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.grid import CellGrid
from scr_cli.inputs.reader import open_grid, table_from
from scr_cli.inputs.scenarios.grids import (
    BY_PATH,
    COLUMNS,
    Grids,
    SuppliedSeries,
    read_by_path,
    read_values,
    scenario_places,
)
from scr_cli.inputs.scenarios.source import CURVE_OF_YEAR, DRIVERS, INDICES, VARIABLE, ScenarioSource
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats, Ints

# The shortest bond of a curve is worth more than this, and its rate is less.
_PRICE_OR_RATE = 0.5
_LONGEST_MATURITY_READ = 99
_FIRST_CALENDAR_YEAR = 1900
# What R calls columns that have no name. The number is a position, and no year.
_POSITION = r"V\d+"
_NUMBERED = re.compile(r"(?i)(?:x|t|y|m|year|annee|année|an|maturity|maturite|maturité)[ _.=]?(\d+)")


@dataclass(frozen=True)
class _Matrix:
    table: Table
    columns: list[str]
    """Those that hold the values, from left to right."""
    labels: list[float] | None
    """Each one's year or maturity, or None if the file does not say."""
    order: Ints
    """The records, in order of scenario."""
    ids: list[str] | None
    """In that order."""


def read_wide(source: ScenarioSource, unwanted: Collection[str]) -> Grids:
    """The files of the `unwanted` variables are left unread."""
    deflators = _read_matrix(source.one_file(source.main_file), "deflator")
    variables: dict[str, SuppliedSeries] = {}
    by_path: dict[str, Floats] = {}
    for variable, path in sorted(source.files.items()):
        if variable in unwanted:
            usual = say("a volatility under market.{drivers}, without which this index is not used", DRIVERS[variable])
            paths = say("paths of {variable}", variable)
            intake.doubt(Doubt("unused_column", str(path), paths, usual, subjects=(variable,)))
        elif re.fullmatch(VARIABLE, variable):
            matrix = deflators if variable == "deflator" else _read_matrix(source.one_file(path), variable)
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


def _require_same_scenarios(matrix: _Matrix, deflators: _Matrix) -> None:
    count, expected = len(matrix.order), len(deflators.order)
    if count != expected:
        matrix.table.refuse(f"found {count} scenarios, expected the {expected} of {deflators.table.name}")
    if matrix.ids and deflators.ids and matrix.ids != deflators.ids:
        matrix.table.refuse(f"expected the same scenarios as {deflators.table.name}")
    if not np.array_equal(matrix.order, deflators.order) and None in (matrix.ids, deflators.ids):
        matrix.table.refuse(f"only one of this file and {deflators.table.name} has ids, so expected those in order")


def _by_year(matrix: _Matrix, variable: str, source: ScenarioSource) -> SuppliedSeries:
    values = np.stack([read_values(matrix.table, column, variable)[matrix.order] for column in matrix.columns])
    calendar_years = matrix.labels and matrix.labels[0] >= _FIRST_CALENDAR_YEAR and set(np.diff(matrix.labels)) == {1}
    if matrix.labels is None or calendar_years:
        first_year = 0 if _is_today(values[0], variable, source) else 1
        table = matrix.table
        table.note(
            "{file}: its headers count no years from today, so its first values are year {first_year}", first_year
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


def _from_yearly_curves(
    source: ScenarioSource, paths: dict[int, Path], deflators: _Matrix
) -> dict[str, SuppliedSeries]:
    years = sorted(paths)
    first_year = min(years[0], 1)
    if missing := sorted(set(range(first_year, years[-1])) - set(years)):
        raise InputError(f"scenarios.table.files: found no curve of year {missing[0]}, expected one for each year")
    curves = [_one_curve(source, paths[year], year, deflators) for year in years]
    for year, curve in zip(years, curves, strict=True):
        if list(curve) != list(curves[0]):
            raise InputError(f"{paths[year]}: expected the same maturities, and prices or rates, as {paths[years[0]]}")
    return {name: SuppliedSeries(np.stack([curve[name] for curve in curves]), first_year) for name in curves[0]}


def _one_curve(source: ScenarioSource, path: Path, year: int, deflators: _Matrix) -> dict[str, Floats]:
    """By variable, such as zc_5: its value in each scenario. Today's curve may be a single row."""
    matrix = _read_matrix(source.one_file(path), "curves")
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


def _read_matrix(source: TableSource, scaled_as: str) -> _Matrix:
    grid = open_grid(source, COLUMNS)
    has_header = source.header and not _starts_with_data(grid)
    if source.header and not has_header:
        grid = grid.without_header()
    table = table_from(grid, source, COLUMNS)

    names = [name for name in table.cells if name not in BY_PATH]
    has_labels = has_header and not all(re.fullmatch(_POSITION, table.headers[name]) for name in names[1:] or names)
    labels = {name: _label(table.headers[name]) for name in names} if has_labels else {}
    id_column = _id_column(table, names, labels)
    columns = [name for name in names if name != id_column and labels.get(name, 0) is not None]
    if not columns:
        table.refuse("found no column of values, expected the headers 0, 1, 2… or 1, 2, 3…, or no header")
    table = table.scaled_as(scaled_as, columns)
    numbered = [label for name in columns if (label := labels.get(name)) is not None] or None
    if id_column is None:
        intake.note("scenarios.table: files with no column of ids are matched by the order of their rows")
        return _Matrix(table, columns, numbered, np.arange(len(table)), None)
    order = table.unique_order(id_column, scenario_places(table, id_column))
    return _Matrix(table, columns, numbered, order, table.texts(id_column)[order].tolist())


def _label(header: str) -> float | None:
    if re.fullmatch(r"\d(\.\d*)?[eE][-+]\d\d", header):
        # As NumPy saves a number.
        return float(header)
    found = _NUMBERED.fullmatch(header)
    return float(found[1]) if found else parse_term(header)


def _starts_with_data(grid: CellGrid) -> bool:
    """Whether the first row is all numbers, apart from an id, that are not years or maturities in rising order."""
    cells = [header for header in grid.headers[1:] if header]
    text = numbers.bare(pa.array(cells, pa.string()))
    if not grid.header_row or not cells or not (numbers.readable(text, ".") | numbers.readable(text, ",")).all():
        return False
    labels = [_label(cell) for cell in cells]
    rising = [label for label in labels if label is not None]
    if len(rising) < len(labels) or np.any(np.diff(rising) <= 0):
        return True
    # Months may come first, but an index that happens to rise does not end on a whole number after another.
    return not all(label.is_integer() for label in rising[-2:])


def _id_column(table: Table, names: list[str], labels: dict[str, float | None]) -> str | None:
    """The first column, if its header is no year or, with no header to tell, if it counts the rows or holds text."""
    first = names[0]
    if labels:
        return first if labels[first] is None else None
    if table.matching(first, re.compile(r"[^\W\d]").match).mean() > 0.5:
        return first
    texts = table.texts(first)
    counts_rows = np.char.isdigit(texts).all() and len(np.unique(texts)) == len(texts) > 1
    return first if counts_rows else None
