"""The minimum capital requirement."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Quantities, Quantity, figure
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import FundValues, Means
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.undertaking import LIKE_LIFE, FundFacts, Outside


@figure("248")
def mcr(mcr_combined: Quantity, regime: Regime) -> Quantity:
    return np.maximum(mcr_combined, regime.mcr.absolute_floor)


@figure("248")
def mcr_combined(mcr_linear: Quantity, mcr_floor: Quantity, mcr_cap: Quantity) -> Quantity:
    return np.minimum(np.maximum(mcr_linear, mcr_floor), mcr_cap)


@figure("248")
def mcr_floor(scr: Quantity, regime: Regime) -> Quantity:
    return regime.mcr.floor * scr


@figure("248")
def mcr_cap(scr: Quantity, regime: Regime) -> Quantity:
    return regime.mcr.cap * scr


@figure("249")
def mcr_linear(mcr_life: Quantity, mcr_non_life: Quantity) -> Quantity:
    return mcr_life + mcr_non_life


@figure("250")
def mcr_non_life(mcr_volumes: Quantities, regime: Regime) -> Quantity:
    return regime.mcr.medical_expenses * (mcr_volumes["medical_provisions"] + mcr_volumes["medical_premiums"])


@figure("251")
def mcr_life(mcr_volumes: Quantities, regime: Regime) -> Quantity:
    rules, volumes = regime.mcr, mcr_volumes
    with_profit = rules.guaranteed * volumes["guaranteed"] + rules.discretionary * volumes["discretionary"]
    others = rules.unit_linked * volumes["unit_linked"] + rules.other_life * volumes["other_life"]
    return with_profit + others + rules.capital_at_risk * volumes["at_risk"]


@figure("251")
def mcr_volumes(
    values: Mapping[str, Means], future_discretionary_benefits: Quantity, capital_at_risk: Quantity, outside: Outside
) -> Quantities:
    """Net of reinsurance, and never negative."""
    base = values[BASE]
    return {
        "guaranteed": np.maximum(base.guaranteed - base.unit_linked + outside.retained("reinsurance"), 0),
        "discretionary": np.maximum(future_discretionary_benefits, 0),
        "at_risk": capital_at_risk,
        "unit_linked": np.maximum(base.unit_linked, 0),
        "other_life": max(outside.retained(*LIKE_LIFE), 0),
        "medical_provisions": max(outside.retained("medical_expenses"), 0),
        "medical_premiums": outside.total("earned_premiums", "medical_expenses"),
    }


@figure("251(1)")
def capital_at_risk(fund_values: FundValues, funds: Mapping[str, FundFacts], outside: Outside) -> Quantity:
    modelled = (
        np.vectorize(funds[name].at_risk.amount, [float])(own[BASE].best_estimate) for name, own in fund_values.items()
    )
    return sum(modelled) + outside.total("capital_at_risk")
