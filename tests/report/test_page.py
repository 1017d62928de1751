"""The page in a real browser, and the workbook as a spreadsheet reads it."""

import json
import os
import re
import shutil
import subprocess
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from docs.messages import has_words
from scr_cli.messages import Message
from scr_cli.report.language import Translation, catalogue
from tests.conftest import ROOT

# The probe is added to a copy of the page, whose own policy forbids scripts.
PROBE = """<script>addEventListener("load", () => { document.body.textContent = "FOUND" + JSON.stringify({
  title: document.querySelector("h1").textContent,
  bold: [...document.querySelectorAll("b")].map(each => each.textContent),
  cards: [...document.querySelectorAll(".card")].map(each => each.innerText),
  board: document.querySelector("#board").innerText,
  text: document.body.innerText,
  broken: [...document.querySelectorAll("nav a")].filter(each => !document.querySelector(each.hash)).length,
  sections: [...document.querySelectorAll("section")].map(each => each.id),
  figures: document.querySelectorAll("figure img").length,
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


def left_in_english(monkeypatch):
    """Collects the ids that the catalogue lacks, and the plain strings of several words, as French is laid out."""
    left, translate, known = set(), Translation.__call__, {*catalogue("fr"), "SHA-256"}

    def watched(language, text):
        if isinstance(text, Message):
            if has_words(text.id) and text.id.strip() not in known and not re.match(r"S\.\d", text):
                left.add(text.id)
        elif re.search("[a-z] [a-z]", text):
            left.add(text)
        return translate(language, text)

    monkeypatch.setattr(Translation, "__call__", watched)
    return left


def test_the_report_of_every_step(scr, tmp_path, monkeypatch):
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
    formula = summaries["standard-formula"]
    filed = [formula[key] for key in ("regulatory_ratio", "eligible_own_funds", "scr", "mcr_ratio")]
    assert [row[1] for row in first[3:7]] == pytest.approx(filed)
    assert next(row for row in first if row[0] == "Own view: simulated SCR")[1] == pytest.approx(lead["scr"])
    assert (lead["scr"], lead["regulatory_scr"]) == (summaries["adaptive"]["scr"], formula["scr"])
    assert next(row for row in book.get_sheet_by_name("S.28.01").to_python() if row[1] == "R0400")[-1] == pytest.approx(
        summaries["standard-formula"]["mcr"]
    )
    assert ["currency", "=1+1"] in [row[:2] for row in book.get_sheet_by_name("inputs").to_python()]
    with zipfile.ZipFile(folder / "results.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())

    page = in_browser(folder / "report.html", tmp_path)
    assert (page["title"], page["bold"]) == (LABEL, [])
    assert [card.splitlines()[1] for card in page["cards"]] == [
        f"{filed[0]:.0%}",
        f"{filed[1] / 1e6:.0f}",
        f"{filed[2] / 1e6:.0f}",
        f"{filed[3]:.0%}",
    ]
    assert "points" in page["cards"][0]
    names_of_methods = r"adaptive|anneal|accelerate|nested|lsmc|prox|run-alm|standard-formula|orsa|path|s\.e\."
    assert not re.search(names_of_methods, page["board"], re.IGNORECASE)
    for assumption in ("symmetric_adjustment: 0.079", "earned_premiums: 350000000", "payout: 0.6"):
        assert assumption in page["text"]
    chapters = {*lead["steps"], "own-funds", "data-quality", "inputs"} - {"ratio-proxy"}
    assert (sorted(page["sections"]), len(lead["steps"]), page["broken"]) == (sorted(chapters), 13, 0)
    assert (min(page["widths"]) > 0, page["captions"]) == (True, page["figures"])
    assert (page["fetched"], page["overflow"] <= 0) == (0, True)

    # In French, all that is left as it was is a key, a file or a name of the user's.
    left = left_in_english(monkeypatch)
    in_french = scr("report", config, "--out", "out", "--json", report__language="fr", **changes)
    assert in_french.summary["regulatory_ratio"] == lead["regulatory_ratio"]
    assert {text for text in left if not re.search(r"=1\+1|: |\.csv|\.yaml", text)} == set()
    html = (folder / "report.html").read_text()
    assert "Solvabilité au 31 décembre 2025" in html
    assert f"{100 * filed[0]:.1f}\N{NO-BREAK SPACE}%".replace(".", ",") in html
    first = CalamineWorkbook.from_path(folder / "results.xlsx").get_sheet_by_name("Synthèse").to_python()
    assert first[3][:2] == ["Ratio réglementaire", pytest.approx(filed[0])]
