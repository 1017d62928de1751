"""Each of the further factors by arithmetic, on a flat curve."""

from typing import get_args

import numpy as np
import pytest

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import FactorName, RealWorld
from scr_cli.models.company.engine import Course
from scr_cli.models.company.fund import Fund
from scr_cli.models.protocol import Paths
from tests.models.company.funds import bond, company_of, fund, line, only, random_fund

CURVE = Curve.flat(0.02)
LINES = [
    bond(400, 400 * np.exp(-0.2), 0.0, 10, kind="government_bond", rating=3),
    bond(300, 300 * np.exp(-0.1), 0.0, 5, rating=4),
    line("equity_type_1", 100, 100),
    line("equity_type_1", 200, 200, currency="USD"),
    line("cash", 40, 40, currency="USD"),
    line("cash", 200, 200),
]


def model_with(*factors, lines=LINES, dynamics=None, **laws):
    return fund([{}], lines, CURVE, RealWorld(factors=factors, **laws), dynamics, horizon=6)


def shocked(model, *draws):
    return model.shock(model.today(), np.array([draws], float))


def change(model, variable, *draws):
    return model.variables(shocked(model, *draws))[variable][0] - model.variables(model.today())[variable][0]


def test_government_spreads_move_government_bonds_alone():
    expected = 400 * np.exp(-0.2) * np.expm1(-2 * 0.0025 * 2.5 * 10)
    assert change(model_with("government_spread"), "assets", 2) == pytest.approx(expected)


def test_defaults_and_downgrades_cost_companies_bonds_what_a_bad_year_adds():
    usual = 0.012 * 0.6 + 0.05 * 0.02 * 5 / np.exp(0.02)
    assert change(model_with("default"), "assets", 2) == pytest.approx(
        -300 * np.exp(-0.1) * usual * np.expm1(1.2), rel=0.01
    )


def test_currencies_move_foreign_lines_and_foreign_cash():
    assert change(model_with("currency"), "assets", -2) == pytest.approx(240 * np.expm1(-0.224))


@pytest.mark.parametrize(("degrees", "one_in_200"), [(None, 2.57583), (4, 3.25559)])
def test_a_mass_lapse_takes_its_share_once_in_200_years_and_none_in_a_good_one(degrees, one_in_200):
    model = model_with("mass_lapse", mass_lapse={"one_in_200": 0.3, "degrees": degrees})
    assert change(model, "reserves", one_in_200) == pytest.approx(-300, rel=1e-4)
    assert change(model, "assets", one_in_200) == pytest.approx(-300, rel=1e-4)
    assert change(model, "reserves", -1) == 0


def test_inflation_lifts_linkers_and_compounds_in_the_costs_of_policies():
    linker = bond(1_100, 1_100, 0.0, 8, kind="government_bond", coupon_type="inflation")
    model = model_with("inflation", lines=[linker], dynamics=Dynamics(inflation={"break_even": 0.02}))
    assert change(model, "assets", 2) == pytest.approx(1_100 * np.expm1(2 * 0.0039 * 8))

    def prices(states):
        engine, table = only(model).engine, model.generator.forward_table()
        own = states.changed({name.removeprefix("f/"): array for name, array in states.arrays.items()})
        return engine.run(
            own, Course(Paths(table), table.rebasing(own["curve"]), 6), [], ["books/price_level"]
        ).each_year

    assert prices(shocked(model, 2))["books/price_level"][1:, 0] == pytest.approx(np.exp(2 * 0.0039 * np.arange(6)))


def test_the_curves_hump_and_a_given_shape_move_spot_rates_as_they_say():
    def spot_moves(model):
        prices = shocked(model, 1)["curve"][0]
        return -np.log(prices[1:11] / CURVE.prices[1:11]) / np.arange(1, 11)

    hump = np.arange(10) / 3 * np.exp(1 - np.arange(10) / 3)
    assert spot_moves(model_with("rate_curvature")) == pytest.approx(0.0015 * np.cumsum(hump) / np.arange(1, 11))
    given = model_with("rate_level", rate_level={"shape": {1: 2, 10: -1}})
    assert spot_moves(given) == pytest.approx(0.007 * np.linspace(2, -1, 10), abs=1e-12)


def under(model, law):
    old = only(model)
    return company_of(Fund.build(old.portfolio, old.settings, old.basis.curve, law, old.basis.dynamics))


@pytest.mark.parametrize("years", [0, 1])
@pytest.mark.parametrize("seed", range(4))
def test_an_adjustment_that_responds_lifts_the_curve_and_no_market_value(seed, years):
    base, found = random_fund(seed, horizon=6, mixed=True, all_assets=True), []
    for response in (None, {"corporate": 0.5}):
        model = under(base, RealWorld(factors=["spread"], volatility_adjustment=response))
        states = model.advance(model.today(), np.array([[2.0]]))[0] if years else shocked(model, 2)
        found.append((model.variables(states)["assets"][0], -np.log(states["curve"][0, 3]) / 3))
    assert found[1][0] == pytest.approx(found[0][0], rel=1e-9)
    assert found[1][1] - found[0][1] == pytest.approx(0.5 * 2 * 0.004)


@pytest.mark.parametrize("seed", range(8))
def test_nothing_leaks_after_every_factor_has_moved(seed):
    factors = [name for name in get_args(FactorName) if not name.endswith("volatility")]
    law = RealWorld(factors=factors, volatility_adjustment={"corporate": 0.3, "government": 0.3})
    model = under(random_fund(seed, horizon=6, mixed=True, all_assets=True), law)
    draws, today = np.random.default_rng(seed).normal(0, 1.5, (3, len(factors))), model.today().repeated(3)
    for states in (model.shock(today, draws), model.advance(today, draws)[0]):
        values = model.value(states, Paths(model.generator.forward_table(states.year)))
        assert values.leakage == pytest.approx(0, abs=1e-8 * np.abs(values.assets).max())
