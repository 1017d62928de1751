"""The figures of standard-formula."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.messages import say
from scr_cli.steps.summaries.figures import (
    BY_FUND,
    OUTSIDE_RISK_MARGIN,
    OWN_FUNDS,
    PATHS,
    RISK_MARGIN,
    SCR,
    SMALL_CLASSES,
    SOLVENCY_RATIO,
    Cover,
    RegulatoryCover,
)
from scr_cli.store.declarations import Embedded, WithError, hidden, shown
from scr_cli.store.summary import Summary


class BalanceSheet(Summary):
    assets: Annotated[WithError, shown("Assets")]
    provisions: Annotated[WithError, shown("Less the best estimate, or book provisions")]
    risk_margin: Annotated[WithError | None, shown("Less the risk margin")] = None
    deferred_tax: Annotated[WithError | None, shown("Less deferred tax")] = None
    subordinated_debt: Annotated[WithError, shown("Less subordinated debt")]
    other_liabilities: Annotated[WithError, shown("Less other liabilities")]
    excess_of_assets: Annotated[WithError, shown("Excess of assets over liabilities")]
    surplus_funds: Annotated[WithError | None, shown("  of which surplus funds")] = None
    debt_as_own_funds: Annotated[WithError | None, shown("Plus subordinated debt")] = None
    foreseeable_dividends: Annotated[WithError | None, shown("Less foreseeable dividends")] = None
    restricted_own_funds: Annotated[WithError | None, shown("Less what ring-fencing restricts")] = None
    basic_own_funds: Annotated[WithError | None, shown("Basic own funds")] = None
    beyond_limits: Annotated[WithError | None, shown("Less what exceeds the tiers' limits")] = None
    eligible_own_funds: Annotated[WithError | None, shown("Eligible own funds")] = None
    tier_1: Annotated[WithError | None, shown("  tier 1")] = None
    tier_2: Annotated[WithError | None, shown("  tier 2")] = None
    tier_3: Annotated[WithError | None, shown("  tier 3")] = None


class Bridge(Summary):
    """The last is the sum of the others."""

    book_equity: Annotated[WithError, shown("Book equity and the capitalisation reserve")]
    unrealised_gains: Annotated[WithError, shown("Unrealised gains")]
    provisions: Annotated[WithError, shown("Book provisions less the best estimate")]
    surplus_funds: Annotated[WithError, shown("PPB counted as surplus funds")]
    risk_margin: Annotated[WithError, shown("Risk margin")]
    deferred_tax: Annotated[WithError, shown("Deferred tax")]
    subordinated_debt: Annotated[WithError, shown("Subordinated debt, at its nominal")]
    foreseeable_dividends: Annotated[WithError, shown("Foreseeable dividends")]
    restricted_own_funds: Annotated[WithError, shown("Restricted by ring-fencing")]
    beyond_limits: Annotated[WithError, shown("Beyond the tiers' limits")]
    eligible_own_funds: Annotated[WithError, shown("Eligible own funds")]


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
    disability: Annotated[WithError, hidden("Disability")]
    revision: Annotated[WithError, hidden("Revision")]
    market: Annotated[WithError, hidden("Market")]
    default: Annotated[WithError, hidden("Default")]
    life: Annotated[WithError, hidden("Life")]
    health: Annotated[WithError, hidden("Health")]
    bscr: Annotated[WithError, hidden("Basic SCR")]


class Eligible(Summary):
    """Own funds within the limits of article 82."""

    eligible_own_funds: Annotated[WithError, shown("Eligible own funds")]
    tier_1: Annotated[WithError, hidden("Eligible tier 1")]
    tier_2: Annotated[WithError, hidden("Eligible tier 2")]
    tier_3: Annotated[WithError, hidden("Eligible tier 3")]
    eligible_own_funds_mcr: Annotated[WithError, hidden("Eligible own funds for the MCR")]


class NotionalPart(Summary):
    """A ring-fenced fund, or the rest of the company."""

    notional_scr: Annotated[WithError, shown("Notional SCR")]
    notional_own_funds: Annotated[WithError, shown("Basic own funds")]
    future_transfers: Annotated[WithError | None, shown("  of which will go to shareholders")] = None
    restriction: Annotated[WithError, shown("  of which covers no other part")]


class GivenBusiness(Summary):
    """As the config gives it. A figure that is 0 is left out."""

    kind: Annotated[str, shown("Kind", "text")]
    amounts: Annotated[dict[str, float], shown("Given")]
    charges: Annotated[dict[str, float], shown("Charge")]


class Unadjusted(Summary):
    """With a volatility adjustment of 0."""

    best_estimate: Annotated[WithError, hidden("Best estimate")]
    risk_margin: Annotated[WithError, RISK_MARGIN]
    eligible_own_funds: Annotated[WithError, shown("Eligible own funds")]
    scr: Annotated[WithError, SCR]
    regulatory_ratio: Annotated[WithError, shown("Regulatory ratio", "ratio")]
    mcr_ratio: Annotated[WithError, hidden("Cover of the MCR", "ratio")]


class OwnAdjustment(Summary):
    adjustment_by_formula: Annotated[float, shown("Volatility adjustment, by the 2027 formula", "rate")]
    spread_sensitivity_ratio: Annotated[WithError, shown("  its spread sensitivity ratio", "ratio")]


class RegimeFigures(Summary):
    volatility_adjustment: Annotated[float, hidden("Volatility adjustment", "rate")]
    own_funds: Annotated[WithError, OWN_FUNDS]
    scr: Annotated[WithError, SCR]
    solvency_ratio: Annotated[WithError, SOLVENCY_RATIO]
    eligible: Eligible
    regulatory: RegulatoryCover
    gross: Annotated[Modules, hidden("Gross")]
    net: Annotated[Modules, hidden("Net of discretionary benefits")]


class FundFormula(Summary):
    """One fund alone, under the company's shocks. The funds' SCRs diversify, so they add up to more than its own."""

    own_funds: Annotated[WithError, shown("Own funds before the risk margin, if it stood alone")]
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
    ring_fencing_adjustment: Annotated[WithError | None, shown("Added by ring-fencing")] = None
    cover: Cover
    eligible: Eligible
    regulatory: RegulatoryCover
    unadjusted: Annotated[
        Unadjusted | None, Embedded("unadjusted_{}", say("{label}, with no volatility adjustment"))
    ] = None
    own_adjustment: OwnAdjustment | None = None
    outside_risk_margin: Annotated[float | None, OUTSIDE_RISK_MARGIN] = None
    surplus_funds: Annotated[WithError, hidden("Surplus funds")]
    subordinated_debt: Annotated[WithError, hidden("Subordinated debt")]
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
    small_classes: Annotated[int | None, SMALL_CLASSES.hidden()] = None
    regimes: Annotated[Mapping[str, RegimeFigures], hidden("By regime")]
    balance_sheet: Annotated[Mapping[str, BalanceSheet], shown("Balance sheet")]
    bridge: Annotated[Mapping[str, Bridge], shown("From book equity to eligible own funds")]
    parts: Annotated[Mapping[str, NotionalPart] | None, shown("Ring-fencing")] = None
    outside: Annotated[Mapping[str, GivenBusiness] | None, shown("Outside the model, as given")] = None
    funds: Annotated[Mapping[str, FundFormula] | None, BY_FUND] = None
