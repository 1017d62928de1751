"""Excel workbooks as rows of cells."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scr_cli.errors import InputError
from scr_cli.inputs.grid import require_size
from scr_cli.inputs.marks import ERROR, UNCALCULATED, Marks
from scr_cli.inputs.ods_marks import ods_marks
from scr_cli.inputs.other_files import refuse_other_compound, refuse_other_zip
from scr_cli.inputs.source import LARGEST_FILE
from scr_cli.inputs.xls_marks import xls_marks
from scr_cli.inputs.xlsx_marks import xlsx_marks

ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


class Percentage(float):
    """Stored as 0.025 and shown as 2.5%."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, _XLS_SIGNATURE))


@contextmanager
def opened_zip(content: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_FILE:
                raise InputError(f"{name}: unpacks to {size:,} bytes, and the limit is {LARGEST_FILE:,}")
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError, ParseError) as error:
        raise InputError(f"{name}: cannot be read as a zip or a workbook ({error})") from None


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.name, self._content = name, content
        if content.startswith(ZIP_SIGNATURE):
            with opened_zip(content, name) as archive:
                refuse_other_zip(archive.namelist(), name)
        else:
            refuse_other_compound(content, name)
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets: list[str] = self._book.sheet_names

    @property
    def visible_sheets(self) -> list[str]:
        sheets = (each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet)
        return [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]

    def rows(self, sheet: str) -> list[list[Any]]:
        """From cell A1, with "" for an empty cell or an error."""
        if sheet not in self.sheets:
            raise InputError(f"{self.name}: no sheet {sheet!r}; expected one of {', '.join(self.sheets)}")
        with self._reading():
            return self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)

    def mark(self, sheet: str, rows: list[list[Any]]) -> Marks:
        """Put errors, formulas with no result and percentages in that sheet's rows, and return all its marks."""
        marks = self._marks(sheet)
        faults = [(area, ERROR) for area in marks.errors] + [(area, UNCALCULATED) for area in marks.uncalculated]
        # The rows end at the last cell that has a value, and a formula may lie beyond it.
        height = max([len(rows), *(area.rows.start + 1 for area, _ in faults)])
        width = max([len(rows[0]), *(area.columns.start + 1 for area, _ in faults)])
        require_size(self.name, height, width)
        rows += [[] for _ in range(height - len(rows))]
        for cells in rows:
            cells += [""] * (width - len(cells))
        for area, text in faults:
            for cells in rows[area.rows.start : area.rows.stop]:
                for column in range(area.columns.start, min(area.columns.stop, width)):
                    cells[column] = text
        for row, column in marks.percentages:
            if row < height and column < width and type(rows[row][column]) in (int, float):
                rows[row][column] = Percentage(rows[row][column])
        return marks

    def _marks(self, sheet: str) -> Marks:
        if not self._content.startswith(ZIP_SIGNATURE):
            return xls_marks(self._content, self.sheets.index(sheet))
        with opened_zip(self._content, self.name) as archive:
            return ods_marks(archive, sheet) if "content.xml" in archive.namelist() else xlsx_marks(archive, sheet)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # The reader is compiled Rust, whose panics are no Exception.
            if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
                raise
            raise InputError(f"{self.name}: cannot be read as an Excel workbook ({error})") from None
