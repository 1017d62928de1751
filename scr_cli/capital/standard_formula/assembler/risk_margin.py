"""The cost of holding the SCR of a *reference* undertaking, which takes the policies over.

That undertaking is an assembly too, whose amounts are [..., year] from today.
"""

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Assembly, Quantities, Quantity, figure
from scr_cli.capital.standard_formula.outside import Outside
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.risk_drivers import RiskDrivers
from scr_cli.capital.standard_formula.undertaking import Unpaid
from scr_cli.numerics.arrays import Floats


@figure("37(1)")
def risk_margin(modelled_risk_margin: Quantity, outside: Outside) -> Quantity:
    return modelled_risk_margin + outside.total("risk_margin")


@figure("37(1)")
def modelled_risk_margin(reference_scr: Floats, basic_prices: Floats, regime: Regime) -> Quantity:
    """The zero-coupon prices are [..., maturity]."""
    rules, years = regime.risk_margin, reference_scr.shape[-1]
    weights = np.maximum(rules.decay ** np.arange(float(years)), rules.smallest_weight)
    costs = rules.cost_of_capital * weights * reference_scr
    return (costs * basic_prices[..., 1 : years + 1]).sum(axis=-1)


@figure("38")
def reference_scr(unadjusted__reference__loss_before_tax: Floats) -> Floats:
    """It has no volatility adjustment, and no relief from tax."""
    return unadjusted__reference__loss_before_tax


@figure("38")
def reference(
    reference_gross: Assembly, reference_net: Assembly, reference_volumes: Quantities, regime: Regime
) -> Assembly:
    return Assembly(gross=reference_gross, net=reference_net, outside=Outside(), regime=regime, **reference_volumes)


@figure("58")
def reference_gross(
    modelled_gross__life_charges: Quantities, unpaid: Unpaid, risk_drivers: RiskDrivers, regime: Regime
) -> Assembly:
    return _run_off(modelled_gross__life_charges, unpaid, risk_drivers, regime)


@figure("58")
def reference_net(
    modelled_net__life_charges: Quantities, unpaid: Unpaid, risk_drivers: RiskDrivers, regime: Regime
) -> Assembly:
    return _run_off(modelled_net__life_charges, unpaid, risk_drivers, regime)


@figure("38")
def modelled_gross(modelled_gross_losses: Quantities, modelled_net_losses: Quantities, regime: Regime) -> Assembly:
    """Today's modules of the model's policies alone, whose own net losses choose the lapse scenario."""
    return Assembly(losses=modelled_gross_losses, net_losses=modelled_net_losses, regime=regime)


@figure("38")
def modelled_net(modelled_net_losses: Quantities, regime: Regime) -> Assembly:
    return Assembly(losses=modelled_net_losses, net_losses=modelled_net_losses, regime=regime)


@figure("58")
def reference_volumes(
    with_profit_best_estimate: Quantity,
    future_discretionary_benefits: Quantity,
    unit_linked_expenses: Quantity,
    risk_drivers: RiskDrivers,
) -> Quantities:
    return {
        "with_profit_best_estimate": np.multiply.outer(with_profit_best_estimate, risk_drivers.provisions),
        "future_discretionary_benefits": np.multiply.outer(future_discretionary_benefits, risk_drivers.provisions),
        "unit_linked_expenses": np.multiply.outer(unit_linked_expenses, risk_drivers.unit_expenses),
        "modelled_premiums": risk_drivers.premiums,
        "modelled_last_premiums": risk_drivers.last_premiums,
    }


def _run_off(life_today: Quantities, unpaid: Unpaid, drivers: RiskDrivers, regime: Regime) -> Assembly:
    """Its modules in each year. It hedges its market risk, and bears default on what policyholders and agents owe."""
    life = {name: np.multiply.outer(charge, drivers.risks[name]) for name, charge in life_today.items()}
    default = unpaid.on_receivables * drivers.provisions
    return Assembly(life_charges=life, default=default, market=0.0, health=0.0, regime=regime)
