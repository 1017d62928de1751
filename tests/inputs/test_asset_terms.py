"""Prices for one unit, agencies' scales, linkers' values and loans that amortise, on made-up lines."""

import numpy as np
import pytest

from scr_cli.inputs.ratings import credit_step
from scr_cli.market.curve import Curve
from scr_cli.models.assets import Assets
from scr_cli.models.company.holdings.bonds import flows
from tests.inputs.small_fund import ASSETS, edited, with_column
from tests.inputs.test_asset_lists import doubts
from tests.models.company.funds import LINE, _columns, bond

WITHOUT_SHARES = edited(ASSETS, "A1,equity_type_1,24000000,30000000,,,,,Indice,EUR\n", "")


def with_shares(read, text, **options):
    files = {"assets.csv": WITHOUT_SHARES, "shares.csv": text}
    return read(files, model__assets=["assets.csv", {"file": "shares.csv", **options}])


def test_a_value_is_quantity_times_price(read):
    totals = with_shares(read, "id,kind,quantité,cours,PRU\nA,equity,100000,100,40\nB,equity,400000,50,50\n")
    assert (totals["equity_type_1_market"], totals["equity_type_1_book"], doubts(totals)) == (30e6, 24e6, [])


def test_a_price_that_is_named_as_the_value_is_multiplied(read):
    columns = {"market_value": "price", "book_value": "price"}
    assert with_shares(read, "id,kind,quantity,price\nA,equity,600000,40\n", columns=columns)["assets_market"] == 216e6


@pytest.mark.parametrize(
    ("price", "names"), [("", ["unused_column:quantity"]), (9, ["unused_column:quantity"]), (60, [])]
)
def test_a_quantity_that_neither_gives_nor_confirms_a_value_is_doubted(read, price, names):
    shares = f"id,kind,quantity,price,book_value,market_value\nA,equity,500000,{price},24e6,30e6\n"
    assert doubts(with_shares(read, shares)) == names


@pytest.mark.parametrize(
    ("step", "texts"),
    [
        (0, "AAA (sf);AAAsf;Aaa.sf;AAA/A-1+;AAAu"),
        (1, "AAL;AA (low);AA high;A-1+;A-1+u;P-1;F1+;R-1 (mid);R-1 (high);R-1M;AA- *-;AA-/Watch Neg/A-1+"),
        (2, "A+/A-1;A-1;A2;P-2;F1;R-1 (low);AH;A/A-2;A3/P-2;A+ /*-;A RWN;A-1+/P-2;NR/A-1"),
        (3, "BBBH;A-2;A-3;P-3;F2;F3;R-2 (high);R-3;(P)Baa2;BBB-/A-3"),
        (4, "NP;R-4;BB+/B;BB-/Stable/B;Ba1/NP;BBL"),
        (5, "B;B+/B;Ba3/B;BB/B+;BH"),
        (None, "A-4;P-7;F9;AAX;R-6"),
    ],
)
def test_the_scales_of_regulation_2016_1800(step, texts):
    assert {text: credit_step(text) for text in texts.split(";")} == dict.fromkeys(texts.split(";"), step)


@pytest.mark.parametrize(("rating", "names"), [("BB+/B", ["rating:B1"]), ("A-2", ["rating:B1"]), ("BBB/A-2", [])])
def test_a_rating_that_may_not_be_the_bonds_is_doubted(read, rating, names):
    assert doubts(read({"assets.csv": edited(ASSETS, "BBB", rating)})) == names


@pytest.mark.parametrize(("nominal", "names"), [("140000000", ["bond_market_value:S1"]), ("116000000", [])])
def test_a_linkers_value_without_its_indexation_is_doubted(read, nominal, names):
    assets = with_column(with_column(ASSETS, "coupon_type", "inflation", "", "", ""), "index_ratio", 1.22, "", "", "")
    assets = edited(assets, "140000000,0.03", f"{nominal},0.006")
    assert doubts(read({"assets.csv": assets}, market__inflation__break_even=0.02)) == names


def loan(repayment, years=20, coupon=0.04, **more):
    return Assets.from_columns(_columns([bond(100, 100, coupon, years, "loan", repayment=repayment, **more)], LINE))


FLAT = Curve(1.04 ** -np.arange(151.0))


def test_the_payments_of_loans_that_amortise():
    assert flows.promised_payments(loan("evenly", 4), 5)[0] == pytest.approx([0, 29, 28, 27, 26, 0])
    instalment = 100 * 0.04 / (1 - 1.04**-3)
    assert flows.promised_payments(loan("constant_instalments", 3), 3)[0] == pytest.approx([0, *[instalment] * 3])
    assert flows.promised_payments(loan("constant_instalments", 2, 0.0), 2)[0] == pytest.approx([0, 50, 50])


@pytest.mark.parametrize("more", [{}, {"coupon_type": "floating"}])
def test_an_even_loan_at_par_has_the_mean_duration_of_its_parts(more):
    durations = [(1 - 1.04**-years) / 0.04 for years in range(1, 21)]
    assert flows.spread_durations(loan("evenly", **more), FLAT, None) == pytest.approx([np.mean(durations)])


def with_repayment(word, coupon_type):
    return with_column(
        with_column(ASSETS, "amortissement", "in fine", word, "", ""), "coupon_type", "", coupon_type, "", ""
    )


@pytest.mark.parametrize(("word", "coupon_type"), [("linéaire", "inflation"), ("annuités constantes", "floating")])
def test_a_schedule_that_is_not_modelled_is_refused(fund, word, coupon_type):
    assets = with_column(with_repayment(word, coupon_type), "margin", "", 0.01, "", "")
    outcome = fund({"assets.csv": assets}, market__inflation__break_even=0.02)
    assert (outcome.code, "row 3, column amortissement" in outcome.err) == (2, True)


@pytest.mark.parametrize("coupon_type", ["fixed", "floating"])
def test_an_even_loan_is_projected_as_its_parts(fund, coupon_type):
    """With no spread over its coupon to share out: each part is bought at par, and marked at the model's price."""
    header = "id,kind,book_value,market_value,nominal,coupon,maturity,rating,issuer,coupon_type,margin,repayment\n"
    margin = 0 if coupon_type == "floating" else ""

    def own_funds(rows):
        lines = "".join(
            f"L{years},loan,{size},{size},{size},0.0225,{years},A,Usine,{coupon_type},{margin},{word}\n"
            for size, years, word in rows
        )
        files = {"assets.csv": edited(ASSETS, ASSETS.splitlines(keepends=True)[2], ""), "loans.csv": header + lines}
        settings = {"model__assets": ["assets.csv", "loans.csv"], "model__horizon": 6}
        flat = "maturity,swap_rate\n" + "".join(f"{years},0.0235\n" for years in range(1, 21))
        return fund(files | {"curve.csv": flat}, "--json", command="run-alm", **settings).summary["own_funds"]

    parts = own_funds([(10e6, years, "") for years in (1, 2, 3, 4)])
    assert own_funds([(40e6, 4, "linéaire")]) == pytest.approx(parts, rel=1e-7)
