"""Mortality tables: survivors or death rates, by age or by age and year of birth."""

import datetime
import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import Location, Name, TableSource, read_bytes
from scr_cli.inputs.table import Table
from scr_cli.inputs.workbook import Workbook, is_workbook
from scr_cli.numerics.arrays import Bools, Floats, Ints

OLDEST = 150
_SEXES = {
    "male": "men h m homme hommes manner th00_02 th_00_02 th0002 th tgh05 tgh_05",
    "female": "women f femme femmes frauen tf00_02 tf_00_02 tf0002 tf tgf05 tgf_05",
}
_COLUMNS = {"age": "x alter row_label", "birth_year": "generation annee_naissance year_birth geburtsjahr"} | {
    sex: " ".join(f"{name} lx_{name} qx_{name} {name}_lx {name}_qx" for name in (sex, *others.split()))
    for sex, others in _SEXES.items()
}
_UNISEX = ("lx", "qx", "survivors", "death_rate")


class MortalitySource(TableSource):
    """One file with a column or a sheet for each sex, or else `file` for men and `female_file` for women."""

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


def read_mortality(source: MortalitySource, horizon: int, today: datetime.date) -> Mortality:
    # Those aged x today were born, on average, x and a half years ago.
    birth_years = today.year - (today.month < 7) - np.arange(OLDEST + 1)
    readers = {sex: partial(_read_sex, each, sex, birth_years) for sex, each in _sources(source).items()}
    by_attained_age = np.stack(list(all_of(readers).values()))
    ages = np.arange(OLDEST + 1)
    rates = by_attained_age[:, ages[:, None], np.minimum(np.add.outer(ages, np.arange(horizon)), OLDEST)]
    return Mortality(str(source.file), np.nan_to_num(rates, nan=1.0), ~np.isnan(rates[:, :, 0]))


def _sources(source: MortalitySource) -> dict[str, MortalitySource]:
    female = {"file": source.female_file or source.file, "sheet": source.female_sheet or source.sheet}
    sources = {"male": source, "female": source.model_copy(update=female)}
    content = read_bytes(source.file)
    if source.sheet is None and source.female_file is None and is_workbook(content):
        sheets = Workbook(content, str(source.file)).sheets
        for sex in sources:
            named = [sheet for sheet in sheets if simplified(sheet) in (sex, *_SEXES[sex].split())]
            sources[sex] = sources[sex].model_copy(update={"sheet": named[0]} if named else {})
    return sources


def _read_sex(source: MortalitySource, sex: str, birth_years: Ints) -> Floats:
    """Death rates [age today, age attained], NaN where the table has nobody."""
    table = read_table(source, _COLUMNS)
    apart = bool(
        source.female_file or source.female_sheet or simplified(source.sheet or "") in f"{sex} {_SEXES[sex]}".split()
    )
    generations = {int(name): name for name in table.cells if re.fullmatch(r"(18|19|20|21)\d\d", name)}
    if generations and not apart:
        table.refuse("found one table by year of birth, expected one for each sex: set female_file or female_sheet")
    column = next((name for name in (sex, *_UNISEX) if name in table), sex)
    if generations:
        table = _by_age(table)
        by_birth_year = {year: _death_rates(table, name) for year, name in generations.items()}
    elif "birth_year" in table:
        years = table.whole_numbers("birth_year", 1800, 2200)
        by_birth_year = {
            year: _death_rates(_by_age(table.take(np.flatnonzero(years == year))), column) for year in np.unique(years)
        }
    else:
        return np.tile(_death_rates(_by_age(table), column), (OLDEST + 1, 1))
    return np.stack([by_birth_year.get(year, np.full(OLDEST + 1, np.nan)) for year in birth_years])


def _by_age(table: Table) -> Table:
    table = table.sorted_by("age", table.whole_numbers("age", 0, OLDEST))
    ages = table.whole_numbers("age", 0, OLDEST)
    table.require("age", np.append(True, np.diff(ages) == 1), "the next age, with no gap")
    return table


def _death_rates(table: Table, column: str) -> Floats:
    """By age from 0. Survivors fall with age, and death rates end higher than they start."""
    table.filled(column, needed=column not in table)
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
        table.require(column, values <= 1, "a death rate of at most 1; for rates per thousand, set scale to 0.001")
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
