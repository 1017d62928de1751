"""Step 5: profit sharing, the same for the classes of every product. Rates and interest are net of charges."""

from typing import Any

from scr_cli.models.company.kernel.arithmetic import clip, larger, smaller
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Books, Cohort, Flows, Policies, Scratch, Terms, Year
from scr_cli.models.company.kernel.trading import add_up_unrealised_gains

# Where every target is its guarantee, rounding would otherwise decide how far an empty class gets towards its own.
_NO_RATE = 1e-9


@jit
def open_contracts(scratch: Scratch, year: Year) -> None:
    """Before what each class is owed by contract is added up."""
    for i in range(LANES):
        scratch.book_return[i] = year.financial_income[i] / (year.opening_book_assets[i] + TINY)
        year.contractual_interest[i] = 0


@jit
def _contractual_rate(book_return: float, share: float, charge: float, guaranteed: float) -> float:
    return larger(share * book_return - charge, guaranteed)


@inlined
def add_cohort(contract: Any, cohort: Cohort, scratch: Scratch, year: Year) -> None:
    """Add up what it is owed. Its target is what its rule has just decided, and never less than its guarantee."""
    guaranteed, share, charge = contract.guaranteed_rate, contract.profit_share, contract.charge
    for i in range(LANES):
        target = larger(scratch.decided[i], guaranteed)
        reserve = cohort.staying_reserve[i]
        cohort.target_rate[i] = target
        year.target_interest[i] += reserve * target
        year.guaranteed_interest[i] += reserve * guaranteed
        year.charges[i] += reserve * charge
        year.contractual_interest[i] += reserve * _contractual_rate(scratch.book_return[i], share, charge, guaranteed)


@jit
def add_up_contracts_again(terms: Terms, date: int, cohorts: Records, scratch: Scratch, year: Year) -> None:
    """Once gains have joined the income."""
    open_contracts(scratch, year)
    for place in range(len(cohorts)):
        cohort, contract = cohorts[place], terms.classes[date - 1, terms.cohorts[place].first]
        guaranteed, share, charge = contract.guaranteed_rate, contract.profit_share, contract.charge
        for i in range(LANES):
            rate = _contractual_rate(scratch.book_return[i], share, charge, guaranteed)
            year.contractual_interest[i] += cohort.staying_reserve[i] * rate


@jit
def allocate(terms: Terms, books: Books, year: Year) -> None:
    """What the year's income owes policyholders: the larger of what their contracts and the law ask."""
    for i in range(LANES):
        technical_charge = terms.technical_liquidity_share * year.liquidity_charge[i]
        income = year.financial_income[i] + technical_charge
        financial = terms.legal_financial_share * year.policyholders_part[i] * income
        technical = year.charges[i] + year.technical_income[i] - year.euro_expenses[i] - technical_charge
        shared = smaller(technical, terms.legal_technical_share * technical)
        year.financial_account[i] = financial
        year.technical_account[i] = technical
        year.sharing_account[i] = financial + shared - books.sharing_debit[i] + year.sharing_transfer[i]
        # The law counts interest before charges, and that of leavers too.
        year.legal_minimum[i] = year.sharing_account[i] - year.charges[i] - year.leavers_interest[i]
        year.allocated[i] = larger(year.contractual_interest[i], year.legal_minimum[i])


@jit
def realise_gains(terms: Terms, positions: Records, books: Books, scratch: Scratch, year: Year) -> bool:
    """Where the whole PPB cannot fill the gap to the target, sell and buy back the traded holdings that show a gain.

    Returns whether any lane did.
    """
    net_gains, positive_gains = scratch.first, scratch.second
    add_up_unrealised_gains(terms, positions, net_gains, positive_gains)
    lanes_that_sell = 0
    for i in range(LANES):
        shortfall = larger(year.target_interest[i] - year.allocated[i] - books.ppb[i], 0.0)
        wanted = shortfall / (terms.legal_financial_share * year.policyholders_part[i] + TINY)
        realised = smaller(wanted, larger(net_gains[i], 0.0))
        year.gains_realised_for_target[i] = realised
        year.financial_income[i] += realised
        lanes_that_sell += realised > 0
    if not lanes_that_sell:
        return False
    for h in range(len(positions)):
        if terms.positions[h].is_traded:
            position = positions[h]
            for i in range(LANES):
                share = larger(position.value[i] - position.book[i], 0.0) / (positive_gains[i] + TINY)
                position.gains_realised[i] = share * year.gains_realised_for_target[i]
                position.book[i] += position.gains_realised[i]
    return True


@jit
def share_profit(minimum_margin: float, vintages: Records, books: Books, year: Year) -> None:
    """Bring the interest to its target with the PPB, then with the insurer's margin. Put any surplus aside."""
    oldest = vintages[len(vintages) - 1]
    for i in range(LANES):
        shortfall = year.target_interest[i] - year.allocated[i]
        year.ppb_released[i] = clip(shortfall, oldest.amount[i], books.ppb[i])
        # The oldest vintage is credited on top of the guarantees, even beyond the target.
        ceiling = larger(year.target_interest[i], year.guaranteed_interest[i] + oldest.amount[i])
        year.ppb_added[i] = larger(year.allocated[i] + year.ppb_released[i] - ceiling, 0.0)
    for i in range(LANES):
        outgo = year.euro_expenses[i] + year.leavers_interest[i] + year.allocated[i] - year.technical_income[i]
        margin = year.policyholders_part[i] * year.financial_income[i] - outgo
        spare = larger(margin - minimum_margin * year.opening_reserves[i], 0.0)
        shortfall = year.target_interest[i] - year.allocated[i] - year.ppb_released[i]
        year.margin_given_up[i] = clip(shortfall, 0.0, spare)
        year.result_before_tax[i] = year.financial_income[i] - outgo - year.margin_given_up[i]
        moved = year.ppb_released[i] - year.ppb_added[i]
        interest = year.allocated[i] + year.margin_given_up[i] + moved
        # A vintage that would more than double what little is left of the reserves is paid out instead.
        year.cash_bonus[i] = larger(interest - year.target_interest[i] - year.staying_reserves[i], 0.0)
        year.credited_interest[i] = interest - year.cash_bonus[i]
        books.sharing_debit[i] = larger(-year.sharing_account[i], 0.0)


@jit
def age_ppb(vintages: Records, books: Books, scratch: Scratch, year: Year) -> None:
    """Take the release from the oldest vintages first. Each grows a year older, and the surplus is the newest."""
    oldest, newest = vintages[len(vintages) - 1], vintages[0]
    still_to_take = scratch.first
    for i in range(LANES):
        still_to_take[i] = larger(year.ppb_released[i] - oldest.amount[i], 0.0)
        books.ppb[i] = year.ppb_added[i]
    for age in range(len(vintages) - 1, 0, -1):
        older, younger = vintages[age], vintages[age - 1]
        for i in range(LANES):
            taken = smaller(still_to_take[i], younger.amount[i])
            left = younger.amount[i] - taken
            older.amount[i] = left
            still_to_take[i] -= taken
            books.ppb[i] += left
    for i in range(LANES):
        newest.amount[i] = year.ppb_added[i]


@jit
def credit(terms: Terms, date: int, policies: Policies, cohorts: Records, scratch: Scratch, year: Year) -> None:
    """Every class goes the same part of the way from its guarantee to its target; any excess is one rate for all."""
    for i in range(LANES):
        above_guarantees = year.credited_interest[i] - year.guaranteed_interest[i]
        least_wanted = _NO_RATE * year.staying_reserves[i] + TINY
        wanted = larger(year.target_interest[i] - year.guaranteed_interest[i], least_wanted)
        excess = larger(year.credited_interest[i] - year.target_interest[i], 0.0)
        scratch.part_reached[i] = clip(above_guarantees / wanted, 0.0, 1.0)
        scratch.extra_rate[i] = smaller(excess / (year.staying_reserves[i] + TINY), 1.0)
        year.social_levies[i] = year.staying_reserves[i] + year.credited_interest[i]
    for place in range(len(terms.segments)):
        flows = policies.flows[place]
        for i in range(LANES):
            flows.reserves[i] = 0
    for place in range(len(cohorts)):
        span = terms.cohorts[place]
        contract, flows = terms.classes[date - 1, span.first], policies.flows[span.segment]
        _credit_cohort(contract, cohorts[place], policies.classes[span.first : span.end], scratch, flows)
    for place in range(len(terms.segments)):
        flows = policies.flows[place]
        for i in range(LANES):
            year.social_levies[i] -= flows.reserves[i]


@inlined
def _credit_cohort(contract: Any, cohort: Cohort, classes: Records, scratch: Scratch, flows: Flows) -> None:
    guaranteed, levy_rate = contract.guaranteed_rate, contract.levy_rate
    growth = scratch.first
    for i in range(LANES):
        rate = guaranteed + (cohort.target_rate[i] - guaranteed) * scratch.part_reached[i] + scratch.extra_rate[i]
        levy = levy_rate * larger(rate, 0.0)
        cohort.credited_rate[i] = rate
        growth[i] = 1 + rate - levy
        flows.social_levies[i] += cohort.staying_reserve[i] * levy
        flows.reserves[i] += cohort.staying_reserve[i] * growth[i]
    for c in range(len(classes)):
        group = classes[c]
        for i in range(LANES):
            group.reserve[i] *= growth[i]


@jit
def add_up_reserves(segments: Records, books: Books) -> None:
    """From each segment's Flows, once what came in has joined its classes."""
    for i in range(LANES):
        books.reserves[i] = 0
    for place in range(len(segments)):
        flows = segments[place]
        for i in range(LANES):
            books.reserves[i] += flows.reserves[i]
