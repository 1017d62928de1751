"""A fund and its states under the regulator's shocks. Book values, target weights and the expected rate stay."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scr_cli.models.company.fund import Fund
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.protocol import States
from scr_cli.models.stress import CASH, Stress
from scr_cli.numerics.arrays import Bools, Floats


def with_life_shocks(fund: Fund, stress: Stress, chosen: Bools) -> Fund:
    """Under the shocks to expenses, and to the deaths and lapses of the `chosen` classes."""
    products = {product.name: product.stressed(stress, chosen[places]) for product, places in fund.class_places()}
    extra_growth = 1 + stress.expense_inflation / (1 + fund.settings.expenses.inflation)
    shock = stress.expenses * extra_growth ** np.arange(float(fund.settings.horizon))
    return replace(fund, products=products, costs=replace(fund.costs, shock=shock))


def after_losses(fund: Fund, today: States, losses: Floats) -> Arrays:
    """The changes when each of today's asset lines loses its own share [line]."""
    assets = fund.portfolio.assets
    changes: Arrays = {}
    for name, holding in fund.held.items():
        changes |= owned_by(name, holding.after_losses(inside(today, name), losses[assets.holding == name]))
    # Cash has no unrealised loss, so its loss comes off the first year's bond flow, and so out of income.
    cash_lost = float((assets.market_value * losses)[assets.holding == CASH].sum())
    return changes | owned_by("bonds", fund.bonds.owing(inside(today.changed(changes), "bonds"), cash_lost))


def after_falls(fund: Fund, state: States, losses: Floats, falls: Mapping[str, float]) -> Arrays:
    """The same in any year: each holding loses the share that today's mix of its lines would.

    Beside its own loss, a line has the fall of its category. A holding with no line is taken to be of its first kind.
    """
    assets = fund.portfolio.assets
    changes: Arrays = {}
    for category, fall in falls.items():
        losses = losses + fall * assets.of_kind(category)
    for name, holding in fund.held.items():
        if holding.lines.market_value.any():
            share = holding.share_lost(losses[assets.holding == name])
        else:
            share = falls.get(next(iter(holding.kinds.values())).category, 0.0)
        changes |= owned_by(name, holding.after_fall(inside(state, name), share))
    return changes


def units_after(fund: Fund, state: States, falls: Mapping[str, float], prices: Floats) -> Arrays:
    """The changes to the products when those categories of assets fall, and the curve moves to those prices."""
    changes: Arrays = {}
    for name, product in fund.products.items():
        changes |= owned_by(name, product.after_market_shock(inside(state, name), falls, prices))
    return changes


def after_mass_lapse(fund: Fund, state: States, shares: Floats) -> Arrays:
    """Those who leave at once are paid from their units, and else from cash, which the year's rebalancing restores.

    `shares` is [class]. What they get short of their reserves, as penalties, goes to shareholders' equity.
    """
    changes: Arrays = {}
    paid = np.zeros(len(state))
    for product, places in fund.class_places():
        own_changes, own_payments = product.surrendered(inside(state, product.name), shares[places])
        changes |= owned_by(product.name, own_changes)
        paid += own_payments
    lapsed = state.changed(changes)
    before, after = _reserves(fund, state), _reserves(fund, lapsed)
    paid -= fund.units(state) - fund.units(lapsed)
    return changes | {
        "books/reserves": after,
        "books/cash": state["books/cash"] - paid,
        "books/shareholders_equity": state["books/shareholders_equity"] + (before - after - paid),
    }


def _reserves(fund: Fund, state: States) -> Floats:
    return np.asarray(np.sum([state[f"{name}/reserve"].sum(axis=1) for name in fund.products], axis=0))
