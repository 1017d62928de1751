"""Years left to a maturity, from a number of years or from a date."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from scr_cli.inputs.dates import parse_date
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Bools, Floats, Ints

_ENDLESS = r"9{3,}(_0+)?|perp(etual|etuel|etuelle)?|viagere?|vie_entiere|whole_life|illimitee?"
# Exports put a date in 2199, 2999 or 9999 where there is none.
_FIRST_ENDLESS_YEAR = 2199
# A year of two digits this far back is a maturity that has passed, and not one in the next century.
_YEARS_BACK = 20


@dataclass(frozen=True)
class Maturities:
    column: str
    years: Ints
    """To the nearest year end, and at least the first. 0 where there is none."""
    exact_years: Floats
    endless: Bools
    """Where the file says that there is none, as 9999 does."""


def read_maturities(table: Table, column: str, today: datetime.date, longest: int, needed: Bools) -> Maturities:
    """From `column`, or else from `maturity_date`."""
    if column not in table and "maturity_date" in table:
        column = "maturity_date"
    endless = table.matching(column, _is_endless)
    table = table.blanked(column, endless)
    needed = needed & ~endless
    if column == "maturity_date" or table.holds_dates(column):
        table = table.blanked(column, ~needed & table.matching(column, re.compile("0+").fullmatch))
        years = table.years_from(today, column, today.year - _YEARS_BACK, needed)
        needed = needed | table.filled(column)
        table.require(column, years <= longest, f"a date within {longest} years, or 9999-12-31 for none")
    else:
        years = table.numbers(column, -longest, longest, needed)
    table.require(column, (years > 0) | (~needed & (years == 0)), f"a maturity after {today}; this one has matured")
    whole_years = np.where(years > 0, np.maximum(np.floor(years + 0.5), 1), 0)
    return Maturities(column, whole_years.astype(np.int64), years, endless)


def _is_endless(text: str) -> bool:
    if re.fullmatch(_ENDLESS, simplified(text)) and not text.startswith("-"):
        return True
    day = parse_date(text)
    return day is not None and day.year >= _FIRST_ENDLESS_YEAR
