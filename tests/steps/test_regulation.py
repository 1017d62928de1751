import numpy as np
import pytest

from scr_cli.capital.orsa.need import Binding
from scr_cli.models.company.regulated import RegulatedCompany
from tests.conftest import ADJUSTED_CURVE, ROOT

PROJECTED = {"deferred_tax": "projected"}
QUICK = {"model__horizon": 4, "scenarios__paths": 64}
SMALL_PLAN = {"years": 2, "outer": 400, "fitting": 1_500, "nested_inner": 32, "premiums": [3e8], "payout": 0.5}


def test_the_standard_formula_adds_up_under_both_regimes(scr, closing, stored, tmp_path):
    summary = scr("standard-formula", closing, "--json", market__curve=ADJUSTED_CURVE).summary
    today = scr("run-alm", closing, "--json", market__curve=ADJUSTED_CURVE).summary
    assert summary["own_funds"] + summary["deferred_tax"] == pytest.approx(today["own_funds"] + today["deferred_tax"])
    assert summary["guaranteed_best_estimate"] == pytest.approx(today["guaranteed_best_estimate"])
    assert summary["regulatory_ratio"] == pytest.approx(
        (summary["own_funds"] - summary["risk_margin"]) / summary["scr"]
    )
    assert (
        summary["regimes"]["2027"]["risk_margin"] < summary["regimes"]["2016"]["risk_margin"] == summary["risk_margin"]
    )
    cells = stored("standard-formula/templates")
    cell = dict(zip(zip(cells["template"], cells["row"], cells["column"], strict=True), cells["value"], strict=True))
    basic = sum(cell["S.25.01", row, "C0040"] for row in ("R0010", "R0020", "R0030", "R0060"))
    assert basic + sum(cell["S.25.01", row, "C0100"] for row in ("R0130", "R0140", "R0150")) == pytest.approx(
        summary["scr"]
    )
    before, owed, after, net_owed, net = (cell["S.26.01", "R0300", f"C00{code}0"] for code in range(2, 7))
    assert (before - after, before - owed - after + net_owed) == pytest.approx((0.25 * 422_523_019, net))

    (tmp_path / "own.yaml").write_text("property: 50%")
    changed = scr(
        "standard-formula",
        closing,
        "--json",
        standard_formula={"regime": 2027, "both_regimes": False, "parameters": {"2027": "own.yaml"}},
    )
    figures = stored("standard-formula/figures")
    assert figures["value"][(figures["basis"] == "assets") & (figures["name"] == "property")] == pytest.approx(
        [changed.summary["assets"] - 0.5 * 422_523_019]
    )
    assert (changed.summary["regime"], stored("standard-formula/curves")["up"][0]) == (
        "2027",
        pytest.approx(0.05482, abs=5e-6),
    )


def test_the_date_chooses_the_regime_and_missing_long_swaps_are_named(scr, closing, stored, tmp_path):
    later = {"valuation_date": "2027-03-31", "market__curve__allow_other_date": True}
    assert (
        scr("standard-formula", closing, "--json", standard_formula__both_regimes=False, **later).summary["regime"]
        == "2027"
    )
    assert stored("generate-scenarios/curve")["spot"][29] == pytest.approx(0.03235, abs=5e-6)
    (short := tmp_path / "short.csv").write_text(
        "\n".join((ROOT / "sample_data/swap_rates.csv").read_text().splitlines()[:16])
    )
    assert "needs swap rates out to 50 years" in scr("standard-formula", closing, market__curve__file=short).err
    assert scr("check", closing, market__curve__file=short, **later).code == 2
    short.write_text("date,maturity,spot\n2026-12-31,1,0.02\n2026-12-31,20,0.03\n")
    assert "starts from swap rates" in scr("check", closing, market__curve__file=short, **later).err


def test_the_two_constraints_by_hand():
    shortfalls = np.array([np.arange(200.0), np.arange(200.0)[::-1] - 10])
    assert Binding.of(shortfalls, "each_year", 0.85).capital.value == 169
    # Above 179 lie 20 paths of the first year and 10 others of the second: 15% in all.
    assert Binding.of(shortfalls, "whole_path", 0.85).capital.value == 179


def test_orsas_proxies_agree_with_full_simulation_and_hold_on_fresh_paths(scr, closing, stored):
    summaries = scr(
        "run",
        closing,
        "--json",
        orsa=SMALL_PLAN | {"nested": True, "target_ratio": 4, "shocks": ["equity", "rates"]},
        standard_formula={},
        nested=False,
    ).summary
    summary, paths = summaries["orsa"], stored("orsa/paths")
    shortfalls = (paths["deflator"] * (4 * paths["scr"] - paths["own_funds"])).reshape(2, -1)
    assert summary["overall_solvency_need"] == pytest.approx(
        summary["own_funds"] + np.sort(shortfalls.max(axis=0))[339]
    )
    assert summary["need_whole_path"] >= summary["need_each_year"] > summary["own_funds"]
    for constraint in ("whole_path", "each_year"):
        assert summary[f"need_{constraint}"] == pytest.approx(summary[f"nested_need_{constraint}"], rel=0.03)
        assert abs(summary[f"held_{constraint}"] - 0.85) < 3 * summary[f"held_{constraint}_se"]


def test_orsa_by_curve_fitting_on_every_shock_starts_from_the_standard_formula(scr, closing):
    plan = SMALL_PLAN | {
        "years": 1,
        "fitting": 60,
        "inner": 64,
        "shocks": ["equity", "rates", "property", "spread", "mass_lapse"],
    }
    orsa, formula = (scr(step, closing, "--json", orsa=plan).summary for step in ("orsa", "standard-formula"))
    # The modules that the plan leaves out are the small ones.
    assert 0.85 * formula["scr"] < orsa["scr_today"] < formula["scr"]


def test_each_year_of_the_plan_has_its_own_regime_and_premiums(scr, closing, stored):
    def mean_scr(**formula):
        plan = SMALL_PLAN | {"shocks": ["rates"]}
        summary = scr("orsa", closing, "--json", orsa=plan, standard_formula=formula | PROJECTED).summary
        return summary, stored("orsa/years")["scr"]

    (by_date, mixed), (_, old), (_, new) = mean_scr(), mean_scr(regime=2016), mean_scr(regime=2027)
    assert (by_date["regimes"], mixed.tolist()) == (["2016", "2016", "2027"], [old[0], new[1]])
    assert new[1] > 1.1 * old[1]
    # 4% of the premiums replaces 0.45% of the reserves; tax absorbs at most its rate of that.
    rise = mean_scr(earned_premiums=2e9, previous_earned_premiums=2e9)[0]["scr_today"] - by_date["scr_today"]
    assert 0.999 * (1 - 0.2583) <= rise / (0.04 * 2e9 - 0.0045 * 5e9) <= 1.001


def test_deferred_tax_is_on_temporary_differences_and_projected_tax_cannot_be_filed(scr, closing):
    regulatory = scr("standard-formula", closing, "--json", standard_formula={"both_regimes": False}).summary
    projected = scr("standard-formula", closing, "--json", standard_formula__deferred_tax="projected").summary
    before_tax = projected["own_funds"] + projected["deferred_tax"]
    liability = 0.2583 * (before_tax - regulatory["risk_margin"] - 300e6 - 75e6)
    assert (regulatory["own_funds"], regulatory["tax_adjustment"]) == pytest.approx(
        (before_tax - liability, -liability)
    )
    assert projected["tax_on_temporary_differences"] == pytest.approx(liability)
    assert ["cannot be filed" in " ".join(each["warnings"]) for each in (regulatory, projected)] == [False, True]


def test_the_first_releases_closing_with_the_corrected_tax(scr, cases, monkeypatch):
    """The reference figures were recomputed independently, on the same paths, with deaths tested as lapses are."""
    monkeypatch.setattr(RegulatedCompany, "needs_death_tests", False)
    formula = {"deferred_tax": "temporary_differences", "both_regimes": False}
    found = scr(
        "standard-formula", cases / "release_1/quarter_end.yaml", "--json", "--out", "out", standard_formula=formula
    ).summary
    after_margin = found["own_funds"] - found["risk_margin"]
    assert (found["deferred_tax"], found["scr"], after_margin) == pytest.approx((15.40e6, 310.56e6, 419.22e6), abs=1e4)


def test_the_cost_of_guarantees_under_dynamic_lapses_is_a_gross_loss(scr, cases):
    found = scr("standard-formula", cases / "net-loss-above-gross/case.yaml", "--json", "--out", "out").summary
    assert found["bscr"] == pytest.approx(18.3e6, rel=0.05)
    assert found["net_bscr"] > found["bscr"]
    assert f"{found['net_bscr']:,.0f}, exceeds the gross one, {found['bscr']:,.0f}" in " ".join(found["warnings"])


def test_each_regime_has_its_own_volatility_adjustment(scr, closing):
    def regimes(size, **formula):
        curve = {"volatility_adjustment": True, "adjustment": size}
        outcome = scr("standard-formula", closing, "--json", market__curve=curve, standard_formula=formula, **QUICK)
        return {
            name: each["regulatory_ratio"] for name, each in outcome.summary["regimes"].items()
        }, "its own would differ" in outcome.err

    (low, warned), (high, _) = regimes(0.0014), regimes(0.003)
    mixed, still_warned = regimes(0.0014, volatility_adjustments={"2027": 0.003})
    assert mixed == pytest.approx({"2016": low["2016"], "2027": high["2027"]})
    assert (warned, still_warned, high["2027"] > low["2027"]) == (True, False, True)
    assert scr("check", closing, standard_formula__volatility_adjustments={"2016": 0.003}).code == 2


def test_swaps_dated_after_the_last_known_ultimate_forward_rate(scr, closing, tmp_path):
    (swaps := tmp_path / "s.csv").write_text(
        (ROOT / "sample_data/swap_rates.csv").read_text().replace("2025-12", "2027-03")
    )
    outcome = scr("generate-scenarios", closing, "--json", valuation_date="2027-03-31", market__curve__file=swaps)
    assert (outcome.code, outcome.summary["ufr"], "curve_ufr" in outcome.err) == (0, 0.033, True)


def test_bonds_of_a_state_outside_the_eea_are_not_exempt(scr, closing, tmp_path):
    def spread(issuer, **formula):
        (path := tmp_path / "assets.csv").write_text(
            (ROOT / "sample_data/assets.csv").read_text().replace("Italy", issuer)
        )
        formula |= {"both_regimes": False}
        outcome = scr("standard-formula", closing, "--json", model__assets=path, standard_formula=formula, **QUICK)
        return outcome.summary["regimes"]["2016"]["net"]["spread"], "unknown_sovereign" in outcome.err

    italian, mexican, unknown = spread("Italy"), spread("Mexique"), spread("Atlantis")
    assert italian[0] < unknown[0] < mexican[0]
    assert [each[1] for each in (italian, mexican, unknown)] == [False, False, True]
    assert spread("Atlantis", sovereigns={"atlantis": "exempt"}) == italian
