"""The filing as a user runs it, with the package solvency2 as the peer and as the holder of EIOPA's data model."""

import gzip
import json
from importlib.resources import files

import numpy as np
import pytest
import solvency2
from python_calamine import CalamineWorkbook

from scr_cli.capital.standard_formula.templates.table import template_cells
from scr_cli.capital.standard_formula.templates.totals import broken_rules
from scr_cli.config.regulation import FormulaSection
from scr_cli.steps.standard_formula.step import cautions
from tests.capital.test_formula_holdings import SHARES
from tests.capital.test_own_funds import FIXED, formula_on, plain, safe
from tests.capital.test_standard_formula import FLAT
from tests.inputs.small_fund import ASSETS, edited
from tests.models.company.funds import bond, company_of, line, only, random_fund

CONTEXT = solvency2.Context("2025-01-17", "2026-09-23", "EUR", "EU-S2-DOCUMENTS-2024-2025-v0.1")
ONE_REGIME = {"standard_formula__both_regimes": False}
SHORT = {"model__horizon": 4, **ONE_REGIME}
DEBT = {"name": "A", "tier": 2, "nominal": 5e6, "coupon": 0.04, "maturity": "2030-12-31"}
OUTSIDE = {
    kind: {"kind": kind, "assets": 90, "recoverables": 7, "best_estimate": 40, "risk_margin": 3, "book_equity": 30}
    | {"earned_premiums": 20, "previous_earned_premiums": 9}
    | {"charges": {"health": 5, "revision": 2, "rate_down": 9, "default_type_2": 4}}
    for kind in ("protection", "health", "medical_expenses")
} | {"treaty": {"kind": "reinsurance", "recoverables": 60, "other_liabilities": 55, "charges": {"currency_up": 2}}}


def values(cells):
    return {place: estimate.value for place, estimate in cells.items()}


@pytest.fixture(scope="module")
def every_cell():
    """Of a company that has something for every row."""
    treatments = ("infrastructure", "infrastructure_corporate", "ordinary")
    lines = [safe(1000), *SHARES, *(bond(50, 50, 0.03, 5, treatment=each) for each in treatments)]
    lines += [line("equity_type_1", 9, 9, treatment="strategic"), line("equity_type_2", 9, 9, treatment="long_term")]
    funds = plain([FIXED], lines, tax=0.25), plain([FIXED], [safe(1200), line("cash", -5, -5)], 0.25, ring_fenced=True)
    formula = formula_on(company_of(*map(only, funds)), outside=OUTSIDE, justified_tax_relief=3, share_capital=8)
    return values(template_cells(formula, formula))


def test_every_cell_exists_in_eiopas_data_model(every_cell):
    packed = (files("solvency2") / "_core/resources/reporting_2_8_2_cells.json.gz").read_bytes()
    model = json.loads(gzip.decompress(packed))
    known = set()
    for cell in model.get("tables", model)["mTableCell"]:
        table, *codes = (cell["BusinessCode"] or "").strip("{}").split(",")
        if not cell["IsShaded"] and table[7:11] == ".01.":
            known.add((table[:7], *sorted((code for code in codes if code[0] in "RC"), reverse=True)))
    assert ("S.26.01", "R0400", "C0020") not in known
    assert len({template for template, _, _ in every_cell}) == 11
    assert set(every_cell) - known == set()


def test_a_wrong_total_breaks_a_rule_in_every_template_that_has_any(every_cell):
    assert broken_rules(every_cell)[0] == []
    noticed = {place for place, value in every_cell.items() if broken_rules(every_cell | {place: value + 0.01})[0]}
    assert {place for place in every_cell if place[0] == "S.02.01"} <= noticed
    assert {template for template, _, _ in every_cell} - {template for template, _, _ in noticed} == {"S.13.01"}


@pytest.mark.parametrize("seed", range(6))
def test_totals_agree_and_cash_flows_give_the_best_estimate_in_any_company(seed):
    model = random_fund(seed, ["runs_empty", None][seed > 0], horizon=6, mixed=seed % 3 > 0, all_assets=seed % 2 > 0)
    cells = values(template_cells(formula_on(model, surplus_funds="economic", outside=OUTSIDE if seed > 3 else {})))
    assert broken_rules(cells)[0] == []

    def value(*columns):
        flows = [sum(cells["S.13.01", f"R00{year}0", column] for column in columns) for year in range(1, 7)]
        return FLAT.prices[1:7] @ flows

    found = value("C0011", "C0015", "C0020") - value("C0030"), value("C0051", "C0060") - value("C0070")
    assert found == pytest.approx([cells["S.12.01", "R0030", column] for column in ("C0020", "C0050")], abs=1e-6)


def test_the_company_sample_agrees_with_the_peer_and_its_tables_add_up(scr, shipped, stored, tmp_path):
    small = {"scenarios__paths": 64, "calibrate": False, "model__horizon": 12, **ONE_REGIME}
    outcome = scr("standard-formula", shipped("company"), "--json", "--out", "out", **small)
    summary, table = outcome.summary, stored("standard-formula/figures", "out")
    assert [check["passed"] for check in summary["checks"]] == [True]
    figure = dict(zip(zip(table["basis"], table["name"], strict=True), table["value"].tolist(), strict=True))

    def peer(matrix, basis, **names):
        charges = {theirs: figure.get((basis, ours or theirs), 0.0) for theirs, ours in names.items()}
        return solvency2.aggregate_risk(charges, matrix, context=CONTEXT).value

    same = dict.fromkeys
    for basis in ("gross", "net"):
        infrastructure = {name: f"equity_{name}" for name in ("infrastructure", "infrastructure_corporate")}
        market = same(("equity", "property", "spread", "concentration", "currency"))
        life = same(("mortality", "longevity", "disability", "revision", "lapse", "catastrophe"))
        found = {
            "equity": peer("equity", basis, type1="equity_type_1", type2="equity_type_2", **infrastructure),
            "market": peer(summary["rate_scenario"].replace("rate", "market"), basis, interest="rates", **market),
            "life": peer("life", basis, expense="expenses", **life),
            "bscr": peer("bscr", basis, **same(("market", "default", "life", "health", "nonlife"))),
        }
        assert {name: figure[basis, name] for name in found} == pytest.approx(found, rel=1e-12)
    provisions = summary["best_estimate"], summary["unit_linked_best_estimate"], 0
    operational = solvency2.operational_risk(
        summary["bscr"], 380e6, 0, 0, 358e6, 0, 0, *provisions, 27e6, context=CONTEXT
    )
    relief = solvency2.lac_tp(
        *(summary[key] for key in ("bscr", "net_bscr", "future_discretionary_benefits")), context=CONTEXT
    )
    assert (summary["operational"], summary["provisions_adjustment"]) == pytest.approx(
        (operational.value, relief.value)
    )

    steps = [amount for key, amount in summary["bridge"]["amount"].items() if not key.endswith("_se")]
    assert sum(steps[:-1]) == pytest.approx(steps[-1]) == summary["regulatory_ratio"] * summary["scr"]
    for sheet in summary["balance_sheet"].values():
        owed = ("provisions", "risk_margin", "deferred_tax", "subordinated_debt", "other_liabilities")
        assert sheet["assets"] - sum(sheet.get(name, 0) for name in owed) == pytest.approx(sheet["excess_of_assets"])
    assert summary["tier_2"] == pytest.approx(stored("standard-formula/debts", "out")["value"][1])
    assert sum(part["notional_scr"] for part in summary["parts"].values()) == pytest.approx(summary["scr"])


def test_the_valuation_without_the_adjustment_is_a_run_that_has_none(fund, stored):
    def run(size):
        curve = {"file": "curve.csv", "volatility_adjustment": bool(size), "adjustment": size}
        return fund(None, "--json", command="standard-formula", market__curve=curve, **SHORT).summary

    plain_run, adjusted = run(0.0), run(0.003)
    assert "unadjusted_scr" not in plain_run
    for key in ("scr", "regulatory_ratio", "best_estimate"):
        assert adjusted[f"unadjusted_{key}"] == pytest.approx(plain_run[key], rel=1e-9)
    cells = stored("standard-formula/templates", "out/fund")
    (impact,) = np.flatnonzero(
        (cells["template"] == "S.22.01") & (cells["row"] == "R0050") & (cells["column"] == "C0070")
    )
    assert cells["value"][impact] == pytest.approx(plain_run["eligible_own_funds"] - adjusted["eligible_own_funds"])
    assert 0 < cells["se"][impact] < adjusted["eligible_own_funds_se"]


def test_the_2027_formula_sets_that_regimes_adjustment_and_later_checks_the_curves(scr, closing):
    formula = {"regime": 2027, "both_regimes": False, "adjustment_spreads": {"risk_corrected_spread": 0.004}}
    small = {"model__horizon": 3, "scenarios__paths": 64, "standard_formula": formula}
    found = scr("standard-formula", closing, "--json", **small).summary
    # Bonds of seven years move more than liabilities of three.
    assert (found["spread_sensitivity_ratio"], found["regimes"]["2027"]["volatility_adjustment"]) == (1, 0.0034)
    later = {"valuation_date": "2027-03-31", "market__curve__allow_other_date": True}
    outcome = scr("standard-formula", closing, **small, **later)
    assert (outcome.code, "0 bp in market.curve, against 34 bp" in outcome.err) == (3, True)


def test_the_sensitivity_ratio_is_the_bonds_move_over_the_best_estimates(fund):
    short_bonds = {"assets.csv": edited(ASSETS, "0.03,9,", "0.03,1,", "0.032,5,", "0.032,1,")}
    formula = {"regime": 2027, "both_regimes": False, "adjustment_spreads": {"risk_corrected_spread": 0.004}}
    guaranteed = {"model__crediting": {"legal_financial_share": 1e-9, "market_weight": 0}, "model__horizon": 10}

    def run(**settings):
        return fund(short_bonds, "--json", command="standard-formula", **guaranteed, **settings).summary

    found = run(standard_formula=formula)
    notional = run(standard_formula={"regime": 2027, "both_regimes": False, "volatility_adjustments": {"2027": 0.0034}})
    on_provisions = notional["unadjusted_best_estimate"] - notional["best_estimate"]
    assert found["spread_sensitivity_ratio"] == pytest.approx(min(180e6 * 0.0034 / 1.03 / on_provisions, 1), rel=0.02)
    assert found["spread_sensitivity_ratio"] < 1


def test_the_extrapolation_is_phased_in_by_the_year_of_the_closing(scr, closing):
    def alpha(year):
        return FormulaSection(phased_extrapolation=True).regimes(year=year)["2027"].extrapolation.alpha

    assert [alpha(year) for year in (2025, 2027, 2030, 2032)] == pytest.approx([0.2, 0.2, 0.146, 0.11])
    later = {"valuation_date": "2028-03-31", "market__curve__allow_other_date": True}
    found = scr("generate-scenarios", closing, "--json", standard_formula__phased_extrapolation=True, **later).summary
    assert found["alpha"] == pytest.approx(0.182)


def test_the_report_leads_with_the_regulatory_ratio_and_the_workbook_names_each_cell(fund, tmp_path):
    opening = {"ppb": [4e6], "subordinated_debt": [DEBT | {"name": "<b>=1+1"}], "shareholders_equity": 7e6}
    outside = {"<i>=2+2": OUTSIDE["protection"]}
    found = fund(
        None, "--json", command="run", model__opening=opening, standard_formula__outside=outside, **SHORT
    ).summary
    assert found["report"]["regulatory_ratio"] == found["standard-formula"]["regulatory_ratio"]
    assert found["standard-formula"]["tier_2"] == 5e6
    page = (tmp_path / "out/fund/report/report.html").read_text()
    assert ("From book equity to eligible own funds" in page, "<i>=2" in page, "<b>=1" in page) == (True, False, False)
    sheet = (
        CalamineWorkbook.from_path(tmp_path / "out/fund/report/results.xlsx").get_sheet_by_name("S.23.01").to_python()
    )
    assert sheet[1][:4] == ["Own funds", "Row", "C0010 Total", "C0020 Tier 1, unrestricted"]
    assert ["Subordinated debt", "R0140", 5e6, "", 0, 5e6] in [row[:6] for row in sheet]


def test_the_reports_one_bridge_adds_up_to_each_measure_of_own_funds(fund, tmp_path):
    opening = {"ppb": [4e6], "subordinated_debt": [DEBT], "shareholders_equity": 7e6}
    given = {"outside": {"cover": OUTSIDE["protection"]}, "surplus_funds": "flat", "foreseeable_dividends": 2e5}
    changes = {f"standard_formula__{key}": value for key, value in given.items()}
    found = fund(None, "--json", command="run", model__opening=opening, **changes, **SHORT).summary
    page = (tmp_path / "out/fund/report/report.html").read_text()
    assert page.count("From book equity to eligible own funds") == 1

    book = CalamineWorkbook.from_path(tmp_path / "out/fund/report/results.xlsx")
    rows = [row[:2] for row in book.get_sheet_by_name("own-funds").to_python() if isinstance(row[1], float)]
    (_, total), *later = rows
    measures = []
    for name, amount in later:
        if name.startswith(" "):
            total += amount
        else:
            assert amount == pytest.approx(total), name
            measures.append(amount)
    formula = found["standard-formula"]
    basic = formula["balance_sheet"]["economic"]["basic_own_funds"]
    expected = [found["run-alm"]["own_funds"], formula["own_funds"], basic, formula["eligible_own_funds"]]
    assert measures == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model__opening__subordinated_debt": [DEBT]}, "The gap is the debt"),
        ({"standard_formula__outside": {"a": {"kind": "health", "earned_premiums": 1}}}, "previous_earned_premiums"),
        ({"model__opening__subordinated_debt": [DEBT | {"maturity": 2030}]}, "expected the years left"),
        ({"model__opening__subordinated_debt": [DEBT | {"maturity": "2025-06-30"}]}, "due on 2025-06-30"),
        ({"model__opening__subordinated_debt": [DEBT | {"tier": 1}]}, "restricted_1"),
        ({"model__ring_fenced": True}, "found every fund ring-fenced"),
        ({"standard_formula__future_transfers": {"per": 1}}, "expected a ring-fenced fund"),
        ({"standard_formula__outside": {"a": {"kind": "reinsurance", "best_estimate": 1}}}, "its recoverables"),
        ({"standard_formula__outside": {"a": {"kind": "health", "charges": {"lapse": 1}}}}, "lapse_up"),
    ],
)
def test_slips_in_the_filings_keys_are_refused(fund, changes, message):
    outcome = fund(**changes, **ONE_REGIME)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_slips_in_what_is_given_to_the_filing_are_doubts(read):
    term = {
        "kind": "protection",
        "recoverables": 5,
        "capital_at_risk": 5e12,
        "charges": {"mortality": -1, "rate_up": -1},
    }
    given = {"earned_premiums": 2e7, "share_capital": 5e8, "foreseeable_dividends": 0.6, "unit_linked_expenses": 1}
    found = read(standard_formula=given | {"outside": {"a": term, "b": {"kind": "health", "risk_margin": 1}}})
    names = {name.partition("standard_formula.")[2] for each in found["doubts"] for name in each["names"]} - {""}
    outside = (
        "a.capital_at_risk",
        "a.charges.default_type_1",
        "a.charges.mortality",
        "a.risk_margin",
        "a.earned_premiums",
        "b.charges.health",
        "b.earned_premiums",
    )
    assert names == {"previous_earned_premiums", *list(given)[1:], *(f"outside.{key}" for key in outside)}


def test_figures_that_only_the_user_can_give_are_not_taken_as_0_in_silence(read, fund):
    def doubted(**changes):
        names = {name for each in read(**changes)["doubts"] for name in each["names"]}
        return {name.rpartition(".")[2] for name in names if "standard_formula" in name}

    assert doubted(standard_formula__both_regimes=False) == doubted(sensitivities__paths=64) == {"earned_premiums"}
    assert doubted() == doubted(standard_formula__earned_premiums=0) == set()
    term = {"kind": "protection", "risk_margin": 1, "charges": {"mortality": 1}}
    nil = {"earned_premiums": 0, "capital_at_risk": 0}
    assert doubted(standard_formula={"earned_premiums": 0, "outside": {"a": term}}) == set(nil)
    assert doubted(standard_formula={"earned_premiums": 0, "outside": {"a": term | nil}}) == set()
    assert "earned_premiums is not set" in fund(command="standard-formula", model__horizon=5).err


def test_results_that_rest_on_a_doubtful_input_are_warned_of():
    model = company_of(only(plain([FIXED], [safe(2000)])), only(plain([FIXED], [safe(1200)], ring_fenced=True)))
    treaty = {"kind": "reinsurance", "charges": {"lapse_mass": -500, "rate_up": -500}}
    found = list(cautions(formula_on(model, future_transfers={"f1": 900}, outside={"a": treaty})))
    assert [text.split()[:4] for text in found] == [
        ["standard_formula.future_transfers", "of", "f1,", "900.00,"],
        ["The", "relief", "from", "outside"],
    ]
