"""Bond lines to ladders. Sales are pro rata, so only the totals by year matter."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import elementwise

from scr_cli.market.curve import Curve
from scr_cli.market.real_world import SpreadMove
from scr_cli.models.stress import BOND_KINDS, Assets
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
    longest: int
    lines: Columns
    """Each line's scale and purchase yield."""

    def flows_after(self, widening: Floats) -> Floats:
        """Total flows [state, year], given for each the spread moves × the years that it had left to run."""
        discounts = np.exp(-self.spread_multiples[:, None, None] * widening)
        return np.asarray(mix(np.ones((1, len(self.flows))), self.flows[:, None, :] * discounts)[0])


def build_ladders(assets: Assets, curve: Curve, spread: SpreadMove, years: int) -> Ladders:
    bonds = assets.of_kind(*BOND_KINDS)
    promised = _promised_flows(assets, years)
    scale = assets.market_value[bonds] / (promised @ curve.prices[: years + 1])
    growth = _growth(promised, assets.book_value[bonds])

    book = np.zeros_like(promised)
    for year in range(years - 1, 0, -1):
        book[:, year] = (book[:, year + 1] + promised[:, year + 1]) / growth
    book[:, 0] = assets.book_value[bonds]

    exposure = np.where(assets.kind[bonds] == "government_bond", spread.government, 1.0)
    multiples, groups = np.unique(exposure * np.take(spread.by_rating, assets.rating[bonds]), return_inverse=True)
    flows = np.zeros((len(multiples), years + 1))
    np.add.at(flows, groups, scale[:, None] * promised)
    lines: Columns = {"id": assets.id[bonds], "scale": scale, "purchase_yield": growth - 1}
    return Ladders(flows, multiples, book.sum(axis=0), int(assets.maturity.max()), lines)


def modified_durations(assets: Assets) -> Floats:
    """At each bond's own market yield, and 0 for other lines."""
    bonds, promised = assets.of_kind(*BOND_KINDS), _promised_flows(assets, int(assets.maturity.max()))
    growth, years = _growth(promised, assets.market_value[bonds])[:, None], np.arange(promised.shape[1])
    durations = np.zeros(len(bonds))
    durations[bonds] = (years * promised * growth ** (-years - 1.0)).sum(axis=1) / assets.market_value[bonds]
    return durations


def _promised_flows(assets: Assets, years: int) -> Floats:
    """[bond, calendar year]"""
    bonds, calendar = assets.of_kind(*BOND_KINDS), np.arange(years + 1)
    maturity = assets.maturity[bonds, None]
    coupons = assets.coupon[bonds, None] * ((calendar >= 1) & (calendar <= maturity))
    return np.asarray(assets.nominal[bonds, None] * (coupons + (calendar == maturity)))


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
