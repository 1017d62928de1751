"""Doubts about asset lines whose values and terms cannot all be right."""

import re

import numpy as np

from scr_cli.inputs.assets.kinds import FUND, LISTED_SOMEWHERE, against_cic, has_code
from scr_cli.inputs.countries import countries
from scr_cli.inputs.doubts import DoubtKind
from scr_cli.inputs.maturities import Maturities
from scr_cli.inputs.numbers import outside
from scr_cli.inputs.plausibility.left_out import doubt_left_out
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.inputs.plausibility.single_names import doubt_single_names
from scr_cli.market.curve import Curve
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, EQUITY_KINDS, FLOATING, FUND_POSITIONS, INFLATION, Assets
from scr_cli.models.company.holdings.bonds.flows import shares_owed, shares_repaid
from scr_cli.numerics.arrays import Bools, Floats

PERPETUAL_YEARS = 50
"""When a perpetual bond is taken to be redeemed. With the longest horizon, that is where the curve ends."""

# Over the risk-free curve. German bonds have yielded nearly a point under swaps.
_LOWEST_SPREAD = -0.015
_HIGHEST_SPREAD_INVESTMENT_GRADE = 0.06
_HIGHEST_SPREAD_OTHERS = 0.15
_LAST_INVESTMENT_GRADE = 3
# A bond in another currency is priced on another curve.
_OTHER_CURVE = 0.03
_HIGHEST_BREAK_EVEN = 0.035
_USUAL_PURCHASE_YIELD = (-0.015, 0.12)
_HIGHEST_USUAL_COUPON = 0.10
_LONGEST_USUAL_BOND = 60
_USUAL_MARKET_TO_BOOK = (0.2, 10)
_LARGEST_USUAL_OVERDRAFT = 0.05


def doubt_kinds(doubts: RowDoubts, column: str, lines: Assets, is_looked_through: Bools) -> None:
    suspect = (lines.instrument == FUND) & ~is_looked_through
    usual = say("to look through a fund to what it holds")
    advice = say("It counts as type 2 equity, whatever it holds. If you have its holdings, give them as fund_holdings")
    doubts.add("fund_not_looked_through", column, suspect, usual, advice=advice)
    table = doubts.table
    remark = remark_on("read as {instrument}", lines.instrument)
    usual, advice = say("a code of the line's kind"), say("To go by the codes, name their column as kind under columns")
    doubts.add("kind_and_cic", "cic", against_cic(table, lines.instrument), usual, remark, advice)
    nonzero = re.compile("[1-9]").search
    matures = table.matching("maturity" if "maturity" in table else "maturity_date", nonzero)
    like_bonds = table.matching("coupon", nonzero) & matures & ~lines.of_kind(*BOND_KINDS)
    like_bonds &= ~np.isin(lines.instrument, FUND_POSITIONS)
    usual = say("a kind of bond for a line with a coupon and a maturity")
    doubts.add("bond_terms", column, like_bonds, usual, advice=say("Those two are not used"))
    _doubt_listings(doubts, lines)
    doubt_single_names(doubts, lines, is_looked_through)


def _doubt_listings(doubts: RowDoubts, lines: Assets) -> None:
    table = doubts.table
    has_its_type = table.matching("kind", re.compile(r"(?i)(?:type|equity)[ _]?[12]").search)
    column = "cic" if "cic" in table else "kind"
    suspect = has_code(table, LISTED_SOMEWHERE) & lines.of_kind(*EQUITY_KINDS) & ~has_its_type
    usual = say(
        "a code that says where a share is listed, since type 1 is listed in the EEA or the OECD (article 168(2))"
    )
    advice = say("In a column kind, or under values, say which it is: equity_type_1 or listed_equity_type_2")
    doubts.add("listing", column, suspect, usual, remark_on("read as {kind}", lines.kind), advice)


def doubt_perpetuals(doubts: RowDoubts, maturities: Maturities) -> None:
    advice = say(
        "It is taken as perpetual, and capped: it is redeemed at par in {perpetual_years} years", PERPETUAL_YEARS
    )
    doubts.add(
        "perpetual_bond", maturities.column, maturities.endless, say("a maturity, or a call date"), advice=advice
    )


def doubt_holdings(doubts: RowDoubts, lines: Assets, maturity_column: str, curve: Curve | None, currency: str) -> None:
    """`curve` is the basic risk-free one of `currency`."""
    usual_coupon = say("a coupon up to {most:.0%}", _HIGHEST_USUAL_COUPON)
    doubts.add("bond_terms", "coupon", lines.coupon > _HIGHEST_USUAL_COUPON, usual_coupon)
    usual_maturity = say("a maturity within {most} years", _LONGEST_USUAL_BOND)
    doubts.add("bond_terms", maturity_column, lines.maturity > _LONGEST_USUAL_BOND, usual_maturity)
    if "book_value" in doubts.table:
        _doubt_book_values(doubts, lines)
    if curve:
        _doubt_market_values(doubts, lines, curve, currency)
    _doubt_gains(doubts, lines)
    doubt_left_out(doubts, lines, currency)
    known = ["", currency, *(country.currency for country in countries().values())]
    usual = say("the code of a widely held currency, since any other than the config's bears the currency shock")
    doubts.add("unknown_currency", "currency", ~np.isin(lines.currency, known), usual)

    others = lines.market_value[lines.market_value > 0].sum()
    overdrawn = (lines.instrument == "cash") & (lines.market_value < -_LARGEST_USUAL_OVERDRAFT * others) & (others > 0)
    usual = say("an overdraft of at most {most:.0%} of the other lines", _LARGEST_USUAL_OVERDRAFT)
    doubts.add("overdraft", "market_value", overdrawn, usual)


def _doubt_book_values(doubts: RowDoubts, lines: Assets) -> None:
    lowest, highest = _USUAL_PURCHASE_YIELD
    no_curve = np.zeros(max(lines.maturity.max(), 1))
    dearest = _prices(lines, no_curve, lowest - _slack_of_linkers(lines))
    cheapest = _prices(lines, no_curve, np.full(len(lines.id), highest))
    usual = say("a yield at purchase of {lowest:.1%} to {highest:.0%}", lowest, highest)
    _doubt_prices(doubts, lines, "book_value", cheapest, dearest, usual)


def _doubt_market_values(doubts: RowDoubts, lines: Assets, curve: Curve, currency: str) -> None:
    slack = np.where(np.isin(lines.currency, ["", currency]), 0, _OTHER_CURVE)
    is_investment_grade = lines.rating <= _LAST_INVESTMENT_GRADE
    widest = np.where(is_investment_grade, _HIGHEST_SPREAD_INVESTMENT_GRADE, _HIGHEST_SPREAD_OTHERS)
    dearest = _prices(lines, curve.spot, _LOWEST_SPREAD - slack - _slack_of_linkers(lines))
    cheapest = _prices(lines, curve.spot, widest + slack)
    usual = say(
        "a spread over the curve of {least:.1%} to {most:.0%}, or to {other_most:.0%} below BBB",
        _LOWEST_SPREAD,
        _HIGHEST_SPREAD_INVESTMENT_GRADE,
        _HIGHEST_SPREAD_OTHERS,
    )
    _doubt_prices(doubts, lines, "market_value", cheapest, dearest, usual)


def _slack_of_linkers(lines: Assets) -> Floats:
    return np.where(lines.coupon_type == INFLATION, _HIGHEST_BREAK_EVEN, 0.0)


def _prices(lines: Assets, spot: Floats, spreads: Floats) -> Floats:
    """Of each bond, as a share of its nominal, at the spot rates plus its own spread.

    A floater is taken as a bond that pays its margin where rates are 0.
    """
    years = np.arange(1, max(lines.maturity.max(), 1) + 1)
    owed, repaid = (shares(lines, len(years))[:, 1:] for shares in (shares_owed, shares_repaid))
    floats = lines.coupon_type == FLOATING
    flows = np.where(floats, lines.terms["margin"], lines.coupon)[:, None] * owed + repaid
    discounts = (1 + np.outer(~floats, spot[: len(years)]) + spreads[:, None]) ** -years
    return np.asarray(lines.terms["index_ratio"] * (flows * discounts).sum(axis=1))


def _doubt_prices(doubts: RowDoubts, lines: Assets, column: str, cheapest: Floats, dearest: Floats, usual: str) -> None:
    bonds = lines.of_kind(*BOND_KINDS)
    prices = getattr(lines, column) / np.where(bonds, lines.nominal, 1)
    # A value may hold up to a year's accrued coupon, and the maturity was rounded.
    dearest = dearest + lines.coupon
    remark = remark_on(
        "{prices:.0%} of par, where a coupon of {coupon:.2%} for {maturity} years allows {cheapest:.0%} to "
        "{dearest:.0%}",
        prices,
        lines.coupon,
        lines.maturity,
        cheapest,
        dearest,
    )
    suspect = bonds & ((prices < cheapest) | (prices > dearest))
    advice = say("Its value, nominal, coupon and maturity cannot all be right for its coupon_type")
    kind: DoubtKind = "bond_book_value" if column == "book_value" else "bond_market_value"
    doubts.add(kind, column, suspect, usual, remark, advice)


def _doubt_gains(doubts: RowDoubts, lines: Assets) -> None:
    low, high = _USUAL_MARKET_TO_BOOK
    held = lines.of_kind(*EQUITY_KINDS, "property") & (lines.book_value + lines.market_value > 0)
    ratios = lines.market_value / np.maximum(lines.book_value, 1e-300 + 1e-9 * lines.market_value)
    larger = RowDoubts(doubts.table, lines.id, np.maximum(lines.market_value, lines.book_value))
    usual = say("{low:g} to {high:g} times the book value", low, high)
    remark = remark_on("against a book value of {book_value:,.0f}", lines.book_value)
    larger.add("market_to_book", "market_value", held & outside(ratios, low, high), usual, remark)
