"""A fund's asset lines after a move of markets, at the same spreads unless those move too."""

from dataclasses import replace

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import LineTraits
from scr_cli.market.factors.rates import LONG_RATE
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld
from scr_cli.models.assets import BOND_KINDS, CASH_KINDS, DERIVATIVE, EQUITY_KINDS, INFLATION, Assets
from scr_cli.models.company.holdings.bonds.coupon_floors import CouponFloors
from scr_cli.models.company.holdings.bonds.flows import (
    expected_flows,
    floater_discounts,
    spread_durations,
    yield_factors,
)
from scr_cli.models.company.holdings.derivatives.holding import Derivatives
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.decisions import Restatement
from scr_cli.numerics.arrays import Floats


def line_traits(portfolio: Portfolio, basis: Basis) -> LineTraits:
    assets = portfolio.assets
    is_bond, durations = assets.of_kind(*BOND_KINDS), np.zeros(len(assets.id))
    durations[is_bond] = spread_durations(assets.take(is_bond), basis.curve, basis.dynamics.inflation)
    is_foreign = ~np.isin(assets.currency, ("", portfolio.currency))
    return LineTraits(is_bond, assets.of_kind("government_bond"), is_foreign, assets.rating, durations)


def repriced(portfolio: Portfolio, basis: Basis, move: Restatement) -> Assets:
    """Book values stay, but for those of cash. `basis` is the one before the move."""
    assets, moves = portfolio.assets, move.moves
    is_bond = assets.of_kind(*BOND_KINDS) & (assets.market_value > 0)
    bonds, equity = assets.take(is_bond), float(moves["equity"][0])
    multiples = np.select([assets.of_kind(*EQUITY_KINDS), assets.of_kind("property")], [equity, moves["property"]], 1)
    multiples[is_bond] = _bond_multiples(bonds, _widening(bonds, basis.real_world, move), basis.dynamics, move)
    for name, law in basis.real_world.line_losses(moves.on).items():
        multiples *= 1 - law.share_lost(law.exposures(line_traits(portfolio, basis)), moves[name])
    values = assets.market_value * multiples

    moved = _with_puts_on(assets, equity)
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


def _widening(bonds: Assets, law: RealWorld, move: Restatement) -> Floats:
    """What each bond's annual yield rises by."""
    law = law.also_moving(move.moves.on)
    multiples = law.yield_multiples(bonds.of_kind("government_bond"), bonds.rating, bonds.coupon_type == INFLATION)
    continuous = sum(rise[0] * multiples[source] for source, rise in law.yield_moves(move.moves).items())
    return np.asarray(np.expm1(continuous) * (1 + move.market_curves[1].spot[LONG_RATE - 1]))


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
