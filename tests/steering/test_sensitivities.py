"""sensitivities and what-if, as a user runs them."""

import math

import numpy as np
import pytest

from benchmarks.by_hand import TODAY, changes_by_hand
from tests.inputs.small_fund import ASSETS, CURVE, edited

NONE = {"defaults": False, "reverse": [], "paths": 256}
TWO_FACTORS = {"market__real_world__factors": ["rate_level", "equity"]}


def assert_agree(ours, by_hand, keys=("own_funds", "risk_margin", "scr", "regulatory_ratio")):
    for key in keys:
        error = math.hypot(ours[f"{key}_se"], by_hand[f"{key}_se"])
        assert abs(ours[key] - by_hand[key]) < 3.5 * error, key
    assert ours["regulatory_ratio_se"] < 0.05 * by_hand["regulatory_ratio"]


def test_each_default_equals_a_closing_on_files_changed_by_hand(scr, closing, stored, tmp_path):
    """On one model point, which leaves the classes' tests nothing to approximate."""
    (points := tmp_path / "one.csv").write_text(
        "id,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate\n"
        "1,F,60,3,150000,5000000000,0.005,0.9,0.006,0.026\n"
    )
    today = TODAY | {"model__model_points": points, "model__horizon": 8, "scenarios__paths": 512}

    def basic_prices(swaps):
        scr("generate-scenarios", closing, "--out", "curve", market__curve__file=swaps)
        return stored("generate-scenarios/curve", "curve")["price"]

    found = scr("sensitivities", closing, "--json", sensitivities={"reverse": [], "paths": 512}, **today).summary
    table, changes = stored("sensitivities/ratios"), changes_by_hand(tmp_path, basic_prices)
    assert set(table["name"]) == {"base", *changes}
    base = scr("standard-formula", closing, "--json", **today).summary
    assert [table[key][0] for key in ("own_funds", "scr", "regulatory_ratio")] == [
        base[key] for key in ("own_funds", "scr", "regulatory_ratio")
    ]
    for name, own in changes.items():
        assert_agree(found["scenarios"][name], scr("standard-formula", closing, "--json", **today | own).summary)


def test_the_users_own_scenario_moves_everything_together(run):
    scenario = {"equity": -0.3, "symmetric_adjustment": -0.08, "equity_volatility": 0.5, "expenses": 1}
    ours = run("sensitivities", sensitivities=NONE | {"scenarios": {"<b>": {}}})
    assert (ours.code, "expected a name" in ours.err) == (2, True)
    ours = run("sensitivities", sensitivities=NONE | {"scenarios": {"crash": scenario}}).summary
    changes = {"market__equity__volatility": 0.255, "model__expenses__on_reserves": 0.006}
    fallen = {"assets.csv": edited(ASSETS, "24000000,30000000", "24000000,21000000")}
    by_hand = run("standard-formula", fallen, standard_formula__symmetric_adjustment=-0.08, **changes).summary
    assert_agree(ours["scenarios"]["crash"], by_hand, ("scr", "risk_margin"))
    assert ours["scenarios"]["crash"]["own_funds"] == pytest.approx(
        by_hand["own_funds"], abs=4 * by_hand["own_funds_se"] + 2e5
    )


def test_the_reverse_stress_brings_a_full_revaluation_to_the_limit(run, scr):
    found = run("sensitivities", sensitivities=NONE | {"reverse": [0.7, 9]}, **TWO_FACTORS)
    assert "under 900% already" in found.err
    reverse = found.summary["reverse"]["70%"]
    assert 0 < reverse["probability"] < 0.3
    flags = [f"--move={name}={move}" for name, move in reverse["moves"].items()]
    revalued = scr("what-if", "out/fund", "--full", "--json", *flags).summary
    assert revalued["regulatory_ratio_before"] == found.summary["regulatory_ratio"]
    assert abs(revalued["regulatory_ratio"] - 0.7) < 0.005 + 3 * math.hypot(
        reverse["reached_se"], revalued["regulatory_ratio_se"]
    )


def test_what_if_follows_the_ratio_on_todays_market_with_its_scr_moving(run, scr, tmp_path):
    assert run("ratio-proxy", ratio_proxy={"moves": 100, "validation": 4, "paths": 256}, **TWO_FACTORS).code == 0
    closing = run("standard-formula", **TWO_FACTORS).summary

    def ask(*flags):
        return scr("what-if", "out/fund", "--json", *flags)

    assert ask().summary["regulatory_ratio"] == pytest.approx(closing["regulatory_ratio"])
    (tmp_path / "levels.csv").write_text("date,equity\n2026-02-13,80\n2025-12-30,100\n2026-01-20,90\n")
    rows = (row.split(",") for row in CURVE.splitlines()[1:])
    (tmp_path / "now.csv").write_text("maturity,swap_rate\n" + "".join(f"{m},{float(r) + 0.004}\n" for m, r in rows))
    flags = ("--curve", "now.csv", "--levels", "levels.csv")
    quick, full = ask(*flags).summary, ask(*flags, "--full").summary
    assert quick["moves"] == pytest.approx({"equity": -0.2, "rate_level": 0.004}, abs=3e-4)
    assert quick["market_dates"] == {"equity": "2026-02-13"}
    assert ask("--levels", "levels.csv", "--date", "2026-01-31").summary["moves"] == pytest.approx({"equity": -0.1})
    assert_agree(quick, full, ("regulatory_scr",))
    error = math.hypot(quick["regulatory_ratio_se"], full["regulatory_ratio_se"])
    assert (
        abs(quick["regulatory_ratio"] - full["regulatory_ratio"])
        < 3 * error
        < closing["regulatory_ratio"] - full["regulatory_ratio"]
    )
    # With equity, whose shock is then smaller, the two moves of the SCR would nearly cancel.
    assert ask("--curve", "now.csv").summary["regulatory_scr"] != pytest.approx(closing["scr"], rel=0.01)

    level = round(closing["regulatory_ratio"] - 0.2, 2)
    crossings = {each["direction"]: each["moves"] for each in ask("--threshold", level).summary["regulatory_crossings"]}
    assert ask("--move", f"equity={crossings['equity down']['equity']}").summary["regulatory_ratio"] == pytest.approx(
        level, abs=1e-3
    )

    (tmp_path / "twisted.csv").write_text(
        "maturity,swap_rate\n" + "".join(f"{m},{0.035 - 0.0003 * m}\n" for m in range(1, 21))
    )
    assert ask("--curve", "twisted.csv").code == 3
    (tmp_path / "late.csv").write_text("date,equity\n2026-01-20,90\n")
    for flags in (
        ("--levels", "late.csv"),
        ("--levels", "levels.csv", "--move", "equity=1%"),
        ("--date", "2026-01-01"),
        ("--full", "--move", "equity=-20"),
    ):
        assert ask(*flags).code == 2, flags


def test_what_if_starts_from_the_reports_headline(run, scr):
    steps = {"nested": {"outer": 400, "inner": 8}, "ratio_proxy": {"moves": 50, "validation": 4, "paths": 64}}
    steps["lsmc"] = {"fitting": 500, "degree": 2, "outer": 2000, "instant": True, "validation": {"paths": 32}}
    headline = run("report", **steps, **TWO_FACTORS).summary
    answer = scr("what-if", "out/fund", "--json").summary
    assert (answer["scr_method"], answer["scr"]) == ("nested", headline["scr"])
    keys = ("solvency_ratio", "regulatory_ratio")
    assert [answer[f"{key}_before"] for key in keys] == pytest.approx([headline[key] for key in keys])
    assert np.isfinite(
        scr("what-if", "fund.yaml", "--full", "--move", "equity=-10%", "--json").summary["solvency_ratio"]
    )


def test_an_effect_that_few_paths_leave_unsure_is_warned_of(run, monkeypatch):
    changes = {"defaults": False, "reverse": [], "scenarios": {"none": {}, "up": {"rates": 0.01}}, "paths": 64}
    monkeypatch.setattr("scr_cli.steps.sensitivities.step._LARGEST_USUAL_ERROR", 1e-6)
    printed = run("sensitivities", sensitivities=changes).err
    assert ("The effect of up is good only to" in printed, "The effect of none" in printed) == (True, False)
