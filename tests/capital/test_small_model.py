"""The small model: how closely it follows, when it is chosen, and that a poor one is corrected."""

from dataclasses import replace

import numpy as np
import pytest

from scr_cli.capital import small_model
from scr_cli.capital.adaptive.allocation import Source, paths_to_reach, shares_of_more
from scr_cli.capital.small_model import choose_small_model
from scr_cli.market.curve import Curve
from scr_cli.models.protocol import Paths
from scr_cli.models.reference.one_stock import CliquetSettings
from tests.capital.test_adaptive import adaptive
from tests.inputs.small_fund import POINTS
from tests.models.company import funds
from tests.models.company.funds import bond, line, random_fund, table_for
from tests.models.reference.cliquet_truth import WithPoorSmallModel


def varied_fund(count=300):
    random = np.random.default_rng(0)
    points = [
        {"reserve": 1000 / count, "guaranteed_rate": random.choice([0, 0.01, 0.035]), "age": random.integers(40, 90)}
        | {"charge": random.uniform(0.004, 0.009), "last_credited_rate": random.uniform(0.02, 0.036)}
        for _ in range(count)
    ]
    lines = [*(bond(90, 90, 0.03, years) for years in range(1, 11)), line("equity_type_1", 200, 220)]
    return funds.fund(points, lines, Curve.flat(0.028), horizon=15)


def test_a_dozen_classes_follow_three_hundred_path_for_path():
    model = varied_fund()
    small, paths = choose_small_model(model, model.small_models()).small, Paths(table_for(model, 256)[0])
    full, coarse = (each.value(each.today(), paths).shareholders for each in (model, small.model))
    assert (model.class_count, small.classes) == (300, 12)
    assert 0 < np.std(full - coarse) < 0.01 * np.std(full)


def test_one_that_does_not_follow_is_refined_or_given_up(monkeypatch):
    model = varied_fund()

    def classes(largest_gap):
        monkeypatch.setattr(small_model, "_LARGEST_GAP", largest_gap)
        small = choose_small_model(model, model.small_models()).small
        return small and small.classes

    found = [classes(gap) for gap in np.geomspace(1e-2, 1e-6, 9)]
    assert (found[0], found[-1]) == (12, None)
    assert 96 in found


@pytest.mark.parametrize("seed", range(8))
def test_a_small_fund_of_any_products_keeps_its_amounts_and_its_books(seed):
    model = random_fund(seed, horizon=8, mixed=True)
    small = model.coarsened(1).model
    before, after = (each.variables(each.today()) for each in (model, small))
    for name in ("assets", "reserves", "units", "credited_rate"):
        assert after[name] == pytest.approx(before[name])
    books = small.ledger(table_for(small, 16)[0])
    assert books["book_assets"] == pytest.approx(books["book_liabilities"], abs=1e-6)
    full, coarse = (each.value(each.today(), Paths(each.generator.forward_table())) for each in (model, small))
    assert coarse.leakage == pytest.approx(0, abs=1e-6)
    assert coarse.best_estimate == pytest.approx(full.best_estimate, rel=0.03)


def test_the_gap_of_a_poor_small_model_is_corrected_and_its_error_counted(monkeypatch):
    monkeypatch.setattr(small_model, "_LARGEST_GAP", np.inf)
    found = adaptive(WithPoorSmallModel(CliquetSettings()), budget=100_000)
    half_width = np.ptp(found.standing.requirement.interval) / 2
    assert abs(found.gap_of_scr.value) > 5 * half_width
    assert abs(found.standing.requirement.scr - 232.323426) < 1.5 * half_width
    assert (
        abs(found.standing.requirement.today.own_funds.value + 166.250323)
        < 3.5 * found.standing.requirement.today.own_funds.se
    )
    assert found.standing.requirement.errors["small_model"][0] > 0
    assert sum(found.paths.values()) <= 100_000


def test_paths_go_by_the_root_of_variance_over_cost():
    sources = {"a": Source(2.0, 100), "b": Source(2.0, 100, cost=4), "c": Source(0.01, 100)}
    assert shares_of_more(sources, 700) == pytest.approx({"a": 500, "b": 200, "c": 0})
    two = {"a": sources["a"], "b": replace(sources["b"], cost=1)}
    assert paths_to_reach(two, half_width=np.sqrt(2)) == pytest.approx(600)


def test_the_step_uses_it_and_says_so(scr, closing):
    settings = {"model__horizon": 4, "adaptive": {"budget": 100_000, "degree": 2, "outer": 131_072}}
    small = scr("adaptive", closing, "--json", **settings).summary
    full = scr("adaptive", closing, "--json", **settings, adaptive__small_model=False).summary
    assert (small["small_classes"], "small_classes" in full, "small_model" in small["interval_by_source"]) == (12, 0, 1)
    assert abs(small["scr"] - full["scr"]) < np.ptp(full["scr_interval"])


def test_policies_too_varied_to_merge_are_rounded_and_the_effect_is_measured(fund):
    random = np.random.default_rng(0)
    terms = zip(random.uniform(0.004, 0.009, 6_000), random.uniform(0.02, 0.03, 6_000), strict=True)
    rows = [f"P{n},M,60,12,1,{2e8 / 6_000},0.01,0.9,{charge:.6f},{rate:.6f}" for n, (charge, rate) in enumerate(terms)]
    points = "\n".join([POINTS.splitlines()[0], *rows])
    outcome = fund({"points.csv": points}, "--json", command="run-alm", model__horizon=5)
    assert "too varied to merge exactly" in outcome.err
    assert 0 < abs(outcome.summary["rounding_effect"]) < 1e-4 * outcome.summary["own_funds"]
