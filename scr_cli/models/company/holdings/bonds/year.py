"""Ladders in the kernel: their prices, pro rata sales, and purchases at par.

`reach` is how many years of the curve have been read. No ladder has anything beyond them.
"""

from typing import Any

import numpy as np

from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import price_annuity
from scr_cli.models.company.kernel.memory import LANES, Balance, Records
from scr_cli.models.company.kernel.records import Position, Scratch, Year
from scr_cli.numerics.arrays import Floats


class Rung:
    """All of a ladder's bonds in one calendar year."""

    flow: Balance
    amortised_cost: Balance
    """Their book value just after that flow."""


class OpeningLines:
    share_held: Balance
    """The share of today's bond lines that has not been sold."""


# One part of the reinvestment mix: which of its holding's ladders it joins, its maturity, and its share of the mix.
PURCHASE = np.dtype([("ladder", "i8"), ("years", "i8"), ("share", "f8")], align=True)


@jit
def years_left(ladder: Records, date: int, reach: int) -> int:
    """It is negative once the ladder has ended."""
    return min(reach, len(ladder) - 1 - date)


@jit
def price_ladder(ladder: Records, date: int, reach: int, maturities: Records, value: Floats) -> None:
    """Its flows after that date at the `maturities`' prices, into `value` [lane]."""
    for i in range(LANES):
        value[i] = 0
    for term in range(1, years_left(ladder, date, reach) + 1):
        rung, maturity = ladder[date + term], maturities[term]
        for i in range(LANES):
            value[i] += rung.flow[i] * maturity.price[i]


@jit
def add_flow_of_year_0(ladder: Records, date: int, year: Year, paid: Floats) -> None:
    """To what is `paid` [lane] as the first year ends, with a year's interest."""
    if date == 1:
        opening = ladder[0]
        for i in range(LANES):
            paid[i] += opening.flow[i] * (1 + year.cash_rate[i])


@jit
def scale_ladder(ladder: Records, date: int, reach: int, factor: Floats) -> None:
    """Its flows and book values from that date on, by a factor [lane]."""
    for term in range(years_left(ladder, date, reach) + 1):
        rung = ladder[date + term]
        for i in range(LANES):
            rung.flow[i] *= factor[i]
            rung.amortised_cost[i] *= factor[i]


@jit
def follow_sales(ladder: Records, opening_lines: Records, date: int, reach: int, scratch: Scratch) -> None:
    """Once the fund has sold the same share of every bond."""
    lines = opening_lines[0]
    for i in range(LANES):
        lines.share_held[i] *= scratch.bonds_kept[i]
    scale_ladder(ladder, date, reach, scratch.bonds_kept)


@jit
def buy_at_par(
    purchase: Any, position: Position, ladder: Records, date: int, maturities: Records, scratch: Scratch, year: Year
) -> None:
    """One PURCHASE, with the coupon that the `maturities`' prices call for. It stays at its nominal in the books."""
    years, share = purchase.years, purchase.share
    nominal, coupons = scratch.first, scratch.second
    price_annuity(maturities, years, scratch)
    last, redemption = maturities[years], ladder[date + years]
    for i in range(LANES):
        nominal[i] = share * year.bond_purchases[i]
        coupons[i] = nominal[i] * (1 - last.price[i]) / scratch.annuity[i]
        redemption.flow[i] += nominal[i]
        position.value[i] += nominal[i]
        position.book[i] += nominal[i]
    for term in range(years):
        held, paying = ladder[date + term], ladder[date + term + 1]
        for i in range(LANES):
            held.amortised_cost[i] += nominal[i]
            paying.flow[i] += coupons[i]
