"""EIOPA's monthly risk-free rate publication: the Term_Structures workbook, or the zip that holds it."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs.workbook import ZIP_SIGNATURE, Workbook, is_workbook, opened_zip
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.numerics.arrays import Floats

_BASIC, _ADJUSTED = "RFR_spot_no_VA", "RFR_spot_with_VA"
_AREA_ROW, _ID_ROW, _FIRST_RATE_ROW = 1, 2, 10


@dataclass(frozen=True)
class PublishedCurve:
    date: date
    spot: Floats
    last_liquid: int
    ufr: float
    alpha: float
    adjustment: float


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
    return workbook if _BASIC in workbook.sheets else None


def read_published_curve(workbook: Workbook, area: str, adjusted: bool) -> PublishedCurve:
    sheet = _ADJUSTED if adjusted else _BASIC
    place, rows = f"{workbook.name}, sheet {sheet}", workbook.rows(sheet)
    if len(rows) < _FIRST_RATE_ROW + LONGEST_MATURITY:
        raise InputError(f"{place}: found {len(rows)} rows, expected rates for {LONGEST_MATURITY} years from row 11")
    areas = [str(cell).strip() for cell in rows[_AREA_ROW]]
    if area not in areas[2:]:
        raise InputError(f"{place}, row 2: no area {area!r}; expected one of {', '.join(filter(None, areas[2:]))}")
    column = [row[areas.index(area)] for row in rows]

    def number(row: int, low: float, high: float) -> float:
        cell = column[row]
        if not isinstance(cell, int | float) or not low <= cell <= high:
            raise InputError(f"{place}, row {row + 1}, {area}: found {cell!r}, expected a number from {low} to {high}")
        return float(cell)

    return PublishedCurve(
        date=_date_in(column[_ID_ROW], place),
        spot=np.array([number(_FIRST_RATE_ROW + year, -0.1, 1) for year in range(LONGEST_MATURITY)]),
        last_liquid=int(number(4, 1, LONGEST_MATURITY)),
        ufr=number(6, 0, 20) / 100,
        alpha=number(7, 0, 5),
        adjustment=number(9, -500, 500) / 10_000 if adjusted and column[9] not in ("", "n/a") else 0.0,
    )


def _date_in(identifier: Any, place: str) -> date:
    found = re.search(r"_(\d{1,2})_(\d{1,2})_(\d{4})_", str(identifier))
    try:
        day, month, year = map(int, found.groups() if found else ())
        return date(year, month, day)
    except ValueError:
        raise InputError(f"{place}, row 3: found {identifier!r}, expected an id such as EUR_31_12_2025_SWP") from None


def _unzipped(content: bytes, name: str) -> tuple[bytes, str]:
    """A workbook is a zip too, and comes back as it is."""
    with opened_zip(content, name) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" in names or "mimetype" in names:
            return content, name
        found = [each for each in names if re.search(r"(^|/)[^/.~][^/]*Term_Structures[^/]*\.xlsx$", each)]
        if len(found) != 1:
            raise InputError(f"{name}: found {len(found)} Term_Structures workbooks in this zip, expected one")
        return archive.read(found[0]), f"{name} ({found[0]})"
