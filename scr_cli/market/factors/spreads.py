"""The factor of credit spreads."""

from typing import Self

from pydantic import Field, model_validator

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import FactorLaw
from scr_cli.numerics.arrays import Floats


class SpreadMove(FactorLaw):
    """Spreads widen by volatility × the rating's multiple × factor."""

    volatility: float = Field(default=0.004, ge=0, le=0.05)
    by_rating: tuple[float, float, float, float, float, float, float, float] = (
        0.6, 0.8, 1.0, 1.7, 3.0, 5.0, 5.0, 2.0,
    )  # fmt: skip
    """Multiples for credit quality steps 0 to 6, then for unrated bonds."""
    government: float = Field(default=0.0, ge=0, le=1)
    """The part of its rating's move that a government bond takes."""

    @model_validator(mode="after")
    def _multiples_in_range(self) -> Self:
        if not all(0 <= multiple <= 20 for multiple in self.by_rating):
            raise ValueError("each multiple in by_rating should be from 0 to 20")
        return self

    def move(self, draws: Floats, years: int) -> Floats:
        """The widening for a rating whose multiple is 1."""
        return self.volatility * draws

    def unit(self, name: str, curve: Curve) -> FactorUnit:
        return FactorUnit("Credit spread, rating multiple 1", False, self.volatility)
