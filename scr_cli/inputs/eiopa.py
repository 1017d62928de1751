"""EIOPA's monthly risk-free rate publication: the Term_Structures workbook, or the zip that holds it."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs.countries import find_country
from scr_cli.inputs.dates import parse_date
from scr_cli.inputs.workbook import ZIP_SIGNATURE, Workbook, is_workbook, opened_zip
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.messages import say
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Floats

_BASIC, _ADJUSTED, _MENU = "RFR_spot_no_VA", "RFR_spot_with_VA", "Main_Menu"
# From 0.
_AREA_ROW, _ID_ROW, _UFR_ROW, _ALPHA_ROW, _ADJUSTMENT_ROW, _FIRST_RATE_ROW = 1, 2, 6, 7, 9, 10
_FIRST_AREA_COLUMN = 2
_TERM_STRUCTURES = r"(?i)(^|/)[^/.~][^/]*Term[_ ]Structures?[^/]*\.xls[xm]?$"


@dataclass(frozen=True)
class PublishedCurve:
    date: date | None
    spot: Floats
    ufr: float
    alpha: float | None
    adjustment: float | None
    """None where the sheet gives no number."""


def open_publication(content: bytes, name: str) -> Workbook | None:
    """The Term_Structures workbook, or None if the file is not EIOPA's."""
    if not is_workbook(content):
        return None
    if content.startswith(ZIP_SIGNATURE):
        content, name = _unzipped(content, name)
    workbook = Workbook(content, name)
    if "SW_Qb_no_VA" in workbook.sheets:
        raise InputError(
            f"{name}: this is EIOPA's Qb_SW workbook, which holds no rates. "
            "Expected the Term_Structures workbook of the same date, or the zip that holds both"
        )
    return workbook if _sheet_named(workbook, _BASIC) else None


def read_published_curve(workbook: Workbook, area: str, adjusted: bool) -> PublishedCurve:
    sheet = _sheet_named(workbook, _ADJUSTED if adjusted else _BASIC) or _ADJUSTED
    place, rows = say("{file}, sheet {sheet}", workbook.name, sheet), workbook.rows(sheet)
    if len(rows) < _FIRST_RATE_ROW + LONGEST_MATURITY:
        raise InputError(f"{place}: found {len(rows)} rows, expected rates for {LONGEST_MATURITY} years from row 11")
    position = _area_column(rows[_AREA_ROW], area, place)
    column = [row[position] for row in rows]

    def number(row: int, low: float, high: float) -> float:
        value = _number(column[row])
        if value is None or not low <= value <= high:
            found = f"found {column[row]!r}, expected a number from {low} to {high}"
            raise InputError(f"{place}, row {row + 1}, {area}: {found}")
        return value

    # Where an area has no adjustment, the cell is empty or says n/a or N/c.
    has_adjustment = adjusted and _number(column[_ADJUSTMENT_ROW]) is not None
    return PublishedCurve(
        date=_date_in(column[_ID_ROW]) or _date_of(workbook),
        spot=np.array([number(_FIRST_RATE_ROW + year, -0.1, 1) for year in range(LONGEST_MATURITY)]),
        ufr=number(_UFR_ROW, 0, 20) / 100,
        alpha=_number(column[_ALPHA_ROW]),
        adjustment=number(_ADJUSTMENT_ROW, -500, 500) / 10_000 if has_adjustment else None,
    )


def area_currency(area: str, year: int) -> str:
    if name_key(area) == "euro":
        return "EUR"
    country = find_country(area)
    return country.currency_in(year) if country else "unknown"


def _sheet_named(workbook: Workbook, name: str) -> str | None:
    return next((sheet for sheet in workbook.sheets if name_key(sheet) == name_key(name)), None)


def _area_column(labels: list[Any], area: str, place: str) -> int:
    """A state may change its name between years, as Czechia did."""
    areas = {position: str(label).strip() for position, label in enumerate(labels) if position >= _FIRST_AREA_COLUMN}
    country = find_country(area)
    for position, label in areas.items():
        if name_key(label) == name_key(area) or (country and find_country(label) == country):
            return position
    raise InputError(f"{place}, row 2: no area {area!r}; expected one of {', '.join(filter(None, areas.values()))}")


def _number(cell: Any) -> float | None:
    """Also one that is stored as text."""
    text = str(cell).strip().replace(",", ".")
    return float(text) if re.fullmatch(r"-?\d+(\.\d*)?([eE][-+]?\d+)?", text) else None


def _date_in(identifier: Any) -> date | None:
    """From an id such as EUR_31_12_2025_SWP. In some months the ids hold none."""
    found = re.search(r"_(\d{1,2}_\d{1,2}_\d{4})_", str(identifier))
    return parse_date(found[1].replace("_", "/")) if found else None


def _date_of(workbook: Workbook) -> date | None:
    """From the first cell of the menu, or else the file's name. The menu's title may show an old date."""
    menu = _sheet_named(workbook, _MENU)
    rows = workbook.rows(menu) if menu else []
    if rows and (day := parse_date(str(rows[0][0]).strip())):
        return day
    in_name = re.findall(r"RFR_(\d{8})", workbook.name)
    return parse_date(in_name[-1]) if in_name else None


def _unzipped(content: bytes, name: str) -> tuple[bytes, str]:
    """A workbook is a zip too, and comes back as it is."""
    with opened_zip(content, name) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" in names or "mimetype" in names:
            return content, name
        found = [each for each in names if re.search(_TERM_STRUCTURES, each)]
        if len(found) != 1:
            raise InputError(f"{name}: found {len(found)} Term_Structures workbooks in this zip, expected one")
        return archive.read(found[0]), f"{name} ({found[0]})"
