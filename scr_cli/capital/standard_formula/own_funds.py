"""From basic own funds to those that are eligible: subordinated debt, surplus funds, ring-fencing and the tiers."""

from dataclasses import dataclass

import numpy as np

from scr_cli.capital.standard_formula.regime import OwnFundRules
from scr_cli.market.curve import Curve
from scr_cli.models.books import FundBooks, SubordinatedDebt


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
    years = np.arange(len(books.flows.euro_benefits))
    later = np.maximum(books.flows.euro_benefits, 0) * (years > rules.surplus_years)
    discount = later @ curve.prices[years] / later.sum() if later.any() else curve.prices[rules.surplus_years]
    return float(books.eligible_ppb * discount)


def restriction(own_funds: float, future_transfers: float, notional_scr: float) -> float:
    """Articles 80 and 81: what a ring-fenced fund has beyond its own needs covers no other loss."""
    return max(own_funds - future_transfers - notional_scr, 0.0)


@dataclass(frozen=True)
class Tiers:
    unrestricted: float
    restricted: float
    """Both are tier 1."""
    tier_2: float
    tier_3: float

    @property
    def tier_1(self) -> float:
        return self.unrestricted + self.restricted

    @property
    def total(self) -> float:
        return self.tier_1 + self.tier_2 + self.tier_3

    def for_scr(self, scr: float, rules: OwnFundRules) -> "Tiers":
        """The part of these available amounts that is eligible (article 82(1) and (3))."""
        kept, tier_2 = self._within_tier_1(rules)
        tier_2 = min(tier_2, rules.lower_tiers * scr)
        tier_3 = min(self.tier_3, rules.tier_3 * scr, rules.lower_tiers * scr - tier_2)
        return Tiers(self.unrestricted, kept, tier_2, tier_3)

    def for_mcr(self, mcr: float, rules: OwnFundRules) -> "Tiers":
        """Article 82(2)."""
        kept, tier_2 = self._within_tier_1(rules)
        return Tiers(self.unrestricted, kept, min(tier_2, rules.tier_2_of_mcr * mcr), 0.0)

    def _within_tier_1(self, rules: OwnFundRules) -> tuple[float, float]:
        """The restricted items that stay in tier 1, and tier 2 with the rest of them."""
        most = max(self.unrestricted, 0) * rules.restricted / (1 - rules.restricted)
        kept = min(self.restricted, most)
        return kept, self.tier_2 + self.restricted - kept
