"""A rule that the model leaves out is a doubt where the inputs show that it applies, and only there."""

import pytest

from tests.inputs.small_fund import ASSETS, POINTS, SAMPLE_DATA, with_column

DEBT = {"name": "Bond", "tier": 2, "nominal": 2e6, "coupon": 0.04, "maturity": 5, "spread": 0.02}
ANNUITIES = "id,sex,age,policies,annuity,reserve,technical_rate\nA,M,65,10,100000,2000000,0\n"
BY_GENERATION = {
    "file": f"{SAMPLE_DATA}/company/annuitants_male.csv",
    "female_file": f"{SAMPLE_DATA}/company/annuitants_female.csv",
}
BY_AGE = f"{SAMPLE_DATA}/mortality.csv"


@pytest.fixture
def left_out(read):
    """What is at stake, by article."""

    def run(files=None, **changes):
        doubts = [each for each in read(files, **changes)["doubts"] if each["kind"] == "left_out"]
        return {each["names"][0].removeprefix("left_out:"): each["at_stake"] for each in doubts}

    return run


def indebted(**terms):
    return {"model__opening__subordinated_debt": [DEBT | terms], "model__opening__shareholders_equity": 10e6}


def test_small_policies_that_offset_large_ones(left_out):
    """20,000 policies cost 400,000 a year, and their 20M bring 140,000."""
    points = POINTS.replace("3000,120000000", "1000,100000000") + "P3,M,58,9,20000,20000000,0.01,0.9,0.007,0.025\n"
    assert left_out({"points.csv": points}, model__expenses__per_policy=20) == {"article_35": 2e7}
    apart = with_column(points, "product", "", "", "small")
    assert left_out({"points.csv": apart}, model__expenses__per_policy=20) == {}


def test_relief_from_a_treaty_with_no_default_charge_and_parameters_of_ones_own(read):
    treaty = {"kind": "reinsurance", "charges": {"lapse_mass": -1e6}}
    formula = {"earned_premiums": 0, "outside": {"cover": treaty}, "parameters": {"2016": "own.yaml"}}
    doubts = read({"own.yaml": "life: {mass_lapse: 10%}"}, standard_formula=formula)["doubts"]
    assert {each["names"][0] for each in doubts} >= {
        "setting:standard_formula.outside.cover.charges.default_type_1",
        "left_out:article_38",
        "setting:standard_formula.parameters.2016",
    }


def test_debt_with_no_spread(left_out):
    assert left_out(**indebted()) == {}
    assert left_out(**indebted(spread=None)) == {"article_14": 2e6}


@pytest.mark.parametrize(("tier", "article"), [("restricted_1", "article_71"), (2, "article_73"), (3, "article_77")])
def test_debt_that_is_soon_repaid(left_out, tier, article):
    assert left_out(**indebted(tier=tier, maturity="2026-11-30")) == {article: 2e6}
    assert left_out(**indebted(tier=tier, maturity="2027-01-31")) == {}


def test_annuities_on_a_table_with_no_generations(left_out):
    def found(table, **changes):
        annuities = {"model__annuities": "a.csv", "model__opening__shareholders_equity": 10e6}
        return left_out({"a.csv": ANNUITIES}, model__annuity_mortality=table, **annuities, **changes)

    assert (found(BY_AGE), found(BY_GENERATION)) == ({"article_29": 2e6}, {})
    assert found(BY_GENERATION, model__products={"annuities": {"mortality": BY_AGE}}) == {"article_29": 2e6}


def test_many_bonds_behind_units(left_out):
    def found(bonds):
        files = {"points.csv": with_column(POINTS, "unit_reserve", 200e6, 0)}
        return left_out(files, model__unit_linked={"mix": {"bonds": bonds, "equity": 1 - bonds}})

    assert (found(0.5), found(0.25)) == ({"article_175": 100e6}, {})


def test_large_scheduled_premiums(left_out):
    def found(premium, years):
        points = with_column(with_column(POINTS, "annual_premium", premium, 0), "premium_years", years, 0)
        return left_out({"points.csv": points})

    assert (found(5e6, 10), found(3e6, 10), found(5e6, 0)) == ({"article_142": 5e6}, {}, {})


def test_a_composite(left_out):
    def found(kind):
        return left_out(standard_formula__outside={"a": {"kind": kind, "best_estimate": 3e6}})

    assert found("health") == found("medical_expenses") == {"article_252": 3e6}
    assert found("protection") == {}


def test_reinsurance_with_no_risk_margin(left_out):
    def found(**treaty):
        return left_out(standard_formula__outside={"a": {"kind": "reinsurance"} | treaty})

    assert found(recoverables=5e6) == {"article_38": 5e6}
    assert found(charges={"lapse_mass": -1e6, "default_type_1": 1e5}) == {"article_38": 1e5}
    assert found(recoverables=5e6, risk_margin=1e4) == {}


def test_one_article_is_accepted_without_the_others(fund):
    changes = indebted(spread=None, maturity=0.5) | {"data_quality": "strict"}
    refused = fund(accepted_doubts=["left_out:article_14"], **changes)
    assert (refused.code, "add left_out:article_73 to accepted_doubts" in refused.err) == (2, True)
    assert fund(accepted_doubts=["left_out:article_14", "left_out:article_73"], **changes).code == 0


def test_the_currency_of_policies_is_not_dropped_in_silence(read):
    doubts = read({"points.csv": with_column(POINTS, "currency", "EUR", "CHF")})["doubts"]
    assert [each["names"] for each in doubts if each["kind"] == "unused_column"] == [["unused_column:currency"]]


@pytest.mark.parametrize("kind", ["goodwill", "intangible", "deferred_tax_asset", "own_shares"])
def test_assets_that_have_no_kind_are_refused(fund, kind):
    outcome = fund({"assets.csv": ASSETS.replace("equity_type_1", kind)})
    assert (outcome.code, kind in outcome.err) == (2, True)
