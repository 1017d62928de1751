"""The kernel's year, and its loop over blocks of paths. It projects one fund, before tax."""

from typing import NamedTuple

from scr_cli.models.company.holdings.catalogue import Holdings, move_holdings, trade_holdings
from scr_cli.models.company.kernel import controls, crediting, exits, guarantees, impairment, markets, trading
from scr_cli.models.company.kernel.books import add_up_assets, discount_flows, liquidate, open_year, pay_company
from scr_cli.models.company.kernel.compiler import entry_point, inlined, jit, spliced
from scr_cli.models.company.kernel.markets import Clock, Market
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.models.company.kernel.records import Policies, Terms, Workspace, Year
from scr_cli.models.company.products.catalogue import Products, pay_exits
from scr_cli.models.company.rules import deciding
from scr_cli.models.company.rules.deciding import Rules
from scr_cli.numerics.arrays import Floats, Ints


class KernelFund(NamedTuple):
    terms: Terms
    rules: Rules
    products: Products
    shadow_products: Products
    """The same on the shadow's memory."""
    holdings: Holdings


class Jobs(NamedTuple):
    """Each job is one state on one path."""

    start: int
    """The states' calendar year."""
    years: int
    states: Floats
    """[state, row of `Rows.loaded`]"""
    rebasing: Floats
    """[state, years after the start]"""
    sharing_transfers: Floats
    """[years after the start, job]. It is empty for a fund whose legal minimum is pooled with no other's."""
    state_of: Ints
    """[block, lane]. Spare lanes of the last block repeat a job."""
    path_of: Ints
    order: Ints
    """Of the blocks. Those on the same paths follow each other, and so find them in the processor's cache."""


class Rows(NamedTuple):
    """Lists of rows of the memory, which the engine has looked up by name."""

    loaded: Ints
    cleared_at_start: Ints
    cleared_each_year: Ints
    copied_at_end: Ints
    copied_each_year: Ints


class Outputs(NamedTuple):
    at_end: Floats
    """[row of `Rows.copied_at_end`, job]"""
    each_year: Floats
    """[row of `Rows.copied_each_year`, years after the start, job]"""


@spliced
def _run_year(fund: KernelFund, market: Market, clock: Clock, work: Workspace) -> None:
    """The steps of docs/model.md, in order."""
    terms, rules, date = fund.terms, fund.rules, clock.date
    totals, year, books, scratch = work.totals[0], work.year[0], work.books[0], work.scratch[0]
    cohorts, positions, maturities = work.cohorts, work.positions, work.maturities
    contracts = terms.classes[date - 1]
    open_year(books, scratch, year)

    # 1. Markets move.
    markets.earn_interest(maturities, books, year)
    markets.read_curve(market, clock, maturities, scratch, year)
    markets.read_market_rate(terms.market_maturity, maturities, scratch, year)
    markets.read_price_level(market, clock, books)
    move_holdings(fund.holdings, clock, work)
    controls.add_gains(work.gains, work.gain_weights[0], positions, books, year)
    markets.collect_income(positions, books, year)
    deciding.observe(rules, terms, date, work)

    # 2. Exits, premiums and costs.
    if work.shadow.is_shadow:
        _run_segments(fund.shadow_products, work.shadow, terms, rules, clock, work)
        guarantees.add_flows(terms, date, work)
        guarantees.credit_guarantees(terms, date, work)
    _run_segments(fund.products, work.policies, terms, rules, clock, work)
    exits.add_up_staying(terms.cohorts, cohorts, work.classes, work.policies.flows)
    for place in range(len(terms.segments)):
        exits.book_segment(work.policies.flows[place], books, year)
    exits.hold_incoming(work.policies.incoming, year)
    exits.pay_fund_costs(terms.fund_costs[date - 1], books, year)

    # 3 and 4. Impairment, rebalancing and book income.
    impairment.impair(terms, positions, work.buckets, scratch, year)
    deciding.decide_weights(rules, terms, work)
    add_up_assets(positions, books, scratch)
    trading.trade_to_weights(terms, rules.corridor, positions, books, scratch, year)
    trading.size_bond_trade(terms, rules.cash_weight, positions, books, scratch, year)
    trading.sell_bonds(terms, positions, scratch, year)
    trade_holdings(fund.holdings, clock, work)
    trading.book_income(terms, positions, books, scratch, year)

    # 5. Crediting.
    crediting.open_contracts(scratch, year)
    for place in range(len(cohorts)):
        contract = contracts[terms.cohorts[place].first]
        deciding.decide_target_rate(rules, contract.guaranteed_rate, place, work)
        crediting.add_cohort(contract, cohorts[place], scratch, year)
    crediting.allocate(terms, books, year)
    if crediting.realise_gains(terms, positions, books, scratch, year):
        crediting.add_up_contracts_again(terms, date, cohorts, scratch, year)
        crediting.allocate(terms, books, year)
    impairment.follow_trades(terms, positions, work.buckets, scratch)
    crediting.share_profit(rules.minimum_margin, work.vintages, books, year)
    crediting.age_ppb(work.vintages, books, scratch, year)
    crediting.credit(terms, date, work.policies, cohorts, scratch, year)
    exits.add_incoming(terms, work.policies)
    crediting.add_up_reserves(work.policies.flows, books)
    deciding.form_expectations(rules.expected_spread, books, year)

    # 6. The result goes to the company.
    pay_company(terms.tax_rate, books, year)
    add_up_assets(positions, books, scratch)
    if date == terms.horizon:
        liquidate(terms, books, scratch, year)
    discount_flows(year, totals)
    controls.note_holdings(work.gains, positions, books, year)
    controls.note_weights(work.gain_weights[0], books, scratch, year)


@inlined
def _run_segments(
    products: Products, policies: Policies, terms: Terms, rules: Rules, clock: Clock, work: Workspace
) -> None:
    for place in range(len(terms.segments)):
        segment = exits.segment_of(terms, place, clock.date, policies)
        pay_exits(products, segment, rules, clock, work)
        costs = terms.segment_costs[clock.date - 1, place]
        exits.charge_costs(costs, terms.segments[place].has_units, work.books[0], segment.flows[0])


@jit
def _load_states(jobs: Jobs, block: int, loaded: Ints, work: Workspace) -> None:
    state_of_lane = jobs.state_of[block]
    for place in range(len(loaded)):
        _load_row(jobs.states, place, state_of_lane, work.rows[loaded[place]])
    for term in range(jobs.rebasing.shape[1]):
        _load_row(jobs.rebasing, term, state_of_lane, work.maturities[term].rebasing)


@inlined
def _load_row(by_state: Floats, column: int, state_of_lane: Ints, row: Floats) -> None:
    if state_of_lane[0] == state_of_lane[LANES - 1]:
        shared = by_state[state_of_lane[0], column]
        for i in range(LANES):
            row[i] = shared
    else:
        for i in range(LANES):
            row[i] = by_state[state_of_lane[i], column]


@jit
def _load_transfers(jobs: Jobs, block: int, step: int, year: Year) -> None:
    if len(jobs.sharing_transfers):
        of_block = jobs.sharing_transfers[step, block * LANES :]
        for i in range(LANES):
            year.sharing_transfer[i] = of_block[i]


@jit
def _start_paths(terms: Terms, market: Market, clock: Clock, work: Workspace) -> None:
    """Work out what the end of an earlier year would have left for the first."""
    totals, year, books, scratch = work.totals[0], work.year[0], work.books[0], work.scratch[0]
    exits.add_up_segments(terms, work.policies)
    if work.shadow.is_shadow:
        exits.add_up_segments(terms, work.shadow)
    markets.read_curve(market, clock, work.maturities, scratch, year)
    markets.read_market_rate(terms.market_maturity, work.maturities, scratch, year)
    add_up_assets(work.positions, books, scratch)
    for i in range(LANES):
        totals.assets[i] = scratch.market_assets[i]
        year.deflator[i] = 1
        books.price_level[i] = 1
        work.maturities[0].price[i] = 1
    controls.note_holdings(work.gains, work.positions, books, year)
    controls.note_weights(work.gain_weights[0], books, scratch, year)


@jit
def _clear(rows: Floats, chosen: Ints) -> None:
    for place in range(len(chosen)):
        row = rows[chosen[place]]
        for i in range(LANES):
            row[i] = 0


@jit
def _copy_lanes(row: Floats, jobs: Floats, block: int) -> None:
    of_block = jobs[block * LANES : (block + 1) * LANES]
    for i in range(LANES):
        of_block[i] = row[i]


@entry_point
def project(fund: KernelFund, market: Market, jobs: Jobs, work: Workspace, rows: Rows, outputs: Outputs) -> None:
    """Run every job for `jobs.years` years, unless a user's rule fails. No lane's result depends on its neighbours."""
    for block in jobs.order:
        _clear(work.rows, rows.cleared_at_start)
        _load_states(jobs, block, rows.loaded, work)
        for step in range(jobs.years + 1):
            date = jobs.start + step
            # A path's start needs only the market rate.
            reach = markets.priced_maturities(fund.terms, date) if step else fund.terms.market_maturity
            clock = Clock(date, step, reach, jobs.path_of[block], market.is_forward)
            _clear(work.rows, rows.cleared_each_year)
            if step == 0:
                _start_paths(fund.terms, market, clock, work)
            else:
                _load_transfers(jobs, block, step, work.year[0])
                _run_year(fund, market, clock, work)
            if deciding.has_failed(fund.rules):
                return
            for place in range(len(rows.copied_each_year)):
                _copy_lanes(work.rows[rows.copied_each_year[place]], outputs.each_year[place, step], block)
        for place in range(len(rows.copied_at_end)):
            _copy_lanes(work.rows[rows.copied_at_end[place]], outputs.at_end[place], block)
