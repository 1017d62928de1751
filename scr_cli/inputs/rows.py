"""Which of a file's rows are data."""

import re
from collections.abc import Sequence

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs import intake, numbers, refusals
from scr_cli.inputs.dates import parse_date
from scr_cli.inputs.grid import CellGrid, Cells
from scr_cli.inputs.marks import FAULTS, MERGED
from scr_cli.inputs.source import TableSource
from scr_cli.messages import say
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Bools, Ints

_TOTAL = (
    r"(?i)^(?:grand |sous[- ]|sub-?)?(?:total|totals|totaux|somme|sum|summe|gesamt|gesamtsumme|ensemble)(?:[ :].*)?$"
)
_LAST_ROWS_SEARCHED = 20
_VALUES_LISTED = 8


def data_records(grid: CellGrid, source: TableSource) -> tuple[Ints, Ints]:
    """All but totals and notes, and then those of them that `where` keeps."""
    kept = ~(_total_rows(grid) | _footnotes(grid))
    for row in grid.rows[~kept]:
        intake.note("{file}, row {row}: a total or a note, left out", grid.name, row)
    _require_full_rows(grid, kept)
    data = np.flatnonzero(kept)
    for header, wanted in source.where.items():
        kept = _narrowed(grid, kept, header, wanted)
    return data, np.flatnonzero(kept)


def _require_full_rows(grid: CellGrid, kept: Bools) -> None:
    width = max((place + 1 for place, header in enumerate(grid.headers) if header), default=0)
    ragged = np.flatnonzero(kept & ((grid.widths < width) | (grid.widths > len(grid.headers))))
    if ragged.size:
        row, found = grid.rows[ragged[0]], grid.widths[ragged[0]]
        raise InputError(f"{grid.name}, row {row}: found {found} cells, expected {width} as in the header")


def _require_values(grid: CellGrid, kept: Bools, header: str, cells: Cells, wanted: Sequence[str]) -> None:
    """A row whose cell has no value of its own would be left out by `where`, though it may belong."""
    for texts, expected in refusals.EXPECTED_FOR_FAULTS.items():
        faulty = np.flatnonzero(kept & cells.among(texts) & ~cells.among(wanted))
        if faulty.size:
            found = refusals.shown(cells.text[faulty[0]].as_py())
            raise InputError(
                f"{grid.name}, row {grid.rows[faulty[0]]}, column {header}: found {found}, expected {expected}"
            )


def _narrowed(grid: CellGrid, kept: Bools, header: str, wanted: Sequence[str]) -> Bools:
    cells = grid.columns[grid.place_of(header, "where")]
    _require_values(grid, kept, header, cells, wanted)
    texts, places = cells.distinct()
    keys = [_cell_key(text) for text in texts]
    matching = np.isin(keys, [_cell_key(word) for word in wanted])[places]

    def listed(records: Bools) -> str:
        return ", ".join(repr(texts[place]) for place in np.unique(places[records])[:_VALUES_LISTED])

    if not (kept & matching).any():
        raise InputError(
            f"{grid.name}, column {header}: found {listed(kept) or 'no row'}, "
            f"expected a row with {' or '.join(map(repr, wanted))}, which where asks for"
        )
    for word in wanted:
        if _cell_key(word) not in keys:
            intake.note("{file}, column {header}: no row has {word!r}, which where asks for", grid.name, header, word)
    if (others := kept & ~matching).any():
        text = say("{file}: where leaves out {count:,} of the rows, whose {header} is {listed}")
        intake.note(text, grid.name, others.sum(), header, listed(others))
    return kept & matching


def _cell_key(text: str) -> str:
    """YAML reads 01 as 1, and a date may be written in another way than the file's."""
    if text.isascii() and text.isdigit():
        return text.lstrip("0")
    return str(parse_date(text) or name_key(text))


def _total_rows(grid: CellGrid) -> Bools:
    """A row whose only word is "Total" or the like. A bond issued by Total has other words, such as its kind."""
    totals = np.zeros(len(grid.rows), bool)
    for cells in grid.columns:
        totals |= numbers.matches(cells.text, _TOTAL)
    candidates = np.flatnonzero(totals)
    columns = (cells.take(candidates) for cells in grid.columns)
    words = (numbers.matches(numbers.bare(each.text), r"\pL\pL|^\pL") & ~each.among(FAULTS) for each in columns)
    totals[candidates] = sum(words, start=np.zeros(len(candidates), int)) == 1
    return totals


def _footnotes(grid: CellGrid) -> Bools:
    """Below the table and apart from it, rows of one sentence each."""
    notes = np.zeros(len(grid.rows), bool)
    for place in range(len(notes) - 1, max(len(notes) - _LAST_ROWS_SEARCHED, 0), -1):
        cells = [text for text in grid.row(place) if text not in ("", MERGED)]
        if len(cells) > 1 or not re.search(r"[^\W\d]{3}.* ", "".join(cells)):
            break
        notes[place:] |= grid.rows[place] > grid.rows[place - 1] + 1
    return notes
