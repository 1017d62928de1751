"""Units in the kernel: their return and charges, switches, the death floor and exits."""

from scr_cli.models.company.kernel.arithmetic import larger, smaller
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.markets import Clock, read_bond_return, read_return
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import Flows
from scr_cli.models.company.products.levels import read_share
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


@inlined
def grow_and_switch(full: FullClass, terms: UnitTerms) -> None:
    """Euros that are switched out take the interest of leavers with them."""
    group, extras, exits, flows = full.group, full.extras, full.exits, full.flows
    after_charges = (1 - terms.fund_charge) * (1 - full.options.unit_charge)
    for i in range(LANES):
        reserve, opening = group.reserve[i], extras.units[i]
        units = opening * (1 + exits.unit_return[i]) * after_charges
        units_lead = exits.unit_return[i] - full.credited.credited_rate[i]
        share_to_units = smaller(terms.to_units + terms.response * larger(units_lead, 0.0), 1.0)
        share_to_euro = smaller(terms.to_euro + terms.response * larger(-units_lead, 0.0), 1.0)
        from_units = units * share_to_euro
        to_units = reserve * share_to_units * exits.with_interest[i] - from_units
        group.reserve[i] = reserve * (1 - share_to_units)
        extras.units[i] = units + to_units
        exits.from_units[i] = from_units
        flows.opening_units[i] += opening
        flows.to_units[i] += to_units


@jit
def book_growth(terms: UnitTerms, exits: Exits, flows: Flows) -> None:
    """Of a whole segment, once its opening units have been added up."""
    net_charge = terms.fund_charge * (1 - terms.retrocession)
    for i in range(LANES):
        flows.unit_gains[i] = flows.opening_units[i] * exits.unit_return[i]
        flows.fund_charges[i] = net_charge * (flows.opening_units[i] + flows.unit_gains[i])


@inlined
def pay_floor(full: FullClass) -> None:
    """It is on the whole contract. A partial surrender lowers it pro rata."""
    options, group, extras, exits, flows = full.options, full.group, full.extras, full.exits, full.flows
    covered_deaths, alive = exits.first_share, exits.second_share
    read_share(options.covered_deaths, full.mortality, covered_deaths)
    read_share(options.floor_survival, full.mortality, alive)
    for i in range(LANES):
        floor = extras.floor[i]
        worth = group.reserve[i] * exits.with_interest[i] + exits.from_units[i] + extras.units[i]
        flows.floor_claims[i] += covered_deaths[i] * larger(floor - worth, 0.0)
        extras.floor[i] = floor * alive[i] * exits.savings_kept[i]


@inlined
def pay_unit_exits(full: FullClass) -> None:
    extras, exits, flows = full.extras, full.exits, full.flows
    survival, penalty = exits.first_share, full.decrement.penalty
    read_share(full.options.unit_survival, full.mortality, survival)
    for i in range(LANES):
        worth = extras.units[i]
        alive = worth * survival[i]
        kept = alive * exits.units_kept[i]
        extras.units[i] = kept
        flows.unit_benefits[i] += worth - kept - penalty * (alive - kept)
        flows.units[i] += kept
