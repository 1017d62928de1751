"""Each module by arithmetic from its article of Delegated Regulation (EU) 2015/35."""

import datetime
from math import sqrt

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from scr_cli.capital.standard_formula import class_tests, exposures, scenarios
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.assembler.adjustments import provisions_adjustment, tax_adjustment
from scr_cli.capital.standard_formula.assembler.risk_margin import modelled_risk_margin
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.exposures import exposures_of
from scr_cli.capital.standard_formula.figures import all_charges
from scr_cli.capital.standard_formula.rate_shocks import shocked_curves, shocked_later, shocked_spot
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.undertaking import Outside
from scr_cli.config.regulation import FormulaSection
from scr_cli.inputs.curve import CurveSource, read_curve
from scr_cli.market.curve import Curve, CurveParts
from scr_cli.market.generator import Dynamics
from scr_cli.models.stress import Stress
from scr_cli.numerics.executor import Threads
from tests.conftest import ROOT
from tests.models.company.funds import bond, fund, line, table_for, typical_fund

OLD, NEW = FormulaSection().regimes().values()
FLAT = Curve.from_spot(np.full(150, 0.03))


@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("year", [2020, 2022])
def test_shocked_curves_equal_eiopas_own_sheets(public_data, year, adjusted):
    path = public_data / "eiopa" / f"EIOPA_RFR_{year}1231_Term_Structures.xlsx"
    curves = shocked_curves(
        read_curve(CurveSource(file=path, volatility_adjustment=adjusted), datetime.date(year, 12, 31)).parts, OLD
    )
    for way, curve in (("UP", curves.up), ("DOWN", curves.down)):
        sheet = CalamineWorkbook.from_path(path).get_sheet_by_name(
            f"Spot_{'WITH' if adjusted else 'NO'}_VA_shock_{way}"
        )
        assert curve.spot == pytest.approx(
            [row[2] for row in sheet.to_python(skip_empty_area=False)[10:160]], abs=5.01e-6
        )


def test_the_2027_curves_of_eiopas_example():
    def parts(adjustment):
        source = CurveSource(
            file=ROOT / "sample_data/swap_rates.csv", volatility_adjustment=True, adjustment=adjustment
        )
        return read_curve(source, datetime.date(2025, 12, 31)).parts

    curves, at, liquid = shocked_curves(parts(0), NEW), np.array([1, 10, 20, 30, 50, 60, 150]) - 1, parts(0).liquid.spot
    assert 100 * curves.base.spot[at] == pytest.approx([2.076, 2.863, 3.209, 3.235, 3.260, 3.266, 3.287], abs=5e-4)
    assert 100 * curves.up.spot[at] == pytest.approx([5.482, 4.772, 4.891, 4.547, 4.144, 4.030, 3.682], abs=5e-4)
    assert 100 * curves.down.spot[at] == pytest.approx([-0.288, 1.108, 1.105, 1.353, 1.953, 2.144, 2.745], abs=5e-4)
    # That row was worked out from base rates already rounded to a tenth of a basis point.
    adjusted = shocked_curves(parts(0.0034), NEW).base.spot[at]
    assert 100 * adjusted == pytest.approx([2.423, 3.213, 3.560, 3.492, 3.420, 3.401, 3.340], abs=1e-3)
    forwards = [
        100 * NEW.extrapolation.last_liquid_forward(each) for each in (liquid, *shocked_spot(liquid, NEW.rates))
    ]
    assert forwards == pytest.approx([3.224887, 4.047023, 1.012240], abs=1e-6)


@pytest.mark.parametrize("regime", [OLD, NEW])
def test_a_later_curve_is_shocked_as_it_would_be_on_its_own_date(regime):
    def parts(day, **more):
        source = CurveSource(file=ROOT / "sample_data/swap_rates.csv", allow_other_date=True, ufr=0.033, **more)
        return read_curve(source, day, regime.extrapolation).parts

    today = parts(datetime.date(2027, 3, 31), volatility_adjustment=True, adjustment=0.002)
    up, down = shocked_later(today.curve.spot[None, :45], today, regime)
    curves = shocked_curves(today, regime)
    assert np.concatenate([up[0], down[0]]) == pytest.approx(np.append(curves.up.spot[:45], curves.down.spot[:45]))

    lower = parts(datetime.date(2027, 3, 31), volatility_adjustment=True, adjustment=0.002, cra=0.01)
    up, down = shocked_later(lower.curve.spot[None, :45], today, regime)
    curves = shocked_curves(lower, regime)
    assert np.concatenate([up[0], down[0]]) == pytest.approx(
        np.append(curves.up.spot[:45], curves.down.spot[:45]), abs=5e-4
    )


@pytest.mark.parametrize("regime", [OLD, NEW])
def test_shocks_of_nothing_leave_a_published_curve_as_it_is(regime):
    """Without long swaps the 2027 regime would extrapolate the shocked curves anew, and not the base."""
    years = np.arange(1, 151)
    spot = 0.0345 - 0.012 * np.exp(-(((years - 32) / 18) ** 2))
    parts = CurveParts(Curve.from_spot(spot + 0.001), Curve.from_spot(spot), 0.001, 0.0345, None)
    none = {name: {1: 0.0} for name in ("up", "down", "up_shift", "down_shift")} | {"ufr_shift": 0, "minimum_rise": 0}
    curves = shocked_curves(parts, regime.model_copy(update={"rates": regime.rates.model_copy(update=none)}))
    for curve in (curves.base, curves.up, curves.down):
        assert curve.spot == pytest.approx(spot + 0.001, abs=1e-12)


def test_a_users_table_by_maturity_replaces_the_built_in_one_whole(tmp_path):
    (path := tmp_path / "own.yaml").write_text("rates: { up: { 1: 100%, 20: 50% } }")
    own = FormulaSection(parameters={"2016": path}).regimes()["2016"].rates
    assert (own.up, own.down) == ({1: 1, 20: 0.5}, OLD.rates.down)


def exposed(*lines, **settings):
    return exposures_of(fund([{"reserve": 1.0}], lines, FLAT), FormulaSettings(**settings))


def test_spread_articles_176_and_180():
    def zero(years, **terms):
        return bond(100, 100, 0.0, years, **terms)

    sovereign = {"kind": "government_bond", "rating": 3}
    lines = (
        zero(3, rating=3),
        zero(12, rating=1),
        zero(25, rating=7),
        zero(12, **sovereign),
        zero(12, issuer="Far", **sovereign),
        zero(12, issuer="Far, in euros", **sovereign),
        zero(12, treatment="own_currency", **sovereign),
        zero(12, issuer="Near", treatment="ordinary", **sovereign),
    )
    sovereigns = {"far": "own_currency", "Far, in euros": "ordinary", "near": "exempt"}
    losses, lighter = exposures.spread_losses(exposed(*lines, sovereigns=sovereigns), OLD.spread), 0.105 + 2 * 0.005
    assert losses[:3] == pytest.approx([3 * 0.025, 0.085 + 2 * 0.005, 0.355 + 5 * 0.005])
    assert losses[3:] == pytest.approx([0, lighter, 0.20 + 2 * 0.01, lighter, 0])
    assert exposed(bond(100, 100, 0.05, 2)).durations == pytest.approx([(5 / 1.05 + 2 * 105 / 1.05**2) / 100 / 1.05])


def test_concentration_articles_182_to_187():
    held = exposed(
        bond(60, 60, 0.0, 1, issuer="X", rating=2),
        bond(40, 40, 0.0, 1, issuer="x", rating=3),
        bond(750, 750, 0.0, 1, kind="government_bond"),
        line("property", 150, 150),
        line("cash", 500, 500),
    )
    # X's mean step of 2.4 rounds up to 3. Cash is no part of the 1,000 of assets.
    expected = sqrt((0.27 * (100 - 15)) ** 2 + (0.12 * (150 - 100)) ** 2)
    assert exposures.concentration_losses(held, OLD.concentration) @ held.assets.market_value == pytest.approx(expected)


def test_default_articles_199_to_201():
    def charge(*ratings):
        held = exposed(*(line("cash", 100, 100, rating=rating) for rating in ratings))
        return exposures.defaults(held, OLD.default, np.zeros(len(ratings))).type_1.sum()

    assert charge(2) == pytest.approx(3 * 100 * sqrt(0.0005 * 0.9995))
    assert charge(4) == pytest.approx(5 * 100 * sqrt(0.012 * 0.988))
    assert charge(7) == pytest.approx(5 * 100 * sqrt(0.005 * 0.995))
    assert charge(5) == pytest.approx(100)
    p = 0.0024
    assert charge(3, 3) == pytest.approx(
        3 * sqrt((p * (1 - p) * 200) ** 2 / (2.5 * p - p**2) + 1.5 * p * (1 - p) * 2e4 / (2.5 - p))
    )


def modules(gross, net, regime):
    """The gross charges, from the scenarios' losses."""
    return all_charges(Assembly(gross_losses=gross, net_losses=net, regime=regime)["gross"])


def test_net_figures_choose_the_scenario_and_its_correlation():
    gross = {"rate_up": 50, "rate_down": 30, "equity_type_1": 40, "spread": 20, "lapse_up": 9, "lapse_mass": 7}
    net = gross | {"rate_up": 5, "rate_down": 10, "lapse_up": 1, "lapse_mass": 2}
    for regime, with_spread in ((OLD, 0.5), (NEW, 0.25)):
        charges = modules(gross, net, regime)
        assert (charges["rates"], charges["lapse"]) == (30, 7)
        assert charges["market"] == pytest.approx(
            sqrt(900 + 1600 + 400 + 2 * (0.5 * 1200 + with_spread * 600 + 0.75 * 800))
        )
    assert modules(gross, gross, OLD)["market"] == pytest.approx(sqrt(2500 + 1600 + 400 + 2 * 0.75 * 800))


def test_the_matrices():
    losses = {"equity_type_1": 3, "equity_type_2": 4, "property": 2, "concentration": 1, "default": 5}
    losses |= {"currency_up:USD": -1, "currency_down:USD": 1, "currency_up:GBP": 2, "currency_down:GBP": -2}
    losses |= {"mortality": 1, "longevity": 2, "expenses": 3, "lapse_down": 4, "catastrophe": 5}
    charges, equity = modules(losses, losses, OLD), sqrt(9 + 16 + 1.5 * 12)
    market = sqrt(equity**2 + 4 + 1 + 9 + 2 * (0.75 * 2 * equity + 0.25 * 3 * (equity + 2)))
    life = sqrt(55 + 2 * (-0.25 * 2 + 0.25 * (3 + 5 + 6 + 8 + 15 + 20) + 0.5 * 12))
    bscr = sqrt(market**2 + 25 + life**2 + 0.5 * (5 * market + 5 * life + market * life))
    assert [charges[name] for name in ("equity", "currency", "market", "life", "bscr")] == pytest.approx(
        [equity, 3, market, life, bscr]
    )


def test_operational_risk_adjustments_mcr_and_risk_margin():
    def operational(bscr, premiums, last_premiums):
        volumes = {"life_provisions": 1000, "life_premiums": premiums, "last_life_premiums": last_premiums}
        return Assembly(bscr=bscr, unit_linked_expenses=0, outside=Outside(), regime=OLD, **volumes)["operational"]

    assert operational(100, 0, 0) == pytest.approx(4.5)
    assert operational(100, 200, 100) == pytest.approx(8 + 0.04 * 80)
    assert operational(10, 0, 0) == pytest.approx(3)
    assert [provisions_adjustment(100, net, 50) for net in (70, 20, 120)] == [-30, -50, 0]
    assert [tax_adjustment(-25, tax, 0) for tax in (40, 10, -5)] == [-25, -10, 0]
    volumes = {"guaranteed": 1e9, "discretionary": 2e8, "at_risk": 1e8, "unit_linked": 0, "other_life": 0}
    minimum = Assembly(scr=np.array([8e7, 4e7, 2e8, 1e6]), mcr_volumes=volumes, mcr_non_life=0, regime=OLD)["mcr"]
    assert minimum == pytest.approx([37e6 - 10.4e6 + 0.07e6, 18e6, 50e6, 4e6])
    run_off = np.array([1, 0.5])
    assert modelled_risk_margin(10 * run_off, FLAT.prices, OLD) == pytest.approx(0.06 * (10 / 1.03 + 5 / 1.03**2))
    assert modelled_risk_margin(10 * run_off, FLAT.prices, NEW) == pytest.approx(0.0475 * (10 / 1.03 + 4.8 / 1.03**2))


def without_options(guarantees, dynamics=None, lapse=0.0, deaths=0.0, on_reserves=0.0, penalty=0.0):
    """Fixed rates for 6 years, and no share of any profit."""
    points = [
        {
            "reserve": 1000.0,
            "guaranteed_rate": rate,
            "last_credited_rate": rate,
            "profit_share": 0.0,
            "charge": 0.0,
            "term": 6,
            "seniority": 0,
            "surrender_penalty": penalty,
        }
        for rate in guarantees
    ]
    lines = [
        bond(900, 900, 0.0, 4, rating=3, issuer="X"),
        line("equity_type_1", 100, 120),
        line("equity_type_2", 50, 50, currency="USD"),
    ]
    lines += [line("property", 80, 80), line("cash", 1000 * len(points) - 900, 1000 * len(points) - 900)]
    rules = {
        "lapses": {"structural": [lapse], "penalty_years": 1, "dynamic": {"minimum": 0, "maximum": 0}},
        "expenses": {"on_reserves": on_reserves},
        "crediting": {"market_weight": 0, "legal_financial_share": 1e-12},
        "taxes": {"social_levies": 0},
    }
    return fund(points, lines, FLAT, dynamics=dynamics, death_rates=np.full((2, 121, 100), deaths), horizon=8, **rules)


def figures_of(model, paths):
    parts, settings = CurveParts(FLAT, FLAT, 0, None, None), FormulaSettings(symmetric_adjustment=0.12)
    return Situation(model, parts, OLD, settings, "EUR").formula(table_for(model, paths), Threads()).figures


@pytest.mark.parametrize("still", [True, False])
def test_with_no_options_every_market_charge_is_its_closed_form(still):
    dynamics = (
        Dynamics(rates={"volatility": 0}, equity={"volatility": 0}, property={"volatility": 0}) if still else None
    )
    figures, owed = figures_of(without_options([0.01], dynamics), 1_024), 1000 * 1.01**6

    def bonds_less_owed(four_years, six_years):
        return 900 * (1.03 / (1 + four_years)) ** 4 - owed / (1 + six_years) ** 6

    rates = {"rate_up": (0.03 * 1.59, 0.03 * 1.52), "rate_down": (0.03 * 0.50, 0.03 * 0.58)}
    expected = {name: max(bonds_less_owed(0.03, 0.03) - bonds_less_owed(*moved), 0) for name, moved in rates.items()}
    expected |= {
        "equity_type_1": 120 * 0.49,
        "equity_type_2": 50 * 0.59,
        "property": 20,
        "spread": 900 * 0.10,
        "currency": 12.5,
    }
    expected["concentration"] = sqrt((0.27 * (900 - 17.25)) ** 2 + 0.73**2 * ((120 - 17.25) ** 2 + (50 - 17.25) ** 2))
    expected["default"] = 3 * 100 * sqrt(0.0005 * 0.9995)
    for name, charge in expected.items():
        assert figures[f"gross:{name}"].value == pytest.approx(charge, abs=1e-6)
        assert figures[f"net:{name}"].value == pytest.approx(charge, abs=1e-6 + 3.5 * figures[f"net:{name}"].se)


def test_life_shocks_apply_only_where_they_raise_the_provision():
    still = Dynamics(rates={"volatility": 0}, equity={"volatility": 0}, property={"volatility": 0})
    figures = figures_of(without_options([0.0, 0.06], still, lapse=0.45, deaths=0.02, on_reserves=0.001), 16)

    def provision(rate, lapse=0.45, deaths=0.02, first_year=0.0, cost=0.001, inflation=0.0):
        reserve, value = 1000, 0
        for year in range(1, 7):
            staying = (1 - deaths - first_year * (year == 1)) * (1 - lapse) * (year < 6)
            value += reserve * ((1 - staying) * (1 + rate) + cost * (1 + inflation) ** (year - 1)) / 1.03**year
            reserve *= staying * (1 + rate)
        return value

    cheap, dear = provision(0), provision(0.06)
    expected = {
        "mortality": provision(0, deaths=0.023) - cheap,
        "longevity": provision(0.06, deaths=0.016) - dear,
        "lapse_up": provision(0, lapse=0.675) - cheap,
        "lapse_down": provision(0.06, lapse=0.25) - dear,
        "lapse_mass": 0.4 * (1000 - cheap),
        "catastrophe": provision(0, first_year=0.0015) - cheap,
        "expenses": sum(provision(rate, cost=0.0011, inflation=0.01 / 1.02) for rate in (0, 0.06)) - cheap - dear,
    }
    for basis in ("gross", "net"):
        assert {name: figures[f"{basis}:{name}"].value for name in expected} == pytest.approx(expected, abs=1e-6)


def test_lapses_fall_only_where_that_itself_raises_the_provision():
    """A penalty makes an exit today a gain, while later exits, free of it, are a loss."""
    model = without_options([0.0], lapse=0.1, penalty=0.2)
    tests = class_tests.tested_classes(
        model, model.books(), OLD.life, table_for(model, 64), Threads(), class_tests.Effort(12, 64)
    )
    found = {name: tests.exposed[name][0].tolist() for name in scenarios.lapse_stresses(OLD.life)}
    assert found == {"lapse_up": [True], "lapse_down": [False], "lapse_mass": [False]}


def test_books_balance_and_nothing_leaks_after_every_kind_of_stress():
    model = typical_fund()
    stress = Stress(FLAT, np.full(len(model.assets.id), 0.1), mortality=1.15, lapse=1.5, mass_lapse=0.4, expenses=1.1)
    stressed = model.stressed(stress).model
    books = stressed.ledger(model.generator.forward_table())
    assert books["book_assets"] == pytest.approx(books["book_liabilities"], abs=1e-6)
    paid = books["benefits"] + books["expenses"] + books["corporate_tax"] + books["to_shareholders"]
    assert np.sum(books["deflator"] * paid) == pytest.approx(books["market_assets"][0, 0], abs=1e-6)


def test_the_risk_margin_is_discounted_without_the_volatility_adjustment():
    model, lower = without_options([0.01]), Curve.from_spot(np.full(150, 0.02))

    def margin(basic):
        parts = CurveParts(FLAT, basic, 0.01, None, None)
        settings = FormulaSettings(risk_margin_curve="valuation")
        formula = Situation(model, parts, OLD, settings, "EUR").formula(table_for(model, 16), Threads())
        return formula.figures["risk_margin"].value

    # Nothing leaves before the term, so the provision grows at 3% for six years.
    ratio = sum(1.03**year / 1.02 ** (year + 1) for year in range(6)) / (6 / 1.03)
    assert margin(lower) / margin(FLAT) == pytest.approx(ratio, rel=1e-6)


def test_tax_absorbs_its_rate_of_what_discretionary_benefits_leave():
    model = fund([{}], [bond(900, 900, 0.03, 5), line("equity_type_1", 150, 900)], FLAT, horizon=10)
    parts, settings = CurveParts(FLAT, FLAT, 0, None, None), FormulaSettings(deferred_tax="projected")
    rich = Situation(model, parts, OLD, settings, "EUR").formula(table_for(model, 16), Threads()).figures
    loss = rich["bscr"].value + rich["provisions_adjustment"].value + rich["operational"].value
    assert rich["provisions_adjustment"].value < -100
    assert 0.2583 * loss < rich["deferred_tax"].value
    assert rich["scr"].value == pytest.approx((1 - 0.2583) * loss)


def test_the_2027_fall_stops_at_its_floor():
    negative = Curve.from_spot(np.full(150, -0.006))
    down = shocked_curves(CurveParts(negative, negative, 0, 0.033, None), NEW).down.spot
    assert down[[0, 1, 9]] == pytest.approx([-0.0125, -0.0125, -0.006 * (1 - 0.40) - 0.0061])
