"""The user's own one-year scenarios, as prices."""

import re

import numpy as np
from pydantic import Field

from scr_cli.inputs.external import require_enough_scenarios
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.market.year_prices import YearPrices, recover_factors
from scr_cli.numerics.arrays import Ints

_LARGEST_ID = 10**12


class YearPricesSource(TableSource):
    """Your own outer scenarios: columns `scenario`, `equity`, and `zc_1`, `zc_5`… for prices in a year."""

    equity_today: float = Field(default=1.0, gt=0)
    """Today's level of the equity total-return index."""


def read_year_prices(source: YearPricesSource) -> tuple[Ints, YearPrices]:
    table = read_table(source)
    table = table.sorted_by("scenario", table.whole_numbers("scenario", 0, _LARGEST_ID))
    require_enough_scenarios(table)
    maturities = sorted(int(found[1]) for name in table.cells if (found := re.fullmatch(r"zc_([1-9][0-9]?)", name)))
    if not maturities or maturities[0] > 2:
        table.refuse("expected columns of zero-coupon prices such as zc_1, zc_5 and zc_20, starting with zc_1 or zc_2")
    columns = {f"zc_{term}": table.numbers(f"zc_{term}", 1.5**-term, 1.1**term) for term in maturities}
    equity = table.numbers("equity", 1e-9, 1e12) / source.equity_today
    if not 0.7 < np.median(equity) < 1.5:
        table.refuse(
            f"the median of equity is {np.median(equity):g} times today's level, expected about 1. "
            "Give prices, not returns, and today's level as equity_today"
        )
    for name, values in (columns | {"equity": equity}).items():
        if np.ptp(values) == 0:
            table.refuse(f"the column {name} is the same in every scenario, so no factor can be recovered from it")
    prices = YearPrices(equity, np.array(maturities), np.column_stack(list(columns.values())))
    factors = recover_factors(prices)
    if abs(np.mean(factors["rate_level"] * factors["equity"])) > 0.9999:
        table.refuse("equity and rates move as one in these scenarios, expected two factors")
    return table.whole_numbers("scenario", 0, _LARGEST_ID), prices
