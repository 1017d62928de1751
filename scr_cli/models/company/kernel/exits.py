"""Step 2: products propose their flows, one segment at a time, and the fund charges its costs and books them.

A *segment* is a run of classes that are sold under one name, and so have the same costs.
"""

from typing import Any, NamedTuple

from scr_cli.models.company.kernel.arithmetic import is_zero_in_all_lanes
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Books, Flows, Policies, Terms, Year
from scr_cli.numerics.arrays import Ints


class Segment(NamedTuple):
    """What a product is handed. Classes are numbered over the whole fund."""

    first: int
    end: int
    classes: Records
    """It lowers their `reserve` and `policies` to those that stay, and are credited."""
    incoming: Records
    """It adds what joins a class after this year's interest. Empty unless a product `has_incoming`."""
    contracts: Records
    """This year's CLASS_TERMS."""
    cohort_of: Ints
    """[class]"""
    flows: Records
    """One Flows, to which it adds what it pays and receives."""
    earns_guarantee_only: bool
    """True where these are the shadow reserves behind the guaranteed best estimate."""


@inlined
def segment_of(terms: Terms, place: int, date: int, policies: Policies) -> Segment:
    span = terms.segments[place]
    contracts, flows = terms.classes[date - 1], policies.flows[place : place + 1]
    classes, incoming = policies.classes, policies.incoming
    return Segment(span.first, span.end, classes, incoming, contracts, terms.cohort_of, flows, policies.is_shadow)


@jit
def own_classes(segment: Segment, first_class: int, count: int) -> range:
    """Those of a product's classes that lie in the segment, numbered from the product's first."""
    return range(max(segment.first - first_class, 0), min(segment.end - first_class, count))


@jit
def add_up_segments(terms: Terms, policies: Policies) -> None:
    """Each segment's reserves, as a path starts."""
    for place in range(len(terms.segments)):
        span, flows = terms.segments[place], policies.flows[place]
        for i in range(LANES):
            flows.reserves[i] = 0
        for c in range(span.first, span.end):
            group = policies.classes[c]
            for i in range(LANES):
                flows.reserves[i] += group.reserve[i]


@jit
def charge_costs(costs: Any, has_units: bool, books: Books, flows: Flows) -> None:
    """A segment's benefits and expenses, from its flows and from this year's SEGMENT_COSTS."""
    for i in range(LANES):
        leavers = flows.deaths_and_maturities[i] + flows.surrenders[i] - flows.penalties[i]
        flows.benefits[i] = leavers + flows.annuities[i] + flows.unit_benefits[i] + flows.floor_claims[i]
        premiums = flows.euro_premiums[i] + flows.unit_premiums[i]
        on_stocks = costs.per_policy * books.price_level[i] * flows.opening_policies[i]
        on_stocks += costs.on_reserves * (flows.reserves[i] + flows.opening_units[i])
        on_flows = costs.on_premiums * premiums + costs.on_benefits * flows.benefits[i]
        commissions = costs.commission_on_reserves * flows.reserves[i] + costs.commission_on_premiums * premiums
        flows.commissions[i] = commissions + costs.commission_on_units * flows.opening_units[i]
        flows.expenses[i] = books.expense_level[i] * (on_stocks + on_flows) + flows.commissions[i]
    if has_units:
        _settle_units(costs, flows)


@jit
def _settle_units(costs: Any, flows: Flows) -> None:
    """Units bear their own commissions, and the insurer's costs by their share of the opening reserves.

    What has left the units and has reached nobody else is the insurer's charge, so no product can leak value there.
    """
    for i in range(LANES):
        share = flows.opening_units[i] / (flows.opening_units[i] + flows.reserves[i] + TINY)
        commissions = costs.commission_on_units * flows.opening_units[i]
        commissions += costs.commission_on_premiums * flows.unit_premiums[i]
        flows.unit_costs[i] = share * (flows.expenses[i] - flows.commissions[i]) + commissions
        flows.expenses[i] += flows.fund_charges[i]
        came_in = flows.opening_units[i] + flows.unit_gains[i] + flows.unit_premiums[i] + flows.to_units[i]
        flows.unit_charges[i] = came_in - flows.unit_benefits[i] - flows.fund_charges[i] - flows.units[i]


@jit
def add_up_staying(spans: Records, cohorts: Records, classes: Records, segments: Records) -> None:
    """The reserves that exits have left, in each cohort and in each segment's Flows."""
    for place in range(len(cohorts)):
        span, cohort = spans[place], cohorts[place]
        for i in range(LANES):
            cohort.staying_reserve[i] = 0
        for c in range(span.first, span.end):
            group = classes[c]
            for i in range(LANES):
                cohort.staying_reserve[i] += group.reserve[i]
        flows = segments[span.segment]
        for i in range(LANES):
            flows.staying_reserves[i] += cohort.staying_reserve[i]


@jit
def book_segment(flows: Flows, books: Books, year: Year) -> None:
    for i in range(LANES):
        paid = flows.deaths_and_maturities[i] + flows.surrenders[i] + flows.annuities[i]
        freed = flows.reserves[i] - flows.staying_reserves[i]
        received = flows.euro_premiums[i] - flows.to_units[i]
        # What is paid beyond the reserves that it frees is interest, so no product can unbalance the books.
        year.leavers_interest[i] += paid - freed - received + flows.technical_gains[i]
        year.technical_income[i] += flows.penalties[i] + flows.technical_gains[i]
        year.staying_reserves[i] += flows.staying_reserves[i]
        year.benefits[i] += flows.benefits[i]
        year.expenses[i] += flows.expenses[i]
        year.premiums[i] += flows.euro_premiums[i] + flows.unit_premiums[i]
        euro_expenses = flows.expenses[i] - flows.unit_costs[i] - flows.fund_charges[i]
        year.euro_expenses[i] += euro_expenses
        books.cash[i] += received - paid + flows.penalties[i] - euro_expenses
    for i in range(LANES):
        year.unit_result[i] += flows.unit_charges[i] - flows.floor_claims[i] - flows.unit_costs[i]
        year.units[i] += flows.units[i]


@jit
def pay_fund_costs(costs: Any, books: Books, year: Year) -> None:
    """This year's FUND_COSTS, which belong to no segment."""
    for i in range(LANES):
        fixed = costs.fixed * books.price_level[i]
        expenses = books.expense_level[i] * (fixed + costs.on_assets * year.opening_market_assets[i])
        year.expenses[i] += expenses
        year.euro_expenses[i] += expenses
        books.cash[i] -= expenses


@jit
def hold_incoming(incoming: Records, year: Year) -> None:
    """What will join the reserves is owed to policyholders, and so is no gain of the fund's."""
    for c in range(len(incoming)):
        joining = incoming[c]
        for i in range(LANES):
            year.leavers_interest[i] += joining.incoming_reserve[i]


@jit
def add_incoming(terms: Terms, policies: Policies) -> None:
    """After the year's interest, as it came at the year's end."""
    if len(policies.incoming) == 0:
        return
    for place in range(len(terms.segments)):
        span, flows = terms.segments[place], policies.flows[place]
        for c in range(span.first, span.end):
            group, joining = policies.classes[c], policies.incoming[c]
            if not is_zero_in_all_lanes(joining.incoming_reserve):
                for i in range(LANES):
                    group.reserve[i] += joining.incoming_reserve[i]
                    flows.reserves[i] += joining.incoming_reserve[i]
                    joining.incoming_reserve[i] = 0
            if not is_zero_in_all_lanes(joining.incoming_policies):
                for i in range(LANES):
                    group.policies[i] += joining.incoming_policies[i]
                    joining.incoming_policies[i] = 0
