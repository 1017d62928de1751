"""Ids, which may repeat where the rows differ, as the lots of one security do; and names with several spellings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Bools, Ints, Texts


def read_ids(table: Table) -> Texts:
    """Two rows that are the same in every column are refused. A file with no ids goes by its row numbers, and may
    truly hold two alike, so there they are doubted.
    """
    if "id" not in table:
        table.filled("id")
        ids = table.row_ids
        copies = _copies_of_earlier_rows(table, np.arange(len(table)))
        advice = say("The file has no ids, and this row repeats an earlier one in every column")
        RowDoubts(table, ids).add("repeated_id", next(iter(table.cells)), copies, say("each row once"), advice=advice)
        return ids
    ids = table.texts("id")
    shared = np.flatnonzero(repeated(ids))
    copies = np.zeros(len(table), bool)
    copies[shared] = _copies_of_earlier_rows(table, shared)
    table.require("id", ~copies, "each row once, and this one is repeated in every column")
    return ids


def repeated(ids: Texts) -> Bools:
    """Every record whose id another has too."""
    _, places, counts = np.unique(ids, return_inverse=True, return_counts=True)
    return np.asarray(counts[places] > 1)


def fixed_order(columns: Mapping[str, Any]) -> Ints:
    """By id and then by every other column, so that the order of the file's rows changes no result."""
    ids = columns["id"]
    others = [column for name, column in columns.items() if name != "id"]
    if np.char.startswith(ids, "row ").all():
        return np.lexsort([ids, *others])
    if repeated(ids).any():
        return np.lexsort([*others, ids])
    return np.argsort(ids, kind="stable")


def _copies_of_earlier_rows(table: Table, records: Ints) -> Bools:
    """Columns that are not read count too: two lots may differ only by their date of purchase."""
    grid = table.usage.grid
    copies = np.ones(len(records), bool)
    if len(records):
        named = [cells for header, cells in zip(grid.headers, grid.columns, strict=True) if header]
        codes = np.column_stack([cells.take(table.records[records]).distinct()[1] for cells in named])
        copies[np.unique(codes, axis=0, return_index=True)[1]] = False
    return copies


def one_spelling(names: Texts, files: str, what: str) -> Texts:
    """Names that differ only by case, accents or spaces are one. Their commonest spelling stays."""
    spellings, places, counts = np.unique(names, return_inverse=True, return_counts=True)
    commonest: dict[str, str] = {}
    for spelling in spellings[np.argsort(-counts, kind="stable")].tolist():
        if (kept := commonest.setdefault(name_key(spelling), spelling)) != spelling:
            intake.note("{files}: the {what} {spelling!r} and {kept!r} are one", files, what, spelling, kept)
    return np.array([commonest[name_key(spelling)] for spelling in spellings.tolist()], np.str_)[places]
