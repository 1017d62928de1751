"""The standard formula's shortcuts, each against the calculation that does without it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from scr_cli.capital.filed.quick import FIGURES, filed_figures, quick_figures
from scr_cli.capital.inner import InnerPaths
from scr_cli.capital.standard_formula import calculation, class_tests, revaluation
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import Stress
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import Afresh
from tests.capital.test_small_model import varied_fund
from tests.capital.test_standard_formula import OLD
from tests.conftest import ROOT
from tests.models.company.funds import random_fund, table_for

COMMON = InnerPaths(Sampling("sobol", 512, 16), Stream(0, "test"), year=0, common=True)


@cache
def sample_company():
    config = load_config(ROOT / "configs" / "company.yaml", ["model.horizon=30", "calibrate=false", "history=false"])
    return Afresh.of(Closing(config), ONE_THREAD).situation


@pytest.fixture
def verdicts(monkeypatch):
    """What each quick calculation spares. It takes a small model, however few the classes."""
    monkeypatch.setattr(revaluation, "_CLASSES_IN_FULL", 0)
    found, judge = [], calculation.spared_in
    monkeypatch.setattr(calculation, "spared_in", lambda *given: found.append(judge(*given)) or found[-1])
    return found


@pytest.mark.parametrize(("premiums", "caps_are_slack"), [(350e6, True), (35e9, False)])
def test_a_quick_calculation_loses_nothing_by_what_it_spares(verdicts, monkeypatch, premiums, caps_are_slack):
    """Large premiums bring the operational charge to its cap, which rests on the gross losses."""
    today = sample_company()
    today = replace(today, settings=today.settings.model_copy(update={"earned_premiums": premiums}))
    (sparing,) = today.sparing_formulas(COMMON, ONE_THREAD, [today.settings])
    assert sparing.small_classes < 30
    assert verdicts[0].scenarios and verdicts[0].gross_losses == caps_are_slack
    monkeypatch.setattr(revaluation, "_CLASSES_IN_FULL", 1_000)
    whole = today.quick_formula(COMMON, ONE_THREAD)
    assert whole.small_classes is None
    for name in FIGURES:
        assert sparing.figures[name].value == pytest.approx(whole.figures[name].value, abs=whole.figures[name].se / 2)
        assert sparing.figures[name].se < 1.25 * whole.figures[name].se


def test_calculations_that_share_their_work_give_the_bits_of_those_that_do_not(verdicts):
    today = sample_company()
    variants = [today.settings.with_equity_adjustment(size) for size in (-0.05, 0.08)]
    together = today.sparing_formulas(COMMON, ONE_THREAD, variants)
    alone = [quick_figures(COMMON, replace(today, settings=settings)) for settings in variants]
    assert list(map(filed_figures, together)) == alone
    assert together[0].figures["scr"].value < together[1].figures["scr"].value


@pytest.mark.parametrize("seed", range(3))
def test_a_fall_that_is_not_tested_has_the_verdict_that_a_test_gives(seed, monkeypatch):
    model = random_fund(seed, horizon=12, mixed=True)
    given = model, model.books(), OLD.life, table_for(model, 64), ONE_THREAD, class_tests.Effort(None, paths=64)
    inferred = class_tests.tested_classes(*given)
    monkeypatch.setattr(class_tests, "_OPPOSITES", {})
    tested = class_tests.tested_classes(*given)
    assert inferred.paths < 0.9 * tested.paths
    for shock in ("lapse_down", "longevity"):
        assert np.array_equal(inferred.exposed[shock], tested.exposed[shock])


def test_only_a_stress_that_changes_nothing_is_said_to():
    model = varied_fund(5)
    nobody, no_line = np.zeros(5, bool), np.zeros(len(model.assets.id))
    idle = [Stress(losses=no_line), Stress(lapse=1.5, classes=nobody), Stress(mass_lapse=0.4, classes=nobody)]
    felt = [Stress(losses=no_line + 1e-6), Stress(lapse=1.5), Stress(mass_lapse=0.4), Stress(mortality=1.1)]
    felt += [Stress(expenses=1.1), Stress(expense_inflation=0.01), Stress(defaults=no_line + 1)]
    assert all(model.stressed(stress).changes_nothing for stress in idle)
    assert not any(model.stressed(stress).changes_nothing for stress in felt)


def test_a_scenario_with_no_shock_does_not_take_the_place_of_the_base_case():
    model = varied_fund(5)
    found = revaluation.Revaluer(model, *table_for(model, 16)).revalue({"base": Stress(), "nil": Stress()}, ONE_THREAD)
    assert found.values["nil"] is found.values["base"]


def test_a_small_model_feels_no_vanishing_shock_to_deaths_once_units_have_moved():
    model = next(each for seed in range(20) if (each := random_fund(seed, horizon=12, mixed=True)).class_count > 5)
    ((name, own),) = model.funds.items()
    moved = replace(own, products={**own.products, "savings": own.savings.scaled(1.0, 0.3)})
    small = type(model)({name: moved}).coarsened(1).model
    base, shocked = (small.stressed(Stress(mortality=level)).model for level in (1.0, 1 + 1e-12))
    paths = Paths(small.generator.forward_table())
    assert shocked.value(shocked.today(), paths).shareholders == pytest.approx(
        base.value(base.today(), paths).shareholders
    )
