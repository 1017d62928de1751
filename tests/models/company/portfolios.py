"""Random asset lines of every kind, and the market and settings that they call for."""

import numpy as np

from scr_cli.market.generator import Dynamics

DERIVATIVES = ("cap", "floor", "payer_swap", "receiver_swap", "payer_swaption", "receiver_swaption", "equity_put")


def whole_portfolio(random, lines, line):
    """Gives other terms to some of the `lines`, and adds derivatives. Returns the market's law, and more settings."""
    between, pick = random.uniform, random.choice
    size = sum(each["book_value"] for each in lines)
    for place, old in enumerate(lines[1:], 1):
        terms = {key: old[key] for key in ("nominal", "coupon", "maturity", "rating") if key in old}
        kind, more = old["instrument"], {}
        if terms:
            kind = pick([kind, kind, "loan"])
            more = pick(
                [
                    {},
                    {"coupon_type": "floating", "margin": between(-0.002, 0.02)},
                    {"coupon_type": "inflation", "index_ratio": between(0.85, 1.3)},
                ]
            )
        elif pick(2):
            more = {"rental_yield" if kind == "property" else "dividend_yield": between(0, 0.06)}
            more["impairment"] = pick([0, 0.2]) * old["book_value"]
        if random.random() < 0.3:
            more |= {"fund": "a fund", "holding": pick(["bond_funds", "equity_funds"])}
        lines[place] = line(kind, old["book_value"], old["market_value"], **terms, **more)
    for kind in pick(DERIVATIVES, pick(5)):
        nominal = between(0, 0.3) * size
        terms = {"nominal": nominal, "maturity": random.integers(1, 14), "tenor": 0, "strike": between(0, 0.06)}
        terms |= {"strike": between(0.6, 1.1)} if kind == "equity_put" else {}
        terms |= {"tenor": random.integers(1, 12)} if kind.endswith("swaption") else {}
        market = between(-0.03 if kind.endswith("swap") else 0, 0.03) * nominal
        lines.append(line(kind, between(0, 0.02) * nominal, market, **terms))
    credit = {"intensity": between(0, 0.03), "recovery": between(0, 0.7), "volatility": pick([0, 0.09, 0.09])}
    dynamics = Dynamics(
        rates={"model": pick(["hull_white", "g2"])},
        equity={"volatility": 0.17, "first_years": [0.25, 0.12]},
        correlations={"rates_equity": between(-0.3, 0.3)},
        inflation={
            "break_even": {1: between(-0.01, 0.04), 10: between(0, 0.03)},
            "volatility": pick([0, 0.015, 0.015]),
        },
        credit=credit if random.random() < 0.7 else None,
    )
    mix = [{"share": share, "maturity": 1 + int(pick(15))} for share in random.dirichlet(np.ones(3))]
    if dynamics.credit:
        for purchase in mix[: pick(4)]:
            purchase |= {"kind": "corporate_bond", "rating": pick(["A", "BBB", "NR"])}
    accounting = {"lasting_impairment": random.random() < 0.7, "liquidity_charge": pick(["financial", "technical"])}
    expenses = {"inflation": pick([None, 0.03]), "fixed": between(0, 0.001) * size}
    return dynamics, {"investment": {"reinvestment": mix}, "accounting": accounting, "expenses": expenses}
