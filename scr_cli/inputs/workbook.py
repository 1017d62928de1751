"""Excel workbooks as rows of cells."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from scr_cli.errors import InputError

ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, _XLS_SIGNATURE))


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets: list[str] = self._book.sheet_names

    def rows(self, sheet: str | None) -> list[list[Any]]:
        """From cell A1, with "" for an empty cell."""
        if sheet is not None and sheet not in self.sheets:
            raise InputError(f"{self.name}: no sheet {sheet!r}; expected one of {', '.join(self.sheets)}")
        with self._reading():
            return self._book.get_sheet_by_name(sheet or self.sheets[0]).to_python(skip_empty_area=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except CalamineError as error:
            raise InputError(f"{self.name}: cannot be read as an Excel workbook ({error})") from None
