"""The guaranteed part of the best estimate: each path's own exits, on reserves that earn only their guarantee."""

from scr_cli.models.euro_fund.kernel.arithmetic import larger
from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.exits import coefficients, lapse_rate, survival
from scr_cli.models.euro_fund.kernel.layout import LANES, Fund, Records, Rules, Schedule, Totals, Year


@jit
def open_guarantees(classes: Records, guarantees: Records) -> None:
    for c in range(len(guarantees)):
        for i in range(LANES):
            guarantees[c].reserve[i] = classes[c].reserve[i]


@jit
def pay_guarantees(
    rules: Rules,
    schedule: Schedule,
    date: int,
    classes: Records,
    guarantees: Records,
    totals: Totals,
    fund: Fund,
    year: Year,
) -> None:
    """Before the year's exits, as it needs the opening policy counts and last year's credited rates."""
    policy_cost, reserve_cost = schedule.policy_cost[date - 1], schedule.reserve_cost[date - 1]
    kept_at_horizon = 0.0 if date == rules.horizon else 1.0
    for c in range(len(guarantees)):
        group, guarantee = classes[c], guarantees[c]
        contract, decrement = schedule.terms[c], schedule.decrements[date - 1, c]
        with_interest = 1 + contract.guaranteed_rate
        after_levies = with_interest - rules.levy_rate * larger(contract.guaranteed_rate, 0.0)
        structural, penalty = decrement.lapse_rate, decrement.penalty
        multiple, largest_fall = contract.lapse_multiple, contract.largest_lapse_fall
        reserve_survival = coefficients(decrement.reserve_survival)
        for i in range(LANES):
            gap = group.credited_rate[i] - fund.expected_rate[i]
            lapse = lapse_rate(rules, structural * fund.lapse_level[i], gap, multiple, largest_fall)
            reserve = guarantee.reserve[i]
            alive = reserve * survival(reserve_survival, fund.mortality_level[i] - 1)
            kept = alive * (1 - lapse) * after_levies * kept_at_horizon
            benefits = reserve * with_interest - kept - alive * lapse * with_interest * penalty
            expenses = fund.expense_level[i] * (policy_cost * group.policies[i] + reserve_cost * reserve)
            totals.guaranteed[i] += year.deflator[i] * (benefits + expenses)
            guarantee.reserve[i] = kept
