"""Doubts about some rows of a table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

_ROWS_NAMED = 3


@dataclass(frozen=True)
class RowDoubts:
    table: Table
    ids: Texts
    """By which the user can accept a doubt on one record."""
    amounts: Floats | None = None
    """What each record puts at stake. None where any of them bears on the whole fund."""

    def add(
        self,
        kind: DoubtKind,
        column: str,
        suspect: Bools,
        usual: str,
        remark: Callable[[int], str] | None = None,
        advice: str = "",
    ) -> None:
        """One doubt for all the suspect records, which names the largest. `remark` says more of one of them."""
        records = np.flatnonzero(suspect)
        accepted = np.array([intake.accepts(kind, name) for name in self.ids[records].tolist()], bool)
        for group in (records[~accepted], records[accepted]):
            if len(group):
                intake.doubt(self._doubt(kind, column, group, usual, remark, advice))

    def _doubt(
        self, kind: DoubtKind, column: str, records: Ints, usual: str, remark: Callable[[int], str] | None, advice: str
    ) -> Doubt:
        table = self.table
        if self.amounts is not None:
            records = records[np.argsort(-self.amounts[records], kind="stable")]
        named = records[:_ROWS_NAMED]
        rows = say("row{plural} {row_names}", "s" if len(records) > 1 else "", join(table.row_names(column, named)))
        if len(records) > len(named):
            rows += say(" and {others:,} more", len(records) - len(named))
        cells = table.shown(column, named)
        if remark:
            cells = [
                say("{cell} ({remark})", cell, remark(record))
                for cell, record in zip(cells, named.tolist(), strict=True)
            ]
        found = join(cells)
        if (scale := table.scale.get(column, 1)) != 1:
            found += say(", under a scale of {scale:g}", scale)
        return Doubt(
            kind,
            say(
                "{origin}, {rows}, column {header}", table.origin(column).name, rows, table.headers.get(column, column)
            ),
            found,
            usual,
            at_stake=None if self.amounts is None else float(self.amounts[records].sum()),
            subjects=tuple(np.unique(self.ids[records]).tolist()),
            advice=advice,
        )


def outside(values: Floats, low: float, high: float) -> Bools:
    return (values < low) | (values > high)
