"""A fund's asset lines after a move of markets, at the same spreads unless those move too."""

from dataclasses import replace

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.models.assets import BOND_KINDS, CASH_KINDS, DERIVATIVE, EQUITY_KINDS, Assets
from scr_cli.models.company.holdings.bonds.coupon_floors import CouponFloors
from scr_cli.models.company.holdings.bonds.flows import expected_flows, floater_discounts, yield_factors
from scr_cli.models.company.holdings.derivatives.holding import Derivatives
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.decisions import Restatement
from scr_cli.numerics.arrays import Floats


def repriced(portfolio: Portfolio, basis: Basis, move: Restatement) -> Assets:
    """Book values stay, but for those of cash. `basis` is the one before the move."""
    assets = portfolio.assets
    is_bond = assets.of_kind(*BOND_KINDS) & (assets.market_value > 0)
    widening = np.broadcast_to(move.widening, len(is_bond))
    multiples = np.select([assets.of_kind(*EQUITY_KINDS), assets.of_kind("property")], [move.equity, move.property], 1)
    multiples[is_bond] = _bond_multiples(assets.take(is_bond), widening[is_bond], basis.dynamics, move)
    multiples[~np.isin(assets.currency, ("", portfolio.currency))] *= move.currencies
    values = assets.market_value * multiples * (1 - move.losses)

    moved = _with_puts_on(assets, move.equity)
    before, after = move.market_curves
    is_derivative = assets.of_kind(DERIVATIVE)
    values[is_derivative] += model_prices(moved.take(is_derivative), basis, after, move.dynamics)
    values[is_derivative] -= model_prices(assets.take(is_derivative), basis, before, basis.dynamics)
    is_cash = assets.of_kind(*CASH_KINDS) & (assets.fund == "")
    return replace(moved, market_value=values, book_value=np.where(is_cash, values, assets.book_value))


def model_prices(derivatives: Assets, basis: Basis, curve: Curve, dynamics: Dynamics) -> Floats:
    if not len(derivatives.id):
        return np.zeros(0)
    return Derivatives(derivatives, replace(basis, curve=curve, dynamics=dynamics)).model_prices()


def _bond_multiples(bonds: Assets, widening: Floats, dynamics: Dynamics, move: Restatement) -> Floats:
    (before, after), years = move.market_curves, bonds.longest_maturity
    old_floors = CouponFloors.of(bonds, years, before, dynamics).payoffs
    new_floors = CouponFloors.of(bonds, years, after, move.dynamics).payoffs
    own_spread = floater_discounts(bonds, years, before, old_floors)
    old_flows = expected_flows(bonds, years, before, dynamics.inflation) + old_floors
    new_flows = expected_flows(bonds, years, after, move.dynamics.inflation) + new_floors
    old_price = (old_flows * own_spread) @ before.prices[: years + 1]
    on_new_curve = (new_flows * own_spread) @ after.prices[: years + 1] / old_price
    if not widening.any():
        return np.asarray(on_new_curve)
    growth = yield_factors(new_flows, bonds.market_value * on_new_curve)

    def price_at(growth: Floats) -> Floats:
        return np.asarray((new_flows * growth[:, None] ** -np.arange(years + 1.0)).sum(axis=1))

    return np.asarray(on_new_curve * price_at(growth + widening) / price_at(growth))


def _with_puts_on(assets: Assets, equity: float) -> Assets:
    """A put's nominal and strike are counted in today's level of the index."""
    level = np.where(assets.instrument == "equity_put", equity, 1.0)
    terms = assets.terms | {"strike": assets.terms["strike"] / level}
    return replace(assets, nominal=assets.nominal * level, terms=terms)
