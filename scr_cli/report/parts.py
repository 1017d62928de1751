"""What a section of the report is made of. The page and the workbook each lay these out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scr_cli.store.declarations import Kind


@dataclass(frozen=True)
class Unit:
    """In which the page shows amounts."""

    size: float
    label: str


@dataclass(frozen=True)
class Page:
    """What a section may need to know of the rest of the report."""

    unit: Unit
    simulated_scr: float | None
    """The headline's SCR, if a simulation gave it."""


@dataclass(frozen=True)
class Chart:
    title: str
    reading: str
    """A sentence on how to read it."""
    svg: str


@dataclass(frozen=True)
class Column:
    label: str
    kind: Kind
    values: Sequence[Any]

    @classmethod
    def of(cls, label: str, kind: Kind, array: Any) -> "Column":
        """From a stored column, whose nulls become None."""
        return cls(label, kind, array.tolist())


@dataclass(frozen=True)
class Grid:
    title: str
    columns: Sequence[Column]
    on_page: bool = True
    """Long tables go to the workbook alone."""
    ratio_rows: frozenset[int] = frozenset()
    """In the workbook, the rows that hold ratios whatever their columns' kind."""


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    charts: Sequence[Chart] = ()
    grids: Sequence[Grid] = ()
    sheets: Sequence[Grid] = ()
    """Tables that each get a sheet of the workbook to themselves."""


def label(name: str) -> str:
    """A column's name in words."""
    words = (
        name.removesuffix("_se")
        .replace("_", " ")
        .capitalize()
        .replace("Ppb", "PPB")
        .replace("Scr", "SCR")
        .replace("Mcr", "MCR")
        .replace("Bscr", "Basic SCR")
    )
    return f"{words}, s.e." if name.endswith("_se") else words
