"""Step 2: deaths, maturities, lapses and expenses."""

from scr_cli.models.euro_fund.kernel.arithmetic import clip
from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.layout import LANES, Fund, Records, Rules, Year
from scr_cli.numerics.arrays import Floats

Polynomial = tuple[float, float, float, float, float]


@jit
def coefficients(powers: Floats) -> Polynomial:
    """Copied out, so that they stay in registers through the loop over lanes."""
    return powers[0], powers[1], powers[2], powers[3], powers[4]


@jit
def survival(powers: Polynomial, move: float) -> float:
    value = powers[0] + move * (powers[1] + move * (powers[2] + move * (powers[3] + move * powers[4])))
    return clip(value, 0.0, 1.0)


@jit
def lapse_rate(rules: Rules, structural: float, gap: float, multiple: float, largest_fall: float) -> float:
    """`gap` is last year's credited rate less the expected one. `multiple` and `largest_fall` are a shock's."""
    dynamic = clip(rules.lapse_rise * (rules.lapse_beta - gap), 0.0, rules.lapse_maximum)
    dynamic += clip(rules.lapse_fall * (gap - rules.lapse_gamma), rules.lapse_minimum, 0.0)
    lapse = clip(structural + dynamic, 0.0, 1.0)
    if multiple != 1:
        lapse = clip(multiple * lapse, lapse - largest_fall, 1.0)
    return lapse


@jit
def pay_exits(rules: Rules, terms: Records, decrements: Records, classes: Records, fund: Fund, year: Year) -> None:
    """Leavers get their reserve with guaranteed interest. Lapses are among those who neither die nor mature."""
    for c in range(len(classes)):
        group, decrement = classes[c], decrements[c]
        with_interest = 1 + terms[c].guaranteed_rate
        structural, penalty = decrement.lapse_rate, decrement.penalty
        multiple, largest_fall = terms[c].lapse_multiple, terms[c].largest_lapse_fall
        reserve_survival = coefficients(decrement.reserve_survival)
        policy_survival = coefficients(decrement.policy_survival)
        for i in range(LANES):
            gap = group.credited_rate[i] - fund.expected_rate[i]
            lapse = lapse_rate(rules, structural * fund.lapse_level[i], gap, multiple, largest_fall)
            staying = 1 - lapse
            move = fund.mortality_level[i] - 1
            reserve, policies = group.reserve[i], group.policies[i]
            alive = reserve * survival(reserve_survival, move)
            remaining = alive * staying
            surrendered = (alive - remaining) * with_interest
            group.reserve[i] = remaining
            group.policies[i] = policies * survival(policy_survival, move) * staying
            year.opening_policies[i] += policies
            year.deaths_and_maturities[i] += (reserve - alive) * with_interest
            year.surrenders[i] += surrendered
            year.penalties[i] += surrendered * penalty
            year.staying_reserves[i] += remaining


@jit
def pay_expenses(policy_cost: float, reserve_cost: float, fund: Fund, year: Year) -> None:
    """Expenses and the exits leave cash."""
    for i in range(LANES):
        leavers = year.deaths_and_maturities[i] + year.surrenders[i]
        year.leavers_interest[i] = leavers - (year.opening_reserves[i] - year.staying_reserves[i])
        year.benefits[i] = leavers - year.penalties[i]
        cost = policy_cost * year.opening_policies[i] + reserve_cost * year.opening_reserves[i]
        year.expenses[i] = fund.expense_level[i] * cost
        fund.cash[i] -= year.benefits[i] + year.expenses[i]
