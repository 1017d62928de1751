"""The marks of a sheet of an xlsx (ECMA-376), in whatever namespace and under whatever names its parts are."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import IO
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from scr_cli.inputs.marks import Area, Marks, unknown_marks

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
# In a number format, a % that is quoted or escaped is only a letter, and multiplies nothing.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_TRUE = ("1", "true")


def xlsx_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    package = _Package(archive)
    book = package.linked("", "officeDocument") or "xl/workbook.xml"
    if not book.endswith(".xml"):
        return unknown_marks()
    sheets = (each for each in package.elements(book, "sheet") if each.get("name") == sheet)
    link = next((value for each in sheets for key, value in each.items() if _local(key) == "id"), "")
    member = package.members.get(package.linked(book, link))
    if member is None:
        return unknown_marks()

    percent_styles = _percent_styles(package, package.linked(book, "styles") or "xl/styles.xml")
    awaits_calculation = any(each.get("fullCalcOnLoad") in _TRUE for each in package.elements(book, "calcPr"))
    marks = Marks()
    with archive.open(member) as file:
        for row, column, cell in _cells(file, marks):
            if cell.get("s", "0") in percent_styles:
                marks.percentages.append((row, column))
            children = {_local(child.tag): child for child in cell}
            if cell.get("t") == "e":
                marks.errors.append(Area.of(row, column))
            elif "f" in children and not _has_result(cell, children, awaits_calculation):
                # An array's formula stands in its first cell alone. Each cell of a shared one says so itself.
                filled = children["f"].get("ref") if children["f"].get("t") != "shared" else None
                marks.uncalculated.append(_area(filled) if filled else Area.of(row, column))
    return marks


class _Package:
    """A part goes by its path in lower case."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def elements(self, part: str, tag: str) -> list[Element]:
        if part not in self.members:
            return []
        root = ElementTree.fromstring(self._archive.read(self.members[part]))
        return [each for each in root.iter() if _local(each.tag) == tag]

    def linked(self, part: str, id_or_type: str) -> str:
        """The part that this one links to, or "" if there is none."""
        folder, name = posixpath.split(part)
        for link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            if id_or_type in (link.get("Id"), posixpath.basename(link.get("Type", ""))):
                target = unquote(link.get("Target", "")).replace("\\", "/").lower()
                path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
                return path if path in self.members else target
        return ""


def _cells(file: IO[bytes], marks: Marks) -> Iterator[tuple[int, int, Element]]:
    """Each with its row and column. Hidden rows and columns, and merged areas, are marked on the way.

    A row or a cell that gives no place follows the one before it.
    """
    row = -1
    for _, element in ElementTree.iterparse(file):
        match _local(element.tag):
            case "row":
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    reference = cell.get("r")
                    row, column = _place(reference) if reference else (row, column + 1)
                    yield row, column, cell
                if _is_hidden(element, "ht"):
                    marks.hidden_rows.append(range(row, row + 1))
                element.clear()
            case "col" if _is_hidden(element, "width"):
                marks.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))
            case "mergeCell":
                marks.merged.append(_area(element.get("ref", "")))


def _has_result(cell: Element, children: dict[str, Element], awaits_calculation: bool) -> bool:
    if "v" not in children:
        return "is" in children
    value = (children["v"].text or "").strip()
    if awaits_calculation and value in ("0", "0.0"):
        # A library that calculates nothing stores a 0, and asks the spreadsheet to calculate on opening.
        return False
    return bool(value) or cell.get("t") == "str"


def _percent_styles(package: _Package, part: str) -> set[str]:
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId")
        for listed in package.elements(part, "numFmts")
        for each in listed
        if "%" in _LITERAL.sub("", each.get("formatCode", ""))
    }
    styles = (style for listed in package.elements(part, "cellXfs") for style in listed)
    return {str(number) for number, style in enumerate(styles) if style.get("numFmtId") in formats}


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or float(element.get(size, 1)) == 0


def _area(reference: str) -> Area:
    corners = reference.replace("$", "").split(":")
    (top, left), (bottom, right) = _place(corners[0]), _place(corners[-1])
    return Area(range(top, bottom + 1), range(left, right + 1))


def _place(reference: str) -> tuple[int, int]:
    """B3 is (2, 1)."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
