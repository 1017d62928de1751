"""Doubts about ratings, and about the terms of floaters, linkers and derivatives."""

import re
from dataclasses import replace

import numpy as np

from scr_cli.inputs import ratings
from scr_cli.inputs.assets.prices import NEITHER_0_NOR_1
from scr_cli.inputs.assets.terms import OWN_COLUMNS, LineTerms
from scr_cli.inputs.maturities import Maturities
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, DERIVATIVE, FIXED, INFLATION, NO_FLOOR, Assets
from scr_cli.models.company.holdings.bonds.flows import expected_flows, floating_nominals, forward_rates, yield_factors
from scr_cli.models.company.holdings.derivatives.legs import deviations_by_year, legs_of, todays_values
from scr_cli.models.company.settings.fund import Investment
from scr_cli.names import plain

_NOT_FIXED = re.compile(r"index|inflat|linker|variable|revisable|float|\bfrn\b|\boat€?i\b")
_NOT_0 = re.compile("[1-9]").search
# The model has no smile, and is not calibrated yet. So a gap is doubted only beyond both of these.
_USUAL_GAP_OF_PRICE = 1.0
_USUAL_GAP_OF_NOTIONAL = {"swap": 0.02, "option": 0.002}
# About a year's standard deviation of rates. From there, a floor at 0 is within reach of a shock.
_LOW_COUPON = 0.01
# Thirteen months, as for commercial paper.
_LONGEST_SHORT_TERM = 13 / 12
# Over the curve, by credit quality step and then for no rating. A linker that is this cheap needs another explanation.
_WIDEST_SPREAD_OF_LINKERS = (0.015, 0.015, 0.015, 0.025, 0.06, 0.1, np.inf, 0.025)
_LEAST_TELLING_INDEX_RATIO = 1.03


def doubt_ratings(doubts: RowDoubts, lines: Assets) -> None:
    table = doubts.table
    usual = say("one long-term rating, as this B may be a short-term rating or another agency's")
    advice = say("It is taken as short-term, so the line is BB. Under values, say which it is: BB or B")
    doubts.add("rating", "rating", table.matching("rating", ratings.has_two_readings), usual, advice=advice)
    is_long = lines.of_kind(*BOND_KINDS) & (lines.years_left > _LONGEST_SHORT_TERM)
    usual = say("a long-term rating for a debt of over thirteen months")
    advice = say("It takes the step of this short-term rating, which is not that of such a debt")
    doubts.add("rating", "rating", is_long & table.matching("rating", ratings.is_short_term), usual, advice=advice)


def doubt_unindexed_values(doubts: RowDoubts, lines: Assets, curve: Curve, dynamics: Dynamics, currency: str) -> None:
    """Linkers are quoted before indexation, and an export may forget to apply it."""
    ratios = lines.terms["index_ratio"]
    tested = (lines.coupon_type == INFLATION) & (ratios > _LEAST_TELLING_INDEX_RATIO)
    tested &= np.isin(lines.currency, ["", currency])
    if not tested.any():
        return
    linkers, worth = lines.take(tested), np.zeros(len(tested))
    years = linkers.longest_maturity
    discounted = expected_flows(linkers, years, curve, dynamics.inflation) * curve.prices[: years + 1]
    worth[tested] = discounted.sum(axis=1)
    spreads = yield_factors(discounted, linkers.market_value) - 1
    is_cheap = spreads > np.take(_WIDEST_SPREAD_OF_LINKERS, linkers.rating)
    is_nearer_once_indexed = linkers.market_value * np.sqrt(ratios[tested]) < worth[tested]
    suspect = np.zeros(len(tested), bool)
    suspect[tested] = is_cheap & is_nearer_once_indexed
    indexation = replace(doubts, amounts=lines.market_value * (ratios - 1))
    usual = say("a linker's value with its indexation")
    remark = remark_on("where its indexed flows are worth about {worth:,.0f}", worth)
    advice = say("The value must include the index_ratio, and the nominal must not")
    indexation.add("bond_market_value", "market_value", suspect, usual, remark, advice)


def doubt_unused_terms(doubts: RowDoubts, terms: LineTerms, lines: Assets) -> None:
    table = doubts.table
    for column in (*OWN_COLUMNS, "tenor", "collateral"):
        given = table.matching(column, NEITHER_0_NOR_1 if column == "index_ratio" else _NOT_0)
        advice = say("It is not used. Check its kind, its coupon_type and its treatment")
        doubts.add("unused_term", column, given & ~terms.owners(column), say("none for such a line"), advice=advice)
    is_fixed = lines.of_kind(*BOND_KINDS) & (lines.coupon_type == FIXED) & ~table.filled("coupon_type")
    named_otherwise = table.matching("kind", lambda text: _NOT_FIXED.search(plain(text)))
    usual = say("a coupon_type of floating or inflation for such a bond")
    advice = say("It is taken as a fixed-rate bond")
    doubts.add("bond_terms", "kind", is_fixed & named_otherwise, usual, advice=advice)


def with_short_hedges_cut(doubts: RowDoubts, lines: Assets, maturities: Maturities) -> Assets:
    """Article 209(2): a hedge that ends within the year counts in proportion to its length."""
    is_short = lines.of_kind(DERIVATIVE) & (maturities.exact_years < 1)
    advice = say("It is taken to run for a year, on that share of its notional which it has of a year")
    doubts.add("short_hedge", maturities.column, is_short, say("a hedge of twelve months or more"), advice=advice)
    nominals = np.where(is_short, maturities.exact_years, 1) * lines.nominal
    return replace(lines, nominal=nominals, early=np.where(is_short, 0, lines.early))


def without_coupon_floors(doubts: RowDoubts, lines: Assets) -> Assets:
    """For the lines of investment funds, which hold no option in the projection."""
    has_floor = lines.terms["coupon_floor"] != NO_FLOOR
    advice = say("It is not used. Where rates are near that floor, list the bond among the company's own assets")
    doubts.add("unused_term", "coupon_floor", has_floor, say("none inside an investment fund"), advice=advice)
    return replace(lines, terms=lines.terms | {"coupon_floor": np.full(len(has_floor), NO_FLOOR)})


def doubt_missing_floors(doubts: RowDoubts, lines: Assets, curve: Curve) -> None:
    """Most floaters never pay a negative coupon, and few exports say so."""
    years = lines.longest_maturity
    is_set_later = floating_nominals(lines, years)[:, 1:] > 0
    coupons = forward_rates(curve, years) + lines.terms["margin"][:, None]
    lowest = coupons.min(axis=1, where=is_set_later, initial=np.inf)
    suspect = (lowest < _LOW_COUPON) & ~doubts.table.filled("coupon_floor")
    usual = say("a coupon_floor for a floater whose coupon may fall under {low_coupon:.0%}", _LOW_COUPON)
    remark = remark_on("with a coupon of {lowest:.2%} at forward rates", lowest)
    advice = say("It is taken to have none, and so may pay negative coupons. Most have a floor of 0")
    doubts.add("bond_terms", "coupon_type", suspect, usual, remark, advice)


def doubt_derivative_values(
    doubts: RowDoubts, lines: Assets, maturities: Maturities, curve: Curve, dynamics: Dynamics
) -> None:
    """One that ends within the year is not modelled as it is, and has a doubt of its own."""
    is_derivative = lines.of_kind(DERIVATIVE) & (maturities.exact_years >= 1)
    if not is_derivative.any():
        return
    legs, prices = legs_of(lines.take(is_derivative)), np.zeros(len(lines.id))
    values = todays_values(legs, deviations_by_year(legs, curve, dynamics), curve, 1 - Investment().dividend_yield)
    prices[is_derivative] = np.bincount(legs["line"], values)
    gaps = np.abs(lines.market_value - prices)
    smaller = np.minimum(np.abs(prices), np.abs(lines.market_value))
    is_swap = np.char.endswith(lines.instrument, "_swap")
    least = np.where(is_swap, _USUAL_GAP_OF_NOTIONAL["swap"], _USUAL_GAP_OF_NOTIONAL["option"]) * lines.nominal
    suspect = is_derivative & (gaps > _USUAL_GAP_OF_PRICE * smaller) & (gaps > least)
    usual = say("a value near the price of its terms")
    remark = remark_on("where they give about {prices:,.0f}", prices)
    advice = say("Check its side, notional, strike and dates. The gap is taken as a fixed amount at its end")
    replace(doubts, amounts=gaps).add("derivative_value", "market_value", suspect, usual, remark, advice)
