"""What happens in a typical 1-in-200 year."""

import numpy as np

from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Columns, Floats, from_rows


def typical_year(law: RiskFactors, at_quantile: Floats) -> Columns:
    """A row a factor: its move in plain units, over the scenarios at the quantile [scenario, factor].

    A wide range from `move_10` to `move_90` means that there are several ways to lose.
    """
    rows = []
    for name, column in law.columns(at_quantile).items():
        unit = law.units[name]
        moves = unit.move(column, years=1)
        error = moves.std(ddof=1) / np.sqrt(len(moves))
        low, high = np.quantile(moves, [0.1, 0.9])
        rows.append((name, unit.label, column.mean(), moves.mean(), error, low, high))
    return from_rows(("factor", "label", "mean_factor", "move", "move_se", "move_10", "move_90"), rows)
