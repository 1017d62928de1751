"""The values of two items of own funds: subordinated debt, and surplus funds."""

import numpy as np

from scr_cli.capital.standard_formula.regime import OwnFundRules
from scr_cli.market.curve import Curve
from scr_cli.models.books import FundBooks, SubordinatedDebt
from scr_cli.numerics.arrays import Floats


def debt_value(debt: SubordinatedDebt, basic: Curve) -> float:
    """On today's curve, at the spread of its issue (article 14). Coupons fall whole years before its maturity."""
    if debt.spread is None:
        return debt.nominal
    times = np.arange(debt.years, 1e-9, -1.0)
    discounts = (1 + np.interp(times, basic.maturities, basic.spot) + debt.spread) ** -times
    return float(debt.nominal * (debt.coupon * discounts.sum() + discounts[0]))


def surplus_funds(books: FundBooks, method: str, curve: Curve, rules: OwnFundRules) -> float:
    """Of one fund, before the cap at its discretionary benefits.

    By the economic method the eligible PPB joins reserves after some years, and then leaves as the benefits do.
    """
    if method == "none":
        return 0.0
    if method == "flat":
        return rules.flat_surplus_share * books.eligible_ppb
    return float(books.eligible_ppb * surplus_discount(books.flows.euro_benefits, curve.prices, rules))


def surplus_discount(benefits: Floats, prices: Floats, rules: OwnFundRules) -> Floats:
    """From the benefits [year] and zero-coupon prices [..., maturity]."""
    years = np.arange(len(benefits))
    later = np.maximum(benefits, 0) * (years > rules.surplus_years)
    if not later.any():
        return prices[..., rules.surplus_years]
    return np.asarray((later * prices[..., years]).sum(axis=-1) / later.sum())
