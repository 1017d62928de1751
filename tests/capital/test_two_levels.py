"""A small model that is poor on purpose, in each method that corrects for its gap. The truth is the full model's."""

import numpy as np
import pytest

from scr_cli.capital import small_model
from scr_cli.capital.lsmc.experiment import Experiment
from scr_cli.capital.lsmc.sampling import Shifter
from scr_cli.capital.lsmc.settings import LsmcSettings
from scr_cli.capital.standard_formula import class_tests, revaluation
from scr_cli.capital.standard_formula.revaluation import Revaluer, SharedPaths
from scr_cli.models.company import company
from scr_cli.models.protocol import Paths
from scr_cli.models.reference.one_stock import CliquetSettings
from scr_cli.models.stress import Stress
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream
from tests.capital.test_small_model import varied_fund
from tests.capital.test_standard_formula import OLD
from tests.models.company.funds import random_fund, table_for
from tests.models.reference.cliquet_truth import WithPoorSmallModel, own_funds_at_year_1


@pytest.fixture
def poor(monkeypatch):
    """One class for each kind of contract, taken however badly it follows and however few the paths."""
    monkeypatch.setattr(company, "_CLASSES_OF_SMALL_PRODUCTS", (1,))
    monkeypatch.setattr(small_model, "_LARGEST_GAP", np.inf)
    monkeypatch.setattr(small_model, "FEWEST_PATHS", 0)
    monkeypatch.setattr(revaluation, "_CLASSES_IN_FULL", 0)
    monkeypatch.setattr(revaluation, "_WORK_IN_FULL", 0)


def test_lsmc_fits_and_validates_the_full_contract_on_another():
    terms = CliquetSettings()
    model, settings = WithPoorSmallModel(terms), LsmcSettings(fitting=8_192, degree=6, design="real_world")
    small = next(model.small_models())
    experiment = Experiment(Shifter(model), small, settings, 1, Threads())
    points = experiment.validate(np.array([[-2.4], [-2.0]]), 1.0)["own_funds"]
    truth = own_funds_at_year_1(terms, points.variables["equity"])
    missed = np.abs(own_funds_at_year_1(small.model.settings, points.variables["equity"]) - truth)
    assert np.all(np.abs(points.values - truth) < 4 * points.se)
    assert np.all(missed > 20 * points.se)
    assert np.all(np.abs(experiment.fit(settings).proxy(points.variables) - truth) < missed / 4)


@pytest.mark.parametrize("draws", ["sobol", "antithetic"])
def test_a_gap_that_is_the_same_on_every_path_is_added_whole_to_each_batch(draws):
    sample = Sampling(draws, 2_050, 16).sample
    shared = SharedPaths.of(sample)
    assert len(shared.places) == 128
    assert sample.mean(shared.corrected(np.zeros(2_050), np.full(128, 3.0))) == pytest.approx(3)


def test_each_scenario_of_the_formula_is_corrected_within_its_error(poor):
    model = varied_fund(40)
    table, sample = paths = table_for(model, 2_048)
    exposed = {"mortality": np.arange(40) % 2 == 0}
    stress = Stress(mortality=3.0, lapse=1.5, classes=exposed["mortality"])
    in_full = Revaluer(model, *paths)
    revaluer, stresses = in_full.on_small_model(exposed, is_quick=False), {"base": Stress(), "shock": stress}
    corrected, full = (each.revalue(stresses, Threads()).values["shock"] for each in (revaluer, in_full))
    assert revaluer.choice.classes == 2
    alone = revaluer.choice.small.model.stressed(Stress(mortality=3.0, lapse=1.5, classes=np.array([False, True])))
    uncorrected = alone.model.value(alone.model.today(), Paths(table), guarantees=True)
    for name in ("before_tax", "guaranteed"):
        gap = sample.estimate(getattr(corrected, name) - getattr(full, name))
        assert abs(gap.value) < 3.5 * gap.se
    gap = sample.estimate(corrected.guaranteed - full.guaranteed)
    assert abs(sample.mean(uncorrected.guaranteed[0] - full.guaranteed)) > 2 * 3.5 * gap.se


@pytest.mark.parametrize("seed", range(4))
def test_a_small_fund_of_any_products_feels_a_shock_to_deaths_as_the_full_one_does(seed):
    model = random_fund(seed, horizon=12, mixed=True)

    def effect(each):
        paths = Paths(each.generator.forward_table())
        base, shocked = (each.stressed(Stress(mortality=level)).model for level in (1.0, 0.5))
        return shocked.ledger(paths.table)["benefits"][1, 0] - base.ledger(paths.table)["benefits"][1, 0]

    assert effect(model.coarsened(1).model) == pytest.approx(effect(model), rel=0.1)


def test_many_classes_are_tested_through_a_small_model_and_keep_their_own_results():
    model = varied_fund(60)
    each_alone, in_groups = (
        class_tests.tested_classes(model, model.books(), OLD.life, table_for(model, 128), Threads(), effort).exposed[
            "lapse_up"
        ][0]
        for effort in (class_tests.Effort(None), class_tests.Effort(20))
    )
    assert 10 < each_alone.sum() < 50
    assert np.mean(in_groups == each_alone) > 0.9


def test_a_lean_table_gives_the_very_same_values():
    for seed in range(6):
        mixed = random_fund(seed, horizon=12, mixed=True)
        draws = mixed.generator.draw(Sampling("sobol", 16), Stream(1, "test"))
        whole, lean = (mixed.generator.table(draws, is_lean=is_lean) for is_lean in (False, True))
        values = [mixed.value(mixed.today(), Paths(table)).shareholders for table in (whole, lean)]
        assert np.array_equal(*values)


def test_the_steps_use_it_say_so_and_give_the_full_models_figures(scr, closing, poor):
    settings = {
        "model__horizon": 6,
        "scenarios__paths": 2_048,
        "standard_formula": {"both_regimes": False},
        "lsmc": {"fitting": 4_096, "degree": 2, "outer": 4_000, "validation": {"paths": 256}},
        "orsa": {"years": 2, "outer": 200, "fitting": 400, "degree": 1, "validation_paths": 8, "premiums": [3e8]},
    }
    figures = {"accelerate": "scr", "lsmc": "scr", "standard-formula": "scr", "orsa": "overall_solvency_need"}
    for step, figure in figures.items():
        off = {f"{step.replace('-', '_')}__small_model": False}
        full = scr(step, closing, "--json", **settings, **off).summary
        small = scr(step, closing, "--json", **settings).summary
        assert ("small_classes" in small, "small_classes" in full) == (True, False)
        assert small[figure] == pytest.approx(full[figure], rel=1e-12 if step == "accelerate" else 0.004)
