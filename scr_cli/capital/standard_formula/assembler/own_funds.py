"""From the excess of assets to eligible own funds, by tier, and the ratios."""

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Quantity, figure
from scr_cli.capital.standard_formula.regime import Regime


@figure("82(1)")
def regulatory_ratio(eligible_own_funds: Quantity, scr: Quantity) -> Quantity:
    return _ratio(eligible_own_funds, scr)


@figure("82(1)")
def eligible_own_funds(tier_1: Quantity, tier_2: Quantity, tier_3: Quantity) -> Quantity:
    return tier_1 + tier_2 + tier_3


@figure("82(1)")
def tier_1(unrestricted_tier_1: Quantity, restricted_tier_1: Quantity) -> Quantity:
    return unrestricted_tier_1 + restricted_tier_1


@figure("70")
def unrestricted_tier_1(
    excess_of_assets: Quantity, foreseeable_dividends: Quantity, restricted_own_funds: Quantity
) -> Quantity:
    return excess_of_assets - foreseeable_dividends - restricted_own_funds


@figure("82(3)")
def restricted_tier_1(restricted_tier_1_debt: Quantity, unrestricted_tier_1: Quantity, regime: Regime) -> Quantity:
    """Up to a share of all tier 1."""
    share = regime.own_funds.restricted
    return np.minimum(restricted_tier_1_debt, np.maximum(unrestricted_tier_1, 0) * share / (1 - share))


@figure("82(3)")
def tier_2_before_limit(
    tier_2_debt: Quantity, restricted_tier_1_debt: Quantity, restricted_tier_1: Quantity
) -> Quantity:
    """With the restricted items that tier 1 has no room for."""
    return tier_2_debt + restricted_tier_1_debt - restricted_tier_1


@figure("82(1)")
def tier_2(tier_2_before_limit: Quantity, scr: Quantity, regime: Regime) -> Quantity:
    return np.minimum(tier_2_before_limit, regime.own_funds.lower_tiers * scr)


@figure("82(1)")
def tier_3(tier_3_debt: Quantity, tier_2: Quantity, scr: Quantity, regime: Regime) -> Quantity:
    rules = regime.own_funds
    return np.minimum(np.minimum(tier_3_debt, rules.tier_3 * scr), rules.lower_tiers * scr - tier_2)


@figure("69")
def basic_own_funds(unrestricted_tier_1: Quantity, subordinated_debt: Quantity) -> Quantity:
    """Those that are available, before the tiers' limits."""
    return unrestricted_tier_1 + subordinated_debt


@figure("82(2)")
def mcr_ratio(eligible_own_funds_mcr: Quantity, mcr: Quantity) -> Quantity:
    return _ratio(eligible_own_funds_mcr, mcr)


@figure("82(2)")
def eligible_own_funds_mcr(tier_1: Quantity, tier_2_mcr: Quantity) -> Quantity:
    return tier_1 + tier_2_mcr


@figure("82(2)")
def tier_2_mcr(tier_2_before_limit: Quantity, mcr: Quantity, regime: Regime) -> Quantity:
    return np.minimum(tier_2_before_limit, regime.own_funds.tier_2_of_mcr * mcr)


@figure(None)
def solvency_ratio(own_funds: Quantity, scr: Quantity) -> Quantity:
    return _ratio(own_funds, scr)


@figure(None)
def own_funds(excess_of_assets: Quantity, subordinated_debt: Quantity, risk_margin: Quantity) -> Quantity:
    """Before the risk margin, as the simulations have them."""
    return excess_of_assets + subordinated_debt + risk_margin


def _ratio(funds: Quantity, requirement: Quantity) -> Quantity:
    """0 where nothing is required."""
    return np.where(requirement == 0, 0.0, funds) / np.where(requirement == 0, 1.0, requirement)
