"""New opening books, after a move or a trade."""

from dataclasses import replace

import numpy as np
import pytest

from scr_cli.capital.balance_sheet import value_forward
from scr_cli.market.curve import Curve
from scr_cli.market.real_world import RealWorld
from scr_cli.models.company.trades import allocation_of
from scr_cli.models.decisions import HedgeTerms
from scr_cli.models.protocol import Paths
from scr_cli.numerics.streams import Stream
from tests.capital.test_standard_formula import FLAT
from tests.models.company.funds import bond, fund, line, only, random_fund, table_for
from tests.steering.moves import restatement

HIGHER = Curve.from_spot(np.full(150, 0.04))
RULES = {"horizon": 8, "taxes": {"corporate": 0.25}, "investment": {"corridor": 0.5}}


def still(model, **changes):
    curve = model.generator.curve
    return restatement(
        **{"curve": curve, "market_curves": (curve, curve), "dynamics": model.generator.dynamics} | changes
    )


def own_funds(model):
    return model.value(model.today(), Paths(table_for(model, 16)[0])).shareholders


def forward(model):
    return {name: account[:, 0] for name, account in model.ledger(model.generator.forward_table()).items()}


def simple(**more):
    lines = [bond(900, 940, 0.04, 6, "government_bond"), line("equity_type_1", 100, 160), line("cash", 100, 100)]
    return fund([{}], lines, FLAT, opening={"capitalisation_reserve": 10}, **RULES | more)


@pytest.mark.parametrize("seed", range(4))
def test_no_move_changes_nothing_and_any_move_keeps_the_books_balanced(seed):
    model = random_fund(seed, horizon=6, mixed=True, all_assets=True)
    assert own_funds(model.restated(still(model))) == pytest.approx(own_funds(model), abs=1e-7)
    curve = Curve.from_spot(model.generator.curve.spot + 0.01)
    moves = {"equity": -0.3, "property": 0.2, "currency": -0.2, "corporate_spreads": 0.01, "mass_lapse": 0.2}
    moved = model.restated(still(model, curve=curve, market_curves=(model.generator.curve, curve), **moves))
    accounts = forward(moved)
    assert accounts["book_assets"] == pytest.approx(accounts["book_liabilities"], abs=1e-7)
    assert value_forward(moved).leakage == pytest.approx(0, abs=1e-7)


def test_a_move_gives_the_fund_that_the_moved_files_would():
    """The bond is priced at 4% and then 1% more. The put is at the money, and ends 25% in it."""

    def holding(curve, value, level, lapses, per_policy, put=10.0):
        lines = [
            bond(900, value, 0.03, 5, "government_bond"),
            line("equity_type_1", 100, 120 * level),
            line("cash", 90, 90),
        ]
        lines.append(line("equity_put", 10, put, nominal=80.0 * level, strike=1 / level, maturity=2))
        costs = {"per_policy": per_policy, "on_reserves": 0.01 * per_policy, "fixed": 5 * per_policy}
        return fund(
            [{"unit_reserve": 300 * level, "unit_charge": 0.01}],
            lines,
            curve,
            lapses={"structural": [lapses]},
            expenses=costs,
            horizon=8,
        )

    model = holding(FLAT, 900, 1, 0.05, 0.2)
    moves = {"equity": -0.25, "government_spreads": 0.01, "lapse": 0.2, "expenses": 0.5}
    moved = model.restated(still(model, curve=HIGHER, market_curves=(FLAT, HIGHER), **moves))
    at_5_percent, put = 27 * (1 - 1.05**-5) / 0.05 + 900 * 1.05**-5, moved.assets.market_value[-1]
    # Its time value shrinks, and what it would pay rises by 20.
    assert 10 + 8 < put < 10 + 20
    assert own_funds(moved) == pytest.approx(own_funds(holding(HIGHER, at_5_percent, 0.75, 0.06, 0.3, put)))


def test_a_sale_of_equity_is_first_year_income_and_one_of_bonds_goes_to_the_reserve():
    model = simple()
    today, before = allocation_of(only(model)), forward(model)
    less = forward(model.reallocated("f", replace(today, equity=today.equity / 2), {}))
    # Half of the gain of 60; 80 then earn the bond's 3.2% or so in place of dividends.
    assert less["financial_income"][1] - before["financial_income"][1] == pytest.approx(30, abs=1)
    assert (less["equity"][0], less["market_assets"][0], less["shareholders_equity"][0]) == pytest.approx(
        (80, 1200, 90)
    )

    more = forward(model.reallocated("f", replace(today, equity=(160 + 94) / 1200), {}))
    # A tenth of the bonds is sold, at a gain of 4.
    assert (more["capitalisation_reserve"][0], more["market_assets"][0]) == pytest.approx((10 + 3, 1200 - 1))
    assert (more["equity_book"][0], more["shareholders_equity"][0]) == pytest.approx((194, 90))
    for accounts in (less, more):
        assert accounts["book_assets"] == pytest.approx(accounts["book_liabilities"])


def test_a_new_hedge_is_paid_for_with_bonds_and_purchases_lengthen():
    model = simple(dynamics=None)
    wanted = replace(allocation_of(only(model)), hedges={"put": 150.0}, reinvestment_maturity=14)
    hedged = model.reallocated("f", wanted, {"put": HedgeTerms("equity_put", 1.0, 1, 0, 2)})
    price = hedged.assets.market_value[hedged.assets.id == "put"][0]
    # Near 0.4 σ of the nominal.
    assert price == pytest.approx(0.4 * 0.17 * 150, rel=0.1)
    assert hedged.assets.market_value[0] == pytest.approx(940 - price)
    assert only(hedged).settings.investment.reinvestment_maturity == 14
    assert value_forward(hedged).leakage == pytest.approx(0, abs=1e-9)


def test_the_expected_return_is_the_short_rate_plus_the_premium_on_what_is_in_equity():
    model = simple(real_world=RealWorld(factors=["equity", "mass_lapse"]))
    returns = model.asset_returns("f", model.factors.draw(Stream(0, "test"), np.arange(4000)))
    assert abs(returns.mean() - (0.03 + 160 / 1200 * 1.03 * np.expm1(0.04))) < 3 * returns.std() / 4000**0.5 < 0.002


def test_less_equity_is_sold_once_and_stays_sold():
    model = simple(investment={"target_weights": {"equity": 0.2, "property": 0, "cash": 0.05}})
    states = model.with_equity_target(model.today().repeated(2), np.array([1, 0.6]))
    assert model.equity_held(states) == pytest.approx([160, 96])
    assert model.equity_held(model.with_equity_target(states, np.array([1, 0.6]))) == pytest.approx([160, 96])
    later, flows = model.advance(states, np.zeros((2, len(model.factors))))
    assert model.equity_held(later) / model.variables(later)["assets"] == pytest.approx([0.2, 0.12], abs=0.003)
    # The gain of 24 is shared in that year.
    assert 0 < flows[1] - flows[0] < 24
    assert model.value(states, Paths(model.generator.forward_table())).leakage == pytest.approx(0, abs=1e-9)
