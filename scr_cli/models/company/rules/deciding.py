"""The decisions, inside the kernel. They write only `scratch.decided`, target weights and what policyholders expect.

Fixed accounting then applies them, so no rule can unbalance the books or leak value.
"""

from typing import NamedTuple

import numpy as np

from scr_cli.models.company.kernel.arithmetic import clip, smaller
from scr_cli.models.company.kernel.books import add_up_assets
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Books, Terms, Workspace, Year
from scr_cli.models.company.rules import interpreter
from scr_cli.numerics.arrays import Floats, Ints

RULE_NAMES = ("target_rate", "dynamic_lapse", "equity_weight")
TARGET_RATE, DYNAMIC_LAPSE, EQUITY_WEIGHT = range(len(RULE_NAMES))
NO_FAULT = -1

# Where a user's rule lies among the instructions: those that are the same for all classes run once a year, from
# `yearly` up to `by_class`, and the others from there up to `end`. The rule's value must lie from `low` to `high`.
PROGRAM = np.dtype(
    [("is_given", "i8"), ("yearly", "i8"), ("by_class", "i8"), ("end", "i8"), ("low", "f8"), ("high", "f8")], align=True
)


class Fault(NamedTuple):
    """The first value of a user's rule that was NaN or absurd."""

    rule_and_cohort: Ints
    """The rule is NO_FAULT until there is one."""
    lane: Floats
    """Every row of the memory, in the lane where it happened."""


class Rules(NamedTuple):
    """The parameters of the built-in rules, and the user's programs, which take their place."""

    market_weight: float
    market_spread: float
    minimum_margin: float
    lapse_rise: float
    """Extra lapses for each unit of the gap below beta, and the next for each above gamma."""
    lapse_fall: float
    lapse_beta: float
    lapse_gamma: float
    lapse_minimum: float
    lapse_maximum: float
    expected_spread: float
    corridor: float
    cash_weight: float
    equity_position: int
    programs: Records
    """PROGRAM, in the order of RULE_NAMES."""
    instructions: Records
    fault: Fault


@inlined
def decide_target_rate(rules: Rules, guaranteed_rate: float, c: int, work: Workspace) -> None:
    """The rate that management would like to credit to cohort c, into `scratch.decided`."""
    if rules.programs[TARGET_RATE].is_given:
        _run_program(rules, TARGET_RATE, c, guaranteed_rate, work)
        return
    cohort, scratch, year = work.cohorts[c], work.scratch[0], work.year[0]
    for i in range(LANES):
        from_market = rules.market_weight * (year.market_rate[i] + rules.market_spread)
        scratch.decided[i] = from_market + (1 - rules.market_weight) * cohort.credited_rate[i]


@inlined
def decide_dynamic_lapse(rules: Rules, guaranteed_rate: float, c: int, work: Workspace) -> None:
    """The share of cohort c that lapses on top of the structural rate, into `scratch.decided`. It may be negative."""
    if rules.programs[DYNAMIC_LAPSE].is_given:
        _run_program(rules, DYNAMIC_LAPSE, c, guaranteed_rate, work)
        return
    cohort, scratch, books = work.cohorts[c], work.scratch[0], work.books[0]
    for i in range(LANES):
        gap = cohort.credited_rate[i] - books.expected_rate[i]
        more = clip(rules.lapse_rise * (rules.lapse_beta - gap), 0.0, rules.lapse_maximum)
        fewer = clip(rules.lapse_fall * (gap - rules.lapse_gamma), rules.lapse_minimum, 0.0)
        scratch.decided[i] = more + fewer


@inlined
def decide_weights(rules: Rules, terms: Terms, work: Workspace) -> None:
    """Each position's target weight."""
    for h in range(len(work.positions)):
        position, weight = work.positions[h], terms.positions[h].target_weight
        for i in range(LANES):
            position.target_weight[i] = weight
    if rules.programs[EQUITY_WEIGHT].is_given:
        _run_program(rules, EQUITY_WEIGHT, 0, 0.0, work)
        equity, scratch = work.positions[rules.equity_position], work.scratch[0]
        for i in range(LANES):
            equity.target_weight[i] = scratch.decided[i]
    for h in range(len(work.positions)):
        if terms.positions[h].is_equity:
            position, books = work.positions[h], work.books[0]
            for i in range(LANES):
                position.target_weight[i] *= books.equity_target_level[i]


@jit
def form_expectations(expected_spread: float, books: Books, year: Year) -> None:
    """What policyholders will set their credited rate against next year."""
    for i in range(LANES):
        books.expected_rate[i] = year.market_rate[i] + expected_spread


@inlined
def observe(rules: Rules, terms: Terms, date: int, work: Workspace) -> None:
    """Once markets have moved: work out what users' rules read, and their parts that are the same for all classes."""
    if len(rules.instructions) == 0:
        return
    _observe_fund(rules, date, work)
    if rules.programs[EQUITY_WEIGHT].is_given:
        _observe_mean_rates(terms.classes[date - 1], terms.cohort_of, work)
    for rule in range(len(rules.programs)):
        program = rules.programs[rule]
        interpreter.run(rules.instructions, program.yearly, program.by_class, 0, 0.0, work.rows)


@jit
def _observe_fund(rules: Rules, date: int, work: Workspace) -> None:
    """Ratios stop at 1, which only a nearly empty fund reaches."""
    observed, books, scratch, year = work.observed[0], work.books[0], work.scratch[0], work.year[0]
    one_year, equity = work.maturities[1], work.positions[rules.equity_position]
    add_up_assets(work.positions, books, scratch)
    for i in range(LANES):
        observed.year[i] = date
        observed.last_market_rate[i] = books.expected_rate[i] - rules.expected_spread
        observed.short_rate[i] = 1 / one_year.price[i] - 1
        observed.ppb_ratio[i] = smaller(books.ppb[i] / (books.reserves[i] + TINY), 1.0)
    for i in range(LANES):
        book_assets = year.opening_book_assets[i] + year.recurring_income[i]
        gains = scratch.market_assets[i] - book_assets
        per_opening_book = 1 / (year.opening_book_assets[i] + TINY)
        observed.unrealised_gains_ratio[i] = clip(gains * per_opening_book, -1.0, 1.0)
        observed.book_yield[i] = clip(year.recurring_income[i] * per_opening_book, -1.0, 1.0)
        observed.equity_share[i] = clip(equity.value[i] / (scratch.market_assets[i] + TINY), 0.0, 1.0)


@jit
def _observe_mean_rates(contracts: Records, cohort_of: Ints, work: Workspace) -> None:
    observed, books = work.observed[0], work.books[0]
    credited, guaranteed = observed.mean_credited_rate, observed.mean_guaranteed_rate
    for i in range(LANES):
        credited[i] = 0
        guaranteed[i] = 0
    for c in range(len(work.classes)):
        group, cohort, guaranteed_rate = work.classes[c], work.cohorts[cohort_of[c]], contracts[c].guaranteed_rate
        for i in range(LANES):
            credited[i] += group.reserve[i] * cohort.credited_rate[i]
            guaranteed[i] += group.reserve[i] * guaranteed_rate
    for i in range(LANES):
        credited[i] /= books.reserves[i] + TINY
        guaranteed[i] /= books.reserves[i] + TINY


@jit
def _run_program(rules: Rules, rule: int, c: int, guaranteed_rate: float, work: Workspace) -> None:
    """Its last instruction writes `scratch.decided`."""
    program, scratch = rules.programs[rule], work.scratch[0]
    interpreter.run(rules.instructions, program.by_class, program.end, c, guaranteed_rate, work.rows)
    low, high = program.low, program.high
    lanes_within = 0
    for i in range(LANES):
        lanes_within += (scratch.decided[i] >= low) & (scratch.decided[i] <= high)
    if lanes_within < LANES:
        _note_fault(rules, rule, c, work)


@jit
def _note_fault(rules: Rules, rule: int, c: int, work: Workspace) -> None:
    program, scratch, year = rules.programs[rule], work.scratch[0], work.year[0]
    for i in range(LANES):
        slack = 0.0
        if rule == TARGET_RATE:
            # Where rates explode, or the fund is nearly empty, a target may follow them.
            slack = abs(year.market_rate[i]) + abs(work.cohorts[c].credited_rate[i])
        is_absurd = not program.low - slack <= scratch.decided[i] <= program.high + slack
        if is_absurd and not has_failed(rules):
            rules.fault.rule_and_cohort[0] = rule
            rules.fault.rule_and_cohort[1] = c
            for row in range(len(work.rows)):
                rules.fault.lane[row] = work.rows[row, i]


@jit
def has_failed(rules: Rules) -> bool:
    failed: bool = rules.fault.rule_and_cohort[0] != NO_FAULT
    return failed
