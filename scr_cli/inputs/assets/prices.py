"""Values and nominals, which a file may give for the whole line, or for one unit beside a quantity."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.grid import Cells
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
# Exports fill a column of factors with 0, 1 or a word where it means nothing.
NEITHER_0_NOR_1 = re.compile(r"(?!1(?:[.,]0*)?$).*[1-9]").match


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
    quantities = table.blanked("quantity", ~by_price).amounts("quantity", by_price)
    products = quantities * table.blanked(price, ~by_price).amounts(price, by_price)
    # With no column of values, a line that has no price is blamed for that.
    given = table.amounts(column if column in table else price, ~by_price)
    factors = say("{quantity!r} times {header!r}", table.headers["quantity"], table.headers[price])
    table.note("{file}: {column} is {factors} on {count:,} of its rows", column, factors, by_price.sum())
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
    unused &= ~np.isin(lines.instrument, FUND_POSITIONS) & table.matching("quantity", NEITHER_0_NOR_1)
    if not unused.any():
        return
    priced = unused & table.filled("price")
    quantities, prices = (table.blanked(name, ~priced).amounts(name, priced) for name in ("quantity", "price"))
    is_confirmed = priced & np.isclose(quantities * prices, lines.market_value, rtol=_AGREEMENT)
    by_header = replace(doubts, ids=np.full(len(table), table.headers["quantity"]))
    usual = say("a quantity that multiplies a price or a bond's nominal")
    advice = say(
        "It is not used: the values are taken as each line's total. If they are for one unit, name them price and "
        "book_price under columns"
    )
    by_header.add("unused_column", "quantity", unused & ~is_confirmed, usual, advice=advice)


def read_nominals(table: Table, bonds: Bools, market_values: Floats) -> Floats:
    """A quantity multiplies the nominal, unless the values show that the nominal is already the line's total."""
    nominals = table.numbers("nominal", 0, LARGEST_AMOUNT, needed=bonds)
    if not table.filled("quantity").any():
        return nominals
    may_be_totals = _near(market_values, nominals)[bonds].all()
    try:
        totals = nominals * _quantities(table, "quantity")
    except InputError:
        if not may_be_totals:
            raise
    else:
        values = market_values[bonds]
        if not may_be_totals or _gap_to_par(values, totals[bonds]) <= _gap_to_par(values, nominals[bonds]):
            return totals
    header = table.headers["quantity"]
    table.note("{file}: the nominals are already each line's total, so {header!r} does not multiply them", header)
    return nominals


def require_near_nominal(table: Table, column: str, values: Floats, nominals: Floats, bonds: Bools) -> None:
    valid = ~bonds | _near(values, nominals)
    if not valid.all():
        nominal = "nominal times its quantity" if "quantity" in table else "nominal"
        mends = list(_mends(table.take(bonds), column, values[bonds], nominals[bonds]))
        table.require(column, valid, f"1% to 500% of the bond's {nominal}, in the same unit", mends)


def _quantities(table: Table, column: str) -> Floats:
    return np.where(table.filled(column), table.numbers(column, 0, LARGEST_AMOUNT, needed=False), 1)


def _near(values: Floats, nominals: Floats) -> Bools:
    return (values > nominals / 100) & (values <= nominals * 5)


def _gap_to_par(values: Floats, nominals: Floats) -> float:
    """The mean distance of prices from 100%, as a logarithm."""
    return float(np.abs(np.log(np.maximum(values, 1e-9) / np.maximum(nominals, 1e-9))).mean())


def _mends(bonds: Table, column: str, values: Floats, nominals: Floats) -> Iterator[Mend]:
    """A column of quantities under another name, or a unit, that brings every bond near par."""
    scale = bonds.scale

    def near_par(values: Floats, nominals: Floats) -> bool:
        return bool(np.all((values > nominals / 3) & (values < nominals * 2)))

    for name in bonds.cells if "quantity" not in bonds else ():
        with suppress(InputError):
            if name not in bonds.usage.known and near_par(values, nominals * _quantities(bonds, name)):
                reason = "times the nominal, it gives the values"
                yield Mend(bonds.source.file, ("columns", "quantity"), bonds.headers[name], reason)
                return
    for factor in (1e3, 1e6):
        if column not in scale and near_par(factor * values, nominals):
            yield Mend(bonds.origin(column).source.file, ("scale", column), factor, "then the bonds are near par")
        if "nominal" not in scale and near_par(values, factor * nominals):
            yield Mend(bonds.origin("nominal").source.file, ("scale", "nominal"), factor, "then the bonds are near par")
