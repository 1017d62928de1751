"""From basic own funds to those that are eligible: subordinated debt, surplus funds, ring-fencing and the tiers."""

from dataclasses import dataclass
from typing import Any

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


def future_transfers(own_funds: Any, capital: Any) -> Any:
    """Article 80(2): the margins that a fund will pay to shareholders, after its risk margin and its deferred tax.

    `capital` is the rest of its basic own funds.
    """
    return np.maximum(own_funds - capital, 0.0)


def restriction(own_funds: Any, transfers: Any, notional_scr: Any) -> Any:
    """Articles 80 and 81: what a ring-fenced fund has beyond its own needs covers no other loss."""
    return np.maximum(own_funds - transfers - notional_scr, 0.0)


@dataclass(frozen=True)
class Tiers:
    """Amounts are numbers, or arrays of one shape."""

    unrestricted: Any
    restricted: Any
    """Both are tier 1."""
    tier_2: Any
    tier_3: Any

    @property
    def tier_1(self) -> Any:
        return self.unrestricted + self.restricted

    @property
    def total(self) -> Any:
        return self.tier_1 + self.tier_2 + self.tier_3

    def for_scr(self, scr: Any, rules: OwnFundRules) -> "Tiers":
        """The part of these available amounts that is eligible (article 82(1) and (3))."""
        kept, tier_2 = self._within_tier_1(rules)
        tier_2 = np.minimum(tier_2, rules.lower_tiers * scr)
        tier_3 = np.minimum(np.minimum(self.tier_3, rules.tier_3 * scr), rules.lower_tiers * scr - tier_2)
        return Tiers(self.unrestricted, kept, tier_2, tier_3)

    def for_mcr(self, mcr: float, rules: OwnFundRules) -> "Tiers":
        """Article 82(2)."""
        kept, tier_2 = self._within_tier_1(rules)
        return Tiers(self.unrestricted, kept, min(tier_2, rules.tier_2_of_mcr * mcr), 0.0)

    def _within_tier_1(self, rules: OwnFundRules) -> tuple[Any, Any]:
        """The restricted items that stay in tier 1, and tier 2 with the rest of them."""
        most = np.maximum(self.unrestricted, 0) * rules.restricted / (1 - rules.restricted)
        kept = np.minimum(self.restricted, most)
        return kept, self.tier_2 + self.restricted - kept
