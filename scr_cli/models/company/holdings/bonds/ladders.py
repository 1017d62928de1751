"""Bond lines to ladders. Sales are pro rata, so only the totals by year matter."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import elementwise

from scr_cli.market.curve import Curve
from scr_cli.market.factors.spreads import SpreadMove
from scr_cli.models.stress import Assets
from scr_cli.numerics.arrays import Columns, Floats, Ints, mix, require_finite

# Of ln(1 + yield). Wide enough for a one-year bond at 500% or 1% of its nominal, the most that the reader accepts.
_BRACKET = (-2.0, 5.0)


@dataclass(frozen=True)
class Ladders:
    """Today's bonds by calendar year, from 0."""

    flows: Floats
    """Risk-neutralised coupons and redemptions [spread group, year]."""
    spread_multiples: Floats
    """How strongly each group takes the spread factor."""
    book: Floats
    """Book value just after each year's flows [year]."""
    lines: Columns
    """Each line's scale and purchase yield."""

    def flows_after(self, widening: Floats) -> Floats:
        """Total flows [state, year], given for each the spread moves × the years that it had left to run."""
        discounts = np.exp(-self.spread_multiples[:, None, None] * widening)
        return np.asarray(mix(np.ones((1, len(self.flows))), self.flows[:, None, :] * discounts)[0])


def build_ladders(bonds: Assets, curve: Curve, spread: SpreadMove, years: int) -> Ladders:
    """Each line's promised flows are scaled to be worth its market value, and amortised at its purchase yield."""
    promised = _promised_flows(bonds, years)
    scale = bonds.market_value / (promised @ curve.prices[: years + 1])
    growth = _growth(promised, bonds.book_value)

    book = np.zeros_like(promised)
    for year in range(years - 1, 0, -1):
        book[:, year] = (book[:, year + 1] + promised[:, year + 1]) / growth
    book[:, 0] = bonds.book_value

    exposure = np.where(bonds.of_kind("government_bond"), spread.government, 1.0)
    multiples, groups = np.unique(exposure * np.take(spread.by_rating, bonds.rating), return_inverse=True)
    flows = np.zeros((len(multiples), years + 1))
    np.add.at(flows, groups, scale[:, None] * promised)
    lines: Columns = {"id": bonds.id, "scale": scale, "purchase_yield": growth - 1}
    return Ladders(flows, multiples, book.sum(axis=0), lines)


def modified_durations(bonds: Assets) -> Floats:
    """At each bond's own market yield."""
    promised = _promised_flows(bonds, int(bonds.maturity.max(initial=0)))
    growth = _growth(promised, bonds.market_value)[:, None]
    years = np.arange(promised.shape[1])
    return np.asarray((years * promised * growth ** (-years - 1.0)).sum(axis=1) / bonds.market_value)


def _promised_flows(bonds: Assets, years: int) -> Floats:
    """[bond, calendar year]"""
    calendar, maturity = np.arange(years + 1), bonds.maturity[:, None]
    coupons = bonds.coupon[:, None] * ((calendar >= 1) & (calendar <= maturity))
    return np.asarray(bonds.nominal[:, None] * (coupons + (calendar == maturity)))


def _growth(promised: Floats, values: Floats) -> Floats:
    """1 + the yield at which each line's promised flows [line, year] are worth its value."""
    years = np.arange(promised.shape[1])

    def excess_worth(log_growth: Floats, lines: Ints) -> Floats:
        """As a logarithm, which is nearly straight in the yield. The solver passes only the lines still unsolved."""
        worth = (promised[lines] * np.exp(-np.outer(log_growth, years))).sum(axis=1)
        return np.asarray(np.log(worth / values[lines]))

    solved = elementwise.find_root(
        excess_worth, _BRACKET, args=(np.arange(len(promised)),), tolerances={"xatol": 1e-16}
    )
    require_finite(solved.x, "the yields of the bonds")
    return np.asarray(np.exp(solved.x))
