"""Steps 3 and 4: rebalancing to the weights that the rules decided, and the book income that it leaves.

A *traded* holding, such as equity, is bought and sold pro rata at a target weight. Its gains go to income, and its
unrealised losses call for the liquidity provision. Bonds take what the other holdings and cash leave.
"""

from scr_cli.models.company.kernel.arithmetic import clip, larger, smaller
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Books, Scratch, Terms, Year
from scr_cli.numerics.arrays import Floats

# Code des assurances, article R343-5.
_LIQUIDITY_PROVISION_YEARS = 3


@jit
def trade_to_weights(
    terms: Terms, corridor: float, positions: Records, books: Books, scratch: Scratch, year: Year
) -> None:
    """Once the assets have been added up. A fund worth less than nothing holds only an overdraft."""
    for h in range(len(positions)):
        if not terms.positions[h].is_traded:
            continue
        position = positions[h]
        for i in range(LANES):
            total = larger(scratch.market_assets[i], 0.0)
            held, book, weight = position.value[i], position.book[i], position.target_weight[i]
            wanted = clip(held, (weight - corridor) * total, (weight + corridor) * total)
            share_sold = larger(held - wanted, 0.0) / (held + TINY)
            position.share_sold[i] = share_sold
            position.bought[i] = larger(wanted - held, 0.0)
            position.book[i] = book * (1 - share_sold) + position.bought[i]
            position.value[i] = wanted
            year.rebalancing_gains[i] += share_sold * (held - book)
            books.cash[i] += held - wanted


@jit
def size_bond_trade(
    terms: Terms, cash_weight: float, positions: Records, books: Books, scratch: Scratch, year: Year
) -> None:
    """After the other trades: bonds take all the cash beyond its weight, or make up for what it lacks."""
    bonds = scratch.first
    for i in range(LANES):
        bonds[i] = 0
    for h in range(len(positions)):
        if terms.positions[h].is_bond:
            position = positions[h]
            for i in range(LANES):
                bonds[i] += position.value[i]
    for i in range(LANES):
        total = scratch.market_assets[i]
        others = total - books.cash[i] - bonds[i]
        wanted = larger(larger(total, 0.0) * (1 - cash_weight) - others, 0.0)
        year.bond_purchases[i] = larger(wanted - bonds[i], 0.0)
        year.bond_sales[i] = larger(bonds[i] - wanted, 0.0)
        scratch.bonds_kept[i] = 1 - year.bond_sales[i] / larger(bonds[i], TINY)
        books.cash[i] += bonds[i] - wanted


@jit
def sell_bonds(terms: Terms, positions: Records, scratch: Scratch, year: Year) -> None:
    """The same share of every bond. Each holding then brings its own ladders into line."""
    for h in range(len(positions)):
        if not terms.positions[h].is_bond:
            continue
        position = positions[h]
        gains = year.bond_gains if terms.positions[h].is_capitalised else year.rebalancing_gains
        for i in range(LANES):
            gains[i] += (1 - scratch.bonds_kept[i]) * (position.value[i] - position.book[i])
        for i in range(LANES):
            position.value[i] *= scratch.bonds_kept[i]
            position.book[i] *= scratch.bonds_kept[i]


@jit
def add_up_unrealised_gains(terms: Terms, positions: Records, net: Floats, positive: Floats) -> None:
    """Of the traded holdings [lane]: gains net of losses, and the gains of those alone that show one."""
    for i in range(LANES):
        net[i] = 0
        positive[i] = 0
    for h in range(len(positions)):
        if terms.positions[h].is_traded:
            position = positions[h]
            for i in range(LANES):
                gain = position.value[i] - position.book[i]
                net[i] += gain
                positive[i] += larger(gain, 0.0)


@jit
def book_income(terms: Terms, positions: Records, books: Books, scratch: Scratch, year: Year) -> None:
    """Move the capitalisation reserve, net of tax, and the liquidity provision. The rest is income."""
    after_tax = 1 - terms.tax_rate
    unrealised = scratch.first
    add_up_unrealised_gains(terms, positions, unrealised, scratch.second)
    for i in range(LANES):
        year.capitalised_gains[i] = larger(year.bond_gains[i], -books.capitalisation_reserve[i] / after_tax)
        reserve = books.capitalisation_reserve[i] + after_tax * year.capitalised_gains[i]
        books.capitalisation_reserve[i] = larger(reserve, 0.0)
        loss = larger(-unrealised[i], 0.0)
        provision = smaller(loss, books.liquidity_provision[i] + loss / _LIQUIDITY_PROVISION_YEARS)
        year.liquidity_charge[i] = provision - books.liquidity_provision[i]
        books.liquidity_provision[i] = provision
        gains = year.rebalancing_gains[i] + year.bond_gains[i] - year.capitalised_gains[i]
        provisions = year.impairment_charge[i] + year.liquidity_charge[i]
        year.financial_income[i] = year.recurring_income[i] + gains - provisions
