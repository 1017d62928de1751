"""From the base case's values to the excess of assets over liabilities."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Quantities, Quantity, figure
from scr_cli.capital.standard_formula.revaluation import FundValues, Means
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.undertaking import FundFacts, Outside


@figure("70")
def excess_of_assets(
    net_assets: Quantity, surplus_funds: Quantity, modelled_risk_margin: Quantity, deferred_tax: Quantity
) -> Quantity:
    return net_assets + surplus_funds - modelled_risk_margin - deferred_tax


@figure(None)
def net_assets(modelled_net_assets: Quantity, subordinated_debt: Quantity, outside: Outside) -> Quantity:
    """Before surplus funds, the model's risk margin and deferred tax."""
    return modelled_net_assets - subordinated_debt + outside.total("net_assets")


@figure(None)
def modelled_net_assets(values: Mapping[str, Means]) -> Quantity:
    """Assets less the best estimate, which still holds the surplus funds."""
    return values[BASE].before_tax


@figure("14(1)")
def subordinated_debt(restricted_tier_1_debt: Quantity, tier_2_debt: Quantity, tier_3_debt: Quantity) -> Quantity:
    return restricted_tier_1_debt + tier_2_debt + tier_3_debt


@figure("15(1)")
def deferred_tax(tax_on_temporary_differences: Quantity, projected_tax: Quantity, tax_is_projected: bool) -> Quantity:
    """The liability that own funds bear, and that absorbs losses."""
    return projected_tax if tax_is_projected else tax_on_temporary_differences


@figure("15(2)")
def tax_on_temporary_differences(
    net_assets: Quantity, modelled_risk_margin: Quantity, book_net_assets: Quantity, tax_rate: float
) -> Quantity:
    """On the excess of economic over book net assets. Surplus funds are a reclassification, and bear none."""
    return tax_rate * np.maximum(net_assets - modelled_risk_margin - book_net_assets, 0)


@figure(None)
def book_net_assets(modelled_book_equity: Quantity, outside: Outside) -> Quantity:
    """With the capitalisation reserve."""
    return modelled_book_equity + outside.total("book_net_assets")


@figure("69")
def surplus_funds(surplus_funds_by_scenario: Quantities) -> Quantity:
    return surplus_funds_by_scenario[BASE]


@figure("69")
def surplus_funds_by_scenario(fund_values: FundValues, funds: Mapping[str, FundFacts]) -> Quantities:
    """They are a part of each fund's discretionary benefits, which so cap them."""
    totals: dict[str, Quantity] = {}
    for name, by_scenario in fund_values.items():
        uncapped = funds[name].surplus_funds
        for scenario, means in by_scenario.items():
            capped = np.minimum(uncapped.get(scenario, uncapped[BASE]), np.maximum(means.discretionary, 0))
            totals[scenario] = totals.get(scenario, 0.0) + capped
    return totals


@figure(None)
def assets(values: Mapping[str, Means], outside: Outside) -> Quantity:
    return values[BASE].assets + outside.total("assets") + outside.total("recoverables")


@figure("28")
def best_estimate(modelled_best_estimate: Quantity, outside: Outside) -> Quantity:
    return modelled_best_estimate + outside.total("best_estimate")


@figure("28")
def modelled_best_estimate(values: Mapping[str, Means], surplus_funds: Quantity) -> Quantity:
    return values[BASE].best_estimate - surplus_funds


@figure("55")
def with_profit_best_estimate(modelled_best_estimate: Quantity, unit_linked_best_estimate: Quantity) -> Quantity:
    return modelled_best_estimate - unit_linked_best_estimate


@figure("55")
def unit_linked_best_estimate(values: Mapping[str, Means]) -> Quantity:
    return values[BASE].unit_linked


@figure("25")
def guaranteed_best_estimate(values: Mapping[str, Means], outside: Outside) -> Quantity:
    return values[BASE].guaranteed + outside.total("best_estimate")


@figure("25")
def future_discretionary_benefits(values: Mapping[str, Means], surplus_funds: Quantity) -> Quantity:
    return values[BASE].discretionary - surplus_funds
