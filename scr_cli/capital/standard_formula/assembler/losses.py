"""What each scenario loses: gross, with discretionary benefits held still, and net of their fall."""

from collections.abc import Mapping

from scr_cli.capital.standard_formula.aggregation import of_two
from scr_cli.capital.standard_formula.assembler.assembly import Quantities, Quantity, figure
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import FundValues, Means
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.undertaking import Outside, Unpaid


@figure(None)
def values(fund_values: FundValues) -> dict[str, Means]:
    """By scenario, over the funds."""
    funds = list(fund_values.values())
    return {scenario: Means.total([fund[scenario] for fund in funds]) for scenario in funds[0]}


@figure("83")
def modelled_gross_losses(values: Mapping[str, Means]) -> Quantities:
    """The fall in assets, plus the rise in the guaranteed part of the best estimate."""
    base, shocked = values[BASE], {name: each for name, each in values.items() if name != BASE}
    losses = {name: base.assets - each.assets + (each.guaranteed - base.guaranteed) for name, each in shocked.items()}
    if "default" in shocked:
        # Articles 189 to 202 give this one by formula. It is a scenario for the net figure alone.
        losses["default"] = base.assets - shocked["default"].assets
    return losses


@figure("206(2)")
def modelled_net_losses(
    values: Mapping[str, Means], surplus_funds_by_scenario: Quantities, settings: FormulaSettings
) -> Quantities:
    """The fall in assets less the best estimate.

    What surplus funds lose goes to the discretionary benefits of the provisions. Article 83(1) holds those still, so it
    counts in the net loss alone.
    """
    losses = {name: values[BASE].before_tax - each.before_tax for name, each in values.items() if name != BASE}
    if not settings.shocks_surplus_funds:
        return losses
    surplus = surplus_funds_by_scenario
    return {name: loss + (surplus[BASE] - surplus[name]) for name, loss in losses.items()}


@figure("200")
def default_type_1(unpaid: Unpaid, outside: Outside) -> Quantity:
    return unpaid.type_1 + outside.charge("default_type_1")


@figure("202")
def default_type_2(unpaid: Unpaid, outside: Outside) -> Quantity:
    return unpaid.type_2 + outside.charge("default_type_2")


@figure("189")
def outside_default(default_type_1: Quantity, default_type_2: Quantity, unpaid: Unpaid, regime: Regime) -> Quantity:
    """What the charges from outside add to the model's."""
    correlation = regime.default.correlation
    return of_two(default_type_1, default_type_2, correlation) - of_two(unpaid.type_1, unpaid.type_2, correlation)


@figure(None)
def outside_losses(outside: Outside, outside_default: Quantity) -> Quantities:
    """Nothing absorbs them, so they are the same gross and net."""
    return outside.losses | {"default": outside_default} if outside.businesses else {}


@figure("83")
def gross_losses(modelled_gross_losses: Quantities, outside_losses: Quantities) -> Quantities:
    return _added(modelled_gross_losses, outside_losses)


@figure("206(2)")
def net_losses(modelled_net_losses: Quantities, outside_losses: Quantities) -> Quantities:
    return _added(modelled_net_losses, outside_losses)


def _added(losses: Quantities, more: Quantities) -> Quantities:
    return {**losses, **{name: losses.get(name, 0.0) + loss for name, loss in more.items()}}
