"""The real-world year: what each standard normal factor does to markets and to the fund's experience."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from scr_cli.market.correlation import FactorUnit, RiskFactors, require_correlation
from scr_cli.market.curve import Curve
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Correlation, Rate, Settings

UsualFactor = Literal["rate_level", "rate_slope", "equity", "property", "spread", "lapse", "mortality", "expenses"]
VolatilityFactor = Literal["equity_volatility", "rate_volatility"]
FactorName = Literal[UsualFactor, VolatilityFactor]

_LONG_RATE = 10


class RateLevel(Settings):
    """The forward rate m years out rises by volatility × exp(−decay × m) × factor."""

    volatility: float = Field(default=0.007, ge=0, le=0.05)
    decay: float = Field(default=0.02, ge=0, le=1)


class RateSlope(Settings):
    """The forward rate m years out rises by volatility × (1 − 2^(1 − m / pivot)) × factor: the curve steepens."""

    volatility: float = Field(default=0.0025, ge=0, le=0.05)
    pivot: float = Field(default=5, gt=0, le=50)


class EquityReturn(Settings):
    """A lognormal total return, whose mean is the one-year rate plus the premium."""

    volatility: float = Field(default=0.18, ge=0, le=1)
    risk_premium: Rate = 0.04


class PropertyReturn(EquityReturn):
    volatility: float = Field(default=0.10, ge=0, le=1)
    risk_premium: Rate = 0.025


class SpreadMove(Settings):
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


class LevelMove(Settings):
    """An assumption is multiplied for good by exp(volatility × factor)."""

    volatility: float = Field(ge=0, le=0.5)


class MortalityMove(LevelMove):
    """The force of mortality is multiplied for good by exp(volatility × factor)."""

    # The limit keeps the interpolation of merged run-offs accurate.
    volatility: float = Field(default=0.054, ge=0, le=0.15)


@dataclass(frozen=True)
class Moves:
    """What the factors do, by scenario. All but `spread` are multipliers, and 1 means no move."""

    prices: Floats
    """On zero-coupon prices [scenario, maturity], from maturity 0."""
    equity: Floats
    real_estate: Floats
    spread: Floats
    """The widening for a rating whose multiple is 1."""
    lapse: Floats
    mortality: Floats
    expenses: Floats
    equity_volatility: Floats
    rate_volatility: Floats


class RealWorld(Settings):
    factors: tuple[FactorName, ...] = Field(default=get_args(UsualFactor), min_length=1)
    """The factors that are on. The others stay at 0."""
    correlations: dict[FactorName, dict[FactorName, Correlation]] = Field(default_factory=dict)
    """Each pair once, as `equity: {property: 0.5}`. Pairs left out are 0."""
    rate_level: RateLevel = RateLevel()
    rate_slope: RateSlope = RateSlope()
    equity: EquityReturn = EquityReturn()
    property: PropertyReturn = PropertyReturn()
    spread: SpreadMove = SpreadMove()
    lapse: LevelMove = LevelMove(volatility=0.157)
    mortality: MortalityMove = MortalityMove()
    expenses: LevelMove = LevelMove(volatility=0.037)
    equity_volatility: LevelMove = LevelMove(volatility=0.2)
    """Moves the risk-neutral volatility of equity, as the next does that of rates."""
    rate_volatility: LevelMove = LevelMove(volatility=0.15)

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
        """Rates are continuously compounded here, and the year's drift of a rate is its roll along the curve."""
        level, slope = self._loadings(_LONG_RATE)
        roll = np.log(curve.prices[_LONG_RATE] / curve.forward(1).prices[_LONG_RATE]) / _LONG_RATE
        units = {
            "rate_level": FactorUnit("10-year rate", False, self.rate_level.volatility * level.mean(), roll),
            "rate_slope": FactorUnit(
                "10-year less 1-year rate", False, self.rate_slope.volatility * (slope.mean() + 1)
            ),
            "spread": FactorUnit("Credit spread, rating multiple 1", False, self.spread.volatility),
        }
        for name, law in (("equity", self.equity), ("property", self.property)):
            drift = law.risk_premium - law.volatility**2 / 2 - np.log(curve.prices[1])
            units[name] = FactorUnit(f"{name.capitalize()}, total return", True, law.volatility, drift)
        for name in ("lapse", "mortality", "expenses", *get_args(VolatilityFactor)):
            units[name] = FactorUnit(name.replace("_", " ").capitalize(), True, getattr(self, name).volatility)
        return {name: units[name] for name in self.risk_factors().names}

    def _loadings(self, maturities: int) -> tuple[Floats, Floats]:
        """Of each one-year forward rate, on the level and on the slope."""
        starts = np.arange(float(maturities))
        return np.exp(-self.rate_level.decay * starts), 1 - np.exp2(1 - starts / self.rate_slope.pivot)

    def moves(self, factors: Floats, maturities: int, years: int) -> Moves:
        """The moves over one year (`years` 1), or at an instant (0), when indices earn no premium."""
        active = self.risk_factors()

        def scaled(name: FactorName) -> Floats:
            volatility: float = getattr(self, name).volatility
            return volatility * active.column(factors, name)

        def excess_return(name: FactorName, law: EquityReturn) -> Floats:
            return np.exp(years * (law.risk_premium - law.volatility**2 / 2) + scaled(name))

        level, slope = self._loadings(maturities)
        forwards = np.outer(scaled("rate_level"), level) + np.outer(scaled("rate_slope"), slope)
        return Moves(
            prices=np.exp(-np.cumsum(np.pad(forwards, ((0, 0), (1, 0))), axis=1)),
            equity=excess_return("equity", self.equity),
            real_estate=excess_return("property", self.property),
            spread=scaled("spread"),
            lapse=np.exp(scaled("lapse")),
            mortality=np.exp(scaled("mortality")),
            expenses=np.exp(scaled("expenses")),
            equity_volatility=np.exp(scaled("equity_volatility")),
            rate_volatility=np.exp(scaled("rate_volatility")),
        )
