"""Doubts about some rows of a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

_ROWS_NAMED = 3


def remark_on(template: str, *columns: NDArray[Any]) -> Callable[[int], str]:
    """A remark on any record, whose values in these columns fill the template's fields."""
    return lambda record: say(template, *(column[record] for column in columns))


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
            if not len(group):
                continue
            at_stake = None
            if self.amounts is not None:
                group = group[np.argsort(-self.amounts[group], kind="stable")]
                at_stake = float(self.amounts[group].sum())
            where, found = self._where(column, group), self._found(column, group[:_ROWS_NAMED], remark)
            subjects = tuple(np.unique(self.ids[group]).tolist())
            intake.doubt(Doubt(kind, where, found, usual, at_stake, subjects, advice))

    def _where(self, column: str, records: Ints) -> str:
        table, named = self.table, records[:_ROWS_NAMED]
        rows = say("row{plural} {row_names}", "s" if len(records) > 1 else "", join(table.row_names(column, named)))
        if len(records) > len(named):
            rows += say(" and {others:,} more", len(records) - len(named))
        header = table.headers.get(column, column)
        return say("{origin}, {rows}, column {header}", table.origin(column).name, rows, header)

    def _found(self, column: str, records: Ints, remark: Callable[[int], str] | None) -> str:
        cells = self.table.shown(column, records)
        if remark:
            cells = [say("{cell} ({remark})", cell, remark(each)) for cell, each in zip(cells, records, strict=True)]
        found = join(cells)
        if (scale := self.table.scale.get(column, 1)) != 1:
            found += say(", under a scale of {scale:g}", scale)
        return found
