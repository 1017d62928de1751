"""Control variates: each holding's deflated yearly gains, plain and weighted by what was known a year before.

Every such sum has mean zero on risk-neutral paths, and moves with the flows to shareholders.
"""

from scr_cli.models.company.kernel.arithmetic import clip
from scr_cli.models.company.kernel.books import book_total
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Books, Gains, GainWeights, Scratch, Year

# Keeps a nearly empty fund from making outliers.
_LARGEST_WEALTH = 0.3


@jit
def note_holdings(gains: Records, positions: Records, books: Books, year: Year) -> None:
    """What is held as a year ends, deflated."""
    of_cash = gains[0]
    for i in range(LANES):
        of_cash.held[i] = year.deflator[i] * books.cash[i]
    for h in range(len(positions)):
        position, of_position = positions[h], gains[1 + h]
        for i in range(LANES):
            of_position.held[i] = year.deflator[i] * position.value[i]


@jit
def note_weights(weights: GainWeights, books: Books, scratch: Scratch, year: Year) -> None:
    """The weights of next year's gains, once the assets have been added up."""
    for i in range(LANES):
        per_book = 1 / (book_total(books, i) + TINY)
        part = (books.reserves[i] + books.ppb[i]) * per_book
        wealth = (scratch.market_assets[i] + books.ppb[i]) * per_book - 1
        weights.deflator[i] = year.deflator[i]
        weights.part[i] = part
        weights.rate[i] = part * year.market_rate[i]
        weights.wealth[i] = part * clip(wealth, -_LARGEST_WEALTH, _LARGEST_WEALTH)


@jit
def _add(gains: Gains, weights: GainWeights, i: int, deflated_worth: float) -> None:
    gain = deflated_worth - gains.held[i]
    gains.plain[i] += gain
    gains.by_part[i] += gain * weights.part[i]
    gains.by_rate[i] += gain * weights.rate[i]
    gains.by_wealth[i] += gain * weights.wealth[i]


@jit
def add_gains(gains: Records, weights: GainWeights, positions: Records, books: Books, year: Year) -> None:
    """Once markets have moved, and before the holdings' payments reach cash."""
    of_cash = gains[0]
    for i in range(LANES):
        _add(of_cash, weights, i, year.deflator[i] * books.cash[i])
    for h in range(len(positions)):
        position, of_position = positions[h], gains[1 + h]
        for i in range(LANES):
            _add(of_position, weights, i, year.deflator[i] * (position.value[i] + position.paid[i]))
