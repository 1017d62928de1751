"""One small fund's whole standard formula, by arithmetic from Delegated Regulation (EU) 2015/35, through the command.

Markets are still and the curve is flat at 3%. The policies earn a fixed 1% and share no profit, so every figure is a
short sum. Amounts are in millions.
"""

from math import sqrt

import pytest

YEARS, RESERVE, RATE, LAPSE, DEATHS, COST, TAX = 4, 1000, 0.01, 0.1, 0.02, 0.002, 0.25
FILES = {
    "points.csv": "id,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate,term\n"
    f"1,M,60,3,20000,{RESERVE},{RATE},0,0,{RATE},{YEARS}\n",
    "assets.csv": """\
id,kind,book_value,market_value,nominal,coupon,maturity,rating,issuer,currency
state,government_bond,400,400,400,0,2,AA,France,EUR
firm,corporate_bond,300,300,300,0,2,BBB,Usine,EUR
listed,equity_type_1,25,30,,,,A,Bourse,EUR
private,equity_type_2,10,10,,,,,Atelier,USD
office,property,90,90,,,,,Tour,EUR
bank,cash,275,275,,,,A,Banque,EUR
""",
    "curve.csv": "maturity,spot\n" + "".join(f"{year},0.03\n" for year in range(1, 151)),
    "deaths.csv": "age,qx\n" + "".join(f"{age},{DEATHS if age < 100 else 0.5}\n" for age in range(121)),
    "fund.yaml": f"""\
valuation_date: 2025-12-31
amount_unit: millions
market:
  curve: curve.csv
  rates: {{ volatility: 0 }}
  equity: {{ volatility: 0 }}
  property: {{ volatility: 0 }}
scenarios: {{ paths: 16 }}
model:
  model_points: points.csv
  assets: assets.csv
  mortality: deaths.csv
  horizon: 6
  opening: {{ capitalisation_reserve: 20, shareholders_equity: 80 }}
  lapses: {{ structural: [{LAPSE}], dynamic: {{ minimum: 0, maximum: 0 }} }}
  expenses: {{ on_reserves: {COST}, inflation: 0 }}
  crediting: {{ market_weight: 0, legal_financial_share: 1e-12 }}
  taxes: {{ corporate: {TAX}, social_levies: 0 }}
standard_formula: {{ symmetric_adjustment: 0.05, earned_premiums: 150, previous_earned_premiums: 100 }}
""",
}


def flows(lapse=LAPSE, deaths=DEATHS, first_year=0.0, cost=COST, inflation=0.0):
    reserve = RESERVE
    for year in range(1, YEARS + 1):
        staying = (1 - deaths - first_year * (year == 1)) * (1 - lapse) * (year < YEARS)
        yield reserve * ((1 - staying) * (1 + RATE) + cost * (1 + inflation) ** (year - 1))
        reserve *= staying * (1 + RATE)


def provision(rates=(0.03,) * YEARS, **changes):
    return sum(
        flow / (1 + rate) ** year for year, (flow, rate) in enumerate(zip(flows(**changes), rates, strict=True), 1)
    )


def by_arithmetic():
    assets, best_estimate = 1105, provision()

    # Articles 166 and 167. The bonds are shorter than the policies, so the fall is what hurts.
    fallen = [0.03 * (1 - share) for share in (0.75, 0.65, 0.56, 0.50)]
    rates = provision(fallen) - best_estimate - 700 * ((1.03 / (1 + fallen[1])) ** 2 - 1)
    # Articles 168 and 169, 174, 176 and 188.
    listed, private = 30 * (0.39 + 0.05), 10 * (0.49 + 0.05)
    equity = sqrt(listed**2 + 1.5 * listed * private + private**2)
    buildings, spread, currency = 0.25 * 90, 300 * 0.025 * 2, 0.25 * 10
    # Articles 182 to 187, on the 830 of assets that are not cash. The private holding is under its threshold.
    excesses = (0.27 * (300 - 0.015 * 830), 0.73 * (30 - 0.015 * 830), 0.12 * (90 - 0.10 * 830))
    concentration = sqrt(sum(each**2 for each in excesses))
    # Article 164.
    pairs = (
        0.5 * rates * (equity + buildings + spread) + 0.75 * equity * (buildings + spread) + 0.5 * buildings * spread
    )
    pairs += 0.25 * currency * (rates + equity + buildings + spread)
    market = sqrt(sum(each**2 for each in (rates, equity, buildings, spread, concentration, currency)) + 2 * pairs)
    # Articles 199 to 201.
    default = 3 * 275 * sqrt(0.0005 * 0.9995)

    # Articles 137 to 143. The policies are profitable, so early exits hurt and longer lives do not.
    mortality = provision(deaths=1.15 * DEATHS) - best_estimate
    expenses = provision(cost=1.1 * COST, inflation=0.01) - best_estimate
    lapse = max(0.4 * (RESERVE - best_estimate), provision(lapse=1.5 * LAPSE) - best_estimate)
    catastrophe = provision(first_year=0.0015) - best_estimate
    pairs = (
        0.25 * mortality * (expenses + catastrophe) + 0.5 * expenses * lapse + 0.25 * catastrophe * (expenses + lapse)
    )
    life = sqrt(mortality**2 + expenses**2 + lapse**2 + catastrophe**2 + 2 * pairs)
    bscr = sqrt(market**2 + default**2 + life**2 + 0.5 * (market * default + market * life + default * life))

    # Article 204: premiums, with their growth beyond 20%, outweigh 0.45% of provisions.
    operational = 0.04 * 150 + 0.04 * (150 - 1.2 * 100)
    # Articles 37 and 38: life and operational risk alone, the latter capped at 30% of the former.
    reference = life + min(0.3 * life, operational)
    payments = list(flows())
    later = [sum(flow / 1.03**ahead for ahead, flow in enumerate(payments[year:], 1)) for year in range(YEARS)]
    margin = 0.06 * sum(reference * value / best_estimate / 1.03 ** (year + 1) for year, value in enumerate(later))
    # Articles 15 and 207.
    liability = TAX * (assets - best_estimate - margin - 80 - 20)
    scr = bscr + operational - min(TAX * (bscr + operational), liability)
    # Articles 248 and 251.
    linear = 0.037 * best_estimate + 0.0007 * (RESERVE - best_estimate)
    mcr = max(min(max(linear, 0.25 * scr), 0.45 * scr), 4)
    eligible = assets - best_estimate - liability - margin
    modules = {"rates": rates, "equity": equity, "property": buildings, "spread": spread, "currency": currency}
    modules |= {"concentration": concentration, "market": market, "default": default, "mortality": mortality}
    modules |= {"longevity": 0, "expenses": expenses, "lapse": lapse, "catastrophe": catastrophe, "life": life}
    totals = {"best_estimate": best_estimate, "future_discretionary_benefits": 0, "bscr": bscr, "scr": scr}
    totals |= {"operational": operational, "risk_margin": margin, "deferred_tax": liability, "mcr_linear": linear}
    return modules, totals | {"mcr": mcr, "regulatory_ratio": eligible / scr, "mcr_ratio": eligible / mcr}


@pytest.fixture
def run(scr, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda step, **changes: scr(step, "fund.yaml", "--json", **changes).summary


def test_every_module_and_total(run):
    found, (modules, totals) = run("standard-formula"), by_arithmetic()
    assert {name: found[name] for name in totals} == pytest.approx(totals, abs=1e-6)
    for basis in ("gross", "net"):
        assert {name: found["regimes"]["2016"][basis][name] for name in modules} == pytest.approx(modules, abs=1e-6)
    assert min(modules["rates"], totals["deferred_tax"]) > 1


def test_the_orsa_starts_from_the_same_own_funds_and_its_own_shocks(run):
    plan = {"years": 1, "outer": 200, "fitting": 100, "shocks": ["equity", "rates"]}
    found, (modules, totals) = run("orsa", orsa=plan), by_arithmetic()
    assert found["own_funds"] == pytest.approx(1105 - totals["best_estimate"] - totals["deferred_tax"])
    rates, equity = modules["rates"], modules["equity"]
    loss = sqrt(rates**2 + rates * equity + equity**2) + totals["operational"]
    assert found["scr_today"] == pytest.approx(loss - min(TAX * loss, totals["deferred_tax"]))
