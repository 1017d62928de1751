"""A company of several funds, and users' rules, through the command line."""

import json

import pytest

from tests.conftest import ROOT

DATA = ROOT / "sample_data"
STEPS = f"""\
valuation_date: 2025-12-31
market:
  curve: {{ file: {DATA}/swap_rates.csv }}
calibrate: {{ swaptions: {DATA}/swaptions.csv }}
scenarios: {{ paths: 128, real_world: 200 }}
nested: {{ outer: 400, inner: 16 }}
accelerate: {{ few_paths: 8 }}
anneal: {{ few_paths: 8, moves: 50 }}
lsmc: {{ fitting: 1000, degree: 2, outer: 4000, validation: {{ paths: 64 }} }}
adaptive: {{ budget: 20000, degree: 2, outer: 131072 }}
aggregate: {{ paths: 20 }}
standard_formula: {{ both_regimes: false, earned_premiums: 350e6 }}
orsa: {{ years: 2, outer: 200, fitting: 200, premiums: [300e6], payout: 0.5, shocks: [equity, spread, mass_lapse] }}
calibration_study: {{ paths: 32, models: [], crosses: [[5, 5]] }}
"""
WHOLE = f"""\
model:
  horizon: 6
  mortality: {DATA}/mortality.csv
  model_points: {DATA}/model_points.csv
  assets: {DATA}/assets.csv
  opening: {{ ppb: [100e6, 100e6], capitalisation_reserve: 75e6, shareholders_equity: 300e6 }}
  expenses: {{ per_policy: 35 }}
"""
HALVES = f"""\
extends: whole.yaml
model:
  kind: company
  funds:
    east: &half
      model_points: {{ file: {DATA}/model_points.csv, scale: {{ reserve: 0.5, policies: 0.5 }} }}
      assets: {{ file: {DATA}/assets.csv, scale: {{ book_value: 0.5, market_value: 0.5, nominal: 0.5 }} }}
      opening: {{ ppb: [50e6, 50e6], capitalisation_reserve: 37.5e6, shareholders_equity: 150e6 }}
    west: *half
"""


@pytest.fixture
def halves(tmp_path):
    (tmp_path / "whole.yaml").write_text(STEPS + WHOLE)
    (tmp_path / "halves.yaml").write_text(HALVES)
    return "halves.yaml"


def test_two_halves_give_the_figures_of_the_whole_in_every_step(scr, halves, stored, tmp_path):
    whole, split = (scr("run", name, "--json").summary for name in ("whole.yaml", halves))
    assert len(split) == 13
    found = scr("compare", "out/whole", "out/halves", "--rel", 1e-7, "--json").summary
    assert found["compared"] > 250
    different = [row["key"] for row in found["results"] if row["breach"] and row["first"] is not None]
    assert different == []

    for step in (
        "run-alm",
        "nested",
        "accelerate",
        "anneal",
        "lsmc",
        "adaptive",
        "standard-formula",
        "calibration-study",
    ):
        east, west = split[step]["funds"].values()
        assert east == west
        half = (whole["run-alm"] if "loss" in east else whole[step])["own_funds"] / 2
        assert east["own_funds"] == pytest.approx(half)
        if "loss" in east:
            low, high = whole[step]["scr_interval"]
            assert low - 6 * east["loss_se"] < 2 * east["loss"] < high + 6 * east["loss_se"]
    assert split["standard-formula"]["funds"]["east"]["scr"] == pytest.approx(whole["standard-formula"]["scr"] / 2)
    assert split["aggregate"]["funds"]["west"]["aggregated_value"] == pytest.approx(
        whole["aggregate"]["aggregated_value"] / 2
    )
    flows, by_fund = stored("run-alm/cash_flows", "out/whole"), stored("run-alm/fund_cash_flows", "out/halves")
    assert 2 * by_fund["benefits"][by_fund["fund"] == "west"] == pytest.approx(flows["benefits"])
    assert stored("orsa/funds", "out/halves")["fund"].tolist() == ["east", "west"] * 2
    assert stored("orsa/new_business", "out/halves")["share"].sum() == pytest.approx(1)
    assert (tmp_path / "out/halves/report/report.html").read_text().count("By fund") == 10


def test_a_fund_overrides_what_the_company_gives_and_a_losing_one_saves_tax(scr, halves, stored):
    changes = {"model__funds__west__expenses__on_reserves": 0.03, "model__funds__west__horizon": 4}
    summary = scr("run-alm", halves, "--json", "--trace", 1, **changes).summary
    east, west = summary["funds"].values()
    saved = east["deferred_tax"] + west["deferred_tax"] - summary["deferred_tax"]
    assert summary["tax_saved_together"] == pytest.approx(saved)
    assert saved > 10 * summary["tax_saved_together_se"]
    trace = stored("run-alm/trace", "out/halves")
    first_expenses = 35 * trace["west.opening_policies"][1] + 0.03 * trace["west.reserves"][0]
    assert trace["west.expenses"][1] == pytest.approx(first_expenses)
    assert trace["reserves"] == pytest.approx(trace["east.reserves"] + trace["west.reserves"])
    assert (trace["west.reserves"] > 0).tolist() == [True] * 5 + [False] * 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model__funds__west__taxes__corporate": 0.3}, "0.2583 for east, 0.3 for west; expected one rate"),
        ({"model__funds__west__opening__shareholders_equity": 1}, "model.funds.west.opening: the book balance"),
        ({"model__funds__west__horizn": 5}, "the nearest known key is model.funds.west.horizon"),
        ({"model__horizon": 1}, "--set, model.horizon: found 1"),
        ({"model__opening__ppb": [1]}, "found opening beside funds, expected it under each fund"),
        ({"model__funds__a/b": {}}, "expected a fund's name"),
        ({"orsa__premium_shares": {"north": 1}}, "found 'north', expected one of east, west"),
        (
            {"model__funds__west__horizon": 2},
            "orsa.years: found 2, expected fewer than model.funds.west.horizon, which",
        ),
        (
            {"model__rules__target_rate": "0.5 * market_rte"},
            "at character 7, there is no variable market_rte; the near",
        ),
        ({"model__funds__west__rules__dynamic_lapse": "year.x"}, "west.rules.dynamic_lapse: found 'year.x'; at char"),
        ({"model__rules__target_rate": "sqrt(2 - year) / 99"}, "model.rules.target_rate, in the fund east: this rule"),
    ],
)
def test_check_refuses_with_the_place(scr, halves, changes, message):
    outcome = scr("check", halves, **changes)
    assert outcome.code == 2
    assert outcome.err.count(message) == 1
    assert "funds.east.horizon" not in outcome.err


@pytest.mark.parametrize(
    ("east", "west", "kinds"),
    [("A", ["B", "C"], []), ("A", "B", ["rows_in_no_fund"]), (["A", "C"], ["B", "C"], ["rows_taken_twice"])],
)
def test_each_row_of_a_shared_file_should_be_in_one_fund(scr, halves, tmp_path, east, west, kinds):
    header, first, *_ = (DATA / "model_points.csv").read_text().splitlines()
    rows = [f"{canton}{first},{canton}" for canton in "ABC"]
    (tmp_path / "policies.csv").write_text("\n".join([f"{header},canton", *rows]))
    reserve = float(dict(zip(header.split(","), first.split(","), strict=True))["reserve"])
    changes = {}
    for name, cantons in (("east", east), ("west", west)):
        (tmp_path / f"{name}.csv").write_text("kind,book_value,market_value\ncash,1e9,1e9\n")
        changes[f"model__funds__{name}"] = {
            "model_points": {
                "file": "policies.csv",
                "where": {"canton": cantons},
                "scale": {"reserve": 1, "policies": 1},
            },
            "assets": f"{name}.csv",
            "opening": {"ppb": [0], "capitalisation_reserve": 0, "shareholders_equity": 1e9 - len(cantons) * reserve},
        }
    doubts = json.loads(scr("check", halves, "--json", **changes).out)["doubts"]
    assert [each["kind"] for each in doubts if each["kind"].startswith("rows_")] == kinds


def test_a_setting_that_a_rule_replaces_is_doubted(scr, halves):
    outcome = scr("check", halves, model__rules__target_rate=0.02, model__funds__west__crediting__market_weight=1)
    assert outcome.err.count("market_weight: found a setting that has no effect, as model.rules.target_rate") == 1


def test_a_mend_of_a_table_that_the_funds_share_is_written_once(scr, halves, tmp_path):
    (tmp_path / "lives.csv").write_text((DATA / "mortality.csv").read_text().replace("age", "ages", 1))
    outcome = scr("check", halves, model__mortality="lives.csv")
    assert outcome.code == 2
    assert (outcome.out.count("age: ages"), outcome.out.count("funds:")) == (1, 0)


def test_a_rule_that_spells_out_the_target_changes_nothing_and_is_printed(scr, closing, tmp_path):
    rule = "0.5 * (market_rate - 0.003) + 0.5 * last_credited_rate"
    built_in = scr("run-alm", closing, "--json", model__crediting__market_spread=-0.003).summary
    written = scr("run", closing, "--json", model__rules__target_rate=rule, nested=False).summary["run-alm"]
    assert written["own_funds"] == pytest.approx(built_in["own_funds"], rel=1e-12)
    page = (tmp_path / "out/closing/report/report.html").read_text()
    in_force = page[page.index("Rules in force") :].partition("</table>")[0]
    assert rule in in_force
    assert (in_force.count("The config"), in_force.count("Built in")) == (1, 2)


@pytest.mark.parametrize(
    ("rule", "text", "found"),
    [
        ("target_rate", 0.2, "aims at 20.00%"),
        ("dynamic_lapse", 0.5, "lapse in the first"),
        ("equity_weight", "60%", "to 6"),
    ],
)
def test_a_rule_that_starts_oddly_is_doubted(scr, closing, rule, text, found):
    doubts = json.loads(scr("check", closing, "--json", **{f"model__rules__{rule}": text}).out)["doubts"]
    assert [found in each["found"] for each in doubts if f"rules.{rule}" in each["where"]] == [True]


def test_a_rule_that_fails_on_some_path_stops_the_run_and_keeps_earlier_results(scr, closing, tmp_path):
    first = scr("run-alm", closing, "--json").summary
    outcome = scr("run-alm", closing, model__rules__target_rate="0.1 * sqrt(market_rate)")
    assert outcome.code == 2
    assert "model.rules.target_rate: this rule gives no number (NaN) in year" in outcome.err
    assert "with market_rate = -" in outcome.err
    assert json.loads((tmp_path / "out/closing/run-alm/summary.json").read_text()) == first
