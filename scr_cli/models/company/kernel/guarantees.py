"""The guaranteed part of the best estimate: each path's own exits, on reserves that earn only their guarantee.

Those reserves are a *shadow*: a second copy of every product's memory, on which it runs as on the first.
"""

from scr_cli.models.company.kernel.arithmetic import larger
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.exits import add_incoming
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.models.company.kernel.records import Terms, Workspace


@jit
def add_flows(terms: Terms, date: int, work: Workspace) -> None:
    """Once the shadow's segments have been charged their costs. Its assets are taken to be its reserves."""
    totals, books, year, opening = work.totals[0], work.books[0], work.year[0], work.gain_weights[0]
    costs = terms.fund_costs[date - 1]
    for i in range(LANES):
        totals.guaranteed[i] += year.deflator[i] * books.expense_level[i] * books.price_level[i] * costs.fixed
    for place in range(len(terms.segments)):
        flows = work.shadow.flows[place]
        for i in range(LANES):
            expenses = flows.expenses[i] + books.expense_level[i] * costs.on_assets * flows.reserves[i]
            outgo = flows.benefits[i] + expenses - flows.euro_premiums[i] - flows.unit_premiums[i]
            # A control variate: the deflated gain on units has mean zero, and is most of the noise of their flows.
            worth = flows.opening_units[i] + flows.unit_gains[i]
            noise = year.deflator[i] * worth - opening.deflator[i] * flows.opening_units[i]
            totals.guaranteed[i] += year.deflator[i] * outgo - noise


@jit
def credit_guarantees(terms: Terms, date: int, work: Workspace) -> None:
    """Social levies count as a benefit, and so does all that is left at the horizon."""
    shadow, totals, year = work.shadow, work.totals[0], work.year[0]
    for place in range(len(terms.segments)):
        span, flows = terms.segments[place], shadow.flows[place]
        for i in range(LANES):
            flows.reserves[i] = 0
        for c in range(span.first, span.end):
            group, contract = shadow.classes[c], terms.classes[date - 1, c]
            levy = contract.levy_rate * larger(contract.guaranteed_rate, 0.0)
            growth = 1 + contract.guaranteed_rate - levy
            if contract.guaranteed_rate:
                for i in range(LANES):
                    totals.guaranteed[i] += year.deflator[i] * levy * group.reserve[i]
                    group.reserve[i] *= growth
            for i in range(LANES):
                flows.reserves[i] += group.reserve[i]
    add_incoming(terms, shadow)
    if date == terms.horizon:
        for place in range(len(terms.segments)):
            flows = shadow.flows[place]
            for i in range(LANES):
                totals.guaranteed[i] += year.deflator[i] * (flows.reserves[i] + flows.units[i])
