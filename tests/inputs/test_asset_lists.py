"""Asset lists in the layout of S.06.02, joined tables, funds' holdings, and what is refused by name."""

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.inputs.small_fund import ASSETS, CONFIG, edited, with_column

POSITIONS = """\
C0040 - Asset ID Code;C0060;C0090;C0140;C0170
ISIN/S1;1;2 - Neither unit-linked nor index-linked;105000000;105750000
ISIN/S1;1;2 - Neither unit-linked nor index-linked;35000000;35250000
ISIN/B1;1;2 - Neither unit-linked nor index-linked;40000000;39000000
ISIN/A1;1;2 - Neither unit-linked nor index-linked;;30000000
CAU/INST/T1;1;2 - Neither unit-linked nor index-linked;;12000000
"""
SECURITIES = """\
C0040,C0190,C0200,C0240,C0270,C0280,C0290,C0340,C0390
CAU/INST/T1,Account,Banque,,FR,EUR,XT72,2 - Credit quality step 2,
ISIN/A1,Share,Indice,,FR,EUR,FR31,9 - No rating available,
ISIN/B1,Bond,Usine,,FR,EUR,FR21,3,2030-12-31
ISIN/S1,OAT,France,,FR,EUR,FR11,1,2034-12-31
"""
TERMS = "isin,coupon,book_value\nB1,3.2%,40000000\nS1,3%,140000000\nA1,,24000000\nT1,,12000000\n"
TEMPLATE = {
    "assets.csv": POSITIONS,
    "securities.csv": SECURITIES,
    "terms.csv": TERMS,
    "fund.yaml": edited(CONFIG, "assets.csv", "{ file: assets.csv, join: { list: securities.csv, terms: terms.csv } }"),
}
HOLDINGS = """\
fund,id,kind,market_value,nominal,coupon,maturity,rating,issuer,currency
A1,X,equity_type_1,50,,,,,Indice,USD
A1,Y,corporate_bond,30,30,0.03,6,BB,Usine,
A1,Z,fund,20,,,,,,
Z,U,property,3,,,,,Tour,EUR
Z,V,cash,1,,,,A,Banque,EUR
"""
WITH_A_FUND = {"assets.csv": edited(ASSETS, "equity_type_1", "fund"), "holdings.csv": HOLDINGS}
HEDGE = """\
id,kind,book_value,market_value,nominal,strike,maturity,tenor,issuer,rating,currency
H,cap,0,700000,50000000,0.04,8,,Banque,A,EUR
"""
BOTH_FILES = {"model__assets": ["assets.csv", "hedge.csv"], "model__horizon": 5}


def doubts(summary):
    return [name for each in summary["doubts"] for name in each["names"] if name != "horizon"]


def test_the_template_gives_the_figures_of_the_plain_list(fund, read):
    plain, template = (fund(files, "--json", command="run-alm", model__horizon=5).summary for files in ({}, TEMPLATE))
    assert template["own_funds"] == pytest.approx(plain["own_funds"], rel=1e-12)
    totals = read(TEMPLATE)
    assert (totals["asset_lines"], totals["assets_book"], doubts(totals)) == (5, 216e6, [])


@settings(max_examples=5)
@given(st.randoms(use_true_random=False))
def test_the_order_of_no_files_rows_matters(read, random):
    def shuffled(text):
        header, *rows = text.splitlines(keepends=True)
        return header + "".join(random.sample(rows, len(rows)))

    files = {name: shuffled(text) for name, text in TEMPLATE.items() if name.endswith("csv")}
    assert read(TEMPLATE | files) == read(TEMPLATE)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "terms.csv",
            "B1,3.2%,40000000\n",
            "",
            "terms.csv, row of the id 'ISIN/B1', which it lacks, column book_value",
        ),
        ("terms.csv", "3.2%", "32%", "terms.csv, row 2, column coupon: found '32%'"),
        ("terms.csv", "A1,", "ISIN/T1,", "terms.csv, row 5, column isin: found 'T1', expected each value once"),
        ("terms.csv", "isin,", "nom,", "terms.csv: no column id"),
        ("securities.csv", "C0190", "book_value", "found 'book_value' and 'book_value' for book_value"),
        ("securities.csv", "FR21", "FR52", "securities.csv, row 4, column C0290: found 'FR52'"),
        ("assets.csv", "2 - Neither unit-linked nor index-linked", "1", "expected no asset behind units"),
    ],
)
def test_a_fault_in_a_joined_table_names_that_file_and_its_row(fund, name, old, new, message):
    outcome = fund(TEMPLATE | {name: edited(TEMPLATE[name], old, new)})
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_check_offers_the_mend_of_a_joined_table(fund):
    outcome = fund(TEMPLATE | {"terms.csv": TERMS.replace("%", "")})
    offered = yaml.safe_load(outcome.out[outcome.out.index("model:") :])["model"]["assets"]
    assert offered["join"] == {
        "list": {"file": "securities.csv"},
        "terms": {"file": "terms.csv", "scale": {"coupon": 0.01}},
    }


def test_the_templates_flags(fund, read, stored):
    flagged = TEMPLATE | {"securities.csv": with_column(SECURITIES, "C0300", 1, 1, "19 - Infrastructure qualifying", 1)}
    assert doubts(read(flagged)) == ["treatment:ISIN/B1"]
    flagged["terms.csv"] = with_column(
        with_column(TERMS, "treatment", "Infrastructure", "", "", ""), "C0145", 9, 9, 1, 9
    )
    assert doubts(read(flagged)) == []
    assert fund(flagged, command="standard-formula", model__horizon=3).code == 0
    assert stored("standard-formula/lines", "out/fund")["treatment"].tolist() == [
        *("ordinary", "long_term", "infrastructure", "exempt", "exempt")
    ]


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("FR22", "a convertible bond"),
        ("Obligation convertible", "a convertible bond"),
        ("XL54", "a structured note"),
        ("IE63", "a securitisation"),
        ("XLD1", "payer_swap, receiver_swap"),
        ("swaption", "payer_swaption, receiver_swaption"),
        ("XLE2", "a future or a forward"),
        ("CDS", "a credit derivative"),
        ("XT09", "no named category"),
        ("infrastructure", "give the rest as treatment"),
    ],
)
def test_a_holding_that_is_not_modelled_is_refused_by_name_with_the_choices(fund, word, name):
    """Also where a code beside it would pass."""
    assets = with_column(edited(ASSETS, "corporate_bond", word), "cic", "", "FR21", "", "")
    outcome = fund({"assets.csv": assets})
    assert (outcome.code, f"row 3, column kind: found '{word}'" in outcome.err, name in outcome.err) == (2, True, True)


@pytest.mark.parametrize(("code", "total"), [("FR27", "corporate_bond"), ("XT81", "loan"), ("XT74", "loan")])
def test_the_codes_of_covered_bonds_loans_and_deposits(read, code, total):
    assert read({"assets.csv": edited(ASSETS, "corporate_bond", code)})[f"{total}_market"] == 39e6


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("coupon_type", ("inflation", "", "", ""), "market.inflation.break_even"),
        ("coupon_type", ("", "floating", "", ""), "no column margin"),
        ("coupon_type", ("", "step-up", "", ""), "one of fixed, floating, inflation"),
        ("treatment", ("", "strategic", "", ""), "only for the kind equity_type_1 or equity_type_2"),
        ("dividend_yield", ("", "", "2.5", ""), "scale: {dividend_yield: 0.01}"),
    ],
)
def test_terms_that_cannot_be_used_are_refused(fund, header, cells, message):
    outcome = fund({"assets.csv": with_column(ASSETS, header, *cells)})
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_terms_that_suggest_another_kind_are_doubted(read):
    assert doubts(read({"assets.csv": with_column(ASSETS, "margin", 0, 0.01, "", "")})) == ["unused_term:B1"]
    named = with_column(edited(ASSETS, "government_bond", "OAT indexée"), "cic", "FR11", "", "", "")
    assert doubts(read({"assets.csv": named})) == ["bond_terms:S1"]
    impaired = {"assets.csv": with_column(ASSETS, "impairment", "", "", 5e6, "")}
    assert doubts(read(impaired)) == ["setting:model.accounting.lasting_impairment"]
    assert doubts(read(impaired, model__accounting__lasting_impairment=True)) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",0.04,", ",1.5,", "a rate up to 0.2"),
        ("cap", "equity_put", "a share of today's index"),
        ("cap", "payer_swaption", "column tenor"),
        (",50000000", ",-50000000", "no sold option"),
        (",700000", ",-700000", "not negative"),
        ("EUR", "USD", "EUR for a derivative"),
        (",8,", ",9999,", "the end of this derivative"),
    ],
)
def test_a_derivative_that_cannot_be_priced_is_refused(fund, old, new, message):
    outcome = fund({"hedge.csv": edited(HEDGE, old, new)}, **BOTH_FILES)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_a_derivative_far_from_its_price_or_shorter_than_a_year_is_doubted(read, fund, stored):
    assert doubts(read({"hedge.csv": HEDGE}, **BOTH_FILES)) == []
    assert doubts(read({"hedge.csv": edited(HEDGE, "0.04", "0.004")}, **BOTH_FILES)) == ["derivative_value:H"]
    prices = []
    for maturity in (1, 0.25):
        put = {"hedge.csv": edited(HEDGE, "cap", "equity_put", "0.04,8", f"0.9,{maturity}")}
        assert doubts(read(put, **BOTH_FILES)) == ["short_hedge:H"] * (maturity < 1)
        assert fund(put, command="run-alm", **BOTH_FILES).code == 0
        prices.append(stored("run-alm/derivatives", "out/fund")["model_price"][0])
    assert prices[1] == pytest.approx(prices[0] / 4)


def test_corporate_purchases_need_a_law_of_credit(fund):
    mix = [{"share": 1, "maturity": 5, "kind": "corporate_bond", "rating": "A"}]
    assert "expected market.credit" in fund(model__investment__reinvestment=mix).err
    assert fund(model__investment__reinvestment=mix, market__credit={"volatility": 0}).code == 0
    assert "add up to 1, not to 0.5" in fund(model__investment__reinvestment=[{"share": 0.5, "maturity": 5}]).err


def test_a_fund_of_funds_is_looked_through_to_the_end(fund, read, stored):
    assert doubts(read(WITH_A_FUND)) == ["fund_not_looked_through:A1"]
    totals = read(WITH_A_FUND, model__fund_holdings="holdings.csv")
    assert (totals["investment_funds_book"], totals["asset_lines"], doubts(totals)) == (pytest.approx(24e6), 4, [])
    assert (
        fund(WITH_A_FUND, command="standard-formula", model__fund_holdings="holdings.csv", model__horizon=3).code == 0
    )
    lines = stored("standard-formula/lines", "out/fund")
    inside = np.char.startswith(lines["id"].astype(str), "A1")
    values = dict(zip(lines["id"][inside], lines["market_value"][inside], strict=True))
    assert values == pytest.approx({"A1 > X": 15e6, "A1 > Y": 9e6, "A1 > Z > U": 4.5e6, "A1 > Z > V": 1.5e6})


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("holdings.csv", "Z,V,cash", "Z,A1,fund", "holds itself"),
        ("holdings.csv", "Z,V,cash,1", "Z,V,cash,-3", "a positive total"),
        ("holdings.csv", "Z,V,cash", "Z,V,convertible", "a convertible bond"),
        ("assets.csv", ",fund,", ",equity_type_2,", "found holdings of A1, whose kind is equity_type_2"),
    ],
)
def test_holdings_that_cannot_be_right_are_refused(fund, name, old, new, message):
    outcome = fund(WITH_A_FUND | {name: edited(WITH_A_FUND[name], old, new)}, model__fund_holdings="holdings.csv")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_holdings_that_are_incomplete_or_themselves_unknown_are_doubted(read):
    def found(text):
        return doubts(read(WITH_A_FUND | {"holdings.csv": text}, model__fund_holdings="holdings.csv"))

    assert found(edited(HOLDINGS, "type_1,50", "type_1,18000000")) == ["fund_holdings:A1"]
    assert found(edited(HOLDINGS, "A1,Z", "A1,W")) == ["fund_not_looked_through:W", "fund_holdings:Z"]


def test_a_joined_amount_is_doubted_where_some_of_its_lots_are_left_out(read):
    positions = edited(POSITIONS, "S1;1;2 - Neither unit-linked nor index-linked;35000000", "S1;2;2;35000000")
    config = edited(TEMPLATE["fund.yaml"], "join:", "where: { C0060: 1 }, join:")
    assert "joined_amount:ISIN/S1" in doubts(read(TEMPLATE | {"assets.csv": positions, "fund.yaml": config}))
    assert doubts(read(TEMPLATE | {"fund.yaml": config})) == []


@pytest.mark.parametrize(
    ("code", "issuer", "doubted"), [("FR13", "Région", 1), ("FR11", "Agence", 0), ("FR19", "France", 0)]
)
def test_a_regions_bond_is_not_exempt_silently(read, code, issuer, doubted):
    securities = edited(SECURITIES, "OAT,France", f"OAT,{issuer}", "FR11", code)
    assert doubts(read(TEMPLATE | {"securities.csv": securities})) == ["unknown_sovereign:ISIN/S1"] * doubted


@pytest.mark.parametrize(("change", "name"), [(("A1,X", "A11,X"), "A11"), (("type_1,50", "type_1,5"), "A1")])
def test_holdings_that_go_missing_from_a_fund_are_a_doubt(read, change, name):
    files = WITH_A_FUND | {"holdings.csv": edited(HOLDINGS, *change)}
    assert f"fund_holdings:{name}" in doubts(read(files, model__fund_holdings="holdings.csv"))


def test_a_holding_takes_its_funds_treatment_only_if_it_gives_none(fund, stored):
    holdings = "fund,id,kind,market_value,treatment\nA1,X,equity_type_2,50,ordinary\nA1,Y,equity_type_2,50,\n"
    assets = with_column(WITH_A_FUND["assets.csv"], "treatment", "", "", "long_term", "")
    settings = {"model__fund_holdings": "holdings.csv", "model__horizon": 3, "standard_formula__both_regimes": False}
    fund({"assets.csv": assets, "holdings.csv": holdings}, command="standard-formula", **settings)
    lines = stored("standard-formula/lines", "out/fund")
    assert lines["equity"][lines["kind"] == "equity_type_2"] == pytest.approx([0.49 * 15e6, 0.22 * 15e6])


def test_a_government_bond_in_a_foreign_fund_needs_its_currency(fund):
    holdings = "fund,id,kind,market_value,nominal,coupon,maturity,issuer\nA1,X,government_bond,100,100,0.03,5,France\n"
    files = {"assets.csv": edited(WITH_A_FUND["assets.csv"], "Indice,EUR", "Indice,USD"), "holdings.csv": holdings}
    outcome = fund(files, model__fund_holdings="holdings.csv")
    assert (outcome.code, "no currency for the government bond X of A1" in outcome.err) == (2, True)


def test_an_option_marked_far_below_its_price_is_a_doubt(read):
    assert "derivative_value:H" in doubts(read({"hedge.csv": edited(HEDGE, "700000", "100000")}, **BOTH_FILES))
