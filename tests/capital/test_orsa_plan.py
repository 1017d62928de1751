"""The business plan's years: new business, dividends and injections."""

from dataclasses import replace

import numpy as np
import pytest

from scr_cli.capital.orsa.listed_shocks import OWN_FUNDS, TAX, ListedShocks, YearRules
from scr_cli.capital.orsa.need import Solvency
from scr_cli.capital.orsa.plan import Plan, PlanSettings, PlanYear
from scr_cli.market.real_world import RealWorld
from scr_cli.models.company.products.savings.new_business import like_the_latest
from scr_cli.models.company.regulated import NewBusiness
from scr_cli.models.protocol import Paths
from scr_cli.numerics.streams import Stream
from tests.capital.test_standard_formula import FLAT, OLD
from tests.models.company.funds import bond, fund, line, table_for

OLD_POINTS = [{"reserve": 800.0, "guaranteed_rate": 0.02, "seniority": 20}, {"reserve": 200.0, "seniority": 2}]
NEW_POINTS = [
    {"reserve": 30.0, "policies": 3.0, "seniority": 0, "age": 45, "term": 8, "surrender_penalty": 0.02},
    {"reserve": 10.0, "policies": 2.0, "seniority": 0, "age": 70, "guaranteed_rate": 0.01},
]
RULES = {
    "horizon": 15,
    "expenses": {"per_policy": 0.05},
    "investment": {"target_weights": {"equity": 0.1, "property": 0, "cash": 0.05}},
}


def holding(points, cash=50, **rules):
    lines = [bond(950, 940, 0.03, 6), line("equity_type_1", 100, 110), line("cash", cash, cash)]
    return fund(points, lines, FLAT, **RULES | rules)


def new_business():
    return holding(NEW_POINTS).funds["f"].savings.points


def own_funds(model, states):
    return model.value(states, Paths(table_for(model, 8, states.year)[0])).shareholders


def test_sales_are_worth_what_the_same_model_points_would_be_in_force():
    opened = holding(OLD_POINTS).open_to({"f": NewBusiness(new_business(), 1)}, years=3)
    doubled = [point | {name: 2 * point[name] for name in ("reserve", "policies")} for point in NEW_POINTS]
    in_force = holding([*OLD_POINTS, *doubled], cash=50 + 80)
    assert own_funds(opened, opened.sell(opened.today(), 80)) == pytest.approx(own_funds(in_force, in_force.today()))
    assert own_funds(opened, opened.today()) == pytest.approx(
        own_funds(holding(OLD_POINTS), holding(OLD_POINTS).today())
    )


def test_later_sales_run_off_from_their_own_year():
    """With no lapses and no deaths, a contract of 3 years that is sold as year 3 opens is there at years 3 and 4."""
    rules = {
        "lapses": {"structural": [0], "dynamic": {"minimum": 0, "maximum": 0}},
        "death_rates": np.zeros((2, 121, 99)),
    }
    points = holding([{"reserve": 5.0, "policies": 1.0, "seniority": 0, "term": 3}]).funds["f"].savings.points
    model = holding(OLD_POINTS, **rules).open_to({"f": NewBusiness(points, 1)}, years=3)
    states, counts = model.today(), []
    for premiums in (0, 0, 35, 0, 0):
        states, _ = model.advance(model.sell(states, premiums), np.zeros((1, len(model.factors))))
        counts.append(states["f/savings/policies"][0, 2:].sum())
    assert counts == pytest.approx([0, 0, 7, 7, 0])


def test_the_default_is_the_latest_business_which_no_small_row_can_sway():
    def sold(*more):
        points = like_the_latest(holding([*OLD_POINTS, *more]).funds["f"].savings.points, FLAT)
        return points.guaranteed_rate[0], np.average(points.term, weights=points.reserve), points.seniority.max()

    stray = {"reserve": 0.014, "guaranteed_rate": -0.001, "term": 1, "seniority": 1}
    assert sold() == (0, 0, 0)
    assert sold(stray) == pytest.approx((0, 0, 0), abs=2e-4)
    closed = holding([{"guaranteed_rate": 0.045, "seniority": 30, "term": 5}]).funds["f"].savings.points
    assert (like_the_latest(closed, FLAT).guaranteed_rate[0], like_the_latest(closed, FLAT).term[0]) == (
        pytest.approx(0.018),
        35,
    )


def plan_for(model, margin=None, per_unit=0.0, **settings):
    rules = (YearRules(OLD, {}, 0, 0),) * 4
    return Plan(model, PlanSettings(years=3, **settings), ListedShocks(model, rules, None, margin, per_unit))


@pytest.mark.parametrize("guarantee", [0.0, 0.08])
def test_profits_are_kept_or_paid_and_losses_are_injections_with_interest(guarantee):
    still = RealWorld(factors=["lapse"], lapse={"volatility": 0})
    model = holding([{"guaranteed_rate": guarantee}], real_world=still)
    years = list(plan_for(model, payout=0.25).years(Stream(1, "test"), np.arange(1)))
    states, injected, kept = model.today(), 0, 0
    for year, progress in enumerate(years, 1):
        found, deflator, found_injected = progress.states, progress.deflator, progress.injected
        flow = model.advance(states, np.zeros((1, 1)))[1][0]
        assert (flow < 0) == (guarantee > 0)
        injected, kept, states = 1.03 * injected + max(-flow, 0), kept + 0.75 * max(flow, 0), found
        assert (deflator[0], found_injected[0]) == pytest.approx((1.03**-year, injected))
        assert found["f/books/shareholders_equity"][0] == pytest.approx(100 + kept)


def test_own_funds_are_net_of_injections_and_of_the_plans_deferred_tax():
    variables = {"reserves": np.array([1000.0]), "units": np.zeros(1), "book_equity": np.array([60.0])}
    values = {OWN_FUNDS: np.array([90.0]), TAX: np.array([30.0]), "property": np.array([95.5])}
    year = PlanYear(variables, np.array([0.9]), np.array([7.0]), values, {})
    plan = plan_for(holding(OLD_POINTS, taxes={"corporate": 0.25}))
    # The loss is 95.5 and 0.45% of reserves. A risk margin of 2% of them leaves 120 − 20 − 60 to be taxed.
    projected, regulatory = (Solvency.of(each, [year]) for each in (plan, plan_for(plan.model, 0.02)))
    assert (projected.own_funds[0, 0], projected.scr[0, 0]) == pytest.approx((90 - 7, 100 - 25))
    assert (regulatory.own_funds[0, 0], regulatory.scr[0, 0]) == pytest.approx((120 - 10 - 7, 100 - 10))
    assert regulatory.shortfalls(1.5)[0, 0] == pytest.approx(0.9 * (1.5 * 90 - 103))
    # Units of 400 cost 1% a year, of which a quarter is operational risk. They add 8 to the risk margin.
    with_units = replace(year, variables=variables | {"units": np.array([400.0])})
    found = Solvency.of(plan_for(plan.model, 0.02, 0.01), [with_units])
    assert found.scr[0, 0] == pytest.approx(101 - 8)


@pytest.mark.parametrize(("years", "sold"), [(0, [0.002] * 4), (1, [0.015] * 3 + [0.002])])
def test_a_guarantee_that_ends_is_sold_for_its_full_length_and_no_longer(years, sold):
    point = {"guaranteed_rate": 0.015, "guarantee_years": years, "later_guaranteed_rate": 0.002, "seniority": 2}
    model = holding([point])
    opened = model.open_to({"f": NewBusiness(like_the_latest(model.funds["f"].savings.points, FLAT), 1)}, 1)
    assert opened.funds["f"].terms.classes["guaranteed_rate"][:4, -1] == pytest.approx(sold)


def test_shareholders_pay_for_sales_what_entry_charges_do_not():
    def injected(**rules):
        model = holding([{"guaranteed_rate": 0.08, "entry_charge": 0.02}], taxes={"corporate": 0.25}, **rules)
        opened = model.open_to({"f": NewBusiness(model.funds["f"].savings.points, 1)}, 3)
        return next(plan_for(opened, premiums=[98]).years(Stream(0, "test"), np.arange(1))).injected[0]

    # Of 100 that are paid, 98 are invested.
    assert injected(commissions={"on_premiums": 0.05}) - injected() == pytest.approx(5 * 0.75 * 1.03)


def test_the_foreseeable_dividend_leaves_at_once_and_coupons_come_off_each_years_profit():
    model, still = holding([{}], taxes={"corporate": 0.25}), np.zeros((1, 8))
    plain, filed = plan_for(model), replace(plan_for(model), first_dividend=7.0, coupons=2.0)
    assert filed.start(1).states["f/books/cash"] == pytest.approx(50 - 7)
    dividends = [plan.year_on(plain.start(1), plan.model.year_moves(still)).dividend[0] for plan in (plain, filed)]
    assert dividends[0] - dividends[1] == pytest.approx(1.5)
