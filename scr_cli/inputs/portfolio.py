"""Model points and asset lines."""

import numpy as np

from scr_cli.inputs.mortality import Mortality
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table, read_table
from scr_cli.models.euro_fund.portfolio import ASSET_KINDS, BOND_KINDS, FEMALE, MALE, UNRATED, Assets, ModelPoints
from scr_cli.numerics.arrays import Bools, Ints

_LARGEST_AMOUNT = 1e18
_LONGEST_BOND = 100
_SEXES = {"M": MALE, "H": MALE, "F": FEMALE}
_RATINGS = {"AAA": 0, "AA": 1, "A": 2, "BBB": 3, "BB": 4, "B": 5, "CCC": 6, "NR": UNRATED}


def read_model_points(source: TableSource, mortality: Mortality) -> ModelPoints:
    table = _in_order_of_id(read_table(source))
    sex = table.choices("sex", _SEXES)
    age = table.numbers("age", 0, 150).astype(np.int64)
    table.require("age", mortality.covers(sex, age), f"an age that {mortality.name} has survivors for")
    return ModelPoints(
        id=table.texts("id"),
        sex=sex,
        age=age,
        seniority=table.numbers("seniority", 0, 150).astype(np.int64),
        policies=table.numbers("policies", 0, _LARGEST_AMOUNT),
        reserve=table.numbers("reserve", 0, _LARGEST_AMOUNT),
        guaranteed_rate=table.numbers("guaranteed_rate", -0.05, 0.1),
        profit_share=table.numbers("profit_share", 0, 1),
        charge=table.numbers("charge", 0, 0.05),
        last_credited_rate=table.numbers("last_credited_rate", -0.05, 0.25),
        term=_years_left(table, "term", 150, needed=np.zeros(len(table), bool)),
        surrender_penalty=table.numbers("surrender_penalty", 0, 0.2, needed=False),
    )


def read_assets(source: TableSource) -> Assets:
    table = _in_order_of_id(read_table(source))
    kind = np.take(ASSET_KINDS, table.choices("kind", {name: code for code, name in enumerate(ASSET_KINDS)}))
    bond, cash = np.isin(kind, BOND_KINDS), kind == "cash"
    book, market = (table.numbers(name, -_LARGEST_AMOUNT, _LARGEST_AMOUNT) for name in ("book_value", "market_value"))
    nominal = table.numbers("nominal", 0, _LARGEST_AMOUNT, needed=bond)
    for name, values in (("book_value", book), ("market_value", market), ("nominal", nominal)):
        table.require(name, cash | (values >= 0), "an amount that is not negative")
        table.require(name, ~bond | (values > 0), "a positive amount for a bond")
    table.require("book_value", ~cash | (book == market), "the market value, for cash")
    for name, values in (("book_value", book), ("market_value", market)):
        plausible = (values >= nominal / 100) & (values <= nominal * 5)
        table.require(name, ~bond | plausible, "1% to 500% of the bond's nominal, in the same unit")
        if values.sum() <= 0:
            table.refuse(f"the column {name} adds up to {values.sum():,.2f}, expected a positive total")
    ratings = _RATINGS | {str(step): step for step in range(UNRATED)}
    return Assets(
        id=table.texts("id"),
        kind=kind,
        book_value=book,
        market_value=market,
        nominal=nominal,
        coupon=table.numbers("coupon", 0, 0.25, needed=bond),
        maturity=_years_left(table, "maturity", _LONGEST_BOND, needed=bond) * bond,
        rating=table.choices("rating", ratings, needed=False, blank=UNRATED),
        issuer=table.texts("issuer", needed=False),
        currency=np.char.upper(table.texts("currency", needed=False)),
    )


def _in_order_of_id(table: Table) -> Table:
    return table.sorted_by("id", table.texts("id"))


def _years_left(table: Table, column: str, longest: int, needed: Bools) -> Ints:
    """To the nearest year end, and at least the first. 0 where there is none."""
    years = table.numbers(column, 0, longest, needed)
    table.require(column, ~needed | (years > 0), "years left to run; this one has matured")
    return np.where(years > 0, np.maximum(np.floor(years + 0.5), 1), 0).astype(np.int64)
