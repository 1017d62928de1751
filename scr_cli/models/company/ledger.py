"""Every account of every year, for the mean run-off and for the trace."""

from collections.abc import Mapping

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.kernel.memory import roles
from scr_cli.models.company.kernel.records import Books, Year
from scr_cli.models.company.states import Arrays, inside
from scr_cli.models.company.tax import Taxable, corporate_tax
from scr_cli.models.protocol import Paths, States, fund_account

_BOOK_LIABILITIES = ("reserves", "ppb", "capitalisation_reserve", "liquidity_provision", "shareholders_equity")
_OF_A_CLASS = ("reserve", "policies", "credited_rate")
# An account that is no amount, and so cannot be added over funds, ends with one of these.
_NOT_AMOUNTS = ("deflator", "_rate", "_return", "_level", "_part", "_held")


def company_ledger(
    funds: Mapping[str, Fund], tax_rate: float, today: States, table: ScenarioTable, detailed: bool
) -> Arrays:
    """Accounts [year, path]. With several funds they are totals, and each fund's own stand beside them."""
    by_fund = {name: _fund_ledger(fund, inside(today, name), table, detailed) for name, fund in funds.items()}
    longest = max(by_fund.values(), key=lambda own: len(own["deflator"]))
    accounts = dict(longest) if len(funds) == 1 else _added(by_fund, longest)
    taxable = [Taxable(own["taxable_result"], own["taxable_sale"][-1]) for own in by_fund.values()]
    years = range(len(longest["deflator"]))
    tax = corporate_tax(tax_rate, taxable, np.repeat(today["tax_losses"], len(table)), noted=years)
    accounts["corporate_tax"] = tax.paid
    accounts["tax_losses"] = np.stack([tax.losses[year] for year in years])
    accounts["to_shareholders"] = accounts["to_company"] - tax.paid
    return accounts


def _added(by_fund: Mapping[str, Arrays], longest: Arrays) -> Arrays:
    """A fund that has been wound up has nothing in any account."""
    totals, own_accounts = {"deflator": longest["deflator"]}, {}
    for fund, accounts in by_fund.items():
        for name, account in accounts.items():
            padded = np.pad(account, ((0, len(longest["deflator"]) - len(account)), (0, 0)))
            own_accounts[fund_account(fund, name)] = padded
            if not (name.endswith(_NOT_AMOUNTS) or name.startswith("class_")):
                totals[name] = totals.get(name, 0) + padded
    return totals | own_accounts


def _fund_ledger(fund: Fund, today: States, table: ScenarioTable, detailed: bool) -> Arrays:
    fields = {name: f"year/{name}" for name in roles(Year)} | {name: f"books/{name}" for name in roles(Books)}
    for name in fund.held:
        fields |= {name: f"{name}/value", f"{name}_book": f"{name}/book"}
    for name, part in fund.parts.items():
        fields |= {account: f"{name}/{field}" for account, field in part.accounts.items()}
    of_classes = [f"{product}/{field}" for product in fund.products for field in _OF_A_CLASS] if detailed else []
    wanted = [*fields.values(), "ppb/amount", *of_classes]
    rebasing = table.rebasing(today["curve"])
    found = fund.engine.run(today, Paths(table), rebasing, fund.settings.horizon, [], wanted).each_year

    accounts = {account: found[field] for account, field in fields.items()}
    for age in range(found["ppb/amount"].shape[-1]):
        accounts[f"ppb_{age + 1}"] = found["ppb/amount"][..., age]
    if detailed:
        for product, places in fund.class_places():
            for own, number in enumerate(range(places.start, places.stop)):
                for field in _OF_A_CLASS:
                    accounts[f"class_{number}_{field}"] = found[f"{product.name}/{field}"][..., own]
    accounts["market_assets"] = sum((accounts[name] for name in fund.held), start=accounts["cash"])
    accounts["book_assets"] = sum((accounts[f"{name}_book"] for name in fund.held), start=accounts["cash"])
    accounts["book_liabilities"] = np.sum([accounts[name] for name in _BOOK_LIABILITIES], axis=0)
    return accounts
