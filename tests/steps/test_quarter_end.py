import datetime
import json
import random
import re

import numpy as np
import pytest
from filelock import FileLock
from python_calamine import CalamineWorkbook

from scr_cli.config.load import load_config
from scr_cli.inputs.curve import CurveSource, read_curve
from tests.conftest import ROOT

EIOPA = {
    "20201231_Term_Structures.xlsx": -0.00623,
    "20221231_Term_Structures.xlsx": 0.03176,
    "20251130.zip": None,
    "20251231_Term_Structures.xlsx": 0.02076,
    "20260630_Term_Structures.xlsx": 0.02592,
}


def started(outcome):
    return re.findall(r"\d ([a-z-]+): started", outcome.err)


def tables(folder):
    found = {str(path.relative_to(folder)): path.read_bytes() for path in folder.glob("*/*.parquet")}
    assert found
    return found


def test_a_run_keeps_the_contract(scr, closing, stored, tmp_path):
    summaries = scr("run", closing, "--json").summary
    alm, nested = summaries["run-alm"], summaries["nested"]
    assert all(summary["seconds"] > 0 for summary in summaries.values())
    assert alm["assets"] == pytest.approx(
        alm["best_estimate"] + alm["deferred_tax"] + alm["own_funds"] + alm["leakage"]
    )
    assert abs(alm["leakage"]) < 4 * alm["leakage_se"]
    assert abs(alm["leakage_forward"]) < 1e-9 * alm["assets"] < alm["own_funds_se"]
    second_worst = np.sort(stored("nested/own_funds")["own_funds"])[1]
    assert nested["scr"] == pytest.approx(
        alm["own_funds"] - second_worst / (1 + stored("generate-scenarios/curve")["spot"][0])
    )
    assert nested["scr_interval"][0] < nested["scr"] < nested["scr_interval"][1]
    assert (nested["paths"], nested["solvency_ratio"]) == (400 * 16 + 256, nested["own_funds"] / nested["scr"])
    manifest = json.loads((tmp_path / "out/closing/manifest.json").read_text())
    assert (manifest["format_version"], len(manifest["inputs"]), manifest["config"]["nested"]["outer"]) == (2, 4, 400)


def test_tables_ignore_threads_and_the_order_of_rows(scr, closing, tmp_path):
    files = {}
    for name, key in (
        ("model_points", "model__model_points"),
        ("assets", "model__assets"),
        ("mortality", "model__mortality"),
        ("swap_rates", "market__curve__file"),
    ):
        header, *rows = (ROOT / "sample_data" / f"{name}.csv").read_text().splitlines()
        random.Random(0).shuffle(rows)
        files[key] = tmp_path / f"{name}.csv"
        files[key].write_text("\n".join([header, *rows]))
    large = {"nested__inner": 64, "scenarios__paths": 2_048}
    assert scr("nested", closing, "--threads", 1, "--out", "one", **large).code == 0
    assert scr("nested", closing, "--threads", 2, "--out", "two", **large, **files).code == 0
    assert tables(tmp_path / "one") == tables(tmp_path / "two")


def test_only_what_is_stale_runs_again(scr, closing, tmp_path):
    assert started(scr("nested", closing)) == ["generate-scenarios", "run-alm", "nested"]
    assert started(scr("nested", closing)) == []
    assert started(scr("nested", closing, "--force")) == ["nested"]
    assert started(scr("nested", closing, scenarios__export="long")) == ["generate-scenarios"]
    assert not scr("compare", "out/closing", "out/closing").err
    exported = tmp_path / "out/closing/generate-scenarios/risk_neutral.csv"
    assert (scr("run-alm", closing, scenarios__table=exported).code, exported.exists()) == (2, True)
    assert started(scr("nested", closing)) == ["generate-scenarios"]
    assert started(scr("nested", closing, nested__inner=8)) == ["nested"]
    assert started(scr("nested", closing, model__taxes__corporate=0.3)) == ["run-alm", "nested"]
    (tmp_path / "out/closing/nested/own_funds.parquet").write_bytes(b"damaged")
    assert started(scr("nested", closing, model__taxes__corporate=0.3)) == ["nested"]


@pytest.mark.parametrize("name", EIOPA)
def test_a_run_on_each_of_eiopas_files(scr, closing, shipped, stored, public_data, name):
    path, date = public_data / "eiopa" / f"EIOPA_RFR_{name}", f"{name[:4]}-{name[4:6]}-{name[6:8]}"
    for adjusted in (False, True):
        curve = {"market__curve__file": path, "market__curve__volatility_adjustment": adjusted}
        assert scr("check", shipped("quarter_end"), "--json", valuation_date=date, **curve).summary["doubts"] == []
    assert scr("nested", closing, market__curve__file=path, valuation_date=date).code == 0
    if EIOPA[name]:
        assert stored("generate-scenarios/curve")["spot"][0] == pytest.approx(EIOPA[name])


def test_a_curve_of_another_date_or_without_rates_is_refused(scr, closing, public_data):
    old, qb = (public_data / "eiopa" / f"EIOPA_RFR_20201231_{name}.xlsx" for name in ("Term_Structures", "Qb_SW"))
    refused = scr("check", closing, market__curve__file=old)
    assert refused.code == 2
    assert re.search(f"{old.name}.*2020-12-31.*2025-12-31.*allow_other_date", refused.err)
    assert scr("check", closing, market__curve__file=old, market__curve__allow_other_date=True).code == 0
    refused = scr("check", closing, market__curve__file=qb)
    assert (refused.code, "Qb_SW workbook" in refused.err) == (2, True)


@pytest.mark.parametrize("adjusted", [False, True])
def test_the_curve_from_swaps_is_eiopas_within_a_tenth_of_a_basis_point(public_data, adjusted):
    files = ROOT / "sample_data/swap_rates.csv", public_data / "eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx"
    sources = (CurveSource(file=file, volatility_adjustment=adjusted, adjustment=0.0014) for file in files)
    ours, theirs = (read_curve(source, datetime.date(2025, 12, 31)).curve.spot for source in sources)
    assert len(ours) == 150
    assert np.abs(ours - theirs).max() < 1e-5


def test_a_trace_adds_up_to_its_paths_value(scr, closing, stored):
    assert scr("run-alm", closing).code == scr("run-alm", closing, "--trace", 17).code == 0
    trace = stored("run-alm/trace")
    assert trace["deflator"] @ trace["to_shareholders"] == pytest.approx(stored("run-alm/paths")["own_funds"][16])
    assert scr("run-alm", closing, "--trace", 257).code == 2


def test_a_failed_check_exits_with_3_also_when_reused(scr, closing):
    """So few paths cannot find the mean of so volatile an index."""
    wild = {"market__equity__volatility": 1, "model__horizon": 40, "scenarios__draws": "random"}
    first, second = (scr("generate-scenarios", closing, "--quiet", **wild) for _ in range(2))
    assert (first.code, second.code, second.out) == (3, 3, "")
    assert "check failed: Martingale" in second.err


def test_a_held_folder_exits_with_4_and_a_strangers_with_2(scr, closing, tmp_path):
    (tmp_path / "busy").mkdir()
    with FileLock(tmp_path / "busy/.scr.lock"):
        assert scr("generate-scenarios", closing, "--out", "busy").code == 4
    assert scr("generate-scenarios", closing, "--out", ".").code == 2
    assert scr("generate-scenarios", closing).code == 0
    (notes := tmp_path / "out/closing/generate-scenarios/notes.txt").write_text("mine")
    assert scr("generate-scenarios", closing, "--force").code == 2
    assert notes.read_text() == "mine"


def test_init_writes_a_config_that_checks_and_overwrites_nothing(scr):
    assert scr("init", "new").code == 0
    totals = scr("check", "new/quarter_end.yaml", "--json").summary
    assert (totals["model_points"], totals["reserves"], totals["asset_lines"]) == (2_000, 5e9, 200)
    assert 50 <= totals["classes"] <= 100
    assert scr("init", "new").code == 2


def test_init_writes_a_short_closing_of_the_same_fund_as_the_long_one(scr, tmp_path):
    assert (scr("init", "short").code, scr("init", "long", "--methods").code) == (0, 0)
    found = scr("check", "short/quarter_end.yaml", "--json").summary
    assert (found["doubts"], found["steps"][-2:]) == ([], ["standard-formula", "report"])
    assert not {"nested", "adaptive", "orsa"} & set(found["steps"])
    short, long = (load_config(tmp_path / name / "quarter_end.yaml", (), None) for name in ("short", "long"))
    assert short.output == tmp_path / "short/out/quarter_end"
    assert long.has("nested")
    for section in ("model", "market", "standard_formula", "calibrate"):
        given = [getattr(config, section).model_dump_json() for config in (short, long)]
        assert given[0].replace("/short/", "/long/") == given[1]


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_check(scr, path):
    assert scr("check", path, "--out", "out").code == 0


@pytest.mark.parametrize("label", ["<b>x</b>", "=1+1"])
def test_a_label_stays_text(scr, closing, tmp_path, label):
    assert scr("report", closing, name=f"'{label}'", currency="'$x^$'", nested=False).code == 0
    folder = tmp_path / "out/closing/report"
    assert label.replace("<", "&lt;").replace(">", "&gt;") in (folder / "report.html").read_text()
    assert CalamineWorkbook.from_path(folder / "results.xlsx").get_sheet_by_index(0).to_python()[0][0] == label
