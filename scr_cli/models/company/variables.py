"""The named figures that describe a company's state, which a proxy may use. Amounts are totals over its funds."""

from collections.abc import Mapping

import numpy as np

from scr_cli.models.company.fund import Fund
from scr_cli.models.company.holdings.holding import BondHolding
from scr_cli.models.company.states import Arrays, inside
from scr_cli.models.protocol import States

_LEAST = 1e-300


def state_variables(funds: Mapping[str, Fund], states: States, levels: list[str]) -> Arrays:
    """Each as [state]. `levels` names those of the risk factors that are among them."""
    by_fund = [_amounts(fund, inside(states, name)) for name, fund in funds.items()]
    total = {name: np.sum([amounts[name] for amounts in by_fund], axis=0) for name in by_fund[0]}
    curve = states["curve"]
    long_term = max(fund.settings.crediting.market_maturity for fund in funds.values())
    return {
        "assets": total["assets"] + total["units"],
        "reserves": total["reserves"],
        "ppb": total["ppb"],
        "unrealised_gains": total["assets"] - total["book_assets"],
        "equity_gains": total["traded_gains"],
        "book_yield": total["bond_income"] / np.maximum(total["bonds_book"], _LEAST),
        "credited_rate": total["credited_interest"] / np.maximum(total["reserves"], _LEAST),
        "book_equity": total["book_equity"],
        **{name: states[name] for name in ("tax_losses", *levels)},
        "short_rate": 1 / curve[:, 1] - 1,
        "long_rate": curve[:, long_term] ** (-1 / long_term) - 1,
        "units": total["units"],
    }


def _amounts(fund: Fund, state: States) -> Arrays:
    assets = book_assets = state["books/cash"]
    traded_gains = credited_interest = bond_income = bonds_book = np.zeros(len(state))
    for name, holding in fund.held.items():
        value, book = state[f"{name}/value"], state[f"{name}/book"]
        assets = assets + value
        book_assets = book_assets + book
        if holding.is_traded:
            traded_gains = traded_gains + (value - book)
        if isinstance(holding, BondHolding):
            bond_income = bond_income + holding.coming_income(inside(state, name))
            bonds_book = bonds_book + book
    for product, places in fund.class_places():
        rates = state["cohorts/credited_rate"][:, fund.terms.cohort_of[places]]
        credited_interest = credited_interest + (state[f"{product.name}/reserve"] * rates).sum(axis=1)
    return {
        "assets": assets,
        "units": fund.units(state),
        "book_assets": book_assets,
        "traded_gains": traded_gains,
        "reserves": state["books/reserves"],
        "ppb": state["books/ppb"],
        "book_equity": state["books/shareholders_equity"] + state["books/capitalisation_reserve"],
        "bond_income": bond_income,
        "bonds_book": bonds_book,
        "credited_interest": credited_interest,
    }
