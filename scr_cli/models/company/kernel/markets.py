"""Step 1: markets move, and income reaches cash. Each holding moves by itself, and is booked here."""

from typing import NamedTuple

from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.pipeline import prefetch
from scr_cli.models.company.kernel.records import Books, Position, Scratch, Terms, Year
from scr_cli.numerics.arrays import Floats, Ints

_NUMBERS_IN_A_CACHE_LINE = 8


class Market(NamedTuple):
    """A scenario table's rates. A holding that follows an index brings that itself."""

    deflator: Floats
    zero_coupon: Floats
    price_level: Floats
    """The price index over its expected level [year, path]. It is empty where inflation is not random."""
    is_forward: bool


class Clock(NamedTuple):
    """Where a block of lanes stands."""

    date: int
    """The calendar year that is ending, from 1."""
    step: int
    """The same year, counted from the start of the scenario table."""
    reach: int
    """How many years of the curve are read at that date."""
    paths: Ints
    """Each lane's path in that table."""
    is_forward: bool
    """Whether that table is the forward path."""


@jit
def priced_maturities(terms: Terms, date: int) -> int:
    """How much of the curve the fund needs at that date."""
    return max(terms.longest_maturity - date, terms.yearly_reach)


@jit
def earn_interest(maturities: Records, books: Books, year: Year) -> None:
    """Before the new curve is read, since cash earns last year's one-year rate."""
    one_year = maturities[1]
    for i in range(LANES):
        year.cash_rate[i] = 1 / one_year.price[i] - 1
        year.cash_interest[i] = books.cash[i] * year.cash_rate[i]
        year.recurring_income[i] = year.cash_interest[i]
        books.cash[i] += year.cash_interest[i]


@jit
def _are_neighbours(paths: Ints) -> bool:
    """Paths count up by one, unless they start again or repeat. Neighbours are read as a vector, and not one by one."""
    return bool(paths[LANES - 1] - paths[0] == LANES - 1)


@inlined
def read_row(by_path: Floats, paths: Ints, row: Floats) -> None:
    """From a table's row [path] into one of lanes."""
    if _are_neighbours(paths):
        neighbours = by_path[paths[0] :]
        for i in range(LANES):
            row[i] = neighbours[i]
    else:
        for i in range(LANES):
            row[i] = by_path[paths[i]]


@inlined
def _send_for(by_path: Floats, paths: Ints) -> None:
    """A table is larger than the processor's cache, so a row is asked for a year before it is read."""
    for i in range(0, LANES + 1, _NUMBERS_IN_A_CACHE_LINE):
        prefetch(by_path, paths[0] + i)


@jit
def read_year(by_year: Floats, step: int, paths: Ints, row: Floats) -> None:
    """The same from a table [year, path] that is read year after year."""
    _send_for(by_year[min(step + 1, len(by_year) - 1)], paths)
    read_row(by_year[step], paths, row)


@jit
def read_curve(market: Market, clock: Clock, maturities: Records, scratch: Scratch, year: Year) -> None:
    """The table, rebased: D*(t) = D(t) a(t), and P*(t, T) = P(t, T) a(T) / a(t) as far as the clock's `reach`."""
    step, next_step = clock.step, min(clock.step + 1, len(market.zero_coupon) - 1)
    now, per_rebasing = maturities[step], scratch.first
    read_year(market.deflator, step, clock.paths, year.deflator)
    for i in range(LANES):
        year.deflator[i] *= now.rebasing[i]
        per_rebasing[i] = 1 / now.rebasing[i]
    for term in range(1, clock.reach + 1):
        maturity, end = maturities[term], maturities[step + term]
        _send_for(market.zero_coupon[next_step, term - 1], clock.paths)
        read_row(market.zero_coupon[step, term - 1], clock.paths, maturity.price)
        for i in range(LANES):
            maturity.price[i] = maturity.price[i] * end.rebasing[i] * per_rebasing[i]


@jit
def read_price_level(market: Market, clock: Clock, books: Books) -> None:
    is_random = len(market.price_level) > 0
    if is_random:
        read_year(market.price_level, clock.step - 1, clock.paths, books.price_level)
    for i in range(LANES):
        books.price_level[i] = books.extra_price_level[i] * (books.price_level[i] if is_random else 1.0)
        books.extra_price_level[i] *= books.inflation_level[i]


@jit
def read_return(index: Floats, clock: Clock, maturities: Records, total_return: Floats) -> None:
    """The year's return [lane] of a table's index [year, path], rebased: S*(t) = S(t) / a(t)."""
    read_year(index, clock.step, clock.paths, total_return)
    _rebase_return(index[clock.step - 1], clock, maturities, total_return)


@jit
def read_bond_return(
    zero_coupon: Floats, maturity: int, clock: Clock, maturities: Records, total_return: Floats
) -> None:
    """The year's return [lane] on a zero-coupon bond that had that maturity as the year opened, rebased."""
    if maturity > 1:
        read_row(zero_coupon[clock.step, maturity - 2], clock.paths, total_return)
    else:
        for i in range(LANES):
            total_return[i] = 1
    _rebase_return(zero_coupon[clock.step - 1, maturity - 1], clock, maturities, total_return)


@jit
def _rebase_return(opening_by_path: Floats, clock: Clock, maturities: Records, closing: Floats) -> None:
    """Turn the table's `closing` prices [lane] into the year's returns."""
    before, now, paths = maturities[clock.step - 1], maturities[clock.step], clock.paths
    if _are_neighbours(paths):
        opening = opening_by_path[paths[0] :]
        for i in range(LANES):
            closing[i] = closing[i] * before.rebasing[i] / (opening[i] * now.rebasing[i]) - 1
    else:
        for i in range(LANES):
            closing[i] = closing[i] * before.rebasing[i] / (opening_by_path[paths[i]] * now.rebasing[i]) - 1


@jit
def price_annuity(maturities: Records, years: int, scratch: Scratch) -> None:
    """Of 1 a year for so many years, into `scratch.annuity`."""
    for i in range(LANES):
        scratch.annuity[i] = 0
    for term in range(1, years + 1):
        maturity = maturities[term]
        for i in range(LANES):
            scratch.annuity[i] += maturity.price[i]


@jit
def read_market_rate(market_maturity: int, maturities: Records, scratch: Scratch, year: Year) -> None:
    """The par rate of that maturity."""
    price_annuity(maturities, market_maturity, scratch)
    last = maturities[market_maturity]
    for i in range(LANES):
        year.market_rate[i] = (1 - last.price[i]) / scratch.annuity[i]


@jit
def settle(position: Position, i: int, value: float, book: float, paid: float) -> None:
    """Book one lane of a holding's year, from its new values and what it pays. No holding can unbalance the books."""
    position.income[i] = paid + (book - position.book[i])
    position.paid[i] = paid
    position.value[i] = value
    position.book[i] = book


@jit
def collect_income(positions: Records, books: Books, year: Year) -> None:
    for h in range(len(positions)):
        position = positions[h]
        for i in range(LANES):
            books.cash[i] += position.paid[i]
            year.recurring_income[i] += position.income[i]
