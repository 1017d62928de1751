"""Mortality tables: survivors or death rates, by age or by age and year of birth."""

import calendar
import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.sexes import is_sex, read_sexes
from scr_cli.inputs.source import Location, Name, TableSource, read_bytes
from scr_cli.inputs.table import Table
from scr_cli.inputs.workbook import Workbook, is_workbook
from scr_cli.models.company.portfolio import FEMALE, MALE
from scr_cli.numerics.arrays import Bools, Floats

OLDEST = 150
_SEXES = {
    "male": "men h m homme hommes manner th00_02 th_00_02 th0002 th tgh05 tgh_05",
    "female": "women f femme femmes frauen tf00_02 tf_00_02 tf0002 tf tgf05 tgf_05",
}
_CODES = {"male": MALE, "female": FEMALE}
_UNISEX = ("lx", "qx", "survivors", "death_rate")
_COLUMNS = {
    "age": "x alter row_label",
    "birth_year": "generation annee_naissance year_birth geburtsjahr",
    "sex": "sexe gender genre geschlecht",
    **{
        sex: " ".join(f"{name} lx_{name} qx_{name} {name}_lx {name}_qx" for name in (sex, *others.split()))
        for sex, others in _SEXES.items()
    },
    **dict.fromkeys(_UNISEX, ""),
}


class MortalitySource(TableSource):
    """One file with a column, rows or a sheet for each sex, or else `file` for men and `female_file` for women."""

    female_file: Location | None = None
    female_sheet: Name | None = None
    """With `sheet` for men, where the sheets' names do not tell the sex."""


@dataclass(frozen=True)
class Mortality:
    name: str
    death_rates: Floats
    """[sex, age today, years from today]; 1 past the end of the table."""
    known: Bools
    """[sex, age today]"""
    life_expectancy: Floats
    """Whole years left to live [sex, age today]."""
    only_sex: int | None
    """The one sex that every row of the table names, if it has a column of sexes and they are all the same."""


@dataclass(frozen=True)
class _OneSex:
    death_rates: Floats
    """[age today, age attained], NaN where the table has nobody."""
    labelled: int | None
    """The sex that the rows name, if they name one."""


def read_mortality(source: MortalitySource, horizon: int, today: datetime.date) -> Mortality:
    readers = {sex: partial(_read_sex, each, sex, today) for sex, each in _sources(source).items()}
    men, women = all_of(readers).values()
    ages = np.arange(OLDEST + 1)
    attained = np.minimum(np.add.outer(ages, ages), OLDEST)
    rates = np.stack([men.death_rates, women.death_rates])[:, ages[:, None], attained]
    known = ~np.isnan(rates[:, :, 0])
    rates = np.nan_to_num(rates, nan=1.0)
    life_expectancy = np.cumprod(1 - rates, axis=2).sum(axis=2)
    only_sex = men.labelled if men.labelled == women.labelled else None
    return Mortality(str(source.file), rates[:, :, :horizon], known, life_expectancy, only_sex)


def _sources(source: MortalitySource) -> dict[str, MortalitySource]:
    female = {"file": source.female_file or source.file, "sheet": source.female_sheet or source.sheet}
    sources = {"male": source, "female": source.model_copy(update=female)}
    content = read_bytes(source.file)
    if source.sheet is None and source.female_file is None and is_workbook(content):
        sheets = Workbook(content, str(source.file)).sheets
        for sex in sources:
            named = [sheet for sheet in sheets if simplified(sheet) in (sex, *_SEXES[sex].split())]
            sources[sex] = sources[sex].model_copy(update={"sheet": named[0]} if named else {})
    if source.female_file or source.female_sheet:
        # The header of the other sex may be in the other file only.
        for sex, other in (("male", "female"), ("female", "male")):
            columns = {name: header for name, header in source.columns.items() if name != other}
            sources[sex] = sources[sex].model_copy(update={"columns": columns})
    return sources


def _read_sex(source: MortalitySource, sex: str, today: datetime.date) -> _OneSex:
    table, labelled = _rows_of(read_table(source, _COLUMNS), _CODES[sex])
    generations = {int(name): name for name in table.cells if re.fullmatch(r"(18|19|20|21)\d\d", name)}
    column = next((name for name in (sex, *_UNISEX) if name in table), sex)
    if generations:
        own_sheet = simplified(source.sheet or "") in (sex, *_SEXES[sex].split())
        if not (source.female_file or source.female_sheet or own_sheet or labelled is not None):
            table.refuse("found one table by year of birth, expected one for each sex: set female_file or female_sheet")
        table = _by_age(table.scaled_as(sex, generations.values()))
        by_birth_year = {year: _death_rates(table, name, sex) for year, name in generations.items()}
    elif "birth_year" in table:
        years = table.whole_numbers("birth_year", 1800, 2200)
        by_birth_year = {
            year: _death_rates(_by_age(table.take(np.flatnonzero(years == year))), column, column)
            for year in np.unique(years)
        }
    else:
        return _OneSex(np.tile(_death_rates(_by_age(table), column, column), (OLDEST + 1, 1)), labelled)
    return _OneSex(_by_age_today(by_birth_year, today), labelled)


def _by_age_today(by_birth_year: Mapping[int, Floats], today: datetime.date) -> Floats:
    """Those of one age are of two generations: some have had this year's birthday, and the others were born before."""
    nobody = np.full(OLDEST + 1, np.nan)

    def born_in(year: int) -> Floats:
        return np.stack([by_birth_year.get(year - age, nobody) for age in range(OLDEST + 1)])

    had_birthday = today.timetuple().tm_yday / (365 + calendar.isleap(today.year))
    younger, older = born_in(today.year), born_in(today.year - 1)
    mixed = had_birthday * younger + (1 - had_birthday) * older
    # At the table's edges, the larger of the two stands for both.
    return np.where(np.isnan(mixed), younger if had_birthday > 0.5 else older, mixed)


def _rows_of(table: Table, sex: int) -> tuple[Table, int | None]:
    """In a table with a column of sexes, that sex's rows or, if it has none, the other's; and whose they are."""
    if "sex" not in table:
        return table, None
    labels = np.unique(table.texts("sex", needed=False))
    if len(labels) == 1 and not is_sex(labels[0]):
        # Such as U, for unisex.
        return table, None
    sexes = read_sexes(table)
    chosen = sex if (sexes == sex).any() else int(sexes[0])
    return table.take(np.flatnonzero(sexes == chosen)), chosen


def _by_age(table: Table) -> Table:
    table = table.sorted_by("age", table.whole_numbers("age", 0, OLDEST))
    ages = table.whole_numbers("age", 0, OLDEST)
    table.require("age", np.append(True, np.diff(ages) == 1), "the next age, with no gap")
    return table


def _death_rates(table: Table, column: str, scaled_by: str) -> Floats:
    """By age from 0. Survivors fall with age, and death rates end higher than they start.

    `scaled_by` is the name under which the option `scale` knows the column.
    """
    table.filled(column, needed=column not in table)
    file = table.source.file
    ages, values = table.whole_numbers("age", 0, OLDEST), table.numbers(column, 0, 1e12, needed=False)
    positive = np.flatnonzero(values > 0)
    if not len(positive):
        raise InputError(
            f"{table.name}, column {table.headers[column]}: found only zeros, expected survivors or death rates"
        )
    inside = (positive[0] <= np.arange(len(values))) & (np.arange(len(values)) <= positive[-1])
    table.filled(column, needed=inside)
    rates, living = np.full(OLDEST + 1, np.nan), values[inside]
    if living[-1] > living[0] or np.ptp(living) == 0:
        expected, mends = "a death rate of at most 1", []
        if column not in table.scale and values.max() <= 1_000 and np.mean(living > 1) > 0.2:
            scale, unit = (0.001, "per thousand") if values.max() > 100 else (0.01, "in percent")
            expected += f"; for rates {unit}, set scale to {scale}"
            mends.append(Mend(file, ("scale", scaled_by), scale, f"the column looks like rates {unit}"))
        table.require(column, values <= 1, expected, mends)
        rates[ages[inside]] = living
        rates[ages[inside][-1]] = 1
        left_alive = np.prod(1 - living)
    else:
        table.require(
            column,
            ~inside | (np.diff(values, prepend=np.inf) <= 0) | (np.arange(len(values)) == positive[0]),
            "survivors, who never grow in number with age",
        )
        rates[ages[inside]] = 1 - np.append(living[1:], 0) / living
        left_alive = values[-1] / living[0]
    if left_alive > 0.05:
        table.refuse(
            f"the column {table.headers[column]} stops while over 5% are alive, expected it to run to the end of life"
        )
    return rates
