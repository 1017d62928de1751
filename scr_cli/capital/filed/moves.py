"""A situation after a move: one that a user describes, or one of the real-world law's factors."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from scr_cli.capital.filed.curves import CurveRecipe
from scr_cli.capital.standard_formula import symmetric_adjustment
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.market.curve import LONGEST_MATURITY, Curve, CurveParts
from scr_cli.market.factors.levels import LevelMove
from scr_cli.market.factors.rates import LONG_RATE
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld
from scr_cli.models.assets import INFLATION
from scr_cli.models.decisions import Restatement
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Settings

_Change = Annotated[float, Field(gt=-1, le=2)]
# Tight enough to refuse 0.5 for 50 bp.
_Rise = Annotated[float, Field(ge=-0.03, le=0.05)]
# Merged run-offs are interpolated around today's mortality.
_ChangeOfDeaths = Annotated[float, Field(ge=-0.3, le=0.3)]


class Scenario(Settings):
    """Moves that happen together, at once. Rates and spreads rise by so much, and the rest change by that share."""

    rates: _Rise = 0.0
    """Every quoted rate. The curve is extrapolated anew, and bonds keep their spreads."""
    ultimate_forward_rate: Annotated[float, Field(ge=-0.02, le=0.02)] = 0.0
    volatility_adjustment: Annotated[float, Field(ge=-0.02, le=0.02)] | None = None
    """Its new size. If left out, it stays."""
    equity: _Change = 0.0
    symmetric_adjustment: Annotated[float, Field(ge=-0.5, le=0.5)] | None = None
    """Its new size. If left out, it follows equity."""
    property: _Change = 0.0
    currencies: _Change = 0.0
    government_spreads: _Rise = 0.0
    corporate_spreads: _Rise = 0.0
    """Those of loans too."""
    rate_volatility: _Change = 0.0
    equity_volatility: _Change = 0.0
    lapses: _Change = 0.0
    """Structural ones, total and partial."""
    mass_lapse: Annotated[float, Field(ge=0, le=0.8)] = 0.0
    """The share of all savings that leaves, with no penalty."""
    expenses: _Change = 0.0
    mortality: _ChangeOfDeaths = 0.0
    """Of savers."""
    annuitants_mortality: _ChangeOfDeaths = 0.0


def after_scenario(
    today: Situation, scenario: Scenario, recipe: CurveRecipe, calibrated_on: Callable[[Curve], Dynamics]
) -> Situation:
    """Assets are priced on the basic curve, which for them no change of the ultimate forward rate moves."""
    model, adjustment = today.model, scenario.volatility_adjustment
    adjustment = today.parts.adjustment if adjustment is None else adjustment
    parts = recipe.moved(today.parts, scenario.rates, scenario.ultimate_forward_rate, adjustment)
    of_market = recipe.moved(today.parts, scenario.rates, 0.0, today.parts.adjustment).basic
    dynamics = model.generator.dynamics if parts is today.parts else calibrated_on(parts.curve)
    is_government = model.assets.of_kind("government_bond")
    move = Restatement(
        curve=parts.curve,
        market_curves=(today.parts.basic, of_market),
        dynamics=dynamics.scaled(1 + scenario.rate_volatility, 1 + scenario.equity_volatility),
        equity=1 + scenario.equity,
        property=1 + scenario.property,
        currencies=1 + scenario.currencies,
        widening=np.where(is_government, scenario.government_spreads, scenario.corporate_spreads),
        mass_lapse=scenario.mass_lapse,
        levels={
            "lapse": 1 + scenario.lapses,
            "expenses": 1 + scenario.expenses,
            "mortality": 1 + scenario.mortality,
            "longevity": 1 / (1 + scenario.annuitants_mortality),
        },
    )
    if scenario.symmetric_adjustment is None:
        settings = _following_equity(today.settings, move.equity)
    else:
        settings = today.settings.with_equity_adjustment(scenario.symmetric_adjustment)
    return replace(today, model=model.restated(move), parts=parts, settings=settings)


def after_factors(today: Situation, law: RealWorld, factors: Floats, curve: CurveParts | None = None) -> Situation:
    """The factors [factor] move at an instant. A `curve` takes the place of what they would do to rates."""
    model, assets = today.model, today.model.assets
    moves = law.moves(factors[None], LONGEST_MATURITY, years=0)
    move = {name: float(own[0]) for name, own in moves.by_factor.items()}
    parts = curve or _with_prices_times(today.parts, moves.prices[0], law.adjustment_prices(moves, LONGEST_MATURITY))

    multiples = law.yield_multiples(assets.of_kind("government_bond"), assets.rating, assets.coupon_type == INFLATION)
    continuous = sum(rise[0] * multiples[name] for name, rise in law.yield_moves(moves).items())
    usual_costs = law.default.usual_cost(assets.rating, model.durations()) * assets.of_kind("corporate_bond", "loan")
    volatilities = {name: move[name] for name in ("rate_volatility", "equity_volatility")}
    restatement = Restatement(
        curve=parts.curve,
        market_curves=(today.parts.basic, parts.basic),
        dynamics=model.generator.dynamics.scaled(*volatilities.values()),
        equity=move["equity"],
        property=move["property"],
        currencies=move["currency"],
        widening=np.expm1(continuous) * (1 + parts.basic.spot[LONG_RATE - 1]),
        losses=-np.expm1(-usual_costs * move["default"]),
        mass_lapse=move["mass_lapse"],
        levels={name: move[name] for name in law.laws(LevelMove) if name not in volatilities},
    )
    settings = _following_equity(today.settings, restatement.equity)
    return replace(today, model=model.restated(restatement), parts=parts, settings=settings)


def _following_equity(settings: FormulaSettings, growth: float) -> FormulaSettings:
    if not settings.symmetric_adjustment_follows_equity:
        return settings
    return settings.with_equity_adjustment(symmetric_adjustment.after_move(settings.equity_adjustment, growth))


def _with_prices_times(parts: CurveParts, multiples: Floats, by_adjustment: Floats | None) -> CurveParts:
    """`by_adjustment` [1, maturity] moves the valuation curve alone."""

    def moved(curve: Curve) -> Curve:
        return Curve(curve.prices * multiples[: len(curve.prices)])

    curve, adjustment = moved(parts.curve), parts.adjustment
    if by_adjustment is not None:
        curve, adjustment = Curve(curve.prices * by_adjustment[0]), adjustment - float(np.log(by_adjustment[0, 1]))
    return CurveParts(curve, moved(parts.basic), adjustment, parts.ufr, parts.liquid and moved(parts.liquid))
