import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.models.company.settings.savings import DynamicLapses
from scr_cli.models.protocol import Paths
from tests.models.company.funds import only, random_fund, table_for, typical_fund
from tests.models.company.twin import Twin

PATHS = 6
seeds = st.integers(0, 2**32)
stresses = st.sampled_from([None, None, "mass_lapse", "negative_rates", "runs_empty"])
factor_rows = st.lists(st.floats(-4, 4), min_size=8, max_size=8)


def twin_of(model):
    fund, market = only(model), model.generator
    return Twin(fund.portfolio, fund.settings, market.curve, model.real_world, PATHS, dynamics=market.dynamics)


def gap(model, states, twin):
    """The largest gap in assets, best estimate, tax or shareholders' value, as a share of assets."""
    table, _ = table_for(model, PATHS, states.year)
    values = model.value(states, Paths(table))
    ours = np.concatenate([values.assets, values.best_estimate, values.tax, values.shareholders])
    return np.abs(ours - twin.value(table)).max() / model.assets.market_value.sum()


@given(seeds, stresses)
def test_the_kernel_equals_its_twin(seed, stress):
    model = random_fund(seed, stress)
    assert gap(model, model.today(), twin_of(model)) < 1e-9


@given(seeds, st.lists(factor_rows, min_size=1, max_size=2))
def test_the_kernel_equals_its_twin_after_real_world_years(seed, years):
    model = random_fund(seed)
    states, twin = model.today(), twin_of(model)
    years = np.array(years)
    # Merging is exact only for a mortality move made today.
    years[1:, model.factors.names.index("mortality")] = 0
    for factors in years:
        states, flow = model.advance(states, factors[None])
        expected = twin.move(model.factors.columns(factors), years=1)
        assert flow[0] == pytest.approx(expected[0], abs=1e-6 * model.assets.market_value.sum())
    assert gap(model, states, twin) < 1e-6


@given(seeds, factor_rows)
def test_the_kernel_equals_its_twin_after_an_instant_shock(seed, factors):
    model, factors = random_fund(seed), np.array(factors)
    twin = twin_of(model)
    twin.move(model.factors.columns(factors), years=0)
    assert gap(model, model.shock(model.today(), factors[None]), twin) < 1e-6


def test_the_random_funds_do_merge():
    model = max(map(random_fund, range(10)), key=lambda each: len(only(each).savings.merged.members))
    assert model.class_count < 0.7 * len(only(model).savings.merged.members)


@given(seeds, stresses)
def test_the_guaranteed_part_follows_each_paths_own_exits(seed, stress):
    model = random_fund(seed, stress)
    (table, _), twin, scale = table_for(model, PATHS), twin_of(model), model.assets.market_value.sum()
    twin.value(table)
    years = slice(1, table.years + 1)
    # The product takes off a control variate: the same flows under structural lapses, deflated, less their price.
    structural = twin_of(model)
    structural.rules = only(model).settings.model_copy(
        update={
            "lapses": only(model).settings.lapses.model_copy(update={"dynamic": DynamicLapses(minimum=0, maximum=0)})
        }
    )
    structural.value(table)
    surprises = table.deflator[years] - model.generator.curve.prices[years, None]
    expected = (twin.guaranteed_flows * table.deflator[years] - structural.guaranteed_flows * surprises).sum(axis=0)
    guaranteed = model.value(model.today(), Paths(table), guarantees=True).guaranteed[0]
    assert np.abs(guaranteed - expected).max() < 1e-9 * scale


@given(seeds, stresses)
def test_discretionary_benefits_are_not_negative_beyond_sampling_error(seed, stress):
    model = random_fund(seed, stress)
    table, sample = table_for(model, 256)
    values = model.value(model.today(), Paths(table), guarantees=True)
    benefits = sample.estimate(values.best_estimate[0] - values.guaranteed[0])
    assert benefits.value > -3.5 * benefits.se - 1e-9 * values.assets[0, 0]


def test_asking_for_the_guaranteed_part_changes_nothing_else():
    model = typical_fund()
    paths = Paths(table_for(model, PATHS)[0])
    plain, asked = (model.value(model.today(), paths, guarantees) for guarantees in (False, True))
    assert (plain.guaranteed, plain.shareholders.tolist()) == (None, asked.shareholders.tolist())
