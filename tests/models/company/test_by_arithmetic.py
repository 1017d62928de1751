"""One small fund's first two years, account by account, on a flat curve of 3%."""

from dataclasses import replace

import numpy as np
import pytest

from scr_cli.market.curve import Curve
from tests.models.company.funds import bond, fund, line


def test_two_years():
    model = fund(
        [{"reserve": 1000.0, "policies": 10.0, "guaranteed_rate": 0.01, "charge": 0.005, "last_credited_rate": 0.01}],
        [bond(900, 900, 0.03, 5), line("equity_type_1", 100, 100), line("cash", 100, 100)],
        Curve.from_spot(np.full(150, 0.03)),
        death_rates=np.full((2, 121, 100), 0.02),
        opening={"ppb": [10.0, 0, 0, 0, 0, 0, 0, 4], "capitalisation_reserve": 6.0},
        horizon=3,
        lapses={"structural": [0.05]},
        expenses={"per_policy": 0.1, "on_reserves": 0.002, "inflation": 0.1},
        investment={"target_weights": {"equity": 0.1, "property": 0, "cash": 0.1}, "dividend_yield": 0.02},
        taxes={"corporate": 0.25, "social_levies": 0.2},
    )
    # Equity gains 25%, then loses 40%.
    forward = model.generator.forward_table()
    table = replace(forward, indices=forward.indices | {"equity": np.array([[1], [1.25], [0.75], [0.75]])})
    ledger = model.ledger(table, detailed=True)

    def check(year, **expected):
        assert {name: ledger[name][year, 0] for name in expected} == pytest.approx(expected, abs=1e-9)

    check(1, cash_interest=3, bond_income=27, dividends=2.5, market_rate=0.03)
    # A gap of −2% is a quarter of the way from −1% to −5%, so 7.5% lapse on top of 5%.
    check(1, deaths_and_maturities=20 * 1.01, surrenders=980 * 0.125 * 1.01, staying_reserves=857.5)
    check(1, leavers_interest=1.425, expenses=10 * 0.1 + 2)
    worth = (100 + 3 + 27 + 2.5) + 900 + 122.5 - 143.925 - 3
    sold = 1 - 0.1 * worth / 122.5
    income = 3 + 27 + 2.5 + sold * 22.5
    check(1, equity=0.1 * worth, equity_book=100 * (1 - sold), bonds=0.8 * worth, bond_gains=0, financial_income=income)
    charges, target = 857.5 * 0.005, 857.5 * (0.03 + 0.01) / 2
    legal = 0.85 * 1014 / 1100 * income + 0.9 * (charges - 3) - charges - 1.425
    check(1, contractual_interest=857.5 * (0.9 * income / 1100 - 0.005), legal_minimum=legal, allocated=legal)
    # The law gives more than the target needs. The vintage that is due goes out, and the surplus goes in.
    added = legal + 4 - target
    check(1, target_interest=target, ppb_released=4, ppb_1=added, ppb_2=10, ppb_8=0, credited_interest=target)
    reserves, result = 857.5 + 0.8 * target, income - 3 - 1.425 - legal
    check(1, class_0_credited_rate=0.02, social_levies=0.2 * target, reserves=reserves, class_0_policies=8.575)
    cash = 0.1 * worth - 0.2 * target - result
    check(1, corporate_tax=0.25 * result, to_shareholders=0.75 * result, cash=cash)
    book = reserves + 10 + added + 6 + 80
    check(1, book_assets=book, book_liabilities=book)

    # The gap is now −1%, where extra lapses stop.
    staying, expenses = reserves * 0.98 * 0.95, 8.575 * 0.11 + 0.002 * reserves
    leavers, equity = reserves - staying, 0.1 * worth * 0.6
    check(2, staying_reserves=staying, expenses=expenses, bond_income=0.03 * 0.8 * worth, dividends=0.02 * equity)
    second_worth = 1.03 * (cash + 0.8 * worth) + equity - 1.01 * leavers - expenses
    loss = 100 * (1 - sold) - 0.98 * equity
    check(2, equity=0.1 * second_worth, equity_book=0.1 * second_worth + loss, liquidity_provision=loss / 3)
    income = 0.03 * (cash + 0.8 * worth) + 0.02 * equity - loss / 3
    part, charges, target = (reserves + 10 + added) / book, 0.005 * staying, staying * (0.03 + 0.02) / 2
    legal = 0.85 * part * income + 0.9 * (charges - expenses) - charges - 0.01 * leavers
    contractual = staying * max(0.9 * income / book - 0.005, 0.01)
    check(
        2,
        financial_income=income,
        legal_minimum=legal,
        contractual_interest=contractual,
        allocated=max(legal, contractual),
    )
    # The shortfall comes out of the PPB, the older vintage first.
    released = target - max(legal, contractual)
    check(2, ppb_released=released, ppb_3=max(10 - released, 0), ppb_2=added - max(released - 10, 0), ppb_1=0)
    result = income - expenses - 0.01 * leavers - max(legal, contractual)
    check(2, class_0_credited_rate=0.025, margin_given_up=0, reserves=staying + 0.8 * target, capitalisation_reserve=6)
    check(2, corporate_tax=0.25 * result, to_shareholders=0.75 * result)
