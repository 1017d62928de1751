"""Files that funds share. Each fund balances by itself, so no book check sees a row that is lost or doubled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.messages import say
from scr_cli.numerics.arrays import Ints


@dataclass(frozen=True)
class Selection:
    """One reading of a table. Rows are numbered as in the file."""

    file: Path
    name: str
    data_rows: Ints
    taken_rows: Ints


def split_doubts(selections: Iterable[Selection]) -> Iterator[Doubt]:
    """On the rows that no fund takes, and on those that several do."""
    by_table: dict[tuple[Path, str], list[Selection]] = defaultdict(list)
    for each in selections:
        by_table[each.file, each.name].append(each)
    for (file, name), readings in by_table.items():
        taken, times = np.unique(np.concatenate([each.taken_rows for each in readings]), return_counts=True)
        data_rows = readings[0].data_rows
        faults: list[tuple[DoubtKind, Ints, str]] = [
            ("rows_in_no_fund", np.setdiff1d(data_rows, taken), say("that no fund takes")),
            ("rows_taken_twice", taken[times > 1], say("that are taken more than once")),
        ]
        for kind, rows, what in faults:
            if len(rows):
                count, total = len(rows), len(data_rows)
                found = say(
                    "{count:,} of its {other_count:,} rows {what}, from row {rows}", count, total, what, rows[0]
                )
                advice = say("Check each fund's where")
                yield Doubt(kind, name, found, say("each row in one fund"), None, (file.name,), advice)
