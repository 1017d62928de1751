"""The guaranteed part of the best estimate: each path's own exits, on reserves that earn only their guarantee.

Each product adds its own benefits, and runs those reserves off. Expenses and the horizon are the same for all.
"""

from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import Terms, Totals, Workspace, Year


@jit
def open_guarantees(classes: Records, guarantees: Records) -> None:
    for c in range(len(guarantees)):
        for i in range(LANES):
            guarantees[c].guaranteed_reserve[i] = classes[c].reserve[i]


@jit
def pay_expenses(terms: Terms, date: int, work: Workspace) -> None:
    """Before the year's exits, as they are on the opening policies and reserves."""
    totals, books, year = work.totals[0], work.books[0], work.year[0]
    policy_cost, reserve_cost = terms.policy_cost[date - 1], terms.reserve_cost[date - 1]
    for c in range(len(work.guarantees)):
        group, guarantee = work.classes[c], work.guarantees[c]
        for i in range(LANES):
            cost = policy_cost * group.policies[i] + reserve_cost * guarantee.guaranteed_reserve[i]
            totals.guaranteed[i] += year.deflator[i] * books.expense_level[i] * cost


@jit
def pay_what_is_left(guarantees: Records, totals: Totals, year: Year) -> None:
    """At the horizon."""
    for c in range(len(guarantees)):
        guarantee = guarantees[c]
        for i in range(LANES):
            totals.guaranteed[i] += year.deflator[i] * guarantee.guaranteed_reserve[i]
