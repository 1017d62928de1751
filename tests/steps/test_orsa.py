"""The ORSA through the command: what it sells, and how sure it is."""

import pytest

from tests.conftest import ROOT

PLAN = {"years": 2, "outer": 200, "fitting": 600, "premiums": [3e8], "validation_paths": 8}


@pytest.fixture
def orsa(scr, closing):
    formula = {"both_regimes": False}
    return lambda plan=None, **changes: scr(
        "orsa", closing, "--json", orsa=PLAN | (plan or {}), standard_formula=formula, **changes
    )


def test_one_small_row_does_not_set_the_terms_of_new_business(orsa, stored, tmp_path):
    assert orsa().code == 0
    clean = stored("orsa/years")["scr"]
    header, *rows = (line.split(",") for line in (ROOT / "sample_data/model_points.csv").read_text().splitlines())
    smallest = min(rows, key=lambda row: float(row[header.index("reserve")]))
    smallest[header.index("guaranteed_rate")], smallest[header.index("term")] = "-0.001", "1"
    (path := tmp_path / "points.csv").write_text("\n".join(map(",".join, [header, *rows])))
    assert orsa(model__model_points=path).code == 0
    assert stored("orsa/years")["scr"] == pytest.approx(clean, rel=0.005)


def test_the_users_own_new_business(orsa, stored, tmp_path):
    def own_funds(guarantee):
        (tmp_path / "new.csv").write_text(
            "id,sex,age,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate\n"
            f"a,F,50,30,750000,{guarantee},0.9,0.007,0.04\nb,M,55,5,250000,0,0.85,0.009,0.03\n"
        )
        assert orsa({"new_business": "new.csv", "shocks": ["mass_lapse", "equity"]}).code in (0, 3)
        return stored("orsa/years")["own_funds"][-1]

    assert own_funds(0.04) < own_funds(0) - 1e7
    sold = stored("orsa/new_business")
    assert (sold["share"].tolist(), sold["policy_size"].tolist()) == ([0.25, 0.75], [50_000, 25_000])


def test_a_check_too_coarse_for_its_tolerance_is_inconclusive_and_says_what_would_settle_it(orsa):
    outcome = orsa({"probability": 0.995, "tolerance": 0.002})
    coarse = [check for check in outcome.summary["checks"] if check["inconclusive"]]
    assert coarse
    assert all(check["inconclusive"] or not check["passed"] for check in outcome.summary["checks"])
    assert all("To settle it, set orsa." in check["detail"] for check in coarse)
    assert "check inconclusive" in outcome.err
    assert "assumes an exponential tail" in outcome.err


def test_the_plans_premiums_are_sold(orsa, stored):
    def scr_in_two_years(premiums):
        orsa({"premiums": [premiums]})
        return stored("orsa/years")["scr"][-1]

    # Too little for operational risk to follow premiums, so only the larger fund can raise the SCR.
    assert scr_in_two_years(2.5e8) > 1.03 * scr_in_two_years(0)
