"""How far indices have moved since the valuation date, from a table of their dated levels."""

import datetime
from pathlib import Path

import numpy as np

from scr_cli.inputs.series_cells import bare_values, series_days
from scr_cli.inputs.series_layout import read_series
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Ints

_COLUMNS = {
    "equity": "actions equities",
    "property": "immobilier",
    "currency": "devises",
}
# A market may be closed for some days around the valuation date.
_OLDEST_START = 7


def read_index_moves(path: Path, start: datetime.date, end: datetime.date) -> dict[str, tuple[float, datetime.date]]:
    """By index: its relative move, and the date of its last level up to `end`."""
    table = read_series(TableSource(file=path), _COLUMNS)
    names = [name for name in _COLUMNS if name in table]
    if not names:
        found = ", ".join(table.headers.values())
        table.refuse(f"found the columns {found}; expected date and some of equity, property and currency")
    days = series_days(table, start)
    order = table.unique_order("date", days)
    return {name: _move(table.take(order), days[order], name, start, end) for name in names}


def _move(table: Table, days: Ints, name: str, start: datetime.date, end: datetime.date) -> tuple[float, datetime.date]:
    table = bare_values(table, name, days, name)
    filled = np.flatnonzero(table.filled(name))
    table, days = table.take(filled), days[filled]
    levels = table.numbers(name, 0, 1e15)
    table.require(name, levels > 0, "a level above 0; empty the cell if it is missing")
    first, last = np.searchsorted(days, [start.toordinal(), end.toordinal()], side="right") - 1
    if first < 0 or days[first] < start.toordinal() - _OLDEST_START:
        table.refuse(f"found no level of {name} for {start}, expected one of that day or of the week before")
    return float(levels[last] / levels[first] - 1), datetime.date.fromordinal(int(days[last]))
