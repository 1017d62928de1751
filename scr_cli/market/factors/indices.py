"""Factors that move a total-return index. Each has the name of its index."""

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import FactorLaw
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Rate


class IndexReturn(FactorLaw):
    """A lognormal total return, whose mean is the one-year rate plus the premium."""

    volatility: float = Field(default=0.18, ge=0, le=1)
    risk_premium: Rate = 0.04

    def move(self, draws: Floats, years: int) -> Floats:
        """What the index is multiplied by, beyond the risk-free growth. At an instant it earns no premium."""
        return np.exp(years * self._excess_drift + self.volatility * draws)

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        drift = self._excess_drift - np.log(curve.prices[1])
        return FactorUnit(say("{name}, total return", say(name.capitalize())), True, self.volatility, drift)

    @property
    def _excess_drift(self) -> float:
        return self.risk_premium - self.volatility**2 / 2


class PropertyReturn(IndexReturn):
    volatility: float = Field(default=0.10, ge=0, le=1)
    risk_premium: Rate = 0.025
