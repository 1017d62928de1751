"""Every product and contract term, drawn at random."""

from scr_cli.models.company.portfolio import LapseTable


def mixed_business(random, points, death_rates):
    """Gives the points their terms, and returns the other arguments of `funds.fund`."""
    between, pick = random.uniform, random.choice

    def sometimes(value, otherwise=0.0):
        return value if random.random() < 0.5 else otherwise

    is_per, has_floors, has_premiums = random.random(3) < [0.3, 0.6, 0.6]
    for point in points:
        point["product"] = pick(["", "own", "tabled"])
        point["guarantee_years"], point["later_guaranteed_rate"] = pick([-1, -1, 0, 2]), pick([0, 0.01])
        point["guarantee_before_charges"] = random.random() < 0.2
        point["unit_reserve"], point["unit_charge"] = sometimes(between(0, 200)), pick([0.008, 0.008, 0])
        if has_floors:
            point["floor"] = sometimes((point["reserve"] + point["unit_reserve"]) * between(0.7, 1.5))
        if has_premiums:
            point["annual_premium"], point["premium_years"] = sometimes(between(0, 10)), pick([-1, 0, 1, 5])
            point["entry_charge"], point["premium_unit_share"] = between(0, 0.04), pick([-1, 0, 0.4, 1])
        if is_per:
            point["age"] = random.integers(45, 70)
    points[0]["product"] = "own"
    mix = dict(zip(("equity", "property", "bonds", "cash"), random.dirichlet([3, 1, 1, 1]), strict=True))
    switches = {"to_units": between(0, 0.1), "to_euro": between(0, 0.1), "response": sometimes(between(0, 1))}
    own = {
        "lapses": {
            "structural": [0.02, 0.06],
            "partial": [between(0, 0.05)],
            "dynamic_weight": 0.5,
            "penalty_years": 30,
        },
        "expenses": {"per_policy": between(0, 0.05), "on_premiums": 0.01},
        "commissions": {"on_units": between(0, 0.01)},
    }
    lives = {"mortality": death_rates, "annuity_mortality": death_rates**1.1, "annuity_tariff": death_rates**1.15}
    return {
        "annuities": [_annuity(random) for _ in range(pick([0, 1, 12]))],
        "tables": {
            "death_rates": lives,
            "own_death_rates": {"tabled": death_rates**0.95},
            "lapse_tables": {"tabled": LapseTable(*between(0, 0.1, (2, 60, 9)))},
        },
        "products": {"own": own},
        "unit_linked": {
            "mix": mix,
            "bond_maturity": 2 + int(pick(12)),
            "fund_charge": between(0, 0.02),
            "retrocession": between(0, 1),
            "floor_until_age": sometimes(75, None),
            "switches": sometimes(switches, {}),
        },
        "per": {"annuity_share": between(0, 1), "technical_rate": sometimes(0.01), "charge": 0.004} if is_per else None,
        "lapses": {"partial": [sometimes(between(0, 0.05))]},
        "expenses": {key: sometimes(between(0, 0.004)) for key in ("on_premiums", "on_benefits", "on_assets")}
        | {"fixed": sometimes(between(0, 0.3))},
        "commissions": {key: sometimes(between(0, 0.006)) for key in ("on_reserves", "on_units", "on_premiums")},
        "crediting": {"leavers_share": sometimes(between(0, 1))},
    }


def _annuity(random):
    pick, amount = random.choice, random.uniform(1, 10)
    return {
        "product": pick(["", "", "own"]),
        "sex": pick(2),
        "age": random.integers(50, 100),
        "policies": random.uniform(1, 5),
        "annuity": amount,
        "payment_charge": 0.03 * (amount > 5),
        "reserve": amount * random.uniform(8, 20),
        "technical_rate": pick([0, 0.02]),
        "deferred_years": pick([0, 0, 4]),
        "payments_per_year": pick([1, 4]),
        "reversion": pick([0, 0.6]),
        "second_age": random.integers(50, 100),
        "profit_share": 0.85,
        "charge": 0.005,
    }
