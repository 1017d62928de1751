"""Steps 3 and 4: rebalancing, and the book income that it leaves."""

from scr_cli.models.euro_fund.kernel.arithmetic import clip, larger, smaller
from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.layout import LANES, TINY, Fund, Records, Rules, Totals, Year
from scr_cli.models.euro_fund.kernel.markets import price_annuity

# Code des assurances, article R343-5.
_LIQUIDITY_PROVISION_YEARS = 3


@jit
def _trade(market: float, book: float, wanted: float) -> tuple[float, float]:
    """The book value and the realised gain, after buying, or selling pro rata, to hold `wanted`."""
    sold = larger(market - wanted, 0.0) / (market + TINY)
    return book * (1 - sold) + larger(wanted - market, 0.0), sold * (market - book)


@jit
def _within_corridor(held: float, weight: float, corridor: float, total: float) -> float:
    return clip(held, (weight - corridor) * total, (weight + corridor) * total)


@jit
def rebalance(rules: Rules, fund: Fund, year: Year) -> None:
    """Trade equity and property, and size the bond trade. A fund worth less than nothing holds only an overdraft."""
    for i in range(LANES):
        total = larger(fund.cash[i] + fund.bonds[i] + fund.equity[i] + fund.property[i], 0.0)
        equity = _within_corridor(fund.equity[i], rules.equity_weight, rules.corridor, total)
        buildings = _within_corridor(fund.property[i], rules.property_weight, rules.corridor, total)
        bonds = larger(total * (1 - rules.cash_weight) - equity - buildings, 0.0)
        fund.equity_book[i], equity_gain = _trade(fund.equity[i], fund.equity_book[i], equity)
        fund.property_book[i], property_gain = _trade(fund.property[i], fund.property_book[i], buildings)
        year.rebalancing_gains[i] = equity_gain + property_gain
        year.bond_purchases[i] = larger(bonds - fund.bonds[i], 0.0)
        year.bond_sales[i] = larger(fund.bonds[i] - bonds, 0.0)
        fund.cash[i] += fund.equity[i] - equity + fund.property[i] - buildings + fund.bonds[i] - bonds
        fund.equity[i], fund.property[i] = equity, buildings


@jit
def sell_bonds(ladder: Records, date: int, reach: int, totals: Totals, fund: Fund, year: Year) -> None:
    for i in range(LANES):
        sold = year.bond_sales[i] / larger(fund.bonds[i], TINY)
        year.bond_gains[i] = sold * (fund.bonds[i] - fund.bonds_book[i])
        totals.scratch[i] = 1 - sold
        fund.bonds[i] -= year.bond_sales[i]
        fund.bonds_book[i] *= 1 - sold
        fund.opening_bonds_held[i] *= 1 - sold
    for term in range(reach + 1):
        rung = ladder[date + term]
        for i in range(LANES):
            rung.flow[i] *= totals.scratch[i]
            rung.book[i] *= totals.scratch[i]


@jit
def buy_bonds(
    rules: Rules, ladder: Records, date: int, maturities: Records, totals: Totals, fund: Fund, year: Year
) -> None:
    """Risk-free bonds at par, which stay at their nominal in the books."""
    years = rules.reinvestment_maturity
    price_annuity(maturities, years, totals)
    last, redemption = maturities[years], ladder[date + years]
    for i in range(LANES):
        totals.scratch[i] = year.bond_purchases[i] * (1 - last.price[i]) / totals.annuity[i]
    for i in range(LANES):
        redemption.flow[i] += year.bond_purchases[i]
        fund.bonds[i] += year.bond_purchases[i]
        fund.bonds_book[i] += year.bond_purchases[i]
    for term in range(years):
        held, paying = ladder[date + term], ladder[date + term + 1]
        for i in range(LANES):
            held.book[i] += year.bond_purchases[i]
        for i in range(LANES):
            paying.flow[i] += totals.scratch[i]


@jit
def book_income(rules: Rules, fund: Fund, year: Year) -> None:
    """Move the capitalisation reserve, net of tax, and the liquidity provision. The rest is income."""
    after_tax = 1 - rules.tax_rate
    for i in range(LANES):
        year.capitalised_gains[i] = larger(year.bond_gains[i], -fund.capitalisation_reserve[i] / after_tax)
        reserve = fund.capitalisation_reserve[i] + after_tax * year.capitalised_gains[i]
        fund.capitalisation_reserve[i] = larger(reserve, 0.0)
        loss = larger(fund.equity_book[i] + fund.property_book[i] - fund.equity[i] - fund.property[i], 0.0)
        provision = smaller(loss, fund.liquidity_provision[i] + loss / _LIQUIDITY_PROVISION_YEARS)
        year.liquidity_charge[i] = provision - fund.liquidity_provision[i]
        fund.liquidity_provision[i] = provision
        recurring = year.cash_interest[i] + year.bond_income[i] + year.dividends[i] + year.rents[i]
        gains = year.rebalancing_gains[i] + year.bond_gains[i] - year.capitalised_gains[i]
        year.financial_income[i] = recurring + gains - year.liquidity_charge[i]
