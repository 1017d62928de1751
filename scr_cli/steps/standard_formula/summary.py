"""The figures of standard-formula."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.figures import (
    BY_FUND,
    OWN_FUNDS,
    OWN_FUNDS_ALONE,
    PATHS,
    RISK_MARGIN,
    SCR,
    SOLVENCY_RATIO,
    Cover,
    RegulatoryCover,
)
from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.summary import Summary


class Modules(Summary):
    """The charges up to the basic SCR, gross or net of discretionary benefits."""

    rates: Annotated[WithError, hidden("Rates")]
    equity: Annotated[WithError, hidden("Equity")]
    property: Annotated[WithError, hidden("Property")]
    spread: Annotated[WithError, hidden("Spread")]
    concentration: Annotated[WithError, hidden("Concentration")]
    currency: Annotated[WithError, hidden("Currency")]
    mortality: Annotated[WithError, hidden("Mortality")]
    longevity: Annotated[WithError, hidden("Longevity")]
    expenses: Annotated[WithError, hidden("Expenses")]
    lapse: Annotated[WithError, hidden("Lapse")]
    catastrophe: Annotated[WithError, hidden("Catastrophe")]
    market: Annotated[WithError, hidden("Market")]
    default: Annotated[WithError, hidden("Default")]
    life: Annotated[WithError, hidden("Life")]
    bscr: Annotated[WithError, hidden("Basic SCR")]


class RegimeFigures(Summary):
    volatility_adjustment: Annotated[float, hidden("Volatility adjustment", "rate")]
    own_funds: Annotated[WithError, OWN_FUNDS]
    scr: Annotated[WithError, SCR]
    solvency_ratio: Annotated[WithError, SOLVENCY_RATIO]
    regulatory: RegulatoryCover
    gross: Annotated[Modules, hidden("Gross")]
    net: Annotated[Modules, hidden("Net of discretionary benefits")]


class FundFormula(Summary):
    """One fund alone, under the company's shocks. The funds' SCRs diversify, so they add up to more than its own."""

    own_funds: Annotated[WithError, OWN_FUNDS_ALONE]
    bscr: Annotated[WithError, shown("Basic SCR")]
    net_bscr: Annotated[WithError, shown("  net of discretionary benefits")]
    scr: Annotated[WithError, shown("SCR, under the company's shocks")]
    risk_margin: Annotated[WithError, RISK_MARGIN]
    gross: Annotated[Modules, hidden("Gross")]
    net: Annotated[Modules, hidden("Net of discretionary benefits")]


class FormulaSummary(Summary):
    """Of the leading regime, but for `regimes`."""

    regime: Annotated[str, shown("Regime", "text")]
    rate_scenario: Annotated[str, hidden("Rate scenario that is kept", "text")]
    lapse_scenario: Annotated[str, hidden("Lapse scenario that is kept", "text")]
    own_funds: Annotated[WithError, OWN_FUNDS]
    bscr: Annotated[WithError, shown("Basic SCR")]
    net_bscr: Annotated[WithError, shown("  net of discretionary benefits")]
    provisions_adjustment: Annotated[WithError, shown("Absorbed by discretionary benefits")]
    operational: Annotated[WithError, shown("Operational risk")]
    tax_adjustment: Annotated[WithError, shown("Absorbed by deferred tax")]
    cover: Cover
    regulatory: RegulatoryCover
    deferred_tax: Annotated[WithError, shown("Deferred tax, as counted above")]
    tax_on_temporary_differences: Annotated[WithError, shown("  on temporary differences")]
    projected_tax: Annotated[WithError, shown("  all projected tax")]
    assets: Annotated[WithError, hidden("Assets at market value")]
    best_estimate: Annotated[WithError, hidden("Best estimate")]
    guaranteed_best_estimate: Annotated[WithError, hidden("  guaranteed part")]
    future_discretionary_benefits: Annotated[WithError, hidden("  future discretionary benefits")]
    unit_linked_best_estimate: Annotated[WithError | None, hidden("  of units, within the guaranteed part")] = None
    capital_at_risk: Annotated[WithError, hidden("Capital at risk")]
    mcr_linear: Annotated[WithError, hidden("Linear MCR")]
    mcr_floor: Annotated[WithError, hidden("Floor of the MCR")]
    mcr_cap: Annotated[WithError, hidden("Cap of the MCR")]
    mcr_combined: Annotated[WithError, hidden("Combined MCR")]
    mcr_absolute_floor: Annotated[WithError, hidden("Absolute floor of the MCR")]
    paths: Annotated[int, PATHS.hidden()]
    regimes: Annotated[Mapping[str, RegimeFigures], hidden("By regime")]
    funds: Annotated[Mapping[str, FundFormula] | None, BY_FUND] = None
