"""The standard formula on the whole asset list, by arithmetic from each article."""

from math import sqrt

import numpy as np
import pytest

from scr_cli.capital.filed.state_stresses import market_stresses, under_stress
from scr_cli.capital.standard_formula import exposures
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.templates.table import template_cells
from scr_cli.market.curve import CurveParts
from scr_cli.numerics.executor import Threads
from tests.capital.test_formula_products import values_of
from tests.capital.test_standard_formula import FLAT, OLD, exposed
from tests.models.company.funds import bond, fund, line, table_for
from tests.models.company.test_products import NO_DYNAMIC

SETTINGS = FormulaSettings(symmetric_adjustment=0.05)
SHARES = (
    line("equity_type_1", 100, 100),
    line("equity_type_1", 100, 100, treatment="long_term"),
    line("equity_type_2", 100, 100, treatment="strategic"),
    line("equity_type_2", 100, 100, treatment="infrastructure"),
    line("equity_type_1", 100, 100, treatment="infrastructure_corporate"),
)


def model_of(*lines):
    """Its guaranteed part does not depend on its assets, so a gross charge is what they lose."""
    safe = bond(1e5, 1e5, 0.03, 1, "government_bond")
    return fund([{"reserve": 9e4}], [*lines, safe], FLAT, horizon=3, lapses=NO_DYNAMIC)


def formula_of(*lines):
    model = model_of(*lines)
    return Situation(model, CurveParts(FLAT, FLAT, 0, None, None), OLD, SETTINGS, "EUR").formula(
        table_for(model, 16), Threads()
    )


def test_equity_articles_168_and_169():
    formula = formula_of(*SHARES)
    type_1, others = 44 + 22, 22 + (30 + 0.77 * 5) + (36 + 0.92 * 5)
    assert values_of(formula)["gross:equity"] == pytest.approx(sqrt(type_1**2 + 1.5 * type_1 * others + others**2))
    cells = {place[1:]: cell.value for place, cell in template_cells(formula).items() if place[0] == "S.26.01"}
    assert [cells[row, "C0080"] for row in ("R0210", "R0250", "R0291", "R0292")] == pytest.approx([66, 22, 40.6, 33.85])
    rows = ("R0210", "R0221", "R0231", "R0250", "R0261", "R0270", "R0291", "R0292")
    assert [cells[row, "C0020"] for row in rows] == pytest.approx([200, 100, 100, 100, 0, 100, 100, 100])
    assert [cells[row, "C0040"] for row in rows] == pytest.approx([134, 56, 78, 78, 0, 78, 59.4, 66.15])


def test_the_orsa_shocks_those_shares_alike():
    model = model_of(*SHARES)
    stresses = market_stresses(model, OLD, SETTINGS, ["equity"])
    losses = [500 - under_stress(model, model.today(), each)["f/equity/value"][0] for each in stresses.values()]
    assert losses == pytest.approx([66, 22, 33.85, 40.6])


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"treatment": "covered", "rating": 0}, 0.035 + 7 * 0.005),
        ({"treatment": "covered", "rating": 1}, 0.045 + 7 * 0.005),
        ({"treatment": "covered", "rating": 2}, 0.105 + 2 * 0.005),
        ({"treatment": "infrastructure", "rating": 2}, 0.075 + 2 * 0.0036),
        ({"treatment": "infrastructure", "rating": 7}, 0.1335 + 2 * 0.0067),
        ({"treatment": "infrastructure", "rating": 4}, 0.35 + 2 * 0.018),
        ({"treatment": "infrastructure_corporate", "rating": 3}, 0.15 + 2 * 0.0075),
        ({"kind": "loan", "rating": 7}, 0.235 + 2 * 0.012),
        ({"kind": "loan", "treatment": "mortgage"}, 0),
    ],
)
def test_spread_article_180(terms, expected):
    assert exposures.spread_losses(exposed(bond(100, 100, 0.0, 12, **terms)), OLD.spread) == pytest.approx([expected])


def test_each_spread_table_is_continuous_but_for_its_rounding():
    spread = OLD.spread
    for row in (*spread.covered, *spread.infrastructure, *spread.infrastructure_corporate):
        assert np.diff(row.base) == pytest.approx(5 * np.array(row.slope[:-1]), abs=4e-4)


def test_concentration_of_covered_bonds_and_groups_article_187():
    held = exposed(
        bond(200, 200, 0.0, 1, issuer="Bank", rating=0, treatment="covered"),
        bond(30, 30, 0.0, 1, issuer="Bank", rating=2),
        bond(20, 20, 0.0, 1, issuer="Bank", rating=2, group="Holding"),
        line("equity_type_1", 10, 10, issuer="Sister", group="holding", rating=2),
        bond(740, 740, 0.0, 1, kind="government_bond"),
        bond(500, 500, 0.0, 1, kind="loan", treatment="mortgage"),
        line("cap", 90, 90, nominal=1000.0, strike=0.03, maturity=5, issuer="Bank"),
        line("receivable", 70, 70),
    )
    # The shares count at step 5, so the mean of the group is 2.5.
    expected = sqrt((0.12 * (200 - 150)) ** 2 + (0.27 * (60 - 15)) ** 2)
    assert exposures.concentration_losses(held, OLD.concentration) @ held.assets.market_value == pytest.approx(expected)


def test_default_of_both_types_articles_189_192_and_202():
    found = formula_of(
        line("cash", 1000, 1000, rating=4),
        line("receivable", 100, 100),
        line("receivable", 10, 10, treatment="overdue"),
        bond(200, 200, 0.03, 5, "loan", treatment="mortgage", collateral=150.0),
        bond(200, 200, 0.03, 5, "loan", treatment="mortgage", collateral=400.0),
    )
    first, second = 5 * 1000 * sqrt(0.012 * 0.988), 0.15 * (100 + 200 - 0.8 * 150) + 0.9 * 10
    figures = values_of(found)
    assert figures["gross:default"] == pytest.approx(sqrt(first**2 + 1.5 * first * second + second**2))
    assert (figures["gross:spread"], found.lines["default_type_2"].sum()) == pytest.approx((0, second), abs=1e-8)


@pytest.mark.parametrize("collateral", [0, 30, 1000])
def test_a_swaps_counterparty_owes_its_value_and_its_protection_article_192(collateral):
    """At the money on a flat curve. Its first payment is set, and it gains when rates rise."""
    found = formula_of(
        line("payer_swap", 0, 0, nominal=1000.0, strike=0.03, maturity=5, rating=2, collateral=collateral)
    )
    up = found.company.basis.curves.up.prices
    gain = 1000 * (up[1] - up[5] - 0.03 * up[2:6].sum())
    assert found.lines["risk_mitigation"][0] == pytest.approx(gain)
    expected = 3 * sqrt(0.0005 * 0.9995) * 0.9 * max(gain - collateral, 0)
    assert values_of(found)["gross:default"] == pytest.approx(expected, abs=1e-8)
