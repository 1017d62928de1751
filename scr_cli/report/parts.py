"""What a section of the report is made of. The page and the workbook each lay these out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import Axes
from scr_cli.report.figures import rounded
from scr_cli.store.declarations import Kind


@dataclass(frozen=True)
class Unit:
    """In which the page shows amounts."""

    size: float
    """In stored amounts."""
    currency: str
    name: str
    """One of units, thousands, millions and billions."""

    @property
    def label(self) -> str:
        return self.currency if self.name == "units" else self._worded(f"{{currency}} {self.name}")

    def in_words(self, amount: float) -> str:
        """For a sentence, as in EUR 258 million."""
        size = "" if self.name == "units" else f" {self.name.removesuffix('s')}"
        return self._worded("{currency} {number}" + size, rounded(amount, "amount", self.size))

    def _worded(self, template: str, *values: str) -> str:
        """Euros have ids of their own, as a language may have a word or a sign for them."""
        if self.currency == "EUR":
            return say(template.replace("{currency}", "EUR"), *values)
        return say(template, self.currency, *values)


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
    draw: Callable[[Axes], object]
    """It also labels the axes."""
    height: float
    """In inches."""


def chart(title: str, reading: str, height: float = 3.1) -> Callable[[Callable[[Axes], object]], Chart]:
    """Makes a chart of the function under it, which is called only as the page is laid out."""
    return partial(Chart, title, reading, height=height)


@dataclass
class Column:
    label: str
    """A plain string is an id here, as in any title. So a user's name goes in as `say("{name}", name)`."""
    kind: Kind
    values: Any
    """A sequence, or a stored column, whose nulls become None. Of texts, only messages are translated."""

    def __post_init__(self) -> None:
        if isinstance(self.values, np.ndarray):
            self.values = self.values.tolist()


@dataclass(frozen=True)
class Grid:
    title: str
    columns: Sequence[Column]
    on_page: bool = True
    """Long tables go to the workbook alone."""
    ratio_rows: frozenset[int] = frozenset()
    """In the workbook, the rows that hold ratios whatever their columns' kind."""

    @classmethod
    def of_rows(cls, title: str, kinds: Mapping[str, Kind], rows: Sequence[Sequence[Any]]) -> "Grid":
        """`kinds` has each column's label and kind."""
        headings = enumerate(kinds.items())
        return cls(title, [Column(name, kind, [row[place] for row in rows]) for place, (name, kind) in headings])


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    charts: Sequence[Chart] = ()
    grids: Sequence[Grid] = ()
    sheets: Sequence[Grid] = ()
    """Tables that each get a sheet of the workbook to themselves."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Words for the keys by which the summary's figures are broken down."""


def every_column(table: Columns, kind: Kind, **other_kinds: Kind) -> list[Column]:
    """Each under its own name, in words."""
    return [Column(label(name), other_kinds.get(name, kind), cells) for name, cells in table.items()]


def label(name: str) -> str:
    """A column's name in words."""
    words = name.removesuffix("_se").replace("_", " ").capitalize()
    for short, written in {"Ppb": "PPB", "Scr": "SCR", "Mcr": "MCR", "Bscr": "Basic SCR"}.items():
        words = words.replace(short, written)
    return say("{label}, s.e.", say(words)) if name.endswith("_se") else say(words)
