"""The readers of annuities, lapse tables and contract terms, through `scr check` and `run-alm`."""

import pytest

from tests.conftest import ROOT
from tests.inputs import small_fund
from tests.models.company.test_products import accounts, constant_deaths, in_cash

DATA = ROOT / "sample_data"
CONFIG = f"""\
valuation_date: 2025-12-31
output: out/closing
market: {{ curve: {{ file: {DATA}/swap_rates.csv }} }}
scenarios: {{ paths: 64, real_world: 20 }}
model:
  horizon: 3
  mortality: {DATA}/mortality.csv
  annuity_mortality: {{ file: {DATA}/company/annuitants_male.csv, female_file: {DATA}/company/annuitants_female.csv }}
  model_points: points.csv
  annuities: annuities.csv
  assets: assets.csv
  opening: {{ shareholders_equity: 10e6 }}
"""
FILES = {
    "points.csv": "id,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate,"
    "product,unit_reserve,unit_charge,floor,guarantee_years,annual_premium,premium_years,entry_charge\n"
    "P,F,60,2,2000,70000000,0.01,0.9,0.006,0.025,Multi,30000000,0.008,110000000,1,1000000,2,0.02\n",
    "annuities.csv": "id,sex,age,policies,annuity,reserve,technical_rate,reversion,second_sex,second_age\n"
    "A,M,65,300,1000000,30000000,0,0.6,F,61\n",
    "assets.csv": "kind,book_value,market_value\ncash,110000000,110000000\n",
}
FRENCH = {
    "points.csv": "id;Sexe;Age;Ancienneté;Nb contrats;PM euro;TMG;Taux PB;Chargement;Taux servi;"
    "Produit;PM UC;Frais UC;Garantie plancher;Terme TMG;Prime annuelle;Durée primes;Frais entrée\n"
    "P;F;60;2;2000;70 000 000;1 %;90 %;0,6 %;2,5 %;Multi;30 000 000;0,8 %;110 000 000;1;1 000 000;2;2 %\n",
    "annuities.csv": "id;Sexe;Date naissance;Nb rentiers;Arrérage annuel;PM;Taux technique;Taux réversion;"
    "Sexe conjoint;Date naissance conjoint\nA;H;31/12/1960;300;1 000 000;30 000 000;0 %;60 %;F;31/12/1964\n",
}


@pytest.fixture
def run(scr, tmp_path):
    def run(command, files=None, **changes):
        for name, text in ({"closing.yaml": CONFIG} | FILES | (files or {})).items():
            (tmp_path / name).write_text(text)
        return scr(command, "closing.yaml", "--json", **changes)

    return run


def edited(name, old, new):
    assert old in FILES[name]
    return {name: FILES[name].replace(old, new)}


def test_french_headers_give_the_same_figures(run):
    ours, french = run("run-alm").summary, run("run-alm", FRENCH).summary
    assert french["products"] == ours["products"]
    assert not [each for each in run("check", FRENCH).summary["doubts"] if each["kind"] == "unused_column"]


def test_a_product_spelt_in_two_ways_is_one(run):
    row = "Q,F,60,2,0,0,0.01,0.9,0.006,0.025,MULTÎ,,,,,,,\n"
    summary = run("run-alm", {"points.csv": FILES["points.csv"] + row}).summary
    assert len(summary["products"]) == 2


def test_each_mortality_table_reaches_its_own_policies(run, stored):
    """Each change gives the savers' table to the annuitants, or the reverse."""

    def figures(**changes):
        assert run("run-alm", **changes).code in (0, 3)
        flows = stored("run-alm/cash_flows")
        return flows["floor_claims"][0], flows["annuities"][0], stored("run-alm/annuities")["annuity_factor"][0]

    savers, annuitants = f"{DATA}/mortality.csv", {"file": f"{DATA}/company/annuitants_female.csv"}
    annuitants |= {"female_file": annuitants["file"]}
    claims, paid, factor = figures()
    with_own = figures(model__products__Multi__mortality=annuitants)
    assert (with_own[0] < 0.7 * claims, with_own[1:]) == (True, (paid, factor))
    with_tariff = figures(model__annuity_tariff=savers)
    assert (with_tariff[:2], with_tariff[2] < 0.9 * factor) == (pytest.approx((claims, paid)), True)


def test_the_orsa_charges_unit_linked_expenses(run):
    def scr_today(expenses):
        formula = {"unit_linked_expenses": expenses, "deferred_tax": "projected"}
        orsa = {"years": 1, "outer": 200, "fitting": 100, "degree": 1, "validation_paths": 8}
        return run("orsa", standard_formula=formula, orsa=orsa, model__taxes__corporate=0).summary["scr_today"]

    assert scr_today(4e5) - scr_today(0) == pytest.approx(1e5)


def test_a_product_that_only_the_plan_sells_may_have_its_own_terms(run):
    files = {"new.csv": FILES["points.csv"].replace("60,2,", "60,0,").replace("Multi", "Neo")}
    orsa = {"years": 1, "premiums": [1e6], "new_business": "new.csv"}
    assert run("check", files, orsa=orsa, model__products__Neo__commissions__on_units=0.008).code == 0
    assert run("check", files, orsa=orsa, model__products__Nio__commissions__on_units=0.008).code == 2


def test_a_funds_own_lapses_come_before_the_companys_table(run):
    fund = {"model_points": "points.csv", "annuities": "annuities.csv", "assets": "assets.csv"}
    fund |= {"opening": {"shareholders_equity": 10e6}, "lapses": {"structural": [0.1]}}
    files = {"l.csv": "seniority,rate\n0,0.02\n"}
    files["closing.yaml"] = CONFIG.partition("  model_points")[0] + f"  funds: {{ a: {fund} }}\n"
    alone = run("run-alm", files).summary["best_estimate"]
    assert run("run-alm", files, model__lapses__table="l.csv").summary["best_estimate"] == alone


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"model__per__annuity_share": 0.3}, "setting:model.lapses"),
        ({"model__products__annuities__group_pension": True}, "unused_option:model.products.annuities.group_pension"),
        ({"nested__outer": 1000}, "setting:market.real_world.factors"),
    ],
)
def test_settings_that_do_not_suit_the_products_are_doubted(run, changes, name):
    before, after = ([each["names"] for each in run("check", **given).summary["doubts"]] for given in ({}, changes))
    assert ([name] in before, [name] in after) == (False, True)


def test_the_orsa_takes_the_mass_lapse_of_group_pensions(run):
    def loss(group):
        orsa = {"years": 1, "outer": 200, "fitting": 100, "degree": 1, "validation_paths": 8, "shocks": ["mass_lapse"]}
        changes = {"model__products__Multi__group_pension": group, "model__taxes__corporate": 0}
        formula = {"unit_linked_expenses": 0, "deferred_tax": "projected"}
        files = {"points.csv": FILES["points.csv"].replace("0.008,110000000", "0.02,0")}
        return run("orsa", files, standard_formula=formula, orsa=orsa, **changes).summary["scr_today"] - 0.0045 * 100e6

    assert loss(True) / loss(False) == pytest.approx(70 / 40, rel=0.05)


def test_a_fund_may_hold_annuities_alone(run):
    summary = run("run-alm", model__model_points="null", model__opening__shareholders_equity=80e6).summary
    assert 29e6 < summary["best_estimate"] < 32e6


@pytest.mark.parametrize(
    "table",
    [
        "seniority,rate\n0,0.02\n3,0.07\n",
        "Ancienneté;Taux de rachat\n0;2 %\n1;2 %\n2;2 %\n3;7 %\n",
        "age,seniority,rate\n0,0,0.2\n0,3,0.2\n55,0,0.02\n55,3,0.07\n",
        "age,0,3\n20,0.2,0.2\n55,0.02,0.07\n",
    ],
)
def test_a_lapse_table_equals_its_list(run, table):
    listed = run("run-alm", model__lapses__structural=[0.02, 0.02, 0.02, 0.07]).summary
    for key in ("model__lapses__table", "model__products__Multi__lapses__table"):
        assert run("run-alm", {"lapses.csv": table}, **{key: "lapses.csv"}).summary["products"] == listed["products"]


@pytest.mark.parametrize(
    ("files", "changes", "message"),
    [
        (edited("annuities.csv", "0.6,F,61", "0.6,F,"), {}, "annuities.csv, row 2, column second_age"),
        (edited("annuities.csv", "M,65", "M,110"), {}, "annuities.csv, row 2, column age"),
        (edited("points.csv", ",30000000,", ",-3,"), {}, "points.csv, row 2, column unit_reserve: found '-3'"),
        ({}, {"model__products__multy__group_pension": True}, "model.products.multy"),
        ({}, {"model__annuity_mortality": "null"}, "found no annuity_mortality"),
        ({}, {"model__unit_linked__mix": {"equity": 0.5}}, "should add up to 1, not to 0.5"),
        ({"l.csv": "seniority,rate\n1,0.02\n"}, {"model__lapses__table": "l.csv"}, "expected them from 0"),
        ({"l.csv": "age,seniority,rate\n0,0,0\n9,1,0\n"}, {"model__lapses__table": "l.csv"}, "age 0 and seniority 1"),
    ],
)
def test_bad_input_is_refused_with_its_place(run, files, changes, message):
    outcome = run("check", files, **changes)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("files", "kind"),
    [
        (edited("annuities.csv", ",1000000,", ",250000,"), "annuity_reserve"),
        (edited("points.csv", "110000000", "55000"), "floor"),
        (edited("points.csv", "1000000,2,", "1000000,,"), "premium"),
        (edited("points.csv", "0.008", "0"), "unit_charge"),
    ],
)
def test_odd_terms_are_doubted(run, files, kind):
    before, after = ({each["kind"] for each in run("check", given).summary["doubts"]} for given in ({}, files))
    assert after - before == {kind}


@pytest.mark.parametrize(
    ("header", "cell", "settings", "is_within"),
    [
        ("floor", "", {}, False),
        ("floor", "9e6", {}, True),
        ("floor", "9e6", {"floor_until_age": 45}, False),
        ("premium_unit_share", "0.5", {}, True),
        ("premiums_within_boundary", "yes", {}, True),
    ],
)
def test_premiums_on_units_alone_are_beyond_the_contracts_boundary(fund, header, cell, settings, is_within):
    points = small_fund.POINTS + "U1,M,50,3,200,0,0,0.9,0.007,0.025\n"
    for column in (("unit_reserve", "1e7"), ("unit_charge", "0.009"), ("annual_premium", "1e6"), (header, cell)):
        points = small_fund.with_column(points, column[0], "", "", column[1])
    outcome = fund({"points.csv": points}, "--json", model__unit_linked=settings)
    assert (outcome.summary.get("annual_premiums") == 1e6) is is_within
    assert ("premiums of 1,000,000 a year are left out" in str(outcome.summary["notes"])) is not is_within


def test_a_charge_on_payments_is_kept_from_them_and_leaves_the_reserve(run, stored):
    """A tenth die each year, and the last at 110. So 1 a year needs 0.9 + … + 0.9⁴⁵ in reserve."""
    factor = 9 * (1 - 0.9**45)
    files = {"q.csv": "age,qx\n" + "".join(f"{age},0.1\n" for age in range(60, 111))}

    def figures(charge):
        header = "sex,age,annuity,reserve,technical_rate,payment_charge\n"
        files["annuities.csv"] = f"{header}M,65,1000000,{1e6 * factor},0,{charge}\n"
        changes = {"model__model_points": "null", "model__opening__shareholders_equity": 110e6 - 1e6 * factor}
        assert run("run-alm", files, model__annuity_mortality="q.csv", **changes).code in (0, 3)
        return stored("run-alm/cash_flows")["annuities"][0], stored("run-alm/annuities")["tariff_reserve"][0]

    assert figures(0) == pytest.approx((900_000, 1e6 * factor))
    assert figures(0.03) == pytest.approx((873_000, 1e6 * factor))


def test_the_charge_on_payments_is_shared_as_a_technical_profit():
    """With no interest, 100 a year for 4 years needs 400. The charge frees 3, and the law gives 90% of that back."""
    row = {"annuity": 100.0, "reserve": 400.0, "technical_rate": 0.0, "payment_charge": 0.03}
    year = accounts(in_cash([], 400, 0.0, horizon=3, annuities=[row], death_rates=constant_deaths(0.0, last_year=4)))
    assert year["reserves"][1] + year["ppb"][1] == pytest.approx(300 + 0.9 * 3)
