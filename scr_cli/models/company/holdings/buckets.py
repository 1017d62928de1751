"""A traded holding's lines, grouped by their ratio of market value to cost, for lasting impairment."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scr_cli.models.assets import Assets
from scr_cli.models.columns import LARGEST_AMOUNT, Number
from scr_cli.numerics.arrays import Floats, Ints

IMPAIRMENT = Number(0, LARGEST_AMOUNT, "pdd provision_depreciation_durable provision_pour_depreciation_durable", 0)
"""What a line's book value is already net of."""

# As multiples of the threshold. Lines are told apart most finely where a year's fall would take them under it.
_EDGES = (1, 1.15, 1.3, 1.5, 1.75, 2.1)


@dataclass(frozen=True)
class Buckets:
    """The last one is for purchases, and has no line."""

    of_line: Ints
    costs: Floats

    @classmethod
    def of(cls, lines: Assets, threshold: float) -> Self:
        costs = lines.book_value + lines.terms["impairment"]
        # What a fund owes has the same ratio as the rest of that fund, and must stay in its bucket.
        bands = (np.abs(lines.market_value)[:, None] >= threshold * np.outer(np.abs(costs), _EDGES)).sum(axis=1)
        held, of_line = np.unique(bands, return_inverse=True)
        return cls(of_line, np.bincount(of_line, costs, len(held) + 1).astype(float))

    def __len__(self) -> int:
        return len(self.costs)

    def weights(self, market_values: Floats) -> Floats:
        """Each bucket's share, when the lines have those values."""
        values = np.bincount(self.of_line, market_values, len(self)).astype(float)
        return values / values.sum() if values.sum() > 0 else values
