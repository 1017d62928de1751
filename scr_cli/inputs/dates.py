"""Dates as ISO, day first, or Excel's count of days; and terms such as 10Y."""

import datetime
import re

EXPECTED = "a date such as 2025-12-31 or 31/12/2025"
_EXCEL_ORIGIN = datetime.date(1899, 12, 30)
# Smaller numbers are years or ages, not days since 1900.
_EXCEL_DAYS = range(2_500, 110_000)
_TIME = r"(?:[ T]\d\d?:\d\d[\d:.]*(?:Z|[+-]\d\d:?\d\d)?)?"


def parse_date(text: str) -> datetime.date | None:
    """None for anything else. A year needs its four digits."""
    try:
        if found := re.fullmatch(rf"(\d{{4}})([-/.]?)(\d\d)\2(\d\d){_TIME}|(\d{{4}})[-/](\d\d?)[-/](\d\d?)", text):
            return datetime.date(*(int(part) for part in found.groups() if part and part.isdigit()))
        if found := re.fullmatch(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_TIME}", text):
            return datetime.date(int(found[4]), int(found[3]), int(found[1]))
    except ValueError:
        return None
    if (found := re.fullmatch(r"(\d{4,6})(?:[.,]\d*)?", text)) and int(found[1]) in _EXCEL_DAYS:
        return _EXCEL_ORIGIN + datetime.timedelta(int(found[1]))
    return None


def years_between(start: datetime.date, end: datetime.date) -> float:
    """Whole on every anniversary, and negative if the end comes first."""
    return end.year - start.year + ((end.month - start.month) * 31 + end.day - start.day) / 372


def parse_term(text: str) -> float | None:
    """Years from a label such as 10, 10Y, 10 ans or 18M."""
    found = re.fullmatch(
        r"(\d{1,4}(?:[.,]\d+)?)\s*(?:(m|mo|mois|months?)|(w)|y|yrs?|years?|a|ans?|j)?", text, re.IGNORECASE
    )
    return float(found[1].replace(",", ".")) / (12 if found[2] else 52 if found[3] else 1) if found else None
