"""Bonds in the kernel: their flows and prices, pro rata sales, and purchases at par."""

from typing import NamedTuple

from scr_cli.models.company.kernel.arithmetic import larger
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, price_annuity, priced_maturities, settle
from scr_cli.models.company.kernel.memory import LANES, Balance, Records
from scr_cli.models.company.kernel.records import TINY, Scratch, Terms, Year


class Rung:
    """All bonds in one calendar year."""

    flow: Balance
    amortised_cost: Balance
    """Their book value just after that flow."""


class OpeningLines:
    share_held: Balance
    """The share of today's bond lines that has not been sold."""


class KernelBonds(NamedTuple):
    position: Records
    ladder: Records
    """[calendar year]"""
    opening_lines: Records


@jit
def move_bonds(bonds: KernelBonds, terms: Terms, clock: Clock, maturities: Records, scratch: Scratch) -> None:
    date, value = clock.date, scratch.first
    for i in range(LANES):
        value[i] = 0
    for term in range(1, priced_maturities(terms, date) + 1):
        rung, maturity = bonds.ladder[date + term], maturities[term]
        for i in range(LANES):
            value[i] += rung.flow[i] * maturity.price[i]
    position, today = bonds.position[0], bonds.ladder[date]
    for i in range(LANES):
        settle(position, i, value[i], today.amortised_cost[i], today.flow[i])


@jit
def sell_bonds(bonds: KernelBonds, date: int, reach: int, scratch: Scratch, year: Year) -> None:
    """The same share of every bond, to raise `year.bond_sales`."""
    position, opening_lines, kept = bonds.position[0], bonds.opening_lines[0], scratch.first
    for i in range(LANES):
        sold = year.bond_sales[i] / larger(position.value[i], TINY)
        year.bond_gains[i] = sold * (position.value[i] - position.book[i])
        kept[i] = 1 - sold
        position.value[i] -= year.bond_sales[i]
        position.book[i] *= 1 - sold
    for i in range(LANES):
        opening_lines.share_held[i] *= kept[i]
    for term in range(reach + 1):
        rung = bonds.ladder[date + term]
        for i in range(LANES):
            rung.flow[i] *= kept[i]
            rung.amortised_cost[i] *= kept[i]


@jit
def buy_bonds(bonds: KernelBonds, date: int, years: int, maturities: Records, scratch: Scratch, year: Year) -> None:
    """Risk-free bonds of so many years, at par, for `year.bond_purchases`. They stay at their nominal in the books."""
    position, ladder, coupons = bonds.position[0], bonds.ladder, scratch.first
    price_annuity(maturities, years, scratch)
    last, redemption = maturities[years], ladder[date + years]
    for i in range(LANES):
        coupons[i] = year.bond_purchases[i] * (1 - last.price[i]) / scratch.annuity[i]
    for i in range(LANES):
        redemption.flow[i] += year.bond_purchases[i]
        position.value[i] += year.bond_purchases[i]
        position.book[i] += year.bond_purchases[i]
    for term in range(years):
        held, paying = ladder[date + term], ladder[date + term + 1]
        for i in range(LANES):
            held.amortised_cost[i] += year.bond_purchases[i]
        for i in range(LANES):
            paying.flow[i] += coupons[i]
