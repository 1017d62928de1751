import csv

import numpy as np
import pytest
import QuantLib as ql

from tests.conftest import ADJUSTED_CURVE, ROOT
from tests.steps.test_tail_steps import write_csv

MODELS = ["hull_white", "g2", "lmm"]
QUOTES = ROOT / "sample_data/swaptions.csv"


@pytest.mark.parametrize("model", MODELS)
def test_each_model_fits_the_market_of_2025_and_reprices_it(scr, closing, public_data, model):
    settings = {
        "market__rates__model": model,
        "calibrate__swaptions": public_data / "swaptions/eur_normal_2025-02-10.csv",
    }
    settings |= {"model__horizon": 30, "scenarios__paths": 1_024}
    summary = scr("calibrate", closing, "--json", **settings).summary
    assert (summary["quotes"], summary["fit_error_bp"] < 2) == (196, True)
    table = scr("generate-scenarios", closing, "--json", **settings)
    assert (table.code, "The table reprices the swaptions" in table.out) == (0, True)


def test_the_lognormal_matrix_of_2016_calibrates_once_its_type_is_given(scr, closing, public_data):
    """On a made-up curve at that year's level, where the shortest swap rates are negative."""
    (curve := closing.with_name("2016.csv")).write_text(
        "maturity,swap_rate\n1,-0.0015\n2,-0.0015\n5,0.001\n10,0.007\n15,0.0105\n20,0.012\n"
    )
    path = public_data / "swaptions/eur_lognormal_2016-02-05.csv"
    settings = {"calibrate__swaptions": {"file": str(path), "type": "lognormal"}, "market__curve__file": curve}
    outcome = scr("calibrate", closing, "--json", **settings)
    assert (outcome.code, outcome.summary["quotes"] > 150) == (0, True)
    assert "another unit or type" in scr("calibrate", closing, calibrate__swaptions=path).err


@pytest.mark.parametrize(("kind", "shift"), [("lognormal", 0), ("shifted_lognormal", 0.02)])
def test_lognormal_quotes_are_the_normal_ones_that_quantlib_prices_alike(scr, closing, stored, kind, shift):
    (curve := closing.with_name("flat.csv")).write_text(
        "maturity,spot\n" + "".join(f"{year},0.03\n" for year in range(1, 151))
    )
    rows = []
    for expiry, tenor in ((1, 10), (5, 5), (15, 2)):
        price = ql.bachelierBlackFormula(ql.Option.Call, 0.03, 0.03, 0.008 * expiry**0.5)
        deviation = ql.blackFormulaImpliedStdDev(ql.Option.Call, 0.03, 0.03, price, 1, shift, 0.3, 1e-12)
        rows.append(f"{expiry},{tenor},{deviation / expiry**0.5!r}\n")
    (path := closing.with_name("quotes.csv")).write_text("expiry,tenor,volatility\n" + "".join(rows))
    quotes = {"file": str(path), "type": kind, "shift": shift}
    assert scr("calibrate", closing, calibrate__swaptions=quotes, market__curve__file=curve).code == 0
    assert stored("calibrate/swaptions")["market"] == pytest.approx(0.008, rel=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_each_model_is_a_martingale_for_60_years_on_negative_rates_and_nothing_leaks(scr, closing, public_data, model):
    curve = {
        "market__curve__file": public_data / "eiopa/EIOPA_RFR_20201231_Term_Structures.xlsx",
        "valuation_date": "2020-12-31",
    }
    outcome = scr(
        "run-alm", closing, "--json", market__rates__model=model, model__horizon=60, scenarios__paths=2_048, **curve
    )
    assert (outcome.code, abs(outcome.summary["leakage"]) < 3 * outcome.summary["leakage_se"]) == (0, True)
    assert "market.rates.shift" in scr("check", closing, market__rates={"model": "lmm", "shift": 0}, **curve).err


@pytest.mark.parametrize("model", ["g2", "lmm"])
def test_the_scr_hardly_depends_on_the_rate_model(scr, closing, model):
    settings = {
        "calibrate__swaptions": QUOTES,
        "market__real_world__factors": ["equity", "rate_level", "rate_volatility"],
        "nested__inner": 128,
    }
    ours, usual = (
        scr("accelerate", closing, "--json", market__rates__model=each, **settings).summary
        for each in (model, "hull_white")
    )
    assert ours["scr"] == pytest.approx(usual["scr"], rel=0.1)
    assert ours["scr"] != usual["scr"]


def test_quotes_in_any_unit_and_layout(scr, closing, stored, tmp_path):
    (rows := tmp_path / "rows.csv").write_text(
        "date;expiry;tenor;volatility\n31/12/2025;24M;5Y;70\n31/12/2025;18M;5Y;71\n31/12/2025;10;10;65,5\n02/01/2026;10;10;99\n"
    )
    summary = scr("calibrate", closing, "--json", calibrate__swaptions={"file": str(rows), "unit": "bp"}).summary
    assert stored("calibrate/swaptions")["market"] == pytest.approx([0.0070, 0.00655])
    assert (summary["unused_quotes"], stored("calibrate/unused_quotes")["quote"].tolist()) == (1, ["18M × 5Y"])
    (matrix := tmp_path / "matrix.csv").write_text("expiry,1Y\n1Y,20\n")
    scr(
        "calibrate",
        closing,
        calibrate__swaptions={"file": str(matrix), "unit": "percent", "type": "shifted_lognormal", "shift": 0.01},
    )
    prices = stored("calibrate/swaptions"), (1 - 0.02162 / 1.02076) / 1.02162
    assert prices[0]["market"] == pytest.approx(
        [(1 / 1.02076 / prices[1] - 1 + 0.01) * 0.2 * (1 - 0.2**2 / 24)], rel=1e-3
    )


def test_the_study_values_every_choice_on_the_same_draws(scr, closing, stored):
    study = {"paths": 128, "windows": [180], "weights": {"<b>x</b>": str(ROOT / "sample_data/swaption_weights.csv")}}
    assert scr("run", closing, calibrate__swaptions=QUOTES, calibration_study=study, nested=False).code == 0
    table = stored("calibration-study/study")
    assert table["quotes"].tolist() == [48, 13, 13, 48, 15, 48, 48]
    assert table["whole_matrix_error_bp"][0] < table["whole_matrix_error_bp"][1:5].min()
    assert table["change_se"][1] < table["own_funds_se"][1] / 5


@pytest.mark.parametrize(("layout", "name"), [("long", "risk_neutral.csv"), ("wide", "")])
def test_an_exported_table_read_back_gives_the_same_own_funds(scr, closing, tmp_path, layout, name):
    first = scr("run-alm", closing, "--json", scenarios__export=layout).summary
    table = tmp_path / "out/closing/generate-scenarios" / name
    second = scr("run-alm", closing, "--json", "--out", "back", scenarios__table=table, seed=9).summary
    assert (second["own_funds"], second["own_funds_se"]) == pytest.approx(
        (first["own_funds"], first["own_funds_se"]), rel=1e-12
    )
    short = scr("run-alm", closing, "--out", "back", scenarios__table=table, model__horizon=13)
    assert (short.code, "found 12 years" in short.err) == (2, True)


def test_another_generators_table_with_rates_gaps_and_its_own_curve(scr, closing, stored, tmp_path):
    large = {"scenarios__paths": 1_024, "nested__inner": 256}
    own = scr("nested", closing, "--json", **large).summary
    assert scr("generate-scenarios", closing, "--out", "other", market__curve=ADJUSTED_CURVE, **large).code == 0
    rows = stored("generate-scenarios/risk_neutral", "other")
    columns = {
        "Trial": rows["scenario"],
        "Time": rows["year"],
        "unit": rows["unit"],
        "DF": rows["deflator"],
        "CAC": 8_000 * rows["equity"],
        "property": rows["property"],
    }
    columns |= {f"Spot {term}": rows[f"zc_{term}"] ** (-1 / term) - 1 for term in (1, 2, 3, 5, 7, 10, 15, 20, 30)}
    names = {"deflator": "DF", "equity": "CAC"} | {
        f"rate_{name[5:]}": name for name in columns if name.startswith("Spot")
    }
    source = {
        "file": str(write_csv(tmp_path / "theirs.csv", {name: cells[::-1] for name, cells in columns.items()})),
        "columns": names,
    }
    assert "Set rebase" in scr("run-alm", closing, scenarios__table=source).err
    theirs = scr("nested", closing, "--json", scenarios__table=source | {"rebase": True}, **large).summary
    assert theirs["own_funds"] == pytest.approx(own["own_funds"], rel=1e-3)
    assert abs(theirs["scr"] - own["scr"]) < 2 * np.hypot(
        own["interval_by_source"]["inner"], theirs["interval_by_source"]["inner"]
    )
    for step in ("lsmc", "adaptive", "orsa"):
        assert "needs fresh paths" in scr(step, closing, scenarios__table=source | {"rebase": True}).err
    weighted = scr("aggregate", closing, "--json", scenarios__table=source | {"rebase": True}).summary
    assert weighted["aggregated_value_se"] < weighted["plain_sampling_se"] / 2

    write_csv(tmp_path / "theirs.csv", columns | {"CAC": columns["CAC"] * 1.01 ** rows["year"]})
    assert scr("generate-scenarios", closing, scenarios__table=source | {"rebase": True}).code == 3
    assert scr("run-alm", closing, scenarios__table=source | {"rebase": True, "correct": True}).code == 0


@pytest.mark.parametrize(("term", "published"), [(1, 1.0), (8, 0.95), (20, 0.875)])
def test_the_minimum_rate_contract_of_nteukam_and_planchet(scr, shipped, term, published):
    def ratio(**changes):
        sizes = {"model__term": term, "scenarios__paths": 16_384}
        return scr("aggregate", shipped("minimum_rate_contract"), "--json", "--out", "out", **sizes, **changes).summary[
            "value_ratio"
        ]

    assert ratio(aggregate__linking="rank") == pytest.approx(published, abs=0.005)
    assert ratio() == pytest.approx(1, abs=0.01)
    assert ratio(aggregate__linking="rank", model__age=25) == pytest.approx(published, abs=0.01)


def test_run_alm_takes_an_aggregated_table_and_the_scr_steps_refuse_it(scr, closing, tmp_path):
    summary = scr("run", closing, "--json", aggregate={}, nested=False, scenarios__paths=1_024).summary["aggregate"]
    assert summary["aggregated_value_se"] < summary["plain_sampling_se"]
    table = tmp_path / "out/closing/aggregate/risk_neutral.parquet"
    again = scr("run-alm", closing, "--json", "--out", "few", scenarios__table=table).summary
    assert (again["paths"], again["best_estimate"]) == (100, pytest.approx(summary["aggregated_value"]))
    for step in ("nested", "accelerate", "anneal", "lsmc", "adaptive", "standard-formula", "orsa"):
        refused = scr(step, closing, "--out", "few", scenarios__table=table)
        assert (refused.code, "loses the extremes" in refused.err) == (2, True)
    assert scr("aggregate", closing, aggregate__on="prices").code == 2


def test_rounding_merges_varied_rates_and_reports_its_effect(scr, closing, tmp_path):
    header, *rows = csv.reader((ROOT / "sample_data/model_points.csv").read_text().splitlines())
    for number, row in enumerate(rows):
        row[9] = float(row[9]) + 1e-4 * (number % 5 - 2)
    csv.writer((varied := tmp_path / "varied.csv").open("w", buffering=1)).writerows([header, *rows])
    exact = scr("run-alm", closing, "--json", model__model_points=varied).summary
    rounded = scr(
        "run-alm", closing, "--json", model__model_points=varied, model__rounding__last_credited_rate=0.005
    ).summary
    assert rounded["classes"] < rounded["rounding_reference_classes"] / 4
    assert rounded["rounding_effect"] == pytest.approx(rounded["own_funds"] - exact["own_funds"])
    assert 0 < abs(rounded["rounding_effect"]) < 1e-3 * exact["own_funds"]
