"""The reference cases, each against its stated value."""

import pytest

RIGHT = {
    "french-export": {
        "reserves": 100e6,
        "asset_lines": 10,
        "assets_book": 110e6,
        "assets_market": 112.3e6,
        "issuers": 6,
    },
    "cic-asset-list": {
        "government_bond_book": 80e6,
        "corporate_bond_book": 15e6,
        "equity_type_1_book": 10e6,
        "cash_book": 5e6,
    },
    "ids-restart-per-file": {"assets_book": 110e6},
    "per-unit-nominal": {"nominal": 100e6, "assets_market": 109e6},
    "one-column-two-names": {"assets_book": 110e6, "assets_market": 110e6},
    "mortality-sex-in-rows": {"open_doubts": 0},
    "mortality-value-header": {"open_doubts": 0},
    "curve-maturity-zero": {"spot_10": 0.025},
    "swap-sheet-history": {"curve_date": "2025-12-31", "open_doubts": 0},
    "eiopa-id-without-date": {"curve_date": "2025-12-31", "spot_10": 0.02735},
    "term-9999": {"reserves": 100e6},
}
DOUBTED = {
    "swap-typo-unflagged": "curve_kink:19Y",
    "curve-area-other-currency": "curve_currency",
    "men-table-used-for-women": "mortality_sexes",
    "cic-asset-list": "perpetual_bond:C2",
    "guarantee-above-8pct": "guaranteed_rate:B",
}


@pytest.fixture
def check(scr, cases):
    return lambda name, **changes: scr("check", cases / name / "case.yaml", "--json", "--out", "out", **changes).summary


@pytest.mark.parametrize("name", RIGHT)
def test_an_ordinary_file_gives_its_right_value(check, name):
    found = check(name)
    found["open_doubts"] = len(found["doubts"])
    assert {key: found[key] for key in RIGHT[name]} == pytest.approx(RIGHT[name])


@pytest.mark.parametrize("name", DOUBTED)
def test_a_silent_case_is_doubted(check, name):
    assert [DOUBTED[name]] in [doubt["names"] for doubt in check(name)["doubts"]]


def test_units_are_read_and_owed(scr, cases):
    summary = scr("run-alm", cases / "unit-linked-column-dropped/case.yaml", "--json", "--out", "out").summary
    assert summary["units"] == 30e6
    assert summary["assets"] == pytest.approx(summary["best_estimate"] + summary["own_funds"], rel=0.02)
    assert summary["best_estimate"] > 125e6


def test_a_guarantee_that_ends_costs_little(scr, cases):
    def own_funds(**changes):
        case = cases / "guarantee-end-ignored/case.yaml"
        return scr("run-alm", case, "--json", "--out", "out", **changes).summary["own_funds"]

    with_none = own_funds(model__model_points=cases / "guarantee-end-ignored/points_no_guarantee.csv")
    assert with_none == pytest.approx(9.9e6, abs=0.1e6)
    assert with_none - 2e6 < own_funds() < with_none


def test_kinds_in_the_users_codes(check):
    found = check("kind-codes", model__assets__values={"kind": {"souv": "government_bond", "corp": "corporate_bond"}})
    assert {key: found[key] for key in RIGHT["cic-asset-list"]} == RIGHT["cic-asset-list"]


def test_scenario_files_with_no_ids(scr, cases):
    assert scr("run-alm", cases / "esg-wide-no-ids/case.yaml", "--json", "--out", "out").summary["paths"] == 4
