"""The standard formula on units, death floors, annuities and group pensions, by arithmetic."""

import numpy as np
import pytest

from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.templates.table import template_cells
from scr_cli.market.curve import CurveParts
from scr_cli.models.stress import Stress
from scr_cli.numerics.executor import Threads
from tests.capital.test_standard_formula import FLAT, OLD
from tests.models.company.funds import table_for
from tests.models.company.test_products import NO_DYNAMIC, NO_SHARING, accounts, constant_deaths, in_cash

UNITS = {"reserve": 0.0, "unit_reserve": 1000.0, "unit_charge": 0.01, "term": 5}
# The value of five years of charges on 1,000 of units.
CHARGES = 1000 * (1 - 0.99**5)


def figures_of(*arguments, **settings):
    return values_of(formula_of(*arguments, **settings))


def values_of(found):
    return {name: estimate.value for name, estimate in found.figures.items()}


def formula_of(points, deaths=0.0, formula=None, **settings):
    settings = {"lapses": {"structural": [0]} | NO_DYNAMIC, "crediting": NO_SHARING} | settings
    model = in_cash(points, 2000, 0.03, horizon=6, death_rates=constant_deaths(deaths, 5), **settings)
    chosen = FormulaSettings(symmetric_adjustment=0, **formula or {})
    return Situation(model, CurveParts(FLAT, FLAT, 0, None, None), OLD, chosen, "EUR").formula(
        table_for(model, 16), Threads()
    )


def test_market_shocks_and_a_mass_lapse_fall_on_future_charges():
    found = figures_of([UNITS], unit_linked={"mix": {"equity": 0.5, "property": 0.2, "bonds": 0.3}, "bond_maturity": 4})
    expected = {
        "equity": 0.5 * 0.39 * CHARGES,
        "property": 0.2 * 0.25 * CHARGES,
        "rate_up": 0.3 * (1 - (1.03 / (1 + 0.03 * 1.59)) ** 4) * CHARGES,
        "lapse_mass": 0.4 * CHARGES,
    }
    for basis in ("gross", "net"):
        assert {name: found[f"{basis}:{name}"] for name in expected} == pytest.approx(expected)
    assert found["unit_linked_best_estimate"] == pytest.approx(1000 - CHARGES)
    assert found["future_discretionary_benefits"] == pytest.approx(0, abs=1e-9)


def test_seventy_percent_of_a_group_pension_leave():
    points = [UNITS, UNITS | {"product": "group"}]
    found = figures_of(points, products={"group": {"group_pension": True}})
    assert found["net:lapse_mass"] == pytest.approx((0.4 + 0.7) * CHARGES)


@pytest.mark.parametrize(("given", "expenses"), [(None, 4), (20, 20)])
def test_operational_risk_and_the_mcr_take_units_apart(given, expenses):
    euros = {"reserve": 1000.0, "last_credited_rate": 0.0, "profit_share": 0.0, "charge": 0.0, "term": 5}
    formula = formula_of([UNITS, euros], formula={"unit_linked_expenses": given}, commissions={"on_units": 0.004})
    found = values_of(formula)
    in_euros, in_units = 1000 / 1.03**5, 1000 - CHARGES + 0.4 * CHARGES / 1.03
    assert found["operational"] == pytest.approx(0.0045 * in_euros + 0.25 * expenses)
    at_risk = 2000 - in_euros - in_units
    assert found["mcr_linear"] == pytest.approx(0.037 * in_euros + 0.007 * in_units + 0.0007 * at_risk)
    cells = {row: cell.value for (template, row, _), cell in template_cells(formula).items() if template == "S.28.01"}
    assert (cells["R0210"], cells["R0230"]) == pytest.approx((in_euros, in_units))


def test_longevity_falls_on_annuities_and_mortality_on_floors():
    def annuity(deaths):
        return 100 * sum(((1 - deaths) / 1.03) ** year for year in range(1, 6))

    def floor(deaths, first_year=0.0):
        rates = deaths + first_year * (np.arange(5) == 0)
        dying = rates * np.cumprod([1, *(1 - rates[:-1])])
        return dying @ (2000 / 1.03 ** np.arange(1, 6) - 1000)

    annuities = [{"annuity": 100.0, "reserve": 400.0, "technical_rate": 0.0}]
    found = figures_of([UNITS | {"unit_charge": 0.0, "floor": 2000.0}], deaths=0.1, annuities=annuities)
    expected = {
        "longevity": annuity(0.08) - annuity(0.1),
        "mortality": floor(0.115) - floor(0.1),
        "catastrophe": floor(0.1, 0.0015) - floor(0.1),
        "lapse_mass": 0,
    }
    for basis in ("gross", "net"):
        assert {name: found[f"{basis}:{name}"] for name in expected} == pytest.approx(expected, abs=1e-9)


def test_capital_at_risk_leaves_out_annuities_and_floors_that_have_ended():
    point = UNITS | {"unit_charge": 0.0, "floor": 1500.0}
    assert figures_of([point], unit_linked={"floor_until_age": 61})["capital_at_risk"] == pytest.approx(500)
    assert figures_of([point], unit_linked={"floor_until_age": 60})["capital_at_risk"] == pytest.approx(0, abs=1e-9)
    assert figures_of([], annuities=[{}])["capital_at_risk"] == 0


def test_the_euros_and_the_units_of_one_contract_lapse_apart():
    """The euros' guarantee of 5% makes their leaving a gain that hides the loss of the units' charges."""
    euros = {"reserve": 1000.0, "guaranteed_rate": 0.05, "last_credited_rate": 0.05, "charge": 0.0, "term": 5}
    lapses = {"structural": [0.1], "partial": [0.04]} | NO_DYNAMIC
    one_contract, two_contracts = (figures_of(points, lapses=lapses) for points in ([UNITS | euros], [UNITS, euros]))
    netted = figures_of([UNITS | euros], lapses=lapses, formula={"lapse_test": "by_contract"})
    for scenario in ("lapse_up", "lapse_down", "lapse_mass"):
        assert one_contract[f"net:{scenario}"] == pytest.approx(two_contracts[f"net:{scenario}"])
        assert one_contract[f"gross:{scenario}"] == pytest.approx(two_contracts[f"gross:{scenario}"])
    assert netted["net:lapse_mass"] == 0
    assert figures_of([UNITS | euros])["net:lapse_mass"] == pytest.approx(0.4 * CHARGES)


def test_a_contracts_floor_and_count_follow_the_guarantee_that_leaves():
    point = {"reserve": 750.0, "unit_reserve": 250.0, "floor": 1200.0, "policies": 10.0}
    model = in_cash([point], 2000, 0.03, horizon=3, death_rates=constant_deaths(0), crediting=NO_SHARING)
    units_alone = np.array([[False], [True]])
    state = model.stressed(Stress(mass_lapse=0.4, classes=units_alone)).model.today()
    found = [state[f"f/savings/{name}"].item() for name in ("reserve", "units", "floor", "policies")]
    assert found == pytest.approx([750, 150, 1080, 9])

    lapses = {"structural": [0.2]} | NO_DYNAMIC
    model = in_cash([point], 2000, 0.03, horizon=3, death_rates=constant_deaths(0), lapses=lapses)
    year = accounts(model.stressed(Stress(lapse=1.5, classes=units_alone)).model)
    staying = 0.75 * 0.8 + 0.25 * 0.7
    assert (year["class_0_policies"][1], year["class_0_floor"][1]) == pytest.approx((10 * staying, 1200 * staying))


def test_commissions_rise_by_a_tenth_and_take_no_inflation():
    found = figures_of([UNITS], commissions={"on_units": 0.004})
    assert found["net:expenses"] == pytest.approx(0.1 * 0.4 * CHARGES / 1.03)


def test_the_longevity_charge_does_not_depend_on_the_horizon():
    """At a technical rate that is the market's, the reserve at the horizon is worth what it stands for."""

    def charge(horizon):
        annuity = {"annuity": 100.0, "reserve": 100 * value(0.1), "technical_rate": 0.03}
        settings = {"death_rates": constant_deaths(0.1, 20), "crediting": NO_SHARING, "annuities": [annuity]}
        model = in_cash([], 2000, 0.03, horizon=horizon, **settings)
        base, shocked = (accounts(model.stressed(Stress(mortality=level)).model) for level in (1, 0.8))
        return shocked["deflator"] @ (shocked["benefits"] - base["benefits"])

    def value(deaths):
        return sum(((1 - deaths) / 1.03) ** year for year in range(1, 21))

    assert [charge(4), charge(25)] == pytest.approx([100 * (value(0.08) - value(0.1))] * 2)
