"""The reference contracts, through the Model protocol."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from scr_cli.models.protocol import Paths
from scr_cli.models.reference.one_stock import CliquetContract, CliquetSettings
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.models.reference import cliquet_truth

PARTICIPATING = ParticipatingContract(ParticipatingSettings())
CLIQUET = CliquetContract(CliquetSettings())
OTHER_CLIQUET = CliquetSettings(
    reserve=250, asset_drift=0.03, asset_volatility=0.25, rate=-0.005, term=4, participation=0.5, exit_rate=0.2
)
SAMPLING = Sampling("sobol", 16_384, scrambles=32)
FEW = Sampling("random", 8)

both_contracts = pytest.mark.parametrize("model", [PARTICIPATING, CLIQUET], ids=["participating", "cliquet"])
both_cliquets = pytest.mark.parametrize("terms", [CliquetSettings(), OTHER_CLIQUET], ids=["published", "other"])
both_views = pytest.mark.parametrize("view", ["shareholders", "policyholders"])
quick = settings(derandomize=True, deadline=None, max_examples=25)
rates, shares, volatilities = st.floats(-0.02, 0.1), st.floats(0, 1), st.floats(0, 0.4)
contracts = st.one_of(
    st.builds(
        ParticipatingSettings,
        guaranteed_rate=rates,
        participation=shares,
        book_share=shares,
        assets=st.floats(8_000, 15_000),
        short_rate=rates,
        asset_volatility=volatilities,
        term=st.integers(2, 30),
    ).map(ParticipatingContract),
    st.builds(
        CliquetSettings,
        rate=rates,
        participation=shares,
        exit_rate=shares,
        asset_volatility=volatilities,
        term=st.integers(2, 30),
    ).map(CliquetContract),
)


def table_of(model, sampling, year=0):
    generator = model.generator
    return generator.table(sampling.draw(Stream(1, "today"), generator.horizon - year, generator.drivers))


def value(model, states, sampling=SAMPLING):
    return model.value(states, Paths(table_of(model, sampling, states.year)))


def a_year_on(model, factors):
    """Each row of `factors` is cut to the number that the model has."""
    factors = np.array(factors, float)[:, : len(model.factors)]
    return model.advance(model.today().repeated(len(factors)), factors)


def assert_within_three_errors(values, expected, rounding=0.0):
    gaps = np.abs(SAMPLING.sample.mean(values) - expected)
    np.testing.assert_array_less(gaps, 3 * SAMPLING.sample.standard_error(values) + rounding)


def test_participating_contract_has_vasiceks_one_year_price():
    assert PARTICIPATING.generator.curve.prices[1] == pytest.approx(0.957948, abs=5e-7)


@both_views
def test_participating_own_funds_match_bauer_bergmann_and_reuss(view):
    """1,876.6 is recomputed from their parameters. It gives their solvency ratio of 151% on an SCR of 1,246.3."""
    assert_within_three_errors(value(PARTICIPATING, PARTICIPATING.today()).own_funds(view), 1_876.6, rounding=0.05)


@pytest.mark.parametrize(
    ("growth", "assets", "reserves", "to_shareholders"),
    [
        pytest.param(1.10, 12_045, 10_495, 55, id="participation"),
        pytest.param(1.07, 11_735, 10_350, 35, id="guarantee paid from earnings"),
        pytest.param(1.02, 11_220, 10_350, 0, id="no dividend"),
        pytest.param(0.90, 10_350, 10_350, -450, id="injection"),
    ],
)
def test_a_participating_year_by_arithmetic(growth, assets, reserves, to_shareholders):
    factor = (np.log(growth) - 0.0425 + 0.0428**2 / 2) / 0.0428
    states, flow = a_year_on(PARTICIPATING, [[0, factor]])
    found = PARTICIPATING.variables(states)
    assert states.year == 1
    assert [found["A"][0], found["L"][0], flow[0]] == pytest.approx([assets, reserves, to_shareholders])
    assert found["x"][0] == pytest.approx(assets / reserves - 1)


def test_the_real_world_short_rate_has_vasiceks_law():
    kappa = 0.1449
    mean, spread = 0.0364 + 0.0055 * np.exp(-kappa), np.sqrt((1 - np.exp(-2 * kappa)) / (2 * kappa))
    states, _ = a_year_on(PARTICIPATING, [[0, 0], [-2, 0]])
    assert PARTICIPATING.variables(states)["r"] == pytest.approx([mean, mean - 2 * 0.006 * spread])
    assert PARTICIPATING.factors.correlation[0, 1] == pytest.approx(-0.0597 * (1 - np.exp(-kappa)) / kappa / spread)


@pytest.mark.parametrize("year", [0, 1])
def test_a_moved_participating_state_is_worth_a_new_contract_that_starts_there(year):
    """The one rebases today's table, and the other generates its own."""
    factors = np.array([[2.5, -1.0]])
    states = a_year_on(PARTICIPATING, factors)[0] if year else PARTICIPATING.shock(PARTICIPATING.today(), factors)
    found = {name: values[0] for name, values in PARTICIPATING.variables(states).items()}
    fresh = ParticipatingContract(
        ParticipatingSettings(assets=found["A"], account=found["L"], short_rate=found["r"], term=10 - year)
    )
    moved, expected = value(PARTICIPATING, states, FEW), value(fresh, fresh.today(), FEW)
    np.testing.assert_allclose(moved.shareholders, expected.shareholders, rtol=1e-9)
    np.testing.assert_allclose(moved.best_estimate, expected.best_estimate, rtol=1e-9)


def test_the_cliquets_closed_form_gives_the_loss_of_boumezoued_et_al():
    """They publish the undiscounted loss, 252.758739. The other two figures follow from their formulas."""
    terms = CliquetSettings()
    today = cliquet_truth.own_funds_today(terms)
    assert today - cliquet_truth.own_funds_quantile(terms) == pytest.approx(252.758739, abs=1e-6)
    assert today == pytest.approx(-166.250323, abs=1e-6)
    assert cliquet_truth.exact_scr(terms) == pytest.approx(232.323426, abs=1e-6)


@both_cliquets
def test_the_cliquets_exact_quantile_has_1_year_in_200_below_it(terms):
    own_funds = cliquet_truth.own_funds_at_year_1(terms, stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000))
    assert np.sum(own_funds < cliquet_truth.own_funds_quantile(terms)) == 500


def test_the_cliquets_exact_quantile_is_refused_when_a_rising_stock_is_the_worst_case():
    with pytest.raises(ValueError, match="not monotone"):
        cliquet_truth.exact_scr(CliquetSettings(rate=0, participation=1, term=40))


@both_views
@both_cliquets
def test_cliquet_own_funds_today_match_the_closed_form(terms, view):
    model = CliquetContract(terms)
    assert_within_three_errors(value(model, model.today()).own_funds(view), cliquet_truth.own_funds_today(terms))


@both_views
@both_cliquets
def test_cliquet_own_funds_at_year_1_match_the_closed_form(terms, view):
    model, factors = CliquetContract(terms), np.array([-4, -2.576, -0.3, 0, 1, 3])
    states, flow = a_year_on(model, factors[:, None])
    own_funds = flow[:, None] + value(model, states).own_funds(view)
    assert_within_three_errors(own_funds, cliquet_truth.own_funds_at_year_1(terms, factors))


def test_a_shock_to_the_cliquets_stock_falls_wholly_on_shareholders():
    factors = np.array([0, -2.0, 1.5])
    states = CLIQUET.shock(CLIQUET.today().repeated(3), factors[:, None])
    own_funds = value(CLIQUET, states, FEW).own_funds("policyholders")
    assert states.year == 0
    np.testing.assert_allclose((own_funds - own_funds[0]).T, np.tile(1_000 * np.expm1(0.15 * factors), (8, 1)))


def test_a_participating_shock_moves_assets_and_the_rate_with_no_drift():
    states = PARTICIPATING.shock(PARTICIPATING.today().repeated(2), np.array([[0.0, 0], [1, -2]]))
    found = PARTICIPATING.variables(states)
    assert states.year == 0
    assert found["A"] == pytest.approx([11_000, 11_000 * np.exp(-2 * 0.0428)])
    assert found["L"] == pytest.approx([10_000, 10_000])
    assert found["r"] == pytest.approx([0.0419, 0.0419 + 0.006 * np.sqrt(-np.expm1(-0.2898) / 0.2898)])


@quick
@given(contracts, st.tuples(st.floats(-4, 4), st.floats(-4, 4)))
def test_nothing_leaks_on_the_forward_path(model, factors):
    shocked = model.shock(model.today(), np.array([factors[: len(model.factors)]]))
    for states in (model.today(), shocked, a_year_on(model, [factors])[0]):
        values = model.value(states, Paths(model.generator.forward_table(states.year)))
        assert abs(values.leakage[0, 0]) < 1e-11 * (abs(values.assets[0, 0]) + values.best_estimate[0, 0] + 1)


@both_contracts
def test_leakage_and_controls_have_a_mean_of_zero(model):
    values = value(model, a_year_on(model, [[-2, 1]])[0])
    assert_within_three_errors(values.leakage, 0)
    assert_within_three_errors(values.controls, 0, rounding=1e-9)


@both_contracts
def test_states_with_their_own_paths_are_valued_as_if_alone(model):
    states, _ = a_year_on(model, [[-2, 1], [1, -3]])
    table = table_of(model, FEW, year=1)
    together = model.value(states, Paths(table, common=False))
    for state, paths in enumerate(np.split(np.arange(8), 2)):
        alone = model.value(states.take(np.array([state])), Paths(table.take(paths)))
        np.testing.assert_array_equal(together.shareholders[state], alone.shareholders[0])


@both_contracts
def test_the_ledger_rolls_forward_and_adds_up_to_the_valuation(model):
    table = table_of(model, FEW)
    ledger, values = model.ledger(table), model.value(model.today(), Paths(table))
    assert {account.shape for account in ledger.values()} == {(11, 8)}
    assets, paid = ledger["market_assets"], ledger["benefits"] + ledger["to_shareholders"]
    grown = assets[:-1] * table.indices["equity"][1:] / table.indices["equity"][:-1]
    # The last year's balances are shown before they are paid out.
    np.testing.assert_allclose((grown - paid[1:])[:-1], assets[1:-1])
    np.testing.assert_allclose(grown[-1], paid[-1])
    np.testing.assert_allclose((ledger["deflator"] * ledger["benefits"]).sum(axis=0), values.best_estimate[0])
    np.testing.assert_allclose((ledger["deflator"] * ledger["to_shareholders"]).sum(axis=0), values.shareholders[0])


@pytest.mark.parametrize(
    "model",
    [ParticipatingContract(ParticipatingSettings(participation=0)), CliquetContract(CliquetSettings(participation=0))],
    ids=["participating", "cliquet"],
)
def test_without_participation_the_best_estimate_is_the_guaranteed_one(model):
    values = model.value(model.today(), Paths(model.generator.forward_table()))
    assert values.best_estimate[0, 0] == pytest.approx(model.guaranteed_value())
