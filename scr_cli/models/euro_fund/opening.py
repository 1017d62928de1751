"""The fund today: its state, its rules, and the figures that need no simulation."""

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.models.euro_fund.bonds import Ladders
from scr_cli.models.euro_fund.kernel.layout import Rules, Schedule
from scr_cli.models.euro_fund.merging import Classes
from scr_cli.models.euro_fund.portfolio import Portfolio
from scr_cli.models.euro_fund.settings import PPB_YEARS, FundSettings
from scr_cli.models.protocol import States
from scr_cli.models.stress import BOND_KINDS, EQUITY_KINDS, Assets
from scr_cli.numerics.arrays import Floats

_HOLDINGS = {"bonds": BOND_KINDS, "equity": EQUITY_KINDS, "property": ("property",), "cash": ("cash",)}


def balancing_equity(portfolio: Portfolio, settings: FundSettings) -> float:
    """Shareholders' book equity, with any rounding in the user's files, so that the books balance exactly."""
    opening = settings.opening
    assets, reserves = float(portfolio.assets.book_value.sum()), float(portfolio.model_points.reserve.sum())
    return max(assets - reserves - opening.provisions, 0.0)


def opening_state(
    portfolio: Portfolio, settings: FundSettings, curve: Curve, classes: Classes, ladders: Ladders
) -> States:
    assets, opening = portfolio.assets, settings.opening
    values: dict[str, float | Floats] = {}
    for name, kinds in _HOLDINGS.items():
        values[name] = assets.market_value[assets.of_kind(*kinds)].sum()
        if name != "cash":
            values[f"{name}_book"] = assets.book_value[assets.of_kind(*kinds)].sum()
    values |= {
        "reserves": classes.table["reserve"].sum(),
        "ppb": sum(opening.ppb),
        "capitalisation_reserve": opening.capitalisation_reserve,
        "liquidity_provision": opening.liquidity_provision,
        "shareholders_equity": balancing_equity(portfolio, settings),
        "tax_losses": 0.0,
        "sharing_debit": 0.0,
        "expected_rate": curve.par_rate(settings.crediting.market_maturity) + settings.lapses.expected_spread,
        "opening_bonds_held": 1.0,
        "lapse_level": 1.0,
        "mortality_level": 1.0,
        "expense_level": 1.0,
        "equity_volatility": 1.0,
        "rate_volatility": 1.0,
        "amount": np.pad(np.array(opening.ppb, float), (0, PPB_YEARS - len(opening.ppb))),
        "reserve": classes.table["reserve"],
        "policies": classes.table["policies"],
        "credited_rate": classes.table["last_credited_rate"],
        "flow": ladders.flows.sum(axis=0),
        "book": ladders.book,
        "widening": np.zeros_like(ladders.book),
        "curve": curve.prices[: len(ladders.book)],
    }
    return States(0, {name: np.asarray(value, float)[None] for name, value in values.items()})


def flatten_rules(settings: FundSettings, assets: Assets, longest_bond: int) -> Rules:
    investment, dynamic, crediting = settings.investment, settings.lapses.dynamic, settings.crediting

    def weight(name: str) -> float:
        if investment.target_weights:
            return float(getattr(investment.target_weights, name))
        return max(
            float(assets.market_value[assets.of_kind(*_HOLDINGS[name])].sum() / assets.market_value.sum()),
            0.0,
        )

    return Rules(
        horizon=settings.horizon,
        longest_bond=longest_bond,
        reinvestment_maturity=investment.reinvestment_maturity,
        market_maturity=crediting.market_maturity,
        equity_weight=weight("equity"),
        property_weight=weight("property"),
        cash_weight=weight("cash"),
        corridor=investment.corridor,
        dividend_yield=investment.dividend_yield,
        rental_yield=investment.rental_yield,
        lapse_rise=dynamic.maximum / (dynamic.beta - dynamic.alpha),
        lapse_fall=dynamic.minimum / (dynamic.delta - dynamic.gamma),
        lapse_beta=dynamic.beta,
        lapse_gamma=dynamic.gamma,
        lapse_minimum=dynamic.minimum,
        lapse_maximum=dynamic.maximum,
        expected_spread=settings.lapses.expected_spread,
        market_weight=crediting.market_weight,
        market_spread=crediting.market_spread,
        minimum_margin=crediting.minimum_margin,
        legal_financial_share=crediting.legal_financial_share,
        legal_technical_share=crediting.legal_technical_share,
        tax_rate=settings.taxes.corporate,
        levy_rate=settings.taxes.social_levies,
    )


def adjusted_net_assets(portfolio: Portfolio, settings: FundSettings) -> float:
    """Book equity and the capitalisation reserve, with their part of the unrealised gains after tax."""
    own = balancing_equity(portfolio, settings) + settings.opening.capitalisation_reserve
    book, market = portfolio.assets.book_value.sum(), portfolio.assets.market_value.sum()
    return float(own * (1 + (1 - settings.taxes.corporate) * (market - book) / book))


def structural_guaranteed_flows(today: States, rules: Rules, schedule: Schedule) -> Floats:
    """Benefits and expenses [year − 1] if only guaranteed rates were ever credited, and no lapse were dynamic."""
    reserve, policies, terms = today["reserve"][0], today["policies"][0], schedule.terms
    rate, flows = terms["guaranteed_rate"], np.zeros(rules.horizon)
    for year, decrement in enumerate(schedule.decrements):
        expenses = schedule.policy_cost[year] * policies + schedule.reserve_cost[year] * reserve
        alive = reserve * decrement["reserve_survival"][:, 0]
        lapse = decrement["lapse_rate"]
        lapse = np.clip(terms["lapse_multiple"] * lapse, lapse - terms["largest_lapse_fall"], 1)
        penalties = alive * lapse * (1 + rate) * decrement["penalty"]
        kept = alive * (1 - lapse) * (1 + rate - rules.levy_rate * np.maximum(rate, 0))
        flows[year] = (reserve * (1 + rate) - kept - penalties + expenses).sum()
        reserve, policies = kept, policies * decrement["policy_survival"][:, 0] * (1 - lapse)
    flows[-1] += reserve.sum()
    return flows
