"""The real-world year: its named risk factors, and what their draws do to markets and to the insurer's experience."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from scr_cli.market.correlation import FactorUnit, RiskFactors, require_correlation
from scr_cli.market.curve import Curve
from scr_cli.market.factors.indices import IndexReturn, PropertyReturn
from scr_cli.market.factors.law import FactorLaw
from scr_cli.market.factors.levels import LevelMove, LongevityMove, MortalityMove
from scr_cli.market.factors.rates import CurveMove, RateLevel, RateSlope
from scr_cli.market.factors.spreads import SpreadMove
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Correlation, Settings

UsualFactor = Literal["rate_level", "rate_slope", "equity", "property", "spread", "lapse", "mortality", "expenses"]
VolatilityFactor = Literal["equity_volatility", "rate_volatility"]
# Each is a field of RealWorld. Draws follow this order, so a new factor goes last.
FactorName = Literal[UsualFactor, VolatilityFactor, "longevity"]


@dataclass(frozen=True)
class Moves:
    """What the factors do in each scenario."""

    prices: Floats
    """What zero-coupon prices are multiplied by [scenario, maturity], from maturity 0."""
    by_factor: Mapping[str, Floats]
    """Each factor's own move [scenario], as its law defines it. One that is off moves as on a draw of 0."""

    def __getitem__(self, factor: str) -> Floats:
        return self.by_factor[factor]


class RealWorld(Settings):
    factors: tuple[FactorName, ...] = Field(default=get_args(UsualFactor), min_length=1)
    """The factors that are on. The others stay at 0."""
    correlations: dict[FactorName, dict[FactorName, Correlation]] = Field(default_factory=dict)
    """Each pair once, as `equity: {property: 0.5}`. Pairs left out are 0."""
    rate_level: RateLevel = RateLevel()
    rate_slope: RateSlope = RateSlope()
    equity: IndexReturn = IndexReturn()
    property: PropertyReturn = PropertyReturn()
    spread: SpreadMove = SpreadMove()
    lapse: LevelMove = LevelMove(volatility=0.157)
    mortality: MortalityMove = MortalityMove()
    expenses: LevelMove = LevelMove(volatility=0.037)
    equity_volatility: LevelMove = LevelMove(volatility=0.2)
    """Moves the risk-neutral volatility of equity, as the next does that of rates."""
    rate_volatility: LevelMove = LevelMove(volatility=0.15)
    longevity: LongevityMove = LongevityMove()

    @model_validator(mode="after")
    def _must_be_possible(self) -> Self:
        if len(set(self.factors)) < len(self.factors):
            raise ValueError("each factor should be listed once")
        for first, others in self.correlations.items():
            for second, value in others.items():
                if first == second or self.correlations.get(second, {}).get(first, value) != value:
                    raise ValueError(f"correlations should give {first} and {second} one value, for two factors")
        require_correlation(self.risk_factors().correlation)
        return self

    def laws(self, kind: type[FactorLaw] = FactorLaw) -> dict[str, FactorLaw]:
        """Every factor's law by its name, whether it is on or not; or only the laws of one kind."""
        laws: dict[str, FactorLaw] = {name: getattr(self, name) for name in get_args(FactorName)}
        return {name: law for name, law in laws.items() if isinstance(law, kind)}

    def moves_volatility(self) -> bool:
        return any(name in self.factors for name in get_args(VolatilityFactor))

    def risk_factors(self) -> RiskFactors:
        """In one fixed order, so that the order of the list changes no result."""
        names = tuple(name for name in get_args(FactorName) if name in self.factors)
        matrix = np.eye(len(names))
        for first, others in self.correlations.items():
            for second, value in others.items():
                if first in names and second in names:
                    i, j = names.index(first), names.index(second)
                    matrix[i, j] = matrix[j, i] = value
        return RiskFactors(names, matrix)

    def units(self, curve: Curve) -> dict[str, FactorUnit]:
        """What each factor that is on means in plain terms."""
        laws = self.laws()
        return {name: laws[name].unit(name, curve) for name in self.risk_factors().names}

    def moves(self, factors: Floats, maturities: int, years: int) -> Moves:
        """What factors [scenario, factor] do over one year (`years` is 1), or at an instant (0)."""
        active = self.risk_factors()
        laws = self.laws()
        by_factor = {name: law.move(active.column(factors, name), years) for name, law in laws.items()}
        forward_rises = np.zeros((len(factors), maturities + 1))
        for name, law in laws.items():
            if isinstance(law, CurveMove):
                forward_rises[:, 1:] += np.outer(by_factor[name], law.loadings(maturities))
        return Moves(np.exp(-np.cumsum(forward_rises, axis=1)), by_factor)
