"""Factors that multiply an assumption for good. A model keeps the product of their moves so far, as a level."""

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import FactorLaw
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats


class LevelMove(FactorLaw):
    """An assumption is multiplied for good by exp(volatility × factor)."""

    volatility: float = Field(ge=0, le=0.5)

    def move(self, draws: Floats, years: int) -> Floats:
        return np.exp(self.volatility * draws)

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit(say(name.replace("_", " ").capitalize()), True, self.volatility)


class LapseMove(LevelMove):
    """Structural lapses are multiplied for good by exp(volatility × factor)."""

    volatility: float = Field(default=0.157, ge=0, le=0.5)


class ExpenseMove(LevelMove):
    """Expenses are multiplied for good by exp(volatility × factor)."""

    volatility: float = Field(default=0.037, ge=0, le=0.5)


class EquityVolatilityMove(LevelMove):
    """The risk-neutral volatility of equity is multiplied for good by exp(volatility × factor)."""

    volatility: float = Field(default=0.2, ge=0, le=0.5)


class RateVolatilityMove(LevelMove):
    """The risk-neutral volatility of rates is multiplied for good by exp(volatility × factor)."""

    volatility: float = Field(default=0.15, ge=0, le=0.5)


class InflationMove(LevelMove):
    """Expected inflation rises for good by volatility × factor a year. Linkers and costs per policy follow it."""

    # The default gives the standard formula's point of expense inflation once in 200 years.
    volatility: float = Field(default=0.0039, ge=0, le=0.02)

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit(say("Expected inflation"), False, self.volatility)


class LongevityMove(LevelMove):
    """The force of mortality of annuitants is divided for good by exp(volatility × factor)."""

    # The default gives the standard formula's fall of 20% once in 200 years. The limit is as for mortality.
    volatility: float = Field(default=0.087, ge=0, le=0.15)


class MortalityMove(LevelMove):
    """The force of mortality of savers is multiplied for good by exp(volatility × factor)."""

    # The limit keeps the interpolation of merged run-offs accurate.
    volatility: float = Field(default=0.054, ge=0, le=0.15)
