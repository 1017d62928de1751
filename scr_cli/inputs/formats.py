"""A CSV, a workbook or a Parquet file to a grid: which it is, and where its table starts."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.delimiters import Row, split_rows
from scr_cli.inputs.grid import BLANKS, Caution, CellGrid, Cells, require_size
from scr_cli.inputs.marks import MERGED, UNCALCULATED, Marks
from scr_cli.inputs.other_files import refuse_other_bytes, refuse_other_text
from scr_cli.inputs.parquet import parquet_grid
from scr_cli.inputs.source import TableSource, decode, read_bytes
from scr_cli.inputs.workbook import Percentage, Workbook, is_workbook
from scr_cli.messages import say
from scr_cli.numerics.arrays import Bools

_HEADER_WITHIN = 50
_ROWS_AT_A_TIME = 50_000
_NUMBER_TYPES = (int, float, Percentage)


def read_grid(source: TableSource, recognised: Callable[[str], bool]) -> CellGrid:
    """The kind of file is told from its content. `recognised` helps to tell the header from a title."""
    content, name = read_bytes(source.file), str(source.file)
    if content.startswith(b"PAR1"):
        return parquet_grid(content, name)
    if is_workbook(content):
        return _sheet(Workbook(content, name), source, recognised)
    refuse_other_bytes(content, name)
    text = decode(content, name, source.encoding)
    refuse_other_text(text, name)
    del content
    rows, delimiter = split_rows(text, name)
    return replace(_below_header(name, rows, recognised, typed=False), dot_is_decimal=delimiter == ",")


def _sheet(workbook: Workbook, source: TableSource, recognised: Callable[[str], bool]) -> CellGrid:
    """Unless told, the one visible sheet that has our columns."""
    candidates = [source.sheet] if source.sheet else workbook.visible_sheets
    sheets = {name: rows for name in candidates if (rows := workbook.rows(name))}
    if not sheets:
        raise InputError(f"{workbook.name}: found no data, expected a header and at least one row")
    known = {
        name: max(sum(map(recognised, set(_filled(row)))) for row in rows[:_HEADER_WITHIN])
        for name, rows in sheets.items()
    }
    chosen, *others = (name for name, count in known.items() if 2 * count >= max(known.values()))
    if others:
        names = ", ".join(map(repr, [chosen, *others]))
        raise InputError(
            f"{workbook.name}: found tables on the sheets {names}. Choose one with sheet, beside file",
            [Mend(source.file, ("sheet",), chosen, f"one of {names}", needs_user=True)],
        )
    marks = workbook.mark(chosen, sheets[chosen])
    name = workbook.name if len(workbook.sheets) == 1 else say("{file}, sheet {sheet}", workbook.name, chosen)
    grid = _below_header(name, enumerate(sheets[chosen], 1), recognised, typed=True)
    if UNCALCULATED in grid.headers:
        raise InputError(
            f"{name}, row {grid.header_row}: found a formula with no stored result, expected a header. "
            "Open the workbook in a spreadsheet, recalculate it and save it"
        )
    columns = _with_merged(grid, marks, sheets[chosen])
    return replace(grid, columns=columns, cautions=tuple(_cautions(grid, marks)))


def _with_merged(grid: CellGrid, marks: Marks, rows: list[list[Any]]) -> list[Cells]:
    """A merged cell shows one value, which the file holds in its first cell alone: the others would read as empty."""
    covered: dict[int, Bools] = defaultdict(lambda: np.zeros(len(rows), bool))
    for area in marks.merged:
        top, left = area.rows.start, area.columns.start
        if top >= len(rows) or not _filled(rows[top][left : left + 1]):
            continue
        for column in range(left, min(area.columns.stop, len(grid.headers))):
            first = top + 1 if column == left else top
            covered[column][first : area.rows.stop] = True
    return [
        cells.overwritten(covered[place][grid.rows - 1], MERGED) if header and place in covered else cells
        for place, (header, cells) in enumerate(zip(grid.headers, grid.columns, strict=True))
    ]


def _cautions(grid: CellGrid, marks: Marks) -> Iterator[Caution]:
    if marks.untold:
        advice = say("Open it in a spreadsheet and save it as xlsx")
        yield Caution("hidden_cell", marks.untold, say("an xlsx or a CSV"), advice)
    usual = say("that what is read can be seen")
    is_hidden = np.zeros(grid.rows.max(initial=grid.header_row), bool)
    for rows in marks.hidden_rows:
        is_hidden[rows.start : rows.stop] = True
    if is_hidden.any():
        found = say("rows that are hidden or filtered out, and are read like the others")
        advice = say("Show them, delete them, or leave them out with where")
        yield Caution("hidden_cell", found, usual, advice, rows=np.flatnonzero(is_hidden) + 1)
    for place in range(len(grid.headers)):
        if any(place in columns for columns in marks.hidden_columns):
            found = say("a hidden column, which is read like the others")
            yield Caution("hidden_cell", found, usual, say("Show it, or list it under ignore"), column=place)


def _filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if (text := _text(cell).strip(BLANKS))]


def _text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _below_header(name: str, rows: Iterator[Row], recognised: Callable[[str], bool], typed: bool) -> CellGrid:
    """The header is the row that names the most known columns or, failing that, the first about as wide as any."""
    rows = (row for row in rows if any(str(cell).strip(BLANKS) for cell in row[1]))
    top = list(islice(rows, _HEADER_WITHIN))
    if not top:
        raise InputError(f"{name}: found no data, expected a header and at least one row")
    filled = [_filled(cells) for _, cells in top]
    known = [sum(map(recognised, set(cells))) for cells in filled]
    widest = max(map(len, filled))
    wide = next(place for place, cells in enumerate(filled) if len(cells) >= min(widest, max(widest - 1, 2)))
    place = known.index(max(known)) if max(known) > 1 else wide
    headers = [_text(cell).strip(BLANKS) for cell in top[place][1]]
    require_size(name, 0, len(headers))

    body, numbers, widths = chain(top[place + 1 :], rows), [], []
    parts: list[list[Cells]] = [[] for _ in headers]
    while chunk := list(islice(body, _ROWS_AT_A_TIME)):
        numbers += [number for number, _ in chunk]
        require_size(name, len(numbers), len(headers))
        cells = [row for _, row in chunk]
        widths += [
            len(row) if len(row) <= len(headers) else len(headers) + len(_filled(row[len(headers) :])) for row in cells
        ]
        padded = (row if len(row) >= len(headers) else [*row, *[""] * (len(headers) - len(row))] for row in cells)
        for part, column in zip(parts, zip(*padded, strict=False), strict=False):
            part.append(_mixed(column) if typed else Cells(pc.utf8_trim(pa.array(column, pa.string()), BLANKS)))
    columns = [_joined(part) for part in parts]
    return CellGrid(
        name, headers, np.array(numbers, np.int64), columns, np.array(widths, np.int64), header_row=top[place][0]
    )


def _mixed(column: Sequence[Any]) -> Cells:
    numbers = np.array([cell if type(cell) in _NUMBER_TYPES else np.nan for cell in column], float)
    text = pa.array(["" if type(cell) in _NUMBER_TYPES else str(cell) for cell in column], pa.string())
    return Cells(pc.utf8_trim(text, BLANKS), numbers, np.array([type(cell) is Percentage for cell in column]))


def _joined(parts: list[Cells]) -> Cells:
    text = pa.concat_arrays([pa.array([], pa.string()), *(part.text for part in parts)])
    if not parts or parts[0].numbers is None:
        return Cells(text)
    return Cells(
        text, *(np.concatenate([getattr(part, name) for part in parts]) for name in ("numbers", "percentages"))
    )
