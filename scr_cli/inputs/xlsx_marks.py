"""The marks of a sheet of an xlsx (ECMA-376), in whatever namespace and under whatever names its parts are."""

import posixpath
import re
import zipfile
from functools import cache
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

    walk = _Walk(
        percent_styles=_percent_styles(package, package.linked(book, "styles") or "xl/styles.xml"),
        awaits_calculation=any(each.get("fullCalcOnLoad") in _TRUE for each in package.elements(book, "calcPr")),
    )
    with archive.open(member) as file:
        for _, element in ElementTree.iterparse(file):
            walk.visit(element)
    return walk.marks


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


class _Walk:
    """Down a sheet's elements. A row or a cell that gives no place follows the one before it."""

    def __init__(self, percent_styles: set[str], awaits_calculation: bool) -> None:
        self.marks = Marks()
        self._percent_styles, self._awaits_calculation = percent_styles, awaits_calculation
        self._row = -1

    def visit(self, element: Element) -> None:
        match _local(element.tag):
            case "row":
                self._visit_row(element)
                element.clear()
            case "col" if _is_hidden(element, "width"):
                self.marks.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))
            case "mergeCell":
                self.marks.merged.append(_area(element.get("ref", "")))

    def _visit_row(self, row: Element) -> None:
        self._row = int(row.get("r", self._row + 2)) - 1
        column = -1
        for cell in row:
            if reference := cell.get("r"):
                self._row, column = _place(reference)
            else:
                column += 1
            self._visit_cell(cell, column)
        if _is_hidden(row, "ht"):
            self.marks.hidden_rows.append(range(self._row, self._row + 1))

    def _visit_cell(self, cell: Element, column: int) -> None:
        if cell.get("s", "0") in self._percent_styles:
            self.marks.percentages.append((self._row, column))
        children = {_local(child.tag): child for child in cell}
        if cell.get("t") == "e":
            self.marks.errors.append(Area.of(self._row, column))
        elif "f" in children and not self._has_result(cell, children):
            # An array's formula stands in its first cell alone. Each cell of a shared one says so itself.
            filled = children["f"].get("ref") if children["f"].get("t") != "shared" else None
            self.marks.uncalculated.append(_area(filled) if filled else Area.of(self._row, column))

    def _has_result(self, cell: Element, children: dict[str, Element]) -> bool:
        if "v" not in children:
            return "is" in children
        value = (children["v"].text or "").strip()
        if self._awaits_calculation and value in ("0", "0.0"):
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
