"""Files that funds share. Each fund balances by itself, so no book check sees a row that is lost or doubled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.inputs.usage import Usage
from scr_cli.messages import say
from scr_cli.numerics.arrays import Ints


def split_doubts(usages: Iterable[Usage]) -> Iterator[Doubt]:
    """On the rows that no fund takes, and on those that several do."""
    by_table: dict[tuple[Path, str], list[Usage]] = defaultdict(list)
    for each in usages:
        by_table[each.source.file, each.grid.name].append(each)
    for (file, name), readings in by_table.items():
        taken, times = np.unique(
            np.concatenate([each.grid.rows[each.records] for each in readings]), return_counts=True
        )
        data_rows = readings[0].grid.rows[readings[0].data]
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
