"""The dates of a series: days in either order, or weeks, months, quarters and years, which stand for their last day."""

import calendar
import datetime
import re
from collections.abc import Iterable

from scr_cli.inputs import dates
from scr_cli.names import plain

_YEAR = r"(?P<year>1[6-9]\d\d|2[01]\d\d)"
_ANY_YEAR = r"(?P<year>1[6-9]\d\d|2[01]\d\d|\d\d)"
_GAP = r"[-/ :_.]{0,3}"
_PART = r"(?P<unit>[mqtsh])(?P<number>\d\d?)"
_ORDINAL = r"(?P<number>\d)(?:er|e|eme|st|nd|rd|th|\.)?"
_MONTH_NAME = r"(?P<name>[a-z]{3,9})"
_LAYOUTS = tuple(
    re.compile(layout)
    for layout in (
        _YEAR,
        rf"{_YEAR}\.?(?P<number>\d\d)",
        rf"{_YEAR}[-/ :](?P<number>\d\d?)",
        rf"(?P<number>\d\d?)[-/. ]{_YEAR}",
        rf"{_YEAR}{_GAP}{_PART}",
        rf"{_PART}{_GAP}'?{_ANY_YEAR}",
        rf"{_ORDINAL} ?(?P<unit>[qtsh])(?:rimestre|uarter|uartal|emestre)?{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_MONTH_NAME}\.?",
        rf"{_MONTH_NAME},?{_GAP}'?{_ANY_YEAR}",
    )
)
_WEEK = re.compile(rf"{_YEAR}-?w(?P<number>\d\d?)")
_MONTHS_IN = {"m": 1, "q": 3, "t": 3, "s": 6, "h": 6}
_IN_FIGURES = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?: \d\d?:[\d:.]+(?: ?[AP]M)?)?")
_MONTHS_A_YEAR = 12


def period_end(text: str, first_year: int) -> datetime.date | None:
    """None for anything else, a day included. `first_year` is as for `parse_date`."""
    text = " ".join(plain(text).split())
    if week := _WEEK.fullmatch(text):
        try:
            return datetime.date.fromisocalendar(int(week["year"]), int(week["number"]), 7)
        except ValueError:
            return None
    parts = next((found.groupdict() for layout in _LAYOUTS if (found := layout.fullmatch(text))), None)
    if parts is None:
        return None
    last_month = int(parts.get("number", _MONTHS_A_YEAR)) * _MONTHS_IN[parts.get("unit", "m")]
    first_day = dates.parse_date(f"1-{parts.get('name', last_month)}-{parts['year']}", first_year)
    return first_day and first_day.replace(day=calendar.monthrange(first_day.year, first_day.month)[1])


def month_first_date(text: str, first_year: int) -> datetime.date | None:
    found = _IN_FIGURES.fullmatch(text)
    return dates.parse_date(f"{found[3]}/{found[1]}/{found[4]}", first_year) if found else None


def is_dated(text: str) -> bool:
    """Whether it is a day or a period, in any century and order."""
    return any(read(text, 2000) for read in (dates.parse_date, period_end, month_first_date))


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
