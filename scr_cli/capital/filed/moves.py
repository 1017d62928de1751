"""What a move does: to a situation at an instant, and to states over the years of a plan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.filed.curves import CurveRecipe
from scr_cli.capital.standard_formula import symmetric_adjustment
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.market.curve import Curve, CurveParts
from scr_cli.market.generator import Dynamics
from scr_cli.market.move import Move
from scr_cli.market.real_world import Moves, RealWorld
from scr_cli.models.decisions import Restatement


@dataclass(frozen=True)
class Mover:
    """First the curve is made anew from its quotes, and then the factors move it and all the rest."""

    law: RealWorld
    recipe: CurveRecipe
    calibrated_on: Callable[[Curve], Dynamics]

    def after(self, today: Situation, move: Move, curve: CurveParts | None = None) -> Situation:
        """As a new closing would find it. A `curve` is one that the market has moved to, before the move."""
        start = curve or today.parts
        remade, of_market = self._remade(start, move)
        moves = self.law.stated(move.sizes(), remade.curve, years=0)
        dynamics = today.model.generator.dynamics if remade is start else self.calibrated_on(remade.curve)
        parts = _moved(remade, moves)
        restatement = Restatement(
            curve=parts.curve,
            market_curves=(today.parts.basic, _moved_prices(of_market, moves)),
            dynamics=dynamics.scaled(float(moves["rate_volatility"][0]), float(moves["equity_volatility"][0])),
            moves=moves,
        )
        settings = _with_adjustment_after(today.settings, move)
        return replace(today, model=today.model.restated(restatement), parts=parts, settings=settings)

    def on_states(self, parts: CurveParts, story: Sequence[Move], years: int) -> Iterator[Moves]:
        """Each move in turn, over a year (1) or at an instant (0). States' curves are remade as today's is."""
        for move in story:
            remade, of_market = self._remade(parts, move)
            moves = self.law.stated(move.sizes(), remade.curve, years)
            if remade is not parts:
                by_market = of_market.prices / parts.basic.prices
                by_regulator = remade.curve.prices / parts.curve.prices / by_market
                by_response = 1.0 if moves.valuation_prices is None else moves.valuation_prices
                moves = replace(
                    moves, prices=moves.prices * by_market, valuation_prices=by_response * by_regulator[None]
                )
            parts = remade
            yield moves

    def _remade(self, parts: CurveParts, move: Move) -> tuple[CurveParts, Curve]:
        """The valuation curve, and the one that prices assets, which no ultimate forward rate moves."""
        adjustment = parts.adjustment if move.volatility_adjustment is None else move.volatility_adjustment
        remade = self.recipe.moved(parts, move.rates, move.ultimate_forward_rate, adjustment)
        return remade, self.recipe.moved(parts, move.rates, 0.0, parts.adjustment).basic


def _with_adjustment_after(settings: FormulaSettings, move: Move) -> FormulaSettings:
    if move.symmetric_adjustment is not None:
        return settings.with_equity_adjustment(move.symmetric_adjustment)
    if not settings.symmetric_adjustment_follows_equity:
        return settings
    return settings.with_equity_adjustment(symmetric_adjustment.after_move(settings.equity_adjustment, 1 + move.equity))


def _moved_prices(curve: Curve, moves: Moves) -> Curve:
    return Curve(curve.prices * moves.prices[0, : len(curve.prices)])


def _moved(parts: CurveParts, moves: Moves) -> CurveParts:
    curve, adjustment = _moved_prices(parts.curve, moves), parts.adjustment
    if moves.valuation_prices is not None:
        curve = Curve(curve.prices * moves.valuation_prices[0])
        adjustment -= float(np.log(moves.valuation_prices[0, 1]))
    liquid = parts.liquid and _moved_prices(parts.liquid, moves)
    return CurveParts(curve, _moved_prices(parts.basic, moves), adjustment, parts.ufr, liquid)
