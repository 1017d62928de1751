"""The marks of a sheet of an OpenDocument spreadsheet."""

import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from scr_cli.inputs.marks import Area, Marks, unknown_marks

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def ods_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
    table = next((each for each in tables if each.get(f"{_TABLE}name") == sheet), None)
    if table is None:
        return unknown_marks()
    marks = Marks()
    for columns, element in _spans(list(table.iter(f"{_TABLE}table-column")), "columns"):
        if _is_hidden(element):
            marks.hidden_columns.append(columns)
    for rows, row in _spans(list(table.iter(f"{_TABLE}table-row")), "rows"):
        if _is_hidden(row):
            marks.hidden_rows.append(rows)
        for columns, cell in _spans(list(row), "columns"):
            _mark_cell(marks, cell, Area(rows, columns))
    return marks


def _spans(elements: list[Element], of: str) -> list[tuple[range, Element]]:
    """Each with the rows or columns that it stands for, as like ones are written once."""
    spans, start = [], 0
    for element in elements:
        stop = start + _count(element, f"{of}-repeated")
        spans.append((range(start, stop), element))
        start = stop
    return spans


def _mark_cell(marks: Marks, cell: Element, area: Area) -> None:
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        marks.merged.append(Area.of(area.rows[0], area.columns[0], height, width))
    is_formula = cell.get(f"{_TABLE}formula") is not None
    shown = "".join(cell.itertext()).strip()
    is_typed_error = any(key.endswith("value-type") and value == "error" for key, value in cell.items())
    if is_typed_error or (is_formula and shown.startswith(("#", "Err:"))):
        marks.errors.append(area)
    elif is_formula and cell.get(_VALUE_TYPE) is None and (shown or not len(cell)):
        # A result of "" has no type either, but has an empty paragraph.
        marks.uncalculated.append(area)
    elif cell.get(_VALUE_TYPE) == "percentage":
        marks.percentages += [(row, column) for row in area.rows for column in area.columns]


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
