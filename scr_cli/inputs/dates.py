"""Dates as ISO, day first, with the month's name, or Excel's count of days; and terms such as 10Y.

A series may also have days that are month first, or weeks, months, quarters and years, which stand for their last day.
"""

import calendar
import datetime
import re
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from scr_cli.names import plain
from scr_cli.numerics.arrays import Bools, Floats

EXPECTED = "a date such as 2025-12-31 or 31/12/2025"
_EXCEL_ORIGIN = datetime.date(1899, 12, 30)
# Smaller numbers are years or ages, not days since 1900.
_EXCEL_DAYS = range(2_500, 110_000)
_EXCEL_LAST_DAY = "2958465"
_TIME = r"(?:[ t:]\d\d?:\d\d[\d:.]*(?:z|[+-]\d\d:?\d\d)?)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})"
_LAYOUTS = tuple(
    re.compile(layout + _TIME)
    for layout in (
        r"(?P<year>\d{4})(?P<mark>[-/.]?)(?P<month>\d\d)(?P=mark)(?P<day>\d\d)",
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark){_YEAR}",
        rf"(?P<day>\d\d?)(?:er|\.)?[-/ ]?{_MONTH_NAME}\.?[-/ ]?{_YEAR}",
        rf"{_MONTH_NAME}\.? (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
)
# In English, French and German. Any start that fits one month alone stands for it.
_MONTHS = (
    "january janvier januar",
    "february fevrier februar",
    "march mars marz mrz",
    "april avril",
    "may mai",
    "june juin juni",
    "july juillet juli",
    "august aout",
    "september septembre",
    "october octobre oktober",
    "november novembre",
    "december decembre dezember",
)
_FULL_YEAR = r"(?P<year>1[6-9]\d\d|2[01]\d\d)"
_ANY_YEAR = r"(?P<year>1[6-9]\d\d|2[01]\d\d|\d\d)"
_GAP = r"[-/ :_.]{0,3}"
_PART = r"(?P<unit>[mqtsh])(?P<number>\d\d?)"
_ORDINAL = r"(?P<number>\d)(?:er|e|eme|st|nd|rd|th|\.)?"
_PERIOD_LAYOUTS = tuple(
    re.compile(layout)
    for layout in (
        _FULL_YEAR,
        rf"{_FULL_YEAR}\.?(?P<number>\d\d)",
        rf"{_FULL_YEAR}[-/ :](?P<number>\d\d?)",
        rf"(?P<number>\d\d?)[-/. ]{_FULL_YEAR}",
        rf"{_FULL_YEAR}{_GAP}{_PART}",
        rf"{_PART}{_GAP}'?{_ANY_YEAR}",
        rf"{_ORDINAL} ?(?P<unit>[qtsh])(?:rimestre|uarter|uartal|emestre)?{_GAP}{_ANY_YEAR}",
        rf"{_FULL_YEAR}{_GAP}{_MONTH_NAME}\.?",
        rf"{_MONTH_NAME},?{_GAP}'?{_ANY_YEAR}",
    )
)
_WEEK = re.compile(rf"{_FULL_YEAR}-?w(?P<number>\d\d?)")
_MONTHS_IN = {"m": 1, "q": 3, "t": 3, "s": 6, "h": 6}
_IN_FIGURES = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?: \d\d?:[\d:.]+(?: ?[AP]M)?)?")
_MONTHS_A_YEAR = 12


def parse_date(text: str, first_year: int | None = None) -> datetime.date | None:
    """None for anything else. A year of two digits falls in the century from `first_year`, and needs one."""
    text = plain(text)
    for layout in _LAYOUTS:
        if found := layout.fullmatch(text):
            return _date(found["year"], found["month"], found["day"], first_year)
    if text == _EXCEL_LAST_DAY:
        return datetime.date.max
    if (found := re.fullmatch(r"(\d{4,6})(?:[.,]\d*)?", text)) and int(found[1]) in _EXCEL_DAYS:
        return _EXCEL_ORIGIN + datetime.timedelta(int(found[1]))
    return None


def _config_date(value: Any) -> datetime.date:
    if (day := parse_date(str(value))) is None:
        raise ValueError(f"expected {EXPECTED}")
    return day


ConfigDate = Annotated[datetime.date, BeforeValidator(_config_date)]


def has_short_year(text: str) -> bool:
    """Whether it is a date whose year has two digits."""
    return parse_date(text) is None and parse_date(text, 2000) is not None


def _date(year: str, month: str, day: str, first_year: int | None) -> datetime.date | None:
    full_year = int(year)
    if len(year) == 2:
        if first_year is None:
            return None
        full_year = first_year + (int(year) - first_year) % 100
    try:
        return datetime.date(full_year, _month_number(month), int(day))
    except ValueError:
        return None


def _month_number(month: str) -> int:
    """0, which no date has, for a name that is unknown or fits two months."""
    if month.isdigit():
        return int(month)
    fitting = [
        number for number, names in enumerate(_MONTHS, 1) if any(name.startswith(month) for name in names.split())
    ]
    return fitting[0] if len(fitting) == 1 else 0


def years_between(start: datetime.date, end: datetime.date) -> float:
    """Whole on every anniversary, and negative if the end comes first."""
    return end.year - start.year + ((end.month - start.month) * 31 + end.day - start.day) / 372


def parse_term(text: str) -> float | None:
    """Years from a label such as 10, 10Y, 10 ans or 18M."""
    found = re.fullmatch(
        r"(\d{1,4}(?:[.,]\d+)?)\s*(?:(m|mo|mois|months?)|(w)|y|yrs?|years?|a|ans?|j)?", text, re.IGNORECASE
    )
    return float(found[1].replace(",", ".")) / (12 if found[2] else 52 if found[3] else 1) if found else None


def are_whole_years(terms: Floats) -> Bools:
    """From 1."""
    return np.asarray((terms == np.round(terms)) & (terms >= 1))


def term_label(years: float) -> str:
    """10Y, or 18M."""
    return f"{years:g}Y" if years == round(years) else f"{12 * years:.3g}M"


def period_end(text: str, first_year: int) -> datetime.date | None:
    """None for anything else, a day included. `first_year` is as for `parse_date`."""
    text = " ".join(plain(text).split())
    if week := _WEEK.fullmatch(text):
        try:
            return datetime.date.fromisocalendar(int(week["year"]), int(week["number"]), 7)
        except ValueError:
            return None
    parts = next((found.groupdict() for layout in _PERIOD_LAYOUTS if (found := layout.fullmatch(text))), None)
    if parts is None:
        return None
    last_month = int(parts.get("number", _MONTHS_A_YEAR)) * _MONTHS_IN[parts.get("unit", "m")]
    first_day = _date(parts["year"], parts.get("month", str(last_month)), "1", first_year)
    return first_day and first_day.replace(day=calendar.monthrange(first_day.year, first_day.month)[1])


def month_first_date(text: str, first_year: int) -> datetime.date | None:
    found = _IN_FIGURES.fullmatch(text)
    return _date(found[4], found[1], found[3], first_year) if found else None


def is_dated(text: str) -> bool:
    """Whether it is a day or a period, in any century and order."""
    return any(read(text, 2000) for read in (parse_date, period_end, month_first_date))


def proofs_of_order(texts: Iterable[str]) -> tuple[str | None, str | None]:
    """A date that can only be day first, and one that can only be month first."""
    in_figures = [found for text in texts if (found := _IN_FIGURES.fullmatch(text))]
    day_first = (found[0] for found in in_figures if int(found[1]) > _MONTHS_A_YEAR >= int(found[3]))
    month_first = (found[0] for found in in_figures if int(found[3]) > _MONTHS_A_YEAR >= int(found[1]))
    return next(day_first, None), next(month_first, None)


def fills_more_months_if_month_first(texts: Iterable[str]) -> bool:
    """The first of each month, written month first, would else be the first twelve days of each January."""
    figures = [(int(found[1]), int(found[3]), found[4]) for text in texts if (found := _IN_FIGURES.fullmatch(text))]
    return len({(first, year) for first, _, year in figures}) > len({(second, year) for _, second, year in figures})
