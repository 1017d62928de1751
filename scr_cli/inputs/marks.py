"""What a sheet shows and its values alone do not."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scr_cli.messages import say

# What a cell is read as where it has no value of its own. It is refused if its column is read.
ERROR, UNCALCULATED, MERGED = "#ERROR", "#FORMULA", "#MERGED"
WRITTEN_ERRORS = (
    *("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#VALEUR!", "#NOM?", "#NOMBRE!", "#NUL!", "#NV", "#WERT!", "#BEZUG!", "#ZAHL!"),
)
"""As a spreadsheet saves them in a CSV, in English, French and German."""
FAULTS = (ERROR, UNCALCULATED, MERGED, *WRITTEN_ERRORS)


class Area(NamedTuple):
    """Rows and columns count from 0."""

    rows: range
    columns: range

    @classmethod
    def of(cls, row: int, column: int, height: int = 1, width: int = 1) -> "Area":
        return cls(range(row, row + height), range(column, column + width))


@dataclass
class Marks:
    errors: list[Area] = field(default_factory=list)
    uncalculated: list[Area] = field(default_factory=list)
    """Formulas whose result the file does not store."""
    merged: list[Area] = field(default_factory=list)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    """By hand, in a folded group or by a filter."""
    hidden_columns: list[range] = field(default_factory=list)
    untold: str = ""
    """What cannot be told of this sheet, if anything."""


def unknown_marks() -> Marks:
    return Marks(
        untold=say("a kind of workbook whose errors, merged cells and hidden rows cannot be told from other cells")
    )
