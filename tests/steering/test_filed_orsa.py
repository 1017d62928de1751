"""The ORSA on the ratio that is filed, with stresses and actions."""

import math

import numpy as np
import pytest

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.actions import Actions, Taken
from tests.inputs.small_fund import ASSETS, POINTS, SAMPLE_DATA, edited

PLAN = {"years": 2, "outer": 200, "fitting": 300, "degree": 2, "validation_paths": 8}
COMPANY = f"""\
valuation_date: 2025-12-31
market: {{ curve: curve.csv }}
scenarios: {{ paths: 256, real_world: 10 }}
model:
  horizon: 8
  mortality: {SAMPLE_DATA}/mortality.csv
  funds:
    open:
      model_points: points.csv
      assets: assets.csv
      opening:
        ppb: [4e6]
        shareholders_equity: 3e6
        subordinated_debt:
          - {{ name: A, tier: restricted_1, nominal: 5e6, coupon: 0.05, maturity: 9 }}
          - {{ name: B, tier: 2, nominal: 4e6, coupon: 0.05, maturity: 9 }}
    fenced:
      ring_fenced: true
      model_points: points.csv
      assets: rich.csv
      opening: {{ shareholders_equity: 56e6 }}
standard_formula:
  surplus_funds: economic
  foreseeable_dividends: 1e6
  justified_tax_relief: 5e5
  earned_premiums: 3e7
  outside:
    term: {{ kind: protection, assets: 3e6, best_estimate: 1e6, risk_margin: 2e5, charges: {{ mortality: 2e6 }} }}
"""
FILES = {"fund.yaml": COMPANY, "rich.csv": edited(ASSETS, "12000000,12000000", "52000000,52000000")}


@pytest.mark.parametrize("tax", ["temporary_differences", "projected"])
def test_year_0_is_the_regulatory_ratio_with_all_that_the_filing_has(run, table, tax):
    changes = {
        "orsa": PLAN | {"years": 1},
        "standard_formula__deferred_tax": tax,
        "standard_formula__both_regimes": False,
    }
    orsa, formula = (run(step, FILES, **changes).summary for step in ("orsa", "standard-formula"))
    assert formula["parts"]["fenced"]["restriction"] > 0
    for ours, theirs in (
        ("regulatory_ratio",) * 2,
        ("scr_today", "scr"),
        ("eligible_own_funds",) * 2,
        ("own_funds",) * 2,
    ):
        assert orsa[ours] == pytest.approx(formula[theirs], rel=1e-10)
    years = table("orsa/years")
    assert (years["year"][0], years["q50"][0]) == (0, pytest.approx(formula["regulatory_ratio"]))
    assert not any("not the regulatory one" in warning for warning in orsa["warnings"])


def test_a_still_year_ends_on_the_next_closings_ratio(run, table):
    """With no volatility, no profit sharing and cash alone, next year's files can be written down."""
    cash = "id,kind,book_value,market_value,rating,issuer\nT,cash,{0},{0},AAA,Bank\n"
    points = POINTS.splitlines()[0] + "\nP,M,{},12,{},{},0.02,0,0,0.02\n"
    flat = "maturity,spot\n" + "".join(f"{years},0.02\n" for years in range(1, 151))
    lives = "age,male,female\n" + "".join(f"{age},{1e5 * 0.97**age},{1e5 * 0.97**age}\n" for age in range(111))
    changes = {
        "market__rates__volatility": 0,
        "market__real_world": {"factors": ["equity"]},
        "model__mortality": "lives.csv",
        "model__lapses": {"structural": [0.1], "dynamic_weight": 0},
        "model__taxes": {"corporate": 0, "social_levies": 0},
        "model__expenses__on_reserves": 0.004,
        "standard_formula__regime": 2016,
    }

    def files(age, kept, equity):
        reserve = 2e8 * kept * 1.02 ** (age - 50)
        return {
            "points.csv": points.format(age, 1000 * kept, reserve),
            "assets.csv": cash.format(reserve + equity),
            "curve.csv": flat,
            "lives.csv": lives,
        }

    plan = PLAN | {"years": 1, "stresses": {"none": {1: {"equity": 0}}}}
    outcome = run(
        "orsa", files(50, 1, 2e7), orsa=plan, model__opening={"ppb": [], "shareholders_equity": 2e7}, **changes
    )
    assert outcome.code in (0, 3), outcome.err
    year = {key: column[0] for key, column in table("orsa/stresses").items()}
    # Equity earns 400,000 and costs are 800,000. Shareholders make that good, which the plan does not count.
    later = run(
        "standard-formula",
        files(51, 0.9 * 0.97, 2e7),
        model__opening={"ppb": [], "shareholders_equity": 2e7},
        model__horizon=9,
        **changes,
    ).summary
    assert year["own_funds"] == pytest.approx(later["own_funds"] - 4e5, rel=0.002)
    assert year["eligible_own_funds"] == pytest.approx(later["eligible_own_funds"] - 4e5, rel=0.005)
    assert year["scr"] == pytest.approx(later["scr"], rel=0.04)


def test_stresses_hurt_and_actions_help(run, table):
    actions = {"no_dividend": {"below": 1.2}, "less_equity": {"below": 0.8, "by": 0.5}}
    actions["new_capital"] = {"below": 0.8, "up_to": 1.3, "at_most": 4e6}
    plan = PLAN | {"stresses": {"crash": {1: {"equity": -0.4}}}, "actions": actions, "nested": True, "nested_inner": 32}
    summary = run("orsa", orsa=plan | {"fitting": 1500}, standard_formula__regime=2016).summary
    assert summary["nested_need_whole_path"] == pytest.approx(summary["need_whole_path"], rel=0.03)
    assert summary["breach_with_actions"] <= summary["breach"]

    rows = table("orsa/stresses")
    central, crash, managed = (
        {key: column[(rows["name"] == name) & (rows["with_actions"] == acts)] for key, column in rows.items()}
        for name, acts in (("central", False), ("crash", False), ("crash", True))
    )
    assert crash["ratio"][0] < 0.8 < central["ratio"][0]
    assert (managed["less_equity"].tolist(), managed["new_capital"].tolist()) == ([False, True], [0, 4e6])
    assert managed["scr"][0] == crash["scr"][0]
    assert managed["scr"][1] < 0.9 * crash["scr"][1]
    assert managed["eligible_own_funds"][1] > crash["eligible_own_funds"][1] + 3e6

    plain, acting = table("orsa/years"), table("orsa/years_with_actions")
    assert 0 < acting["less_equity"][2] < 1
    assert acting["q05"][2] > plain["q05"][2] + 0.05


def test_the_fewest_fitting_paths_give_proxies_that_stay_near_full_valuations(run, table):
    """They are linear, and so miss by a few percent."""
    plan = {"years": 3, "outer": 200, "fitting": 100, "validation_paths": 8, "nested": True, "nested_inner": 32}
    summary = run("orsa", orsa=plan, standard_formula__regime=2016).summary
    assert summary["need_whole_path"] == pytest.approx(summary["nested_need_whole_path"], rel=0.05)
    assert table("orsa/paths")["scr"].max() < 3 * summary["scr_today"]


def test_new_capital_is_not_lost_behind_a_ring_fence(run, table):
    plan = PLAN | {"years": 2, "stresses": {"dip": {1: {"equity": -0.01}}}}
    plan["actions"] = {"new_capital": {"below": 3, "up_to": 3, "at_most": 5e6}}
    run("orsa", FILES, orsa=plan, standard_formula__regime=2016)
    rows = table("orsa/stresses")
    plain, helped = (
        rows["eligible_own_funds"][(rows["name"] == "dip") & (rows["with_actions"] == acts)][-1]
        for acts in (False, True)
    )
    assert helped - plain > 0.9 * 5e6


def test_new_capital_counts_the_dividend_that_is_kept_and_stops_at_its_limit():
    actions = Actions(no_dividend={"below": 1.5}, new_capital={"below": 1, "up_to": 1.2, "at_most": 50})
    cover = Coverage(np.zeros(4), np.array([160.0, 110, 90, 20]), np.full(4, 100.0))
    taken = Taken.none(4).next(actions, cover, np.full(4, 5.0))
    assert (taken.no_dividend.tolist(), taken.new_capital.tolist()) == ([False, True, True, True], [0, 0, 25, 50])
    assert taken.next(actions, cover, np.zeros(4)).new_capital.tolist() == [0, 0, 50, 50]


def test_listed_shocks_give_the_narrower_ratio_with_a_note(run):
    found = run("orsa", orsa=PLAN | {"years": 1, "shocks": ["equity"]})
    assert "leaves out every other shock, the risk margin" in found.err
    assert "regulatory_ratio" not in found.summary
    assert math.isfinite(found.summary["overall_solvency_need"])


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"stresses": {"a": {3: {"equity": -0.2}}}}, "found the year 3, expected 1 to 2"),
        ({"stresses": {"a": {"equity": -0.3}}}, "orsa.stresses.a: found equity with no year"),
        ({"stresses": {"a": {1: {"equities": -0.2}}}}, "orsa.stresses.a.1: found 'equities'"),
        ({"stresses": {"a": {1: {"long_rate": 1}}}}, "found +100.00%"),
        ({"fitting": 50}, "fitting: found 50, expected 100 or more"),
        ({"shocks": ["equity"], "actions": {"no_dividend": {"below": 1}}}, "expected no shocks"),
    ],
)
def test_refusals(run, plan, message):
    refused = run("check", orsa=PLAN | plan)
    assert (refused.code, message in refused.err) == (2, True), refused.err
