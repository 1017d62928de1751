"""Step 5: profit sharing. Rates and interest are net of charges on reserves."""

from scr_cli.models.euro_fund.kernel.arithmetic import clip, larger, smaller
from scr_cli.models.euro_fund.kernel.compiler import jit
from scr_cli.models.euro_fund.kernel.layout import LANES, TINY, Fund, Records, Rules, Totals, Year


@jit
def set_targets(rules: Rules, terms: Records, classes: Records, year: Year) -> None:
    """Each class's target, never below its guarantee, takes the place of last year's rate until `credit`."""
    for c in range(len(classes)):
        group, guaranteed, charge = classes[c], terms[c].guaranteed_rate, terms[c].charge
        for i in range(LANES):
            market = rules.market_weight * (year.market_rate[i] + rules.market_spread)
            target = larger(market + (1 - rules.market_weight) * group.credited_rate[i], guaranteed)
            reserve = group.reserve[i]
            group.credited_rate[i] = target
            year.target_interest[i] += reserve * target
            year.guaranteed_interest[i] += reserve * guaranteed
            year.charges[i] += reserve * charge


@jit
def allocate(rules: Rules, terms: Records, classes: Records, totals: Totals, fund: Fund, year: Year) -> None:
    """What the year's income owes policyholders, by contract and by law."""
    for i in range(LANES):
        totals.scratch[i] = year.financial_income[i] / (year.opening_book_assets[i] + TINY)
        year.contractual_interest[i] = 0
    for c in range(len(classes)):
        group, contract = classes[c], terms[c]
        guaranteed, share, charge = contract.guaranteed_rate, contract.profit_share, contract.charge
        for i in range(LANES):
            rate = larger(share * totals.scratch[i] - charge, guaranteed)
            year.contractual_interest[i] += group.reserve[i] * rate
    for i in range(LANES):
        financial = rules.legal_financial_share * year.policyholders_part[i] * year.financial_income[i]
        technical = year.charges[i] + year.penalties[i] - year.expenses[i]
        shared = smaller(technical, rules.legal_technical_share * technical)
        year.sharing_account[i] = financial + shared - fund.sharing_debit[i]
        # The law counts interest before charges, and that of leavers too.
        year.legal_minimum[i] = year.sharing_account[i] - year.charges[i] - year.leavers_interest[i]
        year.allocated[i] = larger(year.contractual_interest[i], year.legal_minimum[i])


@jit
def realise_gains(rules: Rules, fund: Fund, year: Year) -> None:
    """Where the whole PPB cannot fill the gap to the target, sell and buy back equity and property."""
    for i in range(LANES):
        shortfall = larger(year.target_interest[i] - year.allocated[i] - fund.ppb[i], 0.0)
        equity, buildings = fund.equity[i] - fund.equity_book[i], fund.property[i] - fund.property_book[i]
        wanted = shortfall / (rules.legal_financial_share * year.policyholders_part[i] + TINY)
        realised = smaller(wanted, larger(equity + buildings, 0.0))
        from_equity = realised * larger(equity, 0.0) / (larger(equity, 0.0) + larger(buildings, 0.0) + TINY)
        fund.equity_book[i] += from_equity
        fund.property_book[i] += realised - from_equity
        year.gains_realised_for_target[i] = realised
        year.financial_income[i] += realised


@jit
def share_profit(rules: Rules, vintages: Records, fund: Fund, year: Year) -> None:
    """Bring the interest to its target with the PPB, then with the insurer's margin. Put any surplus aside."""
    oldest = vintages[len(vintages) - 1]
    for i in range(LANES):
        shortfall = year.target_interest[i] - year.allocated[i]
        year.ppb_released[i] = clip(shortfall, oldest.amount[i], fund.ppb[i])
        # The oldest vintage is credited on top of the guarantees, even beyond the target.
        ceiling = larger(year.target_interest[i], year.guaranteed_interest[i] + oldest.amount[i])
        year.ppb_added[i] = larger(year.allocated[i] + year.ppb_released[i] - ceiling, 0.0)
    for i in range(LANES):
        outgo = year.expenses[i] + year.leavers_interest[i] + year.allocated[i] - year.penalties[i]
        margin = year.policyholders_part[i] * year.financial_income[i] - outgo
        spare = larger(margin - rules.minimum_margin * year.opening_reserves[i], 0.0)
        shortfall = year.target_interest[i] - year.allocated[i] - year.ppb_released[i]
        year.margin_given_up[i] = clip(shortfall, 0.0, spare)
        year.result_before_tax[i] = year.financial_income[i] - outgo - year.margin_given_up[i]
        moved = year.ppb_released[i] - year.ppb_added[i]
        interest = year.allocated[i] + year.margin_given_up[i] + moved
        # A vintage that would more than double what little is left of the reserves is paid out instead.
        year.cash_bonus[i] = larger(interest - year.target_interest[i] - year.staying_reserves[i], 0.0)
        year.credited_interest[i] = interest - year.cash_bonus[i]
        fund.sharing_debit[i] = larger(-year.sharing_account[i], 0.0)


@jit
def age_ppb(vintages: Records, totals: Totals, fund: Fund, year: Year) -> None:
    """Take the release from the oldest vintages first. Each grows a year older, and the surplus is the newest."""
    oldest, newest = vintages[len(vintages) - 1], vintages[0]
    for i in range(LANES):
        totals.scratch[i] = larger(year.ppb_released[i] - oldest.amount[i], 0.0)
        fund.ppb[i] = year.ppb_added[i]
    for age in range(len(vintages) - 1, 0, -1):
        older, younger = vintages[age], vintages[age - 1]
        for i in range(LANES):
            taken = smaller(totals.scratch[i], younger.amount[i])
            left = younger.amount[i] - taken
            older.amount[i] = left
            totals.scratch[i] -= taken
            fund.ppb[i] += left
    for i in range(LANES):
        newest.amount[i] = year.ppb_added[i]


@jit
def credit(rules: Rules, terms: Records, classes: Records, totals: Totals, fund: Fund, year: Year) -> None:
    """Every class goes the same part of the way from its guarantee to its target; any excess is one rate for all."""
    for i in range(LANES):
        above_guarantees = year.credited_interest[i] - year.guaranteed_interest[i]
        wanted = larger(year.target_interest[i] - year.guaranteed_interest[i], TINY)
        excess = larger(year.credited_interest[i] - year.target_interest[i], 0.0)
        totals.part_reached[i] = clip(above_guarantees / wanted, 0.0, 1.0)
        totals.extra_rate[i] = smaller(excess / (year.staying_reserves[i] + TINY), 1.0)
        fund.reserves[i] = 0
    for c in range(len(classes)):
        group, guaranteed = classes[c], terms[c].guaranteed_rate
        for i in range(LANES):
            rate = guaranteed + (group.credited_rate[i] - guaranteed) * totals.part_reached[i] + totals.extra_rate[i]
            reserve = group.reserve[i] * (1 + rate - rules.levy_rate * larger(rate, 0.0))
            group.credited_rate[i], group.reserve[i] = rate, reserve
            fund.reserves[i] += reserve
    for i in range(LANES):
        year.social_levies[i] = year.staying_reserves[i] + year.credited_interest[i] - fund.reserves[i]
        fund.expected_rate[i] = year.market_rate[i] + rules.expected_spread
