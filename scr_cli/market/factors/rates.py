"""Factors that move the curve. Rates are continuously compounded here."""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import FactorLaw
from scr_cli.numerics.arrays import Floats

_LONG_RATE = 10


class CurveMove(FactorLaw):
    """Each one-year forward rate rises by the move times its own loading."""

    volatility: float

    @abstractmethod
    def loadings(self, maturities: int) -> Floats:
        """Of the forward rates that start 0, 1, … years out."""

    def move(self, draws: Floats, years: int) -> Floats:
        return self.volatility * draws


class RateLevel(CurveMove):
    """The forward rate m years out rises by volatility × exp(−decay × m) × factor."""

    volatility: float = Field(default=0.007, ge=0, le=0.05)
    decay: float = Field(default=0.02, ge=0, le=1)

    def loadings(self, maturities: int) -> Floats:
        return np.exp(-self.decay * np.arange(float(maturities)))

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        """Over a year, the rate drifts by its roll along the curve."""
        roll = np.log(curve.prices[_LONG_RATE] / curve.forward(1).prices[_LONG_RATE]) / _LONG_RATE
        return FactorUnit("10-year rate", False, self.volatility * self.loadings(_LONG_RATE).mean(), roll)


class RateSlope(CurveMove):
    """The forward rate m years out rises by volatility × (1 − 2^(1 − m / pivot)) × factor: the curve steepens."""

    volatility: float = Field(default=0.0025, ge=0, le=0.05)
    pivot: float = Field(default=5, gt=0, le=50)

    def loadings(self, maturities: int) -> Floats:
        return np.asarray(1 - np.exp2(1 - np.arange(float(maturities)) / self.pivot))

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        loadings = self.loadings(_LONG_RATE)
        return FactorUnit("10-year less 1-year rate", False, self.volatility * (loadings.mean() - loadings[0]))
