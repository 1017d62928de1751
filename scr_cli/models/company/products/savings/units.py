"""Units in the kernel: their return and charges, switches, the death floor and exits."""

from scr_cli.models.company.kernel.arithmetic import clip, larger, smaller
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, read_bond_return, read_return
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.products.levels import at_level, coefficients
from scr_cli.models.company.products.savings.records import Exits, FullClass, UnitMarket, UnitTerms


@jit
def read_unit_return(market: UnitMarket, clock: Clock, maturities: Records, exits: Exits) -> None:
    """Of the mix, which is rebalanced as each year opens. Cash is a bond of one year."""
    for i in range(LANES):
        exits.unit_return[i] = 0
    for weight, index in ((market.equity, market.equity_index), (market.property, market.property_index)):
        if weight > 0:
            read_return(index, clock, maturities, exits.asset_return)
            _add_to_mix(weight, exits)
    for weight, maturity in ((market.bonds, market.bond_maturity), (market.cash, 1)):
        if weight > 0:
            read_bond_return(market.zero_coupon, maturity, clock, maturities, exits.asset_return)
            _add_to_mix(weight, exits)


@jit
def _add_to_mix(weight: float, exits: Exits) -> None:
    for i in range(LANES):
        exits.unit_return[i] += weight * exits.asset_return[i]


@jit
def grow_and_switch(full: FullClass, terms: UnitTerms) -> None:
    """Euros that are switched out take the interest of leavers with them."""
    group, extras, exits, flows = full.group, full.extras, full.exits, full.flows
    unit_charge = full.options.unit_charge
    for i in range(LANES):
        opening = extras.units[i]
        worth = opening * (1 + exits.unit_return[i])
        fund_charge = terms.fund_charge * worth
        extras.units[i] = (worth - fund_charge) * (1 - unit_charge)
        flows.opening_units[i] += opening
        flows.unit_gains[i] += worth - opening
        flows.fund_charges[i] += fund_charge * (1 - terms.retrocession)
    if terms.to_units + terms.to_euro + terms.response == 0:
        return
    for i in range(LANES):
        units_lead = exits.unit_return[i] - full.credited.credited_rate[i]
        share_to_units = smaller(terms.to_units + terms.response * larger(units_lead, 0.0), 1.0)
        share_to_euro = smaller(terms.to_euro + terms.response * larger(-units_lead, 0.0), 1.0)
        from_euros = group.reserve[i] * share_to_units * exits.with_interest[i]
        from_units = extras.units[i] * share_to_euro
        group.reserve[i] *= 1 - share_to_units
        extras.units[i] += from_euros - from_units
        exits.from_units[i] = from_units
        flows.to_units[i] += from_euros - from_units


@jit
def pay_floor(full: FullClass) -> None:
    """It is on the whole contract. A partial surrender lowers it pro rata."""
    options, group, extras, exits, flows = full.options, full.group, full.extras, full.exits, full.flows
    covered_deaths, survival = coefficients(options.covered_deaths), coefficients(options.floor_survival)
    for i in range(LANES):
        level, floor = full.experience.mortality_level[i], extras.floor[i]
        worth = group.reserve[i] * exits.with_interest[i] + exits.from_units[i] + extras.units[i]
        flows.floor_claims[i] += clip(at_level(covered_deaths, level), 0.0, 1.0) * larger(floor - worth, 0.0)
        alive = clip(at_level(survival, level), 0.0, 1.0)
        extras.floor[i] = floor * alive * exits.savings_kept[i]


@jit
def pay_unit_exits(full: FullClass) -> None:
    extras, exits, flows = full.extras, full.exits, full.flows
    survival, penalty = coefficients(full.options.unit_survival), full.decrement.penalty
    for i in range(LANES):
        worth = extras.units[i]
        alive = worth * clip(at_level(survival, full.experience.mortality_level[i]), 0.0, 1.0)
        kept = alive * exits.units_kept[i]
        extras.units[i] = kept
        flows.unit_benefits[i] += worth - kept - penalty * (alive - kept)
        flows.units[i] += kept
