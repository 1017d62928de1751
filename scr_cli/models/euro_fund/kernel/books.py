"""Opening and closing the books: step 6, and the sale at the horizon."""

from scr_cli.models.euro_fund.kernel.arithmetic import larger
from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.layout import LANES, TINY, Fund, Rules, Totals, Year
from scr_cli.numerics.arrays import Floats


@jit
def market_assets(fund: Fund, i: int) -> float:
    assets: float = fund.cash[i] + fund.bonds[i] + fund.equity[i] + fund.property[i]
    return assets


@jit
def book_total(fund: Fund, i: int) -> float:
    """Summed on the liabilities' side, where no term is negative, so that rounding cannot leave it below 0."""
    own: float = fund.capitalisation_reserve[i] + fund.liquidity_provision[i] + fund.shareholders_equity[i]
    provisions: float = fund.reserves[i] + fund.ppb[i]
    return provisions + own


@jit
def clear(rows: Floats) -> None:
    for row in range(len(rows)):
        for i in range(LANES):
            rows[row, i] = 0


@jit
def open_year(fund: Fund, year: Year) -> None:
    for i in range(LANES):
        year.opening_reserves[i] = fund.reserves[i]
        year.opening_book_assets[i] = book_total(fund, i)
        year.policyholders_part[i] = (fund.reserves[i] + fund.ppb[i]) / (year.opening_book_assets[i] + TINY)


@jit
def pay_tax_and_shareholders(rules: Rules, fund: Fund, year: Year) -> None:
    """Shareholders take the whole result, or make good the loss."""
    for i in range(LANES):
        taxable = year.result_before_tax[i] + year.capitalised_gains[i] - fund.tax_losses[i]
        year.corporate_tax[i] = rules.tax_rate * larger(taxable, 0.0)
        fund.tax_losses[i] = larger(-taxable, 0.0)
        # The capitalisation reserve moved net of tax, so the tax on its move is not the shareholders' cost.
        offset = rules.tax_rate * year.capitalised_gains[i]
        year.to_shareholders[i] = year.result_before_tax[i] + offset - year.corporate_tax[i]
        to_policyholders = year.social_levies[i] + year.cash_bonus[i]
        year.benefits[i] += to_policyholders
        fund.cash[i] -= to_policyholders + year.corporate_tax[i] + year.to_shareholders[i]


@jit
def liquidate(rules: Rules, fund: Fund, year: Year) -> None:
    """Add the final sale to the last year's flows. The balances stay as they were just before it."""
    for i in range(LANES):
        provisions, book = fund.reserves[i] + fund.ppb[i], book_total(fund, i)
        gains = market_assets(fund, i) - book + fund.liquidity_provision[i]
        shared = rules.legal_financial_share * provisions / (book + TINY) * larger(gains, 0.0)
        tax = rules.tax_rate * larger(gains - shared - fund.tax_losses[i], 0.0)
        year.unrealised_gains_shared[i] = shared
        year.benefits[i] += provisions + shared
        year.corporate_tax[i] += tax
        year.to_shareholders[i] += market_assets(fund, i) - provisions - shared - tax


@jit
def discount_flows(year: Year, totals: Totals) -> None:
    for i in range(LANES):
        totals.best_estimate[i] += year.deflator[i] * (year.benefits[i] + year.expenses[i])
        totals.tax[i] += year.deflator[i] * year.corporate_tax[i]
        totals.shareholders[i] += year.deflator[i] * year.to_shareholders[i]
