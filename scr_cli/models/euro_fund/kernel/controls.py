"""Control variates: each asset class's deflated yearly gains, plain and weighted by what was known a year before.

Every such sum has mean zero on risk-neutral paths, and moves with the flows to shareholders.
"""

from scr_cli.models.euro_fund.kernel.arithmetic import clip
from scr_cli.models.euro_fund.kernel.books import book_total, market_assets
from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.layout import LANES, TINY, Fund, Gains, Records, Totals, Year

# Keeps a nearly empty fund from making outliers.
_LARGEST_WEALTH = 0.3


@jit
def open_positions(gains: Records, totals: Totals, fund: Fund, year: Year) -> None:
    """Note the holdings and the weights as a year ends."""
    cash, bonds, equity, buildings = gains[0], gains[1], gains[2], gains[3]
    for i in range(LANES):
        deflator = year.deflator[i]
        cash.held[i], bonds.held[i] = deflator * fund.cash[i], deflator * fund.bonds[i]
        equity.held[i], buildings.held[i] = deflator * fund.equity[i], deflator * fund.property[i]
    for i in range(LANES):
        book = book_total(fund, i) + TINY
        part = (fund.reserves[i] + fund.ppb[i]) / book
        wealth = (market_assets(fund, i) + fund.ppb[i]) / book - 1
        totals.part_weight[i] = part
        totals.rate_weight[i] = part * year.market_rate[i]
        totals.wealth_weight[i] = part * clip(wealth, -_LARGEST_WEALTH, _LARGEST_WEALTH)


@jit
def _add(gains: Gains, totals: Totals, i: int, worth: float) -> None:
    gain = worth - gains.held[i]
    gains.plain[i] += gain
    gains.by_part[i] += gain * totals.part_weight[i]
    gains.by_rate[i] += gain * totals.rate_weight[i]
    gains.by_wealth[i] += gain * totals.wealth_weight[i]


@jit
def close_positions(gains: Records, totals: Totals, fund: Fund, year: Year) -> None:
    """Once markets have moved, and before anything is paid or traded."""
    cash, bonds, equity, buildings = gains[0], gains[1], gains[2], gains[3]
    for i in range(LANES):
        received = year.bond_flows[i] + year.dividends[i] + year.rents[i]
        _add(cash, totals, i, year.deflator[i] * (fund.cash[i] - received))
    for i in range(LANES):
        _add(bonds, totals, i, year.deflator[i] * (fund.bonds[i] + year.bond_flows[i]))
    for i in range(LANES):
        _add(equity, totals, i, year.deflator[i] * (fund.equity[i] + year.dividends[i]))
    for i in range(LANES):
        _add(buildings, totals, i, year.deflator[i] * (fund.property[i] + year.rents[i]))
