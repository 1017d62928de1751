"""The factors of credit: spreads, and the year's defaults and downgrades."""

from typing import Annotated

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import FactorLaw, LineLoss, LineTraits
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Settings, Share

_Multiples = Annotated[tuple[Annotated[float, Field(ge=0, le=20)], ...], Field(min_length=8, max_length=8)]
_Shares = Annotated[tuple[Share, ...], Field(min_length=8, max_length=8)]


class Widening(FactorLaw):
    """Spreads widen by volatility × the rating's multiple × factor."""

    volatility: float = Field(default=0.004, ge=0, le=0.05)
    by_rating: _Multiples = (0.6, 0.8, 1.0, 1.7, 3.0, 5.0, 5.0, 2.0)
    """Multiples for credit quality steps 0 to 6, then for unrated bonds."""

    def move(self, draws: Floats, years: int) -> Floats:
        """The widening for a rating whose multiple is 1."""
        return self.volatility * draws

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit(say("Credit spread, rating multiple 1"), False, self.volatility)


class SpreadMove(Widening):
    """Spreads widen by volatility × the rating's multiple × factor."""

    government: float = Field(default=0.0, ge=0, le=1)
    """The part of its rating's move that a government bond takes."""


class GovernmentSpreadMove(Widening):
    """The spreads of government bonds over the curve widen by volatility × the rating's multiple × factor."""

    volatility: float = Field(default=0.0025, ge=0, le=0.05)
    by_rating: _Multiples = (0.5, 1.0, 1.5, 2.5, 4.0, 6.0, 6.0, 1.0)
    """Multiples for credit quality steps 0 to 6, then for unrated bonds."""

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit(say("Government spread, rating multiple 1"), False, self.volatility)


class DefaultMove(LineLoss):
    """Companies' defaults and downgrades in the year are the usual ones times exp(volatility × factor)."""

    volatility: float = Field(default=0.6, ge=0, le=1.5)
    default_rates: _Shares = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042, 0.012)
    """In a usual year, for credit quality steps 0 to 6, as in article 199, then for unrated bonds."""
    recovery: Share = 0.4
    downgrade_rate: Share = 0.05
    """The share of the bonds that fall a step in a usual year."""
    downgrade_spreads: _Shares = (0.001, 0.002, 0.005, 0.015, 0.02, 0.04, 0.0, 0.015)
    """What that adds to the spread of a bond of each step."""

    def move(self, draws: Floats, years: int) -> Floats:
        """How many usual years' events come on top of the usual ones, which prices already allow for."""
        return np.expm1(self.volatility * draws)

    def exposures(self, lines: LineTraits) -> Floats:
        """The cost of a usual year's events, as a share of the value of companies' debt."""
        defaults = np.take(self.default_rates, lines.rating) * (1 - self.recovery)
        downgrades = self.downgrade_rate * np.take(self.downgrade_spreads, lines.rating) * lines.duration
        return np.asarray((defaults + downgrades) * (lines.is_bond & ~lines.is_government))

    def share_lost(self, exposure: Floats | float, move: Floats | float) -> Floats:
        return np.asarray(-np.expm1(-exposure * move))

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit(say("Defaults and downgrades"), True, self.volatility)


class AdjustmentResponse(Settings):
    """The volatility adjustment rises by these shares of the widening of spreads, at a rating multiple of 1."""

    corporate: Share = 0.0
    government: Share = 0.0
