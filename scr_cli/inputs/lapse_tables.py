"""Lapse tables: rates by seniority, or by age and seniority."""

import numpy as np
from pydantic import Field

from scr_cli.errors import Mend
from scr_cli.inputs.mortality import OLDEST
from scr_cli.inputs.numbers import outside
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.models.company.portfolio import LapseTable
from scr_cli.numerics.arrays import Floats, Ints

_COLUMNS = {
    "seniority": "anciennete policy_year annee_police annee_contrat",
    "age": "alter row_label",
    "rate": "lapse_rate taux taux_rachat rachat_total rachats_totaux taux_rachat_total",
    "partial_rate": "partial rachat_partiel rachats_partiels taux_rachat_partiel",
}
_USUAL_RATE = (0.001, 0.25)


class LapseSource(TableSource):
    """A table of lapse rates."""

    first_year: int = Field(default=0, ge=0, le=1)
    """What the file calls a contract's first year: 0 if it counts completed years, and 1 if it counts policy years."""


def read_lapse_table(source: LapseSource) -> LapseTable:
    """A row for each seniority or each pair of age and seniority; or a row for each age, under seniorities as headers.

    A rate holds from its age and seniority up to the next that the file lists, and the youngest age for all below it.
    """
    table = read_table(source, _COLUMNS)
    by_seniority = {int(name): name for name in table.cells if name.isdecimal() and int(name) <= OLDEST}
    if by_seniority and "seniority" not in table:
        return _from_matrix(table.scaled_as("rate", by_seniority.values()), by_seniority, source.first_year)
    columns = all_of(
        {
            "seniority": lambda: table.whole_numbers("seniority", 0, OLDEST),
            "age": lambda: table.whole_numbers("age", 0, OLDEST) if "age" in table else np.zeros(len(table), np.int64),
            "rate": lambda: _rates(table, "rate"),
            "partial": lambda: _rates(table, "partial_rate") if "partial_rate" in table else None,
        }
    )
    ages, seniorities, partial = columns["age"], columns["seniority"], columns["partial"]
    table.unique_order("seniority", ages * (OLDEST + 1) + seniorities)
    total = _grid(table, ages, seniorities, columns["rate"], source.first_year)
    return LapseTable(total, None if partial is None else _grid(table, ages, seniorities, partial, source.first_year))


def _from_matrix(table: Table, headers: dict[int, str], first_year: int) -> LapseTable:
    ages = table.whole_numbers("age", 0, OLDEST)
    table.unique_order("age", ages)
    rates = np.concatenate([_rates(table, header) for header in headers.values()])
    seniorities = np.repeat(list(headers), len(ages))
    return LapseTable(_grid(table, np.tile(ages, len(headers)), seniorities, rates, first_year), None)


def _require_first_year(table: Table, lowest: int, first_year: int) -> None:
    if lowest == first_year:
        return
    reason = f"found seniorities from {lowest}, expected them from {first_year}, a contract's first year"
    if lowest > 1:
        table.refuse(reason)
    # A table from 1 may also be one of completed years that lacks its first row.
    mend = Mend(table.source.file, ("first_year",), lowest, f"if {lowest} is a contract's first year", needs_user=True)
    table.refuse(f"{reason}. If the file calls that year {lowest}, set first_year: {lowest} beside file", [mend])


def _rates(table: Table, column: str) -> Floats:
    rates, (low, high) = table.numbers(column, 0, 1), _USUAL_RATE
    usual = say("{low:.1%} to {high:.0%}, or 0", low, high)
    RowDoubts(table, table.row_ids).add("lapse_rate", column, (rates != 0) & outside(rates, low, high), usual)
    return rates


def _grid(table: Table, ages: Ints, seniorities: Ints, rates: Floats, first_year: int) -> Floats:
    """[age, completed years], from 0 to the last that is listed of each."""
    listed_ages, rows = np.unique(ages, return_inverse=True)
    listed_seniorities, columns = np.unique(seniorities, return_inverse=True)
    _require_first_year(table, int(listed_seniorities[0]), first_year)
    listed = np.full((len(listed_ages), len(listed_seniorities)), np.nan)
    listed[rows, columns] = rates
    for row, column in np.argwhere(np.isnan(listed))[:1]:
        pair = f"age {listed_ages[row]} and seniority {listed_seniorities[column]}"
        table.refuse(f"found no row for {pair}, expected one for each pair of those that are listed")

    def bands(starts: Ints) -> Ints:
        return np.maximum(np.searchsorted(starts, np.arange(starts[-1] + 1), side="right") - 1, 0)

    return listed[np.ix_(bands(listed_ages), bands(listed_seniorities - first_year))]
