"""Opening and closing the books: step 6, and the sale at the horizon."""

from scr_cli.models.company.kernel.arithmetic import larger
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Books, Scratch, Terms, Totals, Year


@jit
def add_up_assets(positions: Records, books: Books, scratch: Scratch) -> None:
    """Cash and every holding at market value, into `scratch.market_assets`."""
    for i in range(LANES):
        scratch.market_assets[i] = books.cash[i]
    for h in range(len(positions)):
        position = positions[h]
        for i in range(LANES):
            scratch.market_assets[i] += position.value[i]


@jit
def book_total(books: Books, i: int) -> float:
    """Summed on the liabilities' side, where no term is negative, so that rounding cannot leave it below 0."""
    own: float = books.capitalisation_reserve[i] + books.liquidity_provision[i] + books.shareholders_equity[i]
    provisions: float = books.reserves[i] + books.ppb[i]
    return provisions + own


@jit
def open_year(books: Books, scratch: Scratch, year: Year) -> None:
    """The assets were added up as the last year ended."""
    for i in range(LANES):
        year.opening_market_assets[i] = larger(scratch.market_assets[i], 0.0)
        year.opening_reserves[i] = books.reserves[i]
        year.opening_book_assets[i] = book_total(books, i)
        year.policyholders_part[i] = (books.reserves[i] + books.ppb[i]) / (year.opening_book_assets[i] + TINY)


@jit
def pay_company(tax_rate: float, books: Books, year: Year) -> None:
    """The company takes the whole result, or makes good the loss. So the fund's future does not depend on its tax."""
    for i in range(LANES):
        year.result_before_tax[i] += year.unit_result[i]
        year.taxable_result[i] = year.result_before_tax[i] + year.capitalised_gains[i]
        # The capitalisation reserve moved net of tax, so the fund hands over the tax on that move.
        year.to_company[i] = year.result_before_tax[i] + tax_rate * year.capitalised_gains[i]
        to_policyholders = year.social_levies[i] + year.cash_bonus[i]
        year.benefits[i] += to_policyholders
        books.cash[i] += year.unit_result[i] - to_policyholders - year.to_company[i]


@jit
def liquidate(terms: Terms, books: Books, scratch: Scratch, year: Year) -> None:
    """Add the final sale to the last year's flows. The balances stay as they were just before it."""
    for i in range(LANES):
        provisions = books.reserves[i] + books.ppb[i]
        book = book_total(books, i)
        gains = scratch.market_assets[i] - book + books.liquidity_provision[i]
        shared = terms.legal_financial_share * provisions / (book + TINY) * larger(gains, 0.0)
        year.unrealised_gains_shared[i] = shared
        year.taxable_sale[i] = gains - shared
        year.benefits[i] += provisions + shared + year.units[i]
        year.to_company[i] += scratch.market_assets[i] - provisions - shared


@jit
def discount_flows(year: Year, totals: Totals) -> None:
    for i in range(LANES):
        totals.best_estimate[i] += year.deflator[i] * (year.benefits[i] + year.expenses[i] - year.premiums[i])
        totals.unit_margin[i] += year.deflator[i] * year.unit_result[i]
        totals.before_tax[i] += year.deflator[i] * year.to_company[i]
