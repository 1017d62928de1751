"""Savings in the kernel. A *plain* class has only deaths, maturities and lapses, and takes a shorter way."""

from typing import Any

from scr_cli.models.company.kernel.arithmetic import clip, is_same_in_all_lanes, larger
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.exits import Segment, own_classes
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Cohort, Flows, Incoming, PolicyClass, Scratch, Workspace
from scr_cli.models.company.products.levels import at_level, coefficients
from scr_cli.models.company.products.savings import units
from scr_cli.models.company.products.savings.records import Exits, Experience, FullClass, Held, KernelSavings, Survivals
from scr_cli.models.company.rules.deciding import Rules, decide_dynamic_lapse


@jit
def pay_savings(
    savings: KernelSavings, first_conversion: int, segment: Segment, rules: Rules, clock: Clock, work: Workspace
) -> None:
    """Lapses are among those who neither die nor mature. `first_conversion` is the fund's first class of those."""
    decrements, options = savings.decrements[clock.date - 1], savings.options[clock.date - 1]
    classes = own_classes(segment, savings.first_class, len(decrements))
    if len(classes) == 0:
        return
    experience, exits, scratch, flows = savings.experience[0], savings.exits[0], work.scratch[0], segment.flows[0]
    lanes_share_mortality = is_same_in_all_lanes(experience.mortality_level)
    leavers_share = 0.0 if segment.earns_guarantee_only else savings.leavers_share
    cohort = last_with_units = -1
    for own in classes:
        c, decrement = savings.first_class + own, decrements[own]
        group, guaranteed_rate = segment.classes[c], segment.contracts[c].guaranteed_rate
        if segment.cohort_of[c] != cohort:
            cohort = segment.cohort_of[c]
            decide_dynamic_lapse(rules, guaranteed_rate, cohort, work)
            if len(options):
                _set_leavers_interest(guaranteed_rate, leavers_share, work.cohorts[cohort], exits)
        if len(options) and not options[own].is_plain:
            extras, joining = savings.extras[own], segment.incoming[c]
            full = FullClass(decrement, options[own], experience, group, extras, exits, joining, flows)
            conversions = segment.incoming[first_conversion:]
            if options[own].has_units:
                if last_with_units < 0:
                    units.read_unit_return(savings.unit_market, clock, work.maturities, exits)
                if last_with_units != cohort:
                    units.set_switches(savings.unit_terms, work.cohorts[cohort], exits)
                last_with_units = cohort
                after_charges = (1 - savings.unit_terms.fund_charge) * (1 - options[own].unit_charge)
                _pay_full_contract(full, after_charges, lanes_share_mortality, conversions, scratch)
            else:
                _pay_full_contract(full, None, lanes_share_mortality, conversions, scratch)
        elif lanes_share_mortality:
            # Nearly always they do, and then the polynomials stay out of the loop over lanes.
            survival = _survival(decrement, experience.mortality_level[0])
            _pay_plain_exits(decrement, guaranteed_rate, experience, scratch, group, flows, survival)
        else:
            _pay_plain_exits(decrement, guaranteed_rate, experience, scratch, group, flows, None)
    if last_with_units >= 0:
        units.book_growth(savings.unit_terms, exits, flows)


@inlined
def _survival(decrement: Any, mortality_level: float) -> tuple[float, float]:
    """The shares of the reserve and of the policies that neither die nor mature."""
    of_reserve = at_level(coefficients(decrement.reserve_survival), mortality_level)
    of_policies = at_level(coefficients(decrement.policy_survival), mortality_level)
    return clip(of_reserve, 0.0, 1.0), clip(of_policies, 0.0, 1.0)


@jit
def _shocked(rate: float, multiple: float, largest_fall: float) -> float:
    """A rate of lapses or of partial surrenders, from 0 to 1, under the standard formula's shock if there is one."""
    rate = clip(rate, 0.0, 1.0)
    if multiple != 1:
        rate = clip(multiple * rate, rate - largest_fall, 1.0)
    return rate


@inlined
def _pay_plain_exits(
    decrement: Any,
    guaranteed_rate: float,
    experience: Experience,
    scratch: Scratch,
    group: PolicyClass,
    flows: Flows,
    shared_survival: tuple[float, float] | None,
) -> None:
    """Leavers get their reserve with guaranteed interest. With no `shared_survival`, each lane has its own."""
    with_interest = 1 + guaranteed_rate
    structural, dynamic_weight, penalty = decrement.lapse_rate, decrement.dynamic_weight, decrement.penalty
    multiple, largest_fall = decrement.lapse_multiple, decrement.largest_lapse_fall
    for i in range(LANES):
        if shared_survival is None:
            reserve_survival, policy_survival = _survival(decrement, experience.mortality_level[i])
        else:
            reserve_survival, policy_survival = shared_survival
        unshocked = structural * experience.lapse_level[i] + dynamic_weight * scratch.decided[i]
        staying = 1 - _shocked(unshocked, multiple, largest_fall)
        reserve, policies = group.reserve[i], group.policies[i]
        alive = reserve * reserve_survival
        remaining = alive * staying
        surrendered = alive - remaining
        group.reserve[i] = remaining
        group.policies[i] = policies * policy_survival * staying
        flows.opening_policies[i] += policies
        flows.deaths_and_maturities[i] += (reserve - alive) * with_interest
        flows.surrenders[i] += surrendered * with_interest
        if penalty:
            flows.penalties[i] += surrendered * (with_interest * penalty)


@inlined
def _set_leavers_interest(guaranteed_rate: float, leavers_share: float, cohort: Cohort, exits: Exits) -> None:
    for i in range(LANES):
        with_share = larger(leavers_share * cohort.credited_rate[i], guaranteed_rate)
        exits.with_interest[i] = 1 + (with_share if leavers_share > 0 else guaranteed_rate)


@jit
def _pay_full_contract(
    full: FullClass, after_charges: float | None, lanes_share_mortality: bool, conversions: Records, scratch: Scratch
) -> None:
    """The steps of docs/products.md. `after_charges` is what the year's charges leave of units, if it has any."""
    decrement, options = full.decrement, full.options
    is_apart = options.has_units != 0 and decrement.unit_lapse_multiple != decrement.lapse_multiple
    _set_rates(full, scratch)
    if is_apart:
        _shock_units_apart(full, scratch)
    if options.annuity_class >= 0:
        _convert(full, after_charges, conversions[options.annuity_class])
    if lanes_share_mortality:
        _pay_full_exits(full, after_charges, is_apart, _survivals(full, full.experience.mortality_level[0]))
    else:
        _pay_full_exits(full, after_charges, is_apart, None)
    if options.premium_survival[0] > 0:
        _collect_premiums(full)


@inlined
def _survivals(full: FullClass, level: float) -> Survivals:
    options, (of_reserve, of_policies) = full.options, _survival(full.decrement, level)
    of_units = clip(at_level(coefficients(options.unit_survival), level), 0.0, 1.0)
    of_floor = clip(at_level(coefficients(options.floor_survival), level), 0.0, 1.0)
    covered_deaths = clip(at_level(coefficients(options.covered_deaths), level), 0.0, 1.0)
    return Survivals(of_reserve, of_policies, of_units, of_floor, covered_deaths)


@inlined
def _pay_full_exits(full: FullClass, after_charges: float | None, is_apart: bool, shared: Survivals | None) -> None:
    """In one loop, as storing what each step hands on would cost as much as the steps."""
    exits, has_floor = full.exits, full.options.has_floor
    units_kept = exits.units_kept if is_apart else exits.euros_kept
    savings_kept = exits.savings_kept if is_apart else exits.euros_kept
    for i in range(LANES):
        alive = _survivals(full, full.experience.mortality_level[i]) if shared is None else shared
        held = units.grown_and_switched(full, after_charges, i)
        if has_floor:
            units.pay_floor(full, i, held, alive, savings_kept[i])
        _pay_euro_exits(full, i, held, alive)
        if after_charges is not None:
            units.pay_unit_exits(full, i, held, alive, units_kept[i])


@inlined
def _set_rates(full: FullClass, scratch: Scratch) -> None:
    decrement, exits = full.decrement, full.exits
    structural, partial, dynamic_weight = decrement.lapse_rate, decrement.partial_rate, decrement.dynamic_weight
    multiple, largest_fall = decrement.lapse_multiple, decrement.largest_lapse_fall
    for i in range(LANES):
        level = full.experience.lapse_level[i]
        staying = 1 - _shocked(structural * level + dynamic_weight * scratch.decided[i], multiple, largest_fall)
        exits.staying[i] = staying
        exits.euros_kept[i] = staying * (1 - _shocked(partial * level, multiple, largest_fall))


@jit
def _shock_units_apart(full: FullClass, scratch: Scratch) -> None:
    """What belongs to the whole contract, such as its count and its floor, follows each guarantee by its share."""
    decrement, group, extras, exits = full.decrement, full.group, full.extras, full.exits
    structural, partial, dynamic_weight = decrement.lapse_rate, decrement.partial_rate, decrement.dynamic_weight
    multiple, largest_fall = decrement.unit_lapse_multiple, decrement.largest_unit_lapse_fall
    for i in range(LANES):
        level = full.experience.lapse_level[i]
        staying = 1 - _shocked(structural * level + dynamic_weight * scratch.decided[i], multiple, largest_fall)
        kept = staying * (1 - _shocked(partial * level, multiple, largest_fall))
        unit_share = extras.units[i] / (extras.units[i] + group.reserve[i] + TINY)
        exits.units_kept[i] = kept
        exits.staying[i] += unit_share * (staying - exits.staying[i])
        exits.savings_kept[i] = exits.euros_kept[i] + unit_share * (kept - exits.euros_kept[i])


@jit
def _convert(full: FullClass, after_charges: float | None, annuity: Incoming) -> None:
    """Part of what matures buys an annuity. It comes off the benefits, to which all that matures is about to go."""
    options, group, flows = full.options, full.group, full.flows
    of_reserves, of_units = coefficients(options.reserves_converted), coefficients(options.units_converted)
    of_policies = coefficients(options.policies_converted)
    for i in range(LANES):
        level, held = full.experience.mortality_level[i], units.grown_and_switched(full, after_charges, i)
        euros, from_units = held.euros * at_level(of_reserves, level), held.units * at_level(of_units, level)
        annuity.incoming_reserve[i] += euros + from_units
        annuity.incoming_policies[i] += group.policies[i] * at_level(of_policies, level)
        flows.deaths_and_maturities[i] -= euros
        flows.unit_benefits[i] -= from_units
        flows.to_units[i] -= from_units
        flows.conversions[i] += euros + from_units


@inlined
def _pay_euro_exits(full: FullClass, i: int, held: Held, alive: Survivals) -> None:
    """Partial surrenders come after lapses, and end no policy."""
    group, exits, flows = full.group, full.exits, full.flows
    kept = alive.reserve * exits.euros_kept[i]
    surrendered, policies = held.euros * (alive.reserve - kept), group.policies[i]
    group.reserve[i] = held.reserve * kept
    group.policies[i] = policies * alive.policies * exits.staying[i]
    flows.opening_policies[i] += policies
    flows.deaths_and_maturities[i] += held.euros * (1 - alive.reserve)
    flows.surrenders[i] += surrendered
    flows.penalties[i] += surrendered * full.decrement.penalty


@jit
def _collect_premiums(full: FullClass) -> None:
    """From those who stay. A floor rises by the premiums paid."""
    options, extras, joining, flows = full.options, full.extras, full.joining, full.flows
    survival, unit_share = coefficients(options.premium_survival), options.premium_unit_share
    entry_charge, into_floor = options.entry_charge, 1.0 * options.has_floor
    for i in range(LANES):
        paying = clip(at_level(survival, full.experience.mortality_level[i]), 0.0, 1.0) * full.exits.staying[i]
        premium = extras.premium[i] * paying
        for_units = premium * unit_share
        for_euros = premium - for_units
        extras.premium[i] = premium
        extras.floor[i] += into_floor * premium
        extras.units[i] += for_units * (1 - entry_charge)
        joining.incoming_reserve[i] += for_euros * (1 - entry_charge)
        flows.euro_premiums[i] += for_euros
        flows.technical_gains[i] += for_euros * entry_charge
        flows.unit_premiums[i] += for_units
        flows.units[i] += for_units * (1 - entry_charge)
