"""Contracts worked out by arithmetic, and against published tables and closed forms."""

import datetime

import numpy as np
import pytest

from scr_cli.inputs.mortality import MortalitySource, read_mortality
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.models.company.products.annuities.lives import annuity_factors
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import Stress
from tests.models.company.funds import ANNUITY, fund, line, only

STILL = Dynamics(rates={"volatility": 0}, equity={"volatility": 0}, property={"volatility": 0})
NO_SHARING = {"legal_financial_share": 1e-15, "legal_technical_share": 0, "market_weight": 0}
NO_DYNAMIC = {"dynamic": {"minimum": 0, "maximum": 0}}


def constant_deaths(rate, last_year=125):
    rates = np.full((2, 121, 125), rate)
    rates[..., last_year:] = 1
    return rates


def in_cash(points, amount, rate, **settings):
    settings = {"taxes": {"corporate": 0, "social_levies": 0}, "expenses": {"on_reserves": 0}} | settings
    curve = Curve.from_spot(np.full(150, rate))
    return fund(points, [line("cash", amount, amount)], curve, dynamics=STILL, **settings)


def accounts(model):
    return {name: each[:, 0] for name, each in model.ledger(model.generator.forward_table(), detailed=True).items()}


def test_a_multisupport_contract_for_two_years():
    """Every asset earns 4%. Each year 10% die, then 20% lapse, then those who stay take out 5%."""
    point = {"reserve": 1000.0, "unit_reserve": 500.0, "floor": 2000.0, "policies": 10.0, "seniority": 0}
    point |= {"guaranteed_rate": 0.01, "guarantee_years": 1, "last_credited_rate": 0.03, "surrender_penalty": 0.02}
    point |= {"unit_charge": 0.01, "annual_premium": 100.0, "entry_charge": 0.03, "premium_unit_share": 0.4}
    model = in_cash(
        [point | {"profit_share": 0.0, "charge": 0.0}],
        2000,
        0.04,
        horizon=3,
        death_rates=constant_deaths(0.1),
        lapses={"structural": [0.2], "partial": [0.05]} | NO_DYNAMIC,
        unit_linked={"fund_charge": 0.02, "retrocession": 0.25, "switches": {"to_units": 0.1, "to_euro": 0.05}},
        crediting=NO_SHARING | {"leavers_share": 0.5, "minimum_margin": -0.05},
        expenses={"per_policy": 0.3, "on_reserves": 0, "inflation": 0.1},
        commissions={"on_reserves": 0.002, "on_units": 0.004, "on_premiums": 0.01},
        taxes={"corporate": 0, "social_levies": 0.172},
    )
    found = accounts(model)
    euros, units, floor, premium, policies, assets = 1000, 500, 2000, 100, 10, 2000
    for year in (1, 2):
        worth = units * 1.04
        fund_charge = 0.02 * worth
        contract_charge = 0.01 * (worth - fund_charge)
        charged = worth - fund_charge - contract_charge
        to_units, to_euro = 0.1 * euros * 1.015, 0.05 * charged  # Leavers earn half of last year's 3%.
        in_euros, in_units = 0.9 * euros * 1.015 + to_euro, charged + to_units - to_euro
        kept = 0.9 * 0.8 * 0.95
        surrendered = 0.9 - kept
        claims = 0.1 * (floor - in_euros - in_units)
        premium *= 0.9 * 0.8
        staying = 0.9 * euros * kept
        costs = 0.3 * 1.1 ** (year - 1) * policies
        commissions = 0.002 * euros + 0.004 * units + 0.01 * premium
        unit_costs = costs * units / (euros + units) + 0.004 * units + 0.01 * 0.4 * premium
        unit_charges = contract_charge + 0.25 * fund_charge + 0.02 * surrendered * in_units + 0.03 * 0.4 * premium
        leavers_interest = 0.015 * (euros - staying)
        technical = 0.02 * surrendered * in_euros + 0.03 * 0.6 * premium
        expected = {
            "unit_gains": 0.04 * units,
            "fund_charges": 0.75 * fund_charge,
            "to_units": to_units - to_euro,
            "deaths_and_maturities": 0.1 * in_euros,
            "surrenders": surrendered * in_euros,
            "penalties": 0.02 * surrendered * in_euros,
            "unit_benefits": (0.1 + 0.98 * surrendered) * in_units,
            "floor_claims": claims,
            "premiums": premium,
            "commissions": commissions,
            "expenses": costs + commissions + 0.75 * fund_charge,
            "unit_costs": unit_costs,
            "unit_charges": unit_charges,
            "unit_result": unit_charges - claims - unit_costs,
            "leavers_interest": leavers_interest,
            "financial_income": 0.04 * assets,
            "guaranteed_interest": staying * (0.01 if year == 1 else 0),
            "credited_interest": 0.03 * staying,
            "social_levies": 0.172 * 0.03 * staying,
        }
        earned = 0.04 * assets + technical + unit_charges
        expected["result_before_tax"] = earned - costs - commissions - claims - leavers_interest - 0.03 * staying
        euros = staying * (1 + 0.03 * 0.828) + to_euro * kept + 0.97 * 0.6 * premium
        units = in_units * kept + 0.97 * 0.4 * premium
        floor, policies, assets = floor * kept + premium, policies * 0.72, euros + 1000
        expected |= {"reserves": euros, "units": units, "class_0_floor": floor, "class_0_policies": policies}
        assert {name: found[name][year] for name in expected} == pytest.approx(expected, rel=1e-12, abs=1e-12)
        assert found["cash"][year] == pytest.approx(assets)


def test_an_annuity_for_two_years():
    """The tariff has 10% die a year, and all after three. In truth 20% die. Assets earn 5%, and 4% is credited."""
    v = 0.9 / 1.02
    factors = [v + v**2 + v**3, v + v**2, v]
    annuity = {"annuity": 100.0, "reserve": 100 * factors[0], "technical_rate": 0.02, "last_credited_rate": 0.04}
    lives = {"annuity_mortality": constant_deaths(0.2, 3), "annuity_tariff": constant_deaths(0.1, 3)}
    model = in_cash(
        [],
        500,
        0.05,
        horizon=4,
        annuities=[annuity],
        tables={"death_rates": lives},
        crediting=NO_SHARING | {"minimum_margin": -0.05},
        expenses={"per_policy": 2, "on_reserves": 0, "on_benefits": 0.01, "inflation": 0},
        taxes={"corporate": 0, "social_levies": 0.172},
    )
    found = accounts(model)
    amount, reserve, equity, policies = 100, 100 * factors[0], 500 - 100 * factors[0], 1
    for year in (1, 2):
        paid = 0.8 * amount
        needed = paid * factors[year]
        revalued = needed * 1.04 / 1.02
        expenses = 2 * policies + 0.01 * paid
        expected = {
            "annuities": paid,
            "benefits": paid,
            "technical_gains": reserve * 1.02 - paid - needed,
            "expenses": expenses,
            "social_levies": 0,
            "financial_income": 0.05 * (reserve + equity),
            "class_0_credited_rate": 0.04,
            "reserves": revalued,
            "result_before_tax": 0.05 * (reserve + equity) - paid - expenses - (revalued - reserve),
            "class_0_policies": 0.8 * policies,
        }
        assert {name: found[name][year] for name in expected} == pytest.approx(expected, rel=1e-12, abs=1e-12)
        amount, reserve, policies = paid * 1.04 / 1.02, revalued, 0.8 * policies


@pytest.mark.parametrize(
    ("lives", "values"),
    [
        ({"sex": 1}, (28.6424, 21.1367)),
        ({"sex": 0}, (25.0871, 19.0567)),
        ({"sex": 0, "reversion": 0.6, "second_sex": 1, "second_age": 61}, (31.1886, 22.5361)),
    ],
)
def test_annuities_on_tgh05_and_tgf05(public_data, lives, values):
    """Born in 1961, and the second life in 1965. Both the reserve and the kernel's payments give the value."""
    source = MortalitySource(file=public_data / "mortality/TGF05-TGH05.xls")
    table = read_mortality(source, 122, datetime.date(2026, 12, 31)).death_rates
    for rate, value in zip((0.0, 0.02), values, strict=True):
        row = ANNUITY | lives | {"age": 65, "annuity": 1.0, "reserve": value, "technical_rate": rate}
        (factor,) = annuity_factors({name: np.array([each]) for name, each in row.items()}, table)
        model = in_cash([], 40, rate, horizon=62, annuities=[row], death_rates=table, crediting=NO_SHARING)
        projected = model.value(model.today(), Paths(model.generator.forward_table())).best_estimate[0, 0]
        assert (factor, projected) == pytest.approx((value, value), abs=5e-5)


def test_a_guarantee_before_charges_leaves_99_40_of_100():
    point = {"reserve": 100.0, "guarantee_before_charges": True, "charge": 0.006, "last_credited_rate": 0.0}
    rules = {"lapses": {"structural": [0]} | NO_DYNAMIC, "crediting": {"minimum_margin": 0.05}}
    model = in_cash([point], 100, 0.0, horizon=2, death_rates=constant_deaths(0.0), **rules)
    # With no profit, the law gives back 90% of a charge that no expense uses up.
    assert accounts(model)["guaranteed_interest"][1] == pytest.approx(-0.60)
    model = in_cash(
        [point], 100, 0.0, horizon=2, death_rates=constant_deaths(0.0), expenses={"on_reserves": 0.006}, **rules
    )
    assert accounts(model)["reserves"][1] == pytest.approx(99.40)


def test_a_mass_lapse_lowers_the_cost_per_policy_and_not_the_fixed_cost():
    model = in_cash([{}], 1100, 0.02, horizon=3, expenses={"per_policy": 1, "fixed": 7, "on_reserves": 0})
    assert accounts(model)["expenses"][1] == pytest.approx(10 + 7)
    assert accounts(model.stressed(Stress(mass_lapse=0.4)).model)["expenses"][1] == pytest.approx(6 + 7)


def test_a_per_buys_an_annuity_at_retirement_with_no_levies():
    point = {"age": 62, "reserve": 1000.0, "last_credited_rate": 0.0, "profit_share": 0.0, "charge": 0.0}
    model = in_cash(
        [point],
        1100,
        0.0,
        horizon=8,
        death_rates=constant_deaths(0.0, 6),
        per={"retirement_age": 64, "annuity_share": 0.3},
        lapses={"structural": [0]} | NO_DYNAMIC,
        taxes={"social_levies": 0.172},
    )
    assert accounts(model)["benefits"][1:] == pytest.approx([0, 700, 75, 75, 75, 75, 0, 0], abs=1e-9)
    assert (only(model).settings.yearly_levy_rate, model.today()["f/ppb/amount"].shape) == (0, (1, 15))


def test_a_leftover_in_euros_does_not_make_units_follow_the_credited_rate():
    def first_years_exits(euros):
        point = {"reserve": euros, "unit_reserve": 1000.0, "last_credited_rate": 0.0}
        return accounts(in_cash([point], 1000, 0.05, horizon=3))["unit_benefits"][1]

    assert first_years_exits(0.0) == pytest.approx(first_years_exits(1.0))
    assert first_years_exits(500.0) > 3 * first_years_exits(0.0)


def test_a_term_between_two_year_ends_is_split_between_them():
    point = {"guaranteed_rate": 0.0, "last_credited_rate": 0.0, "profit_share": 0.0, "charge": 0.0, "term": 2.25}
    settings = {"death_rates": constant_deaths(0), "lapses": {"structural": [0]} | NO_DYNAMIC, "crediting": NO_SHARING}
    model = in_cash([point, point | {"term": 0.2, "reserve": 100.0}], 2000, 0.03, horizon=5, **settings)
    assert accounts(model)["benefits"] == pytest.approx([0, 100, 750, 250, 0, 0], abs=1e-9)
    assert model.opening().tables["model_points"]["id"].tolist() == ["0", "1"]
