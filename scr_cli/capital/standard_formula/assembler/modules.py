"""From the scenarios' losses to the basic SCR. It is worked out twice: `gross` and `net` are an assembly each."""

import numpy as np

from scr_cli.capital.standard_formula.aggregation import BASIC, LIFE, MARKET, aggregate, of_two
from scr_cli.capital.standard_formula.assembler.assembly import Assembly, Quantities, Quantity, figure
from scr_cli.capital.standard_formula.regime import Regime

RATE_SCENARIOS = ("rate_up", "rate_down")
LAPSE_SCENARIOS = ("lapse_up", "lapse_down", "lapse_mass")
_BESIDE_TYPE_1 = ("equity_type_2", "equity_infrastructure", "equity_infrastructure_corporate")


@figure("87")
def bscr(gross__basic_scr: Quantity) -> Quantity:
    return gross__basic_scr


@figure("206(2)")
def net_bscr(net__basic_scr: Quantity) -> Quantity:
    return net__basic_scr


@figure("83")
def gross(gross_losses: Quantities, company: Assembly, regime: Regime) -> Assembly:
    return Assembly(losses=gross_losses, company=company, regime=regime)


@figure("206(2)")
def net(net_losses: Quantities, company: Assembly, regime: Regime) -> Assembly:
    return Assembly(losses=net_losses, company=company, regime=regime)


# Among alternatives, the company's largest net loss decides: for gross figures too, and for each part (article 217(6)).
# A choice is the scenario's place among its alternatives.


@figure("165(2)")
def rate_scenario(net_losses: Quantities) -> Quantity:
    return _worst(net_losses, RATE_SCENARIOS)


@figure("142(7)")
def lapse_scenario(net_losses: Quantities) -> Quantity:
    return _worst(net_losses, LAPSE_SCENARIOS)


@figure("188(7)")
def currency_scenarios(net_losses: Quantities) -> Quantities:
    """By currency."""
    return {name: _worst(net_losses, ways) for name, ways in by_currency(net_losses).items()}


# The figures of `gross` and of `net`. A scenario that is left out loses nothing.


@figure("87")
def basic_scr(market: Quantity, default: Quantity, life: Quantity, health: Quantity, regime: Regime) -> Quantity:
    charges = {"market": market, "default": default, "life": life, "health": health}
    return aggregate(charges, BASIC, regime.correlations.all_modules)


@figure("83(5)")
def charges(losses: Quantities) -> Quantities:
    """By scenario. A gain counts as nothing."""
    return {name: np.maximum(loss, 0) for name, loss in losses.items()}


@figure("164")
def market(market_charges: Quantities, market_correlations: Quantity) -> Quantity:
    return aggregate(market_charges, MARKET, market_correlations)


@figure("164")
def market_charges(charges: Quantities, rates: Quantity, equity: Quantity, currency: Quantity) -> Quantities:
    return {name: charges.get(name, 0.0) for name in MARKET} | {"rates": rates, "equity": equity, "currency": currency}


@figure("164(3)")
def market_correlations(company__rate_scenario: Quantity, regime: Regime) -> Quantity:
    rules = regime.correlations
    rising, falling = np.array(rules.market), np.array(rules.market)
    falling[0, 1:4] = falling[1:4, 0] = rules.rates_down, rules.rates_down, rules.rates_down_with_spread
    return np.stack([rising, falling])[company__rate_scenario]


@figure("165(2)")
def rates(charges: Quantities, company__rate_scenario: Quantity) -> Quantity:
    return _chosen(charges, RATE_SCENARIOS, company__rate_scenario)


@figure("168(4)")
def equity(charges: Quantities, regime: Regime) -> Quantity:
    """Infrastructure adds to type 2 with no diversification."""
    others = sum(charges.get(name, 0.0) for name in _BESIDE_TYPE_1)
    return of_two(charges.get("equity_type_1", 0.0), others, regime.equity.correlation)


@figure("188(1)")
def currency(charges: Quantities, company__currency_scenarios: Quantities) -> Quantity:
    choices = company__currency_scenarios
    return sum(_chosen(charges, ways, choices[name]) for name, ways in by_currency(charges).items())


@figure("189")
def default(charges: Quantities) -> Quantity:
    return charges.get("default", 0.0)


@figure("136")
def life(life_charges: Quantities, regime: Regime) -> Quantity:
    return aggregate(life_charges, LIFE, regime.correlations.all_of_life)


@figure("136")
def life_charges(charges: Quantities, lapse: Quantity) -> Quantities:
    return {name: charges.get(name, 0.0) for name in LIFE} | {"lapse": lapse}


@figure("142(7)")
def lapse(charges: Quantities, company__lapse_scenario: Quantity) -> Quantity:
    return _chosen(charges, LAPSE_SCENARIOS, company__lapse_scenario)


@figure(None)
def health(charges: Quantities) -> Quantity:
    """The user gives the whole module."""
    return charges.get("health", 0.0)


def _worst(losses: Quantities, scenarios: tuple[str, ...]) -> Quantity:
    return np.argmax(np.broadcast_arrays(*(losses.get(name, 0.0) for name in scenarios)), axis=0)


def _chosen(charges: Quantities, scenarios: tuple[str, ...], choice: Quantity) -> Quantity:
    return np.choose(choice, [charges.get(name, 0.0) for name in scenarios])


def by_currency(by_scenario: Quantities) -> dict[str, tuple[str, str]]:
    """Each one's two scenarios."""
    currencies = [name.partition(":")[2] for name in by_scenario if name.startswith("currency_up:")]
    return {name: (f"currency_up:{name}", f"currency_down:{name}") for name in currencies}
