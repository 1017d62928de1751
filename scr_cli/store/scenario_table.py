"""Risk-neutral tables as stored: one row a scenario and year."""

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.estimates import Sample
from scr_cli.store.results import Stored


def scenario_columns(table: ScenarioTable, sample: Sample) -> Columns:
    """Year by year, which is how the arrays lie in memory. Scenario ids count from 1."""
    dates = table.years + 1
    return {
        "scenario": np.tile(np.arange(1, len(table) + 1, dtype=np.int32), dates),
        "year": np.repeat(np.arange(dates, dtype=np.int32), len(table)),
        "weight": np.tile(sample.weights, dates),
        "unit": np.tile(sample.units.astype(np.int32), dates),
        "deflator": table.deflator.ravel(),
        "equity": table.equity.ravel(),
        "property": table.real_estate.ravel(),
        **{f"zc_{term + 1}": table.zero_coupon[:, term].ravel() for term in range(table.maturities)},
    }


def load_scenarios(stored: Stored, name: str, curve: Curve, maturities: int) -> tuple[ScenarioTable, Sample]:
    """Column by column, so that the table is in memory once."""
    index = stored.table(name, ["year", "weight", "unit"])
    paths = int(np.count_nonzero(index["year"] == 0))

    def grid(column: str) -> Floats:
        return np.array(stored.table(name, [column])[column]).reshape(-1, paths)

    deflator = grid("deflator")
    zero_coupon = np.empty((len(deflator), maturities, paths))
    for term in range(maturities):
        zero_coupon[:, term] = grid(f"zc_{term + 1}")
    table = ScenarioTable(curve, deflator, zero_coupon, grid("equity"), grid("property"))
    return table, Sample(index["weight"][:paths].copy(), index["unit"][:paths].astype(np.int64))
