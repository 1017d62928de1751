"""The kernel's year, and its loop over blocks of paths."""

from typing import NamedTuple

from scr_cli.models.euro_fund.kernel import books, controls, crediting, exits, guarantees, markets, trading
from scr_cli.models.euro_fund.kernel.compiler import entry_point, jit
from scr_cli.models.euro_fund.kernel.layout import LANES, Market, Rules, Schedule, Workspace
from scr_cli.numerics.arrays import Floats, Ints


class Jobs(NamedTuple):
    """Each job is one state on one path."""

    start: int
    """The states' calendar year."""
    years: int
    states: Floats
    """[state, row of the workspace's state]"""
    rebasing: Floats
    """[state, years after the start]"""
    state_of: Ints
    """[block, lane]. Spare lanes of the last block repeat a job."""
    path_of: Ints


class Outputs(NamedTuple):
    """Rows of the workspace for each job. An array with no rows asks for nothing."""

    totals: Floats
    """[row, job]"""
    states: Floats
    """[row, job], at the end."""
    ledger: Floats
    """[year, row, job], counting rows from the year's first account."""


@jit
def _run_year(
    rules: Rules, schedule: Schedule, market: Market, paths: Ints, work: Workspace, step: int, date: int
) -> None:
    """One year, which ends at calendar year `date` and at year `step` of the table."""
    totals, year, fund = work.totals[0], work.year[0], work.fund[0]
    terms, classes, ladder, maturities = schedule.terms, work.classes, work.ladder, work.maturities
    reach = markets.priced_maturities(rules, date)
    books.clear(work.accounts)
    books.open_year(fund, year)

    markets.read_indices(market, step, paths, maturities, year)
    markets.collect_income(rules, ladder, date, totals, fund, year)
    markets.read_curve(market, step, paths, reach, maturities, totals)
    markets.read_market_rate(rules, maturities, totals, year)
    markets.value_bonds(ladder, date, reach, maturities, fund)
    controls.close_positions(work.gains, totals, fund, year)

    guarantees.pay_guarantees(rules, schedule, date, classes, work.guarantees, totals, fund, year)
    exits.pay_exits(rules, terms, schedule.decrements[date - 1], classes, fund, year)
    exits.pay_expenses(schedule.policy_cost[date - 1], schedule.reserve_cost[date - 1], fund, year)

    trading.rebalance(rules, fund, year)
    trading.sell_bonds(ladder, date, reach, totals, fund, year)
    trading.buy_bonds(rules, ladder, date, maturities, totals, fund, year)
    trading.book_income(rules, fund, year)

    crediting.set_targets(rules, terms, classes, year)
    crediting.allocate(rules, terms, classes, totals, fund, year)
    crediting.realise_gains(rules, fund, year)
    crediting.allocate(rules, terms, classes, totals, fund, year)
    crediting.share_profit(rules, work.vintages, fund, year)
    crediting.age_ppb(work.vintages, totals, fund, year)
    crediting.credit(rules, terms, classes, totals, fund, year)

    books.pay_tax_and_shareholders(rules, fund, year)
    if date == rules.horizon:
        books.liquidate(rules, fund, year)
    books.discount_flows(year, totals)
    controls.open_positions(work.gains, totals, fund, year)


@jit
def _load_block(rules: Rules, market: Market, jobs: Jobs, block: int, work: Workspace) -> None:
    """Put each lane's state in place, and value its assets."""
    books.clear(work.totals_rows)
    books.clear(work.accounts)
    states = jobs.state_of[block]
    for row in range(len(work.state)):
        for i in range(LANES):
            work.state[row, i] = jobs.states[states[i], row]
    for term in range(jobs.rebasing.shape[1]):
        for i in range(LANES):
            work.maturities[term].rebasing[i] = jobs.rebasing[states[i], term]
    guarantees.open_guarantees(work.classes, work.guarantees)

    totals, year, fund = work.totals[0], work.year[0], work.fund[0]
    reach = markets.priced_maturities(rules, jobs.start)
    markets.read_curve(market, 0, jobs.path_of[block], reach, work.maturities, totals)
    markets.read_market_rate(rules, work.maturities, totals, year)
    markets.value_bonds(work.ladder, jobs.start, reach, work.maturities, fund)
    for i in range(LANES):
        totals.assets[i] = books.market_assets(fund, i)
        year.deflator[i] = 1
    controls.open_positions(work.gains, totals, fund, year)


@jit
def _copy_out(rows: Floats, output: Floats, block: int) -> None:
    for row in range(len(output)):
        for i in range(LANES):
            output[row, block * LANES + i] = rows[row, i]


@entry_point
def project(rules: Rules, schedule: Schedule, market: Market, jobs: Jobs, work: Workspace, outputs: Outputs) -> None:
    """Run every job for `jobs.years` years. No lane's result depends on its neighbours."""
    for block in range(len(jobs.state_of)):
        _load_block(rules, market, jobs, block, work)
        _copy_out(work.ledger, outputs.ledger[0], block)
        for step in range(1, jobs.years + 1):
            _run_year(rules, schedule, market, jobs.path_of[block], work, step, jobs.start + step)
            _copy_out(work.ledger, outputs.ledger[step], block)
        _copy_out(work.totals_rows, outputs.totals, block)
        _copy_out(work.state, outputs.states, block)
