"""Mortality tables: survivors or death rates, by age alone, or also by year of birth or calendar year."""

import datetime
import re
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.mortality_years import along_diagonals, doubt_unborn, of_generations
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import open_grid, table_from
from scr_cli.inputs.source import Location, Name, TableSource, read_bytes
from scr_cli.inputs.table import Table
from scr_cli.inputs.workbook import Workbook, is_workbook
from scr_cli.messages import join, say
from scr_cli.models.company.portfolio import FEMALE, MALE
from scr_cli.numerics.arrays import Bools, Floats, Ints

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
    "calendar_year": "annee_calendaire annee_civile annee_projection projection_year kalenderjahr",
    "year": "annee jahr time_period",
    "sex": "sexe gender genre geschlecht",
    **{
        sex: " ".join(f"{name} lx_{name} qx_{name} {name}_lx {name}_qx" for name in (sex, *others.split()))
        for sex, others in _SEXES.items()
    },
    **dict.fromkeys(_UNISEX, ""),
}
_DERIVED = ("mx", "ax", "dx", "tx", "ex", "px")
_AGE_IN_WORDS = r"(?i)^(\d+) ?(?:ans?|years?)? ?(?:\+|(?:et|ou) (?:plus|\+)|(?:and|or) (?:over|more))?$"
_YEARS = (1700, 2200)
Years = Literal["birth", "calendar"]
_MEANINGS: dict[str, Years] = {"birth_year": "birth", "calendar_year": "calendar"}
_MEN = "m h 1 male man men homme hommes masculin mannlich"
_WOMEN = "f w 2 female woman women femme femmes feminin weiblich"
_SEX_WORDS = dict.fromkeys(_MEN.split(), "M") | dict.fromkeys(_WOMEN.split(), "F")


class MortalitySource(TableSource):
    """One file with a column, rows or a sheet for each sex, or else `file` for men and `female_file` for women."""

    female_file: Location | None = None
    """The women's table, where `file` has the men's."""
    female_sheet: Name | None = None
    """With `sheet` for men, where the sheets' names do not tell the sex."""
    years: Years | None = None
    """What the table's years are. With `calendar` it is read along its diagonals. If left out, years across are years
    of birth.
    """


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
    table, labelled = _rows_of(_open(source), _CODES[sex])
    across = {int(name): name for name in table.cells if re.fullmatch(r"(18|19|20|21)\d\d", name)}
    column = next((name for name in (sex, *_UNISEX) if name in table), sex)
    if across:
        own_sheet = simplified(source.sheet or "") in (sex, *_SEXES[sex].split())
        if not (source.female_file or source.female_sheet or own_sheet or labelled is not None):
            kind = "calendar year" if source.years == "calendar" else "year of birth"
            table.refuse(f"found one table by {kind}, expected one for each sex: set female_file or female_sheet")
        table = _by_age(table.scaled_as(sex, across.values()))
        by_year = {year: _death_rates(table, name, sex) for year, name in across.items()}
        meaning = source.years
    elif year_column := _year_column(table):
        meaning = _meaning_of_years(table, year_column, source.years)
        years = table.whole_numbers(year_column, *_YEARS)
        by_year = {
            year: _death_rates(_by_age(table.take(years == year)), column, column) for year in np.unique(years).tolist()
        }
    else:
        if source.years:
            found = say("the option years, which has no effect on a table of one year")
            intake.doubt(Doubt("unused_option", table.name, found, say("to leave it out"), subjects=("years",)))
        return _OneSex(np.tile(_death_rates(_by_age(table), column, column), (OLDEST + 1, 1)), labelled)
    if meaning == "calendar":
        return _OneSex(along_diagonals(table, by_year, today), labelled)
    if meaning is None:
        doubt_unborn(table, max(by_year), today)
    return _OneSex(of_generations(by_year, today), labelled)


def _open(source: MortalitySource) -> Table:
    """With plain ages, and without the columns that a full life table derives from its death rates."""
    grid = open_grid(source, _COLUMNS)
    # Lx, the years lived, differs from lx by its case alone.
    derived = (*_DERIVED, "lx") if {"lx", "Lx", "qx"} <= set(grid.headers) else _DERIVED
    named = {simplified(header) for header in source.columns.values()}
    if unused := [header for header in grid.headers if simplified(header) in set(derived) - named]:
        intake.note("{file}: the columns {unused} follow from the others, and are not used", grid.name, join(unused))
        source = source.model_copy(update={"ignore": (*source.ignore, *unused)})
    table = table_from(grid, source, _COLUMNS)
    return table.rewritten("age", lambda text: re.sub(_AGE_IN_WORDS, r"\1", text)) if "age" in table else table


def _year_column(table: Table) -> str | None:
    """A column that holds one calendar year only says which year the table is of."""
    if "birth_year" in table:
        return "birth_year"
    return next((name for name in ("calendar_year", "year") if len(np.unique(table.texts(name, False))) > 1), None)


def _meaning_of_years(table: Table, column: str, given: Years | None) -> Years:
    meaning = given or _MEANINGS.get(column)
    if meaning is None:
        header = table.headers[column]
        table.refuse(
            f"found several years in the column {header}, expected to be told what they are. Beside file, set years: "
            f"calendar to read along the diagonals, or years: birth, or keep one year with where: {{{header}: YEAR}}",
            [Mend(table.source.file, ("years",), "calendar", "or birth", needs_user=True)],
        )
    return meaning


def _rows_of(table: Table, sex: int) -> tuple[Table, int | None]:
    """In a table with a column of sexes, that sex's rows or, if it has none, the other's; and whose they are."""
    if "sex" not in table:
        return table, None
    labels = np.unique(table.texts("sex", needed=False))
    if len(labels) == 1 and simplified(labels[0]) not in _SEX_WORDS:
        # Such as U, for unisex.
        return table, None
    sexes = read_sexes(table, "sex", np.ones(len(table), bool))
    chosen = sex if (sexes == sex).any() else int(sexes[0])
    return table.take(sexes == chosen), chosen


def _by_age(table: Table) -> Table:
    table = table.sorted_by("age", table.whole_numbers("age", 0, OLDEST))
    ages = table.whole_numbers("age", 0, OLDEST)
    table.require("age", np.append(True, np.diff(ages) == 1), "the next age, with no gap")
    return table


def _death_rates(table: Table, column: str, scaled_by: str) -> Floats:
    """By age from 0. Survivors fall with age, and death rates end higher than they start.

    `scaled_by` is the name under which the option `scale` knows the column.
    """
    table.require_column(column)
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


def read_sexes(table: Table, column: str, needed: Bools) -> Ints:
    """MALE or FEMALE for each record. One that is not `needed` is MALE, whatever its cell holds."""
    words = table.choices(column, _SEX_WORDS, "M, H or 1 for a man, F or 2 for a woman", needed)
    return np.where(words == "F", FEMALE, MALE)
