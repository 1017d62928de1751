"""What Excel shows and the values alone do not: which cells hold an error, and which a percentage."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
# In a number format, a % that is quoted or escaped is only a letter, and multiplies nothing.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


def sheet_text(archive: zipfile.ZipFile, sheet: str) -> bytes:
    """Empty for a workbook that is not an xlsx."""
    sheets = (each for each in _elements(archive, "xl/workbook.xml", "sheets") if each.get("name") == sheet)
    links = {value for each in sheets for key, value in each.items() if key.endswith("}id")}
    for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationships"):
        member = "xl/" + link.get("Target", "").removeprefix("/xl/")
        if link.get("Id") in links and member in archive.namelist():
            return archive.read(member)
    return b""


def error_cells(text: bytes) -> Iterator[tuple[int, int]]:
    """Rows and columns, from 0, of #N/A and the like, which would otherwise read as empty."""
    return _cells(text if b't="e"' in text else b"", rb't="e"')


def percent_cells(archive: zipfile.ZipFile, text: bytes) -> Iterator[tuple[int, int]]:
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId")
        for each in _elements(archive, "xl/styles.xml", "numFmts")
        if "%" in _LITERAL.sub("", each.get("formatCode", ""))
    }
    styles = enumerate(_elements(archive, "xl/styles.xml", "cellXfs"))
    numbers = "|".join(str(number) for number, style in styles if style.get("numFmtId") in formats)
    return _cells(text if numbers else b"", f's="(?:{numbers})"'.encode())


def _cells(text: bytes, attribute: bytes) -> Iterator[tuple[int, int]]:
    for found in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>]* ' + attribute, text):
        yield int(found[2]) - 1, sum((letter - 64) * 26**place for place, letter in enumerate(found[1][::-1])) - 1


def _elements(archive: zipfile.ZipFile, member: str, parent: str) -> list[ElementTree.Element]:
    """The children of that element, in whatever namespace."""
    if member not in archive.namelist():
        return []
    everything = ElementTree.fromstring(archive.read(member)).iter()
    return [child for each in everything if each.tag.rpartition("}")[2] == parent for child in each]
