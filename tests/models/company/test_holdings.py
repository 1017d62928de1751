"""Each kind of holding against QuantLib, a closed form, or its mean deflated payments."""

import numpy as np
import pytest
import QuantLib as ql

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.models.company.states import inside
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import Stress
from tests.market import quantlib_peer as peer
from tests.models.company.funds import bond, fund, line, only, table_for
from tests.models.company.test_products import STILL, accounts

YEARS = np.arange(1, 151)
CURVE = Curve.from_spot(0.031 - 0.012 * np.exp(-YEARS / 5) + 0.001 * np.sin(YEARS) / YEARS)
SHOCKED = Curve.from_spot(CURVE.spot + 0.015 * np.exp(-YEARS / 20))
MARKET = {"rates": {"mean_reversion": 0.04, "volatility": 0.009}, "correlations": {"rates_equity": 0.25}}
BREAK_EVEN = {1: 0.015, 10: 0.022}
CREDIT = {"mean_reversion": 0.3, "long_intensity": 0.02, "volatility": 0.08, "intensity": 0.01}
HEDGES = {
    "cap": {"strike": 0.04, "maturity": 8},
    "floor": {"strike": 0.025, "maturity": 6},
    "payer_swaption": {"strike": 0.045, "maturity": 5, "tenor": 10},
    "receiver_swaption": {"strike": 0.02, "maturity": 3, "tenor": 7},
    "payer_swap": {"strike": 0.025, "maturity": 9},
    "receiver_swap": {"strike": 0.035, "maturity": 4},
    "equity_put": {"strike": 0.9, "maturity": 4},
}


def holding(*lines, curve=CURVE, horizon=12, **market):
    """A fund that owes nothing, and so never has to sell."""
    settings = {
        "investment": {"target_weights": {"equity": 0, "property": 0, "cash": 0}},
        "expenses": {"on_reserves": 0},
    }
    lines = [*lines, line("cash", 1e4, 1e4)]
    points = [{"reserve": 1e4, "term": 100, "age": 20, "profit_share": 1.0}]
    lives = {"death_rates": np.zeros((2, 121, 125)), "lapses": {"structural": [0], "dynamic": {"maximum": 0}}}
    return fund(points, lines, curve, dynamics=Dynamics(**MARKET | market), horizon=horizon, **settings, **lives)


def value_under(model, name, **stress):
    return float(inside(model.stressed(Stress(**stress)).model.today(), "f")[f"{name}/value"][0])


def mean_of(model, account, paths=8_192):
    """Today's value of a holding's payments, and of what the fund sells of it."""
    table, sample = table_for(model, paths, method="sobol")
    books = model.ledger(table)
    return sample.estimate((books["deflator"] * account(books)).sum(axis=0))


def quantlib_price(kind, curve, strike, maturity, tenor=0, spot=1.0):
    handle = peer.term_structure(curve)
    rates, side = ql.HullWhite(handle, 0.04, 0.009), ql.Swap.Payer if kind.startswith("payer") else ql.Swap.Receiver
    if kind == "equity_put":
        return spot * peer.equity_put(handle, rates, 0.17, 0.25, -np.log(1 - 0.025), maturity, strike / spot)
    if kind.endswith("swaption"):
        return peer.payer_swaption(handle, ql.JamshidianSwaptionEngine(rates), maturity, tenor, strike, side)
    if kind.endswith("swap"):
        return peer.swap(handle, side, maturity, strike)
    return peer.cap_or_floor(ql.Cap if kind == "cap" else ql.Floor, handle, rates, maturity, strike)


def hedged(kind, price, **market):
    return holding(line(kind, price, price, nominal=100.0, **HEDGES[kind]), **market)


@pytest.mark.parametrize("kind", HEDGES)
def test_a_derivatives_price_is_quantlibs_and_its_mean_deflated_payoff(kind):
    price = 100 * quantlib_price(kind, CURVE, **HEDGES[kind])
    model = hedged(kind, price)
    assert only(model).holdings["derivatives"].model_prices() == pytest.approx([price], rel=2e-6)
    payoffs = mean_of(model, lambda books: books["derivative_payoffs"])
    assert abs(payoffs.value - price) < 3.5 * payoffs.se < 0.04 * abs(price)


@pytest.mark.parametrize("kind", HEDGES)
def test_so_is_its_price_after_a_shock(kind):
    """A yearly instrument's first payment was set on today's curve."""
    terms = HEDGES[kind]
    model = hedged(kind, 100 * quantlib_price(kind, CURVE, **terms))
    expected = quantlib_price(kind, SHOCKED, **terms, spot=0.6)
    if "tenor" not in terms and kind != "equity_put":
        first = [quantlib_price(kind, curve, terms["strike"], 1) / curve.prices[1] for curve in (CURVE, SHOCKED)]
        expected += (first[0] - first[1]) * SHOCKED.prices[1]
    shocked = value_under(model, "derivatives", curve=SHOCKED, falls={"equity_type_1": 0.4})
    # A swaption keeps today's deviation, though its bond's duration moves a little with the curve.
    assert shocked == pytest.approx(100 * expected, rel=1e-5, abs=0.01 * ("tenor" in terms))


@pytest.mark.parametrize("model", ["g2", "lmm"])
@pytest.mark.parametrize("kind", ["cap", "payer_swaption"])
def test_under_the_other_rate_models_the_price_is_still_the_mean_payoff(model, kind):
    price = only(hedged(kind, 1, rates={"model": model})).holdings["derivatives"].model_prices()[0]
    payoffs = mean_of(hedged(kind, price, rates={"model": model}), lambda books: books["derivative_payoffs"], 4_096)
    assert payoffs.value == pytest.approx(price, abs=3.5 * payoffs.se + 0.01 * price * (model == "lmm"))


def test_a_premium_is_amortised_and_a_payoff_is_income_that_policyholders_share():
    lines = [line("cap", 4, 4, nominal=1000.0, strike=0.01, maturity=4), line("cash", 1000, 1000)]
    books = accounts(fund([{"reserve": 1000.0}], lines, Curve.from_spot(np.full(150, 0.03)), dynamics=STILL, horizon=5))
    gap = (4 - 20 * np.sum(1.03 ** -np.arange(1, 5))) * 1.03**4
    assert books["derivatives_book"] == pytest.approx([4, 3, 2, 1, 0, 0])
    assert books["derivative_income"][1:] == pytest.approx([19, 19, 19, 19 + gap, 0])
    assert books["financial_income"][1] == pytest.approx(30 + 19)
    assert books["contractual_interest"][1] == pytest.approx(books["staying_reserves"][1] * (0.9 * 49 / 1004 - 0.006))


def test_a_price_above_the_models_buys_no_more_protection():
    price = 100 * quantlib_price("equity_put", CURVE, **HEDGES["equity_put"])
    gains = [
        hedged("equity_put", each).hedging_gains(Stress(falls={"equity_type_1": 0.4}))[0] for each in (price, 2 * price)
    ]
    assert gains[0] == pytest.approx(gains[1])
    assert gains[0] > price


def floater(margin, market, **more):
    return bond(100, market, CURVE.spot[0] + margin, 7, coupon_type="floating", margin=margin, **more)


def test_a_floater_with_no_margin_is_at_par_at_each_reset():
    model = holding(floater(0, 100))
    books = model.ledger(table_for(model, 64)[0])
    assert books["floaters"][:7] == pytest.approx(books["floaters_book"][:7], rel=1e-12)
    assert books["floaters_book"][:7].min() > 50
    assert books["floater_income"][2:8] == pytest.approx(books["floaters_book"][1:7] * books["cash_rate"][2:8])


def test_a_floaters_price_is_quantlibs_and_its_spread_duration_is_not_its_rate_duration():
    price = peer.floater(peer.term_structure(CURVE), 7, 0.012)
    model = holding(floater(0.012, price))
    assert model.opening().tables["bonds"]["scale"] == pytest.approx([1])
    coupon_already_set = 100 * (CURVE.spot[0] - SHOCKED.spot[0]) * SHOCKED.prices[1]
    expected = peer.floater(peer.term_structure(SHOCKED), 7, 0.012) + coupon_already_set
    assert value_under(model, "floaters", curve=SHOCKED) == pytest.approx(expected)
    assert 1 - expected / price < 0.02
    assert model.durations()[0] == pytest.approx(6.1, abs=0.1)


@pytest.mark.parametrize("years", [3, 30])
def test_a_floater_at_par_has_the_rate_risk_of_one_year_however_long_it_is(years):
    model = holding(bond(100, 100, CURVE.spot[0] + 0.02, years, coupon_type="floating", margin=0.02))
    expected = 100 * SHOCKED.prices[1] / CURVE.prices[1]
    assert value_under(model, "floaters", curve=SHOCKED) == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize(("terms", "capitalised"), [({}, True), ({"coupon_type": "floating"}, False)])
def test_only_a_floaters_gain_stays_out_of_the_capitalisation_reserve(terms, capitalised):
    model = fund([{"reserve": 90.0, "term": 1}], [bond(100, 108, 0.03, 9, **terms)], CURVE, horizon=3)
    books = accounts(model)
    gains = books["capitalised_gains"][1], books["rebalancing_gains"][1]
    assert (gains[0] > 5, gains[1] > 5, min(gains)) == (capitalised, not capitalised, 0)


def linker(market, ratio, **more):
    return bond(100, market, 0.008, 10, "government_bond", coupon_type="inflation", index_ratio=ratio, **more)


def test_a_linkers_price_is_that_on_the_real_curve():
    growth = (1 + np.interp(np.arange(151), *zip(*BREAK_EVEN.items(), strict=True))) ** np.arange(151)
    today, shocked = (
        1.2 * peer.fixed_bond(peer.term_structure(Curve(each.prices * growth)), 10, 0.008) for each in (CURVE, SHOCKED)
    )
    model = holding(linker(today, 1.2), inflation={"break_even": BREAK_EVEN})
    assert model.opening().tables["bonds"]["scale"] == pytest.approx([1])
    assert value_under(model, "linkers", curve=SHOCKED) == pytest.approx(shocked)


def test_a_linker_is_redeemed_at_par_at_least():
    price = peer.fixed_bond(peer.term_structure(Curve(CURVE.prices * 0.99 ** np.arange(151))), 10, 0.008)
    price += 100 * (1 - 0.99**10) * CURVE.prices[10]
    books = accounts(holding(linker(price, 1), inflation={"break_even": -0.01}))
    assert books["bond_sales"][:10].max() == 0
    assert books["linker_flows"][9:11] == pytest.approx([0.8 * 0.99**9, 100 + 0.8 * 0.99**10])


def worth_of(name, flows):
    """A year's flows, with its share of the fund's sales of bonds."""

    def account(books):
        bonds = sum(books.get(each, 0) for each in ("bonds", "linkers", "credit_bonds")) - books["bond_purchases"]
        return books[flows] + books["bond_sales"] * books[name] / np.maximum(bonds, 1e-9)

    return account


def test_under_random_inflation_its_mean_deflated_flows_are_its_price_with_the_floor():
    model = holding(linker(90, 0.85), inflation={"break_even": BREAK_EVEN, "volatility": 0.02})
    flows = mean_of(model, worth_of("linkers", "linker_flows"))
    without_floor = holding(linker(90, 0.85), inflation={"break_even": BREAK_EVEN})
    floor = 90 * (1 - (model.opening().tables["bonds"]["scale"] / without_floor.opening().tables["bonds"]["scale"])[0])
    assert abs(flows.value - 90) < 3.5 * flows.se < 0.1 * floor


def test_inflation_drives_the_costs_per_policy():
    inflation = {"break_even": BREAK_EVEN, "volatility": 0.02}
    model = fund(
        [{}],
        [line("cash", 1100, 1100)],
        CURVE,
        dynamics=Dynamics(inflation=inflation),
        horizon=6,
        expenses={"per_policy": 2, "on_reserves": 0},
    )
    table = table_for(model, 8)[0]
    books = model.ledger(table)
    assert books["expenses"][1:] == pytest.approx(
        2 * books["opening_policies"][1:] * table.drivers["inflation"].levels()[:-1]
    )


def test_a_zero_coupon_bond_with_no_recovery_is_worth_its_survival():
    price = 100 * CURVE.prices[10] * 0.847505
    model = holding(bond(100, price, 0.0, 10), credit=CREDIT | {"recovery": 0})
    tables = model.opening().tables
    assert (tables["bonds"]["scale"][0], tables["credit_ladders"]["shift"][0]) == pytest.approx((1, 0), abs=1e-6)
    flows = mean_of(model, worth_of("credit_bonds", "credit_bond_flows"))
    assert abs(flows.value - price) < 3.5 * flows.se < 0.002 * price


def test_each_year_a_share_defaults_with_a_recovery():
    """BBB has 1.7 times an intensity of 1%, and the price asks for a shift of 1.3%."""
    flat, credit = Curve.flat(0.03), {"intensity": 0.01, "long_intensity": 0.01, "volatility": 0, "recovery": 0.4}
    price = 100 * np.exp(-(0.03 + 0.6 * 0.03) * 5)
    model = holding(bond(100, price, 0.0, 5, rating=3), curve=flat, credit=credit)
    books, worth = accounts(model), 100 * np.exp(-0.048 * 4)
    assert model.opening().tables["credit_ladders"]["shift"] == pytest.approx([0.013])
    assert books["credit_bonds_book"][1] == pytest.approx(100 * np.exp(-0.03))
    assert books["default_losses"][1] == pytest.approx(worth * (1 - np.exp(-0.018)))
    assert books["credit_bond_flows"][1] == pytest.approx(0.4 * worth * (1 - np.exp(-0.03)), rel=0.01)


def test_the_fund_reinvests_in_its_mix():
    mix = [{"share": 0.25, "maturity": 3}, {"share": 0.75, "maturity": 6, "kind": "corporate_bond", "rating": "BBB"}]
    investment = {"reinvestment": mix, "target_weights": {"equity": 0, "property": 0, "cash": 0}}
    dynamics = Dynamics(credit={"intensity": 0.01, "long_intensity": 0.01, "volatility": 0})
    model = fund([{}], [line("cash", 1100, 1100)], Curve.flat(0.03), dynamics=dynamics, investment=investment)
    state = inside(model.advance(model.today(), np.zeros((1, 8)))[0], "f")
    safe, risky = state["bonds/flow"][0], state["credit_bonds/flow"][0]
    nominal, coupons = state["bonds/book"][0] / 0.25, np.expm1([0.03, 0.03 + 0.6 * 0.017])
    assert safe[2:6] / (0.25 * nominal) == pytest.approx([*coupons[0] + np.array([0, 0, 1]), 0])
    assert risky[2:9] / (0.75 * nominal) == pytest.approx([*coupons[1] + np.array([0, 0, 0, 0, 0, 1]), 0])


def test_each_line_has_its_own_dividend_or_rent():
    lines = [line("equity_type_1", 90, 100, dividend_yield=0.05), line("equity_type_2", 300, 300)]
    lines += [line("property", 200, 200, rental_yield=0.0), line("cash", 500, 500)]
    books = accounts(fund([{}], lines, Curve.from_spot(np.full(150, 0.03)), horizon=2))
    assert (books["dividends"][1], books["rents"][1]) == pytest.approx((1.03 * (5 + 300 * 0.025), 0))


def still_equity(*lines, **accounting):
    """Nothing earns, moves or leaves."""
    settings = {"investment": {"dividend_yield": 0, "corridor": 0.5}, "lapses": {"structural": [0]}}
    settings |= {"death_rates": np.zeros((2, 121, 125)), "expenses": {"on_reserves": 0}, "horizon": 2}
    points = [{"last_credited_rate": 0.0, "profit_share": 0.0, "charge": 0.0}]
    return fund(points, [*lines, line("cash", 1000, 1000)], Curve.flat(0), accounting=accounting, **settings)


@pytest.mark.parametrize(("value", "impairment", "provision"), [(75, 25, 0), (85, 0, 5)])
def test_lasting_impairment_comes_before_the_liquidity_provision(value, impairment, provision):
    books = accounts(still_equity(line("equity_type_1", 100, value), lasting_impairment=True))
    assert (books["impairment_charge"][1], books["liquidity_provision"][1]) == pytest.approx((impairment, provision))
    assert books["financial_income"][1] == pytest.approx(-impairment - provision)


def test_impairment_is_off_by_default_reversible_and_not_hidden_by_another_lines_gain():
    lines = line("equity_type_1", 100, 75), line("equity_type_1", 100, 140)
    assert accounts(still_equity(*lines))["impairment_charge"][1] == 0
    assert accounts(still_equity(*lines, lasting_impairment=True))["impairment_charge"][1] == pytest.approx(25)
    recovered = still_equity(line("equity_type_1", 70, 90, impairment=30.0), lasting_impairment=True)
    assert accounts(recovered)["impairment_charge"][1] == pytest.approx(-30)


def test_a_shock_impairs_the_lines_that_it_falls_on():
    model = still_equity(line("equity_type_1", 100, 100), line("equity_type_2", 100, 200), lasting_impairment=True)
    shocked = model.stressed(Stress(losses=np.array([0.3, 0, 0]))).model
    assert accounts(shocked)["impairment_charge"][1] == pytest.approx(30)


@pytest.mark.parametrize(("account", "share"), [("financial", 0.85 * 1000 / 1100), ("technical", 1)])
def test_the_account_of_the_legal_minimum_that_bears_the_liquidity_charge(account, share):
    books = accounts(still_equity(line("equity_type_1", 100, 85), liquidity_charge=account))
    assert (books["sharing_account"][1], books["result_before_tax"][1]) == pytest.approx((-5 * share, -5))


def test_a_fund_is_one_line_outside_the_capitalisation_reserve_and_its_loss_calls_for_a_provision():
    held = bond(100, 88, 0.0, 4, fund="F", holding="bond_funds")
    books = accounts(still_equity(held))
    assert (
        books["liquidity_provision"][1],
        books["bond_funds_book"][1],
        books["capitalised_gains"][1],
    ) == pytest.approx((4, 100, 0))


def test_what_funds_hold_counts_towards_the_target_weights():
    lines = [line("equity_type_1", 40, 40), line("equity_type_1", 60, 60, fund="F", holding="equity_funds")]
    investment = {"target_weights": {"equity": 0.1, "property": 0, "cash": 0.9}}
    weights = only(
        fund([{"reserve": 900.0}], [*lines, line("cash", 900, 900)], CURVE, investment=investment)
    ).target_weights
    assert (weights["equity"], weights["equity_funds"]) == pytest.approx((0.04, 0.06))


def test_a_calibration_reprices_the_options_and_leaves_the_assets_as_they_are():
    model = hedged("cap", 3)
    calmer = model.under(model.generator.dynamics.scaled(0.5, 1))
    prices = [only(each).holdings["derivatives"].model_prices()[0] for each in (model, calmer)]
    values = calmer.value(calmer.today(), Paths(calmer.generator.forward_table()))
    assert prices[1] < prices[0] / 2
    assert (values.assets[0, 0], values.leakage[0, 0]) == pytest.approx((10_003, 0), abs=1e-8)
