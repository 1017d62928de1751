"""Factors that strike a fund once: a mass lapse, and a move of foreign currencies."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import FactorLaw, LineLoss, LineTraits
from scr_cli.market.tails import ONE_IN_200
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Share

# A cube is nil in half the years and small in most, and is smooth enough for a proxy.
_POWER = 3


class MassLapse(FactorLaw):
    """A share of all savings leaves at once, in proportion to the cube of the factor where that is positive."""

    one_in_200: Share = 0.4
    """The share that leaves once in 200 years. The default is the standard formula's."""

    def move(self, draws: Floats, years: int) -> Floats:
        return self._unit().move(draws, years)

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return self._unit()

    @model_validator(mode="after")
    def _happens_in_bad_years(self) -> Self:
        if self._one_in_200_factor() < 1:
            raise ValueError("found a law whose 1-in-200 value is under 1 standard deviation, expected more")
        return self

    def _one_in_200_factor(self) -> float:
        margin = self.margin()
        return float(margin(np.array(ONE_IN_200))) if margin else ONE_IN_200

    def _unit(self) -> FactorUnit:
        factor = self._one_in_200_factor()
        return FactorUnit(say("Savings that leave at once"), False, self.one_in_200 / factor**_POWER, power=_POWER)


class CurrencyMove(LineLoss):
    """Every foreign currency is multiplied by exp(volatility × factor)."""

    # The default gives the standard formula's fall of 25% once in 200 years.
    volatility: float = Field(default=0.112, ge=0, le=0.5)

    def move(self, draws: Floats, years: int) -> Floats:
        return np.exp(self.volatility * draws)

    def exposures(self, lines: LineTraits) -> Floats:
        return lines.is_foreign.astype(float)

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit(say("Foreign currencies"), True, self.volatility)
