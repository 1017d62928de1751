"""From death rates by year of birth, or by calendar year, to those that the people alive today will meet."""

import calendar
import datetime
from collections.abc import Mapping

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats

# A table by generation may go a little beyond those who are born already.
_UNBORN_YEARS = 10


def of_generations(by_birth_year: Mapping[int, Floats], today: datetime.date) -> Floats:
    """[age today, age attained].

    Those of one age are of two generations: some have had this year's birthday, and the others were born before.
    """
    nobody = np.full_like(next(iter(by_birth_year.values())), np.nan)

    def born_in(year: int) -> Floats:
        return np.stack([by_birth_year.get(year - age, nobody) for age in range(len(nobody))])

    had_birthday = _share_of_year_gone(today)
    younger, older = born_in(today.year), born_in(today.year - 1)
    mixed = had_birthday * younger + (1 - had_birthday) * older
    # At the table's edges, the larger of the two stands for both.
    return np.where(np.isnan(mixed), younger if had_birthday > 0.5 else older, mixed)


def along_diagonals(table: Table, by_calendar_year: Mapping[int, Floats], today: datetime.date) -> Floats:
    """[age today, age attained]. Rates are linear between the years that are given, and stay at the last one's.

    A year of the projection that straddles two calendar years takes its share of each.
    """
    years = sorted(by_calendar_year)
    _check_calendar_years(table, years[0], years[-1], today)
    rates = np.stack([by_calendar_year[year] for year in years])
    ages = np.arange(rates.shape[1])
    start = today.year + _share_of_year_gone(today)
    return np.column_stack([np.interp(start + attained - ages, years, rates[:, attained]) for attained in ages])


def doubt_unborn(table: Table, last_birth_year: int, today: datetime.date) -> None:
    if last_birth_year > today.year + _UNBORN_YEARS:
        found = say("years up to {last_birth_year}, which are taken for years of birth", last_birth_year)
        usual = say("none after {year}", today.year)
        advice = say("Beside file, set years: calendar to read the table along its diagonals, or else years: birth")
        intake.doubt(Doubt("table_years", table.name, found, usual, advice=advice))


def _check_calendar_years(table: Table, first: int, last: int, today: datetime.date) -> None:
    if first > today.year + 1:
        table.refuse(f"found calendar years from {first}, expected them from {today.year + 1} or before")
    if last <= today.year:
        found = say("calendar years that end in {last}, whose rates then hold for good", last)
        usual = say("a projected table")
        advice = say("If they are years of birth, set years: birth")
        intake.doubt(Doubt("table_years", table.name, found, usual, advice=advice))
    else:
        table.note("{file}: it is read along its diagonals, and the rates of {last} hold after that year", last)


def _share_of_year_gone(today: datetime.date) -> float:
    return today.timetuple().tm_yday / (365 + calendar.isleap(today.year))
