"""Random companies that mix all the products: against the twin, and against what must always hold."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.models.company.states import inside
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import Stress
from tests.models.company.funds import company_of, only, random_fund, table_for
from tests.models.company.test_twin import PATHS, gap, twin_of

seeds = st.integers(0, 2**32)
stresses = st.sampled_from([None, None, "mass_lapse", "negative_rates", "runs_empty"])
factor_rows = st.lists(st.floats(-3, 3), min_size=9, max_size=9)


def exactly_merged(seed, stress=None):
    """As it is if it claims to merge exactly, and else the reference against which its merging is measured."""
    model = random_fund(seed, stress, mixed=True)
    reference = model.unrounded()
    assert reference is None or reference.is_exact
    return RegulatedCompany(reference.model.funds) if reference else model


def random_company(seed, stress):
    first = only(random_fund(seed, stress, mixed=True))
    second = only(random_fund(seed + 1, mixed=True))
    settings = second.settings.model_copy(update={"taxes": first.settings.taxes})
    basis = first.basis
    return company_of(first, second.build(second.portfolio, settings, basis.curve, basis.real_world, basis.dynamics))


companies = st.builds(random_company, seeds, stresses)


@given(seeds, stresses)
@example(57, None)  # A death floor in a product that has no units.
def test_the_kernel_equals_a_twin_that_merges_nothing(seed, stress):
    model = exactly_merged(seed, stress)
    assert gap(model, model.today(), twin_of(model)) < 1e-9


@given(seeds, factor_rows, st.sampled_from([0, 1]))
def test_so_it_does_after_an_instant_shock_or_a_real_world_year(seed, factors, years):
    """Deaths at another level are interpolated."""
    model, factors = exactly_merged(seed), np.array(factors)
    states = model.advance(model.today(), factors[None])[0] if years else model.shock(model.today(), factors[None])
    twin = twin_of(model)
    twin.move(model.factors.columns(factors), years)
    assert gap(model, states, twin) < 1e-5


@given(seeds, stresses)
def test_so_does_the_guaranteed_part(seed, stress):
    model = exactly_merged(seed, stress)
    (table, _), twin, fund = table_for(model, PATHS), twin_of(model), only(model)
    twin.value(table)
    # The product takes off two control variates: known flows, deflated, less their price; and the gains on units.
    deflator = table.deflator[1:]
    surprises = deflator - model.generator.curve.prices[1 : len(deflator) + 1, None]
    known = fund.structural_guaranteed_flows(inside(model.today(), "f"))[:, None]
    opening_units, grown_units = np.moveaxis(twin.guaranteed_units, 1, 0)
    unit_gains = deflator * grown_units - table.deflator[:-1] * opening_units
    expected = (twin.guaranteed_flows * deflator - known * surprises - unit_gains).sum(axis=0)
    guaranteed = model.value(model.today(), Paths(table), guarantees=True).guaranteed[0]
    assert np.abs(guaranteed - expected).max() < 1e-9 * model.assets.market_value.sum()


def test_the_random_funds_have_every_product_and_some_merge_exactly():
    models = [random_fund(seed, mixed=True) for seed in range(40)]
    exact = [only(model) for model in models if model.unrounded() is None]
    assert any(len(fund.savings.points.id) > fund.savings.class_count and fund.portfolio.units for fund in exact)
    for product in ("annuities", "conversions"):
        assert any(only(model).products[product].class_count > 1 for model in models)


@given(companies)
def test_the_invariants_hold_on_every_path(company):
    books = company.ledger(table_for(company, 8)[0], detailed=True)
    rounding = 1e-9 * (books["market_assets"] + books["units"])[0, 0]
    for name, fund in company.funds.items():
        own = {key.removeprefix(f"{name}."): values for key, values in books.items() if key.startswith(f"{name}.")}
        assert np.abs(own["book_assets"] - own["book_liabilities"]).max() < rounding
        for account in ("ppb", "units", "floor_claims", "annuities", "premiums", "unit_benefits", "surrenders"):
            assert own[account].min() > -rounding
        for number, guarantees in enumerate(fund.terms.classes["guaranteed_rate"].T):
            assert own[f"class_{number}_reserve"].min() >= 0
            assert np.all(own[f"class_{number}_credited_rate"][1 : len(guarantees) + 1] >= guarantees[:, None])
        due = own[f"ppb_{fund.settings.ppb_years}"][: fund.settings.horizon]
        above_guarantees = own["credited_interest"] + own["cash_bonus"] - own["guaranteed_interest"]
        assert np.all(above_guarantees[1 : len(due) + 1] >= due - rounding)


@given(companies)
def test_the_products_add_up_to_the_best_estimate(company):
    table = table_for(company, 4)[0]
    books, values = company.ledger(table), company.value(company.today(), Paths(table))
    by_product = [books[f"{fund}.{product}.best_estimate"][-1] for fund, product in company.opening().products]
    assert sum(by_product) == pytest.approx(values.best_estimate[0], abs=1e-9 * values.assets[0, 0])


@given(companies, factor_rows)
def test_nothing_leaks_on_the_forward_path(company, factors):
    today, factors = company.today(), np.array([factors])
    stress = Stress(falls={"equity_type_1": 0.4}, mortality=0.8, lapse=1.5, mass_lapse=0.4, expenses=1.1)
    stressed = company.stressed(stress).model
    for model, states in (
        (company, today),
        (company, company.shock(today, factors)),
        (company, company.advance(today, factors)[0]),
        (stressed, stressed.today()),
    ):
        values = model.value(states, Paths(model.generator.forward_table(states.year)))
        assert abs(values.leakage[0, 0]) < 1e-9 * company.assets.market_value.sum() + 1e-9 * abs(values.assets[0, 0])


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_stochastic_leakage_is_within_three_standard_errors(seed):
    company = random_company(seed, None)
    table, sample = table_for(company, 2_000, seed=seed)
    leakage = sample.estimate(company.value(company.today(), Paths(table)).leakage[0])
    assert abs(leakage.value) <= 3 * leakage.se


@given(seeds)
def test_a_state_has_the_same_bits_whether_or_not_its_neighbours_share_its_mortality(seed):
    model = random_fund(seed, mixed=True)
    paths, levels = Paths(table_for(model, PATHS)[0]), np.array([1.13, 0.9])
    states = model.today().repeated(2).changed({"mortality_level": levels, "longevity_level": levels})
    first = model.today().changed({"mortality_level": levels[:1], "longevity_level": levels[:1]})
    together, alone = model.value(states, paths), model.value(first, paths)
    assert np.array_equal(together.best_estimate[0], alone.best_estimate[0])
