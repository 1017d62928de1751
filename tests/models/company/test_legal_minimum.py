"""One account of profit sharing for a company's ordinary funds."""

from dataclasses import replace

import numpy as np
import pytest

from scr_cli.market.curve import Curve
from scr_cli.models.company.engine import Course
from scr_cli.models.company.legal_minimum import SharingAccounts, pooled_courses, reported_accounts, sharing_transfers
from scr_cli.models.company.states import inside
from scr_cli.models.protocol import Paths
from tests.models.company.funds import bond, company_of, fund, line, only, table_for
from tests.models.company.test_products import NO_DYNAMIC, accounts, constant_deaths, in_cash

OLD = {"guaranteed_rate": 0.035, "last_credited_rate": 0.035, "profit_share": 0.0, "charge": 0.0}
NEW = OLD | {"guaranteed_rate": 0.0, "last_credited_rate": 0.0}


def in_two_funds(**of_the_old):
    """Each has 1,000 of reserves and as much cash, which earns 3%. Nobody leaves."""
    settings = {"horizon": 3, "death_rates": constant_deaths(0), "lapses": {"structural": [0]} | NO_DYNAMIC}
    settings["crediting"] = {"market_weight": 0}
    old, new = in_cash([OLD], 1000, 0.03, **settings | of_the_old), in_cash([NEW], 1000, 0.03, **settings)
    return company_of(only(old), only(new))


def test_one_funds_guarantee_counts_towards_the_others_minimum():
    """The law asks for 85% of 60, and the old fund's guarantee already pays 35 of that."""
    company = in_two_funds()
    books = accounts(company)
    assert (books["f0.allocated"][1], books["f1.allocated"][1]) == pytest.approx((35, 0.85 * 60 - 35))
    later, to_shareholders = company.advance(company.today(), np.zeros((1, 8)))
    assert (later["f1/books/ppb"][0], to_shareholders[0]) == pytest.approx((16, 0.15 * 60))


@pytest.mark.parametrize(
    "apart",
    [
        {"crediting": {"legal_minimum": "by_fund"}},
        {"ring_fenced": True},
        {"per": {"annuity_share": 0}, "ring_fenced": False},
    ],
)
def test_a_fund_that_is_set_aside_keeps_its_own_account(apart):
    assert accounts(in_two_funds(**apart))["f1.allocated"][1] == pytest.approx(0.85 * 30)


def test_technical_losses_offset_gains_and_a_debit_is_carried_once():
    """Year 1: 10 − 50 + 20 is a debit of 20. Year 2: 60 + 90% of (30 − 10), less that debit."""
    financial = np.array([[0, 0], [4, 6], [30, 30]], float)[..., None]
    technical = np.array([[0, 0], [-50, 20], [30, -10]], float)[..., None]
    owed = np.array([[0, 0], [1, 3], [5, 40]], float)[..., None]
    transfers = sharing_transfers(SharingAccounts(financial, technical, owed, np.zeros((2, 1)), np.full((2, 1), 0.9)))[
        ..., 0
    ]
    assert np.array([4 - 50, 6 + 18]) + transfers[1] == pytest.approx([-5, -15])
    assert np.array([30 + 27 - 5, 30 - 10 - 15]) + transfers[2] == pytest.approx([58 - 40, 40])


def test_one_round_of_transfers_is_close_to_the_account_on_each_path():
    """Round n is exact up to year n, so rounds that are repeated until nothing moves give the exact pooling."""
    lines = [bond(100, 100, 0.03, years) for years in range(1, 10)] + [line("equity_type_1", 160, 180)]
    policies = ([OLD | {"charge": 0.005}], [NEW | {"charge": 0.007, "last_credited_rate": 0.02}])
    company = company_of(*(only(fund(points, lines, Curve.flat(0.03), horizon=12)) for points in policies))
    table, today, funds = table_for(company, 128)[0], company.today(), company.funds
    plain = Course(Paths(table), table.rebasing(today["curve"]))

    def net_assets(courses):
        return sum(
            funds[name].value(inside(today, name), own, False).before_tax.mean() for name, own in courses.items()
        )

    courses = pooled_courses(funds, today, plain)
    one_round, by_fund = net_assets(courses), net_assets(dict.fromkeys(funds, plain))
    for _ in range(12):
        transfers = sharing_transfers(reported_accounts(funds, today, courses))
        courses = {name: replace(plain, sharing_transfers=transfers[:, place]) for place, name in enumerate(funds)}
    exact = net_assets(courses)
    assert one_round == pytest.approx(company.value(today, Paths(table)).before_tax.mean())
    assert exact - by_fund > 1
    assert abs(one_round - exact) < 0.05 * (exact - by_fund)
