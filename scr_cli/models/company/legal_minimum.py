"""One account of profit sharing for all of a company's ordinary funds (Code des assurances, A132-11 and A132-12).

The kernel projects one fund at a time. So each fund first runs alone and reports its accounts. The company pools them,
and hands each fund a *transfer*: what to add to its own account, year by year and path by path, when it runs again.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.models.company.engine import Course
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.levels import ratio
from scr_cli.models.company.states import inside
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats

_FINANCIAL, _TECHNICAL, _DEBIT = "year/financial_account", "year/technical_account", "books/sharing_debit"
# The law counts interest before charges, and that of leavers too.
_INTEREST = ("year/contractual_interest", "year/charges", "year/leavers_interest")


@dataclass(frozen=True)
class SharingAccounts:
    """Each as [year, fund, job], from the states' date. A fund has nothing after its horizon."""

    financial: Floats
    technical: Floats
    owed: Floats
    """The interest that its contracts ask whatever the law does."""
    opening_debit: Floats
    """[fund, job]"""
    technical_share: Floats
    """[fund, 1]: policyholders' legal share of a technical gain. They bear all of a loss."""


def pooled_courses(funds: Mapping[str, Fund], states: States, course: Course) -> dict[str, Course]:
    """That course for each fund, with its transfers if it is pooled with another."""
    courses = dict.fromkeys(funds, course)
    pooled = {name: fund for name, fund in funds.items() if fund.settings.pools_legal_minimum}
    if len(pooled) < 2:
        return courses
    transfers = sharing_transfers(reported_accounts(pooled, states, courses))
    return courses | {name: replace(course, sharing_transfers=transfers[:, place]) for place, name in enumerate(pooled)}


def reported_accounts(funds: Mapping[str, Fund], states: States, courses: Mapping[str, Course]) -> SharingAccounts:
    fields = [_FINANCIAL, _TECHNICAL, _DEBIT, *_INTEREST]
    reports = [
        fund.engine.run(inside(states, name), courses[name], [], fields).each_year for name, fund in funds.items()
    ]
    years = max(len(report[_DEBIT]) for report in reports)

    def of_all(field: str) -> Floats:
        return np.stack([padded(report[field], years) for report in reports], axis=1)

    return SharingAccounts(
        financial=of_all(_FINANCIAL),
        technical=of_all(_TECHNICAL),
        owed=np.maximum(np.sum([of_all(field) for field in _INTEREST], axis=0), 0),
        opening_debit=of_all(_DEBIT)[0],
        technical_share=np.array([[fund.settings.crediting.legal_technical_share] for fund in funds.values()]),
    )


def sharing_transfers(accounts: SharingAccounts) -> Floats:
    """[year, fund, job]. After them, the funds' accounts add up to the company's, and so do their debits.

    The company's account first meets what each fund owes, pro rata. Any surplus stays with the funds that had one.
    """
    transfers, debit = np.zeros_like(accounts.owed), accounts.opening_debit
    for year in range(1, len(transfers)):
        financial, technical, owed = accounts.financial[year], accounts.technical[year], accounts.owed[year]
        alone = financial + np.minimum(technical, accounts.technical_share * technical) - debit
        shared_technical = np.where(technical.sum(axis=0) > 0, accounts.technical_share * technical, technical)
        of_company = (financial + shared_technical - debit).sum(axis=0)
        surplus = np.maximum(of_company - owed.sum(axis=0), 0)
        pooled = (of_company - surplus) * _shares(owed) + surplus * _shares(np.maximum(alone - owed, 0))
        transfers[year] = pooled - alone
        debit = np.maximum(-pooled, 0)
    return transfers


def _shares(amounts: Floats) -> Floats:
    """[fund, job]. They are equal where no fund has any."""
    total = amounts.sum(axis=0)
    return np.where(total > 0, ratio(amounts, total), 1 / len(amounts))


def padded(account: Floats, years: int) -> Floats:
    """An account [year, job] over so many years. A fund that has been wound up has nothing in any."""
    return account if len(account) == years else np.pad(account, ((0, years - len(account)), (0, 0)))
