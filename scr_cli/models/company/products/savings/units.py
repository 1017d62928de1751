"""Units in the kernel: their return and charges, switches, the death floor and exits."""

from scr_cli.models.company.kernel.arithmetic import larger, smaller
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.markets import Clock, read_bond_return, read_return
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import Cohort, Flows
from scr_cli.models.company.products.savings.records import Exits, FullClass, Held, Survivals, UnitMarket, UnitTerms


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
def set_switches(terms: UnitTerms, cohort: Cohort, exits: Exits) -> None:
    """They follow the rate that the cohort was really credited."""
    for i in range(LANES):
        units_lead = exits.unit_return[i] - cohort.credited_rate[i]
        exits.share_to_units[i] = smaller(terms.to_units + terms.response * larger(units_lead, 0.0), 1.0)
        exits.share_to_euro[i] = smaller(terms.to_euro + terms.response * larger(-units_lead, 0.0), 1.0)


@inlined
def grown_and_switched(full: FullClass, after_charges: float | None, i: int) -> Held:
    """Euros that are switched out take the interest of leavers with them. A class with no units has no charges."""
    exits, opening = full.exits, full.group.reserve[i]
    if after_charges is None:
        return Held(opening, 0.0, opening * exits.with_interest[i], 0.0, 0.0)
    units = full.extras.units[i] * (1 + exits.unit_return[i]) * after_charges
    from_units = units * exits.share_to_euro[i]
    to_units = opening * exits.share_to_units[i] * exits.with_interest[i] - from_units
    reserve = opening * (1 - exits.share_to_units[i])
    return Held(reserve, from_units, reserve * exits.with_interest[i] + from_units, units + to_units, to_units)


@jit
def book_growth(terms: UnitTerms, exits: Exits, flows: Flows) -> None:
    """Of a whole segment, once its opening units have been added up."""
    net_charge = terms.fund_charge * (1 - terms.retrocession)
    for i in range(LANES):
        flows.unit_gains[i] = flows.opening_units[i] * exits.unit_return[i]
        flows.fund_charges[i] = net_charge * (flows.opening_units[i] + flows.unit_gains[i])


@inlined
def pay_floor(full: FullClass, i: int, held: Held, alive: Survivals, savings_kept: float) -> None:
    """It is on the whole contract. A partial surrender lowers it pro rata."""
    floor = full.extras.floor[i]
    full.flows.floor_claims[i] += alive.covered_deaths * larger(floor - (held.euros + held.units), 0.0)
    full.extras.floor[i] = floor * alive.floor * savings_kept


@inlined
def pay_unit_exits(full: FullClass, i: int, held: Held, alive: Survivals, units_kept: float) -> None:
    """And book the switches."""
    flows, surviving = full.flows, held.units * alive.units
    kept = surviving * units_kept
    flows.opening_units[i] += full.extras.units[i]
    full.extras.units[i] = kept
    full.joining.incoming_reserve[i] += held.from_units * (alive.reserve * full.exits.euros_kept[i])
    flows.to_units[i] += held.to_units
    flows.unit_benefits[i] += held.units - kept - full.decrement.penalty * (surviving - kept)
    flows.units[i] += kept
