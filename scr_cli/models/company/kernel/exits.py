"""Step 2, for the fund as a whole. Each product has added its own exits to the year's accounts."""

from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.models.company.kernel.records import Books, Year


@jit
def pay_leavers_and_expenses(policy_cost: float, reserve_cost: float, books: Books, year: Year) -> None:
    """What leavers get beyond the reserves that they free is their interest, so no product can unbalance the books."""
    for i in range(LANES):
        leavers = year.deaths_and_maturities[i] + year.surrenders[i]
        freed = year.opening_reserves[i] - year.staying_reserves[i]
        year.leavers_interest[i] = leavers - freed
        year.benefits[i] = leavers - year.penalties[i]
        cost = policy_cost * year.opening_policies[i] + reserve_cost * year.opening_reserves[i]
        year.expenses[i] = books.expense_level[i] * cost
        books.cash[i] -= year.benefits[i] + year.expenses[i]
