"""Lines that end between two year-ends, and floors on floaters' coupons."""

import numpy as np
import pytest

from scr_cli.market.curve import Curve
from scr_cli.models.company.engine import Course
from scr_cli.models.company.holdings.bonds.flows import spread_durations
from scr_cli.models.company.repricing import repriced
from scr_cli.models.company.states import inside
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import Stress
from tests.inputs.test_asset_lists import BOTH_FILES, HOLDINGS, WITH_A_FUND, doubts
from tests.models.company.funds import bond, line, only, table_for
from tests.models.company.test_holdings import BREAK_EVEN, CREDIT, CURVE, HEDGES, holding, quantlib_price, value_under
from tests.models.company.test_products import accounts
from tests.steering.moves import restatement

FLAT, HIGHER = (Curve.from_spot(np.full(150, rate)) for rate in (0.03, 0.04))
LOW = Curve.from_spot(np.full(150, -0.005))
FLOATER = {"coupon_type": "floating", "margin": 0.0}
# By holding: the terms of a line, and the market that it needs.
KINDS = {
    "bonds": ({}, {}),
    "credit_bonds": ({}, {"credit": CREDIT}),
    "floaters": (FLOATER | {"margin": 0.004, "coupon_floor": 0.03}, {}),
    "linkers": ({"coupon_type": "inflation"}, {"inflation": {"break_even": BREAK_EVEN, "volatility": 0.02}}),
    "bond_funds": ({"holding": "bond_funds", "fund": "F"}, {}),
}


def ending_in(years):
    return {"maturity": int(np.ceil(years)), "early": np.ceil(years) - years}


def dated_bond(years, value, coupon=0.03, **more):
    return bond(value, value, coupon, nominal=100.0, **ending_in(years), **more)


def payments(years, coupon=0.03):
    dates = np.arange(years, 0, -1)
    return dates, 100 * (coupon + (dates == years))


def price(years, rate):
    dates, amounts = payments(years)
    return amounts @ (1 + rate) ** -dates


@pytest.mark.parametrize("name", ["bonds", "credit_bonds", "bond_funds"])
@pytest.mark.parametrize("years", [0.02, 0.5, 1.3, 7.75])
def test_a_rise_of_rates_costs_what_it_does_on_the_exact_dates(name, years):
    terms, market = KINDS[name]
    no_losses = {"credit": {"intensity": 1e-9, "long_intensity": 1e-9, "volatility": 0}} if market else {}
    model = holding(dated_bond(years, price(years, 0.03), **terms), curve=FLAT, **no_losses)
    assert value_under(model, name, curve=FLAT) == pytest.approx(price(years, 0.03), rel=1e-12)
    # The split adds a variance of at most 1/4 to the dates, and so this much convexity.
    convexity = 103 * np.log(1.04 / 1.03) ** 2 / 8
    assert value_under(model, name, curve=HIGHER) == pytest.approx(price(years, 0.04), abs=convexity)


@pytest.mark.parametrize("years", [0.3, 4.49, 4.51])
def test_the_spread_duration_is_exact(years):
    assets = only(holding(dated_bond(years, price(years, 0.05)))).portfolio.assets
    slope = (price(years, 0.05 - 1e-6) - price(years, 0.05 + 1e-6)) / 2e-6
    assert spread_durations(assets.take(np.array([0])), CURVE, None) == pytest.approx([slope / price(years, 0.05)])


@pytest.mark.parametrize("terms", [{}, FLOATER])
def test_an_accrued_coupon_is_no_premium(terms):
    model = holding(dated_bond(5.25, 102.25, **terms), curve=FLAT)
    name, account = ("floaters", "floater_income") if terms else ("bonds", "bond_income")
    own, books = only(model).holdings[name], accounts(model)
    assert own.book_income() == pytest.approx(3, abs=0.005)
    # The coupon is received after three months, and then earns interest too.
    assert books[account][1] == pytest.approx(3 + 2.25 * 0.03, abs=0.02)
    assert own.coming_income(inside(inside(model.today(), "f"), name)) == pytest.approx(books[account][1])


def test_a_floater_bears_rate_risk_until_its_next_reset():
    model = holding(dated_bond(5.25, 102.25, **FLOATER), curve=FLAT)
    assert value_under(model, "floaters", curve=HIGHER) == pytest.approx(103 * (0.75 + 0.25 / 1.04))


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("years", [0.4, 6.3])
def test_nothing_leaks_after_a_shock(name, years):
    """A holding's deflated gains are 0 on the forward path, and 0 in the mean."""
    terms, market = KINDS[name]
    model = holding(dated_bond(years, 101, **terms), horizon=8, **market).stressed(Stress(curve=FLAT)).model
    state = inside(model.today(), "f")

    def gains(table):
        run = only(model).engine.run(
            state, Course(Paths(table), table.rebasing(state["curve"]), 8), [f"{name}/plain"], []
        )
        return run.at_end[f"{name}/plain"]

    assert gains(model.generator.forward_table()) == pytest.approx(0, abs=1e-8)
    if name != "bonds":  # That holding also has the fund's purchases, whose noise would hide a leak.
        table, sample = table_for(model, 2_048, method="sobol")
        mean = sample.estimate(gains(table))
        assert abs(mean.value) < 3.5 * mean.se + 1e-8 < 0.5


@pytest.mark.parametrize("name", KINDS)
def test_a_bond_does_not_jump_at_a_half_year_or_as_it_leaves_a_whole_one(name):
    terms, market = KINDS[name]
    for pair in ((4.5 + 1e-6, 4.5 - 1e-6), (5, 5 - 1e-6), (1, 1 - 1e-6)):
        models = [holding(dated_bond(years, 100, **terms), **market) for years in pair]
        before, after = (value_under(model, name, curve=HIGHER) for model in models)
        assert after == pytest.approx(before, abs=1e-4)
        before, after = (accounts(model)["financial_income"] for model in models)
        assert after == pytest.approx(before, abs=1e-3)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("value", [60, 100, 110])
def test_a_bond_due_tomorrow_keeps_any_value(name, value):
    terms, market = KINDS[name]
    model = holding(dated_bond(1 / 372, value, **terms), **market)
    assert value_under(model, name, curve=CURVE) == pytest.approx(value)
    assert np.isfinite(accounts(model)["financial_income"]).all()


@pytest.mark.parametrize("kind", HEDGES)
def test_a_derivative_is_priced_between_its_whole_years(kind):
    terms = HEDGES[kind]
    shorter, longer = (quantlib_price(kind, CURVE, **terms | {"maturity": years}) for years in (3, 4))
    model = holding(line(kind, 1, 1, nominal=100.0, **terms | ending_in(3.25)))
    assert only(model).holdings["derivatives"].model_prices() == pytest.approx([75 * shorter + 25 * longer], rel=1e-5)
    assert value_under(model, "derivatives", curve=CURVE) == pytest.approx(1)


def test_so_is_a_swaption_between_its_whole_tenors():
    shorter, longer = (quantlib_price("payer_swaption", CURVE, 0.04, 3, tenor) for tenor in (2, 3))
    model = holding(line("payer_swaption", 1, 1, nominal=100.0, strike=0.04, maturity=3, tenor=2.5))
    assert only(model).holdings["derivatives"].model_prices() == pytest.approx([50 * (shorter + longer)], rel=1e-5)


def floored_price(curve):
    """Of ten years at the one-year rate, with a floor at 0 and a first coupon of 0."""
    later_floorlets = quantlib_price("floor", curve, 0.0, 10) - quantlib_price("floor", curve, 0.0, 1)
    return 100 * (curve.prices[1] + later_floorlets)


def floored():
    return holding(dated_bond(10, floored_price(LOW), coupon=0.0, coupon_floor=0.0, **FLOATER), curve=LOW)


def test_a_floored_floater_is_a_floater_and_quantlibs_floor():
    model, risen = floored(), Curve.from_spot(np.full(150, 0.005))
    assert value_under(model, "floaters", curve=risen) == pytest.approx(floored_price(risen), rel=1e-6)
    fund = only(model)
    lines = repriced(fund.portfolio, fund.basis, restatement(risen, (LOW, risen), fund.basis.dynamics))
    assert lines.market_value[0] == pytest.approx(floored_price(risen), rel=1e-6)
    assert value_under(model, "floaters", losses=np.array([0.1, 0])) == pytest.approx(0.9 * floored_price(LOW))


def test_it_never_pays_less_than_its_floor():
    model = floored()
    coupons = model.ledger(table_for(model, 256)[0])["floater_flows"][1:10]
    assert coupons.min() == pytest.approx(0, abs=1e-4)
    assert coupons.max() > 1


LINES = "id,kind,book_value,market_value,nominal,coupon,maturity_date,coupon_type,margin,taux_plancher,rating,issuer\n"


def with_more_assets(book_value):
    return BOTH_FILES | {"model__opening__shareholders_equity": 12e6 + book_value}


def test_a_date_is_read_as_it_is(fund, stored):
    due = LINES + "D,corporate_bond,1022500,1022500,1000000,0.03,2031-03-31,,,,A,Usine\n"
    assert fund({"hedge.csv": due}, command="run-alm", **with_more_assets(1_022_500)).code == 0
    bonds = stored("run-alm/bonds", "out/fund")
    assert bonds["purchase_yield"][bonds["id"] == "D"] == pytest.approx([0.03], abs=1e-4)


@pytest.mark.parametrize(
    ("margin", "floor", "is_doubted"), [(-0.018, "", True), (-0.018, 0, False), (0.005, "", False)]
)
def test_a_low_coupon_with_no_floor_is_doubted(fund, margin, floor, is_doubted):
    floater = LINES + f"F,corporate_bond,95000,95000,100000,0.01,2030-12-31,floating,{margin},{floor},A,Usine\n"
    outcome = fund({"hedge.csv": floater}, **with_more_assets(95_000))
    assert (outcome.code, "a coupon_floor for a floater" in outcome.err) == (0, is_doubted)


def test_a_floor_inside_a_fund_is_doubted(read):
    header, *rows = HOLDINGS.splitlines()
    rows = [row + (",floating,0.01,0" if ",Y," in row else ",,,") for row in rows]
    files = WITH_A_FUND | {"holdings.csv": "\n".join([header + ",coupon_type,margin,coupon_floor", *rows])}
    assert "unused_term:Y" in doubts(read(files, model__fund_holdings="holdings.csv"))
