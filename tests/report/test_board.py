"""The board's pages, on the small fund."""

import html
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from scr_cli.numerics.arrays import from_rows
from scr_cli.report.figures import rounded
from scr_cli.steps.report.topics import _why_it_moved
from scr_cli.store.declarations import WithError
from tests.steering.conftest import SHORT

SIMULATED = {"outer": 1000, "inner": 16}


@pytest.fixture
def report(fund):
    def run(files=None, **changes):
        outcome = fund({"fund.yaml": SHORT} | (files or {}), "--json", command="run", **changes)
        board = Path("out/fund/report/report.html").read_text().partition("<body>")[2].partition("</header>")[0]
        return outcome.summary, " ".join(html.unescape(re.sub(r"<[^>]*>", " ", board)).split())

    return run


def test_it_says_why_the_ratio_moved_and_names_the_largest_risk(report):
    before = "extends: fund.yaml\nvaluation_date: 2025-09-30\nmodel: { expenses: { per_policy: 90 } }\n"
    summaries, board = report({"before.yaml": before}, change={"previous": "before.yaml", "paths": 64})
    now, then = summaries["standard-formula"]["regulatory_ratio"], summaries["change"]["previous_regulatory_ratio"]
    assert f"Regulatory ratio {now:.0%} {100 * (now - then):+.1f} points" in board
    assert f"It was {then:.1%} on 30 September 2025, and is now {now:.1%}. What helped most: Expense assum" in board
    # One line of equity is 13% of the assets.
    assert "The largest: Concentration on one issuer" in board


def test_an_insolvent_fund_is_told_so_first(report):
    summaries, board = report(model__expenses__per_policy=420, limits={"regulatory_ratio": 1.2})
    formula = summaries["standard-formula"]
    shortfall = (formula["scr"] - formula["eligible_own_funds"]) / 1e3
    assert f"fall short of it by EUR {shortfall:,.0f} thousand" in board
    assert "The minimum capital requirement is not covered" in board
    assert "under the company's own limit of 120%" in board
    assert "The supervisor must be told at once" in board
    assert "Every check passed" not in board
    assert "Checks that failed" not in board


def test_the_first_remarks_say_what_the_plan_lacks(report):
    plan = {"years": 1, "outer": 200, "fitting": 100, "degree": 1, "validation_paths": 8, "target_ratio": 3}
    summaries, board = report(orsa=plan)
    lacking = summaries["orsa"]["capital_to_add"] / 1e6
    assert f"the company needs EUR {lacking:.1f} million more" in board.partition("Why the ratio moved")[0]


def test_the_simulated_scr_leads_only_as_an_approved_model(report):
    summaries, board = report(nested=SIMULATED)
    assert board.index("Regulatory ratio") < board.index("That model is not approved")
    summaries, board = report(nested=SIMULATED, report={"lead": "internal_model"})
    lead = summaries["report"]
    assert f"Ratio by the internal model {lead['ratio_after_risk_margin']:.0%}" in board
    assert f"gives a ratio of {lead['regulatory_ratio']:.0%}" in board
    assert "not approved" not in board


def test_with_no_standard_formula_it_says_that_nothing_can_be_filed(report):
    _, board = report(nested=SIMULATED, standard_formula=False)
    assert "The ratio that is filed was not computed" in board


def test_the_console_fits_80_columns_and_ends_on_the_filed_figures(fund):
    printed = fund({"fund.yaml": SHORT}, command="run", nested=SIMULATED).out.splitlines()
    assert [line.split(":")[0] for line in printed if len(line) > 80] in ([], ["Report", "Workbook"])
    headline = next(place for place, line in enumerate(printed) if line.startswith("headline"))
    assert printed[headline + 2].startswith("Regulatory ratio")


def test_a_shortfall_is_not_rounded_up_to_100_percent():
    assert [rounded(ratio, "ratio") for ratio in (0.9949, 0.996, 0.99999, 1.004)] == ["99%", "99.6%", "99.9%", "100%"]


@pytest.mark.parametrize(("se", "words"), [(0.006, "up to 1 point."), (0.009, "up to 2 points.")])
def test_the_error_of_the_split_agrees_in_number(se, words):
    figures = SimpleNamespace(regulatory_ratio=WithError(1.5, 0.0))
    summary = SimpleNamespace(previous=figures, today=figures, previous_date="2025-09-30")
    names = ("cause", "eligible_own_funds", "scr", "regulatory_ratio", "regulatory_ratio_se")
    stored = SimpleNamespace(read=lambda _: summary, table=lambda _: from_rows(names, [("curve", 1.0, 0.0, 0.1, se)]))
    assert list(_why_it_moved(stored))[-1].endswith(words)
