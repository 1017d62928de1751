"""The symmetric adjustment follows equity, after an instant move and over the plan."""

from pathlib import Path

import numpy as np
import pytest

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.filed.instant import Branches, InstantCover
from scr_cli.capital.filed.state_stresses import ADJUSTMENT, TYPE_1, adjustment_variable, market_stresses, under_stress
from scr_cli.capital.lsmc.what_if import InstantProxy
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.symmetric_adjustment import in_year
from scr_cli.capital.steering.ratio_proxy import RatioProxy, adjustment_terms
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.market.move import Move
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.expressions import Expression
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import Afresh, mover_of, sobol_paths
from scr_cli.steps.shared.proxy_tables import formula_table
from tests.capital.test_formula_products import UNITS
from tests.capital.test_own_funds import FIXED, plain
from tests.capital.test_standard_formula import OLD
from tests.inputs.small_fund import ASSETS, edited
from tests.models.company.funds import line
from tests.steering.moves import factors_of

FROZEN = {"standard_formula__symmetric_adjustment_follows_equity": False}
QUICK = {"defaults": False, "reverse": [], "paths": 64}


def fall_to(adjustment, equity=-0.25):
    return {"equity": equity, "symmetric_adjustment": adjustment}


def test_equity_down_equals_a_move_that_sets_the_adjustment_by_hand(run):
    named = {"by hand": fall_to(-0.0975), "still": fall_to(0.05)}
    found = run("sensitivities", sensitivities=QUICK | {"defaults": True, "scenarios": named}).summary["scenarios"]
    assert found["equity_down"] == found["by hand"]
    assert found["equity_down"]["scr"] < found["still"]["scr"]
    scenarios = named | {"down": {"equity": -0.25}}
    frozen = run("sensitivities", sensitivities=QUICK | {"scenarios": scenarios}, **FROZEN).summary["scenarios"]
    assert (frozen["down"], frozen["by hand"]) == (found["still"], found["by hand"])


def test_a_move_starts_from_the_unbounded_adjustment(run):
    """The index is 1.48 times its mean, and then 1.11 times."""
    moves = QUICK | {"scenarios": {"down": {"equity": -0.25}, "by hand": fall_to(0.015)}}
    at_bound = {"standard_formula__symmetric_adjustment": 0.1}
    assert "is at its bound" in run("standard-formula", **at_bound).err
    found = run("sensitivities", sensitivities=moves, standard_formula__unbounded_symmetric_adjustment=0.2, **at_bound)
    assert found.summary["scenarios"]["down"] == found.summary["scenarios"]["by hand"]
    assert "symmetric_adjustment" not in found.err
    assert "bounds bring to 0.05" in run("check", standard_formula__unbounded_symmetric_adjustment=0.2).err


def test_what_if_in_full_is_a_closing_with_the_moved_adjustment(run, scr):
    weights = {"model__investment__target_weights": {"equity": 0.13, "property": 0, "cash": 0.05}}
    run("standard-formula", **weights)
    found = scr("what-if", "out/fund", "--full", "--move", "equity=-20%", "--json").summary
    fallen = {"assets.csv": edited(ASSETS, "24000000,30000000", "24000000,24000000")}
    by_hand = run("standard-formula", fallen, standard_formula__symmetric_adjustment=-0.068, **weights).summary
    assert found["regulatory_scr"] == pytest.approx(by_hand["scr"], rel=1e-6)


def test_a_state_after_a_move_has_the_equity_charge_of_the_whole_formula(run):
    run("check")
    closing, paths = Closing(load_config(Path("fund.yaml"), [])), sobol_paths(256, Stream(0, "test"))
    afresh = Afresh.of(closing, ONE_THREAD)
    today, factors = afresh.situation, factors_of(closing.model.factors, equity=-0.2)
    formula = today.quick_formula(paths, ONE_THREAD)
    known = InstantCover.of(today, afresh.figures(today, ONE_THREAD), formula, paths, ONE_THREAD)((0, factors[None]))
    (part,) = formula.parts
    moved = (
        mover_of(closing).after(today, Move.of_factors(closing.model.factors, factors)).quick_formula(paths, ONE_THREAD)
    )
    assert known[f"{part}/{ADJUSTMENT}"] == pytest.approx(-0.068)
    assert known[f"{part}/{TYPE_1}"] == pytest.approx(moved.assembly["modelled_net_losses"][TYPE_1], rel=0.05)


def test_the_stored_proxy_follows_the_kinks_at_the_bounds():
    """On a made-up SCR, which is the type 1 shock itself."""
    law = plain([FIXED], [line("equity_type_1", 1200, 1200)]).factors
    place, today = law.names.index("equity"), Situation(None, None, OLD, FormulaSettings(symmetric_adjustment=0.05), "")

    def shock(factors):
        return 0.39 + np.clip((1.18 * np.exp(0.18 * factors[:, place]) - 1.08) / 2, -0.1, 0.1)

    def roughly(factors):
        cover = Coverage(np.ones(len(factors)), 1 + 0.1 * factors[:, place], shock(factors))
        return Branches(cover, cover, 1 + 0.1 * factors[:, place])

    fit = RatioProxy.fitted(law, roughly, 100, np.random.default_rng(0), adjustment_terms(today, law)).fits["scr_up"]
    table, scaling = formula_table({"scr": fit}), fit.proxy.regressors
    terms = [Expression(term) for term in table["term"].tolist()]
    stored = InstantProxy(law.units, scaling.centres, scaling.half_widths, terms, table["coefficient"], 5)
    moves = np.outer(np.linspace(-3, 3, 25), np.eye(len(law))[place])
    assert stored(moves) == pytest.approx(shock(moves), abs=1e-6)


def test_each_state_loses_its_own_share_of_equity_and_of_units():
    model = plain([FIXED, UNITS], [line("equity_type_1", 1200, 1200)], unit_linked={"mix": {"equity": 1}})
    factors = np.array([factors_of(model.factors, equity=move) for move in (-0.4, -0.1, 0, 0.3)])
    states = model.shock(model.today().repeated(4), factors)
    stress = market_stresses(model, OLD, FormulaSettings(symmetric_adjustment=0.05), ["equity"])[TYPE_1]
    before, after = model.variables(states), model.variables(under_stress(model, states, stress))
    for name in ("assets", "units"):
        assert 1 - after[name] / before[name] == pytest.approx([0.29, 0.39 - 0.009, 0.44, 0.49])


def test_a_fall_fades_from_the_adjustment_as_the_mean_follows_the_price_index():
    """Prices were flat, fall by 15% over the first year, and stay there: dividends of 2.5% are the whole return."""
    model = plain([FIXED], [line("equity_type_1", 1200, 1200)])
    stresses = market_stresses(model, OLD, FormulaSettings(symmetric_adjustment=-0.04), ["equity"])
    states, found = model.today(), []
    for growth in (0.85, 1, 1, 1):
        factors = np.zeros((1, len(model.factors)))
        factors[0, model.factors.names.index("equity")] = (np.log(growth / 0.975 / 1.03) - 0.04 + 0.18**2 / 2) / 0.18
        states, _ = model.advance(states, factors)
        found.append(adjustment_variable(stresses, states)[ADJUSTMENT][0])
    means = np.array([0.975, 0.925, 0.875, 0.85])
    assert found == pytest.approx(np.maximum((0.85 / means - 1.08) / 2, -0.1))


@pytest.mark.parametrize("year", [1, 2, 3, 5])
def test_the_mean_of_a_steady_rise_is_that_of_its_days(year):
    def index(dates):
        return 1 + 0.1 * dates

    def by_days(date):
        return (index(date) / index(np.linspace(date - 3, date, 1_096)).mean() - 1.08) / 2

    levels = index(np.maximum(year - np.arange(4.0), 0))[None]
    assert in_year(by_days(0), year, levels) == pytest.approx(by_days(year))


@pytest.mark.parametrize("shocks", [None, ["equity"]])
def test_the_adjustment_softens_a_crash_in_the_plan(run, table, shocks):
    plan = {"years": 1, "outer": 200, "fitting": 100, "degree": 2, "validation_paths": 8, "shocks": shocks}
    plan["stresses"] = {"crash": {1: {"equity": -0.3}}}

    def after_crash(**changes):
        run("orsa", orsa=plan, standard_formula__regime=2016, **changes)
        rows = table("orsa/stresses")
        return rows["scr"][rows["name"] == "crash"][0]

    following = after_crash()
    assert following == pytest.approx(after_crash(standard_formula__symmetric_adjustment=-0.1, **FROZEN), rel=0.03)
    assert following < after_crash(**FROZEN) / 1.03
