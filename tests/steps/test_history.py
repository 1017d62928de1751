import datetime

import numpy as np
import pytest
from scipy import stats

from scr_cli.inputs.history import HistorySection, read_history
from scr_cli.models.reference.one_stock import CliquetSettings
from tests.conftest import ROOT
from tests.inputs.test_exports import eiopa_workbook
from tests.models.reference import cliquet_truth

TODAY = datetime.date(2025, 12, 31)
SAMPLE = ROOT / "sample_data/company"
MADE_UP = {"curves": str(SAMPLE / "history_curves.csv"), "indices": {"equity": str(SAMPLE / "history_indices.csv")}}
YEARS = range(2016, 2024)
RATES = np.random.default_rng(0).uniform(0.01, 0.03, (8, 2)).round(4)
WIDE = "date,1Y,3Y\n" + "".join(
    f"{year}-12-31,{one},{three}\n" for year, (one, three) in zip(YEARS, RATES, strict=True)
)
LEVELS = "date,close\n" + "".join(
    f"{year}-12-31,{100 + 900 * rate:.1f}\n" for year, rate in zip(YEARS, RATES[:, 0], strict=True)
)


def test_public_history_gives_the_published_components_and_flags_the_first_releases_law(
    scr, shipped, stored, public_data
):
    folder = public_data / "history"
    equity = {"file": str(folder / "sp500.csv"), "columns": {"level": "SP500"}}
    history = {"curves": str(folder / "euro_spot_rates.csv"), "indices": {"equity": equity}, "resamples": 40}
    outcome = scr("calibrate-history", shipped("quarter_end"), "--json", "--out", "out", history=history)
    found = outcome.summary
    explained = [found[f"explained_by_{name}"] for name in ("level", "slope", "curvature")]
    assert explained == pytest.approx([0.931, 0.062, 0.007], abs=5e-4)
    assert [found["ten_year_volatility"], found["ten_year_monthly_volatility"]] == pytest.approx(
        [85e-4, 70e-4], abs=5e-5
    )
    tests = stored("calibrate-history/backtest", "out")
    rows = {key: row for row, key in enumerate(zip(tests["law"], tests["factor"], tests["side"], strict=True))}
    rise = rows["config", "rate_level", "up"]
    assert (tests["beyond"][rise], tests["moves"][rise], round(1e4 * tests["one_in_200"][rise])) == (11, 127, 165)
    assert [tests["flagged"][rows[law, "equity", "down"]] for law in ("config", "history")] == [True, False]
    assert [tests["flagged"][rows[law, "rate_level", "up"]] for law in ("config", "history")] == [True, False]
    assert outcome.code == 3


def test_later_steps_use_the_law_and_the_bridge_leads_to_their_scr(scr, closing, stored, tmp_path):
    settings = {
        "model__horizon": 6,
        "history": MADE_UP | {"resamples": 40},
        "market__real_world": {"equity": {"degrees": 4}},
        "scenarios__real_world": 20_000,
        "adaptive": {"budget": 30_000, "degree": 3, "outer": 131_072},
        "standard_formula": {"both_regimes": False},
        "risks": {"paths": 64, "bad_years": 64},
        "accelerate": {"few_paths": 4},
    }
    found = scr("run", closing, "--json", **settings).summary
    volatility = found["calibrate-history"]["factors"]["equity"]["volatility"]
    logs = np.log(stored("generate-scenarios/one_year_prices")["equity"])
    assert np.ptp(np.quantile(logs, [0.1, 0.9])) == pytest.approx(
        2 * volatility * stats.t.ppf(0.9, 4) / 2**0.5, rel=0.03
    )
    assert "rate_curvature" in found["generate-scenarios"]["factors"]
    estimates = stored("calibrate-history/estimates")
    assert estimates["key"][estimates["source"] == "judgement"].tolist() == ["equity.degrees"]
    assert found["accelerate"]["scr"] == found["nested"]["scr"]

    adaptive, risks, bridge = found["adaptive"], found["risks"], stored("risks/bridge")
    low, high = found["report"]["scr_across_calibrations_interval"]
    assert low < adaptive["scr_interval"][0] < adaptive["scr_interval"][1] < high
    assert (bridge["scr"][0], bridge["change"].sum()) == pytest.approx(
        (found["standard-formula"]["scr"], adaptive["scr"])
    )
    assert abs(risks["unexplained"]) < 0.1 * abs(risks["formula_scr"] - adaptive["scr"])
    assert risks["scr_with_operational"] == adaptive["scr"] + found["standard-formula"]["operational"]
    assert "the law over history" in (tmp_path / "out/closing/report/report.html").read_text("utf-8")


def test_the_estimators_find_a_fat_tailed_contracts_closed_form(scr, shipped):
    exact = cliquet_truth.exact_scr(CliquetSettings(asset_degrees=4))
    assert exact > 1.25 * cliquet_truth.exact_scr(CliquetSettings())
    settings = {"model__asset_degrees": 4, "adaptive": {"budget": 40_000}, "nested": {"outer": 4_000, "inner": 32}}
    settings |= {"lsmc": {"fitting": 8_000, "outer": 200_000, "validation": {"paths": 1_024}}}
    found = {
        step: scr(step, shipped("cliquet_contract"), "--json", "--out", "out", **settings).summary
        for step in ("adaptive", "lsmc", "nested", "accelerate", "anneal")
    }
    for step in ("adaptive", "lsmc", "nested"):
        assert abs(found[step]["scr"] - exact) < np.ptp(found[step]["scr_interval"])
    assert found["accelerate"]["scr"] == found["anneal"]["scr"] == found["nested"]["scr"]


def test_curves_read_alike_wide_long_in_percent_and_from_a_folder_of_workbooks(tmp_path):
    def read(name, text=None, **options):
        if text:
            (tmp_path / name).write_text(text)
        return read_history(HistorySection(curves={"file": tmp_path / name, **options}), TODAY).curves.values

    expected = np.column_stack([RATES[:, 0], RATES.mean(axis=1), RATES[:, 1]])
    rows = [
        f"31/12/{year};{term} ans;{100 * rate:.2f} %"
        for year, own in zip(YEARS, RATES, strict=True)
        for term, rate in zip((1, 3), own, strict=True)
    ]
    assert read("wide.csv", WIDE) == pytest.approx(expected)
    assert read("long.csv", "\n".join(["Date;Maturité;Taux", *rows[::-1]]).replace(".", ",")) == pytest.approx(expected)
    (tmp_path / "rfr").mkdir()
    for year, rate in zip(YEARS, RATES[:, 0], strict=True):
        (tmp_path / f"rfr/{year}.xlsx").write_bytes(eiopa_workbook(f"EUR_31_12_{year}_SWP", 10, added=0.01, rate=rate))
    assert read("rfr") == pytest.approx(np.outer(RATES[:, 0], np.ones(20)))


@pytest.mark.parametrize(
    ("text", "section", "message"),
    [
        (LEVELS + "2024-12-31,-1\n", "equity", "row 10, column close: found '-1', expected a number from 0"),
        (LEVELS + "2023-12-31,101\n", "equity", "each value once"),
        (LEVELS, "spread", "row 2, column close"),
        ("\n".join(LEVELS.splitlines()[:5]), "equity", "expected at least 5"),
        (WIDE, "equity", "found no column of equity"),
        (LEVELS.replace("-12-31", "-01-07") + "10/01/2023,99\n", "equity", "month came first"),
        (LEVELS, "curves", "found no maturity"),
        (WIDE + "2024-12-31,0.02,\n", "curves", "row 10, column 3Y"),
    ],
)
def test_a_bad_history_is_refused_with_its_place(fund, text, section, message):
    history = {"curves": "h.csv"} if section == "curves" else {"indices": {section: "h.csv"}}
    outcome = fund({"h.csv": text}, history=history)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_a_leap_and_later_dates_are_doubted_until_they_are_cut_off(read):
    files = {"h.csv": LEVELS + "2024-12-31,1500\n2026-12-31,1600\n"}
    history = {"indices": {"property": "h.csv"}}
    assert sorted(each["kind"] for each in read(files, history=history)["doubts"]) == ["history_dates", "history_leap"]
    assert read(files, history=history | {"until": "2023-12-31"})["doubts"] == []


@pytest.mark.parametrize(
    ("law", "found"),
    [
        ({"equity": {"degrees": 2.05}}, "2.05 degrees"),
        ({"equity": {"quantiles": {0.005: -0.576, 0.5: 2, 0.995: 4.576}}}, "a mean of 2.00 and a deviation of 1.00"),
        ({"mass_lapse": {"one_in_200": 0.2}}, "a factor that is off"),
        ({"rate_level": {"shape": {1: 1}, "decay": 0.02}}, "leaves decay unused"),
    ],
)
def test_a_law_that_is_not_what_it_seems_is_doubted(read, law, found):
    (doubt,) = read(market__real_world=law)["doubts"]
    assert found in doubt["found"]
