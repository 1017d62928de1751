"""The page in a real browser, and the workbook as a spreadsheet reads it."""

import json
import os
import re
import shutil
import subprocess
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from tests.conftest import ROOT

# The probe is added to a copy of the page, whose own policy forbids scripts.
PROBE = """<script>addEventListener("load", () => { document.body.textContent = "FOUND" + JSON.stringify({
  title: document.querySelector("h1").textContent,
  bold: [...document.querySelectorAll("b")].map(each => each.textContent),
  cards: [...document.querySelectorAll(".card")].map(each => each.innerText),
  checksEnd: document.querySelector("#checks").getBoundingClientRect().bottom,
  sections: [...document.querySelectorAll("section")].map(each => each.id),
  widths: [...document.images].map(each => each.naturalWidth),
  captions: document.querySelectorAll("figcaption").length,
  overflow: document.documentElement.scrollWidth - innerWidth,
  fetched: performance.getEntriesByType("resource").length,
}).replaceAll("<", "\\\\u003c").replaceAll(">", "\\\\u003e") + "END" })</script>"""
LABEL = "<b>x</b>"


def in_browser(page, folder):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        assert not os.environ.get("CI"), "CI should have installed Chromium"
        pytest.skip("no Chromium on the PATH")
    (copy := folder / "probed.html").write_text(re.sub(r"<meta http-equiv[^>]*>", "", page.read_text()) + PROBE)
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += [
        "--disable-component-update",
        "--disable-sync",
        f"--user-data-dir={folder / 'profile'}",
        "--window-size=1280,1000",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    output = subprocess.run(
        [browser, *flags, "--dump-dom", copy.as_uri()], capture_output=True, text=True, timeout=120, check=True
    )
    return json.loads(re.search(r"FOUND(\{.*\})END", output.stdout)[1])


def test_the_report_of_every_step(scr, tmp_path):
    config, weights = ROOT / ".ci/small_closing.yaml", str(ROOT / "sample_data/swaption_weights.csv")
    lines = (ROOT / "sample_data/assets.csv").read_text().splitlines()
    (no_currencies := tmp_path / "assets.csv").write_text("\n".join(line.rpartition(",")[0] for line in lines))
    changes = {
        "model__assets": no_currencies,
        "name": LABEL,
        "calibration_study__weights": {LABEL: weights},
        "currency": "=1+1",
        "report__previous": ROOT / ".ci/baseline.json",
    }
    summaries = scr("run", config, "--out", "out", "--json", **changes).summary
    lead, folder = summaries["report"], tmp_path / "out/report"
    assert (
        lead["ratio_after_risk_margin"]
        == (lead["own_funds"] - summaries["standard-formula"]["risk_margin"]) / summaries["adaptive"]["scr"]
    )

    book = CalamineWorkbook.from_path(folder / "results.xlsx")
    first = book.get_sheet_by_name("Summary").to_python()
    assert first[0][0] == LABEL
    assert next(row for row in first if row[0] == "SCR")[1] == pytest.approx(lead["scr"])
    assert next(row for row in book.get_sheet_by_name("S.28.01").to_python() if row[1] == "R0400")[-1] == pytest.approx(
        summaries["standard-formula"]["mcr"]
    )
    assert ["currency", "=1+1"] in [row[:2] for row in book.get_sheet_by_name("inputs").to_python()]
    with zipfile.ZipFile(folder / "results.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())

    page = in_browser(folder / "report.html", tmp_path)
    assert (page["title"], page["bold"]) == (LABEL, ["adaptive"])
    assert f"{lead['scr'] / 1e6:.1f}" in page["cards"][2]
    assert (len(page["cards"]), "points" in page["cards"][4], page["checksEnd"] < 1000) == (5, True, True)
    assert sorted(page["sections"]) == sorted([*lead["steps"], "data-quality", "inputs"])
    assert len(lead["steps"]) == 12
    assert (min(page["widths"]) > 0, page["captions"], page["fetched"], page["overflow"] <= 0) == (
        True,
        len(page["widths"]),
        0,
        True,
    )
