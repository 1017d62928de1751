"""What each bond line promises, how that is laid on the projection's year-ends, and its yields and durations.

Arrays are [line, payment] or [line, year], both from 0. A line's payment k falls at k − `early`, and there is no
payment 0. Year 0 is today: what is laid on it bears no rate risk, and earns the short rate until the first year ends.
"""

import numpy as np
from scipy.optimize import elementwise

from scr_cli.market.curve import Curve
from scr_cli.market.drivers.inflation import Inflation
from scr_cli.models.assets import EVENLY, FLOATING, INFLATION, INSTALMENTS, Assets
from scr_cli.numerics.arrays import Bools, Floats, Ints, require_finite

# Of ln(1 + yield). Wide enough for a one-year bond at 500% or 1% of its nominal, the most that the reader accepts.
_BRACKET = (-2.0, 5.0)


def promised_payments(bonds: Assets, years: int) -> Floats:
    """[line, payment]: all of a fixed-rate bond's; a linker's at today's price index; and of a floater, the coming
    coupon, the later margins and the redemptions.
    """
    rates = np.where(_is_still_to_be_set(bonds, years), bonds.terms["margin"][:, None], bonds.coupon[:, None])
    coupons = rates * shares_owed(bonds, years)
    indexed_nominal = bonds.nominal * bonds.terms["index_ratio"]
    return np.asarray(indexed_nominal[:, None] * (coupons + shares_repaid(bonds, years)))


def shares_owed(bonds: Assets, years: int) -> Floats:
    """[line, payment]: the share of today's nominal that is owed just before that payment, and so earns its coupon."""
    payment, count = np.arange(years + 1), bonds.maturity[:, None]
    left = np.where(payment >= 1, np.maximum(count - payment + 1, 0), 0)
    shares = (left > 0).astype(float)
    # With no interest, constant instalments are even ones.
    is_annuity = (bonds.repayment == INSTALMENTS) & (bonds.coupon > 0)
    is_even = np.isin(bonds.repayment, [EVENLY, INSTALMENTS]) & ~is_annuity
    shares[is_even] = left[is_even] / count[is_even]
    # What is owed is the value of the instalments left, at the loan's own rate.
    log_discount = -np.log1p(bonds.coupon[is_annuity, None])
    shares[is_annuity] = np.expm1(log_discount * left[is_annuity]) / np.expm1(log_discount * count[is_annuity])
    return shares


def shares_repaid(bonds: Assets, years: int) -> Floats:
    """[line, payment], of today's nominal."""
    owed = shares_owed(bonds, years + 1)
    repaid = owed[:, :-1] - owed[:, 1:]
    repaid[:, 0] = 0
    return repaid


def _floating_principals(bonds: Assets, years: int) -> Floats:
    """[line, payment]: what earns a one-year rate which is not known today."""
    return np.asarray(_is_still_to_be_set(bonds, years) * shares_owed(bonds, years) * bonds.nominal[:, None])


def _is_still_to_be_set(bonds: Assets, years: int) -> Bools:
    """[line, payment]: the coupons that hold a one-year rate which is not known today."""
    payment = np.arange(years + 1)
    return np.asarray((bonds.coupon_type == FLOATING)[:, None] & (payment >= 2) & (payment <= bonds.maturity[:, None]))


def at_year_ends(lines: Assets, payments: Floats, growth: Floats | float = 1.0) -> Floats:
    """[line, year]: each payment is split between the year-ends around it, so that it keeps its value and duration.

    `growth` is what 1 becomes over each year [line, year − 1]. With none, the amount and its mean date are kept.
    """
    early = lines.early[:, None]
    flows = np.zeros(payments.shape)
    flows[:, 1:] = (1 - early) * payments[:, 1:] * growth**early
    flows[:, :-1] += early * payments[:, 1:] * growth ** (early - 1)
    return flows


def known_flows(bonds: Assets, years: int, curve: Curve, inflation: Inflation | None) -> Floats:
    """The promised payments [line, year]. A linker's are split at real rates, and a floater's earn their own."""
    growth = np.where((bonds.coupon_type == FLOATING)[:, None], 1.0, 1 + forward_rates(curve, years))
    if inflation:
        index = inflation.expected(years)
        growth[bonds.coupon_type == INFLATION] *= index[:-1] / index[1:]
    return at_year_ends(bonds, promised_payments(bonds, years), growth)


def floating_nominals(bonds: Assets, years: int) -> Floats:
    """[line, year]: what earns that year's one-year rate."""
    return at_year_ends(bonds, _floating_principals(bonds, years))


def expected_flows(bonds: Assets, years: int, curve: Curve, inflation: Inflation | None) -> Floats:
    """[line, year], at today's forward rates and break-even inflation, and with no floor."""
    flows = known_flows(bonds, years, curve, inflation)
    flows[:, 1:] += floating_nominals(bonds, years)[:, 1:] * forward_rates(curve, years)
    if inflation:
        flows[bonds.coupon_type == INFLATION] *= inflation.expected(years)
    return flows


def forward_rates(curve: Curve, years: int) -> Floats:
    """Of each year [year − 1]."""
    return curve.prices[:years] / curve.prices[1 : years + 1] - 1


def floater_discounts(bonds: Assets, years: int, curve: Curve, floor_payoffs: Floats | float = 0.0) -> Floats:
    """[line, year]: exp(−spread × year) at each floater's own spread over the curve, and 1 for other lines.

    One scale for all years would leave a floater's margin a long fixed annuity, with that annuity's rate risk.
    """
    discounts, lines = np.ones((len(bonds.id), years + 1)), (bonds.coupon_type == FLOATING) & (bonds.market_value > 0)
    floaters = bonds.take(lines)
    flows = expected_flows(floaters, years, curve, None) + np.broadcast_to(floor_payoffs, discounts.shape)[lines]
    growth = yield_factors(flows * curve.prices[: years + 1], floaters.market_value)
    discounts[lines] = growth[:, None] ** -np.arange(years + 1)
    return discounts


def spread_durations(bonds: Assets, curve: Curve, inflation: Inflation | None) -> Floats:
    """Modified, at each line's own yield and on its exact dates.

    A floater's is that of its coupons at forward rates (article 176(2)), or at their floor.
    """
    years = bonds.longest_maturity
    payments = promised_payments(bonds, years)
    dates = np.maximum(np.arange(years + 1) - bonds.early[:, None], 0)
    rates = np.interp(dates, np.arange(years + 1), np.append(0, forward_rates(curve, years)))
    floored_rates = np.maximum(rates, (bonds.terms["coupon_floor"] - bonds.terms["margin"])[:, None])
    payments += _floating_principals(bonds, years) * floored_rates
    if inflation:
        is_linked = bonds.coupon_type == INFLATION
        payments[is_linked] *= np.interp(dates[is_linked], np.arange(years + 1), inflation.expected(years))
    growth = yield_factors(payments, bonds.market_value, dates)[:, None]
    return np.asarray((dates * payments * growth ** (-dates - 1)).sum(axis=1) / bonds.market_value)


def amortised_costs(flows: Floats, book_values: Floats, growth: Floats) -> Floats:
    """Book values [line, year]: today's, and then just after each year's flow. `growth` is 1 + the purchase yield."""
    book = np.zeros_like(flows)
    for year in range(flows.shape[1] - 2, 0, -1):
        book[:, year] = (book[:, year + 1] + flows[:, year + 1]) / growth
    book[:, 0] = book_values
    return book


def floater_book_values(bonds: Assets, years: int) -> Floats:
    """[line, year]. The gap to par, less accrued coupon, is written off in equal parts up to each redemption."""
    gaps = bonds.book_value - bonds.nominal * (1 + bonds.coupon * bonds.early)
    repaid = shares_repaid(bonds, years)[:, 1:]
    dates = np.arange(1, years + 1) - bonds.early[:, None]
    book = np.zeros((len(gaps), years + 1))
    for year in range(1, years + 1):
        years_left = np.maximum(dates - year, 0)
        owed = (repaid * np.minimum(years_left, 1)).sum(axis=1)
        gap_left = (repaid * years_left / dates).sum(axis=1)
        book[:, year] = bonds.nominal * owed + gaps * gap_left
    book[:, 0] = bonds.book_value
    return book


def first_year_incomes(bonds: Assets, flows: Floats, books: Floats, curve: Curve) -> Floats:
    """Of each line. What is redeemed within the year earns the short rate for the rest of it."""
    redeemed = shares_repaid(bonds, 1)[:, 1] * bonds.nominal * bonds.terms["index_ratio"]
    own = flows[:, :2].sum(axis=1) + books[:, 1] - books[:, 0]
    return np.asarray(own + curve.spot[0] * bonds.early * redeemed)


def yield_factors(flows: Floats, values: Floats, dates: Floats | None = None) -> Floats:
    """1 + the yield at which each line's flows are worth its value. They fall at year-ends, or on those `dates`.

    A few days from its end, no yield may explain a line's value. It then takes the nearest bound.
    """
    if not len(values):
        return np.zeros(0)
    years = np.broadcast_to(np.arange(flows.shape[1]) if dates is None else dates, flows.shape)

    def excess_worth(log_growth: Floats, lines: Ints) -> Floats:
        """As a logarithm, which is nearly straight in the yield. The solver passes only the lines still unsolved."""
        # A floater's coupon may be negative, and its flows then worth less than nothing at the highest yields.
        worth = np.maximum((flows[lines] * np.exp(-log_growth[:, None] * years[lines])).sum(axis=1), 1e-300)
        return np.asarray(np.log(worth) - np.log(values[lines]))

    lines = np.arange(len(flows))
    solved = elementwise.find_root(excess_worth, _BRACKET, args=(lines,), tolerances={"xatol": 1e-16})
    at_lowest, at_highest = (excess_worth(np.full(len(lines), bound), lines) for bound in _BRACKET)
    log_growth = np.select([at_lowest < 0, at_highest > 0], _BRACKET, solved.x)
    require_finite(log_growth, "the yields of the bonds")
    return np.asarray(np.exp(log_growth))
