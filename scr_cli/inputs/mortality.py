"""Mortality tables."""

from dataclasses import dataclass

import numpy as np

from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table, read_table
from scr_cli.numerics.arrays import Bools, Floats, Ints

_OLDEST = 150
_COLUMNS = (("male", "th00_02"), ("female", "tf00_02"))


@dataclass(frozen=True)
class Mortality:
    name: str
    death_rates: Floats
    """[sex, age today, years from today]; 1 past the end of the table."""
    known: Bools
    """[sex, age today]"""

    def covers(self, sex: Ints, age: Ints) -> Bools:
        return self.known[sex, age]


def read_mortality(source: TableSource, horizon: int) -> Mortality:
    """Survivors by age, one column for each sex."""
    table = read_table(source)
    table = table.sorted_by("age", table.whole_numbers("age", 0, _OLDEST))
    ages = table.whole_numbers("age", 0, _OLDEST)
    table.require("age", ages == ages[0] + np.arange(len(ages)), "the next age, with no gap")
    survivors = np.zeros((2, _OLDEST + horizon + 2))
    for sex, names in enumerate(_COLUMNS):
        survivors[sex, ages] = _survivors(table, next((name for name in names if name in table), names[0]))
    alive = survivors[:, :-1] > 0
    by_age = 1 - np.divide(survivors[:, 1:], survivors[:, :-1], out=np.zeros(alive.shape), where=alive)
    attained = np.add.outer(np.arange(_OLDEST + 1), np.arange(horizon))
    return Mortality(table.name, by_age[:, attained], alive[:, : _OLDEST + 1])


def _survivors(table: Table, column: str) -> Floats:
    survivors = table.numbers(column, 0, 1e12)
    table.require(column, np.append(True, np.diff(survivors) <= 0), "survivors, who never grow in number with age")
    if survivors[-1] > 0.05 * survivors[0]:
        table.refuse(
            f"the column {column} stops while over 5% are alive, expected a table that runs to the end of life"
        )
    return survivors
