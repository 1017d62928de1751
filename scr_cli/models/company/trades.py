"""Trades on the valuation date, at market value and with no cost. What they realise goes through the books."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from scr_cli.models.assets import CASH, DERIVATIVE, FIXED, ORDINARY, Assets
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.holdings.catalogue import HOLDINGS
from scr_cli.models.company.holdings.derivatives.holding import Derivatives
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.repricing import model_prices
from scr_cli.models.company.settings.fund import FundSettings, Investment, TargetWeights
from scr_cli.models.company.states import Arrays, inside, owned_by, scaled
from scr_cli.models.decisions import Allocation, HedgeTerms
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats

_LONGEST_PURCHASE = 50
_CAPITALISED = [holding.name for holding in HOLDINGS if holding.is_capitalised]
_IN_THE_BOOKS = ("value", "book", "cost", "amortised_cost", "share_held")
_BONDS = [holding.name for holding in HOLDINGS if holding.is_bond]


def traded(portfolio: Portfolio, settings: FundSettings, multiples: Floats) -> tuple[Portfolio, FundSettings]:
    """Each asset line becomes so many times its size [line]. The caller sees to it that the proceeds add up.

    Gains on bonds go to the capitalisation reserve, net of a tax that is paid at once. The rest is first-year income.
    """
    assets, opening, after_tax = portfolio.assets, settings.opening, 1 - settings.taxes.corporate
    kept, bought = np.minimum(multiples, 1), np.maximum(multiples - 1, 0)
    gains = (1 - kept) * (assets.market_value - assets.book_value)
    on_bonds = float(gains[np.isin(assets.holding, _CAPITALISED)].sum())
    capitalised = max(on_bonds, -opening.capitalisation_reserve / after_tax)
    lines = replace(
        assets,
        market_value=assets.market_value * multiples,
        book_value=assets.book_value * kept + assets.market_value * bought,
        nominal=assets.nominal * multiples,
        collateral=assets.collateral * multiples,
        terms=assets.terms | {"impairment": assets.terms["impairment"] * kept},
    ).take(multiples > 0)
    if tax := settings.taxes.corporate * capitalised:
        in_cash = {"kind": CASH, "instrument": CASH, "holding": CASH, "market_value": -tax, "book_value": -tax}
        lines = _with_line(lines, "(tax on the trades)", in_cash | {"rating": 0})
    realised = portfolio.realised_gains + float(gains.sum()) - capitalised
    opening = opening.model_copy(
        update={"capitalisation_reserve": opening.capitalisation_reserve + after_tax * capitalised}
    )
    return replace(portfolio, assets=lines, realised_gains=realised), settings.model_copy(update={"opening": opening})


def allocation_of(fund: Fund) -> Allocation:
    """Today's."""
    assets, weights, investment = fund.portfolio.assets, _whole_targets(fund), fund.settings.investment
    purchases = investment.purchases()
    hedges = assets.take(assets.of_kind(DERIVATIVE))
    return Allocation(
        equity=weights["equity"],
        property=weights["property"],
        reinvestment_maturity=round(sum(each.share * each.maturity for each in purchases)),
        hedges={name: float(hedges.nominal[hedges.id == name].sum()) for name in hedges.id.tolist()},
    )


def direct_weights(fund: Fund) -> dict[str, float]:
    """The shares of its assets that a new allocation can trade: `equity`, `property` and `bonds`, held directly."""
    assets = fund.portfolio.assets
    holdings = {"equity": ["equity"], "property": ["property"], "bonds": _BONDS}
    values = {name: assets.market_value[np.isin(assets.holding, own)].sum() for name, own in holdings.items()}
    return {name: float(value / assets.market_value.sum()) for name, value in values.items()}


def reallocated(fund: Fund, wanted: Allocation, new_hedges: Mapping[str, HedgeTerms]) -> Fund:
    """Equity and property each move by the change in their target, line by line pro rata. Bonds pay for it all."""
    today, assets, held = allocation_of(fund), fund.portfolio.assets, direct_weights(fund)
    multiples = np.ones(len(assets.id))
    for name in ("equity", "property"):
        if held[name]:
            multiples[assets.holding == name] = max(1 + (getattr(wanted, name) - getattr(today, name)) / held[name], 0)
    for name, nominal in wanted.hedges.items():
        if name not in new_hedges:
            multiples[(assets.id == name) & assets.of_kind(DERIVATIVE)] = nominal / today.hedges[name]
    cost = float((multiples - 1) @ assets.market_value)
    for name, terms in new_hedges.items():
        if wanted.hedges[name] > 0:
            assets = _with_hedge(assets, fund, name, terms, wanted.hedges[name])
            multiples, cost = np.append(multiples, 1), cost + assets.market_value[-1]
    is_bond = np.isin(assets.holding, _BONDS)
    multiples[is_bond] = 1 - cost / assets.market_value[is_bond].sum()

    portfolio, settings = traded(replace(fund.portfolio, assets=assets), fund.settings, multiples)
    targets = TargetWeights(equity=wanted.equity, property=wanted.property, cash=_whole_targets(fund)[CASH])
    investment = _lengthened(settings.investment, wanted.reinvestment_maturity - today.reinvestment_maturity)
    investment = investment.model_copy(update={"target_weights": targets})
    return fund.restated(
        portfolio, replace(fund.basis, settings=settings.model_copy(update={"investment": investment}))
    )


def hedge_prices(fund: Fund, new_hedges: Mapping[str, HedgeTerms]) -> dict[str, float]:
    """For a nominal of 1, of each derivative that it holds or may buy."""
    assets = fund.portfolio.assets
    for name, terms in new_hedges.items():
        assets = _with_hedge(assets, fund, name, terms, 1.0)
    lines = assets.take(assets.of_kind(DERIVATIVE) & (assets.nominal > 0))
    return dict(zip(lines.id.tolist(), (lines.market_value / lines.nominal).tolist(), strict=True))


def after_sale(fund: Fund, state: States, holdings: Iterable[str], share: Floats) -> Arrays:
    """As `traded`, for states: the changes when they sell that share [state] of those holdings for cash."""
    changes: Arrays = {}
    proceeds, gains, on_bonds = np.zeros((3, len(state)))
    for name in holdings:
        holding, own = fund.held[name], inside(state, name)
        left = {field: scaled(own[field], 1 - share) for field in _IN_THE_BOOKS if field in own.arrays}
        changes |= owned_by(name, holding.after_fall(own, share) | left)
        gain = share * (own["value"] - own["book"])
        proceeds += share * own["value"]
        gains += gain
        on_bonds += gain * holding.is_capitalised
    tax_rate, reserve = fund.settings.taxes.corporate, state["books/capitalisation_reserve"]
    capitalised = np.maximum(on_bonds, -reserve / (1 - tax_rate))
    return changes | {
        "books/cash": state["books/cash"] + proceeds - tax_rate * capitalised,
        "books/capitalisation_reserve": reserve + (1 - tax_rate) * capitalised,
        # As for `Portfolio.realised_gains`: the bonds' book value comes back in the year's income.
        "bonds/book": changes.get("bonds/book", state["bonds/book"]) - (gains - capitalised),
    }


def after_raising(fund: Fund, state: States, amount: Floats) -> Arrays:
    """The changes when what has just left cash [state] is raised from all but the hedges, pro rata."""
    holdings = [name for name in fund.held if name != Derivatives.name]
    may_be_sold = amount + state["books/cash"] + sum(state[f"{name}/value"] for name in holdings)
    return after_sale(fund, state, holdings, np.clip(amount / may_be_sold, 0, 1))


def _whole_targets(fund: Fund) -> dict[str, float]:
    """As the config gives them, or else today's weights."""
    if given := fund.settings.investment.target_weights:
        return dict(given)
    return {name: fund.target_weights[name] + fund.weight_through_funds(name) for name in TargetWeights.model_fields}


def _lengthened(investment: Investment, years: int) -> Investment:
    def later(maturity: int) -> int:
        return min(max(maturity + years, 1), _LONGEST_PURCHASE)

    mix = tuple(each.model_copy(update={"maturity": later(each.maturity)}) for each in investment.reinvestment)
    return investment.model_copy(
        update={"reinvestment": mix, "reinvestment_maturity": later(investment.reinvestment_maturity)}
    )


def _with_hedge(assets: Assets, fund: Fund, name: str, terms: HedgeTerms, nominal: float) -> Assets:
    """Bought at the model's price, with no collateral."""
    own = vars(terms) | {"kind": DERIVATIVE, "instrument": terms.kind, "holding": Derivatives.name, "nominal": nominal}
    line = _with_line(assets, name, own).take(np.array([-1]))
    price = float(model_prices(line, fund.basis, fund.basis.curve, fund.basis.dynamics)[0])
    return _with_line(assets, name, own | {"market_value": price, "book_value": price})


def _with_line(assets: Assets, name: str, given: Mapping[str, object]) -> Assets:
    """Its other columns are 0 or empty."""
    given = {"id": name, "coupon_type": FIXED, "treatment": ORDINARY, **given}
    line: Columns = {column: np.zeros(1, values.dtype) for column, values in assets.columns.items()}
    line |= {column: np.array([value]) for column, value in given.items()}
    return Assets.joined([assets, Assets.from_columns(line)])
