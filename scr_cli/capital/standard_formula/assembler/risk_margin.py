"""The cost of holding the SCR of a *reference* undertaking, which takes the policies over.

That undertaking is an assembly too, whose amounts are [..., year] from today.
"""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Assembly, Quantities, Quantity, figure
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.risk_drivers import RiskDrivers
from scr_cli.capital.standard_formula.undertaking import Outside, Unpaid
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
def reference(reference_modules: Mapping[str, Assembly], reference_volumes: Quantities, regime: Regime) -> Assembly:
    return Assembly(outside=Outside(), regime=regime, **reference_modules, **reference_volumes)


@figure("58")
def reference_modules(
    modelled_gross_losses: Quantities,
    modelled_net_losses: Quantities,
    unpaid: Unpaid,
    risk_drivers: RiskDrivers,
    regime: Regime,
) -> dict[str, Assembly]:
    """`gross` and `net`. It hedges its market risk, and bears default on what policyholders and agents owe."""
    modules, default = {}, unpaid.on_receivables * risk_drivers.provisions
    for basis, losses in (("gross", modelled_gross_losses), ("net", modelled_net_losses)):
        # Of the model's policies alone, whose own net losses choose the lapse scenario.
        today = Assembly(losses=losses, net_losses=modelled_net_losses)["life_charges"]
        life = {name: np.multiply.outer(charge, risk_drivers.risks[name]) for name, charge in today.items()}
        modules[basis] = Assembly(life_charges=life, default=default, market=0.0, health=0.0, regime=regime)
    return modules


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
