"""Tiers, debt, surplus funds, ring-fencing, outside business and the risk margin, by arithmetic from their articles."""

from math import sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.capital.standard_formula.assembler import REMAINING, Assembly
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.debt_and_surplus import debt_value
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.volatility_adjustment import Spreads, adjustment_of, measured_sensitivity
from scr_cli.market.curve import Curve, CurveParts
from scr_cli.models.books import SubordinatedDebt
from scr_cli.numerics.executor import Threads
from scr_cli.steps.standard_formula.step import cautions
from tests.capital.test_formula_products import UNITS, values_of
from tests.capital.test_standard_formula import FLAT, NEW, OLD
from tests.models.company.funds import bond, company_of, fund, line, only, rebuilt, table_for, typical_fund
from tests.models.company.test_products import NO_DYNAMIC, NO_SHARING, STILL, constant_deaths

# It is owed 1,000 in five years, whatever happens.
FIXED = {"reserve": 1000.0, "last_credited_rate": 0.0, "profit_share": 0.0, "charge": 0.0, "term": 5}
OWED = 1000 / 1.03**5
MASS_LAPSE, CATASTROPHE = 0.4 * (1000 - OWED), 0.0015 * (1000 / 1.03 - OWED)
LIFE = sqrt(MASS_LAPSE**2 + 0.5 * MASS_LAPSE * CATASTROPHE + CATASTROPHE**2)


def plain(points, lines, tax=0.0, lapse=0.0, deaths=0.0, **more):
    settings = {"lapses": {"structural": [lapse]} | NO_DYNAMIC, "crediting": NO_SHARING, "horizon": 6}
    settings |= {"taxes": {"corporate": tax, "social_levies": 0}, "expenses": {"on_reserves": 0}}
    return fund(points, lines, FLAT, dynamics=STILL, death_rates=constant_deaths(deaths, 5), **settings | more)


UNADJUSTED = CurveParts(FLAT, FLAT, 0, None, None)
ADJUSTED = CurveParts(Curve.from_spot(FLAT.spot + 0.005), FLAT, 0.005, None, None)


def formula_on(model, regime=OLD, parts=UNADJUSTED, **settings):
    chosen = FormulaSettings(symmetric_adjustment=0, **settings)
    return Situation(model, parts, regime, chosen, "EUR").formula(table_for(model, 16), Threads())


def figures(model, **settings):
    return values_of(formula_on(model, **settings))


def safe(value, years=5):
    return bond(value, value, 0.0, years, "government_bond", nominal=value * 1.03**years)


def tiers(unrestricted, restricted, two, three, scr):
    debts = {"restricted_tier_1_debt": restricted, "tier_2_debt": two, "tier_3_debt": three}
    return Assembly(unrestricted_tier_1=unrestricted, scr=scr, mcr=40, regime=OLD, **debts)


def test_the_limits_of_article_82():
    def eligible(*available):
        return [tiers(*available, 100)[name] for name in ("restricted_tier_1", "tier_2", "tier_3")]

    assert eligible(80, 30, 45, 20) == pytest.approx([20, 50, 0])
    assert [tiers(80, 30, 45, 20, 100)[name] for name in ("eligible_own_funds", "eligible_own_funds_mcr")] == [150, 108]
    assert eligible(80, 0, 10, 20) == pytest.approx([0, 10, 15])
    assert eligible(-10, 30, 0, 0) == pytest.approx([0, 30, 0])


@given(st.floats(-100, 500), *[st.floats(0, 500)] * 4)
def test_eligible_amounts_keep_within_every_limit_and_within_what_there_is(unrestricted, restricted, two, three, scr):
    found = tiers(unrestricted, restricted, two, three, scr)
    assert found["restricted_tier_1"] <= 0.2 * max(found["tier_1"], 0) + 1e-9
    assert min(found["tier_2"], found["tier_3"]) >= 0
    assert found["tier_2"] + found["tier_3"] <= 0.5 * scr + 1e-9
    assert found["eligible_own_funds"] <= found["basic_own_funds"] + 1e-9


def test_debt_is_valued_at_its_spread_of_issue():
    def value(**terms):
        return debt_value(SubordinatedDebt(name="A", tier=2, nominal=100, coupon=0.05, **terms), FLAT)

    assert (value(maturity=10), value(maturity=10, spread=0.02)) == pytest.approx((100, 100))
    assert value(maturity=1.5, spread=0.01) == pytest.approx(5 / 1.04**0.5 + 105 / 1.04**1.5)


def test_debt_and_dividends_reach_the_ratio_and_the_tax():
    model = plain([FIXED], [safe(1000), line("equity_type_1", 400, 400)], tax=0.25)
    debts = [{"name": "A", "tier": 2, "nominal": 300, "coupon": 0.0, "maturity": 2, "spread": 0.02}]
    indebted = company_of(rebuilt(model, opening={"subordinated_debt": debts, "shareholders_equity": 100}))
    before, after, debt = figures(model), figures(indebted, foreseeable_dividends=7), 300 / 1.05**2
    tax = 0.25 * (1400 - OWED - after["risk_margin"] - debt - 100)
    assert after["deferred_tax"] == pytest.approx(tax) == before["deferred_tax"] + 0.25 * (300 - debt)
    tier_1 = 1400 - OWED - after["risk_margin"] - tax - debt - 7
    assert (after["tier_1"], after["tier_2"]) == pytest.approx((tier_1, after["scr"] / 2))
    assert after["regulatory_ratio"] == pytest.approx(tier_1 / after["scr"] + 0.5)


@pytest.mark.parametrize("justified", [0, 5, 1e6])
def test_tax_absorbs_beyond_the_liability_only_what_is_justified(justified):
    found = figures(plain([FIXED], [safe(1000), line("equity_type_1", 900, 900)], 0.25), justified_tax_relief=justified)
    most = 0.25 * (found["bscr"] + found["operational"])
    assert most > found["deferred_tax"] + 5
    assert found["tax_adjustment"] == pytest.approx(-min(most, found["deferred_tax"] + justified))


def with_ppb():
    """A tenth leave each year, and what they get grows with nothing, once the PPB has been credited."""
    points, lines, opening = [FIXED | {"term": 0}], [line("cash", 1300, 1300)], {"ppb": [10.0] * 7 + [30.0]}
    return fund(
        points, lines, FLAT, dynamics=STILL, death_rates=np.zeros((2, 121, 100)), opening=opening, horizon=12,
        lapses={"structural": [0.1]} | NO_DYNAMIC, taxes={"corporate": 0.25, "social_levies": 0},
        crediting=NO_SHARING | {"minimum_margin": 0.25},
    )  # fmt: skip


def test_surplus_funds_come_off_the_best_estimate_and_off_discretionary_benefits():
    model = with_ppb()
    none, flat, economic = (figures(model, surplus_funds=method) for method in ("none", "flat", "economic"))
    shares = np.array([0.1, 0.09, 0.081, 0.729])
    assert (flat["surplus_funds"], none["surplus_funds"]) == (pytest.approx(0.7 * 70), 0)
    assert economic["surplus_funds"] == pytest.approx(70 * shares @ 1.03 ** -np.arange(9.0, 13))
    for name in ("best_estimate", "future_discretionary_benefits"):
        assert flat[name] == pytest.approx(none[name] - 49)
    on_risk_margin = 0.75 * (none["risk_margin"] - flat["risk_margin"])
    assert flat["tier_1"] == pytest.approx(none["tier_1"] + 49 + on_risk_margin)


@pytest.mark.parametrize("regime", [OLD, NEW])
def test_economic_surplus_funds_are_discounted_on_each_shocked_curve(regime):
    moving, frozen = (
        formula_on(with_ppb(), regime, surplus_funds="economic", surplus_funds_follow_shocks=follows)
        for follows in (True, False)
    )
    curves, paid = moving.company.basis.curves, 70 * np.array([0.1, 0.09, 0.081, 0.729])
    gross, net = moving.assembly["gross_losses"], moving.assembly["net_losses"]
    frozen_gross, frozen_net = frozen.assembly["gross_losses"], frozen.assembly["net_losses"]
    for name, curve in (("rate_up", curves.up), ("rate_down", curves.down), ("lapse_up", curves.base)):
        assert net[name] - frozen_net[name] == pytest.approx(paid @ (curves.base.prices - curve.prices)[9:13])
    assert net["rate_up"] > frozen_net["rate_up"] + 5
    assert gross == frozen_gross


def test_no_scenario_absorbs_more_than_the_discretionary_benefits_that_surplus_funds_leave():
    """Surplus funds are 80, and the PPB that they stand for is worth less than that once rates have risen."""
    point = FIXED | {"guaranteed_rate": 0.03, "last_credited_rate": 0.03}
    model = plain([point], [safe(1200, 10)], opening={"ppb": [100.0]})
    regime = OLD.model_copy(update={"own_funds": OLD.own_funds.model_copy(update={"flat_surplus_share": 0.8})})
    moving, frozen = (
        figures(model, regime=regime, surplus_funds="flat", surplus_funds_follow_shocks=each) for each in (True, False)
    )
    left = moving["future_discretionary_benefits"]
    assert frozen["gross:rate_up"] - frozen["net:rate_up"] > left + 1 > 1
    assert moving["gross:rate_up"] - moving["net:rate_up"] == pytest.approx(left)


def test_surplus_funds_never_exceed_discretionary_benefits():
    """The PPB pays for a guarantee that the assets do not earn."""
    point = FIXED | {"guaranteed_rate": 0.1, "last_credited_rate": 0.1}
    model = plain([point], [line("cash", 2000, 2000)], opening={"ppb": [100.0]})
    rules = OLD.own_funds.model_copy(update={"flat_surplus_share": 1.0})
    found = values_of(formula_on(model, OLD.model_copy(update={"own_funds": rules}), surplus_funds="flat"))
    assert found["surplus_funds"] == pytest.approx(figures(model)["future_discretionary_benefits"], abs=1e-9)
    assert found["surplus_funds"] < 100


def two_funds(**settings):
    """The first loses when rates rise, and the second, which has fewer bonds than it owes, when they fall."""
    general = plain([FIXED], [safe(1500, 10), line("equity_type_1", 30, 30)])
    pensions = plain([FIXED], [safe(1600, 1), line("property", 100, 100)], **settings)
    return company_of(only(general), only(pensions))


def test_ring_fencing_articles_81_and_217():
    fenced, pooled = figures(two_funds(ring_fenced=True), future_transfers={"f1": 50}), figures(two_funds())
    rise = {1: 0.03 * 1.7, 5: 0.03 * 1.55, 10: 0.03 * 1.42}
    fall = {years: 1 - (1.03 / (1 + rate)) ** years for years, rate in rise.items()}

    def scr(market):
        return sqrt(market**2 + LIFE**2 + 0.5 * market * LIFE) + 0.0045 * OWED

    # The company loses most when rates rise, so the pensions bear no rate charge, and none of its correlation.
    assert 1600 * fall[1] - OWED * fall[5] < 0
    concentration = 0.73 * (30 - 0.015 * 1530)
    general = scr(sqrt((1500 * fall[10] - OWED * fall[5]) ** 2 + (0.39 * 30) ** 2 + concentration**2))
    assert [fenced[f"notional_scr:{part}"] for part in (REMAINING, "f1")] == pytest.approx([general, scr(25)])
    assert (fenced["scr"], fenced["bscr"]) == pytest.approx((general + scr(25), pooled["bscr"]))
    assert fenced["ring_fencing_adjustment"] == pytest.approx(fenced["scr"] - pooled["scr"])
    restricted = 1700 - OWED - pooled["risk_margin"] / 2 - 50 - scr(25)
    assert fenced["eligible_own_funds"] == pytest.approx(pooled["eligible_own_funds"] - restricted)


@pytest.mark.parametrize("book_value", [1100, 1190, 1500])
def test_a_ring_fenced_funds_future_margins_are_not_restricted(book_value):
    """So what is restricted is its book equity, or its own funds if they are less, beyond its notional SCR."""
    bonds = bond(book_value, 1200, 0.0, 5, "government_bond", nominal=1200 * 1.03**5)
    general, pensions = plain([FIXED], [safe(1100)], 0.25), plain([FIXED], [bonds], 0.25, ring_fenced=True)
    model, equity = company_of(only(general), only(pensions)), book_value - 1000
    found, none = figures(model), figures(model, future_transfers={"f1": 0})
    own_funds, scr = found["notional_own_funds:f1"], found["notional_scr:f1"]
    assert found["restriction:f1"] == pytest.approx(min(equity, own_funds) - scr)
    assert none["restriction:f1"] == pytest.approx(own_funds - scr)
    assert found["eligible_own_funds"] - none["eligible_own_funds"] == pytest.approx(found["future_transfers:f1"])
    if book_value < 1500:
        margins = 1200 - OWED - found["risk_margin"] / 2 - equity
        assert found["future_transfers:f1"] == pytest.approx(0.75 * margins)


def test_a_ring_fenced_fund_has_its_own_concentration_and_default():
    small = plain([FIXED], [safe(900), line("property", 200, 200), line("cash", 50, 50, rating=5)], ring_fenced=True)
    large = plain([FIXED], [safe(1e5), line("cash", 1e4, 1e4, rating=0, issuer="Bank")])
    found = figures(company_of(only(large), only(small)))
    market = sqrt(50**2 + (0.12 * (200 - 110)) ** 2 + (900 - OWED) ** 2 * (1 - (1.03 / 1.0465) ** 5) ** 2)
    basic = sqrt(market**2 + 50**2 + LIFE**2 + 0.5 * (50 * market + 50 * LIFE + market * LIFE))
    assert found["gross:concentration"] == 0
    assert found["notional_scr:f1"] == pytest.approx(basic + 0.0045 * OWED)


def test_a_per_is_ring_fenced_by_default_only_beside_another_fund():
    def fenced(*funds):
        return [books.is_ring_fenced for books in company_of(*funds).books().values()]

    general, per = only(plain([FIXED], [safe(1100)])), plain([FIXED], [safe(1100)], per={"annuity_share": 0})
    assert fenced(general, only(per)) == [False, True]
    assert fenced(only(per), only(per)) == fenced(general, rebuilt(per, ring_fenced=False)) == [False, False]


def test_business_from_outside_joins_every_total():
    model = plain([FIXED], [safe(OWED), line("equity_type_1", 200, 200, treatment="long_term")], tax=0.0)
    protection = {"kind": "protection", "assets": 500, "recoverables": 40, "best_estimate": 300, "risk_margin": 10}
    protection |= {"capital_at_risk": 1e4, "charges": {"disability": 20, "equity_type_1": 6, "lapse_mass": 5}}
    medical = {"kind": "medical_expenses", "best_estimate": 50, "earned_premiums": 100, "charges": {"health": 30}}
    medical |= {"previous_earned_premiums": 0}
    treaty = {"kind": "reinsurance", "recoverables": 100, "other_liabilities": 90, "charges": {"lapse_mass": -15}}
    alone, found = figures(model), figures(model, outside={"a": protection, "b": medical, "c": treaty})
    market, lapse = sqrt(50**2 + alone["gross:concentration"] ** 2), MASS_LAPSE - 10
    life = sqrt(lapse**2 + 20**2 + CATASTROPHE**2 + 0.5 * CATASTROPHE * (lapse + 20))
    basic = sqrt(market**2 + life**2 + 30**2 + 0.5 * (market * life + 30 * market + 30 * life))
    assert found["scr"] == pytest.approx(basic + max(0.0045 * (OWED + 300) + 0.03 * 50, 0.03 * 200))
    assert found["eligible_own_funds"] == pytest.approx(alone["eligible_own_funds"] + 230 - 50 + 10)
    linear = alone["mcr_linear"] - 0.037 * 100 + 0.021 * 260 + 0.0007 * 1e4 + 0.047 * (50 + 100)
    assert found["mcr_linear"] == pytest.approx(linear)


def test_the_risk_margin_runs_each_risk_off_on_its_own_driver():
    """Units that last two years bear lapse risk, and an annuity of five years bears longevity."""
    annuities = [{"annuity": 100.0, "reserve": 400.0, "technical_rate": 0.0}]
    model = plain([UNITS | {"term": 2}], [line("cash", 2000, 2000)], deaths=0.1, annuities=annuities)
    formula = formula_on(model)
    today = values_of(formula)
    payments = 100 * 0.9 ** np.arange(1, 6)
    annuity = np.array([payments[year:] @ 1.03 ** -np.arange(1.0, 6 - year) for year in range(5)])
    units = np.array([1000, 1000 * 1.03 * 0.99 * 0.9, 0, 0, 0])
    later_units = np.array([units[0] + units[1] / 1.03, units[1], 0, 0, 0])
    longevity = today["gross:longevity"] * annuity / annuity[0]
    lapse, mortality = (today[f"gross:{name}"] * later_units / later_units[0] for name in ("lapse", "mortality"))
    catastrophe = today["gross:catastrophe"] * units / units[0]
    crossed = longevity * (lapse - mortality) + catastrophe * (mortality + lapse)
    life = np.sqrt(longevity**2 + lapse**2 + mortality**2 + catastrophe**2 + 0.5 * crossed)
    reference = life + np.minimum(0.0045 * annuity, 0.3 * life)
    assert min(today["gross:longevity"], today["gross:lapse"]) > 5
    assert [formula.reference_scr[year].value for year in range(5)] == pytest.approx(reference)
    assert today["risk_margin"] == pytest.approx(0.06 * reference @ 1.03 ** -np.arange(1.0, 6))
    assert figures(model, risk_margin="best_estimate")["risk_margin"] < 0.9 * today["risk_margin"]


@pytest.mark.parametrize("regime", [OLD, NEW])
def test_the_reference_undertaking_has_no_volatility_adjustment(regime):
    """The guarantee lies between the two curves, so the adjustment even decides whose lapse is a loss."""
    between = FIXED | {"guaranteed_rate": 0.032, "last_credited_rate": 0.032}
    model = company_of(only(plain([FIXED], [safe(1100)])), only(plain([between], [safe(1300)], ring_fenced=True)))
    adjusted, unadjusted = formula_on(model, regime, ADJUSTED), formula_on(model, regime)
    assert adjusted.reference_scr[0].value == pytest.approx(unadjusted.reference_scr[0].value)
    assert adjusted.assembly["modelled_risk_margin"] == pytest.approx(unadjusted.assembly["modelled_risk_margin"])
    for name, part in adjusted.parts.items():
        assert part["modelled_risk_margin"] == pytest.approx(unadjusted.parts[name]["modelled_risk_margin"])
    assert values_of(adjusted)["gross:lapse"] > 1.2 * values_of(unadjusted)["gross:lapse"]
    on_valuation_curve = formula_on(model, regime, ADJUSTED, risk_margin_curve="valuation")
    assert on_valuation_curve.assembly["modelled_risk_margin"] > 1.2 * unadjusted.assembly["modelled_risk_margin"]
    assert on_valuation_curve.paths == unadjusted.paths < adjusted.paths


def test_the_spread_sensitivity_ratio_is_1_where_the_adjustment_does_not_lower_the_best_estimate():
    model = plain([FIXED], [safe(500)])

    def ratio(*curves):
        return measured_sensitivity(model, 0.005, curves, table_for(model, 16), Threads()).value

    on_bonds = 500 * (1 - np.exp(-0.005 * 5 / 1.03))
    assert ratio(FLAT, ADJUSTED.curve) == pytest.approx(on_bonds / (OWED - 1000 / 1.035**5), rel=0.01)
    assert ratio(ADJUSTED.curve, FLAT) == ratio(FLAT, FLAT) == 1


def test_the_reference_undertaking_bears_default_on_receivables_and_not_on_cash():
    def first_scr(kind):
        return formula_on(plain([FIXED], [safe(1000), line(kind, 100, 100)])).reference_scr[0].value - 0.0045 * OWED

    assert (first_scr("cash"), first_scr("receivable")) == pytest.approx((LIFE, sqrt(LIFE**2 + 225 + 7.5 * LIFE)))


def test_capital_at_risk_is_by_contract():
    """One contract is worth less than a death would pay, and the other more, which must not hide the first."""
    dear = FIXED | {"guaranteed_rate": 0.06, "last_credited_rate": 0.06, "surrender_penalty": 0.03, "seniority": 0}
    found = figures(plain([FIXED, dear], [line("cash", 3000, 3000)]))
    assert found["best_estimate"] > 2000
    assert found["capital_at_risk"] == pytest.approx(1000 - OWED)


@pytest.mark.parametrize(
    ("country", "expected"), [(0.005, 0.0027), (0.0075, 0.0027), (0.009375, 0.0041), (0.0125, 0.0077)]
)
def test_the_2027_volatility_adjustment(country, expected):
    """0.85 × 0.8 × 40 bp is 27.2. The country's excess is over 52 bp, and counts for nothing, half and all."""
    spreads = Spreads(risk_corrected_spread=0.004, country_spread=country, country_debt_share=0.8)
    assert adjustment_of(spreads, 0.8, NEW.volatility_adjustment) == expected


def test_the_gross_default_charge_is_its_formula_whatever_lapses_follow():
    model = typical_fund(horizon=8)
    found = figures(model)
    assert found["gross:default"] == pytest.approx(3 * 40 * sqrt(0.0005 * 0.9995), rel=1e-9)


def test_a_fund_of_units_alone_files_nothing_with_profit_sharing():
    found = figures(fund([UNITS], [line("cash", 50, 50)], FLAT, horizon=6))
    assert (found["with_profit_best_estimate"], found["future_discretionary_benefits"]) == (0, 0)


@pytest.mark.parametrize(("lapse", "penalty"), [(0.0, 0.0), (0.05, 0.2)])
def test_deaths_are_shocked_where_lapses_say_nothing_of_them(lapse, penalty):
    def owed(deaths, first_year=0.0):
        reserve, value = 1000, 0
        for year in range(1, 6):
            dying = reserve * (deaths + first_year * (year == 1))
            lapsing = (reserve - dying) * lapse * (year < 5)
            reserve -= dying + lapsing
            value += (dying + lapsing * (1 - penalty)) / 1.03**year
        return value + reserve / 1.03**5

    point = FIXED | {"surrender_penalty": penalty, "seniority": 0}
    found = figures(plain([point], [safe(1100)], deaths=0.02, lapse=lapse))
    expected = owed(0.023) - owed(0.02), owed(0.02, 0.0015) - owed(0.02)
    assert (found["gross:mortality"], found["gross:catastrophe"]) == pytest.approx(expected)


def test_a_deferred_tax_asset_is_announced():
    def warned(value):
        lines = [safe(1000), line("equity_type_1", 400, value)]
        return any("deferred tax asset" in text for text in cautions(formula_on(plain([FIXED], lines, tax=0.25))))

    assert (warned(100), warned(400)) == (True, False)
