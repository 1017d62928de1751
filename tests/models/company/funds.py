"""Made-up funds for tests."""

import numpy as np

from scr_cli.inputs.assets.kinds import categories_of, holdings_of
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld
from scr_cli.models.assets import Assets
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.models.company.mixed import mixed_business
from tests.models.company.portfolios import whole_portfolio

POINT = {
    "sex": 0,
    "age": 60,
    "seniority": 12,
    "policies": 10.0,
    "reserve": 1000.0,
    "guaranteed_rate": 0.0,
    "profit_share": 0.9,
    "charge": 0.006,
    "last_credited_rate": 0.025,
    "term": 0,
    "surrender_penalty": 0.0,
    "product": "",
    "guarantee_years": -1,
    "later_guaranteed_rate": 0.0,
    "guarantee_before_charges": False,
    "annual_premium": 0.0,
    "premium_years": -1,
    "entry_charge": 0.0,
    "premium_unit_share": -1.0,
    "unit_reserve": 0.0,
    "unit_charge": 0.0,
    "floor": 0.0,
}
ANNUITY = {
    "product": "",
    "sex": 0,
    "age": 70,
    "policies": 1.0,
    "annuity": 10.0,
    "reserve": 120.0,
    "technical_rate": 0.01,
    "deferred_years": 0,
    "payments_per_year": 1,
    "reversion": 0.0,
    "second_sex": 1,
    "second_age": 67,
    "payment_charge": 0.0,
    "profit_share": 0.0,
    "charge": 0.0,
    "last_credited_rate": 0.0,
}
LINE = {
    "nominal": 0.0,
    "coupon": 0.0,
    "maturity": 0,
    "early": 0.0,
    "rating": 2,
    "issuer": "",
    "currency": "EUR",
    "treatment": "ordinary",
    "coupon_type": "fixed",
    "repayment": "at_maturity",
    "tenor": 0,
    "group": "",
    "fund": "",
    "collateral": 0.0,
    "margin": 0.0,
    "coupon_floor": -1.0,
    "index_ratio": 1.0,
    "strike": 0.0,
    "impairment": 0.0,
    "dividend_yield": -1.0,
    "rental_yield": -1.0,
}
_BY_AGE = np.minimum(1, 4e-5 * np.exp(0.092 * np.add.outer(np.arange(121), np.arange(125))))
GOMPERTZ = np.stack([_BY_AGE, _BY_AGE**1.1])


def _columns(rows, defaults):
    rows = [defaults | row for row in rows]
    return {"id": np.arange(len(rows)).astype(str)} | {name: np.array([row[name] for row in rows]) for name in rows[0]}


def line(kind, book, market, **more):
    """As the reader would give it. A government bond is exempt unless told otherwise."""
    kinds = np.array([kind])
    holding = {"floating": "floaters", "inflation": "linkers"}.get(more.get("coupon_type"), holdings_of(kinds)[0])
    row = {"kind": categories_of(kinds)[0], "instrument": kind, "holding": holding}
    row["treatment"] = "exempt" if kind == "government_bond" else "ordinary"
    return row | {"book_value": float(book), "market_value": float(market), **more}


def bond(book, market, coupon, maturity, kind="corporate_bond", **more):
    return line(kind, book, market, **{"nominal": float(book), "coupon": coupon, "maturity": maturity} | more)


def fund(
    points,
    lines,
    curve,
    real_world=None,
    dynamics=None,
    death_rates=GOMPERTZ,
    opening=None,
    annuities=(),
    tables=None,
    **settings,
):
    """A company of one fund. Shareholders' equity makes the books balance. `tables` are fields of a Portfolio."""
    assets = Assets.from_columns(_columns(lines, LINE))
    tables_of = {"savings": (points, POINT), "annuities": (annuities, ANNUITY)}
    policies = {name: _columns(rows, defaults) for name, (rows, defaults) in tables_of.items() if rows}
    lives = {"mortality": death_rates, "annuity_mortality": death_rates}
    portfolio = Portfolio(policies, assets, **{"death_rates": lives} | (tables or {}))
    opening = opening or {}
    others = portfolio.reserves + sum(np.sum(amount) for amount in opening.values())
    equity = max(assets.book_value.sum() - others, 0)
    settings = FundSettings(opening=opening | {"shareholders_equity": equity}, **settings)
    return RegulatedCompany(
        {"f": Fund.build(portfolio, settings, curve, real_world or RealWorld(), dynamics or Dynamics())}
    )


def rebuilt(company, curve=None, **settings):
    """Its one fund, with some settings replaced."""
    old = only(company)
    changed = FundSettings(**old.settings.model_dump() | settings)
    return Fund.build(old.portfolio, changed, curve or old.basis.curve, old.basis.real_world, old.basis.dynamics)


def company_of(*funds):
    return RegulatedCompany({f"f{place}": each for place, each in enumerate(funds)})


def only(company):
    (fund,) = company.funds.values()
    return fund


def random_fund(seed, stress=None, horizon=None, mixed=False, all_assets=False):
    """Any portfolio, curve and rules. A stress is `mass_lapse`, `negative_rates` or `runs_empty`.

    A `mixed` one sells every product, on any terms. One with `all_assets` may hold anything.
    """
    random = np.random.default_rng(seed)
    between, pick = random.uniform, random.choice
    points = [
        {
            "sex": pick(2),
            "age": random.integers(25, 105),
            "seniority": pick([0, 7, 11, 25]),
            "policies": between(0, 20),
            "reserve": between(0, 200) * (random.random() > 0.1),
            "guaranteed_rate": pick([0, 0, 0.035, -0.005]),
            "profit_share": pick([0.85, 0.85, 1.0]),
            "term": random.integers(1, 4) if stress == "runs_empty" else pick([0, 0, 2, 9]),
            "surrender_penalty": pick([0, 0, 0.03]),
        }
        for _ in range(random.integers(1, 40))
    ]
    more = mixed_business(np.random.default_rng([seed, 1]), points, GOMPERTZ) if mixed else {}
    reserves = sum(row["reserve"] for row in (*points, *more.get("annuities", ()))) + 1
    opening = {
        "ppb": (between(0, 0.01, pick(9)) * reserves).tolist(),
        "capitalisation_reserve": between(0, 0.02) * reserves,
        "liquidity_provision": pick([0, 0.004]) * reserves,
    }
    kinds = [
        "cash",
        *pick(["corporate_bond"] * 3 + ["government_bond", "equity_type_1", "equity_type_2", "property"], pick(12)),
    ]
    books = random.dirichlet(np.ones(len(kinds))) * reserves * between(1.12, 1.2)
    lines = [line("cash", books[0], books[0])]
    for kind, book in zip(kinds[1:], books[1:], strict=True):
        terms = {
            "nominal": book * between(0.9, 1.1),
            "coupon": between(0, 0.06),
            "maturity": random.integers(1, 36),
            "rating": pick(8),
        }
        lines.append(line(kind, book, book * between(0.75, 1.3), **(terms if kind.endswith("bond") else {})))
    level, years = -0.01 if stress == "negative_rates" else between(0, 0.06), np.arange(1, 151)
    curve = Curve.from_spot(level + between(-0.01, 0.01) * np.exp(-years / 6) + 0.001 * np.sin(years) / years**0.5)
    weights = dict(zip(("equity", "property", "cash"), random.dirichlet([1, 1, 1, 8]), strict=False))
    factors = (*RealWorld().factors, *["longevity"] * mixed, *["equity_volatility", "rate_volatility"] * all_assets)
    law = RealWorld(spread={"government": between(0, 1)}, factors=factors)
    settings = dict(  # noqa: C408
        opening=opening,
        horizon=horizon or int(random.integers(3, 25)),
        lapses={
            "structural": [0.95] if stress == "mass_lapse" else between(0, 0.12, 1 + pick(10)).tolist(),
            "expected_spread": between(-0.01, 0.02),
        },
        expenses={"per_policy": between(0, 0.02), "on_reserves": between(0, 0.008), "inflation": between(0, 0.04)},
        investment={
            "target_weights": weights if pick(2) else None,
            "corridor": pick([0, 0.03]),
            "reinvestment_maturity": 1 + int(pick(15)),
        },
        crediting={
            "market_weight": between(0, 1),
            "market_spread": between(-0.01, 0.01),
            "market_maturity": 1 + int(pick(12)),
            "minimum_margin": between(-0.002, 0.004),
        },
        taxes={"corporate": pick([0, 0.2583]), "social_levies": pick([0, 0.172])},
    )
    dynamics, of_assets = whole_portfolio(np.random.default_rng([seed, 2]), lines, line) if all_assets else (None, {})
    for key, value in (*more.items(), *of_assets.items()):
        settings[key] = settings[key] | value if key in settings else value
    return fund(points, lines, curve, law, dynamics, **settings)


def typical_fund(**settings):
    """A few classes in the proportions of the French market."""
    points = [
        {"reserve": 800.0},
        {"reserve": 120.0, "guaranteed_rate": 0.01, "age": 70},
        {"reserve": 80.0, "guaranteed_rate": 0.03, "last_credited_rate": 0.03},
    ]
    lines = [bond(60, 59, 0.027, maturity) for maturity in range(1, 16)]
    lines += [line("equity_type_1", 100, 120), line("property", 70, 78), line("cash", 40, 40)]
    return fund(
        points, lines, Curve.flat(0.028), opening={"ppb": [5.0] * 8, "capitalisation_reserve": 15.0}, **settings
    )


def table_for(model, paths, year=0, seed=0, method="antithetic"):
    generator, sampling = model.generator, Sampling(method, paths)
    return generator.table(
        sampling.draw(Stream(seed, "test"), generator.horizon - year, generator.drivers)
    ), sampling.sample
