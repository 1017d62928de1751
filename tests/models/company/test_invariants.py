from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld, VolatilityFactor
from scr_cli.models.protocol import Paths
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.models.company.funds import only, random_fund, table_for, typical_fund

STRESSES = [None, "mass_lapse", "negative_rates", "runs_empty"]
funds = st.builds(random_fund, st.integers(0, 2**32), st.sampled_from(STRESSES))


@given(funds)
def test_the_invariants_hold_on_every_path(model):
    books = model.ledger(table_for(model, 16)[0], detailed=True)
    rounding = 1e-9 * books["market_assets"][0, 0]
    assert np.abs(books["book_assets"] - books["book_liabilities"]).max() < rounding
    for name in ("ppb", "capitalisation_reserve", "liquidity_provision", "tax_losses"):
        assert books[name].min() >= 0
    for number, guarantee in enumerate(only(model).classes["guaranteed_rate"]):
        assert books[f"class_{number}_reserve"].min() >= 0
        assert books[f"class_{number}_credited_rate"][1:].min() >= guarantee

    paid = books["credited_interest"] + books["cash_bonus"]
    due = books["ppb_8"][:-1]
    assert np.all((paid - books["guaranteed_interest"])[1:] >= due - rounding)
    # What is left of the PPB is no more than the last eight years put in.
    added = np.concatenate([[books[f"ppb_{age}"][0] for age in range(8, 0, -1)], books["ppb_added"][1:]])
    for year, provision in enumerate(books["ppb"]):
        assert np.all(provision <= added[year : year + 8].sum(axis=0) + rounding)

    before_charges = (paid + books["leavers_interest"] + books["charges"])[1:] + np.diff(books["ppb"], axis=0)
    technical = (books["charges"] + books["penalties"] - books["expenses"])[1:]
    legal = 0.85 * (books["policyholders_part"] * books["financial_income"])[1:] + np.minimum(
        technical, 0.9 * technical
    )
    assert np.all(before_charges >= legal - books["sharing_debit"][:-1] - rounding)


@given(funds, st.lists(st.floats(-4, 4), min_size=8, max_size=8))
def test_nothing_leaks_on_the_forward_path(model, factors):
    factors = np.array([factors])
    for states in (model.today(), model.shock(model.today(), factors), model.advance(model.today(), factors)[0]):
        values = model.value(states, Paths(model.generator.forward_table(states.year)))
        assert abs(values.leakage[0, 0]) < 1e-9 * model.today()["f/books/cash"][0] + 1e-9 * abs(values.assets[0, 0])


@pytest.mark.parametrize("stress", STRESSES)
@pytest.mark.parametrize("seed", range(3))
def test_stochastic_leakage_is_within_three_standard_errors(seed, stress):
    model = random_fund(seed, stress)
    table, sample = table_for(model, 2_000, seed=seed)
    leakage = sample.estimate(model.value(model.today(), Paths(table)).leakage[0])
    assert abs(leakage.value) <= 3 * leakage.se


def test_control_variates_have_mean_zero_and_explain_most_of_the_noise():
    model = typical_fund()
    table, sample = table_for(model, 8_000, year=1, method="random")
    values = model.value(model.advance(model.today(), np.full((1, 8), -1.0))[0], Paths(table))
    controls, own_funds = values.controls[:, 0], values.shareholders[0]
    assert np.all(np.abs(sample.mean(controls)) < 3.5 * sample.standard_error(controls))
    slopes = np.linalg.lstsq(controls.T, own_funds - own_funds.mean())[0]
    assert np.std(own_funds - slopes @ controls) < 0.6 * own_funds.std()


def own_funds_against(model, name, moves):
    factors = np.outer(moves, np.array(model.factors.names) == name)
    states = model.shock(model.today().repeated(len(moves)), factors)
    return model.value(states, Paths(table_for(model, 512, method="sobol")[0])).shareholders.mean(axis=1)


def test_own_funds_are_bell_shaped_in_rates_and_rise_with_equity_and_property():
    model, moves = typical_fund(), np.arange(-5.0, 6)
    slopes = np.diff(own_funds_against(model, "rate_level", moves))
    assert slopes[0] > 0 > slopes[-1]
    assert np.count_nonzero(np.diff(np.sign(slopes))) == 1
    for name in ("equity", "property"):
        assert np.all(np.diff(own_funds_against(model, name, moves)) > 0)


def test_a_states_value_ignores_its_neighbours():
    model = typical_fund()
    factors, paths = np.random.default_rng(0).standard_normal((70, 8)), Paths(table_for(model, 6, year=1)[0])
    together = model.value(model.advance(model.today().repeated(70), factors)[0], paths).shareholders
    for place in (0, 33, 69):
        alone = model.value(model.advance(model.today(), factors[[place]])[0], paths).shareholders
        assert np.array_equal(alone[0], together[place])


def test_volatility_factors_equal_a_fund_built_on_the_moved_volatilities():
    law = RealWorld(factors=get_args(VolatilityFactor))
    model = typical_fund(real_world=law)
    moved = typical_fund(dynamics=Dynamics().scaled(rates=np.exp(-0.15), equity=np.exp(2 * 0.2)))
    draws = Sampling("random", 8).draw(Stream(0, "test"), 40, model.generator.drivers)
    states = model.shock(model.today().repeated(2), np.array([[0.0, 0], [2, -1]]))
    values = model.value(states, Paths(model.generator.table(draws), draws=draws)).shareholders
    assert values[1] == pytest.approx(moved.value(moved.today(), Paths(moved.generator.table(draws))).shareholders[0])
    assert values[0] != pytest.approx(values[1])


def test_a_table_too_short_for_the_fund_never_reaches_the_kernel():
    model = typical_fund()
    with pytest.raises(ValueError, match="exceed the table"):
        model.value(model.today(), Paths(table_for(model, 2, year=1)[0]))
