"""Step 1: markets move, and income reaches cash."""

from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.layout import LANES, Fund, Market, Records, Rules, Totals, Year
from scr_cli.numerics.arrays import Ints


@jit
def priced_maturities(rules: Rules, date: int) -> int:
    """How much of the curve the fund needs at that date."""
    return max(rules.longest_bond - date, rules.reinvestment_maturity, rules.market_maturity)


@jit
def read_curve(market: Market, step: int, paths: Ints, reach: int, maturities: Records, totals: Totals) -> None:
    """P*(t, T) = P(t, T) a(T) / a(t), for the table's year `step`."""
    now = maturities[step]
    for i in range(LANES):
        totals.scratch[i] = 1 / now.rebasing[i]
    for term in range(1, reach + 1):
        maturity, end, prices = maturities[term], maturities[step + term], market.zero_coupon[step, term - 1]
        for i in range(LANES):
            maturity.price[i] = prices[paths[i]] * end.rebasing[i] * totals.scratch[i]


@jit
def read_indices(market: Market, step: int, paths: Ints, maturities: Records, year: Year) -> None:
    """D*(t) = D(t) a(t) and S*(t) = S(t) / a(t)."""
    before, now = maturities[step - 1], maturities[step]
    for i in range(LANES):
        path, drift = paths[i], before.rebasing[i] / now.rebasing[i]
        year.deflator[i] = market.deflator[step, path] * now.rebasing[i]
        year.equity_return[i] = market.equity[step, path] / market.equity[step - 1, path] * drift - 1
        year.property_return[i] = market.property[step, path] / market.property[step - 1, path] * drift - 1


@jit
def price_annuity(maturities: Records, years: int, totals: Totals) -> None:
    for i in range(LANES):
        totals.annuity[i] = 0
    for term in range(1, years + 1):
        maturity = maturities[term]
        for i in range(LANES):
            totals.annuity[i] += maturity.price[i]


@jit
def read_market_rate(rules: Rules, maturities: Records, totals: Totals, year: Year) -> None:
    price_annuity(maturities, rules.market_maturity, totals)
    last, first = maturities[rules.market_maturity], maturities[1]
    for i in range(LANES):
        year.market_rate[i] = (1 - last.price[i]) / totals.annuity[i]
        totals.one_year_price[i] = first.price[i]


@jit
def value_bonds(ladder: Records, date: int, reach: int, maturities: Records, fund: Fund) -> None:
    today = ladder[date]
    for i in range(LANES):
        fund.bonds[i] = 0
        fund.bonds_book[i] = today.book[i]
    for term in range(1, reach + 1):
        rung, maturity = ladder[date + term], maturities[term]
        for i in range(LANES):
            fund.bonds[i] += rung.flow[i] * maturity.price[i]


@jit
def collect_income(rules: Rules, ladder: Records, date: int, totals: Totals, fund: Fund, year: Year) -> None:
    """Interest at last year's one-year rate, the bonds' flows, dividends and rents."""
    rung = ladder[date]
    for i in range(LANES):
        year.cash_interest[i] = fund.cash[i] * (1 / totals.one_year_price[i] - 1)
        year.bond_flows[i] = rung.flow[i]
        year.bond_income[i] = rung.flow[i] + rung.book[i] - fund.bonds_book[i]
    for i in range(LANES):
        equity = fund.equity[i] * (1 + year.equity_return[i])
        buildings = fund.property[i] * (1 + year.property_return[i])
        year.dividends[i] = rules.dividend_yield * equity
        year.rents[i] = rules.rental_yield * buildings
        fund.equity[i] = equity - year.dividends[i]
        fund.property[i] = buildings - year.rents[i]
        fund.cash[i] += year.cash_interest[i] + year.bond_flows[i] + year.dividends[i] + year.rents[i]
