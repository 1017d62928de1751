"""A user's name is never translated, though the catalogue has the very same words."""

import base64
import re

from python_calamine import CalamineWorkbook

from scr_cli.report.language import catalogue
from tests.inputs.small_fund import CONFIG, POINTS, with_column

STRESS, SCENARIO, FUND, PRODUCT, OUTSIDE = NAMES = ("Own funds", "Equity", "Lapses", "Expenses", "Health")
CLOSING = f"""\
{CONFIG.partition("model:")[0]}\
model:
  kind: company
  horizon: 5
  mortality: {re.search(r"mortality: (.*)", CONFIG)[1]}
  funds:
    {FUND}: {{ model_points: points.csv, assets: assets.csv, opening: {{ ppb: [4e6], shareholders_equity: 12e6 }} }}
    other: {{ model_points: points.csv, assets: assets.csv, opening: {{ ppb: [4e6], shareholders_equity: 12e6 }} }}
standard_formula:
  outside:
    {OUTSIDE}: {{ kind: protection, assets: 5e6, best_estimate: 4e6, charges: {{ mortality: 9e5 }} }}
sensitivities: {{ defaults: false, paths: 64, reverse: [], scenarios: {{ {SCENARIO}: {{ equity: -10% }} }} }}
orsa: {{ years: 1, outer: 400, fitting: 200, degree: 1, stresses: {{ {STRESS}: {{ 1: {{ equity: -35% }} }} }} }}
report: {{ language: fr }}
"""


def test_names_stay_on_the_french_page_and_in_the_workbook(fund, tmp_path):
    assert set(NAMES) <= catalogue("fr").keys()
    files = {"fund.yaml": CLOSING, "points.csv": with_column(POINTS, "product", PRODUCT, "plain")}
    summaries = fund(files, "--out", "out", "--json", command="run").summary
    page = (tmp_path / "out/report/report.html").read_text("utf-8")
    book = CalamineWorkbook.from_path(tmp_path / "out/report/results.xlsx")
    cells = {cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row}
    assert all(f">{name}</t" in page for name in (STRESS, SCENARIO, FUND, f"{FUND}/{PRODUCT}"))
    assert {STRESS, SCENARIO, FUND, PRODUCT} <= cells
    assert f"standard_formula.outside.{OUTSIDE}" in page
    assert re.search(rf"«\s{STRESS}\s»", page)
    charts = "".join(base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page))
    assert all(f"<!-- {text} -->" in charts for text in (STRESS, SCENARIO, "Médiane"))

    # Stored warnings are French on the page, and English for a user's script.
    warning = "standard_formula.symmetric_adjustment is not set, so the equity shocks have none."
    formula = summaries["standard-formula"]
    assert warning in formula["warnings"]
    assert {"id": warning, "arguments": {}} in formula["messages"]["warnings"]
    assert catalogue("fr")[warning] in cells
