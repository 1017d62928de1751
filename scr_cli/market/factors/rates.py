"""Factors that move the curve. Rates are continuously compounded here."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.market.factors.law import FactorLaw
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats

LONG_RATE, MIDDLE_RATE, LAST_LIQUID_RATE = 10, 5, 20
# Forward rates are extrapolated to a fixed ultimate rate, so their moves fade about as Smith-Wilson's alpha says.
_FADE = 0.1
_LAST_FORWARDS = 5
_Maturity = Annotated[int, Field(ge=1, le=LONGEST_MATURITY)]
_Loading = Annotated[float, Field(ge=-20, le=20)]


def forward_loadings(shape: Mapping[int, float], maturities: int) -> Floats:
    """Of the forward rates that start 0, 1, … years out, from those of spot rates by maturity.

    Beyond the last, they fade from the mean of the five before.
    """
    given, loadings = np.array(sorted(shape.items())).T
    years = np.arange(1, given[-1] + 1)
    forwards = np.diff(years * np.interp(years, given, loadings), prepend=0)
    later = forwards[-_LAST_FORWARDS:].mean() * np.exp(-_FADE * np.arange(1, maturities + 1))
    return np.concatenate([forwards, later])[:maturities]


class CurveMove(FactorLaw):
    """Each one-year forward rate rises by the move times its own loading."""

    volatility: float
    shape: Annotated[dict[_Maturity, _Loading], Field(min_length=1)] | None = None
    """In place of the formula: by maturity, what the spot rate rises by, over volatility × factor."""

    @abstractmethod
    def formula(self, starts: Floats) -> Floats:
        """The loadings of the forward rates that start so many years out, where no shape is given."""

    def loadings(self, maturities: int) -> Floats:
        """Of the forward rates that start 0, 1, … years out."""
        return forward_loadings(self.shape, maturities) if self.shape else self.formula(np.arange(float(maturities)))

    def spot_loadings(self, maturities: int) -> Floats:
        """Of the spot rates of 1, 2, … years."""
        return np.cumsum(self.loadings(maturities)) / np.arange(1, maturities + 1)

    def move(self, draws: Floats, years: int) -> Floats:
        return self.volatility * draws


class RateLevel(CurveMove):
    """The forward rate m years out rises by volatility × exp(−decay × m) × factor."""

    volatility: float = Field(default=0.007, ge=0, le=0.05)
    decay: float = Field(default=0.02, ge=0, le=1)

    def formula(self, starts: Floats) -> Floats:
        return np.exp(-self.decay * starts)

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        """Over a year, the rate drifts by its roll along the curve."""
        roll = np.log(curve.prices[LONG_RATE] / curve.forward(1).prices[LONG_RATE]) / LONG_RATE
        return FactorUnit(say("10-year rate"), False, self.volatility * self.loadings(LONG_RATE).mean(), roll)


class RateSlope(CurveMove):
    """The forward rate m years out rises by volatility × (1 − 2^(1 − m / pivot)) × factor: the curve steepens."""

    volatility: float = Field(default=0.0025, ge=0, le=0.05)
    pivot: float = Field(default=5, gt=0, le=50)

    def formula(self, starts: Floats) -> Floats:
        return np.asarray(1 - np.exp2(1 - starts / self.pivot))

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        loadings = self.loadings(LONG_RATE)
        return FactorUnit(say("10-year less 1-year rate"), False, self.volatility * (loadings.mean() - loadings[0]))


class RateCurvature(CurveMove):
    """The forward rate m years out rises by volatility × (m / peak) × exp(1 − m / peak) × factor: a hump."""

    volatility: float = Field(default=0.0015, ge=0, le=0.05)
    peak: float = Field(default=3, gt=0, le=30)

    def formula(self, starts: Floats) -> Floats:
        return np.asarray(starts / self.peak * np.exp(1 - starts / self.peak))

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        spot = self.spot_loadings(LAST_LIQUID_RATE)
        hump = spot[MIDDLE_RATE - 1] - (spot[0] + spot[-1]) / 2
        return FactorUnit(say("5-year rate less the mean of 1 and 20 years"), False, self.volatility * hump)
