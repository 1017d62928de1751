"""The tables of run-alm."""

from collections.abc import Collection, Sequence

import numpy as np

from scr_cli.capital.balance_sheet import MeanAccounts
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Model, PathValues, account_of
from scr_cli.numerics.arrays import Columns, labelled, stacked
from scr_cli.numerics.estimates import Sample

_FLOWS = ("benefits", "deaths_and_maturities", "surrenders", "penalties", "social_levies", "expenses")
_OF_OTHER_CONTRACTS = ("premiums", "annuities", "unit_benefits", "floor_claims", "commissions")
_OF_A_PRODUCT = ("premiums", "benefits", "expenses", "reserves", "units")
_COMPANY_FLOWS = ("corporate_tax", "to_shareholders")
_BALANCES = (
    *("cash", "book_assets", "market_assets"),
    *("reserves", "ppb", "capitalisation_reserve", "liquidity_provision", "shareholders_equity", "units"),
)


def path_table(values: PathValues, sample: Sample) -> Columns:
    """Each scenario's present values."""
    return {
        "scenario": np.arange(1, len(sample) + 1),
        "weight": sample.weights,
        "best_estimate": values.best_estimate[0],
        "deferred_tax": values.tax[0],
        "own_funds": values.shareholders[0],
        "leakage": values.leakage[0],
    }


def yearly_tables(
    accounts: MeanAccounts, funds: Collection[str], products: Sequence[tuple[str, str]]
) -> dict[str, Columns]:
    """Mean cash flows and book balances, in total and for each of the `funds` and `products`."""
    holdings = [name for name in accounts.means if name.isidentifier() and name.endswith("_book")]
    balances = (*holdings, *_BALANCES)
    tables = {
        "cash_flows": _by_year(accounts, (*_FLOWS, *_COMPANY_FLOWS, *_OF_OTHER_CONTRACTS), first=1),
        "book_balance_sheet": _by_year(accounts, balances, first=0),
    }
    if funds:
        flows = [
            _by_year(accounts, (*_FLOWS, "to_company", *_OF_OTHER_CONTRACTS), first=1, fund=name) for name in funds
        ]
        tables["fund_cash_flows"] = stacked(flows)
        tables["fund_book_balance_sheet"] = stacked([_by_year(accounts, balances, 0, fund=name) for name in funds])
    if products:
        flows = [_by_year(accounts, _OF_A_PRODUCT, first=1, fund=fund, product=name) for fund, name in products]
        tables["product_cash_flows"] = stacked(flows)
    return tables


def trace_table(model: Model, table: ScenarioTable, scenario: int) -> Columns:
    """Every account of one scenario, by year. Scenarios count from 1."""
    ledger = model.ledger(table.take(np.array([scenario - 1])), detailed=True)
    years = np.arange(model.generator.horizon + 1)
    accounts = {name: account[:, 0] for name, account in ledger.items()}
    return {"scenario": np.full(len(years), scenario), "year": years, **accounts}


def _by_year(accounts: MeanAccounts, names: tuple[str, ...], first: int, **owner: str) -> Columns:
    """Those of the accounts that the model has, from the year `first`: in total, or of a `fund` or of its `product`."""
    columns: Columns = {"year": np.arange(first, len(accounts.means["deflator"]))}
    for name in names:
        account = account_of(*owner.values(), name)
        if account in accounts.means:
            columns[name] = accounts.means[account][first:]
            columns[f"{name}_se"] = accounts.errors[account][first:]
    for column, label in reversed(owner.items()):
        columns = labelled(column, label, columns)
    return columns
