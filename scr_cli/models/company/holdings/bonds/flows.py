"""What each bond line promises, by calendar year from 0, and the yields and durations that follow."""

import numpy as np
from scipy.optimize import elementwise

from scr_cli.market.curve import Curve
from scr_cli.market.drivers.inflation import Inflation
from scr_cli.models.stress import FLOATING, INFLATION, Assets
from scr_cli.numerics.arrays import Bools, Floats, Ints, require_finite

# Of ln(1 + yield). Wide enough for a one-year bond at 500% or 1% of its nominal, the most that the reader accepts.
_BRACKET = (-2.0, 5.0)


def known_flows(bonds: Assets, years: int) -> Floats:
    """[line, year]: all of a fixed-rate bond's; a linker's at today's price index; and of a floater, the coming coupon,
    the later margins and the redemption.
    """
    calendar, maturity = np.arange(years + 1), bonds.maturity[:, None]
    rates = np.where(floating_years(bonds, years), bonds.terms["margin"][:, None], bonds.coupon[:, None])
    coupons = rates * ((calendar >= 1) & (calendar <= maturity))
    indexed_nominal = bonds.nominal * bonds.terms["index_ratio"]
    return np.asarray(indexed_nominal[:, None] * (coupons + (calendar == maturity)))


def floating_years(bonds: Assets, years: int) -> Bools:
    """[line, year]: the coupons that hold a one-year rate which is still to be set."""
    calendar = np.arange(years + 1)
    return np.asarray(
        (bonds.coupon_type == FLOATING)[:, None] & (calendar >= 2) & (calendar <= bonds.maturity[:, None])
    )


def expected_flows(bonds: Assets, years: int, curve: Curve, inflation: Inflation | None) -> Floats:
    """[line, year], at today's forward rates and break-even inflation."""
    flows = known_flows(bonds, years)
    flows[:, 1:] += (floating_years(bonds, years) * bonds.nominal[:, None])[:, 1:] * forward_rates(curve, years)
    if inflation:
        flows[bonds.coupon_type == INFLATION] *= inflation.expected(years)
    return flows


def forward_rates(curve: Curve, years: int) -> Floats:
    """Of each year [year − 1]."""
    return curve.prices[:years] / curve.prices[1 : years + 1] - 1


def floater_discounts(bonds: Assets, years: int, curve: Curve) -> Floats:
    """[line, year]: exp(−spread × year) at each floater's own spread over the curve, and 1 for other lines.

    One scale for all years would leave a floater's margin a long fixed annuity, with that annuity's rate risk.
    """
    discounts, lines = np.ones((len(bonds.id), years + 1)), (bonds.coupon_type == FLOATING) & (bonds.market_value > 0)
    floaters = bonds.take(lines)
    risk_free_values = expected_flows(floaters, years, curve, None) * curve.prices[: years + 1]
    discounts[lines] = yield_factors(risk_free_values, floaters.market_value)[:, None] ** -np.arange(years + 1)
    return discounts


def spread_durations(bonds: Assets, curve: Curve, inflation: Inflation | None) -> Floats:
    """Modified, at each line's own yield. A floater's is that of its coupons at forward rates (article 176(2))."""
    flows = expected_flows(bonds, int(bonds.maturity.max(initial=0)), curve, inflation)
    growth = yield_factors(flows, bonds.market_value)[:, None]
    years = np.arange(flows.shape[1])
    return np.asarray((years * flows * growth ** (-years - 1.0)).sum(axis=1) / bonds.market_value)


def amortised_costs(flows: Floats, book_values: Floats, growth: Floats) -> Floats:
    """Book values [line, year] just after each year's flow, where `growth` is 1 + the purchase yield."""
    book = np.zeros_like(flows)
    for year in range(flows.shape[1] - 2, 0, -1):
        book[:, year] = (book[:, year + 1] + flows[:, year + 1]) / growth
    book[:, 0] = book_values
    return book


def yield_factors(flows: Floats, values: Floats) -> Floats:
    """1 + the yield at which each line's flows [line, year] are worth its value."""
    if not len(values):
        return np.zeros(0)
    years = np.arange(flows.shape[1])

    def excess_worth(log_growth: Floats, lines: Ints) -> Floats:
        """As a logarithm, which is nearly straight in the yield. The solver passes only the lines still unsolved."""
        # A floater's coupon may be negative, and its flows then worth less than nothing at the highest yields.
        worth = np.maximum((flows[lines] * np.exp(-np.outer(log_growth, years))).sum(axis=1), 1e-300)
        return np.asarray(np.log(worth) - np.log(values[lines]))

    solved = elementwise.find_root(excess_worth, _BRACKET, args=(np.arange(len(flows)),), tolerances={"xatol": 1e-16})
    require_finite(solved.x, "the yields of the bonds")
    return np.asarray(np.exp(solved.x))
