"""A fund as a filing sees it."""

import numpy as np

from scr_cli.models.assets import CASH
from scr_cli.models.books import Contracts, ForwardFlows, FundBooks
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.states import Arrays


def books_of(fund: Fund, lines: slice, is_ring_fenced: bool, forward_ledger: Arrays) -> FundBooks:
    settings, opening, savings = fund.settings, fund.settings.opening, fund.savings
    mix = settings.units.mix
    weights = {"equity_type_1": mix.equity, "property": mix.property, "government_bond": mix.bonds, CASH: mix.cash}
    first_class = next(places.start for product, places in fund.class_places() if product is savings)
    return FundBooks(
        lines=lines,
        is_ring_fenced=is_ring_fenced,
        reserves=fund.portfolio.reserves,
        unit_assets={kind: weight * fund.portfolio.units / sum(weights.values()) for kind, weight in weights.items()},
        ppb=sum(opening.ppb),
        # The oldest vintage is due in the coming year, and a PER's PPB covers no loss outside its own fund.
        eligible_ppb=0.0 if settings.per else sum(opening.ppb[: settings.ppb_years - 1]),
        liquidity_provision=opening.liquidity_provision,
        equity=fund.shareholders_equity - opening.debt + opening.capitalisation_reserve,
        debts=opening.subordinated_debt,
        has_annuities=fund.class_count > savings.class_count,
        contracts=Contracts(first_class + savings.merged.members, savings.points.savings, savings.death_benefits()),
        flows=_flows({name: account[:, 0] for name, account in forward_ledger.items()}),
    )


def _flows(accounts: Arrays) -> ForwardFlows:
    annuity_reserves = accounts.get("annuity_reserves", np.zeros_like(accounts["reserves"]))
    is_last = np.arange(len(annuity_reserves)) == len(annuity_reserves) - 1
    unit_benefits = accounts["unit_benefits"] + accounts["floor_claims"] + is_last * accounts["units"]
    unit_expenses = accounts["unit_costs"] + accounts["fund_charges"]
    return ForwardFlows(
        euro_benefits=accounts["benefits"] - unit_benefits,
        euro_expenses=accounts["expenses"] - unit_expenses,
        euro_premiums=accounts["euro_premiums"],
        unit_benefits=unit_benefits,
        unit_expenses=unit_expenses,
        unit_premiums=accounts["unit_premiums"],
        unit_costs=accounts["unit_costs"],
        annuities=accounts["annuities"] + is_last * annuity_reserves,
        savings=(accounts["reserves"] - annuity_reserves + accounts["units"]) * ~is_last,
    )
