"""Figures that are out of scale with the rest of the closing are doubted, once, and ordinary ones are not."""

import pytest

from tests.inputs.small_fund import ASSETS, POINTS, edited, with_column
from tests.inputs.test_doubts import names

DEBT = {"name": "Bullet", "tier": 2, "nominal": 3e6, "coupon": 0.048, "maturity": 9, "spread": 0.02}
TERM_LIFE = {
    "kind": "protection",
    "assets": 5e6,
    "best_estimate": 3e6,
    "risk_margin": 2e5,
    "book_equity": 1e6,
    "earned_premiums": 2e6,
    "previous_earned_premiums": 2e6,
    "capital_at_risk": 4e8,
    "charges": {"mortality": 5e5, "catastrophe": 6e5, "spread": 1e5},
}


def test_a_monthly_charge_is_doubted_by_its_mean_and_can_be_accepted(read):
    monthly = {"points.csv": edited(POINTS, "0.007", "0.0006", "0.005", "0.0008")}
    (doubt,) = read(monthly)["doubts"]
    # 60% of 0.06%, and 40% of 0.08%.
    assert (doubt["found"], doubt["at_stake"]) == ("charge: 0.068% on average", 200e6)
    assert read(monthly, accepted_doubts=doubt["names"])["doubts"][0]["accepted"]
    assert names(read({"points.csv": edited(POINTS, "0.005", "0.0008")})) == []


def test_what_a_reader_doubts_is_not_doubted_again(read):
    assert names(read({"points.csv": edited(POINTS, "0.007", "0.00007", "0.005", "0.00005")})) == [
        "charge:P1",
        "charge:P2",
    ]


@pytest.mark.parametrize(
    ("premium", "expected"), [(1_800_000, []), (150_000, ["premium:mean yearly premium a policy"])]
)
def test_premiums_of_a_month(read, premium, expected):
    points = with_column(with_column(POINTS, "annual_premium", premium, ""), "premium_years", 5, "")
    assert names(read({"points.csv": points})) == expected


@pytest.mark.parametrize(("paid", "expected"), [(0.03, []), (0.0025, ["setting:mean dividend yield"])])
def test_dividends_of_a_month(read, paid, expected):
    assert names(read({"assets.csv": with_column(ASSETS, "dividend_yield", "", "", paid, "")})) == expected


@pytest.mark.parametrize(("rate", "expected"), [(0.04, []), (0.0033, ["lapse_rate:model.lapses.table"])])
def test_a_lapse_table_by_month(read, rate, expected):
    found = read({"lapses.csv": f"seniority,rate\n0,{rate}\n"}, model__lapses__table="lapses.csv", model__horizon=60)
    assert [name for name in names(found) if name != "horizon"] == expected


@pytest.mark.parametrize(("peak", "expected"), [(8, []), (96, ["lapse_rate:model.lapses.table"])])
def test_seniorities_in_months(read, peak, expected):
    table = {"lapses.csv": f"seniority,rate\n0,0.04\n{peak},0.07\n100,0.07\n"}
    assert names(read(table, model__lapses__table="lapses.csv", model__horizon=60)) == expected


@pytest.mark.parametrize("slip", [{}, {"coupon": 0.004}, {"spread": 0.0002}, {"spread": -0.02}, {"maturity": 96}])
def test_subordinated_debt(read, slip):
    opening = {"ppb": [4e6], "shareholders_equity": 9e6, "subordinated_debt": [DEBT | slip]}
    assert names(read(model__opening=opening)) == ["setting:Bullet"] * bool(slip)


@pytest.mark.parametrize(("collateral", "is_doubted"), [(4e5, False), (4e7, True), (4e3, True)])
def test_collateral_of_a_hedge(read, collateral, is_doubted):
    header = "id,kind,nominal,strike,maturity,issuer,rating,book_value,collateral,market_value"
    hedges = {"hedges.csv": f"{header}\nH1,cap,20000000,0.035,10,Banque,A,0,{collateral},500000\n"}
    assert names(read(hedges, model__assets=["assets.csv", "hedges.csv"])) == ["derivative_value:H1"] * is_doubted


@pytest.mark.parametrize(
    ("slip", "key"),
    [
        ({}, None),
        ({"risk_margin": 2e3}, "risk_margin"),
        ({"book_equity": -1e6}, "book_equity"),
        ({"recoverables": -1e5}, "recoverables"),
        ({"previous_earned_premiums": 2e6 / 12}, "earned_premiums"),
        ({"charges": {"catastrophe": 6e3}}, "charges.catastrophe"),
        ({"charges": {"spread": 2e7}}, "charges.spread"),
    ],
)
def test_outside_business_against_its_own_figures(read, slip, key):
    found = read(standard_formula={"earned_premiums": 0, "outside": {"term": TERM_LIFE | slip}})
    assert names(found) == [f"setting:standard_formula.outside.term.{key}"] * bool(slip)


def test_a_usual_range_reaches_settings_by_name_and_holds_for_either_sign(read):
    def doubted(equity):
        scenarios = {"mild": {"rates": 0.005}, "crash": {"equity": equity}}
        return names(read(sensitivities={"scenarios": scenarios}, standard_formula__earned_premiums=0))

    assert (doubted(-0.3), doubted(-0.003)) == ([], ["setting:sensitivities.scenarios.equity"])
