"""A fund and its states under the regulator's shocks. Book values, target weights and the expected rate stay."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scr_cli.models.assets import CASH
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.protocol import States
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Bools, Floats


def with_life_shocks(fund: Fund, stress: Stress, chosen: Bools) -> Fund:
    """Under the shocks to expenses, and to the deaths and lapses of the `chosen` [guarantee, class]."""
    products = {product.name: product.stressed(stress, chosen[:, places]) for product, places in fund.class_places()}
    if stress.expenses == 1 and not stress.expense_inflation:
        return fund.with_exits_of(products)
    index = fund.basis.cost_index
    extra_growth = 1 + stress.expense_inflation * index[:-1] / index[1:]
    shock = stress.expenses * np.cumprod(np.append(1, extra_growth))
    return replace(fund, products=products, costs=replace(fund.costs, shock=shock, commission_shock=stress.expenses))


def after_losses(fund: Fund, today: States, losses: Floats) -> Arrays:
    """The changes when each of today's asset lines loses its own share [line]."""
    assets = fund.portfolio.assets
    changes: Arrays = {}
    for name, holding in fund.held.items():
        own_losses = losses[assets.holding == name]
        if not own_losses.any():
            continue
        changes |= owned_by(name, holding.after_losses(inside(today, name), own_losses))
        if holding.buckets:
            changes[f"{name}/weight"] = holding.buckets.weights(holding.lines.market_value * (1 - own_losses))[None]
    cash_lost = float((assets.market_value * losses)[assets.holding == CASH].sum())
    return changes | after_defaults(fund, today.changed(changes), cash_lost)


def after_defaults(fund: Fund, state: States, amount: Floats | float) -> Arrays:
    """A loss on cash or on a claim is no unrealised loss. It comes off the next bond flow, and so income."""
    return owned_by("bonds", fund.bonds.owing(inside(state, "bonds"), amount))


def after_falls(fund: Fund, state: States, losses: Floats, falls: Mapping[str, float]) -> Arrays:
    """Losses in any year: each holding loses the share that today's mix of its lines would.

    A holding with no line takes the fall of its first kind.
    """
    changes: Arrays = {}
    for name, holding in fund.held.items():
        if holding.lines.market_value.any():
            share = holding.share_lost(losses[fund.portfolio.assets.holding == name])
        else:
            share = next((falls.get(kind.category, 0.0) for kind in holding.kinds.values()), 0.0)
        if share:
            changes |= owned_by(name, holding.after_fall(inside(state, name), share))
    return changes


def after_market_shock(fund: Fund, state: States, falls: Mapping[str, float], prices: Floats) -> Arrays:
    """The changes to units and puts when those categories of assets fall, and the curve moves to those prices."""
    changes: Arrays = {}
    for name, part in fund.parts.items():
        changes |= owned_by(name, part.after_market_shock(inside(state, name), falls, prices))
    return changes


def after_mass_lapse(fund: Fund, state: States, shares: Floats) -> Arrays:
    """Those who leave at once are paid from their units, and else from cash, which the year's rebalancing restores.

    `shares` is [guarantee, class], or [guarantee, state, class]. What they get short of their reserves, as penalties,
    goes to equity.
    """
    changes: Arrays = {}
    paid = np.zeros(len(state))
    for product, places in fund.class_places():
        own_changes, own_payments = product.surrendered(inside(state, product.name), shares[..., places])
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
