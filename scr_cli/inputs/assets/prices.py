"""Values that a file gives as a quantity and the price of one unit."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scr_cli.inputs import intake
from scr_cli.inputs.formats import Cells
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, DERIVATIVE, FUND_POSITIONS, Assets
from scr_cli.models.columns import LARGEST_AMOUNT
from scr_cli.numerics.arrays import Bools, Floats

COLUMNS = {
    "price": "unit_price market_price share_price prix prix_unitaire cours valeur_liquidative vl kurs",
    "book_price": "unit_cost pru prix_revient_unitaire",
}
_PRICE_HEADERS = {header for name, others in COLUMNS.items() for header in (name, *others.split())}
# A value within this share of quantity times price confirms them.
_AGREEMENT = 0.05
# Exports fill the column with 0, 1 or a word where it means nothing.
_NEITHER_0_NOR_1 = re.compile(r"(?!1(?:[.,]0*)?$).*[1-9]").match


def with_numbers(table: Table, column: str, values: Floats) -> Table:
    """With these values, already scaled, in place of what that column held."""
    return replace(
        table,
        cells={**table.cells, column: Cells(pa.repeat("", len(table)), values)},
        headers={column: column, **table.headers},
        scale={**table.scale, column: 1},
    )


def with_values(table: Table, has_books: bool) -> tuple[Table, Bools]:
    """Each value that is left out becomes quantity times price. Also gives the lines whose market value did."""
    if has_books:
        table, _ = _with_value(table, "book_value", "book_price")
    return _with_value(table, "market_value", "price")


def _with_value(table: Table, column: str, price: str) -> tuple[Table, Bools]:
    if "quantity" in table and column in table and simplified(table.headers[column]) in _PRICE_HEADERS:
        # The option `columns` has named a column of prices as the values.
        price, by_price = column, table.filled("quantity")
    elif price in table and not table.filled(column).all():
        by_price = table.filled(price) & ~table.filled(column)
    else:
        by_price = np.zeros(len(table), bool)
    if not by_price.any():
        return table, by_price
    quantities = _numbers(table.blanked("quantity", ~by_price), "quantity", by_price)
    products = quantities * _numbers(table.blanked(price, ~by_price), price, by_price)
    # With no column of values, a line that has no price is blamed for that.
    given = _numbers(table, column if column in table else price, ~by_price)
    factors = say("{quantity!r} times {header!r}", table.headers["quantity"], table.headers[price])
    intake.note("{file}: {column} is {factors} on {count:,} of its rows", table.name, column, factors, by_price.sum())
    return with_numbers(table, column, np.where(by_price, products, given)), by_price


def doubt_quantities(doubts: RowDoubts, lines: Assets, by_price: Bools, currency: str) -> None:
    table = doubts.table
    if "quantity" not in table:
        return
    usual = say("a price in {currency}, or the line's market_value", currency)
    is_foreign = ~np.isin(lines.currency, ["", currency])
    doubts.add("amount_unit", "currency", by_price & is_foreign, usual, advice=say("Its price is not converted"))

    # A bond's quantity serves its nominal, and its value, being near that, shows that the column holds totals.
    beside_value, bonds = table.filled("quantity") & ~by_price, lines.of_kind(*BOND_KINDS)
    unused = beside_value & (lines.of_kind(DERIVATIVE) if (beside_value & bonds).any() else ~bonds)
    unused &= ~np.isin(lines.instrument, FUND_POSITIONS) & table.matching("quantity", _NEITHER_0_NOR_1)
    if not unused.any():
        return
    priced = unused & table.filled("price")
    quantities, prices = (_numbers(table.blanked(name, ~priced), name, priced) for name in ("quantity", "price"))
    is_confirmed = priced & np.isclose(quantities * prices, lines.market_value, rtol=_AGREEMENT)
    replace(doubts, ids=np.full(len(table), table.headers["quantity"])).add(
        "unused_column",
        "quantity",
        unused & ~is_confirmed,
        say("a quantity that multiplies a price or a bond's nominal"),
        advice=say(
            "It is not used: the values are taken as each line's total. If they are for one unit, name them price and "
            "book_price under columns"
        ),
    )


def _numbers(table: Table, column: str, needed: Bools) -> Floats:
    return table.numbers(column, -LARGEST_AMOUNT, LARGEST_AMOUNT, needed)
